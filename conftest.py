"""Rules for the unit tests and the notebooks alike."""

import os
from functools import cache

import pytest

from undercount.data import sources

os.environ["UNDERCOUNT_OFFLINE"] = "1"  # no test contacts the network
os.environ["JUPYTER_PREFER_ENV_PATH"] = "1"
collect_ignore = ["tests/released"]  # tests/test_released.py runs these
NOTEBOOKS_WITH_DATA = {f"{name}.ipynb" for name in ("hamilton", "noh", "gonzalez", "halem", "comparison", "pandemic")}
_have_data = cache(sources.available)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    report = yield
    if report.skipped and os.environ.get("CI"):
        report.outcome, report.longrepr = "failed", f"In CI a skipped test is a failure: {report.longrepr}"
    return report


def pytest_runtest_setup(item):
    """Without the data, the notebooks that use it would print less than they did when they were committed."""
    if (item.get_closest_marker("data") or item.path.name in NOTEBOOKS_WITH_DATA) and not _have_data():
        pytest.skip(f"The pinned sources are not here. {sources.REMEDY}")
