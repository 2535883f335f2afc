"""Where the project's own files are, and how outputs are written without loss."""

import hashlib
import os
import re
import tempfile
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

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
    """A scratch path that replaces `path` only if the block finishes."""
    if path.is_dir():
        raise InputError(f"Cannot write {path}: it is a folder. Name a file.")
    scratch = path.with_name(f".{uuid.uuid4().hex}.part")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        scratch.touch()
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}. Choose another place.") from error
    try:
        yield scratch
        scratch.replace(path)
    finally:
        scratch.unlink(missing_ok=True)


def check_writable(folder: Path) -> None:
    """Find out before the work, and not after it, that a folder cannot be written."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        raise InputError(f"Cannot write in the folder {folder}: {error.strerror}. Choose another place.") from error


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
