"""The whole pandemic with its reproduction number, and that number against a peer's."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy import stats

import undercount as uc
from benchmarks.timing import Result, result, speedup, timed
from undercount import methods
from undercount.methods import nowcast, transmission
from undercount.solvers import renewal

DAYS = 1100


def pandemic() -> Iterator[Result]:
    texas = uc.load("US-TX", as_of="latest")
    texas = texas.until(texas.reported.index[DAYS - 1])
    uc.estimate(texas)
    seconds, _ = timed(lambda: uc.estimate(replace(texas)))  # a copy, so that the repairs are timed too
    yield result(f"combined with rt, {DAYS:,} days", "under 0.5 s", seconds < 0.5, seconds=seconds)


def epyestim() -> Iterator[Result]:
    """From the same daily cases to R with an interval, with the same generation time, delay and window."""
    from epyestim import bagging_r  # the optional extra `peers`

    series, p = uc.load("DE"), methods.settle("combined", {})
    cases = series.counts["cases"].diff().dropna().round()

    def ours() -> pd.Series:
        smooth = nowcast.rates(series, "cases", ahead=p.case_delay)
        dates = smooth.dates[: -p.case_delay]
        return pd.Series(
            transmission.reproduction_number(series, dates, smooth.rate[p.case_delay :], "cases", p)[0], dates
        )

    def theirs() -> pd.Series:
        np.random.seed(0)
        weights = renewal.generation_weights(transmission.GENERATION_DAYS)
        delay = stats.binom.pmf(np.arange(2 * p.case_delay + 1), 2 * p.case_delay, 0.5)  # it takes no fixed delay
        found = bagging_r(cases, weights, delay, a_prior=3, b_prior=1, smoothing_window=21, r_window_size=renewal.WEEK)
        return found["Q0.5"].shift(-3)  # its window ends on the day, and ours is centred

    (seconds, rt), (baseline, peers) = timed(ours, 15), timed(theirs, 3)
    gaps = (rt - peers).abs().dropna()
    figures = {"days": len(gaps), "mean_gap": gaps.mean(), "median_gap": gaps.median(), "largest_gap": gaps.max()}
    yield speedup("rt for Germany, against epyestim", 50, seconds, baseline, gaps.mean() < 0.1, **figures)
