"""Rows by age, sex or district, added up: the parts, and never a part with its total."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from undercount.data.repairs import Values
from undercount.errors import InputError
from undercount.reading.columns import free
from undercount.reading.dates import Days, looks_like_date
from undercount.reading.rows import Rows
from undercount.reading.tables import Codes, Mask, Table, first_rows, listed, quoted
from undercount.reading.vocabulary import is_total, name_of

NEGLIGIBLE = 0.01  # a sum stays missing on a date that lacks parts with more than this share of it
_BAND = re.compile(r"a?(\d{1,2}) ?(?:(?:[-_\u2013]|to|a) ?a?(\d{1,3})|(\+))( ?[a-z]+)?")


def divides(table: Table, column: int) -> bool:
    name, sample = name_of(table.header[column]), table.sample(column)
    return name.is_part or (not name.signal and sum(bool(_BAND.fullmatch(text)) for text in sample) > len(sample) / 2)


def without_overlaps(rows: Rows, column: int) -> Rows:
    """Where a unit has rows for all ages, or both sexes, only those; elsewhere its narrowest parts."""
    codes, labels = rows.table.coded(column)
    codes, header, wide = codes[rows.index], quoted(rows.table.header[column]), _wide_bands(labels.tolist())
    keep, how = ~np.isin(codes, wide), f"summing over {header}" + f", less {listed(labels[wide])}" * bool(wide)
    if (total := total_among(rows, codes, labels.tolist())) is not None:
        keep = np.where(np.bincount(rows.unit, codes == total)[rows.unit] > 0, codes == total, keep)
        how = f"the rows whose {header} is {quoted(labels[total])}" if (codes[keep] == total).all() else how
    return rows[keep].noting(f"Read {rows.table.file} by {how}.")


def total_among(rows: Rows, codes: Codes, labels: list[str]) -> int | None:
    """The label whose rows are the sum of the others', by its word or, as a code 0 often is, by its numbers."""
    size, day = rows.size, rows.day
    sizes = np.bincount(codes, size, len(labels))
    named = [n for n, label in enumerate(labels) if is_total(label) and sizes[n] >= 0.8 * sizes.max()]
    if named or np.count_nonzero(sizes) < 3:
        return named[0] if named else None
    if (band := _BAND.fullmatch(labels[top := int(np.argmax(sizes))])) and int(band[1]):
        return None
    own, rest = np.bincount(day, size * (codes == top)), np.bincount(day, size * (codes != top))
    excess = (own - rest)[own > 0]
    if np.mean(excess == 0) >= 0.9 or (np.abs(excess).sum() <= 0.1 * own.sum() and labels[top].strip("0") in ("", "T")):
        return top
    # One part may well be half of the whole, but then it is sometimes a little less.
    if np.abs(excess).sum() <= 0.05 * own.sum() and np.mean(excess >= 0) >= 0.95 and excess.max() > len(labels):
        raise InputError(
            f"{rows.table.file}: the rows of {quoted(labels[top])} are nearly the sum of the others. "
            "If they are the total, ask for that region, or label them Total. If not, add up the rows yourself."
        )
    return None


def as_events(rows: Rows) -> Rows:
    """Daily rows of the same people and date that often differ are no repeats, but each count on their own."""
    daily, slot = all(name.startswith("new_") for name in rows.counts), rows.slot
    # But with a second column of dates, they may be the same counts as published on different days.
    others = [rows.table.sample(n) for n in free(rows.table, rows.found.values()) if not divides(rows.table, n)]
    editions = any(len(sample) > 1 and looks_like_date(sample[0]) for sample in others)
    often = daily and not editions and np.mean(rows.size != rows.size[first_rows(slot)[slot]]) > 0.02
    return replace(rows, table=replace(rows.table, events=True)) if often else rows


def calendar_of(rows: Rows) -> Days | None:
    """Every date of a table that has a row only where there is something to count; None for any other table."""
    largest = np.fmax.reduce([np.abs(values) for values in rows.counts.values()])
    omits_zeros = rows.table.events or 10 * np.sum(largest == 0) < np.sum(largest == 1)
    if not (omits_zeros and all(name.startswith("new_") for name in rows.counts)):
        return None
    days = np.unique(rows.days)
    daily = len(days) > 1 and np.median(np.diff(days).astype(int)) < 7
    return np.arange(days[0], days[-1] + 1) if daily else days


