"""A region's Series from the pinned sources."""

from functools import cache

import pandas as pd

from undercount.data import demography, layouts, regions, serology, simulation, sources
from undercount.data.regions import Region
from undercount.data.series import LAST_SOUND_DAY, Day, Series, Survey, as_day
from undercount.errors import InputError, TooLittleData

# For each vintage, oldest first, the file that holds it.
_STATES = {
    "2020-09-03": "ctp/2020-09-03/states_daily_4pm_et.csv",
    "2020-09-17": "ctp/2020-09-17/states_daily_4pm_et.csv",
    "2021-03-07": "ctp/2021-03-07/all-states-history.csv",
}
_NATION = {"2020-09-17": "ctp/2020-09-17/us_daily.csv", "2021-03-07": "ctp/2021-03-07/national-history.csv"}
_COUNTRIES = ("2020-09-03", "2023-03-09")
_COUNTIES = "2020-12-30"
_CITY = "2025-10-13"
_CITY_FILE = "nyc/data-by-day.csv"
_OUR_WORLD = "owid/2020-11-09/owid-covid-data.csv.bz2"
_JHU_SIGNALS = {"cases": "confirmed", "deaths": "deaths"}

Found = tuple[pd.DataFrame, list[str], list[str]]  # the counts, remarks on them, and the files that they came from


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
        surveys, files = serology.by_region().get(place.code, ()), [*files, *serology.FILES]
    if place.kind == "country" and place.code != "US":
        ages, age_file = demography.country_ages(place.numeric), demography.COUNTRIES
    else:
        ages, age_file = demography.state_ages().get(place.state or place.name), demography.STATES
    checksums = {name: sources.pins()[name]["sha256"] for name in [*files, regions.LOOKUP, age_file]}
    series = Series(place.code, place.name, _population(place, chosen), reported, place.kind, surveys, ages,
                    tuple(remarks), checksums)  # fmt: skip
    return series.until(min(LAST_SOUND_DAY, as_day(chosen)) if as_of is None else min(as_day(as_of), as_day(chosen)))


def vintages(place: Region) -> list[str]:
    """The snapshots that hold a region, its default first."""
    if place.code == "US":
        return [*reversed(_NATION), *_COUNTRIES]
    if place.code == "US-NYC" or place.code in regions.BOROUGHS:
        return [_CITY, _COUNTIES]
    return {"country": list(reversed(_COUNTRIES)), "county": [_COUNTIES]}.get(place.kind, list(reversed(_STATES)))


def tracking_project(vintage: str, national: bool = False) -> pd.DataFrame:
    """A COVID Tracking Project file with all its columns, by date, for papers that do their own preprocessing."""
    return _tracking_file((_NATION if national else _STATES)[vintage])


def largest_outbreaks(vintage: str, count: int) -> list[str]:
    """Codes of the countries with the most confirmed cases on a vintage's last day."""
    latest = _jhu_countries(vintage, "cases")[0].iloc[:, -1]
    return [str(code) for code in latest.nlargest(count).index]


def _counts(place: Region, vintage: str) -> Found:
    if place.code == "US" and vintage in _NATION:
        return _tracked(tracking_project(vintage, national=True), "US"), [], [_NATION[vintage]]
    if place.kind == "country":
        return _country(place, vintage)
    if place.kind in ("state", "territory"):
        table, postal = tracking_project(vintage), place.code[3:]
        return _tracked(table[table["state"] == postal], postal), [], [_STATES[vintage]]
    return _city(place) if vintage == _CITY else _county(place)


def _population(place: Region, vintage: str) -> float:
    population = place.population
    # Noh and Danuser, whose vintage this is, divide by the UN's figures for 2019.
    if place.kind == "country" and (vintage == _COUNTRIES[0] or population is None):
        population = demography.country_population(place.numeric, 2019 if population else 2020) or population
    if population is None:
        raise TooLittleData(
            f"The pinned sources give no population for {place.name}. Bring its counts with --file and --population."
        )
    return population


@cache
def _tracking_file(name: str) -> pd.DataFrame:
    table = pd.read_csv(sources.path(name), dtype={"date": str})
    return table.set_index(pd.to_datetime(table.pop("date"), format="ISO8601")).sort_index(kind="stable")


def _tracked(rows: pd.DataFrame, postal: str) -> pd.DataFrame:
    reported = rows[list(layouts.TRACKING_PROJECT)].rename(columns=layouts.TRACKING_PROJECT).astype(float)
    return layouts.choose_hospital_signal(reported, postal)


