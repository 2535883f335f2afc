"""The health department of New York City: the city and its five counties."""

from functools import cache

import pandas as pd

from undercount.data import regions, sources
from undercount.data.publishers import Found
from undercount.data.regions import Region

VINTAGE = "2025-10-13"
FILE = "nyc/data-by-day.csv"


def counts(place: Region) -> Found:
    table, prefix = _file(), regions.BOROUGHS.get(place.code, "")
    daily = {
        "new_cases": table[f"{prefix}CASE_COUNT"] + table[f"{prefix}PROBABLE_CASE_COUNT"],
        "new_deaths": table[f"{prefix}DEATH_COUNT"],
        "new_admissions": table[f"{prefix}HOSPITALIZED_COUNT"],
    }
    remark = "The city dates each event when it happened, not when it was reported. Cases include probable ones."
    return Found(pd.DataFrame(daily).rename_axis("date"), [remark], [FILE])


@cache
def _file() -> pd.DataFrame:
    return pd.read_csv(sources.path(FILE), index_col=0, parse_dates=True, date_format="%m/%d/%Y").astype(float)
