"""Which of a file's columns is which."""

import re
from collections.abc import Mapping
from functools import lru_cache

from undercount.data.regions import plain
from undercount.data.repairs import CUMULATIVE
from undercount.errors import InputError, suggest
from undercount.reading.tables import Table, listed, quoted

COUNTS = (*CUMULATIVE, *(f"new_{signal}" for signal in CUMULATIVE), "hospitalized")
NAMES = ("date", "region", "population", *COUNTS)

_NOUNS = {
    "cases": "cases case confirmed confirmedcases casesconfirmed positive positives positivecases positivetests "
    "reportedcases casecount covidcases covid19cases",
    "tests": "tests test tested testing testresults testsperformed testsdone peopletested testcount",
    "deaths": "deaths death dead deceased fatalities deathcount confirmeddeaths coviddeaths covid19deaths",
    "admissions": "admissions admitted hospitaladmissions hospadmissions",
}
_TOTAL = ("total{}", "{}total", "cumulative{}", "{}cumulative", "cum{}", "{}cum", "{}todate", "cumulative{}total")
_DAILY = ("new{}", "{}new", "daily{}", "{}daily", "dailynew{}", "newdaily{}", "{}increase", "{}perday", "weekly{}")
_OTHERS = {
    "date": "date dates day datum fecha data reportdate reportingdate reporteddate datereported daterep dateofreport "
    "dateofinterest asof asofdate weekending weekendingdate weekend datetime timestamp time",
    "population": "population pop totalpopulation populationsize inhabitants residents",
    "hospitalized": "hospitalized hospitalised occupancy hospitaloccupancy inhospital inpatients hosppatients "
    "currentlyhospitalized currentlyhospitalised hospitalizedcurrently hospitalcases patientsinhospital",
}
# From the smallest to the largest, then the codes that stand in when no name is given.
PLACES: tuple[str, ...] = (
    "place",
    "location",
    "locationname",
    "area",
    "areaname",
    "regionname",
    "town",
    "city",
    "municipality",
)
PLACES += ("borough", "district", "county", "countyname", "province", "provincestate", "state", "statename")
PLACES += ("jurisdiction", "country", "countryname", "countryregion", "entity")
CODES = ("fips", "countyfips", "fipscode", "areacode", "regioncode", "isocode", "countrycode")
_SIGNAL_LIKE = re.compile(r"case|test|death|admis|hospitali|confirmed|positive")


def _aliases() -> dict[str, str]:
    found = {alias: name for name, aliases in _OTHERS.items() for alias in aliases.split()}
    for signal, nouns in _NOUNS.items():
        found |= dict.fromkeys(nouns.split(), signal)
        # Alone, 'hospitalizations' may be admissions or occupancy; 'new' or 'cumulative' settles it.
        unsure = ["hospitalizations", "hospitalisations", "hospitalized", "hospitalised"] * (signal == "admissions")
        for noun in [*nouns.split(), *unsure]:
            found |= {form.format(noun): signal for form in _TOTAL if noun not in unsure or "cum" in form}
            found |= {form.format(noun): f"new_{signal}" for form in _DAILY if noun not in unsure or "new" in form}
    return found


ALIASES = _aliases()


@lru_cache(maxsize=4096)
def key(header: str) -> str:
    """A column's name without its case, spaces and punctuation."""
    return plain(header.replace("%", " percent ")).replace(" ", "")


def signal_of(name: str) -> str:
    return name.removeprefix("new_")


def checked(mapping: Mapping[str, str] | None) -> dict[str, str]:
    """The user's own choice of columns, from our names to the file's."""
    if not isinstance(mapping, Mapping | None):
        raise InputError(f"columns maps our names to the file's, as in {{'cases': 'Fälle'}}, not {mapping!r}.")
    chosen = {str(name).strip().lower(): str(header).strip() for name, header in (mapping or {}).items()}
    for name, header in chosen.items():
        if name not in NAMES:
            raise InputError(f"--column cannot set {name!r}.{suggest(name, NAMES)} Choose from: {', '.join(NAMES)}.")
        if list(chosen.values()).count(header) > 1 or not header:
            raise InputError(f"--column {name}={header} needs a column of its own. Give each name a different one.")
    return chosen


