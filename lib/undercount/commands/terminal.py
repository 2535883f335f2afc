"""Answers as the terminal shows them."""

import re
import shutil
import textwrap
from collections import Counter
from collections.abc import Sequence

from undercount.methods.result import FAILS
from undercount.outcome import DONE, FAILED, TOO_LITTLE, Outcome
from undercount.words import interval, people, percent


def describe(outcome: Outcome) -> None:
    title = outcome.name if outcome.name == outcome.region else f"{outcome.name} ({outcome.region})"
    if outcome.status != DONE:
        print(printable(f"{title}: {outcome.status}. {'' if outcome.left_out else outcome.reason}"))
    else:
        lead = outcome.latest[outcome.headline]
        headline = (
            f"{interval(lead, 'ever_infected')} ever infected by {lead['date']}, by the {outcome.headline} method"
        )
        print(printable(f"{title}: {headline}.") + "\n")
        rows = [("Method", "Date", "Ever infected (95%)", "Currently infected (95%)", "New a day", "Confirmed")]
        rows += [
            (name, row["date"], interval(row, "ever_infected"), interval(row, "currently_infected"),
             people(row["new_infections"]), percent(row["ascertainment"]))
            for name, row in outcome.latest.items()
        ]  # fmt: skip
        print_table(rows, "  ")
        print()
    width = min(shutil.get_terminal_size((10_000, 0)).columns, 10_000)
    notes = [f"{source}: {note}" for source, notes in outcome.notes.items() for note in notes]
    for line in [*(f"Left out: {reason}" for reason in outcome.left_out.values()), *notes]:
        print(textwrap.fill(printable(line), width, initial_indent="  ", subsequent_indent="    "))
    print()


def print_status(outcomes: Sequence[Outcome]) -> None:
    rows = [("Region", "Name", "Status", "Ever infected (95% interval), or the reason")]
    rows += [(outcome.region, outcome.name, outcome.status, _detail(outcome)) for outcome in outcomes]
    print_table(rows)
    tally = Counter(outcome.status for outcome in outcomes)
    print(", ".join(f"{tally[status]:,} {status}" for status in (DONE, TOO_LITTLE, FAILED)) + ".")


def print_table(rows: Sequence[Sequence[str]], indent: str = "") -> None:
    widths = [min(max(map(len, column)), 36) for column in zip(*rows, strict=True)]
    for row in rows:
        print(
            printable(indent + "  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)).rstrip())
        )


def printable(text: str) -> str:
    """Text from a file must not steer the terminal."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", text)


def _detail(outcome: Outcome) -> str:
    if outcome.status != DONE:
        return outcome.reason
    row = outcome.latest[outcome.headline]
    broken = [name for name, notes in outcome.notes.items() if any(FAILS in note for note in notes)]
    parts = [f"{interval(row, 'ever_infected')} on {row['date']}, by {outcome.headline}"]
    parts += [f"an assumption fails for {', '.join(broken)}"] * bool(broken)
    parts += [f"too little data for {', '.join(outcome.left_out)}"] * bool(outcome.left_out)
    return "; ".join(parts)
