"""Noh and Danuser's iteration, and the deaths method."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import lsq_linear

import undercount as uc
from undercount import methods
from undercount.data import pinned, regions
from undercount.methods import deaths
from undercount.solvers import ascertainment
from undercount.solvers.spline import Smoother

REFERENCE = Path(__file__).parent / "reference"
# Rounding decides which level wins in these, so no two implementations agree on them.
UNSTABLE = {"CO", "CL", "TR", *(f"US-{state}" for state in ["CT", "MI", "IN", "MN", "ND", "OK", "KS", "ID", "HI"])}
UNSTABLE |= {"US-CO"}  # 0.4% to 1.7% from the authors, by which of OpenBLAS's processor kernels does the sums
# These cycle or wander until they are stopped.
UNSTABLE |= {"US", "FR", "EC", "SE", "AR", *(f"US-{state}" for state in ["DE", "IA", "KY", "MO", "OH", "VA", "WI"])}


def reference(name):
    rows = pd.read_csv(REFERENCE / name, keep_default_na=False)
    codes = [
        regions.find(f"US-{region}" if level == "state" else region).code for level, region in rows.iloc[:, :2].values
    ]
    return rows.set_axis(codes)


def test_the_spline_agrees_with_r():
    for (_, level), fit in pd.read_csv(REFERENCE / "r-smooth-spline.csv").groupby(["n", "spar"]):
        smoother = Smoother(fit["x"])
        ours = smoother.smooth(fit["y"].to_numpy(), smoother.gains(level))[0]
        assert ours == pytest.approx(fit["fitted"].to_numpy(), abs=1e-8 if level <= 1.25 else 2e-3)


@given(st.integers(0, 10_000))
def test_the_parabola_agrees_with_a_general_solver(seed):
    x, y = np.random.default_rng(seed).uniform(1, 9, (2, 12))
    design = np.vander(x, 3, increasing=True)
    best = np.linalg.lstsq(design, y)[0]
    if best[1] < 0:
        best = lsq_linear(design, y, ([-np.inf, 0, 0], np.inf), method="bvls").x
    assert ascertainment.regress(y[None], x[None])[0] == pytest.approx(design @ best - y.mean(), abs=1e-8)


def test_a_steady_epidemic_by_hand(make_series):
    # 6.6 deaths a day mean 1,000 infections, of which 100 are confirmed.
    series = make_series(new_cases=[100] * 150, new_deaths=[0] * 18 + [6.6] * 132)
    _, outbreak = deaths.prepare(series, methods.settle("deaths", {}))
    assert outbreak.back_calculated(0.0066)[-1] == pytest.approx(1000)
    assert np.diff(outbreak.removed(0.0066))[-1] == pytest.approx(1000)
    assert uc.estimate(series, "deaths").latest["ascertainment"] == pytest.approx(0.1, rel=0.05)
    assert uc.estimate(series, "deaths", ifr=0.0132).latest["ascertainment"] == pytest.approx(0.2, rel=0.05)


@pytest.mark.data
def test_the_papers_regions_and_populations():
    theirs = reference("noh-regions.csv")
    assert set(theirs.index) == {*pinned.largest_outbreaks("2020-09-03", 50), *regions.expand("us-states")}
    ours = [uc.load(code, "2020-09-03").population for code in theirs.index]
    assert ours == pytest.approx(theirs["population"].tolist(), rel=0.01)


@pytest.mark.data
def test_the_published_variant_is_within_1_percent_of_the_authors():
    compared = 0
    for code, theirs in reference("noh-authors-2020-09-03.csv").drop(UNSTABLE, errors="ignore").iterrows():
        result = uc.estimate(uc.load(code, "2020-09-03"), "deaths", variant="published")
        if result.diagnostics["converged"]:
            ours = 100 * result.latest.filter(like="_infected").to_numpy(float)
            assert ours == pytest.approx(theirs["incidence":].to_numpy(float), rel=0.01), code
            compared += 1
    assert compared >= 40  # rounding decides whether a run or two converge


@pytest.mark.data
def test_the_default_converges_in_all_101_regions_and_stays_near_the_authors():
    results = {code: uc.estimate(uc.load(code, "2020-09-03"), "deaths") for code in reference("noh-regions.csv").index}
    assert all(result.diagnostics["converged"] for result in results.values())
    theirs = reference("noh-authors-2020-09-03.csv")["incidence"]
    gaps = [abs(100 * results[code].latest["ever_infected"] / value - 1) for code, value in theirs.items()]
    assert np.median(gaps) < 0.05
    # The US also has a flat fixed point, which settles sooner, scores over 90 and gives 12%.
    assert results["US"].diagnostics["score"] < 50


@pytest.mark.data
def test_the_published_us_run_cycles_and_says_so():
    result = uc.estimate(uc.load("US", "2020-09-03"), "deaths", variant="published")
    assert "did not converge in 2000 passes" in result.notes[0]
    assert result.latest["ever_infected"] == pytest.approx(0.0912, rel=0.05)
