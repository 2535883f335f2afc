"""How wrong `combined` may be in a place, what the place's own surveys teach, and the bounds that follow."""

from collections.abc import Sequence
from types import SimpleNamespace
from typing import NamedTuple

import numpy as np

from undercount.data.series import Series, Survey
from undercount.data.serology import NATIONAL
from undercount.methods import variants
from undercount.methods.combined import model
from undercount.methods.combined.model import Coefficients
from undercount.methods.combined.signals import Observed
from undercount.solvers import Values, hidden
from undercount.solvers.windows import daily

SIDES = np.array([[0], [-1.96], [1.96]])  # rows central, low and high
KEPT, MEMORY_DAYS = 0.5, 120  # half of the error's variance lasts, and the rest fades over this time
PASSING, MOST_PASSING = 0.55, 0.45  # the part of the error that belongs to one survey, and that no other can reveal
FORTNIGHT = 0.25  # the further error in the infections of any one fortnight, which a running total hides
OUTSET = 2  # how much wider the interval is in the first weeks, outside the US, where a wave could pass untested
UNCHECKED = 1.25  # how much wider the interval is from Omicron on, outside the US
UNSEEN = 1.5 / 365  # exposures a head a day, about what US states had in 2022
UNSEEN_IF_POOR = 0.02 / 365  # so small an epidemic could leave next to no trace in a poor country's counts
UNKNOWN_ASSAY = 0.01  # an antibody test of which nothing is known can be out by this share of the population


class Belief(NamedTuple):
    """Each day's exposures, and what is unknown about their log."""

    exposed: Values
    modes: Values  # see hidden.error_modes
    passing: Values
    unseen: Values  # exposures a day that the counts could miss altogether, which the upper bound allows for
    sides: Values  # how many standard deviations away the rows central, low and high lie


def distance(series: Series) -> float:
    """0 for US states and the nation, 0.5 for other places in the US, and 1 elsewhere."""
    if series.kind == "state" or (series.kind, series.region) == ("country", "US"):
        return 0
    return 0.5 if series.kind in ("county", "city", "territory") or series.country == "US" else 1


def is_blind(series: Series, surveys: Sequence[Survey]) -> bool:
    """Whether nothing checks the estimate after Omicron: no survey of the place, and none of places like it."""
    return distance(series) == 1 and not any(one.date > variants.OMICRON_HALFWAY for one in surveys)


def prior(
    exposed: Values, seen: Observed, far: float, k: Coefficients, p: SimpleNamespace, blind: bool = False
) -> Belief:
    """The error is that of places like this one, left out of the fit. `blind` means that nothing checks Omicron."""
    s = seen.signals
    home = k.state_sd + (k.omicron_sd - k.state_sd) * s.omicron
    abroad = p.widening * k.state_sd if p.widening else k.poor_sd if s.poverty[0] else k.rich_sd
    sd = home + far * (abroad * (1 + (OUTSET - 1) * s.early * (not p.widening) + (UNCHECKED - 1) * s.omicron) - home)
    sd = sd if seen.used[0] == "cases" else np.maximum(sd, k.severe_sd)
    passing = np.minimum(PASSING * sd, MOST_PASSING)
    unseen = UNSEEN * s.omicron * s.took_hold * blind + UNSEEN_IF_POOR * s.poverty
    # With Omicron the level passes from cases to deaths, so the error starts afresh, except in poor countries.
    modes = hidden.error_modes(np.sqrt(sd**2 - passing**2), KEPT, MEMORY_DAYS, s.omicron * (1 - s.poverty))
    return Belief(exposed, modes, passing, unseen, SIDES * [[1], [1 + far * (k.downward - 1) * (not p.widening)], [1]])


def learned(belief: Belief, seen: Observed, surveys: Sequence[Survey]) -> tuple[Belief, Values]:
    """The belief once the surveys are known, and what each should then read."""
    weights = np.array([one.weights(seen.dates) for one in surveys]).T
    false_positives = np.array([1 - one.assay.specificity for one in surveys])
    passing = belief.passing[np.minimum(seen.dates.searchsorted([one.date for one in surveys]), len(seen.dates) - 1)]
    sampling = [np.hypot(one.standard_error, UNKNOWN_ASSAY if one.source == NATIONAL else 1e-3) for one in surveys]

    def predict(errors: Values) -> Values:
        return daily(model.ever_infected(seen.signals, belief.exposed * np.exp(errors))) @ weights + false_positives

    def noise(readings: Values) -> Values:
        return np.hypot(sampling, passing * readings * np.sqrt(np.maximum(1 - readings, 0)))

    observed = np.maximum([one.reading for one in surveys], false_positives)
    error, modes = hidden.update(predict, observed, noise, belief.modes)
    return belief._replace(exposed=belief.exposed * np.exp(error), modes=modes), predict(error)


def ever_and_total(belief: Belief, seen: Observed) -> tuple[Values, Values]:
    """The share ever infected and the infections a head, each with rows central, low and high."""
    exposed, modes, passing, unseen, sides = belief
    spread = np.hypot(np.linalg.norm(np.cumsum(exposed * modes, axis=1), axis=0), np.cumsum(exposed * passing))
    so_far = np.cumsum(exposed)
    chance = 1 / (1 + np.cumsum(seen.signals.cases) * seen.signals.population) * (seen.used[0] == "cases")
    totals = so_far * np.exp(sides * np.sqrt(_share(spread, so_far) ** 2 + chance))
    totals[1] = np.maximum.accumulate(totals[1])  # what was true of yesterday's total bounds today's
    totals[2] = np.minimum.accumulate(totals[2, ::-1])[::-1]
    rates = np.maximum(daily(totals), 0)
    rates[2] = np.maximum(rates[2], unseen)
    return model.ever_infected(seen.signals, rates), np.cumsum(model.infections(seen.signals, rates), axis=1)


def recent(belief: Belief, seen: Observed, lasting: Values) -> Values:
    """The infections a head that count on each day, with bounds from their own spread.

    `lasting` is the share of them that still counts 0, 1, 2... days on.
    """

    def window(values: Values) -> Values:
        return np.convolve(values, lasting)[: len(values)]

    new = model.infections(seen.signals, belief.exposed)
    central = window(new)
    sd = np.hypot(np.linalg.norm(belief.modes, axis=0), np.maximum(belief.passing, FORTNIGHT))
    # The cases themselves are in doubt only by the noise of their count; the rest by the model's error too.
    unconfirmed = _share(window(new - seen.signals.cases), central)
    logs = np.log(1 + np.clip(unconfirmed, 0, 1) * np.expm1(belief.sides * sd))
    bounds = central * np.exp(np.sign(SIDES) * np.hypot(logs, SIDES * _share(window(new * seen.noise), central)))
    bounds[2] = central + (bounds[2] - central) * model.room(new * np.exp(SIDES[2] * sd))
    bounds[2] = np.maximum(bounds[2], window(model.infections(seen.signals, belief.unseen)))
    return bounds


def _share(part: Values, whole: Values) -> Values:
    return np.divide(part, whole, out=np.zeros_like(part), where=whole > 1e-15)
