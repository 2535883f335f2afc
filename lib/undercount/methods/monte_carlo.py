"""Intervals from random draws, the same in any batch and on any worker."""

import hashlib

import numpy as np

from undercount.solvers import Values


def generator(region: str, seed: int) -> np.random.Generator:
    return np.random.default_rng([seed, *hashlib.sha256(region.encode()).digest()[:8]])


def central_and_bounds(solutions: Values) -> Values:
    """From a row a day, whose first column is the central solution and the rest are draws."""
    draws = solutions.shape[1] - 1
    tail = round(0.025 * (draws - 1))
    # A few days at a time stay in the processor's cache, and selecting is cheaper than sorting.
    blocks = np.array_split(solutions[:, 1:], max(solutions.size // 50_000, 1))
    low, high = (
        np.concatenate([np.partition(block, k)[:, k].copy() for block in blocks]) for k in (tail, draws - 1 - tail)
    )
    return np.array([solutions[:, 0], low, high])


def lognormal(rng: np.random.Generator, mean: float, sd: float, draws: int) -> Values:
    """Lognormal draws with this mean and standard deviation."""
    variance = np.log1p((sd / mean) ** 2)
    return rng.lognormal(np.log(mean) - variance / 2, np.sqrt(variance), draws)
