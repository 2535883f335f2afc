"""A batch of regional reports: build what is missing or out of date, then the index."""

import hashlib
import json
import sys
from collections.abc import Callable, Iterable, Mapping
from contextlib import closing
from dataclasses import asdict, replace
from functools import cache, partial
from importlib import import_module
from pathlib import Path
from types import ModuleType

from undercount import batch, files, fingerprint
from undercount.data import storage
from undercount.data.series import Series
from undercount.outcome import DONE, HEADER, Outcome
from undercount.report import index, kernels, outbreak
from undercount.report.order import Order

__all__ = ["Order", "build", "make", "paths"]

SUFFIXES = (".json", ".csv", ".ipynb", ".html")  # in the order written, so a page's links never dangle
RECORDS = ".records"
_GRAMMAR = "rfc3987_syntax"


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
        made_from = [storage.to_json(series), order.notebook, order.names, order.assumptions, fingerprint.digest()]
        stamps[region] = _digest(json.dumps(made_from, sort_keys=True).encode())
        if earlier := _recorded(folder, order.stem(region), stamps[region]):
            kept.add(region)
        return earlier or series

    outcomes = []
    loaders = {region: partial(load, region) for region in regions}
    order = replace(order, pool=kernels.Pool())
    made = batch.run_each(partial(make, order=order), loaders, jobs, scheduler, chunk=1, afterwards=order.pool.close)
    with closing(made):
        for outcome in made:
            if outcome.files:
                _save(folder, order.stem(outcome.region), stamps[outcome.region], outcome)
            outcomes.append(replace(outcome, files={}))

    _write_index(folder, outcomes, order)
    return outcomes, len(kept)


def make(series: Series, order: Order) -> Outcome:
    """One region's files. This is what runs on a worker."""
    return _making().make(series, order)


@cache
def _making() -> ModuleType:
    """The module that runs notebooks, imported only by the processes that do so.

    nbformat imports jsonschema, which spends over a second on a grammar of web addresses if this optional package is
    installed. No notebook is checked against that grammar, so the package is hidden meanwhile.
    """
    sys.modules.setdefault(_GRAMMAR, None)  # type: ignore[arg-type]
    try:
        return import_module("undercount.report.making")
    finally:
        if sys.modules.get(_GRAMMAR) is None:
            sys.modules.pop(_GRAMMAR, None)


def _write_index(folder: Path, outcomes: list[Outcome], order: Order) -> None:
    stems = {outcome.region: order.stem(outcome.region) for outcome in outcomes if outcome.status == DONE}
    with files.atomic(folder / "estimates.csv") as scratch, scratch.open("wb") as table:
        table.write(HEADER)
        for stem in stems.values():
            table.write((folder / f"{stem}.csv").read_bytes().removeprefix(HEADER))
    recorded = {record.stem for record in (folder / RECORDS).glob("*.json")} - set(stems.values())
    others = sorted(stem for stem in recorded if (folder / f"{stem}.html").is_file())
    files.write(folder / "index.html", index.page(outcomes, stems, others, outbreak.is_covid(order.assumptions)))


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
