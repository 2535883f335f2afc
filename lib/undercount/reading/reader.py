"""A user's own files as Series: merged by region and date, each with its population and surveys."""

import math
import os
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from numbers import Real
from pathlib import Path

import numpy as np
import pandas as pd

from undercount.data import audit, background
from undercount.data.regions import Region
from undercount.data.series import LASTING, Series, Survey
from undercount.errors import DataUnavailable, InputError, TooLittleData, suggest
from undercount.reading import columns as headers
from undercount.reading import faults, layouts, own_surveys, understanding
from undercount.reading.cells import Style
from undercount.reading.dates import MAX_YEARS, Days
from undercount.reading.formats import Known, read_table
from undercount.reading.labels import Labels
from undercount.reading.places import ALL, check_regions
from undercount.reading.records import Record, Request, own_records
from undercount.reading.tables import Table, listed, quoted
from undercount.reading.trackers import tracker_of

File = str | os.PathLike[str]


def read(
    file: File | Sequence[File],
    population: float | None = None,
    *,
    region: str | None = None,
    columns: Mapping[str, str] | None = None,
    surveys: File | None = None,
    assay: File | None = None,
    date_order: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    country: str | None = None,
) -> Series:
    """One region from a CSV, .xlsx or JSON file, or from several that are merged by region and date.

    population  the number of people, unless the file or the catalogue gives it
    region      which region, if the file holds several: its label, code or name, or "all" for their sum
    columns     our names for the file's columns, as in {"cases": "Fälle"}
    surveys     a file of antibody surveys; `assay` is a file of their test's sensitivity by day
    date_order  "dmy" or "mdy", and `decimal` "." or ",", where the file itself does not settle them
    encoding    the code page of a file that is not Unicode, such as "cp1251"
    country     the country that the place is or lies in, such as "KE": it supplies ages, income and vaccinations
    """
    style, wanted = Style(date_order, decimal, encoding), () if region is None else (region,)
    files = _Files(file, Request(headers.checked(columns), style, wanted, population, _country(country)))
    keys = files.chosen()
    if len(keys) > 1:
        raise InputError(
            f"{files.names} holds {len(keys):,} regions: {files.labels.show(keys)}. "
            f"Choose one with region=, sum them with region={ALL!r}, or read them all with read_all."
        )
    [result] = files.series(keys, population, surveys, assay).values()
    if isinstance(result, InputError):
        raise result
    return result


def read_all(
    file: File | Sequence[File],
    population: float | None = None,
    *,
    regions: Iterable[str] = (),
    columns: Mapping[str, str] | None = None,
    surveys: File | None = None,
    assay: File | None = None,
    date_order: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    country: str | None = None,
) -> dict[str, Series | InputError]:
    """Every region, or those in `regions`, as `read` gives it. A region with a fault has the error for its value."""
    style, wanted = Style(date_order, decimal, encoding), (regions,) if isinstance(regions, str) else tuple(regions)
    files = _Files(file, Request(headers.checked(columns), style, wanted, population, _country(country)))
    return files.series(files.chosen(), population, surveys, assay)


@dataclass(frozen=True)
class _Surveyed:
    surveys: dict[str, list[Survey]]
    remarks: list[str]


