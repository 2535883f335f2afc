"""Noh and Danuser (2021): infections from confirmed cases and deaths. See notebooks/noh."""

from types import SimpleNamespace

import numpy as np
import pandas as pd

from undercount.data.series import Series
from undercount.errors import TooLittleData
from undercount.methods import nowcast
from undercount.methods.parameters import Parameter
from undercount.methods.result import Curves
from undercount.solvers import Values, ascertainment, spread
from undercount.solvers.windows import daily, moving_mean, trailing_sum
from undercount.words import day

IFR, IFR_LOW, IFR_HIGH = 0.0066, 0.0039, 0.0133  # Verity et al. (2020)
PARAMETERS = {
    "ifr": Parameter(IFR, "infection fatality ratio, as a share", 1e-6, 0.9),
    "ifr_low": Parameter(None, f"its lower limit; by default ifr x {IFR_LOW} / {IFR}", 1e-7, 0.99),
    "ifr_high": Parameter(None, f"its upper limit; by default ifr x {IFR_HIGH} / {IFR}", 1e-6, 0.99),
    "death_delay": Parameter(18, "days from onset to death", 1, 120, whole=True),
    "recovery_delay": Parameter(7, "further days to recovery", 0, 120, whole=True),
    "variant": Parameter("default", "the damped iteration, or the paper's own", choices=("default", "published")),
}
ASSUMPTION = "deaths are all reported, and are a fixed share of infections"
FIRST_STATE_DAY = "2020-03-13"
POOR_SCORE = 100
ANCHOR_DAYS = 21  # the fit is held to the deaths of the days this far either side, and a little beyond
FEW_DEATHS = 3  # so many in that time weigh as much as the fit
STRAY, TELLING_DEATHS = 1.6, 20  # a total this many times off that of so many deaths or more has strayed


def complete(p: SimpleNamespace) -> str | None:
    p.ifr_low = p.ifr_low or p.ifr / IFR * IFR_LOW
    p.ifr_high = p.ifr_high or min(p.ifr / IFR * IFR_HIGH, 0.99)
    return None if p.ifr_low <= p.ifr <= p.ifr_high else "deaths.ifr must lie between ifr_low and ifr_high."


def lacks(series: Series) -> str | None:
    return None if series.has("cases") and series.has("deaths") else "confirmed cases and at least one death"


def prepare(series: Series, p: SimpleNamespace) -> tuple[pd.DataFrame, ascertainment.Outbreak]:
    """Cumulative cases and deaths over all days, and the outbreak from the method's day 1."""
    published = p.variant == "published"
    if not published:
        rates = nowcast.together(series, "cases", "deaths")
        totals = pd.DataFrame({"cases": rates[0].rate, "deaths": rates[1].rate}, rates[0].dates).cumsum()
        reported = series.counts["deaths"]
    else:
        as_given = {"cases", "deaths"} <= set(series.reported)  # then the paper's own cleaning applies
        totals = (series.reported if as_given else series.literal_counts)[["cases", "deaths"]]
        totals = totals.asfreq("D").fillna(0).cummax() if as_given else totals.dropna()
        reported = totals["deaths"]
    start = max(int(np.argmax(reported.to_numpy() > 0)) - 2, 0)
    kept = totals.loc[FIRST_STATE_DAY:] if published and series.kind == "state" else totals.iloc[start:]
    if len(kept) < p.death_delay + 8 or not (kept.iloc[-1] > 0).all():
        raise TooLittleData(
            f"Too little data for deaths: it needs {p.death_delay + 6} days of cases and deaths from the first death."
        )
    cases, deaths = kept.to_numpy().T
    if published:
        return totals, ascertainment.Outbreak.of(cases, deaths, p.death_delay, p.recovery_delay, revised=False)
    return totals, ascertainment.Outbreak(cases, deaths, cases[0], p.death_delay, p.recovery_delay, revised=True)


