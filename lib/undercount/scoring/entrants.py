"""Our own entrants' curves, and what a survey would read if a curve were true."""

import numpy as np
import pandas as pd

from undercount import methods
from undercount.data.series import SEROCONVERSION_DAYS, Series, Survey
from undercount.errors import TooLittleData
from undercount.methods import combined
from undercount.methods.combined import Coefficients
from undercount.scoring.peers import PARTS, Curve
from undercount.solvers.windows import daily


def method(series: Series, name: str, column: str = "ever_infected") -> Curve | None:
    try:
        table = methods.estimate(series, name).table
    except TooLittleData:
        return None
    return table.set_index("date").filter(like=column).set_axis(PARTS, axis=1)


def trained(series: Series, coefficients: Coefficients, surveys: str = "ignore", quantity: str = "ever") -> Curve:
    """`combined`, with other coefficients than it ships with. The quantity may be `current`."""
    curves = combined.run(series, methods.settle("combined", {"surveys": surveys}), coefficients)
    return pd.DataFrame(getattr(curves, quantity).T, curves.dates, PARTS)


def cases(series: Series) -> Curve:
    return (series.counts["cases"].ffill() / series.population).to_frame("central")


def readings(curve: Curve, survey: Survey) -> dict[str, float] | None:
    """The reading by Halem's equation 13, and the raw share ever infected. None if the curve misses the survey."""
    if not curve.index[0] <= survey.date <= curve.index[-1] + pd.Timedelta(days=SEROCONVERSION_DAYS):
        return None
    shares = curve.reindex(columns=PARTS).to_numpy().T
    adjusted = daily(shares) @ survey.weights(curve.index) + 1 - survey.assay.specificity
    raw = shares[:, np.searchsorted(curve.index, survey.date, side="right") - 1]
    return dict(zip([*PARTS, *(f"raw_{part}" for part in PARTS)], [*adjusted, *raw], strict=True))
