"""The charts of a report. They are narrow, so that their text can be read on a phone."""

from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from undercount import plotting
from undercount.data.series import Series
from undercount.methods.result import Estimate
from undercount.plotting import COLOURS, DATA
from undercount.report.first_release.charts import ascertainment, susceptible

__all__ = [
    "all_methods", "ascertainment", "compared", "course", "daily_infections", "ever_infected", "inputs", "surveys",
    "susceptible",
]  # fmt: skip

WIDTH = 5.2  # inches
HEADROOM = 1.8  # how far an axis may reach above what the reader came to see, to fit in a bound or a rival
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
    _truth(axes, series)
    surveys(axes, series)
    axes.set_ylim(0, min(axes.get_ylim()[1], 100))
    plotting.finish(axes, "Ever infected (% of people)", legend=False)
    figure.legend(loc="outside lower center", ncols=3 if size[0] > 6 else 2)
    return figure


def ever_infected(result: Estimate) -> Figure:
    """One estimate with its interval, beside the surveys and the confirmed cases."""
    figure, [axes] = _panels(1, 3.1, legend_rows=2)
    series = result.series
    plotting.band(axes, result.table, label="estimate, with 95% interval")
    if series.has("cases"):
        cases = series.counts["cases"].reindex(result.table["date"])
        axes.plot(cases.index, 100 * cases / series.population, color=plotting.OTHER, label="confirmed cases")
    _truth(axes, series)
    surveys(axes, series)
    axes.set_ylim(0, min(axes.get_ylim()[1], 100))
    _label(axes, "Share of people ever infected", _percent)
    return _with_legend(figure, axes)


def compared(series: Series, tables: Mapping[str, pd.DataFrame], lead: str) -> Figure:
    """Estimate tables by label. The lead and the surveys set the scale, so a method far above them leaves the chart."""
    figure, [axes] = _panels(1, 2.8, legend_rows=3 if len(tables) + bool(series.surveys) > 4 else 2)
    plotting.band(axes, tables[lead], label=f"{lead}, with 95% interval")
    end = tables[lead]["date"].iloc[-1]
    surveys(axes, replace(series, surveys=tuple(survey for survey in series.surveys if survey.date <= end)))
    highest = HEADROOM * axes.dataLim.ymax
    for label, table in tables.items():
        if label != lead and len(table):
            plotting.method_line(axes, table)
            axes.lines[-1].set_label(label)
    axes.set_ylim(0, min(1.05 * axes.dataLim.ymax, highest, 100) or 1)
    _label(axes, "Share of people ever infected", _percent)
    return _with_legend(figure, axes)


def course(result: Estimate) -> Figure:
    """New infections above the reproduction number, where there is one, each with its interval."""
    table, colour = result.table, COLOURS[result.method]
    figure, column = _panels(2 if table["rt"].notna().any() else 1, 1.9)
    _new_infections(column[0], result)
    for axes in column[1:]:
        axes.axhline(1, color=DATA, linewidth=0.8)
        axes.plot(table["date"], table["rt"], color=colour, linewidth=1)
        axes.fill_between(table["date"], table["rt_low"], table["rt_high"], color=colour, alpha=0.2, linewidth=0)
        axes.set_ylim(0, np.clip(table["rt_high"].quantile(0.98), 2, 4))
        _label(axes, "Reproduction number")
    return _with_legend(figure, column[0])


def daily_infections(result: Estimate) -> Figure:
    figure, [axes] = _panels(1, 2.8)
    _new_infections(axes, result)
    return _with_legend(figure, axes)


