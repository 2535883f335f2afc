"""Dask workers, started here or found at a scheduler's address, and watched while they work."""

import asyncio
import logging
import signal
import sys
import time
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import Future as Answer
from concurrent.futures import wait
from contextlib import contextmanager
from functools import partial
from importlib import import_module
from typing import Any, TypeVar

import dask
from distributed import Client, Future, LocalCluster
from tqdm import tqdm

from undercount import fingerprint
from undercount.errors import InputError

CONNECT_SECONDS = 10  # for a scheduler to accept a connection
SILENCE_SECONDS = 60  # for it to answer a question
NO_WORKER_SECONDS = 60  # for a worker to join a cluster that has none
_LOOK_SECONDS = 1  # between looks at the cluster, while a result is awaited
_NAMED = 3  # files or machines that a message lists

Result = TypeVar("Result")


class ClusterError(InputError):
    """The cluster as a whole cannot do the work, whichever item is asked of it."""


class Cluster:
    """A connection that waits only while there is hope, and accepts results only from this very code."""

    def __init__(self, client: Client, address: str | None) -> None:
        self._client, self._address = client, address
        self._name = f"the cluster at {address}" if address else "this machine's cluster"
        self._patience = SILENCE_SECONDS if address else None  # a local scheduler can be slow, but cannot vanish
        self._empty_since: float | None = None
        self._had_workers = False

    def ready(self) -> int:
        """Wait for a worker, check every machine, and return how many tasks can run at once."""
        self._check_code()
        if not (threads := self._threads()):
            while not (threads := self._threads()):
                time.sleep(_LOOK_SECONDS / 5)
            self._check_code()
        return threads

    def submit(self, call: Callable[[], Any]) -> Future:
        task = partial(_with_digest, call) if self._address else call
        with self._scheduler_needed():
            return self._client.submit(task, pure=False)

    def result(self, future: Future) -> Any:
        """What a task returned. Raises what it raised, or Dask's KilledWorker if it kept killing its workers."""
        arrival = self._ask(future.result)
        try:
            while not wait([arrival], _LOOK_SECONDS).done:
                self._threads()
        finally:
            arrival.cancel()  # if it is still awaited
        try:
            answer = arrival.result()
        except (Exception, asyncio.CancelledError):
            self._threads()  # the cause may be a dead scheduler,
            self._check_code()  # or a worker that joined late and cannot import undercount
            raise
        if self._address is None:
            return answer
        digest, result = answer
        if digest != fingerprint.digest():
            self._check_code()
            raise ClusterError(f"A worker of {self._name} ran another undercount than this one, and has since left.")
        return result

    def on_every_worker(self, call: Callable[[], None]) -> None:
        """Make a call on each worker that can still be reached."""
        if self._client.status == "running":
            asked = self._ask(partial(self._client.run, call, on_error="ignore"))
            wait([asked], CONNECT_SECONDS)
            asked.cancel()

    def _threads(self) -> int:
        """How many tasks can run at once. Gives up on a cluster that has had no worker for too long."""
        with self._scheduler_needed():
            threads = sum(self._ask(self._client.nthreads).result(self._patience).values())
        if threads:
            self._empty_since, self._had_workers = None, True
        elif self._empty_since is None:
            self._empty_since = time.monotonic()
            state = "has lost its last worker" if self._had_workers else "has no workers yet"
            tqdm.write(f"undercount: {self._name} {state}. Waiting {NO_WORKER_SECONDS} seconds for one.", sys.stderr)
        elif time.monotonic() - self._empty_since > NO_WORKER_SECONDS:
            remedy = f"Start one with `dask worker {self._address}`" if self._address else "Try fewer --jobs"
            raise ClusterError(
                f"Gave up: {self._name} has had no worker for {NO_WORKER_SECONDS} seconds. {remedy}, and try again."
            )
        return threads

    def _ask(self, question: Callable[[], Any]) -> Answer[Any]:
        """Make a call of Dask's without waiting for it, since a machine that has vanished closes no connection."""

        async def answer() -> Any:
            return await question()  # on the client's own loop, its calls are coroutines

        return asyncio.run_coroutine_threadsafe(answer(), self._client.loop.asyncio_loop)  # type: ignore[union-attr]

    @contextmanager
    def _scheduler_needed(self) -> Iterator[None]:
        lost = ClusterError(
            f"Lost the scheduler of {self._name}: it has stopped, or the network to it has failed. "
            "Start it again, or leave out --scheduler, and run this again."
        )
        if self._client.status != "running":
            raise lost
        try:
            yield
        except Exception as error:
            if isinstance(error, OSError) or self._client.status != "running":
                raise lost from error
            raise

    def _check_code(self) -> None:
        if self._address is None:  # local workers import the files that this process did
            return

        # Nested, so that Dask sends the function itself, and a machine without undercount can still answer.
        def describe() -> str | list[dict[str, str]]:
            try:
                theirs = import_module("undercount.fingerprint")
            except ImportError as error:
                earlier = error.name == "undercount.fingerprint"
                return "has an earlier release of undercount" if earlier else f"cannot import undercount ({error})"
            return [theirs.running(), theirs.on_disk()]

        with self._scheduler_needed():
            copies = {
                "the scheduler": self._ask(partial(self._client.run_on_scheduler, describe)).result(self._patience)
            }
            # A worker that does not answer is no reason to stop, since each result is checked too.
            asked = self._ask(partial(self._client.run, describe, on_error="ignore"))
            workers = asked.result() if wait([asked], CONNECT_SECONDS).done else {}
        copies |= {f"the worker at {address}": copy for address, copy in sorted(workers.items())}
        if faults := [f"{machine} {fault}" for machine, copy in copies.items() if (fault := _fault(copy))]:
            raise ClusterError(
                f"Cannot use {self._name}: {_some(faults, '; ')}. Install this machine's version of undercount on "
                "the scheduler and on every worker, and restart them."
            )


