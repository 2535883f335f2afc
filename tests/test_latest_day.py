"""The last day, and answers that must make sense. The files in latest/ are invented."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import undercount as uc
from undercount.data import regions
from undercount.data.series import Survey
from undercount.methods import METHODS
from undercount.scoring import realtime

FILES = Path(__file__).parent / "latest"
TODAY = ["currently_infected", "new_infections"]
QUANTITIES = ["ever_infected", *TODAY]


def read(name, surveys=None, population=1_000_000):
    return uc.read(FILES / f"{name}.csv", population, surveys=surveys and FILES / f"{surveys}.csv")


def by_date(series, method="combined", **settings):
    return uc.estimate(series, method, **settings).table.set_index("date")


def says(notes, *words):
    return any(all(word in note for word in words) for note in notes)


def published_on(series, weekdays):
    """The series as a publisher shows it who updates only on some weekdays, and repeats the totals in between."""
    updated = pd.Series(series.reported.index.day_of_week.isin(weekdays), series.reported.index)
    return replace(series, reported=series.reported.where(updated, axis=0).ffill().fillna(0))


def smooth_wave(days=200):
    """A simulated wave, free of noise, that doubles in about 30 days at its steepest. Deaths come 18 days later."""
    cases, earlier = (300 + 2000 * np.exp(-0.5 * ((np.arange(days) - peak) / 40) ** 2) for peak in (120, 138))
    counts = {"cases": cases, "deaths": 0.02 * earlier, "tests": 5000 + 5 * cases, "admissions": 0.05 * cases}
    table = pd.DataFrame(counts, pd.date_range("2020-06-01", periods=days, name="date")).cumsum().round()
    survey = Survey.of_sample(table.index[50], table.index[50], 0.01, 5000, "simulated")
    return uc.Series("WAVE", "Simulated wave", 10_000_000, table, surveys=(survey,))


@pytest.mark.parametrize("method", ["combined", "deaths"])
@pytest.mark.parametrize("name", ["weekend", "wednesdays"])
def test_the_answer_does_not_follow_the_weekday(name, method):
    series, flat = read(name), read("flat")
    for day in pd.date_range("2020-11-09", "2020-11-15"):
        ours, steady = (uc.estimate(one.until(day), method).latest for one in (series, flat))
        assert ours["date"] == day
        assert ours[TODAY].tolist() == pytest.approx(steady[TODAY].tolist(), rel=0.1)


@pytest.mark.parametrize("method", METHODS)
def test_any_weekly_rhythm_gives_what_daily_publishing_gives(method):
    rng, world = np.random.default_rng(2020), smooth_wave()
    rhythms = [published_on(world, rng.choice(7, count, replace=False)) for count in (1, 2, 3, 5)]
    options = {"draws": 20} if method in ("testing", "admissions") else {}
    for number, day in enumerate(world.reported.index[60 : 180 : 1 if method == "combined" else 29]):
        daily = uc.estimate(world.until(day), method, **options).latest
        for series in (rhythms[0], rhythms[1 + number % 3]):  # the weekly one, which is hardest, and another in turn
            ours = uc.estimate(series.until(day), method, **options).latest
            assert ours["date"] == day
            assert ours[TODAY].tolist() == pytest.approx(daily[TODAY].tolist(), rel=0.1), day


@pytest.mark.parametrize("method", METHODS)
def test_the_interval_widens_over_days_not_yet_reported(method):
    series = published_on(smooth_wave(), [0])
    fresh, stale = (uc.estimate(series.until(day), method).latest for day in ("2020-09-21", "2020-09-27"))
    assert stale["new_infections_high"] / stale["new_infections_low"] > (
        fresh["new_infections_high"] / fresh["new_infections_low"]
    )


@pytest.mark.data
def test_swedens_tuesday_report_is_a_small_step():
    # It brings four days of news, in a week when cases rose by more than half.
    monday, tuesday = (uc.estimate(uc.load("SE", as_of=day)).latest for day in ("2020-11-02", "2020-11-03"))
    assert 1 < tuesday["new_infections"] / monday["new_infections"] < 1.4


@pytest.mark.parametrize("method", ["combined", "deaths"])
def test_counts_that_stopped_end_the_estimate(method):
    result = uc.estimate(read("stalled"), method)
    steady = uc.estimate(read("flat").until("2020-11-06"), method).latest
    assert result.latest["date"] == pd.Timestamp("2020-11-06")
    assert result.latest[TODAY].tolist() == pytest.approx(steady[TODAY].tolist(), rel=0.1)
    assert says(result.caveats, "stopped on 6 November 2020")


@pytest.mark.parametrize("method", ["testing", "admissions", "serosurvey"])
def test_the_other_methods_stop_too(method):
    world = smooth_wave()
    stalled = replace(world, reported=world.reported.clip(upper=world.reported.loc["2020-10-31"], axis=1))
    result = uc.estimate(stalled, method)
    assert result.latest["date"] == pd.Timestamp("2020-10-31")
    assert says(result.caveats, "stopped on 31 October 2020")


@pytest.mark.data
def test_tanzania_stopped_and_new_zealand_faded():
    stopped, faded = uc.estimate(uc.load("TZ")), uc.estimate(uc.load("NZ", as_of="2020-06-14"))
    assert stopped.latest["date"] == pd.Timestamp("2020-05-08")
    assert stopped.latest["currently_infected_low"] > 0
    assert says(stopped.caveats, "stopped on 8 May 2020")
    assert faded.latest["date"] == pd.Timestamp("2020-06-14")
    assert faded.latest["new_infections"] < 5
    assert not says(faded.notes, "stopped")


@pytest.mark.data
@pytest.mark.parametrize("method", ["combined", "deaths"])
@pytest.mark.parametrize("region", ["VN", "PE"])
def test_an_interval_has_width_on_both_sides(region, method):
    last = uc.estimate(uc.load(region), method).latest
    for name in QUANTITIES:
        assert last[f"{name}_low"] < 0.99 * last[name] < 1.01 * last[name] < last[f"{name}_high"], name


@pytest.mark.data
def test_a_few_deaths_do_not_decide():
    series = uc.load("US-20063")
    then, settled = uc.estimate(series.until("2020-11-05")), by_date(series).loc["2020-11-05", "currently_infected"]
    assert 1 / 2 < then.latest["currently_infected"] / settled < 2
    assert settled * series.population >= series.counts["cases"].diff(15)["2020-11-05"]
    assert says(then.notes, "deaths") or says(then.notes, "small")


def test_a_village_has_at_least_its_recent_cases():
    result = uc.estimate(read("village", population=600))
    assert 600 * result.latest["currently_infected"] >= 12
    assert says(result.caveats, "small")


@pytest.mark.data
def test_texas_backlog_is_no_wave():
    result = uc.estimate(uc.load("US-TX"))
    new = result.table.set_index("date")["new_infections"]["2020-10-15":"2020-11-10"]
    assert (new / new.shift(7)).dropna().between(0.75, 1.4).all()
    assert says(result.notes, "backlog", "71,734")


@pytest.mark.parametrize("method", ["combined", "serosurvey"])
def test_a_survey_that_the_counts_nearly_reach_is_used(method):
    on_time, late = (uc.estimate(read("flat", name), method) for name in ("survey-last-day", "survey-day-after"))
    assert late.latest["ever_infected"] == pytest.approx(on_time.latest["ever_infected"], rel=0.05)
    assert not says(late.notes, "not used")


@pytest.mark.parametrize("method", ["combined", "serosurvey"])
def test_a_survey_that_went_unused_is_named(method):
    series, day = read("flat", "survey-last-day"), pd.Timestamp("2021-06-01")
    series = replace(series, surveys=(*series.surveys, replace(series.surveys[0], date=day, end=day)))
    assert says(uc.estimate(series, method).notes, "1 June 2021", "not used")


def test_a_survey_that_contradicts_the_cases():
    result = uc.estimate(read("flat", "survey-0-of-2000"), "serosurvey")
    for bound in ("", "_low", "_high"):
        assert (result.table[f"currently_infected{bound}"] <= result.table[f"ever_infected{bound}"]).all()
    assert says(result.caveats, "10 November 2020", "contradicts")


def test_the_multiplier_takes_effect_or_says_why_not():
    once, twice = (uc.estimate(read("flat"), multiplier=multiplier) for multiplier in (1, 2))
    moved = twice.latest["ever_infected"] > 1.1 * once.latest["ever_infected"]
    assert moved or says(twice.notes, "multiplier")


def test_saturation_names_the_assumption():
    assert says(uc.estimate(read("flat"), ifr=0.000001).caveats, "ifr", "assumption")


@pytest.mark.data
def test_infections_by_deaths_end_in_every_state():
    for code in regions.expand("us-states"):
        series = uc.load(code)
        table = by_date(series, "deaths")
        recent = table["new_infections"].tail(25).sum() / series.population
        assert table["currently_infected"].iloc[-1] == pytest.approx(recent, rel=0.01), code


@pytest.mark.data
def test_the_past_by_deaths_stays_put():
    then, later = (by_date(uc.load("US-TX", as_of=day), "deaths")[:"2020-12-01"] for day in ("2021-01-01", None))
    assert later["ever_infected"].between(then["ever_infected_low"], then["ever_infected_high"]).all()
    assert later["ever_infected"]["2020-06-01"] == pytest.approx(then["ever_infected"]["2020-06-01"], rel=0.1)


@pytest.mark.data
def test_singapore_by_deaths_never_has_fewer_infections_than_cases():
    series = uc.load("SG")
    infected = by_date(series, "deaths")["ever_infected"] * series.population
    assert (infected >= series.counts["cases"].shift(3, fill_value=0) - 1).all()


def test_fewer_infections_than_cases_on_earlier_days_is_said(make_series):
    series = make_series(new_cases=[500] * 120, new_admissions=[1e-3] * 60 + [200] * 60)
    result = uc.estimate(series, "admissions")
    assert result.latest["ascertainment"] < 1
    assert says(result.caveats, "below the confirmed cases")


@pytest.mark.data
def test_kansas_citys_cases_are_in_its_counties():
    counties = [uc.load(f"US-29{county}") for county in ("095", "047", "165", "037")]
    assert sum(one.reported["cases"].iloc[-1] for one in counties) == pytest.approx(37_275 + 29_789, abs=2)
    assert all(says(one.notes, "Kansas City", "share") for one in counties)


@pytest.mark.data
@pytest.mark.parametrize("region", ["US-49053", "US-49057", "US-25007", "US-02060", "US-02105"])
def test_a_county_counted_with_its_neighbours_has_cases(region):
    series = uc.load(region)
    assert 0.01 < series.counts["cases"].max() / series.population < 0.1
    assert says(series.notes, "together with its neighbours")


@pytest.mark.data
@pytest.mark.parametrize(("region", "unit"), [("US-MA", "specimens"), ("IT", "tests performed")])
def test_the_unit_of_tests_is_said(region, unit):
    assert says(uc.estimate(uc.load(region), "testing", draws=20).notes, f"counted as {unit}")


def test_the_real_time_score_by_hand():
    rows = pd.DataFrame({"at_the_time": [2, 1, 1], "low": 0.5, "high": 3, "settled": [1, 1, 4], "stopped": False})
    found = realtime.score([rows])
    assert (found["factor"], found["covered"], found["estimates"]) == pytest.approx((2, 2 / 3, 3))


def test_the_real_time_test_marks_counts_that_stopped():
    rows = realtime.replay(read("stalled"), days=pd.to_datetime(["2020-10-01", "2020-11-22"]))
    assert rows["stopped"].tolist() == [False, True]
    assert realtime.score([rows])["factor"] == pytest.approx(1, abs=0.02)
