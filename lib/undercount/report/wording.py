"""A report's sentences and small tables, computed from its estimates."""

from collections.abc import Mapping

import pandas as pd

from undercount import __version__, methods
from undercount.data import sources
from undercount.data.series import Series
from undercount.methods.result import FAILS, Estimate
from undercount.report.score_tables import scores, short_scores  # noqa: F401
from undercount.scoring import scoreboard
from undercount.words import interval, listed, people, percent

Sentence = tuple[str, str]  # the text, and the lead in bold before it
FEW_CASES = 100
FAR_TOO_HIGH = 10  # points of bias
BASED_ON = {
    "combined": "whichever counts and surveys the region has",
    "testing": "cases and tests",
    "deaths": "cases and deaths",
    "admissions": "hospital data",
    "serosurvey": "cases and antibody surveys",
}


def day(date: pd.Timestamp) -> str:
    return f"{date.day} {date:%B %Y}"


def answer(result: Estimate) -> list[Sentence]:
    series, last = result.series, result.latest
    when = day(last["date"])

    def headcount(column: str) -> tuple[str, str]:
        central, low, high = (people(last[column + end] * series.population) for end in ("", "_low", "_high"))
        share = percent(last[column])
        shares = f"{percent(last[f'{column}_low'])} to {percent(last[f'{column}_high'])}"
        return central, f"That is {share} of the population (95% interval: {low} to {high} people, or {shares})."

    (ever, about_ever), (now, about_now) = headcount("ever_infected"), headcount("currently_infected")
    found = [(about_ever, f"By {when}, about {ever} people had ever been infected.")]
    if last["currently_infected"] * series.population < 1:
        found.append(
            (
                "A few infections can go unseen, so this is not a zero.",
                f"On {when}, hardly anyone had a current infection.",
            )
        )
    else:
        found.append((about_now, f"On {when}, about {now} had a current infection."))
    if last["ascertainment"] > 0:
        confirmed = last["ascertainment"] * last["ever_infected"]
        central, low, high = (last[f"ever_infected{end}"] / confirmed for end in ("", "_low", "_high"))
        cases = f"{confirmed * series.population:,.0f}"
        about = f"By {when}, {cases} had been confirmed (95% interval: {low:.1f} to {high:.1f} infections for each)."
        found.append((about, f"There were about {central:.1f} infections for each confirmed case."))
        if confirmed * series.population < FEW_CASES:
            found.append(("With so few cases, chance matters more than the intervals show.", "Take care."))
    else:
        found.append(("With no confirmed cases in the data, infections for each case cannot be given.", ""))
    found += [(note, "Take care.") for note in result.notes if FAILS in note or "vaccination" in note]
    return found


def basis(result: Estimate) -> str:
    text = (
        f"These figures are from the {result.method} method, which uses {BASED_ON.get(result.method, 'its signals')}."
    )
    if days := result.parameters.get("infected_days"):
        text += f" It counts a person as infected for {days} days."
    if result.diagnostics.get("extrapolating"):
        text += " It was fitted to whole US states, so here it is extrapolating, and its intervals are wider."
    if result.series.kind == "country" and result.series.region != "US":
        text += " Where most cases and deaths go unrecorded, the truth can lie above the whole interval."
    return text


def agreement(estimates: Mapping[str, Estimate]) -> str:
    shares = {name: result.latest["ever_infected"] for name, result in estimates.items()}
    least, most = min(shares, key=shares.__getitem__), max(shares, key=shares.__getitem__)
    if len(shares) == 1:
        return f"Only the {least} method ran. It puts the share ever infected at {percent(shares[least])}."
    text = f"The share ever infected runs from {percent(shares[least])} by the {least} method "
    text += f"to {percent(shares[most])} by the {most} method."
    if shares[most] > 1:
        text += " More than 100% is impossible, and shows that a method's assumptions fail here."
    bias = scoreboard.committed()["bias"]
    if high := [name for name in shares if bias.get(name, 0) > FAR_TOO_HIGH]:
        text += f" Give little weight to {listed(high)}, which ran far above the surveys of US states."
    return text


def latest(estimates: Mapping[str, Estimate]) -> pd.DataFrame:
    rows = [
        (name, interval(result.latest, "ever_infected"), interval(result.latest, "currently_infected"),
         day(result.latest["date"]))
        for name, result in estimates.items()
    ]  # fmt: skip
    return pd.DataFrame(rows, columns=["Method", "Ever infected (95%)", "Currently infected (95%)", "On"])


def evidence(estimates: Mapping[str, Estimate]) -> str:
    uses = "; ".join(f"{name} uses {BASED_ON.get(name, 'its own signals')}" for name in estimates)
    return f"Most infections are never confirmed, so they must be inferred. Of the methods here, {uses}."


def peak(result: Estimate) -> str:
    weekly = result.table.set_index("date")["new_infections"].rolling(7, center=True, min_periods=1).mean()
    most, last = (f"about {people(rate)}" if rate >= 1 else "under one" for rate in (weekly.max(), weekly.iloc[-1]))
    return f"Infections peaked at {most} a day around {day(weekly.idxmax())}, and were {last} a day at the end."


def confirmed(result: Estimate) -> str:
    last = result.latest
    if not last["ascertainment"] > 0:
        return "The data has no confirmed cases for the last day, so this share cannot be given."
    return f"By {day(last['date'])}, about {percent(last['ascertainment'])} of all infections had been confirmed."


def still_susceptible(result: Estimate) -> str:
    last = result.latest
    central, low, high = (percent(max(1 - last[f"ever_infected{end}"], 0)) for end in ("", "_high", "_low"))
    return f"On {day(last['date'])}, about {central} had never been infected (95% interval: {low} to {high})."


def trust(result: Estimate) -> str:
    board = scoreboard.committed()
    if result.method not in board.index:
        return f"The {result.method} method is not on the scoreboard."
    row = board.loc[result.method]
    seen = "It was fitted to those very surveys, so that flatters it." if row["in_sample"] else (
        "It had not seen the surveys of the state that it was predicting.")  # fmt: skip
    text = (
        f"Against {row['rows']} antibody surveys of US states, the {result.method} method missed by {row['mae']:.1f} "
        f"percentage points on average, and its intervals held {row['coverage']:.0%} of the readings. {seen}"
    )
    return text if result.series.kind == "state" else f"{text} It has not been scored on regions like this one."


def cautions(estimates: Mapping[str, Estimate]) -> list[str]:
    return [f"{name}: {n}" for name, result in estimates.items() for n in result.notes if n not in result.series.notes]


def assumptions(estimates: Mapping[str, Estimate]) -> list[str]:
    lines = []
    for name, result in estimates.items():
        values = [f"{key}={value:g}" if isinstance(value, float) else f"{key}={value}"
                  for key, value in result.parameters.items() if value is not None]  # fmt: skip
        lines.append(f"{name} assumes that {methods.module(name).ASSUMPTION}. Settings: {', '.join(values)}.")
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
