"""Predict every survey by every entrant. Each region is one piece of parallel work."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from undercount import methods, parallel
from undercount.data import pinned
from undercount.data.publishers import england
from undercount.data.series import LAST_SOUND_DAY, LATEST, Series, Survey
from undercount.data.serology import DONORS, LABORATORY, NATIONAL
from undercount.methods.combined import Coefficients
from undercount.scoring import entrants, lessons, peers, training
from undercount.scoring.peers import Curve
from undercount.scoring.training import FORECAST, FORECAST_FROM, Folds

EARLY_ONLY, WORLD, SET_ASIDE, ENGLAND = "early surveys only", "world", "world, set aside", "england"
CASES, MULTIPLIER = "reported cases", "cases x constant"
UPDATED, EARLIER = "combined + own surveys", "combined + earlier surveys"
DEATHS_IN = pd.Timedelta(days=30)  # by when the deaths of a survey's infections are in

Entry = tuple[str, Curve | None, bool]  # the entrant, its curve, and whether it saw the surveys that it is scored on
Row = dict[str, object]


def of_all(folds: Folds, aside: Iterable[str]) -> pd.DataFrame:
    """A row for each test, entrant and survey."""
    states = lessons.states()
    ratios, early = _case_ratios(states.values()), _multiplier(_case_ratios(map(_earlier, states.values())))
    work: list[Callable[[], list[Row]]] = [
        partial(_state, series, folds[code], folds[FORECAST], _multiplier(ratios[ratios["region"] != code]), early)
        for code, series in states.items()
    ]
    work += [
        partial(_country, series, folds[series.region], folds[training.SET_ASIDE] if series.region in aside else None)
        for series in lessons.having(lessons.countries().values(), NATIONAL)
    ]
    work += [
        partial(_donors, one, folds[one.region]) for one in lessons.having(lessons.later_states().values(), DONORS)
    ]
    work.append(partial(_england, pinned.load("GB-ENG", as_of=LATEST), england.swabs(), folds["GB"]))
    return pd.DataFrame([row for rows in parallel.each(_call, work, "Scoring") for row in rows])


def _call(work: Callable[[], list[Row]]) -> list[Row]:
    return work()


def _state(
    series: Series, others: Coefficients, forecaster: Coefficients, multiplier: float, early_multiplier: float
) -> list[Row]:
    earlier, rows = _earlier(series), list[Row]()
    spring = replace(series, surveys=tuple(survey for survey in series.surveys if survey.source != LABORATORY))
    fixed: list[Entry] = [
        *((name, entrants.method(series, name), False) for name in ("testing", "deaths", "admissions")),
        *((name, peers.of_state(series, name), False) for name in peers.OF_STATES),
        (CASES, entrants.cases(series), False),
    ]
    held_out: list[Entry] = [
        ("combined", entrants.trained(series, others), False),
        (MULTIPLIER, entrants.cases(series) * multiplier, False),
    ]
    seen: list[Entry] = [
        ("serosurvey", entrants.method(series, "serosurvey"), True),
        (UPDATED, entrants.trained(series, others, "use"), True),
    ]
    from_spring: list[Entry] = [
        ("serosurvey", entrants.method(spring, "serosurvey"), False),
        (UPDATED, entrants.trained(spring, others, "use"), False),
    ]
    forecasts: list[Entry] = [
        ("combined", entrants.trained(series, forecaster), False),
        (UPDATED, entrants.trained(earlier, forecaster, "use"), False),
        ("serosurvey", entrants.method(earlier, "serosurvey"), False),
        (MULTIPLIER, entrants.cases(series) * early_multiplier, False),
    ]
    for survey in series.surveys:
        tests, unfitted = {survey.source: held_out + seen}, fixed
        if survey.source == LABORATORY:
            tests |= {EARLY_ONLY: held_out + from_spring} if spring.surveys else {}
            tests |= {FORECAST: forecasts} if survey.date > FORECAST_FROM else {}
            unfitted = [(name, curve, name == "Garcia-Carreras") for name, curve, _ in fixed]
        for test, entries in tests.items():
            rows += _rows(test, series, survey, entries + unfitted)
    return rows


def _country(series: Series, others: Coefficients, blind: Coefficients | None) -> list[Row]:
    # `deaths` fits one curve to all its days, so it is spared the years that it was not made for.
    until = max(LAST_SOUND_DAY, series.surveys[-1].end + DEATHS_IN)
    unfitted: list[Entry] = [
        (CASES, entrants.cases(series), False),
        ("deaths", entrants.method(series.until(until), "deaths"), False),
    ]
    entries: list[Entry] = [
        ("combined", entrants.trained(series, others), False),
        (UPDATED, entrants.trained(series, others, "use"), True),
        ("IHME", peers.ihme(series), True),
    ]
    aside: list[Entry] = [("combined", entrants.trained(series, blind), False), *unfitted] if blind else []
    rows: list[Row] = []
    for survey in series.surveys:
        began = survey.date - (survey.end - survey.date)
        known = replace(series, surveys=tuple(one for one in series.surveys if one.end < began))
        informed = (EARLIER, entrants.trained(known, others, "use"), False)
        rows += [
            *_rows(WORLD, series, survey, [*entries, informed, *unfitted]),
            *_rows(SET_ASIDE, series, survey, aside),
        ]
    return rows


def _donors(series: Series, others: Coefficients) -> list[Row]:
    entries: list[Entry] = [
        ("combined", entrants.trained(series, others), False),
        (UPDATED, entrants.trained(series, others, "use"), True),
        ("covidestim", peers.covidestim(series), False),
        (CASES, entrants.cases(series), False),
    ]
    return [row for survey in series.surveys for row in _rows(DONORS, series, survey, entries)]


def _england(series: Series, swabs: pd.DataFrame, others: Coefficients) -> list[Row]:
    """The one test of the share currently infected. No entrant has seen a swab."""
    curves = {
        "combined": entrants.trained(series, others, "use", "current"),
        CASES: entrants.cases(series).diff(methods.settle("combined", {}).infected_days),
        **{name: entrants.method(series, name, "currently_infected") for name in ("deaths", "admissions")},
    }
    surveys = [Survey(day, day, *shares) for day, *shares in swabs.itertuples()]
    return [
        _row(ENGLAND, name, False, series, survey) | curve.loc[survey.date].to_dict()
        for name, curve in curves.items()
        if curve is not None
        for survey in surveys
    ]


def _rows(test: str, series: Series, survey: Survey, entries: Iterable[Entry]) -> Iterator[Row]:
    for name, curve, saw in entries:
        if curve is not None and (read := entrants.readings(curve, survey)):
            yield _row(test, name, saw, series, survey) | read


def _row(test: str, entrant: str, saw: bool, series: Series, survey: Survey) -> Row:
    place = {"region": series.region, "income": series.income, "date": survey.date}
    read = {"observed": survey.reading, "error": survey.standard_error}
    return {"test": test, "entrant": entrant, "in_sample": saw, **place, **read}


def _earlier(series: Series) -> Series:
    """All the counts, but only the surveys that a forecaster would have had."""
    return replace(series, surveys=series.until(FORECAST_FROM).surveys)


def _case_ratios(surveyed: Iterable[Series]) -> pd.DataFrame:
    rows = [
        (series.region, read["central"], survey.reading / read["central"])
        for series in surveyed
        for survey in series.surveys
        if survey.source == LABORATORY and (read := entrants.readings(entrants.cases(series), survey))
    ]
    return pd.DataFrame(rows, columns=["region", "weight", "ratio"])


def _multiplier(ratios: pd.DataFrame) -> float:
    """The constant with the least absolute error, which is a weighted median."""
    return float(np.quantile(ratios["ratio"], 0.5, weights=ratios["weight"], method="inverted_cdf"))
