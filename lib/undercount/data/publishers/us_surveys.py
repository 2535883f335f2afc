"""Antibody surveys of US states to 2021, by the CDC and others, each with the assay that it used."""

from functools import cache

import numpy as np
import pandas as pd

from undercount.data import sources
from undercount.data.series import LASTING, SEROCONVERSION_DAYS, Assay, Survey

ROUNDS = "serology/cdc-commercial-labs.csv"
EARLY = "serology/us-early-surveys.csv"
SHARES = "serology/cdc-assay-shares.csv"
WANING = "serology/assay-sensitivity-by-month.csv"
FILES = (ROUNDS, EARLY, SHARES, WANING)

LABORATORY, DIALYSIS, SPRING = "laboratory", "dialysis", "spring"
MONTH = 365.25 / 12


@cache
def _sensitivity_by_month() -> pd.DataFrame:
    cells = pd.read_csv(sources.path(WANING), index_col="test_name_simplified").drop(columns="testName")
    return cells.map(lambda cell: float(cell.split()[0]) / 100)


@cache
def assay(**shares: float) -> Assay:
    """A mix of the assays in data/corrections.toml. Sensitivity is nil for a week, then follows the table."""
    names = {sources.corrections()["assays"][key]: share for key, share in shares.items() if share > 0}
    monthly = np.average(_sensitivity_by_month().loc[list(names)], axis=0, weights=list(names.values()))
    days = (0, SEROCONVERSION_DAYS - 1, SEROCONVERSION_DAYS, *(MONTH * np.arange(1, len(monthly) + 1)).tolist())
    return Assay(" + ".join(names), days, (0.0, 0.0, float(monthly[0]), *monthly.tolist()))


def _survey(start: pd.Timestamp, end: pd.Timestamp, percents: list[float], test: Assay, source: str) -> Survey:
    reading, low, high = (float(value) / 100 for value in percents)
    return Survey(Survey.middle(start, end), end, reading, low, high, test, source)


def _laboratory_rounds() -> list[tuple[str, Survey]]:
    mixes = [key for key in sources.corrections()["assays"] if key.endswith("_perc")]
    shares = pd.read_csv(sources.path(SHARES), usecols=["state", "survey_round", *mixes]).dropna()
    percents = [
        f"{part} [Anti-N, All Ages Cumulative Prevalence, Rounds 1-30 only]"
        for part in ("Rate (%)", "Lower CI", "Upper CI")
    ]
    dates = "Date Range of Specimen Collection"
    rounds = pd.read_csv(sources.path(ROUNDS), usecols=["Site", "Round", dates, *percents]).dropna()
    rounds = rounds[rounds[percents[0]] <= 100]  # 666 and 777 stand for no estimate
    rounds = rounds.merge(shares, left_on=["Site", "Round"], right_on=["state", "survey_round"])
    parts = rounds[dates].str.extract(r"(\w{3})\w* +(\d+)(?:, *\d{4})? *- *(\w{3})\w* +(\d+), *(\d{4})")
    ends = pd.to_datetime(parts[2] + parts[3] + " " + parts[4], format="%b%d %Y")
    starts = pd.to_datetime(parts[0] + parts[1] + " " + parts[4], format="%b%d %Y")
    starts = starts.where(starts <= ends, starts - pd.DateOffset(years=1))
    found = []
    for row, start, end in zip(rounds.to_dict("records"), starts, ends, strict=True):
        if mix := {name: row[name] for name in mixes if row[name] > 0}:
            found.append(
                (f"US-{row['Site']}", _survey(start, end, [row[p] for p in percents], assay(**mix), LABORATORY))
            )
    return found


def _early_surveys() -> list[tuple[str, Survey]]:
    rows = pd.read_csv(sources.path(EARLY), encoding="utf-8-sig", parse_dates=["mindate", "maxdate"]).dropna()
    rows = rows[~rows["Source"].isin(["Bajema et al. (2020)", "CDC (2021)"])]  # these repeat the laboratory rounds
    redated = {(fix["region"], fix["survey"]): fix for fix in sources.corrections()["survey_dates"]}
    found = []
    for state, start, end, *percents, source in rows.itertuples(index=False):
        if fix := redated.get((f"US-{state}", source)):
            start, end = pd.Timestamp(fix["start"]), pd.Timestamp(fix["end"])
        test, group = (assay(dialysis=1), DIALYSIS) if source.startswith("Anand") else (LASTING, SPRING)
        found.append((f"US-{state}", _survey(start, end, percents, test, group)))
    return found


def surveys() -> list[tuple[str, Survey]]:
    """Each survey, after its state's code."""
    return _early_surveys() + _laboratory_rounds()
