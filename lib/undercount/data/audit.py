"""Two questions of every series: how much did the repairs change, and is the result possible?

A repair assumes a small fault in a sound series. Applied to a wrong column it gives a smooth curve that is far out.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from undercount.data.repairs import CUMULATIVE, SMALL, Values
from undercount.data.series import Series
from undercount.errors import InputError

# The largest real revision in the pinned sources removes 51% of a total: Union County, Georgia, on 9 November 2020.
# The largest gaps, in the tests of Libya, are 41% of one.
MOST_REMOVED, MOST_INVENTED = 0.6, 0.5  # past these shares of a total, a repair is a misreading
MUCH = 0.2  # and from this share on, it is a caveat
Where = Callable[[np.datetime64], str]  # where a date's counts came from, to open a message
Days = NDArray[np.datetime64]
Caveat = tuple[str, str]  # the day from which it matters, and a note


class Implausible(InputError):
    """Counts that cannot be believed. Its arguments are what was found, and what a file's owner can do about it."""

    def __str__(self) -> str:
        return " ".join(self.args)


def annotated(series: Series) -> Series:
    """`checked` for a pinned source. A user cannot mend one, and may cut it on its worst day, so it is not refused."""
    try:
        return checked(series)
    except Implausible as error:
        caveat = f"{series.reported.index[-1]:%Y-%m-%d}", f"These counts cannot be right. {error.args[0]}"
        return replace(series, gaps=(*series.gaps, caveat))


def checked(series: Series, where: Where | None = None) -> Series:
    """The series, with a caveat if the repairs changed much of it. Raises InputError if it cannot be believed."""
    where = where or (lambda _: series.name)
    every_day, values = series.reported.index.to_numpy("datetime64[D]"), series.reported.to_numpy(float)
    columns = dict(zip(series.reported.columns.tolist(), values.T, strict=True))
    totals, caveats = {}, []
    for signal in CUMULATIVE:
        for name in (signal, f"new_{signal}"):
            if name in columns and signal not in totals and (given := ~np.isnan(columns[name])).any():
                days, counts = (every_day, columns[name]) if given.all() else (every_day[given], columns[name][given])
                totals[signal] = days, counts if name == signal else np.cumsum(counts)
                caveats += _removed(series, signal, *totals[signal], where)
                caveats += _invented(series, signal, *totals[signal], where) if name != signal else []
    _check_possible(series, totals, where)
    return replace(series, gaps=(*series.gaps, *caveats)) if caveats else series


def _removed(series: Series, signal: str, days: Days, totals: Values, where: Where) -> list[Caveat]:
    """A fall is read as a revision, which takes away what had been counted."""
    rises = (totals[1:] >= totals[:-1]).all()
    if rises or (np.maximum.accumulate(totals) - totals).max() < max(SMALL, MUCH * totals[-1]):
        return []  # as nearly always, and then the repairs need not be made to know it
    repaired = series.counts[signal].reindex(days.astype("datetime64[ns]")).ffill().to_numpy()
    # A value that stands for one row only is no count that was lost.
    lasting = np.minimum(totals, np.r_[totals[1:], totals[-1]])
    lasting[-2:] = np.minimum(totals[-2:], 2 * totals[max(len(totals) - 3, 0)]) if len(totals) > 1 else totals
    lost = float(np.nanmax(lasting - repaired, initial=0))
    share = lost / max(lost + repaired[-1], 1)
    if lost < SMALL or share < MUCH:
        return []
    row = int(np.argmin(np.diff(totals))) + 1
    fall = f"the total of {signal} falls from {totals[row - 1]:,.0f} to {totals[row]:,.0f} on {days[row]}"
    if share > MOST_REMOVED:
        raise Implausible(
            f"{where(days[row])}: {fall}. To read its falls as revisions would remove {share:.0%} of the {signal}.",
            "Mend or remove the wrong rows, and check that the column is one running total throughout.",
        )
    return [
        (str(days[row]), f"A large revision: {fall}. The repairs removed {share:.0%} of all that had been counted.")
    ]


def _invented(series: Series, signal: str, days: Days, totals: Values, where: Where) -> list[Caveat]:
    """A missing daily count is filled in from its neighbours, which adds what was never counted."""
    gaps = np.diff(days).astype(int)
    if not len(gaps) or gaps.max() == gaps.min():
        return []
    added = float(series.counts[signal].max() - totals.max())
    share = added / max(added + totals.max(), 1)
    if added < SMALL or share < MUCH:
        return []
    row = int(np.argmax(gaps)) + 1
    gap = f"{signal} are missing on many days, as between {days[row - 1]} and {days[row]}"
    if share > MOST_INVENTED:
        raise Implausible(
            f"{where(days[row])}: {gap}. To fill them in would invent {share:.0%} of the total.",
            "Mend a mistyped date, write 0 for a day with none, or give running totals.",
        )
    return [(str(days[row]), f"Large gaps: {gap}. The repairs supplied {share:.0%} of the total.")]


def _check_possible(series: Series, totals: dict[str, tuple[Days, Values]], where: Where) -> None:
    for signal in ("cases", "deaths", "admissions"):
        if signal in totals and (last := totals[signal][1][-1]) > series.population:
            raise Implausible(
                f"{where(totals[signal][0][-1])}: {last:,.0f} {signal} are more than the population of "
                f"{series.population:,.0f}.",
                "Check that the population is in people, not thousands (--population sets it), and that no running "
                "total was read as daily counts.",
            )
    if "cases" not in totals or not totals["cases"][1].any():
        return
    days, cases = totals["cases"]
    if "deaths" in totals:
        dates, deaths = totals["deaths"]
        shared = deaths[(dates >= days[0]) & (dates <= days[-1])]
        if len(shared) and shared[-1] - shared[0] > 1.5 * cases[-1] + 10:
            raise Implausible(
                f"{where(days[-1])}: {shared[-1]:,.0f} deaths are far more than the {cases[-1]:,.0f} cases.",
                "If the columns are swapped or misnamed, give --column cases=NAME --column deaths=NAME.",
            )
    if "tests" in totals and 0 < totals["tests"][1][-1] < cases[-1]:
        dates, tests = totals["tests"]
        found = np.interp(dates.view(np.int64), days.view(np.int64), cases)
        found, tests = found - found[0], tests - tests[0]
        # Peru's real tests, which leave out the rapid ones, are fewer than its cases, but were not from the start.
        if found[-1] > tests[-1] + SMALL and np.mean(found[found > 0] > tests[found > 0]) > 0.9:
            raise Implausible(
                f"{where(dates[-1])}: there are more cases than tests throughout ({found[-1]:,.0f} against "
                f"{tests[-1]:,.0f}).",
                "If the columns are swapped, give --column cases=NAME --column tests=NAME. "
                "Otherwise check the unit of the tests, or remove them.",
            )
