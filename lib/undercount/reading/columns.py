"""Which of a table's columns is which."""

from collections.abc import Iterable, Mapping

import numpy as np

from undercount.data.repairs import CUMULATIVE
from undercount.errors import InputError, suggest
from undercount.reading import cells, dates
from undercount.reading.tables import Table, listed, quoted
from undercount.reading.vocabulary import CALENDAR, VOCABULARY, key, name_of

COUNTS = (*CUMULATIVE, *(f"new_{signal}" for signal in CUMULATIVE), "hospitalized", "vaccinated", "new_vaccinated")
NAMES = ("date", "region", "population", *COUNTS)
PLACES, CODES = (tuple(VOCABULARY["labels"][kind].split()) for kind in ("names", "codes"))
Found = dict[str, int]  # the column for each of our names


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
    """Whether a cell might be a column's name, by which the header is found."""
    if header in mapping.values() or (mapping and key(header) in set(map(key, mapping.values())) - {""}):
        return True
    if not header or header[0].isdigit():
        return False
    name = name_of(header)
    plain = {*CALENDAR, "start", "end", "report", "filler", "code", "part", "grouping", "metric", "value", "mmwr"}
    understood = not name.besides(plain | {"country", "state", "area", "place"}) and name.besides({"filler"})
    return bool(name.is_clear or name.is_population or understood)


def position(table: Table, header: str) -> int | None:
    """Where the column of this name is: spelt exactly so if there is one, else but for case and punctuation."""
    found = [column for column, text in enumerate(table.header) if text == header]
    found = found or [column for column, text in enumerate(table.header) if key(text) == key(header) != ""]
    if _differ(table, found):
        raise InputError(f"{table.file} has {len(found)} columns named {quoted(header)}. Rename or remove all but one.")
    return found[0] if found else None


def positions(table: Table, headers: Mapping[str, str]) -> Found:
    return {name: column for name, header in headers.items() if (column := position(table, header)) is not None}


def overridden(found: Found, mapped: Found) -> Found:
    """The user's word replaces whatever else was found for that signal, or in that column."""
    taken = set(map(signal_of, mapped))
    return {
        n: column for n, column in found.items() if signal_of(n) not in taken and column not in mapped.values()
    } | mapped


def free(table: Table, used: Iterable[int]) -> list[int]:
    return sorted(set(range(len(table.header))) - set(used))


def date_column(table: Table, mapped: Found) -> int | None:
    """Of the columns that hold dates: days before weeks, one that varies before a stamp, and then by its name."""
    if "date" in mapped:
        return mapped["date"]
    ranks = {}
    for column in free(table, mapped.values()):
        name = name_of(table.header[column])
        named = name.says("date", "week", "month") and not name.signal
        sample = table.sample(column)[:40]
        kinds = [dates.kind_of(text) for text in sample if named or dates.looks_like_date(text)]
        if name.is_part or name.is_place or sum(map(bool, kinds)) <= len(sample) / 2:
            continue
        if "day" in kinds or named or not any(map(cells.is_number, sample)):
            strange = len(name.besides({*CALENDAR, "end", "report", "filler"}))
            exact = key(table.header[column]) == "date"
            ranks[column] = ("day" not in kinds, len(sample) == 1, not exact, name.says("stamp"), not named, strange)
    return _best(table, "date", ranks) if ranks else None


def counts(table: Table, mapped: Found) -> Found:
    """The column for each count. A name that does not say daily or total stands as a total, until its shape is seen."""
    names = {column: name_of(table.header[column]) for column in free(table, mapped.values())}
    names = {n: name for n, name in names.items() if name.signal and not name.says("rate") and _may_count(table, n)}
    clear = {column: name for column, name in names.items() if name.is_clear}
    mapped_counts = {signal_of(name) for name in mapped if name in COUNTS}
    # Names that may stand for a part of the count, or for its average, are a last resort.
    names = clear if clear or mapped_counts else names
    plain = mapped_counts or any(not name.says("aside") for name in clear.values())
    found = {}
    for signal in dict.fromkeys(name.signal for name in names.values() if name.signal not in mapped_counts):
        rivals = {column: name for column, name in names.items() if name.signal == signal}
        doubts = {n: (name.says("average", "rolling"), name.says("aside")) for n, name in rivals.items()}
        by_form: dict[str, dict[int, tuple[int, ...]]] = {}
        for column, name in rivals.items():
            if doubts[column] == min(doubts.values()):
                exact = key(table.header[column]) in (signal, f"new{signal}")
                weak = name.says("weak") or (signal == "cases" and not name.says("cases"))
                rank = (not exact, weak, name.says("weekly"), len(name.besides({"filler"})))
                by_form.setdefault(name.form * (signal != "hospitalized"), {})[column] = rank
        form = _form_to_use(table, {form: min(ranks, key=ranks.__getitem__) for form, ranks in by_form.items()})
        ours = f"new_{signal}" if form == "daily" else str(signal)
        try:
            found[ours] = _best(table, ours, by_form[form])
        except InputError:
            if not (plain and (signal == "vaccinated" or min(doubts.values())[1])):  # the file can do without it
                raise
    return found | {name: column for name, column in mapped.items() if name in COUNTS}


