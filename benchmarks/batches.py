"""Whole groups of regions."""

import filecmp
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.timing import Result, command, result, speedup


def counties() -> Iterator[Result]:
    with TemporaryDirectory() as folder:
        run = ("estimate", "us-counties", "--method", "deaths", "--method", "combined")
        baseline, _ = command(*run, "--jobs", 1, "--out", f"{folder}/one.csv")
        seconds, gigabytes = command(*run, "--jobs", 2, "--out", f"{folder}/two.csv")
        same = filecmp.cmp(f"{folder}/one.csv", f"{folder}/two.csv", shallow=False)
    yield speedup("All US counties, on two workers", 1.7, seconds, baseline, same)
    yield result(
        "All US counties",
        "under 10 minutes and 2 GB",
        seconds < 600 and gigabytes < 2,
        seconds=seconds,
        gigabytes=gigabytes,
    )


def reports() -> Iterator[Result]:
    with TemporaryDirectory() as folder:
        seconds, _ = command("report", "us-states", "--jobs", 2, "--out", folder)
        sizes = [page.stat().st_size / 1e6 for page in Path(folder).glob("US-*.html")]
        again, _ = command("report", "us-states", "--jobs", 2, "--out", folder)
    met = len(sizes) == 51 and seconds < 360 and max(sizes) < 1.5
    yield result(
        "51 state reports",
        "under 6 minutes and 1.5 MB a page",
        met,
        seconds=seconds,
        largest_megabytes=max(sizes),
        rerun_seconds=again,
    )
