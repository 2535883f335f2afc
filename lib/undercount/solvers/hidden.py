"""The arithmetic of the combined estimate. All quantities are shares of the population, by day of infection."""

from collections.abc import Callable

import numpy as np

from undercount.solvers import Values
from undercount.solvers.windows import moving_mean

SHIFTS = np.linspace(-4, 4, 161)  # candidate errors of the log of hidden infections, in prior standard deviations


def backdated(counts: Values, delay: int, guide: Values | None = None) -> Values:
    """Weekly means of daily counts, moved back to the day of infection.

    What is not yet reported follows `guide`, a signal that arrives sooner, or else keeps the last week's pace.
    `counts` is blank after its last report.
    """
    weekly = moving_mean(counts[~np.isnan(counts)])
    known = np.r_[weekly[: delay + 1].sum(), weekly[delay + 1 :]]
    tail = np.full(len(counts) - len(known), weekly[-1])
    if guide is not None:
        month = slice(max(len(known) - 28, 1), len(known))
        if guide[month].sum() > 0:
            tail = guide[len(known) :] * known[month].sum() / guide[month].sum()
    return np.r_[known, tail]


def with_floor(confirmed: Values, unconfirmed: Values, least: Values) -> Values:
    """Cumulative unconfirmed infections, raised wherever they and the confirmed add up to less than `least`."""
    return np.maximum(unconfirmed, np.maximum.accumulate(least - confirmed))


def ever_infected(confirmed: Values, unconfirmed: Values) -> Values:
    """Unconfirmed infections strike at random, so some land on people who are already counted."""
    return 1 - (1 - confirmed) * np.exp(-unconfirmed)


def update(
    predict: Callable[[Values], Values], observed: Values, sampling: Values, noise: float, prior_sd: float
) -> tuple[float, float]:
    """The mean and standard deviation of the shift in log unconfirmed infections, given a region's surveys.

    `predict` takes a column of shifts, and returns a row of readings for each. Beyond `sampling` error, a reading
    strays by the share `noise`.
    """
    shifts = SHIFTS * prior_sd
    predicted = predict(shifts[:, None])
    errors = np.hypot(sampling, noise * predicted)
    misfit = np.sum(((predicted - observed) / errors) ** 2 + 2 * np.log(errors), axis=1) + SHIFTS**2
    weights = np.exp((misfit.min() - misfit) / 2)
    mean = np.average(shifts, weights=weights)
    return float(mean), float(np.sqrt(np.average((shifts - mean) ** 2, weights=weights)))