class _Files:
    """The files of one call, read and grouped by region."""

    def __init__(self, file: File | Sequence[File], request: Request) -> None:
        self.style, self.country, self.wanted = request.style, request.country, request.regions
        self.checksums: dict[str, str] = {}
        paths = list(file) if isinstance(file, Sequence) and not isinstance(file, str | bytes) else [file]
        if not paths:
            raise InputError("No file was given. Name one with --file.")
        if odd := [text for text in self.wanted if not isinstance(text, str)]:
            raise InputError(f"A region is text, such as '06037', not {odd[0]!r}.")
        tables = [self._open(path, partial(headers.is_known, mapping=request.mapping)) for path in paths]
        self.names = " with ".join(self.checksums)
        plain = [table if tracker_of(table) else layouts.reshaped(table, request.mapping) for table in tables]
        _check_mapping([*plain, *tables], request.mapping, self.names)
        records = [record for table in plain for record in (tracker_of(table) or own_records)(table, request)]
        self.unlabelled = not any(record.region for record in records)
        self.records = _by_region(records)
        check_regions(len(self.records), self.names)
        places = {key: next((r.place for r in group if r.place), None) for key, group in self.records.items()}
        self.labels = Labels(places, {key: group[0].aliases for key, group in self.records.items()}, self.names)

    def _open(self, file: object, known: Known) -> Table:
        if not isinstance(file, str | os.PathLike):
            raise InputError(f"A file is given by its path, such as 'counts.csv', not as {type(file).__name__}.")
        table = read_table(Path(os.path.expanduser(file)), known, self.style.encoding)  # noqa: PTH111 (never raises)
        name, copies = table.file, 1
        while self.checksums.setdefault(name, table.sha256) != table.sha256:  # the same name in another folder
            copies += 1
            name = f"{table.file} ({copies})"
        return table

    def chosen(self) -> list[str]:
        picked = list(dict.fromkeys(key for text in self.wanted for key in self.labels.pick(text)))
        return picked or [key for key, group in self.records.items() if not all(r.on_request for r in group)]

    def series(
        self, keys: list[str], population: float | None, surveys: File | None, assay: File | None
    ) -> dict[str, Series | InputError]:
        self._check_population(keys, population)
        surveyed = self._surveys(keys, surveys, assay)
        results: dict[str, Series | InputError] = {}
        for key in keys:
            try:
                results[key] = self._one(key, population, surveyed)
            except InputError as error:
                if len(self.records) == 1:
                    raise
                results[key] = error.with_traceback(None)
        return results

    def _one(self, key: str, population: float | None, surveyed: _Surveyed) -> Series:
        records, place = self.records[key], self.labels.places[key]
        for record in records:
            if record.fault:
                raise record.fault
        name = place.name if place else key
        known = next((record.known for record in records if record.known), None)
        people, about_people = _population(records, population, name, known)
        where = partial(_where, records, name if len(self.records) > 1 else "")
        days, counts, about_rows = _merge(records, name)
        # The trackers' oddities are real revisions, and are left to the repairs, as in the pinned sources.
        days, counts, about_faults = faults.mended(days, counts, where, revised=place is not None)
        about_faults += faults.drop_odd_vaccinations(counts, people, self.names)
        told = [text for record in records for text in record.remarks]
        told += [f"{understanding.OPENING}{quoted(name)} as the place {known.name} ({known.code})."] if known else []
        remarks = [*told, understanding.of_counts(name, days, counts), *about_people, *about_rows, *about_faults]
        remarks.sort(key=lambda text: not text.startswith(understanding.OPENING))
        index, names = _axes(days.tobytes(), *counts)
        reported = pd.DataFrame(np.array(list(counts.values())).T, index.view(), names.view())
        surveys = tuple(sorted(surveyed.surveys.get(key, ()), key=lambda survey: survey.date))
        kind, notes = place.kind if place else "own", tuple(dict.fromkeys([*remarks, *surveyed.remarks]))
        series = Series(key, name, people, reported, kind, surveys, remarks=notes, sources=dict(self.checksums))
        return _described(audit.checked(series, where), place or known, self.country)

    def _check_population(self, keys: list[str], population: object) -> None:
        if population is None:
            every = [record for group in self.records.values() for record in group]
            if not any(record.population or record.fault or record.known for record in every):
                remedy = "Give --population" if len(keys) == 1 else f"Name one region, or {ALL}, and give --population"
                whole = self.country
                hint = f" For all of {whole.name}, it is {whole.population:.0f}." if whole and whole.population else ""
                raise InputError(f"{self.names} gives no population. {remedy}, or add a column named population.{hint}")
        elif isinstance(population, bool) or not (isinstance(population, Real) and 1 <= float(population) <= 1e11):
            raise InputError(f"The population for {self.names} is {population!r}. Give --population in people.")
        elif len(keys) > 1:
            raise InputError(
                f"--population is one number, but {self.names} holds {len(keys):,} regions: {self.labels.show(keys)}. "
                f"Name one of them, or {ALL} for their sum; or give their populations in a column named population."
            )

    def _surveys(self, keys: list[str], surveys: File | None, assay: File | None) -> _Surveyed:
        if surveys is None:
            if assay is not None:
                raise InputError(f"The assay in {assay} has no surveys to apply to. Give them with --surveys.")
            return _Surveyed({}, [])
        curve, about_assay = LASTING, list[str]()
        if assay is not None:
            curve, about_assay = own_surveys.assay_curve(self._open(assay, own_surveys.is_known), self.style)
        table = self._open(surveys, own_surveys.is_known)
        labelled, remarks = own_surveys.surveys_by_region(table, curve, self.style)
        if "" in labelled and len(keys) > 1:
            raise InputError(
                f"{table.file} does not say which of the {len(keys):,} regions of {self.names} was surveyed. "
                "Add a column named region, or name one region."
            )
        if "" in labelled or (self.unlabelled and len(labelled) == len(self.records) == 1):
            return _Surveyed({keys[0]: next(iter(labelled.values()))}, [*remarks, *about_assay])
        placed: dict[str, list[Survey]] = {}
        strangers = [label for label in labelled if not self.labels.matches(label)]
        if len(strangers) == len(labelled):
            raise InputError(
                f"{table.file} has surveys of {listed(strangers)}, but {self.names} holds "
                f"{self.labels.show(list(self.records))}. Name the regions alike in both."
            )
        for label in sorted(labelled.keys() - set(strangers)):
            placed.setdefault(self.labels.pick(label)[0], []).extend(labelled[label])
        if strangers:
            remarks.append(f"{table.file}: left out the surveys of {listed(strangers)}, which {self.names} lacks.")
        return _Surveyed(placed, [*remarks, *about_assay])


