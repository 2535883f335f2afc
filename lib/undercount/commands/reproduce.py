"""`undercount reproduce`."""

import os
from argparse import Namespace
from pathlib import Path

from tqdm import tqdm

from undercount import files, methods
from undercount.commands import fetch
from undercount.data import sources
from undercount.report import ledger, site


def run(options: Namespace) -> int:
    folder = reproduce(options.out)
    print(f"Open {files.shown(site.write_index(folder))}")
    return 0


def reproduce(folder: Path) -> Path:
    """Run every paper and write the ledger. Returns the folder used, which is another if this one holds more."""
    files.check_writable(folder)
    if missing := fetch.fetch_all():
        print(f"{len(missing)} of {len(sources.pins())} sources are missing; running on what the package holds.")
        if ledger.is_full(folder / "reproduction.csv"):
            print(f"The full results in {files.shown(folder)} stay as they are.")
            folder = folder / "offline"
        os.environ["UNDERCOUNT_OFFLINE"] = "1"  # or each notebook would wait for the network again
    for paper in tqdm(methods.PAPERS, "Papers", unit="notebook"):
        site.write_notebook(folder, paper, {})
    table = site.write_ledger(folder)
    print(ledger.tally(table).to_string())
    if missing:
        print(ledger.unchecked(table), next(iter(missing.values())), sep="\n")
    print(f"Wrote {files.shown(folder / 'reproduction.csv')}")
    return folder
