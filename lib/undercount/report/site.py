"""The main job's folder as a static site: the executed notebooks, the ledger, the scoreboard and the front page."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from undercount import files, methods
from undercount.report import execution, ledger, pages, wording
from undercount.scoring import scoreboard

_HOME = {"undercount": "index.html"}


def write_notebook(folder: Path, name: str, parameters: Mapping[str, Any]) -> None:
    """Run a notebook, and write it with its page, its figures and, for a paper, its part of the ledger."""
    notebook = execution.unpaired(execution.execute(name, parameters))
    for figure, content in execution.figures(notebook).items():
        files.write(folder / "figures" / name / f"{figure}.png", content)
    if name in methods.PAPERS:
        files.write(folder / "notebooks" / f"{name}.csv", files.to_csv(ledger.judged(name, execution.claims(notebook))))
    title = notebook.cells[0].source.splitlines()[0].lstrip("# ")
    links = {"undercount": "../index.html", "This notebook, to run": f"{name}.ipynb"}
    page = pages.notebook_page(notebook, title, code=True, links=links, neighbours=methods.PAPERS)
    files.write(folder / "notebooks" / f"{name}.ipynb", execution.to_bytes(notebook))
    files.write(folder / "notebooks" / f"{name}.html", page)


def write_ledger(folder: Path) -> pd.DataFrame:
    table = pd.concat(
        [pd.read_csv(folder / "notebooks" / f"{paper}.csv") for paper in methods.PAPERS], ignore_index=True
    )
    files.write(folder / "reproduction.csv", files.to_csv(table))
    rows = table.astype(object).where(table.notna(), None).to_dict("records")
    files.write(folder / "reproduction.html", pages.render("ledger", title="The ledger", links=_HOME, rows=rows))
    return table


def write_index(folder: Path) -> Path:
    """The front page and the scoreboard's, which link whatever the folder holds."""
    tests = {
        test: {comparison: wording.scores(test, comparison) for comparison in ("adjusted", "raw")}
        for test in scoreboard.TESTS
    }
    page = pages.render("scoreboard", title="The scoreboard", links=_HOME, tests=tests, about=scoreboard.TESTS)
    files.write(folder / "scoreboard.html", page)
    if not (folder / "scoreboard.csv").exists():
        files.write(folder / "scoreboard.csv", scoreboard.COMMITTED.read_bytes())
    checked = folder / "reproduction.csv"
    page = pages.render(
        "site", title="How many people were really infected?", links={}, papers=methods.PAPERS,
        tally=ledger.by_kind(pd.read_csv(checked)), full=ledger.is_full(checked),
        scores=wording.short_scores(), holds=lambda path: (folder / path).is_file(),
        reports=sorted(path.stem for path in folder.glob("reports/*.html") if path.stem != "index"),
    )  # fmt: skip
    files.write(folder / "index.html", page)
    return folder / "index.html"
