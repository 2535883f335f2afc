"""What `estimate` and `report` share: from the selectors to regions and methods, and the closing status table."""

import re
from argparse import Namespace
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from undercount import batch, methods, settings
from undercount.batch import Outcome
from undercount.data import pinned, regions
from undercount.data.series import Day, Series, as_day
from undercount.errors import InputError, TooLittleData
from undercount.methods.result import FAILS
from undercount.reading.reader import read_all
from undercount.words import interval

_FILE_OPTIONS = ("population", "column", "surveys", "assay", "date_order", "decimal", "encoding")


@dataclass(frozen=True)
class Selection:
    regions: dict[str, Callable[[], Series]]
    names: list[str] | None  # of methods; None for all that the data allows
    assumptions: methods.Assumptions


def select(options: Namespace) -> Selection:
    saved = settings.read(options.params) if options.params else {}
    for name in options.method:
        methods.module(name)
    names = [name for name in methods.METHODS if name in options.method] or None
    assumptions = settings.assumptions(saved.get("assumptions", {}), options.set)
    as_of = saved.get("as_of") if options.as_of is None else options.as_of
    as_of = None if as_of is None else as_day(as_of, "as-of date")
    if options.file:
        return Selection(_own(options, as_of), names, assumptions)
    if stray := [name for name in _FILE_OPTIONS if getattr(options, name) not in (None, [])]:
        raise InputError(f"--{stray[0].replace('_', '-')} describes your own data. Give that with --file.")
    return Selection(public(options.region or saved.get("regions", []), options.vintage, as_of), names, assumptions)


def public(wanted: Iterable[str], vintage: Day | None, as_of: Day | None) -> dict[str, Callable[[], Series]]:
    codes = [code for text in wanted for code in regions.expand(text)]
    if not codes:
        raise InputError("Name a region, such as US-NY or DEMO, or give --file. `undercount regions` lists them.")
    loaders: dict[str, Callable[[], Series]] = {code: partial(pinned.load, code, vintage, as_of) for code in codes}
    # A vintage or a download that no region has is a mistake in the call, not a failure of each region.
    errors = []
    for load in loaders.values():
        try:
            load()
            return loaders
        except TooLittleData:
            return loaders
        except InputError as error:
            errors.append(error)
            if len(errors) == 60:
                break
    raise errors[0]


def protect_inputs(options: Namespace, outputs: Iterable[Path]) -> None:
    inputs = [
        Path(name).expanduser() for name in (*options.file, options.surveys, options.assay, options.params) if name
    ]
    for output in outputs:
        if output.exists() and any(name.exists() and output.samefile(name) for name in inputs):
            raise InputError(f"Writing {output} would overwrite one of the inputs. Choose another --out.")


def print_status(outcomes: Sequence[Outcome]) -> None:
    rows = [("Region", "Name", "Status", "Ever infected (95% interval), or the reason")]
    rows += [(outcome.region, outcome.name, outcome.status, _detail(outcome)) for outcome in outcomes]
    print_table(rows)
    tally = Counter(outcome.status for outcome in outcomes)
    print(", ".join(f"{tally[status]:,} {status}" for status in (batch.DONE, batch.TOO_LITTLE, batch.FAILED)) + ".")


def print_table(rows: Sequence[Sequence[str]], indent: str = "") -> None:
    widths = [min(max(map(len, column)), 36) for column in zip(*rows, strict=True)]
    for row in rows:
        print(
            printable(indent + "  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)).rstrip())
        )


def printable(text: str) -> str:
    """Text from a file must not steer the terminal."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", text)


def exit_status(outcomes: Sequence[Outcome]) -> int:
    statuses = {outcome.status for outcome in outcomes}
    return int(batch.FAILED in statuses or batch.DONE not in statuses)


def _detail(outcome: Outcome) -> str:
    if outcome.status != batch.DONE:
        return outcome.reason
    row = outcome.latest[outcome.headline]
    broken = [name for name, notes in outcome.notes.items() if any(FAILS in note for note in notes)]
    parts = [f"{interval(row, 'ever_infected')} on {row['date']}, by {outcome.headline}"]
    parts += [f"an assumption fails for {', '.join(broken)}"] * bool(broken)
    parts += [f"too little data for {', '.join(outcome.left_out)}"] * bool(outcome.left_out)
    return "; ".join(parts)


def _own(options: Namespace, as_of: Day | None) -> dict[str, Callable[[], Series]]:
    if options.vintage is not None:
        raise InputError("--vintage picks a pinned snapshot, and cannot go with --file. To cut a file, give --as-of.")
    for pair in options.column:
        if "=" not in pair:
            raise InputError(f"--column takes OURS=YOURS, as in cases=Positives, not {pair!r}.")
    style = {name: getattr(options, name) for name in ("surveys", "assay", "date_order", "decimal", "encoding")}
    columns = dict(pair.split("=", 1) for pair in options.column)
    found = read_all(options.file, options.population, regions=options.region, columns=columns, **style)

    def cut(series: Series | InputError) -> Series:
        if isinstance(series, InputError):
            raise series
        return series if as_of is None else series.until(as_of)

    return {region: partial(cut, series) for region, series in found.items()}