def is_known(header: str, mapping: Mapping[str, str]) -> bool:
    name = key(header)
    return (
        name in ALIASES
        or name in ("region", *PLACES, *CODES)
        or header in mapping.values()
        or (bool(name) and name in map(key, mapping.values()))
    )


def position(table: Table, header: str) -> int | None:
    """Where the column of this name is: spelt exactly so if there is one, else but for case and punctuation."""
    found = [column for column, text in enumerate(table.header) if text == header]
    found = found or [column for column, text in enumerate(table.header) if key(text) == key(header) != ""]
    if any((table.cells[:, column] != table.cells[:, found[0]]).any() for column in found[1:]):
        raise InputError(f"{table.file} has {len(found)} columns named {quoted(header)}. Rename or remove all but one.")
    return found[0] if found else None


def positions(table: Table, headers: Mapping[str, str]) -> dict[str, int]:
    return {name: column for name, header in headers.items() if (column := position(table, header)) is not None}


def overridden(found: dict[str, int], mapped: dict[str, int]) -> dict[str, int]:
    """The user's word replaces whatever else was found for that signal, or in that column."""
    taken = set(map(signal_of, mapped))
    return {
        n: column for n, column in found.items() if signal_of(n) not in taken and column not in mapped.values()
    } | mapped


def recognise(table: Table, mapped: dict[str, int]) -> dict[str, int]:
    """The column for each of our names, the region's apart."""
    candidates: dict[str, list[int]] = {}
    for column, header in enumerate(table.header):
        if (name := ALIASES.get(key(header))) and name not in mapped and column not in mapped.values():
            candidates.setdefault(name, []).append(column)
    found = {}
    for name, columns in candidates.items():
        if signal_of(name) in map(signal_of, mapped):
            continue
        columns = [column for column in columns if key(table.header[column]) == key(name)] or columns
        if any((table.cells[:, column] != table.cells[:, columns[0]]).any() for column in columns[1:]):
            headers = [table.header[column] for column in columns]
            remedy = f"Choose one, as in --column {name}={quoted(headers[0])}"
            raise InputError(
                f"{table.file}: the columns {listed(headers)} could each be {name}. "
                f"{remedy if len(set(headers)) > 1 else 'Rename or remove all but one'}."
            )
        found[name] = columns[0]
    return found | mapped


def place_columns(table: Table, found: dict[str, int]) -> list[int]:
    """The columns that together name a row's region: Washington County is in thirty states."""
    free = {key(header): column for column, header in enumerate(table.header) if column not in found.values()}
    if "region" in found:
        return [found["region"]]
    for names in (("region",), PLACES, CODES):
        columns = [free[name] for name in names if name in free and any(table.cells[:, free[name]])]
        varied = [column for column in columns if len(set(table.cells[:, column]) - {""}) > 1]
        if columns:
            return (varied or columns)[: 1 if names is CODES or not varied else None]
    return []


def require(table: Table, found: dict[str, int]) -> None:
    held = " ".join([f"Its columns are {listed(table.header)}.", *(r for r in table.remarks if "--encoding" in r)])
    if "date" not in found:
        raise InputError(
            f"{table.file} has no date column. {held} It needs a header and one row a date; "
            "if the column has another name, give --column date=NAME."
        )
    if not found.keys() & set(COUNTS):
        raise InputError(
            f"{table.file} has no column of counts. {held} Name one {', '.join(COUNTS)}, "
            "or say which it is, as in --column cases=NAME."
        )


def passed_over(table: Table, used: list[int]) -> list[str]:
    """A remark on columns that were not read, although they seem to hold counts."""
    spare = [header for column, header in enumerate(table.header) if column not in used]
    alike = [header for header in spare if _SIGNAL_LIKE.search(key(header)) or suggest(key(header), _SPELLINGS)]
    return [f"{table.file}: did not use {listed(alike)}. To use a column, name it with --column."] if alike else []


_SPELLINGS = [key(name) for name in COUNTS]
