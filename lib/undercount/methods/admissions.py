"""Gonzalez (2020): infections from hospital admissions. See notebooks/gonzalez."""

from types import SimpleNamespace
from typing import NamedTuple

import numpy as np
import pandas as pd

from undercount.data.series import Series
from undercount.errors import TooLittleData
from undercount.methods import monte_carlo, nowcast
from undercount.methods.parameters import DRAWS, SEED, Parameter
from undercount.methods.result import Curves
from undercount.solvers import Values, trend
from undercount.solvers.windows import daily, moving_mean
from undercount.words import day

PARAMETERS = {
    "ratio": Parameter(516, "daily admissions for each percent infected, in a population like the US", 0.01, 1e6),
    "ratio_error": Parameter(0.02, "95% margin of the ratio, as a share of it", 0, 1),
    "stay": Parameter(12, "days in hospital", 1, 120),
    "stay_error": Parameter(0.25, "95% margin of the stay, as a share of it", 0, 1),
    "detectable_days": Parameter(28, "days for which an infection tests positive", 1, 365),
    "detectable_days_low": Parameter(None, "its lower limit; by default detectable_days x 17 / 28", 0.5, 365),
    "draws": DRAWS,
    "seed": SEED,
    "variant": Parameter("default", "repaired counts, or the paper's own arithmetic", choices=("default", "published")),
}
ASSUMPTION = "admissions per infection are everywhere and always what US test positivity implied in summer 2020"
US_POPULATION = 331e6
STATES_POPULATION = 328.24e6  # the 50 states and DC in 2019, by which the paper scales its ratio
FEWEST_DAYS = 14
NO_BEDS = "admissions are reported, so none had to be worked out from occupancy"


class Admissions(NamedTuple):
    dates: pd.DatetimeIndex
    admitted: Values  # a row a day, and a column for each length of stay
    signals: tuple[str, ...]  # the one that reaches the last day comes first
    notes: list[str]
    noise: nowcast.Nowcast | None = None  # the count whose noise widens the bounds, with its caveats
    earlier: Values | float = 0  # those already in hospital when beds were first counted, from that day on


def complete(p: SimpleNamespace) -> str | None:
    p.detectable_days_low = p.detectable_days_low or p.detectable_days * 17 / 28
    return None if p.detectable_days_low <= p.detectable_days else "detectable_days_low exceeds detectable_days."


def lacks(series: Series) -> str | None:
    if not (series.has("admissions") or series.has("hospitalized")):
        return "hospital admissions or occupancy"
    return f"{FEWEST_DAYS} days of hospital data" if series.days < FEWEST_DAYS else None


def run(series: Series, p: SimpleNamespace) -> Curves:
    signal = "admissions" if series.has("admissions") else "hospitalized"
    if len(series.counts[signal].dropna().loc[series.reported.index[0] :]) < FEWEST_DAYS:
        raise TooLittleData(f"Too little data for admissions: it needs {FEWEST_DAYS} days of hospital data.")
    rng = monte_carlo.generator(series.region, p.seed)
    ratio = np.r_[p.ratio, monte_carlo.lognormal(rng, p.ratio, p.ratio * p.ratio_error / 1.96, p.draws)]
    stay = np.r_[p.stay, monte_carlo.lognormal(rng, p.stay, p.stay * p.stay_error / 1.96, p.draws)]
    detectable = np.r_[p.detectable_days, rng.uniform(p.detectable_days_low, p.detectable_days, p.draws)]

    published = p.variant == "published"
    found = _as_published(series, stay) if published else _repaired(series, signal, stay)
    nation = series.region == "US" and series.kind == "country"
    size = 1 if nation else series.population / (STATES_POPULATION if published else US_POPULATION)
    current = found.admitted / (100 * ratio * size)
    ever = (np.cumsum(current, axis=0) + np.reshape(found.earlier, (-1, 1)) / (100 * ratio * size)) / detectable
    notes = ["The interval covers the ratio, stay and detection period, not that positivity overstates prevalence."]
    if not published:  # the paper's sum counts the recovered, who at first are fewer than those still infected
        peak = np.maximum.accumulate(current)
        if len(raised := found.dates[peak[:, 0] > ever[:, 0]]):
            notes.append(
                f"Up to {day(raised[-1])}, the share ever infected was raised where needed to the highest share "
                "currently infected so far, which the method's running total had yet to reach."
            )
        ever = np.maximum(ever, peak)
    ever, current, new = map(monte_carlo.central_and_bounds, (ever, current, current / detectable))
    caveats = []
    if found.noise is not None:
        (ever, current, new), caveats = found.noise.widen(ever, current, new, 1), found.noise.caveats
    idle = {} if "hospitalized" in found.signals else dict.fromkeys(("stay", "stay_error"), NO_BEDS)
    diagnostics = {"signal": found.signals[0]}
    return Curves(found.dates, ever, current, found.signals, notes + found.notes, diagnostics, caveats, new, idle=idle)


