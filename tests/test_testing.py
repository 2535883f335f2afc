"""Hamilton's equation, and the testing method."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import undercount as uc
from undercount.data import published
from undercount.solvers import delay

X, Y = published.hamilton_polynomials()


def solve(end, r, tau, steps=230):
    return delay.pandemic_rate(X.deriv(), Y.deriv(), end, steps, r, tau)[0][-1]


def test_a_delay_equation_solvable_by_hand():
    # P' = 1 + P(t - 1) gives P = t up to 1, and then t + (t - 1)^2 / 2.
    ever, _ = delay.integrate(lambda _, p, present: 1 + p - present, 1.0, 0.1, 20)
    assert ever[[10, 20], 0] == pytest.approx([1, 2.5], abs=1e-12)


def test_the_limits_of_tau():
    assert solve(4.6, 0.93, 0)[0] == pytest.approx(X(4.6) / 0.07)
    assert solve(4.6, 0.93, np.inf)[0] == pytest.approx(solve(4.6, 0.93, 5)[0])


def test_the_independent_values():
    assert solve(4.6, [0.91, 0.93, 0.95], 0.5) == pytest.approx([0.1417028, 0.1716552, 0.2181607], abs=2e-7)
    expected = [0.18245, 0.16089, 0.14567, 0.12498, 0.10460, 0.08479]
    assert solve(4.13, 0.93, [0, 0.25, 0.5, 1, 2, 3]) == pytest.approx(expected, abs=1e-5)
    assert (delay.upper_bound(0.015, 0.93), delay.lower_bound(0.015, 0.195, 0.93)) == pytest.approx(
        (0.2143, 0.0606), abs=5e-5
    )


@given(st.floats(0.3, 0.95), st.floats(0.05, 6), st.floats(0.01, 0.1), st.floats(0.001, 0.02), st.floats(0, 0.9))
def test_the_theorem(r, tau, testing, incidence, swing):
    """Positives are made from a rising P, as the theorem requires."""
    t = np.linspace(0, 4, 401)
    growth = incidence * (1 + swing * np.sin(3 * t))
    ever = incidence * (t + swing * (1 - np.cos(3 * t)) / 3)
    symptomatic, tests = (1 - r) * growth, (1 - r) * growth + testing
    positives = symptomatic + r * (ever - np.interp(t - tau, t, ever)) * testing
    found = delay.pandemic_rate(lambda _: positives, lambda _: tests, 4, 200, r, tau)[0][-1, 0]
    x, y = np.trapezoid(positives, t), np.trapezoid(tests, t)
    assert found == pytest.approx(ever[-1], rel=1e-3)
    assert x / (r * y + 1 - r) <= delay.lower_bound(x, y, r) <= found <= delay.upper_bound(x, r)


def test_with_no_silent_infections_cases_are_infections(make_series):
    series = make_series(cases=np.arange(1, 31) * 10, tests=np.arange(1, 31) * 100)
    assert uc.estimate(series, "testing", r=0, r_sd=0).latest["ever_infected"] == pytest.approx(300e-6)


def test_too_few_positives_make_it_fall_and_it_says_so(make_series):
    series = make_series(new_cases=[1000] * 15 + [1] * 15, new_tests=[5000] * 30)
    result = uc.estimate(series, "testing")
    assert result.table["ever_infected"].diff().min() < 0
    assert any("runs backwards" in note for note in result.notes)


@pytest.mark.data
@pytest.mark.parametrize(("region", "vintage", "expected"), [("US", "2020-09-17", 0.169), ("AU", None, 0.009)])
def test_daily_data_on_8_august(region, vintage, expected):
    result = uc.estimate(uc.load(region, vintage, "2020-08-08"), "testing")
    assert result.latest["ever_infected"] == pytest.approx(expected, abs=5e-4)
