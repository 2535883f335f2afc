"""The pipeline's `train` stage: the coefficients that ship, and those that each test's left-out regions get."""

import json
from bisect import bisect_left
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from statistics import NormalDist

import numpy as np
import pandas as pd
from tqdm import tqdm

from undercount import files, methods
from undercount.data.series import Series
from undercount.data.serology import DONORS, NATIONAL
from undercount.methods.combined import model, signals, uncertainty
from undercount.methods.combined.model import Coefficients
from undercount.scoring import fitting, lessons, set_aside
from undercount.solvers.windows import daily

FOLDS = "folds.json"
WHOLE, FORECAST, SET_ASIDE = "whole", "forecast", "set aside"
FORECAST_FROM = pd.Timestamp("2020-11-30")
KEPT_OUT = 0.005  # with fewer infected, a survey by an unknown assay reads little but its false positives
BELOW, ABOVE = -1, 1
Folds = Mapping[str, Coefficients]  # by the code of the region left out, or by one of the three names above


def train() -> Folds:
    fit, aside = fitting.Fit(fitting.tasks()), set_aside.countries()
    national = lessons.having(lessons.countries().values(), NATIONAL)
    regions = dict.fromkeys([*lessons.states(), *lessons.later_states(), *(one.region for one in national)])
    folds = {code: fit.without(code) for code in tqdm(regions, "Leaving out", unit="region")}

    states = list(lessons.states().values())
    no_cases = [replace(one, reported=one.reported[["deaths"]]) for one in states]
    spreads = {"state_sd": _spread("state_sd", states, folds, {})}
    spreads["severe_sd"] = _spread("severe_sd", no_cases, folds, {"state_sd": 0.01})
    spreads["omicron_sd"] = _spread(
        "omicron_sd", lessons.having(lessons.later_states().values(), DONORS), folds, spreads
    )
    chosen_on = spreads | _abroad([one for one in national if one.region not in aside], folds)
    spreads |= _abroad(national, folds)

    folds |= {WHOLE: fit.coefficients(), FORECAST: fit.afresh(fit.surveys["end"] <= FORECAST_FROM)}
    blind = fit.afresh(~fit.surveys["region"].isin(aside))._replace(**chosen_on)
    return {name: k._replace(**spreads) for name, k in folds.items()} | {SET_ASIDE: blind}


def write(folder: Path) -> None:
    folds = train()
    files.write(folder / FOLDS, json.dumps({name: k._asdict() for name, k in folds.items()}, indent=1) + "\n")
    files.write(model.COEFFICIENTS, json.dumps(folds[WHOLE]._asdict(), indent=2) + "\n")


def read(folder: Path) -> Folds:
    saved = json.loads((folder / FOLDS).read_text(encoding="utf-8"))
    return {name: Coefficients(**values) for name, values in saved.items()}


def _abroad(countries: list[Series], folds: Folds) -> dict[str, float]:
    """Each side of the interval is set by the misses on that side, or those below would inflate the upper bound."""
    rich, poor = ([one for one in countries if bool(signals.poverty(one)) == lower] for lower in (False, True))
    found = {"rich_sd": _spread("rich_sd", rich, folds, {}, ABOVE)}
    # Forty readings are too few to show that we know more of poorer countries than of rich ones.
    found["poor_sd"] = max(_spread("poor_sd", poor, folds, found, ABOVE, KEPT_OUT), found["rich_sd"])
    return found | {"downward": _spread("downward", countries, folds, found, BELOW)}


def _spread(
    name: str, surveyed: list[Series], folds: Folds, others: dict[str, float], side: int = 0, least: float = 0
) -> float:
    """The value of one width that the left-out errors of these regions call for, beyond their sampling error.

    With a `side`, only the misses on that side count. Surveys whose estimate is below `least` are passed over.
    """
    # A few surveys that are plain wrong would decide a 95% interval, so we read the width off a 90% one. But the
    # estimate abroad runs low, and there the upper bound must really hold.
    held = 0.95 if side == ABOVE else 0.9
    z, allowed = NormalDist().inv_cdf((1 + held) / 2), (1 - held) / (2 if side else 1)
    p, prepared = methods.settle("combined", {}), []
    for series in surveyed:
        seen = lessons.observed(series)
        exposed = model.exposures(seen.signals, folds[series.region], p, seen.used[0])
        prepared.append((series, seen, exposed, np.array([one.weights(seen.dates) for one in series.surveys]).T))
    observed, sampling = np.array([(s.reading, s.standard_error) for one in surveyed for s in one.surveys]).T

    def enough(value: float) -> bool:
        parts = []
        for series, seen, exposed, weights in prepared:
            k = folds[series.region]._replace(**others, **{name: value})
            belief = uncertainty.prior(exposed, seen, uncertainty.distance(series), k, p)
            ever, _ = uncertainty.ever_and_total(belief._replace(sides=z / 1.96 * belief.sides), seen)
            parts.append(daily(ever) @ weights)
        central, low, high = np.hstack(parts)
        reach = np.hypot(np.where(observed > central, high, low) - central, z * sampling)
        missed = (side * (observed - central) if side else np.abs(observed - central)) > reach
        return bool(np.mean(missed, where=central >= least) <= allowed + 1e-9)

    hundredths = range(5, 300)
    return (hundredths.start + bisect_left(hundredths, True, key=lambda value: enough(value / 100))) / 100
