"""Whole groups of regions."""

import filecmp
from collections import Counter, defaultdict
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import undercount as uc
from benchmarks.timing import Result, command, result, speedup
from undercount import batch, methods
from undercount.data import regions
from undercount.methods.result import FAILS
from undercount.outcome import DONE, FAILED, TOO_LITTLE, Outcome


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


def coverage() -> Iterator[Result]:
    """Every method on every region: sound, or noted, or short of data, and never a crash."""
    tally: dict[str, dict[str, Counter[str]]] = defaultdict(lambda: defaultdict(Counter))
    for outcome in batch.run_each(_judge, {code: partial(uc.load, code) for code in regions.catalogue()}, None, None):
        for method in methods.METHODS:
            verdict = outcome.latest.get(method, {}).get("verdict", outcome.status)
            tally[regions.find(outcome.region).kind][method][verdict] += 1
    faults = sum(count[FAILED] + count["unsound"] for kind in tally.values() for count in kind.values())
    yield result(
        "Every method on every region", "no crash, and nothing impossible without a note", faults == 0, counts=tally
    )


def _judge(series: uc.Series) -> Outcome:
    estimates, left_out = methods.estimate_all(series)
    verdicts = {method: {"verdict": TOO_LITTLE} for method in left_out}
    for method, one in estimates.items():
        sound = one.table["ever_infected"].diff().min() > -1e-12
        for column in ("ever_infected", "currently_infected"):
            low, central, high = (one.table[column + end] for end in ("_low", "", "_high"))
            sound &= ((low >= 0) & (low <= central) & (central <= high) & (high <= 1)).all()
        verdicts[method] = {
            "verdict": "sound" if sound else "noted" if any(FAILS in n for n in one.notes) else "unsound"
        }
    return Outcome(series.region, series.name, DONE, latest=verdicts)
