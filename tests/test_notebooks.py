"""nbval reruns the notebooks. These check what it cannot see."""

import ast
import re
from itertools import pairwise
from statistics import median
from types import SimpleNamespace

import jupytext
import nbformat
import numpy as np
import pytest
from jupyter_client.manager import start_new_kernel

import undercount as uc
from undercount import methods
from undercount import notebook as nb
from undercount.files import HOME
from undercount.methods import combined
from undercount.report import classroom, execution, pages

NAMES = sorted({path.stem for path in (HOME / "notebooks").glob("*.*py*") if path.is_file()})
READING_ORDER = ["start", "gonzalez", "hamilton", "noh", "halem", "lab", "comparison", "pandemic"]
WITH_EXERCISES = READING_ORDER[1:]


def committed(name):
    return nbformat.read(HOME / f"notebooks/{name}.ipynb", 4)


def cells_of(name, kind):
    return [cell.source for cell in jupytext.read(execution.source(name)).cells if cell.cell_type == kind]


def run_without_data(name, until=None):
    """The names that a notebook defines, leaving out the cells that need data, and all after the heading `until`."""
    names = {}
    for cell in jupytext.read(execution.source(name)).cells:
        if until and until in cell.source:
            break
        if cell.cell_type == "code" and classroom.NEEDS_DATA not in cell.metadata.get("tags", []):
            exec(cell.source, names)
    return names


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
    for key, parameter in methods.parameters_of(method).items():
        assert values[key] == parameter.default
    assert {"region", "as_of", "vintage"} <= set(values)


@pytest.mark.parametrize("name", WITH_EXERCISES)
def test_every_exercise_has_a_folded_answer_that_asserts(name):
    cells = committed(name).cells
    answers = [cell for cell in cells if "answer" in cell.metadata.get("tags", [])]
    assert 3 <= len(answers) == sum("<details>" in cell.source for cell in cells if cell.cell_type == "markdown")
    assert all("assert" in cell.source and cell.metadata.jupyter.source_hidden for cell in answers)


@pytest.mark.parametrize("name", WITH_EXERCISES)
def test_each_slider_redraws_the_figure(name, no_data):
    panel = run_without_data(name)["sliders"]  # which also shows that no other cell leans on a tagged one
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


@pytest.mark.parametrize("name", READING_ORDER)
def test_a_lesson_keeps_a_gentle_pace(name):
    """Every line of code counts, folded or not."""
    lines = [sum(bool(line.strip()) for line in source.splitlines()) for source in cells_of(name, "code")]
    words = sum(len(re.findall(r"[A-Za-z][\w']*", source)) for source in cells_of(name, "markdown"))
    assert median(lines) <= 4
    assert words / sum(lines) >= 12


@pytest.mark.parametrize("name", READING_ORDER)
def test_a_lesson_imports_only_the_helpers_and_its_solver(name):
    code = "\n".join(cells_of(name, "code"))
    found = [node for node in ast.walk(ast.parse(code)) if isinstance(node, ast.ImportFrom)]
    ours = {f"{node.module}.{alias.name}" for node in found for alias in node.names if "undercount" in node.module}
    taught = ("undercount.solvers.", "undercount.methods.combined")
    assert {module for module in ours if not module.startswith(taught)} == {"undercount.notebook"}
    assert set(re.findall(r"\bnb\.(\w+)", code)) <= set(nb.__all__)


def test_every_helper_is_documented_and_the_example_runs(capsys):
    page = (HOME / "docs/notebook-helpers.md").read_text(encoding="utf-8")
    first_column = "".join(re.findall(r"^\| (`.*?) \|", page, re.MULTILINE))
    assert sorted(re.findall(r"`(\w+)[(`]", first_column)) == sorted(nb.__all__)
    exec(re.search(r"```python\n(.*?)```", page, re.DOTALL)[1], {})
    assert "The share ever infected" in capsys.readouterr().out


