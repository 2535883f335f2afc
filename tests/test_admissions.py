import pytest

import undercount as uc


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
