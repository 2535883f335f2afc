"""The errors a user can act on. Each message names the cause and the remedy."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """A file, region, date or parameter cannot be used as given."""


class TooLittleData(InputError):
    """The region's data is sound, but a method needs more of it."""


class DataUnavailable(InputError):
    """A pinned source is not on disk and could not be fetched."""


def suggest(word: str, choices: Iterable[str]) -> str:
    """A ' Did you mean ...?' to append to a message, or nothing."""
    close = get_close_matches(word, list(choices), n=1)
    return f" Did you mean {close[0]!r}?" if close else ""
