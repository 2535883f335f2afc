from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import undercount as uc
from undercount import methods
from undercount.data.series import Survey
from undercount.methods import combined
from undercount.scoring import entrants, scoreboard, training


def width(result):
    return np.log(result.latest["ever_infected_high"] / result.latest["ever_infected_low"])


def test_a_fixed_multiplier_by_hand(make_series):
    # 1% are confirmed, and four times as many infections strike at random among the rest.
    last = uc.estimate(make_series(new_cases=[100] * 100), multiplier=5, case_delay=0).latest
    assert last["ever_infected"] == pytest.approx(1 - 0.99 * np.exp(-0.04))


def test_deaths_set_a_floor_where_cases_are_few(make_series):
    series = make_series(new_cases=[1] * 100, new_deaths=[2] * 100)
    result = uc.estimate(series, ifr=0.01, death_delay=0)
    assert result.diagnostics["floor_applies"]
    assert result.latest["ever_infected"] == pytest.approx(0.7 * 200 / 0.01 / 1e6, rel=0.01)


def lawful_world(hiding=1):
    """Simulated infections, confirmed as the method's formula says, or with more of them hidden."""
    world, k = uc.simulate(), combined.shipped()
    infections = world.truth["new_infections"]
    early = np.exp(-np.maximum((infections.index - pd.Timestamp("2020-03-15")).days, 0) / 60)
    # Its unconfirmed infections are a hazard, so fewer of them are new as the susceptible run out.
    per_case = hiding * np.exp(k.unconfirmed + k.unconfirmed_early * early) * (1 - world.truth["ever_infected"])
    cases = (infections / (1 + per_case)).shift(5, fill_value=0)
    return replace(world, reported=cases.to_frame("new_cases")), world.truth["ever_infected"].iloc[-1]


def test_it_recovers_a_world_that_follows_its_law():
    world, truth = lawful_world()
    assert uc.estimate(world, surveys="ignore").latest["ever_infected"] == pytest.approx(truth, rel=0.05)


@pytest.mark.parametrize("signal", ["cases", "deaths", "admissions", "hospitalized"])
def test_any_one_signal_will_do(signal):
    world = uc.simulate()
    result = uc.estimate(replace(world, reported=world.reported[[signal]], surveys=()))
    assert (
        0
        < result.latest["ever_infected_low"]
        < result.latest["ever_infected"]
        < result.latest["ever_infected_high"]
        < 1
    )


def test_own_surveys_move_it_towards_the_truth_and_narrow_it():
    world, truth = lawful_world(hiding=3)
    with_surveys, without = uc.estimate(world), uc.estimate(world, surveys="ignore")
    assert abs(with_surveys.latest["ever_infected"] - truth) < abs(without.latest["ever_infected"] - truth) / 2
    assert width(with_surveys) < width(without)


def test_it_says_when_it_extrapolates_and_widens(make_series):
    series = make_series(new_cases=[100] * 300)
    home, abroad = (uc.estimate(replace(series, kind=kind)) for kind in ("state", "country"))
    later = uc.estimate(replace(series, kind="state", reported=series.reported.shift(400, freq="D")))
    assert home.notes == []
    assert "extrapolating outside the US" in abroad.notes[0]
    assert "extrapolating" in later.notes[0]
    assert width(abroad) > 1.5 * width(home)
    assert width(later) > 1.1 * width(home)


def test_a_reading_allows_for_seroconversion_and_waning():
    dates = pd.date_range("2020-03-01", periods=30)
    curve = pd.DataFrame({"central": np.where(np.arange(30) < 25, 0.1, 0.3)}, dates)
    read = entrants.readings(curve, Survey(dates[-1], dates[-1], 0, 0, 0))
    assert (read["central"], read["raw_central"]) == pytest.approx((0.1, 0.3))


def test_scores_by_hand():
    rows = {"observed": [0.10, 0.20], "error": 0.0, "central": [0.11, 0.17], "low": [0.09, 0.16], "high": [0.13, 0.18]}
    table = pd.DataFrame({"test": "spring", "entrant": "a", "in_sample": False, **rows})
    table = table.assign(**{f"raw_{part}": table[part] for part in ("central", "low", "high")})
    assert scoreboard.scores(table).iloc[0][["mae", "bias", "coverage", "width"]].tolist() == [2, -1, 0.5, 3]


def test_the_committed_scoreboard_meets_its_targets():
    board = scoreboard.committed()
    assert board.loc["combined", "mae"] <= 2.1
    assert 0.90 <= board.loc["combined", "coverage"] <= 0.98
    assert board.query("not in_sample")["mae"].idxmin() == "combined"
    assert set(board.query("in_sample").index) == {"serosurvey", "combined + own surveys", "Garcia-Carreras"}
    assert board["rows"].nunique() == 1
    independent = {"reported cases": 7.3, "covid19-projections": 3.0, "Garcia-Carreras": 1.7}
    assert board.loc[list(independent), "mae"].tolist() == pytest.approx(list(independent.values()), abs=0.1)


@pytest.fixture(scope="module")
def lessons():
    return {code: training.lesson(series) for code, series in scoreboard.states().items()}


@pytest.mark.data
def test_the_shipped_coefficients_are_what_training_gives(lessons):
    assert training.train(list(lessons.values()))[:-1] == pytest.approx(combined.shipped()[:-1], abs=2e-3)


@pytest.mark.data
def test_the_held_out_score_is_the_committed_one(lessons):
    errors = []
    for code, series in scoreboard.states().items():
        others = training.train([one for other, one in lessons.items() if other != code], combined.shipped())
        curve = entrants.trained(replace(series, surveys=()), others)
        errors += [
            entrants.readings(curve, s)["central"] - s.reading for s in series.surveys if s.source == "laboratory"
        ]
    committed = scoreboard.committed().loc["combined"]
    assert (len(errors), 100 * np.abs(errors).mean()) == pytest.approx((committed["rows"], committed["mae"]), abs=2e-3)


def test_it_is_the_default_and_the_headline():
    assert uc.estimate(uc.load("DEMO")).method == next(iter(methods.METHODS)) == "combined"
