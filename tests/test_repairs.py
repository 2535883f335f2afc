import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from undercount.data.repairs import repair

STEADY = np.arange(1, 61) * 10.0


def repaired(step=1, **columns):
    table = pd.DataFrame(columns, dtype=float)
    table.index = pd.date_range("2020-03-01", periods=len(table), freq=f"{step}D")
    counts, notes = repair(table)
    return counts, " ".join(text for _, text in notes)


def test_clean_counts_are_left_alone():
    counts, notes = repaired(cases=STEADY)
    assert (counts["cases"].tolist(), notes) == (STEADY.tolist(), "")


def test_a_fall_is_spread_backwards_and_the_latest_total_kept():
    counts, notes = repaired(cases=[10, 20, 30, 40, 20, 30, 40])
    assert counts["cases"].tolist() == [5, 10, 15, 20, 20, 30, 40]
    assert "falls on 2020-03-05" in notes


def test_a_negative_daily_count_is_a_revision():
    assert repaired(new_cases=[10, 10, 10, 10, -20, 10, 10])[0]["cases"].tolist() == [5, 10, 15, 20, 20, 30, 40]


def test_a_backlog_is_flagged_and_spread_with_the_total_kept():
    counts, notes = repaired(deaths=STEADY + 400 * (np.arange(60) >= 41))
    assert "backlog on 2020-04-11" in notes
    assert counts["deaths"].diff().iloc[1:].tolist() == pytest.approx([20] * 40 + [10] * 19)
    assert counts["deaths"].iloc[-1] == 1000


@pytest.mark.parametrize("absurd", [1e7, 3])
def test_a_value_that_the_next_day_undoes_is_dropped(absurd):
    counts, notes = repaired(cases=np.where(np.arange(60) == 30, absurd, STEADY))
    assert counts["cases"].tolist() == STEADY.tolist()
    assert "undoes on 2020-03-31" in notes


def test_weekly_rows_are_spread_over_their_days():
    counts, notes = repaired(step=7, new_cases=[70, 140, 70])
    assert counts["cases"].diff().dropna().tolist() == [10] * 7 + [20] * 7 + [10] * 7
    assert "7 days apart" in notes


@pytest.mark.parametrize(("column", "values"), [("cases", STEADY), ("new_cases", np.full(60, 10.0))])
def test_a_missing_day_is_not_zero(column, values):
    counts, notes = repaired(**{column: np.where(np.isin(np.arange(60), [20, 21]), np.nan, values)})
    assert counts["cases"].tolist() == STEADY.tolist()
    assert "no value on 2 days" in notes


def test_a_signal_that_stops_is_not_continued():
    assert repaired(cases=[1, 2, 3, 4], tests=[10, 20, None, None])[0]["tests"].isna().tolist() == [0, 0, 1, 1]


def test_more_positives_than_tests_is_said():
    assert "more positives than tests on 2020-03-03" in repaired(cases=[1, 2, 9], tests=[10, 20, 25])[1]


def test_occupancy_may_fall():
    counts, notes = repaired(hospitalized=[10, 20, 15, 5])
    assert (counts["hospitalized"].tolist(), notes) == ([10, 20, 15, 5], "")


def test_a_large_opening_total_gets_a_past():
    counts, notes = repaired(cases=500 + STEADY)
    assert "opens with 510" in notes
    assert counts["cases"]["2020-03-01"] == 510
    assert counts["cases"].diff().max() == pytest.approx(10)


@given(st.lists(st.none() | st.integers(0, 10**7), min_size=1, max_size=80).filter(any))
def test_any_totals_come_out_daily_and_never_falling(values):
    totals = repaired(cases=values)[0]["cases"].dropna()
    assert totals.is_monotonic_increasing
    assert totals.min() >= 0
    assert len(totals) == (totals.index[-1] - totals.index[0]).days + 1


@given(st.lists(st.integers(0, 10**5), min_size=1, max_size=80), st.integers(1, 7))
def test_repairs_keep_the_total(daily, step):
    assert repaired(step, new_cases=daily)[0]["cases"].dropna().iloc[-1] == pytest.approx(sum(daily))
    assert repaired(step, cases=np.cumsum(daily))[0]["cases"].dropna().iloc[-1] == pytest.approx(sum(daily))
