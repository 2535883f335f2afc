"""The SIRX model, and Halem's calibration of it to cases and one antibody survey.

Compartments are shares of the population. X holds confirmed cases, who infect nobody.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import OptimizeResult, least_squares

from undercount.solvers import Values, antibody
from undercount.solvers.windows import daily


class Path(NamedTuple):
    susceptible: Values
    infectious: Values
    confirmed: Values


class Ramp(NamedTuple):
    """Halem's five unknowns."""

    cases: float  # X0, in people
    new_cases: float  # dX0, in people a day
    transmission: float  # b0
    confirmation: float  # k
    change: float  # F


class Setting(NamedTuple):
    """What a calibration takes as given."""

    population: float
    recovery: float  # g
    ramp_days: float
    survey_day: int
    reading: float
    sensitivity: Values
    specificity: float
    weight: float = 1e5  # so heavy that the survey acts as a constraint


class Calibration(NamedTuple):
    ramp: Ramp
    covariance: Values  # of the logarithms of the five
    residual_error: float
    degrees_of_freedom: int
    converged: bool


def integrate(transmission: Values, confirmation: Values, recovery: float, start: Path) -> Path:
    """Daily values of S, I and X, by Runge-Kutta in log I. Rates are given daily, and are linear between days.

    With a second axis on the rates and one value for each in `start`, many epidemics run side by side.
    """
    single = transmission.ndim == 1
    exp: Any = math.exp if single else np.exp  # plain floats are many times faster than arrays of one
    b, k = (rates.tolist() if single else list(rates) for rates in (transmission, confirmation))
    s, u, x = (value.tolist() if single else value for value in (start[0], np.log(start[1]), start[2]))
    rows = [(s, u, x)]
    for b0, b1, k0, k1 in zip(b, b[1:], k, k[1:], strict=False):
        b_half, k_half = (b0 + b1) / 2, (k0 + k1) / 2
        leaving = recovery + k_half
        i1, f1 = exp(u), b0 * s
        i2, f2 = exp(u + (f1 - recovery - k0) / 2), b_half * (s - f1 * i1 / 2)
        i3, f3 = exp(u + (f2 - leaving) / 2), b_half * (s - f2 * i2 / 2)
        i4, f4 = exp(u + f3 - leaving), b1 * (s - f3 * i3)
        s = s - (f1 * i1 + 2 * (f2 * i2 + f3 * i3) + f4 * i4) / 6
        u = u + (f1 + 2 * (f2 + f3) + f4) / 6 - leaving
        x = x + (k0 * i1 + 2 * k_half * (i2 + i3) + k1 * i4) / 6
        rows.append((s, u, x))
    table = np.array(rows)
    return Path(table[:, 0], np.exp(table[:, 1]), table[:, 2])


def opening(cases: Any, new_cases: Any, confirmation: Any, recovery: float) -> Path:
    """The first day's compartments: as if the same share of infections had always been confirmed."""
    infectious, recovered = np.asarray(new_cases / confirmation), cases * recovery / confirmation
    return Path(np.asarray(1 - infectious - recovered - cases), infectious, np.asarray(cases))


def run(ramp: Ramp, setting: Setting, days: int) -> Path:
    progress = np.minimum(np.arange(days) / setting.ramp_days, 1)
    transmission = ramp.transmission * (1 - progress + ramp.change * progress)
    shares = ramp.cases / setting.population, ramp.new_cases / setting.population
    start = opening(*shares, ramp.confirmation, setting.recovery)
    return integrate(transmission, np.full(days, ramp.confirmation), setting.recovery, start)


def survey_reading(path: Path, day: int, sensitivity: Values, specificity: float) -> float:
    """Equation 13, for a survey that samples nobody with a confirmed case."""
    unconfirmed = 1 - path.susceptible[: day + 1] - path.confirmed[: day + 1]
    return float(antibody.reading(daily(unconfirmed) / (1 - path.confirmed[day]), sensitivity, specificity))


