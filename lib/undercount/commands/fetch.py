"""`undercount fetch`."""

from argparse import Namespace

from tqdm import tqdm

from undercount.data import sources
from undercount.errors import DataUnavailable
from undercount.files import shown


def run(_: Namespace) -> int:
    if missing := fetch_all():
        reasons = "\n".join(f"  {reason.removesuffix(sources.REMEDY).rstrip()}" for reason in missing.values())
        raise DataUnavailable(
            f"{len(missing)} of {len(sources.pins())} sources are missing.\n{reasons}\n{sources.REMEDY}"
        )
    print(f"All {len(sources.pins())} sources are in {shown(sources.store())}, with the right checksums.")
    return 0


def fetch_all() -> dict[str, str]:
    """Fetch every source, with a progress bar. Returns the reason for each that is missing."""
    return sources.missing(tqdm(sources.pins(), "Sources", unit="file"))
