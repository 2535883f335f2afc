"""`undercount fetch`."""

from argparse import Namespace
from collections.abc import Mapping

from tqdm import tqdm

from undercount.data import sources
from undercount.errors import DataUnavailable
from undercount.files import shown


def run(_: Namespace) -> int:
    if missing := fetch_all():
        raise DataUnavailable(f"{shortfall(missing, len(missing))}\n{sources.REMEDY}")
    print(f"All {len(sources.pins())} sources are in {shown(sources.store())}, with the right checksums.")
    return 0


def fetch_all() -> dict[str, str]:
    """Fetch every source, with a progress bar. Returns the reason for each that is missing."""
    return sources.missing(tqdm(sources.pins(), "Sources", unit="file"))


def shortfall(missing: Mapping[str, str], most: int = 3) -> str:
    """How many sources are missing, and why, for the first few of them."""
    lines = [f"{len(missing)} of {len(sources.pins())} sources are missing."]
    lines += [f"  {reason.removesuffix(sources.REMEDY).rstrip()}" for reason in list(missing.values())[:most]]
    if len(missing) > most:
        lines.append(f"  `undercount fetch` gives the reasons for the other {len(missing) - most}.")
    return "\n".join(lines)
