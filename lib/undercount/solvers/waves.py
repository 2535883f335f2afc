"""SIRX through several waves and several surveys: the transmission and confirmation rates are piecewise linear."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.optimize import least_squares

from undercount.solvers import Values, antibody, sirx
from undercount.solvers.windows import daily, moving_mean

MOST_KNOTS = 30  # keeps the cost in proportion to the number of days
CONFIRMATION_KNOT_DAYS = 60
CASE_ERROR = 0.15  # of a week's log count
FEW_CASES = 5  # added before taking logs, so that an empty week is no outlier
BEND = 0.5  # the usual change of log b from one knot to the next
FASTEST_CONFIRMATION = 0.5  # k, a day: hardly anyone is confirmed within two days of infection
NUDGE = 1e-6
MOST_STEPS = 240  # a longer series is integrated several days at a time
LONGEST_STEP = 5


class Reading(NamedTuple):
    day: int
    share: float
    error: float
    sensitivity: Values
    specificity: float


class Waves(NamedTuple):
    ever: Values  # rows: central, low, high
    infectious: Values
    new: Values
    transmission: Values
    confirmation: Values
    confirmed: Values
    readings: Values  # as fitted
    converged: bool


def bands(outputs: Callable[[Values], Values], centre: Values, covariance: Values) -> Values:
    """Central values and 95% bounds of shares, carried from the parameters to first order on the logit scale.

    `outputs` takes one column of parameters for each case, and returns one column of shares for each.
    """
    shares = np.clip(outputs(_nudged(centre)), 1e-15, 1 - 1e-15)
    logits = np.log(shares / (1 - shares))
    slopes = (logits[:, 1:] - logits[:, :1]) / NUDGE
    margin = np.minimum(1.96 * np.sqrt(np.maximum(np.sum(slopes @ covariance * slopes, axis=1), 0)), 30)
    return 1 / (1 + np.exp(-logits[:, 0] + np.outer([0, 1, -1], margin)))


def fit(
    cases: Values, population: float, readings: Sequence[Reading], recovery: float, knot_days: float, drift: float
) -> Waves:
    """Fit cumulative `cases` and the surveys. `drift` is how far log k usually moves in 60 days."""
    days = len(cases)
    b_hats, k_hats = _hats(days, knot_days, MOST_KNOTS), _hats(days, CONFIRMATION_KNOT_DAYS, MOST_KNOTS // 4)
    split = 1 + b_hats.shape[1]
    k_step = drift * np.sqrt(days / (k_hats.shape[1] - 1) / CONFIRMATION_KNOT_DAYS)
    week_ends = np.r_[0, np.arange(days - 1, 3, -7)[::-1]]
    observed = np.log(np.diff(cases[week_ends]) + FEW_CASES)[:, None]
    nodes, step = np.linspace(0, days - 1, min(days, max(MOST_STEPS, days // LONGEST_STEP)), retstep=True)
    b_steps, k_steps = (_weights(len(nodes), hats.shape[1]) for hats in (b_hats, k_hats))
    between = sparse.csr_array(_weights(days, len(nodes)))

    # The unknowns are all logs: the first day's cases, then b at its knots, then k at its own.
    def model(logs: Values) -> sirx.Path:
        k = k_steps @ np.exp(logs[split:])
        start = sirx.opening(np.full(k.shape[1:], cases[0] / population), np.exp(logs[0]) / population, k[0], recovery)
        coarse = sirx.integrate(step * (b_steps @ np.exp(logs[1:split])), step * k, step * recovery, start)
        if len(nodes) == days:
            return coarse
        s, log_i, x = (between @ part for part in (coarse.susceptible, np.log(coarse.infectious), coarse.confirmed))
        return sirx.Path(s, np.exp(log_i), x)

    def predicted(path: sirx.Path) -> Values:
        infections = daily(1 - path.susceptible.T)
        return np.array([antibody.reading(infections[:, : r.day + 1], r.sensitivity, r.specificity) for r in readings])

    def errors(logs: Values) -> Values:
        try:
            path = sirx.Path(*(part.reshape(days, -1) for part in model(logs)))
        except OverflowError:
            path = sirx.Path(*np.full((3, days, 1), np.nan))  # a wild trial step, which the optimiser then shortens
        logs = logs.reshape(len(logs), -1)
        weekly = np.log(np.diff(path.confirmed[week_ends], axis=0) * population + FEW_CASES)
        surveys = (predicted(path) - [[r.share] for r in readings]) / [[r.error] for r in readings]
        priors = [np.diff(logs[1:split], axis=0) / BEND, np.diff(logs[split:], axis=0) / k_step]
        confirmed_share = logs[split:].mean(axis=0, keepdims=True) - np.log(recovery / 4)
        # These two are loose. They keep k finite where the surveys find no more than the confirmed cases.
        priors += [confirmed_share / 2, np.exp(logs[split:]) / FASTEST_CONFIRMATION]
        return np.vstack([(weekly - observed) / CASE_ERROR, surveys, *priors])

    def jacobian(logs: Values) -> Values:
        columns = errors(_nudged(logs))
        return (columns[:, 1:] - columns[:, :1]) / NUDGE

    start = _start(cases, population, readings, recovery, b_hats, k_hats.shape[1])
    with np.errstate(all="ignore"):
        if not np.isfinite(errors(start)).all():
            start[1:split] = np.log(recovery)  # a flat epidemic cannot overflow
        best = least_squares(lambda logs: errors(logs)[:, 0], start, jacobian, ftol=1e-4, max_nfev=100)
        # Surveys that disagree among themselves widen the interval.
        weeks = len(observed)
        spread = sirx.covariance(best) * max(1, np.mean(best.fun[weeks : weeks + len(readings)] ** 2))

        def shares(logs: Values) -> Values:
            path = model(logs)
            ever = 1 - path.susceptible
            return np.vstack([ever, path.infectious, ever[1:2] - ever[:1], np.diff(ever, axis=0)])

        ever, infectious, new = np.split(bands(shares, best.x, spread), 3, axis=1)
    path, rates = model(best.x[:, None]), np.exp(best.x)
    return Waves(ever, infectious, new, b_hats @ rates[1:split], k_hats @ rates[split:], path.confirmed[:, 0],
                 predicted(path)[:, 0], bool(best.success))  # fmt: skip


def _start(
    cases: Values, population: float, readings: Sequence[Reading], recovery: float, b_hats: Values, k_knots: int
) -> Values:
    """Run the model backwards: cases give I, and the growth of I gives b."""
    share = cases / population
    seen = sum(antibody.reading(daily(share)[: r.day + 1], r.sensitivity) for r in readings)
    multiplier = sum(r.share + r.specificity - 1 for r in readings) / max(seen, 1e-12)
    multiplier = max(min(multiplier, 0.6 / share[-1]), 1.05)
    confirmation = recovery / (multiplier - 1)
    pace = moving_mean(moving_mean(np.r_[cases[1] - cases[0], np.diff(cases)])) + FEW_CASES / 7
    susceptible = np.maximum(1 - multiplier * share - pace / population / confirmation, 0.1)
    transmission = (np.gradient(np.log(pace)) + recovery + confirmation) / susceptible
    knots = np.linalg.lstsq(b_hats, transmission)[0]
    return np.log(np.r_[pace[0], np.maximum(knots, recovery / 10), np.full(k_knots, confirmation)])


def _hats(days: int, spacing: float, most: int) -> Values:
    return _weights(days, int(np.clip(round(days / spacing) + 1, 2, most)))


def _weights(days: int, knots: int) -> Values:
    """Weights that turn values at evenly spaced knots into a value for each day."""
    return np.maximum(1 - np.abs(np.linspace(0, knots - 1, days)[:, None] - np.arange(knots)), 0)


def _nudged(centre: Values) -> Values:
    return np.column_stack([centre, centre[:, None] + NUDGE * np.eye(len(centre))])
