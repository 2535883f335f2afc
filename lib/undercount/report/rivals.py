"""The four papers' methods in a report: whose they are, and how each fares in this region."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from undercount.data.series import LAST_SOUND_DAY
from undercount.methods import METHODS
from undercount.methods.result import Estimate
from undercount.report import score_tables, track_record
from undercount.scoring import scoreboard
from undercount.words import counted, day, interval

FEWEST_SOUND_DAYS = 28  # that are worth a comparison of their own
ALIKE = 1.25  # two estimates within this factor agree


class Paper(NamedTuple):
    """A method's source, as CITATION.cff gives it."""

    authors: str
    reads: str
    citation: str
    doi: str


PAPERS = {
    "testing": Paper(
        "Hamilton",
        "confirmed cases and the number of tests",
        'Hamilton DH (2020). Estimating cumulative COVID-19 infections by a novel "pandemic rate equation". medRxiv.',
        "10.1101/2020.08.17.20176602",
    ),
    "deaths": Paper(
        "Noh and Danuser",
        "confirmed cases and deaths",
        "Noh J, Danuser G (2021). Estimation of the fraction of COVID-19 infected people in U.S. states and countries "
        "worldwide. PLoS ONE 16(2): e0246772.",
        "10.1371/journal.pone.0246772",
    ),
    "admissions": Paper(
        "Gonzalez",
        "hospital admissions",
        "Gonzalez JE (2020). Estimating prevalence and time course of SARS-CoV-2 based on new hospital admissions and "
        "PCR tests: relevance to vaccination program tactical planning. medRxiv (DOI not verified).",
        "10.1101/2020.08.15.20175653",
    ),
    "serosurvey": Paper(
        "Halem",
        "confirmed cases and antibody surveys",
        "Halem M (2020). Calibrating an epidemic compartment model to seroprevalence survey data. medRxiv.",
        "10.1101/2020.05.27.20110478",
    ),
}


def name(method: str) -> str:
    return PAPERS[method].authors if method in PAPERS else "Combined"


def last_fair_day(lead: Estimate, covid: bool) -> pd.Timestamp:
    """The day up to which the methods are compared: the papers know nothing of vaccines or reinfection."""
    dates = lead.table["date"]
    if covid and (dates <= LAST_SOUND_DAY).sum() >= FEWEST_SOUND_DAYS:
        return min(LAST_SOUND_DAY, dates.iloc[-1])
    return dates.iloc[-1]


def until(result: Estimate, end: pd.Timestamp) -> pd.DataFrame:
    return result.table[result.table["date"] <= end]


def comparison(estimates: Mapping[str, Estimate], end: pd.Timestamp) -> pd.DataFrame:
    """Each method's share ever infected on that day, or on its own last day if that is earlier."""
    tables = {method: until(result, end) for method, result in estimates.items()}
    rows = [
        (name(method), interval(table.iloc[-1], "ever_infected"), day(table["date"].iloc[-1]))
        for method, table in tables.items()
        if len(table)
    ]
    return pd.DataFrame(rows, columns=["Method", "Ever infected (95% interval)", "By"])


def scores(test: str) -> pd.DataFrame:
    """How our methods did in a test, under the names that a report gives them, and how the bare counts did."""
    names = {method: name(method) for method in METHODS} | {"reported cases": "Confirmed cases alone"}
    board, table = scoreboard.committed(test), score_tables.short_scores(test)
    labels = [names.get(entrant, "") + " (in-sample)" * seen for entrant, seen in board["in_sample"].items()]
    table = table.assign(**{score_tables.ENTRANT: labels}).rename(columns={score_tables.ENTRANT: "Method"})
    return table[board.index.isin(names)]


def remarks(result: Estimate, lead: Estimate, end: pd.Timestamp, covid: bool) -> str:
    """What a paper's method reads, how it compares here with the lead and the surveys, and its record elsewhere."""
    series, table = result.series, until(result, end)
    found = [f"This is the \u201c{result.method}\u201d method, which works from {PAPERS[result.method].reads}."]
    if table.empty:
        found.append(f"Its estimate begins only on {day(result.table['date'].iloc[0])}, too late to compare.")
    else:
        found += [_against_lead(table.iloc[-1], lead), _against_surveys(result, table)]
    test = scoreboard.nearest_test(series) or scoreboard.WORLD
    if covid and (row := track_record.score(test, result.method)) is not None:
        found.append(f"In {row['regions']} {track_record.PLACES[test]} it {track_record.missed(row)}.")
    elif covid and (row := track_record.score(scoreboard.LABORATORY, result.method)) is not None:
        found.append(f"It has been scored only in US states, where it {track_record.missed(row)}.")
    return " ".join(filter(None, found))


def _against_lead(row: pd.Series, lead: Estimate) -> str:
    ours = lead.table.set_index("date")["ever_infected"].get(row["date"], 0)
    if row["ever_infected"] > 1:
        return "Here it has more people infected than there are, so disregard it."
    if row["method"] == lead.method or not (ours > 0 and row["ever_infected"] > 0):
        return ""
    times, ours_named = row["ever_infected"] / ours, f"the {lead.method} method's for the same day"
    if 1 / ALIKE <= times <= ALIKE:
        return f"Here its figure is close to {ours_named}."
    if times > 1:
        return f"Here its figure is {times:,.{int(times < 10)}f} times {ours_named}."
    return f"Here its figure is {f'{times:.0%}' if times >= 0.01 else 'under 1%'} of {ours_named}."


def _against_surveys(result: Estimate, table: pd.DataFrame) -> str:
    dates, new = pd.DatetimeIndex(table["date"]), np.diff(table["ever_infected"], prepend=0)
    surveys = [survey for survey in result.series.surveys if dates[0] <= survey.date <= dates[-1]]
    if not surveys:
        return ""
    misses = [100 * (new @ one.weights(dates) + 1 - one.assay.specificity - one.reading) for one in surveys]
    fitted = ", to which it was fitted," * (result.method == "serosurvey")
    size = f"{np.mean(np.abs(misses)):.1f} percentage points{' on average' * (len(surveys) > 1)}"
    return f"It misses this place's {counted(len(surveys), 'survey')} of that time{fitted} by {size}."
