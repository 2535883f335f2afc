"""`undercount estimate`."""

import shutil
import textwrap
from argparse import Namespace
from contextlib import ExitStack, suppress
from functools import partial

from undercount import batch, files
from undercount.batch import Outcome
from undercount.commands import selection
from undercount.errors import InputError
from undercount.words import interval, people, percent

FEW = 10  # more public regions than this get a line each


class _NothingToWrite(Exception):
    """Leaves an earlier table in place."""


def run(options: Namespace) -> int:
    if options.out and options.out.suffix.lower() in (".xlsx", ".xls", ".gz", ".zip", ".json", ".parquet", ".html"):
        raise InputError(f"The estimate table is CSV, which {options.out} does not suggest. End the name with .csv.")
    selection.protect_inputs(options, [options.out] if options.out else [])
    chosen = selection.select(options)
    work = partial(batch.estimate_region, names=chosen.names, assumptions=chosen.assumptions)
    outcomes, written = [], False
    with suppress(_NothingToWrite), ExitStack() as stack:
        table = stack.enter_context(stack.enter_context(files.atomic(options.out)).open("wb")) if options.out else None
        if table:
            table.write(batch.HEADER)
        for outcome in batch.run_each(work, chosen.regions, options.jobs, options.scheduler):
            outcomes.append(outcome)
            if (rows := outcome.files.pop(".csv", None)) and table:
                written = table.write(rows.removeprefix(batch.HEADER)) > 0
        if not written:
            raise _NothingToWrite

    detailed = options.notes or options.file or len(outcomes) <= FEW
    if detailed:
        for outcome in outcomes:
            _describe(outcome)
    if len(outcomes) > 1:
        selection.print_status(outcomes)
    if not detailed:
        print("Add --notes for every method's figures, its notes and the repairs made to the data.")
    if options.out:
        print(f"Wrote {options.out}" if written else f"Nothing was estimated, so {options.out} was not written.")
    return selection.exit_status(outcomes)


def _describe(outcome: Outcome) -> None:
    title = outcome.name if outcome.name == outcome.region else f"{outcome.name} ({outcome.region})"
    if outcome.status != batch.DONE:
        print(selection.printable(f"{title}: {outcome.status}. {'' if outcome.left_out else outcome.reason}"))
    else:
        lead = outcome.latest[outcome.headline]
        headline = (
            f"{interval(lead, 'ever_infected')} ever infected by {lead['date']}, by the {outcome.headline} method"
        )
        print(selection.printable(f"{title}: {headline}.") + "\n")
        rows = [("Method", "Date", "Ever infected (95%)", "Currently infected (95%)", "New a day", "Confirmed")]
        rows += [
            (name, row["date"], interval(row, "ever_infected"), interval(row, "currently_infected"),
             people(row["new_infections"]), percent(row["ascertainment"]))
            for name, row in outcome.latest.items()
        ]  # fmt: skip
        selection.print_table(rows, "  ")
        print()
    width = min(shutil.get_terminal_size((10_000, 0)).columns, 10_000)
    notes = [f"{source}: {note}" for source, notes in outcome.notes.items() for note in notes]
    for line in [*(f"Left out: {reason}" for reason in outcome.left_out.values()), *notes]:
        print(textwrap.fill(selection.printable(line), width, initial_indent="  ", subsequent_indent="    "))
    print()
