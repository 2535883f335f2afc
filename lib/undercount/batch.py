"""Work on many regions: in this process, on local Dask workers, or on an existing cluster."""

import logging
import os
import signal
from collections import deque
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from functools import partial
from itertools import islice
from typing import TYPE_CHECKING, Any

from tqdm import tqdm

from undercount.data.series import Series
from undercount.errors import InputError
from undercount.outcome import Outcome

if TYPE_CHECKING:
    from distributed import Client

LARGEST_CHUNK = 25  # regions sent at once: enough to hide the scheduler's cost, few enough to share out evenly
CONNECT_SECONDS = 10


Work = Callable[[Series], Outcome]
Load = Callable[[], Series | Outcome]  # an outcome if there is nothing left to do


def run_each(
    work: Work, regions: Mapping[str, Load], jobs: int | None, scheduler: str | None, chunk: int = LARGEST_CHUNK
) -> Iterator[Outcome]:
    """Each region's outcome, in the order given, however many workers there are."""
    workers = min(jobs or cores(), len(regions))
    loaded = (_loaded(region, load) for region, load in regions.items())
    if workers <= 1 and scheduler is None:
        outcomes: Iterator[Outcome] = (_attempt(work, item) for item in loaded)
    else:
        size = max(1, min(chunk, len(regions) // (8 * workers)))
        outcomes = _on_dask(work, loaded, size, partial(_client, workers, scheduler))
    yield from tqdm(outcomes, "Regions", len(regions), unit="region", disable=len(regions) < 2, mininterval=0.5)


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _loaded(region: str, load: Load) -> Series | Outcome:
    try:
        return load()
    except InputError as error:
        return Outcome.of_error(region, region, error)


def _attempt(work: Work, item: Series | Outcome) -> Outcome:
    if isinstance(item, Outcome):
        return item
    try:
        return work(item)
    except Exception as error:  # one region's failure must not stop the rest
        return Outcome.of_error(item.region, item.name, error)


def _attempt_all(work: Work, items: list[Series | Outcome]) -> list[Outcome]:
    return [_attempt(work, item) for item in items]


def _on_dask(work: Work, items: Iterator[Series | Outcome], size: int, connect: Callable[[], Any]) -> Iterator[Outcome]:
    with ExitStack() as stack:
        client, waiting, ahead = None, deque[tuple[list[Series | Outcome], Any]](), 0
        while True:
            # Only so much is loaded ahead, which keeps memory flat.
            while len(waiting) <= ahead and (some := list(islice(items, size))):
                if client is None and any(isinstance(item, Series) for item in some):
                    client = stack.enter_context(connect())
                    ahead = 6 * max(sum(client.nthreads().values()), 2)
                waiting.append((some, client and client.submit(partial(_attempt_all, work, some), pure=False)))
            if not waiting:
                return
            yield from _gathered(work, *waiting.popleft(), client)


def _gathered(work: Work, items: list[Any], future: Any, client: Any) -> list[Outcome]:
    if future is None:
        return items
    try:
        return future.result()
    except Exception as error:  # Dask has already retried on other workers
        if len(items) == 1 or client.status != "running":
            return [i if isinstance(i, Outcome) else Outcome.of_error(i.region, i.name, error) for i in items]
    # Try them one by one, so that a region which kills its worker takes no other with it.
    return [
        _gathered(work, [item], client.submit(partial(_attempt_all, work, [item]), pure=False), client)[0]
        for item in items
    ]


@contextmanager
def _client(workers: int, scheduler: str | None) -> Iterator["Client"]:
    import dask
    from distributed import Client, LocalCluster

    if scheduler is None:
        # Loopback only, on ports that the system picks. The profiler would take time from the work.
        options = {"host": "127.0.0.1", "scheduler_kwargs": {"dashboard": False, "dashboard_address": "127.0.0.1:0"}}
        with (
            dask.config.set({"distributed.worker.profile.enabled": False, "distributed.admin.tick.interval": "1s"}),
            LocalCluster(n_workers=workers, threads_per_worker=1, silence_logs=logging.CRITICAL, **options) as cluster,
            Client(cluster, set_as_default=False) as client,
        ):
            client.run(_leave_interrupts_to_the_caller)
            yield client
        return
    try:
        client = Client(scheduler, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, RuntimeError) as error:
        raise InputError(
            f"Cannot reach a Dask scheduler at {scheduler}. Check the address, such as tcp://host:8786, "
            "or leave out --scheduler to work on this machine."
        ) from error
    with client:
        if not client.nthreads():
            tqdm.write(f"The scheduler at {scheduler} has no workers yet. Waiting for one.")
        yield client


def _leave_interrupts_to_the_caller() -> None:
    """Or Ctrl-C would print a traceback from every worker."""
    signal.signal(signal.SIGINT, lambda *_: None)