def residuals(path: Path, ramp: Ramp, setting: Setting, cases: Values, new_cases: Values) -> Values:
    """Log errors of cumulative cases, of daily cases where there were any, and of the survey."""
    confirmed = path.confirmed * setting.population
    modelled = np.concatenate([confirmed, [ramp.new_cases], np.diff(confirmed)])
    observed = np.concatenate([cases, new_cases])
    reading = survey_reading(path, setting.survey_day, setting.sensitivity, setting.specificity)
    ratios = np.append(modelled[observed > 0] / observed[observed > 0], reading / setting.reading)
    errors = np.log(np.maximum(ratios, 1e-30))
    errors[-1] *= math.sqrt(setting.weight)
    return errors


def calibrate(cases: Values, new_cases: Values, setting: Setting, start: Ramp, preset: bool = False) -> Calibration:
    """Least squares over the five unknowns. With `preset`, k stays as it starts."""
    logs, free = np.log(start), np.array([True, True, True, not preset, True])
    count = np.count_nonzero(cases > 0) + np.count_nonzero(new_cases > 0) + 1

    def errors(values: Values) -> Values:
        logs[free] = values
        try:
            ramp = Ramp(*map(math.exp, logs))
            found = residuals(run(ramp, setting, len(cases)), ramp, setting, cases, new_cases)
        except (OverflowError, ZeroDivisionError):
            return np.full(count, 1e6)  # a wild trial step, which the optimiser then shortens
        return found if np.isfinite(found).all() else np.full(count, 1e6)

    with np.errstate(all="ignore"):
        fit = least_squares(errors, logs[free], method="lm", x_scale=1.0)
    logs[free] = fit.x
    freedom = int(count - free.sum())
    variance, spread = 2 * fit.cost / freedom, np.zeros((5, 5))
    spread[np.ix_(free, free)] = variance * covariance(fit)
    return Calibration(Ramp(*np.exp(logs).tolist()), spread, math.sqrt(variance), freedom, bool(fit.success))


def covariance(fit: OptimizeResult) -> Values:
    return np.linalg.pinv(fit.jac.T @ fit.jac, hermitian=True)


def log_linear(new_cases: Values, days: Values) -> tuple[float, float]:
    """Equation 8: the slope and intercept of log daily cases against time."""
    slope, intercept = np.polyfit(days[new_cases > 0], np.log(new_cases[new_cases > 0]), 1)
    return float(slope), float(intercept)


def exponential(cases: Values, growth: float) -> tuple[float, float, float]:
    """Equation 9: the rate, offset and amplitude of cases = offset + amplitude exp(rate t), fitted in logs."""
    days = np.arange(len(cases))

    def errors(values: Values) -> Values:
        rate, log_opening, log_slope = values
        return np.log(np.exp(log_opening) + np.exp(log_slope) * np.expm1(rate * days) / rate) - np.log(cases)

    start = [growth or 1e-3, np.log(cases[0]), np.log(max(cases[-1] - cases[0], 1) / len(cases))]
    with np.errstate(all="ignore"):
        rate, log_opening, log_slope = least_squares(errors, start).x.tolist()
    amplitude = math.exp(log_slope) / rate
    return rate, math.exp(log_opening) - amplitude, amplitude


def staged_start(cases: Values, new_cases: Values, setting: Setting, confirmed_share: float) -> Calibration:
    """The stages before k is set free: equations 8 and 9, then the model with the confirmed share preset."""
    rate, offset, amplitude = exponential(cases, log_linear(new_cases, np.arange(len(cases), dtype=float))[0])
    confirmation = setting.recovery * confirmed_share / (1 - confirmed_share)
    transmission = max(rate + setting.recovery + confirmation, setting.recovery / 2)
    # An opening pace that would infect more people than there are is no place to start.
    pace = min(amplitude * rate, confirmation * setting.population / 100)
    start = Ramp(offset + amplitude, pace, transmission, confirmation, 1.0)
    return calibrate(cases, new_cases, setting, start, preset=True)
