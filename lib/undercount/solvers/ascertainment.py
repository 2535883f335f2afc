"""Noh and Danuser's iteration between the share of infections confirmed and the number now infected.

Rates are in percent and counts in people. Arrays run over days along their last axis.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from undercount.solvers import Values
from undercount.solvers.spline import Smoother
from undercount.solvers.windows import lagged, moving_mean

LEVELS = np.linspace(-1, 2, 16)
TOLERANCE = 1e-4
STEP = 0.4  # how far the damped iteration goes towards each new iterate
REVIEW = 20  # passes between looks at which unsettled levels are worth going on with
PATIENCE = 300  # passes after which any settled level will do
LEAD = 0.97  # an unsettled level goes on while its score is under this share of the best settled one's
FEWEST_DAYS = 4


class NoUsableDays(ValueError):
    """Deaths imply more infections than were confirmed on too few days with cases."""


@dataclass(frozen=True)
class Outbreak:
    """Weekly means of cumulative cases and deaths, and the rules that turn deaths into infections."""

    cases: Values
    deaths: Values
    opening_cases: float
    death_delay: int
    recovery_delay: int
    revised: bool  # the authors' later rule for recoveries, and our damping

    @classmethod
    def of(cls, cases: Values, deaths: Values, death_delay: int, recovery_delay: int, revised: bool) -> "Outbreak":
        weekly_cases, weekly_deaths = (np.maximum.accumulate(moving_mean(totals, 6, 0)) for totals in (cases, deaths))
        return cls(weekly_cases, weekly_deaths, float(cases[0]), death_delay, recovery_delay, revised)

    @property
    def new_cases(self) -> Values:
        return _change(self.cases)

    def back_calculated(self, ifr: float) -> Values:
        """Daily infections from later deaths, or from cases where deaths are yet to come. Day 1 holds all before."""
        cases, known = self.new_cases, len(self.cases) - self.death_delay
        implied = self.deaths[self.death_delay :] / ifr
        implied[0] = max(implied[0], self.opening_cases)
        infections = np.r_[implied[0], np.maximum(np.diff(implied), cases[1:known])]
        last_week = slice(known - 7, known)
        multiplier = np.mean(infections[last_week] / np.maximum(cases[last_week], 0.5))
        return np.r_[infections, multiplier * cases[known:]]

    def removed(self, ifr: float) -> Values:
        """Cumulative deaths and recoveries."""
        dead_by_then = lagged(self.deaths, self.recovery_delay)
        recovered = (1 / ifr - 1) * dead_by_then
        if self.revised:  # otherwise cases in excess of deaths / ifr would never recover
            infected_by_then = lagged(np.cumsum(self.back_calculated(ifr)), self.death_delay + self.recovery_delay)
            recovered = np.maximum(recovered, infected_by_then - dead_by_then)
        else:
            recovered[: self.recovery_delay + 1] = 0
        return self.deaths + recovered

    def first_guess(self, ifr: float) -> Values:
        infections = self.back_calculated(ifr)
        return balance(infections[:1], infections, self.removed(ifr), 3)


class Run(NamedTuple):
    rates: Values  # ascertainment on the usable days
    infected: Values  # cumulative
    current: Values
    level: float
    score: float  # how much deaths per current infection vary, in percent
    passes: int
    converged: bool


class Solution(NamedTuple):
    run: Run
    usable: NDArray[np.int64]
    infected: Values  # rows: central, low, high
    current: Values


def balance(history: Values, infections: Values, removed: Values, floor_days: float) -> Values:
    """Cumulative infections: `history` first, then daily `infections`, raised where too few would be left to remove."""
    s = len(history) - 1
    new = infections[..., s:]
    tally = np.cumsum(new, axis=-1)
    floor = np.maximum(floor_days * new, 1)
    if s == 0:
        floor[..., 0] = 1
    standing = np.maximum(tally + (history[s] - tally[..., :1]), floor + removed[s:])
    infected = np.empty_like(infections)
    infected[..., : s + 1] = history
    infected[..., s + 1 :] = history[s] + np.cumsum(np.maximum(new[..., 1:], np.diff(standing)), axis=-1)
    return infected


def regress(y: Values, x: Values) -> Values:
    """Each row's fit of y by a parabola in x, less its mean. One that starts downhill is redone with slopes >= 0."""
    square = x * x
    first, second = x - x.mean(axis=1, keepdims=True), square - square.mean(axis=1, keepdims=True)
    y = y - y.mean(axis=1, keepdims=True)
    first_norm, second_norm = _dot(first, first) + 1e-300, _dot(second, second) + 1e-300
    overlap = _dot(first, second) / first_norm
    bend = second - overlap * first
    bend_norm = _dot(bend, bend) + 1e-300
    line, curve = _dot(first, y) / first_norm, _dot(bend, y) / bend_norm
    fitted = line * first + curve * bend
    flat = first_norm < 1e-14 * _dot(x, x)
    redo = (line < curve * overlap) | flat | (bend_norm < 1e-14 * _dot(square, square))
    if redo.any():
        line, curve = np.maximum(line, 0), np.maximum(_dot(second, y) / second_norm, 0)
        single = np.where(line**2 * first_norm >= curve**2 * second_norm, line * first, curve * second)
        fitted = np.where(redo, single * ~flat, fitted)
    return fitted


