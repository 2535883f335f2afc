"""Downloads, against a server on loopback that misbehaves to order."""

import hashlib
import os
import shutil
import socket
import stat
import subprocess
import sys
import threading
import time
from collections import defaultdict
from email.utils import formatdate
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from itertools import cycle
from types import SimpleNamespace
from urllib.parse import quote, unquote

import pytest
import requests
from urllib3.exceptions import MaxRetryError

from undercount import DataUnavailable
from undercount.data import download, sources
from undercount.report import execution

CONTENT = b"date,cases\n" * 1000
NAME = "folder/counts.csv"
ALWAYS = 100


class Handler(BaseHTTPRequestHandler):
    """Serves `server.files`, but first commits the faults listed for the path in `server.faults`, one a request."""

    def do_GET(self):
        path = unquote(self.path)
        self.server.requests.append(path)
        body, faults = self.server.files.get(path), self.server.faults[path]
        match faults.pop(0) if faults else None:
            case "drop":
                pass
            case "stall":
                self.rfile.read()  # until the client hangs up
            case "cut":
                self.answer(200, {"Content-Length": len(body)}, body[:10])
            case "cut, of unstated length":
                self.answer(200, {}, body[:10])
            case int(status):
                self.answer(status, {})
            case (status, headers):
                self.answer(status, headers)
            case hold:
                if hold:
                    hold.wait(60)
                self.answer(404 if body is None else 200, {"Content-Length": len(body or b"")}, body or b"")

    def answer(self, status, headers, body=b""):
        self.send_response(status)
        for name, value in headers.items():
            self.send_header(name, str(value))
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_):
        pass


@pytest.fixture
def waits(monkeypatch):
    """The seconds of each pause between tries. The clock moves, but no time passes."""
    slept = []
    monkeypatch.setattr(download, "time", SimpleNamespace(sleep=slept.append, monotonic=lambda: sum(slept)))
    monkeypatch.setattr(download, "_hosts", {})
    return slept


@pytest.fixture
def pin(no_data, monkeypatch):
    """Replace the pins, by name, with CONTENT at loopback addresses. Only then are downloads allowed."""

    def replace(urls, checksums=None):
        checksums = checksums or dict.fromkeys(urls, hashlib.sha256(CONTENT).hexdigest())
        monkeypatch.setattr(sources, "pins", lambda: {n: {"sha256": checksums[n], "urls": urls[n]} for n in urls})
        monkeypatch.delenv("UNDERCOUNT_OFFLINE", raising=False)

    return replace


@pytest.fixture
def server(waits, monkeypatch):
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as served:
        served.url = f"http://127.0.0.1:{served.server_port}"
        served.files = {"/good": CONTENT, "/other": b"x" * len(CONTENT), f"/mirror/{NAME}": CONTENT}
        served.requests, served.faults = [], defaultdict(list)
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        threading.Thread(target=served.serve_forever, args=(0.01,), daemon=True).start()
        yield served
        served.shutdown()


@pytest.fixture
def host(server, pin):
    """The server, with one source pinned to it."""
    pin({NAME: [f"{server.url}/good"]})
    return server


@pytest.fixture
def closed(monkeypatch):
    """An address that refuses connections. The port is bound, so that it is surely ours."""
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        yield f"http://127.0.0.1:{held.getsockname()[1]}"


@pytest.fixture
def originals():
    return {name: sources.path(name).read_bytes() for name in sources.pins()}


@pytest.mark.data
def test_every_source_arrives_through_a_bad_network(originals, server, pin, undercount):
    checksums = sources.checksums(originals)
    pin({name: [f"{server.url}/{quote(name)}"] for name in originals}, checksums)
    faults = cycle([["drop"], ["cut"], [(429, {"Retry-After": 3})], [503], ["drop", "cut", 429, 503]])
    for name, content in originals.items():
        server.files[f"/{name}"], server.faults[f"/{name}"] = content, list(next(faults))
    status, printed = undercount("fetch")
    assert status == 0, printed
    assert not any(server.faults.values())
    assert all((sources.store() / name).read_bytes() == content for name, content in originals.items())
    shutil.rmtree(sources.store())  # pytest keeps its scratch folders


def test_a_source_is_downloaded_once(host):
    assert sources.path(NAME).read_bytes() == sources.path(NAME).read_bytes() == CONTENT
    assert host.requests == ["/good"]


def test_later_addresses_are_tried_at_once(host, pin, waits):
    pin({NAME: [host.url + path for path in ("/gone", "/other", "/good")]})
    assert sources.path(NAME).read_bytes() == CONTENT
    assert (host.requests, waits) == (["/gone", "/other", "/good"], [])


