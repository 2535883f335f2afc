"""A table with one row a date, split into each region's record."""

import re
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from undercount.data.regions import Region, county_code
from undercount.data.repairs import CUMULATIVE, SMALL, Values
from undercount.errors import InputError
from undercount.reading import cells, columns
from undercount.reading.cells import Style
from undercount.reading.tables import Table, Texts, quoted

MAX_REGIONS = 20_000
_TOTAL = re.compile(r"(grand |sub)?(totals?|totale|totaal|sum|summe|gesamt|average|mean)\b", re.IGNORECASE)


@dataclass
class Record:
    """What one file says of one region, in the file's order."""

    region: str  # empty if the file does not say
    file: str
    days: NDArray[np.datetime64]
    rows: NDArray[np.int64]
    counts: dict[str, Values]
    population: float | None = None
    fault: InputError | None = None
    remarks: list[str] = field(default_factory=list)
    # The rest is known only of the public trackers.
    place: Region | None = None
    on_request: bool = False  # it overlaps other regions, so a batch leaves it out


def own_records(table: Table, mapping: dict[str, str], style: Style) -> list[Record]:
    mapped = columns.positions(table, mapping)
    found = columns.recognise(table, mapped)
    columns.require(table, found)
    for signal in CUMULATIVE:
        if {signal, f"new_{signal}"} <= found.keys():  # one is enough, and the fuller one is the better
            filled = {name: sum(map(bool, table.cells[:, found[name]])) for name in (f"new_{signal}", signal)}
            del found[signal if filled[signal] < filled[f"new_{signal}"] / 2 else f"new_{signal}"]
    table = dated_rows(table, found)
    places = columns.place_columns(table, found)
    records = split(table.noting(*columns.passed_over(table, [*found.values(), *places])), found, places, style)
    for name, column in found.items():
        if name in columns.COUNTS:
            _check_signs(records, name, table.header[column])
            if name not in mapped:
                _check_meaning(records, name, table.header[column])
    return records


def dated_rows(table: Table, found: dict[str, int]) -> Table:
    """The table less its notes and totals. A mistyped date is neither, and stays to be complained of."""
    codes, distinct = pd.factorize(table.cells[:, found["date"]])
    dated = np.array([text[:1].isdigit() or cells.looks_like_date(text) for text in distinct], bool)[codes]
    if not dated.any():
        return table
    counts = [column for name, column in found.items() if name not in ("date", "region", "population")]
    last = np.flatnonzero(dated)[-1]
    aside = np.zeros(len(dated), bool)
    for row in np.flatnonzero(~dated):
        line, date = table.cells[row], table.cells[row, found["date"]]
        aside[row] = (
            line[0].startswith("#")
            or any(map(_TOTAL.match, line))
            or not any(map(cells.is_number, line[counts]))
            or (row > last and " " in date and not cells.is_blank(date))  # a sentence, split at its commas
        )
    return table.without(aside, "notes or totals with no date")


def split(table: Table, found: dict[str, int], places: list[int], style: Style) -> list[Record]:
    table = table.aligned([*found.values(), *places])
    codes, labels, respelt = _regions(table, places)
    names = [name for name in (*columns.COUNTS, "population") if name in found]
    dates = cells.parse_dates(table.cells[:, found["date"]], lambda row: table.at(row, found["date"]), style.date_order)
    numbers = cells.parse_counts(table, [found[name] for name in names], style.decimal)
    if dates.bad.all():
        dates.sound()
    records = []
    groups = np.split(np.argsort(codes, kind="stable"), np.cumsum(np.bincount(codes))[:-1])
    for label, rows in zip(labels, groups, strict=True):
        counts = dict(zip(names, numbers.values[rows].T, strict=True))
        people = counts.pop("population", np.empty(0))
        record = Record(label, table.file, dates.values[rows], table.rows[rows], counts, remarks=list(table.remarks))
        if label in respelt:
            record.remarks.append(f"{table.file}: {quoted(respelt[label])} was read as {quoted(label)}.")
        try:
            for parsed in (dates, numbers):
                if parsed.bad[rows].any():
                    raise InputError(parsed.complaint(rows[np.argmax(parsed.bad[rows])]))
            _check_strays(record)
            _set_population(record, people)
        except InputError as error:
            record.fault = error
        records.append(record)
    return records


def check_regions(count: int, file: str) -> None:
    if count > MAX_REGIONS:
        raise InputError(
            f"{file} has {count:,} regions, past the limit of {MAX_REGIONS:,}. "
            "Split it, or name the right column with --column region=NAME."
        )


