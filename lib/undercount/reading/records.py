"""A table with a date on each row, as each region's record."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import cached_property, partial

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from undercount.data.regions import Region
from undercount.data.repairs import CUMULATIVE, Values
from undercount.errors import InputError
from undercount.reading import cells, columns, dates, faults, forms, gazetteer, parts, understanding
from undercount.reading.cells import Style
from undercount.reading.columns import COUNTS, Found
from undercount.reading.places import Place, Places
from undercount.reading.rows import Rows
from undercount.reading.tables import Codes, Table
from undercount.reading.vocabulary import VOCABULARY

STEPS = (faults.without_codes, faults.with_dates_mended, forms.latest_updates, forms.settled, faults.with_suppressed,
         forms.without_overlap)  # fmt: skip
_FOOTER = re.compile(VOCABULARY["cells"]["footer"], re.IGNORECASE)


@dataclass(frozen=True)
class Request:
    """What the user has said of the files, and wants from them."""

    mapping: dict[str, str]
    style: Style
    regions: tuple[str, ...] = ()
    population: object = None
    country: Region | None = None


@dataclass
class Record:
    """What one file says of one region, in the file's order."""

    region: str  # empty if the file does not say
    file: str
    days: dates.Days
    rows: NDArray[np.int64]
    counts: dict[str, Values]
    population: float | None = None
    fault: InputError | None = None
    remarks: list[str] = field(default_factory=list)
    on_request: bool = False  # it overlaps other regions, so a batch leaves it out
    aliases: tuple[str, ...] = ()
    place: Region | None = None  # in a tracker's file: it gives the region its code
    known: Region | None = None  # in any other: what the label was taken for


def own_records(table: Table, request: Request) -> list[Record]:
    mapped = columns.positions(table, request.mapping)
    reading = Reading(table, columns.recognise(table, mapped), mapped, request.style)
    places = reading.offered(request.regions)
    one_population = request.population is not None and not request.regions and "population" not in reading.rows.found
    if one_population and reading.places.are_parts_of_one() and not gazetteer.are_states(reading.places.labels):
        places = [reading.places.whole()]
    records = [reading.record(place) for place in places]
    keen = request.population is None and not all(record.population for record in records)
    for record, known in zip(records, gazetteer.located([p.names for p in places], request.country, keen), strict=True):
        record.known = known
        record.aliases += (known.code, known.code.removeprefix("US-"), known.name) if known else ()
    return records


def dated_rows(table: Table, found: Found) -> Table:
    """The table less its notes and totals. A mistyped date is neither, and stays to be complained of."""
    codes, distinct = table.coded(found["date"])
    dated = np.array([text[:1].isdigit() or bool(dates.kind_of(text)) for text in distinct], bool)[codes]
    if not dated.any():
        return table
    counts = [column for name, column in found.items() if name not in ("date", "region", "population")]
    last = np.flatnonzero(dated)[-1]
    aside = np.zeros(len(dated), bool)
    for row in np.flatnonzero(~dated).tolist():
        line = [table.cell(row, column) for column in range(len(table.header))]
        date = line[found["date"]]
        aside[row] = (
            line[0].startswith("#")
            or any(map(_FOOTER.match, line))
            or not any(cells.is_number(line[column]) for column in counts)
            or (row > last and " " in date and not cells.is_blank(date))  # a sentence, split at its commas
        )
    return table.without(aside, "notes or totals with no date")


