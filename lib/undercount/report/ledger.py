"""Each number that a paper prints, beside ours."""

from collections.abc import Mapping
from decimal import Decimal
from functools import cache
from html import escape
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from undercount.data import published
from undercount.report import classroom

COLUMNS = ["paper", "claim", "published", "reproduced", "tolerance", "status", "note"]
REPRODUCED, DIFFERS, NOT_CHECKED = STATUSES = "reproduced", "differs", "not checked"
NEEDS_DATA = "Needs the pinned sources: run `undercount fetch`."
FOLD_AFTER = 20


@cache
def claims(paper: str) -> pd.DataFrame:
    """A paper's printed numbers by key. Unless a reason is given, the tolerance is half the last printed digit."""
    rows = published.table(paper, dtype=str, keep_default_na=False, index_col="key")
    rows["unit"] = [10.0 ** int(Decimal(text).as_tuple().exponent) for text in rows["published"]]
    rows["tolerance"] = pd.to_numeric(rows["tolerance"]).fillna(rows["unit"] / 2)
    return rows


def judged(paper: str, values: Mapping[str, float]) -> pd.DataFrame:
    """The reproduction table for one paper, indexed by key. A claim with no value is not checked."""
    rows = claims(paper)
    if unknown := set(values) - set(rows.index):
        raise KeyError(f"data/published/{paper}.csv has no claim {sorted(unknown)}")
    ours, theirs = pd.Series(values, dtype=float).reindex(rows.index), rows["published"].astype(float)
    ours = ours.map(lambda value: float(f"{value:.8g}"))  # as written, so that a reader's own check agrees
    agrees = (ours - theirs).abs() <= rows["tolerance"] * (1 + 1e-9)
    status = np.select([ours.isna(), agrees], [NOT_CHECKED, REPRODUCED], DIFFERS)
    cause = np.select(
        [status == DIFFERS, (status == NOT_CHECKED) & (rows["unavailable"] == ""), status == NOT_CHECKED],
        [rows["cause"].replace("", "Cause not found."), NEEDS_DATA, rows["unavailable"]],
        "",
    )
    notes = [
        " ".join(filter(None, [f"{place}.", *rest]))
        for place, *rest in zip(rows["place"], cause, rows["reason"], strict=True)
    ]
    columns = paper, rows["claim"], theirs, ours, rows["tolerance"], status, notes
    return pd.DataFrame(dict(zip(COLUMNS, columns, strict=True)))


def check(paper: str, values: Mapping[str, Any]) -> None:
    """Show our values beside the printed ones, and enter them in the ledger."""
    ours = {key: float(value) for key, value in values.items()}
    rows, printed = judged(paper, ours).loc[list(ours)], claims(paper).loc[list(ours)]
    shown = pd.DataFrame({
        "Claim": rows["claim"],
        "Published": printed["published"],
        "Ours": map(_rounded, rows["reproduced"], printed["tolerance"].where(printed["tolerance"] > 0, 5)),
        "Status": rows["status"],
    })  # fmt: skip
    with pd.option_context("display.max_colwidth", None):
        html = shown.to_html(index=False, border=0).replace(f"<td>{DIFFERS}<", f"<td><strong>{DIFFERS}</strong><")
        text = shown.to_string(index=False)
    if len(rows) > FOLD_AFTER:
        summary = f"{(rows['status'] == REPRODUCED).sum()} of these {len(rows)} numbers reproduce. Open for the table."
        html = f"<details><summary>{escape(summary)}</summary>{html}</details>"
    classroom.output(text, html, claims={key: float(f"{value:.8g}") for key, value in ours.items()})


def tally(table: pd.DataFrame) -> pd.DataFrame:
    counts = pd.crosstab(table["paper"], table["status"]).reindex(
        table["paper"].unique(), columns=STATUSES, fill_value=0
    )
    counts.loc["all"] = counts.sum()
    return counts.rename_axis(index=None, columns=None)


def unchecked(table: pd.DataFrame) -> str:
    """Which claims await the data, by their place in each paper."""
    waiting = table[table["note"].str.contains(NEEDS_DATA, regex=False)]
    places = waiting["note"].str.partition(f". {NEEDS_DATA}")[0].groupby(waiting["paper"], sort=False)
    lines = [f"  {paper}: {len(group)} claims ({'; '.join(group.unique())})" for paper, group in places]
    return "\n".join([f"Left `{NOT_CHECKED}` for want of the pinned sources:", *lines])


def is_full(path: Path) -> bool:
    """Whether a ledger is there that was made with all the data."""
    return path.is_file() and NEEDS_DATA.encode() not in path.read_bytes()


def _rounded(value: float, tolerance: float) -> str:
    """With one digit more than is needed to judge it."""
    return f"{value:.{max(0, int(np.ceil(-np.log10(2 * tolerance) - 1e-9)) + 1)}f}"
