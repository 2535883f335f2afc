"""A table's rows as days and numbers, which each later step takes and returns."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from undercount.data.repairs import Values
from undercount.reading.dates import Days
from undercount.reading.tables import Codes, Mask, Table, combined, quoted

Counts = dict[str, Values]


@dataclass(frozen=True)
class Rows:
    """A unit is the smallest place that the table tells apart. A strand is one unit's rows for one age or sex."""

    table: Table
    found: dict[str, int]  # the column for each of our names
    stated: frozenset[str]  # the counts that the user or a tracker has said to be daily or total
    small: Counts  # for each row of the table, what a suppressed cell stands for
    index: Codes  # in the table
    days: Days
    unit: Codes
    strand: Codes
    counts: Counts
    people: Values

    def __getitem__(self, rows: Mask | Codes | slice) -> "Rows":
        arrays = {name: getattr(self, name)[rows] for name in ("index", "days", "unit", "strand", "people")}
        return replace(self, counts={name: values[rows] for name, values in self.counts.items()}, **arrays)

    def noting(self, remark: str, **changes: Any) -> "Rows":
        return replace(self, table=self.table.noting(remark), **changes)

    def header(self, name: str) -> str:
        return self.table.header[self.found[name]]

    def shown(self, name: str) -> str:
        return quoted(self.header(name))

    def in_order(self) -> "Rows":
        """By date within each strand."""
        sorted_already = ((np.diff(self.strand) > 0) | (np.diff(self.days.view(np.int64)) >= 0)).all()
        return self if sorted_already else self[np.lexsort((self.days, self.strand))]

    @property
    def size(self) -> Values:
        """What each row weighs against others: its first count."""
        return np.abs(np.nan_to_num(next(iter(self.counts.values()))))

    @property
    def day(self) -> Codes:
        return pd.factorize(self.days.view(np.int64))[0]

    @property
    def slot(self) -> Codes:
        """A number that the rows of one strand and date share."""
        return combined(self.strand, self.day)
