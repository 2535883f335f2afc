"""The antibody algebra, the SIRX model, and the serosurvey method."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import solve_ivp

import undercount as uc
from undercount.data import published, simulation
from undercount.data.series import Assay
from undercount.scoring import scoreboard
from undercount.solvers import antibody, sirx


def test_a_reading_by_hand():
    assert antibody.reading(np.array([0.1, 0.1]), np.array([0.2, 0.9]), 0.99) == pytest.approx(0.09 + 0.02 + 0.008)


@given(st.lists(st.floats(1e-4, 0.02), min_size=1, max_size=40), st.floats(0.9, 1))
def test_the_algebra_runs_both_ways(infections, specificity):
    infections, sensitivity = np.array(infections), published.halem_assay().curve(40)
    read = antibody.reading(infections, sensitivity, specificity)
    assert antibody.prevalence(read, 7 * infections, sensitivity, specificity) == pytest.approx(infections.sum())


@given(st.floats(0.05, 0.9), st.floats(0.005, 0.1))
def test_the_model_agrees_with_a_general_solver(b, k):
    def slopes(_, state):
        s, i, _ = state
        return [-b * s * i, b * s * i - (0.125 + k) * i, k * i]

    theirs = solve_ivp(slopes, (0, 60), [0.999, 0.001, 0], rtol=1e-10, atol=1e-13).y[:, -1]
    ours = sirx.integrate(np.full(61, b), np.full(61, k), 0.125, sirx.Path(*np.array([0.999, 0.001, 0])))
    assert [part[-1] for part in ours] == pytest.approx(theirs, abs=2e-4)


def test_the_papers_calibration():
    found = uc.estimate(published.halem_city(), "serosurvey", variant="published").diagnostics
    assert [found[name] for name in sirx.Ramp._fields] == pytest.approx(
        [27.233, 13.869, 0.902095, 0.008911, 0.150338], rel=0.01
    )
    assert found["residual_error"] == pytest.approx(0.23430, abs=1e-5)


def test_a_known_waning_curve_is_undone():
    world = uc.simulate(antibody_half_life=90, noise=False)
    told = replace(world, surveys=tuple(replace(s, assay=simulation._waning(90, 300)) for s in world.surveys))
    truth = world.truth["ever_infected"].iloc[-1]
    assert uc.estimate(world, "serosurvey").latest["ever_infected"] < 0.7 * truth
    assert uc.estimate(told, "serosurvey").latest["ever_infected"] == pytest.approx(truth, rel=0.1)


@pytest.mark.parametrize("method", ["serosurvey", "combined"])
def test_a_reading_below_the_false_positive_rate_is_bounded_with_a_note(method):
    world = uc.simulate()
    survey = replace(world.surveys[0], reading=0.005, low=0.002, high=0.008, assay=Assay("poor", (0,), (0.9,), 0.98))
    result = uc.estimate(replace(world, surveys=(survey,)), method)
    assert result.table["ever_infected_low"].min() >= 0
    assert any("bounded at zero" in note for note in result.notes)


@pytest.mark.data
def test_every_surveyed_state_is_fitted_through_all_its_waves():
    for code, series in scoreboard.states().items():
        found = uc.estimate(series, "serosurvey").diagnostics
        weekly = found["rates"]["cases"].diff(7), series.counts["cases"].diff(7)
        assert found["converged"], code
        assert weekly[0].corr(weekly[1]) > 0.93, code
        assert (found["readings"]["fitted"] - found["readings"]["observed"]).abs().mean() < 0.04, code
