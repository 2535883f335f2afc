"""What the columns and rows of the public trackers mean. Serves the pinned files and users' own downloads alike."""

import pandas as pd

from undercount.data import sources

# Each tracker's column for each of our signals.
TRACKING_PROJECT = {
    "positive": "cases",
    "totalTestResults": "tests",
    "death": "deaths",
    "hospitalizedCumulative": "admissions",
    "hospitalizedCurrently": "hospitalized",
}
OUR_WORLD = {
    "total_cases": "cases",
    "total_tests": "tests",
    "new_tests": "new_tests",
    "total_deaths": "deaths",
    "hosp_patients": "hospitalized",
}


def choose_hospital_signal(reported: pd.DataFrame, postal: str) -> pd.DataFrame:
    """Keep the COVID Tracking Project's cumulative admissions only where they are the better record."""
    has_occupancy = "hospitalized" in reported and reported["hospitalized"].gt(0).any()
    if has_occupancy and postal not in sources.corrections()["direct_admissions"]["states"]:
        return reported.drop(columns="admissions", errors="ignore")
    return reported


def national_totals(counts: pd.DataFrame, country: pd.Series, province: pd.Series) -> pd.DataFrame:
    """JHU's global rows as one row a country: its own row if it has one, else the sum of its provinces."""
    national = province.isna() | (province == "")
    wanted = national | ~country.isin(country[national])
    grouped = counts[wanted].groupby(country[wanted])
    return grouped.sum().where(grouped.count().eq(grouped.size(), axis=0))  # a sum with a gap stays a gap


def territory_remarks(country: pd.Series, province: pd.Series) -> dict[str, str]:
    """For each country, the overseas rows that its national total leaves out."""
    national = province.isna() | (province == "")
    overseas = province[~national & country.isin(country[national])]
    return {
        str(name): f"JHU lists {len(rows)} overseas {'territory' if len(rows) == 1 else 'territories'} apart "
        f"({', '.join(rows)}); they are left out."
        for name, rows in overseas.groupby(country)
    }


def unplaced_remarks(latest: pd.Series, state: pd.Series, place: pd.Series, signal: str) -> dict[str, str]:
    """For each state, what JHU's county file holds in rows that belong to no single county."""
    held = latest[latest > 0]
    return {
        str(name): f"JHU holds {rows.sum():,.0f} {signal} of {name} in rows that are no single county "
        f"({', '.join(place[rows.index])}); they are in no county's total."
        for name, rows in held.groupby(state)
    }
