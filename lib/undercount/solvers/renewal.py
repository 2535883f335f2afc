"""The renewal equation: today's infections are R times the earlier ones, weighted by the generation time.

The estimate of R is that of Cori et al. (2013), on a centred week as Gostic et al. (2020) advise.
"""

import numpy as np

from undercount.solvers import Values
from undercount.solvers.windows import moving_mean

WEEK = 7
SPREAD = 1.9 / 5.0  # the standard deviation of COVID-19's generation time over its mean (Ferretti et al. 2020)
NOISE_DAYS = 21  # a day's noise is judged from this many days on each side


def generation_weights(mean_days: float, spread: float = SPREAD) -> Values:
    """The share of a person's onward infections on days 0, 1, 2... after their own: a gamma curve."""
    shape, days = spread**-2, np.arange(np.ceil(4 * mean_days) + 1) / mean_days
    weights = days ** (shape - 1) * np.exp(-shape * days)
    return weights / weights.sum()


def pressure(infections: Values, weights: Values) -> Values:
    """The infections that each day would have if R were 1."""
    return np.convolve(infections, weights)[: len(infections)]


def reproduction_number(infections: Values, pressures: Values) -> Values:
    """A centred week's infections over the same week's pressure. Blank where there is no pressure."""
    above, below = moving_mean(infections), moving_mean(pressures)
    return np.divide(above, below, out=np.full(len(above), np.nan), where=below > 0)


def weekly_variance(weeks: Values) -> Values:
    """The variance of the log of each week's count, from the counts of the week that ends on each day.

    Steady growth is a straight line in logs, so noise shows as a week's distance from the mean of its neighbours.
    Whole weeks hide the rhythm of the weekdays. The variance is never less than that of counting.
    """
    logs, bends = np.log(weeks + 1), np.full(len(weeks), np.nan)
    bends[WEEK:-WEEK] = np.abs(logs[2 * WEEK :] - 2 * logs[WEEK:-WEEK] + logs[: -2 * WEEK])
    seen = moving_mean(np.isfinite(bends).astype(float), NOISE_DAYS, NOISE_DAYS)
    usual = moving_mean(np.nan_to_num(bends), NOISE_DAYS, NOISE_DAYS) / np.maximum(seen, 1e-9)
    # A bend has six times a week's variance. Its mean size, unlike its mean square, is not ruled by one odd week.
    return np.maximum(np.pi / 2 * usual**2 / 6, 1 / (weeks + 1))


def noise_gain(weights: Values) -> float:
    """The variance of log R over that of a week's log count.

    Counts are averaged over a week to give infections, and again to give R. Days in both halves of the ratio cancel.
    """
    contrast = np.convolve(np.convolve(np.ones(WEEK), np.ones(WEEK) / WEEK), np.r_[1, -weights[1:]])
    return float(np.sum(contrast**2) / WEEK)
