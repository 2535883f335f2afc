"""A region's Series from the pinned sources."""

from dataclasses import replace

import pandas as pd

from undercount.data import audit, background, regions, serology, simulation, sources
from undercount.data.publishers import (
    Found,
    cdc,
    england,
    jhu,
    new_york_city,
    new_york_times,
    our_world,
    united_nations,
)
from undercount.data.publishers import tracking_project as tracking
from undercount.data.regions import Region
from undercount.data.series import LAST_SOUND_DAY, LATEST, Day, Series, as_cut, as_day
from undercount.errors import InputError, TooLittleData

# Copies of the papers' notebooks find these here.
largest_outbreaks, tracking_project = jhu.largest_outbreaks, tracking.table


def load(region: str, vintage: Day | None = None, as_of: Day | None = None) -> Series:
    """A region by code or name.

    as_of    cuts it at a date, by default 7 March 2021; "latest" keeps all that the pinned data has
    vintage  picks a pinned snapshot; by default the region's usual one, or its newest if `as_of` needs that
    """
    if not isinstance(region, str):
        raise InputError(f"A region is text, such as 'US-06037', not {region!r}.")
    if region.strip().upper() == "DEMO":
        if vintage is not None:
            raise InputError("DEMO is simulated, and has no vintages.")
        return simulation.demo() if as_of is None else simulation.demo().until(as_of)
    if region.strip().lower() in regions.GROUPS:
        raise InputError(
            f"{region!r} is a group of regions. Load one at a time; `undercount regions {region}` lists them."
        )
    place, cut = regions.find(region), LAST_SOUND_DAY if as_of is None else as_cut(as_of)
    offered = vintages(place)
    usual = offered[0] if cut <= as_day(offered[0]) else max(offered)
    chosen = usual if vintage is None else f"{as_day(vintage, 'vintage'):%Y-%m-%d}"
    if chosen not in offered:
        raise InputError(f"{place.name} has no vintage {chosen}. Choose from: {', '.join(sorted(offered))}.")
    series = audit.annotated(_whole(place, chosen).until(min(cut, as_day(chosen))))
    last = f"{series.reported.index[-1]:%Y-%m-%d}"
    if as_of is None and vintage is None and as_day(max(offered)) > cut:
        note = f"The counts were cut at {last}, the default date. For the rest, give --as-of latest, or as_of='latest'."
    elif as_of is not None and as_day(last) < cut and (cut < as_cut(LATEST) or as_day(last) < LAST_SOUND_DAY):
        note = f"The pinned counts of {place.name}{'' if vintage is None else ' in this vintage'} end on {last}."
    else:
        return series
    return replace(series, gaps=(*series.gaps, (last, note)))


def vintages(place: Region) -> list[str]:
    """The snapshots that hold a region, its default first."""
    if place.code == "US":
        return [*reversed(tracking.NATION), *jhu.COUNTRIES, new_york_times.VINTAGE]
    if place.code == "US-NYC" or place.code in regions.BOROUGHS:
        return [new_york_city.VINTAGE, jhu.COUNTIES]
    others = {"country": list(reversed(jhu.COUNTRIES)), "county": [jhu.COUNTIES], "nation": [england.VINTAGE]}
    return others.get(place.kind, [*reversed(tracking.STATES), new_york_times.VINTAGE])


def _whole(place: Region, vintage: str) -> Series:
    reported, remarks, files = _counts(place, vintage)
    surveys, survey_files = serology.of(place)
    checksums = sources.checksums([*files, *survey_files, regions.LOOKUP])
    gaps = tuple(
        (str(gap["since"]), gap["note"]) for gap in sources.corrections()["gaps"] if gap["region"] == place.code
    )
    series = Series(place.code, place.name, _population(place, vintage), reported, place.kind, surveys,
                    remarks=tuple(remarks), sources=checksums, gaps=gaps)  # fmt: skip
    return background.described(series, place)


def _counts(place: Region, vintage: str) -> Found:
    if vintage == new_york_times.VINTAGE:
        earlier = tracking.counts(place, max(tracking.STATES))
        earlier = earlier._replace(reported=earlier.reported[["tests", "hospitalized"]])
        return _joined(new_york_times.counts(place), cdc.admissions(place), earlier)
    if (place.code == "US" and vintage in tracking.NATION) or place.kind in ("state", "territory"):
        return tracking.counts(place, vintage)
    if place.kind == "country":
        return _joined(jhu.country(place, vintage), our_world.tests_and_beds(place))
    if place.kind == "nation":
        return england.counts()
    return new_york_city.counts(place) if vintage == new_york_city.VINTAGE else jhu.county(place)


def _joined(main: Found, *others: Found | None) -> Found:
    """Several publishers' signals, on the days of the first."""
    parts = [main, *(part for part in others if part is not None)]
    reported = pd.concat([part.reported.reindex(main.reported.index) for part in parts], axis=1)
    return Found(reported, [text for part in parts for text in part.remarks], [f for part in parts for f in part.files])


def _population(place: Region, vintage: str) -> float:
    population = place.population
    # Noh and Danuser, whose vintage this is, divide by the UN's figures for 2019.
    if place.kind == "country" and (vintage == jhu.COUNTRIES[0] or population is None):
        population = united_nations.country_population(place.numeric, 2019 if population else 2020) or population
    if population is None:
        raise TooLittleData(
            f"The pinned sources give no population for {place.name}. Bring its counts with --file and --population."
        )
    return population