def recognise(table: Table, mapped: Found) -> Found:
    """The column for each of our names, the region's apart."""
    found = counts(table, mapped) | mapped
    date = date_column(table, found)
    if date is None and (named := position(table, "date")) is not None and named not in found.values():
        date = named  # its cells will be complained of
    found |= {} if date is None else {"date": date}
    people = [column for column in free(table, found.values()) if name_of(table.header[column]).is_population]
    if people and "population" not in found:
        ranks = {n: (key(table.header[n]) != "population", not key(table.header[n]).isalpha()) for n in people}
        found["population"] = _best(table, "population", ranks)
    require(table, found)
    return found


def require(table: Table, found: Found) -> None:
    if not len(table.rows):
        raise InputError(f"{table.file} has a header but no rows of data. Add them under it.")
    held = " ".join([f"Its columns are {listed(table.header)}.", *(r for r in table.remarks if "--encoding" in r)])
    if "date" not in found:
        raise InputError(
            f"{table.file} has no date column. {held} It needs a header and a date, with its year, on each row; "
            "if a column holds them, give --column date=NAME."
        )
    counted = [table.header[column] for name, column in found.items() if name in COUNTS]
    rates = [header for header in counted or table.header if name_of(header).says("rate")]
    # To an epidemiologist, 'incidence' may be a count.
    rates = [h for h in rates if name_of(h).signal or (counted and "." in "".join(table.sample(table.header.index(h))))]
    if rates:
        raise InputError(
            f"{table.file}: {listed(rates)} must be rates, to judge by the name, and a rate is not a count. "
            "Multiply by the population to get numbers of people, and name the column for those, as in cases."
        )
    if not counted:
        raise InputError(
            f"{table.file} has no column of counts. {held} Say which it is, as in --column cases=NAME for a running "
            "total or --column new_cases=NAME for daily counts. If the table is of one count, with a column for each "
            f"place or date, give the file's name instead, as in --column cases={quoted(table.file)}."
        )


def measures(table: Table, used: Iterable[int]) -> list[int]:
    """The other columns of numbers, less those that only number a row's date, place or person."""
    names = {column: name_of(table.header[column]) for column in free(table, used)}
    labels = {n for n, name in names.items() if name.is_place or name.is_part or name.says("code", *CALENDAR)}
    return [n for n, name in names.items() if (name.signal or n not in labels) and cells.holds_numbers(table, n)]


def _may_count(table: Table, column: int) -> bool:
    """Words, such as yes and no, count nothing. Vaccinations are used only if every cell is sound."""
    if name_of(table.header[column]).signal == "vaccinated":
        try:
            return not cells.parse_counts(table, [column], suppressed=True).bad.any()
        except InputError:
            return False
    ours = key(table.header[column]) in map(key, COUNTS)  # then a cell with a digit will be complained of
    return cells.holds_numbers(table, column) or (
        ours and any(text[0] in "=0123456789" for text in table.sample(column))
    )


def _form_to_use(table: Table, columns: Found) -> str:
    """One column is enough: a total rather than daily counts, unless it is much the emptier."""
    if len(columns) == 1:
        return next(iter(columns))
    values = {form: cells.parse_counts(table, [column], ".").values for form, column in columns.items()}
    filled = {form: np.sum(~np.isnan(numbers)) for form, numbers in values.items()}
    largest = {form: np.nanmax(numbers, initial=0) for form, numbers in values.items()}
    bare_is_total = (
        "" in columns and key(table.header[columns[""]]) in COUNTS and largest[""] > max(largest.values()) / 2
    )
    total = "" if bare_is_total or "total" not in columns else "total"
    return "daily" if "daily" in columns and filled[total] < filled["daily"] / 2 else total


def _best(table: Table, name: str, ranks: Mapping[int, tuple[int, ...]]) -> int:
    columns = [column for column, rank in ranks.items() if rank == min(ranks.values())]
    if _differ(table, columns):
        headers = [table.header[column] for column in columns]
        remedy = f"Choose one, as in --column {name}={quoted(headers[0])}"
        raise InputError(
            f"{table.file}: the columns {listed(headers)} could each be {name}. "
            f"{remedy if len(set(headers)) > 1 else 'Rename or remove all but one'}."
        )
    return columns[0]


def _differ(table: Table, columns: list[int]) -> bool:
    return any((table.texts(column) != table.texts(columns[0])).any() for column in columns[1:])