class Reading:
    """A table's rows, parsed and mended, from which each place's record is drawn. A bad cell spoils its own only."""

    def __init__(self, table: Table, found: Found, stated: Iterable[str], style: Style) -> None:
        table = faults.without_undated(dated_rows(table, found).aligned(found.values()), found, style.decimal)
        date = found["date"]
        when = dates.parse_dates(
            table.columns[date], partial(table.at, column=date), style.date_order, table.header[date]
        )
        if when.bad.all():
            when.sound()
        self.places = Places(table, found, pd.factorize(when.values.view(np.int64))[0])
        self.complaints: dict[int, str] = {}
        rows = self._parsed(when, found, frozenset(stated), style)
        for step in STEPS:
            rows = step(rows)
        for column in self.places.parts:
            rows = parts.without_overlaps(rows, column)
        self.rows = parts.as_events(rows) if self.places.parts else rows
        for name in rows.counts.keys() & {*CUMULATIVE, "hospitalized"}:  # a daily count below zero is a revision
            self._complain(rows.index[rows.counts[name] < 0], partial(self._below_zero, name))
        self.starts = np.searchsorted(rows.unit, np.arange(self.places.unit.max() + 2))
        told = understanding.of_columns(rows.table, rows.found, self.places.used, self.places.parts, when.periods)
        self.remarks = [*told, *rows.table.remarks]

    def offered(self, wanted: tuple[str, ...] = ()) -> list[Place]:
        def total_among(units: list[int], labels: list[str]) -> int | None:
            rows = self._of(units)
            total = parts.total_among(rows, np.searchsorted(units, rows.unit), labels)
            return None if total is None else units[total]

        sizes = np.bincount(self.rows.unit, self.rows.size, len(self.starts) - 1).astype(float)
        return self.places.offered(sizes, total_among, wanted)

    def record(self, place: Place) -> Record:
        table, rows = self.rows.table, self._of(place.units)
        record = Record(place.label, table.file, rows.days, table.rows[rows.index], rows.counts)
        record.remarks, record.on_request = [*self.remarks, *place.remarks], place.on_request
        record.aliases = tuple(place.names.values())[:1]
        try:
            if spoilt := self.complaints.keys() & place.units:
                raise InputError(self.complaints[min(spoilt)])
            if table.events or self.places.parts or len(place.units) > 1:
                faults.check_strays(np.unique(rows.days), lambda day: table.at(rows.index[rows.days == day][0]))
                rows = parts.summed(rows, self._calendar)
                record.days, record.rows, record.counts = rows.days, table.rows[rows.index], rows.counts
            elif len(self.starts) > 2:
                forms.check_region(rows, place.label)
            _set_population(record, rows.people)
        except InputError as error:
            record.fault = error
        return record

    @cached_property
    def _calendar(self) -> dates.Days | None:
        return parts.calendar_of(self.rows)

    def _of(self, units: list[int]) -> Rows:
        if len(units) == 1:
            return self.rows[self.starts[units[0]] : self.starts[units[0] + 1]]
        return self.rows[np.isin(self.rows.unit, units)]

    def _parsed(self, when: cells.Parsed, found: Found, stated: frozenset[str], style: Style) -> Rows:
        """The rows that have a date, by unit and strand."""
        table, unit = self.places.table.aligned([*found.values(), *self.places.used]), self.places.unit
        names = [name for name in (*COUNTS, "population") if name in found]
        numbers = cells.parse_counts(table, [found[name] for name in names], style.decimal, suppressed=True)
        for parsed in (numbers, when):
            self._complain(np.flatnonzero(parsed.bad), parsed.complaint)
        counts = dict(zip(names, numbers.values.T, strict=True))
        small = {} if numbers.small is None else dict(zip(names, numbers.small.T, strict=True))
        people, strand = counts.pop("population", np.full(len(unit), np.nan)), unit
        for column in self.places.parts:
            strand = np.unique(strand * len(unit) + table.coded(column)[0], return_inverse=True)[1]
        rows = Rows(table, found, stated, small, np.arange(len(unit)), when.values, unit, strand, counts, people)
        if when.bad.any() or (np.diff(strand) < 0).any():
            order = np.argsort(strand, kind="stable")
            return rows[order[~when.bad[order]]]
        return rows

    def _complain(self, rows: Codes, complaint: Callable[[int], str]) -> None:
        for unit, first in zip(*np.unique(self.places.unit[rows], return_index=True), strict=True):
            self.complaints[int(unit)] = complaint(int(rows[first]))

    def _below_zero(self, name: str, row: int) -> str:
        table, column = self.rows.table, self.rows.found[name]
        daily = f" If these are daily counts, give --column new_{name}={self.rows.shown(name)}." * (name in CUMULATIVE)
        opening = f"{table.at(row, column)}: {table.cell(row, column)} is below zero"
        return f"{opening}. Mend it, or leave the cell empty if it is unknown.{daily}"


def _set_population(record: Record, people: Values) -> None:
    if (people < 0).any():
        row = int(np.argmax(people < 0))
        raise InputError(
            f"{record.file}, row {record.rows[row]}: the population is {people[row]:,.0f}. Give the number of people."
        )
    given = np.flatnonzero(people >= 1)  # trackers write 0 for a row that is no place
    if not len(given):
        return
    least, most = given[np.argmin(people[given])], given[np.argmax(people[given])]
    record.population = float(people[given[np.argmax(record.days[given])]])
    if people[most] > 1.25 * people[least]:
        raise InputError(
            f"{record.file}: the population is {people[least]:,.0f} in row {record.rows[least]} but "
            f"{people[most]:,.0f} in row {record.rows[most]}. Give one population for each region."
        )
    if people[most] > people[least]:
        record.remarks.append(f"{record.file}: the population varies; the latest, {record.population:,.0f}, was used.")
