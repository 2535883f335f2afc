"""The real-time test: how far an estimate's last day moves once the later counts are in."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
import pandas as pd

from undercount import methods
from undercount.data import pinned, regions
from undercount.data.series import Series
from undercount.errors import TooLittleData

DAYS = pd.date_range("2020-07-01", "2021-02-01", freq="10D")
COUNTRIES = ("SE", "ES", "FR", "CH", "BE", "NO", "CR", "IT", "DE", "BR", "PL", "CA")
QUANTITY = "currently_infected"
COLUMNS = ("region", "date", "at_the_time", "low", "high", "settled", "stopped")


def groups() -> dict[str, list[str]]:
    """The codes of the regions that are scored together."""
    return {"states": list(regions.expand("us-states")), "countries": list(COUNTRIES)}


def of_region(code: str, method: str = "combined") -> pd.DataFrame:
    """`replay` for a pinned region. Regions are independent, so this is the unit of work for `parallel.each`."""
    return replay(pinned.load(code), method)


def replay(series: Series, method: str = "combined", days: Iterable[pd.Timestamp] = DAYS) -> pd.DataFrame:
    """For each day, the last row of the estimate as of that day, beside what the full run says of the same day.

    Surveys are left out. Where the counts had stopped, the last row is an earlier day's, and is marked.
    """
    series = replace(series, surveys=())
    settled = methods.estimate(series, method).table.set_index("date")[QUANTITY]
    rows = []
    for day in days:
        try:
            last = methods.estimate(series.until(day), method).latest
        except TooLittleData:
            continue
        bounds = (last[f"{QUANTITY}{bound}"] for bound in ("", "_low", "_high"))
        rows.append((series.region, day, *bounds, settled.get(last["date"], np.nan), last["date"] < day))
    return pd.DataFrame(rows, columns=list(COLUMNS))


def score(replays: Iterable[pd.DataFrame]) -> dict[str, float]:
    """The typical factor between the two values, its 95th centile, and the share settling within the interval given."""
    rows = pd.concat(replays).dropna()
    rows = rows[(rows["at_the_time"] > 0) | (rows["settled"] > 0)]  # a zero on one side is an infinite factor
    with np.errstate(divide="ignore"):
        errors = np.abs(np.log(rows["at_the_time"].to_numpy() / rows["settled"].to_numpy()))
    return {
        "factor": float(np.exp(errors.mean())),
        "factor_95": float(np.exp(np.quantile(errors, 0.95))),
        "covered": float(rows["settled"].between(rows["low"], rows["high"]).mean()),
        "estimates": len(rows),
        "stopped": int(rows["stopped"].sum()),
    }


def scores(replays: Iterable[pd.DataFrame]) -> pd.DataFrame:
    """A row of `score` for each group, from the replays of all their regions."""
    rows = pd.concat(replays)
    found = {name: score([rows[rows["region"].isin(codes)]]) for name, codes in groups().items()}
    return pd.DataFrame.from_dict(found, orient="index").rename_axis("regions")
