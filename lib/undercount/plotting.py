"""One look for every figure: a colour for each method, and the few marks that all charts share."""

import io
from collections.abc import Mapping
from itertools import cycle
from typing import Any, cast

import matplotlib.dates as mdates
import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.font_manager import findfont, get_font

# Okabe and Ito's palette, which stays distinct under the common kinds of colour blindness.
COLOURS = {
    "testing": "#E69F00",
    "deaths": "#D55E00",
    "admissions": "#CC79A7",
    "serosurvey": "#009E73",
    "combined": "#0072B2",
}
DATA = "#333333"  # anything observed or true
OTHER = "#8C8C8C"  # baselines and other people's models
DASHES = {"testing": "--", "deaths": "-.", "admissions": (0, (4, 1, 1, 1, 1, 1))}  # for a page printed in grey
_THEME = {
    **sns.axes_style("whitegrid"),
    "font.sans-serif": ["DejaVu Sans"],
    "grid.color": "#E6E6E6",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlesize": 11,
    "legend.frameon": False,
    "legend.fontsize": 9,
}


class _Page(Figure):
    """Shows itself as a cell's last line, even though pyplot has never been started."""

    def _repr_png_(self) -> bytes:
        packed = io.BytesIO()
        self.savefig(packed, format="png")
        return packed.getvalue()


def figure(rows: int = 1, columns: int = 1, size: tuple[float, float] = (7, 3.6), **shared: Any) -> tuple[Figure, Any]:
    """A figure and its axes. It is not registered with pyplot, so it shows only when asked and frees itself."""
    sns.set_theme(style="whitegrid", context="paper", font_scale=1.1, rc=_THEME)
    page = _Page(figsize=size, dpi=100, layout="constrained")
    return page, page.subplots(rows, columns, **shared)


def line(axes: Axes, x: Any, y: Any, colour: str = DATA, label: str | None = None, **style: Any) -> None:
    sns.lineplot(x=np.asarray(x), y=np.asarray(y), ax=axes, color=colour, label=label, estimator=None, sort=False,
                 legend=False, **style)  # fmt: skip


def plot(
    at: Any,
    curves: Mapping[str, Any],
    y: str,
    x: str = "Date",
    colour: str = DATA,
    *,
    behind: Mapping[str, Any] | None = None,
    title: str = "",
    axes: Axes | None = None,
) -> Figure:
    """A finished chart of labelled curves in one colour, told apart by their dashes.

    A curve in `behind` is drawn wide and pale, so that one which agrees with it can be seen lying on top.
    """
    axes = axes or figure(size=(7, 3.3))[1]
    for label, values in (behind or {}).items():
        axes.plot(at, values, color=DATA, label=label, linewidth=5, alpha=0.25)
    for (label, values), dashes in zip(curves.items(), cycle(["-", "--", ":", "-."])):
        axes.plot(at, values, color=colour, label=label, linestyle=dashes)
    finish(axes, y, x, title)
    return cast(Figure, axes.figure)


def scatter(
    across: Any, up: Any, y: str, x: str, colour: str = DATA, *, equal: bool = False, axes: Axes | None = None
) -> Figure:
    """A finished chart of points. With `equal`, it has the line on which the two values are the same."""
    axes = axes or figure(size=(5, 3.8))[1]
    axes.scatter(across, up, s=14, color=colour, zorder=3)
    if equal:
        axes.axline((0, 0), slope=1, color=OTHER, linewidth=1)
    finish(axes, y, x)
    return cast(Figure, axes.figure)


def method_line(axes: Axes, table: pd.DataFrame, column: str = "ever_infected") -> None:
    """One method's estimate in percent, in its own colour and dashes."""
    method = table["method"].iloc[0]
    axes.plot(
        table["date"], 100 * table[column], color=COLOURS[method], label=method, linestyle=DASHES.get(method, "-")
    )


def band(axes: Axes, table: pd.DataFrame, column: str = "ever_infected", label: str | None = None) -> None:
    """One method's estimate and its 95% interval, in percent."""
    method = table["method"].iloc[0]
    colour = COLOURS.get(method, OTHER)
    axes.plot(table["date"], 100 * table[column], color=colour, label=label or method)
    low, high = 100 * table[f"{column}_low"], 100 * table[f"{column}_high"]
    axes.fill_between(table["date"], low, high, color=colour, alpha=0.15, linewidth=0)


def finish(axes: Axes, y: str, x: str = "Date", title: str = "", legend: bool = True) -> None:
    """Label the axes, thin out the dates, and add a legend if anything has a label."""
    axes.set(xlabel=x, ylabel=y, title=title)
    if isinstance(axes.xaxis.get_major_locator(), mdates.DateLocator):
        locator = mdates.AutoDateLocator(minticks=2, maxticks=7)
        axes.xaxis.set(
            major_locator=locator,
            major_formatter=mdates.ConciseDateFormatter(
                locator, offset_formats=["", "%Y", "%Y", "%b %Y", "%d %b %Y", "%d %b %Y"]
            ),
        )
    if legend and axes.get_legend_handles_labels()[0]:
        axes.legend()


def pixels(page: Figure) -> np.ndarray:
    canvas = FigureCanvasAgg(page)
    canvas.draw()
    return np.asarray(canvas.buffer_rgba())


def drawable(text: str, longest: int) -> str:
    """A name cut to length, with a mark for each letter that the figures' font lacks."""
    known = get_font(findfont("DejaVu Sans")).get_charmap()
    text = "".join(letter if ord(letter) in known else "\ufffd" for letter in text)
    text = text if len(text) <= longest else f"{text[: longest - 1]}\u2026"
    return text.replace("$", r"\$")  # or it would be read as mathematics