@pytest.mark.parametrize("fault", ["drop", "cut", "cut, of unstated length", "stall", 429, 500, 502, 503])
def test_a_passing_fault_is_retried(host, monkeypatch, fault):
    if fault == "stall":
        monkeypatch.setattr(download, "TIMEOUT", (3, 0.5))
    host.faults["/good"] = [fault]
    assert sources.path(NAME).read_bytes() == CONTENT


@pytest.mark.parametrize(
    ("fault", "cause", "expected"),
    [
        ("cut", "broke off", [0, 1, 2, 4, 8, 16]),
        (503, "answered 503", [0, 1, 2, 4, 8, 16]),
        ((429, {"Retry-After": "soon"}), "too many requests", [0, 1, 2, 4, 8, 16]),
        ((429, {"Retry-After": 70}), "wait of 70 seconds", [70, 70]),
        ((503, {"Retry-After": 3600}), "wait of 3600 seconds", []),
        ("cut, of unstated length", "wrong checksum", [0, 1]),
        (404, "answered 404", []),
        ((302, {"Location": "/good"}), "not an address that leads to a file", []),
    ],
)
def test_a_lasting_fault_is_named_and_leaves_no_file(host, waits, fault, cause, expected):
    host.faults["/good"] = [fault] * ALWAYS
    with pytest.raises(DataUnavailable, match=f"{cause}.*undercount fetch"):
        sources.path(NAME)
    assert waits == expected
    assert [file for file in sources.store().rglob("*") if file.is_file()] == []


def test_retry_after_may_be_a_date_and_the_wait_is_announced(host, waits, capsys):
    host.faults["/good"] = [(429, {"Retry-After": formatdate(time.time() + 100, usegmt=True)})]
    assert sources.path(NAME).read_bytes() == CONTENT
    assert waits == [pytest.approx(95, abs=5)]
    assert "Trying again in" in capsys.readouterr().err


def test_broken_files_cost_one_wait_and_no_other_file(server, pin, waits):
    pin({name: [f"{server.url}/{name}"] for name in "abcde"})
    server.files |= {f"/{name}": CONTENT for name in "abcde"}
    server.faults |= {"/a": ["drop"] * ALWAYS, "/b": [500] * ALWAYS, "/c": [500] * ALWAYS, "/d": ["drop"]}
    assert list(sources.missing()) == ["a", "b", "c"]
    assert sum(waits) == 31


def test_a_host_that_limits_us_is_left_alone_for_as_long_as_it_asks(host, pin, waits):
    pin({name: [f"{host.url}/good"] for name in "abc"})
    host.faults["/good"] = [(429, {"Retry-After": 3600})]
    assert (len(sources.missing()), len(host.requests)) == (3, 1)
    waits.append(3600)
    assert not sources.missing()


def test_no_network_costs_a_second_however_many_sources(closed, pin, waits):
    pin({str(number): [f"{closed}/{number}"] * 2 for number in range(40)})
    assert ["cannot be reached" in reason for reason in sources.missing().values()] == [True] * 40
    assert waits == [0, 1]


def test_a_network_that_swallows_connections_costs_two_timeouts(closed, pin, waits, monkeypatch):
    tries = []

    def time_out(url, **_):
        tries.append(url)
        raise requests.ConnectTimeout(MaxRetryError(None, url))

    monkeypatch.setattr(requests, "get", time_out)
    pin({str(number): [f"{closed}/{number}"] for number in range(40)})
    assert (len(sources.missing()), len(tries), sum(waits)) == (40, 2, 0)


def test_a_host_that_has_answered_gets_time_to_come_back(host, waits):
    sources.path(NAME).unlink()
    host.shutdown()
    host.server_close()
    assert "cannot be reached" in sources.missing()[NAME]
    assert sum(waits) == 31


@pytest.mark.parametrize("as_given", [str, lambda folder: folder.as_uri()])
@pytest.mark.parametrize(("mirrored", "asked"), [(CONTENT, []), (b"damaged", ["/good"])], ids=["whole", "damaged"])
def test_the_mirror_comes_first_and_is_verified(host, tmp_path, monkeypatch, mirrored, asked, as_given):
    (tmp_path / "a mirror/folder").mkdir(parents=True)
    (tmp_path / "a mirror" / NAME).write_bytes(mirrored)
    monkeypatch.setenv("UNDERCOUNT_MIRROR", as_given(tmp_path / "a mirror"))
    assert sources.path(NAME).read_bytes() == CONTENT
    assert host.requests == asked


