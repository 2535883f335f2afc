"""Ten times the work should cost about ten times as much."""

import tracemalloc
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from statistics import median

import undercount as uc
from benchmarks.timing import Result, result, timed
from undercount import batch, methods
from undercount.outcome import estimate_region


def tenfold() -> Iterator[Result]:
    short, long = uc.simulate(), uc.simulate(days=3000)

    def fresh(series: uc.Series, method: str, **options: int) -> None:
        uc.estimate(replace(series), method, **options)  # a copy, so that the repairs are timed too

    def many(count: int) -> None:
        work = partial(estimate_region, names=["combined", "deaths"], assumptions={})
        for _ in batch.run_each(work, {str(n): partial(uc.simulate, seed=n) for n in range(count)}, 1, None):
            pass

    for method in methods.METHODS:
        yield compare(f"days, {method}", partial(fresh, short, method), partial(fresh, long, method))
    for method in ("testing", "admissions"):
        yield compare(f"draws, {method}", partial(fresh, short, method), partial(fresh, short, method, draws=10_000))
    yield compare("regions", partial(many, 20), partial(many, 200))


def compare(what: str, usual: Callable[[], object], larger: Callable[[], object]) -> Result:
    # A machine's speed drifts, so the two take turns, and each turn lasts about as long.
    turns = [(timed(lambda: [usual() for _ in range(10)], 1)[0] / 10, timed(larger, 1)[0]) for _ in range(3)]
    seconds = [median(column) for column in zip(*turns, strict=True)]
    time, memory = seconds[1] / seconds[0], _peak(larger) / _peak(usual)
    figures = {"seconds": seconds[1], "baseline_seconds": seconds[0], "time_ratio": time, "memory_ratio": memory}
    return result(f"Ten times the {what}", "at most 12 times the time and memory", max(time, memory) <= 12, **figures)


def _peak(work: Callable[[], object]) -> int:
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak
