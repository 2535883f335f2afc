"""The arithmetic of the combined estimate. Quantities are shares of the population, by day along the last axis."""

from collections.abc import Callable

import numpy as np
from scipy.linalg import solve_triangular, solveh_banded

from undercount.solvers import Values

MOST_KNOTS, KNOT_DAYS = 48, 30
MOST_STEPS = 40


def nearby(values: Values, days: float) -> Values:
    """For each day, the sum of all days' values, each counting e times less for every `days` that it lies away."""
    # The matrix of those weights has a tridiagonal inverse, so this takes time in proportion to the days.
    fading, length = np.exp(-1 / days), values.shape[-1]
    bands = np.array([np.full(length, -fading), np.r_[1, np.full(length - 2, 1 + fading**2), 1]])
    return solveh_banded(bands / (1 - fading**2), values.T).T


def rescaled(confirmed: Values, unconfirmed: Values, factor: Values) -> Values:
    """The unconfirmed that make all infections `factor` times as many. Below 1 it shrinks the unconfirmed alone."""
    return unconfirmed * factor + confirmed * np.maximum(factor - 1, 0)


def with_floor(confirmed: Values, unconfirmed: Values, least: Values) -> Values:
    """Cumulative unconfirmed infections, raised wherever they and the confirmed add up to less than `least`."""
    return np.maximum(unconfirmed, np.maximum.accumulate(least - confirmed))


def ever_infected(confirmed: Values, exposures: Values, evenness: float) -> Values:
    """From running totals. Exposures strike at random, so some land on people who are already counted.

    People's risks differ as a gamma distribution whose shape is `evenness`. With equal risks the power would be
    exp(-exposures).
    """
    return 1 - np.maximum(1 - confirmed, 0) * (1 + exposures / evenness) ** -evenness


def still_infected(mean_days: float) -> Values:
    """The share of infections that last to day 0, 1, 2... Their lengths vary as a gamma distribution of shape 2."""
    stages = 2 * (np.arange(6 * mean_days) + 0.5) / mean_days
    lasting = (1 + stages) * np.exp(-stages)
    return lasting * mean_days / lasting.sum()


def error_modes(sd: Values, kept: float, memory_days: float, era: Values) -> Values:
    """Rows that, each times a standard normal and added up, make an error with each day's standard deviation `sd`.

    The share `kept` of its variance lasts, and the rest is forgotten over `memory_days`. All of it is forgotten as
    `era` goes from 0 to 1.
    """
    days = np.arange(len(sd))
    knots = np.arange(0, len(sd) + (step := max(KNOT_DAYS, len(sd) / MOST_KNOTS)), step)
    correlation = kept + (1 - kept) * np.exp(-np.abs(knots[:, None] - knots) / memory_days)
    eras = np.interp(knots, days, era)
    correlation *= 1 - np.abs(eras[:, None] - eras)
    modes = np.array([np.interp(days, knots, row) for row in np.linalg.cholesky(correlation).T])
    return modes * sd / np.linalg.norm(modes, axis=0)


def update(
    predict: Callable[[Values], Values], observed: Values, noise: Callable[[Values], Values], modes: Values
) -> tuple[Values, Values]:
    """The likeliest error given a region's surveys, and the modes of what stays unknown: Bayes' rule, by Gauss-Newton.

    `predict` turns rows of errors into rows of readings, and `noise` gives the standard deviation about a reading.
    """
    weights, nudge, identity = np.zeros(len(modes)), 1e-4, np.eye(len(modes))
    for _ in range(MOST_STEPS):
        expected, *nudged = predict(weights @ modes + np.vstack([0 * modes[0], nudge * modes]))
        slopes = (np.array(nudged) - expected) / nudge / (errors := noise(expected))
        precision = identity + slopes @ slopes.T
        step = np.linalg.solve(precision, slopes @ ((observed - expected) / errors) - weights)
        size = np.abs(step @ modes).max()
        weights += 0.7 * step / max(size, 1)  # whole steps can overshoot, since the noise moves with the reading
        if size < 1e-3:
            break
    return weights @ modes, solve_triangular(np.linalg.cholesky(precision), modes, lower=True)
