"""The first release's sentences and small tables, computed from today's estimates."""

from collections.abc import Mapping

import pandas as pd

from undercount.methods.result import Estimate
from undercount.report import track_record
from undercount.report.answer import Sentence
from undercount.report.rivals import PAPERS
from undercount.scoring import scoreboard
from undercount.words import day, interval, listed, people, percent

FAR_TOO_HIGH = 10  # points of bias
BASED_ON = {"combined": "whichever counts and surveys the region has"} | {
    method: paper.reads for method, paper in PAPERS.items()
}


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
        cases = last["ascertainment"] * last["infections_per_person"] * series.population
        lead = f"There were about {1 / last['ascertainment']:.1f} infections for each confirmed case."
        found.append((f"By {when}, {cases:,.0f} had been confirmed.", lead))
    else:
        found.append(("With no confirmed cases in the data, infections for each case cannot be given.", ""))
    return found + [(caveat, "Take care.") for caveat in result.caveats]


def basis(result: Estimate) -> str:
    text = f"These figures are from the {result.method} method, which uses {BASED_ON[result.method]}."
    days = result.parameters.get("infected_days")
    return f"{text} It counts a person as infected for about {days} days." if days else text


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
    uses = "; ".join(f"{name} uses {BASED_ON[name]}" for name in estimates)
    return f"Most infections are never confirmed, so they must be inferred. Of the methods here, {uses}."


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
    series = result.series
    test = scoreboard.nearest_test(series)
    return " ".join(track_record.sentences(test, series.kind, result.latest["date"], result.method))


def cautions(estimates: Mapping[str, Estimate]) -> list[str]:
    return [f"{name}: {n}" for name, result in estimates.items() for n in result.notes if n not in result.series.notes]
