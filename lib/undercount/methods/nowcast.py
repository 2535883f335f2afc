"""A signal's smooth daily count up to today, whatever the publisher's rhythm. Every method starts from this."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from undercount.data.rhythm import Reporting
from undercount.data.series import Series
from undercount.solvers import Values, spread, trend
from undercount.solvers.windows import daily
from undercount.words import day

NOUNS = {"admissions": "hospital admissions", "hospitalized": "patients in hospital"}
TELLING_SHARE = 0.01  # a late start matters if this share of all cases came before it


class Nowcast(NamedTuple):
    dates: pd.DatetimeIndex
    rate: Values  # people a day, by day of report; for `hospitalized`, people in hospital
    sd: Values  # the standard deviation of each day's log rate
    known: int  # how many of the days are reported; the rest are a forecast
    stopped: bool
    caveats: list[str]
    first: int = 0  # days before a signal that began late, on which the rate says nothing

    def until(self, days: int) -> "Nowcast":
        """Its first `days` days."""
        return self._replace(
            dates=self.dates[:days], rate=self.rate[:days], sd=self.sd[:days], known=min(self.known, days)
        )

    def sd_of_sum(self, days: int | None = None) -> Values:
        """Like `sd`, for the count over each day's last `days`, or since the start."""
        return spread.of_sum(self.rate, self.sd, days)

    def widen(self, ever: Values, current: Values, new: Values, days: float) -> tuple[Values, Values, Values]:
        """Add this count's noise to a method's bounds. `current` rests on the counts of its last `days`."""
        was_rising = (np.diff(ever) >= 0).all()
        ever = spread.widen(ever, self.sd_of_sum())
        current = spread.widen(current, self.sd_of_sum(max(round(days), 1)))
        if was_rising:  # what was true of yesterday's total bounds today's
            ever[1], ever[2] = np.maximum.accumulate(ever[1]), np.minimum.accumulate(ever[2, ::-1])[::-1]
        within = (current[0] <= ever[0] * (1 + 1e-9)) & (ever[1] >= 0)
        current[1:] = np.where(within, np.minimum(current[1:], ever[1:]), current[1:])
        return ever, current, spread.widen(new, self.sd)


def together(series: Series, *signals: str) -> list[Nowcast]:
    """Several signals, on the days that all of them reach."""
    found = [rates(series, signal) for signal in signals]
    days = min(len(one.dates) for one in found)
    # Signals that fall silent on one day share a cause, and one caveat says it.
    echoes = [index > 0 and one.known == found[0].known for index, one in enumerate(found)]
    return [
        one.until(days)._replace(caveats=[] if echo else one.caveats) for one, echo in zip(found, echoes, strict=True)
    ]


def rates(series: Series, signal: str, ahead: int = 0) -> Nowcast:
    """From the series' first day to `ahead` days after its last, or to the last report if the counts have stopped."""
    reporting, index = series.reporting(signal), series.counts.index
    known = len(index) - reporting.silent
    length = known if reporting.stopped else len(index) + ahead
    values = series.counts[signal].to_numpy()[:known]
    level = signal == "hospitalized"
    first = int(index.searchsorted(reporting.first)) if reporting.late or level else 0
    counted = values[first:] if level else np.maximum(daily(values), 0)[first + bool(first) :]
    first = known - len(counted)
    rate, sd = trend.smooth(counted, length - first)
    rate, sd = np.r_[np.zeros(first), rate], np.r_[np.full(first, trend.WIDEST), sd]
    dates = pd.date_range(index[0], periods=length, name=index.name, unit=index.unit)
    return Nowcast(dates, rate, sd, known, reporting.stopped, _caveats(signal, reporting), first * reporting.late)


def late_start(series: Series, signal: str) -> list[str]:
    """A caveat if a signal began well into the epidemic, and leaves out what came before."""
    reporting = series.reporting(signal)
    if not reporting.late:
        return []
    cases = series.counts["cases"].ffill()
    if (missed := cases[reporting.first]) < TELLING_SHARE * cases.iloc[-1]:
        return []
    return [
        f"Reports of {NOUNS.get(signal, signal)} begin only on {day(reporting.first)}, when {missed:,.0f} cases "
        "had been confirmed. The estimate is unsound before that day, which carries into the share ever infected."
    ]


def _caveats(signal: str, reporting: Reporting) -> list[str]:
    noun, last = NOUNS.get(signal, signal), day(reporting.last)
    if reporting.stopped:
        return [
            f"Reports of {noun} stopped on {last}, {reporting.silent} days before the data ends. "
            "That does not mean that the epidemic ended. An estimate that rests on them ends on that day."
        ]
    if reporting.overdue:
        return [f"No {noun} have been reported since {last}, so the last {reporting.silent} days are a forecast."]
    return []
