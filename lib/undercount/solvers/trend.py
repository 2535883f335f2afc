"""A smooth daily rate from noisy counts, carried past their last day, with its uncertainty."""

from typing import NamedTuple

import numpy as np

from undercount.solvers import Values

WEEK = np.ones(7) / 7
FEW = 5  # a week with this many counts says as much about today as the weeks before it
MEMORY = 0.9  # each earlier week counts this much less in what is learnt from the series
USUAL_PERSISTENCE, PRIOR_WEIGHT = 0.6, 0.02  # the share of a week's growth that the next repeats, and our trust in that
USUAL_SURPRISE = 0.2  # standard deviation of a week's growth about its forecast, in logs
STEEPEST = np.log(3)  # growth in a week
TURN_WEIGHT, SHARPEST = 0.45, 0.3  # how much of a turn in the last days is believed, up to this size in logs
TURN_DAYS = 4  # from the middle of the last week, until it has its full effect
LEAST_NOISE = 0.02
WIDEST = 1.5


class Trend(NamedTuple):
    level: float  # the daily rate in the middle of the last week
    growth: float  # in logs, from the week before to the last
    persistence: float  # the share of each week's growth that the next is expected to repeat
    surprise: float  # standard deviation of the next week's growth


def smooth(daily: Values, length: int) -> tuple[Values, Values]:
    """The rate on `length` days, the first of which have the counts `daily`, and the standard deviation of its log."""
    known = len(daily)
    weeks = daily[known % 7 :].reshape(-1, 7).sum(axis=1) if known >= 7 else np.array([7 * daily.mean()])
    trend = last_trend(weeks)
    # Only whole weeks are free of the weekday, so the last three days are already a forecast.
    means = np.convolve(np.r_[daily[2::-1], daily], WEEK, "valid") if known >= 7 else daily[:0]
    ahead = np.arange(1, length + 4 - len(means))
    fading = trend.persistence ** ((ahead + 3) / 7)
    change = trend.growth / 7 * np.cumsum(fading) + TURN_WEIGHT * latest_turn(daily) * np.minimum(ahead / TURN_DAYS, 1)
    means = np.r_[means, trend.level * np.exp(change)]
    rate = np.convolve(np.r_[means[2::-1], means], WEEK, "valid")
    if (held := rate[:known].sum()) > 0:
        rate *= daily.sum() / held

    weeks_ahead = np.maximum(np.arange(length) - (known - 4), 0) / 7
    counted = 10 * rate[np.minimum(np.arange(length), known - 1)]  # two weekly means in a row average about ten days
    variance = 1 / (counted + 0.5) + extra_noise(weeks) ** 2 + trend.surprise**2 * weeks_ahead**2
    return rate, np.minimum(np.sqrt(variance), WIDEST)


def last_trend(weeks: Values) -> Trend:
    """From weekly totals. A series whose growth has been steady keeps more of it than one that jumps about."""
    usual = weeks[-3:].mean()
    level = (usual * weeks[-1] + FEW * usual) / (usual + FEW) / 7
    if len(weeks) < 2:
        return Trend(level, 0, 0, 2 * USUAL_SURPRISE)
    growth = np.clip(np.diff(np.log(weeks + 1)), -STEEPEST, STEEPEST)
    chance = 1 / (weeks[1:] + 1) + 1 / (weeks[:-1] + 1)  # the variance that counting alone gives to growth
    trust = USUAL_SURPRISE**2 / (USUAL_SURPRISE**2 + chance)
    weights = (trust[1:] * trust[:-1]) * MEMORY ** np.arange(len(growth) - 1)[::-1]
    earlier, later = growth[:-1], growth[1:]
    repeated = weights @ (earlier * later) + PRIOR_WEIGHT * USUAL_PERSISTENCE
    persistence = float(np.clip(repeated / (weights @ earlier**2 + PRIOR_WEIGHT), 0.2, 1))
    missed = weights @ (later - persistence * earlier) ** 2
    surprise = np.sqrt((missed + 2 * USUAL_SURPRISE**2) / (weights.sum() + 2))
    return Trend(level, float(growth[-1] * trust[-1]), persistence, float(surprise))


def latest_turn(daily: Values) -> float:
    """How much faster the last three days grew than the whole last week, in logs, each against a week earlier."""
    if len(daily) < 14:
        return 0
    days, week = (np.array([daily[-span:].sum(), daily[-7 - span : -7].sum()]) + 1 for span in (3, 7))
    turn = np.log(days[0] / days[1]) - np.log(week[0] / week[1])
    trust = USUAL_SURPRISE**2 / (USUAL_SURPRISE**2 + np.sum(1 / days))
    return float(np.clip(turn, -SHARPEST, SHARPEST) * trust)


def extra_noise(weeks: Values) -> float:
    """How much the log of a week's total varies beyond chance, from how far each is from its neighbours' mean."""
    busy = np.flatnonzero(np.minimum(weeks[:-2], weeks[2:]) >= FEW)
    if len(busy) < 3:
        return 0.1
    bends = np.diff(np.log(weeks + 1), 2)[busy]
    variance = np.median(bends**2) / (6 * 0.455)  # the median of a squared normal is 0.455
    return float(np.sqrt(max(variance - np.median(1 / (weeks[busy + 1] + 1)), LEAST_NOISE**2)))
