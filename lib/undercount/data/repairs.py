"""Turn counts as reported into one sound row a day, and say what was changed."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from undercount.data import backlogs, rhythm
from undercount.data.backlogs import ABSURD, BACKLOG_DAYS, SMALL

__all__ = ["CUMULATIVE", "SIGNALS", "SMALL", "Repair", "Values", "column_for", "repair"]

CUMULATIVE = ("cases", "tests", "deaths", "admissions")
SIGNALS = (*CUMULATIVE, "hospitalized", "vaccinated")

Repair = tuple[str, str]  # the signal, and a sentence
Values = NDArray[np.float64]
Days = NDArray[np.int64]  # days since 1970
Say = Callable[[str], None]

LONGEST_LEAD = 180


class _Cases(NamedTuple):
    """How the cases were published, which helps to read the other signals."""

    days: Days
    totals: Values
    silent: rhythm.Mask


def repair(
    reported: pd.DataFrame, literal: bool = False, endemic: pd.Timestamp | None = None
) -> tuple[pd.DataFrame, list[Repair]]:
    """Each signal on every day up to its last report, and what was changed.

    literal  takes every row for a report, so that a total which stands still means no new counts
    endemic  is the date from which the disease is known never to have left the region
    """
    repairs: list[Repair] = []
    every_day = reported.index.to_numpy().astype("datetime64[D]").astype(np.int64)
    mended: dict[str, tuple[int, Values]] = {}
    cases: _Cases | None = None
    for signal in SIGNALS:
        column = column_for(reported, signal)
        if column is None:
            continue

        def say(text: str, signal: str = signal) -> None:
            repairs.append((signal, f"{signal.capitalize()}: {text}"))

        values = reported[column].to_numpy(float)
        days, values = every_day[~np.isnan(values)], values[~np.isnan(values)]
        if signal == "hospitalized":
            mended[signal] = _occupancy(days, values, say)
        elif signal == "vaccinated":
            mended[signal] = _vaccinated(days, values if column == signal else np.cumsum(values), int(every_day[-1]))
        else:
            if column != signal:
                days, values = _accumulate(days, values, say)
            start, totals, stated, fell = _cumulative(days, values, say)
            if not literal:
                silent = _silent_days(start, totals, cases, endemic if signal == "cases" else None)
                # A revision is a report too, but it does not show that counts which had stopped are running again.
                silent[0] = False
                silent[fell[fell - start < np.flatnonzero(~silent)[-1]] - start] = False
                if signal == "cases":
                    cases = _Cases(start + np.arange(len(totals)), totals, silent)
                totals = _spread_reports(start, totals, silent, say)
                reports = np.isin(start + np.arange(len(totals)), stated) & ~silent[: len(totals)]
                totals = _spread_backlogs(start, totals, backlogs.towering_reports(totals, reports), say)
            totals = _spread_backlogs(start, totals, backlogs.absurd_days(totals), say)
            mended[signal] = _lead_in(start, totals, int(every_day[0]), say)
    counts = _align(mended, every_day)
    if "cases" in counts and "tests" in counts:
        excess = counts["cases"].diff() > counts["tests"].diff() + 1e-6
        if excess.any():
            where = _when(counts.index[excess].to_numpy().astype("datetime64[D]").astype(np.int64))
            repairs.append(("tests", f"Tests: more positives than tests {where}; positivity is undefined there."))
    return counts, repairs


def column_for(reported: pd.DataFrame, signal: str) -> str | None:
    return next((name for name in (signal, f"new_{signal}") if name in reported and reported[name].notna().any()), None)


def _accumulate(days: Days, daily: Values, say: Say) -> tuple[Days, Values]:
    """Running totals from daily or periodic counts."""
    gaps = np.diff(days)
    period = int(np.median(gaps)) if len(gaps) else 1
    spans = np.r_[min(gaps[0], period) if len(gaps) else 1, gaps]  # the days that each row may cover
    added = np.zeros_like(daily)
    if period == 1 or np.mean(gaps == period) >= 0.75:  # only a regular rhythm can show that a row is missing
        pace = daily / spans
        for row in np.flatnonzero(gaps >= 2 * period) + 1:
            # After a gap a row either catches up on the lost days or holds its own period alone.
            usual = float(np.median(np.r_[pace[max(row - 3, 0) : row], pace[row + 1 : row + 4]]))
            lost = spans[row] - period
            if daily[row] < usual * (period + lost / 2) and not _slower_rhythm(gaps, int(row) - 1):
                added[row] = lost * max(pace[row - 1] + daily[row] / period, 0) / 2
                pace[row] = daily[row] / period
    if added.any():
        say(
            f"days are missing before the rows {_when(days[added > 0])}; "
            f"each was given the mean of its neighbours, {added.sum():,.0f} in all."
        )
    totals = np.cumsum(daily + added)
    if period > 1:
        say(f"rows are {period} days apart; each was read as the total of the days up to its date.")
        return np.r_[days[0] - spans[0], days], np.r_[0, totals]
    return days, totals


def _slower_rhythm(gaps: Days, index: int) -> bool:
    """Whether a gap is one of three alike in a row, as when daily reports turn weekly."""
    runs = (gaps[first : first + 3] for first in range(max(index - 2, 0), index + 1))
    return any(len(run) == 3 and (run == gaps[index]).all() for run in runs)


def _cumulative(days: Days, totals: Values, say: Say) -> tuple[int, Values, Days, Days]:
    """The first day, a rising total for every day, the days with a sound row, and the days of revisions."""
    # It takes two large totals to discredit a zero: one alone may itself be the absurd value.
    blank = (totals <= 0) & (np.cumsum(totals > SMALL) >= 2)
    if blank.any():
        say(f"the total drops to zero {_when(days[blank])}; read as missing.")
        days, totals = days[~blank], totals[~blank]
    days, totals = _drop_spikes(days, np.maximum(totals, 0), say)
    fell = days[1:][np.diff(totals) < 0]
    totals = _spread_falls(days, totals, say)
    totals = _fill(days, totals, "each period's count was spread evenly over its days", say)
    return int(days[0]), totals, days, fell


def _silent_days(start: int, totals: Values, cases: _Cases | None, endemic: pd.Timestamp | None) -> rhythm.Mask:
    silent = rhythm.unreported(totals, None if endemic is None else (endemic - pd.Timestamp(_iso(start))).days)
    if cases is not None:
        days, still = start + np.arange(len(totals)), np.diff(totals, prepend=-1) == 0
        # Deaths are often too few to show a rhythm, but they come in the same report as the cases.
        silent |= still & np.isin(days, cases.days[cases.silent])
        if rhythm.outlasted(totals, np.interp(days, cases.days, cases.totals, left=0)):
            silent |= still & (totals >= totals[-1])
    return silent


def _spread_reports(start: int, totals: Values, silent: rhythm.Mask, say: Say) -> Values:
    """Totals up to the last report, with each report spread over the silence before it."""
    kept = np.flatnonzero(~silent)
    if len(between := start + np.flatnonzero(silent[: kept[-1]])):
        say(f"nothing new was reported {_when(between)}; each report was spread evenly over the days since the last.")
    if silent[-1]:
        say(f"the total has not moved since {_iso(start + kept[-1])}; the days after that were read as not reported.")
    return np.interp(np.arange(kept[-1] + 1), kept, totals[kept])


def _occupancy(days: Days, beds: Values, say: Say) -> tuple[int, Values]:
    if len(beds) > 2:
        lower, upper = np.minimum(beds[:-2], beds[2:]), np.maximum(beds[:-2], beds[2:])
        absurd = (beds[1:-1] > 3 * upper + SMALL) | (3 * beds[1:-1] + SMALL < lower)
        days, beds = _drop(days, beds, absurd, say)
    return int(days[0]), _fill(days, beds, "occupancy was interpolated", say)


def _vaccinated(days: Days, people: Values, last_row: int) -> tuple[int, Values]:
    """Nobody becomes unvaccinated, so a fall is a revision, and the last figure holds to the end."""
    people = np.maximum.accumulate(people) if people[-1] <= 0 else people
    days, people = (days[people > 0], people[people > 0]) if (people > 0).any() else (days, np.zeros(len(days)))
    revised = np.minimum.accumulate(people[::-1])[::-1]
    return int(days[0]), np.interp(np.arange(days[0], last_row + 1), days, revised)


def _drop_spikes(days: Days, totals: Values, say: Say) -> tuple[Days, Values]:
    if len(totals) < 3:
        return days, totals
    before, here, after = totals[:-2], totals[1:-1], totals[2:]
    stray = np.maximum(here - after, before - here)
    return _drop(days, totals, (before <= after) & (stray > ABSURD / 2 * np.maximum(after - before, 2)), say)


def _drop(days: Days, values: Values, absurd_inside: NDArray[np.bool_], say: Say) -> tuple[Days, Values]:
    absurd = np.r_[False, absurd_inside, False]
    if absurd.any():
        say(f"dropped a value that the next row undoes {_when(days[absurd])} (first: {values[absurd][0]:,.0f}).")
    return days[~absurd], values[~absurd]


def _spread_falls(days: Days, totals: Values, say: Say) -> Values:
    change = np.diff(totals)
    fell = change < 0
    if not fell.any():
        return totals
    worst = int(np.argmin(change))
    say(
        f"the total falls {_when(days[1:][fell])} (most: {change[worst]:,.0f} on {_iso(days[worst + 1])}); "
        "read as a revision, so earlier totals were scaled down and the latest kept."
    )
    shrink = np.divide(totals[1:], totals[:-1], out=np.ones(len(change)), where=fell)
    revised = totals * np.r_[np.cumprod(shrink[::-1])[::-1], 1]
    return np.minimum.accumulate(revised[::-1])[::-1]  # rounding must not leave a fall


def _fill(days: Days, values: Values, how: str, say: Say) -> Values:
    every = np.arange(days[0], days[-1] + 1)
    if len(every) > len(days):
        say(f"no value {_when(np.setdiff1d(every, days))}; {how}.")
    return np.interp(every, days, values)


def _spread_backlogs(start: int, totals: Values, found: list[backlogs.Backlog], say: Say) -> Values:
    if not found:
        return totals
    size, worst = max((totals[last] - totals[first - 1], last) for first, last, _ in found)
    days = start + np.array([last for _, last, _ in found])
    say(
        f"a backlog {_when(days)} (most: +{size:,.0f} on {_iso(start + worst)}); what "
        f"exceeds a usual day was spread over the {BACKLOG_DAYS} days before, in proportion to their counts "
        "until these doubled, then evenly."
    )
    return backlogs.spread(totals, found)


def _lead_in(start: int, totals: Values, first_row: int, say: Say) -> tuple[int, Values]:
    """Give a large opening total a past, so that it is not taken for one day's count."""
    ahead = min(14, len(totals) - 1)
    pace = (totals[ahead] - totals[0]) / max(ahead, 1)
    if totals[0] < SMALL or totals[0] <= 3 * pace:
        return start, totals
    lead = int(min(2 * totals[0] / max(pace, 1e-9), LONGEST_LEAD))
    if start - first_row >= 7:  # a signal that joins late began no earlier than the others
        lead = min(lead, start - first_row)
    say(
        f"the series opens with {totals[0]:,.0f} on {_iso(start)}; "
        f"these were assumed to have built up at a steadily rising pace over the {lead} days before."
    )
    return start - lead, np.r_[totals[0] * (np.arange(lead) / lead) ** 2, totals]


def _align(mended: dict[str, tuple[int, Values]], every_day: Days) -> pd.DataFrame:
    first = min([start for start, _ in mended.values()] + list(every_day[:1]), default=0)
    length = int(every_day[-1]) - first + 1 if len(every_day) else 0
    columns = {}
    for signal, (start, values) in mended.items():
        columns[signal] = np.full(length, np.nan)
        columns[signal][: start - first] = np.nan if signal == "hospitalized" else 0
        columns[signal][start - first : start - first + len(values)] = values
    dates = (first + np.arange(length)).astype("datetime64[D]").astype("datetime64[ns]")
    return pd.DataFrame(columns, index=pd.DatetimeIndex(dates, name="date"))


def _iso(day: int | np.integer) -> str:
    return str(np.datetime64(int(day), "D"))


def _when(days: Days) -> str:
    if len(days) == 1:
        return f"on {_iso(days[0])}"
    return f"on {len(days)} days from {_iso(days[0])} to {_iso(days[-1])}"
