"""Our World in Data: tests and hospital beds by country."""

from functools import cache

import pandas as pd

from undercount.data import sources
from undercount.data.publishers import Found
from undercount.data.regions import Region

TESTS = "owid/2020-11-09/owid-covid-data.csv.bz2"
COLUMNS = {
    "total_cases": "cases",
    "total_tests": "tests",
    "new_tests": "new_tests",
    "total_deaths": "deaths",
    "hosp_patients": "hospitalized",
}


def tests_and_beds(place: Region) -> Found | None:
    rows = _by_country().get(place.iso3)
    return Found(rows, [], [TESTS]) if rows is not None and len(rows.columns) else None


@cache
def _by_country() -> dict[str, pd.DataFrame]:
    columns = {name: signal for name, signal in COLUMNS.items() if signal not in ("cases", "deaths")}
    table = pd.read_csv(sources.path(TESTS), usecols=["iso_code", "date", *columns], parse_dates=["date"])
    table = table.set_index("date").rename(columns=columns)
    return {str(code): rows.dropna(axis=1, how="all") for code, rows in table.groupby(table.pop("iso_code"))}
