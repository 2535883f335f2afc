"""The New York Times: cases and deaths of US states, to March 2023."""

from functools import cache

import pandas as pd

from undercount.data import sources
from undercount.data.publishers import Found
from undercount.data.regions import Region

VINTAGE = "2023-03-23"
FILE = "nyt/2023-03-23/us-states.csv"


def counts(place: Region) -> Found:
    """A state's totals, or for the nation their sum. A state has no row before its first case."""
    table = _file()
    rows = table if place.code == "US" else table[table["state"] == place.state]
    return Found(rows.groupby("date")[["cases", "deaths"]].sum().astype(float), [], [FILE])


@cache
def _file() -> pd.DataFrame:
    return pd.read_csv(sources.path(FILE), parse_dates=["date"])
