"""`undercount fetch`."""

from argparse import Namespace

from tqdm import tqdm

from undercount.data import sources
from undercount.errors import DataUnavailable
from undercount.files import shown


def run(_: Namespace) -> int:
    if missing := sources.missing(tqdm(sources.pins(), "Sources", unit="file")):
        reasons = "\n".join(f"  {reason.removesuffix(sources.REMEDY).rstrip()}" for reason in missing.values())
        raise DataUnavailable(
            f"{len(missing)} of {len(sources.pins())} sources are missing.\n{reasons}\n{sources.REMEDY}"
        )
    print(f"All {len(sources.pins())} sources are in {shown(sources.store())}, with the right checksums.")
    return 0
