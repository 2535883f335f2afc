"""What a report says. These run its sections in this process, and draw nothing unless they must."""

import datetime as dt
import re
from dataclasses import replace

import numpy as np
import pytest
import yaml

import undercount as uc
from undercount import files, methods
from undercount.outcome import estimate_region
from undercount.report import (
    answer,
    charts,
    classroom,
    index,
    pages,
    rivals,
    rounding,
    score_tables,
    track_record,
    wording,
)
from undercount.report.sections import Report
from undercount.scoring import scoreboard

SECTIONS = [name for name, value in vars(Report).items() if callable(value) and not name.startswith("_")]
AFTER_OMICRON = dt.date(2023, 1, 1)


@pytest.fixture
def written(monkeypatch):
    """The text of each section of a region's report."""

    def write(series, names=("combined", "deaths"), assumptions=None):
        report, shown, found = (
            Report(series, *methods.estimate_all(series, names, assumptions), assumptions or {}),
            [],
            {},
        )
        monkeypatch.setattr(classroom, "output", lambda text, html: shown.append(text))
        for section in SECTIONS:
            getattr(report, section)()
            found[section] = "\n".join(shown)
            shown.clear()
        assert not re.search(r"\b(nan|inf|None|unknown)\b", " ".join(found.values()))
        return found

    monkeypatch.setattr(classroom, "show", lambda *_: None)
    for chart in ("ever_infected", "course", "compared", "inputs"):
        monkeypatch.setattr(charts, chart, lambda *_: None)
    return write


@pytest.fixture
def growing(make_series):
    def make(rate, days=120):
        cases = np.round(300 * np.exp(rate * (np.arange(days) - days / 2)))
        return make_series(population=10_000_000, new_cases=cases, new_deaths=np.round(cases / 80))

    return make


@pytest.mark.parametrize(
    ("value", "text"),
    [(0.8234, "82%"), (0.0096, "1%"), (0.0044, "0.4%"), (0.00009, "under 0.01%"), (0.998, "almost 100%")],
)
def test_a_share_is_no_more_exact_than_it_deserves(value, text):
    assert rounding.share(value) == text


def test_a_wide_interval_leads_and_a_narrow_one_follows(growing):
    result = uc.estimate(growing(0))

    def lead(low, high):
        table = result.table.assign(ever_infected=0.4, ever_infected_low=low, ever_infected_high=high)
        return answer.ever_infected(replace(result, table=table), covid=True)[1]

    assert lead(0.1, 0.9).startswith("Probably between 10% and 90% of people had been infected with COVID-19")
    assert lead(0.35, 0.45).startswith("About 40% of people")


@pytest.mark.parametrize(("rate", "said"), [(0.07, "were rising"), (-0.05, "were falling"), (0, "It is unclear")])
def test_the_first_screen_gives_the_trend(written, growing, rate, said):
    assert said in written(growing(rate, 80))["first_screen"]


def test_counts_that_stopped_are_not_an_epidemic_that_ended(written, growing):
    series = growing(0, 200)
    series.reported.iloc[120:] = np.nan
    opening = written(series)["first_screen"]
    assert "by 28 June 2020" in opening
    assert "nothing is known of later days" in opening
    assert all(caveat in opening for caveat in uc.estimate(series).caveats)


def test_a_long_series_counts_reinfections_and_cuts_the_papers_short(written, growing):
    series = growing(0, 1100)
    series = replace(series, population=1_000_000)
    report, result = written(series), uc.estimate(series)
    assert f"about {result.latest['infections_per_person']:.1f} infections per person" in report["first_screen"]
    assert "compared only up to 7 March 2021" in report["other_methods"]
    then = uc.estimate(series, "deaths").table.set_index("date").loc["2021-03-07", "ever_infected"]
    assert f"Noh and Danuser {then:.1%}" in report["other_methods"]

    # A report saved by the first release must still give the true number of cases.
    assert f"{300 * 1100:,} had been confirmed" in " ".join(text for text, _ in wording.answer(result))


def test_a_series_that_begins_late_warns_of_the_papers(written, growing):
    series = growing(0)
    late = replace(series, reported=series.reported.shift(800, freq="D"))
    assert "they are unsound" in written(late)["other_methods"]


