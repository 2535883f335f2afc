"""How much did the repairs change, and is the result possible?"""

import numpy as np
import pytest

import undercount as uc
from undercount.data import audit, pinned
from undercount.data.publishers import Found

RISING = 100.0 * np.arange(1, 41)


def revised(share):
    """Totals whose last row takes away this share of the 4,000 before it."""
    return [*RISING, 4000 * (1 - share)]


def test_a_small_revision_passes_and_a_large_one_is_a_caveat(make_series):
    assert audit.checked(make_series(cases=revised(0.1))).caveats == []
    [caveat] = audit.checked(make_series(cases=revised(0.4))).caveats
    assert "from 4,000 to 2,400 on 2020-04-10. The repairs removed 40%" in caveat


def test_one_absurd_value_is_no_lost_count(make_series):
    assert audit.checked(make_series(cases=np.where(RISING == 2000, 90_000, RISING))).caveats == []


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"cases": revised(0.9)}, "on 2020-04-10.*would remove 90% of the cases"),
        ({"new_cases": [100] * 10 + [np.nan] * 60 + [100] * 10}, "would invent 75%"),
        ({"cases": RISING, "population": 3000}, "4,000 cases are more than the population of 3,000"),
        ({"cases": RISING / 10, "deaths": RISING}, "4,000 deaths are far more than the 400 cases"),
        ({"cases": RISING, "tests": RISING / 2}, "more cases than tests"),
    ],
)
def test_an_invented_or_impossible_result_is_refused(make_series, columns, message):
    with pytest.raises(uc.InputError, match=message):
        audit.checked(make_series(**columns))


@pytest.mark.data
def test_the_oddest_real_series_pass():
    last = uc.load("PE").counts[["cases", "tests"]].dropna().iloc[-1]
    assert last["cases"] > last["tests"]
    assert "removed 51%" in " ".join(uc.load("US-13291").caveats)
    assert "Large gaps: tests" in " ".join(uc.load("LY").caveats)


@pytest.mark.data
def test_a_pinned_source_is_checked_too(make_series, monkeypatch):
    monkeypatch.setattr(pinned, "_counts", lambda *_: Found(make_series(cases=revised(0.9)).reported, [], []))
    caveat = uc.load("US-TX").caveats[0]
    assert caveat.startswith("These counts cannot be right. Texas: the total of cases falls")
    assert "Mend" not in caveat
