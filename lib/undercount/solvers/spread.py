"""How the noise of daily counts carries into the bounds of what is computed from them."""

import numpy as np

from undercount.solvers import Values
from undercount.solvers.windows import trailing_sum

TOGETHER_DAYS = 10  # a smooth rate's errors run together for about this long


def of_sum(rate: Values, sd: Values, days: int | None = None) -> Values:
    """The log standard deviation of a rate's sum over its last `days`, or over all, from that of each day."""
    total, errors = trailing_sum(rate, days), rate * sd
    error = np.minimum(np.sqrt(TOGETHER_DAYS * trailing_sum(errors**2, days)), trailing_sum(errors, days))
    return np.divide(error, total, out=sd.copy(), where=total > 0)


def widen(bands: Values, sd: Values) -> Values:
    """Rows central, low and high, with an independent error of this log standard deviation added."""
    central, low, high = bands[0], bands.min(axis=0), bands.max(axis=0)
    margin, positive = 1.96 * sd, low > 0
    below, above = (
        np.hypot(np.log(np.divide(bound, central, out=np.ones(len(sd)), where=positive)), margin)
        for bound in (low, high)
    )
    # An interval that reaches zero has no logarithm, and is widened on the plain scale.
    size = np.abs(central)
    lowest = np.maximum(central - np.hypot(central - low, size * np.expm1(-margin)), np.where(low < 0, -np.inf, 0))
    highest = central + np.hypot(high - central, size * np.expm1(margin))
    return np.where(positive, central * np.exp([0 * sd, -below, above]), [central, lowest, highest])
