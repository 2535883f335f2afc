"""The pinned antibody surveys, by region."""

from collections import defaultdict
from collections.abc import Iterable
from functools import cache

from undercount.data import published
from undercount.data.publishers import cdc, our_world, serotracker, us_surveys
from undercount.data.publishers.cdc import DONORS
from undercount.data.publishers.serotracker import NATIONAL
from undercount.data.publishers.us_surveys import DIALYSIS, LABORATORY, SPRING
from undercount.data.regions import Region
from undercount.data.series import Survey

__all__ = ["DIALYSIS", "DONORS", "LABORATORY", "NATIONAL", "SPRING", "by_region", "of"]


def of(place: Region) -> tuple[tuple[Survey, ...], tuple[str, ...]]:
    """The surveys of the whole of a place, and the files that they came from."""
    if place.kind == "county":
        return (), ()
    files: tuple[str, ...]
    if place.country == "US":
        surveys, files = by_region().get(place.code, ()), (*us_surveys.FILES, cdc.DONORS_FILE)
    else:
        surveys, files = _abroad().get(place.code, ()), (serotracker.FILE, our_world.VACCINATED)
    return surveys, files if surveys else ()


@cache
def by_region() -> dict[str, tuple[Survey, ...]]:
    """The surveys of the US, its states and New York City."""
    return _grouped([("US-NYC", published.halem_survey()), *us_surveys.surveys(), *cdc.donors()])


@cache
def _abroad() -> dict[str, tuple[Survey, ...]]:
    national = [(code, survey) for code, survey in serotracker.surveys() if survey.source == NATIONAL]
    return _grouped([*national, *(("GB-ENG", survey) for survey in serotracker.of_england())])


def _grouped(pairs: Iterable[tuple[str, Survey]]) -> dict[str, tuple[Survey, ...]]:
    grouped = defaultdict(list)
    for code, survey in sorted(pairs, key=lambda pair: pair[1].date):
        grouped[code].append(survey)
    return {code: tuple(surveys) for code, surveys in grouped.items()}
