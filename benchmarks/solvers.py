"""Our solvers against general ones."""

import warnings
from collections.abc import Iterator
from contextlib import chdir
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
from scipy.integrate import solve_ivp
from scipy.optimize import least_squares

import undercount as uc
from benchmarks.timing import Result, speedup, timed
from undercount.data import pinned, published, regions
from undercount.methods.monte_carlo import lognormal
from undercount.solvers import Values, delay, sirx


def hamilton() -> Iterator[Result]:
    import jitcdde  # the optional extra `peers`
    import symengine

    x, y = (polynomial.deriv() for polynomial in published.hamilton_polynomials())
    rng = np.random.default_rng(0)
    r, tau = 1 - lognormal(rng, 0.07, 0.03, 10_000), lognormal(rng, 0.5, 0.25, 10_000)

    def ours(steps: int = 138) -> Values:
        parts = zip(np.split(r, 5), np.split(tau, 5), strict=True)  # in chunks, as the method solves them
        return np.concatenate([delay.pandemic_rate(x, y, 4.6, steps, *part)[0][-1] for part in parts])

    share, lag = symengine.symbols("share lag")
    positives, tests = (sum(c * jitcdde.t**n for n, c in enumerate(rate.coef)) for rate in (x, y))
    found = share * (jitcdde.y(0) - jitcdde.y(0, jitcdde.t - lag))
    equation = [(positives - tests * found) / ((1 - share) * (1 - found))]
    peer = jitcdde.jitcdde(equation, control_pars=[share, lag], max_delay=float(tau.max()), verbose=False)
    with TemporaryDirectory() as empty, chdir(empty):  # or setuptools would read our pyproject.toml
        peer.compile_C(verbose=False)

    def theirs(tolerance: float) -> Values:
        ends = []
        for parameters in zip(r, tau, strict=True):
            peer.purge_past()
            peer.constant_past([0.0], 0.0)
            peer.set_integration_parameters(atol=tolerance / 100, rtol=tolerance, first_step=1e-3, max_step=0.05)
            peer.set_parameters(*parameters)
            peer.initial_discontinuities_handled = True  # P and its slope both start at zero
            ends.append(peer.integrate(4.6)[0])
        return np.array(ends)

    exact = ours(1840)
    with warnings.catch_warnings(action="ignore"):
        # The peer gets the loosest tolerance that is accurate enough.
        tolerance = next(t for t in 10 ** np.arange(-4, -10, -0.5) if np.abs(theirs(t) - exact).max() <= 1e-6)
        baseline, peers = timed(lambda: theirs(tolerance), 3)
    seconds, answers = timed(ours)
    error, gap = float(np.abs(answers - exact).max()), float(np.abs(answers - peers).max())
    yield speedup(
        "10,000 solutions of Hamilton's equation",
        10,
        seconds,
        baseline,
        error <= 1e-6 and gap <= 2e-6,
        error=error,
        gap=gap,
    )


def halem() -> Iterator[Result]:
    city = published.halem_city()
    totals, survey = city.reported["cases"], city.surveys[0]
    cases, new_cases = totals["2020-03-07":].to_numpy(), totals.diff()["2020-03-07":].to_numpy()
    day = (survey.date - totals["2020-03-07":].index[0]).days
    setting = sirx.Setting(
        city.population, 1 / 8, 16, day, survey.reading, survey.assay.curve(day + 1), survey.assay.specificity
    )
    start = sirx.staged_start(cases, new_cases, setting, 0.05).ramp

    def errors(logs: Values) -> Values:
        ramp = sirx.Ramp(*np.exp(logs))

        def slopes(t: float, state: Any) -> list[float]:
            infected = ramp.transmission * (1 + (ramp.change - 1) * min(t / 16, 1)) * state[0] * state[1]
            return [-infected, infected - (1 / 8 + ramp.confirmation) * state[1], ramp.confirmation * state[1]]

        opening = sirx.opening(ramp.cases / city.population, ramp.new_cases / city.population, ramp.confirmation, 1 / 8)
        days = np.arange(len(cases))
        path = solve_ivp(slopes, (0, days[-1]), np.array(opening), t_eval=days, rtol=1e-7, atol=1e-12).y
        return sirx.residuals(sirx.Path(*path), ramp, setting, cases, new_cases)

    baseline, theirs = timed(lambda: np.exp(least_squares(errors, np.log(start), method="lm", x_scale=1.0).x))
    seconds, ours = timed(lambda: sirx.calibrate(cases, new_cases, setting, start).ramp, 15)
    gap = float(np.abs(np.divide(ours, theirs) - 1).max())
    yield speedup("Halem's calibration", 10, seconds, baseline, gap < 0.01, gap=gap)


def deaths() -> Iterator[Result]:
    codes = pinned.largest_outbreaks("2020-09-03", 50) + regions.expand("us-states")
    places = [uc.load(code, "2020-09-03") for code in codes]
    seconds, ours = timed(lambda: [uc.estimate(series, "deaths") for series in places], 3)
    baseline, theirs = timed(lambda: [uc.estimate(series, "deaths", variant="published") for series in places], 1)
    gaps = [abs(a.latest["ever_infected"] / b.latest["ever_infected"] - 1) for a, b in zip(ours, theirs, strict=True)]
    middle, tenth = np.quantile(gaps, [0.5, 0.9]).tolist()
    converged = sum(one.diagnostics["converged"] for one in ours)
    # The variants differ on purpose, in the rule for recoveries and where the published one cycles.
    yield speedup(
        "deaths, 101 regions",
        5,
        seconds,
        baseline,
        middle < 0.05,
        median_gap=middle,
        gap_90th_percentile=tenth,
        converged=converged,
    )
