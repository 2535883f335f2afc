"""The countries, US states and US counties that a user's labels stand for."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache

from undercount.data import regions
from undercount.data.regions import Region, county_code, plain
from undercount.errors import DataUnavailable
from undercount.reading.vocabulary import key, name_of

Names = dict[str, str]  # a place's names by column, its own first


def located(places: Sequence[Names], country: Region | None, keen: bool) -> list[Region | None]:
    """A label counts only if most of its column are places of one kind: WA is also in Australia, and Malta in Montana.

    Unless `keen`, the catalogue is not fetched for a column such as 'region', whose labels may be anything.
    """
    found: dict[int, Region | None] = {}
    for header in dict.fromkeys(next(iter(names)) for names in places if names):
        group = {n: names for n, names in enumerate(places) if next(iter(names), None) == header}
        name, guesses = name_of(header), []
        labels = [plain(names[header]) for names in group.values()]
        american = country is None or country.code == "US"
        try:
            if american and name.says("state", "area") and any(label in _state_names() for label in labels):
                guesses.append([_index("state").get(label) for label in labels])
            if american and ("fips" in key(header) or "county" in name.words) and (keen or "fips" in key(header)):
                guesses.append([_county(names) for names in group.values()])
            if name.says("country") or (name.says("area") and (keen or guesses)):
                guesses.append([_country(names, name.says("country"), country) for names in group.values()])
        except DataUnavailable:
            continue
        shares = [sum(map(bool, guess)) / len(guess) for guess in guesses]
        enough = 0.5 if min(map(len, labels)) > 3 else 0.75  # short codes coincide more easily than names
        if shares and shares.count(max(shares)) == 1 and (max(shares) >= enough or name.says("country")):
            found |= dict(zip(group, _without_city(guesses[shares.index(max(shares))]), strict=True))
    return [found.get(n) for n in range(len(places))]


def are_states(labels: Sequence[str]) -> bool:
    return sum(plain(label) in _state_names() for label in labels) >= 0.75 * len(labels)


@cache
def _state_names() -> dict[str, str]:
    names = regions.us_states()["name"]
    return {plain(text): code for code, name in names.items() for text in (code, code[3:], name)}


@cache
def _index(kind: str) -> dict[str, Region]:
    catalogue = regions.catalogue()
    if kind == "state":
        others = {"us": "US", "usa": "US", "united states": "US", "nyc": "US-NYC", "new york city": "US-NYC"}
        return {name: catalogue[code] for name, code in (_state_names() | others).items() if code in catalogue}
    kinds = ("country", "nation") if kind == "country" else (kind,)
    return {plain(name): r for r in catalogue.values() if r.kind in kinds for name in (*r.aliases, r.code)}


def _country(names: Names, sure: bool, given: Region | None) -> Region | None:
    own, *_ = names.values()
    # Two letters may as well be a province's, unless the column says that they are a country's.
    codes = [text for header, text in names.items() if sure and name_of(header).says("country", "code")]
    texts = [own] * (sure or len(own) > 3) + sorted(codes, key=len, reverse=True)
    place = next(filter(None, (_index("country").get(plain(text)) for text in texts)), None)
    return place if place and (given is None or given.country == place.country) else None


def _county(names: Names) -> Region | None:
    own, *_ = names.values()
    if codes := [county_code(text) for header, text in names.items() if "fips" in key(header) and len(text) > 3]:
        return regions.catalogue().get(codes[0] or "")
    states = [text for header, text in names.items() if name_of(header).says("state") and plain(text) in _state_names()]
    if states and plain(own) == "new york city":
        return regions.catalogue()["US-NYC"]
    return _index("county").get(plain(f"{own} {states[0]}")) if states else None


def _without_city(places: list[Region | None]) -> list[Region | None]:
    """A list of states that has New York City, as the CDC's does, leaves it out of New York."""
    city = next((place for place in places if place and place.code == "US-NYC"), None)
    return [
        replace(place, name="New York less its city", population=(place.population or 0) - (city.population or 0))
        if city and place and place.code == "US-NY"
        else place
        for place in places
    ]
