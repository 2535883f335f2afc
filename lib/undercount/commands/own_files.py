"""The options that describe a user's own data."""

from argparse import Namespace
from collections.abc import Callable
from functools import partial

from undercount.commands.terminal import printable
from undercount.data.series import Day, Series
from undercount.errors import InputError
from undercount.reading.reader import read_all
from undercount.reading.tables import listed
from undercount.reading.understanding import OPENING

OPTIONS = ("population", "country", "column", "surveys", "assay", "date_order", "decimal", "encoding")
FEW = 3  # regions whose totals are shown before the answer; the others' are in their notes


def loaders(options: Namespace, as_of: Day | None) -> dict[str, Callable[[], Series]]:
    if options.vintage is not None:
        raise InputError("--vintage picks a pinned snapshot, and cannot go with --file. To cut a file, give --as-of.")
    for pair in options.column:
        if "=" not in pair:
            raise InputError(f"--column takes OURS=YOURS, as in cases=Positives, not {pair!r}.")
    style = {
        name: getattr(options, name) for name in ("country", "surveys", "assay", "date_order", "decimal", "encoding")
    }
    columns = dict(pair.split("=", 1) for pair in options.column)
    found = read_all(options.file, options.population, regions=options.region, columns=columns, **style)
    _say_what_was_read([series for series in found.values() if isinstance(series, Series)], list(found))

    def cut(series: Series | InputError) -> Series:
        if isinstance(series, InputError):
            raise series
        return series if as_of is None else series.until(as_of)

    return {region: partial(cut, series) for region, series in found.items()}


def _say_what_was_read(sound: list[Series], labels: list[str]) -> None:
    lines = dict.fromkeys(text for series in sound[:FEW] for text in series.remarks if text.startswith(OPENING))
    places = [f"{OPENING}{len(labels):,} places: {listed(labels, 6)}."] * (len(labels) > 1)
    if sound:
        print(*map(printable, [*lines, *places]), sep="\n", end="\n\n", flush=True)
