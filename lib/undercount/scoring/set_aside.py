"""The third of the surveyed countries that had no say in the choice of `combined`'s formula."""

import numpy as np

from undercount.data.publishers import serotracker

SEED = 2020  # fixed before any formula was tried


def countries() -> list[str]:
    surveyed = sorted({code for code, survey in serotracker.surveys() if survey.source == serotracker.NATIONAL})
    # The legacy generator's stream is frozen, so the draw is the same under every version of NumPy.
    return sorted(np.random.RandomState(SEED).permutation(surveyed)[: len(surveyed) // 3].tolist())
