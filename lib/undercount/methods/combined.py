"""This project's estimate, from whichever signals a region has. See notebooks/comparison."""

import json
from functools import cache
from pathlib import Path
from types import SimpleNamespace
from typing import NamedTuple

import numpy as np
import pandas as pd

from undercount.data import published
from undercount.data.series import Series, Survey
from undercount.errors import TooLittleData
from undercount.methods.parameters import Parameter
from undercount.methods.result import Curves
from undercount.solvers import Values, hidden
from undercount.solvers.windows import daily, lagged

PARAMETERS = {
    "multiplier": Parameter(None, "infections for each confirmed case; by default learned from US surveys", 1, 1e4),
    "ifr": Parameter(None, "infection fatality ratio, as a share; by default set by the ages and the date", 1e-6, 0.9),
    "admitted": Parameter(None, "share of infections admitted to hospital; by default set by the ages", 1e-6, 1),
    "floor": Parameter(0.7, "the estimate is at least this share of what deaths, or else admissions, imply", 0, 1),
    "case_delay": Parameter(5, "days from onset to confirmation", 0, 60, whole=True),
    "admission_delay": Parameter(7, "days from onset to admission", 0, 120, whole=True),
    "death_delay": Parameter(18, "days from onset to death", 0, 120, whole=True),
    "stay": Parameter(12, "days in hospital", 1, 120),
    "infected_days": Parameter(15, "days for which a person counts as currently infected", 1, 365, whole=True),
    "widening": Parameter(2, "how many times wider the interval is outside the US, in logs", 1, 5),
    "surveys": Parameter("use", "whether the region's own surveys adjust the estimate", choices=("use", "ignore")),
}
ASSUMPTION = "confirmed cases are distinct residents, and infections hide as they did in US states in 2020"
FEWEST_DAYS = 14
COEFFICIENTS = Path(__file__).parents[1] / "coefficients.json"
OUTSET, FADING_DAYS = pd.Timestamp("2020-03-15"), 60  # scarce tests and untried care, and how fast they passed
USUAL_POSITIVITY = 0.1
MEMORY_DAYS = 60  # how fast what a region's surveys taught fades, for infections after the last of them


class Coefficients(NamedTuple):
    """What the surveys of US states taught. The pipeline's `train` stage fits them."""

    unconfirmed: float  # log of unconfirmed infections for each case
    unconfirmed_early: float
    positivity: float
    fatality: float  # log of the fatality ratio over Verity's
    fatality_early: float
    admitted: float  # log of the share admitted
    region_sd: float  # error of log unconfirmed infections that a region keeps
    passing_sd: float  # and that changes from survey to survey
    severe_sd: float  # the whole error where there are no cases
    us_fatality: float  # Verity's ratio at the ages of the US
    last_survey: str


class Signals(NamedTuple):
    """Daily shares of the population by day of infection, or None where the region has no such count."""

    dates: pd.DatetimeIndex
    cases: Values | None
    deaths: Values | None
    admissions: Values | None
    positivity: Values | float
    early: Values  # 1 at the outset, fading to 0
    fatality: float | None  # Verity's ratio at the region's ages


@cache
def shipped() -> Coefficients:
    return Coefficients(**json.loads(COEFFICIENTS.read_text(encoding="utf-8")))


def lacks(series: Series) -> str | None:
    if not any(map(series.has, ("cases", "deaths", "admissions", "hospitalized"))):
        return "confirmed cases, deaths or hospital data"
    return f"{FEWEST_DAYS} days of data" if series.days < FEWEST_DAYS else None


def signals(series: Series, p: SimpleNamespace) -> Signals:
    counts = series.counts[[name for name in series.counts if series.counts[name].max() > 0]] / series.population
    lead = next((name for name in ("cases", "deaths", "admissions", "hospitalized") if name in counts), None)
    if lead is None or counts[lead].loc[series.reported.index[0] :].count() < FEWEST_DAYS:
        raise TooLittleData(f"Too little data for combined: it needs {FEWEST_DAYS} days of cases, deaths or patients.")
    counts = counts.loc[: counts[lead].last_valid_index()]
    new = {name: daily(counts[name].to_numpy()) for name in counts if name != "hospitalized"}
    if "hospitalized" in counts and "admissions" not in counts:
        beds = counts["hospitalized"].where(counts["hospitalized"].ffill().notna(), 0).to_numpy()
        new["admissions"] = daily(beds) + beds / p.stay

    def dated(name: str, delay: int, guide: Values | None = None) -> Values | None:
        return np.maximum(hidden.backdated(new[name], delay, guide), 0) if name in new else None

    cases, positivity = dated("cases", p.case_delay), USUAL_POSITIVITY
    if cases is not None and "tests" in counts:
        so_far = (counts["cases"] / counts["tests"].where(counts["tests"] > 0)).shift(-p.case_delay)
        positivity = so_far.ffill().bfill().fillna(USUAL_POSITIVITY).clip(0.005, 0.6).to_numpy()
    early = np.exp(-np.maximum((counts.index - OUTSET).days.to_numpy(), 0) / FADING_DAYS)
    fatality = float(published.fatality_by_age() @ series.ages) if series.ages else None
    severe = dated("deaths", p.death_delay, cases), dated("admissions", p.admission_delay, cases)
    return Signals(counts.index, cases, *severe, positivity, early, fatality)


