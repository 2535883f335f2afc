"""The United Nations: the ages and populations of countries."""

from functools import cache

import numpy as np
import pandas as pd

from undercount.data import sources

FILE = "demography/countries-by-age.xlsx"


@cache
def _people() -> pd.DataFrame:
    """People in each decade of age, by numeric country code and year."""
    table = pd.read_excel(sources.path(FILE), index_col=[4, 7])
    bands = table.loc[table["Type"] == "Country/Area", "0-4":].astype(float) * 1000
    return bands.T.groupby(np.minimum(np.arange(bands.shape[1]) // 2, 8)).sum().T.sort_index()


def country_ages(numeric: int) -> tuple[float, ...] | None:
    if (numeric, 2020) not in _people().index:
        return None
    people = _people().loc[numeric, 2020]
    return tuple((people / people.sum()).tolist())


def country_population(numeric: int, year: int) -> float | None:
    """The UN's mid-year population, on a parabola through its figures for 2010, 2015 and 2020."""
    if (numeric, 2020) not in _people().index:
        return None
    people = _people().loc[numeric].loc[[2010, 2015, 2020]].sum(axis=1)
    return float(round(np.polynomial.Polynomial.fit(people.index, people, 2)(year)))
