"""The surveys that `combined` is fitted to, beside the signals of their regions."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np
import pandas as pd

from undercount import methods
from undercount.data import pinned, regions, serology
from undercount.data.publishers import serotracker
from undercount.data.series import LATEST, Series
from undercount.methods.combined.signals import USUAL_POSITIVITY, Observed, Signals, observe
from undercount.solvers import Values

LAST_ROUND = pd.Timestamp("2021-02-28")  # of the laboratory rounds that the default date reaches


class Lesson(NamedTuple):
    """Many regions on one calendar, so that the model runs on them all at once."""

    signals: Signals  # a row for each region
    surveys: pd.DataFrame  # region, row, source, end, reading
    weights: Values  # a row for each survey, a column for each day of infection


@cache
def states() -> dict[str, Series]:
    """The states that were surveyed by 28 February 2021, with those surveys and the counts of the default date."""
    surveyed = {
        code: tuple(survey for survey in serology.by_region().get(code, ()) if survey.date <= LAST_ROUND)
        for code in regions.expand("us-states")
    }
    return {code: replace(pinned.load(code), surveys=surveys) for code, surveys in surveyed.items() if surveys}


@cache
def later_states() -> dict[str, Series]:
    """The states with all their counts, and their surveys after that day."""
    whole = (pinned.load(code, as_of=LATEST) for code in regions.expand("us-states"))
    later = (replace(one, surveys=tuple(s for s in one.surveys if s.date > LAST_ROUND)) for one in whole)
    return {one.region: one for one in later if one.surveys}


@cache
def countries() -> dict[str, Series]:
    """The surveyed countries, with their regional and local surveys as well as the national ones."""
    surveys = defaultdict(list)
    for code, survey in serotracker.surveys():
        surveys[code].append(survey)
    return {code: replace(pinned.load(code, as_of=LATEST), surveys=tuple(surveys[code])) for code in sorted(surveys)}


def having(surveyed: Iterable[Series], source: str) -> list[Series]:
    """The regions with surveys from one source, each with those alone."""
    kept = (replace(one, surveys=tuple(s for s in one.surveys if s.source == source)) for one in surveyed)
    return [one for one in kept if one.surveys]


def observed(series: Series) -> Observed:
    return observe(series, methods.settle("combined", {}))


def stacked(surveyed: Sequence[Series]) -> Lesson:
    seen = [observed(series) for series in surveyed]
    rows = [(series, row, survey) for row, series in enumerate(surveyed) for survey in series.surveys]
    dates = pd.date_range(min(one.dates[0] for one in seen), max(survey.date for *_, survey in rows))

    def aligned(one: Observed, name: str) -> Values:
        values = getattr(one.signals, name)
        if len(values) == 1:
            return values
        blank = USUAL_POSITIVITY if name == "positivity" else 0
        return pd.Series(values, one.dates).reindex(dates, fill_value=blank).to_numpy()

    return Lesson(
        Signals(*(np.array([aligned(one, name) for one in seen]) for name in Signals._fields)),
        pd.DataFrame(
            [(series.region, row, survey.source, survey.end, survey.reading) for series, row, survey in rows],
            columns=["region", "row", "source", "end", "reading"],
        ),
        np.array([survey.weights(dates) for *_, survey in rows]),
    )
