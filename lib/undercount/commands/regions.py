"""`undercount regions`."""

import sys
from argparse import Namespace

from undercount import methods
from undercount.commands.terminal import print_table
from undercount.data import pinned, regions
from undercount.errors import DataUnavailable, TooLittleData


def run(options: Namespace) -> int:
    try:
        rows = [_row(code) for code in regions.search(" ".join(options.text))]
    except DataUnavailable as error:
        print(f"Only the simulated region is at hand. {error}", file=sys.stderr)
        rows = [_row("DEMO")]
    print_table([("Code", "Name", "Kind", "Population", "Methods"), *rows])
    return 0


def _row(code: str) -> tuple[str, ...]:
    try:
        series = pinned.load(code)
    except TooLittleData:
        place = regions.find(code)
        return code, place.name, place.kind, f"{place.population:,.0f}" if place.population else "unknown", "none"
    allowed = [name for name in methods.METHODS if not methods.module(name).lacks(series)]
    return code, series.name, series.kind, f"{series.population:,.0f}", ", ".join(allowed) or "none"
