"""The scoreboard's arithmetic, its targets, and that what is committed is what the code gives."""

import numpy as np
import pandas as pd
import pytest

from undercount.data import pinned, serology
from undercount.data.publishers import england, serotracker
from undercount.data.series import Survey
from undercount.methods import combined
from undercount.scoring import entrants, fitting, lessons, scoreboard, set_aside


def test_a_reading_allows_for_seroconversion_and_waning():
    dates = pd.date_range("2020-03-01", periods=30)
    curve = pd.DataFrame({"central": np.where(np.arange(30) < 25, 0.1, 0.3)}, dates)
    read = entrants.readings(curve, Survey(dates[-1], dates[-1], 0, 0, 0))
    assert (read["central"], read["raw_central"]) == pytest.approx((0.1, 0.3))


def scored(test, **rows):
    table = pd.DataFrame({"test": test, "entrant": "a", "in_sample": False, "region": "X", "error": 0.0, **rows})
    return scoreboard.scores(table.assign(**{f"raw_{part}": table[part] for part in ("central", "low", "high")})).iloc[
        0
    ]


def test_scores_by_hand():
    rows = {"observed": [0.10, 0.20], "central": [0.11, 0.17], "low": [0.09, 0.16], "high": [0.13, 0.18]}
    assert scored("spring", **rows)[["mae", "bias", "coverage", "width"]].tolist() == [2, -1, 0.5, 3]
    assert scored("england", **rows)["factor"] == pytest.approx((1.1 * 20 / 17) ** 0.5, abs=1e-3)


def test_each_country_counts_once():
    rows = {"region": ["A", "A", "A", "B"], "observed": 0.1, "central": [0.11, 0.11, 0.11, 0.15], "low": 0, "high": 1}
    assert scored("world", **rows)["mae"] == 3


@pytest.mark.parametrize(
    ("test", "score", "most", "coverage"),
    [
        ("laboratory", "mae", 2.15, (0.90, 0.98)),
        ("world", "mae", 7.0, (0.88, 0.98)),
        ("world, poor", "mae", 13.5, (0.80, 1)),
        ("donors 2022", "mae", 6.0, (0.88, 0.98)),
        ("england", "factor", 1.3, (0.85, 1)),
        ("real time, states", "factor", 1.08, (0.95, 1)),
        ("real time, states", "factor_95", 1.3, (0.95, 1)),
        ("real time, countries", "factor", 1.08, (0.95, 1)),
        ("real time, countries", "factor_95", 1.3, (0.95, 1)),
    ],
)
def test_the_committed_scoreboard_meets_its_targets(test, score, most, coverage):
    board = scoreboard.committed(test)
    assert board.loc["combined", score] <= most
    assert coverage[0] <= board.loc["combined", "coverage"] <= coverage[1]
    assert not board.loc["combined", "in_sample"]


@pytest.mark.parametrize(
    ("test", "entrant", "rows", "error"),
    [
        ("laboratory", "reported cases", 723, 7.3),
        ("laboratory", "covid19-projections", 723, 3.0),
        ("laboratory", "Garcia-Carreras", 723, 1.7),
        ("world", "reported cases", 196, 12.2),
        ("donors 2022", "covidestim", 187, 21.3),
    ],
)
def test_other_entrants_score_as_an_independent_calculation_found(test, entrant, rows, error):
    assert scoreboard.committed(test).loc[entrant, ["rows", "mae"]].tolist() == pytest.approx([rows, error], abs=0.1)


def test_what_saw_the_surveys_is_marked():
    marked = {test: set(scoreboard.committed(test).query("in_sample").index) for test in ("laboratory", "world")}
    assert marked["laboratory"] == {"serosurvey", "combined + own surveys", "Garcia-Carreras"}
    assert marked["world"] == {"combined + own surveys", "IHME"}
    assert scoreboard.committed("world").loc["combined", "tuned"]
    assert not scoreboard.committed("world, set aside").loc["combined", "tuned"]


@pytest.mark.data
def test_the_surveys_are_those_that_the_tests_define():
    national = [code for code, survey in serotracker.surveys() if survey.source == serology.NATIONAL]
    assert (len(serotracker.surveys()), len(national), len(set(national))) == (684, 196, 67)
    assert len(england.swabs()) == 119
    assert len(set_aside.countries()) == 22
    assert {"KE", "IN", "IT"} < set(set_aside.countries()) < set(national)


@pytest.mark.data
def test_as_of_hides_a_countrys_later_surveys():
    whole = pinned.load("IN", as_of="latest").surveys
    day = whole[1].end - pd.Timedelta(days=1)
    assert pinned.load("IN", as_of=day).surveys == tuple(one for one in whole if one.end <= day) != whole


@pytest.fixture(scope="module")
def fit():
    return fitting.Fit(fitting.tasks())


@pytest.mark.data
def test_the_shipped_coefficients_are_what_fitting_gives(fit):
    count = len(fitting.FITTED)
    assert fit.coefficients()[:count] == pytest.approx(combined.shipped()[:count], abs=2e-3)


@pytest.mark.data
def test_the_shortcut_for_leaving_one_out_agrees_with_a_new_fit(fit):
    """New York moves the fit most."""
    assert tuple(fit.without("US-NY")) == pytest.approx(tuple(fit.afresh(fit.surveys["region"] != "US-NY")), abs=0.01)
    assert tuple(fit.without("US-NY")) != pytest.approx(tuple(fit.coefficients()), abs=0.1)


@pytest.mark.data
def test_the_left_out_score_of_the_world_is_the_committed_one(fit):
    errors = []
    for series in lessons.having(lessons.countries().values(), serology.NATIONAL):
        curve = entrants.trained(series, fit.without(series.region))
        errors.append(np.mean([abs(entrants.readings(curve, s)["central"] - s.reading) for s in series.surveys]))
    assert 100 * np.mean(errors) == pytest.approx(scoreboard.committed("world").loc["combined", "mae"], abs=5e-3)
