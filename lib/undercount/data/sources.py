"""The pinned public files: found on disk, copied from a mirror or downloaded, and always verified."""

import os
import shutil
import tomllib
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import pooch
import requests

from undercount.errors import DataUnavailable
from undercount.files import HOME, INSTALLED, atomic

REMEDY = (
    "To get the data, run `undercount fetch` with a network connection and UNDERCOUNT_OFFLINE unset, "
    "or set UNDERCOUNT_MIRROR to a folder laid out like data/raw/."
)
_TIMEOUT = (3, 30)  # seconds to connect, and between bytes
_unreachable: set[str] = set()  # so that a machine with no network waits once, not once a file


@cache
def pins() -> dict[str, dict[str, Any]]:
    return tomllib.loads((HOME / "data/sources.toml").read_text(encoding="utf-8"))


@cache
def corrections() -> dict[str, Any]:
    return tomllib.loads((HOME / "data/corrections.toml").read_text(encoding="utf-8"))


def store() -> Path:
    """Where verified copies are kept."""
    if chosen := os.environ.get("UNDERCOUNT_CACHE"):
        return Path(chosen).absolute()
    return Path(pooch.os_cache("undercount")) if INSTALLED else HOME / "data/raw"


def path(name: str) -> Path:
    """The verified copy of one source, fetched first if need be."""
    target, sha256 = store() / name, pins()[name]["sha256"]
    if _verified(target, sha256):
        return target
    problems = [f"the copy at {target} has the wrong checksum"] if target.exists() else []
    if mirror := os.environ.get("UNDERCOUNT_MIRROR"):
        original = Path(mirror) / name
        if _verified(original, sha256):
            with atomic(target) as scratch:
                shutil.copyfile(original, scratch)
            return target
        problems.append(f"the mirror's {original} " + ("has the wrong checksum" if original.exists() else "is missing"))
    if os.environ.get("UNDERCOUNT_OFFLINE", "") not in ("", "0"):
        problems.append("UNDERCOUNT_OFFLINE forbids downloads")
    else:
        for url in pins()[name]["urls"]:
            problem = _download(url, sha256, target)
            if problem is None:
                return target
            problems.append(problem)
    raise DataUnavailable(f"Cannot get {name}: {'; '.join(dict.fromkeys(problems))}. {REMEDY}")


def missing(names: Iterable[str] | None = None) -> dict[str, str]:
    """Fetch these sources (all by default), and return the reason for each that could not be had."""
    reasons = {}
    for name in pins() if names is None else names:
        try:
            path(name)
        except DataUnavailable as error:
            reasons[name] = str(error)
    return reasons


def available(*prefixes: str) -> bool:
    """Whether every source under these folders, such as 'ctp/2020-09-17', can be had."""
    return not missing(name for name in pins() if name.startswith(prefixes or ""))


def checksums(names: Iterable[str]) -> dict[str, str]:
    return {name: pins()[name]["sha256"] for name in names}


def _verified(file: Path, sha256: str) -> bool:
    return file.is_file() and pooch.file_hash(str(file)) == sha256


def _download(url: str, sha256: str, target: Path) -> str | None:
    """Download one address, and return what went wrong, if anything."""
    host = urlsplit(url).netloc
    if host in _unreachable:
        return f"{host} cannot be reached"
    pooch.get_logger().setLevel("WARNING")
    try:
        # pooch moves the file into place only once its checksum is right.
        pooch.retrieve(url, sha256, target.name, target.parent, downloader=pooch.HTTPDownloader(timeout=_TIMEOUT))
    except requests.ConnectionError:
        _unreachable.add(host)
        return f"{host} cannot be reached"
    except requests.HTTPError as error:
        return f"{url} answered {getattr(error.response, 'status_code', 'with an error')}"
    except requests.RequestException:
        return f"the download from {url} broke off"
    except ValueError:
        return f"the file from {url} has the wrong checksum"
    except OSError as error:
        return f"{target} cannot be written ({error.strerror})"
    return None
