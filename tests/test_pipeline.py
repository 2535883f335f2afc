"""The main job with no data, the DVC graph, and the package as it is installed."""

import re
import subprocess
import sys
import zipfile

import pandas as pd
import pytest
import yaml

from undercount import dependencies, files, fingerprint, methods, settings
from undercount.dependencies import LIB
from undercount.files import HOME

STAGES = yaml.safe_load((HOME / "dvc.yaml").read_text())["stages"]
CONFIGURATION = ["params.yaml", ".gitignore", ".dvcignore", ".dvc/config", ".dvc/.gitignore"]
LAYERS = [
    "cluster",
    "parallel",
    "solvers",
    "data",
    "reading",
    "methods",
    "scoring",
    "batch",
    "report",
    "notebook",
    "commands",
    "pipeline",
]


def test_imports_point_one_way():
    for file in (name for name in fingerprint.covered() if name.endswith(".py")):
        layer = file.removeprefix(LIB).removesuffix(".py").partition("/")[0]
        if layer in LAYERS:
            above = tuple(LIB + name for name in LAYERS[LAYERS.index(layer) + 1 :])
            assert not [name for name in dependencies.imports(file) if name.startswith(above)], file
            assert layer != "solvers" or "import pandas" not in (HOME / file).read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("paper", "solver"), [("hamilton", "delay"), ("noh", "ascertainment"), ("halem", "sirx"), ("gonzalez", None)]
)
def test_a_papers_stage_depends_on_its_own_method_and_no_other(paper, solver):
    method = STAGES["paper"]["foreach"][paper]
    listed = dependencies.of_paper(method, methods.METHODS)
    assert {f"notebooks/{paper}.py", f"data/published/{paper}.csv", f"{LIB}methods/result.py"} <= set(listed)
    assert [name for name in methods.METHODS if any(f"{LIB}methods/{name}" in file for file in listed)] == [method]
    solvers = [name for name in ("delay", "ascertainment", "sirx") if f"{LIB}solvers/{name}.py" in listed]
    assert solvers == [solver] * bool(solver)


def test_every_paper_has_a_stage():
    assert STAGES["paper"]["foreach"] == methods.PAPERS


def test_the_parameter_file_is_valid():
    assert set(settings.read(HOME / "params.yaml")["papers"]) == set(methods.PAPERS)


@pytest.fixture
def clone(tmp_path, monkeypatch):
    """What the main job needs of a fresh clone, with this process's children set to use it."""
    for name in [*fingerprint.covered(), "outputs/reproduction.csv", *CONFIGURATION]:
        files.write(tmp_path / name, (HOME / name).read_bytes())
    monkeypatch.setenv("PYTHONPATH", str(tmp_path / "lib"))
    return tmp_path


def test_dvc_keeps_a_users_report_and_leaves_git_clean(clone):
    def run(*command):
        return subprocess.run(command, cwd=clone, check=True, capture_output=True, text=True).stdout

    # The stage as it is declared, but with a quicker command.
    stage = {**STAGES["reports"], "cmd": "echo made > outputs/reports/US.html"}
    (clone / "dvc.yaml").write_text(yaml.safe_dump({"stages": {"reports": stage}}))
    for name in ("data/raw/source.csv", "outputs/reports/mine.html"):
        files.write(clone / name, "kept")
    run("git", "init")
    run("git", "add", ".")
    run(sys.executable, "-m", "dvc", "repro")
    assert {path.name for path in (clone / "outputs/reports").iterdir()} == {"US.html", "mine.html"}
    assert (clone / "dvc.lock").is_file()
    assert run("git", "ls-files", "--modified", "--others", "--exclude-standard") == ""


def test_with_no_data_the_main_job_runs_and_keeps_the_full_results(no_data, clone, tmp_path):
    run = subprocess.run([sys.executable, "-m", "undercount.pipeline"], cwd=clone, capture_output=True, text=True)
    assert run.returncode == 0, run.stderr
    assert "not checked" in run.stdout
    last_lines = "\n".join(run.stdout.splitlines()[-8:])
    for phrase in ("the full pipeline did not run", "UNDERCOUNT_OFFLINE forbids", "undercount fetch", "`make` again"):
        assert phrase in last_lines
    assert (tmp_path / run.stdout.split()[-1]).samefile(tmp_path / "outputs/offline/atlas/index.html")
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
    script += "; cli.main(['atlas'])"
    script += "; from undercount import fingerprint; print(fingerprint.digest())"
    assert (
        subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path, text=True).split()[-1]
        == fingerprint.digest()
    )
    assert '"name":"Kenya"' in (tmp_path / "atlas/index.html").read_text(encoding="utf-8")
    assert "Simulated data." in (tmp_path / "reports/DEMO.html").read_text(encoding="utf-8")
