"""The pipeline's `train` stage: the coefficients that ship, and those that each test's left-out regions get."""

import json
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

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
    rich = {"rich_sd": _spread("rich_sd", [one for one in countries if not signals.poverty(one)], folds, {})}
    poor = [one for one in countries if signals.poverty(one) == 1]
    # Thirty readings are too few to show that we know more of poor countries than of rich ones.
    return rich | {"poor_sd": max(_spread("poor_sd", poor, folds, rich, KEPT_OUT), rich["rich_sd"])}


def _spread(name: str, surveyed: list[Series], folds: Folds, others: dict[str, float], least: float = 0) -> float:
    """The standard deviation that the left-out errors of these regions call for, beyond their sampling error.

    It is read off the 90% interval, since a few surveys that are plain wrong would decide the 95% one.
    Surveys for which the estimate is below `least` are passed over.
    """
    p, narrower = methods.settle("combined", {}), 1.645 / 1.96
    others = {key: sd * narrower for key, sd in others.items()}
    prepared = []
    for series in surveyed:
        seen = lessons.observed(series)
        exposed = model.exposures(seen.signals, folds[series.region], p, seen.used[0])
        prepared.append((series, seen, exposed, np.array([one.weights(seen.dates) for one in series.surveys]).T))
    observed, sampling = np.array([(s.reading, s.standard_error) for one in surveyed for s in one.surveys]).T

    def covered(sd: float) -> float:
        parts = []
        for series, seen, exposed, weights in prepared:
            k = folds[series.region]._replace(**others, **{name: sd * narrower})
            belief = uncertainty.prior(exposed, seen, uncertainty.distance(series), k, p)
            parts.append(daily(uncertainty.ever_and_total(belief, seen)[0]) @ weights)
        central, low, high = np.hstack(parts)
        reach = np.where(observed > central, high, low) - central
        return float(np.mean(np.abs(observed - central) <= np.hypot(reach, 1.645 * sampling), where=central >= least))

    low, high = 5, 300  # in hundredths
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (low, middle) if covered(middle / 100) >= 0.9 else (middle, high)
    return high / 100
