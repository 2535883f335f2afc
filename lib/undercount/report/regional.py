"""A batch of regional reports: build what is missing or out of date, then the index."""

import hashlib
import json
from collections.abc import Callable, Iterable, Mapping
from dataclasses import asdict, dataclass, replace
from functools import partial
from pathlib import Path

from undercount import batch, files, fingerprint, methods
from undercount.data import storage
from undercount.data.series import Series
from undercount.outcome import DONE, HEADER, Outcome, estimate_region
from undercount.report import execution, index, pages

SUFFIXES = (".json", ".csv", ".ipynb", ".html")  # in the order written, so a page's links never dangle
RECORDS = ".records"


@dataclass(frozen=True)
class Order:
    """What to make for each region."""

    notebook: str
    names: list[str] | None
    assumptions: methods.Assumptions

    def stem(self, region: str) -> str:
        return files.file_stem(region) + ("" if self.notebook == "report" else f"-{self.notebook}")


def paths(folder: Path, regions: Iterable[str], order: Order) -> list[Path]:
    own = [folder / f"{order.stem(region)}{suffix}" for region in regions for suffix in SUFFIXES]
    return [*own, folder / "estimates.csv", folder / "index.html"]


def build(
    folder: Path, regions: Mapping[str, Callable[[], Series]], order: Order, jobs: int | None, scheduler: str | None
) -> tuple[list[Outcome], int]:
    """Every region's outcome, and how many reports were up to date."""
    files.check_writable(folder, paths(folder, regions, order))
    stamps: dict[str, str] = {}
    kept: set[str] = set()

    def load(region: str) -> Series | Outcome:
        series = regions[region]()
        made_from = [storage.to_json(series), asdict(order), fingerprint.digest()]
        stamps[region] = _digest(json.dumps(made_from, sort_keys=True).encode())
        if earlier := _recorded(folder, order.stem(region), stamps[region]):
            kept.add(region)
        return earlier or series

    outcomes = []
    loaders = {region: partial(load, region) for region in regions}
    for outcome in batch.run_each(partial(make, order=order), loaders, jobs, scheduler, chunk=1):
        if outcome.files:
            _save(folder, order.stem(outcome.region), stamps[outcome.region], outcome)
        outcomes.append(replace(outcome, files={}))

    stems = {outcome.region: order.stem(outcome.region) for outcome in outcomes if outcome.status == DONE}
    with files.atomic(folder / "estimates.csv") as scratch, scratch.open("wb") as table:
        table.write(HEADER)
        for stem in stems.values():
            table.write((folder / f"{stem}.csv").read_bytes().removeprefix(HEADER))
    recorded = {record.stem for record in (folder / RECORDS).glob("*.json")} - set(stems.values())
    others = sorted(stem for stem in recorded if (folder / f"{stem}.html").is_file())
    files.write(folder / "index.html", index.page(outcomes, stems, others))
    return outcomes, len(kept)


def make(series: Series, order: Order) -> Outcome:
    """One region's files. This is what runs on a worker."""
    outcome = estimate_region(series, order.names, order.assumptions)
    if outcome.status != DONE:
        return outcome
    stem, saved = order.stem(series.region), storage.to_json(series).encode()
    parameters: dict[str, object] = {"region": series.region, "saved": f"{stem}.json"}
    if order.notebook == "report":
        parameters |= {"methods": order.names, "assumptions": order.assumptions}
    else:
        parameters |= order.assumptions.get(methods.PAPERS[order.notebook], {})
    notebook = execution.unpaired(execution.execute(order.notebook, parameters, {f"{stem}.json": saved}))
    page = pages.notebook_page(notebook, f"Infections in {series.name}", code=order.notebook != "report", links={})
    outcome.files |= {".json": saved, ".ipynb": execution.to_bytes(notebook), ".html": page.encode()}
    return outcome


def _save(folder: Path, stem: str, stamp: str, outcome: Outcome) -> None:
    for suffix in SUFFIXES:
        files.write(folder / f"{stem}{suffix}", outcome.files[suffix])
    checksums = {suffix: _digest(content) for suffix, content in outcome.files.items()}
    record = {"stamp": stamp, "checksums": checksums, "outcome": asdict(replace(outcome, files={}))}
    files.write(
        folder / RECORDS / f"{stem}.json", json.dumps(record)
    )  # last, so an interrupted report counts as missing


def _recorded(folder: Path, stem: str, stamp: str) -> Outcome | None:
    """The earlier outcome, if the same input and code made it and its files are untouched."""
    try:
        record = json.loads((folder / RECORDS / f"{stem}.json").read_bytes())
        found = {suffix: _digest((folder / f"{stem}{suffix}").read_bytes()) for suffix in SUFFIXES}
        return Outcome(**record["outcome"]) if (record["stamp"], record["checksums"]) == (stamp, found) else None
    except (OSError, ValueError, KeyError, TypeError):
        return None


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()
