"""Files as downloaded from the COVID Tracking Project, JHU and Our World in Data, under our codes for regions."""

import re
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from undercount.data import regions, sources
from undercount.data.publishers import jhu, our_world, tracking_project
from undercount.data.regions import BOROUGHS, Region
from undercount.errors import DataUnavailable, InputError, TooLittleData
from undercount.reading import cells, columns, dates, places, understanding
from undercount.reading.records import Reading, Record, Request
from undercount.reading.tables import Table, quoted
from undercount.reading.vocabulary import key

_MANHATTAN = "US-36061"
_JHU_NAMES = {"cases": "confirmed|cases", "deaths": "death"}


def tracker_of(table: Table) -> Callable[[Table, Request], list[Record]] | None:
    """What reads a tracker's table into regions, or None if the layout is no tracker's."""
    names = set(map(key, table.header))
    if {"date", "positive", "totaltestresults"} <= names and names & {"state", "states"}:
        return _tracking_project
    if {"date", "isocode", "location", "totalcases"} <= names:
        return partial(_our_world, label="location", iso="iso_code")
    if {"date", "code", "country", "totalcases"} <= names and names.isdisjoint(columns.COUNTS):  # its later names
        return partial(_our_world, label="country", iso="code")
    if {"provincestate", "countryregion"} <= names and "date" not in names and any(map(dates.kind_of, table.header)):
        return _jhu
    return None


def _catalogue() -> dict[str, Region]:
    """The catalogue; failing that the US states, with no populations."""
    try:
        return regions.catalogue()
    except DataUnavailable:
        states = regions.us_states()
        return {
            code: Region(code, name, kind, None, (name,), state=name)
            for code, name, kind in zip(states.index, states["name"], states["kind"], strict=True)
        } | {"US": Region("US", "United States", "country", None, ("US", "USA", "United States"))}


def _countries() -> dict[str, Region]:
    return {name: place for place in _catalogue().values() if place.kind == "country" for name in place.aliases}


def _placed(record: Record, place: Region) -> Record:
    """The record under our code. The file's own label stays among the names by which it can be picked."""
    place = replace(place, aliases=(*place.aliases, record.region))
    return replace(record, region=place.code, place=place, population=place.population or record.population)


def _long(table: Table, layout: dict[str, str], request: Request) -> tuple[Table, list[Record]]:
    headers = {"date": "date", "population": "population", **{name: header for header, name in layout.items()}}
    found = columns.overridden(columns.positions(table, headers), columns.positions(table, request.mapping))
    columns.require(table, found)
    reading = Reading(table, found, found, request.style)
    return reading.rows.table, [reading.record(place) for place in reading.offered()]


def _tracking_project(table: Table, request: Request) -> list[Record]:
    table, every = _long(table, {**tracking_project.COLUMNS, "state": "region"}, request)
    units = columns.positions(table, {name: name for name in ("totalTestResults", *tracking_project.UNITS)})
    tests = pd.DataFrame(
        cells.parse_counts(table, list(units.values()), request.style.decimal).values, table.rows, list(units)
    )
    catalogue, placed = _catalogue(), []
    for record in every:
        if "admissions" not in map(columns.signal_of, request.mapping):
            kept = tracking_project.choose_hospital_signal(pd.DataFrame(record.counts), record.region.upper())
            record.counts = {name: record.counts[name] for name in kept}
        if "tests" not in map(columns.signal_of, request.mapping):
            record.remarks += tracking_project.unit_remarks(tests.loc[record.rows])
        place = catalogue.get(f"US-{record.region.upper()}" if record.region else "US")
        placed.append(_placed(record, place) if place else record)
    return placed


