"""What was understood of a file, in a few sentences by which a person can see a misreading at once."""

import numpy as np

from undercount.data.repairs import Values
from undercount.reading import columns
from undercount.reading.dates import Days
from undercount.reading.tables import Table, listed, quoted

OPENING = "Read "  # of each such sentence, by which the command line finds them among the remarks


def of_columns(table: Table, found: columns.Found, places: list[int], parts: list[int], periods: str) -> list[str]:
    said = [f"{quoted(table.header[found['date']])} as {periods or 'the date'}"]
    said += [f"{listed(table.header[column] for column in places)} as the place"] * bool(places)
    said += [
        f"{quoted(table.header[found[name]])} as {_meaning(name)}"
        for name in (*columns.COUNTS, "population")
        if name in found
    ]
    unused = [table.header[column] for column in columns.measures(table, [*found.values(), *places, *parts])]
    sentences = [f"{OPENING}{table.file}: {'; '.join(said)}."]
    return sentences + [f"{OPENING}nothing from {listed(unused, 8)} in {table.file}; --column can name them."] * bool(
        unused
    )


def of_counts(name: str, days: Days, counts: dict[str, Values]) -> str:
    totals = []
    for column, values in counts.items():
        given = np.flatnonzero(~np.isnan(values))
        if column.removeprefix("new_") in counts.keys() - {column} or not len(given):
            continue
        total = values[given].sum() if column.startswith("new_") else values[given[-1]]
        early = f" by {days[given[-1]]}" if given[-1] < len(days) - 1 else ""
        totals.append(f"{total:,.0f} {'in hospital' if column == 'hospitalized' else columns.signal_of(column)}{early}")
    return f"{OPENING}{len(days):,} dates for {name}, from {days[0]} to {days[-1]}, ending with {', '.join(totals)}."


def _meaning(name: str) -> str:
    if name in ("population", "hospitalized"):
        return "the population" if name == "population" else "patients in hospital"
    what = columns.signal_of(name).replace("vaccinated", "people with a first dose")
    return f"{what} ({'daily or per period' if name.startswith('new_') else 'running total'})"
