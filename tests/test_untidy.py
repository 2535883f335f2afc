"""Whatever the layout, dates, language or fault, a file gives the right totals or an error that names the cause."""

import json
import shlex
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import undercount as uc
from undercount import cli
from undercount.reading import formats

CASES = Path(__file__).with_name("cases")
EXPECTED = pd.read_csv(CASES / "expected.csv", dtype=str, keep_default_na=False)
TOTALS = pd.read_csv(CASES / "clean.csv", index_col="date", parse_dates=True)[["cases", "deaths", "tests"]]
DAILY = TOTALS.diff().fillna(TOTALS).astype(int)
NEW = DAILY.add_prefix("new_")
PEOPLE = 500_000


def totals(series):
    return series.counts.ffill().iloc[-1]


def assert_right(series, signals=("cases", "deaths"), last="2020-06-28", within=0.01):
    assert totals(series)[list(signals)].tolist() == pytest.approx(TOTALS.iloc[-1][list(signals)].tolist(), rel=within)
    assert f"{series.counts.index[-1]:%Y-%m-%d}" == last


@pytest.fixture
def read(tmp_path):
    def save_and_read(table, population=PEOPLE, name="mine.csv", **options):
        (tmp_path / name).write_text(table if isinstance(table, str) else table.to_csv(), encoding="utf-8")
        return uc.read(tmp_path / name, population, **options)

    return save_and_read


def _case(case):
    return pytest.param(case, id=case.file, marks=[pytest.mark.data] * (case.kind == "places" or not case.arguments))


@pytest.mark.parametrize("case", [_case(case) for case in EXPECTED.itertuples()])
def test_each_case(case, undercount):
    arguments = ["estimate", "--file", str(CASES / case.file), *shlex.split(case.arguments)]
    if case.refusal:
        status, printed = undercount(*arguments)
        assert (status, case.refusal in printed) == (2, True)
        return
    options = cli.parser().parse_args(arguments)
    series = uc.read(options.file, options.population, region=case.region or None)
    for signal in ("cases", "deaths", "tests"):
        if expected := getattr(case, signal):
            assert totals(series)[signal] == pytest.approx(float(expected), rel=0.01)
    assert f"{series.counts.index[-1]:%Y-%m-%d}" == case.last_date


def test_what_was_understood_comes_before_the_answer_and_is_in_the_notes(undercount):
    file = CASES / "germany-columns.csv"
    status, printed = undercount("estimate", "--file", file, "--population", PEOPLE, "--method", "deaths")
    columns, counts, *_ = printed.splitlines()
    assert status == 0
    assert "'Meldedatum' as the date; 'AnzahlFall' as cases (daily" in columns
    assert counts.endswith("from 2020-03-02 to 2020-06-28, ending with 6,048 cases, 255 deaths.")
    assert {columns, counts} <= set(uc.estimate(uc.read(file, PEOPLE), "deaths").notes)


def changed(table, rows, values):
    table = table.astype(object)
    table.iloc[rows, 0] = values
    return table