def _our_world(table: Table, request: Request, label: str, iso: str) -> list[Record]:
    table, every = _long(table, {**our_world.COLUMNS, "people_vaccinated": "vaccinated", label: "region"}, request)
    about = {
        name: table.texts(n) for name, n in columns.positions(table, {"code": iso, "unit": our_world.UNIT}).items()
    }
    countries, placed = _countries(), []
    for record in every:
        rows = np.searchsorted(table.rows, record.rows)
        code, name = "".join(about["code"][rows[:1]]), record.region
        record.remarks += our_world.unit_remarks(about["unit"][rows] if "unit" in about else ())
        place = countries.get(code) or countries.get(name)
        if place is None and len(code) == 3:  # the rest are sums, such as the world
            place = Region(name, name, "country", None, (code,))
        placed.append(_placed(record, place) if place else record)
    return placed


def _jhu_signal(table: Table, mapping: dict[str, str]) -> str:
    if chosen := [name for name, header in mapping.items() if header == table.file and name in columns.COUNTS]:
        return chosen[0]
    named = [signal for signal, pattern in _JHU_NAMES.items() if re.search(pattern, table.file, re.IGNORECASE)]
    if "recovered" in table.file.lower():
        raise InputError(
            f"{table.file} counts recoveries, which no method uses. Give JHU's confirmed and deaths files."
        )
    if len(named) == 1:
        return named[0]
    if columns.position(table, "Admin2") is not None:  # of the county pair, only the deaths file has populations
        return "cases" if columns.position(table, "Population") is None else "deaths"
    raise InputError(
        f"{table.file} has JHU's layout, but does not say what it counts. Put 'confirmed' or 'deaths' in its name, "
        f"or give --column cases={quoted(table.file)} or --column deaths={quoted(table.file)}."
    )


def _jhu(table: Table, request: Request) -> list[Record]:
    signal, style = _jhu_signal(table, request.mapping), request.style
    days = [column for column, header in enumerate(table.header) if dates.kind_of(header)]
    told = f"{understanding.OPENING}{table.file} as JHU's running totals of {signal}, with a column for each date."
    table = table.aligned(days).noting(told)
    places.check_regions(len(table.rows), table.file)
    headers = np.array(table.header, object)[days]
    # JHU puts the month first, but a spreadsheet may have saved it otherwise.
    order = style.date_order or (
        "mdy" if all(re.fullmatch(r"(1[0-2]|\d)/\d+/\d\d", text) for text in headers) else None
    )
    when = dates.parse_dates(headers, lambda day: f"{table.file}, column {days[day] + 1}", order).sound()
    for column in range(days[0], len(table.header)):
        if column not in days and table.header[column][:1].isdigit():
            raise InputError(f"{table.file}: column {quoted(table.header[column])} is not a date. Mend its name.")
    counts = cells.parse_counts(table, days, style.decimal)
    rows = [
        Record("", table.file, when, np.full(len(days), number), {signal: values}, remarks=list(table.remarks))
        for number, values in zip(table.rows, counts.values, strict=True)
    ]
    for row in np.flatnonzero(counts.bad):
        rows[row].fault = InputError(counts.complaint(int(row)))
    names = {"country": "Country/Region", "province": "Province/State", "county": "Admin2", "fips": "FIPS"}
    labels = pd.DataFrame({name: table.texts(column) for name, column in columns.positions(table, names).items()})
    if (unnamed := labels["country"] == "").any():
        raise InputError(f"{table.at(int(np.argmax(unnamed)))}: the country is missing. Name it, or remove the row.")
    if "county" not in labels or "fips" not in labels:
        return _jhu_countries(rows, labels, signal)
    if (held := columns.position(table, "Population")) is not None:
        for record, people in zip(rows, cells.parse_counts(table, [held], style.decimal).values[:, 0], strict=True):
            record.population = float(people) if people >= 1 else None
    return _jhu_counties(rows, labels, signal)


def _total(parts: list[Record], signal: str) -> Record:
    """A sum over regions, which is missing wherever one of them is."""
    total = np.sum([part.counts[signal] for part in parts], axis=0)
    fault = next((part.fault for part in parts if part.fault), None)
    return replace(parts[0], counts={signal: total}, fault=fault, population=None, remarks=list(parts[0].remarks))


