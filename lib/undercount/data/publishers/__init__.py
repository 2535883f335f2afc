"""One module a publisher: its layout and its quirks, for the pinned files and for users' own downloads alike."""

from typing import NamedTuple

import pandas as pd


class Found(NamedTuple):
    """What a publisher has on one region."""

    reported: pd.DataFrame
    remarks: list[str]
    files: list[str]
