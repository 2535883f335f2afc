"""The helpers that notebooks import, as `from undercount import notebook as nb`.

The names in `__all__` are stable, and docs/notebook-helpers.md describes each. The modules behind them may move.
"""

import pandas as pd

from undercount.data import published
from undercount.data.pinned import largest_outbreaks, tracking_project
from undercount.data.regions import expand as region_codes
from undercount.data.series import Assay, Survey
from undercount.methods import estimate_all
from undercount.plotting import COLOURS, DATA, OTHER, band, figure, finish, line, method_line, plot, scatter
from undercount.report import ledger
from undercount.report.charts import all_methods as plot_methods
from undercount.report.charts import inputs as plot_inputs
from undercount.report.charts import surveys as mark_surveys
from undercount.report.classroom import Panel, bullets, look_for_data, region, say, show, table, title
from undercount.report.evidence import predictions, swabs
from undercount.report.ledger import check
from undercount.report.score_tables import scores as score_table
from undercount.scoring.scoreboard import committed as scores
from undercount.words import interval, people, percent

__all__ = [
    "COLOURS",
    "DATA",
    "OTHER",
    "Assay",
    "Panel",
    "Survey",
    "band",
    "bullets",
    "check",
    "estimate_all",
    "figure",
    "finish",
    "interval",
    "largest_outbreaks",
    "line",
    "look_for_data",
    "mark_surveys",
    "method_line",
    "paper_table",
    "people",
    "percent",
    "plot",
    "plot_inputs",
    "plot_methods",
    "predictions",
    "printed",
    "region",
    "region_codes",
    "say",
    "scatter",
    "score_table",
    "scores",
    "show",
    "swabs",
    "table",
    "title",
    "tracking_project",
]

paper_table = published.table


def printed(paper: str) -> pd.Series:
    """The numbers that a paper prints, by the keys that `check` takes."""
    return ledger.claims(paper)["published"].astype(float)
