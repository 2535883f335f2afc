"""The combined estimate: by hand, against simulated truths, and in real places."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import undercount as uc
from undercount import methods
from undercount.data.series import Survey
from undercount.methods import combined
from undercount.solvers import hidden


def width(result, column="ever_infected"):
    return np.log(result.latest[f"{column}_high"] / result.latest[f"{column}_low"])


def moved(series, to):
    return replace(series, reported=series.reported.shift(freq=pd.Timestamp(to) - series.reported.index[0]))


def total(series, **assumptions):
    return uc.estimate(series, **assumptions).latest["infections_per_person"]


def noted(result, words):
    return any(words in caveat for caveat in result.caveats)


@pytest.fixture
def flat(make_series):
    return make_series(new_cases=[100] * 200, new_deaths=[2] * 200)


def test_a_fixed_multiplier_by_hand(make_series):
    # 1% are confirmed, and four times as many exposures strike at random among people of unequal risk.
    last = uc.estimate(make_series(new_cases=[100] * 100), multiplier=5, case_delay=0).latest
    assert last["ever_infected"] == pytest.approx(1 - 0.99 * (1 + 0.04 / 5) ** -5)
    assert last["new_infections"] == pytest.approx(500, rel=0.04)
    assert last["currently_infected"] == pytest.approx(12 * last["new_infections"] / 1e6, rel=0.01)


def test_a_stated_fatality_ratio_sets_the_level(flat):
    assert uc.estimate(flat, ifr=0.004).table["new_infections"].iloc[50] == pytest.approx(2 / 0.004, rel=0.1)


def test_a_floor_holds_for_those_who_set_it(make_series):
    result = uc.estimate(make_series(new_cases=[1] * 100, new_deaths=[2] * 100), ifr=0.01, death_delay=0, floor=0.7)
    assert result.diagnostics["floor_applies"]
    assert result.latest["ever_infected"] == pytest.approx(0.7 * 200 / 0.01 / 1e6, rel=0.01)


def test_deaths_weigh_by_how_many_there_are(make_series):
    def pull(scale):
        cases = {"new_cases": [2 * scale] * 200, "population": 1e5 * scale}
        deaths = [scale * (day % 5 == 0) for day in range(200)] if scale == 1 else [scale / 5] * 200
        return total(make_series(**cases, new_deaths=deaths)) / total(make_series(**cases))

    assert 1 < pull(1) < 1.15 < pull(1000)


def lawful_world(hiding=1):
    """Simulated infections, confirmed as the method's formula says, or with more of them hidden."""
    world, k = uc.simulate(), combined.shipped()
    infections = world.truth["new_infections"]
    early = np.exp(-np.maximum((infections.index - pd.Timestamp("2020-03-15")).days, 0) / 60)
    # Its unconfirmed infections are exposures, so fewer of them are new as the susceptible run out.
    per_case = hiding * np.exp(k.unconfirmed + k.unconfirmed_early * early) * (1 - world.truth["ever_infected"])
    cases = (infections / (1 + per_case)).shift(5, fill_value=0)
    return replace(world, reported=cases.to_frame("new_cases")), world.truth["ever_infected"].iloc[-1]


def test_it_recovers_a_world_that_follows_its_law():
    world, truth = lawful_world()
    assert uc.estimate(world, surveys="ignore").latest["ever_infected"] == pytest.approx(truth, rel=0.05)


@pytest.mark.parametrize("signal", ["cases", "deaths", "admissions", "hospitalized"])
def test_any_one_signal_will_do(signal):
    world = uc.simulate()
    last = uc.estimate(replace(world, reported=world.reported[[signal]], surveys=())).latest
    assert 0 < last["ever_infected_low"] < last["ever_infected"] < last["ever_infected_high"] < 1


def test_own_surveys_move_it_towards_the_truth_and_narrow_it():
    world, truth = lawful_world(hiding=3)
    with_surveys, without = uc.estimate(world), uc.estimate(world, surveys="ignore")
    assert abs(with_surveys.latest["ever_infected"] - truth) < abs(without.latest["ever_infected"] - truth) / 2
    assert width(with_surveys) < width(without)


