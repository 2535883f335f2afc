"""The model itself: from a region's signals to its infections. docs/combined.md gives the equations and sources."""

import json
from functools import cache
from pathlib import Path
from types import SimpleNamespace
from typing import NamedTuple

import numpy as np

from undercount.methods.combined.signals import US_FATALITY, USUAL_POSITIVITY, Signals
from undercount.solvers import Values, hidden
from undercount.solvers.windows import daily

COEFFICIENTS = Path(__file__).parents[2] / "coefficients.json"

# Held at published values.
OMICRON_DEATH, OMICRON_ADMISSION = 0.31, 0.41  # risks against Delta's (Nyberg et al. 2022)
PROTECTION, OMICRON_PROTECTION = 0.79, 0.45  # by an earlier infection (Stein et al. 2023)
# Held at round values, because the surveys cannot tell them from the fitted coefficients.
VACCINE = 0.5  # the fall in the risks of a vaccinated population, net of Delta's greater severity
EVENNESS = 5  # how alike people are in their risk of exposure
WEIGHT, POOR_WEIGHT, OMICRON_WEIGHT = 0.2, 0.5, 0.85  # of deaths and admissions against cases
NEAR_DAYS, FAR_DAYS = 14, 60  # they are compared with cases over about this many days
FEW = 10  # and fewer of them than this say little
SEASON_DAYS = 90


class Coefficients(NamedTuple):
    """What the surveys taught. The pipeline's `train` stage fits them."""

    unconfirmed: float  # log of the unconfirmed infections for each case
    unconfirmed_early: float  # and what it was higher by at the outset,
    unconfirmed_home: float  # and once people tested at home
    positivity: float  # the power of the share of tests that were positive
    fatality: float  # log of the fatality ratio over Verity's
    fatality_early: float
    admitted: float  # log of the share admitted to hospital
    milder: float  # log of the further fall in both risks in the first half of 2022
    poverty: float  # log of the infections in a poor country for each that its counts imply
    shortfall: float  # the share of a poor country's shortfall of deaths that is put down to recording
    local: float  # log of how much higher surveys of a city or province read; used only in fitting
    # Standard deviations of the error in log unconfirmed infections.
    state_sd: float
    omicron_sd: float  # in US states, from Omicron on
    rich_sd: float  # in other high-income countries
    poor_sd: float  # and in the rest
    severe_sd: float  # the least, where there are no cases
    downward: float  # outside the US, how many times further the error reaches below the estimate than above it


@cache
def shipped() -> Coefficients:
    return Coefficients(**json.loads(COEFFICIENTS.read_text(encoding="utf-8")))


def unconfirmed_per_case(s: Signals, k: Coefficients, p: SimpleNamespace) -> Values:
    if p.multiplier is not None:
        return np.full_like(s.cases, p.multiplier - 1)
    calendar = k.unconfirmed + k.unconfirmed_early * s.early + k.unconfirmed_home * s.home_tests
    return np.exp(calendar) * (s.positivity / USUAL_POSITIVITY) ** k.positivity / s.severity


def risks(s: Signals, k: Coefficients, p: SimpleNamespace) -> tuple[Values, Values]:
    """The chances that an infection ends in a recorded death, and in hospital."""
    both = s.severity * (1 - VACCINE * s.vaccinated) * np.exp(k.milder * s.home_tests)
    death = US_FATALITY * both * np.exp(k.fatality + k.fatality_early * s.early + np.log(OMICRON_DEATH) * s.omicron)
    admission = both * np.exp(k.admitted + np.log(OMICRON_ADMISSION) * s.omicron)
    return np.full_like(both, p.ifr) if p.ifr else death, np.full_like(both, p.admitted) if p.admitted else admission


def severe_weight(s: Signals) -> Values:
    """How far the level moves from what cases imply towards what deaths and admissions imply, from 0 to 1."""
    return 1 - (1 - WEIGHT) * (1 - POOR_WEIGHT * s.poverty) * (1 - OMICRON_WEIGHT * s.omicron)


