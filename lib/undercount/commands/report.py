"""`undercount report`."""

from argparse import Namespace

from undercount import files, methods
from undercount.commands import selection, terminal
from undercount.errors import InputError, suggest
from undercount.report import regional


def run(options: Namespace) -> int:
    choices = ["report", *methods.PAPERS]
    if options.notebook not in choices:
        hint = suggest(options.notebook, choices)
        raise InputError(f"No notebook is called {options.notebook!r}.{hint} Choose from: {', '.join(choices)}.")
    chosen = selection.select(options)
    names = chosen.names
    if own_method := methods.PAPERS.get(options.notebook):
        if names not in (None, [own_method]):
            raise InputError(f"The notebook {options.notebook} runs the {own_method} method alone. Leave out --method.")
        names = [own_method]
    order = regional.Order(options.notebook, names, chosen.assumptions)
    selection.protect_inputs(options, regional.paths(options.out, chosen.regions, order))
    outcomes, kept = regional.build(options.out, chosen.regions, order, options.jobs, options.scheduler)
    terminal.print_status(outcomes)
    if kept:
        print(f"{kept} of these were up to date, and were kept.")
    print(f"Open {files.shown(options.out / 'index.html')}")
    return selection.exit_status(outcomes)
