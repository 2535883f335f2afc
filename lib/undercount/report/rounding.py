"""Figures for a director, which look no more exact than the estimates are."""

from undercount.words import people


def share(value: float) -> str:
    """A share as roughly as an estimate deserves: in whole points, or below one point to one figure."""
    if value > 1:
        return "over 100%"
    if value >= 0.995:
        return "almost 100%"
    if value >= 0.0095:
        return f"{value:.0%}"
    return f"{100 * value:.1g}%" if value >= 0.0001 else "under 0.01%"


def rough(count: float) -> str:
    """A number of people, to two figures."""
    rounded = float(f"{count:.2g}")
    return f"{rounded / 1e9:g} billion" if rounded >= 1e9 else people(rounded)
