"""The World Bank: income a head, and income groups."""

from functools import cache

import pandas as pd

from undercount.data import sources

INCOME = "economy/income-per-head.csv"
GROUPS = "economy/income-groups.csv"
FILES = (INCOME, GROUPS)
_OWN_CODES = {"XKX": "XKS"}  # Kosovo has no ISO code, and JHU chose another


@cache
def incomes() -> dict[str, float]:
    """Gross national income a head in 2019, in US dollars, by three-letter code.

    A country with no figure for 2019 gets its latest since 2015, or else the median of its income group.
    """
    recent = pd.read_csv(sources.path(INCOME), skiprows=4, index_col="Country Code").loc[:, "2015":"2019"]
    # The file also lists regions and the groups themselves, under codes such as HIC. They have no group.
    groups = pd.read_csv(sources.path(GROUPS), encoding="cp1252", index_col="Code")["Income group"].dropna()
    income = recent.ffill(axis=1)["2019"].reindex(groups.index)
    return income.fillna(income.groupby(groups).transform("median")).rename(_OWN_CODES).to_dict()
