"""Numbers as a reader wants them: no more digits than they deserve."""

import math
from collections.abc import Iterable, Mapping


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


def interval(row: Mapping[str, float], column: str) -> str:
    return f"{percent(row[column])} ({percent(row[f'{column}_low'])} to {percent(row[f'{column}_high'])})"


def listed(items: Iterable[str], joint: str = "and") -> str:
    *most, last = items
    return f"{', '.join(most)} {joint} {last}" if most else last
