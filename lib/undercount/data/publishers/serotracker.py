"""SeroTracker: antibody surveys of the general population, in countries other than the US."""

from functools import cache

import pandas as pd

from undercount.data import regions, sources
from undercount.data.publishers import our_world
from undercount.data.series import Survey

FILE = "serology/serotracker.csv"
NATIONAL = "national"
MOST_VACCINATED = 0.05  # the file does not say which antibody was measured, and vaccines raise one of them
FIRST_DAY, LONGEST_DAYS, FEWEST_PEOPLE = "2020-04-01", 125, 500
_FRAMES = ("Household and community samples", "Blood donors", "Residual sera", "Multiple general populations")
_AGES = ("Multiple groups", "Adults (18-64 years)")
_COLUMNS = {
    "Prevalence Estimate Name": "name",
    "Grade of Estimate Scope": "scope",
    "Alpha3 Code": "iso3",
    "State/Province": "province",
    "Sampling Start Date": "start",
    "Sampling End Date": "end",
    "Sample Frame (groups of interest)": "frame",
    "Sample Frame (age)": "ages",
    "Denominator Value": "people",
    "Serum positive prevalence": "reading",
}


@cache
def surveys() -> list[tuple[str, Survey]]:
    """Each usable survey, after its country's code. Its `source` is its scope: national, regional or local."""
    return [(row.region, _survey(row)) for row in _usable().itertuples()]


def of_england() -> list[Survey]:
    """Most of the national surveys that are filed under the United Kingdom are of one of its nations."""
    rows = _usable().query("region == 'GB' and scope == 'National'")
    english = rows["province"].eq("England") | (rows["province"].isna() & rows["name"].str.contains("_England_"))
    return [_survey(row) for row in rows[english].itertuples()]


def _survey(row: pd.Series) -> Survey:
    # Half the rows print no interval, so all get the one that their sample size gives.
    return Survey.of_sample(row.start, row.end, row.reading, row.people, row.scope.lower())


@cache
def _usable() -> pd.DataFrame:
    rows = pd.read_csv(sources.path(FILE), encoding="utf-8-sig", usecols=list(_COLUMNS)).rename(columns=_COLUMNS)
    codes = {place.iso3: code for code, place in regions.catalogue().items() if place.kind == "country"}
    rows = rows.assign(
        region=rows["iso3"].replace("XKX", "XKS").map(codes),
        reading=pd.to_numeric(rows["reading"].str.rstrip("%")) / 100,
        **{day: pd.to_datetime(rows[day], format="%d-%b-%y") for day in ("start", "end")},
    ).dropna(subset=["region", "reading", "start"])
    elsewhere = "|".join(sources.corrections()["misfiled_surveys"]["names"])
    rows = rows[
        rows["frame"].isin(_FRAMES)
        & rows["ages"].isin(_AGES)
        & (rows["people"] >= FEWEST_PEOPLE)
        & (rows["start"] >= FIRST_DAY)
        & (rows["end"] - rows["start"]).dt.days.between(0, LONGEST_DAYS)
        & (rows["region"] != "US")
        & ~rows["name"].str.contains(elsewhere)
    ].drop_duplicates(["region", "scope", "start", "end", "people", "reading"])
    vaccinated = [
        our_world.vaccinated(regions.catalogue()[code])[0].loc[:end].max() >= MOST_VACCINATED
        for code, end in zip(rows["region"], rows["end"], strict=True)
    ]
    return rows[~pd.Series(vaccinated, rows.index)]
