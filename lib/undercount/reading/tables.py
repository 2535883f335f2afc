"""A user's table: a header, and a column of cells under each name."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from undercount.errors import InputError

Texts = NDArray[np.object_]
Mask = NDArray[np.bool_]
Codes = NDArray[np.intp]
Column = Any  # trimmed text, in an array or a pd.Categorical; or floats, where every cell is a plain whole number


@dataclass(frozen=True)
class Table:
    file: str
    header: list[str]
    columns: list[Column]
    rows: NDArray[np.int64]  # each row's number in the file
    widths: NDArray[np.int64]  # how many cells each row had, before it was fitted to the header
    delimiter: str = ""  # none in a workbook
    sha256: str = ""
    remarks: tuple[str, ...] = ()
    title: str = ""  # what stands above the header
    events: bool = False  # rows are single events, so that two alike are two

    def coded(self, column: int) -> tuple[Codes, Texts]:
        return coded(self.columns[column])

    def texts(self, column: int) -> Texts:
        codes, distinct = self.coded(column)
        return distinct[codes]

    def cell(self, row: int, column: int) -> str:
        return _text(self.columns[column][row])

    def sample(self, column: int) -> list[str]:
        """Some of a column's distinct cells, from all along it."""
        cells = self.columns[column]
        few = [text for text in coded(cells[:: len(cells) // 200 + 1])[1] if text]
        return few or [text for text in coded(cells)[1][:200] if text]

    def at(self, row: int, column: int | None = None) -> str:
        """Where a cell is, to open a message."""
        where = f"{self.file}, row {self.rows[row]}"
        return where if column is None else f"{where}, column {quoted(self.header[column])}"

    def noting(self, *remarks: str) -> "Table":
        return replace(self, remarks=(*self.remarks, *remarks))

    def taking(self, rows: Mask | Codes) -> "Table":
        columns = [column[rows] for column in self.columns]
        return replace(self, columns=columns, rows=self.rows[rows], widths=self.widths[rows])

    def without(self, unwanted: Mask, what: str) -> "Table":
        if not unwanted.any():
            return self
        return self.taking(~unwanted).noting(f"{self.file}: left out {what} ({numbered(self.rows[unwanted])}).")

    def exchanging(self, old: Iterable[int], new: dict[str, Column]) -> "Table":
        """The table less some columns, and with others at its end."""
        kept = sorted(set(range(len(self.header))) - set(old))
        header, columns = [self.header[n] for n in kept] + list(new), [self.columns[n] for n in kept]
        return replace(
            self, header=header, columns=[*columns, *new.values()], widths=np.full(len(self.rows), len(header))
        )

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
            return self.noting(f"{self.file}: {numbered(self.rows[short])} end early; the rest was read as empty.")
        return self


def coded(cells: Column) -> tuple[Codes, Texts]:
    """Each cell as a number, and the text that each number stands for."""
    codes, distinct = pd.factorize(cells, use_na_sentinel=False)
    return codes, np.array(list(map(_text, distinct)) if cells.dtype == float else distinct, object)


def combined(*keys: NDArray[Any]) -> Codes:
    """One number for each combination of the keys, which are themselves numbered from 0."""
    codes = keys[0]
    for more in keys[1:]:
        codes = codes * (more.max(initial=0) + 1) + more
        close = codes.max(initial=0) < 4 * len(codes)  # then counting is quicker than hashing
        codes = (np.cumsum(np.bincount(codes) > 0) - 1)[codes] if close else pd.factorize(codes)[0]
    return codes


def first_rows(codes: Codes) -> Codes:
    """Where each of the numbers from 0 first appears."""
    first = np.zeros(codes.max(initial=-1) + 1, np.intp)
    first[codes[::-1]] = np.arange(len(codes))[::-1]
    return first


def _text(cell: str | float) -> str:
    return cell if isinstance(cell, str) else "" if np.isnan(cell) else f"{cell:.0f}"


def quoted(text: str) -> str:
    return repr(text if len(text) <= 60 else f"{text[:57]}...")


def listed(texts: Iterable[str], most: int = 12) -> str:
    every = list(texts)
    return ", ".join(map(quoted, every[:most])) + (f" and {len(every) - most:,} more" if len(every) > most else "")


def numbered(rows: NDArray[np.int64]) -> str:
    return f"row {rows[0]}" if len(rows) == 1 else f"{len(rows):,} rows from row {rows[0]} to {rows[-1]}"
