"""When COVID-19 changed: the arrival of Omicron."""

import numpy as np
import pandas as pd

from undercount.solvers import Values

OMICRON_HALFWAY = pd.Timestamp("2021-12-18")
OMICRON_DAYS = 5  # the odds that an infection is Omicron grow e-fold in this time


def omicron(dates: pd.DatetimeIndex) -> Values:
    """Omicron's share of each day's infections: a logistic curve, the same everywhere."""
    days = (dates - OMICRON_HALFWAY).days.to_numpy()
    return (1 + np.tanh(days / (2 * OMICRON_DAYS))) / 2  # unlike exp, tanh cannot overflow
