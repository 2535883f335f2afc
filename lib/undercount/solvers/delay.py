"""Hamilton's delay equation, solved for many values of its parameters at once."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from undercount.solvers import Values

Rate = Callable[[Values], Values]
# From the number of half steps taken, P, and P - P(t - tau), to P'.
Slope = Callable[[int, Values, Values], Values]


def integrate(slope: Slope, tau: ArrayLike, step: float, steps: int) -> tuple[Values, Values]:
    """P and P - P(t - tau) at t = 0, step, ..., with one column for each tau. P is 0 until t = 0.

    Classical Runge-Kutta; the delayed value is read off a cubic through the steps already taken.
    """
    lag = np.minimum(np.atleast_1d(np.asarray(tau, float)) / step, steps + 1)
    if np.any((lag > 0) & (lag < 1 - 1e-9)):
        raise ValueError("The step must be no longer than the shortest delay.")
    draws, delayed = len(lag), (lag > 0).astype(float)
    lag = np.maximum(lag, 1)
    # Row i + 1 describes step i. Row 0 stays empty, and stands for all time before 0.
    level, opening, closing = (np.zeros((steps + 2, draws)) for _ in range(3))
    present = np.zeros((steps + 1, draws))

    def lookup(offset: float) -> Callable[[int], Values]:
        back = np.ceil(offset - lag).astype(np.int64)
        s = offset - lag - back + 1
        weights = (1 + 2 * s) * (1 - s) ** 2, s**2 * (3 - 2 * s), step * s * (1 - s) ** 2, step * s**2 * (s - 1)
        columns = np.arange(draws)
        first = back * draws + columns

        def past(i: int) -> Values:
            at = np.maximum(first + i * draws, columns)
            ends = weights[0] * level.take(at) + weights[1] * level.take(at + draws)
            return ends + weights[2] * opening.take(at) + weights[3] * closing.take(at)

        return past

    at_middle, at_end = lookup(0.5), lookup(1.0)

    def rate(half_steps: int, value: Values, past: Values) -> Values:
        return slope(half_steps, value, (value - past) * delayed)

    value = np.zeros(draws)
    k1 = rate(0, value, value)
    for i in range(steps):
        middle, end = at_middle(i), at_end(i)
        k2 = rate(2 * i + 1, value + step / 2 * k1, middle)
        k3 = rate(2 * i + 1, value + step / 2 * k2, middle)
        k4 = rate(2 * i + 2, value + step * k3, end)
        value = value + step / 6 * (k1 + 2 * (k2 + k3) + k4)
        level[i + 2], opening[i + 1], present[i + 1] = value, k1, (value - end) * delayed
        closing[i + 1] = k1 = rate(2 * i + 2, value, end)
    return level[1:], present


def pandemic_rate(
    positives: Rate, tests: Rate, end: float, steps: int, r: ArrayLike, tau: ArrayLike
) -> tuple[Values, Values]:
    """The shares ever and presently infected at `steps` + 1 even times, from the rates of positives and tests."""
    r, tau = np.broadcast_arrays(np.atleast_1d(np.asarray(r, float)), np.asarray(tau, float))
    times = np.linspace(0, end, 2 * steps + 1)
    x, y, symptomatic = positives(times), tests(times), 1 - r

    def slope(at: int, _: Values, present: Values) -> Values:
        found = r * np.minimum(np.maximum(present, 0), 1)  # a share: past 1 the equation has a pole
        return (x[at] - y[at] * found) / (symptomatic * (1 - found))

    return integrate(slope, tau, end / steps, steps)


def upper_bound(x: Values, r: float) -> Values:
    """P1: every positive had symptoms."""
    return x / (1 - r)


def lower_bound(x: Values, y: Values, r: float) -> Values:
    """P2: every test was made today, and no infection has cleared."""
    b = r * y + 1 - r
    return 2 * x / (b + np.sqrt(b**2 - 4 * r * (1 - r) * x))  # the smaller root, in a form that does not cancel
