"""Where the project's own files are, and how outputs are written without loss."""

import errno
import hashlib
import os
import re
import stat
import sys
import tempfile
import uuid
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, BinaryIO

from undercount.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

_PACKAGE = Path(__file__).parent
INSTALLED = (_PACKAGE / "bundled").is_dir()
# Holds notebooks/, data/ and outputs/: the checkout, or their copy inside an installed package.
HOME = _PACKAGE / "bundled" if INSTALLED else _PACKAGE.parents[1]

_RESERVED = re.compile(r"index|estimates|status|con|prn|aux|nul|com\d|lpt\d", re.IGNORECASE)


@contextmanager
def atomic(path: Path) -> Iterator[Path]:
    """A scratch path whose content replaces that of `path` only if the block finishes.

    A link stays a link, and the file that it leads to is replaced. A file keeps its mode and, if we may, its owner.
    """
    check_replaceable(path)
    if path.exists() and not path.is_file():  # a pipe or a device, such as /dev/stdout, is written to
        with tempfile.TemporaryDirectory() as folder:
            yield (scratch := Path(folder, "part"))
            path.write_bytes(scratch.read_bytes())
        return
    target = Path(os.path.realpath(path))
    scratch = target.with_name(f".{uuid.uuid4().hex}.part")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        scratch.touch(0o600 if target.exists() else 0o666)  # what replaces a private file is never public
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}. Choose another place.") from error
    try:
        yield scratch
        _take_place(scratch, target)
    finally:
        scratch.unlink(missing_ok=True)


def check_replaceable(path: Path) -> None:
    """Find out before the work, and not after it, that a file is read-only or held by another program."""
    try:
        mode = path.stat().st_mode
        if stat.S_ISDIR(mode):
            raise InputError(f"Cannot write {path}: it is a folder. Name a file.")
        if stat.S_ISREG(mode):
            with path.open("r+b") as file:  # Windows refuses this while a spreadsheet has the file open
                _check_unlocked(file)
    except FileNotFoundError:
        return
    except (PermissionError, BlockingIOError) as error:
        raise InputError(
            f"Cannot write {path}: it is read-only, or open in another program. Close it, or choose another place."
        ) from error
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}. Choose another place.") from error


def _check_unlocked(file: BinaryIO) -> None:
    """Elsewhere than on Windows, a program says that it holds a file by one of two kinds of lock."""
    if sys.platform != "win32":
        import fcntl

        for lock in (fcntl.flock, fcntl.lockf):
            try:
                lock(file, fcntl.LOCK_SH | fcntl.LOCK_NB)
            except OSError as error:
                if error.errno in (errno.EAGAIN, errno.EACCES):  # the rest mean a disk without locks
                    raise


def _take_place(scratch: Path, target: Path) -> None:
    with suppress(OSError):  # there may be no earlier file, and not every disk has owners and modes
        earlier = target.stat()
        if sys.platform != "win32":
            with suppress(OSError):
                os.chown(scratch, -1, earlier.st_gid)
                os.chown(scratch, earlier.st_uid, -1)
        scratch.chmod(stat.S_IMODE(earlier.st_mode))
    try:
        scratch.replace(target)
    except PermissionError as error:  # it was opened during the work, which must not be lost
        rescued = scratch.rename(target.with_stem(f"{target.stem}-{uuid.uuid4().hex[:6]}"))
        raise InputError(
            f"Cannot replace {target}, which may be open in another program. The new version is {rescued}."
        ) from error


def check_writable(folder: Path, outputs: Iterable[Path] = ()) -> None:
    """Find out before the work that a folder, or one of these files in it, cannot be written."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        raise InputError(f"Cannot write in the folder {folder}: {error.strerror}. Choose another place.") from error
    for path in outputs:
        check_replaceable(path)


def write(path: Path, content: str | bytes) -> None:
    with atomic(path) as scratch:
        scratch.write_bytes(content.encode() if isinstance(content, str) else content)


def as_text(cell: object) -> object:
    """Defuse a cell that a spreadsheet would run as a formula."""
    if isinstance(cell, str) and (cell.lstrip().startswith(("=", "+", "-", "@")) or cell.startswith(("\t", "\r"))):
        return "'" + cell
    return cell


def to_csv(table: "pd.DataFrame", *, digits: int = 8) -> str:
    words = table.select_dtypes(exclude=["number", "datetime", "bool"])
    safe = table.assign(**{name: column.map(as_text) for name, column in words.items()})
    return safe.to_csv(index=False, float_format=f"%.{digits}g", lineterminator="\n")


def file_stem(label: str) -> str:
    """A file name for a region that is safe everywhere, and distinct even on a case-blind disk."""
    if re.fullmatch(r"[A-Z0-9][A-Z0-9-]{0,39}", label) and not _RESERVED.fullmatch(label):
        return label
    plain = re.sub(r"[^A-Za-z0-9]+", "-", label).strip("-")[:40] or "region"
    return f"{plain}_{hashlib.sha256(label.encode()).hexdigest()[:8]}"


def shown(path: Path) -> str:
    """A path as short as it can be for a message."""
    return os.path.relpath(path) if path.resolve().is_relative_to(Path.cwd()) else str(path)
