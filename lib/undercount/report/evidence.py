"""The surveys behind the scoreboard, beside what `combined` says of them, for the notebooks to draw."""

import pandas as pd

from undercount.data.publishers import england
from undercount.data.serology import DONORS, LABORATORY, NATIONAL
from undercount.errors import InputError
from undercount.methods import combined
from undercount.scoring import entrants, lessons, scoreboard

_SURVEYED = {
    LABORATORY: (lessons.states, LABORATORY),
    scoreboard.WORLD: (lessons.countries, NATIONAL),
    DONORS: (lessons.later_states, DONORS),
}


def predictions(test: str) -> pd.DataFrame:
    """A row for each survey of a test, with the reading that `combined` expects when it ignores a region's surveys.

    The coefficients are those that ship, which were fitted to these same surveys: the rows are in-sample.
    """
    if test not in _SURVEYED:
        raise InputError(f"There are no predictions for {test!r}. Choose from: {', '.join(_SURVEYED)}.")
    regions, source = _SURVEYED[test]
    rows = []
    for series in lessons.having(regions().values(), source):
        curve = entrants.trained(series, combined.shipped())
        rows += [
            (series.region, series.income, survey.date, survey.reading, expected["central"])
            for survey in series.surveys
            if (expected := entrants.readings(curve, survey))
        ]
    return pd.DataFrame(rows, columns=["region", "income", "date", "surveyed", "predicted"])


def swabs() -> pd.DataFrame:
    """England's random swabs. It is a copy, so that a notebook which changes it cannot change a score."""
    return england.swabs().copy()
