"""Which zeros are days without a report, which reports are backlogs, and the nowcast that follows."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import undercount as uc
from undercount.data.publishers import jhu, our_world, tracking_project
from undercount.methods import nowcast
from undercount.solvers import spread, trend


def daily(series, signal="cases"):
    return series.counts[signal].diff().to_numpy()


@pytest.mark.parametrize(
    ("week", "rhythm"),
    [
        ([100] * 7, "daily"),
        ([300, 100, 100, 100, 100, 0, 0], "on weekdays"),
        ([400, 0, 0, 300, 0, 0, 0], "twice a week"),
        ([700, 0, 0, 0, 0, 0, 0], "weekly"),
    ],
)
def test_a_rhythm_is_named_and_spread_though_it_began_as_daily(make_series, week, rhythm):
    series = make_series(new_cases=[100] * 30 + [100, *week[1:]] + week * 6)
    reporting = series.reporting("cases")
    assert (reporting.rhythm, reporting.stopped, reporting.silent) == (
        rhythm,
        False,
        week.count(0) and 6 - np.flatnonzero(week)[-1],
    )
    assert series.counts["cases"].diff().dropna().tolist() == pytest.approx(
        [100] * (series.days - 1 - reporting.silent)
    )
    assert nowcast.rates(series, "cases", ahead=5).rate == pytest.approx(np.full(series.days + 5, 100))


def test_a_long_silence_that_ends_in_a_lump_is_spread(make_series):
    assert daily(make_series(new_cases=[50] * 30 + [0] * 89 + [4500] + [50] * 30))[1:] == pytest.approx([50] * 149)


def test_an_outbreak_after_a_true_lull_stays_where_it_is(make_series):
    counts = [40] * 20 + [20, 10, 5, 3, 2, 1, 1] + [0] * 60 + [30] * 20
    assert daily(make_series(new_cases=counts))[1:].tolist() == counts[1:]


def test_chance_zeros_are_left_alone(make_series):
    counts = np.random.default_rng(0).poisson(0.7, 300)
    assert daily(make_series(new_cases=counts))[1:].tolist() == counts[1:].tolist()


def test_a_countrys_counts_do_not_fade_out_after_omicron(make_series):
    fading = make_series(new_cases=[30] * 700 + [3, 2, 1, 1, 1] + [0] * 60)
    assert not fading.reporting("cases").stopped
    assert replace(fading, kind="country").reporting("cases").stopped


def test_deaths_that_stop_while_cases_go_on(make_series):
    series = make_series(new_cases=[100] * 300, new_deaths=[1] * 100 + [0] * 200)
    assert (series.counts["deaths"].count(), series.counts["cases"].count()) == (100, 300)
    result = uc.estimate(series, "deaths")
    assert result.latest["date"] == series.counts.index[99]
    assert any("deaths stopped" in caveat for caveat in result.caveats)


def test_a_correction_does_not_restart_counts_that_stopped(make_series):
    series = make_series(new_cases=[100] * 60 + [0] * 30 + [-6, 0])
    assert (series.reporting("cases").stopped, series.counts["cases"].count()) == (True, 60)
    assert series.counts["cases"].max() == 5994


def test_an_overdue_report_is_forecast_with_a_caveat(make_series):
    found = nowcast.rates(make_series(new_cases=[100] * 60 + [0] * 6), "cases")
    assert (found.known, len(found.rate), found.stopped) == (60, 66, False)
    assert "last 6 days are a forecast" in found.caveats[0]
    assert (np.diff(found.sd[-8:]) > 0).all()


def test_a_late_start_is_no_run_of_zeros(make_series):
    signals = {"new_cases": [100] * 150, "admissions": [None] * 89 + list(range(0, 610, 10))}
    late = make_series(**signals)
    assert nowcast.rates(late, "admissions").first == 90
    assert any("begin only on 29 May 2020" in caveat for caveat in uc.estimate(late, "admissions").caveats)
    filled = uc.estimate(make_series(**signals, hospitalized=[120] * 100 + [None] * 50), "admissions")
    assert np.ptp(filled.table["currently_infected"]) < 1e-9
    assert not any("begin only" in caveat for caveat in filled.caveats)


@pytest.mark.parametrize(
    ("counts", "backlog"),
    [
        ([100] * 40 + [600] + [100] * 20, True),
        ([100] * 40 + [600], True),
        ([100] * 40 + [20] * 6 + [580] + [100] * 20, False),  # a holiday, and its catch-up
        ([10, 10, 10, 640, 10, 10, 10] * 9, False),  # a weekly lump among trickles
        (np.round(100 + 20_000 * np.exp(-0.5 * ((np.arange(90) - 50) / 5) ** 2)), False),  # a wave like Omicron's
    ],
)
def test_what_counts_as_a_backlog(make_series, counts, backlog):
    series = make_series(new_cases=counts)
    assert any("backlog" in note for note in series.notes) == backlog
    assert series.counts["cases"].iloc[-1] == pytest.approx(sum(counts))


@given(st.lists(st.sampled_from([0, 0, 0, 1, 3, 40, 10**6]), min_size=1, max_size=90), st.integers(0, 9))
def test_any_counts_give_a_finite_rate_with_the_same_total(counts, ahead):
    table = pd.DataFrame({"new_cases": counts}, pd.date_range("2020-03-01", periods=len(counts)), dtype=float)
    found = nowcast.rates(uc.Series("X", "X", 1e9, table), "cases", ahead)
    assert found.rate[: found.known].sum() == pytest.approx(sum(counts))
    assert np.isfinite([found.rate, found.sd]).all()
    assert found.rate.min() >= 0 < found.sd.min()


def test_steady_growth_is_carried_forward():
    truth = 1000 * np.exp(0.03 * np.arange(110))
    assert trend.smooth(truth[:100], 110)[0][-1] == pytest.approx(truth[-1], rel=0.1)


def test_the_noise_is_measured_from_the_series():
    rng = np.random.default_rng(0)
    smooth, lumpy = (trend.smooth(rng.poisson(rng.gamma(k, 500 / k, 700)) * 1.0, 700) for k in (1e6, 3))
    for rate, sd in (smooth, lumpy):
        assert np.mean(np.abs(np.log(rate / 500)) < 1.96 * sd) > 0.92
    assert np.median(lumpy[1]) > 4 * np.median(smooth[1])


def test_errors_combine_by_hand():
    assert spread.of_sum(np.ones(40), np.full(40, 0.2))[[4, 39]] == pytest.approx([0.2, 0.1])
    wider = spread.widen(np.exp([[0.0], [-0.3], [0.0]]), np.array([0.4 / 1.96]))
    assert np.log(wider[:, 0]) == pytest.approx([0, -0.5, 0.4])


def test_a_districts_row_is_shared_by_population():
    names = pd.Series(["Dukes", "Dukes and Nantucket", "Nantucket", "Essex"])
    counts = pd.DataFrame([[2, 0], [0, 1000], [0, 0], [5, 9]])
    shared = jhu.share_out(counts, pd.Series(["Massachusetts"] * 4), names)
    assert shared.counts[1].drop(shared.spent).tolist() == [603, 397, 9]
    assert set(shared.remarks) == {0, 2}


def test_the_unit_of_tests_is_the_column_that_the_total_copies():
    rows = pd.DataFrame({"totalTestResults": [5, 9], "totalTestsViral": [7, 12], "totalTestsPeopleViral": [5, 9]})
    assert "as people" in tracking_project.unit_remarks(rows)[0]
    assert "as samples tested" in our_world.unit_remarks([np.nan, "samples tested"])[0]