@pytest.mark.parametrize(
    ("folder", "offline", "found", "asked"),
    [("mirror/", "1", True, []), ("empty", "0", True, ["/good"]), ("empty", "1", False, [])],
)
def test_a_mirror_may_be_an_address_even_offline(host, monkeypatch, folder, offline, found, asked):
    monkeypatch.setenv("UNDERCOUNT_MIRROR", f"{host.url}/{folder}")
    monkeypatch.setenv("UNDERCOUNT_OFFLINE", offline)
    assert sources.available() == found
    assert host.requests == [f"/{folder.rstrip('/')}/{NAME}", *asked]


def test_offline_a_mirror_may_redirect_only_to_itself(host, closed, monkeypatch):
    monkeypatch.setenv("UNDERCOUNT_MIRROR", f"{host.url}/mirror")
    monkeypatch.setenv("UNDERCOUNT_OFFLINE", "1")
    host.faults[f"/mirror/{NAME}"] = [(302, {"Location": f"{closed}/good"}), (302, {"Location": "/good"})]
    assert "redirects to another host" in sources.missing()[NAME]
    assert sources.available()


def test_a_mirrors_password_stays_out_of_messages(host, monkeypatch):
    monkeypatch.setenv("UNDERCOUNT_MIRROR", host.url.replace("//", "//class:secret@"))
    monkeypatch.setenv("UNDERCOUNT_OFFLINE", "1")
    assert f": {host.url}/{NAME} answered 404" in sources.missing()[NAME]


@pytest.mark.parametrize("given", ["ftp://127.0.0.1/data", "http://", "http://127.0.0.1:port", "127.0.0.1:8000"])
def test_a_mirror_that_is_neither_folder_nor_address(no_data, monkeypatch, undercount, given):
    monkeypatch.setenv("UNDERCOUNT_MIRROR", given)
    status, printed = undercount("fetch")
    assert status == 2
    assert "an address" in printed
    assert "http://" in printed


def test_a_notebooks_kernel_is_given_the_mirrors_address(closed, tmp_path, monkeypatch):
    header = "# ---\n# jupyter:\n#   kernelspec: {display_name: Python, language: python, name: python3}\n# ---\n"
    (tmp_path / "echo.py").write_text(header + '\n# %%\nimport os\n\nprint(os.environ["UNDERCOUNT_MIRROR"])\n')
    monkeypatch.setattr(execution, "source", lambda name: tmp_path / f"{name}.py")
    monkeypatch.setenv("UNDERCOUNT_MIRROR", closed)
    assert execution.execute("echo", {}).cells[-1].outputs[0].text.strip() == closed


def test_a_damaged_copy_is_replaced(host):
    sources.path(NAME).write_bytes(b"damaged")
    assert sources.path(NAME).read_bytes() == CONTENT


def test_a_download_has_the_usual_mode(host):
    earlier = os.umask(0o022)
    try:
        assert stat.S_IMODE(sources.path(NAME).stat().st_mode) == 0o644
    finally:
        os.umask(earlier)


def test_a_store_that_cannot_be_written_is_named(host):
    sources.store().write_text("a file, where the folder should be")
    assert f"cannot be kept in {sources.store()}" in sources.missing()[NAME]


def test_two_processes_may_fetch_at_once(host, monkeypatch):
    monkeypatch.setenv("UNDERCOUNT_MIRROR", f"{host.url}/mirror")
    monkeypatch.setenv("UNDERCOUNT_OFFLINE", "1")
    host.faults[f"/mirror/{NAME}"] = [threading.Barrier(2)] * 2  # neither is answered until both have asked
    script = f"from undercount.data import sources; sources.pins = lambda: {sources.pins()}; sources.path({NAME!r})"
    both = [subprocess.Popen([sys.executable, "-c", script]) for _ in range(2)]
    assert [process.wait(120) for process in both] == [0, 0]
    assert [file.read_bytes() for file in sources.store().rglob("*") if file.is_file()] == [CONTENT]


def test_offline_forbids_downloads(host, monkeypatch, undercount):
    monkeypatch.setenv("UNDERCOUNT_OFFLINE", "1")
    status, printed = undercount("fetch")
    assert (status, host.requests) == (2, [])
    assert "UNDERCOUNT_OFFLINE forbids downloads" in printed


def test_every_source_is_credited_and_pinned():
    for pin in sources.pins().values():
        assert len(pin["sha256"]) == 64
        assert all([pin["publisher"], pin["licence"], pin["urls"]])
