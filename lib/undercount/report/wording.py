"""The names that notebooks saved by the first release import. Today's reports are made by `report.sections`."""

from undercount.report.answer import peak
from undercount.report.first_release.wording import (
    agreement,
    answer,
    basis,
    cautions,
    confirmed,
    evidence,
    latest,
    still_susceptible,
    trust,
)
from undercount.report.recipe import assumptions, provenance
from undercount.report.score_tables import scores, short_scores
from undercount.words import day

__all__ = [
    "agreement", "answer", "assumptions", "basis", "cautions", "confirmed", "day", "evidence", "latest", "peak",
    "provenance", "scores", "short_scores", "still_susceptible", "trust",
]  # fmt: skip
