"""Reading a user's file of many regions, against pandas alone."""

import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from statistics import median

import numpy as np
import pandas as pd

import undercount as uc
from benchmarks.scaling import compare
from benchmarks.timing import Result, result, timed

DAYS = 1000


def reading() -> Iterator[Result]:
    with tempfile.TemporaryDirectory() as folder:
        small, large = (_simulated(Path(folder) / f"{count}.csv", count) for count in (50, 500))
        # A machine's speed drifts, so the two take turns.
        turns = [(timed(partial(uc.read_all, large), 1), timed(partial(_by_pandas, large), 1)) for _ in range(5)]
        ours, baseline = (median(seconds for seconds, _ in column) for column in zip(*turns, strict=True))
        (_, read), (_, split) = turns[-1]
        agree = all(np.array_equal(read[name].reported["cases"], rows["cases"]) for name, rows in split.items())
        yield result(
            f"Reading 500 regions by {DAYS:,} days",
            "at most 3 times as long as pandas.read_csv and a split by region",
            agree and ours <= 3 * baseline,
            seconds=ours,
            baseline_seconds=baseline,
            time_ratio=ours / baseline,
            agree=agree,
        )
        yield compare("rows of a file", partial(uc.read_all, small), partial(uc.read_all, large))


def _by_pandas(file: Path) -> dict[str, pd.DataFrame]:
    return {name: rows.set_index("date") for name, rows in pd.read_csv(file, parse_dates=["date"]).groupby("region")}


def _simulated(file: Path, regions: int) -> Path:
    """Running totals that rise in waves."""
    rng = np.random.default_rng(0)
    waves = 1.1 + np.sin(np.arange(DAYS) / 40 + rng.uniform(0, 6, (regions, 1)))
    paces = {"cases": 200, "tests": 3000, "deaths": 3}
    totals = {signal: rng.poisson(pace * waves).cumsum(axis=1).ravel() for signal, pace in paces.items()}
    rows = pd.MultiIndex.from_product(
        [[f"Town {n}" for n in range(regions)], pd.date_range("2020-03-01", periods=DAYS)], names=["region", "date"]
    )
    pd.DataFrame(totals, rows).assign(population=2_000_000).to_csv(file)
    return file
