"""The COVID Tracking Project: US states and the nation, to 7 March 2021."""

from functools import cache

import pandas as pd

from undercount.data import sources
from undercount.data.publishers import Found, unit_remark
from undercount.data.regions import Region

# For each vintage, oldest first, the file that holds it.
STATES = {
    "2020-09-03": "ctp/2020-09-03/states_daily_4pm_et.csv",
    "2020-09-17": "ctp/2020-09-17/states_daily_4pm_et.csv",
    "2021-03-07": "ctp/2021-03-07/all-states-history.csv",
}
NATION = {"2020-09-17": "ctp/2020-09-17/us_daily.csv", "2021-03-07": "ctp/2021-03-07/national-history.csv"}
COLUMNS = {
    "positive": "cases",
    "totalTestResults": "tests",
    "death": "deaths",
    "hospitalizedCumulative": "admissions",
    "hospitalizedCurrently": "hospitalized",
}
# `totalTestResults` copies one of these, as each state chose, or else adds positive and negative results.
UNITS = {
    "totalTestEncountersViral": "encounters (a person counts once on each day that they are tested)",
    "totalTestsViral": "specimens (a person tested twice counts twice)",
    "totalTestsPeopleViral": "people (a person tested twice counts once)",
}


def counts(place: Region, vintage: str) -> Found:
    national, postal = place.code == "US", place.code.removeprefix("US-")
    rows = table(vintage, national)
    rows = rows if national else rows[rows["state"] == postal]
    reported = rows[list(COLUMNS)].rename(columns=COLUMNS).astype(float)
    chosen = choose_hospital_signal(reported, postal)
    if "admissions" not in chosen:  # Gonzalez's own arithmetic uses them until beds are counted
        chosen = chosen.assign(spare_admissions=reported["admissions"])
    return Found(chosen, unit_remarks(rows), [(NATION if national else STATES)[vintage]])


def table(vintage: str, national: bool = False) -> pd.DataFrame:
    """A file with all its columns, by date, for papers that do their own preprocessing."""
    return _file((NATION if national else STATES)[vintage])


def unit_remarks(rows: pd.DataFrame) -> list[str]:
    """What one region's `totalTestResults` counts. `rows` has that column, and any of UNITS, as numbers."""
    rows = rows[rows["totalTestResults"] > 0]
    if rows.empty:
        return []
    matches = {name: (rows[name] == rows["totalTestResults"]).mean() for name in UNITS if name in rows}
    if "totalTestResultsSource" in rows:  # the earlier files say which
        matches = {name: float(name == rows["totalTestResultsSource"].iloc[-1]) for name in UNITS}
    if not matches:
        return [unit_remark("a mix of people, specimens and encounters")]
    best = max(matches, key=lambda name: matches[name])
    return [unit_remark(UNITS[best] if matches[best] > 0.5 else "positive plus negative results, in no stated unit")]


def choose_hospital_signal(reported: pd.DataFrame, postal: str) -> pd.DataFrame:
    """Keep the COVID Tracking Project's cumulative admissions only where they are the better record."""
    has_occupancy = "hospitalized" in reported and reported["hospitalized"].gt(0).any()
    if has_occupancy and postal not in sources.corrections()["direct_admissions"]["states"]:
        return reported.drop(columns="admissions", errors="ignore")
    return reported


@cache
def _file(name: str) -> pd.DataFrame:
    table = pd.read_csv(sources.path(name), dtype={"date": str})
    return table.set_index(pd.to_datetime(table.pop("date"), format="ISO8601")).sort_index(kind="stable")
