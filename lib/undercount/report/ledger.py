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

COLUMNS = ["paper", "claim", "published", "reproduced", "tolerance", "status", "note", "kind"]
REPRODUCED, DIFFERS, NOT_CHECKED = STATUSES = "reproduced", "differs", "not checked"
KINDS = {"headline": "Headline claims", "result": "Other results", "table": "Table cells"}
NEEDS_DATA = "Needs the pinned sources: run `undercount fetch`."
FOLD_AFTER = 20


@cache
def claims(paper: str) -> pd.DataFrame:
    """A paper's printed numbers by key. Unless a reason is given, the tolerance is half the last printed digit.

    `decimals` says how many of ours are the same on every machine: unless given, two more than the tolerance needs.
    """
    rows = published.table(paper, dtype=str, keep_default_na=False, index_col="key")
    rows["unit"] = [10.0 ** int(Decimal(text).as_tuple().exponent) for text in rows["published"]]
    rows["tolerance"] = pd.to_numeric(rows["tolerance"]).fillna(rows["unit"] / 2)
    rows["decimals"] = pd.to_numeric(rows["decimals"]).fillna(rows["tolerance"].map(_decimals) + 2).astype(int)
    return rows


def judged(paper: str, values: Mapping[str, float]) -> pd.DataFrame:
    """The reproduction table for one paper, indexed by key. A claim with no value is not checked."""
    rows = claims(paper)
    if unknown := set(values) - set(rows.index):
        raise KeyError(f"data/published/{paper}.csv has no claim {sorted(unknown)}")
    ours, theirs = pd.Series(values, dtype=float).reindex(rows.index), rows["published"].astype(float)
    agrees = _agrees(ours, theirs, rows["tolerance"])
    ours = pd.Series(map(_recorded, ours, theirs, rows["tolerance"], rows["decimals"]), rows.index)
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
    columns = paper, rows["claim"], theirs, ours, rows["tolerance"], status, notes, rows["kind"]
    return pd.DataFrame(dict(zip(COLUMNS, columns, strict=True)))


def check(paper: str, values: Mapping[str, Any]) -> None:
    """Show our values beside the printed ones, and enter them in the ledger."""
    ours = {key: float(value) for key, value in values.items()}
    rows, printed = judged(paper, ours).loc[list(ours)], claims(paper).loc[list(ours)]
    shown = pd.DataFrame({
        "Claim": rows["claim"],
        "Published": printed["published"],
        "Ours": map(_shown, rows["reproduced"], printed["tolerance"], printed["decimals"]),
        "Status": rows["status"],
    })  # fmt: skip
    with pd.option_context("display.max_colwidth", None):
        html = shown.to_html(index=False, border=0).replace(f"<td>{DIFFERS}<", f"<td><strong>{DIFFERS}</strong><")
        text = shown.to_string(index=False)
    if len(rows) > FOLD_AFTER:
        summary = f"{(rows['status'] == REPRODUCED).sum()} of these {len(rows)} numbers reproduce. Open for the table."
        html = f"<details><summary>{escape(summary)}</summary>{html}</details>"
    classroom.output(text, html, claims=rows["reproduced"].to_dict())


def tally(table: pd.DataFrame) -> pd.DataFrame:
    counts = pd.crosstab(table["paper"], table["status"]).reindex(
        table["paper"].unique(), columns=STATUSES, fill_value=0
    )
    counts.loc["all"] = counts.sum()
    return counts.rename_axis(index=None, columns=None)


def by_kind(table: pd.DataFrame) -> pd.DataFrame:
    """For each paper, how many of the checked claims of each kind reproduce, and how many of those only loosely."""

    def counted(rows: pd.DataFrame) -> str:
        checked = (rows["status"] != NOT_CHECKED).sum()
        return f"{(rows['status'] == REPRODUCED).sum()} of {checked}" if checked else "-"

    papers = {}
    for paper, rows in table.groupby("paper", sort=False):
        wider = claims(paper).query("tolerance > unit / 2")["claim"]
        papers[paper] = {
            **{name: counted(rows[rows["kind"] == kind]) for kind, name in KINDS.items()},
            "By a wider tolerance": (rows["claim"].isin(wider) & (rows["status"] == REPRODUCED)).sum(),
            "Not checked": (rows["status"] == NOT_CHECKED).sum(),
        }
    return pd.DataFrame(papers).T


def summary(table: pd.DataFrame) -> str:
    totals = ", ".join(f"{count} {status}" for status, count in tally(table).loc["all"].items())
    return f"Printed numbers that reproduce, of those checked:\n{by_kind(table).to_string()}\nBy status: {totals}."


def unchecked(table: pd.DataFrame) -> str:
    """Which claims await the data, by their place in each paper."""
    waiting = table[table["note"].str.contains(NEEDS_DATA, regex=False)]
    places = waiting["note"].str.partition(f". {NEEDS_DATA}")[0].groupby(waiting["paper"], sort=False)
    lines = [f"  {paper}: {len(group)} claims ({'; '.join(group.unique())})" for paper, group in places]
    return "\n".join([f"Left `{NOT_CHECKED}` for want of the pinned sources:", *lines])


def is_full(path: Path) -> bool:
    """Whether a ledger is there that was made with all the data."""
    return path.is_file() and NEEDS_DATA.encode() not in path.read_bytes()


def _agrees(ours: Any, theirs: Any, tolerance: Any) -> Any:
    return abs(ours - theirs) <= tolerance * (1 + 1e-9)


def _decimals(tolerance: float) -> int:
    """The decimals needed to judge a value."""
    return int(np.ceil(-np.log10(2 * tolerance) - 1e-9)) if tolerance else 0


def _recorded(ours: float, theirs: float, tolerance: float, decimals: int) -> float:
    """Rounded, but never across the tolerance, so that a reader's own check of the table agrees with its status."""
    while _agrees(round(ours, decimals), theirs, tolerance) != _agrees(ours, theirs, tolerance):
        decimals += 1
    return round(ours, decimals)


def _shown(value: float, tolerance: float, decimals: int) -> str:
    """With one digit more than is needed to judge it."""
    return f"{value:.{max(0, min(_decimals(tolerance) + bool(tolerance), decimals))}f}"