def test_there_is_one_reading_order():
    front_door = re.findall(r"\| \d \| \[.*?\]\((\w+)\.ipynb", "".join(cells_of("start", "markdown")))
    teaching = re.findall(r"notebooks/(\w+)\.ipynb", (HOME / "docs/teaching.md").read_text(encoding="utf-8"))
    assert ["start", *front_door] == list(dict.fromkeys(teaching)) == READING_ORDER
    for name, following in pairwise(READING_ORDER[1:]):
        assert re.search(rf"\*\*Next:\*\*[^#]*?\({following}\.ipynb\)", "".join(cells_of(name, "markdown")))


def plain_share_ever_infected(name, series):
    """By the functions that the notebook builds in front of its reader."""
    built = SimpleNamespace(**run_without_data(name, until="## The paper's results"))
    if name == "gonzalez":
        counts = series.reported.rename(columns={"spare_admissions": "admissions"})
        return built.gonzalez(counts, series.population)["ever"] / 100
    if name == "halem":
        susceptible, *_ = built.epidemic(*built.halem(series), series.population, len(built.observed(series)))
        return 1 - susceptible / series.population
    return built.from_counts(series) if name == "hamilton" else built.noh(series, built.splines)[0]


@pytest.mark.data
@pytest.mark.parametrize(
    ("name", "region", "error"),
    [
        ("gonzalez", ("US-GA", "2020-09-17"), 1e-9),
        ("hamilton", ("US-TX", "2020-09-17"), 0.001),
        ("noh", ("MX", "2020-09-03"), 1e-6),
        ("halem", ("US-CT", None, "2020-06-01"), 0.002),
    ],
)
def test_a_plain_version_matches_the_library_on_another_region(name, region, error):
    """Each error is the one that the notebook allows on its own small case."""
    series = uc.load(*region)
    library = uc.estimate(series, methods.PAPERS[name], variant="published").table["ever_infected"]
    assert np.allclose(plain_share_ever_infected(name, series)[-60:], library[-60:], rtol=0, atol=error)


@pytest.mark.data
@pytest.mark.parametrize("code", ["ES", "BR", "KE", "VN"])
def test_the_plain_combined_matches_the_library_in_another_country(code):
    series = uc.load(code)
    ours = run_without_data("comparison", until="## The score in US states")["plain"](series)[-60:]
    library = uc.estimate(series, surveys="ignore").table.set_index("date")["ever_infected"]
    assert np.allclose(ours, library[ours.index], rtol=0.02, atol=1e-5)


@pytest.mark.data
def test_the_pandemics_calendar_and_risk_are_the_models():
    names, p = run_without_data("pandemic", until="## Infected twice"), methods.settle("combined", {})
    seen = combined.observe(uc.load("US-OH", as_of="latest"), p)
    calendar = names["omicron"](seen.dates), names["home_tests"](seen.dates)
    ours = names["relative_risk"](seen.signals.vaccinated, *calendar)
    death, _ = combined.model.risks(seen.signals, combined.shipped(), p)
    assert np.allclose(ours[-700:] / ours[-1], death[-700:] / death[-1], rtol=0.01)


def test_with_no_data_jupyterlab_skips_a_tagged_cell_and_says_why(no_data):
    manager, client = start_new_kernel()
    printed = []
    try:
        client.execute_interactive("from undercount import notebook as nb; nb.look_for_data()", output_hook=id)
        for tags in ([classroom.NEEDS_DATA], []):  # JupyterLab sends a cell's metadata with its code
            request = client.session.msg("execute_request", {"code": "print('ran')", "silent": False})
            client.shell_channel.send(request | {"metadata": {"tags": tags}})
            while (message := client.get_iopub_msg(timeout=60))["msg_type"] != "stream":
                pass
            printed.append(message["content"]["text"])
    finally:
        client.stop_channels()
        manager.shutdown_kernel(now=True)
    assert "undercount fetch" in printed[0]
    assert printed[1].strip() == "ran"


def test_a_page_folds_the_cells_that_jupyterlab_folds():
    page = pages.notebook_page(committed("gonzalez"), "Gonzalez", code=True, links={})
    assert "<summary>Draws figure 5</summary>" in page
    assert "<summary>The answer to exercise 1, in code</summary>" in page
