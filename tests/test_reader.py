"""A file as people save it gives the clean file's result, or a message that says what to do."""

import bz2
import contextlib
import gzip
import lzma
import subprocess
import sys
import zipfile

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import undercount as uc
from undercount.reading import formats, unpacking

DATES = pd.date_range("2020-09-01", periods=30, name="date")
CLEAN = pd.DataFrame({"cases": 100 * np.arange(1, 31), "deaths": np.arange(30)}, DATES)
TEXT = CLEAN.to_csv(lineterminator="\n")
LINES = TEXT.splitlines(keepends=True)


@pytest.fixture(scope="module")
def save(tmp_path_factory):
    folder = tmp_path_factory.mktemp("files")

    def write(content, name="mine.csv"):
        (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return folder / name

    return write


def assert_clean(series):
    assert series.counts.index.tolist() == DATES.tolist()
    assert series.counts[["cases", "deaths"]].to_numpy().tolist() == CLEAN.to_numpy().tolist()


AS_SAVED = {
    "clean": TEXT,
    "bom": TEXT.encode("utf-8-sig"),
    "utf-16": TEXT.replace(",", "\t").encode("utf-16"),
    "code page": ("Fälle in Köln\n" + TEXT).encode("cp1252"),
    "windows lines": TEXT.replace("\n", "\r\n"),
    "semicolons and decimal commas": CLEAN.astype(float).to_csv(sep=";", decimal=","),
    "thousands": CLEAN.map("{:,}".format).to_csv(),
    "european thousands": CLEAN.map(lambda n: f"{n:,}".replace(",", ".")).to_csv(sep=";"),
    "header case and spaces": " Date , Total Cases,DEATHS \n" + "".join(LINES[1:]),
    "title and empty rows": "Weekly report,,\n\n" + "".join(LINES[:9]) + ",,\n\n" + "".join(LINES[9:]) + "Source: us\n",
    "newest first": CLEAN[::-1].to_csv(),
    "identical duplicate": TEXT + LINES[5],
    "daily": CLEAN.diff().fillna(CLEAN).add_prefix("new_").to_csv(),
    "excel serials": CLEAN.set_axis(pd.Index(np.arange(44075, 44105), name="date")).to_csv(),
    **{
        style: CLEAN.to_csv(date_format=style)
        for style in ("%Y%m%d", "%m/%d/%y", "%d.%m.%Y", "%d %b %Y", "%Y-%m-%d %H:%M")
    },
    **{packer.__name__: packer.compress(TEXT.encode()) for packer in (gzip, bz2, lzma)},
}


@pytest.mark.parametrize("content", AS_SAVED.values(), ids=AS_SAVED)
def test_a_file_as_people_save_it(save, content):
    assert_clean(uc.read(save(content), 10_000))


def test_a_workbook_and_a_zip(tmp_path):
    with pd.ExcelWriter(tmp_path / "mine.xlsx") as book:
        pd.DataFrame({"About": ["Our counts"]}).to_excel(book, sheet_name="Notes")
        CLEAN.to_excel(book, sheet_name="Counts", startrow=2)
    assert_clean(uc.read(tmp_path / "mine.xlsx", 10_000))
    with zipfile.ZipFile(tmp_path / "mine.zip", "w") as archive:
        archive.writestr("mine.csv", TEXT)
    assert_clean(uc.read(tmp_path / "mine.zip", 10_000))


REFUSED = {
    "empty": ("", "mine.csv is empty"),
    "no rows": (LINES[0], "no rows"),
    "no date": (CLEAN.to_csv(index=False), "--column date=NAME"),
    "no counts": (TEXT.replace("cases,deaths", "a,b"), "--column cases=NAME"),
    "conflicting duplicate": (TEXT + "2020-09-03,301,2\n", "row 4.*2020-09-03.*row 32"),
    "typo": (TEXT.replace(",500,", ",5oo,"), "row 6, column 'cases': '5oo' is not a count"),
    "no such day": (TEXT.replace("09-30", "09-31"), "row 31.*is not a date"),
    "day or month": (CLEAN[:10].to_csv(date_format="%d/%m/%Y"), "--date-order dmy"),
    "thousand or one": ("date;cases\n2020-09-01;1.234\n2020-09-02;1.456\n", "--decimal"),
    "daily as totals": (CLEAN.assign(cases=[70, 90, 60] * 10).to_csv(), "column 'cases'.*name it new_cases"),
    "totals as daily": (TEXT.replace("cases", "new_cases"), "column 'new_cases'.*name it cases"),
    "occupancy as admissions": (
        CLEAN.assign(admissions=[*range(50, 200, 10), *range(200, 50, -10)]).to_csv(),
        "hospitalized=",
    ),
    "negative total": (TEXT.replace(",500,", ",-500,"), "row 6.*below zero"),
    "slipped cell": (TEXT.replace(",1200,", ",1,200,"), "row 13 has 4 cells"),
    "too long a span": (TEXT + "2050-01-01,4000,40\n", "limit of 20 years"),
    "cut short": (gzip.compress(TEXT.encode())[:-20], "damaged"),
    "a web page": ("<!DOCTYPE html><html>", "web page"),
}


@pytest.mark.parametrize(("content", "message"), REFUSED.values(), ids=REFUSED)
def test_a_bad_or_ambiguous_file_is_refused_by_name(save, content, message):
    with pytest.raises(uc.InputError, match=message) as refusal:
        uc.read(save(content), 10_000)
    assert "mine.csv" in str(refusal.value)


def test_options_settle_what_the_file_does_not(save):
    file = save("Tag;Случаи\n01/02/2020;1.234\n02/02/2020;1.456\n".encode("cp1251"))
    options = {"columns": {"date": "Tag", "cases": "Случаи"}, "date_order": "dmy", "decimal": ",", "encoding": "cp1251"}
    assert uc.read(file, 10_000, **options).reported["cases"].to_dict() == {
        pd.Timestamp("2020-02-01"): 1234,
        pd.Timestamp("2020-02-02"): 1456,
    }


def test_limits_apply_after_decompression(save, monkeypatch):
    monkeypatch.setattr(unpacking, "MAX_BYTES", 10_000)
    with pytest.raises(uc.InputError, match="larger than the limit"):
        uc.read(save(gzip.compress(TEXT.encode() * 100)), 10_000)
    monkeypatch.setattr(formats, "MAX_ROWS", 20)
    with pytest.raises(uc.InputError, match="limit of 20 rows"):
        uc.read(save(TEXT), 10_000)


@pytest.mark.parametrize("population", [None, 0, -5, float("nan"), "many"])
def test_a_population_is_needed(save, population):
    with pytest.raises(uc.InputError, match="--population"):
        uc.read(save(TEXT), population)


def test_codes_stay_text(save):
    file = save(
        pd.concat([CLEAN.assign(region=code, population=9000) for code in ("01001", "NA", "Korea, South")]).to_csv()
    )
    assert list(uc.read_all(file)) == ["01001", "NA", "Korea, South"]
    assert_clean(uc.read(file, region="NA"))
    with pytest.raises(uc.InputError, match="holds 3 regions"):
        uc.read(file)
    assert uc.read(save(CLEAN.assign(FIPS=1001.0).to_csv()), 9000).region == "01001"


def test_one_bad_region_spoils_no_other(towns_file):
    found = uc.read_all(towns_file)
    assert "'12o' is not a count" in str(found.pop("Typo"))
    assert all(isinstance(series, uc.Series) for series in found.values())


def test_surveys_and_an_assay(save):
    surveys = save("start,end,positive,tested\n2020-09-10,2020-09-20,50,1000\n", "surveys.csv")
    assay = save("day,sensitivity,specificity\n0,0,0.99\n20,80%,0.99\n", "assay.csv")
    series = uc.read(save(TEXT), 10_000, surveys=surveys, assay=assay)
    [survey] = series.surveys
    assert (survey.date, survey.reading) == (pd.Timestamp("2020-09-15"), 0.05)
    assert (survey.low, survey.high) == pytest.approx((0.0381, 0.0653), abs=1e-4)  # Wilson's interval
    assert (survey.assay.curve(30)[[10, 29]].tolist(), survey.assay.specificity) == ([0.4, 0.8], 0.99)
    assert series.until("2020-09-19").surveys == ()


@pytest.mark.parametrize(
    ("content", "message"),
    [("date,seroprevalence,n\n2020-09-10,5,100\n", "percentage"), ("date,percent\n2020-09-10,5\n", "no interval")],
)
def test_an_unclear_survey_is_refused(save, content, message):
    with pytest.raises(uc.InputError, match=f"surveys.csv, row 2.*{message}"):
        uc.read(save(TEXT), 10_000, surveys=save(content, "surveys.csv"))


@given(
    daily=st.lists(st.integers(10**5, 10**6), min_size=15, max_size=40),
    sep=st.sampled_from(",;\t|"),
    style=st.sampled_from(["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d %B %Y"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    shuffle=st.integers(0, 100),
)
def test_any_totals_survive_any_way_of_saving(save, daily, sep, style, encoding, shuffle):
    table = pd.DataFrame({"cases": np.cumsum(daily)}, pd.date_range("2020-09-01", periods=len(daily), name="date"))
    text = table.sample(frac=1, random_state=shuffle).to_csv(sep=sep, date_format=style)
    assert uc.read(save(text.encode(encoding)), 1e8).reported["cases"].to_dict() == table["cases"].to_dict()


@given(st.integers(0, len(TEXT)), st.binary(max_size=12), st.integers(0, 30))
def test_damage_never_gives_a_traceback(save, place, inserted, lost):
    damaged = TEXT.encode()[:place] + inserted + TEXT.encode()[place + lost :]
    with contextlib.suppress(uc.InputError):
        assert uc.read(save(damaged), 10_000).counts.index.is_monotonic_increasing


def test_a_country_needs_the_pinned_sources(no_data, save):
    command = [
        sys.executable,
        "-m",
        "undercount",
        "estimate",
        "--file",
        save(TEXT),
        "--population=9000",
        "--country=KE",
    ]
    done = subprocess.run(command, capture_output=True, text=True, check=False)  # this process may hold them in memory
    assert (done.returncode, "--country takes ages and income from the pinned" in done.stderr) == (2, True)


@pytest.mark.data
def test_a_country_supplies_ages_and_income_but_no_population(save):
    series, kenya = uc.read(save(TEXT), 10_000, country="Kenya"), uc.load("KE")
    assert (series.country, series.ages, series.income, series.population) == ("KE", kenya.ages, kenya.income, 10_000)
    with pytest.raises(uc.InputError, match=r"no population.*For all of Kenya"):
        uc.read(save(TEXT), country="KE")
    with pytest.raises(uc.InputError, match="No country is called 'Atlantis'"):
        uc.read(save(TEXT), 10_000, country="Atlantis")
