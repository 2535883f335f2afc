import re
import shutil
import threading
from dataclasses import replace
from pathlib import Path

import nbformat
import pandas as pd
import psutil
import pytest
from distributed import LocalCluster
from playwright.sync_api import sync_playwright

import undercount as uc
from undercount import cli, files, methods
from undercount.data import storage
from undercount.outcome import FAILED, Outcome, estimate_region
from undercount.report import index, kernels, regional

AWKWARD = "<script>alert(1)</script> {x} $a$ ../\"b'"


@pytest.fixture(scope="module")
def built(towns_file, tmp_path_factory):
    folder = tmp_path_factory.mktemp("site") / "reports"
    assert cli.main(["report", "--file", str(towns_file), "--out", str(folder), "--jobs", "2"]) == 1
    return folder


def running_kernels():
    children = [child for child in psutil.Process().children(recursive=True) if child.status() != psutil.STATUS_ZOMBIE]
    return {child.pid for child in children if "ipykernel_launcher" in child.cmdline()}


def same_files(one, other, region):
    names = [files.file_stem(region) + suffix for suffix in regional.SUFFIXES]
    return all((one / name).read_bytes() == (other / name).read_bytes() for name in names)


def test_a_report_opens_with_the_answer_in_its_table(built):
    page = (built / "01001.html").read_text()
    last = pd.read_csv(built / "01001.csv").query("method == 'combined'").iloc[-1]
    opening = page.partition("<main>")[2].partition("<h2>")[0]
    assert f"It ends at {last['ever_infected']:.1%}" in opening
    assert f"{last['ever_infected_high']:.0%}" in opening
    assert "COVID-19" in opening
    assert "No country was given" in opening
    assert "No country was given" in (built / "index.html").read_text()
    assert opening.count("<img ") == 1
    assert "Too little data for testing" in page
    assert "SHA-256" in page
    assert "import " not in page
    assert page.count("<img ") == len(re.findall(r'<img [^>]*alt="[^"]{20,}"', page)) == 4


def test_a_batch_estimates_once_on_one_kernel_which_ctrl_c_ends(built, towns_file, tmp_path, undercount, monkeypatch):
    before, seen, save = running_kernels(), [], regional._save

    def save_two(*arguments):
        save(*arguments)
        seen.append(running_kernels() - before)
        if len(seen) == 2:
            raise KeyboardInterrupt

    monkeypatch.setattr(regional, "_save", save_two)
    monkeypatch.setattr(methods, "estimate_all", lambda *_: pytest.fail("Only the notebook should estimate."))
    assert undercount("report", "--file", towns_file, "--out", tmp_path, "--jobs", 1)[0] == 130
    assert len(seen[0]) == 1
    assert seen[0] == seen[1]
    assert running_kernels() <= before
    assert same_files(tmp_path, built, "01001")
    assert same_files(tmp_path, built, "=1+1")


def test_a_report_made_alone_on_a_cluster_is_the_same_and_leaves_no_kernel(built, towns_file, tmp_path, undercount):
    before = running_kernels()
    options = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=1, processes=False, **options) as cluster:
        arguments = ["--file", towns_file, "--out", tmp_path, "--scheduler", cluster.scheduler_address]
        assert undercount("report", AWKWARD, *arguments)[0] == 0
        assert running_kernels() <= before
    assert same_files(tmp_path, built, AWKWARD)


def test_a_kernel_keeps_nothing_between_loans_and_ends_when_idle(monkeypatch):
    pool = kernels.Pool()
    with pool.borrow() as first:
        first._run("left = 1; open('left.json', 'w').close()")
    monkeypatch.setattr(kernels, "IDLE_SECONDS", 0)
    with pool.borrow() as second:
        assert second is first
        assert not (second.folder / "left.json").exists()
        with pytest.raises(RuntimeError, match="'left' is not defined"):
            second.call(repr, "left")
    for timer in [thread for thread in threading.enumerate() if isinstance(thread, threading.Timer)]:
        timer.join(20)
    assert not first.folder.exists()


def test_closing_a_pool_ends_a_kernel_at_work():
    pool = kernels.Pool()
    with pytest.raises(RuntimeError, match="died"), pool.borrow() as kernel:
        threading.Timer(0.1, pool.close).start()
        kernel._run("import time; time.sleep(100)")
    assert not kernel.folder.exists()
    with pytest.raises(uc.InputError, match="has ended"), pool.borrow():
        pass


def test_a_saved_notebook_reruns_from_the_file_beside_it(built, no_data, monkeypatch):
    monkeypatch.chdir(built)
    names = {}
    for cell in nbformat.read("01001.ipynb", 4).cells:
        exec(cell.source, names)
    saved = pd.read_csv("01001.csv").query("method == 'combined'")["ever_infected"]
    assert names["estimates"]["combined"].table["ever_infected"].to_list() == pytest.approx(saved.to_list())


