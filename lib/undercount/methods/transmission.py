"""The reproduction number of any method's infections, with its interval, and the trend that it shows."""

from collections.abc import Mapping
from types import SimpleNamespace

import numpy as np
import pandas as pd

from undercount.data.series import Series
from undercount.methods import variants
from undercount.solvers import Values, renewal
from undercount.solvers.renewal import WEEK
from undercount.solvers.windows import lagged, moving_mean

GENERATION_DAYS, OMICRON_GENERATION_DAYS = 5.0, 3.0  # Ferretti et al. (2020); Park et al. (2023)
OTHER_SPREAD = 0.5  # for a mean that the user gives: between the 0.38 of COVID-19 and the 0.71 of an SEIR model
GENERATION_MARGIN = 1.25  # the mean generation time may be this many times longer or shorter
DRIFT = 0.03  # standard deviation of a day's change in log R, for the days that the counts do not yet show
UNSTEADY = 0.025  # error of log R from slow changes in the share of infections that the counts catch
FEWEST = 12  # in a week: with fewer, chance alone moves R by over 30% (Cori et al. 2013)
LONGEST_PAUSE = 14  # days between two reports; a count spread over more has no shape of its own
DELAYS = {
    "cases": "case_delay",
    "deaths": "death_delay",
    "admissions": "admission_delay",
    "hospitalized": "admission_delay",
}
RISING, FALLING, UNCLEAR = "rising", "falling", "unclear"


def trend(row: Mapping[str, float]) -> str:
    """Whether infections are rising or falling on a row of the estimate table: only if R's whole interval says so."""
    return RISING if row["rt_low"] > 1 else FALLING if row["rt_high"] < 1 else UNCLEAR


def reproduction_number(
    series: Series, dates: pd.DatetimeIndex, infections: Values, signal: str, p: SimpleNamespace
) -> Values:
    """Rows central, low and high, from people infected a day. `signal` is the count that gave them their shape."""
    sound = infections >= 0
    infections = np.where(sound, infections, 0)
    mix, spread = _generation_times(dates, p), OTHER_SPREAD if p.generation_days else renewal.SPREAD

    def ratio(stretch: float) -> Values:
        weights = [renewal.generation_weights(stretch * days, spread) for days, _ in mix]
        parts = [share * renewal.pressure(infections, own) for own, (_, share) in zip(weights, mix, strict=True)]
        return renewal.reproduction_number(infections, np.sum(parts, axis=0))

    central, shorter, longer = ratio(1), ratio(1 / GENERATION_MARGIN), ratio(GENERATION_MARGIN)
    weeks, noise, unseen = _evidence(series, dates, signal, p)
    gain = sum(share * renewal.noise_gain(renewal.generation_weights(days, spread)) for days, share in mix)
    with np.errstate(divide="ignore", invalid="ignore"):
        margin = np.hypot(1.96 * np.sqrt(gain * noise + UNSTEADY**2 + DRIFT**2 * unseen), np.log(longer / shorter) / 2)

    # Both halves of the ratio need enough behind them, and the pressure needs its whole past.
    generation = round(mix[0][0])
    behind = np.minimum(weeks, WEEK * moving_mean(infections))
    broken = moving_mean(np.where(sound, 0.0, 1.0), 3 + 2 * generation, 3) > 0
    known = (np.minimum(behind, lagged(behind, generation)) >= FEWEST) & ~broken & np.isfinite(margin)
    known[: 3 + 3 * generation] = False
    return np.where(known, central * np.exp(np.outer([0, -1, 1], np.where(known, margin, 0))), np.nan)


def weekly_counts(series: Series, signal: str, p: SimpleNamespace) -> pd.Series:
    """The count in the week that ends on each day, up to the signal's last report."""
    counts = series.counts[signal].dropna()
    if signal == "hospitalized":  # a patient fills a bed for the whole stay
        return counts.rolling(WEEK, min_periods=1).mean() * WEEK / p.stay
    return (counts - counts.shift(WEEK, fill_value=0)).clip(lower=0)


def _generation_times(dates: pd.DatetimeIndex, p: SimpleNamespace) -> list[tuple[float, Values | float]]:
    """Each mean generation time, the longest first, with the share of each day's infections that follow it."""
    if p.generation_days or getattr(p, "calendar", None) == "none":
        return [(p.generation_days or GENERATION_DAYS, 1.0)]
    omicron = variants.omicron(dates)
    return [(GENERATION_DAYS, 1 - omicron), (OMICRON_GENERATION_DAYS, omicron)]


def _evidence(
    series: Series, dates: pd.DatetimeIndex, signal: str, p: SimpleNamespace
) -> tuple[Values, Values, Values]:
    """For each day of infection: the week's count behind it, the variance of its log, and the days of it unseen."""
    weeks = weekly_counts(series, signal, p)
    delay = getattr(p, DELAYS.get(signal, ""), 0)
    # The centred week of infections is counted in the week that ends `delay` + 3 days later.
    wanted = (dates - weeks.index[0]).days.to_numpy() + delay + 3
    at = np.clip(wanted, 0, len(weeks) - 1)
    # Smoothing looks half a week further ahead still.
    unseen = np.maximum(wanted + 3 - (len(weeks) - 1), 0)
    counts = weeks.to_numpy()
    stopped = dates > weeks.index[-1] + pd.Timedelta(days=LONGEST_PAUSE)
    sparse = _pauses(series, signal, weeks.index)[at] > LONGEST_PAUSE
    return np.where(stopped | sparse, 0, counts[at]), renewal.weekly_variance(counts)[at], unseen


def _pauses(series: Series, signal: str, dates: pd.DatetimeIndex) -> Values:
    """For each day, the days between the two reports that it lies between. Endless before the first report."""
    given = series.reported.reindex(columns=[signal, f"new_{signal}"])
    moved = given[signal].ffill().fillna(0).diff().ne(0) | given[f"new_{signal}"].gt(0)
    reports = (given.index[moved] - dates[0]).days.to_numpy()
    following = np.minimum(np.searchsorted(reports, np.arange(len(dates))), len(reports) - 1)
    return np.diff(reports, prepend=-np.inf)[following]
