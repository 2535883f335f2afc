"""What became of one region of a batch."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from undercount import files, methods
from undercount.data.series import Series
from undercount.errors import InputError, TooLittleData
from undercount.methods import Assumptions
from undercount.methods.result import COLUMNS, Estimate

DONE, TOO_LITTLE, FAILED = "done", "too little data", "failed"
HEADER = ",".join(COLUMNS).encode() + b"\n"  # of each region's table, and once of a batch's


@dataclass
class Outcome:
    """What became of one region. Workers may not share the caller's disk, so its files travel in here."""

    region: str
    name: str
    status: str
    reason: str = ""
    latest: dict[str, dict[str, Any]] = field(default_factory=dict)  # each method's last row
    notes: dict[str, list[str]] = field(default_factory=dict)  # by method, and under "data" the repairs
    left_out: dict[str, str] = field(default_factory=dict)
    files: dict[str, bytes] = field(default_factory=dict)  # by suffix
    caveats: dict[str, list[str]] = field(default_factory=dict)  # by method: the notes that belong beside its answer

    @classmethod
    def of_error(cls, region: str, name: str, error: BaseException) -> "Outcome":
        reason = str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
        return cls(region, name, TOO_LITTLE if isinstance(error, TooLittleData) else FAILED, reason)

    @property
    def headline(self) -> str:
        """The method whose figure leads: `combined`, if it ran."""
        return min(self.latest, key=list(methods.METHODS).index)


def estimate_region(series: Series, names: Sequence[str] | None, assumptions: Assumptions) -> Outcome:
    return of_estimates(series, names, *methods.estimate_all(series, names, assumptions))


def of_estimates(
    series: Series, names: Sequence[str] | None, estimates: dict[str, Estimate], left_out: dict[str, str]
) -> Outcome:
    """The outcome of what `methods.estimate_all` returned."""
    if not estimates:
        # Unless methods were named, the one that needs least speaks for all.
        reason = " ".join(left_out.values()) if names else left_out["combined"]
        return Outcome(series.region, series.name, TOO_LITTLE, reason, left_out=left_out, notes={"data": series.notes})
    latest = {
        name: {**result.latest.to_dict(), "date": f"{result.latest['date']:%Y-%m-%d}"}
        for name, result in estimates.items()
    }
    repairs = series.notes
    notes = {name: [note for note in result.notes if note not in repairs] for name, result in estimates.items()}
    table = files.to_csv(pd.concat([result.table for result in estimates.values()])).encode()
    caveats = {name: result.caveats for name, result in estimates.items()}
    return Outcome(
        series.region, series.name, DONE, "", latest, {**notes, "data": repairs}, left_out, {".csv": table}, caveats
    )
