"""The US Census Bureau: the ages of the states."""

from functools import cache

import numpy as np
import pandas as pd

from undercount.data import sources

FILE = "demography/us-states-by-age.csv"


@cache
def state_ages() -> dict[str, tuple[float, ...]]:
    """Share of people in each decade of age, by state name and for 'United States'."""
    table = pd.read_csv(sources.path(FILE), usecols=["NAME", "SEX", "AGE", "POPEST2019_CIV"])
    table = table[(table["SEX"] == 0) & (table["AGE"] != 999)]
    people = table.groupby(["NAME", np.minimum(table["AGE"] // 10, 8)])["POPEST2019_CIV"].sum().unstack()
    return {str(name): tuple((row / row.sum()).tolist()) for name, row in people.iterrows()}
