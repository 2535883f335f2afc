"""One module a publisher: its layout and its quirks, for the pinned files and for users' own downloads alike."""

from typing import NamedTuple

import pandas as pd


class Found(NamedTuple):
    """What a publisher has on one region."""

    reported: pd.DataFrame
    remarks: list[str]
    files: list[str]


def unit_remark(unit: str) -> str:
    """Publishers count tests in different units, and the share that is positive depends on which."""
    return f"Tests are counted as {unit}. Estimates that use tests compare well only between places with the same unit."
