"""Batches give the same table on any number of workers, even if one dies."""

import json
import socket
import subprocess
import sys
import time
from functools import partial

import pandas as pd
import pytest
from distributed import Client

import undercount as uc
from undercount import batch
from undercount.outcome import DONE, Outcome


@pytest.fixture(scope="module")
def many_towns(tmp_path_factory):
    folder = tmp_path_factory.mktemp("many")
    towns = [uc.simulate(seed=seed).reported.assign(region=f"T{seed}", population=2e6) for seed in range(40)]
    pd.concat(towns).to_csv(folder / "towns.csv")
    command = [sys.executable, "-m", "undercount", "estimate", "--file", folder / "towns.csv"]
    subprocess.run([*command, "--jobs", "1", "--out", folder / "serial.csv"], check=True, capture_output=True)
    return command, (folder / "serial.csv").read_bytes()


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return found


@pytest.fixture
def cluster(tmp_path):
    """A scheduler and two workers on loopback, in a folder of their own."""
    started = []

    def start(*arguments):
        command = [sys.executable, "-m", "dask", *arguments, "--host", "127.0.0.1", "--no-dashboard"]
        started.append(
            subprocess.Popen([*command, "--dashboard-address", "127.0.0.1:0"], cwd=tmp_path, stderr=subprocess.DEVNULL)
        )
        return started[-1]

    try:
        start("scheduler", "--port", "0", "--scheduler-file", "scheduler.json")
        file = tmp_path / "scheduler.json"
        wait_until(lambda: file.exists() and file.read_text().rstrip().endswith("\n}"))
        address = json.loads(file.read_text())["address"]
        workers = [start("worker", address, "--nthreads", "1", "--no-nanny") for _ in range(2)]
        with Client(address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=120)
            yield address, client, workers
    finally:
        for process in started:
            process.kill()
            process.wait()


def test_killing_a_worker_mid_run_changes_nothing(many_towns, cluster, tmp_path):
    (command, serial), (address, client, workers) = many_towns, cluster
    run = subprocess.Popen([*command, "--scheduler", address, "--out", tmp_path / "o.csv"], stdout=subprocess.DEVNULL)
    try:
        wait_until(lambda: all(client.processing().values()))
        workers[0].kill()
        assert run.poll() is None
        assert run.wait(300) == 0
    finally:
        run.kill()
    assert len(client.nthreads()) == 1
    assert (tmp_path / "o.csv").read_bytes() == serial


def test_local_workers_give_the_serial_table(many_towns, tmp_path):
    command, serial = many_towns
    subprocess.run([*command, "--jobs", "2", "--out", tmp_path / "o.csv"], check=True, capture_output=True)
    assert (tmp_path / "o.csv").read_bytes() == serial


def test_a_region_is_the_same_alone_as_in_a_batch(many_towns, undercount, tmp_path):
    command, serial = many_towns
    undercount(*command[3:], "T7", "--out", tmp_path / "o.csv")
    assert (tmp_path / "o.csv").read_bytes().partition(b"\n")[2] in serial


def test_an_unexpected_error_fails_one_region_alone():
    def work(series):
        return Outcome(series.region, series.name, DONE, str(1 / (series.days - 60)))

    loaders = {str(days): partial(uc.simulate, days=days) for days in (60, 61)}
    outcomes = list(batch.run_each(work, loaders, 1, None))
    assert [outcome.status for outcome in outcomes] == ["failed", "done"]
    assert "ZeroDivisionError" in outcomes[0].reason


def test_a_scheduler_that_is_not_there(undercount, monkeypatch):
    monkeypatch.setattr("undercount.cluster.CONNECT_SECONDS", 0.5)
    with socket.socket() as held:  # bound but not listening, so that the port is surely ours
        held.bind(("127.0.0.1", 0))
        status, printed = undercount("estimate", "DEMO", "--scheduler", f"tcp://127.0.0.1:{held.getsockname()[1]}")
    assert status == 2
    assert "Cannot reach a Dask scheduler" in printed
