"""`undercount estimate`."""

from argparse import Namespace
from contextlib import ExitStack, suppress
from functools import partial

from undercount import batch, files
from undercount.commands import selection, terminal
from undercount.errors import InputError
from undercount.outcome import HEADER, estimate_region

FEW = 10  # more public regions than this get a line each


class _NothingToWrite(Exception):
    """Leaves an earlier table in place."""


def run(options: Namespace) -> int:
    if options.out and options.out.suffix.lower() in (".xlsx", ".xls", ".gz", ".zip", ".json", ".parquet", ".html"):
        raise InputError(f"The estimate table is CSV, which {options.out} does not suggest. End the name with .csv.")
    selection.protect_inputs(options, [options.out] if options.out else [])
    chosen = selection.select(options)
    work = partial(estimate_region, names=chosen.names, assumptions=chosen.assumptions)
    outcomes, written = [], False
    with suppress(_NothingToWrite), ExitStack() as stack:
        table = stack.enter_context(stack.enter_context(files.atomic(options.out)).open("wb")) if options.out else None
        if table:
            table.write(HEADER)
        for outcome in batch.run_each(work, chosen.regions, options.jobs, options.scheduler):
            outcomes.append(outcome)
            if (rows := outcome.files.pop(".csv", None)) and table:
                written = table.write(rows.removeprefix(HEADER)) > 0
        if not written:
            raise _NothingToWrite

    detailed = options.notes or options.file or len(outcomes) <= FEW
    if detailed:
        for outcome in outcomes:
            terminal.describe(outcome, brief=not (options.notes or options.file))
    if len(outcomes) > 1:
        terminal.print_status(outcomes)
    if not detailed:
        print("Add --notes for every method's figures, its notes and the repairs made to the data.")
    if options.out:
        print(f"Wrote {options.out}" if written else f"Nothing was estimated, so {options.out} was not written.")
    return selection.exit_status(outcomes)
