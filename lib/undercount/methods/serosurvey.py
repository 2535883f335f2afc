"""Halem (2020): infections from confirmed cases and antibody surveys. See notebooks/halem."""

from types import SimpleNamespace
from typing import Any

import numpy as np
import pandas as pd

from undercount.data.series import Series, Survey
from undercount.errors import TooLittleData
from undercount.methods import nowcast
from undercount.methods.parameters import Parameter
from undercount.methods.result import Curves, extend_back
from undercount.solvers import Values, sirx, waves
from undercount.solvers.windows import daily
from undercount.words import day, listed

PARAMETERS = {
    "infectious_days": Parameter(8, "mean days for which an unconfirmed infection spreads, 1 / g", 2, 60),
    "start_cases": Parameter(20, "the fit starts when this many cases are confirmed", 1, 1e7),
    "knot_days": Parameter(14, "days between changes of course in the transmission rate", 5, 365),
    "drift": Parameter(0.4, "how far the log of the confirmation rate usually moves in 60 days", 0.001, 3),
    "survey_error": Parameter(0.15, "a survey's error beyond sampling, as a share of its reading", 0, 2),
    "ramp_days": Parameter(16, "days over which transmission falls, in the published variant", 1, 365),
    "variant": Parameter("default", "piecewise rates, or the paper's single ramp", choices=("default", "published")),
}
ASSUMPTION = "the surveys are a fair sample of the region, and their assay behaves as stated"
FEWEST_DAYS = 21
FIRST_GUESS = 0.05  # of the share of infections confirmed
SMALLEST_ERROR = 0.002  # a survey that finds nobody is not thereby exact
NEAR_DAYS = 14  # a survey this soon after the counts end sees few infections that they do not

Fitted = tuple[list[Values], dict[str, Any]]  # shares ever infected, infectious and, if known, new; and diagnostics


def lacks(series: Series) -> str | None:
    return None if series.has("cases") and series.surveys else "confirmed cases and an antibody survey"


def run(series: Series, p: SimpleNamespace) -> Curves:
    published, counted = p.variant == "published", nowcast.rates(series, "cases")
    totals = series.literal_counts["cases"].dropna() if published else pd.Series(counted.rate.cumsum(), counted.dates)
    cases = totals[totals >= p.start_cases]
    last = totals.index[-1] + pd.Timedelta(days=0 if published else NEAR_DAYS)
    surveys = [survey for survey in series.surveys if len(cases) and cases.index[0] < survey.date <= last]
    if len(cases) < FEWEST_DAYS or not surveys or cases.iloc[-1] <= cases.iloc[0]:
        raise TooLittleData(
            f"Too little data for serosurvey: it needs {FEWEST_DAYS} days of new cases after the first "
            f"{p.start_cases:g}, and a survey within them."
        )
    if cases.iloc[-1] >= 0.9 * series.population:
        raise TooLittleData("Too little data for serosurvey: it needs a population well above the confirmed cases.")
    notes = [survey.caution for survey in surveys if survey.caution]
    if published:
        if len(surveys) > 1:
            notes.append("The published variant fits one wave to one survey; it used the first.")
        surveys = surveys[:1]
        bands, diagnostics = _one_wave(series, totals, cases, surveys[0], p)
        idle = dict.fromkeys(("knot_days", "drift"), "the published variant fits a single ramp")
    else:
        if (spacing := len(cases) / (waves.MOST_KNOTS - 1)) > 1.25 * p.knot_days:
            notes.append(f"Over so many days, transmission can change course only every {spacing:.0f} days.")
        bands, diagnostics = _many_waves(series, cases, surveys, p)
        idle = {"ramp_days": "only the published variant has a ramp"}
    caveats = _conflict(surveys, totals / series.population)
    if not diagnostics["converged"]:
        caveats.append(
            "The fit did not converge: the model's epidemic cannot match both these cases and these surveys."
        )

    ever, before = bands[0], totals.loc[: cases.index[0]].to_numpy()
    ever[1] = np.maximum.accumulate(ever[1])  # what was true of yesterday's total bounds today's
    ever[2] = np.minimum.accumulate(ever[2, ::-1])[::-1]
    ever, infectious, new = extend_back(ever, before), extend_back(bands[1], before), None
    if not published:
        new = np.hstack([daily(ever[:, : len(before)]), bands[2][:, 1:]])
        ever, infectious, new = _with_noise(ever, infectious, new, counted, p)
        caveats = counted.caveats + caveats
    return Curves(totals.index, ever, infectious, ("cases",), notes, diagnostics, caveats, new, None, surveys, idle)


