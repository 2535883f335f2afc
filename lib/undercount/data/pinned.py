"""A region's Series from the pinned sources."""

from undercount.data import regions, serology, simulation, sources
from undercount.data.publishers import Found, census, jhu, new_york_city, our_world, united_nations, us_surveys
from undercount.data.publishers import tracking_project as tracking
from undercount.data.regions import Region
from undercount.data.series import LAST_SOUND_DAY, Day, Series, Survey, as_day
from undercount.errors import InputError, TooLittleData

# Copies of the papers' notebooks find these here.
largest_outbreaks, tracking_project = jhu.largest_outbreaks, tracking.table


def load(region: str, vintage: Day | None = None, as_of: Day | None = None) -> Series:
    """A region by code or name. `vintage` picks a pinned snapshot; `as_of` cuts it, by default at 7 March 2021."""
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
    place = regions.find(region)
    offered = vintages(place)
    chosen = offered[0] if vintage is None else f"{as_day(vintage, 'vintage'):%Y-%m-%d}"
    if chosen not in offered:
        raise InputError(f"{place.name} has no vintage {chosen}. Choose from: {', '.join(sorted(offered))}.")
    reported, remarks, files = _counts(place, chosen)
    surveys: tuple[Survey, ...] = ()
    if place.kind in ("state", "territory", "city"):
        surveys, files = serology.by_region().get(place.code, ()), [*files, *us_surveys.FILES]
    if place.kind == "country" and place.code != "US":
        ages, age_file = united_nations.country_ages(place.numeric), united_nations.FILE
    else:
        ages, age_file = census.state_ages().get(place.state or place.name), census.FILE
    checksums = {name: sources.pins()[name]["sha256"] for name in [*files, regions.LOOKUP, age_file]}
    series = Series(place.code, place.name, _population(place, chosen), reported, place.kind, surveys, ages,
                    tuple(remarks), checksums)  # fmt: skip
    return series.until(min(LAST_SOUND_DAY, as_day(chosen)) if as_of is None else min(as_day(as_of), as_day(chosen)))


def vintages(place: Region) -> list[str]:
    """The snapshots that hold a region, its default first."""
    if place.code == "US":
        return [*reversed(tracking.NATION), *jhu.COUNTRIES]
    if place.code == "US-NYC" or place.code in regions.BOROUGHS:
        return [new_york_city.VINTAGE, jhu.COUNTIES]
    return {"country": list(reversed(jhu.COUNTRIES)), "county": [jhu.COUNTIES]}.get(
        place.kind, list(reversed(tracking.STATES))
    )


def _counts(place: Region, vintage: str) -> Found:
    if (place.code == "US" and vintage in tracking.NATION) or place.kind in ("state", "territory"):
        return tracking.counts(place, vintage)
    if place.kind == "country":
        found, extra = jhu.country(place, vintage), our_world.tests_and_beds(place)
        return (
            found
            if extra is None
            else Found(found.reported.join(extra.reported), found.remarks, found.files + extra.files)
        )
    return new_york_city.counts(place) if vintage == new_york_city.VINTAGE else jhu.county(place)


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