def _jhu_file(vintage: str, signal: str, scope: str) -> str:
    return f"jhu/{vintage}/time_series_covid19_{_JHU_SIGNALS[signal]}_{scope}.csv"


def _jhu_table(name: str) -> tuple[pd.DataFrame, pd.DataFrame]:
    """A wide file's labels, and its counts with dates for columns."""
    table = pd.read_csv(sources.path(name))
    counts = table.filter(regex=r"^\d+/\d+/\d+$").astype(float)
    dates = pd.to_datetime(counts.columns, format="%m/%d/%y").rename("date")
    return table.drop(columns=counts.columns), counts.set_axis(dates, axis=1)


@cache
def _jhu_countries(vintage: str, signal: str) -> tuple[pd.DataFrame, dict[str, str]]:
    labels, counts = _jhu_table(_jhu_file(vintage, signal, "global"))
    codes = {name: r.code for r in regions.catalogue().values() if r.kind == "country" for name in r.aliases}
    country, province = labels["Country/Region"].map(codes), labels["Province/State"]  # ships and games have no code
    return layouts.national_totals(counts, country, province), layouts.territory_remarks(country, province)


@cache
def _our_world() -> dict[str, pd.DataFrame]:
    columns = {name: signal for name, signal in layouts.OUR_WORLD.items() if signal not in _JHU_SIGNALS}
    table = pd.read_csv(sources.path(_OUR_WORLD), usecols=["iso_code", "date", *columns], parse_dates=["date"])
    table = table.set_index("date").rename(columns=columns)
    return {str(code): rows.dropna(axis=1, how="all") for code, rows in table.groupby(table.pop("iso_code"))}


def _country(place: Region, vintage: str) -> Found:
    totals = {signal: _jhu_countries(vintage, signal)[0] for signal in _JHU_SIGNALS}
    if place.code not in totals["cases"].index:
        raise TooLittleData(f"JHU's snapshot of {vintage} has no row for {place.name}.")
    reported = pd.DataFrame({signal: table.loc[place.code] for signal, table in totals.items()})
    remark = _jhu_countries(vintage, "cases")[1].get(place.code)
    remarks, files = [remark] if remark else [], [_jhu_file(vintage, signal, "global") for signal in totals]
    extra = _our_world().get(place.iso3)
    if extra is not None and len(extra.columns):
        reported, files = reported.join(extra), [*files, _OUR_WORLD]
    return reported, remarks, files


@cache
def _jhu_counties(signal: str) -> tuple[pd.DataFrame, dict[str, str]]:
    labels, counts = _jhu_table(_jhu_file(_COUNTIES, signal, "US"))
    codes = labels["FIPS"].map(lambda fips: regions.county_code(str(fips)))
    placed = codes.isin(regions.catalogue())
    state, place = labels["Province_State"], labels["Admin2"].fillna(labels["Province_State"])
    remarks = layouts.unplaced_remarks(counts.iloc[:, -1][~placed], state, place, signal)
    return counts[placed].set_axis(codes[placed]), remarks


def _county(place: Region) -> Found:
    parts = list(regions.BOROUGHS) if place.kind == "city" else [place.code]
    tables = {signal: _jhu_counties(signal) for signal in _JHU_SIGNALS}
    if parts[0] not in tables["cases"][0].index:
        raise TooLittleData(f"JHU's county file has no row for {place.name}.")
    reported = pd.DataFrame({signal: counts.loc[parts].sum(skipna=False) for signal, (counts, _) in tables.items()})
    remarks = [unplaced[place.state] for _, unplaced in tables.values() if place.state in unplaced]
    return reported, remarks, [_jhu_file(_COUNTIES, signal, "US") for signal in tables]


@cache
def _city_file() -> pd.DataFrame:
    return pd.read_csv(sources.path(_CITY_FILE), index_col=0, parse_dates=True, date_format="%m/%d/%Y").astype(float)


def _city(place: Region) -> Found:
    table, prefix = _city_file(), regions.BOROUGHS.get(place.code, "")
    daily = {
        "new_cases": table[f"{prefix}CASE_COUNT"] + table[f"{prefix}PROBABLE_CASE_COUNT"],
        "new_deaths": table[f"{prefix}DEATH_COUNT"],
        "new_admissions": table[f"{prefix}HOSPITALIZED_COUNT"],
    }
    remark = "The city dates each event when it happened, not when it was reported. Cases include probable ones."
    return pd.DataFrame(daily).rename_axis("date"), [remark], [_CITY_FILE]