def summed(rows: Rows, calendar: Days | None) -> Rows:
    """One row a date. With a `calendar`, an absent row counts nothing; without, it is missing."""
    rows = replace(rows, strand=pd.factorize(rows.strand)[0])
    rows = rows if rows.table.events else _once_each(rows)
    days = np.unique(rows.days) if calendar is None else calendar
    slot = np.searchsorted(days, rows.days)
    weights = np.bincount(rows.strand, rows.size) / np.bincount(rows.strand) + 1e-9
    counts = {}
    for name, values in rows.counts.items():
        given = ~np.isnan(values)
        counts[name] = np.bincount(slot[given], values[given], len(days)).astype(float)
        blank = np.bincount(slot[~given], weights[rows.strand[~given]], len(days)) > NEGLIGIBLE * weights.sum()
        lacking = _lacking(rows.strand[given], slot[given], weights, len(days), name.startswith("new_"))
        # Daily rows that are absent this often were never meant to be there.
        sparse = calendar is not None or (name.startswith("new_") and lacking.mean() > 0.25)
        counts[name][(blank if sparse else lacking) | (not given.any())] = np.nan
    index = np.full(len(days), rows.index[0])
    index[slot] = rows.index
    nothing, people = np.zeros(len(days), np.intp), np.full(len(days), _population(rows))
    whole = replace(rows, index=index, days=days, unit=nothing, strand=nothing, counts=counts, people=people)
    filled = np.asarray(~np.isnan(list(counts.values())).all(axis=0))
    return whole[filled] if filled.any() else whole


def _lacking(strand: Codes, slot: Codes, weights: Values, length: int, daily: bool) -> Mask:
    """The dates on which parts that matter have no value, though they had one before."""
    first, last = np.full(len(weights), length), np.zeros(len(weights), np.intp)
    np.minimum.at(first, strand, slot)
    np.maximum.at(last, strand, slot)
    first[first == length] = 0
    due = np.bincount(first, weights, length + 1)
    if daily:  # a part that fell silent long ago adds nothing; one that did so just now is late
        due -= np.bincount(np.where((last < length - 8) & (last > 0), last + 1, length), weights, length + 1)
    present = np.bincount(slot, weights[strand], length)
    return (np.cumsum(due)[:length] - present > NEGLIGIBLE * weights.sum()) | (present == 0)


def _once_each(rows: Rows) -> Rows:
    table, slots = rows.table, rows.slot
    first = first_rows(slots)
    for name, values in rows.counts.items() if len(first) < len(slots) else ():
        if (differ := np.abs(values - values[first[slots]]) > 0).any():
            row = int(np.argmax(differ))
            raise InputError(
                f"{table.at(rows.index[first[slots[row]]])} and row {table.rows[rows.index[row]]} give different "
                f"{name} for the same people on {rows.days[row]}. Keep one of them."
            )
    return rows[first]


def _population(rows: Rows) -> float:
    """The parts of a unit may each give their own people, or each repeat the unit's."""
    if not (given := rows.people >= 1).any():
        return np.nan
    latest = pd.DataFrame({"unit": rows.unit, "strand": rows.strand, "day": rows.days, "people": rows.people})[given]
    units = latest.sort_values("day").drop_duplicates("strand", keep="last").groupby("unit")["people"]
    uncounted = rows.size[~np.isin(rows.unit, rows.unit[given])].sum() > 0.1 * rows.size.sum()
    return np.nan if uncounted else float(units.sum().where(units.nunique() > 1, units.first()).sum())


def _wide_bands(labels: list[str]) -> list[int]:
    """Bands of age that hold others, as 60+ holds 60-64."""
    matches = {n: match for n, label in enumerate(labels[:500]) if (match := _BAND.fullmatch(label.lower()))}
    bands = {n: set(range(int(match[1]), int(match[2] or 150) + 1)) for n, match in matches.items()}
    bare = {n: band.difference(*(other for other in bands.values() if other < band)) for n, band in bands.items()}
    return [n for n, band in bands.items() if len(bare[n]) <= 1 < len(band)]
