"""The sheets of an .xlsx workbook as rows of text that lose nothing of what the cells hold."""

import datetime as dt
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import repeat
from typing import Any

from undercount.errors import InputError
from undercount.reading.unpacking import SAVE_AS

_UNCALCULATED = re.compile(rb"</f>(<v ?/>|<v></v>)?</c>")


@contextmanager
def sheets(content: bytes, file: str) -> Iterator[dict[str, Iterator[list[str]]]]:
    """The rows of each visible sheet, by its title."""
    import openpyxl  # slow to import, and most files are text

    def load(values: bool) -> list[Any]:
        book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=values, keep_links=False)
        return [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]

    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")  # about styles and extensions, which do not matter here
        with _guarded(file):
            values = load(True)
            # A formula that was never calculated would pass for an empty cell.
            formulas = load(False) if _has_uncalculated(content) else repeat(None)
        yield {sheet.title: _rows(sheet, twin, file) for sheet, twin in zip(values, formulas, strict=False)}


@contextmanager
def _guarded(file: str) -> Iterator[None]:
    try:
        yield
    except Exception as error:  # openpyxl has no error of its own for a damaged file
        raise InputError(f"{file} is damaged, or is not an .xlsx workbook. {SAVE_AS}") from error


def _has_uncalculated(content: bytes) -> bool:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return any(_UNCALCULATED.search(archive.read(name)) for name in archive.namelist() if "worksheets/" in name)


def _rows(sheet: Any, formulas: Any, file: str) -> Iterator[list[str]]:
    with _guarded(file):
        sheet.reset_dimensions()  # some programs state a wrong size, which would cut the table short
        if formulas is None:
            yield from ([_text(cell) for cell in row] for row in sheet.iter_rows())
            return
        formulas.reset_dimensions()
        for row, written in zip(sheet.iter_rows(), formulas.iter_rows(), strict=True):
            yield [
                _text(twin if cell.value is None and cell.data_type != "str" else cell)
                for cell, twin in zip(row, written, strict=True)
            ]


def _text(cell: Any) -> str:
    value = cell.value
    if isinstance(value, dt.date):
        return value.isoformat().removesuffix("T00:00:00")
    if isinstance(value, bool) or not isinstance(value, int | float):
        return "" if value is None else str(value)
    style = cell.number_format or ""
    if "%" in re.sub(r'"[^"]*"|\\.', "", style):
        return f"{value * 100:.12g}%"
    return number_text(value).zfill(len(style) if set(style) == {"0"} else 0)  # a code shown as 01001


def number_text(value: float) -> str:
    """With an exponent, 1.234 cannot be taken for a thousand and more."""
    if value % 1 == 0:
        return str(int(value))
    return repr(value) if "e" in repr(value) or value != value else f"{value!r}e0"
