"""Dates and numbers from text. What one cell leaves open is settled by the others, or asked; never guessed."""

import datetime as dt
import re
import unicodedata
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from undercount.errors import InputError
from undercount.reading.tables import Mask, Table, Texts, quoted

MAX_YEARS = 20
LARGEST = 1e13  # far above any count of people or tests
BLANKS = {"", "na", "n/a", "n.a.", "#n/a", "#na", "<na>", "nan", "nat", "null", "none", "missing", "nd", "n/d", "\\n"}
BLANKS |= {"-", "--", "\u2013", "\u2014", ".", "..", "...", "?", "no data", "not reported", "not available", "unknown"}


@dataclass(frozen=True)
class Style:
    """What the user has said about how the files are written."""

    date_order: str | None = None
    decimal: str | None = None
    encoding: str | None = None

    def __post_init__(self) -> None:
        if self.date_order not in (None, "dmy", "mdy"):
            raise InputError(f"--date-order is dmy or mdy, not {self.date_order!r}.")
        if self.decimal not in (None, ".", ","):
            raise InputError(f"--decimal is '.' or ',', not {self.decimal!r}.")


@dataclass(frozen=True)
class Parsed:
    """Values, blank where a cell is empty or `bad`. A bad cell spoils its own region only, so nothing is raised yet."""

    values: NDArray[Any]
    bad: Mask
    complaint: Callable[[int], str]

    def sound(self) -> NDArray[Any]:
        if self.bad.any():
            raise InputError(self.complaint(int(np.argmax(self.bad))))
        return self.values


def is_blank(text: str) -> bool:
    return text.casefold() in BLANKS


def _plain(text: str) -> str:
    """Full-width digits and typographic signs as ASCII, less the apostrophe that marks text in a spreadsheet."""
    if not text.isascii():
        text = unicodedata.normalize("NFKC", re.sub("[\u00b2\u00b3\u00b9\u2070-\u2079]", "*", text))  # footnote marks
        text = re.sub("[\u2010-\u2013\u2212]", "-", text).replace("\u2019", "'")
    return text.removeprefix("'").casefold()


# Dates

# In English, German, French, Spanish, Portuguese, Italian and Dutch. Three letters or more of a name will do.
_MONTHS = (
    "january januar jänner janvier enero janeiro gennaio januari",
    "february februar février febrero fevereiro febbraio februari",
    "march märz mrz mars marzo março maart mrt",
    "april avril abril aprile",
    "may mai mayo maio maggio mei",
    "june juni juin junio junho giugno",
    "july juli juillet julio julho luglio",
    "august août agosto augustus",
    "september septembre septiembre setembro settembre",
    "october oktober octobre octubre outubro ottobre",
    "november novembre noviembre novembro",
    "december dezember décembre diciembre dezembro dicembre",
)
_MONTH = {name[:n]: month for month, names in enumerate(_MONTHS, 1) for name in names.split() for n in range(3, 11)}
del _MONTH["jui"]  # juin or juillet
_TIME = re.compile(
    r"(t|,? |:)\d{1,2}:\d\d(:\d\d([.,]\d+)?)? ?([ap]\.?m\.?)? ?(z|utc|gmt|[a-z]{1,3}t)? ?([+-][\d:]{2,5})?$"
)
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ")
_SEPARATED = re.compile(r"(\d{1,4}) ?[-/. 年년] ?(\d{1,2}) ?[-/. 月월] ?(\d{1,4})[.日일]?")
_EXCEL_EPOCH = dt.date(1899, 12, 30)
Readings = dict[str, dt.date | None]  # by order; 'any' where the cell itself settles it


def _day(year: str, month: str | int, day: str) -> dt.date | None:
    number = int(year) + (0 if len(year) != 2 else 2000 if int(year) < 69 else 1900)
    try:
        return dt.date(number, int(month), int(day)) if 1800 <= number <= 2200 else None
    except ValueError:
        return None