def run(series: Series, p: SimpleNamespace) -> Curves:
    totals, outbreak = prepare(series, p)
    try:
        found = ascertainment.solve(outbreak, p.ifr, p.ifr_low, p.ifr_high)
    except ascertainment.NoUsableDays:
        raise TooLittleData(
            f"Too little data for deaths: it needs {ascertainment.FEWEST_DAYS} days with new cases "
            "after deaths imply more infections than were confirmed."
        ) from None
    best, notes = found.run, []
    if not best.converged:
        notes.append(f"The iteration did not converge in {best.passes} passes, so the recent estimates are unstable.")
    if np.ptp(best.rates) < 1e-6:
        notes.append("The fit found no trend in ascertainment. If testing grew, it overstates recent infections.")
    if not best.score < POOR_SCORE:
        notes.append("The fit is poor: daily deaths do not keep in step with the estimated current infections.")
    diagnostics = {
        "converged": bool(best.converged),
        "passes": best.passes,
        "level": round(float(best.level), 1),
        "score": best.score,
        "quality": "good" if best.score < POOR_SCORE else "poor",
    }
    if not outbreak.revised:
        ever, current = found.infected / series.population, found.current / series.population
        return Curves(totals.index[-ever.shape[1] :], ever, current, (), notes, diagnostics)

    cases, deaths = nowcast.together(series, "cases", "deaths")
    later_deaths = totals["deaths"].to_numpy()[p.death_delay :]
    implied = np.maximum(daily(later_deaths) / p.ifr, cases.rate[: len(later_deaths)])
    fitted = _opened(daily(best.infected), implied, len(totals))
    infections = np.maximum(_anchored(fitted, implied, p.ifr), cases.rate)
    ever, current, new = (bands / series.population for bands in _bounded(infections, cases, deaths, p))
    caveats = [*cases.caveats, *deaths.caveats, *nowcast.late_start(series, "deaths")]
    caveats += _strays(np.cumsum(infections), np.cumsum(implied), later_deaths, totals.index)
    return Curves(cases.dates, ever, current, ("cases", "deaths"), notes, diagnostics, caveats, new)


def _opened(fitted: Values, implied: Values, days: int) -> Values:
    """The fit on all `days`. It starts only at the first death, when cases were scarce, so deaths lead it in."""
    start, known = days - len(fitted), len(implied)
    fitted = np.r_[np.zeros(start + 1), fitted[1:]]
    weight = np.interp(np.arange(known), [start, min(start + 2 * ANCHOR_DAYS, known - 1)], [0, 1])
    return np.r_[weight * fitted[:known] + (1 - weight) * implied, fitted[known:]]


def _anchored(fitted: Values, implied: Values, ifr: float) -> Values:
    """Daily infections with the fit's shape from week to week, and the level that deaths imply from month to month.

    The iteration fits one curve to the whole series, so without this a new wave would rewrite the earlier ones.
    """
    known = len(implied)

    def around(values: Values) -> Values:
        sums = trailing_sum(np.r_[moving_mean(values, 7, 7), np.zeros(ANCHOR_DAYS)], 2 * ANCHOR_DAYS + 1)
        return sums[ANCHOR_DAYS:] + FEW_DEATHS / ifr

    return fitted * np.pad(around(implied) / around(fitted[:known]), (0, len(fitted) - known), "edge")


def _bounded(
    infections: Values, cases: nowcast.Nowcast, deaths: nowcast.Nowcast, p: SimpleNamespace
) -> tuple[Values, Values, Values]:
    """People ever, currently and newly infected, within the fatality ratio's limits and the counts' noise."""
    infected_days, bands = p.death_delay + p.recovery_delay, []
    fatal = np.minimum(np.arange(len(infections)) + p.death_delay, len(infections) - 1)  # when a day's deaths fall
    for days in (None, infected_days, 1):
        central, confirmed = trailing_sum(infections, days), trailing_sum(cases.rate, days)
        chance = 1 / np.sqrt(trailing_sum(deaths.rate, days and days + 2 * ANCHOR_DAYS)[fatal] + FEW_DEATHS)
        found = spread.widen(np.outer([1, p.ifr / p.ifr_high, p.ifr / p.ifr_low], central), chance)
        found[1] = np.maximum(found[1], confirmed)
        bands.append(found)
    ever, current, new = bands
    ever[1], ever[2] = np.maximum.accumulate(ever[1]), np.minimum.accumulate(ever[2, ::-1])[::-1]
    return cases.widen(ever, current, new, infected_days)


def _strays(infected: Values, implied: Values, deaths: Values, dates: pd.Index) -> list[str]:
    telling = np.flatnonzero(deaths >= TELLING_DEATHS)
    strayed = telling[np.abs(np.log(infected[telling] / implied[telling] + 1e-12)) > np.log(STRAY)]
    if len(strayed) <= 7:
        return []
    return [
        f"The fit strays from the deaths on {len(strayed)} days between {day(dates[strayed[0]])} and "
        f"{day(dates[strayed[-1]])}: the share ever infected there may change as more days are added."
    ]
