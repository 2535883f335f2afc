"""Fit the coefficients of `combined` to all the surveys, and again with some of them left out."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.optimize import OptimizeResult, least_squares

from undercount import methods
from undercount.data.serology import LABORATORY
from undercount.methods.combined import model
from undercount.methods.combined.model import Coefficients
from undercount.scoring import lessons
from undercount.scoring.lessons import Lesson
from undercount.solvers import Values
from undercount.solvers.windows import daily

FITTED = tuple(name for name in Coefficients._fields if not name.endswith("_sd"))
START = Coefficients(1, 1, 2, 0, -1, 1, -4, -1, 1, 0.5, 0, *[0.5] * 5)
VAGUE = 3  # how far a coefficient may stray from its start, where the surveys say nothing about it
# A miss larger than this counts in proportion, and not squared. The scale is arcsin(sqrt(share)).
US_OUTLIER, WORLD_OUTLIER = 0.03, 0.05
STAND_IN = 0.3  # the weight of the states' surveys against one signal alone, so that each can stand in for the rest
LATE_ROUNDS = 0.5  # the weight of the laboratory rounds after February 2021, which need large corrections for waning
DIGITS = 3


class Task(NamedTuple):
    """Predict a lesson's surveys, with `lead` giving the shape."""

    lesson: Lesson
    lead: str
    outlier: float
    weights: Values


def tasks() -> list[Task]:
    early, late, world = (
        lessons.stacked(list(group().values())) for group in (lessons.states, lessons.later_states, lessons.countries)
    )
    even, uneven = np.ones(len(early.surveys)), np.where(late.surveys["source"] == LABORATORY, LATE_ROUNDS, 1)
    one_each = world.surveys.groupby("region")["row"].transform("size").to_numpy() ** -0.5
    return [
        Task(early, "cases", US_OUTLIER, even),
        Task(late, "cases", US_OUTLIER, uneven),
        Task(world, "cases", WORLD_OUTLIER, one_each),
        Task(_without(early, "cases"), "deaths", US_OUTLIER, STAND_IN * even),
        Task(_without(late, "cases"), "deaths", US_OUTLIER, STAND_IN * uneven),
        Task(_without(late, "cases"), "admissions", US_OUTLIER, STAND_IN * uneven),
        Task(
            _without(late, "deaths", "deaths_known", "admissions", "admissions_known"),
            "cases",
            US_OUTLIER,
            STAND_IN * uneven,
        ),
    ]


class Fit:
    """Robust least squares on every task at once."""

    def __init__(self, work: Sequence[Task]) -> None:
        self.tasks, self.settings = work, methods.settle("combined", {})
        self.surveys = pd.concat([task.lesson.surveys for task in work], ignore_index=True)
        self.whole = self._solve(np.ones(len(self.surveys), bool))

    def coefficients(self) -> Coefficients:
        return _rounded(self.whole.x)

    def afresh(self, kept: pd.Series) -> Coefficients:
        """A new fit to the surveys marked in `kept`."""
        return _rounded(self._solve(kept.to_numpy()).x)

    def without(self, region: str) -> Coefficients:
        """The fit with no survey of one region. It lies so near the whole fit that the same slopes lead to it."""
        kept = np.r_[self.surveys["region"] != region, np.ones(len(FITTED), bool)]
        inverse = np.linalg.pinv(self.whole.jac[kept])
        values = self.whole.x - inverse @ self.whole.fun[kept]
        return _rounded(values - inverse @ self._misses(values)[kept])

    def _solve(self, kept: NDArray[np.bool_]) -> OptimizeResult:
        kept = np.r_[kept, np.ones(len(FITTED), bool)]
        return least_squares(lambda values: self._misses(values)[kept], START[: len(FITTED)], ftol=1e-7)

    def _misses(self, values: Values) -> Values:
        k, parts = START._replace(**dict(zip(FITTED, values, strict=True))), []
        for (signals, surveys, weights), lead, outlier, importance in self.tasks:
            ever = model.ever_infected(signals, model.exposures(signals, k, self.settings, lead))
            readings = np.einsum("ij,ij->i", daily(ever)[surveys["row"]], weights).clip(1e-7, 1 - 1e-7)
            partial = surveys["source"].isin(["regional", "local"]).to_numpy()
            readings = 1 - (1 - readings) ** np.exp(k.local * partial)
            miss = (np.arcsin(np.sqrt(readings)) - np.arcsin(np.sqrt(surveys["reading"].to_numpy()))) / outlier
            parts.append(importance * miss * np.sqrt(2 / (1 + np.sqrt(1 + miss**2))))  # its square is the soft L1 loss
        return np.concatenate([*parts, (values - START[: len(FITTED)]) / VAGUE])


def _without(lesson: Lesson, *names: str) -> Lesson:
    return lesson._replace(signals=lesson.signals._replace(**dict.fromkeys(names, 0 * lesson.signals.cases)))


def _rounded(values: Values) -> Coefficients:
    """To digits that every machine agrees on."""
    return START._replace(**dict(zip(FITTED, values.round(DIGITS).tolist(), strict=True)))