def _readings(cell: str) -> Readings:
    """What a cell may mean; nothing if it does not even have the shape of a date."""
    if len(cell) > 60:
        return {}
    text = _WEEKDAY.sub("", _TIME.sub("", _plain(cell)))
    if match := _SEPARATED.fullmatch(text):
        first, second, third = match.groups()
        if len(first) == 4:
            return {"any": _day(first, second, third)}
        readings = {"dmy": _day(third, second, first), "mdy": _day(third, first, second)}
        return readings | ({"ymd": _day(first, second, third)} if len(first) == 2 >= len(third) else {})
    if match := re.fullmatch(r"(\d{4})(\d\d)(\d\d)(\.0+)?", text):
        return {"any": _day(match[1], match[2], match[3])}
    if match := re.fullmatch(r"([2-6]\d{4})([.,]\d+(e0)?)?", text):  # Excel's serials of 1954 to 2091
        return {"any": _EXCEL_EPOCH + dt.timedelta(int(match[1]))}
    words = re.findall(r"\d+|[^\W\d]+", re.sub(r"(?<=\d)(st|nd|rd|th|er)\b|\b(of|de)\b", " ", text))
    months, digits = [_MONTH[word] for word in words if word in _MONTH], [word for word in words if word.isdecimal()]
    if len(months) == 1 and len(digits) == 2 and len(words) == 3:
        day, year = digits[::-1] if len(digits[0]) == 4 else digits
        return {"any": _day(year, months[0], day) if len(day) <= 2 else None}
    return {"any": None} if len(months) == 1 and digits and len(words) == 1 + len(digits) else {}


def looks_like_date(text: str) -> bool:
    return bool(_readings(text))


def parse_dates(texts: Texts, where: Callable[[int], str], order: str | None = None) -> Parsed:
    """Days from one column's cells. `where` names the place of each, for messages."""
    codes, distinct = pd.factorize(texts)
    readings = [_readings(text) for text in distinct]

    def cell(index: int) -> str:
        return f"{where(int(np.argmax(codes == index)))}: {quoted(distinct[index])}"

    chosen = order or _date_order(readings, cell)
    days = _in_order(readings, chosen)
    _check_span(days, cell)
    _check_swapped(readings, days, cell)

    def complaint(row: int) -> str:
        if not texts[row]:
            return f"{where(row)}: the date is missing. Fill it in, or remove the row."
        how = f" in the order {chosen}" if chosen in readings[codes[row]] else ""
        return f"{where(row)}: {quoted(texts[row])} is not a date{how}. Write it as YYYY-MM-DD."

    return Parsed(days[codes], np.isnat(days)[codes], complaint)


def _in_order(readings: list[Readings], order: str) -> NDArray[np.datetime64]:
    return np.array([reading.get("any") or reading.get(order) for reading in readings], "datetime64[D]")


def _span(days: NDArray[np.datetime64]) -> int:
    known = days[~np.isnat(days)].astype(np.int64)
    return int(np.ptp(known)) if len(known) else 0


def _date_order(readings: list[Readings], cell: Callable[[int], str]) -> str:
    open_ = [index for index, reading in enumerate(readings) if "dmy" in reading]
    only_dmy = [index for index in open_ if readings[index]["dmy"] and not readings[index]["mdy"]]
    only_mdy = [index for index in open_ if readings[index]["mdy"] and not readings[index]["dmy"]]
    order = "mdy" if only_mdy else "dmy"
    year_first = open_ and all(readings[index].get("ymd") for index in open_)
    if year_first and _span(_in_order(readings, "ymd")) < _span(_in_order(readings, order)) - 366:
        raise InputError(f"{cell(open_[0])} may begin with its year. Write the dates as YYYY-MM-DD.")
    if only_dmy and only_mdy:
        raise InputError(
            f"{cell(only_dmy[0])} has the day first, but {cell(only_mdy[0])} has the month first. "
            "Write all the dates one way, best as YYYY-MM-DD."
        )
    unsure = [index for index in open_ if readings[index]["dmy"] != readings[index]["mdy"]]
    if unsure and not (only_dmy or only_mdy):
        both = readings[unsure[0]]
        raise InputError(
            f"{cell(unsure[0])} may be {both['dmy']} or {both['mdy']}, and no other date settles it. "
            "Give --date-order dmy if the day comes first, or --date-order mdy if the month does."
        )
    return order


