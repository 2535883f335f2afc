"""Delimited text, a workbook or JSON as a Table."""

import csv
import hashlib
import io
import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import chain, islice
from pathlib import Path

import numpy as np
import pandas as pd

from undercount.errors import InputError
from undercount.reading import json_rows, unpacking, workbooks
from undercount.reading.dates import looks_like_date
from undercount.reading.tables import Column, Table, listed, quoted
from undercount.reading.vocabulary import name_of

MAX_ROWS = 2_000_000
MAX_CELLS = unpacking.MAX_BYTES // 2  # as many as a full table of that size can hold
DELIMITERS = ",;\t|"
HEADER_WITHIN = 100  # rows with anything in them
LARGE = 200_000  # characters, from which pandas is the quicker

Row = tuple[int, list[str]]  # its number as an editor shows it, and its cells
Known = Callable[[str], bool]  # whether a cell is the name of a column that the caller can use


def read_table(path: Path, known: Known, encoding: str | None = None) -> Table:
    """The header is the row, under any delimiter or on any sheet, with the most names that are `known`."""
    saved = unpacking.read_bytes(path)
    content = unpacking.unpack(saved, path.name)
    if unpacking.is_zip(content):
        table = _from_workbook(content, path.name, known)
    else:
        text, remarks = unpacking.decode(content, path.name, encoding)
        table = (_from_json if json_rows.is_json(text) else _from_text)(text, path.name, known).noting(*remarks)
    repeated = np.ones(len(table.rows), bool)
    for name, cells in zip(table.header, table.columns, strict=True):
        repeated &= cells.dtype != float and repeated.any() and np.asarray(cells == name)
    return replace(table.without(repeated, "repeats of the header"), sha256=hashlib.sha256(saved).hexdigest())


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
    lines = text.count("\n") or text.count("\r")
    if lines > MAX_ROWS + HEADER_WITHIN:
        raise _too_long(file)
    delimiters = DELIMITERS
    if declared := re.match(r'"?sep=(.)"?[,;\t]*(?=[\r\n])', text, re.IGNORECASE):
        delimiters, text = declared[1], text[declared.end() :]
        if delimiters in '"\r':
            delimiters = DELIMITERS

    def top(delimiter: str) -> list[Row]:
        reader = csv.reader(io.StringIO(text[:1_000_000], newline=""), delimiter=delimiter, skipinitialspace=True)
        rows: list[Row] = []
        with suppress(csv.Error):  # the full reading will name the row
            rows.extend(islice(_filled(enumerate(reader, 1), file), HEADER_WITHIN))
        return rows

    delimiter = max([mark for mark in delimiters if mark in text] or delimiters, key=lambda d: _header(top(d), known))
    if len(text) > LARGE and (opening := top(delimiter)):
        start = _grid(iter(opening), file, known, delimiter)
        if table := _at_speed(text, lines + (not text.endswith("\n")), start):
            return table
    try:
        return _grid(_filled(_split(text, delimiter, file, True), file), file, known, delimiter)
    except csv.Error:
        return _grid(_filled(_split(text, delimiter, file, False), file), file, known, delimiter)


