"""What a reader needs to make a report's estimate again: the method, its settings and its sources."""

from collections.abc import Mapping

from undercount import __version__, methods
from undercount.data import sources
from undercount.data.series import Series
from undercount.methods.combined import uncertainty
from undercount.methods.combined.signals import LEADS
from undercount.methods.result import Estimate
from undercount.methods.variants import OMICRON_HALFWAY

_SEVERE = {"deaths": "deaths", "admissions": "hospital admissions", "hospitalized": "patients in hospital"}


def combined(result: Estimate) -> list[str]:
    """The steps that the combined method took in this region, with these settings."""
    series, p = result.series, result.parameters
    covid = p["calendar"] != "none"
    omicron = covid and result.latest["date"] > OMICRON_HALFWAY
    lead, *rest = (signal for signal in LEADS if series.has(signal))
    severe = " and ".join([_SEVERE[signal] for signal in rest][:2])  # admissions, where known, stand for patients
    changing = "the region's ages" + ", vaccination and the date" * covid + ", since Omicron was milder" * omicron
    steps = [f"It moves the {_SEVERE.get(lead, 'confirmed cases')} back to the days on which people fell ill."]
    if lead != "cases":
        risk = "that you set" if p["ifr" if lead == "deaths" else "admitted"] else f"which depends on {changing}"
        steps.append(f"It divides them by the chance that an infection ends that way, {risk}.")
    elif p["multiplier"] is not None:
        steps.append(f"It takes each case to stand for {p['multiplier']:g} infections, as you set.")
    else:
        causes = ["the region is young", *["many tests are positive"] * series.has("tests")]
        at_home = ", and once people tested at home" * omicron
        dated = f" It adds more in early 2020, when tests were scarce{at_home}." * covid
        steps.append(f"To each case it adds infections that went unconfirmed: more if {' or '.join(causes)}.{dated}")
    stated = (p["ifr"] and "deaths" in rest) or (p["admitted"] and set(rest) - {"deaths"})
    if lead == "cases" and stated and not p["floor"]:
        steps.append("It moves the level to what the deaths or admissions imply, at the risk that you set.")
    elif lead == "cases" and severe and p["multiplier"] is None:
        steps.append(f"It moves the level part of the way to what the {severe} imply, allowing for {changing}.")
    if series.country not in ("", "US") and not (p["multiplier"] or p["ifr"] or p["admitted"]):
        steps.append("Unless the country is rich or kept the virus out, it allows for counts that were never recorded.")
    if result.diagnostics["floor_applies"]:
        steps.append(f"It raises the total to {p['floor']:.0%} of what deaths, or else admissions, imply.")
    if result.diagnostics["survey_factor"] != 1:
        steps.append("It moves the curve towards the region's own antibody surveys, most of all near their dates.")
    blind = omicron and uncertainty.is_blind(series, series.surveys if p["surveys"] == "use" else ())
    return [
        *steps,
        "It counts each person once in the share ever infected. An earlier infection protects only in part, and "
        "reinfections count among the new infections.",
        "Its interval is as wide as its errors were in surveyed places like this one, when they were left out of the "
        "fit. A region's own surveys narrow it."
        + " From Omicron on, nothing checks it here, so it is wider still."
        * blind,
    ]


def assumptions(estimates: Mapping[str, Estimate]) -> list[str]:
    lines = []
    for name, result in estimates.items():
        values = [f"{key}={value:g}" if isinstance(value, float) else f"{key}={value}"
                  for key, value in result.parameters.items() if value is not None]  # fmt: skip
        lines.append(
            f"The {name} method assumes that {methods.module(name).ASSUMPTION}. Settings: {', '.join(values)}."
        )
    return lines


def provenance(series: Series) -> list[str]:
    first, last = series.reported.index[[0, -1]]
    lines = [f"undercount {__version__}; region {series.region}; population {series.population:,.0f}; "
             f"data from {first:%Y-%m-%d} to {last:%Y-%m-%d}."]  # fmt: skip
    for name, checksum in series.sources.items():
        pin = sources.pins().get(name, {})
        credit = f"{pin['publisher']}; {pin['licence']}" if pin.get("sha256") == checksum else "your file"
        lines.append(f"{name} ({credit}). SHA-256 {checksum}")
    return lines
