"""The table of printed numbers beside ours."""

import nbformat
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from undercount import methods
from undercount.files import HOME
from undercount.report import execution, ledger

SAVED = HOME / "outputs/reproduction.csv"


def test_the_committed_ledger_is_the_notebooks():
    notebooks = {paper: nbformat.read(HOME / f"notebooks/{paper}.ipynb", 4) for paper in methods.PAPERS}
    ours = pd.concat([ledger.judged(paper, execution.claims(one)) for paper, one in notebooks.items()])
    saved = pd.read_csv(SAVED)
    assert ",".join(saved) == "paper,claim,published,reproduced,tolerance,status,note,kind"
    pd.testing.assert_frame_equal(saved, ours.reset_index(drop=True), check_dtype=False)
    assert ledger.is_full(SAVED)


def test_table_2_of_gonzalez_matches_to_the_printed_digit():
    saved = pd.read_csv(SAVED).query("paper == 'gonzalez' and kind == 'table'")
    for words, tolerance, matches in [("currently infected", 0.05, 39), ("deaths over", 0.005, 42)]:
        rows = saved[saved["claim"].str.contains(words) & (saved["tolerance"] == tolerance)]
        assert (len(rows), (rows["status"] == "reproduced").sum()) == (53, matches)


def test_a_claim_is_judged_at_its_printed_precision():
    table = ledger.judged("hamilton", {"upper": 21.449, "x": 1.551, "lower": 6.4})
    statuses = table.loc[["upper", "x", "lower", "y"], "status"]
    assert statuses.tolist() == ["reproduced", "differs", "reproduced", "not checked"]


def test_a_value_is_recorded_only_to_the_digits_that_every_machine_gives():
    table = ledger.judged("noh", {"NY_07-08": 19.41234567, "country_spearman": -0.98453782})
    assert table["reproduced"].dropna().tolist() == [19.412, -0.98]


@given(st.floats(-1e-3, 1e-3))
def test_rounding_never_carries_a_value_across_its_tolerance(excess):
    row = ledger.judged("hamilton", {"upper": 21.45 + excess}).loc["upper"]
    assert (row["status"] == "reproduced") == (excess < 5e-11) == (row["reproduced"] < 21.45 + 5e-11)


def test_the_tally_keeps_kinds_apart_and_counts_the_loose_matches():
    table = ledger.judged("halem", {"perfect": 0.283, "rising": 20.9, "flat": 60, "slope": 0.010002})
    counts = ledger.by_kind(table).loc["halem"].tolist()
    assert counts == ["2 of 3", "1 of 1", "-", 1, len(table) - 4]


@pytest.mark.parametrize("paper", methods.PAPERS)
def test_every_claim_has_a_place_and_a_kind_and_every_other_tolerance_a_reason(paper):
    rows = ledger.claims(paper)
    assert rows.index.is_unique
    assert rows["claim"].is_unique
    assert (rows["place"] != "").all()
    assert {"headline"} <= set(rows["kind"]) <= set(ledger.KINDS)
    assert ((rows["tolerance"] == rows["unit"] / 2) | (rows["reason"] != "")).all()


def test_the_page_on_reproduction_has_the_committed_tally():
    page = (HOME / "docs/reproduction.md").read_text(encoding="utf-8").lower()
    for paper, counts in ledger.by_kind(pd.read_csv(SAVED)).iterrows():
        [row] = [line for line in page.splitlines() if line.startswith(f"| [{paper}")]
        assert row.endswith(f"| {' | '.join(map(str, counts))} |")
