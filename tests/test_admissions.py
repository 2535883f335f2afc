from dataclasses import replace

import pytest

import undercount as uc
from undercount.report import ledger


@pytest.mark.parametrize(
    "hospital", [{"new_admissions": [25.8] * 56}, {"hospitalized": [12 * 25.8] * 56}], ids=["admissions", "occupancy"]
)
def test_a_steady_epidemic_by_hand(make_series, hospital):
    # A hundredth of the US has a ratio of 5.16, so 25.8 admissions a day mean 5% infected, renewed every 28 days.
    table = uc.estimate(make_series(3.31e6, **hospital), "admissions").table
    assert table["currently_infected"].iloc[-1] == pytest.approx(0.05)
    assert table["ever_infected"].diff(28).iloc[-1] == pytest.approx(0.05)


def test_beds_that_empty_too_fast_give_a_note_and_no_fall(make_series):
    result = uc.estimate(make_series(hospitalized=[40] * 15 + [0] * 15), "admissions")
    assert result.table["ever_infected"].is_monotonic_increasing
    assert any("beds empty faster" in note for note in result.notes)


@pytest.mark.data
@pytest.mark.parametrize(
    ("region", "expected"),
    {"US": 39.9, "US-NY": 81.9, "US-MS": 71.2, "US-CT": 49.9, "US-RI": 42.3, "US-CA": 41.7, "US-PA": 27.7}.items(),
)
def test_the_independent_values_for_table_2(region, expected):
    table = uc.estimate(uc.load(region, "2020-09-17"), "admissions").table.set_index("date")
    assert 100 * table.loc["2020-08-18", "ever_infected"] == pytest.approx(expected, abs=0.05)


def test_the_published_variant_by_hand(make_series):
    # Reported admissions serve until beds were counted on two days running: 7 a day, then 120 / 12 = 10.
    series = make_series(3.2824e6, admissions=range(7, 147, 7), hospitalized=[None] * 9 + [120] * 11)
    table = uc.estimate(series, "admissions", variant="published").table
    assert (516 * table["currently_infected"][[9, 10, 16]]).tolist() == pytest.approx([7, (6 * 7 + 10) / 7, 10])


def test_the_published_variant_keeps_negative_days_and_says_so(make_series):
    result = uc.estimate(make_series(hospitalized=[40] * 15 + [0] * 15), "admissions", variant="published")
    assert result.table["currently_infected"].min() < 0
    assert any("ever infected falls" in note for note in result.notes)


@pytest.mark.parametrize("step", [1, 7], ids=["daily", "weekly"])
def test_the_published_variant_recovers_a_simulated_truth(step):
    world = uc.simulate()
    latest = uc.estimate(replace(world, reported=world.reported[::step]), "admissions", variant="published").latest
    assert latest["ever_infected"] == pytest.approx(world.truth["ever_infected"][latest["date"]], rel=0.1)


@pytest.mark.data
def test_the_published_variant_gives_table_2s_currently_infected_to_the_printed_digit():
    printed = ledger.claims("gonzalez")["published"].filter(regex="table2_.._current").astype(float)
    matches = 0
    for key, value in printed.items():
        code = "US" if "_US_" in key else f"US-{key.split('_')[1]}"
        result = uc.estimate(uc.load(code, "2020-09-17", "2020-08-18"), "admissions", variant="published", draws=20)
        matches += abs(100 * result.latest["currently_infected"] - value) <= 0.05
    assert (matches, len(printed)) == (39, 53)
