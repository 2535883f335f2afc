"""The options that describe a user's own data."""

from argparse import Namespace
from collections.abc import Callable
from functools import partial

from undercount.data.series import Day, Series
from undercount.errors import InputError
from undercount.reading.reader import read_all

OPTIONS = ("population", "country", "column", "surveys", "assay", "date_order", "decimal", "encoding")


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

    def cut(series: Series | InputError) -> Series:
        if isinstance(series, InputError):
            raise series
        return series if as_of is None else series.until(as_of)

    return {region: partial(cut, series) for region, series in found.items()}
