"""What `estimate` and `report` share: from the selectors to regions and methods, and the closing status table."""

from argparse import Namespace
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from undercount import methods, settings
from undercount.commands import own_files
from undercount.data import pinned, regions
from undercount.data.series import Day, Series, as_cut
from undercount.errors import InputError, TooLittleData
from undercount.outcome import DONE, FAILED, Outcome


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
    as_of = None if as_of is None else as_cut(as_of)
    if options.file:
        return Selection(own_files.loaders(options, as_of), names, assumptions)
    if stray := [name for name in own_files.OPTIONS if getattr(options, name) not in (None, [])]:
        raise InputError(f"--{stray[0].replace('_', '-')} describes your own data. Give that with --file.")
    wanted = regions.rejoined(options.region) or saved.get("regions", [])
    return Selection(public(wanted, options.vintage, as_of), names, assumptions)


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


def exit_status(outcomes: Sequence[Outcome]) -> int:
    statuses = {outcome.status for outcome in outcomes}
    return int(FAILED in statuses or DONE not in statuses)