class Iteration:
    """Everything that stays fixed while one region's estimate is refined."""

    def __init__(self, outbreak: Outbreak, ifr: float) -> None:
        self.outbreak, self.ifr, self.removed = outbreak, ifr, outbreak.removed(ifr)
        self.first_guess = outbreak.first_guess(ifr)
        undercounted = np.cumsum(outbreak.cases < self.first_guess) > 0
        self.usable = np.flatnonzero(np.r_[False, undercounted[:-1]] & (outbreak.new_cases > 1e-9))
        if len(self.usable) < FEWEST_DAYS:
            raise NoUsableDays
        self.cases = 100 * outbreak.new_cases[self.usable]
        self.smoother = Smoother(self.usable)

    def rates(self, infected: Values) -> Values:
        return self.cases / np.maximum(_change(infected)[self.usable], 1 / 7)

    def infected(self, rates: Values, removed: Values, history: Values) -> Values:
        infections = np.zeros((*rates.shape[:-1], len(removed)))
        infections[..., self.usable] = self.cases / rates
        return balance(history[: self.usable[0] + 1], infections, removed, 5)

    def refit(self, rates: Values, current: Values, gains: Values, mean: float) -> Values:
        """New rates: the old ones as a smooth function of the detected transmission rate, with the same mean."""
        transmission = np.clip(self.cases / current[:, self.usable - 1], 0.1, 99)
        x, y = np.exp(self.smoother.smooth(np.log([transmission, np.clip(rates, 1, 99)]), gains))
        swing = regress(y * (mean / y.mean(axis=1, keepdims=True)), x)
        reach = np.maximum(swing.max(axis=1) / (99 - mean), swing.min(axis=1) / (1 - mean))
        return mean + swing / np.fmax(reach, 1)[:, None]

    def runs(self, start: Values, step: float, most_passes: int) -> list[Run]:
        """Iterate from one estimate of cumulative infections, at all levels of smoothing side by side."""
        rates, current = (np.tile(row, (len(LEVELS), 1)) for row in (self.rates(start), start - self.removed))
        mean, gains, levels = float(rates[0].mean()), self.smoother.gains(LEVELS), LEVELS
        finished = []
        for passes in range(1, most_passes + 1):
            new_rates = self.refit(rates, current, gains, mean)
            infected = self.infected(new_rates, self.removed, self.first_guess)
            new_current = infected - self.removed
            settled = np.abs(new_current - current).sum(axis=1) < TOLERANCE * np.abs(current).sum(axis=1)
            done = settled | (passes == most_passes)
            finished += [
                Run(
                    new_rates[i], infected[i], new_current[i], levels[i], self.score(new_current[i]), passes, settled[i]
                )
                for i in np.flatnonzero(done)
            ]
            if step < 1 and passes % REVIEW == 0 and (scores := [run.score for run in finished]):
                behind = np.array([not self.score(row) < LEAD * min(scores) for row in new_current])
                done |= behind | (passes >= PATIENCE)
            if step < 1 and passes > 1:
                # Going only part of the way keeps every fixed point, and breaks the cycles around them.
                new_rates, new_current = rates + step * (new_rates - rates), current + step * (new_current - current)
            rates, current = new_rates, new_current
            if done.any():
                rates, current, gains, levels = rates[~done], current[~done], gains[~done], levels[~done]
                if not len(levels):
                    break
        return sorted(finished, key=lambda run: run.level)

    def score(self, current: Values) -> float:
        deaths = np.diff(self.outbreak.deaths)
        ratios = (deaths / current[:-1])[deaths > 1e-9]
        ratios = ratios[np.isfinite(ratios)]
        return float(100 * ratios.std(ddof=1) / ratios.mean()) if len(ratios) > 1 else np.inf

    def best(self, start: Values, published_passes: int) -> Run:
        if not self.outbreak.revised:
            return min(self.runs(start, 1, published_passes), key=lambda run: run.score)
        return min(self.runs(start, STEP, 2000), key=lambda run: (not run.converged, run.score))

    def limit(self, rates: Values, ifr: float) -> tuple[Values, Values]:
        """Cumulative and current infections at another fatality ratio."""
        history = self.outbreak.first_guess(ifr) if self.outbreak.revised else self.first_guess
        removed = self.outbreak.removed(ifr)
        scaled = rates * ifr / self.ifr
        infected = self.infected(
            np.maximum(scaled, 0.5) if ifr < self.ifr else np.minimum(scaled, 99), removed, history
        )
        return infected, infected - removed


def solve(outbreak: Outbreak, ifr: float, ifr_low: float, ifr_high: float, published_passes: int = 2000) -> Solution:
    with np.errstate(divide="ignore", invalid="ignore"):  # ratios to an empty pool are clipped or left out
        iteration = Iteration(outbreak, ifr)
        run = iteration.best(iteration.best(iteration.first_guess, published_passes).infected, published_passes)
    most, most_current = iteration.limit(run.rates, ifr_low)
    least, least_current = iteration.limit(run.rates, ifr_high)
    least = least[0] + np.cumsum(np.minimum(_change(least), _change(run.infected)))
    current = [run.current, np.minimum(least_current, run.current), np.maximum(most_current, run.current)]
    return Solution(run, iteration.usable, np.array([run.infected, least, most]), np.array(current))


def _change(totals: Values) -> Values:
    return np.diff(totals, prepend=totals[0])


def _dot(a: Values, b: Values) -> Values:
    return np.einsum("ij,ij->i", a, b)[:, None]
