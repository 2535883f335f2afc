"""Slips that the repairs would mistake for the epidemic: mended where the file settles them, and otherwise refused."""

from collections.abc import Callable

import numpy as np

from undercount.data.audit import Where
from undercount.data.repairs import ABSURD, CUMULATIVE, SMALL, Values
from undercount.errors import InputError
from undercount.reading import cells
from undercount.reading.columns import COUNTS, Found, signal_of
from undercount.reading.dates import Days
from undercount.reading.forms import Shape
from undercount.reading.rows import Counts, Rows
from undercount.reading.tables import Table, numbered

Say = Callable[[np.datetime64, str], None]  # makes a remark on a date's row

_NINES = [10.0**digits - 1 for digits in range(3, 10)]
_SURE_CODES = [-nines * digit / 9 for nines in _NINES for digit in (7, 8, 9)]


def without_undated(table: Table, found: Found, decimal: str | None) -> Table:
    """A few rows with no date are left out, if little is lost. Otherwise they stay, to be complained of."""
    codes, texts = table.coded(found["date"])
    undated = np.array([cells.is_blank(text) for text in texts], bool)[codes]
    if undated.all() or not undated.any():
        return table
    names = [name for name in found if name in COUNTS]
    values = np.abs(np.nan_to_num(cells.parse_counts(table, [found[name] for name in names], decimal).values))
    lost = values[undated].sum(axis=0)
    slight = lost <= np.maximum(0.01 * values.sum(axis=0), 1)
    totals = [not name.startswith("new_") and undated.mean() <= 0.02 for name in names]
    harmless = slight | (totals & (values[undated].max(axis=0) < values[~undated].max(axis=0)))
    held = ", ".join(f"{amount:,.0f} {signal_of(name)}" for name, amount in zip(names, lost, strict=True))
    return table.without(undated & harmless.all(), f"what has no date, with {held}")


def without_codes(rows: Rows) -> Rows:
    """Numbers that stand for 'missing'. A daily -1 is a revision, unless it recurs amid large counts."""
    for name, values in rows.counts.items():
        suspect = (values < 0) | np.isin(values, _NINES)
        if not (suspect.any() and len(sound := np.flatnonzero(~suspect & (values > 0)))):
            continue
        odd, after = values[suspect], np.searchsorted(sound, np.flatnonzero(suspect))
        around = np.maximum(values[sound[np.maximum(after - 1, 0)]], values[sound[np.minimum(after, len(sound) - 1)]])
        # Among many revisions, one may come to -999 by chance.
        deliberate = not name.startswith("new_") or 2 * np.isin(odd, _SURE_CODES).sum() > np.sum(odd < -99)
        codes = (np.isin(odd, _SURE_CODES) & (deliberate | (odd < -9999))) | (odd > 20 * np.maximum(around, 10))
        codes |= np.isin(odd, odd[codes]) & name.startswith("new_")
        short = np.isin(odd, (-1, -2, -9, -99))
        recurs = short.sum() > 1 and len(set(odd[(odd < 0) & ~codes])) == 1 and np.median(around[short]) >= 5
        suspect[suspect] = codes | (short & (recurs or not name.startswith("new_")))
        if suspect.any():
            shown = " and ".join(f"{code:.0f}" for code in np.unique(values[suspect])[:3])
            where = numbered(np.sort(rows.table.rows[rows.index[suspect]]))
            remark = f"{rows.table.file}: {shown} in {rows.shown(name)} was read as missing ({where})."
            rows = rows.noting(remark, counts=rows.counts | {name: np.where(suspect, np.nan, values)})
    return rows