def _repaired(series: Series, signal: str, stay: Values) -> Admissions:
    """The nowcast of reported admissions if there are any. Occupancy stands in for them on the days before."""
    counted = nowcast.rates(series, signal)
    if signal == "hospitalized":
        return _from_beds(series, counted, stay)
    start = counted.first
    beds = nowcast.rates(series, "hospitalized") if start and series.has("hospitalized") else None
    if beds is None or not beds.first < start <= beds.known:
        caveats = counted.caveats + nowcast.late_start(series, signal)
        return Admissions(counted.dates, counted.rate[:, None], (signal,), [], counted._replace(caveats=caveats))

    opening = _from_beds(series, beds.until(start)._replace(caveats=counted.caveats), stay)
    assert opening.noise is not None
    admitted = np.vstack([opening.admitted, np.tile(counted.rate[start:, None], len(stay))])
    sd = np.r_[opening.noise.sd, counted.sd[start:]]
    noise = counted._replace(rate=admitted[:, 0], sd=sd, caveats=opening.noise.caveats)
    note = f"Up to {day(opening.dates[-1])}, admissions were worked out from the patients in hospital."
    both = slice(start, min(beds.known, counted.known))
    if (occupied := beds.rate[both].sum()) > 0:
        note += (
            f" On the days that have both, reported admissions are {counted.rate[both].sum() * stay[0] / occupied:.1f} "
            f"times what occupancy gives with a stay of {stay[0]:g} days, and so is the estimate."
        )
    earlier = np.pad(opening.earlier, (0, len(admitted) - start), "edge")
    return Admissions(counted.dates, admitted, (signal, "hospitalized"), [note, *opening.notes], noise, earlier)


def _from_beds(series: Series, beds: nowcast.Nowcast, stay: Values) -> Admissions:
    """Admissions fill more beds, and replace the patients who were discharged."""
    first, change = int(np.argmax(beds.rate > 0)), daily(beds.rate)
    earlier = np.where(np.arange(len(change)) >= first, change[first], 0)
    change[first] = 0
    admitted = moving_mean(change)[:, None] + beds.rate[:, None] / stay
    notes, late = [], nowcast.late_start(series, "hospitalized")
    began = series.reporting("hospitalized").first
    if not late and (began - beds.dates[0]).days > 7:
        notes.append(f"Occupancy is first reported on {began:%Y-%m-%d}; patients who left earlier are missed.")
    if (emptying := np.sum(admitted[:, 0] < -1e-9)) > 0:
        notes.append(
            f"On {emptying} days beds empty faster than a {stay[0]:g}-day stay allows; admissions there are 0."
        )
    admitted = np.maximum(admitted, 0)
    # A change in occupancy is a small difference of large numbers, so it is noisier than they are.
    sd = np.minimum(beds.sd * np.hypot(1, stay[0] / 7), trend.WIDEST)
    noise = beds._replace(rate=admitted[:, 0], sd=sd, caveats=beds.caveats + late)
    return Admissions(beds.dates, admitted, ("hospitalized",), notes, noise, earlier)


def _as_published(series: Series, stay: Values) -> Admissions:
    """A trailing weekly mean of the counts as reported: from beds wherever two days running have them."""
    # The paper's arithmetic needs a row a day of totals. Other layouts are first repaired into that.
    as_given = len(series.reported) == series.days and "new_admissions" not in series.reported
    counts = series.reported.rename(columns={"spare_admissions": "admissions"}) if as_given else series.literal_counts
    counts = counts.reindex(columns=["hospitalized", "admissions"])
    counts = counts.loc[: counts.last_valid_index()]
    beds, by_beds = counts["hospitalized"], counts["hospitalized"].diff().notna()
    reported = daily(counts["admissions"].ffill().fillna(0).to_numpy())
    change, occupied = np.where(by_beds, beds.diff(), reported), np.where(by_beds, beds, 0)
    admitted = moving_mean(change, 6, 0)[:, None] + moving_mean(occupied, 6, 0)[:, None] / stay
    notes = ["The published variant takes a trailing weekly mean, which lags by three days, and keeps negative days."]
    signal = "hospitalized" if by_beds.any() else "admissions"
    if as_given:
        notes.append("It reads the hospital counts as reported, without any repair that these notes describe.")
    return Admissions(counts.index, admitted, (signal,), notes)
