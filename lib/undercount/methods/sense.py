"""The one place that checks every result for sense, on every day. A failure becomes a note; nothing is capped."""

from collections.abc import Iterator, Mapping
from types import SimpleNamespace

import numpy as np
import pandas as pd

from undercount.data.series import LAST_SOUND_DAY, Series
from undercount.methods import transmission
from undercount.methods.result import FAILS, ROUNDING, Curves
from undercount.words import counted, day, listed

SATURATED = 0.99  # share ever infected
SMOOTHING_DAYS = 3  # a centred weekly mean can put a count this many days late
FEW_IN_ALL, FEW_LATELY, RECENT_WEEKS = 100, 20, 2
FEW_DEATHS = 25  # chance alone moves so many by 40%
HARMLESS = ("draws", "seed", "generation_days")  # settings that cannot make an estimate impossible
COUNTED = {"cases": "confirmed case", "deaths": "death", "admissions": "admission", "hospitalized": "admission"}

Settings = Mapping[str, object]


def check(
    table: pd.DataFrame, series: Series, curves: Curves, p: SimpleNamespace, changed: Settings, assumption: str
) -> list[str]:
    """A result's caveats. `changed` holds the settings that the user moved from their defaults."""
    suspects = {name: value for name, value in changed.items() if name not in (*curves.idle, *HARMLESS)}
    return [
        *impossible(table, series, assumption, suspects),
        *small_counts(series, curves, p),
        *unused_surveys(series, curves),
        *idle_settings(table, curves, changed),
    ]


def impossible(table: pd.DataFrame, series: Series, assumption: str, changed: Settings) -> list[str]:
    """A note for each way in which a table cannot be true. It names the assumption, and any settings changed."""
    cause = f"{FAILS}: {assumption}."
    if changed:
        cause = f"Check your {_settings(changed)} first. {cause}"
    found = [f"{what} on {_days(table['date'][broken])}." for what, broken in _faults(table, series) if broken.any()]
    return [" ".join([*found, cause])] if found else []


def small_counts(series: Series, curves: Curves, p: SimpleNamespace) -> list[str]:
    """A note if the count that gives the estimate its shape, or the deaths behind its level, are few."""
    signal = curves.shaped_by
    weeks = transmission.weekly_counts(series, signal, p).to_numpy()[::-7]
    in_all, lately, noun = round(weeks.sum()), round(weeks[:RECENT_WEEKS].sum()), COUNTED.get(signal, "report")
    if in_all < FEW_IN_ALL:
        return [f"The counts are small: {counted(in_all, noun)} in all. Chance alone can move every figure a long way."]
    if lately < FEW_LATELY:
        return [
            f"The latest counts are small: {counted(lately, noun)} in the last two weeks. "
            "Chance alone can move the current figures a long way."
        ]
    deaths = series.counts["deaths"].max() if "deaths" in curves.signals and series.has("deaths") else FEW_DEATHS
    if deaths < FEW_DEATHS:
        return [
            f"The counts are small: {counted(round(deaths), 'death')} in all, which is a rough guide to infections."
        ]
    return []


def unused_surveys(series: Series, curves: Curves) -> list[str]:
    """A note that names each survey which a method that reads surveys left out."""
    if curves.surveys_used is None:
        return []
    unused = sorted(survey.date for survey in series.surveys if survey not in curves.surveys_used)
    if not unused:
        return []
    which = listed(map(day, dict.fromkeys(unused)))
    subject = f"The survey of {which} was" if len(unused) == 1 else f"The surveys of {which} were"
    outside = all(not curves.dates[0] <= date <= curves.dates[-1] for date in unused)
    why = f": the counts run only from {day(curves.dates[0])} to {day(curves.dates[-1])}" if outside else ""
    return [f"{subject} not used{why}."]


def idle_settings(table: pd.DataFrame, curves: Curves, changed: Settings) -> list[str]:
    """A note for each setting that the user changed to no effect."""
    idle = dict(curves.idle)
    if table["rt"].isna().all():
        idle["generation_days"] = "there are too few days or counts for a reproduction number"
    return [
        f"Your {_settings({name: value})} had no effect: {idle[name].rstrip('.')}."
        for name, value in changed.items()
        if name in idle
    ]


def outdated(table: pd.DataFrame) -> list[str]:
    """The papers' methods date from 2020."""
    if table["date"].iloc[-1] <= LAST_SOUND_DAY:
        return []
    return [
        f"The data runs past {day(LAST_SOUND_DAY)}. The method ignores vaccination and reinfection, "
        "which for COVID-19 make later estimates unsound."
    ]


def _faults(table: pd.DataFrame, series: Series) -> Iterator[tuple[str, pd.Series]]:
    ever, current = table["ever_infected"], table["currently_infected"]
    if (above := (ever > 1) | (current > 1)).any():
        yield "The estimate exceeds the population", above
    else:
        yield "The estimate has nearly everyone infected, more than the counts can show,", ever > SATURATED
        highest = table[["ever_infected_high", "currently_infected_high"]].max(axis=1)
        yield "The upper bound exceeds the population", highest > 1
    yield "The share ever infected falls", ever.diff() < -ROUNDING
    yield "The interval goes below zero", table[["ever_infected_low", "currently_infected_low"]].min(axis=1) < 0

    person = 1 / series.population
    if (beyond := current > ever + person).any():
        yield "More people are currently infected than were ever infected", beyond
    else:
        low, high = (table[f"currently_infected{end}"] - table[f"ever_infected{end}"] for end in ("_low", "_high"))
        yield (
            "A bound of those currently infected lies above that of those ever infected",
            (low > person) | (high > person),
        )
    if "cases" in series.counts:
        # A case was infected before it was confirmed, and may be a reinfection: so all infections so far are compared.
        cases = series.counts["cases"].ffill().shift(SMOOTHING_DAYS).reindex(table["date"]).to_numpy() * person
        short = table["infections_per_person"] < 0.99 * cases - person
        short.iloc[-1] |= table["ascertainment"].iloc[-1] > 1.01
        yield "The estimate is below the confirmed cases", short


def _days(dates: pd.Series) -> str:
    return day(dates.iloc[0]) if len(dates) == 1 else f"{len(dates):,} days from {day(dates.iloc[0])}"


def _settings(values: Settings) -> str:
    def plain(value: object) -> object:
        return np.format_float_positional(value, trim="-") if isinstance(value, float) else value

    return "setting of " + listed(f"{name} to {plain(value)}" for name, value in values.items())
