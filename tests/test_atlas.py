"""The atlas: its committed table, the world's total, the maps, the command, and the page in a browser."""

import re
import socket
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from playwright.sync_api import expect

from undercount import cli
from undercount.commands import atlas
from undercount.data import regions, sources
from undercount.data.publishers import natural_earth
from undercount.data.series import LARGE_PLACES
from undercount.report.atlas import maps, page, places, table, world
from undercount.report.atlas.places import Place
from undercount.words import interval, percent, ratio

KNOWN, MONTHS = places.committed()
BY_CODE = {place.code: place for place in KNOWN}
STALE = "Remake the table: python -m undercount.pipeline atlas_table"


@pytest.mark.data
@pytest.mark.parametrize("code", ["NA", "CN", "LY", "GB-ENG", "US-TX", "TV"])
def test_the_committed_table_is_what_the_code_gives(code):
    place, months = table.of_region(code)
    assert Place(**table.published(place)) == BY_CODE[code], STALE
    lines = [] if months is None else table.rounded(months).to_csv(index=False, header=False).splitlines()
    assert lines == [line for line in places.MONTHS.read_text().splitlines() if line.startswith(f"{code},")], STALE


@pytest.mark.data
def test_every_country_and_state_is_a_place_with_its_gaps():
    assert {region.code for region in regions.catalogue().values() if region.kind in LARGE_PLACES} < set(BY_CODE)
    assert len(BY_CODE[world.CODE].gaps) == len(sources.corrections()["gaps"]), STALE
    for gap in sources.corrections()["gaps"]:
        for code in (gap["region"], world.CODE):
            assert [str(gap["since"]), gap["note"]] in BY_CODE[code].gaps, STALE


def test_the_committed_figures_are_in_order_and_the_caveats_quote_no_count():
    for measure in places.MEASURES:
        central, low, high = (MONTHS[measure + bound] for bound in places.BOUNDS)
        assert not ((low > central) | (central > high) | (low < 0)).any(), measure
    assert MONTHS["ever_infected_high"].max() <= 1
    assert MONTHS.groupby("region")["date"].last().to_dict() == {p.code: p.last for p in KNOWN if p.last}
    assert not re.search(r"\d (confirmed case|death)|reads \d", " ".join(c for place in KNOWN for c in place.caveats))


@given(st.floats(0, 1) | st.sampled_from([0.000096, 0.009996, 0.01249, 0.99996]))
def test_a_rounded_figure_prints_as_the_exact_one_does(share):
    assert percent(float(table.shortest(share, percent, 3))) == percent(share)
    assert ratio(float(table.shortest(3 * share, ratio, 2))) == ratio(3 * share)


def test_the_worlds_total_by_hand():
    def month(code, date, share):
        figures = zip(places.FIGURES[:6], [share, share - 0.1, share + 0.2] * 2, strict=True)
        return {"region": code, "month": date[:7], "date": date, "cases_per_person": share / 10, **dict(figures)}

    countries = [
        Place("AA", "Stopped", "country", 100, last="2020-01-31", gaps=[["2020-01-01", "A wave is missing."]]),
        Place("BB", "Going", "country", 300, last="2020-02-29"),
        Place("CC", "Unknown", "country", 600),
    ]
    rows = [("AA", "2020-01-31", 0.2), ("BB", "2020-01-31", 0.4), ("BB", "2020-02-29", 0.6), ("BB-X", "2020-02-29", 1)]
    last = world.total(countries, pd.DataFrame([month(*row) for row in rows])).iloc[-1]
    assert last["ever_infected"] == pytest.approx(0.25 * 0.2 + 0.75 * 0.6)
    assert last["cases_per_person"] == pytest.approx(0.05)
    spread = np.sqrt(0.25**2 + 0.75**2 + 2 * world.CORRELATION * 0.25 * 0.75)
    assert [last["ever_infected_low"], last["ever_infected_high"]] == pytest.approx(
        [0.5 - 0.1 * spread, 0.5 + 0.2 * spread]
    )
    whole = world.described(countries, last["date"])
    assert (whole.population, whole.gaps) == (400, countries[0].gaps)
    assert "25.0% of those people" in whole.caveats[1]
    assert whole.caveats[2].startswith("Unknown")