def _jhu_countries(rows: list[Record], labels: pd.DataFrame, signal: str) -> list[Record]:
    country, province = labels["country"], labels["province"]
    if (repeated := labels.duplicated() & (province != "")).any():  # it would be added to its country twice
        row = int(np.argmax(repeated))
        raise InputError(f"{rows[row].file}, row {rows[row].rows[0]} repeats {quoted(province[row])}. Remove one row.")
    known, overseas = _countries(), jhu.territory_remarks(country, province)
    found = []
    for name, group in province.groupby(country, sort=False):
        national = [rows[row] for row in group.index[group == ""]]
        for record in national or [_total([rows[row] for row in group.index], signal)]:
            record.region = name
            if name in overseas:
                record.remarks.append(overseas[name])
            elif not national:
                record.remarks.append(f"{record.file}: {name} is the sum of its {len(group)} rows.")
            found.append(_placed(record, known.get(name) or Region(name, name, "country", None)))
        for row, part in group[group != ""].items():
            label = f"{part}, {name}"
            place = Region(label, label, "own", None, (part,))
            found.append(replace(rows[row], region=label, place=place, on_request=not national))
    return found


def _jhu_counties(rows: list[Record], labels: pd.DataFrame, signal: str) -> list[Record]:
    catalogue = _catalogue()
    states = {place.name: place for place in catalogue.values() if place.kind in ("state", "territory")}
    counts = pd.DataFrame(np.array([record.counts[signal] for record in rows]), columns=rows[0].days).sort_index(axis=1)
    shared = jhu.share_out(counts, labels["province"], labels["county"])
    for row, remark in shared.remarks.items():
        rows[row].counts[signal] = shared.counts.to_numpy()[row, np.argsort(np.argsort(rows[row].days))]
        rows[row].remarks.append(remark)
    found, unplaced = [], []
    for record, state, county, fips in zip(rows, labels["province"], labels["county"], labels["fips"], strict=True):
        record.region = f"{county}, {state}" if county else state
        code = regions.county_code(fips)
        place = catalogue.get(code or "") if county else states.get(state)
        if place is None and county and code and code < "US-80000":  # from there on, codes are JHU's own
            place = Region(code, record.region, "county", None, (code[3:], county), state=state)
        unplaced.append(place is None)
        found.append(_placed(record, place or Region(record.region, record.region, "own", None, (county,))))
    latest = counts.iloc[:, -1][unplaced].drop(shared.spent, errors="ignore")
    names = labels["county"].where(labels["county"] != "", labels["province"])
    remarks = jhu.unplaced_remarks(latest, labels["province"], names, signal)
    for record, state, apart in zip(found, labels["province"], unplaced, strict=True):
        if state in remarks and not apart:
            record.remarks.append(remarks[state])
    return _with_new_york_city(found, catalogue, signal)


def _with_new_york_city(found: list[Record], catalogue: dict[str, Region], signal: str) -> list[Record]:
    """Until 31 August 2020 JHU put the whole city in Manhattan's row, and zeros in the other four."""
    boroughs = {record.region: record for record in found if record.region in BOROUGHS}
    if _MANHATTAN not in boroughs:
        return found
    names = tuple(sources.corrections()["names"]["US-NYC"])
    city = catalogue.get("US-NYC") or Region("US-NYC", names[0], "city", None, names, state="New York")
    manhattan = boroughs[_MANHATTAN]
    counted = [code for code, record in boroughs.items() if (record.counts[signal] > 0).any()]
    so_named = manhattan.place is not None and "New York City, New York" in manhattan.place.aliases
    whole = replace(_total(list(boroughs.values()), signal), region=city.code, place=city, population=city.population)
    if so_named or (counted == [_MANHATTAN] and len(boroughs) > 1):
        whole.remarks.append(f"{whole.file} has all of New York City in the row of New York County.")
        for record in boroughs.values():
            record.fault = TooLittleData(f"{record.file} counts New York City only as a whole. Ask for US-NYC.")
        return [*found, whole]
    return [*found, replace(whole, on_request=True)] if len(boroughs) == len(BOROUGHS) else found