def excess(pairs: list[tuple[Values, Values]], population: Values) -> Values:
    """The ratio of observed to expected deaths and admissions around each day. Small counts leave it near 1."""
    logs, weights = np.zeros(1), np.full(1, 1e-9)
    for observed, expected in pairs:
        seen, due = (population * hidden.nearby(counts, NEAR_DAYS) for counts in (observed, expected))
        # Where these weeks have too few, the months around them stand in.
        more_seen, more_due = (population * hidden.nearby(counts, FAR_DAYS) for counts in (observed, expected))
        usual = (more_seen + FEW) / (more_due + FEW)
        weight = (seen + due) / (seen + due + 2 * FEW)
        logs, weights = logs + weight * np.log(usual * (seen + FEW) / (usual * due + FEW)), weights + weight
    return np.exp(logs / weights)


def under_recording(s: Signals, k: Coefficients) -> Values:
    """How many times more infections a country has than the same counts would mean in a rich one."""
    return np.exp(s.poverty * s.took_hold * (k.poverty + k.shortfall * s.shortfall))


def room(exposed: Values) -> Values:
    """The share of exposures that can count, since hardly anyone is infected twice in a season. Usually near 1."""
    return (1 + hidden.nearby(exposed, SEASON_DAYS / 2) ** 4) ** -0.25


def exposures(s: Signals, k: Coefficients, p: SimpleNamespace, lead: str = "cases") -> Values:
    """Each day's unconfirmed infections, as they would be if nobody were immune. `lead` gives their shape."""
    death, admission = risks(s, k, p)
    if lead != "cases":
        implied, own_risk = (s.deaths / death, p.ifr) if lead == "deaths" else (s.admissions / admission, p.admitted)
        return implied if own_risk else implied * under_recording(s, k)
    unconfirmed = s.cases * unconfirmed_per_case(s, k, p)
    by_cases = s.cases + unconfirmed
    pairs = [(s.deaths, by_cases * death * s.deaths_known), (s.admissions, by_cases * admission * s.admissions_known)]
    # What a user sets is taken at its word, and not as one view among several.
    stated = [pair for pair, risk in zip(pairs, (p.ifr, p.admitted), strict=True) if risk and pair[1].any()]
    if stated and not p.floor:
        overall = np.sum([seen for seen, _ in stated]) / np.sum([due for _, due in stated])
        factor = overall * excess([(seen, overall * due) for seen, due in stated], s.population)
        return hidden.rescaled(s.cases, unconfirmed, factor if p.multiplier is None else np.sqrt(factor))
    if p.multiplier is not None:
        return unconfirmed
    factor = excess(pairs, s.population) ** severe_weight(s) * under_recording(s, k)
    exposed = hidden.rescaled(s.cases, unconfirmed, factor)
    return exposed * room(exposed)


def floored(s: Signals, k: Coefficients, p: SimpleNamespace, exposed: Values) -> Values:
    """The exposures of one region, raised until the total is the share `floor` of what deaths imply."""
    death, admission = risks(s, k, p)
    implied, known = (
        (s.deaths / death, s.deaths_known) if s.deaths.any() else (s.admissions / admission, s.admissions_known)
    )
    if not (p.floor and known.any()):
        return exposed
    last = np.flatnonzero(known)[-1] + 1
    month = slice(max(last - 28, 0), last)
    if s.cases[month].any():  # the newest infections have not yet had time to kill
        implied[last:] = s.cases[last:] * implied[month].sum() / s.cases[month].sum()
    raised = hidden.with_floor(np.cumsum(s.cases), np.cumsum(exposed), p.floor * np.cumsum(implied))
    return np.maximum(daily(raised), 0)


def ever_infected(s: Signals, exposed: Values) -> Values:
    return hidden.ever_infected(np.cumsum(s.cases, axis=-1), np.cumsum(exposed, axis=-1), EVENNESS)


def infections(s: Signals, exposed: Values) -> Values:
    """Each day's infections: the cases, the exposures of people never infected, and some of those of the rest."""
    confirmed, earlier = (np.cumsum(values, axis=-1) - values for values in (s.cases, exposed))
    fresh = (1 - hidden.ever_infected(confirmed, earlier, EVENNESS)) / (1 + earlier / EVENNESS)
    protection = PROTECTION + (OMICRON_PROTECTION - PROTECTION) * s.omicron
    return s.cases + exposed * (fresh + (1 - protection) * (1 - fresh))
