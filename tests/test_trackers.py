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
