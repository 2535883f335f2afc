"""What every method returns, and the checks that every result goes through."""

from dataclasses import dataclass, field
from html import escape
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from undercount.data.series import LAST_SOUND_DAY, Series
from undercount.solvers import Values
from undercount.words import interval, people, percent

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
)
FAILS = "The assumption that fails here"
_ROUNDING = 1e-12


@dataclass
class Curves:
    """A method's own answer. `ever` and `current` are shares of the population, with rows central, low and high."""

    dates: pd.DatetimeIndex
    ever: Values
    current: Values
    signals: tuple[str, ...]  # those it used, whose repairs the reader should know of
    notes: list[str] = field(default_factory=list)
    diagnostics: dict[str, Any] = field(default_factory=dict)
    caveats: list[str] = field(default_factory=list)  # notes that change how the answer should be read
    new: Values | None = None  # each day's infections, reinfections included, with rows like `ever`
    total: Values | None = None  # the same, added up from the start; by default `ever`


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

    def _summary(self) -> tuple[str, dict[str, str]]:
        last = self.latest
        return f"{self.series.name}, by the {self.method} method, on {last['date']:%Y-%m-%d}", {
            "Ever infected": interval(last, "ever_infected"),
            "Currently infected": interval(last, "currently_infected"),
            "New infections a day": people(last["new_infections"]),
            "Infections confirmed": percent(last["ascertainment"]),
        }

    def __repr__(self) -> str:
        title, rows = self._summary()
        return "\n".join([title, *(f"  {k}: {v}" for k, v in rows.items()), *(f"  Note: {n}" for n in self.notes)])

    def _repr_html_(self) -> str:
        title, rows = self._summary()
        cells = "".join(f"<tr><th>{name}</th><td>{escape(value)}</td></tr>" for name, value in rows.items())
        notes = "".join(f"<li>{escape(note)}</li>" for note in self.notes)
        return f'<div class="mathjax_ignore"><b>{escape(title)}</b><table>{cells}</table><ul>{notes}</ul></div>'


def extend_back(values: Values, shape: Values) -> Values:
    """Give curves that start late their earlier days, in proportion to `shape`, whose last day is their first."""
    scale = shape[:-1] / shape[-1] if shape[-1] > 0 else np.zeros(len(shape) - 1)
    return np.hstack([values[:, :1] * scale, values])


def tabulate(series: Series, method: str, curves: Curves) -> pd.DataFrame:
    ever, current = _ordered(curves.ever), _ordered(curves.current)
    infected = ever[0] * series.population
    # A curve that starts after the data holds all earlier infections on its first day.
    new = np.diff(infected, prepend=0 if curves.dates[0] == series.counts.index[0] else np.nan)
    cases = series.counts["cases"].reindex(curves.dates).to_numpy() if "cases" in series.counts else np.nan
    confirmed = np.divide(cases, infected, out=np.full(len(infected), np.nan), where=infected > 0)
    columns = (series.region, method, curves.dates, *ever, *current, new, confirmed)
    table = pd.DataFrame(dict(zip(COLUMNS, columns, strict=True)))
    return table[table["date"] >= series.reported.index[0]].reset_index(drop=True)


def warnings(table: pd.DataFrame, assumption: str) -> list[str]:
    """A note for each way in which a table is impossible. Nothing is capped."""
    found = []

    def check(broken: pd.Series, what: str) -> None:
        if broken.any():
            first, days = table["date"][broken].iloc[0], f"{broken.sum()} day{'s' * bool(broken.sum() > 1)}"
            found.append(f"{what} on {days} from {first:%Y-%m-%d}. {FAILS}: {assumption}.")

    above = table[["ever_infected", "currently_infected"]].gt(1).any(axis=1)
    check(above, "The estimate exceeds the population")
    if not above.any():
        highest = table[["ever_infected_high", "currently_infected_high"]].max(axis=1)
        check(highest > 1, "The upper bound exceeds the population")
    check(table["ever_infected"].diff() < -_ROUNDING, "The share ever infected falls")
    check(table[["ever_infected_low", "currently_infected_low"]].min(axis=1) < 0, "The interval goes below zero")
    if table["ascertainment"].iloc[-1] > 1 + 1e-9:
        check(table["ascertainment"] > 1 + 1e-9, "The estimate is below the confirmed cases")
    if table["date"].iloc[-1] > LAST_SOUND_DAY:
        found.append(
            f"The data runs past {LAST_SOUND_DAY:%Y-%m-%d}. The method ignores vaccination and reinfection, "
            "which for COVID-19 make later estimates unsound."
        )
    return found


def _ordered(curves: Values) -> Values:
    curves = np.where(np.abs(curves) < _ROUNDING, 0, curves)
    return np.array([curves[0], curves.min(axis=0), curves.max(axis=0)])