def test_nearby_days_count_for_less_by_hand():
    assert hidden.nearby(np.array([0.0, 4, 0, 8]), 1 / np.log(2)) == pytest.approx([3, 6, 6, 9])


def test_bayes_rule_by_hand():
    # A prior of 0 +- 1 and a reading of 1 +- 1 give 0.5 +- sqrt(0.5).
    error, modes = hidden.update(lambda errors: errors, np.ones(1), np.ones_like, np.ones((1, 1)))
    assert (error[0], modes[0, 0]) == pytest.approx((0.5, 0.5**0.5), abs=1e-3)


def test_a_survey_that_the_counts_contradict_is_named(make_series):
    day = pd.Timestamp("2020-08-01")
    survey = Survey.of_sample(day, day, 0.05, 2000, "national")
    result = uc.estimate(make_series(population=1e7, new_cases=[1] * 200, surveys=[survey]))
    assert result.latest["ever_infected"] < 0.001
    assert noted(result, "1 August 2020 reads 5.0%")


def test_the_interval_is_that_of_places_like_it(flat):
    state, county, abroad = (uc.estimate(replace(flat, kind=kind)) for kind in ("state", "county", "country"))
    assert state.caveats == []
    assert width(state) < width(county) < width(abroad)
    assert width(uc.estimate(replace(flat, kind="country"), widening=1)) == pytest.approx(width(state))


def test_a_poor_country_records_less_but_keeps_the_shape_of_its_counts(make_series):
    waves = np.repeat([1.0, 2.0], 200)
    rich = replace(make_series(population=1e8, new_cases=200 * waves, new_deaths=5 * waves), country="XX", income=4e4)
    rich = moved(rich, "2020-09-01")
    poor = uc.estimate(replace(rich, income=1500))
    assert poor.latest["ever_infected"] > 10 * uc.estimate(rich).latest["ever_infected"]
    new = poor.table["new_infections"]
    assert new[230] / new[150] == pytest.approx(2, rel=0.12)
    assert noted(poor, "record few of their cases")


def test_with_no_country_it_says_what_it_assumed(flat):
    assert noted(uc.estimate(flat), "No country was given")
    assert not noted(uc.estimate(replace(flat, country="DE", income=5e4)), "No country")


def test_omicron_and_vaccines_mean_more_infections_for_the_same_deaths(make_series):
    deaths = make_series(population=1e8, new_deaths=[10] * 30)
    delta, omicron = moved(deaths, "2021-09-01"), moved(deaths, "2022-01-01")
    vaccinated = replace(delta, reported=delta.reported.assign(vaccinated=8e7))
    first_day = [uc.estimate(one).table["new_infections"].iloc[13] for one in (delta, omicron, vaccinated)]
    assert first_day[1] / first_day[0] == pytest.approx(1 / 0.31, rel=0.02)
    assert first_day[2] / first_day[0] == pytest.approx(1 / (1 - 0.5 * 0.8), rel=0.02)


def test_a_person_counts_once_and_an_infection_every_time(make_series):
    result = uc.estimate(moved(make_series(new_cases=[500] * 400), "2022-01-01"))
    assert result.latest["ever_infected"] < 1 < result.latest["infections_per_person"]
    assert result.table["new_infections"].sum() == pytest.approx(1e6 * result.latest["infections_per_person"])
    assert noted(result, "No antibody survey of this place checks")


def test_where_nothing_checks_omicron_the_upper_bound_allows_for_an_unrecorded_wave(make_series):
    fading = np.repeat([1.0, 0.02], [700, 365])
    series = replace(make_series(new_cases=100 * fading, new_deaths=2 * fading), country="XX", income=4e4)
    table = uc.estimate(series).table
    assert table["ever_infected"].iloc[-1] - table["ever_infected"].iloc[720] < 0.02
    assert table["ever_infected_high"].iloc[-1] > 0.75
    assert table["currently_infected_high"].iloc[-1] > 0.02


def test_nobody_is_infected_many_times_in_a_season(make_series):
    assert total(moved(make_series(new_cases=[5000] * 90), "2022-08-01")) < 2