def _regions(table: Table, places: list[int]) -> tuple[NDArray[np.intp], list[str], dict[str, str]]:
    """Each row's region as a number, the regions' labels, and other spellings of them that were met."""
    if not places:
        return np.zeros(len(table.rows), np.intp), [""], {}
    texts: Texts = table.cells[:, places[0]]
    if len(places) > 1:
        texts = np.array([", ".join(filter(None, parts)) for parts in table.cells[:, places].tolist()], object)
    codes, spellings = pd.factorize(texts)
    check_regions(len(spellings), table.file)
    if "" in spellings:
        raise InputError(
            f"{table.at(int(np.argmax(texts == '')), places[0])}: the region is missing. Name it on every row."
        )
    if "fips" in columns.key(table.header[places[0]]):
        spellings = [(county_code(text) or text).removeprefix("US-") for text in spellings]
    first: dict[str, str] = {}
    labels = [first.setdefault(text.casefold(), text) for text in spellings]
    merged, distinct = pd.factorize(np.array(labels, object))
    return merged[codes], list(distinct), {a: b for a, b in zip(labels, spellings, strict=True) if a != b}


def _check_strays(record: Record) -> None:
    """A lone row that is years from all the others has a mistyped date."""
    days = np.unique(record.days)
    gaps = np.diff(days).astype(int)
    if len(gaps) < 5:
        return
    for end in (0, -1):
        if gaps[end] > max(2 * 365, 20 * np.median(gaps)):
            raise InputError(
                f"{record.file}, row {record.rows[np.argmax(record.days == days[end])]}: {days[end]} is "
                f"{gaps[end]:,} days from every other date. Mend its year, or remove the row."
            )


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


def _check_signs(records: list[Record], name: str, header: str) -> None:
    """A daily count below zero is a revision. A total below zero is a mistake, or a code such as -999."""
    for record in records:
        negative = record.counts[name] < 0
        if negative.any() and not name.startswith("new_") and not record.fault:
            row = int(np.argmax(negative))
            daily = f" If these are daily counts, give --column new_{name}={quoted(header)}." * (name in CUMULATIVE)
            record.fault = InputError(
                f"{record.file}, row {record.rows[row]}, column {quoted(header)}: {record.counts[name][row]:g} is "
                f"below zero. Mend it, or leave the cell empty if it is unknown.{daily}"
            )


def _check_meaning(records: list[Record], name: str, header: str) -> None:
    """Refuse daily counts under the name of a total, and the reverse."""
    sound = [record for record in records if not record.fault]
    moves = np.array([_moves(record, name) for record in sound]).reshape(-1, 4)
    if complaint := _mismatch(name, header, *moves.sum(axis=0)):
        raise InputError(f"{records[0].file}: {complaint}")
    for record, own in zip(sound, moves, strict=True):
        # Alone, a few small numbers prove little, and the other regions speak for the column.
        if own[3] > SMALL and own[0] + own[1] >= 28 and (complaint := _mismatch(name, header, *own)):
            record.fault = InputError(f"{record.file}, region {quoted(record.region)}: {complaint}")


def _moves(record: Record, name: str) -> tuple[int, int, float, float]:
    """How often a column rises, how often it falls, by how much it falls in all, and its highest value."""
    given = ~np.isnan(record.counts[name])
    values = record.counts[name][given][np.unique(record.days[given], return_index=True)[1]]
    highest = float(values.max(initial=0))
    if name in CUMULATIVE and highest > SMALL and len(np.unique(values)) > 3:
        values = values[values != 0]  # many files write 0 for a day with no report
    change = np.diff(values)
    return int((change > 0).sum()), int((change < 0).sum()), -float(change[change < 0].sum()), highest


def _mismatch(name: str, header: str, rises: float, falls: float, fallen: float, highest: float) -> str | None:
    shown, signal = quoted(header), columns.signal_of(name)
    insist = f"If it is right as it is, give --column {name}={shown}."
    if name in CUMULATIVE:
        if falls < 2 or falls < (rises + falls) / 5 or fallen < highest / 10:
            return None
        beds = f" If it counts the patients in hospital, give --column hospitalized={shown}." * (name == "admissions")
        return (
            f"column {shown} should be a running total, but it falls {falls:,.0f} times. "
            f"If it holds daily counts, name it new_{name} or give --column new_{name}={shown}.{beds} {insist}"
        )
    # Occupancy is smooth, and can rise for weeks on end.
    if rises < (45 if name == "hospitalized" else 10) or falls > (rises + falls) / 20:
        return None
    what, total = ("the patients in hospital", "admissions") if name == "hospitalized" else ("daily counts", signal)
    return (
        f"column {shown} should hold {what}, but it keeps rising. "
        f"If it is a running total, name it {total} or give --column {total}={shown}. {insist}"
    )