def severity(s: Signals, k: Coefficients) -> float:
    """How dangerous an infection is at the region's ages, against the US."""
    return s.fatality / k.us_fatality if s.fatality else 1.0


def from_severe(s: Signals, k: Coefficients, p: SimpleNamespace) -> Values:
    """Cumulative infections that deaths imply, or failing them admissions."""
    if s.deaths is not None:
        ifr = p.ifr or k.us_fatality * severity(s, k) * np.exp(k.fatality + k.fatality_early * s.early)
        return np.cumsum(s.deaths / ifr)
    if s.admissions is not None:
        return np.cumsum(s.admissions / (p.admitted or severity(s, k) * np.exp(k.admitted)))
    return np.zeros(len(s.dates))


def infections(s: Signals, k: Coefficients, p: SimpleNamespace) -> tuple[Values, Values]:
    """Cumulative confirmed and unconfirmed infections."""
    if s.cases is None:
        return np.zeros(len(s.dates)), from_severe(s, k, p)
    per_case = np.exp(k.unconfirmed + k.unconfirmed_early * s.early) * (s.positivity / USUAL_POSITIVITY) ** k.positivity
    per_case = per_case / severity(s, k) if p.multiplier is None else p.multiplier - 1
    confirmed = np.cumsum(s.cases)
    return confirmed, hidden.with_floor(confirmed, np.cumsum(s.cases * per_case), p.floor * from_severe(s, k, p))


def run(series: Series, p: SimpleNamespace, k: Coefficients | None = None) -> Curves:
    k = k or shipped()
    s = signals(series, p)
    confirmed, unconfirmed = infections(s, k, p)
    distance, notes = _distance(series)
    later = s.dates > k.last_survey
    if later.any():
        notes.append(f"After {k.last_survey}, the last survey in its fit, it is extrapolating; the interval is wider.")

    widening = 1 + (p.widening - 1) * distance
    whole = widening * (np.hypot(k.region_sd, k.passing_sd) if s.cases is not None else k.severe_sd)
    kept = whole * k.region_sd / np.hypot(k.region_sd, k.passing_sd)
    shift, left, memory = 0.0, kept, np.zeros(len(s.dates))
    if surveys := [one for one in series.surveys if one.date in s.dates and p.surveys == "use"]:
        shift, left = _learned(surveys, s.dates, confirmed, unconfirmed, k.passing_sd, kept)
        since = (s.dates - max(one.date for one in surveys)).days.to_numpy()
        memory = np.exp(-np.maximum(since, 0) / MEMORY_DAYS)
        notes.append(f"The region's own surveys ({len(surveys)}) scale unconfirmed infections by {np.exp(shift):.2f}.")
        notes += [one.caution for one in surveys if one.caution]

    sd = np.sqrt(whole**2 - memory**2 * (kept**2 - left**2)) * np.where(later, 1 + (p.widening - 1) / 2, 1)
    factors = np.exp(memory * shift + np.outer([0, -1.96, 1.96], sd))
    ever = hidden.ever_infected(confirmed, np.cumsum(daily(unconfirmed) * factors, axis=1))
    used = tuple(name for name in ("cases", "tests", "deaths") if series.has(name))
    used += () if s.deaths is not None else ("admissions", "hospitalized")
    floored = (
        s.cases is not None and unconfirmed[-1] > infections(s._replace(deaths=None, admissions=None), k, p)[1][-1]
    )
    diagnostics = {"survey_factor": float(np.exp(shift)), "floor_applies": bool(floored), "extrapolating": distance > 0}
    return Curves(s.dates, ever, ever - lagged(ever, p.infected_days), used, notes, diagnostics)


def _distance(series: Series) -> tuple[float, list[str]]:
    """How far a region is from those that the coefficients were fitted to, from 0 to 1, and a note that says so."""
    if series.kind == "state" or (series.kind, series.region) == ("country", "US"):
        return 0, []
    distance = 0.5 if series.kind in ("county", "city", "territory") else 1
    where = {"country": "outside the US", "own": "to your data"}.get(series.kind, f"to this {series.kind}")
    where = where.replace("simulated", "simulation")
    return distance, [f"Fitted to surveys of US states, it is extrapolating {where}, so its interval is widened."]


def _learned(
    surveys: list[Survey], dates: pd.DatetimeIndex, confirmed: Values, unconfirmed: Values, noise: float, prior: float
) -> tuple[float, float]:
    weights = np.array([one.weights(dates) for one in surveys]).T
    false_positives = np.array([1 - one.assay.specificity for one in surveys])

    def predict(shifts: Values) -> Values:
        return daily(hidden.ever_infected(confirmed, unconfirmed * np.exp(shifts))) @ weights + false_positives

    observed, sampling = np.array([(one.reading, max(one.standard_error, 1e-3)) for one in surveys]).T
    observed = np.maximum(observed, false_positives)
    return hidden.update(predict, observed, sampling, noise, prior)
