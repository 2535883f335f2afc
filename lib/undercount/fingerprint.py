"""What identifies this copy of undercount: a checksum of each file that can change a result.

A checkout and a wheel of the same commit agree, whatever their line endings.
"""

import hashlib
import json
from functools import cache
from pathlib import Path

from undercount.files import HOME

PACKAGE = Path(__file__).parent
# What a checkout keeps beside lib/, and a wheel in undercount/bundled/.
_BUNDLED = ("notebooks/*.py", "data/*.toml", "data/published/*.csv", "outputs/scoreboard.csv", "outputs/atlas.*")
# Other files, such as bytecode and editors' backups, differ between copies of the same code.
_SUFFIXES = {".py", ".json", ".csv", ".toml", ".html", ".css", ".js", ".svg"}


def covered() -> dict[str, Path]:
    """The files that count, each under the name that it has in a checkout."""
    own = [path for path in PACKAGE.rglob("*") if path.suffix in _SUFFIXES and PACKAGE / "bundled" not in path.parents]
    named = {f"lib/undercount/{path.relative_to(PACKAGE).as_posix()}": path for path in own}
    named |= {path.relative_to(HOME).as_posix(): path for pattern in _BUNDLED for path in HOME.glob(pattern)}
    return {name: path for name, path in sorted(named.items()) if "/." not in name}


def on_disk() -> dict[str, str]:
    """Each file's checksum, as it is now."""
    return {
        name: hashlib.sha256(path.read_bytes().replace(b"\r\n", b"\n")).hexdigest() for name, path in covered().items()
    }


@cache
def running() -> dict[str, str]:
    """The checksums when this process first asked. Python goes on running the code that it has loaded."""
    return on_disk()


@cache
def digest() -> str:
    """One checksum for the whole."""
    return hashlib.sha256(json.dumps(running()).encode()).hexdigest()
