"""Tables of other shapes, brought to the plain one: a date on each row, and a column for each count.

A layout is a function that returns the table one step nearer to that, or None if the table is not of its shape.
"""

from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from undercount.errors import InputError
from undercount.reading import cells, columns, dates, places
from undercount.reading.tables import Column, Table, combined, first_rows, listed, quoted
from undercount.reading.vocabulary import CALENDAR, PLACE, Name, is_total, key, name_of

MOST_METRICS = 300
Layout = Callable[[Table, Mapping[str, str]], Table | None]


def reshaped(table: Table, mapping: Mapping[str, str]) -> Table:
    for layout in LAYOUTS if len(table.rows) else ():
        table = layout(table, mapping) or table
    return table


def dates_across(table: Table, mapping: Mapping[str, str]) -> Table | None:
    days = [column for column, header in enumerate(table.header) if dates.looks_like_date(header)]
    if len(days) < 3:
        return None
    if strays := [table.header[n] for n in range(days[0], days[-1]) if n not in days]:
        raise InputError(f"{table.file}: column {quoted(strays[0])} stands among dates, but is not one. Mend its name.")
    sums = [n for n in range(days[-1], len(table.header)) if is_total(table.header[n])]
    stacked = _stacked(table.aligned(days), days, "date", sums)
    return stacked.noting(f"Read {table.file} turned on its side, since its dates run across the columns.")


def date_in_parts(table: Table, mapping: Mapping[str, str]) -> Table | None:
    """A column of years, with one of weeks, or of months and perhaps days."""
    names = [name_of(header) for header in table.header]
    parts = {
        role: column
        for column, name in reversed(list(enumerate(names)))
        if len(name.roles & CALENDAR) == 1 and not name.signal and all(len(t) <= 10 for t in table.sample(column))
        for role in name.roles & CALENDAR
    }
    if "year" not in parts or not parts.keys() & {"week", "month"}:
        return None
    chosen = columns.date_column(table, columns.positions(table, mapping))
    if chosen is not None and any(map(dates.kind_of, table.sample(chosen))):
        return None
    within = ["month", "date"] if {"month", "date"} <= parts.keys() else ["week" if "week" in parts else "month"]
    used = [parts[role] for role in ("year", *within)]
    texts = zip(*(table.texts(column) for column in used), strict=True)
    joined = np.array([" ".join(part.removesuffix(".0") for part in row).strip() for row in texts], object)
    header = table.header[chosen] if chosen is not None else " and ".join(table.header[column] for column in used)
    return table.aligned(used).exchanging(used, {header: joined})


def metric_and_value(table: Table, mapping: Mapping[str, str]) -> Table | None:
    """One column says what is counted, and another how many."""
    mapped = columns.positions(table, mapping)
    values = _value_columns(table)
    if not values or _has_counts(table, mapped) or (date := columns.date_column(table, mapped)) is None:
        return None

    def signals(column: int) -> int:
        labels = table.coded(column)[1]
        named = [text for text in labels[:MOST_METRICS] if text in mapping.values() or name_of(text).signal]
        return len(named) * (len(labels) <= MOST_METRICS)

    metric = max(columns.free(table, [date, *values]), key=signals, default=None)
    if metric is None or not signals(metric):
        return None
    table = table.aligned([date, metric, *values])
    kinds, labels = table.coded(metric)
    alike = pd.factorize(np.array([key(label) for label in labels], object))[0]  # 'Cases' is 'cases'
    kinds, labels = alike[kinds], labels[first_rows(alike)]
    others = columns.free(table, [date, metric, *values])
    keys = [date, *(n for n in others if name_of(table.header[n]).is_place or name_of(table.header[n]).is_part)]
    slots = combined(*(table.coded(column)[0] for column in keys))
    keys += places.unnamed_labels(table, combined(slots, kinds), [n for n in others if n not in keys], date)
    slots = combined(*(table.coded(column)[0] for column in keys))
    slots = combined(slots, pd.Series(kinds).groupby(combined(slots, kinds)).cumcount().to_numpy())  # repeats stay
    spread: dict[str, Column] = {}
    for value in values:
        texts, header = table.texts(value), table.header[value]
        for kind, label in enumerate(labels):
            name = f"{label} {header}" if len(values) > 1 or name_of(header).form else label
            spread[name] = np.full(slots.max() + 1, "", object)
            spread[name][slots[kinds == kind]] = texts[kinds == kind]
    # What describes one metric, such as its unit, does not describe the whole row.
    rest = [n for n in others if n not in keys and not name_of(table.header[n]).is_population]
    wide = table.taking(first_rows(slots)).exchanging([metric, *values, *rest], spread)
    return wide.noting(f"Read {table.file} with a column for each {quoted(table.header[metric])}.")


