"""Work on many regions, so that one region's failure does not stop the rest."""

from collections.abc import Callable, Generator, Mapping
from functools import partial

from undercount import parallel
from undercount.data.series import Series
from undercount.errors import InputError
from undercount.outcome import Outcome
from undercount.parallel import LARGEST_CHUNK, Ready, cores

__all__ = ["cores", "run_each"]

Work = Callable[[Series], Outcome]
Load = Callable[[], Series | Outcome]  # an outcome if there is nothing left to do


def run_each(
    work: Work,
    regions: Mapping[str, Load],
    jobs: int | None,
    scheduler: str | None,
    chunk: int = LARGEST_CHUNK,
    afterwards: Callable[[], None] | None = None,
) -> Generator[Outcome, None, None]:
    """Each region's outcome, in the order given, however many workers there are."""
    loaded = (_loaded(region, load) for region, load in regions.items())
    return parallel.each(
        partial(_attempt, work), loaded, "Regions", jobs, scheduler=scheduler, total=len(regions), chunk=chunk,
        if_lost=_failed, afterwards=afterwards,
    )  # fmt: skip


def _loaded(region: str, load: Load) -> Series | Ready[Outcome]:
    try:
        loaded = load()
    except InputError as error:
        return Ready(Outcome.of_error(region, region, error))
    return Ready(loaded) if isinstance(loaded, Outcome) else loaded


def _attempt(work: Work, series: Series) -> Outcome:
    try:
        return work(series)
    except Exception as error:
        return _failed(series, error)


def _failed(series: Series, error: Exception) -> Outcome:
    return Outcome.of_error(series.region, series.name, error)
