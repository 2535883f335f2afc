"""Numbers from text. What one cell leaves open is settled by the others, or asked; never guessed."""

import re
import unicodedata
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from undercount.errors import InputError
from undercount.reading.tables import Mask, Table, Texts, coded, quoted
from undercount.reading.vocabulary import VOCABULARY

LARGEST = 1e13  # far above any count of people or tests
_MISSING, _SUPPRESSED = (set(VOCABULARY["cells"][kind]) for kind in ("missing", "suppressed"))
_SMALL_RANGE = re.compile(r"(?P<sign><=?|\u2264) ?(?P<limit>\d\d?)|(?P<low>[01]) ?(?:-|to|a) ?(?P<high>\d\d?)")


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
    periods: str = ""  # of dates: what they were taken for, if not for days
    small: NDArray[np.float64] | None = None  # of counts: what each suppressed cell stands for; infinite if unsaid

    def sound(self) -> NDArray[Any]:
        if self.bad.any():
            raise InputError(self.complaint(int(np.argmax(self.bad))))
        return self.values


def is_blank(text: str) -> bool:
    return text.casefold() in _MISSING


def tidied(text: str) -> str:
    """Full-width digits and typographic signs as ASCII, less the apostrophe that marks text in a spreadsheet."""
    if not text.isascii():
        text = unicodedata.normalize("NFKC", re.sub("[\u00b2\u00b3\u00b9\u2070-\u2079]", "*", text))  # footnote marks
        text = re.sub("[\u2010-\u2013\u2212]", "-", text).replace("\u2019", "'")
    return text.removeprefix("'").casefold()


def _pattern(decimal: str, group: str) -> re.Pattern[str]:
    whole = rf"\d*|[1-9]\d{{0,2}}(?:[{group} ']\d{{3}})+|[1-9]\d?(?:{group}\d\d)+{group}\d{{3}}"  # the last is lakhs
    return re.compile(rf"([+-]?)(?=.?\d)({whole})(?:{decimal}(\d*))?")


_NUMBER = {".": _pattern(r"\.", ","), ",": _pattern(",", r"\.")}
_UNGROUPED = re.compile(r"([+-]?(?:\d+[.,]?\d*|[.,]\d+)(e[+-]?\d{1,3})?) ?(%?)")


def _both_ways(cell: str) -> tuple[float, float]:
    """A cell's value with a decimal point, and with a decimal comma; NaN where it is no number that way."""
    if cell.isdecimal():
        return (float(cell),) * 2
    text = tidied(cell) if len(cell) <= 60 else ""
    if (match := _UNGROUPED.fullmatch(text)) and match[2] and not match[3]:
        return (float(match[1].replace(",", ".")),) * 2
    point, comma = (
        float(f"{match[1]}{re.sub('[^0-9]', '', match[2]) or 0}.{match[3] or 0}") if match else np.nan
        for match in (pattern.fullmatch(text) if text.isascii() else None for pattern in _NUMBER.values())
    )
    return point, comma


def is_number(text: str) -> bool:
    return not np.isnan(_both_ways(text)).all()


def holds_numbers(table: Table, column: int) -> bool:
    given = [text for text in table.sample(column) if not is_blank(text) and np.isnan(_suppressed(text))]
    return sum(map(is_number, given)) >= max(len(given) / 2, 1)


def _suppressed(cell: str) -> float:
    """The middle of the range that a cell such as <5 or 1-4 hides."""
    if match := _SMALL_RANGE.fullmatch(tidied(cell)):
        return (
            int(match["limit"]) + (match["sign"] != "<") if match["sign"] else int(match["low"]) + int(match["high"])
        ) / 2
    return np.inf if cell.casefold() in _SUPPRESSED else np.nan


def parse_counts(table: Table, columns: list[int], decimal: str | None = None, suppressed: bool = False) -> Parsed:
    """Counts as an array of rows by `columns`. A row is bad if one of its cells is."""
    counts = np.empty((len(table.rows), len(columns)), order="F")
    written = [n for n, column in enumerate(columns) if table.columns[column].dtype != float]
    for n in set(range(len(columns))) - set(written):
        counts[:, n] = table.columns[columns[n]]
    codes, distinct = coded(np.array([np.asarray(table.columns[columns[n]]) for n in written], object).T.ravel())
    codes = codes.reshape(len(table.rows), len(written))
    ways = np.array([_both_ways(text) for text in distinct]).reshape(-1, 2)

    def cell(index: int) -> str:
        row, n = np.argwhere(codes == index)[0]
        return f"{table.at(row, columns[written[n]])}: {quoted(distinct[index])}"

    decimal = decimal or _decimal_mark(table, columns, distinct, ways, cell)
    values = ways[:, ".,".index(decimal)]
    unread, hidden = np.isnan(values), np.full(len(distinct), np.nan)
    hidden[unread] = [_suppressed(text) if suppressed else np.nan for text in distinct[unread]]
    unread[unread] = [not is_blank(text) for text in distinct[unread]]
    counts[:, written] = values[codes]
    bad = np.abs(counts) > LARGEST
    bad[:, written] |= (unread & np.isnan(hidden))[codes]
    counts[bad] = np.nan
    small = None
    if not np.isnan(hidden).all():
        small = np.full_like(counts, np.nan)
        small[:, written] = hidden[codes]

    def complaint(row: int) -> str:
        column = columns[int(np.argmax(bad[row]))]
        text = table.cell(row, column)
        opening = f"{table.at(row, column)}: {quoted(text)}"
        if text.startswith("="):
            return f"{opening} is a formula with no value. Open the file in a spreadsheet, and save it again."
        if np.isnan(_both_ways(text)).sum() == 1:
            return f"{opening} is not a number if the decimal mark is {decimal!r}. Mend it, or check --decimal."
        return f"{opening} is not a count. Write a plain number, or leave the cell empty if it is unknown."

    return Parsed(counts, np.asarray(bad.any(axis=1)), complaint, small=small)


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
        elsewhere = _marks_proven(
            text for n in range(len(table.header)) if n not in columns for text in table.coded(n)[1]
        )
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


def _marks_proven(texts: Iterable[str]) -> set[str]:
    marked = (text.rstrip("% ") for text in texts if "," in text or "." in text)
    ways = map(_both_ways, marked)
    return {"." if np.isnan(comma) else "," for point, comma in ways if np.isnan(point) != np.isnan(comma)}


def parse_shares(table: Table, column: int, percent: bool, remedy: str) -> NDArray[np.float64]:
    """Shares from 0 to 1. None can reach a thousand, so either mark is the decimal one."""
    shares = np.full(len(table.rows), np.nan)
    for row, text in enumerate(table.texts(column)):
        if is_blank(text):
            continue
        match = _UNGROUPED.fullmatch(tidied(text))
        if not match:
            raise InputError(f"{table.at(row, column)}: {quoted(text)} is not a number. Write one plain number.")
        number, whole = float(match[1].replace(",", ".")), 100 if percent or match[3] else 1
        if not 0 <= number <= whole:
            advice = remedy if whole == 1 and 1 < number <= 100 else "Mend it."
            raise InputError(f"{table.at(row, column)}: {number:g} is not between 0 and {whole}. {advice}")
        shares[row] = number / whole
    return shares
