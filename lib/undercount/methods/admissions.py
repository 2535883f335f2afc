"""Gonzalez (2020): infections from hospital admissions. See notebooks/gonzalez."""

from types import SimpleNamespace
from typing import NamedTuple

import numpy as np
import pandas as pd

from undercount.data.series import Series
from undercount.errors import TooLittleData
from undercount.methods import monte_carlo
from undercount.methods.parameters import DRAWS, SEED, Parameter
from undercount.methods.result import Curves
from undercount.solvers import Values
from undercount.solvers.windows import daily, moving_mean

PARAMETERS = {
    "ratio": Parameter(516, "daily admissions for each percent infected, in a population like the US", 0.01, 1e6),
    "ratio_error": Parameter(0.02, "95% margin of the ratio, as a share of it", 0, 1),
    "stay": Parameter(12, "days in hospital", 1, 120),
    "stay_error": Parameter(0.25, "95% margin of the stay, as a share of it", 0, 1),
    "detectable_days": Parameter(28, "days for which an infection tests positive", 1, 365),
    "detectable_days_low": Parameter(None, "its lower limit; by default detectable_days x 17 / 28", 0.5, 365),
    "draws": DRAWS,
    "seed": SEED,
    "variant": Parameter("default", "repaired counts, or the paper's own arithmetic", choices=("default", "published")),
}
ASSUMPTION = "admissions per infection are everywhere and always what US test positivity implied in summer 2020"
US_POPULATION = 331e6
STATES_POPULATION = 328.24e6  # the 50 states and DC in 2019, by which the paper scales its ratio
FEWEST_DAYS = 14


class Admissions(NamedTuple):
    dates: pd.DatetimeIndex
    admitted: Values  # a row a day, and a column for each length of stay
    signal: str
    notes: list[str]


def complete(p: SimpleNamespace) -> str | None:
    p.detectable_days_low = p.detectable_days_low or p.detectable_days * 17 / 28
    return None if p.detectable_days_low <= p.detectable_days else "detectable_days_low exceeds detectable_days."


def lacks(series: Series) -> str | None:
    if not (series.has("admissions") or series.has("hospitalized")):
        return "hospital admissions or occupancy"
    return f"{FEWEST_DAYS} days of hospital data" if series.days < FEWEST_DAYS else None


def run(series: Series, p: SimpleNamespace) -> Curves:
    signal = "admissions" if series.has("admissions") else "hospitalized"
    if len(series.counts[signal].dropna().loc[series.reported.index[0] :]) < FEWEST_DAYS:
        raise TooLittleData(f"Too little data for admissions: it needs {FEWEST_DAYS} days of hospital data.")
    rng = monte_carlo.generator(series.region, p.seed)
    ratio = np.r_[p.ratio, monte_carlo.lognormal(rng, p.ratio, p.ratio * p.ratio_error / 1.96, p.draws)]
    stay = np.r_[p.stay, monte_carlo.lognormal(rng, p.stay, p.stay * p.stay_error / 1.96, p.draws)]
    detectable = np.r_[p.detectable_days, rng.uniform(p.detectable_days_low, p.detectable_days, p.draws)]

    published = p.variant == "published"
    found = _as_published(series, stay) if published else _repaired(series, signal, stay)
    nation = series.region == "US" and series.kind == "country"
    size = 1 if nation else series.population / (STATES_POPULATION if published else US_POPULATION)
    current = found.admitted / (100 * ratio * size)
    ever = np.cumsum(current, axis=0)
    ever /= detectable
    bands = monte_carlo.central_and_bounds(ever), monte_carlo.central_and_bounds(current)
    notes = ["The interval covers the ratio, stay and detection period, not that positivity overstates prevalence."]
    return Curves(found.dates, *bands, (found.signal,), notes + found.notes, {"signal": found.signal})


def _repaired(series: Series, signal: str, stay: Values) -> Admissions:
    """A centred weekly mean of the repaired counts: reported admissions if there are any, and none below zero."""
    reported = series.counts[signal].dropna()
    counts = series.counts[signal].loc[: reported.index[-1]].fillna(0)
    notes = []
    if (reported.index[0] - counts.index[0]).days > 7:
        notes.append(
            f"Occupancy is first reported on {reported.index[0]:%Y-%m-%d}; patients who left earlier are missed."
        )
    admitted = moving_mean(daily(counts.to_numpy()))[:, None]
    if signal == "hospitalized":  # those who were discharged were replaced
        admitted = admitted + moving_mean(counts.to_numpy())[:, None] / stay
    if (emptying := np.sum(admitted[:, 0] < -1e-9)) > 0:
        notes.append(
            f"On {emptying} days beds empty faster than a {stay[0]:g}-day stay allows; admissions there are 0."
        )
    return Admissions(counts.index, np.maximum(admitted, 0), signal, notes)


def _as_published(series: Series, stay: Values) -> Admissions:
    """A trailing weekly mean of the counts as reported: from beds wherever two days running have them."""
    # The paper's arithmetic needs a row a day of totals. Other layouts are first repaired into that.
    as_given = len(series.reported) == series.days and "new_admissions" not in series.reported
    counts = series.reported.rename(columns={"spare_admissions": "admissions"}) if as_given else series.literal_counts
    counts = counts.reindex(columns=["hospitalized", "admissions"])
    counts = counts.loc[: counts.last_valid_index()]
    beds, by_beds = counts["hospitalized"], counts["hospitalized"].diff().notna()
    reported = daily(counts["admissions"].ffill().fillna(0).to_numpy())
    change, occupied = np.where(by_beds, beds.diff(), reported), np.where(by_beds, beds, 0)
    admitted = moving_mean(change, 6, 0)[:, None] + moving_mean(occupied, 6, 0)[:, None] / stay
    notes = ["The published variant takes a trailing weekly mean, which lags by three days, and keeps negative days."]
    signal = "hospitalized" if by_beds.any() else "admissions"
    if as_given:
        notes.append("It reads the hospital counts as reported, without any repair that these notes describe.")
    return Admissions(counts.index, admitted, signal, notes)
