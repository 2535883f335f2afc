"""The world's total, from the countries' estimates."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from undercount.report.atlas.places import BOUNDS, Place
from undercount.words import listed, people, percent

CODE = "WORLD"
CORRELATION = 0.5  # assumed between the errors of any two countries, since one model makes them all
UNTESTED = (
    "No survey checks the world's total. One model makes every country's estimate, so their errors do not cancel: "
    f"the interval assumes a correlation of {CORRELATION} between any two. That is a judgement, not a "
    "measurement, and the interval makes no allowance for waves that the counts miss."
)


def total(countries: Sequence[Place], months: pd.DataFrame) -> pd.DataFrame:
    """The world's row for each month. A country counts at its last estimate once its counts have stopped."""
    population = pd.Series({place.code: place.population for place in countries if place.last})
    weights = population.to_numpy(float) / population.sum()
    wide = months[months["region"].isin(population.index)].pivot(index="month", columns="region")

    def by_country(column: str) -> pd.DataFrame:
        return wide[column][population.index].ffill().fillna(0).astype(float) * weights

    # The day on which most countries' figures for the month fall.
    world = pd.DataFrame({"region": CODE, "date": wide["date"].mode(axis=1)[0]})
    for measure in ("ever_infected", "infections_per_person"):
        central, low, high = (by_country(measure + bound) for bound in BOUNDS)
        world[measure] = central.sum(axis=1)
        world[f"{measure}_low"] = world[measure] - margin(central - low)
        world[f"{measure}_high"] = world[measure] + margin(high - central)
    return world.assign(cases_per_person=by_country("cases_per_person").sum(axis=1)).reset_index()


def margin(parts: pd.DataFrame, correlation: float = CORRELATION) -> pd.Series:
    """How far each row's sum may be out, if its terms may be out by these amounts."""
    return np.sqrt(correlation * parts.sum(axis=1) ** 2 + (1 - correlation) * (parts**2).sum(axis=1))


def described(countries: Sequence[Place], last: str) -> Place:
    """The world as a place. It inherits every country's known gaps."""
    counted = [place for place in countries if place.last]
    population = sum(place.population or 0 for place in counted)
    stopped = [place for place in counted if place.last[:7] < last[:7]]
    left_out = sorted(place.name for place in countries if not place.last)
    caveats = [
        f"The total adds up {len(counted)} countries with {people(population)} people. England and the US states are "
        "in their countries' figures, and are not added again.",
        f"{len(stopped)} countries, with {percent(sum(place.population or 0 for place in stopped) / population)} of "
        "those people, stopped reporting before the last month. Each stays in the total at its last estimate, so "
        "its later infections are missing.",
        f"{listed(left_out)} have no estimate. They are left out, and so are their people.",
    ]
    gaps = sorted(gap for place in counted for gap in place.gaps)
    return Place(CODE, "World", "world", population, last=last, gaps=gaps, caveats=caveats)