def test_the_committed_total_counts_each_country_once():
    last = MONTHS.groupby("region")["ever_infected"].last()
    people = pd.Series({place.code: place.population for place in KNOWN if place.kind == "country" and place.last})
    assert last[world.CODE] == pytest.approx(np.average(last[people.index], weights=people), abs=0.001)
    assert BY_CODE[world.CODE].population == pytest.approx(people.sum(), rel=0.003)


def test_every_place_has_a_tile_of_its_own():
    layouts = maps.world_layout(), maps.us_layout()
    assert sorted(code for layout in layouts for code in layout) == sorted(set(BY_CODE) - {world.CODE})
    assert all(len(set(layout.values())) == len(layout) for layout in layouts)


@pytest.mark.parametrize(("longitude", "latitude"), [(0, 0), (100, 45), (-170, -80)])
def test_the_projection_keeps_areas(longitude, latitude):
    step = 1e-4
    corner, east, north = maps.equal_earth(np.add([[0, 0], [step, 0], [0, step]], [longitude, latitude]))
    on_sphere = np.radians(step) ** 2 * np.cos(np.radians(latitude))
    assert np.linalg.det([east - corner, north - corner]) == pytest.approx(on_sphere, rel=1e-4)


@pytest.mark.data
def test_only_dependencies_have_an_outline_and_no_place():
    assert set(natural_earth.outlines()) - set(BY_CODE) == {"AQ", "FK", "GL", "NC", "TF"}


def test_a_silent_mirror_leaves_an_atlas_of_tiles(no_data, tmp_path, monkeypatch, undercount):
    monkeypatch.setattr(atlas, "PATIENCE", 0.2)
    monkeypatch.chdir(tmp_path)
    with socket.create_server(("127.0.0.1", 0)) as silent:
        monkeypatch.setenv("UNDERCOUNT_MIRROR", f"http://127.0.0.1:{silent.getsockname()[1]}")
        status, printed = undercount("atlas")
    assert status == 0
    assert "drawn as tiles" in printed
    written = (tmp_path / printed.split()[-1]).read_text(encoding="utf-8")
    assert re.findall(r'class="map" data-view="(\w+)"', written) == ["tiles", "us"]
    assert page.check(tmp_path / "atlas").is_file()  # an atlas may replace an atlas


def test_another_page_is_not_replaced(tmp_path, undercount):
    (tmp_path / "index.html").write_text("mine")
    status, printed = undercount("atlas", "--out", tmp_path)
    assert (status, (tmp_path / "index.html").read_text()) == (2, "mine")
    assert "another page" in printed


@pytest.fixture
def visit(chromium):
    """Opens a page, and fails the test if the page asks for anything else or writes to the console."""
    tab, requests, problems = chromium.new_page(viewport={"width": 375, "height": 700}), [], []
    tab.on("request", lambda request: requests.append(request.url))
    for event in ("console", "pageerror", "dialog"):
        tab.on(event, lambda problem: problems.append(problem))

    def go(path, address=""):
        tab.goto(path.as_uri() + address)
        return tab

    yield go
    assert problems == []
    assert {url.partition("#")[0] for url in requests if not url.startswith("data:")} == {tab.url.partition("#")[0]}
    tab.close()