def inputs(series: Series) -> Figure:
    signals = [signal for signal in SIGNAL_NAMES if series.has(signal)]
    figure, column = _panels(len(signals), 1.1 if len(signals) > 1 else 2)
    for axes, signal in zip(column, signals, strict=True):
        given, used = series.reported.get(signal, pd.Series(dtype=float)).dropna(), series.counts[signal]
        if signal != "hospitalized":
            given, used = given.diff() if len(given) else series.reported[f"new_{signal}"].dropna(), used.diff()
            given = given / given.index.to_series().diff().dt.days.bfill()  # a weekly row holds seven days' counts
        axes.plot(given.index, given, ".", color=plotting.OTHER, markersize=2.5, label="as reported")
        axes.plot(used.index, _weekly(used), color=DATA, label="weekly mean after repairs")
        _label(axes, SIGNAL_NAMES[signal], ticks=3)
    return _with_legend(figure, column[-1])


def surveys(axes: Axes, series: Series) -> None:
    if series.surveys:
        reading, low, high = 100 * np.array([(s.reading, s.low, s.high) for s in series.surveys]).T
        spread = np.maximum([reading - low, high - reading], 0)
        dates = [survey.date for survey in series.surveys]
        axes.errorbar(dates, reading, spread, fmt="o", color=DATA, markersize=3, linewidth=0.8, label="antibody survey")


def _new_infections(axes: Axes, result: Estimate) -> None:
    table, colour = result.table, COLOURS[result.method]
    central, low, high = (_weekly(table[f"new_infections{end}"]) for end in ("", "_low", "_high"))
    axes.plot(table["date"], central, color=colour, label="estimate" + ", with 95% interval" * bool(high.notna().any()))
    if result.series.has("cases"):
        cases = _weekly(result.series.counts["cases"].diff()).reindex(table["date"])
        axes.fill_between(cases.index, cases, color=DATA, alpha=0.35, linewidth=0, label="confirmed cases")
    highest = HEADROOM * axes.dataLim.ymax
    axes.fill_between(table["date"], low, high, color=colour, alpha=0.2, linewidth=0)
    axes.set_ylim(0, min(1.05 * axes.dataLim.ymax, highest) or 1)
    _label(axes, "New infections a day (weekly mean)")


def _truth(axes: Axes, series: Series) -> None:
    if series.truth is not None:
        truth = 100 * series.truth["ever_infected"]
        axes.plot(truth.index, truth, ":", color=DATA, linewidth=2, label="simulated truth")


def _panels(rows: int, height: float, legend_rows: int = 1) -> tuple[Figure, list[Axes]]:
    """A column of panels over the same dates. Margins are fixed, in inches, since fitting them is slow."""
    title, foot = 0.4, 0.42 + 0.21 * legend_rows
    whole = rows * (height + title) + foot
    figure, column = plotting.figure(rows, size=(WIDTH, whole), sharex=True, squeeze=False)
    figure.set_layout_engine(None)
    figure.subplots_adjust(left=0.12, right=0.97, top=1 - title / whole, bottom=foot / whole, hspace=title / height)
    return figure, list(column[:, 0])


def _count(value: float, _: object) -> str:
    for size, mark in ((1e9, "bn"), (1e6, "m"), (1e4, "k")):
        if abs(value) >= size:
            return f"{value / (1e3 if mark == 'k' else size):g}{mark}"
    return f"{value:,g}"


def _percent(value: float, _: object) -> str:
    return f"{value:g}%"


def _label(axes: Axes, title: str, form: Callable[[float, object], str] = _count, ticks: int = 5) -> None:
    """The title names the quantity and its unit, where a phone has room for it."""
    plotting.finish(axes, "", "", legend=False)
    # Given no place for a title or a label, even an empty one, matplotlib lays out every tick again to find one.
    axes.set_title(title, loc="left", y=1)
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_label_coords(0, 0)
    axes.yaxis.set(major_locator=MaxNLocator(ticks, steps=[1, 2, 2.5, 5, 10]), major_formatter=FuncFormatter(form))


def _with_legend(figure: Figure, axes: Axes) -> Figure:
    figure.legend(*axes.get_legend_handles_labels(), loc="lower center", ncols=2, borderaxespad=0)
    return figure


def _weekly(values: pd.Series) -> pd.Series:
    return values.rolling(7, center=True, min_periods=1).mean().where(values.notna())
