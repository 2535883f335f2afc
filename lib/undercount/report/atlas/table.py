"""The pipeline's stage that estimates every place of the atlas, and writes the two committed files."""

import json
import math
import re
from collections.abc import Callable
from dataclasses import asdict, replace

import numpy as np
import pandas as pd

from undercount import files, methods, parallel
from undercount.data import pinned, regions, sources
from undercount.data.series import LARGE_PLACES, LATEST
from undercount.errors import TooLittleData
from undercount.methods import combined
from undercount.methods.result import Estimate
from undercount.report.atlas import places, world
from undercount.report.atlas.places import BOUNDS, FIGURES, LAST_MONTH, Place
from undercount.scoring import scoreboard
from undercount.words import percent, ratio

# The catalogue holds only the countries that JHU lists.
UNLISTED = [Place("TM", "Turkmenistan", "country", caveats=["The pinned sources have no counts for Turkmenistan."])]
# Publishers' figures must not be committed, so these caveats lose them. The first concerns nothing that is shown.
_WITHOUT_FIGURES = {
    r"^The latest counts are small: .*": "",
    r"^The counts are small: .* in all": "The counts are small",
    r" falls from [\d,]+ to [\d,]+": " falls",
    r" reads \S+, where the estimate implies \S+ It conflicts": " conflicts",
}


def write(jobs: int | None = None) -> None:
    codes = [region.code for region in regions.catalogue().values() if region.kind in LARGE_PLACES]
    found = list(parallel.each(of_region, codes, "Atlas", jobs))
    known = sorted([*(place for place, _ in found), *UNLISTED], key=lambda place: place.code)
    months = pd.concat([rows for _, rows in found if rows is not None], ignore_index=True)
    countries = [place for place in known if place.kind == "country"]
    total = world.total(countries, months)
    known = [world.described(countries, total["date"].iloc[-1]), *known]
    files.write(places.MONTHS, rounded(pd.concat([total, months])).to_csv(index=False, lineterminator="\n"))
    files.write(places.PLACES, json.dumps(list(map(published, known)), indent=1, ensure_ascii=False) + "\n")


def of_region(code: str) -> tuple[Place, pd.DataFrame | None]:
    """A place and its months, unrounded."""
    region = regions.catalogue()[code]
    aliases = sorted(set(region.aliases) - {region.name})
    place = Place(code, region.name, region.kind, region.population, aliases)
    try:
        estimate = methods.estimate(pinned.load(code, as_of=LATEST))
    except TooLittleData as error:
        return replace(place, caveats=[str(error)]), None
    series = estimate.series
    # Series.gaps also holds large repairs, which do not make an estimate too low, and stay among the caveats.
    missed_waves = {gap["note"] for gap in sources.corrections()["gaps"]}
    gaps = [[since, note] for since, note in series.gaps if note in missed_waves]
    caveats = [without_figures(caveat) for caveat in estimate.caveats if caveat not in missed_waves]
    place = replace(
        place, population=series.population, last=f"{estimate.latest['date']:%Y-%m-%d}",
        gaps=gaps,
        test=scoreboard.nearest_test(series), caveats=list(filter(None, caveats)),
    )  # fmt: skip
    return place, monthly(estimate)


def monthly(estimate: Estimate) -> pd.DataFrame:
    """The estimate on each month's last day. The last month has the estimate's own last day, earlier or later."""
    table = estimate.table.set_index("date")
    # The estimate table has no bounds for infections per person, but the method has.
    curves = combined.run(estimate.series, methods.settle("combined", estimate.parameters))
    totals = pd.DataFrame(curves.total, columns=curves.dates)
    table = table.assign(
        infections_per_person_low=totals.min(),
        infections_per_person_high=totals.max(),
        cases_per_person=table["ascertainment"] * table["infections_per_person"],
        month=[min(f"{day:%Y-%m}", LAST_MONTH) for day in table.index],
        date=table.index.strftime("%Y-%m-%d"),
    )
    return table.drop_duplicates("month", keep="last").reset_index(drop=True)


def rounded(months: pd.DataFrame) -> pd.DataFrame:
    """The committed columns, as text. With so few digits, every machine writes the same file."""
    cases = months["cases_per_person"].where(months["cases_per_person"] > 0)
    text = months[["region", "month", "date"]].copy()
    for bound in BOUNDS:
        ever, total = months[f"ever_infected{bound}"], months[f"infections_per_person{bound}"]
        text[f"ever_infected{bound}"] = [shortest(share, percent, 3) for share in ever]
        text[f"infections_per_person{bound}"] = [shortest(number, ratio, 2) for number in total]
        text[f"infections_per_case{bound}"] = ["" if math.isnan(n) else f"{two_figures(n):.10g}" for n in total / cases]
    return text[["region", "month", "date", *FIGURES]]


def shortest(value: float, form: Callable[[float], str], decimals: int) -> str:
    """At least these decimals and two figures, and more only if `form` would otherwise print something else."""
    if value > 0:
        decimals = max(decimals, 1 - math.floor(math.log10(value)))
    while form(round(value, decimals)) != form(value):
        decimals += 1
    return np.format_float_positional(round(value, decimals), trim="-")


def two_figures(value: float) -> float:
    return float(f"{value:.2g}")


def without_figures(caveat: str) -> str:
    for pattern, wording in _WITHOUT_FIGURES.items():
        caveat = re.sub(pattern, wording, caveat)
    return caveat


def published(place: Place) -> dict[str, object]:
    """A place as it is committed, with its population to three figures."""
    return asdict(place) | {"population": place.population and int(float(f"{place.population:.3g}"))}
