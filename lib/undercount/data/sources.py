"""The pinned public files: found on disk, copied from a mirror or downloaded, and always verified."""

import hashlib
import os
import tomllib
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import Any
from urllib.parse import quote, urlsplit
from urllib.request import url2pathname

import platformdirs

from undercount import files
from undercount.errors import DataUnavailable, InputError
from undercount.files import HOME, INSTALLED

REMEDY = (
    "To get the data, run `undercount fetch` with a network connection and UNDERCOUNT_OFFLINE unset, "
    "or set UNDERCOUNT_MIRROR to a folder laid out like data/raw/, or to the address of one."
)


@cache
def pins() -> dict[str, dict[str, Any]]:
    return tomllib.loads((HOME / "data/sources.toml").read_text(encoding="utf-8"))


@cache
def corrections() -> dict[str, Any]:
    return tomllib.loads((HOME / "data/corrections.toml").read_text(encoding="utf-8"))


def store() -> Path:
    """Where verified copies are kept."""
    if chosen := os.environ.get("UNDERCOUNT_CACHE"):
        return Path(chosen).expanduser().absolute()
    return platformdirs.user_cache_path("undercount") if INSTALLED else HOME / "data/raw"


def mirror() -> Path | str | None:
    """What UNDERCOUNT_MIRROR names: a folder, as an absolute path, or an address, as text."""
    given = os.environ.get("UNDERCOUNT_MIRROR", "")
    if "://" not in given:
        return Path(given).expanduser().absolute() if given else None
    try:
        parts = urlsplit(given.strip())
        if parts.scheme == "file":
            return Path(url2pathname(parts.path))
        if parts.scheme in ("http", "https") and parts.hostname and parts.port != 0:
            return given.strip().rstrip("/")
    except ValueError:  # a port that is no number, or an unclosed bracket
        pass
    raise InputError("UNDERCOUNT_MIRROR must be a folder, or an address such as http://192.168.1.20:8000.")


def offline() -> bool:
    return os.environ.get("UNDERCOUNT_OFFLINE", "") not in ("", "0")


def path(name: str) -> Path:
    """The verified copy of one source, fetched first if need be."""
    target, sha256 = store() / name, pins()[name]["sha256"]
    if _verified(target, sha256):
        return target
    causes = [f"the copy at {target} has the wrong checksum"] if target.exists() else []
    content = _fetched(name, causes)
    if content is not None:
        try:
            files.write(target, content)
        except (InputError, OSError) as error:
            causes.append(f"it cannot be kept in {store()} ({getattr(error.__cause__ or error, 'strerror', error)})")
    if _verified(target, sha256):  # even after a failure, if another process has fetched it meanwhile
        return target
    raise DataUnavailable(f"Cannot get {name}: {'; '.join(dict.fromkeys(causes))}. {REMEDY}")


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
    try:
        return file.is_file() and hashlib.sha256(file.read_bytes()).hexdigest() == sha256
    except OSError:
        return False


def _fetched(name: str, causes: list[str]) -> bytes | None:
    """The source from the first place that has it. What went wrong at the others is added to `causes`."""
    sha256, near = pins()[name]["sha256"], mirror()
    if isinstance(near, Path):
        if _verified(near / name, sha256):
            return (near / name).read_bytes()
        causes.append(_mirror_fault(near, name))
    urls = [f"{near}/{quote(name)}"] if isinstance(near, str) else []
    for url in urls if offline() else [*urls, *pins()[name]["urls"]]:
        from undercount.data import download  # most runs never need it, and requests is slow to import

        try:
            return download.get(url, sha256, stay_on_host=offline())
        except download.DownloadError as error:
            causes.append(str(error))
    if offline():
        causes.append("UNDERCOUNT_OFFLINE forbids downloads" + " from elsewhere" * bool(urls))
    return None


def _mirror_fault(folder: Path, name: str) -> str:
    if not os.access(folder, os.F_OK):
        return f"the mirror {folder} does not exist, and an address would start with http://"
    if os.access(folder / name, os.R_OK):
        return f"the mirror's {folder / name} has the wrong checksum"
    return f"the mirror's {folder / name} is missing or cannot be read"
