"""A user's own files as Series: merged by region and date, each with its population and surveys."""

import math
import numbers
import os
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from undercount.data import background
from undercount.data.regions import Region
from undercount.data.series import LASTING, Series, Survey
from undercount.errors import DataUnavailable, InputError, TooLittleData, suggest
from undercount.reading import columns as headers
from undercount.reading import own_surveys
from undercount.reading.cells import MAX_YEARS, Style
from undercount.reading.labels import Labels
from undercount.reading.records import Record, check_regions, own_records
from undercount.reading.tables import Known, Table, listed, quoted, read_table
from undercount.reading.trackers import tracker_records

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
    """One region from a CSV or .xlsx file, or from several that are merged by region and date.

    population  the number of people, unless the file or the catalogue gives it
    region      which region, if the file holds several: its label, code or name
    columns     our names for the file's columns, as in {"cases": "Fälle"}
    surveys     a file of antibody surveys; `assay` is a file of their test's sensitivity by day
    date_order  "dmy" or "mdy", and `decimal` "." or ",", where the file itself does not settle them
    encoding    the code page of a file that is not Unicode, such as "cp1251"
    country     the country that the place is or lies in, such as "KE": it supplies ages, income and vaccinations
    """
    files = _Files(file, headers.checked(columns), Style(date_order, decimal, encoding), _country(country))
    keys = files.chosen(() if region is None else [region])
    if len(keys) > 1:
        raise InputError(
            f"{files.names} holds {len(keys):,} regions: {files.labels.show(keys)}. "
            "Choose one with region=, or read them all with read_all."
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
    files = _Files(file, headers.checked(columns), Style(date_order, decimal, encoding), _country(country))
    return files.series(files.chosen([regions] if isinstance(regions, str) else regions), population, surveys, assay)


@dataclass(frozen=True)
class _Surveyed:
    surveys: dict[str, list[Survey]]
    remarks: list[str]


class _Files:
    """The files of one call, read and grouped by region."""

    def __init__(
        self, file: File | Sequence[File], mapping: dict[str, str], style: Style, country: Region | None
    ) -> None:
        self.style, self.country = style, country
        self.checksums: dict[str, str] = {}
        paths = list(file) if isinstance(file, Sequence) and not isinstance(file, str | bytes) else [file]
        if not paths:
            raise InputError("No file was given. Name one with --file.")
        tables = [self._open(path, partial(headers.is_known, mapping=mapping)) for path in paths]
        self.names = " with ".join(self.checksums)
        _check_mapping(tables, mapping, self.names)
        records = [
            record
            for table in tables
            for record in tracker_records(table, mapping, style) or own_records(table, mapping, style)
        ]
        self.unlabelled = not any(record.region for record in records)
        self.records = _by_region(records)
        check_regions(len(self.records), self.names)
        places = {key: next((r.place for r in group if r.place), None) for key, group in self.records.items()}
        self.labels = Labels(places, self.names)

    def _open(self, file: object, known: Known) -> Table:
        if not isinstance(file, str | os.PathLike):
            raise InputError(f"A file is given by its path, such as 'counts.csv', not as {type(file).__name__}.")
        table = read_table(Path(os.path.expanduser(file)), known, self.style.encoding)  # noqa: PTH111 (never raises)
        name, copies = table.file, 1
        while self.checksums.setdefault(name, table.sha256) != table.sha256:  # the same name in another folder
            copies += 1
            name = f"{table.file} ({copies})"
        return table

    def chosen(self, wanted: Iterable[str]) -> list[str]:
        picked = list(dict.fromkeys(key for text in wanted for key in self.labels.pick(text)))
        return picked or [key for key, group in self.records.items() if not all(r.on_request for r in group)]

    def series(
        self, keys: list[str], population: float | None, surveys: File | None, assay: File | None
    ) -> dict[str, Series | InputError]:
        self._check_population(keys, population)
        surveyed = self._surveys(keys, surveys, assay)
        results: dict[str, Series | InputError] = {}
        for key in keys:
            try:
                results[key] = _described(self._one(key, population, surveyed), self.labels.places[key], self.country)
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
        people, about_people = _population(records, population, name)
        reported, about_rows = _merge(records, name)
        remarks = [*(text for record in records for text in record.remarks), *about_rows, *about_people]
        return Series(
            key,
            name,
            people,
            reported,
            place.kind if place else "own",
            tuple(sorted(surveyed.surveys.get(key, ()), key=lambda survey: survey.date)),
            remarks=tuple(dict.fromkeys([*remarks, *surveyed.remarks])),
            sources=dict(self.checksums),
        )

    def _check_population(self, keys: list[str], population: object) -> None:
        if population is None:
            every = [record for group in self.records.values() for record in group]
            if not any(record.population or record.fault for record in every):
                remedy = "Give --population" if len(keys) == 1 else "Name one region and give --population"
                whole = self.country and self.country.population
                hint = (
                    f" If it covers all of {self.country.name}, that is {whole:.0f}." if self.country and whole else ""
                )
                raise InputError(f"{self.names} gives no population. {remedy}, or add a column named population.{hint}")
        elif (
            isinstance(population, bool)
            or not isinstance(population, numbers.Real)
            or not 1 <= float(population) <= 1e11
        ):
            raise InputError(
                f"The population for {self.names} is {population!r}. Give --population a number of people."
            )
        elif len(keys) > 1:
            raise InputError(
                f"--population is one number, but {self.names} holds {len(keys):,} regions: {self.labels.show(keys)}. "
                "Name one of them, or give their populations in a column named population."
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


def _population(records: list[Record], given: float | None, name: str) -> tuple[float, list[str]]:
    stated = {record.population: record.file for record in records if record.population}
    if given is not None:
        others = [people for people in stated if not math.isclose(people, given)]
        return float(given), [f"The population given, {float(given):,.0f}, replaces {n:,.0f}." for n in others]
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


def _merge(records: list[Record], name: str) -> tuple[pd.DataFrame, list[str]]:
    """One row a date. Rows may repeat or complete each other, but not disagree."""
    days = np.unique(np.concatenate([record.days for record in records]))
    files = " with ".join(dict.fromkeys(record.file for record in records))
    if (days[-1] - days[0]).astype(int) > MAX_YEARS * 365.25:
        raise InputError(f"{files} runs from {days[0]} to {days[-1]}, past the limit of {MAX_YEARS} years. Keep less.")
    merged = {}
    for column in headers.COUNTS:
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
    for record in records:
        steps = np.diff(record.days).astype(int)
        if (steps < 0).any():
            remarks.append(f"{record.file}: the rows were sorted by date.")
        if not (steps > 0).all() and (repeats := len(record.days) - len(np.unique(record.days))):
            remarks.append(f"{record.file}: rows that repeat a date and agree were counted once ({repeats:,} in all).")
    for column in merged:
        if f"new_{column}" in merged and len(records) > 1:
            remarks.append(f"{files} gives both {column} and new_{column}; only the running total is used.")
    return pd.DataFrame(merged, pd.DatetimeIndex(days.astype("datetime64[ns]"), name="date")), remarks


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