def row_a_case(table: Table, mapping: Mapping[str, str]) -> Table | None:
    """A line list. Its dates repeat unevenly, and it has no number above 1 that might be a count."""
    mapped = columns.positions(table, mapping)
    names = [name_of(header) for header in table.header]
    if mapped.keys() & columns.COUNTS or any(name.is_clear and name.signal == "cases" for name in names):
        return None
    ids = [n for n in range(len(names)) if _numbers_rows(table, n)]
    if any(name.is_clear or name.is_value for name in names) and not (ids or any(name.is_part for name in names)):
        return None
    numbers = columns.measures(table, ids)
    if any(set(table.coded(column)[1]) - {"", "0", "1"} or names[column].is_value for column in numbers):
        return None
    if (date := columns.date_column(table, mapped)) is None or len(set(np.bincount(table.coded(date)[0]))) < 3:
        return None
    for column in columns.free(table, [date]):
        if outcomes := [t for t in table.sample(column) if name_of(t).says("uninfected")]:
            raise InputError(
                f"{table.file} has a row for each person, but column {quoted(table.header[column])} says that some "
                f"are {listed(outcomes)}. Keep only the rows of confirmed cases."
            )
    signal = name_of(table.header[date]).gist.signal or _subject(table, mapping).signal
    signal = signal if signal in ("deaths", "admissions") else "cases"
    listing = table.aligned([date]).exchanging([*ids, *numbers], {f"new_{signal}": np.ones(len(table.rows))})
    return replace(listing, events=True).noting(f"Read {table.file} as a list of {signal}, counting one for each row.")


def column_a_place(table: Table, mapping: Mapping[str, str]) -> Table | None:
    mapped = columns.positions(table, mapping)
    if _has_counts(table, mapped) or not _subject(table, mapping).signal:
        return None
    if (date := columns.date_column(table, mapped)) is None:
        return None
    names = {n: name_of(table.header[n]) for n in columns.free(table, [date]) if cells.holds_numbers(table, n)}
    held = [n for n, name in names.items() if not (name.is_population or name.says("rate", *CALENDAR))]
    held = [n for n in held if names[n].besides({"code", "part", "filler", *PLACE})]
    if len(held) < 2 or all(names[column].is_value for column in held):
        return None
    said = name_of(table.title or table.file)
    label = next((word for word in said.words if name_of(word).is_place or name_of(word).is_part), "column")
    return _stacked(table.aligned(held), held, label, []).noting(f"Read {table.file} with a row for each {label}.")


def named_by_title(table: Table, mapping: Mapping[str, str]) -> Table | None:
    """A column of values, of which only the title, the file's name or the user says what they count."""
    subject, values = _subject(table, mapping), _value_columns(table)
    if not subject.signal or not values or _has_counts(table, columns.positions(table, mapping)):
        return None
    header = list(table.header)
    for column in values:
        own = name_of(header[column])
        words = [word for word in subject.words if not (own.form and name_of(word).form)]
        header[column] = " ".join([*words, header[column]] if own.form else words)
    if len(values) == 1 and table.file in mapping.values():
        header[values[0]] = table.file
    source = "as --column says" if table.file in mapping.values() else "by its title or its name"
    return replace(table, header=header).noting(f"Read {table.file} as a table of {subject.signal}, {source}.")


LAYOUTS: list[Layout] = [dates_across, date_in_parts, metric_and_value, row_a_case, column_a_place, named_by_title]


def _has_counts(table: Table, mapped: columns.Found) -> bool:
    named = any(name_of(header).signal and cells.holds_numbers(table, n) for n, header in enumerate(table.header))
    return named or bool(mapped.keys() & columns.COUNTS)


def _numbers_rows(table: Table, column: int) -> bool:
    texts = table.coded(column)[1]
    serial = all(text.isdecimal() and int(text[:20]) <= len(texts) for text in texts)
    return len(texts) == len(table.rows) and (serial or name_of(table.header[column]).says("code"))


def _value_columns(table: Table) -> list[int]:
    return [n for n, header in enumerate(table.header) if name_of(header).is_value and cells.holds_numbers(table, n)]


def _subject(table: Table, mapping: Mapping[str, str]) -> Name:
    """What the whole table counts. A title such as 'Cases and deaths' does not settle it."""
    told = [name for name, header in mapping.items() if header == table.file]
    for text in (*told, table.title, Path(table.file).stem):
        gist = name_of(text).gist
        if signals := {name_of(word).signal for word in gist.words} - {None}:
            return gist if len(signals) == 1 else name_of("")
    return name_of("")


def _stacked(table: Table, held: list[int], label: str, unwanted: list[int]) -> Table:
    """The cells of several columns in one, each beside the name of the column that it came from."""
    numeric = all(table.columns[column].dtype == float for column in held)
    values = np.concatenate([table.columns[column] if numeric else table.texts(column) for column in held])
    rest, count = table.exchanging([*held, *unwanted], {}), len(table.rows)
    names = pd.Categorical([table.header[column] for column in held]).repeat(count)
    return rest.taking(np.tile(np.arange(count), len(held))).exchanging([], {label: names, "value": values})
