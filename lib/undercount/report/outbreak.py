"""Which disease a page is about."""

from undercount.methods import Assumptions


def is_covid(assumptions: Assumptions) -> bool:
    """Turning off the combined method's calendar says that the outbreak is another."""
    return assumptions.get("combined", {}).get("calendar") != "none"


def title(place: str, covid: bool) -> str:
    return f"{place}: how many were really infected{' with COVID-19' * covid}?"
