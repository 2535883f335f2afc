"""Our World in Data: tests and hospital beds by country, and vaccinations by country and US state."""

from collections.abc import Iterable
from functools import cache

import pandas as pd

from undercount.data import sources
from undercount.data.publishers import Found, unit_remark
from undercount.data.regions import Region

TESTS = "owid/2020-11-09/owid-covid-data.csv.bz2"
VACCINATED = "owid/2022-12-04/people-vaccinated.csv"
STATES_VACCINATED = "owid/2022-11-02/us-states-vaccinated.csv"
UNIT = "tests_units"
UNITS = {"units unclear": "a unit that the country did not make clear"}  # the others explain themselves
COLUMNS = {
    "total_cases": "cases",
    "total_tests": "tests",
    "new_tests": "new_tests",
    "total_deaths": "deaths",
    "hosp_patients": "hospitalized",
}


def tests_and_beds(place: Region) -> Found | None:
    rows = _by_country().get(place.iso3)
    if rows is None or (counts := rows.drop(columns=UNIT, errors="ignore")).empty:
        return None
    return Found(counts, unit_remarks(rows.get(UNIT, [])), [TESTS])


def unit_remarks(units: Iterable[object]) -> list[str]:
    """What one country's tests count, from its cells of the column `tests_units`."""
    named = dict.fromkeys(UNITS.get(unit, unit) for unit in units if isinstance(unit, str) and unit)
    return [unit_remark(", and later as ".join(named))] if named else []


def vaccinated(place: Region) -> tuple[pd.Series, str]:
    """The share of a place's people with a first dose, by day, and its file. A county gets its state's."""
    file = STATES_VACCINATED if place.state else VACCINATED
    nothing = pd.Series(index=pd.DatetimeIndex([]), dtype=float)
    return _vaccinations(file).get(place.state or place.iso3 or place.name, nothing), file


@cache
def _vaccinations(file: str) -> dict[str, pd.Series]:
    table = pd.read_csv(sources.path(file)).rename(columns={"Day": "date"})
    if file == VACCINATED:  # England has no code, and Kosovo one of the publisher's own
        place = table["Code"].fillna(table["Entity"]).replace("OWID_KOS", "XKS")
    else:
        place = table["location"].replace("New York State", "New York")
    shares = (table["people_vaccinated_per_hundred"] / 100).set_axis(pd.to_datetime(table["date"]))
    return {str(name): rows.dropna().sort_index() for name, rows in shares.groupby(place.to_numpy())}


@cache
def _by_country() -> dict[str, pd.DataFrame]:
    columns = {name: signal for name, signal in COLUMNS.items() if signal not in ("cases", "deaths")}
    table = pd.read_csv(sources.path(TESTS), usecols=["iso_code", "date", UNIT, *columns], parse_dates=["date"])
    table = table.set_index("date").rename(columns=columns)
    return {str(code): rows.dropna(axis=1, how="all") for code, rows in table.groupby(table.pop("iso_code"))}