def _check_mapping(tables: list[Table], mapping: dict[str, str], names: str) -> None:
    held = list(dict.fromkeys(header for table in tables for header in table.header))
    for name, header in mapping.items():
        if all(header != table.file and headers.position(table, header) is None for table in tables):
            guessed = "".join(f" {text}" for table in tables for text in table.remarks if "--encoding" in text)
            raise InputError(
                f"{names} has no column {quoted(header)}.{suggest(header, held)} "
                f"Give --column {name}= one of {listed(held)}.{guessed}"
            )


def _stem(file: str) -> str:
    return Path(re.sub(r"\.(gz|bz2|xz|zip)$", "", file, flags=re.IGNORECASE)).stem or file


def _by_region(records: list[Record]) -> dict[str, list[Record]]:
    """Files that name no region are about one place, unless their populations or the other files say otherwise."""
    first: dict[str, str] = {}
    for record in records:
        record.region = first.setdefault(record.region.casefold(), record.region)
    named = [region for region in first.values() if region]
    unnamed = [record for record in records if not record.region]
    together = len(named) <= 1 and len({record.population for record in records} - {None}) <= 1
    for record in unnamed:
        record.region = (named[0] if named else _stem(unnamed[0].file)) if together else _stem(record.file)
        if record.region != _stem(record.file):
            record.remarks.append(f"{record.file} names no region, so it was read as more of {quoted(record.region)}.")
    grouped: dict[str, list[Record]] = {}
    for record in records:
        grouped.setdefault(record.region, []).append(record)
    return grouped


def _population(records: list[Record], given: float | None, name: str, known: Region | None) -> tuple[float, list[str]]:
    stated = {record.population: record.file for record in records if record.population}
    if given is not None:
        others = [people for people in stated if not math.isclose(people, given)]
        return float(given), [f"The population given, {float(given):,.0f}, replaces {n:,.0f}." for n in others]
    if not stated and known and known.population:
        remark = f"the population of {known.name}, {known.population:,.0f}, from the pinned sources"
        return known.population, [f"{understanding.OPENING}{remark}; --population replaces it."]
    if not stated:
        raise TooLittleData(
            f"{records[0].file}, row {records[0].rows[0]}: no population is known for {quoted(name)}. "
            "If it is a place where people live, ask for it alone and give --population."
        )
    least, most = min(stated), max(stated)
    if most > 1.25 * least:
        raise InputError(
            f"The population of {quoted(name)} is {least:,.0f} by {stated[least]} but {most:,.0f} by {stated[most]}. "
            "Mend one, or give --population."
        )
    used = next(iter(stated))
    return used, [f"The files differ on the population; {used:,.0f} was used."] * (least < most)


