"""A user's file as bytes, out of any archive, and those bytes as text."""

import bz2
import codecs
import gzip
import io
import lzma
import re
import zipfile
import zlib
from pathlib import Path, PurePosixPath

from undercount.errors import InputError

MAX_BYTES = 200_000_000
SAVE_AS = "Save the table as CSV or .xlsx."

_STREAMS = {rb"\x1f\x8b": gzip.open, rb"BZh[1-9](1AY&SY|\x17rE8P)": bz2.open, rb"\xfd7zXZ\x00": lzma.open}
# UTF-32 comes first, because its mark begins with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_OTHER_FORMATS = {
    rb"\xd0\xcf\x11\xe0": "an old .xls workbook, or one with a password",
    rb"%PDF": "a PDF",
    rb"(?i)\s*<(!doctype|html|\?xml|table)": "a web page or XML",
}


def read_bytes(path: Path) -> bytes:
    try:
        if path.is_dir():
            raise InputError(f"{path} is a folder. Name a CSV or .xlsx file in it.")
        _check_size(size := path.stat().st_size, str(path))
        with path.open("rb") as file:
            content = file.read(size if size and path.is_file() else MAX_BYTES + 1)  # a pipe has no size
    except InputError:
        raise
    except FileNotFoundError:
        raise InputError(f"{path} does not exist. Check its name and folder.") from None
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"{path} cannot be read ({reason}). Check its name and permissions.") from None
    _check_size(len(content), str(path))
    return content


def is_zip(content: bytes) -> bool:
    return content.startswith((b"PK\x03\x04", b"PK\x05\x06"))


def unpack(content: bytes, file: str) -> bytes:
    """Text, or a workbook, which is left zipped. The content decides, since file names often mislead."""
    try:
        for _ in range(3):
            if opener := next((opener for magic, opener in _STREAMS.items() if re.match(magic, content)), None):
                with opener(io.BytesIO(content)) as stream:  # type: ignore[operator]
                    content = stream.read(MAX_BYTES + 1)
                _check_size(len(content), file)
            elif is_zip(content):
                with zipfile.ZipFile(io.BytesIO(content)) as archive:
                    _check_size(sum(member.file_size for member in archive.infolist()), file)
                    if "[Content_Types].xml" in archive.namelist():
                        return content
                    with archive.open(_only_member(archive, file)) as member:
                        content = member.read(MAX_BYTES)
            else:
                return content
    except InputError:
        raise
    except (OSError, EOFError, ValueError, RuntimeError, zlib.error, lzma.LZMAError, zipfile.BadZipFile):
        raise InputError(
            f"{file} is a damaged or locked archive or workbook. Download or save it again, with no password."
        ) from None
    raise InputError(f"{file} holds archives within archives. Unpack it, and name the table itself.")


def decode(content: bytes, file: str, encoding: str | None) -> tuple[str, list[str]]:
    """The text, and a remark if its code page had to be guessed."""
    for magic, what in _OTHER_FORMATS.items():
        if re.match(magic, content[:1000]):
            raise InputError(f"{file} is {what}. {SAVE_AS}")
    known = next((name for mark, name in _MARKS.items() if content.startswith(mark)), encoding or _wide(content))
    remarks = []
    try:
        text = content.decode(known or "utf-8")
    except (LookupError, TypeError):
        raise InputError(
            f"Cannot read {file}: {encoding!r} is not an encoding. Give --encoding a name such as utf-8 or cp1252."
        ) from None
    except ValueError as error:
        if known:
            row = content.count(b"\n", 0, getattr(error, "start", 0)) + 1
            raise InputError(
                f"{file}, row {row}: the text is not {known}. Name its code page with --encoding, or save it as UTF-8."
            ) from None
        text = content.decode("cp1252", errors="replace")
        remarks = [f"{file} is not UTF-8, so it was read as Windows-1252. If names look wrong, give --encoding."]
    text = text.rstrip("\x1a\x00")  # some old programs pad a file's end
    if "\x00" in text or re.search(r"[\x01-\x08\x0e-\x19]", text[:4096]):
        raise InputError(f"{file} is not a table of text. {SAVE_AS}")
    return text, remarks


def _wide(content: bytes) -> str | None:
    """UTF-16 with no mark shows itself by a zero in every other byte."""
    even, odd = content[0:400:2], content[1:400:2]
    if odd.count(0) > len(odd) / 2 > 2 * even.count(0):
        return "utf-16-le"
    return "utf-16-be" if even.count(0) > len(even) / 2 > 2 * odd.count(0) else None


def _only_member(archive: zipfile.ZipFile, file: str) -> str:
    names = [name for name in archive.namelist() if not name.endswith("/") and not name.startswith("__MACOSX")]
    if "mimetype" in names:
        raise InputError(f"{file} is an OpenDocument file. {SAVE_AS}")
    names = [name for name in names if not PurePosixPath(name).name.startswith(".")]
    tables = [name for name in names if name.lower().endswith((".csv", ".tsv", ".xlsx"))] or names
    if len(tables) != 1:
        raise InputError(f"{file} holds {len(tables)} files. Unzip it, and name each table with --file.")
    return tables[0]


def _check_size(size: int, file: str) -> None:
    if size > MAX_BYTES:
        raise InputError(
            f"{file} is larger than the limit of {MAX_BYTES / 1e6:g} MB, unpacked. "
            "Keep only the regions and columns that you need."
        )
