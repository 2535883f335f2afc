"""Batches give the same table on any number of workers, and say so when a cluster cannot. The processes are real."""

import json
import os
import re
import shutil
import signal
import socket
import subprocess
import sys
import time
from contextlib import suppress
from functools import partial

import pandas as pd
import pytest
from distributed import Client

import undercount as uc
from undercount import batch, cli, cluster, files, fingerprint, parallel
from undercount.commands import estimate
from undercount.outcome import DONE, Outcome, estimate_region


@pytest.fixture(scope="module")
def towns(tmp_path_factory):
    """The arguments that estimate sixteen towns, and the table that they give in one process."""
    folder = tmp_path_factory.mktemp("many")
    towns = [uc.simulate(seed=seed).reported.assign(region=f"T{seed}", population=2e6) for seed in range(16)]
    pd.concat(towns).to_csv(folder / "towns.csv")
    arguments = ["estimate", "--file", str(folder / "towns.csv")]
    assert cli.main([*arguments, "--jobs", "1", "--out", str(folder / "serial.csv")]) == 0
    return arguments, (folder / "serial.csv").read_bytes()


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return found


class Machines:
    """A scheduler and its workers on loopback, in a folder of their own."""

    def __init__(self, folder):
        self.folder, self.started = folder, []

    def start(self, role, *arguments, code=None):
        command = [sys.executable, "-m", f"distributed.cli.dask_{role}", *arguments, "--host", "127.0.0.1"]
        command += ["--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        environment = {**os.environ, **({"PYTHONPATH": str(code)} if code else {})}
        self.started.append(subprocess.Popen(command, cwd=self.folder, env=environment, stderr=subprocess.DEVNULL))
        return self.started[-1]

    def scheduler(self, code=None):
        process = self.start("scheduler", "--port", "0", "--scheduler-file", "scheduler.json", code=code)
        file = self.folder / "scheduler.json"
        wait_until(lambda: file.exists() and file.read_text().rstrip().endswith("\n}"))
        self.address = json.loads(file.read_text())["address"]
        return process

    def workers(self, count, code=None):
        with Client(self.address, set_as_default=False) as client:
            before = set(client.nthreads())
            added = [
                self.start("worker", self.address, "--nthreads", "1", "--no-nanny", code=code) for _ in range(count)
            ]
            wait_until(lambda: len(set(client.nthreads()) - before) == count)
        return added


@pytest.fixture
def machines(tmp_path):
    made = Machines(tmp_path)
    yield made
    for process in made.started:
        process.kill()
        process.wait()


@pytest.fixture
def other_copy(tmp_path):
    """The lib/ of a second checkout, equal to this one until a test changes it."""
    for name, path in fingerprint.covered().items():
        (tmp_path / "copy" / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(path, tmp_path / "copy" / name)
    return tmp_path / "copy/lib"


def kill_at(monkeypatch, region, process):
    """Have whichever worker reaches this region kill the process, so that it surely dies in mid-run."""
    pid = process.pid

    def work(series, **options):
        if series.region == region:
            with suppress(ProcessLookupError):
                os.kill(pid, signal.SIGKILL)
        return estimate_region(series, **options)

    monkeypatch.setattr(estimate, "estimate_region", work)


def test_one_workers_death_changes_nothing_and_the_last_ones_ends_the_run(
    towns, machines, undercount, monkeypatch, tmp_path
):
    (arguments, serial), table = towns, tmp_path / "o.csv"
    machines.scheduler()
    first, last = machines.workers(2)
    arguments = [*arguments, "--scheduler", machines.address, "--out", table]

    kill_at(monkeypatch, "T5", first)
    assert undercount(*arguments)[0] == 0
    assert (first.wait(10), table.read_bytes()) == (-signal.SIGKILL, serial)

    kill_at(monkeypatch, "T2", last)
    monkeypatch.setattr(cluster, "NO_WORKER_SECONDS", 0.5)
    status, printed = undercount(*arguments)
    assert (status, table.read_bytes()) == (2, serial)
    assert "has lost its last worker. Waiting 0.5 seconds" in printed
    assert "has had no worker for 0.5 seconds" in printed

    status, printed = undercount(*arguments)
    assert status == 2
    assert "has no workers yet" in printed


def test_a_schedulers_death_is_named_and_the_earlier_table_stays(towns, machines, undercount, monkeypatch, tmp_path):
    (arguments, serial), table = towns, tmp_path / "o.csv"
    table.write_bytes(serial)
    kill_at(monkeypatch, "T3", machines.scheduler())
    machines.workers(1)
    status, printed = undercount(*arguments, "--scheduler", machines.address, "--out", table)
    assert (status, table.read_bytes()) == (2, serial)
    assert f"Lost the scheduler of the cluster at {machines.address}" in printed
    assert not list(tmp_path.glob(".*.part"))


def test_a_worker_with_other_coefficients_is_refused_whenever_it_joins(machines, other_copy, undercount, tmp_path):
    coefficients = other_copy / "undercount/coefficients.json"
    ours = coefficients.read_bytes()
    coefficients.write_bytes(ours.replace(b"1", b"2"))
    machines.scheduler()
    difference = r"the worker at tcp://\S+ differs in lib/undercount/coefficients.json\. "

    with cluster.connect(1, machines.address) as joined_late:
        machines.workers(1, code=other_copy)
        with pytest.raises(uc.InputError, match=difference):
            joined_late.result(joined_late.submit(int))

    report = ["report", "DEMO", "--scheduler", machines.address, "--out", tmp_path / "reports"]
    status, printed = undercount(*report)
    assert status == 2
    assert re.search(difference, printed)
    assert not list((tmp_path / "reports").iterdir())

    coefficients.write_bytes(ours)  # mended, but not restarted
    assert "still runs an earlier lib/undercount/coefficients.json" in undercount(*report)[1]


@pytest.mark.parametrize(
    ("package", "fault"),
    [("raise ImportError('not here')", "cannot import undercount (not here)"), ("", "has an earlier release")],
)
def test_a_scheduler_without_this_undercount_is_refused(machines, undercount, tmp_path, package, fault):
    (tmp_path / "site/undercount").mkdir(parents=True)
    (tmp_path / "site/undercount/__init__.py").write_text(package)
    machines.scheduler(code=tmp_path / "site")
    status, printed = undercount("estimate", "DEMO", "--scheduler", machines.address)
    assert status == 2
    assert f"the scheduler {fault}" in printed


def test_the_fingerprint_ignores_line_endings_and_litter(other_copy, monkeypatch):
    for path in other_copy.parent.rglob("*.*"):
        path.write_bytes(path.read_bytes().replace(b"\n", b"\r\n"))
    for litter in ("cli.py~", ".ipynb_checkpoints/cli-checkpoint.py", "._cli.py"):
        files.write(other_copy / "undercount" / litter, "")
    monkeypatch.setenv("PYTHONPATH", str(other_copy))
    script = "from undercount import fingerprint as f; print(f.PACKAGE.parent, f.digest())"
    assert (
        subprocess.check_output([sys.executable, "-c", script], text=True) == f"{other_copy} {fingerprint.digest()}\n"
    )


def test_local_workers_give_the_serial_table(towns, tmp_path):
    arguments, serial = towns
    command = [sys.executable, "-m", "undercount", *arguments, "--jobs", "2", "--out", tmp_path / "o.csv"]
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
    assert (tmp_path / "o.csv").read_bytes() == serial


def test_a_region_is_the_same_alone_as_in_a_batch(towns, undercount, tmp_path):
    arguments, serial = towns
    undercount(*arguments, "T7", "--out", tmp_path / "o.csv")
    assert (tmp_path / "o.csv").read_bytes().partition(b"\n")[2] in serial


@pytest.mark.parametrize("jobs", [1, 2])
def test_each_keeps_the_order_and_passes_errors_on(jobs):
    results = parallel.each(lambda number: 12 / number, [1, parallel.Ready("known"), 3, 4, 0], "Numbers", jobs)
    assert [next(results) for _ in range(4)] == [12, "known", 4, 3]
    with pytest.raises(ZeroDivisionError):
        next(results)


def test_no_cluster_is_needed_when_there_is_nothing_to_do(monkeypatch):
    monkeypatch.setattr(cluster, "connect", lambda *_: pytest.fail("A cluster was started."))
    assert list(parallel.each(abs, [], "Nothing", 2)) == []
    assert list(parallel.each(abs, map(parallel.Ready, [-1, -2]), "Known", 2)) == [-1, -2]


def test_an_unexpected_error_fails_one_region_alone():
    def work(series):
        return Outcome(series.region, series.name, DONE, str(1 / (series.days - 60)))

    loaders = {str(days): partial(uc.simulate, days=days) for days in (60, 61)}
    outcomes = list(batch.run_each(work, loaders, 1, None))
    assert [outcome.status for outcome in outcomes] == ["failed", "done"]
    assert "ZeroDivisionError" in outcomes[0].reason


def test_a_scheduler_that_is_not_there(undercount, monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.5)
    with socket.socket() as held:  # bound but not listening, so that the port is surely ours
        held.bind(("127.0.0.1", 0))
        status, printed = undercount("estimate", "DEMO", "--scheduler", f"tcp://127.0.0.1:{held.getsockname()[1]}")
    assert status == 2
    assert "Cannot reach a Dask scheduler" in printed
