import shutil

import pandas as pd
import pytest
from hypothesis import settings
from playwright.sync_api import sync_playwright

from undercount import cli
from undercount.data.series import Series
from undercount.data.simulation import simulate

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


@pytest.fixture
def make_series():
    """A Series from columns of daily values, starting on 1 March 2020."""

    def make(population=1_000_000, surveys=(), **columns):
        table = pd.DataFrame(columns, dtype=float)
        table.index = pd.date_range("2020-03-01", periods=len(table), name="date")
        return Series("TEST", "Test", population, table, surveys=tuple(surveys))

    return make


@pytest.fixture
def no_data(tmp_path, monkeypatch):
    """A machine with no mirror and no downloads, for this process and those that it starts."""
    monkeypatch.setenv("UNDERCOUNT_CACHE", str(tmp_path / "empty-cache"))
    monkeypatch.delenv("UNDERCOUNT_MIRROR", raising=False)


@pytest.fixture
def undercount(capsys):
    """Run the command line here, and return its exit status and all that it printed."""

    def run(*arguments):
        try:
            status = cli.main([str(argument) for argument in arguments])
        except SystemExit as stop:
            status = stop.code
        return status, "".join(capsys.readouterr())

    return run


@pytest.fixture(scope="module")
def chromium():
    """A browser that makes no requests of its own."""
    if not (program := shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")):
        pytest.skip("No Chromium is on the PATH. Install it, as .ci/run does.")
    quiet = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=quiet)


@pytest.fixture(scope="session")
def towns_file(tmp_path_factory):
    """Simulated towns in a user's file, under awkward names. The last has no counts, and the one before a typo."""
    names = ["01001", "=1+1", "<script>alert(1)</script> {x} $a$ ../\"b'", "Typo", "Empty"]
    parts = []
    for seed, name in enumerate(names):
        counts = (
            simulate(population=500_000, days=120, seed=seed).reported[["cases", "deaths"]].astype(int).astype(object)
        )
        if name == "Typo":
            counts.iloc[50, 0] = "12o"
        parts.append((counts * (name != "Empty") if name != "Typo" else counts).assign(region=name, population=500_000))
    path = tmp_path_factory.mktemp("towns") / "towns.csv"
    pd.concat(parts).to_csv(path)
    return path
