"""Jupyter kernels that run one notebook after another, and that end with the batch which started them."""

import os
import pickle
import tempfile
import threading
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from queue import Empty
from typing import TypeVar, cast
from uuid import uuid4

from jupyter_client.asynchronous import AsyncKernelClient
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import KernelManager
from jupyter_core.utils import run_sync

from undercount.data import sources
from undercount.errors import InputError

START_SECONDS = 180
IDLE_SECONDS = 30  # after which a pool's kernel ends by itself, in case the batch's own process was killed
_ARGUMENTS = ["--log-level=CRITICAL", "--HistoryManager.enabled=False"]

Result = TypeVar("Result")


class Kernel:
    """This very Python, whatever other kernels the user has registered, at work in a scratch `folder` of its own."""

    def __init__(self) -> None:
        with ExitStack() as stack:
            self.folder = Path(stack.enter_context(tempfile.TemporaryDirectory(ignore_cleanup_errors=True)))
            self.manager = KernelManager(
                kernel_name="python3",
                kernel_spec_manager=KernelSpecManager(kernel_dirs=[]),
                client_factory=AsyncKernelClient,
                connection_file=str(self.folder / ".connection"),
            )
            stack.callback(self._stop)
            self.manager.start_kernel(cwd=str(self.folder), env=_environment(), extra_arguments=_ARGUMENTS)
            self.client = cast(AsyncKernelClient, self.manager.client())
            stack.callback(self.client.stop_channels)
            self.client.start_channels(hb=False)
            self.client.allow_stdin = False
            run_sync(self.client.wait_for_ready)(timeout=START_SECONDS)
            self._run("import gc; gc.set_threshold(100_000)")  # the usual 700 slows the imports by a sixth
            self.close = stack.pop_all().close

    def call(self, function: Callable[..., Result], *variables: str) -> Result:
        """What a module's function returns in the kernel, given variables that the last notebook left there."""
        self._run(
            f"import pathlib, pickle\nfrom {function.__module__} import {function.__name__} as _function\n"
            f"pathlib.Path('.value').write_bytes(pickle.dumps(_function({', '.join(variables)})))"
        )
        return pickle.loads((self.folder / ".value").read_bytes())

    def forget(self) -> None:
        """Drop every variable and file, and count cells from 1 again. Only the imported modules stay."""
        self._run("get_ipython().reset()")
        for file in self.folder.iterdir():
            if file.name != ".connection":
                file.unlink()

    def kill(self) -> None:
        """Unlike `close`, this is safe while another thread waits on the kernel: that thread then gets an error."""
        if process := getattr(self.manager.provisioner, "process", None):
            process.kill()

    def _run(self, code: str) -> None:
        request = self.client.execute(code, silent=True)
        while True:
            try:
                reply = run_sync(self.client.get_shell_msg)(timeout=1)
            except Empty:
                if not self.manager.is_alive():
                    raise RuntimeError("The notebook's kernel died.") from None
                continue
            if reply["parent_header"].get("msg_id") == request:
                break
        if reply["content"]["status"] != "ok":
            raise RuntimeError(f"The notebook's kernel failed: {reply['content'].get('evalue', 'it gave up')}")

    def _stop(self) -> None:
        self.kill()
        if self.manager.has_kernel:
            self.manager.shutdown_kernel(now=True)


def _environment() -> dict[str, str]:
    """Ours, with folders named in full, since the kernel works in another."""
    places = {"UNDERCOUNT_MIRROR": sources.mirror(), "UNDERCOUNT_CACHE": sources.store()}
    return {**os.environ, **{name: str(place) for name, place in places.items() if os.environ.get(name)}}


@dataclass
class _Held:
    """One pool's kernels in one process."""

    idle: dict[Kernel, threading.Timer] = field(default_factory=dict)
    busy: set[Kernel] = field(default_factory=set)
    closed: bool = False


_held: dict[str, _Held] = defaultdict(_Held)
_lock = threading.Lock()


@dataclass(frozen=True)
class Pool:
    """A batch's kernels. It is only a name, so it can be sent to workers, each of which starts kernels of its own."""

    name: str = field(default_factory=lambda: uuid4().hex)

    @contextmanager
    def borrow(self) -> Iterator[Kernel]:
        """A kernel with no variables, for this thread alone. One that was in use during an error is not lent again."""
        with _lock:
            held = _held[self.name]
            kernel, timer = held.idle.popitem() if held.idle else (None, None)
        if timer:
            timer.cancel()
        if held.closed and kernel is None:
            raise InputError("The batch has ended.")
        kernel, kept = kernel or Kernel(), False
        try:
            with _lock:
                held.busy.add(kernel)
                if held.closed:
                    kernel.kill()
            yield kernel
            kernel.forget()
            kept = self._keep(kernel)
        finally:
            if not kept:
                with _lock:
                    held.busy.discard(kernel)
                kernel.close()

    def close(self) -> None:
        """End this process's kernels, even those at work, and start no more."""
        with _lock:
            held = _held[self.name]
            held.closed, idle, held.idle = True, held.idle, {}
            for kernel in held.busy:
                kernel.kill()
        for kernel, timer in idle.items():
            timer.cancel()
            kernel.close()

    def _keep(self, kernel: Kernel) -> bool:
        with _lock:
            held = _held[self.name]
            if not held.closed:
                held.busy.remove(kernel)
                held.idle[kernel] = timer = threading.Timer(IDLE_SECONDS, self._retire, [kernel])
                timer.daemon = True
                timer.start()
            return not held.closed

    def _retire(self, kernel: Kernel) -> None:
        with _lock:
            unused = _held[self.name].idle.pop(kernel, None)
        if unused:
            kernel.close()