def test_another_outbreak_is_not_called_covid(written, growing):
    report = written(growing(0), assumptions={"combined": {"calendar": "none", "ifr": 0.01}})
    assert "COVID" not in report["first_screen"]
    assert "untested" in report["first_screen"]
    assert "Omicron" not in report["how_to_redo"]
    assert report["scores"] == ""


def test_a_section_with_nothing_to_say_is_left_out(written, growing):
    report = written(growing(0), ["combined"])
    assert [report[name] for name in ("file_as_read", "surveys", "other_methods")] == ["", "", ""]


def test_a_report_shows_its_surveys_and_how_the_file_was_read(written):
    series = replace(uc.load("DEMO"), remarks=("Read Positives as daily cases.",))
    report = written(series)
    assert all(f"{survey.reading:.1%}" in report["surveys"] for survey in series.surveys)
    assert "draws on 2 antibody surveys" in report["first_screen"]
    assert "Read Positives as daily cases." in report["file_as_read"]
    assert "draws on" not in written(series, assumptions={"combined": {"surveys": "ignore"}})["first_screen"]


def test_a_report_without_combined_names_the_method_that_leads(written, growing):
    report = written(growing(0), ["deaths", "testing"])
    assert "the method of Noh and Danuser" in report["first_screen"]
    assert "Too little data for testing" in report["other_methods"]


def test_a_method_far_above_the_rest_does_not_set_the_scale(growing):
    series = growing(0)
    table = uc.estimate(series).table
    wild = table.assign(method="testing", ever_infected=100 * table["ever_infected"])
    [axes] = charts.compared(series, {"Combined": table, "Hamilton": wild}, "Combined").axes
    assert axes.get_ylim()[1] < 2 * 100 * table["ever_infected_high"].max()


def test_the_index_says_a_shared_caveat_once_and_each_other_beside_its_region(growing):
    plain = estimate_region(growing(0), ["combined"], {})
    other = replace(plain, region="B", caveats={"combined": [*plain.caveats["combined"], "Only of B."]})
    page = index.page([plain, other], {"TEST": "TEST", "B": "B"})
    assert page.count("No country was given") == 1
    assert "Only of B." in page.partition('href="B.html"')[2].partition("</tr>")[0]


def test_the_track_record_is_the_scoreboards_and_admits_the_stricter_test(no_data):
    text = " ".join(track_record.sentences(scoreboard.POOR, "country", AFTER_OMICRON))
    assert f"{scoreboard.committed(scoreboard.POOR).loc['combined', 'mae']:.1f} percentage points" in text
    assert f"{scoreboard.committed(scoreboard.SET_ASIDE).loc['combined', 'coverage']:.0%}" in text
    assert "width was set on those same readings" in text
    assert "only in US states and England" in text
    early = " ".join(track_record.sentences(scoreboard.LABORATORY, "county", dt.date(2020, 12, 1)))
    assert "not counties" in early
    assert "Omicron" not in early


def test_each_test_shows_its_own_scores_and_no_others():
    tests = {test: {way: score_tables.scores(test, way) for way in ("adjusted", "raw")} for test in scoreboard.TESTS}
    page = pages.render("scoreboard", title="", links={}, tests=tests, about=scoreboard.TESTS)
    assert not re.search(r"\bnan\b|<tbody></tbody>", page)
    assert "Typical factor" in tests[scoreboard.ENGLAND]["adjusted"]
    assert score_tables.ERROR not in tests[scoreboard.REAL_TIME["states"]]["adjusted"]
    world = tests[scoreboard.WORLD]["adjusted"].set_index(score_tables.ENTRANT)[score_tables.COVERAGE]
    assert [world[name].endswith("(tuned)") for name in ("combined", "deaths")] == [True, False]


def test_the_citations_are_those_of_the_citation_file():
    references = yaml.safe_load((files.HOME / "CITATION.cff").read_bytes())["references"]
    assert set(rivals.PAPERS) == set(methods.PAPERS.values())
    for paper in rivals.PAPERS.values():
        [cited] = [one for one in references if one["title"] in paper.citation]
        assert paper.authors == " and ".join(author["family-names"] for author in cited["authors"])
        assert paper.doi == cited.get("doi", "")