def with_suppressed(rows: Rows) -> Rows:
    """A suppressed daily count is small. A suppressed total is merely missing, as the next one makes up for it."""
    for name in (name for name in rows.counts if name in rows.small):
        values, guesses, how = rows.counts[name], rows.small[name][rows.index], "missing"
        if not (hidden := ~np.isnan(guesses)).any():
            continue
        least = values[values > 0].min(initial=np.inf)  # what is hidden lies below all that is shown
        guesses = np.where(np.isinf(guesses), least / 2 if 1 < least <= 20 else np.nan, guesses)
        if name.startswith("new_") and (added := np.nansum(guesses)):
            if added <= np.nansum(values):
                values, how = np.where(hidden, guesses, values), f"the middle of their range, {added:,.0f} in all"
            elif name == next(iter(rows.counts)):
                raise InputError(f"{rows.table.file}: most of {rows.shown(name)} is suppressed. Use a larger area.")
            else:
                values, how = values * np.nan, "most of the count, so the column was left out"
        remark = f"{rows.table.file}: {hidden.sum():,} suppressed cells in {rows.shown(name)} were read as {how}."
        rows = rows.noting(remark, counts=rows.counts | {name: values})
    return rows


def with_dates_mended(rows: Rows) -> Rows:
    """In rows that are otherwise in order, a date far from its neighbours is a typo; unless most dates have no row."""
    far = (np.abs(np.diff(rows.days.view(np.int64))) > 25) & (np.diff(rows.strand) == 0)
    if not far.any() or rows.table.events or 2 * len(far) < len(np.unique(rows.strand)) * len(np.unique(rows.days)):
        return rows
    days = rows.days.copy()
    for strand in np.unique(rows.strand[1:][far]):
        span = slice(*np.searchsorted(rows.strand, [strand, strand + 1]))
        days[span] = _mended(rows.days[span])
    if not len(changed := np.flatnonzero(days != rows.days)):
        return rows
    where, row = numbered(np.sort(rows.table.rows[rows.index[changed]])), changed[0]
    remark = f"{rows.table.file}: dates were mended to fit their neighbours ({where})"
    return rows.noting(f"{remark}; {rows.days[row]} was read as {days[row]}.", days=days)


