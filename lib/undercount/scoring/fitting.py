"""Fit the coefficients of `combined` to all the surveys, and again with some of them left out."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.optimize import approx_fprime, least_squares

from undercount import methods
from undercount.data.serology import LABORATORY
from undercount.methods.combined import model
from undercount.methods.combined.model import Coefficients
from undercount.scoring import lessons
from undercount.scoring.lessons import Lesson
from undercount.solvers import Values
from undercount.solvers.windows import daily

FITTED = tuple(name for name in Coefficients._fields if not name.endswith(("_sd", "downward")))
START = Coefficients(1, 1, 2, 0, -1, 1, -4, -1, 1, 0.5, 0, 0.5, 0.5, 0.5, 0.5, 0.5, 1)
VAGUE = 3  # how far a coefficient may stray from its start, where the surveys say nothing about it
# A miss larger than this counts in proportion, and not squared. The scale is arcsin(sqrt(share)).
US_OUTLIER, WORLD_OUTLIER = 0.03, 0.05
STAND_IN = 0.3  # the weight of the states' surveys against one signal alone, so that each can stand in for the rest
LATE_ROUNDS = 0.5  # the weight of the laboratory rounds after February 2021, which need large corrections for waning
DIGITS = 3
REWEIGHTINGS = 40
Mask = NDArray[np.bool_]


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
        self.weights = np.concatenate([task.weights for task in work])
        self.whole = self._solve(np.ones(len(self.surveys), bool))
        self.misses, self.slopes = self._misses(self.whole), approx_fprime(self.whole, self._misses, 1e-6)

    def coefficients(self) -> Coefficients:
        return _rounded(self.whole)

    def afresh(self, kept: pd.Series) -> Coefficients:
        """A new fit to the surveys marked in `kept`."""
        return _rounded(self._solve(kept.to_numpy()))

    def without(self, region: str) -> Coefficients:
        """The fit with no survey of one region. It lies so near the whole fit that the same slopes lead to it."""
        kept = (self.surveys["region"] != region).to_numpy()
        near = self.whole + self._step(self.whole, self.misses, self.slopes, kept)
        return _rounded(near + self._step(near, self._misses(near), self.slopes, kept))

    def _solve(self, kept: Mask) -> Values:
        def roots(values: Values) -> Values:
            """Their squares add up to the soft L1 loss, and the cost of straying."""
            misses = self._misses(values)[kept]
            softened = self.weights[kept] * misses * np.sqrt(2 / (1 + np.sqrt(1 + misses**2)))
            return np.r_[softened, (values - START[: len(FITTED)]) / VAGUE]

        return least_squares(roots, START[: len(FITTED)], ftol=1e-7).x

    def _step(self, values: Values, misses: Values, slopes: Values, kept: Mask) -> Values:
        """The change of the coefficients with the least loss, if the misses kept to these slopes."""
        misses, slopes, weights = misses[kept], slopes[kept], self.weights[kept] ** 2
        strayed, step = values - START[: len(FITTED)], np.zeros(len(values))
        for _ in range(REWEIGHTINGS):  # at its fixed point, this has the least soft L1 loss
            weighted = slopes.T * (weights / np.sqrt(1 + (misses + slopes @ step) ** 2))
            step[:] = -np.linalg.solve(
                weighted @ slopes + np.eye(len(step)) / VAGUE**2, weighted @ misses + strayed / VAGUE**2
            )
        return step

    def _misses(self, values: Values) -> Values:
        k, parts = START._replace(**dict(zip(FITTED, values, strict=True))), []
        for (signals, surveys, weights), lead, outlier, _ in self.tasks:
            ever = model.ever_infected(signals, model.exposures(signals, k, self.settings, lead))
            readings = np.einsum("ij,ij->i", daily(ever)[surveys["row"]], weights).clip(1e-7, 1 - 1e-7)
            partial = surveys["source"].isin(["regional", "local"]).to_numpy()
            readings = 1 - (1 - readings) ** np.exp(k.local * partial)
            parts.append((np.arcsin(np.sqrt(readings)) - np.arcsin(np.sqrt(surveys["reading"].to_numpy()))) / outlier)
        return np.concatenate(parts)


def _without(lesson: Lesson, *names: str) -> Lesson:
    return lesson._replace(signals=lesson.signals._replace(**dict.fromkeys(names, 0 * lesson.signals.cases)))


def _rounded(values: Values) -> Coefficients:
    """To digits that every machine agrees on."""
    return START._replace(**dict(zip(FITTED, values.round(DIGITS).tolist(), strict=True)))