def _with_noise(
    ever: Values, infectious: Values, new: Values, counted: nowcast.Nowcast, p: SimpleNamespace
) -> tuple[Values, Values, Values]:
    """The fit's bounds, widened by the noise of the cases, and kept to what the model allows."""
    wider, infectious, new = counted.widen(ever, infectious, new, p.infectious_days)
    wider[2] = np.minimum(wider[2], 1)
    infectious[2] = np.minimum(infectious[2], wider[2])
    new[2] = np.minimum(new[2], wider[2])
    return wider, infectious, new


def _conflict(surveys: list[Survey], confirmed: pd.Series) -> list[str]:
    """A caveat that names the surveys which found fewer people than the confirmed cases alone should give."""
    dates, new = pd.DatetimeIndex(confirmed.index), daily(confirmed.to_numpy())
    low = [one for one in surveys if one.high < new @ one.weights(dates) + 1 - one.assay.specificity]
    if not low:
        return []
    which = listed(dict.fromkeys(day(one.date) for one in low))
    subject = f"The survey of {which} contradicts" if len(low) == 1 else f"The surveys of {which} contradict"
    return [
        f"{subject} the counts: fewer people had antibodies than were confirmed as cases. "
        "The estimate is a compromise, and either source may be wrong."
    ]


def _reading(survey: Survey, cases: pd.Series, extra_error: float) -> waves.Reading:
    share = max(survey.reading, 1 - survey.assay.specificity)
    error = max(float(np.hypot(survey.standard_error, extra_error * share)), SMALLEST_ERROR)
    when = (survey.date - cases.index[0]).days
    # A survey after the last day is read on that day, with each infection as old as it was at the survey.
    beyond = max(when - len(cases) + 1, 0)
    return waves.Reading(when - beyond, share, error, survey.assay.curve(when + 1)[beyond:], survey.assay.specificity)


def _many_waves(series: Series, cases: pd.Series, surveys: list[Survey], p: SimpleNamespace) -> Fitted:
    readings, recovery = [_reading(survey, cases, p.survey_error) for survey in surveys], 1 / p.infectious_days
    fit = waves.fit(cases.to_numpy(), series.population, readings, recovery, p.knot_days, p.drift)
    rates = {"transmission": fit.transmission, "confirmed_share": fit.confirmation / (fit.confirmation + recovery)}
    return [fit.ever, fit.infectious, fit.new], {
        "converged": fit.converged,
        "rates": pd.DataFrame({**rates, "cases": fit.confirmed * series.population}, cases.index),
        "readings": pd.DataFrame({"observed": [s.reading for s in surveys], "fitted": fit.readings},
                                 [s.date for s in surveys]),
    }  # fmt: skip


def _one_wave(series: Series, totals: pd.Series, cases: pd.Series, survey: Survey, p: SimpleNamespace) -> Fitted:
    read, counts = _reading(survey, cases, p.survey_error), cases.to_numpy()
    new_cases, share = daily(totals.to_numpy())[-len(cases) :], max(read.share, 1e-6)
    setting = sirx.Setting(series.population, 1 / p.infectious_days, p.ramp_days, read.day, share, read.sensitivity,
                           read.specificity)  # fmt: skip
    start = sirx.staged_start(
        counts, new_cases, setting._replace(weight=0), FIRST_GUESS
    )  # a survey may not fit that guess
    fit = sirx.calibrate(counts, new_cases, setting, start.ramp)
    # The fit takes the survey for exact. Refitting a slightly lower one shows what its error does.
    lower = sirx.calibrate(counts, new_cases, setting._replace(reading=0.99 * share), fit.ramp)
    shift = np.log(np.divide(fit.ramp, lower.ramp)) / 0.01 * read.error / share

    def shares(logs: Values) -> Values:
        paths = (sirx.run(sirx.Ramp(*np.exp(column)), setting, len(cases)) for column in logs.T)
        return np.column_stack([np.r_[1 - path.susceptible, path.infectious] for path in paths])

    bands = waves.bands(shares, np.log(fit.ramp), fit.covariance + np.outer(shift, shift))
    diagnostics = {"converged": fit.converged, "residual_error": fit.residual_error, **fit.ramp._asdict()}
    return np.split(bands, 2, axis=1), diagnostics
