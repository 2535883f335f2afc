"""Other people's published estimates of the share ever infected, as curves."""

from functools import cache
from typing import TypeAlias

import pandas as pd

from undercount.data import regions, sources
from undercount.data.series import Series

Curve: TypeAlias = pd.DataFrame  # by day: `central`, and `low` and `high` if the entrant gives an interval
PARTS = ["central", "low", "high"]

# For each model of US states in 2020: its file, its date column, and its columns for the curve.
OF_STATES = {
    "covid19-projections": ("peers/covid19-projections.csv", "date", ["perc_total_infected_mean"]),
    "Imperial": (
        "peers/imperial.csv",
        "date",
        [f"predicted_infections_{part}" for part in ("mean", "lower_CI_95", "higher_CI_95_cumulative")],
    ),
    "Garcia-Carreras": ("peers/garcia-carreras.csv", "week", ["prop_infected", "prop_infected_lo", "prop_infected_hi"]),
}


def of_state(series: Series, name: str) -> Curve | None:
    _, date, columns = OF_STATES[name]
    table = _state_file(name)
    rows = table[table["state"] == series.region.removeprefix("US-")].dropna(subset=columns)
    curve = _by_day(rows.set_index(date)[columns])
    return curve.cumsum() / series.population if curve is not None and name == "Imperial" else curve  # people a day


def covidestim(series: Series) -> Curve | None:
    rows = _covidestim_file().query("location == @series.name and interval == 'median'")
    shares = rows[["exposed_infection", "exposed_hybrid"]].astype(float).sum(axis=1)
    return _by_day(shares.set_axis(pd.to_datetime(rows["date"])).to_frame())


def ihme(series: Series) -> Curve | None:
    """Its infections of each month, added up. They include reinfections, which were few before Omicron."""
    names = set(map(regions.plain, regions.find(series.region).aliases))
    monthly = _ihme_file()[_ihme_file()["location"].isin(names)].set_index("date")["IHME_estimate_mean"]
    monthly = monthly[monthly > 0]  # 0 stands for no estimate
    return _by_day((monthly.cumsum() / series.population).to_frame())


def _by_day(rows: pd.DataFrame) -> Curve | None:
    return None if rows.empty else rows.set_axis(PARTS[: rows.shape[1]], axis=1).asfreq("D").interpolate()


@cache
def _state_file(name: str) -> pd.DataFrame:
    file, date, columns = OF_STATES[name]
    return pd.read_csv(sources.path(file), usecols=["state", date, *columns], parse_dates=[date])


@cache
def _covidestim_file() -> pd.DataFrame:
    # The header is repeated among the rows, so the columns are read as text.
    return pd.read_csv(sources.path("peers/covidestim-immunity.tsv.xz"), sep="\t", dtype=str)


@cache
def _ihme_file() -> pd.DataFrame:
    table = pd.read_csv(sources.path("peers/ihme-monthly.csv"))
    month_ends = pd.to_datetime(table["date"]) + pd.offsets.MonthEnd()
    return table.assign(location=table["location"].map(regions.plain), date=month_ends).sort_values("date")
