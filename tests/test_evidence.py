"""The surveys and predictions that the notebooks draw."""

import pytest

import undercount as uc
from undercount import notebook as nb


@pytest.mark.data
@pytest.mark.parametrize("test", ["laboratory", "world", "donors 2022"])
def test_predictions_cover_the_scored_surveys_and_ignore_a_regions_own(test):
    rows, scores = nb.predictions(test), nb.scores(test)
    misses = 100 * (rows["predicted"] - rows["surveyed"]).abs()
    error = misses.groupby(rows["region"]).mean().mean() if test == "world" else misses.mean()
    assert len(rows) == pytest.approx(scores.loc["combined", "rows"], rel=0.03)  # the scoreboard keeps shared rows only
    assert error == pytest.approx(scores.loc["combined", "mae"], rel=0.15)  # in-sample, so a little less


def test_a_test_with_no_predictions_names_those_that_have_them():
    with pytest.raises(uc.InputError, match="Choose from: laboratory, world, donors 2022"):
        nb.predictions("england")


@pytest.mark.data
def test_changing_the_swabs_in_a_notebook_changes_nothing_else():
    swabs = nb.swabs()
    swabs["reading"] *= 100
    assert nb.swabs()["reading"].max() < 0.1
