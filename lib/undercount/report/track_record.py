"""How well a method has done in places like a given one, in plain sentences. Every figure is the scoreboard's."""

import datetime as dt
from functools import cache

import pandas as pd

from undercount.data.series import LAST_SOUND_DAY
from undercount.methods.variants import OMICRON_HALFWAY
from undercount.scoring import scoreboard

PLACES = {
    scoreboard.LABORATORY: "US states",
    scoreboard.WORLD: "countries worldwide",
    scoreboard.POOR: "poorer countries",
    scoreboard.MIDDLE: "upper-middle-income countries",
    scoreboard.RICH: "rich countries",
}
UNTESTED = {
    "county": "counties",
    "city": "cities",
    "territory": "US territories",
    "own": "your data",
    "simulated": "simulated regions",
}
FAIR_COVERAGE = 0.88  # a 95% interval that holds fewer readings than this is too narrow


def sentences(test: str | None, kind: str, date: dt.date, method: str = "combined") -> list[str]:
    """How well the share ever infected is tested, for a kind of place on a date. It needs no download.

    `test` is what `scoreboard.nearest_test` gives for the place, and `kind` is its `Series.kind`.
    """
    test = test or scoreboard.WORLD
    found = (
        [f"The method's scores are for whole states and countries, not {UNTESTED[kind]}."] if kind in UNTESTED else []
    )
    if (row := score(test, method)) is None:
        return [f"The method has not been scored against antibody surveys of {PLACES[test]}."]
    day, at_home = pd.Timestamp(date), test == scoreboard.LABORATORY
    donors = score(scoreboard.DONORS, method) if day > OMICRON_HALFWAY else None
    when = " before mass vaccination" * (day > LAST_SOUND_DAY)
    found.append(f"In {row['regions']} {PLACES[test]}{when}, {'it' if found else 'the method'} {missed(row)}.")
    if at_home and donors is not None:
        found.append(f"Among blood donors of 2022, after Omicron arrived, it missed by {donors['mae']:.1f} points.")
        found.append(_held(f"at least {min(row['coverage'], donors['coverage']):.0%}", row["tuned"]))
        return found
    found.append(_held(f"{row['coverage']:.0%}", row["tuned"]))
    if not at_home and row["tuned"] and (strict := score(scoreboard.SET_ASIDE, method)) is not None:
        held = f"{'only ' if strict['coverage'] < FAIR_COVERAGE else ''}{strict['coverage']:.0%}"
        found.append(f"In a stricter test, on {strict['regions']} countries of all incomes, they held {held}.")
    if day > OMICRON_HALFWAY:
        where = "not been tested" if donors is None else "been tested only in US states and England"
        found.append(f"For the time since Omicron arrived, it has {where}.")
    return found


def of_current_share(method: str = "combined") -> str:
    """How well the share currently infected is tested, anywhere."""
    if (row := score(scoreboard.ENGLAND, method)) is None:
        return "No survey has checked this method's share currently infected."
    return (
        "The share currently infected has been checked only against England's random swabs, where it was typically "
        f"out by a factor of {row['factor']:.1f}."
    )


def missed(row: pd.Series) -> str:
    """A row of the scoreboard as a predicate, with the direction of the misses if most of their size lies one way."""
    lean = f", mostly too {'high' if row['bias'] > 0 else 'low'}" if abs(row["bias"]) > row["mae"] / 2 else ""
    seen = ", though it was fitted to those very surveys" if row["in_sample"] else ""
    return f"missed antibody surveys by {row['mae']:.1f} percentage points on average{lean}{seen}"


@cache
def score(test: str, method: str) -> pd.Series | None:
    """A method's row in a test, if it was entered."""
    board = scoreboard.committed(test)
    return board.loc[method] if method in board.index else None


def _held(shares: str, tuned: bool) -> str:
    flattered = ", but their width was set on those same readings" if tuned else ""
    return f"Its 95% intervals held {shares} of the readings{flattered}."