def _mended(days: Days) -> Days:
    if len(days) < 8:
        return days
    gaps = np.diff(days).astype(int)
    step = np.sort(gaps)[len(gaps) // 2]
    if not step or np.mean(np.sign(gaps) == np.sign(step)) < 0.7:
        return days
    years = np.round((gaps - step) / 365.25).astype(int)
    years[np.abs(gaps - step - 365.25 * years) > 3 + abs(step) / 2] = 0
    years = np.r_[0, np.cumsum(years)]
    years -= int(np.median(years))
    months = days.astype("datetime64[M]")
    mended = (months - 12 * years).astype("datetime64[D]") + (days - months)
    # Any other slip is settled only if the rows on either side leave room for exactly one.
    lone = 1 + np.flatnonzero(
        ((mended[2:] - mended[:-2]).astype(int) == 2 * step) & (np.abs(np.diff(mended)[1:].astype(int)) > 25)
    )
    mended[lone] = mended[lone - 1] + step
    changed = mended != days
    sure = changed.sum() <= max(1, len(days) / 10) and not np.isin(mended[changed], days).any()
    return mended if sure else days


def check_strays(days: Days, where: Where) -> None:
    """A lone date is mistyped if it is years from all the others, or if in another year it would fill their one gap."""
    numbers = days.view(np.int64)
    for end, next_, years in ((0, 1, 2), (-1, -2, 0.75)) if len(days) > 5 else ():
        if (gap := abs(numbers[end] - numbers[next_])) > 60:
            rest = np.delete(numbers, end)
            step, other = np.median(np.diff(rest)), numbers[end] + (365 if end == 0 else -365)
            fits = (
                rest[0] < other < rest[-1] and np.diff(rest)[np.searchsorted(rest, other) - 1 :][:2].max() == 2 * step
            )
            if gap > 8 * step and (gap > 365 * years or fits):
                raise InputError(f"{where(days[end])}: {days[end]} is {gap:,} days from any other date. Mend its year.")


def mended(days: Days, counts: Counts, where: Where, revised: bool) -> tuple[Days, Counts, list[str]]:
    """One region's counts, in order of date, less the faults that only the whole run shows."""
    check_strays(days, where)
    remarks: list[str] = []
    flows = {name: values for name, values in counts.items() if signal_of(name) in CUMULATIVE}
    if len(days) < 5 or all(name in CUMULATIVE and _is_smooth(values) for name, values in flows.items()):
        return days, counts, remarks

    def say(day: np.datetime64, text: str) -> None:
        remarks.append(f"{where(day)}: {text}.")

    if (end := len(days) if revised else _before_silence(days, flows)) < len(days):
        say(days[end], f"every count is zero from {days[end]} on, so reporting was taken to have stopped")
    while len(remarks) < 3 and _is_partial({name: values[:end] for name, values in flows.items()}):
        end -= 1
        say(days[end], f"the counts of {days[end]} are far below those before, and were left out as incomplete")
    days, counts = days[:end], {name: values[:end].copy() for name, values in counts.items()}
    for name in flows:
        if len(given := np.flatnonzero(~np.isnan(counts[name]))) >= 5:
            values = counts[name][given]
            if not revised:
                values = _without_falls(name, days[given], values, say) if name in CUMULATIVE else values
                _check_one_series(name, days[given], values, where)
            counts[name][given] = _without_wrong_end(name, days[given], values, say)
    return days, counts, remarks


def _is_smooth(totals: Values) -> bool:
    return bool((totals[1:] >= totals[:-1]).all() and not (totals[1:] > 3 * totals[:-1] + SMALL).any())


def drop_odd_vaccinations(counts: Counts, population: float, file: str) -> list[str]:
    """Take out a column that cannot be of people with a first dose. They are a refinement, so it is no error."""
    for name in counts.keys() & {"vaccinated", "new_vaccinated"} if len(counts) > 1 else ():
        totals = counts[name] if name == "vaccinated" else np.nancumsum(counts[name])
        most = np.nanmax(totals, initial=0)
        likenesses = {
            "a percentage": 0 < most <= 100 and (population > 1000 or np.nanmax(totals % 1) > 0),
            "doses": most > 1.3 * population,  # visitors can take a small place a little past its population
            "daily counts (--column new_vaccinated=NAME)": Shape.of(totals, np.zeros(len(totals), int)).keeps_falling,
        }
        if like := next((what for what, alike in likenesses.items() if alike), None):
            del counts[name]
            return [f"{file}: left out the vaccinations, which reach {most:,.10g} and look like {like}."]
    return []


def _before_silence(days: Days, flows: Counts) -> int:
    """Where rows of zeros begin that run to the end. Daily cases may truly end, but then tests go on, or fade."""
    end = int(np.flatnonzero(np.nan_to_num(list(flows.values())).any(axis=0)).max(initial=0)) + 1
    if any(
        np.nanmax(flows[name][:end], initial=0) > SMALL and flows[name][-1] == 0 for name in flows.keys() & CUMULATIVE
    ):
        return end
    sudden = "new_tests" in flows and np.nansum(flows["new_tests"][:end][-7:]) >= SMALL and flows["new_tests"][-1] == 0
    return end if sudden and (days[-1] - days[end - 1]).astype(int) > 7 else len(days)


def _is_partial(flows: Counts) -> bool:
    """Whether every count that is large enough to judge falls short in the last row."""
    shares = []
    for name, values in flows.items():
        before = values[-15:-1] if name.startswith("new_") else values[-4:-1]
        if len(values) >= 5 and (least := before.min()) >= 20 and values[-1] > 0:
            shares.append(values[-1] / least * (3 if name.startswith("new_") else 1))
    return bool(shares) and max(shares) < (0.98 if len(shares) > 1 else 0.5)


def _without_wrong_end(name: str, days: Days, values: Values, say: Say) -> Values:
    """No later row can undo a digit lost or added in the last few, so they are judged by what came before."""
    totals = values if name in CUMULATIVE else np.cumsum(values)
    steps = np.diff(totals)
    pace, row = steps / np.diff(days).astype(int), len(values) - 3 + int(np.argmax(steps[-3:]))
    leap = steps[row - 1] > 2 * (totals[row - 1] if name in CUMULATIVE else SMALL) and np.sum(steps[:row][-28:] > 0) > 7
    if name in CUMULATIVE and 0 < values[-1] < 0.75 * values[-4:-1].min() - 10:
        row, how = len(values) - 1, "below"
    elif leap and pace[row - 1] > ABSURD / 2 * pace[: row - 1][-28:].max() and values[row:].min() > values[row] / 2:
        how = "above"
    else:
        return values
    say(days[row], f"{values[row]:,.0f} {signal_of(name)} is far {how} what came before, so it was left out")
    return np.r_[values[:row], np.full(len(values) - row, np.nan)]


def _without_falls(name: str, days: Days, totals: Values, say: Say) -> Values:
    """A total that halves is no revision if it restarts with the year, or is back within a week."""
    for row in np.flatnonzero(totals[1:] < totals[:-1] / 2)[::-1] + 1:
        held, after = totals[row - 1], totals[row : row + 8]
        new_year = row > 2 and days[row].astype("datetime64[Y]") > days[row - 1].astype("datetime64[Y]")
        if new_year and len(after) > 2 and after[-1] > 0 and after[1] < held and (np.diff(after) >= 0).all():
            say(days[row], f"the total of {name} restarts with the year; {held:,.0f} was carried forward")
            totals = np.r_[totals[:row], totals[row:] + held]
        elif (back := int(np.argmax(after >= held))) > 1 and held > SMALL and after[0] > 0:
            say(days[row], f"the total of {name} dips for {back} rows, which were filled in from those around them")
            totals = np.r_[totals[:row], np.linspace(held, after[back], back + 2)[1:-1], totals[row + back :]]
    return totals


def _check_one_series(name: str, days: Days, values: Values, where: Where) -> None:
    """Refuse a total that turns into daily counts, or the reverse, or that gains a digit for good."""
    steps, daily = np.diff(values), name not in CUMULATIVE
    fall, rise = int(np.argmin(steps)) + 1, int(np.argmax(steps)) + 1
    peak, climb, after = values[fall - 1], steps[max(fall - 10, 0) : fall - 1], values[fall : fall + 14]
    crash = fall >= 6 and len(after) >= 3 and peak > max(SMALL, 3 * after[0]) and 0 < after[:3].max() < values[fall - 2]
    midway, before = 7 <= rise <= len(values) - 5, values[:rise]
    if crash and (not daily or (climb.min() >= 0 and peak > 2 * max(climb.max(), np.median(after)))):
        row, how = fall, "is a running total, but starts again or turns into daily counts"
    elif not midway or values[rise] < max(SMALL, 3 * before.max()):
        return
    elif (
        daily and steps[rise:].min() >= 0 and values[rise + 4] < 2 * values[rise] and values[rise] > 0.7 * before.sum()
    ):
        row, how = rise, "holds daily counts, but turns into a running total"
    elif daily and np.count_nonzero(values) >= 28 and values[rise] > 5 * ABSURD * np.sort(values)[-2]:
        row, how = rise, f"has {values[rise]:,.0f}, over {5 * ABSURD} times any other count,"
    elif not daily and values[rise:].min() > 9 * before[-1] > 40 * SMALL and np.sum(steps[:rise] > 0) > 14:
        row, how = rise, "grows tenfold in one row, as if it gained a digit,"
    else:
        return
    raise InputError(
        f"{where(days[row])}: the column of {signal_of(name)} {how} on {days[row]}. "
        "Mend it, so that it is one running total, or daily counts throughout."
    )