@pytest.mark.data
@pytest.mark.browser
def test_a_reader_with_a_keyboard_sees_the_figures_of_undercount_estimate(visit, tmp_path, undercount):
    assert cli.main(["atlas", "--out", str(tmp_path)]) == 0
    assert (tmp_path / "index.html").stat().st_size < 3_000_000
    tab = visit(tmp_path / "index.html")
    tab.keyboard.press("Tab")
    tab.keyboard.type("kenya\n")
    expect(tab.locator("#name")).to_have_text("Kenya")
    expect(tab.locator("#tested")).to_contain_text("poorer countries")
    command = tab.locator("#estimate").inner_text().split()[1:-1]
    _, printed = undercount(*command, tmp_path / "estimates.csv")
    central, bounds = re.search(r"(\S+%) \((\S+ to \S+)\) ever infected", printed).groups()
    expect(tab.locator("#answer")).to_contain_text(f"{central} of people had been infected at least once")
    expect(tab.locator("#answer")).to_contain_text(bounds)

    for key in ["Tab"] * 5 + ["ArrowLeft"] * 15:  # past the button, the measures, the views and the map
        tab.keyboard.press(key)
    tab.reload()
    row = pd.read_csv(tmp_path / "estimates.csv", index_col="date").loc["2021-12-31"]
    expect(tab.locator("#when")).to_have_text("December 2021")
    expect(tab.locator("#headline")).to_have_text(interval(row, "ever_infected").replace("(", "ever infected ("))
    per_person, per_case = ratio(row["infections_per_person"]), table.two_figures(1 / row["ascertainment"])
    expect(tab.locator("#answer")).to_contain_text(f"{per_person} infections per person, or about {per_case:g} for")
    curve = tab.wait_for_function("Bokeh.documents[0]?.get_model_by_name('months').data.central[23]")
    assert curve.json_value() == round(row["ever_infected"], 3)

    tab.get_by_label("World as tiles", exact=True).check()
    tab.locator(".map:visible").press("ArrowUp")
    expect(tab.locator("#name")).to_have_text("Ethiopia")
    assert tab.evaluate("document.documentElement.scrollWidth") <= 375


@pytest.mark.browser
def test_doubt_shows_on_the_map_and_text_stays_text(visit, tmp_path, monkeypatch):
    awkward = '=1+1 </script><img src=x> "é"'
    renamed = [replace(place, name=awkward) if place.code == "NA" else place for place in KNOWN]
    monkeypatch.setattr(places, "committed", lambda: (renamed, MONTHS))
    (tmp_path / "index.html").write_text(page.render({}), encoding="utf-8")
    tab = visit(tmp_path / "index.html", "#month=2020-12&view=world")

    def look(code):
        """A tile's kind, and whether it is striped."""
        shape = tab.locator(f".map:visible [data-code={code}]")
        return shape.get_attribute("class"), shape.locator("use").get_attribute("fill") != "none"

    assert [look("NZ"), look("TD")] == [("", False), ("", True)]
    tab = visit(tmp_path / "index.html", "#place=<b>&month=2022-11&view=world&measure=constructor")
    assert [look("TJ"), look("TM")] == [("stopped", False), ("none", False)]
    expect(tab.locator("#gaps")).to_have_text("Too low: the counts miss waves in North Korea and Tanzania.")
    tab.get_by_label("Month", exact=True).first.press("ArrowRight")
    expect(tab.locator("#gaps")).to_contain_text("China")
    expect(tab.locator("[data-gap=CN]")).to_be_visible()

    for typed, name in {"ivory coast": "Côte d'Ivoire", "engl": "England", "georgia (us)": "Georgia"}.items():
        tab.get_by_label("Find a country").fill(typed)
        tab.keyboard.press("Enter")
        expect(tab.locator("#name")).to_have_text(name)
    expect(tab.get_by_role("radio", name="US states")).to_be_checked()
    tab.locator("[data-code=US-TX]").click()
    expect(tab.locator("#report")).to_have_text("undercount report US-TX --as-of latest")

    tab.get_by_role("button", name="Ever infected").press("Enter")
    with tab.expect_download() as download:
        tab.get_by_role("button", name="Save as CSV").press("Enter")
    saved = pd.read_csv(download.value.path(), keep_default_na=False, na_values=[""], index_col="region")
    assert len(saved) == len(KNOWN)
    assert saved["ever_infected"].fillna(-1).is_monotonic_decreasing
    assert saved.loc["NA", "name"] == f"'{awkward}"
    assert "December 2022" in saved.loc[world.CODE, "notes"]
    assert saved.loc["TJ", "stopped"]
    december = MONTHS[MONTHS["month"] == "2022-12"].set_index("region")[places.FIGURES]
    pd.testing.assert_frame_equal(saved.loc[december.index, places.FIGURES], december)
    tab.get_by_role("link", name=awkward).press("Enter")
    expect(tab.locator("#name")).to_be_focused()
    expect(tab.locator("#name")).to_have_text(awkward)
