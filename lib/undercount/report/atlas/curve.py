"""A place's curve with its interval. Bokeh lays the charts out here, and atlas.js fills them with a place's figures."""

from typing import Any

import pandas as pd
from bokeh.embed import json_item
from bokeh.layouts import column
from bokeh.models import ColumnDataSource, DataRange1d, DatetimeTickFormatter, HoverTool, NumeralTickFormatter, Range1d
from bokeh.models.annotations.geometry import Span
from bokeh.plotting import figure
from bokeh.resources import Resources

from undercount.report.atlas.places import FIRST_MONTH, LAST_MONTH

COLOUR, GREY = "#0072B2", "#555555"  # the first is combined's in plotting.py, which is slow to import
START, END = pd.Timestamp(FIRST_MONTH), pd.Timestamp(LAST_MONTH) + pd.DateOffset(months=2)
AXES = {
    "ever_infected": ("Ever infected (% of people)", "0%"),
    "infections_per_person": ("Infections per person", "0.[00]"),
    "infections_per_case": ("Infections per case (log scale)", "0,0"),
}


def charts() -> dict[str, Any]:
    """A chart for each measure, named after it. They share the source `months` and the line `chosen`."""
    months = ColumnDataSource({name: [] for name in ("day", "central", "low", "high", "text")}, name="months")
    chosen = Span(dimension="height", line_color=GREY, line_dash="dashed", name="chosen")
    stack = column([_chart(measure, months, chosen) for measure in AXES], sizing_mode="stretch_width")
    return dict(json_item(stack))


def library() -> str:
    """BokehJS, from the installed package's own files."""
    return Resources(mode="inline", components=["bokeh"]).js_raw[0]


def _chart(measure: str, months: ColumnDataSource, chosen: Span) -> figure:
    label, form = AXES[measure]
    is_ratio = measure == "infections_per_case"
    chart = figure(
        name=measure, height=280, sizing_mode="stretch_width", tools="", toolbar_location=None,
        outline_line_color=None, background_fill_color=None, border_fill_color=None,
        x_axis_type="datetime", x_range=Range1d(start=START, end=END),
        y_axis_type="log" if is_ratio else "linear", y_axis_label=label,
        y_range=Range1d(start=0, end=1) if measure == "ever_infected" else DataRange1d(start=1 if is_ratio else 0),
    )  # fmt: skip
    chart.varea("day", "low", "high", source=months, color=COLOUR, alpha=0.18)
    line = chart.line("day", "central", source=months, color=COLOUR, line_width=2.5)
    chart.add_layout(chosen)
    chart.add_tools(HoverTool(renderers=[line], tooltips="@text", mode="vline", attachment="above"))
    chart.xaxis.ticker = [1000 * year.timestamp() for year in pd.date_range(START, END, freq="YS")]
    chart.xaxis.formatter = DatetimeTickFormatter(months="%Y", years="%Y")
    if is_ratio:
        chart.yaxis.ticker = [step * 10**power for power in range(7) for step in (1, 3)]
    chart.yaxis.formatter = NumeralTickFormatter(format=form)
    chart.xgrid.visible = False
    chart.axis.axis_line_color = chart.axis.minor_tick_line_color = None
    chart.axis.major_tick_line_color = "#cccccc"
    chart.axis.axis_label_text_color = chart.axis.major_label_text_color = GREY
    chart.axis.axis_label_text_font_style = "normal"
    return chart
