"""What a column's name says, word by word. The words themselves are in vocabulary.toml."""

import re
import tomllib
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

from undercount.data.regions import plain

VOCABULARY = tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))
PLACE = {"country", "state", "area", "place"}
CALENDAR = {"date", "week", "month", "year"}
LONGEST = 200  # characters; anything longer is prose

_LISTS = {role: set(words.split()) for role, words in VOCABULARY["words"].items()}
_ROLES = {word: {role for role in _LISTS if word in _LISTS[role]} for words in _LISTS.values() for word in words}
_PHRASES = [(re.compile(pattern), words) for pattern, words in VOCABULARY["phrases"].items()]
# What a name such as 'weekendingdate' may be made of. Other short words would find a test in 'latest'.
_PIECES = {word for word in _ROLES if len(word) > 2} | {"of", "in", "by", "as", "to", "id", "dc"}
_SIGNALS = {"cases", "confirmed", "tests", "deaths", "admissions", "hospital", "occupancy", "vaccinated"}
_FORMS = {"cumulative", "total", "new", "daily", "weekly", "average", "rolling", "multiday", "rate"}
_HARMLESS = _SIGNALS | _FORMS | {"filler", "aside", "value"}


@dataclass(frozen=True)
class Name:
    words: tuple[str, ...]
    roles: frozenset[str]

    def says(self, *roles: str) -> bool:
        return not self.roles.isdisjoint(roles)

    def besides(self, roles: set[str]) -> list[str]:
        """The words that have none of these roles."""
        return [word for word in self.words if roles.isdisjoint(_ROLES.get(word, ()))]

    @property
    def signal(self) -> str | None:
        """What is counted, if the words leave no doubt."""
        if self.says("other", "uninfected", "part", "code", "date", "start", "end", "population"):
            return None
        if self.says("vaccinated"):
            return None if self.says(*_SIGNALS - {"vaccinated"}) else "vaccinated"
        if self.says("deaths", "admissions"):
            return "deaths" if self.says("deaths") else "admissions"
        if self.says("occupancy"):
            return "hospitalized" if self.says("hospital") or not self.says("cases", "confirmed", "tests") else None
        if self.says("hospital"):
            return "admissions" if self.says("new", "cumulative") else None
        return "cases" if self.says("cases", "confirmed") else "tests" if self.says("tests") else None

    @property
    def form(self) -> str:
        """'total' or 'daily', or nothing if the name does not say."""
        if self.says("cumulative"):
            return "total"
        if self.says("new", "daily", "weekly", "multiday", "average", "week"):
            return "daily"
        return "total" if self.says("total") else "daily" if self.says("rolling") else ""

    @property
    def is_clear(self) -> bool:
        """Whether it names a whole count. 'Deaths in prisons' may be the best that a file has, but is not clear."""
        mixed = (self.says("deaths") and self.says("hospital")) or (self.says("cases") and self.says("tests"))
        return bool(self.signal) and not (mixed or self.says("rate", "average", "multiday") or self.besides(_HARMLESS))

    @property
    def is_value(self) -> bool:
        """Whether it names numbers without saying of what, as 'value' and 'weekly count' do."""
        return self.says("value", *_FORMS) and not self.besides(_FORMS - {"rate"} | {"value", "metric", "filler"})

    @property
    def is_place(self) -> bool:
        named = self.says(*PLACE) or (self.says("code") and "id" not in self.words)
        return named and not self.says("level", "population", "part", "rate", *_SIGNALS, *CALENDAR)

    @property
    def is_part(self) -> bool:
        return self.says("part") and not self.says("average", "rate", "population", *_SIGNALS)

    @property
    def is_population(self) -> bool:
        return self.says("population") and not self.besides({"population", "total", "filler"})

    @property
    def gist(self) -> "Name":
        """What a title says of the numbers under it, less its other words."""
        others = self.besides(_SIGNALS | _FORMS | {"other", "uninfected"})
        return name_of(" ".join(word for word in self.words if word not in others))


@lru_cache(maxsize=4096)
def key(header: str) -> str:
    """A column's name without its case, spaces and punctuation."""
    return plain(header.replace("%", " percent ")).replace(" ", "")


@lru_cache(maxsize=4096)
def name_of(header: str) -> Name:
    text = re.sub(VOCABULARY["dropped"], " ", header[:LONGEST]).replace("%", " percent ")
    text = re.sub(r"/ ?(?=10|1 ?[mM])", " per ", text)
    text = " ".join(word for chunk in re.findall(r"\d+|[^\W\d_]+", text) for word in _words(chunk))
    for pattern, meaning in _PHRASES:
        text = pattern.sub(meaning, text).strip()
    words = tuple(text.split())
    roles = {role for word in words for role in _ROLES.get(word, ())}
    return Name(words, frozenset(roles | ({"rate"} if re.search(r"\b100 ?(k|000)\b|\bmillion\b", text) else set())))


def is_total(label: str) -> bool:
    return bool(re.fullmatch(VOCABULARY["cells"]["total"], plain(label.replace("+", " plus"))))


def _words(chunk: str) -> list[str]:
    humps = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])", " ", chunk)
    return _pieces(plain(chunk)) or [word for hump in plain(humps).split() for word in _pieces(hump) or [hump]]


def _pieces(word: str) -> list[str]:
    """The fewest known words that make up this one, or none."""
    if word in _ROLES:
        return [word]
    best: dict[int, list[str]] = {0: []}
    for end in range(2, min(len(word), 60) + 1):
        if ways := [[*pieces, word[start:end]] for start, pieces in best.items() if word[start:end] in _PIECES]:
            best[end] = min(ways, key=len)
    return best.get(len(word), [])
