"""Each entrant's curve of the share ever infected in a state, and what a survey would read if it were true."""

from functools import cache
from typing import TypeAlias

import numpy as np
import pandas as pd

from undercount import methods
from undercount.data import sources
from undercount.data.series import SEROCONVERSION_DAYS, Series, Survey
from undercount.errors import TooLittleData
from undercount.methods import combined
from undercount.methods.combined import Coefficients
from undercount.solvers.windows import daily

Curve: TypeAlias = pd.DataFrame  # by day: `central`, and `low` and `high` if the entrant gives an interval

# For each published model: its file, its date column, and its columns for the curve.
_PEERS = {
    "covid19-projections": ("peers/covid19-projections.csv", "date", ["perc_total_infected_mean"]),
    "Imperial": (
        "peers/imperial.csv",
        "date",
        [f"predicted_infections_{part}" for part in ("mean", "lower_CI_95", "higher_CI_95_cumulative")],
    ),
    "Garcia-Carreras": ("peers/garcia-carreras.csv", "week", ["prop_infected", "prop_infected_lo", "prop_infected_hi"]),
}
PEERS = tuple(_PEERS)
_PARTS = ["central", "low", "high"]


def method(series: Series, name: str) -> Curve | None:
    try:
        table = methods.estimate(series, name).table
    except TooLittleData:
        return None
    return table.set_index("date").filter(like="ever_infected").set_axis(_PARTS, axis=1)


def trained(series: Series, coefficients: Coefficients, surveys: str = "ignore") -> Curve:
    """`combined`, with other coefficients than it ships with."""
    curves = combined.run(series, methods.settle("combined", {"surveys": surveys}), coefficients)
    return pd.DataFrame(curves.ever.T, curves.dates, _PARTS)


def cases(series: Series) -> Curve:
    return (series.counts["cases"].dropna() / series.population).to_frame("central")


def peer(series: Series, name: str) -> Curve | None:
    _, date, columns = _PEERS[name]
    table = _peer_file(name)
    rows = table[table["state"] == series.region.removeprefix("US-")].dropna(subset=columns)
    if rows.empty:
        return None
    curve = rows.set_index(date)[columns].set_axis(_PARTS[: len(columns)], axis=1).asfreq("D").interpolate()
    return curve.cumsum() / series.population if name == "Imperial" else curve  # it gives people a day


def readings(curve: Curve, survey: Survey) -> dict[str, float] | None:
    """The reading by Halem's equation 13, and the raw share ever infected. None if the curve misses the survey."""
    if not curve.index[0] <= survey.date <= curve.index[-1] + pd.Timedelta(days=SEROCONVERSION_DAYS):
        return None
    shares = curve.reindex(columns=_PARTS).to_numpy().T
    adjusted = daily(shares) @ survey.weights(curve.index) + 1 - survey.assay.specificity
    raw = shares[:, np.searchsorted(curve.index, survey.date, side="right") - 1]
    return dict(zip([*_PARTS, *(f"raw_{part}" for part in _PARTS)], [*adjusted, *raw], strict=True))


@cache
def _peer_file(name: str) -> pd.DataFrame:
    file, date, columns = _PEERS[name]
    return pd.read_csv(sources.path(file), usecols=["state", date, *columns], parse_dates=[date])
