"""Johns Hopkins University: cases and deaths of countries and US counties."""

from functools import cache

import pandas as pd

from undercount.data import regions, sources
from undercount.data.publishers import Found
from undercount.data.regions import Region
from undercount.errors import TooLittleData

COUNTRIES = ("2020-09-03", "2023-03-09")  # vintages, oldest first
COUNTIES = "2020-12-30"
_SIGNALS = {"cases": "confirmed", "deaths": "deaths"}


def country(place: Region, vintage: str) -> Found:
    totals = {signal: _countries(vintage, signal)[0] for signal in _SIGNALS}
    if place.code not in totals["cases"].index:
        raise TooLittleData(f"JHU's snapshot of {vintage} has no row for {place.name}.")
    reported = pd.DataFrame({signal: table.loc[place.code] for signal, table in totals.items()})
    remark = _countries(vintage, "cases")[1].get(place.code)
    remarks, files = [remark] if remark else [], [_file(vintage, signal, "global") for signal in totals]
    return Found(reported, remarks, files)


def county(place: Region) -> Found:
    parts = list(regions.BOROUGHS) if place.kind == "city" else [place.code]
    tables = {signal: _counties(signal) for signal in _SIGNALS}
    if parts[0] not in tables["cases"][0].index:
        raise TooLittleData(f"JHU's county file has no row for {place.name}.")
    reported = pd.DataFrame({signal: counts.loc[parts].sum(skipna=False) for signal, (counts, _) in tables.items()})
    remarks = [unplaced[place.state] for _, unplaced in tables.values() if place.state in unplaced]
    return Found(reported, remarks, [_file(COUNTIES, signal, "US") for signal in tables])


def largest_outbreaks(vintage: str, count: int) -> list[str]:
    """Codes of the countries with the most confirmed cases on a vintage's last day."""
    latest = _countries(vintage, "cases")[0].iloc[:, -1]
    return [str(code) for code in latest.nlargest(count).index]


def national_totals(counts: pd.DataFrame, country: pd.Series, province: pd.Series) -> pd.DataFrame:
    """JHU's global rows as one row a country: its own row if it has one, else the sum of its provinces."""
    national = province.isna() | (province == "")
    wanted = national | ~country.isin(country[national])
    grouped = counts[wanted].groupby(country[wanted])
    return grouped.sum().where(grouped.count().eq(grouped.size(), axis=0))  # a sum with a gap stays a gap


def territory_remarks(country: pd.Series, province: pd.Series) -> dict[str, str]:
    """For each country, the overseas rows that its national total leaves out."""
    national = province.isna() | (province == "")
    overseas = province[~national & country.isin(country[national])]
    return {
        str(name): f"JHU lists {len(rows)} overseas {'territory' if len(rows) == 1 else 'territories'} apart "
        f"({', '.join(rows)}); they are left out."
        for name, rows in overseas.groupby(country)
    }


def unplaced_remarks(latest: pd.Series, state: pd.Series, place: pd.Series, signal: str) -> dict[str, str]:
    """For each state, what JHU's county file holds in rows that belong to no single county."""
    held = latest[latest > 0]
    return {
        str(name): f"JHU holds {rows.sum():,.0f} {signal} of {name} in rows that are no single county "
        f"({', '.join(place[rows.index])}); they are in no county's total."
        for name, rows in held.groupby(state)
    }


def _file(vintage: str, signal: str, scope: str) -> str:
    return f"jhu/{vintage}/time_series_covid19_{_SIGNALS[signal]}_{scope}.csv"


def _table(name: str) -> tuple[pd.DataFrame, pd.DataFrame]:
    """A wide file's labels, and its counts with dates for columns."""
    table = pd.read_csv(sources.path(name))
    counts = table.filter(regex=r"^\d+/\d+/\d+$").astype(float)
    dates = pd.to_datetime(counts.columns, format="%m/%d/%y").rename("date")
    return table.drop(columns=counts.columns), counts.set_axis(dates, axis=1)


@cache
def _countries(vintage: str, signal: str) -> tuple[pd.DataFrame, dict[str, str]]:
    labels, counts = _table(_file(vintage, signal, "global"))
    codes = {name: r.code for r in regions.catalogue().values() if r.kind == "country" for name in r.aliases}
    country, province = labels["Country/Region"].map(codes), labels["Province/State"]  # ships and games have no code
    return national_totals(counts, country, province), territory_remarks(country, province)


@cache
def _counties(signal: str) -> tuple[pd.DataFrame, dict[str, str]]:
    labels, counts = _table(_file(COUNTIES, signal, "US"))
    codes = labels["FIPS"].map(lambda fips: regions.county_code(str(fips)))
    placed = codes.isin(regions.catalogue())
    state, place = labels["Province_State"], labels["Admin2"].fillna(labels["Province_State"])
    remarks = unplaced_remarks(counts.iloc[:, -1][~placed], state, place, signal)
    return counts[placed].set_axis(codes[placed]), remarks