def _merge(records: list[Record], name: str) -> tuple[Days, faults.Counts, list[str]]:
    """One row a date. Rows may repeat or complete each other, but not disagree."""
    days = records[0].days
    tidy = len(records) == 1 and (np.diff(days.view(np.int64)) > 0).all()
    days = days if tidy else np.unique(np.concatenate([record.days for record in records]))
    files = " with ".join(dict.fromkeys(record.file for record in records))
    if (days[-1] - days[0]).astype(int) > MAX_YEARS * 365.25:
        raise InputError(f"{files} runs from {days[0]} to {days[-1]}, past the limit of {MAX_YEARS} years. Keep less.")
    merged = records[0].counts if tidy else {}
    for column in () if tidy else headers.COUNTS:
        if holders := [record for record in records if column in record.counts]:
            values = np.concatenate([record.counts[column] for record in holders])
            slots = np.searchsorted(days, np.concatenate([record.days for record in holders]))
            given = np.flatnonzero(~np.isnan(values))
            merged[column] = np.full(len(days), np.nan)
            merged[column][slots[given]] = values[given]
            clashes = given[merged[column][slots[given]] != values[given]]
            if len(clashes):
                raise _clash(holders, column, days[slots[clashes[0]]], name)
    merged = {column: values for column, values in merged.items() if not np.isnan(values).all()}
    if not merged:
        raise TooLittleData(f"{files} has dates for {quoted(name)}, but every count is empty. Fill them in.")
    remarks = []
    for record in () if tidy else records:
        steps = np.diff(record.days).astype(int)
        if (steps < 0).any():
            remarks.append(f"{record.file}: the rows were sorted by date.")
        if not (steps > 0).all() and (repeats := len(record.days) - len(np.unique(record.days))):
            remarks.append(f"{record.file}: rows that repeat a date and agree were counted once ({repeats:,} in all).")
    for column in merged:
        if f"new_{column}" in merged and len(records) > 1:
            remarks.append(f"{files} gives both {column} and new_{column}; only the running total is used.")
    return days, {column: merged[column] for column in headers.COUNTS if column in merged}, remarks


@lru_cache(maxsize=8)
def _axes(days: bytes, *names: str) -> tuple[pd.Index, pd.Index]:
    """These are most of the cost of a region's frame, and a file's regions tend to share them."""
    return pd.DatetimeIndex(np.frombuffer(days, "datetime64[D]").astype("datetime64[ns]"), name="date"), pd.Index(names)


def _where(records: list[Record], name: str, day: np.datetime64) -> str:
    rows = [f"{r.file}, row {r.rows[np.argmax(r.days == day)]}" for r in records if day in r.days]
    return " and ".join(rows[:2]) + f" ({name})" * bool(name)


def _clash(records: list[Record], column: str, day: np.datetime64, name: str) -> InputError:
    claims = {
        float(record.counts[column][row]): f"{record.file}, row {record.rows[row]}"
        for record in records
        for row in np.flatnonzero((record.days == day) & ~np.isnan(record.counts[column]))
    }
    (one, here), (other, there), *_ = claims.items()
    return InputError(
        f"{here} gives {column} of {one:,.10g} for {quoted(name)} on {day}, but {there} gives {other:,.10g}. "
        "Keep one row a date. If the rows are different places, add a column named region or give --column region=NAME."
    )


def _described(series: Series, place: Region | None, country: Region | None) -> Series:
    """With what is known of its place. That is a refinement, done without if it cannot be had and was not asked for."""
    if place and not (place.state or place.iso3 or place.kind == "nation" or place.code == "US"):
        place = None
    if country:
        return background.described(series, place if place and place.country == country.code else country)
    try:
        return background.described(series, place) if place else series
    except DataUnavailable:
        note = f"The ages, income and vaccinations of {series.name} are not at hand. `undercount fetch` gets them."
        return replace(series, remarks=(*series.remarks, note))


def _country(text: str | None) -> Region | None:
    try:
        return None if text is None else background.country(text)
    except DataUnavailable as error:
        raise DataUnavailable(f"--country takes ages and income from the pinned sources. {error}") from error
