"""Whose each row is: the columns that tell a date's rows apart, and the places that they name."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from undercount.data.regions import county_code, plain
from undercount.data.repairs import Values
from undercount.errors import InputError
from undercount.reading import cells, columns, dates, parts
from undercount.reading.tables import Codes, Table, Texts, combined, first_rows, listed, quoted
from undercount.reading.vocabulary import PLACE, is_total, key, name_of

MAX_REGIONS = 20_000
ALL = "all"  # as a region: the sum of a file's places
TotalAmong = Callable[[list[int], list[str]], int | None]  # which of these units, so labelled, is the others' sum


@dataclass
class Place:
    label: str
    units: list[int]  # those that add up to it
    names: dict[str, str] = field(default_factory=dict)  # by column, its own name first
    on_request: bool = False
    remarks: list[str] = field(default_factory=list)


class Places:
    """A unit is the smallest place that a table tells apart. Its rows may be divided further, by age or sex."""

    def __init__(self, table: Table, found: columns.Found, day: Codes) -> None:
        self.table, self.chosen = table, found.get("region")
        spare = {column: name_of(table.header[column]) for column in columns.free(table, found.values())}
        self.fixed = [found["region"]] if "region" in found else _usual_labels(table, list(spare))
        named = [column for column, name in spare.items() if name.is_place and column not in self.fixed]
        self.spelt = {column: self._spelt(column) for column in (*self.fixed, *named)}
        named = [column for column in named if 0 < self._variety(column) <= max(len(day) / 2, 1)]
        self.used = [*self.fixed, *self._needed(named, day)]
        others = [column for column in spare if column not in self.spelt]
        self.parts, slots = splitting(table, self._key(self.used, day), [n for n in others if parts.divides(table, n)])
        self.unnamed = unnamed_labels(table, slots, [n for n in others if n not in self.parts], found["date"])
        self.spelt |= {column: self._spelt(column) for column in self.unnamed}
        self.used += self.unnamed
        if not self.used:  # one place, of which a column that varies says nothing
            self.spelt = {column: self.spelt[column] for column in named if self._variety(column) == 1}
        if self.used != self.fixed:
            self.used.sort(key=lambda column: (-self._variety(column), -column))
        self.unit = pd.factorize(self._key(self.used, np.zeros_like(day)))[0]
        first = first_rows(self.unit)
        check_regions(len(first), table.file)
        self.names = {column: texts[codes[first]] for column, (codes, texts) in self.spelt.items()}
        sole = len(self.names) == len(self.used) == 1 and not (self.parts or table.events)
        if sole and (blank := self.names[self.used[0]] == "").any():
            raise InputError(f"{table.at(first[blank][0], self.used[0])}: the region is missing. Name it on every row.")
        self.levels = [column for column in self.used if not self._is_code(column) or column in self.fixed] or self.used
        kinds = [n for n, name in spare.items() if name.says("level") and not name.besides({"level", *PLACE})]
        self.kinds = [table.texts(column)[first] for column in kinds if not table.events]
        self.within: dict[int, set[int]] = {}  # for a unit that is a total, those that it covers

    def offered(self, sizes: Values, total_among: TotalAmong, wanted: Sequence[str]) -> list[Place]:
        """Each unit, or each value of the column that the user chose; and the sums that were asked for by name."""
        self.total_among, self.labels = total_among, self._labels(sizes)
        every = list(range(len(self.labels)))
        if self.chosen is not None and len(self.used) > 1:
            places = [self._sum(name, self.chosen) for name in dict.fromkeys(self.names[self.chosen]) if name]
        else:
            places = [
                Place(label, [unit], self._names_of(unit)) for unit, label in zip(every, self.labels, strict=True)
            ]
        held = {place.label: place.units for place in places}
        for place in self._asked(wanted, held):
            if held.setdefault(place.label, place.units) is place.units:
                places.append(place)
            elif held[place.label] != place.units and not is_total(place.label):
                choices = " or ".join(
                    f"--column region={quoted(self.table.header[n])}" for n in self._holding(place.label)
                )
                raise InputError(f"{self.table.file} has {quoted(place.label)} at two levels. Give {choices}.")
        return places

    def whole(self, label: str = "") -> Place:
        return self._summed(label, list(range(len(self.labels))), {})

    def are_parts_of_one(self) -> bool:
        """Whether one population can only be that of all the units together."""
        if len(self.labels) < 2 or self.chosen is not None:
            return False
        headers = [self.table.header[column] for column in self.used]
        apart = self.unnamed or (list(map(key, headers)) == ["region"] and not (self.parts or self.table.events))
        return any(map(is_total, self.labels)) or not (apart or any(name_of(h).says("country") for h in headers))

    def _spelt(self, column: int) -> tuple[Codes, Texts]:
        codes, spellings = self.table.coded(column)
        if "fips" in key(self.table.header[column]):
            spellings = np.array([(county_code(text) or text).removeprefix("US-") for text in spellings], object)
        first: dict[str, str] = {}
        labels = np.array([first.setdefault(text.casefold(), text) for text in spellings], object)
        if (respelt := labels != spellings).any():
            self.table = self.table.noting(
                f"{self.table.file}: {listed(spellings[respelt])} was read as {listed(labels[respelt])}."
            )
        merged, distinct = pd.factorize(labels)
        return merged[codes], distinct

    def _variety(self, column: int) -> int:
        return int((self.spelt[column][1] != "").sum())

    def _is_code(self, column: int) -> bool:
        return name_of(self.table.header[column]).says("code") or all(t.isdecimal() for t in self.spelt[column][1] if t)

    def _key(self, used: list[int], start: Codes) -> Codes:
        return combined(start, *(self.spelt[column][0] for column in used))

    def _needed(self, named: list[int], day: Codes) -> list[int]:
        """The fewest of these columns that tell as many rows apart as all do: the finest name, broad ones, codes."""
        needed: list[int] = []
        for codes in (False, True):
            kind = sorted((n for n in named if self._is_code(n) == codes), key=lambda n: -self._variety(n))
            if kind and _repeats(start := self._key([*self.fixed, *needed], day)):
                fewest = _repeats(self._key(kind, start))
                for column in [*sorted(kind[:0:-1], key=lambda n: -self._variety(n)), kind[0]]:
                    if _repeats(self._key([n for n in kind if n != column], start)) == fewest:
                        kind.remove(column)
                needed += kind
        return needed

    def _labels(self, sizes: Values) -> list[str]:
        """A row that leaves its finest names blank is the total of the places under it, or what belongs to none."""
        names = np.array([self.names[column] for column in self.levels], object).reshape(-1, len(sizes)).T
        given = np.array([[bool(text) and not is_total(text) for text in row] for row in names], bool).reshape(
            names.shape
        )
        labels, full = [", ".join(filter(None, row)) for row in names], given.all(axis=1)
        for unit in np.flatnonzero(~full).tolist():
            under = (names[:, given[unit]] == names[unit, given[unit]]).all(axis=1)
            if sizes[unit] >= 0.8 * sizes[under & full].sum():
                self.within[unit] = set(np.flatnonzero(under & (np.arange(len(sizes)) != unit)).tolist())
                labels[unit] = labels[unit] or next(iter(self._names_of(unit).values()), "total")
            elif "" in names[unit]:
                labels[unit] = ", ".join(filter(None, ["unassigned", labels[unit]]))
        shared = pd.Index(labels).duplicated(keep=False)
        for column in set(self.used) - set(self.levels):
            for unit in np.flatnonzero(shared & (self.names[column] != "")).tolist():
                labels[unit] += f", {self.names[column][unit]}"
        return labels

    def _names_of(self, unit: int) -> dict[str, str]:
        order = dict.fromkeys([*self.levels, *sorted(self.names, key=self._is_code)])
        return {self.table.header[column]: self.names[column][unit] for column in order if self.names[column][unit]}

    def _holding(self, name: str) -> list[int]:
        return [column for column, names in self.names.items() if name in names]

    def _asked(self, wanted: Sequence[str], held: dict[str, list[int]]) -> Iterator[Place]:
        asked = set(map(plain, wanted))
        if ALL in asked and ALL not in map(plain, held):
            yield self.whole(ALL)
        finest = max(map(self._variety, self.levels), default=0)
        for column in self.names if asked and self.chosen is None else ():
            if self._variety(column) < finest and column not in self.levels[:1]:
                yield from (
                    self._sum(name, column) for name in set(self.names[column]) if name and plain(name) in asked
                )

    def _sum(self, name: str, column: int) -> Place:
        return self._summed(
            name, np.flatnonzero(self.names[column] == name).tolist(), {self.table.header[column]: name}
        )

    def _summed(self, label: str, members: list[int], names: dict[str, str]) -> Place:
        """The parts, and never a part with its total."""
        covered: set[int] = set()
        for unit in sorted(self.within.keys() & set(members), key=lambda unit: -len(self.within[unit])):
            covered |= self.within[unit] if unit not in covered else set()
        units = [unit for unit in members if unit not in covered]
        # Within a broader place, a total bears that place's name. Any other may be half of it by chance.
        if not names or any(self.names[self.levels[0]][unit] == label for unit in units):
            total = self.total_among(units, [self.labels[unit] for unit in units])
            units = units if total is None else [total]
        for kinds in self.kinds:
            if len(mixed := sorted(set(kinds[units]))) > 1:
                raise InputError(
                    f"{self.table.file} has places of several kinds ({listed(mixed)}), which may overlap, so they "
                    "cannot be summed. Name one region, or keep the rows of one kind."
                )
        shown = listed((self.labels[unit] for unit in units), 4)
        how = f"the sum of {len(units):,} places: {shown}" if len(units) > 1 else f"the rows of {shown}"
        remark = f"Read {quoted(label) if label else 'the whole'} of {self.table.file} as {how}."
        return Place(label, units, names, self.chosen is None and bool(label), [remark] * (len(members) > 1))


def splitting(table: Table, slots: Codes, candidates: list[int], gain: float = 1) -> tuple[list[int], Codes]:
    """The columns that in turn make over `gain` times as many slots, and the slots that they leave."""
    found = []
    for column in candidates:
        finer = combined(slots, table.coded(column)[0])
        if len(slots) - _repeats(finer) > gain * (len(slots) - _repeats(slots)):
            found.append(column)
            slots = finer
    return found, slots


def unnamed_labels(table: Table, slots: Codes, candidates: list[int], date: int) -> list[int]:
    """Columns of any name that tell apart rows which share a slot, with about as many labels as a date has rows."""
    if table.events or not candidates or _repeats(slots) < len(slots) / 5:
        return []
    most, ranks = 2 * np.bincount(table.coded(date)[0]).max(), {}
    for column in candidates:
        name, sample = name_of(table.header[column]), table.sample(column)
        timely = name.says("date", "clock") or any(map(dates.looks_like_date, sample))
        numeric = cells.holds_numbers(table, column)
        if not (timely or (numeric and name.signal)) and 1 < (variety := len(table.coded(column)[1])) <= most:
            ranks[column] = (numeric, not name.says(*PLACE, "code", "filler"), -variety)
    found, finer = splitting(table, slots, sorted(ranks, key=ranks.__getitem__), 1.25)
    return [] if _repeats(finer) and any(ranks[column][0] for column in found) else found  # numbers must do it fully


def check_regions(count: int, file: str) -> None:
    if count > MAX_REGIONS:
        raise InputError(
            f"{file} has {count:,} regions, past the limit of {MAX_REGIONS:,}. "
            "Split it, or name the right column with --column region=NAME."
        )


def _usual_labels(table: Table, spare: list[int]) -> list[int]:
    """The columns that by their names alone label a row's region: Washington County is in thirty states."""
    keys = {key(table.header[column]): column for column in spare}
    for names in (("region",), columns.PLACES, columns.CODES):
        held = {keys[name]: set(table.coded(keys[name])[1]) - {""} for name in names if name in keys}
        given, varied = ([column for column in held if len(held[column]) > least] for least in (0, 1))
        if given:
            return (varied or given)[: 1 if names is columns.CODES or not varied else None]
    return []


def _repeats(slots: Codes) -> int:
    return len(slots) - int(np.count_nonzero(np.bincount(slots)))
