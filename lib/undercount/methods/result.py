"""What every method returns, and the table and the summary that are made of it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from html import escape
from types import SimpleNamespace
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from undercount.data.series import Series, Survey
from undercount.methods import nowcast, transmission
from undercount.solvers import Values
from undercount.words import interval, people, percent, ratio

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_BOUNDS = ("", "_low", "_high")
COLUMNS = (
    "region",
    "method",
    "date",
    *(f"ever_infected{bound}" for bound in _BOUNDS),
    *(f"currently_infected{bound}" for bound in _BOUNDS),
    "new_infections",
    "ascertainment",
    "new_infections_low",
    "new_infections_high",
    "infections_per_person",
    *(f"rt{bound}" for bound in _BOUNDS),
)
FAILS = "The assumption that fails here"
ROUNDING = 1e-12
TRENDS = {
    transmission.RISING: "infections are rising",
    transmission.FALLING: "infections are falling",
    transmission.UNCLEAR: "infections may be rising or falling",
}


@dataclass
class Curves:
    """A method's own answer. `ever` and `current` are shares of the population, with rows central, low and high."""

    dates: pd.DatetimeIndex
    ever: Values
    current: Values
    signals: tuple[str, ...]  # those it used, whose repairs the reader should know of; the first gives the shape
    notes: list[str] = field(default_factory=list)
    diagnostics: dict[str, Any] = field(default_factory=dict)
    caveats: list[str] = field(default_factory=list)  # notes that change how the answer should be read
    new: Values | None = None  # each day's infections, reinfections included, with rows like `ever`
    total: Values | None = None  # the same, added up from the start; by default `ever`
    surveys_used: Sequence[Survey] | None = None  # None if it reads no surveys, or was told to ignore them
    idle: dict[str, str] = field(default_factory=dict)  # each setting that had no effect on this region, and why

    @property
    def shaped_by(self) -> str:
        """The count whose rises and falls the infections follow."""
        return self.signals[0] if self.signals else "cases"


@dataclass(frozen=True, eq=False)
class Estimate:
    """One method's estimate for one region: a `table` with a row a day, `notes` to read, and `diagnostics`."""

    series: Series
    method: str
    parameters: dict[str, Any]
    table: pd.DataFrame
    notes: list[str]
    diagnostics: dict[str, Any]
    caveats: list[str] = field(default_factory=list)  # those of the notes that belong beside the answer

    @property
    def latest(self) -> pd.Series:
        """The table's last row."""
        return self.table.iloc[-1]

    @property
    def trend(self) -> str:
        """Whether infections are "rising" or "falling" on the last day, or that is "unclear"."""
        return transmission.trend(self.latest)

    def plot(self) -> "Figure":
        """The shares ever and currently infected, with their intervals."""
        from undercount import plotting  # matplotlib is slow to import, and batches never draw

        figure, (left, right) = plotting.figure(1, 2, size=(8, 3.4))
        plotting.band(left, self.table)
        plotting.band(right, self.table, "currently_infected")
        plotting.finish(left, "Ever infected (% of people)", legend=False)
        plotting.finish(right, "Currently infected (% of people)", legend=False)
        figure.suptitle(f"{plotting.drawable(self.series.name, 40)}: the {self.method} method, with 95% intervals")
        return figure

    def _summary(self) -> tuple[str, dict[str, str], list[str]]:
        last = self.latest
        title = f"{self.series.name}, by the {self.method} method, on {last['date']:%Y-%m-%d}"
        return title, summary(last), [note for note in self.notes if note not in self.caveats]

    def __repr__(self) -> str:
        title, rows, notes = self._summary()
        lines = [*rows.items(), *(("Take care", c) for c in self.caveats), *(("Note", note) for note in notes)]
        return "\n".join([title, *(f"  {name}: {text}" for name, text in lines)])

    def _repr_html_(self) -> str:
        title, rows, notes = self._summary()
        cells = "".join(f"<tr><th>{name}</th><td>{escape(value)}</td></tr>" for name, value in rows.items())
        caveats = "".join(f"<p><b>Take care.</b> {escape(caveat)}</p>" for caveat in self.caveats)
        items = "".join(f"<li>{escape(note)}</li>" for note in notes)
        return (
            f'<div class="mathjax_ignore"><b>{escape(title)}</b><table>{cells}</table>{caveats}<ul>{items}</ul></div>'
        )


def summary(row: Mapping[str, float]) -> dict[str, str]:
    """A row of the estimate table in words. What cannot be told, or would say the same twice, is left out."""
    reinfections = round(row["infections_per_person"], 2) > round(row["ever_infected"], 2) + 0.005
    lines = {
        "Ever infected": interval(row, "ever_infected"),
        "Infections per person": reinfections and f"{row['infections_per_person']:.2f}, counting reinfections",
        "Currently infected": interval(row, "currently_infected"),
        "New infections a day": interval(row, "new_infections", people),
        "Reproduction number": row["rt"] >= 0 and f"{interval(row, 'rt', ratio)}: {TRENDS[transmission.trend(row)]}",
        "Infections confirmed": row["ascertainment"] >= 0 and percent(row["ascertainment"]),
    }
    return {name: text for name, text in lines.items() if text}


def extend_back(values: Values, shape: Values) -> Values:
    """Give curves that start late their earlier days, in proportion to `shape`, whose last day is their first."""
    scale = shape[:-1] / shape[-1] if shape[-1] > 0 else np.zeros(len(shape) - 1)
    return np.hstack([values[:, :1] * scale, values])


def tabulate(series: Series, method: str, curves: Curves, p: SimpleNamespace) -> pd.DataFrame:
    """The estimate table, with a row for each day from the first report."""
    ever, current = _ordered(curves.ever), _ordered(curves.current)
    total = ever[0] if curves.total is None else curves.total[0]
    if curves.new is None:
        new = np.full_like(ever, np.nan)
        # A curve that starts after the data holds all earlier infections on its first day.
        new[0] = np.diff(ever[0], prepend=0 if curves.dates[0] == series.counts.index[0] else np.nan)
    else:
        new = _ordered(curves.new)
    new, infected = new * series.population, total * series.population
    cases = _cases(series).reindex(curves.dates).to_numpy() if "cases" in series.counts else np.nan
    confirmed = np.divide(cases, infected, out=np.full(len(infected), np.nan), where=infected > 0)
    rt = transmission.reproduction_number(series, curves.dates, new[0], curves.shaped_by, p)
    columns = (series.region, method, curves.dates, *ever, *current, new[0], confirmed, *new[1:], total, *rt)
    table = pd.DataFrame(dict(zip(COLUMNS, columns, strict=True)))
    return table[table["date"] >= series.reported.index[0]].reset_index(drop=True)


def _cases(series: Series) -> pd.Series:
    """The running total of cases, with the nowcast for the days that are not yet reported."""
    totals = series.counts["cases"].dropna()
    if len(totals) == len(series.counts) or not series.has("cases"):
        return totals
    expected = nowcast.rates(series, "cases")
    awaited = pd.Series(expected.rate, expected.dates).iloc[expected.known :]
    return pd.concat([totals, totals.iloc[-1] + awaited.cumsum()])


def _ordered(curves: Values) -> Values:
    curves = np.where(np.abs(curves) < ROUNDING, 0, curves)
    return np.array([curves[0], curves.min(axis=0), curves.max(axis=0)])