def test_with_the_calendar_off_the_date_does_not_matter(flat):
    flat = replace(flat, reported=flat.reported.assign(vaccinated=5e5), country="XX", income=2000)
    first, *others = (
        uc.estimate(moved(flat, day), calendar="none").table.drop(columns="date")
        for day in ("2014-03-01", "2020-03-01", "2021-11-01", "2025-01-01")
    )
    for other in others:
        pd.testing.assert_frame_equal(first, other)
    assert noted(uc.estimate(moved(flat, "2025-01-01")), "calendar=none")


@pytest.mark.parametrize(
    "setting",
    [{"multiplier": 2}, {"ifr": 0.01}, {"admitted": 0.1}, {"floor": 0.1}, {"floor": 1}, {"case_delay": 9},
     {"admission_delay": 2}, {"death_delay": 9}, {"stay": 20}, {"infected_days": 5}, {"widening": 4},
     {"surveys": "ignore"}],
    ids=str,
)  # fmt: skip
@pytest.mark.parametrize("counts", ["cases deaths hospitalized", "cases", "deaths admissions", "hospitalized"])
def test_a_setting_takes_effect_or_is_noted(setting, counts):
    world = uc.simulate(days=120)
    series = replace(world, reported=world.reported[counts.split()], surveys=())
    usual, changed = uc.estimate(series), uc.estimate(series, **setting)
    same = np.allclose(*(one.table.filter(like="_infected") for one in (usual, changed)), rtol=1e-9, atol=0)
    assert same == noted(changed, "had no effect")


@settings(max_examples=25)
@given(st.integers(0, 10**6), st.floats(-2, 3), st.integers(0, 1000), st.sampled_from([500, 8000, 50_000]))
def test_any_counts_give_ordered_and_possible_shares(seed, size, start, income):
    rng = np.random.default_rng(seed)
    dates = pd.date_range(pd.Timestamp("2020-02-01") + pd.Timedelta(days=start), periods=150, name="date")
    counts = 1 + rng.poisson(10**size * np.exp(rng.normal(0, 0.1, (150, 2)).cumsum(axis=0)) * [1, 0.02])
    reported = pd.DataFrame(counts, dates, ["new_cases", "new_deaths"], dtype=float)
    table = uc.estimate(uc.Series("X", "X", 1e7, reported, country="XX", income=income)).table
    for column in ("ever_infected", "currently_infected", "new_infections"):
        assert table[column].between(table[f"{column}_low"], table[f"{column}_high"], "neither").all()
    for end in ("", "_low", "_high"):
        assert table[f"ever_infected{end}"].is_monotonic_increasing
        assert table[f"ever_infected{end}"].between(table[f"currently_infected{end}"], 1).all()
    assert (table["infections_per_person"] >= table["ever_infected"]).all()


@pytest.mark.data
@pytest.mark.parametrize("code", ["KE", "IN", "NZ", "ES"])
def test_a_country_agrees_with_its_surveys(code):
    series = uc.load(code, as_of="latest")
    table = uc.estimate(series).table.set_index("date")
    assert series.surveys
    for survey in series.surveys:
        row = table.loc[survey.date - pd.Timedelta(days=7)]
        assert row["ever_infected_low"] / 1.5 < survey.high
        assert row["ever_infected_high"] * 1.5 > survey.low


@pytest.mark.data
@pytest.mark.parametrize("as_of", [None, "latest"])
def test_countries_that_kept_the_virus_out_stay_near_zero(as_of):
    for code in ("NZ", "AU", "TW", "VN", "LA", "KH", "TH", "FJ", "CN"):
        table = uc.estimate(uc.load(code, as_of=as_of)).table.set_index("date")
        assert table.loc[:"2021-03-07", "ever_infected"].max() < 0.006, code


def test_it_is_the_default_and_the_headline():
    assert uc.estimate(uc.load("DEMO")).method == next(iter(methods.METHODS)) == "combined"


@pytest.mark.parametrize(
    ("count", "factor", "words"),
    [
        (1, 1.39, "raises the unconfirmed infections by 39%"),
        (6, 0.91, "lower the unconfirmed infections by 9%"),
        (1, 0.998, "changes the unconfirmed infections by less than 1%"),
    ],
)
def test_a_note_says_how_far_the_surveys_moved_the_estimate(count, factor, words):
    assert words in combined.cautions.on_surveys(count, factor)
