"""Daily counts or running totals? The name, the shape and the other columns decide together."""

from dataclasses import dataclass, replace

import numpy as np

from undercount.data.repairs import CUMULATIVE, SMALL, Values
from undercount.errors import InputError
from undercount.reading import dates
from undercount.reading.columns import signal_of
from undercount.reading.rows import Rows
from undercount.reading.tables import Codes, first_rows
from undercount.reading.vocabulary import key, name_of


@dataclass(frozen=True)
class Shape:
    rises: int
    falls: int
    fallen: float  # in all, as a share of the highest value
    climbs: bool  # most values are the highest yet, as in a total with faults

    @classmethod
    def of(cls, values: Values, strand: Codes, name: str = "cases") -> "Shape":
        """From values in order of strand and date."""
        given = ~np.isnan(values)
        large = name in CUMULATIVE and np.nanmax(values, initial=0) > SMALL
        if large and len(np.unique(values[given][:: len(values) // 500 + 1])) > 3:
            given &= values != 0  # many files write 0 for a day with no report
        values, strand = values[given], strand[given]
        same = strand[1:] == strand[:-1]
        change = np.diff(values)[same]
        rises, falls = int(np.sum(change > 0)), int(np.sum(change < 0))
        if falls < 2:
            return cls(rises, falls, 0, True)
        starts = np.flatnonzero(np.r_[True, ~same])
        lifted = values + np.r_[0, np.cumsum(~same)] * (np.ptp(values) + 1)  # so that each strand starts afresh
        lead = (lifted[1:] - np.maximum.accumulate(lifted)[:-1])[same & (values[1:] != 0)]
        climbs = np.sum(lead > 0) > max(2 * np.sum(lead < 0), 3 * len(starts))
        return cls(rises, falls, -change[change < 0].sum() / max(np.maximum.reduceat(values, starts).sum(), 1), climbs)

    @property
    def keeps_falling(self) -> bool:
        return self.falls >= max(2, (self.rises + self.falls) / 5) and self.fallen >= 0.1

    @property
    def is_daily(self) -> bool:
        return self.keeps_falling and not self.climbs

    def keeps_rising(self, least: int = 10) -> bool:
        return self.rises >= least and self.falls <= (self.rises + self.falls) / 20


def latest_updates(rows: Rows) -> Rows:
    """Of a day's several updates of a total, the last. Those of a daily count might add up, or replace each other."""
    table, slot = rows.table, rows.slot
    if slot.max() + 1 == len(slot) or any(name.startswith("new_") for name in rows.counts):
        return rows
    for column in (rows.found["date"], *(n for n, header in enumerate(table.header) if name_of(header).says("clock"))):
        codes, texts = table.coded(column)
        time = np.nan_to_num([dates.seconds(text) for text in texts])[codes[rows.index]]
        newest = np.argsort(-time, kind="stable")
        latest = rows[time == time[newest[first_rows(slot[newest])]][slot]].in_order()
        totals = [values for name, values in latest.counts.items() if name in CUMULATIVE]
        if len(latest.days) < len(slot) and not any(Shape.of(values, latest.strand).is_daily for values in totals):
            return latest.noting(f"{table.file} has several updates a day; the latest of each day was kept.")
    return rows


def settled(rows: Rows) -> Rows:
    """Each count under the name that its form deserves."""
    ordered = rows.in_order()
    if (repeats := (ordered.days[1:] == ordered.days[:-1]) & (np.diff(ordered.strand) == 0)).any():
        ordered = ordered[np.r_[True, ~repeats]]
    shapes = {n: Shape.of(values, ordered.strand, n) for n, values in ordered.counts.items() if "vaccinated" not in n}
    unsaid = {name for name in shapes.keys() & set(CUMULATIVE) - rows.stated if not name_of(rows.header(name)).form}
    rising = {name for name in unsaid if shapes[name].keeps_rising(4)}
    # Where strands are many to a unit and seldom last three rows, the rows are single events, and no totals.
    strands, units = (1 + np.count_nonzero(np.diff(codes)) for codes in (rows.strand, rows.unit))
    daily = {name for name in unsaid if shapes[name].is_daily or strands > len(rows.days) / 3 > 10 * units}
    if rising:  # our own names may not be used in both ways at once
        daily = {name for name in daily if key(rows.header(name)) != name}
    called = {name: f"new_{name}" for name in unsaid if name in daily or (daily and name not in rising)}
    for name in (name for name in shapes if name not in called):
        wrong = mismatch(name, rows.shown(name), shapes[name], name in rows.stated)
        if name in rows.stated and name not in CUMULATIVE and name_of(rows.header(name)).form == "daily":
            continue  # the user and the name agree
        if wrong and not (name == "new_tests" and _fewer_than_cases(ordered, called)):
            raise InputError(f"{rows.table.file}: {wrong}")
    by_name = ("counts", "found", "small")
    renamed = {part: {called.get(name, name): v for name, v in getattr(rows, part).items()} for part in by_name}
    return replace(rows, **renamed)  # type: ignore[arg-type]


def check_region(rows: Rows, label: str) -> None:
    """One region may be unlike the rest. Alone, a few small numbers prove little."""
    for name in rows.counts.keys() - rows.stated - {"new_tests", "vaccinated", "new_vaccinated"}:
        if name not in CUMULATIVE or (rows.counts[name][1:] < rows.counts[name][:-1]).any():
            shape = Shape.of(rows.in_order().counts[name], rows.strand, name)
            telling = shape.rises + shape.falls >= 28 and np.nanmax(rows.counts[name]) > SMALL
            if telling and (wrong := mismatch(name, rows.shown(name), shape)):
                raise InputError(f"{rows.table.file}, region {label!r}: {wrong}")


def mismatch(name: str, shown: str, shape: Shape, stated: bool = False) -> str | None:
    """A complaint of daily counts under the name of a total, or the reverse. To overrule the user takes more."""
    insist = f" If it is right as it is, give --column {name}={shown}." * (not (stated or shape.is_daily))
    if name in CUMULATIVE:
        beds = f" If it counts the patients in hospital, give --column hospitalized={shown}." * (name == "admissions")
        wrong, other = shape.is_daily if stated else shape.keeps_falling, f"new_{name}"
        why = f"be a running total, but it falls {shape.falls:,} times. If it holds daily counts"
    elif name == "hospitalized":  # occupancy is smooth, and can rise for weeks on end
        wrong, other, beds = shape.keeps_rising(45) and not stated, "admissions", ""
        why = "hold the patients in hospital, but it keeps rising. If it is a running total"
    else:
        wrong, other, beds = shape.keeps_rising(28 if stated else 10), signal_of(name), ""
        why = "hold daily counts, but it keeps rising. If it is a running total"
    remedy = f"name it {other} or give --column {other}={shown}.{beds}{insist}"
    return f"column {shown} should {why}, {remedy}" if wrong else None


def without_overlap(rows: Rows) -> Rows:
    """Sums or averages of a week on daily rows count each day seven times, so only every seventh row is kept."""
    for name, values in rows.counts.items():
        said, shown = name_of(rows.header(name)), rows.shown(name)
        if not (name.startswith("new_") and said.says("weekly", "week", "average", "rolling", "multiday")):
            continue
        if name in rows.stated and said.says("average"):
            rows = rows.noting(f"Read the averages in {shown} as daily counts, so they lag by half of their window.")
            continue
        if not said.says("weekly", "week"):
            flag = f", or take it for them with --column {name}={shown}" * said.says("average")
            raise InputError(f"{rows.table.file}: {shown} runs over several days, but not 7. Give daily counts{flag}.")
        filled, average = rows[np.nan_to_num(values) != 0].in_order(), said.says("average")
        gaps = np.diff(filled.days).astype(int)[np.diff(filled.strand) == 0]
        if (overlap := len(gaps) and np.median(gaps) < 5) or average:
            apart = (filled.days.max() - rows.days).astype(int) % 7 == 0 if overlap else True
            rows = rows.noting(
                f"Read {shown} as the {'average' if average else 'sum'} of 7 days, and so took one row a week.",
                counts=rows.counts | {name: np.where(apart, values * (7 if average else 1), np.nan)},
            )
    return rows


def _fewer_than_cases(rows: Rows, called: dict[str, str]) -> bool:
    """Whether the tests, were they a total, would often grow by less than the cases do."""
    cases = next((name for name in rows.counts if signal_of(name) == "cases"), None)
    if cases is None:
        return False
    found = rows.counts[cases][1:] if called.get(cases, cases) == "new_cases" else np.diff(rows.counts[cases])
    return bool(np.mean(np.diff(rows.counts["new_tests"]) < found) > 0.25)
