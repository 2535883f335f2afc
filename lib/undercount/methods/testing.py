"""Hamilton (2020): infections from confirmed cases and tests. See notebooks/hamilton."""

import math
from types import SimpleNamespace

import numpy as np

from undercount.data.series import Series
from undercount.errors import TooLittleData
from undercount.methods import monte_carlo, nowcast
from undercount.methods.parameters import DRAWS, SEED, Parameter
from undercount.methods.result import Curves
from undercount.solvers import Values, delay
from undercount.solvers.windows import daily, moving_mean

PARAMETERS = {
    "r": Parameter(0.93, "share of infections without symptoms", 0, 0.99),
    "r_sd": Parameter(0.03, "standard deviation of r; 1 - r is drawn lognormal", 0, 0.5),
    "tau": Parameter(15.2, "days for which an infection can be detected", 1, 365),
    "tau_sd": Parameter(7.6, "standard deviation of tau, in days; it is drawn lognormal", 0, 365),
    "draws": DRAWS,
    "seed": SEED,
    "variant": Parameter("default", "nowcast counts, or plain weekly means", choices=("default", "published")),
}
ASSUMPTION = "a fixed share of the infected seeks a test, and all other tests are a random sample"
FEWEST_DAYS = 14
MOST_STEPS_A_DAY = 16
CHUNK = 2000  # draws solved at once; more would spill out of the processor's cache


def lacks(series: Series) -> str | None:
    if not (series.has("cases") and series.has("tests")):
        return "confirmed cases and tests"
    return f"{FEWEST_DAYS} days of cases and tests" if series.days < FEWEST_DAYS else None


def run(series: Series, p: SimpleNamespace) -> Curves:
    published = p.variant == "published"
    counts = (series.literal_counts if published else series.counts)[["cases", "tests"]].dropna()
    if len(counts.loc[series.reported.index[0] :]) < FEWEST_DAYS or counts["cases"].iloc[-1] <= 0:
        raise TooLittleData(f"Too little data for testing: it needs {FEWEST_DAYS} days with both cases and tests.")
    cases, tests = nowcast.together(series, "cases", "tests")
    rates = [moving_mean(daily(counts[name].to_numpy())) for name in counts] if published else [cases.rate, tests.rate]
    x, y = np.array(rates) / series.population
    notes = []
    if (x > y).any():
        notes.append(f"In {np.sum(x > y)} days' weekly means, positives outnumber tests; tests were raised to match.")
        y = np.maximum(x, y)

    ever, current, new = _solve(x, y, monte_carlo.generator(series.region, p.seed), p)
    if falling := int(np.sum(new[0, 1:] < -1e-12)):
        notes.append(
            f"On {falling} days there were fewer positives than testing at random should have found, "
            "so the estimate runs backwards there."
        )
    confirmed, tested = counts.iloc[-1] / series.population
    diagnostics = {"upper_bound": confirmed / (1 - p.r), "days_falling": falling}
    if confirmed <= min(tested, 1 - p.r):
        diagnostics["lower_bound"] = float(delay.lower_bound(confirmed, tested, p.r))
    if published:
        return Curves(counts.index, ever, current, ("cases", "tests"), notes, diagnostics, new=new)
    ever, current, new = cases.widen(ever, current, new, p.tau)
    caveats = [*cases.caveats, *tests.caveats, *nowcast.late_start(series, "tests")]
    return Curves(cases.dates, ever, current, ("cases", "tests"), notes, diagnostics, caveats, new)


def _solve(x: Values, y: Values, rng: np.random.Generator, p: SimpleNamespace) -> list[Values]:
    """The shares ever, currently and newly infected, with bounds, from daily shares of positives and tests."""
    r = np.r_[p.r, np.clip(1 - monte_carlo.lognormal(rng, 1 - p.r, p.r_sd, p.draws), 0, 0.995)]
    tau = np.r_[p.tau, np.maximum(monte_carlo.lognormal(rng, p.tau, p.tau_sd, p.draws), 1)]
    # Heavy testing makes the equation stiff. The step ignores the draws, so the central value does too.
    stiffness = 4 * y.max() * p.r / (1 - p.r)
    pace, days = min(max(math.ceil(stiffness), 1), MOST_STEPS_A_DAY), len(x)
    noon = np.arange(days) + 0.5
    ever, current = np.empty((2, days, len(r)))
    for first in range(0, len(r), CHUNK):
        some = slice(first, first + CHUNK)
        solved = delay.pandemic_rate(
            lambda t: np.interp(t, noon, x), lambda t: np.interp(t, noon, y), days, days * pace, r[some], tau[some]
        )
        ever[:, some], current[:, some] = (part[pace::pace] for part in solved)
    return [monte_carlo.central_and_bounds(draws) for draws in (ever, current, np.diff(ever, axis=0, prepend=0))]
