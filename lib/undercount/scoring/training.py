"""Fit the coefficients of `combined` to the surveys of US states."""

import json
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.optimize import least_squares

from undercount import files, methods
from undercount.data import published
from undercount.data.publishers import census
from undercount.data.series import Series
from undercount.methods import combined
from undercount.methods.combined import Coefficients, Signals
from undercount.solvers import Values, hidden
from undercount.solvers.windows import daily

OUTLIER = 0.03  # in square roots of a share, where sampling error is about even; larger misses count linearly
COVERAGE = 0.95


class Lesson(NamedTuple):
    """One state's signals, and what its surveys read."""

    signals: Signals
    weights: Values  # a row for each survey, a column for each day of infection
    observed: Values
    sampling: Values
    last_survey: pd.Timestamp


def lesson(series: Series) -> Lesson:
    signals = combined.signals(series, methods.settle("combined", {}))
    weights = np.array([survey.weights(signals.dates) for survey in series.surveys])
    observed, sampling = np.array([(survey.reading, survey.standard_error) for survey in series.surveys]).T
    return Lesson(signals, weights, observed, sampling, max(survey.date for survey in series.surveys))


def train(lessons: Sequence[Lesson], start: Coefficients | None = None) -> Coefficients:
    """Deaths alone and admissions alone are fitted first, so that either can stand in for cases."""
    us_fatality = float(published.fatality_by_age() @ census.state_ages()["United States"])
    k = start or Coefficients(0, 1, 0, 0, 0, -3, 0, 0, 0, us_fatality, "")
    deaths_only = [one._replace(signals=one.signals._replace(cases=None)) for one in lessons]
    hospital_only = [one._replace(signals=one.signals._replace(deaths=None)) for one in deaths_only]
    k = _fit(deaths_only, k, "fatality", "fatality_early")
    k = _fit(hospital_only, k, "admitted")
    k = _fit(lessons, k, "unconfirmed", "unconfirmed_early", "positivity")
    whole, kept = _spread(lessons, k), _kept_share(lessons, k)
    return k._replace(
        region_sd=whole * kept**0.5,
        passing_sd=whole * (1 - kept) ** 0.5,
        severe_sd=_spread(deaths_only, k),
        last_survey=f"{max(one.last_survey for one in lessons):%Y-%m-%d}",
    )


def save(k: Coefficients) -> None:
    rounded = {name: value if isinstance(value, str) else float(f"{value:.4g}") for name, value in k._asdict().items()}
    files.write(combined.COEFFICIENTS, json.dumps(rounded, indent=2) + "\n")


def _predictor(lessons: Sequence[Lesson], k: Coefficients) -> Callable[[float], Values]:
    """Every survey's reading, with unconfirmed infections shifted in logs."""
    p = methods.settle("combined", {})
    parts = [(one.weights, *combined.infections(one.signals, k, p)) for one in lessons]
    return lambda shift: np.concatenate([w @ daily(hidden.ever_infected(c, u * np.exp(shift))) for w, c, u in parts])


def _fit(lessons: Sequence[Lesson], k: Coefficients, *names: str) -> Coefficients:
    observed = np.sqrt(np.concatenate([one.observed for one in lessons]))

    def changed(values: Values) -> Coefficients:
        return k._replace(**dict(zip(names, values.tolist(), strict=True)))

    def errors(values: Values) -> Values:
        return (np.sqrt(_predictor(lessons, changed(values))(0)) - observed) / OUTLIER

    return changed(least_squares(errors, [getattr(k, name) for name in names], loss="soft_l1", ftol=1e-7).x)


def _spread(lessons: Sequence[Lesson], k: Coefficients) -> float:
    """The least standard deviation whose 95% bounds, with sampling error added, hold 95% of the readings."""
    predict = _predictor(lessons, k)
    observed, sampling = (np.concatenate([getattr(one, name) for one in lessons]) for name in ("observed", "sampling"))
    centre, low, high = predict(0), 0.0, 3.0
    for _ in range(12):
        sd = (low + high) / 2
        reach = np.where(observed > centre, predict(1.96 * sd), predict(-1.96 * sd)) - centre
        enough = np.mean(np.abs(observed - centre) <= np.hypot(reach, 1.96 * sampling)) >= COVERAGE
        low, high = (low, sd) if enough else (sd, high)
    return high


def _kept_share(lessons: Sequence[Lesson], k: Coefficients) -> float:
    """The share of the error's variance, beyond sampling, that one factor for each state removes."""
    before = after = 0.0
    for one in lessons:
        predicted = _predictor([one], k)(0)
        factor = one.observed.sum() / predicted.sum()
        noise = np.sum(one.sampling**2 / predicted)
        before += np.sum((one.observed - predicted) ** 2 / predicted) - noise
        after += np.sum((one.observed - factor * predicted) ** 2 / predicted) - noise
    return float(np.clip(1 - after / before, 0.05, 0.95))
