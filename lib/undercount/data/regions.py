"""The catalogue of regions, and finding one by code or name."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from functools import cache
from itertools import takewhile
from pathlib import Path

import pandas as pd

from undercount.data import sources
from undercount.errors import InputError

LOOKUP = "jhu/2020-08-31/UID_ISO_FIPS_LookUp_Table.csv"
GROUPS = {"us-states": "state", "countries": "country", "us-counties": "county"}
KINDS = ("country", "nation", "state", "territory", "city", "county")  # in the order that a search lists them
LONGEST_NAME = 8  # words
# The five counties of New York City, and their prefixes in the city's file.
BOROUGHS = {"US-36005": "BX_", "US-36047": "BK_", "US-36061": "MN_", "US-36081": "QN_", "US-36085": "SI_"}


@dataclass(frozen=True)
class Region:
    code: str
    name: str
    kind: str
    population: float | None  # None where JHU's table has none
    aliases: tuple[str, ...] = ()
    state: str = ""  # name of the state that it is, or lies in
    iso3: str = ""
    numeric: int = 0

    @property
    def country(self) -> str:
        """The code of the country that it is, or lies in."""
        return self.code.partition("-")[0]


@cache
def us_states() -> pd.DataFrame:
    """Names and tile-map positions, indexed by region code."""
    table = pd.read_csv(Path(__file__).with_name("us_states.csv"))
    return table.set_index("US-" + table.pop("postal"))


@cache
def catalogue() -> dict[str, Region]:
    table = pd.read_csv(sources.path(LOOKUP), dtype=str, keep_default_na=False)  # Namibia's code is NA
    state_codes = {name: code for code, name in us_states()["name"].items()}
    found: dict[str, Region] = {}

    def add(code: str, name: str, kind: str, people: float | None, *aliases: str, **more: str | int) -> None:
        names = sources.corrections()["names"].get(code, [name])
        found[code] = Region(code, names[0], kind, people, (*names, name, *aliases), **more)  # type: ignore[arg-type]

    for row in table[table["Population"] != ""].itertuples():
        people, state = float(row.Population), row.Province_State
        if not state:
            add(row.iso2, row.Country_Region, "country", people, row.iso3, iso3=row.iso3, numeric=int(row.code3))
        elif (row.iso2, state) == ("GB", "England"):
            add("GB-ENG", state, "nation", people)
        elif row.Country_Region != "US" or state not in state_codes:
            continue
        elif not row.Admin2:
            code = state_codes[state]
            add(code, state, us_states().loc[code, "kind"], people, f"{state} State", f"{state}, US", state=state)
        elif row.FIPS and people > 0:
            fips = row.FIPS.zfill(5)
            add(f"US-{fips}", _county_name(row.Admin2, state, fips), "county", people, fips,
                *_county_aliases(row.Admin2, state, state_codes[state][3:]), state=state)  # fmt: skip
    for country in sources.corrections()["missing_countries"]["codes"]:
        iso3 = country["iso3"]
        add(country["iso2"], country["name"], "country", None, iso3, iso3=iso3, numeric=country["numeric"])
    add("US-NYC", "New York City", "city", sum(found[code].population or 0 for code in BOROUGHS), state="New York")
    return dict(sorted(found.items()))


def _county_name(name: str, state: str, fips: str) -> str:
    if state == "Louisiana":
        return f"{name} Parish, {state}"
    # Independent cities have county numbers from 510 up, outside Texas.
    is_city = int(fips[2:]) >= 510 and state != "Texas"
    if is_city or state in ("Alaska", "Puerto Rico", "District of Columbia"):
        return f"{name}, {state}"
    return f"{name} County, {state}"


def _county_aliases(name: str, state: str, postal: str) -> list[str]:
    forms = (name, f"{name} Parish" if state == "Louisiana" else f"{name} County")
    return [f"{form} {where}" for form in forms for where in (state, postal, "")]


def plain(text: str) -> str:
    """Text with case, accents and punctuation taken out, for matching."""
    letters = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return " ".join(re.findall(r"\w+", letters.casefold().replace("_", " ")))


@cache
def _by_name() -> dict[str, list[Region]]:
    index = defaultdict(list)
    for region in catalogue().values():
        for key in {plain(alias) for alias in region.aliases}:
            index[key].append(region)
    return dict(index)


def county_code(text: str) -> str | None:
    """US-01001 from 01001, or from the 1001 or 1001.0 that a spreadsheet makes of it."""
    match = re.fullmatch(r"(?:US-)?(\d{4,5})(?:\.0+)?", text.strip().upper())
    return f"US-{match[1].zfill(5)}" if match else None


def _named(text: str) -> list[Region]:
    code = county_code(text) or text.strip().upper()
    if code in catalogue():
        return [catalogue()[code]]
    matches = _by_name().get(plain(text), [])
    # 'Texas' is the state, not Texas County; but Georgia the state and Georgia the country tie.
    return [region for region in matches if region.kind != "county"] or matches


def find(text: str) -> Region:
    matches, code = _named(text), text.strip().upper()
    if len(matches) == 1:
        return matches[0]
    if matches:
        raise InputError(f"{text!r} names {len(matches)} regions. Choose one by its code: {_listed(matches)}.")
    close = [_by_name()[key] for key in get_close_matches(plain(text), _by_name(), n=5, cutoff=0.75)]
    guesses = [catalogue()[f"US-{code}"]] if f"US-{code}" in catalogue() else []
    guesses += sorted((region for group in close for region in group), key=lambda region: region.kind == "county")
    hint = f" Did you mean {_listed(list(dict.fromkeys(guesses))[:4])}?" if guesses else ""
    raise InputError(f"No region is called {text!r}.{hint} `undercount regions TEXT` searches the list.")


def expand(text: str) -> list[str]:
    """The codes that a region or a group stands for."""
    if text.strip().upper() == "DEMO":
        return ["DEMO"]
    if kind := GROUPS.get(text.strip().lower()):
        return [region.code for region in catalogue().values() if region.kind == kind]
    return [find(text).code]


def rejoined(words: Sequence[str]) -> list[str]:
    """Put together the names that a shell split for want of quotes, joining as few words as possible."""

    def known(text: str) -> bool:
        return text.strip().upper() == "DEMO" or text.strip().lower() in GROUPS or len(_named(text)) == 1

    if all(map(known, words)):
        return list(words)
    readings: dict[int, list[str]] = {0: []}  # the best way to read the first so many words
    for end in range(1, len(words) + 1):
        names = {start: " ".join(words[start:end]) for start in range(max(end - LONGEST_NAME, 0), end)}
        if ways := [[*readings[start], name] for start, name in names.items() if start in readings and known(name)]:
            readings[end] = max(ways, key=len)
    # What cannot be read is one misspelt name, up to the next word that stands alone.
    first, *rest = words[max(readings) :] or [""]
    unread = " ".join([first, *takewhile(lambda word: not known(word), rest)])
    return readings.get(len(words)) or [*readings[max(readings)], unread]


def search(text: str) -> list[str]:
    """Codes of the regions in a group, or whose code or name holds the text: exact matches and larger kinds first."""
    if text.strip().lower() in GROUPS:
        return expand(text)
    wanted = plain(text)
    names = {region: [plain(name) for name in (region.code, *region.aliases)] for region in catalogue().values()}
    hits = [region for region in names if any(wanted in name for name in names[region])]
    hits.sort(key=lambda region: (region.kind == "county", wanted not in names[region], KINDS.index(region.kind)))
    codes = [region.code for region in hits]
    if wanted in "demo":
        codes.insert(0 if wanted == "demo" else len(codes), "DEMO")
    return codes or expand(text)


def _listed(regions: list[Region]) -> str:
    return "; ".join(f"{region.code} ({region.name})" for region in regions)
