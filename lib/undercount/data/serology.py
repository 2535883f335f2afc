"""The pinned antibody surveys, by region."""

from collections import defaultdict
from functools import cache

from undercount.data import published
from undercount.data.publishers import us_surveys
from undercount.data.publishers.us_surveys import DIALYSIS, LABORATORY, SPRING
from undercount.data.series import Survey

__all__ = ["DIALYSIS", "LABORATORY", "SPRING", "by_region"]


@cache
def by_region() -> dict[str, tuple[Survey, ...]]:
    grouped = defaultdict(list, {"US-NYC": [published.halem_survey()]})
    for code, survey in sorted(us_surveys.surveys(), key=lambda pair: pair[1].date):
        grouped[code].append(survey)
    return {code: tuple(surveys) for code, surveys in grouped.items()}
