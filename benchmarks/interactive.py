"""What a user waits for at the keyboard."""

import contextlib
import io
import runpy
import subprocess
import sys
from collections.abc import Iterator
from functools import partial
from itertools import product
from statistics import median

import numpy as np

import undercount as uc
from benchmarks.timing import Result, result, timed
from undercount import methods
from undercount.data import regions
from undercount.report import execution


def state() -> Iterator[Result]:
    def everything(code: str) -> None:
        methods.estimate_all(uc.load(code))

    everything("US-NY")
    seconds = [timed(partial(everything, code), 1)[0] for code in regions.expand("us-states")]
    yield result(
        "All methods for one state",
        "under 2 s",
        max(seconds) < 2,
        seconds=median(seconds),
        slowest_seconds=max(seconds),
    )


def sliders() -> Iterator[Result]:
    """From a slider's move to the finished picture, in each notebook's own panel."""
    for name in [*methods.METHODS.values(), "lab", "pandemic"]:
        with contextlib.redirect_stdout(io.StringIO()):
            panel = runpy.run_path(str(execution.source(name)))["sliders"]
        seconds = []
        buttons = panel.choices.get("method")
        for choice, slider in product(buttons.options if buttons else [None], panel.sliders.values()):
            if buttons:
                buttons.value = choice
            start = slider.value
            for value in np.linspace(slider.min, slider.max, 7)[1:-1]:
                seconds.append(timed(partial(setattr, slider, "value", type(start)(value)), 1)[0])
            slider.value = start
        yield result(
            f"A slider in {name}",
            "under 0.3 s",
            median(seconds) < 0.3,
            seconds=median(seconds),
            slowest_seconds=max(seconds),
        )


def startup() -> Iterator[Result]:
    seconds, _ = timed(
        lambda: subprocess.run([sys.executable, "-m", "undercount", "--help"], capture_output=True, check=True)
    )
    yield result("undercount --help", "under 0.5 s", seconds < 0.5, seconds=seconds)