def _at_speed(text: str, lines: int, start: Table) -> Table | None:
    """The whole of a table from its start, by pandas, if every line after the first is one row of the same width."""
    width, mark = len(start.header), start.delimiter
    if not len(start.rows) or start.rows[0] != 2 or lines * width > MAX_CELLS or not mark.isascii():
        return None
    content = text.encode(errors="replace")

    def read(labels: list[int], only: list[int] | None = None) -> pd.DataFrame:
        return pd.read_csv(
            io.BytesIO(content), sep=mark, header=None, skiprows=1, usecols=only, low_memory=False,
            dtype=dict.fromkeys(labels, object), skipinitialspace=True, skip_blank_lines=False,
            keep_default_na=False, na_values={column: [""] for column in range(width) if column not in labels},
        )  # fmt: skip

    # Labels must stay text, to keep the zero of 01001; and so must counts such as 1.234, to be judged later.
    counts = [n for n, name in enumerate(start.header) if name_of(name).is_clear or looks_like_date(name)]
    counts += [n for n, name in enumerate(start.header) if name_of(name).is_population or name_of(name).is_value]
    try:
        frame = read([column for column in range(width) if column not in counts])
        if frame.shape != (lines - 1, width):
            return None
        if unsure := [column for column in counts if not _whole(frame[column], "." in text)]:
            frame[unsure] = read(unsure, unsure)[unsure]
    except (ValueError, OverflowError):
        return None
    columns: list[Column] = []
    marks, filled = text.count(mark) - text[: text.find("\n")].count(mark), np.zeros(len(frame), bool)
    for _, cells in frame.items():
        if cells.dtype == object:
            codes, raw = pd.factorize(cells.to_numpy())
            marks -= int(np.array([cell.count(mark) for cell in raw], int)[codes].sum()) if '"' in text else 0
            merged, distinct = pd.factorize(np.array([*map(_Trimmed().__getitem__, raw), ""], object))
            columns.append(pd.Categorical.from_codes(merged[codes], pd.Index(distinct, object)))
            filled |= columns[-1] != ""
        else:
            columns.append(cells.to_numpy(float))
            filled |= ~np.isnan(columns[-1])
    if marks != (width - 1) * len(frame):
        return None
    table = replace(start, columns=columns, rows=np.arange(2, lines + 1), widths=np.full(len(frame), width))
    return table if filled.all() else table.taking(filled)


def _whole(cells: pd.Series, points: bool) -> bool:
    """Whether pandas read whole numbers, and surely no 1.000 that stood for a thousand."""
    if cells.dtype.kind != "f":
        return cells.dtype.kind == "i"
    values = cells.dropna().to_numpy()
    return bool(np.isfinite(values).all() and (values % 1 == 0).all() and (not points or (values >= 1000).any()))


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


def _from_json(text: str, file: str, _: Known) -> Table:
    rows, remarks = json_rows.rows(text, file, MAX_CELLS)
    return _grid(_filled(enumerate(rows), file), file, lambda _: False, "").noting(*remarks)


def _from_workbook(content: bytes, file: str, known: Known) -> Table:
    with workbooks.sheets(content, file) as sheets:
        rows = {title: _filled(enumerate(sheet, 1), file) for title, sheet in sheets.items()}
        tops = {title: list(islice(sheet, HEADER_WITHIN)) for title, sheet in rows.items()}
        names = {title: _header(top, known)[0] for title, top in tops.items() if top}
        best = max(names, key=names.__getitem__, default="")
        table = _grid(chain(tops.get(best, ()), rows.get(best, ())), file, known, "")
    table = replace(table, title=table.title or best)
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

    def names(cells: list[str]) -> int:
        dates = sum(map(looks_like_date, cells[-8:])) if len(cells) > 4 else 0
        return sum(map(known, set(cells[:200]))) + (dates if dates >= max(4, len(cells[-8:]) - 3) else 0)

    ranks = [(names(cells), sum(map(bool, cells)), -place) for place, (_, cells) in enumerate(top)]
    return max(ranks, default=(0, 0, 0))


def _grid(rows: Iterator[Row], file: str, known: Known, delimiter: str) -> Table:
    top = list(islice(rows, HEADER_WITHIN))
    if not top:
        raise InputError(f"{file} is empty. It needs a header, and rows of data under it.")
    place = -_header(top, known)[2]
    header = list(top[place][1])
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
    columns = list(np.array(flat, object).reshape(-1, width).T)
    table = Table(file, header, columns, np.array(numbers, np.int64), np.array(widths, np.int64), delimiter)
    if place:
        table = replace(table, title=" ".join(top[0][1]).strip())
        return table.noting(f"{file}: left out what stands above the header, which is row {top[place][0]}.")
    return table


def _too_long(file: str) -> InputError:
    return InputError(
        f"{file} is past the limit of {MAX_ROWS:,} rows or {MAX_CELLS:,} cells. "
        "Keep only the regions and columns that you need."
    )
