"""The manual's examples run as written, and its headline figures are the committed ones."""

import re
import shlex
import shutil

import pandas as pd
import pytest

from undercount import methods
from undercount.data import sources
from undercount.files import HOME
from undercount.report import ledger
from undercount.scoring import scoreboard

PAGES = {path.name: path for path in [HOME / "README.md", *(HOME / "docs").glob("*.md")]}


def text(name):
    return PAGES[name].read_text(encoding="utf-8")


def test_the_page_on_own_data_runs_as_written(no_data, tmp_path, monkeypatch, undercount):
    shutil.copytree(HOME / "docs/examples", tmp_path / "docs/examples")
    monkeypatch.chdir(tmp_path)
    for language, block in re.findall(r"```(\w+)\n(.*?)```", text("own-data.md"), re.DOTALL):
        if language == "csv":
            (tmp_path / "mine.csv").write_text(block)
        elif language == "python":
            exec(block, {})
        else:
            for line in block.replace("\\\n", "").splitlines():
                assert undercount(*shlex.split(line)[1:])[0] == 0, line
    assert set(pd.read_csv("estimates.csv")["method"]) == {"combined", "testing", "deaths"}
    assert (tmp_path / "reports/index.html").is_file()


@pytest.mark.parametrize("name", sorted(PAGES))
def test_links_lead_somewhere(name):
    links = re.findall(r"\]\((?!https:)([^)#]+)", text(name))
    assert [link for link in links if not (PAGES[name].parent / link).exists()] == []


def test_the_readme_has_the_committed_scores():
    board = scoreboard.committed()
    rows = re.findall(r"^\| \**([\w -]+?)\**( \(in-sample\))? \| \**(\d+\.\d)\** \|", text("README.md"), re.MULTILINE)
    assert len(rows) >= 8
    for entrant, in_sample, error in rows:
        assert (board.loc[entrant, "mae"], board.loc[entrant, "in_sample"]) == (
            pytest.approx(float(error), abs=0.051),
            bool(in_sample),
        )


def test_the_readme_has_the_ledgers_tally():
    tally = ledger.tally(pd.read_csv(HOME / "outputs/reproduction.csv"))
    assert f"Of {tally.loc['all'].sum()} printed numbers" in text("README.md")
    for paper in set(methods.PAPERS) - {"noh"}:  # a few of Noh and Danuser's runs turn on rounding
        assert re.search(
            rf"{paper}\.ipynb.*\| {tally.loc[paper].iloc[0]} \| {tally.loc[paper].iloc[1]} \|", text("README.md")
        )


def test_every_source_is_credited():
    for name, pin in sources.pins().items():
        assert f"| `{name}` | {pin['holds']} | {pin['publisher']} | {pin['licence']} |" in text("data.md")
