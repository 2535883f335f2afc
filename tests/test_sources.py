"""Downloads, against a server on loopback."""

import hashlib
import socket
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from undercount import DataUnavailable
from undercount.data import sources

CONTENT = b"date,cases\n" * 1000
NAME = "folder/counts.csv"


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.requests.append(self.path)
        body = {"/good": CONTENT, "/cut": CONTENT[:100], "/other": b"x" * len(CONTENT)}.get(self.path)
        self.send_response(404 if body is None else 200)
        self.send_header("Content-Length", str(0 if body is None else len(CONTENT)))
        self.end_headers()
        self.wfile.write(body or b"")

    def log_message(self, *_):
        pass


@pytest.fixture
def server(no_data, monkeypatch):
    served = HTTPServer(("127.0.0.1", 0), Handler)
    served.requests = []

    def pin(*paths, port=served.server_port):
        urls = [f"http://127.0.0.1:{port}{path}" for path in paths]
        monkeypatch.setattr(
            sources, "pins", lambda: {NAME: {"sha256": hashlib.sha256(CONTENT).hexdigest(), "urls": urls}}
        )

    served.pin = pin
    pin("/good")
    monkeypatch.delenv("UNDERCOUNT_OFFLINE")
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setattr(sources, "_unreachable", set())
    threading.Thread(target=served.serve_forever, args=(0.01,), daemon=True).start()
    yield served
    served.shutdown()
    served.server_close()


def test_a_source_is_downloaded_once(server):
    assert sources.path(NAME).read_bytes() == sources.path(NAME).read_bytes() == CONTENT
    assert server.requests == ["/good"]


def test_later_addresses_are_tried(server):
    server.pin("/gone", "/other", "/good")
    assert sources.path(NAME).read_bytes() == CONTENT


@pytest.mark.parametrize(("path", "cause"), [("/cut", "broke off"), ("/other", "wrong checksum"), ("/gone", "404")])
def test_a_bad_download_leaves_no_file_and_names_the_remedy(server, path, cause):
    server.pin(path)
    with pytest.raises(DataUnavailable, match=f"{cause}.*undercount fetch"):
        sources.path(NAME)
    assert [file for file in sources.store().rglob("*") if file.is_file()] == []


def test_a_host_that_refuses_is_named(server):
    with socket.socket() as held:  # bound but not listening, so that the port is surely ours
        held.bind(("127.0.0.1", 0))
        server.pin("/good", port=held.getsockname()[1])
        assert "cannot be reached" in sources.missing()[NAME]


@pytest.mark.parametrize(("mirrored", "requests"), [(CONTENT, []), (b"damaged", ["/good"])])
def test_the_mirror_comes_first_and_is_verified(server, tmp_path, monkeypatch, mirrored, requests):
    (tmp_path / "mirror/folder").mkdir(parents=True)
    (tmp_path / "mirror" / NAME).write_bytes(mirrored)
    monkeypatch.setenv("UNDERCOUNT_MIRROR", str(tmp_path / "mirror"))
    assert sources.path(NAME).read_bytes() == CONTENT
    assert server.requests == requests


def test_a_damaged_copy_is_replaced(server):
    sources.path(NAME).write_bytes(b"damaged")
    assert sources.path(NAME).read_bytes() == CONTENT


def test_offline_forbids_downloads(server, monkeypatch, undercount):
    monkeypatch.setenv("UNDERCOUNT_OFFLINE", "1")
    status, printed = undercount("fetch")
    assert (status, server.requests) == (2, [])
    assert "UNDERCOUNT_OFFLINE forbids downloads" in printed


def test_every_source_is_credited_and_pinned():
    for pin in sources.pins().values():
        assert len(pin["sha256"]) == 64
        assert all([pin["publisher"], pin["licence"], pin["urls"]])
