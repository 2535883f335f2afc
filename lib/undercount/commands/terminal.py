"""Answers as the terminal shows them."""

import re
import shutil
import textwrap
from collections import Counter, defaultdict
from collections.abc import Sequence

from undercount.methods import transmission
from undercount.methods.result import FAILS, summary
from undercount.outcome import DONE, FAILED, TOO_LITTLE, Outcome
from undercount.words import counted, interval, people, percent, ratio

FEW_REPAIRS = 3  # notes on the data that a brief description shows
# What differs between two regions' copies of one caveat: dates, numbers, lists of them, and plurals.
_PARTICULARS = re.compile(r"(?:(?:\d+ [A-Z][a-z]+ \d{4}|\d[\d,.%-]*)(?:, | and )?)+|s\b")


def describe(outcome: Outcome, *, brief: bool = False) -> None:
    """One region: the answer and its caveats, then each method's figures, then the other notes."""
    title = outcome.name if outcome.name == outcome.region else f"{outcome.name} ({outcome.region})"
    caveats = []
    if outcome.status != DONE:
        print(printable(f"{title}: {outcome.status}. {'' if outcome.left_out else outcome.reason}"))
    else:
        lead, caveats = outcome.latest[outcome.headline], outcome.caveats.get(outcome.headline, [])
        ever = interval(lead, "ever_infected")
        print(printable(f"{title}: {ever} ever infected by {lead['date']}, by the {outcome.headline} method."))
        for name, text in summary(lead).items():
            if name in ("Infections per person", "Reproduction number"):
                _paragraph(f"{name}: {text}.")
        for caveat in caveats:
            _paragraph(f"Take care: {caveat}")
        print()
        rows = [("Method", "Date", "Ever infected (95%)", "Currently infected (95%)", "New a day", "R", "Confirmed")]
        rows += [
            (name, row["date"], interval(row, "ever_infected"), interval(row, "currently_infected"),
             people(row["new_infections"]), ratio(row["rt"]), percent(row["ascertainment"]))
            for name, row in outcome.latest.items()
        ]  # fmt: skip
        print_table(rows, "  ")
        print()
    for reason in outcome.left_out.values():
        _paragraph(f"Left out: {reason}")
    sources = defaultdict(list)
    for source, notes in outcome.notes.items():
        for note in notes:
            if note not in caveats:
                sources[note].append(source)
    repairs = [note for note, names in sources.items() if names == ["data"]]
    hidden = repairs[FEW_REPAIRS:] if brief and len(repairs) > FEW_REPAIRS + 1 else []
    for note, names in sources.items():
        if note not in hidden:
            _paragraph(f"{', '.join(names)}: {note}")
    if hidden:
        _paragraph(f"data: Add --notes for {len(hidden)} more notes on the data and its repairs.")
    print()


def print_status(outcomes: Sequence[Outcome]) -> None:
    """A line for each region. Each kind of caveat is printed once below, and the lines point to it by number."""
    kinds: dict[str, list[tuple[Outcome, str]]] = defaultdict(list)
    rows = [("Region", "Name", "Status", "Ever infected (95% interval), or the reason")]
    for outcome in outcomes:
        caveats = outcome.caveats.get(outcome.headline, []) if outcome.status == DONE else []
        own = {_PARTICULARS.sub("", caveat.replace(outcome.name, "")): caveat for caveat in caveats}
        for kind, caveat in own.items():
            kinds[kind].append((outcome, caveat))
        marks = "".join(f" [{number}]" for number, kind in enumerate(kinds, 1) if kind in own)
        rows.append((outcome.region, outcome.name, outcome.status, _detail(outcome, marks)))
    print_table(rows)
    for number, cases in enumerate(kinds.values(), 1):
        (first, caveat), alike = cases[0], len({text for _, text in cases}) == 1
        example = "" if alike else f"{counted(len(cases), 'region')}, such as {first.name}: "
        _paragraph(f"[{number}] {example}{caveat}", "")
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


def _paragraph(text: str, indent: str = "  ") -> None:
    width = min(shutil.get_terminal_size((10_000, 0)).columns, 10_000)
    print(
        textwrap.fill(printable(text), width, initial_indent=indent, subsequent_indent="    ", break_on_hyphens=False)
    )


def _detail(outcome: Outcome, marks: str) -> str:
    if outcome.status != DONE:
        return outcome.reason
    row = outcome.latest[outcome.headline]
    broken = [name for name, notes in outcome.notes.items() if any(FAILS in note for note in notes)]
    parts = [f"{interval(row, 'ever_infected')} on {row['date']}, by {outcome.headline}{marks}"]
    if (trend := transmission.trend(row)) != transmission.UNCLEAR:
        parts.append(f"infections {trend}")
    parts += [f"an assumption fails for {', '.join(broken)}"] * bool(broken)
    parts += [f"too little data for {', '.join(outcome.left_out)}"] * bool(outcome.left_out)
    return "; ".join(parts)
