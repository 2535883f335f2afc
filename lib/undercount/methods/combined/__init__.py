"""This project's estimate, from whichever signals a region has. See notebooks/comparison and docs/combined.md."""

from types import SimpleNamespace

import numpy as np
import pandas as pd

from undercount.data.series import Series
from undercount.methods.combined import cautions, model, uncertainty
from undercount.methods.combined.model import Coefficients, shipped
from undercount.methods.combined.signals import FEWEST_DAYS, LEADS, Observed, observe
from undercount.methods.parameters import Parameter
from undercount.methods.result import Curves
from undercount.solvers import hidden

PARAMETERS = {
    "multiplier": Parameter(None, "infections for each confirmed case; by default learned from surveys", 1, 1e4),
    "ifr": Parameter(None, "recorded deaths for each infection; by default set by the place and the date", 1e-6, 0.9),
    "admitted": Parameter(None, "share of infections admitted to hospital; by default set likewise", 1e-6, 1),
    "floor": Parameter(0, "the estimate is at least this share of what deaths, or else admissions, imply", 0, 1),
    "case_delay": Parameter(5, "days from onset to confirmation", 0, 60, whole=True),
    "admission_delay": Parameter(7, "days from onset to admission", 0, 120, whole=True),
    "death_delay": Parameter(18, "days from onset to death", 0, 120, whole=True),
    "stay": Parameter(8, "days in hospital", 1, 120),
    "infected_days": Parameter(12, "mean days for which a person counts as currently infected", 1, 365, whole=True),
    "widening": Parameter(
        None, "how many times wider the interval is outside the US, in logs; by default fitted", 1, 5
    ),
    "surveys": Parameter("use", "whether the region's own surveys adjust the estimate", choices=("use", "ignore")),
    "calendar": Parameter(
        "covid-19",
        "none turns off the scarce tests of early 2020, vaccines, Omicron and home tests, for another outbreak",
        choices=("covid-19", "none"),
    ),
}
ASSUMPTION = "confirmed cases are residents, and infections hide as they did in surveyed places of like income"
SURVEY_REACH = pd.Timedelta(days=14)  # a survey this soon after the counts end sees few infections that they miss


def lacks(series: Series) -> str | None:
    if not any(map(series.has, LEADS)):
        return "confirmed cases, deaths or hospital data"
    return f"{FEWEST_DAYS} days of data" if series.days < FEWEST_DAYS else None


def run(series: Series, p: SimpleNamespace, k: Coefficients | None = None, seen: Observed | None = None) -> Curves:
    """Scoring passes other coefficients as `k`, and as `seen` the signals that it has already prepared."""
    k, seen, far = k or shipped(), seen or observe(series, p), uncertainty.distance(series)
    s, lead = seen.signals, seen.used[0]
    unfloored = model.exposures(s, k, p, lead)
    exposed = model.floored(s, k, p, unfloored) if lead == "cases" else unfloored

    reach = seen.dates[0], seen.dates[-1] + SURVEY_REACH
    surveys = [one for one in series.surveys if p.surveys == "use" and reach[0] <= one.date <= reach[1]]
    # A user who states a risk or a multiplier vouches for the counts.
    blind = uncertainty.is_blind(series, surveys) and not (p.multiplier or p.ifr or p.admitted)
    belief = uncertainty.prior(exposed, seen, far, k, p, blind)
    recording = model.under_recording(s, k).item()
    caveats, notes = [*seen.caveats, *cautions.caveats(series, seen, p, recording, surveys)], []
    factor = 1.0
    if surveys:
        belief, expected = uncertainty.learned(belief, seen, surveys)
        factor = float(belief.exposed.sum() / exposed.sum()) if exposed.any() else 1.0
        caveats += cautions.conflicts(surveys, expected)
        notes.append(cautions.on_surveys(len(surveys), factor))
        notes += [one.caution for one in surveys if one.caution]
    notes += cautions.notes(series, seen, p, far)

    ever, total = uncertainty.ever_and_total(belief, seen)
    # Someone who is infected twice in quick succession is still one person.
    current = np.minimum(uncertainty.recent(belief, seen, hidden.still_infected(p.infected_days)), ever)
    floor_applies = bool(exposed.sum() > unfloored.sum() * (1 + 1e-9))
    idle = cautions.idle(seen, p, far, bool(series.surveys))
    if np.allclose(np.cumsum(exposed), np.cumsum(unfloored), atol=0):
        idle.setdefault("floor", "the estimate was above it on every day")
    return Curves(
        seen.dates, ever, current, seen.used, notes,
        {"survey_factor": factor, "floor_applies": floor_applies, "extrapolating": far > 0},
        caveats, uncertainty.recent(belief, seen, np.ones(1)), total, surveys if p.surveys == "use" else None, idle,
    )  # fmt: skip
