"""Finding, among the regions of a user's file, the ones that a name or code means."""

import hashlib
from collections import defaultdict
from collections.abc import Iterable, Mapping
from pathlib import Path

from undercount.data import regions, sources
from undercount.data.regions import Region, county_code, plain
from undercount.errors import InputError, suggest
from undercount.reading.tables import listed, quoted


class Labels:
    """A file's regions by their keys, each with its place if the file is a tracker's."""

    def __init__(self, places: Mapping[str, Region | None], aliases: Mapping[str, Iterable[str]], file: str) -> None:
        self.places, self.file = places, file
        self.by_name: dict[str, dict[str, None]] = defaultdict(dict)
        self.aliases = aliases
        for key, place in places.items():
            for name in (key, county_code(key) or "", *((place.name, *place.aliases) if place else ())):
                if plain(name):
                    self.by_name[plain(name)][key] = None

    def matches(self, text: str) -> list[str]:
        if text in self.places:
            return [text]
        found = list(self.by_name.get(plain(text)) or self.by_name.get(plain(county_code(text) or ""), {}))
        # 'Guam' is the territory, even if a county somewhere shares the name.
        larger = [key for key in found if (place := self.places[key]) is None or place.kind != "county"]
        if found:
            return larger or found
        if found := [key for key, names in self.aliases.items() if plain(text) in map(plain, names)]:
            return found
        return list({key: None for name in _other_names(text) for key in self.by_name.get(plain(name), ())})

    def pick(self, text: str) -> list[str]:
        """The one region that a text names, or the members of a group such as us-states."""
        found = self.matches(text)
        if not found and (kind := regions.GROUPS.get(text.strip().lower())):
            members = [key for key, place in self.places.items() if place and place.kind == kind]
            if members:
                return members
        if len(found) > 1:
            raise InputError(
                f"{quoted(text)} names {len(found)} regions of {self.file}. Choose from {self.show(found)}."
            )
        if not found:
            names = [name for key, place in self.places.items() for name in (key, place.name if place else key)]
            hint = suggest(text, names) or suggest(text.title(), names)
            raise InputError(
                f"{self.file} has no region {quoted(text)}.{hint} Choose from {self.show(list(self.places))}."
            )
        return found

    def show(self, keys: list[str]) -> str:
        return listed(
            f"{key} ({place.name})" if (place := self.places[key]) and place.name != key else key for key in keys
        )


def _other_names(text: str) -> tuple[str, ...]:
    """What else the place is called, as far as that is known without a download."""
    for code, name in regions.us_states()["name"].items():
        if plain(text) in (plain(code), plain(name)):
            return code, name, code[3:]
    if not _catalogue_at_hand():
        return ()
    try:
        place = regions.find(text)
    except InputError:
        return ()
    return place.code, *place.aliases


def _catalogue_at_hand() -> bool:
    folders = [folder for folder in (sources.store(), sources.mirror()) if isinstance(folder, Path)]
    copies = [copy for folder in folders if (copy := folder / regions.LOOKUP).is_file()]
    return any(
        hashlib.sha256(copy.read_bytes()).hexdigest() == sources.pins()[regions.LOOKUP]["sha256"] for copy in copies
    )
