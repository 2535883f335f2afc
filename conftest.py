"""Rules for the unit tests and the notebooks alike."""

import os

import pytest

os.environ["UNDERCOUNT_OFFLINE"] = "1"  # no test contacts the network
os.environ["JUPYTER_PREFER_ENV_PATH"] = "1"


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    report = yield
    if report.skipped and os.environ.get("CI"):
        report.outcome, report.longrepr = "failed", f"In CI a skipped test is a failure: {report.longrepr}"
    return report
