"""The charts of a report and of its index. They are narrow, so that their text can be read on a phone."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import StrMethodFormatter

from undercount import plotting
from undercount.data.series import Series
from undercount.methods.result import Estimate
from undercount.plotting import COLOURS, DATA

SIZE = (5.6, 3.5)
SIGNAL_NAMES = {
    "cases": "Confirmed cases a day",
    "tests": "Tests a day",
    "deaths": "Deaths a day",
    "admissions": "Hospital admissions a day",
    "hospitalized": "Patients in hospital",
}


def all_methods(series: Series, estimates: Mapping[str, Estimate], size: tuple[float, float] = (5.6, 4.2)) -> Figure:
    """The first estimate gets its band; more would hide each other."""
    figure, axes = plotting.figure(size=size)
    for place, (name, result) in enumerate(estimates.items()):
        if place == 0:
            plotting.band(axes, result.table, label=f"{name}, with 95% interval")
        else:
            plotting.method_line(axes, result.table)
    if series.truth is not None:
        plotting.line(
            axes, series.truth.index, 100 * series.truth["ever_infected"], DATA, "simulated truth", ls=":", lw=2
        )
    surveys(axes, series)
    axes.set_ylim(0, min(axes.get_ylim()[1], 100))
    plotting.finish(axes, "Ever infected (% of people)", legend=False)
    figure.legend(loc="outside lower center", ncols=3 if size[0] > 6 else 2)
    return figure


def surveys(axes: Axes, series: Series) -> None:
    if series.surveys:
        reading, low, high = 100 * np.array([(s.reading, s.low, s.high) for s in series.surveys]).T
        spread = np.maximum([reading - low, high - reading], 0)
        dates = [survey.date for survey in series.surveys]
        axes.errorbar(dates, reading, spread, fmt="o", color=DATA, markersize=3, linewidth=0.8, label="antibody survey")


def daily_infections(result: Estimate) -> Figure:
    figure, axes = plotting.figure(size=SIZE)
    counts, table = result.series.counts, result.table
    if result.series.has("cases"):
        cases = _weekly(counts["cases"].diff()).reindex(table["date"])
        axes.fill_between(cases.index, cases, color=DATA, alpha=0.35, linewidth=0, label="confirmed cases")
    infections = _weekly(table["new_infections"])
    plotting.line(axes, table["date"], infections, COLOURS[result.method], f"infections, by {result.method}")
    axes.set_ylim(bottom=0)
    _thousands(axes)
    plotting.finish(axes, "People a day (weekly mean)")
    return figure


def ascertainment(result: Estimate) -> Figure:
    """From when a hundredth of the infections had happened: the first few cases make the ratio leap about."""
    figure, axes = plotting.figure(size=SIZE)
    table = result.table[result.table["ever_infected"] >= result.latest["ever_infected"] / 100]
    share = 100 * table["ascertainment"]
    plotting.line(axes, table["date"], share, COLOURS[result.method], f"{result.method}, with 95% interval")
    low, high = (share * table["ever_infected"] / table[f"ever_infected_{end}"] for end in ("high", "low"))
    axes.fill_between(table["date"], low, high, color=COLOURS[result.method], alpha=0.15, linewidth=0)
    axes.set_ylim(0, min(axes.get_ylim()[1], 100))
    plotting.finish(axes, "Confirmed so far (% of infections)")
    return figure


def susceptible(result: Estimate) -> Figure:
    figure, axes = plotting.figure(size=SIZE)
    never = result.table.assign(**{name: 1 - result.table[name] for name in result.table.filter(like="ever_infected")})
    plotting.band(axes, never, label=f"{result.method}, with 95% interval")
    axes.set_ylim(0, 101)
    plotting.finish(axes, "Never infected (% of people)")
    return figure


def inputs(series: Series) -> Figure:
    signals = [signal for signal in SIGNAL_NAMES if series.has(signal)]
    figure, column = plotting.figure(len(signals), size=(SIZE[0], 1 + 1.4 * len(signals)), sharex=True, squeeze=False)
    for axes, signal in zip(column[:, 0], signals, strict=True):
        given = series.reported.get(signal, pd.Series(dtype=float)).dropna()
        used = series.counts[signal]
        if signal != "hospitalized":
            given, used = (given.diff() if len(given) else series.reported[f"new_{signal}"]), used.diff()
        axes.plot(given.index, given, ".", color=plotting.OTHER, markersize=2.5, label="as reported")
        plotting.line(axes, used.index, _weekly(used), DATA, "weekly mean after repairs")
        _thousands(axes)
        unit = "Tests" if signal == "tests" else "People"
        plotting.finish(axes, unit, "Date" if signal == signals[-1] else "", SIGNAL_NAMES[signal], legend=False)
    figure.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=2)
    return figure


def ranked(rows: Sequence[Mapping[str, Any]]) -> Figure:
    """Regions' latest rows, from the top down."""
    figure, axes = plotting.figure(size=(SIZE[0], 1.1 + 0.2 * len(rows)))
    table = pd.DataFrame(rows)
    for method, some in table.groupby("method"):
        low, central, high = (100 * some[f"ever_infected{end}"] for end in ("_low", "", "_high"))
        axes.errorbar(central, some.index, xerr=[central - low, high - central], fmt="o", markersize=4,
                      color=COLOURS[str(method)], label=f"{method}, with 95% interval")  # fmt: skip
    axes.set_yticks(table.index, [plotting.drawable(name, 28) for name in table["name"]])
    axes.set(ylim=(len(table) - 0.4, -0.6), xlim=(0, None))
    axes.tick_params(labeltop=len(rows) > 20)
    plotting.finish(axes, "", "Ever infected (% of people)", legend=False)
    figure.legend(loc="outside lower center", ncols=2)
    return figure


def _weekly(values: pd.Series) -> pd.Series:
    return values.rolling(7, center=True, min_periods=1).mean().where(values.notna())


def _thousands(axes: Axes) -> None:
    axes.yaxis.set_major_formatter(StrMethodFormatter("{x:,.10g}"))
