"""A method's assumptions: their defaults, their limits, and checking what a user sets."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Real
from types import SimpleNamespace
from typing import Any

from undercount.errors import InputError, suggest


@dataclass(frozen=True)
class Parameter:
    default: Any  # None where the method works it out from the others
    meaning: str
    low: float = 0
    high: float = math.inf
    whole: bool = False
    choices: tuple[str, ...] = ()

    @property
    def allowed(self) -> str:
        if self.choices:
            return " or ".join(self.choices)
        return f"{'a whole number, ' if self.whole else ''}{self.low:.10g} to {self.high:.10g}"

    def parse(self, value: object) -> Any:
        """The value in its proper type. Text is accepted, since it may come from a command line."""
        if value is None and self.default is None:
            return None
        if self.choices:
            if value not in self.choices:
                raise ValueError
            return value
        if isinstance(value, bool) or not isinstance(value, str | Real):
            raise ValueError
        number = float(value)
        if not self.low <= number <= self.high or (self.whole and not number.is_integer()):
            raise ValueError
        return int(number) if self.whole else number


DRAWS = Parameter(1000, "Monte Carlo draws for the interval", 20, 100_000, whole=True)
SEED = Parameter(0, "seed of the draws, combined with the region's code", 0, 2**32 - 1, whole=True)
SHARED = {  # every method has these
    "generation_days": Parameter(
        None, "mean days from one infection to the next, for rt; by default 5, falling to 3 with Omicron", 1, 60
    ),
}


def settle(method: str, known: Mapping[str, Parameter], given: Mapping[str, object]) -> SimpleNamespace:
    """Every parameter's value: the one given, if it is valid, or else the default."""
    values = {name: parameter.default for name, parameter in known.items()}
    for name, value in given.items():
        if name not in known:
            raise refusal(method, known, f"{method} has no parameter {name!r}.{suggest(str(name), known)}")
        try:
            values[name] = known[name].parse(value)
        except (ValueError, OverflowError):
            raise refusal(method, known, f"{method}.{name} cannot be {value!r}.") from None
    return SimpleNamespace(**values)


def changed(known: Mapping[str, Parameter], given: Mapping[str, object]) -> dict[str, Any]:
    """Those of the valid values given that are not the default."""
    values = {name: known[name].parse(value) for name, value in given.items()}
    return {name: value for name, value in values.items() if value != known[name].default}


def described(method: str, known: Mapping[str, Parameter]) -> list[str]:
    return [
        f"{method}.{name}: {p.meaning} ({p.allowed}{'' if p.default is None else f'; default {p.default}'})"
        for name, p in known.items()
    ]


def refusal(method: str, known: Mapping[str, Parameter], problem: str) -> InputError:
    return InputError("\n  ".join([f"{problem} The valid parameters are:", *described(method, known)]))
