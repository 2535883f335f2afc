"""A user's file as a header and a grid of text cells, however it was saved."""

import csv
import hashlib
import io
import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import chain, islice
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from undercount.errors import InputError
from undercount.reading import unpacking, workbooks

MAX_ROWS = 2_000_000
MAX_CELLS = unpacking.MAX_BYTES // 2  # as many as a full table of that size can hold
DELIMITERS = ",;\t|"
HEADER_WITHIN = 100  # rows with anything in them

Row = tuple[int, list[str]]  # its number as an editor shows it, and its cells
Known = Callable[[str], bool]  # whether a cell is the name of a column that the caller can use
Texts = NDArray[np.object_]
Mask = NDArray[np.bool_]


@dataclass(frozen=True)
class Table:
    file: str
    header: list[str]
    cells: Texts  # rows by columns, trimmed
    rows: NDArray[np.int64]  # each row's number in the file
    widths: NDArray[np.int64]  # how many cells each row had, before it was fitted to the header
    delimiter: str = ""  # none in a workbook
    sha256: str = ""
    remarks: tuple[str, ...] = ()

    def at(self, row: int, column: int | None = None) -> str:
        """Where a cell is, to open a message."""
        where = f"{self.file}, row {self.rows[row]}"
        return where if column is None else f"{where}, column {quoted(self.header[column])}"

    def noting(self, *remarks: str) -> "Table":
        return replace(self, remarks=(*self.remarks, *remarks))

    def without(self, unwanted: Mask, what: str) -> "Table":
        if not unwanted.any():
            return self
        rest = replace(self, cells=self.cells[~unwanted], rows=self.rows[~unwanted], widths=self.widths[~unwanted])
        return rest.noting(f"{self.file}: left out {what} ({_numbered(self.rows[unwanted])}).")

    def aligned(self, columns: Iterable[int]) -> "Table":
        """The table, once it is sure that no value of these columns has slipped under another's name."""
        if not len(self.rows):
            raise InputError(f"{self.file} has a header but no rows of data. Add them under it.")
        long, short = self.widths > len(self.header), self.widths <= max(columns)
        # Several short rows are a habit of leaving off empty cells; a lone one is a slip or a file cut short.
        if long.any() or short.sum() == 1:
            row = int(np.argmax(long if long.any() else short))
            remedy = "Name every column, and put quotes around a value that holds the delimiter"
            raise InputError(
                f"{self.at(row)} has {self.widths[row]} cells, but the header has {len(self.header)}. "
                f"{remedy if long.any() else 'Give it a cell for each column, even if empty'}."
            )
        if short.any():
            return self.noting(f"{self.file}: {_numbered(self.rows[short])} end early; the rest was read as empty.")
        return self


def read_table(path: Path, known: Known, encoding: str | None = None) -> Table:
    """The header is the row, under any delimiter or on any sheet, with the most names that are `known`."""
    saved = unpacking.read_bytes(path)
    content = unpacking.unpack(saved, path.name)
    if unpacking.is_zip(content):
        table = _from_workbook(content, path.name, known)
    else:
        text, remarks = unpacking.decode(content, path.name, encoding)
        table = _from_text(text, path.name, known).noting(*remarks)
    repeated = table.cells[:, 0] == table.header[0]
    repeated[repeated] = (table.cells[repeated] == np.array(table.header, object)).all(axis=1)
    return replace(table.without(repeated, "repeats of the header"), sha256=hashlib.sha256(saved).hexdigest())


def quoted(text: str) -> str:
    return repr(text if len(text) <= 60 else f"{text[:57]}...")


def listed(texts: Iterable[str], most: int = 12) -> str:
    every = list(texts)
    return ", ".join(map(quoted, every[:most])) + (f" and {len(every) - most:,} more" if len(every) > most else "")


def _numbered(rows: NDArray[np.int64]) -> str:
    return f"row {rows[0]}" if len(rows) == 1 else f"{len(rows):,} rows from row {rows[0]} to {rows[-1]}"


class _Trimmed(dict[str, str]):
    """Each distinct cell is tidied once and then shared, which keeps a large table small."""

    def __missing__(self, cell: str) -> str:
        text = cell if cell.isascii() else unicodedata.normalize("NFC", re.sub("[\ufeff\u200b\u200e\u200f]", "", cell))
        text = " ".join(text.split())
        if text.startswith('="') and re.fullmatch(r'="[\d./-]*"', text):  # how exports shield a code from Excel
            text = text[2:-1]
        self[cell] = text
        return text


