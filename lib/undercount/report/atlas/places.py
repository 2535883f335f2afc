"""What the atlas knows without any download: two committed files, of places and of their months."""

import json
from dataclasses import dataclass, field

import pandas as pd

from undercount.files import HOME

PLACES, MONTHS = HOME / "outputs/atlas.json", HOME / "outputs/atlas.csv"
FIRST_MONTH, LAST_MONTH = "2020-01", "2023-03"
MEASURES = ("ever_infected", "infections_per_person", "infections_per_case")
BOUNDS = ("", "_low", "_high")
FIGURES = [measure + bound for measure in MEASURES for bound in BOUNDS]


@dataclass(frozen=True)
class Place:
    """All that the page says of a place, apart from its figures."""

    code: str
    name: str
    kind: str  # world, country, nation, state or territory
    population: float | None = None
    aliases: list[str] = field(default_factory=list)
    last: str = ""  # the last day of its estimate, if it has one
    gaps: list[list[str]] = field(default_factory=list)  # waves that the counts miss: the day from which, and a note
    test: str | None = None  # the scoreboard's test on the places most like it
    caveats: list[str] = field(default_factory=list)  # or why it has no estimate


def committed() -> tuple[list[Place], pd.DataFrame]:
    places = [Place(**place) for place in json.loads(PLACES.read_text(encoding="utf-8"))]
    return places, pd.read_csv(MONTHS, keep_default_na=False, na_values=[""])  # Namibia's code is NA
