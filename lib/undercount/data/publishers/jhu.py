"""Johns Hopkins University: cases and deaths of countries and US counties."""

from functools import cache
from typing import NamedTuple

import numpy as np
import pandas as pd

from undercount.data import regions, sources
from undercount.data.publishers import Found
from undercount.data.regions import Region
from undercount.errors import TooLittleData
from undercount.words import percent

COUNTRIES = ("2020-09-03", "2023-03-09")  # vintages, oldest first
COUNTIES = "2020-12-30"
_SIGNALS = {"cases": "confirmed", "deaths": "deaths"}


class Shared(NamedTuple):
    """A county file after `share_out`. Rows are named by their position."""

    counts: pd.DataFrame
    remarks: dict[int, str]  # for each county that received a share
    spent: list[int]  # rows that are no county, and whose counts are now in their counties


class _Counties(NamedTuple):
    counts: pd.DataFrame  # by code
    remarks: dict[str, str]  # by a county's code, or by the name of its state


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
    if parts[0] not in tables["cases"].counts.index:
        raise TooLittleData(f"JHU's county file has no row for {place.name}.")
    reported = pd.DataFrame({signal: table.counts.loc[parts].sum(skipna=False) for signal, table in tables.items()})
    keys = (place.code, place.state)
    remarks = list(dict.fromkeys(t.remarks[key] for key in keys for t in tables.values() if key in t.remarks))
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


def share_out(counts: pd.DataFrame, state: pd.Series, county: pd.Series) -> Shared:
    """Give counties their part of the rows that JHU keeps for a city or a health district.

    All three have a row for each row of the file, and the last column of `counts` is the newest day.
    """
    values, spent = counts.to_numpy(float, copy=True), []
    remarks: dict[int, str] = {}
    position = {names: row for row, names in enumerate(zip(state, county, strict=True))}
    for group in sources.corrections()["shared_rows"]:
        if not all((group["state"], name) in position for name in (group["row"], *group["people"])):
            continue
        shared, parts = position[group["state"], group["row"]], [position[group["state"], n] for n in group["people"]]
        shares = np.array(list(group["people"].values())) / sum(group["people"].values())
        if not group["pooled"]:
            values[parts] += np.round(np.outer(shares, values[shared]))
            texts = [
                f"JHU counts {group['row']} apart from its counties. This county holds {percent(share)} of the city's "
                "people, and was given that share of its cases and deaths."
                for share in shares
            ]
        elif (values[parts, -1] > 0).all():
            continue  # this file counts them one by one
        else:
            values[parts] = np.round(np.outer(shares, values[sorted({shared, *parts})].sum(axis=0)))
            texts = [
                f"JHU counts this county only together with its neighbours, in the row '{group['row']}'. It was given "
                f"{percent(share)} of their cases and deaths, by population, so its estimate is really the area's."
                for share in shares
            ]
        remarks |= dict(zip(parts, texts, strict=True))
        spent += [shared] * (shared not in parts)
    return Shared(pd.DataFrame(values, counts.index, counts.columns), remarks, spent)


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
    counts = table.filter(regex=r"^\d+/\d+/\d+$")
    dates = pd.to_datetime(counts.columns, format="%m/%d/%y").rename("date")
    # One array, not one for each date, makes a row quick to look up.
    return table.drop(columns=counts.columns), pd.DataFrame(counts.to_numpy(float), columns=dates)


@cache
def _countries(vintage: str, signal: str) -> tuple[pd.DataFrame, dict[str, str]]:
    labels, counts = _table(_file(vintage, signal, "global"))
    codes = {name: r.code for r in regions.catalogue().values() if r.kind == "country" for name in r.aliases}
    country, province = labels["Country/Region"].map(codes), labels["Province/State"]  # ships and games have no code
    return national_totals(counts, country, province), territory_remarks(country, province)


@cache
def _counties(signal: str) -> _Counties:
    labels, counts = _table(_file(COUNTIES, signal, "US"))
    codes = labels["FIPS"].map(lambda fips: regions.county_code(str(fips)))
    placed = codes.isin(regions.catalogue())
    state, place = labels["Province_State"], labels["Admin2"].fillna(labels["Province_State"])
    counts, shares, spent = share_out(counts, state, place)
    remarks = unplaced_remarks(counts.iloc[:, -1][~placed].drop(spent), state, place, signal)
    remarks |= {codes[row]: text for row, text in shares.items()}
    return _Counties(counts[placed].set_axis(codes[placed]), remarks)
