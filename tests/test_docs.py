"""The manual's examples run as written, and its headline figures are the committed ones."""

import re
import shlex
import shutil

import pandas as pd
import pytest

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


def rows(name, first):
    """The cells of the table whose header begins with `first`."""
    table = text(name)[text(name).index(f"| {first} |") :].partition("\n\n")[0]
    header, _, *body = ([cell.strip() for cell in line.split("|")[1:-1]] for line in table.splitlines())
    return header, body


def test_the_readme_has_the_committed_scores():
    for test, surveys, error, cases, coverage, width in rows("README.md", "Test")[1]:
        board = scoreboard.committed(test.split("`")[1])
        ours = board.loc["combined"]
        assert [int(surveys), int(width)] == [ours["rows"], round(ours["median_width"])]
        assert [float(error), float(cases)] == pytest.approx(board["mae"][["combined", "reported cases"]], abs=0.051)
        assert coverage == f"{ours['coverage']:.0%}{' (tuned)' * bool(ours['tuned'])}"
    assert f"a factor of {scoreboard.committed('england').loc['combined', 'factor']:.2f}" in text("README.md")


def test_the_page_on_scores_has_the_committed_ones():
    header, body = rows("scoreboard.md", "Entrant")
    for entrant, *cells in body:
        for test, cell in zip(header[1:], cells, strict=True):
            if cell:
                row = scoreboard.committed(test.strip("`")).loc[entrant.removesuffix(" (in-sample)")]
                assert row["factor" if "england" in test else "mae"] == pytest.approx(float(cell), abs=0.051)
                assert row["in_sample"] == entrant.endswith("(in-sample)")


def test_the_readme_has_each_papers_headline_claims():
    counts = ledger.by_kind(pd.read_csv(HOME / "outputs/reproduction.csv"))[ledger.KINDS["headline"]]
    stated = {re.findall(r"(\w+)\.ipynb", row[0])[0]: row[2].partition(":")[0] for row in rows("README.md", "Paper")[1]}
    assert stated == counts.to_dict()


def test_the_example_of_another_outbreak_runs(undercount, monkeypatch):
    monkeypatch.chdir(HOME)
    [command] = re.findall(r"```sh\n(.*?)```", text("combined.md"), re.DOTALL)
    status, printed = undercount(*shlex.split(command.replace("\\\n", ""))[1:])
    assert (status, "no effect" in printed) == (0, False)


def test_every_source_is_credited():
    for name, pin in sources.pins().items():
        assert f"| `{name}` | {pin['holds']} | {pin['publisher']} | {pin['licence']} |" in text("data.md")