def test_names_stay_text_in_files_pages_and_parameters(built):
    stem = files.file_stem(AWKWARD)
    assert re.fullmatch(r"[\w-]+", stem)
    assert [path.name for path in built.parent.iterdir()] == ["reports"]
    assert all("<script>alert" not in page.read_text() for page in built.glob("*.html"))
    for name, region in ((stem, AWKWARD), ("01001", "01001")):
        cells = nbformat.read(built / f"{name}.ipynb", 4).cells
        values = {}
        exec(next(cell.source for cell in cells if "injected-parameters" in cell.metadata.get("tags", [])), values)
        assert values["region"] == region


def test_file_names_differ_even_on_a_case_blind_disk():
    stems = [
        files.file_stem(name).lower() for name in ("Bath", "BATH", "bath", "a/b", "a b", "INDEX", "CON", "東京", "大阪")
    ]
    assert len(set(stems)) == len(stems)
    assert not {"index", "con"} & set(stems)


def test_a_rerun_does_only_what_is_missing_or_out_of_date(built, towns_file, tmp_path, undercount, monkeypatch):
    folder, made = shutil.copytree(built, tmp_path / "copy"), []

    def make(series, order):
        made.append(series.region)
        return Outcome(series.region, series.name, FAILED, "not built in this test")

    monkeypatch.setattr(regional, "make", make)
    again = ["report", "01001", "=1+1", "--file", towns_file, "--out", folder, "--jobs", 1]
    assert undercount(*again)[0] == 0
    assert made == []
    (folder / "01001.html").write_text("cut sho")
    undercount(*again)
    assert made == ["01001"]
    for change in (["--set", "deaths.ifr=0.01"], ["--as-of", "2020-06-01"]):
        made.clear()
        undercount(*again, *change)
        assert made == ["01001", "=1+1"]


def test_an_interrupted_write_leaves_the_old_page(tmp_path):
    files.write(tmp_path / "page.html", "old")
    with pytest.raises(KeyboardInterrupt), files.atomic(tmp_path / "page.html") as scratch:
        scratch.write_text("half")
        raise KeyboardInterrupt
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_a_papers_notebook_runs_for_a_region(undercount, tmp_path):
    assert (
        undercount("report", "DEMO", "--notebook", "halem", "--set", "serosurvey.drift=0.2", "--out", tmp_path)[0] == 0
    )
    expected = uc.estimate(uc.load("DEMO"), "serosurvey", drift=0.2).latest["ever_infected"]
    page = (tmp_path / "DEMO-halem.html").read_text()
    assert f"<th>Ever infected</th><td>{expected:.1%}" in page
    assert re.search(r'<div class="equation"[^>]*><svg', page)


def test_a_saved_region_gives_the_same_estimate():
    world = uc.load("DEMO")
    back = storage.from_json(storage.to_json(world))
    assert back.surveys == world.surveys
    pd.testing.assert_frame_equal(uc.estimate(back).table, uc.estimate(world).table)
    with pytest.raises(uc.InputError, match="Build the report again"):
        storage.from_json("{}")


def test_states_get_a_tile_map():
    outcome = estimate_region(replace(uc.load("DEMO"), region="US-TX", name="Texas"), ["combined"], {})
    page = index.page([outcome], {"US-TX": "US-TX"})
    assert page.count("grid-area: ") == 51
    assert '<a href="US-TX.html" title="Texas"' in page


@pytest.mark.browser
def test_the_index_and_a_report_in_a_browser(built):
    if not (chromium := shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")):
        pytest.skip("No Chromium is on the PATH. Install it, as .ci/run does.")
    quiet = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
    requests, problems = [], []
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=chromium, args=quiet).new_page(
            viewport={"width": 375, "height": 700}
        )
        page.on("request", lambda request: requests.append(request.url))
        page.on("console", lambda message: problems.append(message.text))
        page.on("pageerror", lambda error: problems.append(error))
        page.on("dialog", lambda dialog: problems.append(dialog.message))
        page.goto((built / "index.html").as_uri())
        rows = page.locator("#rows tbody tr:visible")
        assert rows.count() == 5

        for descending in (False, True):
            page.get_by_role("button", name="Ever infected").click()
            shares = [cell.get_attribute("data-value") for cell in rows.locator("td:nth-child(2)").all()]
            assert shares == [*sorted(filter(None, shares), key=float, reverse=descending), "", ""]

        page.get_by_label("Filter").fill("SCRIPT")
        assert rows.count() == 1
        rows.get_by_role("link").click()
        assert page.locator("h1").inner_text().startswith(AWKWARD)
        assert page.evaluate("[...document.images].every(image => image.naturalWidth > 0)")
        assert page.evaluate("document.documentElement.scrollWidth") <= 375
        page.set_viewport_size({"width": 1280, "height": 720})
        assert page.evaluate("document.querySelector('.first-screen').getBoundingClientRect().bottom") <= 720
    assert problems == []
    assert [Path(url).suffix for url in requests if not url.startswith("data:")] == [".html", ".html"]
    assert all(url.startswith(("data:", built.as_uri())) for url in requests)
