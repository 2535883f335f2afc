import pandas as pd
import pytest
from hypothesis import settings

from undercount.data import sources
from undercount.data.series import Series

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


def pytest_runtest_setup(item):
    if item.get_closest_marker("data") and not sources.available():
        pytest.skip(f"The pinned sources are not here. {sources.REMEDY}")


@pytest.fixture
def make_series():
    """A Series from columns of daily values, starting on 1 March 2020."""

    def make(population=1_000_000, surveys=(), **columns):
        table = pd.DataFrame(columns, dtype=float)
        table.index = pd.date_range("2020-03-01", periods=len(table), name="date")
        return Series("TEST", "Test", population, table, surveys=tuple(surveys))

    return make
