"""Whole groups of regions."""

import filecmp
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.timing import Result, command, result, speedup, timed
from undercount.data import regions
from undercount.report import regional

REPORTS = 16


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


def report_cost() -> Iterator[Result]:
    """A report's share of a batch's time, against that of starting Python with the libraries which it needs."""
    states = regions.expand("us-states")[:REPORTS]
    importing, _ = timed(lambda: subprocess.run([sys.executable, "-c", "import pandas, scipy, seaborn"], check=True))
    with TemporaryDirectory() as together, TemporaryDirectory() as alone:
        seconds, _ = command("report", *states, "--jobs", 2, "--out", together)
        command("report", states[-1], "--out", alone)
        names = [states[-1] + suffix for suffix in regional.SUFFIXES]
        same = filecmp.cmpfiles(together, alone, names, shallow=False)[0] == names
    each = seconds / REPORTS
    yield result(
        f"A report in a batch of {REPORTS}",
        "at most 0.8 times the import of pandas, SciPy and seaborn",
        same and each <= 0.8 * importing,
        seconds=each,
        baseline_seconds=importing,
        ratio=each / importing,
        agree=same,
    )
