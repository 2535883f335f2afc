"""England: the counts of the UK Health Security Agency, and the random swabs of the Office for National Statistics."""

from functools import cache

import pandas as pd

from undercount.data import sources
from undercount.data.publishers import Found

VINTAGE = "2023-04-27"
CASES, DEATHS = "england/cases.csv", "england/deaths.csv"
EARLY_ADMISSIONS, ADMISSIONS = "england/admissions-to-2022-08.csv", "england/admissions-from-2020-08.json"
SWABS = "england/infection-survey-2022-08-19.xlsx"
INCOMPLETE_DAYS = 4  # results for the newest specimens had yet to arrive


@cache
def counts() -> Found:
    cases = _column(CASES, "cumCasesBySpecimenDate").iloc[:-INCOMPLETE_DAYS]
    later = pd.read_json(sources.path(ADMISSIONS)).groupby("date")["metric_value"].last()
    admissions = later.combine_first(_column(EARLY_ADMISSIONS, "newAdmissions")).cumsum()
    totals = {"cases": cases, "deaths": _column(DEATHS, "cumDailyNsoDeathsByDeathDate"), "admissions": admissions}
    remark = "England dates each event when it happened, not when it was reported. Cases include reinfections."
    reported = pd.DataFrame(totals, cases.index, dtype=float)
    return Found(reported, [remark], [CASES, DEATHS, EARLY_ADMISSIONS, ADMISSIONS])


@cache
def swabs() -> pd.DataFrame:
    """The share of a random sample that tested positive, with its 95% interval, by the middle of each period."""
    sheet = pd.read_excel(sources.path(SWABS), "UK summary - positivity", header=None, usecols="A:D")
    period = sheet.pop(0).astype(str).str.extract(r"^(\d+ \w+ \d{4}) to (\d+ \w+ \d{4})")
    start, end = (pd.to_datetime(period[side], format="%d %B %Y") for side in (0, 1))
    shares = sheet.apply(pd.to_numeric, errors="coerce").set_axis(["reading", "low", "high"], axis=1) / 100
    return shares.assign(date=(start + (end - start) / 2).dt.normalize()).dropna().set_index("date")


def _column(file: str, name: str) -> pd.Series:
    return pd.read_csv(sources.path(file), index_col="date", parse_dates=True)[name].sort_index()
