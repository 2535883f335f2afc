"""A cubic smoothing spline that agrees with R's smooth.spline, for many levels of smoothing at once."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.interpolate import BSpline
from scipy.linalg import eigh

from undercount.solvers import Values


def knot_count(points: int) -> int:
    if points < 50:
        return points
    if points in (50, 200):  # R's rounding falls just short here
        return {50: 49, 200: 99}[points]
    if points < 200:
        return int(50 * 2 ** ((points - 50) / 150))
    if points < 800:
        return int(100 * 1.4 ** ((points - 200) / 600))
    if points < 3200:
        return int(140 * (10 / 7) ** ((points - 800) / 2400))
    return int(200 + (points - 3200) ** 0.2)


class Smoother:
    """Decomposes the problem once for a set of days; any level is then two matrix products."""

    def __init__(self, days: ArrayLike) -> None:
        x = np.asarray(days, float)
        x = (x - x[0]) / (x[-1] - x[0])
        count = knot_count(len(x))
        ranks = np.floor(1 + np.arange(count) * ((len(x) - 1) / (count - 1))).astype(int)
        ranks[-1] = len(x)
        knots = x[ranks - 1]
        splines = BSpline(np.r_[0, 0, 0, knots, 1, 1, 1], np.eye(count + 2), 3)
        design, bends = splines(x), splines(knots, nu=2)
        left, change, width = bends[:-1], np.diff(bends, axis=0), np.diff(knots)[:, None]
        cross = left.T @ (width * change)
        # R has 0.333 where the integral has a third.
        penalty = left.T @ (width * left) + (cross + cross.T) / 2 + 0.333 * change.T @ (width * change)
        gram, inner = design.T @ design, slice(2, count - 1)
        penalty *= np.diag(gram)[inner].sum() / np.diag(penalty)[inner].sum()
        self._roughness, modes = eigh(penalty, gram + penalty)
        self._roughness[:2] = 0  # straight lines cost nothing; rounding would be magnified at high levels
        self._basis = design @ modes

    def gains(self, levels: ArrayLike) -> Values:
        """One row for each level (R's `spar`)."""
        stiffness = 256 ** (3 * np.atleast_1d(np.asarray(levels, float))[:, None] - 1)
        return 1 / (1 - self._roughness + stiffness * self._roughness)

    def smooth(self, rows: Values, gains: Values) -> Values:
        return (rows @ self._basis * gains) @ self._basis.T
