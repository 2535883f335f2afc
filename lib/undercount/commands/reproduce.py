"""`undercount reproduce`."""

import os
from argparse import Namespace
from collections.abc import Mapping
from pathlib import Path

from tqdm import tqdm

from undercount import files, methods
from undercount.commands import fetch
from undercount.data import sources
from undercount.report import ledger, site


def run(options: Namespace) -> int:
    files.check_writable(options.out, [options.out / "reproduction.csv"])
    missing = fetch.fetch_all()
    folder = reproduce(options.out, missing)
    if missing:
        print(f"\nThis was a partial run. {fetch.shortfall(missing)}\n{sources.REMEDY}")
    print(f"Open {files.shown(site.write_index(folder))}")
    return 0


def reproduce(folder: Path, missing: Mapping[str, str]) -> Path:
    """Run every paper and write the ledger. Returns the folder used, which is another if this one holds more."""
    if missing:
        print(f"{len(missing)} of {len(sources.pins())} sources are missing; running on what the package holds.")
        if ledger.is_full(folder / "reproduction.csv"):
            print(f"The full results in {files.shown(folder)} stay as they are.")
            folder = folder / "offline"
        os.environ["UNDERCOUNT_OFFLINE"] = "1"  # or each notebook would wait for the network again
    for paper in tqdm(methods.PAPERS, "Papers", unit="notebook"):
        site.write_notebook(folder, paper, {})
    table = site.write_ledger(folder)
    print(ledger.summary(table))
    if missing:
        print(ledger.unchecked(table))
    print(f"Wrote {files.shown(folder / 'reproduction.csv')}")
    return folder