def _from_text(text: str, file: str, known: Known) -> Table:
    if max(text.count("\n"), text.count("\r")) > MAX_ROWS + HEADER_WITHIN:
        raise _too_long(file)
    delimiters = DELIMITERS
    if declared := re.match(r'"?sep=(.)"?[,;\t]*(?=[\r\n])', text, re.IGNORECASE):
        delimiters, text = declared[1], text[declared.end() :]
        if delimiters in '"\r':
            delimiters = DELIMITERS

    def trial(delimiter: str) -> tuple[int, int, int]:
        rows = csv.reader(io.StringIO(text[:1_000_000], newline=""), delimiter=delimiter, skipinitialspace=True)
        top: list[Row] = []
        try:
            top.extend(islice(_filled(enumerate(rows, 1), file), HEADER_WITHIN))
        except csv.Error:
            return _header(top, known)  # the full reading will name the row
        return _header(top, known)

    delimiter = max(delimiters, key=trial)
    try:
        return _grid(_filled(_split(text, delimiter, file, True), file), file, known, delimiter)
    except csv.Error:
        return _grid(_filled(_split(text, delimiter, file, False), file), file, known, delimiter)


def _split(text: str, delimiter: str, file: str, strict: bool) -> Iterator[Row]:
    """Sloppy quoting is forgiven only within a row: across rows, one stray quote would swallow data."""
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True, strict=strict)
    number = 1
    try:
        for cells in reader:
            if not strict and reader.line_num > number:
                raise csv.Error
            yield number, cells
            number = reader.line_num + 1
    except csv.Error:
        if strict:
            raise
        raise InputError(
            f'{file}, row {number}: a quotation mark (") is never closed, or a cell is far too long. Mend that row.'
        ) from None


def _from_workbook(content: bytes, file: str, known: Known) -> Table:
    with workbooks.sheets(content, file) as sheets:
        rows = {title: _filled(enumerate(sheet, 1), file) for title, sheet in sheets.items()}
        tops = {title: list(islice(sheet, HEADER_WITHIN)) for title, sheet in rows.items()}
        names = {title: _header(top, known)[0] for title, top in tops.items() if top}
        best = max(names, key=names.__getitem__, default="")
        table = _grid(chain(tops.get(best, ()), rows.get(best, ())), file, known, "")
    if others := [title for title in names if title != best]:
        return table.noting(f"{file}: read the sheet {quoted(best)}, and left out {listed(others)}.")
    return table


def _filled(rows: Iterable[Row], file: str) -> Iterator[Row]:
    trim, size = _Trimmed().__getitem__, 0
    for number, raw in rows:
        size += len(raw)
        if number > MAX_ROWS + HEADER_WITHIN or size > MAX_CELLS:
            raise _too_long(file)
        cells = list(map(trim, raw))
        if any(cells):
            yield number, cells


def _header(top: list[Row], known: Known) -> tuple[int, int, int]:
    """The best header's count of known names, its count of all names, and minus its place."""
    ranks = [(sum(map(known, set(cells[:200]))), sum(map(bool, cells)), -place) for place, (_, cells) in enumerate(top)]
    return max(ranks, default=(0, 0, 0))


def _grid(rows: Iterator[Row], file: str, known: Known, delimiter: str) -> Table:
    top = list(islice(rows, HEADER_WITHIN))
    if not top:
        raise InputError(f"{file} is empty. It needs a header, and rows of data under it.")
    place = -_header(top, known)[2]
    header = top[place][1]
    while not header[-1]:
        header.pop()
    header[0] = header[0].lstrip("# ")
    width = len(header)
    flat: list[str] = []
    numbers, widths = [], []
    for number, cells in chain(top[place + 1 :], rows):
        count = len(cells)
        if count > width:
            while count > width and not cells[count - 1]:
                count -= 1
            del cells[width:]
        elif count < width:
            cells += [""] * (width - count)
        flat += cells
        numbers.append(number)
        widths.append(count if delimiter else width)  # a workbook's cells cannot slip sideways
        if len(flat) > MAX_CELLS or len(numbers) > MAX_ROWS:
            raise _too_long(file)
    grid = np.array(flat, object).reshape(-1, width)
    table = Table(file, header, grid, np.array(numbers, np.int64), np.array(widths, np.int64), delimiter)
    if place:
        return table.noting(f"{file}: left out what stands above the header, which is row {top[place][0]}.")
    return table


def _too_long(file: str) -> InputError:
    return InputError(
        f"{file} is past the limit of {MAX_ROWS:,} rows or {MAX_CELLS:,} cells. "
        "Keep only the regions and columns that you need."
    )
