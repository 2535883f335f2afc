"""What `combined` reads of a region, moved back to the day of infection."""

from types import SimpleNamespace
from typing import NamedTuple

import numpy as np
import pandas as pd

from undercount.data import published
from undercount.data.series import Series
from undercount.errors import TooLittleData
from undercount.methods import nowcast, variants
from undercount.solvers import Values

LEADS = ("cases", "deaths", "admissions", "hospitalized")  # the first that a region has gives the shape
FEWEST_DAYS = 14
USUAL_POSITIVITY = 0.1
US_FATALITY = 0.00956  # Verity's ratio at the ages of the US
HIGH_INCOME, LOW_INCOME = 12_535, 4_045  # the World Bank's limits for its upper middle group in 2019, dollars a head
USUAL_YEAR = 0.1  # infections a head in a first year, as deaths imply them
TAKEN_HOLD = 0.001  # and so far, beyond which the virus was surely not kept out
RUN_UP_DAYS = 120  # a first year begins this long before that
USUAL_MULTIPLIER = 5  # with no count of deaths, they are taken to imply this many infections for each case


class Signals(NamedTuple):
    """Arrays run over days along their last axis, so that many regions can be stacked. Counts are a head."""

    cases: Values
    deaths: Values
    admissions: Values
    deaths_known: Values  # 1 on the days whose deaths are in, and 0 on the rest
    admissions_known: Values
    positivity: Values  # of all tests so far
    vaccinated: Values
    early: Values  # 1 at the outset, fading to 0
    omicron: Values  # its share of infections
    home_tests: Values  # 0 until they began to replace reported tests, and 1 once they had
    population: Values
    severity: Values  # how dangerous an infection is at the region's ages, against the US
    poverty: Values  # 0 in high-income countries, rising to 1 in those of lower middle income or less
    took_hold: Values  # 0 where the virus was kept out until Omicron, rising to 1
    shortfall: Values  # how far the recorded deaths of the first year fall short of a usual year's, in logs


class Observed(NamedTuple):
    """A region's signals, and what a run needs to know about them."""

    signals: Signals
    dates: pd.DatetimeIndex
    used: tuple[str, ...]  # the counts, of which the first gives the shape
    noise: Values  # standard deviation of the log of that first count
    caveats: list[str]


class _Dated(NamedTuple):
    rate: Values
    known: Values
    sd: Values
    caveats: list[str]


def observe(series: Series, p: SimpleNamespace) -> Observed:
    used = [name for name in LEADS if series.has(name) and name in series.counts and series.counts[name].max() > 0]
    if not used or series.counts[used[0]].loc[series.reported.index[0] :].count() < FEWEST_DAYS:
        raise TooLittleData(f"Too little data for combined: it needs {FEWEST_DAYS} days of cases, deaths or patients.")
    if "admissions" in used and "hospitalized" in used:
        used.remove("hospitalized")
    dates, lead = series.counts.index, series.reporting(used[0])
    dates = dates[dates <= lead.last] if lead.stopped else dates
    dated = {name: _dated(series, name, len(dates), p, leads=name == used[0]) for name in used}
    nothing = _Dated(zeros := np.zeros(len(dates)), zeros, zeros, [])
    cases, deaths = dated.get("cases", nothing), dated.get("deaths", nothing)
    admissions = dated.get("admissions") or dated.get("hospitalized", nothing)

    covid = float(p.calendar != "none")
    fatality = float(published.fatality_by_age() @ series.ages) if series.ages else US_FATALITY
    vaccinated = series.counts.get("vaccinated", pd.Series(dtype=float)).reindex(dates).ffill().fillna(0).to_numpy()
    implied = deaths.rate / fatality if "deaths" in series.counts else USUAL_MULTIPLIER * cases.rate
    before = (dates < variants.OMICRON_HALFWAY) & (deaths.known > 0 if "deaths" in dated else True)
    first_year = _first_year(implied[before], cases.rate[before], 1 / (series.population * fatality))
    traits = series.population, fatality / US_FATALITY, poverty(series), *(first_year if covid else (1, 0))
    signals = Signals(
        cases.rate, deaths.rate, admissions.rate, deaths.known, admissions.known,
        _positivity(series, dates, p.case_delay), covid * np.minimum(vaccinated / series.population, 1),
        covid * variants.early(dates), covid * variants.omicron(dates), covid * variants.home_tests(dates),
        *np.array(traits, float)[:, None],
    )  # fmt: skip
    used += [name for name in ("tests", "vaccinated") if series.has(name)]
    return Observed(signals, dates, tuple(used), dated[used[0]].sd, dated[used[0]].caveats)


def poverty(series: Series) -> float:
    if series.income is None:  # a country that the World Bank does not rank lies halfway; other places are like the US
        return 0.5 * bool(series.country)
    return float(np.clip(np.log(HIGH_INCOME / series.income) / np.log(HIGH_INCOME / LOW_INCOME), 0, 1))


def _dated(series: Series, signal: str, days: int, p: SimpleNamespace, leads: bool) -> _Dated:
    delay = {"cases": p.case_delay, "deaths": p.death_delay}.get(signal, p.admission_delay)
    found = nowcast.rates(series, signal, ahead=delay * leads)
    rate, reported = found.rate / series.population, np.arange(days) + delay
    if signal == "hospitalized":  # those who were discharged were replaced
        rate = np.maximum(np.diff(rate, prepend=rate[0]) * (np.roll(rate, 1) > 0) + rate / p.stay, 0)
    at = np.minimum(reported, len(rate) - 1)
    began = max(found.first, int(np.argmax(rate > 0)) if signal == "hospitalized" else 0)
    known = (reported >= began) & (reported < found.known)
    moved = rate[at] if leads else rate[at] * known
    moved[0] += leads * rate[:delay].sum()  # infected before the first day
    return _Dated(moved, known.astype(float), found.sd[at], found.caveats)


def _positivity(series: Series, dates: pd.DatetimeIndex, delay: int) -> Values:
    counts = series.counts
    if "cases" not in counts or "tests" not in counts:
        return np.full(len(dates), USUAL_POSITIVITY)
    so_far = (counts["cases"] / counts["tests"].where(counts["tests"] > 0)).ffill().bfill()
    later = so_far.to_numpy()[np.minimum(np.arange(len(dates)) + delay, len(so_far) - 1)]
    return np.clip(np.nan_to_num(later, nan=USUAL_POSITIVITY), 0.005, 0.6)


def _first_year(implied: Values, cases: Values, one_death: float) -> tuple[float, float]:
    """`Signals.took_hold` and `Signals.shortfall`, from the infections that deaths imply before Omicron.

    Each is one number for the region, so that they set its level and leave the shape to the counts. Where deaths imply
    very few infections, or hardly more than were confirmed, the likelier cause is that the virus was kept out.
    """
    if not len(implied):
        return 0, 0
    so_far = np.cumsum(implied)
    first = max(min(int(np.searchsorted(so_far, TAKEN_HOLD)), len(so_far) - 1) - RUN_UP_DAYS, 0)
    year = max(365 * implied[first : first + 365].mean(), 3 * TAKEN_HOLD)
    # A small place can have two deaths or none by luck, so its cases speak for the first few.
    reach = max(so_far[-1] - 2 * one_death, 0) + min(3 * one_death, USUAL_MULTIPLIER * cases.sum())
    return min(reach / max(TAKEN_HOLD, 2 * cases.sum()), 1) ** 2, np.log(USUAL_YEAR / year)
