"""Gonzalez (2020): infections from hospital admissions. See notebooks/gonzalez."""

from types import SimpleNamespace

import numpy as np

from undercount.data.series import Series
from undercount.errors import TooLittleData
from undercount.methods import monte_carlo
from undercount.methods.parameters import DRAWS, SEED, Parameter
from undercount.methods.result import Curves
from undercount.solvers.windows import daily, moving_mean

PARAMETERS = {
    "ratio": Parameter(516, "daily admissions for each percent infected, among 331 million people", 0.01, 1e6),
    "ratio_error": Parameter(0.02, "95% margin of the ratio, as a share of it", 0, 1),
    "stay": Parameter(12, "days in hospital", 1, 120),
    "stay_error": Parameter(0.25, "95% margin of the stay, as a share of it", 0, 1),
    "detectable_days": Parameter(28, "days for which an infection tests positive", 1, 365),
    "detectable_days_low": Parameter(None, "its lower limit; by default detectable_days x 17 / 28", 0.5, 365),
    "draws": DRAWS,
    "seed": SEED,
}
ASSUMPTION = "admissions per infection are everywhere and always what US test positivity implied in summer 2020"
US_POPULATION = 331e6
FEWEST_DAYS = 14


def complete(p: SimpleNamespace) -> str | None:
    p.detectable_days_low = p.detectable_days_low or p.detectable_days * 17 / 28
    return None if p.detectable_days_low <= p.detectable_days else "detectable_days_low exceeds detectable_days."


def lacks(series: Series) -> str | None:
    if not (series.has("admissions") or series.has("hospitalized")):
        return "hospital admissions or occupancy"
    return f"{FEWEST_DAYS} days of hospital data" if series.days < FEWEST_DAYS else None


def run(series: Series, p: SimpleNamespace) -> Curves:
    signal = "admissions" if series.has("admissions") else "hospitalized"
    reported = series.counts[signal].dropna()
    if len(reported.loc[series.reported.index[0] :]) < FEWEST_DAYS:
        raise TooLittleData(f"Too little data for admissions: it needs {FEWEST_DAYS} days of hospital data.")
    counts = series.counts[signal].loc[: reported.index[-1]].fillna(0)
    notes = ["The interval covers the ratio, stay and detection period, not that positivity overstates prevalence."]
    if (reported.index[0] - counts.index[0]).days > 7:
        notes.append(
            f"Occupancy is first reported on {reported.index[0]:%Y-%m-%d}; patients who left earlier are missed."
        )

    rng = monte_carlo.generator(series.region, p.seed)
    ratio = np.r_[p.ratio, monte_carlo.lognormal(rng, p.ratio, p.ratio * p.ratio_error / 1.96, p.draws)]
    stay = np.r_[p.stay, monte_carlo.lognormal(rng, p.stay, p.stay * p.stay_error / 1.96, p.draws)]
    detectable = np.r_[p.detectable_days, rng.uniform(p.detectable_days_low, p.detectable_days, p.draws)]

    admitted = moving_mean(daily(counts.to_numpy()))[:, None]
    if signal == "hospitalized":  # those who were discharged were replaced
        admitted = admitted + moving_mean(counts.to_numpy())[:, None] / stay
    if (emptying := np.sum(admitted[:, 0] < -1e-9)) > 0:
        notes.append(f"On {emptying} days beds empty faster than a {p.stay:g}-day stay allows; admissions there are 0.")
    nation = series.region == "US" and series.kind == "country"
    current = np.maximum(admitted, 0) / (100 * ratio * (1 if nation else series.population / US_POPULATION))
    ever = np.cumsum(current, axis=0)
    ever /= detectable
    bands = monte_carlo.central_and_bounds(ever), monte_carlo.central_and_bounds(current)
    return Curves(counts.index, *bands, (signal,), notes, {"signal": signal})
