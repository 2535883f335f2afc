"""The reproduction number."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from scipy.integrate import solve_ivp

import undercount as uc
from undercount import methods
from undercount.methods import transmission
from undercount.solvers import renewal


def town(cases, start="2020-09-01", population=1e9):
    dates = pd.date_range(start, periods=len(cases), name="date")
    return uc.Series("T", "Town", population, pd.DataFrame({"new_cases": cases}, dates, dtype=float))


def exact(growth, mean):
    """Wallinga and Lipsitch's R for a gamma generation time."""
    shape = renewal.SPREAD**-2
    return (1 + growth * mean / shape) ** shape


def gostic(days):
    """Daily infections and the true R in the SEIR epidemic of Gostic et al. (2020)."""
    people = 2e6

    def r0(t):
        return np.interp(t, [60, 67, 90, 97], [2, 0.8, 0.8, 1.15])

    def slopes(t, state):
        susceptible, exposed, infectious = state
        infected = r0(t) / 4 * infectious * susceptible / people
        return [-infected, infected - exposed / 4, (exposed - infectious) / 4]

    susceptible = solve_ivp(slopes, (0, days), [people - 60, 0, 60], t_eval=np.arange(days + 1), rtol=1e-8).y[0]
    return -np.diff(susceptible), r0(np.arange(days) + 0.5) * susceptible[1:] / people


def test_by_hand():
    """Each person infects two others, on the next day."""
    infections = 2.0 ** np.arange(12)
    assert renewal.reproduction_number(infections, renewal.pressure(infections, np.array([0, 1.0])))[
        4:
    ] == pytest.approx(2)


@given(st.floats(2, 60))
def test_the_generation_time_has_the_mean_asked_for(mean):
    weights = renewal.generation_weights(mean)
    assert (weights[0], weights.sum()) == (0, pytest.approx(1))
    assert weights @ np.arange(len(weights)) == pytest.approx(mean, rel=0.02)


@pytest.mark.parametrize("growth", [-0.08, -0.03, 0, 0.03, 0.08])
@pytest.mark.parametrize(("start", "mean"), [("2020-10-01", 5), ("2022-10-01", 3)])
def test_steady_growth_and_decline(growth, start, mean):
    result = uc.estimate(town(np.round(2e4 * np.exp(growth * np.arange(-40, 40))), start), multiplier=4)
    table = result.table
    assert table["rt"].count() > 55
    assert table["rt"].iloc[20:-15].to_numpy() == pytest.approx(exact(growth, mean), abs=0.02)
    assert not (table["rt_low"] > exact(growth, mean)).any()
    assert not (table["rt_high"] < exact(growth, mean)).any()
    assert transmission.trend(table.iloc[40]) == ("rising" if growth > 0 else "falling" if growth else "unclear")


@pytest.mark.parametrize(("delay", "dispersion"), [(5, 1e6), (5, 30), (10, 30)])
def test_gostics_epidemic_from_delayed_noisy_reports(delay, dispersion):
    infections, truth = gostic(180)
    delays = np.diff(stats.gamma.cdf(np.arange(60) - 0.5, 4, scale=delay / 4))
    rng = np.random.default_rng(delay)
    expected = 0.25 * np.convolve(infections, delays)[:180] * rng.gamma(dispersion, 1 / dispersion, 180)
    table = uc.estimate(town(rng.poisson(expected), population=2e6), generation_days=8, case_delay=delay).table
    told = table.assign(truth=truth).dropna(subset="rt")
    assert len(told) > 140
    assert (told["rt"] - told["truth"]).abs().mean() < 0.1
    assert told["truth"].between(told["rt_low"], told["rt_high"]).mean() >= 0.9


def test_the_interval_widens_with_noise_and_over_the_last_days():
    def widths(cases):
        table = uc.estimate(town(cases)).table
        return (table["rt_high"] / table["rt_low"]).to_numpy()

    rng = np.random.default_rng(0)
    steady, few, erratic = map(widths, (np.full(90, 5000), rng.poisson(10, 90), rng.gamma(3, 5000 / 3, 90).round()))
    assert steady[45] < min(few[45], erratic[45]) / 1.2
    assert steady[45] < steady[-8] < steady[-4] < steady[-1]


@pytest.mark.parametrize("cases", [[1, 0, 1] * 30, ([0] * 29 + [3000]) * 5], ids=["few", "monthly"])
def test_it_is_blank_without_counts_to_tell_it(cases):
    result = uc.estimate(town(cases), generation_days=4)
    assert result.table[["rt", "rt_low", "rt_high"]].isna().all(axis=None)
    assert result.trend == "unclear"
    assert any("generation_days to 4 had no effect" in caveat for caveat in result.caveats)


def test_another_outbreak_has_no_omicron():
    series, p = town(1e4 * np.exp(0.05 * np.arange(60)), "2022-10-01"), methods.settle("combined", {})
    p.calendar = "none"
    rt = transmission.reproduction_number(
        series, series.counts.index, series.reported["new_cases"].to_numpy(), "cases", p
    )
    assert rt[0, 40] == pytest.approx(exact(0.05, 5), abs=0.002)


@pytest.mark.parametrize("method", methods.METHODS)
def test_every_method_follows_a_simulated_truth(method):
    world = uc.simulate()
    true = world.truth["new_infections"].to_numpy()
    truth = renewal.reproduction_number(true, renewal.pressure(true, renewal.generation_weights(5)))
    errors = (uc.estimate(world, method).table["rt"] - truth).abs()
    assert errors.count() > 200
    assert errors.mean() < 0.1