@contextmanager
def connect(workers: int, scheduler: str | None) -> Iterator[Cluster]:
    """The cluster at `scheduler`, or else so many workers on this machine."""
    with _local(workers) if scheduler is None else _remote(scheduler) as client:
        yield Cluster(client, scheduler)


@contextmanager
def _local(workers: int) -> Iterator[Client]:
    # Loopback only, on ports that the system picks. The profiler would take time from the work.
    options = {"host": "127.0.0.1", "scheduler_kwargs": {"dashboard": False, "dashboard_address": "127.0.0.1:0"}}
    with (
        dask.config.set({"distributed.worker.profile.enabled": False, "distributed.admin.tick.interval": "1s"}),
        LocalCluster(n_workers=workers, threads_per_worker=1, silence_logs=logging.CRITICAL, **options) as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        client.run(_leave_interrupts_to_the_caller)
        yield client


@contextmanager
def _remote(scheduler: str) -> Iterator[Client]:
    try:
        client = Client(scheduler, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, RuntimeError) as error:
        raise ClusterError(
            f"Cannot reach a Dask scheduler at {scheduler}. Check the address, such as tcp://host:8786, "
            "or leave out --scheduler to work on this machine."
        ) from error
    log = logging.getLogger("distributed.client")
    level = log.level
    log.setLevel(logging.CRITICAL)  # or a lost scheduler prints a page of tracebacks above our one sentence
    try:
        with client:
            yield client
    finally:
        log.setLevel(level)


def _leave_interrupts_to_the_caller() -> None:
    """Or Ctrl-C would print a traceback from every worker."""
    signal.signal(signal.SIGINT, lambda *_: None)


def _with_digest(call: Callable[[], Result]) -> tuple[str, Result]:
    """Workers may join at any time, so each result says which code made it."""
    return fingerprint.digest(), call()


def _fault(copy: str | list[dict[str, str]]) -> str | None:
    """How another machine's undercount differs from this one."""
    if isinstance(copy, str):
        return copy
    running, on_disk = map(_differing, copy)
    if on_disk:
        return f"differs in {_some(on_disk, ', ')}"
    return f"still runs an earlier {_some(running, ', ')}" if running else None


def _differing(theirs: Mapping[str, str]) -> list[str]:
    return sorted({name for name, _ in theirs.items() ^ fingerprint.running().items()})


def _some(items: list[str], separator: str) -> str:
    return separator.join(items[:_NAMED]) + (f" and {len(items) - _NAMED} more" if len(items) > _NAMED else "")
