"""What holds for every method."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import undercount as uc
from undercount import methods, plotting
from undercount.data import regions
from undercount.methods.result import FAILS

every_method = pytest.mark.parametrize("method", methods.METHODS)


def assert_sound_or_noted(result):
    table = result.table
    assert np.isfinite(table.filter(like="_infected")).all(axis=None)
    for column in ("ever_infected", "currently_infected"):
        assert table[column].between(table[f"{column}_low"], table[f"{column}_high"]).all()
    shares = table.filter(like="_infected")
    sound = shares.min(axis=None) >= 0 and shares.max(axis=None) <= 1 and table["ever_infected"].diff().min() > -1e-12
    assert sound or any(FAILS in note for note in result.notes), (result.series.region, result.method)


@every_method
def test_the_table_has_the_promised_columns(method):
    world = uc.load("DEMO")
    table = uc.estimate(world, method).table
    assert ",".join(table) == (
        "region,method,date,ever_infected,ever_infected_low,ever_infected_high,currently_infected,"
        "currently_infected_low,currently_infected_high,new_infections,ascertainment,"
        "new_infections_low,new_infections_high,infections_per_person,rt,rt_low,rt_high"
    )
    infected = table["infections_per_person"].iloc[-1] * world.population
    assert table["new_infections"].sum() == pytest.approx(infected)
    assert table["ascertainment"].iloc[-1] == pytest.approx(world.counts["cases"].iloc[-1] / infected)


@pytest.mark.parametrize(
    ("method", "error"), {"testing": 0.02, "deaths": 0.06, "admissions": 0.03, "serosurvey": 0.08}.items()
)
def test_a_simulated_truth_is_recovered(method, error):
    """The mean error over ten epidemics, as docs/methods.md states it."""
    worlds = [uc.simulate(seed=seed) for seed in range(10)]
    ratios = [uc.estimate(w, method).latest["ever_infected"] / w.truth["ever_infected"].iloc[-1] for w in worlds]
    assert np.abs(np.subtract(ratios, 1)).mean() < error


@every_method
def test_nothing_after_the_date_leaks_in(method):
    world = uc.load("DEMO")
    altered = world.reported.copy()
    altered.loc["2020-09-02":] //= 2
    first, second = (uc.estimate(one.until("2020-09-01"), method) for one in (world, replace(world, reported=altered)))
    pd.testing.assert_frame_equal(first.table, second.table)


@every_method
@pytest.mark.parametrize("values", [[0] * 60, [1, 2, 3]], ids=["zeros", "three days"])
def test_too_little_data_says_what_is_needed(make_series, method, values):
    series = make_series(cases=values, tests=values, deaths=values, admissions=values)
    with pytest.raises(uc.TooLittleData, match=f"Too little data for {method}: it needs"):
        uc.estimate(series, method)


@pytest.mark.parametrize(
    ("method", "wrong", "message"),
    [
        ("deaths", {"irf": 0.01}, "no parameter 'irf'"),
        ("deaths", {"ifr": 6.6}, "cannot be 6.6"),
        ("deaths", {"ifr": 0.01, "ifr_low": 0.02}, "between"),
        ("deaths", {"death_delay": 1.5}, "whole number"),
        ("testing", {"r": float("nan")}, "cannot be nan"),
        ("testing", {"r": 1}, "cannot be 1"),
        ("admissions", {"stay": "long"}, "cannot be 'long'"),
        ("serosurvey", {"variant": "paper"}, "default or published"),
    ],
)
def test_a_bad_parameter_lists_the_valid_ones(method, wrong, message):
    with pytest.raises(uc.InputError, match=message) as refusal:
        uc.estimate(uc.load("DEMO"), method, **wrong)
    assert all(f"{method}.{name}:" in str(refusal.value) for name in methods.module(method).PARAMETERS)


def test_an_impossible_estimate_is_named_and_not_capped():
    above = uc.estimate(uc.load("DEMO"), "deaths", ifr=0.0005)
    assert above.latest["ever_infected"] > 1
    assert any("exceeds the population" in note and FAILS in note for note in above.notes)
    assert any(
        "below the confirmed cases" in note for note in uc.estimate(uc.load("DEMO"), "admissions", ratio=9e4).notes
    )


@settings(max_examples=25)
@given(st.integers(0, 10**6), st.integers(10, 90), st.floats(-2, 3), st.floats(0, 0.9))
def test_any_counts_give_a_sound_or_noted_result(seed, days, size, emptiness):
    rng = np.random.default_rng(seed)
    daily = rng.poisson(10**size * rng.lognormal(0, 1, (days, 4))) * (rng.random((days, 4)) > emptiness)
    world = uc.simulate(population=100_000, days=100)
    reported = pd.DataFrame(
        daily, world.reported.index[:days], ["new_cases", "new_tests", "new_deaths", "hospitalized"]
    )
    estimates, left_out = methods.estimate_all(replace(world, reported=reported.astype(float)))
    assert len(estimates) + len(left_out) == len(methods.METHODS)
    for result in estimates.values():
        assert_sound_or_noted(result)


@pytest.mark.data
def test_a_sample_of_real_regions():
    """The benchmark runs them all."""
    for code in list(regions.catalogue())[::40]:
        for result in methods.estimate_all(uc.load(code))[0].values():
            assert_sound_or_noted(result)


def test_a_result_shows_itself_and_keeps_a_name_as_text():
    result = uc.estimate(replace(uc.load("DEMO"), name="<b>$\\x$ 東京"), "deaths")
    assert "&lt;b&gt;" in result._repr_html_()
    assert "Ever infected: " in repr(result)
    assert result.plot()._repr_png_().startswith(b"\x89PNG")
    assert set(plotting.COLOURS) == set(methods.METHODS)
