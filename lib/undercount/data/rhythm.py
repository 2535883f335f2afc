"""When a publisher reports: which zeros are days without a report, and whether the reports have stopped."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

Values = NDArray[np.float64]
Mask = NDArray[np.bool_]
Days = NDArray[np.int64]

LUMP = 5  # where reports are usually this large, a zero is no accident
RECENT = 5  # reports that show what is usual
LONGEST_PAUSE = 14  # days; a longer silence may be a true lull
FIRST_STOP, LAST_STOP = 10, 28  # days of silence that mean a stop, for a daily and for the slowest publisher
LATE_DAYS = 28
LAG = 14  # days by which deaths and admissions roughly follow cases
OVERDUE_DEATHS = 100  # far more than chance explains, since fatality can fall severalfold
MISSED = 20  # this many events do not fail to happen by chance


class Reporting(NamedTuple):
    """How one signal was published."""

    first: pd.Timestamp  # its first row
    last: pd.Timestamp  # the last day that is reported
    rhythm: str  # in its last four weeks: daily, on weekdays, twice a week, weekly and so on
    pause: int  # the longest wait for a report in that time, in days
    silent: int  # days from `last` to the end of the series
    late: bool  # it began well into the epidemic and leaves out what came before, so its earlier zeros mean nothing

    @property
    def stopped(self) -> bool:
        return self.silent >= min(max(2 * self.pause + 1, FIRST_STOP), LAST_STOP)

    @property
    def overdue(self) -> bool:
        return self.silent > self.pause + 2


def unreported(totals: Values, endemic: int | None = None) -> Mask:
    """The days on which a running total stands still because nothing was published, not because nothing happened.

    Counts that dwindle before they reach zero have faded. Counts that are large up to a silence have not.
    From day `endemic` on, the disease is known never to have left, so no silence is a fade.
    """
    daily = np.diff(totals, prepend=0)
    reports = np.flatnonzero(daily > 0)
    silent = np.zeros(len(totals), bool)
    if not len(reports):
        return silent
    sizes, waits = daily[reports], np.diff(reports, append=len(totals))
    padded = np.r_[np.full(RECENT - 1, min(sizes[0], LUMP - 1)), sizes, np.full(RECENT, sizes[-1])]
    usual = np.sort(np.lib.stride_tricks.sliding_window_view(padded, RECENT))[:, RECENT // 2]
    large_before = usual[: len(sizes)] >= LUMP
    large_after = (usual[RECENT:] >= LUMP) & (np.r_[sizes[1:], 0] >= LUMP)
    whole = large_before | (large_after & (waits <= LONGEST_PAUSE))
    whole[-1] |= sizes[-1] >= MISSED  # no epidemic ends on so large a count
    if endemic is not None:
        whole |= reports >= endemic
        whole[-1] |= len(totals) > endemic + LAST_STOP
    silent[reports[0] :] = np.repeat(whole, waits)
    silent[reports] = False

    # After a lull, or at the outset, a lump is either a new outbreak or a catch-up: what follows it tells which.
    for index in np.flatnonzero(~np.r_[False, whole[:-1]] & (sizes >= MISSED)):
        day = reports[index]
        ahead = min(day + 2 * LONGEST_PAUSE, len(totals) - 1)
        pace = (totals[ahead] - totals[day]) / max(ahead - day, 1)
        longest = waits[index - 1] if index else min(day + 1, waits[0], 7)
        covered = min(sizes[index] / pace if pace > 0 else 7, longest)
        silent[day + 1 - max(round(covered), 1) : day] = True
    return silent


def outlasted(totals: Values, cases: Values) -> bool:
    """Whether a total has stood still while enough cases came in to have moved it, as deaths do that go unreported."""
    last = int(np.argmax(totals >= totals[-1]))
    if len(totals) - 1 - last < LAST_STOP:
        return False
    first = max(last - 180, 0)
    before, since = np.diff(cases[np.clip(np.array([first, last, len(totals) - 1]) - LAG, 0, len(cases) - 1)])
    return bool(since * (totals[last] - totals[first]) > OVERDUE_DEATHS * max(before, totals[last] - totals[first]))


def describe(counts: pd.DataFrame, signal: str, given: pd.Series) -> Reporting:
    """`counts` is the repaired table, and `given` the signal's own rows: running totals, daily counts or a level."""
    values, given = counts[signal].to_numpy(), given.dropna()
    last = int(np.flatnonzero(~np.isnan(values))[-1])
    rows = (given.index.to_numpy() - counts.index.to_numpy()[0]).astype("timedelta64[D]").astype(np.int64)
    changes = given.to_numpy() if given.name != signal else np.diff(given.to_numpy(), prepend=0)
    reports = rows if signal == "hospitalized" else rows[(changes != 0) & (rows <= last)]
    recent = reports[max(np.searchsorted(reports, last - 28, side="right") - 1, 0) :]
    pause = int(np.diff(recent).max(initial=1))
    late = "cases" in counts and _starts_late(values[: last + 1], counts["cases"].to_numpy(), int(rows[0]), signal)
    return Reporting(given.index[0], counts.index[last], name(recent), pause, len(values) - 1 - last, late)


def name(reports: Days) -> str:
    """The rhythm of reports on these days, in words."""
    waits = np.diff(reports)
    if len(waits) < 2 or waits.max() == 1:
        return "daily"
    if np.mean(np.isin(reports[reports <= reports[-1] - 7] + 7, reports).tolist() or [0]) < 0.8:
        return "irregularly"
    each_week = round(7 / waits.mean())
    names = {1: "weekly", 2: "twice a week", 5: "on weekdays", 7: "daily"}
    return names.get(each_week, f"on {each_week} days a week")


def _starts_late(values: Values, cases: Values, first: int, signal: str) -> bool:
    """Whether the cases before a signal's first row should have left far more of it than it opens with."""
    end = min(first + 60, len(values) - 1, int(np.sum(~np.isnan(cases))) - 1)
    if first < LATE_DAYS or end <= first or cases[end] <= cases[first]:
        return False
    if signal == "hospitalized":
        return bool(values[first] >= MISSED and cases[first - LAG] > 0)
    expected = cases[first - LAG] * (values[end] - values[first]) / (cases[end] - cases[first])
    return bool(expected > MISSED + 5 * values[first])
