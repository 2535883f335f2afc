"""The CDC: weekly hospital admissions in US states, and its survey of blood donors in 2022."""

from functools import cache

import pandas as pd

from undercount.data import regions, sources
from undercount.data.publishers import Found
from undercount.data.regions import Region
from undercount.data.series import Survey

ADMISSIONS = "nhsn/2025-01-24/admissions-weekly.csv"
DONORS_FILE = "serology/cdc-blood-donors-2022.csv"
DONORS = "donors 2022"


def admissions(place: Region) -> Found:
    """Running totals from the week before the first report, which for most states is that of 8 August 2020."""
    weekly = _admissions()["USA" if place.code == "US" else place.code[3:]].dropna()
    weekly[weekly.index[0] - pd.Timedelta(weeks=1)] = 0
    return Found(weekly.sort_index().cumsum().to_frame("admissions"), [], [ADMISSIONS])


@cache
def donors() -> list[tuple[str, Survey]]:
    """The share of donors whose antibodies show an infection, by quarter, after the code of the state or nation."""
    rows = pd.read_csv(sources.path(DONORS_FILE), dtype={"Geographic Identifier": str})
    rows = rows[rows[["Race", "Sex", "Age"]].eq("Overall").all(axis=1)]
    rows = rows[rows["Indicator"] == "Past infection with or without vaccination"]
    codes = {name: code for code, name in regions.us_states()["name"].items()} | {"Overall": "US"}
    rows = rows[["Geographic Area", "Time Period", "Estimate % (weighted)", "2.5%", "97.5%"]].dropna()
    found = []
    for area, period, *percents in rows[rows["Geographic Area"].isin(codes)].itertuples(index=False):
        quarter = pd.Period(period.replace(" Quarter ", "Q"))
        start, end = quarter.start_time, quarter.end_time.normalize()
        reading, low, high = (value / 100 for value in percents)
        found.append((codes[area], Survey(Survey.middle(start, end), end, reading, low, high, source=DONORS)))
    return found


@cache
def _admissions() -> pd.DataFrame:
    date, where, count = "weekendingdate", "jurisdiction", "totalconfc19newadm"
    table = pd.read_csv(sources.path(ADMISSIONS), usecols=[date, where, count], parse_dates=[date])
    return table.pivot(index=date, columns=where, values=count).rename_axis("date")
