"""nbval reruns the notebooks. These check what it cannot see."""

import runpy

import jupytext
import nbformat
import pandas as pd
import pytest

import undercount as uc
from undercount import methods
from undercount.files import HOME
from undercount.report import classroom, execution, ledger

NAMES = sorted({path.stem for path in (HOME / "notebooks").glob("*.*py*") if path.is_file()})


def committed(name):
    return nbformat.read(HOME / f"notebooks/{name}.ipynb", 4)


@pytest.mark.parametrize("name", NAMES)
def test_a_pair_is_in_sync_and_executed(name):
    notebook, script = committed(name), jupytext.read(execution.source(name))
    cells = [[(c.cell_type, c.source, c.metadata.get("tags")) for c in one.cells] for one in (notebook, script)]
    assert cells[0] == cells[1], f"Run: make notebooks ONLY={name}"
    code = [cell for cell in notebook.cells if cell.cell_type == "code"]
    assert [cell.execution_count for cell in code] == list(range(1, len(code) + 1))
    assert {output.output_type for cell in code for output in cell.outputs} <= {"display_data", "execute_result"}
    assert execution.figures(notebook)


@pytest.mark.parametrize(("method", "name"), methods.METHODS.items())
def test_the_parameters_cell_has_the_methods_defaults(method, name):
    values = {}
    exec(next(cell.source for cell in committed(name).cells if "parameters" in cell.metadata.get("tags", [])), values)
    for key, parameter in methods.module(method).PARAMETERS.items():
        assert values[key] == parameter.default
    assert {"region", "as_of", "vintage"} <= set(values)


@pytest.mark.parametrize("name", [*methods.METHODS.values(), "lab"])
def test_every_exercise_has_a_folded_answer_that_asserts(name):
    cells = committed(name).cells
    answers = [cell for cell in cells if "answer" in cell.metadata.get("tags", [])]
    assert 3 <= len(answers) == sum("<details>" in cell.source for cell in cells if cell.cell_type == "markdown")
    assert all("assert" in cell.source and cell.metadata.jupyter.source_hidden for cell in answers)


@pytest.mark.parametrize("name", [*methods.METHODS.values(), "lab"])
def test_each_slider_redraws_the_figure(name, monkeypatch):
    monkeypatch.setattr(classroom, "have_data", lambda: False)  # skips the slow cells, which nbval runs
    monkeypatch.setattr(classroom, "region", lambda *_: uc.load("DEMO"))
    panel = runpy.run_path(str(execution.source(name)))["sliders"]
    broken = {"testing_growth": "testing", "antibody_half_life": "serosurvey"}  # in the lab, whom a slider affects
    for key, slider in panel.sliders.items():
        for buttons in panel.choices.values():
            buttons.value = broken.get(key, "deaths")
        for end in (slider.max, slider.min):
            before, moved = bytes(panel.picture.value), slider.value != end
            slider.value = end
            assert panel.message.value == ""
            assert (bytes(panel.picture.value) != before) == moved, key


def test_a_misspelt_notebook_parameter_is_an_error():
    with pytest.raises(uc.InputError, match="no parameter regoin"):
        execution.execute("noh", {"regoin": "US"})


def test_the_committed_ledger_is_the_notebooks():
    saved = pd.read_csv(HOME / "outputs/reproduction.csv")
    ours = pd.concat([ledger.judged(paper, execution.claims(committed(paper))) for paper in methods.PAPERS])
    assert saved.columns.tolist() == ["paper", "claim", "published", "reproduced", "tolerance", "status", "note"]
    assert saved["claim"].tolist() == ours["claim"].tolist()
    assert len(saved) >= 150
    assert ledger.is_full(HOME / "outputs/reproduction.csv")
    steady = (saved["paper"] != "noh").to_numpy()  # a few of Noh and Danuser's runs turn on rounding
    assert saved["status"][steady].tolist() == ours["status"][steady].tolist()


def test_a_claim_is_judged_at_its_printed_precision():
    table = ledger.judged("hamilton", {"upper": 21.449, "x": 1.551, "lower": 6.4})
    assert table.loc[["upper", "x", "lower", "y"], "status"].tolist() == [
        "reproduced",
        "differs",
        "reproduced",
        "not checked",
    ]


@pytest.mark.parametrize("paper", methods.PAPERS)
def test_every_claim_has_a_place_and_every_other_tolerance_a_reason(paper):
    rows = ledger.claims(paper)
    assert rows.index.is_unique
    assert (rows["place"] != "").all()
    assert ((rows["tolerance"] == rows["unit"] / 2) | (rows["reason"] != "")).all()
