"""The checks that every result goes through, on a method whose answer the test dictates."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import undercount as uc
from undercount.data.series import Survey
from undercount.methods import combined
from undercount.methods.result import FAILS, Curves

DAYS = 60
BAND = np.array([[1], [0.5], [1.5]])
EVER = BAND * 0.001 * np.arange(1, DAYS + 1)  # a thousand infections a day in a million people


@pytest.fixture
def answer(make_series, monkeypatch):
    """The estimate for 100 cases a day, if the method returned these curves."""

    def run(settings=None, cases=(100,) * DAYS, surveys=(), **fields):
        series = make_series(new_cases=cases, surveys=surveys)
        curves = replace(Curves(series.counts.index, EVER, EVER / 4, ("cases",)), **fields)
        monkeypatch.setattr(combined, "run", lambda *_: curves)
        return uc.estimate(series, **(settings or {}))

    return run


def test_a_sound_result_has_no_caveat_and_no_bounds_that_the_method_did_not_give(answer):
    result = answer()
    assert result.caveats == []
    assert result.latest[["new_infections", "infections_per_person", "ascertainment", "rt"]].tolist() == pytest.approx(
        [1000, 0.06, 0.1, 1]
    )
    assert result.table[["new_infections_low", "new_infections_high"]].isna().all(axis=None)
    assert "per person" not in repr(result)


def test_reinfections_count_in_all_but_ever_infected(answer):
    result = answer(new=BAND * np.full(DAYS, 0.002), total=2 * EVER)
    columns = ["ever_infected", "infections_per_person", "ascertainment", "new_infections_low", "new_infections_high"]
    assert result.latest[columns].tolist() == pytest.approx([0.06, 0.12, 0.05, 1000, 3000])
    assert "Infections per person: 0.12" in repr(result)


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"current": EVER * 1.1}, "More people are currently infected than were ever infected on 60 days"),
        ({"current": EVER * [[0.5], [0.5], [2]]}, "A bound of those currently infected lies above"),
        ({"current": EVER * [[0.5], [-1], [0.5]]}, "The interval goes below zero"),
        ({"ever": np.minimum(EVER * 50, 1)}, "nearly everyone infected"),
        ({"ever": EVER * 50}, "The estimate exceeds the population on 40 days from 21 March 2020"),
        ({"ever": np.where(np.arange(DAYS) == 30, EVER / 2, EVER)}, "ever infected falls on 31 March 2020."),
        ({"total": np.where(np.arange(DAYS) < 30, 0, EVER)}, "below the confirmed cases on 27 days from 4 March"),
    ],
)
def test_an_impossible_day_is_a_caveat_that_names_the_assumption(answer, fields, words):
    [caveat] = answer(**fields).caveats
    assert words in caveat
    assert caveat.endswith(f"{FAILS}: {combined.ASSUMPTION}.")


def test_cases_may_outnumber_the_people_infected_if_some_are_reinfections(answer):
    assert answer(ever=EVER / 20, current=EVER / 80, total=EVER).caveats == []


def test_saturation_names_the_users_setting(answer):
    [caveat] = answer({"ifr": 1e-6, "generation_days": 4}, ever=np.minimum(EVER * 50, 1)).caveats
    assert "Check your setting of ifr to 0.000001 first. " in caveat


@pytest.mark.parametrize(
    ("cases", "words"),
    [([1] * DAYS, "60 confirmed cases in all"), ([*range(41, 1, -1), *[1] * 20], "14 confirmed cases in the last two")],
)
def test_small_counts_are_named(answer, cases, words):
    [caveat] = answer(cases=cases).caveats
    assert words in caveat


def test_few_deaths_are_named_if_the_method_rests_on_them(make_series):
    series = make_series(new_cases=[20] * 70, new_deaths=[0, 0, 0, 0, 1] * 14)
    assert any("small: 14 deaths in all" in caveat for caveat in uc.estimate(series, "deaths").caveats)


def test_each_unused_survey_is_named(answer):
    used, late = (Survey(day, day, 0.03, 0.02, 0.04) for day in pd.to_datetime(["2020-04-01", "2020-07-04"]))
    assert answer(surveys=(used, late), surveys_used=[used]).caveats == [
        "The survey of 4 July 2020 was not used: the counts run only from 1 March 2020 to 29 April 2020."
    ]
    assert answer(surveys=(used, late), surveys_used=None).caveats == []


def test_an_idle_setting_is_named_only_if_the_user_changed_it(answer):
    idle = {"stay": "there is no hospital data", "ifr": "there are no deaths"}
    assert answer({"stay": "8"}, idle=idle).caveats == []
    assert answer({"stay": 9}, idle=idle).caveats == [
        "Your setting of stay to 9 had no effect: there is no hospital data."
    ]


def test_caveats_are_shown_before_the_other_notes(answer):
    result = answer(caveats=["Mind <this>."], notes=["By the way."])
    assert repr(result).endswith("  Take care: Mind <this>.\n  Note: By the way.")
    assert "<b>Take care.</b> Mind &lt;this&gt;.</p><ul><li>By the way." in result._repr_html_()


def test_only_the_papers_methods_are_warned_of_vaccines():
    world = uc.simulate(days=400)
    for method, warned in {"combined": False, "admissions": True}.items():
        assert any("ignores vaccination" in caveat for caveat in uc.estimate(world, method).caveats) == warned
