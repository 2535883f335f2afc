"""A signal's smooth daily count up to today, whatever the publisher's rhythm. Every method starts from this."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from undercount.data.rhythm import Reporting
from undercount.data.series import Series
from undercount.solvers import Values, trend
from undercount.solvers.windows import daily

NOUNS = {"admissions": "hospital admissions", "hospitalized": "patients in hospital"}


class Nowcast(NamedTuple):
    dates: pd.DatetimeIndex
    rate: Values  # people a day, by day of report; for `hospitalized`, people in hospital
    sd: Values  # the standard deviation of each day's log rate
    known: int  # how many of the days are reported; the rest are a forecast
    stopped: bool
    caveats: list[str]
    first: int = 0  # days before a signal that began late, on which the rate says nothing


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


def _caveats(signal: str, reporting: Reporting) -> list[str]:
    noun, last = NOUNS.get(signal, signal), f"{reporting.last:%Y-%m-%d}"
    if reporting.stopped:
        return [
            f"Reports of {noun} stopped on {last}, {reporting.silent} days before the data ends. "
            "That does not mean that the epidemic ended: they say nothing about the days since."
        ]
    if reporting.overdue:
        return [f"No {noun} have been reported since {last}, so the last {reporting.silent} days are a forecast."]
    return []
