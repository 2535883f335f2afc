"""Noh and Danuser (2021): infections from confirmed cases and deaths. See notebooks/noh."""

from types import SimpleNamespace

import numpy as np
import pandas as pd

from undercount.data.series import Series
from undercount.errors import TooLittleData
from undercount.methods.parameters import Parameter
from undercount.methods.result import Curves, extend_back
from undercount.solvers import ascertainment
from undercount.solvers.windows import lagged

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


def complete(p: SimpleNamespace) -> str | None:
    p.ifr_low = p.ifr_low or p.ifr / IFR * IFR_LOW
    p.ifr_high = p.ifr_high or min(p.ifr / IFR * IFR_HIGH, 0.99)
    return None if p.ifr_low <= p.ifr <= p.ifr_high else "deaths.ifr must lie between ifr_low and ifr_high."


def lacks(series: Series) -> str | None:
    return None if series.has("cases") and series.has("deaths") else "confirmed cases and at least one death"


def prepare(series: Series, p: SimpleNamespace) -> tuple[pd.DataFrame, ascertainment.Outbreak]:
    """Cumulative cases and deaths over all days, and the outbreak from the method's day 1."""
    published = p.variant == "published"
    if published and {"cases", "deaths"} <= set(series.reported):  # the paper's own cleaning
        totals = series.reported[["cases", "deaths"]].asfreq("D").fillna(0).cummax()
    else:
        totals = series.counts[["cases", "deaths"]].dropna()
    start = max(int(np.argmax(totals["deaths"].to_numpy() > 0)) - 2, 0)
    kept = totals.loc[FIRST_STATE_DAY:] if published and series.kind == "state" else totals.iloc[start:]
    if len(kept) < p.death_delay + 8 or not (kept.iloc[-1] > 0).all():
        raise TooLittleData(
            f"Too little data for deaths: it needs {p.death_delay + 6} days of cases and deaths from the first death."
        )
    cases, deaths = kept.to_numpy().T
    return totals, ascertainment.Outbreak.of(cases, deaths, p.death_delay, p.recovery_delay, not published)


def run(series: Series, p: SimpleNamespace) -> Curves:
    totals, outbreak = prepare(series, p)
    try:
        found = ascertainment.solve(outbreak, p.ifr, p.ifr_low, p.ifr_high)
    except ascertainment.NoUsableDays:
        raise TooLittleData(
            f"Too little data for deaths: it needs {ascertainment.FEWEST_DAYS} days with new cases "
            "after deaths imply more infections than were confirmed."
        ) from None
    best, ever, current = found.run, found.infected, found.current
    start = len(totals) - len(outbreak.cases)
    if outbreak.revised:
        later_deaths = totals["deaths"].to_numpy()[p.death_delay : p.death_delay + start + 1]
        ever = extend_back(ever, np.maximum(totals["cases"].to_numpy()[: start + 1], later_deaths / p.ifr))
        unresolved = ever - lagged(ever, p.death_delay + p.recovery_delay)
        current = np.hstack([unresolved[:, :start], current])

    notes = []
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
    signals = ("cases", "deaths") if outbreak.revised else ()
    dates = totals.index[-ever.shape[1] :]
    return Curves(dates, ever / series.population, current / series.population, signals, notes, diagnostics)
