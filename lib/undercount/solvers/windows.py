"""Moving means and delays of daily series."""

import numpy as np

from undercount.solvers import Values


def moving_mean(values: Values, before: int = 3, after: int = 3) -> Values:
    """The mean over a window around each day, shortened at the ends. Centred on a week by default."""
    window = np.ones(before + after + 1)
    kept = slice(after, after + len(values))
    return np.convolve(values, window)[kept] / np.convolve(np.ones(len(values)), window)[kept]


def lagged(values: Values, days: int) -> Values:
    """Each day's value from `days` earlier, along the last axis, and 0 before the series began."""
    length = values.shape[-1]
    shifted = np.zeros_like(values)
    shifted[..., min(days, length) :] = values[..., : max(length - days, 0)]
    return shifted


def trailing_sum(values: Values, days: int | None = None) -> Values:
    """The sum of each day's value and those before it: `days` of them in all, or every one."""
    return np.cumsum(values) if days is None else np.convolve(values, np.ones(days))[: len(values)]


def daily(totals: Values) -> Values:
    """Daily counts from running totals that start from nothing."""
    return np.diff(totals, prepend=0)
