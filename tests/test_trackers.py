"""Files as downloaded from the public trackers."""

import pandas as pd
import pytest

import undercount as uc
from undercount.data import sources

pytestmark = pytest.mark.data

JHU = "jhu/{}/time_series_covid19_{}_{}.csv"


@pytest.mark.parametrize(
    ("files", "region", "vintage"),
    [
        (["ctp/2020-09-17/states_daily_4pm_et.csv"], "US-NY", "2020-09-17"),
        (["ctp/2020-09-17/us_daily.csv"], "US", "2020-09-17"),
        (["ctp/2021-03-07/all-states-history.csv"], "US-FL", "2021-03-07"),
        ([JHU.format("2020-09-03", signal, "global") for signal in ("confirmed", "deaths")], "CA", "2020-09-03"),
        ([JHU.format("2020-12-30", signal, "US") for signal in ("confirmed", "deaths")], "US-01001", "2020-12-30"),
    ],
)
def test_a_download_reads_as_the_pinned_source_does(files, region, vintage):
    own, pinned = uc.read([sources.path(name) for name in files], region=region), uc.load(region, vintage)
    assert (own.region, own.kind) == (pinned.region, pinned.kind)
    assert own.population == pytest.approx(pinned.population, rel=0.02)
    pd.testing.assert_frame_equal(own.counts, pinned.counts[own.counts.columns])


def test_our_world_in_data():
    italy = uc.read(sources.path("owid/2020-11-09/owid-covid-data.csv.bz2"), region="Italy")
    assert italy.region == "IT"
    assert italy.counts["tests"].max() == uc.load("IT").counts["tests"].max()


def test_our_world_in_data_under_its_later_names(tmp_path):
    rows = "BRA,Brazil,2021-03-01,10,1,0\nBRA,Brazil,2021-03-02,30,2,5000\n"
    found = []
    for names in ("iso_code,location", "code,country"):
        (tmp_path / "owid.csv").write_text(f"{names},date,total_cases,total_deaths,people_vaccinated\n{rows}")
        found.append(uc.read(tmp_path / "owid.csv"))
    for series in found:
        assert (series.region, series.kind, series.ages) == ("BR", "country", uc.load("BR").ages)
        assert series.reported.iloc[-1].to_dict() == {"cases": 30, "deaths": 2, "vaccinated": 5000}


@pytest.mark.parametrize(
    ("file", "region", "code", "signal"),
    [
        ("england/cases.csv", None, "GB-ENG", "cases"),
        ("nyt/2023-03-23/us-states.csv", "TX", "US-TX", "deaths"),
        ("nhsn/2025-01-24/admissions-weekly.csv", "Texas", "US-TX", "admissions"),
    ],
)
def test_other_publishers_files_need_no_options(file, region, code, signal):
    own, pinned = uc.read(sources.path(file), region=region), uc.load(code, as_of="latest")
    assert (own.population, own.ages) == (pinned.population, pinned.ages)
    assert own.counts.loc["2022-06-04", signal] == pytest.approx(pinned.counts.loc["2022-06-04", signal], rel=0.01)


def test_kansas_city_is_shared_among_its_counties(tmp_path):
    rows = [(29037, "Cass"), (29047, "Clay"), (29095, "Jackson"), (29165, "Platte")]
    lines = [f"{fips},{county},Missouri,US,10,20\n" for fips, county in rows]
    file = tmp_path / "confirmed.csv"
    file.write_text(
        f"FIPS,Admin2,Province_State,Country_Region,3/1/20,3/2/20\n{''.join(lines)},Kansas City,Missouri,US,0,1000\n"
    )
    found = uc.read_all(file, regions=[f"US-{fips}" for fips, _ in rows])
    assert sum(series.reported["cases"].iloc[-1] for series in found.values()) == pytest.approx(1080, abs=2)


def test_a_sum_with_a_missing_province_stays_missing(tmp_path):
    file = tmp_path / "confirmed.csv"
    file.write_text(
        "Province/State,Country/Region,Lat,Long,3/1/20,3/2/20,3/3/20\nA,Canada,0,0,1,2,3\nB,Canada,0,0,10,,30\n"
    )
    assert uc.read(file, region="CA").reported["cases"].fillna(-1).tolist() == [11, -1, 33]


def test_new_york_city_in_one_row_gets_the_whole_population(tmp_path):
    file = tmp_path / "confirmed.csv"
    file.write_text(
        "FIPS,Admin2,Province_State,Country_Region,3/1/20,3/2/20\n"
        "36061.0,New York,New York,US,5,9\n36047.0,Kings,New York,US,0,0\n90036.0,Unassigned,New York,US,1,2\n"
    )
    found = uc.read_all(file)
    assert found["US-NYC"].population == uc.load("US-NYC").population
    assert "only as a whole" in str(found["US-36061"])
    assert "no population" in str(found["Unassigned, New York"])
