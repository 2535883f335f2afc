"""How many people were really infected? The names in `__all__` are the whole public interface."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from undercount.errors import DataUnavailable, InputError, TooLittleData

if TYPE_CHECKING:
    from undercount.data.pinned import load
    from undercount.data.series import Series
    from undercount.data.simulation import simulate
    from undercount.methods import estimate
    from undercount.methods.result import Estimate
    from undercount.reading.reader import read, read_all

__version__ = "0.1.0"
__all__ = [
    "DataUnavailable",
    "Estimate",
    "InputError",
    "Series",
    "TooLittleData",
    "estimate",
    "load",
    "read",
    "read_all",
    "simulate",
]

# Imported on first use, so that `undercount --help` does not wait for pandas.
_HOMES = {
    "load": "data.pinned",
    "read": "reading.reader",
    "read_all": "reading.reader",
    "Series": "data.series",
    "simulate": "data.simulation",
    "estimate": "methods",
    "Estimate": "methods.result",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'undercount' has no attribute {name!r}")
    return getattr(import_module(f"undercount.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return list(__all__)
