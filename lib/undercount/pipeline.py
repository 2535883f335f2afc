"""The main job, `python -m undercount.pipeline`, and the stages that dvc.yaml runs through it."""

import os
import subprocess
import sys
from pathlib import Path

from tqdm import tqdm

from undercount import dependencies, files, fingerprint, methods, settings
from undercount.commands import atlas, fetch, reproduce, selection, terminal
from undercount.data import sources
from undercount.errors import InputError
from undercount.outcome import DONE
from undercount.report import execution, ledger, regional, site
from undercount.report.atlas import table
from undercount.scoring import scoreboard, training

OUTPUTS, PARAMS = files.HOME / "outputs", files.HOME / "params.yaml"


def main_job() -> int:
    settings.read(PARAMS)  # so that a typo costs no time
    files.check_writable(OUTPUTS, [*OUTPUTS.glob("*.csv"), *OUTPUTS.glob("reports/*.csv")])
    if missing := fetch.fetch_all():
        _fall_back(missing)
        return 0
    if _dvc("repro") != 0:
        return 1
    print(f"Every result is linked from {files.shown(OUTPUTS / 'index.html')}")
    print(f"Start with the atlas: open {files.shown(OUTPUTS / 'atlas/index.html')}")
    return 0


def inputs() -> None:
    checksums = fingerprint.on_disk()
    for paper, method in methods.PAPERS.items():
        lines = (f"{checksums[file]}  {file}\n" for file in dependencies.of_paper(method, methods.METHODS))
        files.write(OUTPUTS / "stages" / f"{paper}.inputs", "".join(lines))


def train() -> None:
    training.write(OUTPUTS)


def score() -> None:
    scoreboard.write(OUTPUTS)


def atlas_table() -> None:
    table.write()


def notebook(name: str) -> None:
    chosen = settings.read(PARAMS)
    method = {taught_in: method for method, taught_in in methods.METHODS.items()}.get(name)
    place = {key: None if value is None else str(value) for key, value in chosen["papers"].get(name, {}).items()}
    site.write_notebook(OUTPUTS, name, {**place, **chosen["assumptions"].get(method, {})})


def tally() -> None:
    print(ledger.summary(site.write_ledger(OUTPUTS)))


def reports(folder: Path = OUTPUTS, regions: list[str] | None = None) -> None:
    chosen = settings.read(PARAMS)
    wanted = regions or chosen["regions"] or ["DEMO"]
    loaders = selection.public(wanted, None, None if regions else chosen["as_of"])
    outcomes, _ = regional.build(
        folder / "reports", loaders, regional.Order("report", None, chosen["assumptions"]), None, None
    )
    terminal.print_status(outcomes)
    if not any(outcome.status == DONE for outcome in outcomes):
        raise InputError(f"No report could be made. Check the regions in {PARAMS.name}.")


def front_page() -> None:
    site.write_index(OUTPUTS)


def refresh(*names: str) -> None:
    """Execute the committed notebooks again, from their scripts."""
    if not sources.available():
        raise InputError(f"The committed notebooks hold full results, which need the data. {sources.REMEDY}")
    for name in tqdm(names or sorted(path.stem for path in (files.HOME / "notebooks").glob("*.py")), unit="notebook"):
        files.write(execution.source(name).with_suffix(".ipynb"), execution.to_bytes(execution.execute(name, {})))


def _fall_back(missing: dict[str, str]) -> None:
    """Build what needs no download, and end by saying so."""
    folder = reproduce.reproduce(OUTPUTS, missing)
    reports(folder, ["DEMO"])
    page = atlas.write(folder / "atlas")
    site.write_index(folder)
    print(
        "\nWARNING: the full pipeline did not run. This run fell back to the papers' printed inputs and the simulated "
        f"region DEMO.\nWhy: {fetch.shortfall(missing)}\nNext: {sources.REMEDY} Then run `make` again.\n"
        f"Until then, {files.shown(folder / 'reports/DEMO.html')} is a sample report, and the atlas has the real "
        f"estimates that came with the project: open {files.shown(page)}"
    )


def _dvc(*arguments: str) -> int:
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ.get("PATH", "")])  # stages call `python`
    environment = {**os.environ, "PATH": path}
    return subprocess.run(
        [sys.executable, "-m", "dvc", *arguments], cwd=files.HOME, env=environment, check=False
    ).returncode


if __name__ == "__main__":
    stages = {
        stage.__name__: stage
        for stage in (main_job, inputs, train, score, atlas_table, notebook, tally, reports, front_page, refresh)
    }
    stage, *rest = sys.argv[1:] or ["main_job"]
    try:
        if stage not in stages:
            raise InputError(f"No stage is called {stage!r}. Choose from: {', '.join(stages)}.")
        sys.exit(stages[stage](*rest))
    except InputError as error:
        print(f"undercount: {error}", file=sys.stderr)
        sys.exit(2)
