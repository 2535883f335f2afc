"""What `combined` assumed about a place, and where nothing has checked it."""

from collections.abc import Iterator, Sequence
from types import SimpleNamespace

import pandas as pd

from undercount.data.series import Series, Survey
from undercount.methods.combined import uncertainty
from undercount.methods.combined.signals import Observed
from undercount.solvers import Values
from undercount.words import counted, day, percent

COVID_DAYS = pd.Timestamp("2019-12-01"), pd.Timestamp("2023-04-30")
OTHER_OUTBREAK = "For another outbreak, set combined.calendar=none."
NOTABLE = 2  # times more infections than the same counts would mean in a rich country
CONFLICT = 2  # a survey and the estimate differ by this factor, and by more than chance


def caveats(
    series: Series, seen: Observed, p: SimpleNamespace, recording: float, used: Sequence[Survey]
) -> Iterator[str]:
    s, fitted = seen.signals, not (p.multiplier or p.ifr or p.admitted)
    if series.kind == "own" and not series.country:
        yield (
            "No country was given, so the estimate assumes the ages of the US, and that cases and deaths are recorded "
            "as in a rich country. In a poorer one it can be far too low: give --country, or country= in Python."
        )
    if series.country and series.income is None:
        yield "The World Bank gives no income for this country, so it was taken for one of upper middle income."
    if fitted and s.poverty[0] > 0 and s.took_hold[0] < 0.5:
        yield (
            "Few deaths were recorded before Omicron. The estimate takes that to mean that the virus was kept in "
            "check. If deaths went unrecorded instead, the truth may lie above the whole interval."
        )
    elif fitted and recording > NOTABLE:
        yield (
            "Countries with this income record few of their cases and deaths. The size of the estimate rests mostly on "
            f"antibody surveys {'here and ' * bool(used)}in similar countries; the counts give its timing."
        )
    if p.calendar == "none":
        if fitted:
            yield "The calendar is off, but the risks are still those of COVID-19. Set ifr or multiplier to your own."
        return
    if seen.dates[-1] > COVID_DAYS[1] or series.reported.index[0] < COVID_DAYS[0]:
        yield (
            "The data runs outside 2020 to March 2023, the time for which the method was built. Earlier days are "
            f"treated as COVID-19's first weeks, and later ones as late 2022. {OTHER_OUTBREAK}"
        )
    if s.omicron[-1] > 0.5 and uncertainty.is_blind(series, used):
        yield (
            "No antibody survey of this place checks the estimate after Omicron arrived in December 2021, when testing "
            "and reporting fell away. From then on it rests on what held in US states, and is too low wherever waves "
            "went unrecorded. Its interval is wider for that."
        )


def notes(series: Series, seen: Observed, p: SimpleNamespace, far: float) -> Iterator[str]:
    if far == 0.5:
        yield "The method was fitted to whole US states. Here it is extrapolating, so its interval is wider."
    if series.kind == "simulated":
        yield "A simulated region has no country, so the ages of the US and a rich country's recording were assumed."
    if seen.signals.omicron[-1] > 0.5:
        if not series.has("vaccinated"):
            yield "The data has no vaccinations, so nobody was taken to be vaccinated."
        if series.kind == "own":
            yield f"From December 2021 the infections are taken to be Omicron's. {OTHER_OUTBREAK}"


def on_surveys(count: int, factor: float) -> str:
    verb, amount = "raise" if factor > 1 else "lower", f"{abs(factor - 1):.0%}"
    if amount == "0%":
        verb, amount = "change", "less than 1%"
    change = f"{verb}{'s' * (count == 1)} the unconfirmed infections by {amount}"
    return f"The {counted(count, 'antibody survey')} of this place {change}, against what its counts alone suggest."


def conflicts(surveys: Sequence[Survey], expected: Values) -> list[str]:
    """A caveat on the survey that the estimate misses by most, if it misses any by far."""
    missed = [
        (abs(one.reading - read), one, read)
        for one, read in zip(surveys, expected, strict=True)
        if read > CONFLICT * one.high + 0.005 or read < one.low / CONFLICT - 0.005
    ]
    if not missed:
        return []
    _, worst, read = max(missed, key=lambda miss: miss[0])
    return [
        f"The survey of {day(worst.date)} reads {percent(worst.reading)}, where the estimate implies {percent(read)}. "
        "It conflicts with the counts or with the other surveys, and the estimate follows it only in part."
    ]


def idle(seen: Observed, p: SimpleNamespace, far: float, surveyed: bool) -> dict[str, str]:
    """Each setting that can have no effect here, and why."""
    lead, found = seen.used[0], dict[str, str]()
    hospital = "admissions" in seen.used or "hospitalized" in seen.used
    severe = {"ifr": "deaths" in seen.used, "admitted": hospital and lead != "deaths"}
    # With a multiplier and no risk of the user's own, deaths and admissions act only through a floor.
    if lead == "cases" and p.multiplier is not None:
        by_floor = "ifr" if severe["ifr"] else "admitted"
        severe = {
            name: has and (name == by_floor if p.floor else bool(getattr(p, name))) for name, has in severe.items()
        }
    if lead != "cases":
        found |= dict.fromkeys(("multiplier", "case_delay", "floor"), "the region has no confirmed cases")
    elif "deaths" not in seen.used and not hospital:
        found["floor"] = "the region has no deaths or hospital data"
    if not severe["ifr"]:
        found |= dict.fromkeys(("ifr", "death_delay"), "no deaths went into this estimate")
    if not severe["admitted"]:
        found |= dict.fromkeys(("admitted", "admission_delay"), "no hospital data went into this estimate")
    if not (severe["admitted"] and "hospitalized" in seen.used):
        found["stay"] = "no count of patients in hospital went into this estimate"
    if far == 0:
        found["widening"] = "it applies only outside US states"
    if not surveyed:
        found["surveys"] = "the region has no antibody surveys"
    return found
