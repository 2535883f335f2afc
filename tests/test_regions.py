import pandas as pd
import pytest

import undercount as uc
from undercount.data import regions, serology

pytestmark = pytest.mark.data


@pytest.mark.parametrize(
    ("text", "code"),
    [("us-ny", "US-NY"), ("New York", "US-NY"), ("Texas", "US-TX"), ("NA", "NA"), ("Namibia", "NA"),
     ("Korea, South", "KR"), ("Taiwan*", "TW"), ("cote d'ivoire", "CI"), ("1001.0", "US-01001"), ("06037", "US-06037"),
     ("Cook County, Illinois", "US-17031"), ("Brooklyn", "US-36047"), ("NYC", "US-NYC"), ("Guam", "US-GU")],
)  # fmt: skip
def test_a_region_is_found_by_code_or_name(text, code):
    assert uc.load(text).region == code


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Georgia", "GE .*US-GA"),
        ("Washington County", r"names \d\d regions"),
        ("Brazl", "Did you mean BR"),
        ("NY", "US-NY"),
    ],
)
def test_an_unclear_name_lists_the_choices(text, message):
    with pytest.raises(uc.InputError, match=message):
        uc.load(text)


def test_the_groups_are_whole():
    assert len(regions.expand("us-states")) == 51
    assert len(regions.expand("countries")) > 190
    assert len(regions.expand("us-counties")) > 3140


def test_a_vintage_is_the_snapshot_of_its_day():
    assert uc.load("US", vintage="2020-09-17").counts["deaths"].iloc[-1] == 189_665
    with pytest.raises(uc.InputError, match="Choose from: 2020-09-03, 2020-09-17, 2021-03-07"):
        uc.load("US-NY", vintage="2020-01-01")


def test_as_of_cuts_the_surveys_too():
    cut = uc.load("US-NY", as_of="2020-08-05")
    assert cut.counts.index[-1] == pd.Timestamp("2020-08-05")
    assert [survey.source for survey in cut.surveys] == ["spring", "dialysis"]  # the first round was still under way


def test_the_default_stops_before_vaccination_and_later_dates_warn():
    assert uc.load("BR").counts.index[-1] == pd.Timestamp("2021-03-07")
    assert not any("vaccination" in note for note in uc.estimate(uc.load("BR"), "deaths").notes)
    assert any("vaccination" in note for note in uc.estimate(uc.load("BR", as_of="2021-09-01"), "deaths").notes)


def test_the_city_is_the_sum_of_its_counties():
    boroughs = [uc.load(code, vintage="2020-12-30") for code in regions.BOROUGHS]
    city = uc.load("US-NYC", vintage="2020-12-30")
    assert city.population == sum(borough.population for borough in boroughs)
    assert city.reported["cases"].iloc[-1] == sum(borough.reported["cases"].iloc[-1] for borough in boroughs)


def test_rows_that_are_no_county_are_mentioned():
    assert any("Unassigned" in note for note in uc.load("US-17031").notes)


@pytest.mark.parametrize(("code", "words"), [("US-MA", "falls"), ("US-OH", "backlog")])
def test_known_faults_are_repaired_and_keep_the_total(code, words):
    series = uc.load(code)
    assert any(words in note for note in series.notes)
    for signal in ("cases", "deaths"):
        assert series.counts[signal].dropna().is_monotonic_increasing
        assert series.counts[signal].max() == series.reported[signal].iloc[-1]


def test_the_new_york_survey_is_redated():
    assert serology.by_region()["US-NY"][0].date == pd.Timestamp("2020-04-23")
