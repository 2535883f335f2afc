"""The sections of a regional report, which its notebook shows one by one.

Saved reports call these by name, so the names and arguments of `Report` stay as they are.
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd
from markupsafe import Markup

from undercount.data import serology
from undercount.data.series import LAST_SOUND_DAY, Series
from undercount.errors import TooLittleData
from undercount.methods import METHODS, Assumptions
from undercount.methods.result import Estimate
from undercount.reading import understanding
from undercount.report import answer, charts, classroom, outbreak, pages, recipe, rivals, track_record
from undercount.scoring import scoreboard
from undercount.words import day, interval, percent

SURVEY_KINDS = {
    serology.LABORATORY: "blood left over from laboratory tests",
    serology.DIALYSIS: "dialysis patients",
    serology.DONORS: "blood donors",
    serology.SPRING: "early survey",
    serology.NATIONAL: "national survey",
    "own": "from your file",
}


@dataclass(frozen=True)
class Report:
    """A region's estimates, ready to show. A section that has nothing to say shows nothing."""

    series: Series
    estimates: Mapping[str, Estimate]
    left_out: Mapping[str, str]
    assumptions: Assumptions

    def __post_init__(self) -> None:
        if not self.estimates:
            raise TooLittleData(" ".join(self.left_out.values()))

    @property
    def lead(self) -> Estimate:
        """The estimate that gives the answer: the same one as in the terminal and on the index."""
        return self.estimates[min(self.estimates, key=list(METHODS).index)]

    @property
    def covid(self) -> bool:
        return outbreak.is_covid(self.assumptions)

    def first_screen(self) -> None:
        """The answer, the trend, the caveats, how far to trust it, and one chart."""
        lead, series = self.lead, self.series
        classroom.title(outbreak.title(series.name, self.covid))
        _show(
            "answer", simulated=series.kind == "simulated", ever=answer.ever_infected(lead, self.covid),
            infections=answer.all_infections(lead), trend=answer.trend(lead), caveats=lead.caveats,
            trust=answer.trust(lead, self.covid),
        )  # fmt: skip
        ending = f"It ends at {interval(lead.latest, 'ever_infected')}."
        classroom.show(charts.ever_infected(lead), "ever", f"The share of people ever infected, over time. {ending}")
        _show("caption", method=lead.method, paper=rivals.PAPERS.get(lead.method), surveys=bool(series.surveys))

    def file_as_read(self) -> None:
        """What the reader understood of a user's own file."""
        _show("file", understood=self._understood())

    def course(self) -> None:
        """New infections and the reproduction number, and the figures of the last day."""
        lead = self.lead
        has_rt = bool(lead.table["rt"].notna().any())
        _show("course", peak=answer.peak(lead), has_rt=has_rt)
        alt = f"New infections a day{' and the reproduction number' * has_rt}, over time. {answer.peak(lead)}"
        classroom.show(charts.course(lead), "course", alt)
        checked = track_record.of_current_share(lead.method) if self.covid else ""
        _show("last_day", table=answer.last_day(lead), days=lead.parameters.get("infected_days"), checked=checked)

    def surveys(self) -> None:
        """The region's antibody surveys."""
        rows = [
            (day(one.date), f"{percent(one.reading)} ({percent(one.low)} to {percent(one.high)})",
             SURVEY_KINDS.get(one.source, one.source))
            for one in self.series.surveys
        ]  # fmt: skip
        _show("surveys", table=pd.DataFrame(rows, columns=["Middle of collection", "Positive (95% interval)", "Kind"]))

    def other_methods(self) -> None:
        """The papers' methods beside the lead, over the days on which they are sound."""
        lead = self.lead
        end = rivals.last_fair_day(lead, self.covid)
        if len(self.estimates) > 1:
            cut, unsound = end < lead.latest["date"], self.covid and end > LAST_SOUND_DAY
            _show("methods", end=day(end), cut=cut, unsound=unsound, table=rivals.comparison(self.estimates, end))
            tables = {rivals.name(name): rivals.until(result, end) for name, result in self.estimates.items()}
            chart = charts.compared(self.series, tables, rivals.name(lead.method))
            classroom.show(chart, "methods", f"Each method's share ever infected to {day(end)}, as in the table above.")
        others = [
            (rivals.PAPERS[name], rivals.remarks(result, lead, end, self.covid), self._own_notes(result))
            for name, result in self.estimates.items()
            if result is not lead
        ]
        left_out = [(rivals.name(name), reason) for name, reason in self.left_out.items()]
        _show("papers", others=others, left_out=left_out)

    def scores(self) -> None:
        """The scoreboard's test of the places most like this one."""
        if self.covid:
            test = scoreboard.nearest_test(self.series) or scoreboard.WORLD
            _show("scores", places=track_record.PLACES[test], table=rivals.scores(test))

    def data(self) -> None:
        """The counts, and the repairs made to them."""
        told = {*self._understood(), *self.lead.caveats}
        _show("data", notes=[note for note in self.series.notes if note not in told])
        classroom.show(charts.inputs(self.series), "inputs", "The counts as reported, and weekly means after repairs.")

    def how_to_redo(self) -> None:
        """The method's steps, every setting, and the sources."""
        lead = self.lead
        _show(
            "redo", steps=recipe.combined(lead) if lead.method == "combined" else [],
            notes=[note for note in self._own_notes(lead) if note not in lead.caveats],
            assumptions=recipe.assumptions(self.estimates), sources=recipe.provenance(self.series),
        )  # fmt: skip

    def _understood(self) -> list[str]:
        return [remark for remark in self.series.remarks if remark.startswith(understanding.OPENING)]

    def _own_notes(self, result: Estimate) -> list[str]:
        return [note for note in result.notes if note not in self.series.notes]


def _show(part: str, **values: Any) -> None:
    """One macro of templates/sections.html, as an output of the notebook."""
    if html := pages.fragment("sections", part, **values).strip():
        blocks = re.split(r"</(?:p|li|tr|h\d|summary)>", html.replace("</t", " </t"))
        lines = (Markup(block).striptags() for block in blocks)
        classroom.output("\n".join(filter(None, lines)), html)
