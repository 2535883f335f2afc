"""The main job with no data, the DVC graph, and the package as it is installed."""

import ast
import re
import shutil
import subprocess
import sys
import zipfile

import pandas as pd
import pytest
import yaml

from undercount import methods, settings
from undercount.files import HOME

STAGES = yaml.safe_load((HOME / "dvc.yaml").read_text())["stages"]
LAYERS = ["solvers", "data", "reading", "methods", "scoring", "batch", "report", "commands", "pipeline"]


def imports(path):
    """The package's modules and folders that a file imports, as paths."""
    nodes = [node for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))) if isinstance(node, ast.ImportFrom)]
    names = {name for node in nodes for name in (node.module, *(f"{node.module}.{a.name}" for a in node.names))}
    found = [f"lib/{name.replace('.', '/')}.py" for name in names if name.startswith("undercount.")]
    return {name for name in found if (HOME / name).exists()}


def test_imports_point_one_way():
    for rank, layer in enumerate(LAYERS):
        for path in (HOME / "lib/undercount").glob(
            f"{layer}*/*.py" if layer not in ("batch", "pipeline") else f"{layer}.py"
        ):
            above = tuple(f"lib/undercount/{name}" for name in LAYERS[rank + 1 :])
            assert not [name for name in imports(path) if name.startswith(above)], path
            assert layer != "solvers" or "import pandas" not in path.read_text(encoding="utf-8")


@pytest.mark.parametrize(("paper", "method"), methods.PAPERS.items())
def test_a_papers_stage_depends_on_its_own_method_and_no_other(paper, method):
    deps = STAGES[paper]["deps"]
    needed = {f"lib/undercount/methods/{method}.py", f"notebooks/{paper}.py"}
    for _ in range(3):
        needed |= {
            name for path in needed for name in imports(HOME / path) if "/methods/" in name or "/solvers/" in name
        }
    assert needed <= set(deps)
    assert not {f"lib/undercount/methods/{other}.py" for other in methods.METHODS if other != method} & set(deps)
    assert STAGES[paper]["params"] == [f"papers.{paper}", f"assumptions.{method}"]


def test_the_parameter_file_is_valid():
    assert set(settings.read(HOME / "params.yaml")["papers"]) == set(methods.PAPERS)


def test_with_no_data_the_main_job_runs_and_keeps_the_full_results(no_data, tmp_path, monkeypatch):
    for name in ("lib", "notebooks", "data/published"):
        shutil.copytree(HOME / name, tmp_path / name)
    (tmp_path / "outputs").mkdir()
    for name in (
        "params.yaml",
        "data/sources.toml",
        "data/corrections.toml",
        "outputs/reproduction.csv",
        "outputs/scoreboard.csv",
    ):
        shutil.copy(HOME / name, tmp_path / name)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path / "lib"))
    run = subprocess.run([sys.executable, "-m", "undercount.pipeline"], cwd=tmp_path, capture_output=True, text=True)
    assert run.returncode == 0, run.stderr
    assert "not checked" in run.stdout
    assert "undercount fetch" in run.stdout
    assert (tmp_path / run.stdout.split()[-1]).samefile(tmp_path / "outputs/offline/reports/DEMO.html")
    assert (tmp_path / "outputs/reproduction.csv").read_bytes() == (HOME / "outputs/reproduction.csv").read_bytes()

    site = tmp_path / "outputs/offline"
    status = pd.read_csv(site / "reproduction.csv").groupby("paper")["status"].agg(set)
    assert status["halem"] == {"reproduced", "differs"}
    assert status["hamilton"] == {"reproduced", "differs", "not checked"}
    assert status["noh"] == status["gonzalez"] == {"not checked"}
    for paper, method in methods.PAPERS.items():
        assert f"Simulated region, by the {method} method" in (site / f"notebooks/{paper}.html").read_text(
            encoding="utf-8"
        )
    for page in site.rglob("*.html"):
        for link in re.findall(r'<a href="(?!https:)([^"]+)"', page.read_text(encoding="utf-8")):
            assert (page.parent / link).is_file(), (page, link)


def test_a_wheel_works_outside_the_checkout(no_data, tmp_path, monkeypatch):
    subprocess.run([sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path], cwd=HOME, check=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        assert not [name for name in wheel.namelist() if "/raw/" in name]
        wheel.extractall(tmp_path / "site")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path / "site"))
    script = "from undercount import cli, files; assert files.INSTALLED; cli.main(['report', 'DEMO'])"
    subprocess.run([sys.executable, "-c", script], cwd=tmp_path, check=True)
    assert "Simulated data." in (tmp_path / "reports/DEMO.html").read_text(encoding="utf-8")
