"""Simulated epidemics with a known truth. Left alone, each one meets the assumptions of all four papers."""

from functools import cache

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from undercount.data.series import LASTING, SEROCONVERSION_DAYS, Assay, Series, Survey
from undercount.errors import InputError

Values = NDArray[np.float64]

# The simulated world. These are facts about it, kept apart from what the methods assume.
ASYMPTOMATIC = 0.93
DETECTABLE_DAYS = 15
DAYS_TO_DEATH = 18
FATALITY = 0.0066
ADMITTED = 0.0044  # share of infections
STAY = 12
INFECTIOUS_DAYS = 8
SURVEY_SIZE = 3000


def simulate(
    *,
    population: float = 2_000_000,
    days: int = 300,
    testing_growth: float = 1.0,
    fatality_fall: float = 0.0,
    antibody_half_life: float | None = None,
    missed_deaths: float = 0.0,
    noise: bool = True,
    seed: int = 0,
) -> Series:
    """A two-wave epidemic, as its health department would see it. `.truth` holds what really happened.

    Each of four arguments breaks one assumption:
    testing_growth      the chance that an infection is confirmed ends this many times what it began
    fatality_fall       the share by which the risks of death and of admission have fallen by the end
    antibody_half_life  days in which a survey's sensitivity halves, unknown to the analyst
    missed_deaths       the share of deaths that is never reported
    """
    limits = {
        "population": (population, 1000, 1e10),
        "days": (days, 60, 7305),
        "testing_growth": (testing_growth, 0.1, 10),
        "fatality_fall": (fatality_fall, 0, 0.99),
        "antibody_half_life": (1 if antibody_half_life is None else antibody_half_life, 1, 1e6),
        "missed_deaths": (missed_deaths, 0, 1),
    }
    for name, (value, low, high) in limits.items():
        if not low <= value <= high:
            raise InputError(f"{name} must lie between {low:g} and {high:g}, not {value!r}.")
    rng = np.random.default_rng(seed)

    def counted(expected: Values) -> Values:
        return rng.poisson(expected).astype(float) if noise else expected

    infections = population * _two_waves(days)
    ever = np.cumsum(infections) / population
    current = ever - _lagged(ever, DETECTABLE_DAYS)
    progress = np.linspace(0, 1, days)

    # Hamilton's world: everyone with symptoms is confirmed, and other tests are a random sample.
    tests = population * (0.0008 + 0.0012 * progress)
    symptomatic = (1 - ASYMPTOMATIC) * infections
    cases = (symptomatic + ASYMPTOMATIC * current * (tests - symptomatic)) * testing_growth**progress
    cases = counted(np.minimum(cases, infections))
    tests = np.maximum(counted(tests * testing_growth**progress), cases)

    severe = infections * (1 - fatality_fall * progress)
    deaths = counted((1 - missed_deaths) * FATALITY * _lagged(severe, DAYS_TO_DEATH))
    admissions = counted(ADMITTED * severe)
    occupancy = np.convolve(admissions, (STAY / (STAY + 1)) ** np.arange(1, days + 1))[:days]

    dates = pd.date_range("2020-03-01", periods=days, name="date")
    totals = {"cases": cases, "tests": tests, "deaths": deaths, "admissions": admissions}
    reported = pd.DataFrame(totals, dates).cumsum().assign(hospitalized=occupancy.round() if noise else occupancy)
    truth = pd.DataFrame({"ever_infected": ever, "currently_infected": current, "new_infections": infections}, dates)

    sensitivity = _waning(antibody_half_life, days).curve(days)
    readings = np.convolve(infections / population, sensitivity)
    surveys = []
    for day in (int(0.4 * days), int(0.85 * days)):
        reading = rng.binomial(SURVEY_SIZE, readings[day]) / SURVEY_SIZE if noise else float(readings[day])
        margin = 1.96 * (reading * (1 - reading) / SURVEY_SIZE) ** 0.5
        surveys.append(Survey(dates[day], dates[day], reading, reading - margin, reading + margin, source="simulated"))
    remarks = ("This region is simulated: its counts and surveys describe no real place.",)
    return Series(
        "DEMO", "Simulated region", population, reported, "simulated", tuple(surveys), None, remarks, {}, truth
    )


@cache
def demo() -> Series:
    """The built-in region. As in real places, testing grows and the fatality ratio falls."""
    return simulate(testing_growth=2.5, fatality_fall=0.3)


def _two_waves(days: int) -> Values:
    """Daily infections per head in an SIR epidemic that is checked, let go, and checked again."""
    turns = np.array([0, 25, 40, 110, 150, 215, 245, 300])
    reproduction = np.interp(np.arange(days) % 300, turns, [2.5, 2.5, 0.84, 0.9, 1.25, 1.4, 0.95, 0.95])
    reproduction[300:] = np.minimum(reproduction[300:], 1.4)
    susceptible, infectious, daily = 1.0, 3e-5, np.zeros(days)
    for day in range(days):
        daily[day] = reproduction[day] / INFECTIOUS_DAYS * infectious * susceptible
        susceptible -= daily[day]
        infectious += daily[day] - infectious / INFECTIOUS_DAYS
    return daily


def _lagged(values: Values, days: int) -> Values:
    return np.r_[np.zeros(days), values[:-days]]


def _waning(half_life: float | None, days: int) -> Assay:
    if half_life is None:
        return LASTING
    ages = np.arange(SEROCONVERSION_DAYS, days)
    return Assay("waning", (0, *ages.tolist()), (0.0, *(0.5 ** ((ages - ages[0]) / half_life)).tolist()), stepwise=True)
