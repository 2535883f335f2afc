"""COVID-19's calendar: the scarce tests of the outset, the arrival of Omicron, and tests at home."""

import numpy as np
import pandas as pd

from undercount.solvers import Values

OUTSET, FADING_DAYS = pd.Timestamp("2020-03-15"), 60  # scarce tests and untried care, and how fast they passed
HOME_TESTS, HOME_TEST_DAYS = pd.Timestamp("2022-01-15"), 180
OMICRON_HALFWAY = pd.Timestamp("2021-12-18")
OMICRON_DAYS = 5  # the odds that an infection is Omicron grow e-fold in this time


def omicron(dates: pd.DatetimeIndex) -> Values:
    """Omicron's share of each day's infections: a logistic curve, the same everywhere."""
    days = (dates - OMICRON_HALFWAY).days.to_numpy()
    return (1 + np.tanh(days / (2 * OMICRON_DAYS))) / 2  # unlike exp, tanh cannot overflow


def early(dates: pd.DatetimeIndex) -> Values:
    """1 until the outset, then fading to 0."""
    return np.exp(-np.maximum((dates - OUTSET).days.to_numpy(), 0) / FADING_DAYS)


def home_tests(dates: pd.DatetimeIndex) -> Values:
    """How far tests at home, which nobody reports, had replaced the others: from 0 to 1."""
    return np.clip((dates - HOME_TESTS).days.to_numpy() / HOME_TEST_DAYS, 0, 1)
