"""Inputs that the papers print, typed into data/published/. They need no download.

The notebooks read these tables themselves. The functions named after a paper serve tests, and students' copies of the
first release's notebooks.
"""

from functools import cache

import numpy as np
import pandas as pd
from numpy.polynomial import Polynomial
from numpy.typing import NDArray

from undercount.data.series import Assay, Series, Survey
from undercount.files import HOME


def table(name: str, **options: object) -> pd.DataFrame:
    return pd.read_csv(HOME / "data/published" / f"{name}.csv", **options)


def hamilton_polynomials() -> tuple[Polynomial, Polynomial]:
    """Cumulative positives and tests per head in the US, by months from 20 March 2020."""
    coefficients = table("hamilton-polynomials")
    return Polynomial(coefficients["positives"]), Polynomial(coefficients["tests"])


@cache
def fatality_by_age() -> NDArray[np.float64]:
    """The infection fatality ratio in each decade of age, as a share (Verity et al. 2020)."""
    return table("verity-fatality")["percent"].to_numpy() / 100


def halem_assay(name: str = "wadsworth") -> Assay:
    """The Wadsworth test of table 5, or the 'rounded' one of the appendix."""
    rows = table("halem-assays").query("assay == @name")
    specificity = float(rows["specificity"].iloc[0])
    return Assay(name.capitalize(), tuple(rows["day"]), tuple(rows["sensitivity"]), specificity, stepwise=True)


def halem_survey() -> Survey:
    """New York City's reading in the last of the three releases of table 2, dated as Halem dates it."""
    last = table("halem-surveys").iloc[-1]
    reading, sample = last["city_percent"] / 100, last["surveyed"] * last["city_share"]
    margin = 1.96 * (reading * (1 - reading) / sample) ** 0.5
    dates = pd.Timestamp(last["midpoint"]), pd.Timestamp(last["released"])
    return Survey(*dates, reading, reading - margin, reading + margin, halem_assay(), "Halem (2020), table 2")


def halem_city() -> Series:
    """New York City as Halem had it: table 6's cases, his population and the survey."""
    cases = table("halem-cases", index_col="date", parse_dates=True)[["cases"]].astype(float)
    return Series("US-NYC", "New York City", 8_623_000, cases, "city", (halem_survey(),))
