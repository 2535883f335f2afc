"""Numbers as a reader wants them: no more digits than they deserve."""

import datetime as dt
import math
from collections.abc import Callable, Iterable, Mapping


def percent(share: float) -> str:
    if math.isnan(share):
        return "unknown"
    if 0 < share < 1e-4:
        return "<0.01%"
    return f"{100 * share:.{2 if 0 < abs(share) < 0.01 else 1}f}%"


def people(count: float) -> str:
    """Rounded to three figures."""
    if math.isnan(count):
        return "unknown"
    if abs(count) >= 999_500:
        return f"{float(f'{count / 1e6:.3g}'):,g} million"
    return f"{float(f'{count:.3g}'):,.0f}"


def ratio(value: float) -> str:
    return "unknown" if math.isnan(value) else f"{value:.2f}"


def interval(row: Mapping[str, float], column: str, form: Callable[[float], str] = percent) -> str:
    """A column of the estimate table with its bounds, if it has any."""
    central, low, high = (row[column + end] for end in ("", "_low", "_high"))
    return form(central) if math.isnan(low) else f"{form(central)} ({form(low)} to {form(high)})"


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def day(date: dt.date) -> str:
    return f"{date.day} {date:%B %Y}"


def listed(items: Iterable[str], joint: str = "and") -> str:
    *most, last = items
    return f"{', '.join(most)} {joint} {last}" if most else last