def in_parts(table, column, labels, total=None):
    """Each row as three, of a fifth, a third and the rest; and perhaps their total."""
    parts = [table // 5, table // 3, table - table // 5 - table // 3, *([table] if total is not None else [])]
    labelled = [part.assign(**{column: label}) for part, label in zip(parts, [*labels, total], strict=False)]
    return pd.concat(labelled).sort_index(kind="stable")


def redated(table, row, day):
    return table.rename(index={table.index[row]: pd.Timestamp(day)})


AGES, DISTRICTS = ("0-19", "20-59", "60+"), ("North", "South", "West")
WEEKS = NEW.resample("W").sum()
MENDED = {
    "a total row among the ages": (in_parts(NEW, "age", AGES, "All ages"), "'All ages'"),
    "a total coded as 0": (in_parts(TOTALS, "sexe", "129", "0"), "whose 'sexe' is '0'"),
    "ages under no known name": (in_parts(TOTALS, "kategorie", AGES), "summing over 'kategorie'"),
    "overlapping ages": (
        pd.concat([in_parts(NEW, "age", AGES), (NEW // 5 + NEW // 3).assign(age="0-59")]),
        "less '0-59'",
    ),
    "districts": (in_parts(NEW, "district", DISTRICTS), "sum of 3 places"),
    "districts and their total": (in_parts(TOTALS, "district", DISTRICTS, "Total"), "rows of 'Total'"),
    "districts and their county": (in_parts(TOTALS, "district", DISTRICTS, "Eastvale"), "rows of 'Eastvale'"),
    "no rows of zeros": (in_parts(DAILY[["cases", "deaths"]], "age", AGES).query("cases + deaths > 0"), "summing"),
    "a mistyped month": (redated(TOTALS, 45, "2020-09-16"), "2020-09-16 was read as 2020-04-16"),
    "a mistyped last year": (redated(NEW, -1, "2021-06-28"), "2021-06-28 was read as 2020-06-28"),
    "a mistyped first year": (redated(TOTALS, 0, "2019-03-02"), "2019-03-02 was read as 2020-03-02"),
    "nines for missing": (changed(NEW, [50, 51], 9999999), "9999999 in 'new_cases' was read as missing"),
    "a code in a total": (changed(TOTALS, [50], -999), "-999 in 'cases' was read as missing"),
    "small counts hidden": (NEW.mask((NEW > 0) & (NEW < 5) & [True, False, False], "1-4"), "middle of their range"),
    "a digit lost at the end": (changed(TOTALS, [-1], 648), "648 cases is far below"),
    "a digit added to the last day": (changed(NEW, [-1], 380), "380 cases is far above"),
    "a dip of some days": (changed(TOTALS, [60, 61, 62], 300), "dips for 3 rows"),
    "totals that end in zeros": (pd.concat([TOTALS, 0 * TOTALS[:9].shift(119, "D")]), "every count is zero"),
    "averages": (DAILY.rolling(7, 1).sum().div(7).round(3).add_suffix(" (7-day average)"), "took one row a week"),
    "weeks by their Mondays": (WEEKS.shift(-6, "D").rename_axis("week"), "6 days later"),
    "a metric and a value": (NEW.melt(var_name="what", ignore_index=False), "a column for each 'what'"),
}  # fmt: skip


@pytest.mark.parametrize(("table", "note"), MENDED.values(), ids=MENDED)
def test_what_the_file_settles_is_mended_with_a_note(read, table, note):
    series = read(table)
    assert_right(series)
    assert note in " ".join(series.notes)


REFUSED = {
    "totals turn daily": (pd.concat([TOTALS[:70], DAILY[70:]]), "row 72.*turns into daily counts on 2020-05-11"),
    "daily counts turn total": (pd.concat([DAILY[:70], TOTALS[70:]]).add_prefix("new_"), "turns into a running total"),
    "a digit added for good": (pd.concat([TOTALS[:70], TOTALS[70:] * 10]), "row 72.*tenfold"),
    "one absurd day": (changed(NEW, [50], 150_000), "row 52.*150,000"),
    "most days missing": (pd.concat([NEW[:60], NEW[60:].shift(500, "D")]), "would invent"),
    "tests in thousands": (TOTALS.assign(tests=TOTALS["tests"] // 1000), "more cases than tests"),
    "many undated cases": (NEW.to_csv() + "NA,900,0,0\n", "'NA' is not a date"),
    "rates alone": ((TOTALS / 5).add_suffix(" per 100,000"), "a rate is not a count"),
    "sums of a fortnight": (DAILY.rolling(14).sum().add_suffix("_14d"), "'cases_14d' runs over several days"),
    "labels that may overlap": (in_parts(NEW, "source", "abc"), "holds 3 regions.*region='all'"),
    "places of two kinds": (
        in_parts(NEW, "areaName", DISTRICTS).assign(areaType=["nation", "region", "region"] * len(NEW)),
        "several kinds",
    ),
    "a list of tests, not of cases": (
        pd.DataFrame({"sex": "F", "result": "negative"}, NEW.index.repeat(NEW["new_deaths"])),
        "some are 'negative'",
    ),
}  # fmt: skip


@pytest.mark.parametrize(("table", "message"), REFUSED.values(), ids=REFUSED)
def test_what_it_does_not_settle_is_refused(read, table, message):
    with pytest.raises(uc.InputError, match=message):
        read(table)


SETTLED = {
    "two dates": (TOTALS.rename_axis("sample date").assign(**{"onset date": TOTALS.index.shift(-2, "D")}), "date"),
    "two counts": (TOTALS[[]].assign(cumCasesBySpecimenDate=TOTALS["cases"], cumCasesByPublishDate=9), "cases"),
    "daily beside a total": (TOTALS.assign(cases=DAILY["cases"]), "new_cases"),
    "a total called new": (TOTALS.rename(columns={"cases": "new_cases"}), "cases"),
    "no word of what is counted": (TOTALS[["cases"]].T.set_axis(["Eastvale"]).rename_axis("town"), "cases"),
}  # fmt: skip


@pytest.mark.parametrize(("table", "ours"), SETTLED.values(), ids=SETTLED)
def test_the_flag_that_a_refusal_names_works(read, table, ours):
    with pytest.raises(uc.InputError, match=f"--column {ours}='") as refusal:
        read(table)
    theirs = str(refusal.value).partition(f"--column {ours}='")[2].partition("'")[0]
    assert_right(read(table, columns={ours: theirs}), ["cases"])


@pytest.mark.parametrize(
    ("header", "cell", "day"),
    [
        ("week", "2020-W53", "2021-01-03"),
        ("mmwr_week", "202053", "2021-01-02"),
        ("semana epidemiologica", "SE 10/2020", "2020-03-07"),
        ("month", "février 2020", "2020-02-29"),
        ("date", "mar. 3 mars 2020", "2020-03-03"),
        ("date", "Dienstag, 3. März 2020", "2020-03-03"),
        ("date", "Tue Mar 03 2020 23:30:00 GMT+0100 (Central European Standard Time)", "2020-03-03"),
        ("date", "Tue Mar 3 23:30:00 CET 2020", "2020-03-03"),
        ("date", "2020-03-03 11:30 PM America/New_York", "2020-03-03"),
        ("date", "1583193600000", "2020-03-03"),
        ("period", "2020-03-02 to 2020-03-08", "2020-03-08"),
    ],
)
def test_a_date_or_the_last_day_of_a_period(read, header, cell, day):
    assert read(f"{header};cases\n{cell};5\n").reported.index.tolist() == [pd.Timestamp(day)]


def test_a_sum_lacks_the_dates_that_a_part_lacks(read):
    parts = in_parts(TOTALS, "age", AGES).reset_index().drop([150, 356]).set_index("date")
    series = read(parts)
    assert series.reported.index.tolist() == TOTALS.index.delete([50, 118]).tolist()
    assert series.reported["cases"].tolist() == TOTALS["cases"].drop(TOTALS.index[[50, 118]]).tolist()


def test_a_small_revision_is_no_code_and_no_partial_row(read):
    assert read(changed(NEW, [5, 60], [-1, -7])).reported["new_cases"].iloc[[5, 60]].tolist() == [-1, -7]
    assert totals(read(changed(TOTALS, [-1], 5700)))["cases"] == 5700


PEOPLE_DOSED = np.arange(len(TOTALS)) * 1000


@pytest.mark.parametrize("header", ["vaccinated", "people_vaccinated", "At least one dose", "vacunados acumulados"])
def test_people_vaccinated(read, header):
    assert totals(read(TOTALS.assign(**{header: PEOPLE_DOSED})))["vaccinated"] == 118_000


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("total_vaccinations", PEOPLE_DOSED),
        ("fully_vaccinated", PEOPLE_DOSED),
        ("vaccinated_percent", PEOPLE_DOSED / 5000),
        ("vaccinated", PEOPLE_DOSED / 5000),
        ("vaccinated", PEOPLE_DOSED * 9),
        ("vaccinated", DAILY["cases"] * 9),
        ("vaccinated", [*PEOPLE_DOSED[1:], "see note"]),
    ],
    ids=["doses", "full courses", "named percent", "percent", "above the population", "daily", "text"],
)
def test_other_vaccinations_are_left_out_with_a_note(read, header, cells):
    series = read(TOTALS.assign(**{header: cells}))
    assert series.counts.equals(read(TOTALS).counts)
    assert "vaccinat" in " ".join(series.notes)


@pytest.mark.parametrize(
    "table",
    [
        TOTALS.assign(region="01001", note=' "a, b" '),
        changed(TOTALS, [50, 60], ["", "<5"]),
        TOTALS.map(lambda n: f"{n:,}".replace(",", ".")),
        TOTALS.astype(float).to_csv().replace("\n2020-04-01", "\n,,,\n2020-04-01"),
        TOTALS.to_csv().replace(",1734,", ",1,734,"),
        TOTALS.to_csv().replace(",1734,", ","),
        TOTALS.to_csv().replace(",1734,", ',"1734,'),
    ],
    ids=["labels", "blanks", "thousands", "empty row", "long row", "short row", "stray quote"],
)
def test_a_large_file_is_read_as_a_small_one_is(read, monkeypatch, table):
    def outcome():
        try:
            series = read(table)
        except uc.InputError as error:
            return str(error)
        return series.region, series.remarks, series.reported.to_csv()

    small = outcome()
    monkeypatch.setattr(formats, "LARGE", 0)
    assert outcome() == small


# One epidemic, written in random ways. Each language has the words for date, cases, deaths, total, new and age.
LANGUAGES = [
    ("date", "cases", "deaths", "cumulative {}", "new_{}", "age group"),
    ("fecha", "casos", "fallecidos", "{}_acumulados", "nuevos {}", "grupo_edad"),
    ("data", "casos", "óbitos", "{} acumulados", "{}_novos", "faixa etária"),
    ("data", "casi", "decessi", "totale_{}", "nuovi_{}", "fascia età"),
    ("jour", "cas", "décès", "{} cumulés", "nouveaux {}", "classe d'âge"),
    ("Meldedatum", "Fälle", "Todesfälle", "{} gesamt", "Neue {}", "Altersgruppe"),
    ("datum", "besmettingen", "overleden", "{}_cumulatief", "nieuwe {}", "leeftijd"),
]
DAY_STYLES = ["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%y", "%d.%m.%Y", "%Y%m%d", "%A, %d %B %Y", "%Y-%m-%dT17:00:00+01:00"]
FAULTS = ["none", "none", "partial", "tenfold", "code", "year", "repeat", "hidden", "swapped", "turn", "reset", "gap"]


def with_fault(table, fault, daily, rng):
    table, row = table.astype(object), int(rng.integers(3, len(table) - 3))
    if fault == "partial":
        table.loc[table.index[-1] + (table.index[1] - table.index[0])] = table.iloc[-1] // 9
    elif fault == "tenfold" and not daily:
        table.loc[table.index[-1] + (table.index[1] - table.index[0])] = table.iloc[-1] * [10, 1]
    elif fault == "code" and not (daily and len(table) < 30):  # a lost week is lost for good
        table.iloc[row, 0] = rng.choice([-999, -999999, 9999999])
    elif fault == "hidden":
        table.iloc[:, 0] = [count if count not in range(1, 5) else "<5" for count in table.iloc[:, 0]]
    elif fault == "year":
        table = redated(table, row, table.index[row] + pd.DateOffset(years=int(rng.choice([-1, 1]))))
    elif fault == "repeat":
        table = table.iloc[sorted([*range(len(table)), row])]
    elif fault == "swapped":
        table = table.iloc[:, ::-1].set_axis(table.columns, axis=1)
    elif fault in ("turn", "reset") and not daily:
        row = int(rng.integers(len(table) // 2, len(table) - 3))
        table.iloc[row:] = table.diff().iloc[row:] if fault == "turn" else table.iloc[row:] - table.iloc[row - 1]
    elif fault == "gap" and not daily:
        table = table.drop(table.index[row : row + 2])
    return table


def written(rng):
    """A file's text, and the fault that it has."""
    date, cases, deaths, total, new, age = LANGUAGES[rng.integers(len(LANGUAGES))]
    daily, weekly, fault = rng.random() < 0.5, rng.random() < 0.25, rng.choice(FAULTS)
    table = (DAILY.resample("W").sum() if weekly else DAILY)[["cases", "deaths"]]
    table = with_fault(table if daily else table.cumsum(), fault, daily, rng)
    form = rng.choice([new if daily else total, "{}"])
    table = table.set_axis([form.format(cases), form.format(deaths)], axis=1)
    layout = rng.choice(["plain", "newest first", "ages", "districts", "metric", "across", "json"])
    if layout in ("ages", "districts") and fault not in ("code", "hidden"):
        table = in_parts(
            table, *((age, AGES) if layout == "ages" else ("district", DISTRICTS)), rng.choice([None, "Total"])
        )
    style = "%G-W%V" if weekly and rng.random() < 0.5 else str(rng.choice(DAY_STYLES))
    table = table.set_axis(table.index.strftime(style)).rename_axis(date)
    if layout == "json":
        return json.dumps({"data": table.reset_index().to_dict("records")}, default=int), fault
    table = {
        "newest first": table[::-1],
        "metric": table.melt(var_name="indicator", ignore_index=False),
        "across": table.T.rename_axis(index="indicator", columns=None),
    }.get(layout, table)
    return rng.choice(["", "Epidemic bulletin\n\n"]) + table.to_csv(sep=",;\t"[rng.integers(3)]), fault


def test_any_way_of_writing_gives_the_right_totals_or_an_input_error(read):
    for seed in range(300):
        text, fault = written(np.random.default_rng(seed))
        try:
            found = totals(read(text))
        except uc.InputError as error:
            assert fault != "none", f"seed {seed}: {error}"
        else:
            assert found[["cases", "deaths"]].tolist() == pytest.approx([6048, 255], rel=0.01), f"seed {seed}: {fault}"
