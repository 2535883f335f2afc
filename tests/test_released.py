"""What was written for an earlier release, or saved by it, still works."""

import ast
import runpy
import shutil
from importlib import import_module
from pathlib import Path

import nbformat
import pytest

from undercount import methods, settings
from undercount.report import execution

FIRST = Path(__file__).parent / "released/1"
NOTEBOOKS = sorted(path.stem for path in (FIRST / "notebooks").glob("*.py"))


def imported(module, name):
    try:
        return import_module(f"{module}.{name}")
    except ModuleNotFoundError:
        return getattr(import_module(module), name)


def parameters(script):
    cell = script.read_text(encoding="utf-8").partition('tags=["parameters"]')[2].partition("# %%")[0]
    return {node.targets[0].id for node in ast.parse(cell).body}


@pytest.mark.parametrize("name", NOTEBOOKS)
def test_every_name_that_a_notebook_imports_keeps_its_path(name):
    nodes = list(ast.walk(ast.parse((FIRST / f"notebooks/{name}.py").read_text(encoding="utf-8"))))
    found = {
        alias.name: imported(node.module, alias.name)
        for node in nodes
        if isinstance(node, ast.ImportFrom) and node.module.startswith("undercount")
        for alias in node.names
    }
    assert found
    used = {(node.value.id, node.attr) for node in nodes if isinstance(getattr(node, "attr", None), str)
            and getattr(node.value, "id", None) in found}  # fmt: skip
    modules = {key for key, value in found.items() if hasattr(value, "__file__")}
    assert (
        name == "comparison"
        or [pair for pair in used if pair[0] in modules and not hasattr(found[pair[0]], pair[1])] == []
    )


@pytest.mark.parametrize("name", NOTEBOOKS)
def test_a_notebook_keeps_its_parameters(name):
    assert parameters(FIRST / f"notebooks/{name}.py") <= parameters(execution.source(name))


@pytest.mark.parametrize("name", [name for name in NOTEBOOKS if name != "comparison"])
def test_a_students_copy_runs(name, no_data, capsys):
    """With no data the slow cells are skipped, but the answers to the exercises still assert."""
    runpy.run_path(str(FIRST / f"notebooks/{name}.py"))
    assert "text/plain" in capsys.readouterr().out


def test_a_program_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert runpy.run_path(str(FIRST / "program.py"))["town"].counts["cases"].iloc[-1] > 0


def test_a_parameter_file_opens_whole():
    chosen = settings.read(FIRST / "params.yaml")
    assert chosen["regions"] == ["US", "US-NY", "US-TX", "US-06037", "BR", "DEMO"]
    assert chosen["papers"]["hamilton"] == {"region": "US", "as_of": "2020-08-08"}
    assert set(chosen["assumptions"]) == set(methods.METHODS)
    assert chosen["assumptions"]["combined"] == {"floor": 0.7}


def test_a_saved_report_runs(no_data, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(shutil.copytree(FIRST / "reports", tmp_path / "reports"))
    [saved] = Path().glob("*.ipynb")
    names = {}
    for cell in nbformat.read(saved, 4).cells:
        if cell.cell_type == "code":
            exec(cell.source, names)
    assert (names["series"].population, len(names["series"].surveys)) == (500_000, 2)
    assert set(names["estimates"]) == set(methods.METHODS)
    assert names["estimates"]["deaths"].parameters["ifr"] == 0.008
    assert "had ever been infected" in capsys.readouterr().out
