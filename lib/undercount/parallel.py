"""The same work on many items: in this process, on local Dask workers, or on an existing cluster."""

import os
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import ExitStack, closing
from dataclasses import dataclass
from functools import partial
from itertools import islice
from typing import TYPE_CHECKING, Any, Generic, TypeVar

from tqdm import tqdm

if TYPE_CHECKING:
    from undercount.cluster import Cluster

LARGEST_CHUNK = 25  # items sent at once: enough to hide the scheduler's cost, few enough to share out evenly

Item = TypeVar("Item")
Result = TypeVar("Result")


@dataclass(frozen=True)
class Ready(Generic[Result]):
    """Stands for an item whose result is known already. It keeps its place in the order, and needs no worker."""

    result: Result


def each(
    work: Callable[[Item], Result],
    items: Iterable[Item | Ready[Result]],
    label: str,
    jobs: int | None = None,
    *,
    scheduler: str | None = None,
    total: int | None = None,
    unit: str = "region",
    chunk: int = LARGEST_CHUNK,
    if_lost: Callable[[Item, Exception], Result] | None = None,
    afterwards: Callable[[], None] | None = None,
) -> Generator[Result, None, None]:
    """`work(item)` for each item, in the order given, under a progress bar called `label`.

    `jobs` is the number of local workers: one a core by default, and with 1 the work stays in this process.
    `work` and the items must pickle. Give `total` to have the items drawn only as they are needed.
    An error in `work` is raised here. But if a worker cannot finish an item, as when the item keeps killing it,
    `if_lost(item, error)` may stand in for the result.
    `afterwards` is called in every process that could have done work, however the work ends.
    """
    if total is None:
        items = list(items)
        total = len(items)
    workers = min(jobs or cores(), total)
    progress = partial(tqdm, desc=label, total=total, unit=unit, disable=total < 2, mininterval=0.5)
    if workers <= 1 and scheduler is None:
        try:
            yield from progress(item.result if isinstance(item, Ready) else work(item) for item in items)
        finally:
            if afterwards:
                afterwards()
    elif total:
        size = max(1, min(chunk, total // (8 * workers)))
        with closing(_on_dask(work, iter(items), size, workers, scheduler, if_lost, afterwards)) as results:
            yield from progress(results)


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _on_dask(
    work: Callable[[Any], Any],
    items: Iterator[Any],
    size: int,
    workers: int,
    scheduler: str | None,
    if_lost: Callable[[Any, Exception], Any] | None,
    afterwards: Callable[[], None] | None,
) -> Generator[Any, None, None]:
    from undercount.cluster import ClusterError, connect  # Dask takes a second to import

    cluster: Cluster | None = None

    def start(some: list[Any]) -> tuple[list[Any], Any]:
        todo = [item for item in some if not isinstance(item, Ready)]
        return some, cluster.submit(partial(_work_through, work, todo)) if cluster and todo else None

    def finish(some: list[Any], future: Any) -> list[Any]:
        try:
            results = iter(cluster.result(future) if cluster and future else ())
        except Exception as error:  # Dask has already retried on other workers
            if if_lost is None or isinstance(error, ClusterError):
                raise
            if len(some) == 1:
                return [if_lost(some[0], error)]
            # One by one, so that an item which kills its worker takes no other with it.
            return [finish(*start([item]))[0] for item in some]
        return [item.result if isinstance(item, Ready) else next(results) for item in some]

    with ExitStack() as stack:
        waiting, ahead = deque[tuple[list[Any], Any]](), 0
        while True:
            # Only so much is loaded ahead, which keeps memory flat.
            while len(waiting) <= ahead and (some := list(islice(items, size))):
                if cluster is None and not all(isinstance(item, Ready) for item in some):
                    cluster = stack.enter_context(connect(workers, scheduler))
                    if afterwards:
                        stack.callback(cluster.on_every_worker, afterwards)
                    ahead = 6 * max(cluster.ready(), 2)
                waiting.append(start(some))
            if not waiting:
                return
            yield from finish(*waiting.popleft())


def _work_through(work: Callable[[Item], Result], items: list[Item]) -> list[Result]:
    return [work(item) for item in items]
