"""Intervals from random draws, the same in any batch and on any worker."""

import hashlib

import numpy as np

from undercount.solvers import Values


def generator(region: str, seed: int) -> np.random.Generator:
    return np.random.default_rng([seed, *hashlib.sha256(region.encode()).digest()[:8]])


def central_and_bounds(solutions: Values) -> Values:
    """From a row a day, whose first column is the central solution and the rest are draws."""
    ordered = np.sort(solutions[:, 1:], axis=1)
    tail = round(0.025 * (ordered.shape[1] - 1))
    return np.array([solutions[:, 0], ordered[:, tail], ordered[:, -1 - tail]])


def lognormal(rng: np.random.Generator, mean: float, sd: float, draws: int) -> Values:
    """Lognormal draws with this mean and standard deviation."""
    variance = np.log1p((sd / mean) ** 2)
    return rng.lognormal(np.log(mean) - variance / 2, np.sqrt(variance), draws)
