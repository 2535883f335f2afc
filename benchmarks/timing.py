"""Clocks, and the form of a result."""

import subprocess
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from statistics import median
from typing import Any

import psutil

Result = dict[str, Any]


def timed(work: Callable[[], Any], repeats: int = 5) -> tuple[float, Any]:
    """The median seconds, and the last answer."""
    seconds = []
    for _ in range(repeats):
        start = time.perf_counter()
        answer = work()
        seconds.append(time.perf_counter() - start)
    return median(seconds), answer


def command(*arguments: object) -> tuple[float, float]:
    """Run undercount. Returns its seconds, and the peak gigabytes of all its processes together."""
    start, peak = time.perf_counter(), 0
    line = [sys.executable, "-m", "undercount", *map(str, arguments)]
    process = psutil.Popen(line, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    while True:
        with suppress(psutil.NoSuchProcess):
            peak = max(peak, sum(one.memory_info().rss for one in [process, *process.children(recursive=True)]))
        with suppress(psutil.TimeoutExpired):
            if process.wait(1) != 0:
                raise RuntimeError(f"This failed: {' '.join(line)}")
            return time.perf_counter() - start, peak / 1e9


def result(work: str, target: str, met: object, **figures: Any) -> Result:
    rounded = {name: float(f"{value:.3g}") if isinstance(value, float) else value for name, value in figures.items()}
    return {"work": work, "target": target, "met": bool(met), **rounded}


def speedup(work: str, times: float, ours: float, baseline: float, agree: object, **figures: Any) -> Result:
    about = {"seconds": ours, "baseline_seconds": baseline, "times_faster": baseline / ours, "agree": bool(agree)}
    return result(work, f"{times:g} times faster", agree and baseline / ours >= times, **about, **figures)