def _check_span(days: NDArray[np.datetime64], cell: Callable[[int], str]) -> None:
    if _span(days) > MAX_YEARS * 365.25:
        known = days[~np.isnat(days)]
        first, last = (int(np.argmax(days == day)) for day in (known.min(), known.max()))
        raise InputError(
            f"{cell(first)} and {cell(last)} are further apart than the limit of {MAX_YEARS} years. "
            "Mend a mistyped year, or keep a shorter period."
        )


def _check_swapped(readings: list[Readings], days: NDArray[np.datetime64], cell: Callable[[int], str]) -> None:
    """A spreadsheet set to the other order converts the days up to the 12th, wrongly, and leaves the rest as text."""
    converted = {index: day for index, reading in enumerate(readings) if (day := reading.get("any"))}
    if 0 < len(converted) < (~np.isnat(days)).sum() and all(day.day <= 12 for day in converted.values()):
        swapped = days.copy()
        swapped[list(converted)] = [day.replace(month=day.day, day=day.month) for day in converted.values()]
        if _span(swapped) < _span(days):
            raise InputError(
                f"{cell(next(iter(converted)))} is written unlike other dates, and a spreadsheet seems to have "
                "swapped its day and month. Write all the dates as YYYY-MM-DD."
            )


# Numbers


def _pattern(decimal: str, group: str) -> re.Pattern[str]:
    whole = rf"\d*|[1-9]\d{{0,2}}(?:[{group} ']\d{{3}})+|[1-9]\d?(?:{group}\d\d)+{group}\d{{3}}"  # the last is lakhs
    return re.compile(rf"([+-]?)(?=.?\d)({whole})(?:{decimal}(\d*))?")


_NUMBER = {".": _pattern(r"\.", ","), ",": _pattern(",", r"\.")}
_UNGROUPED = re.compile(r"([+-]?(?:\d+[.,]?\d*|[.,]\d+)(e[+-]?\d{1,3})?) ?(%?)")


def _both_ways(cell: str) -> tuple[float, float]:
    """A cell's value with a decimal point, and with a decimal comma; NaN where it is no number that way."""
    if cell.isdecimal():
        return (float(cell),) * 2
    text = _plain(cell) if len(cell) <= 60 else ""
    if (match := _UNGROUPED.fullmatch(text)) and match[2] and not match[3]:
        return (float(match[1].replace(",", ".")),) * 2
    point, comma = (
        float(f"{match[1]}{re.sub('[^0-9]', '', match[2]) or 0}.{match[3] or 0}") if match else np.nan
        for match in (pattern.fullmatch(text) if text.isascii() else None for pattern in _NUMBER.values())
    )
    return point, comma


def is_number(text: str) -> bool:
    return not np.isnan(_both_ways(text)).all()


def parse_counts(table: Table, columns: list[int], decimal: str | None = None) -> Parsed:
    """Counts as an array of rows by `columns`. A row is bad if one of its cells is."""
    codes, distinct = pd.factorize(table.cells[:, columns].ravel())
    codes = codes.reshape(len(table.rows), len(columns))
    ways = np.array([_both_ways(text) for text in distinct]).reshape(-1, 2)

    def cell(index: int) -> str:
        row, column = np.argwhere(codes == index)[0]
        return f"{table.at(row, columns[column])}: {quoted(distinct[index])}"

    decimal = decimal or _decimal_mark(table, columns, distinct, ways, cell)
    values = ways[:, ".,".index(decimal)]
    bad = ~(np.abs(values) <= LARGEST)
    values = np.where(bad, np.nan, values)
    bad[bad] = [not is_blank(text) for text in distinct[bad]]

    def complaint(row: int) -> str:
        column = columns[int(np.argmax(bad[codes[row]]))]
        text = table.cells[row, column]
        opening = f"{table.at(row, column)}: {quoted(text)}"
        if text.startswith("="):
            return f"{opening} is a formula with no value. Open the file in a spreadsheet, and save it again."
        if np.isnan(_both_ways(text)).sum() == 1:
            return f"{opening} is not a number if the decimal mark is {decimal!r}. Mend it, or check --decimal."
        return f"{opening} is not a count. Write a plain number, or leave the cell empty if it is unknown."

    return Parsed(values[codes], bad[codes].any(axis=1), complaint)


def _decimal_mark(
    table: Table, columns: list[int], texts: Texts, ways: NDArray[np.float64], cell: Callable[[int], str]
) -> str:
    fits = ~np.isnan(ways)
    proofs = {".": np.flatnonzero(fits[:, 0] & ~fits[:, 1]), ",": np.flatnonzero(fits[:, 1] & ~fits[:, 0])}
    if len(proofs["."]) and len(proofs[","]):
        raise InputError(
            f"{cell(proofs['.'][0])} needs a decimal point, but {cell(proofs[','][0])} a decimal comma. "
            "Write all the numbers one way."
        )
    proven = next((mark for mark in proofs if len(proofs[mark])), None)
    unsure = np.flatnonzero(fits.all(axis=1) & (ways[:, 0] != ways[:, 1]))  # such as 1,234 and 1.234
    if not len(unsure):
        return proven or "."
    marks = {"," if "," in text else "." for text in texts[unsure]}
    if proven:
        # One typo, such as 12,34, must not turn every 1,234 into a fraction.
        if proven not in marks or len(proofs[proven]) >= min(3, len(unsure)):
            return proven
    elif len(marks) == 1:
        [mark] = marks
        other = "." if mark == "," else ","
        elsewhere = _marks_proven(table.cells[:, np.setdiff1d(np.arange(len(table.header)), columns)].ravel())
        bare = np.abs(ways[fits.all(axis=1) & (ways[:, 0] == ways[:, 1]), 0])
        # Counts are whole, so a mark groups thousands if it sets in just where they pass 999.
        sets_in = len(bare) and 100 <= bare.max() < 1000 and len(unsure) > 1
        customary = mark == "," and table.delimiter != ";"
        if elsewhere == {other} or (mark not in elsewhere and (sets_in or customary)):
            return other
        if elsewhere == {mark} and not (sets_in or customary):
            return mark
    small, large = sorted(ways[unsure[0]], key=abs)
    raise InputError(
        f"{cell(unsure[0])} may be {large:.0f} or about {small:.1f}, and the other numbers do not settle it. "
        "Give --decimal . if the file's decimal mark is a point, or --decimal , if it is a comma."
    )


def _marks_proven(texts: Texts) -> set[str]:
    marked: Iterable[str] = (text.rstrip("% ") for text in pd.unique(texts) if "," in text or "." in text)
    ways = map(_both_ways, marked)
    return {"." if np.isnan(comma) else "," for point, comma in ways if np.isnan(point) != np.isnan(comma)}


def parse_shares(table: Table, column: int, percent: bool, remedy: str) -> NDArray[np.float64]:
    """Shares from 0 to 1. None can reach a thousand, so either mark is the decimal one."""
    shares = np.full(len(table.rows), np.nan)
    for row, text in enumerate(table.cells[:, column]):
        if is_blank(text):
            continue
        match = _UNGROUPED.fullmatch(_plain(text))
        if not match:
            raise InputError(f"{table.at(row, column)}: {quoted(text)} is not a number. Write one plain number.")
        number, whole = float(match[1].replace(",", ".")), 100 if percent or match[3] else 1
        if not 0 <= number <= whole:
            advice = remedy if whole == 1 and 1 < number <= 100 else "Mend it."
            raise InputError(f"{table.at(row, column)}: {number:g} is not between 0 and {whole}. {advice}")
        shares[row] = number / whole
    return shares
