"""A user's antibody surveys, and the curve of the assay that they used."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from undercount.data.repairs import Values
from undercount.data.series import Assay, Survey, wilson
from undercount.errors import InputError
from undercount.reading import cells, columns, dates, records
from undercount.reading.cells import Style
from undercount.reading.tables import Mask, Table, listed
from undercount.reading.vocabulary import key

_SHARES = {
    "seroprevalence": "seroprevalence prevalence share proportion reading",
    "low": "low lower lowerci cilow cilower lowerbound lower95 seroprevalencelow",
    "high": "high upper upperci cihigh ciupper upperbound upper95 seroprevalencehigh",
    "sensitivity": "sensitivity",
    "specificity": "specificity",
}
_OTHERS = {
    "date": "date midpoint middate",
    "start": "start startdate datestart from begin",
    "end": "end enddate dateend to",
    "seroprevalence": "percent percentage pct percentpositive",
    "positive": "positive positives seropositive npositive",
    "tested": "tested n samplesize sample size samples ntested participants",
    "region": " ".join(("region", *columns.PLACES, *columns.CODES)),
    "day": "day days dayssinceinfection daysafterinfection",
}
_IN_PERCENT = ("{}percent", "percent{}", "{}pct")
_ALIASES = {alias: name for name, aliases in _OTHERS.items() for alias in aliases.split()} | {
    form.format(alias): name
    for name, aliases in _SHARES.items()
    for alias in aliases.split()
    for form in ("{}", *_IN_PERCENT)
}


def is_known(header: str) -> bool:
    return key(header) in _ALIASES


def surveys_by_region(table: Table, assay: Assay, style: Style) -> tuple[dict[str, list[Survey]], list[str]]:
    """Surveys under the file's label for their region, which is empty if it has none; and remarks."""
    found = _recognise(table)
    if "date" not in found and not {"start", "end"} <= found.keys():
        raise _lacking(table, "a column date, for the middle of collection, or the columns start and end")
    if "seroprevalence" not in found and not {"positive", "tested"} <= found.keys():
        raise _lacking(table, "a column seroprevalence (0 to 1) or percent, or the columns positive and tested")
    table = records.dated_rows(table, {"date": found.get("start", 0), **found}).aligned(found.values())
    middle, end = _dates(table, found, style)
    reading, low, high = _readings(table, found, style)
    labels = table.texts(found["region"]) if "region" in found else np.full(len(middle), "", object)
    _refuse(table, (labels == "") & any(labels), "the region is missing. Name it on every row")
    surveys: dict[str, dict[Survey, None]] = {}
    for row in np.argsort(middle, kind="stable"):
        shares = float(reading[row]), float(low[row]), float(high[row])
        survey = Survey(pd.Timestamp(middle[row]), pd.Timestamp(end[row]), *shares, assay)
        surveys.setdefault(labels[row], {})[survey] = None
    if sum(map(len, surveys.values())) < len(middle):
        table = table.noting(f"{table.file}: a survey that is listed twice was counted once.")
    return {label: list(distinct) for label, distinct in surveys.items()}, list(table.remarks)


def assay_curve(table: Table, style: Style) -> tuple[Assay, list[str]]:
    found = _recognise(table)
    if not {"day", "sensitivity"} <= found.keys():
        raise _lacking(table, "the columns day, counted from infection, and sensitivity (0 to 1)")
    table = table.aligned(found.values())
    days = cells.parse_counts(table, [found["day"]], style.decimal).sound()[:, 0]
    sensitivity = _shares(table, found["sensitivity"])
    _refuse(table, ~(days >= 0), "the day is missing or below zero. Count days from infection")
    _refuse(table, np.isnan(sensitivity), "the sensitivity is missing. Fill it in, or remove the row")
    curve = pd.DataFrame({"day": days, "sensitivity": sensitivity})
    _refuse(table, (curve.duplicated("day") & ~curve.duplicated()).to_numpy(), "its day is given twice. Keep one row")
    if not sensitivity.any():
        raise InputError(f"{table.file}: the sensitivity is 0 on every day. Give the share of the infected it finds.")
    specificity = 1.0
    if "specificity" in found and not np.isnan(given := _shares(table, found["specificity"])).all():
        specificity = float(given[~np.isnan(given)][0])
        _refuse(table, np.abs(given - specificity) > 0, "the specificity changes. Give one value for the assay")
        _refuse(
            table, given <= 0.5, "the specificity is 0.5 or less. Give the share of the uninfected who test negative"
        )
    points = sorted(set(zip(days.tolist(), sensitivity.tolist(), strict=True)))
    if points[0][0] > 0:
        table = table.noting(
            f"{table.file}: sensitivity was taken to rise from 0 at infection to day {points[0][0]:g}."
        )
        points.insert(0, (0.0, 0.0))
    ages, shares = zip(*points, strict=True)
    return Assay(table.file, ages, shares, specificity), list(table.remarks)


def _recognise(table: Table) -> dict[str, int]:
    found: dict[str, int] = {}
    for column, header in enumerate(table.header):
        if name := _ALIASES.get(key(header)):
            if name in found and "region" in (key(header), key(table.header[found[name]])):
                found[name] = column if key(header) == "region" else found[name]
            elif name in found:
                both = listed([table.header[found[name]], header])
                raise InputError(f"{table.file}: the columns {both} could each be {name}. Rename or remove one.")
            else:
                found[name] = column
    return found


def _dates(table: Table, found: dict[str, int], style: Style) -> tuple[NDArray[np.datetime64], NDArray[np.datetime64]]:
    """The middle and the end of collection. All the date columns together settle day against month."""
    names = [name for name in ("start", "date", "end") if name in found]
    held = [found[name] for name in names]
    days = dates.parse_dates(
        np.column_stack([table.texts(column) for column in held]).ravel(),
        lambda cell: table.at(cell // len(held), held[cell % len(held)]),
        style.date_order,
    ).sound()
    days = days.reshape(-1, len(held))
    _refuse(
        table,
        np.asarray((days[:, 1:] < days[:, :-1]).any(axis=1)),
        f"the dates must run in the order {', '.join(names)}. Mend them",
    )
    start = days[:, 0]
    middle = days[:, names.index("date")] if "date" in names else start + (days[:, -1] - start) // 2
    return middle, days[:, -1] if "end" in names else middle + (middle - start)


def _readings(table: Table, found: dict[str, int], style: Style) -> tuple[Values, Values, Values]:
    reading = low = high = positive = tested = np.full(len(table.rows), np.nan)
    if "tested" in found:
        held = [found["tested"], found.get("positive", found["tested"])]
        tested, counted = cells.parse_counts(table, held, style.decimal).sound().T
        positive = counted if "positive" in found else positive
        _refuse(table, tested < 1, "the sample size is below 1. Give the number of people tested")
        wrong = (positive < 0) | (positive > tested) | (positive % 1 > 0)
        _refuse(table, wrong, "positive must be a whole number from 0 to the number tested. Mend it")
    if "seroprevalence" in found:
        reading = _shares(table, found["seroprevalence"])
    if {"low", "high"} <= found.keys():
        percent = "seroprevalence" in found and _in_percent(table.header[found["seroprevalence"]])
        low, high = (_shares(table, found[name], percent) for name in ("low", "high"))
    reading = np.where(np.isnan(reading), positive / tested, reading)
    _refuse(table, np.isnan(reading), "the reading is missing. Fill it in, or remove the row")
    unstated = np.isnan(low) | np.isnan(high)
    _refuse(table, unstated & np.isnan(tested), "the survey has no interval. Give low and high (95%), or tested")
    low, high = np.where(unstated, wilson(reading, tested), (low, high))
    wrong = (low > reading) | (reading > high) | (low == high)
    _refuse(table, wrong, "low and high must differ and lie on either side of the reading. Give all three in one unit")
    return reading, low, high


def _in_percent(header: str) -> bool:
    return "percent" in key(header) or "pct" in key(header)


def _shares(table: Table, column: int, percent: bool = False) -> Values:
    header = table.header[column]
    remedy = f"If it is a percentage, name the column {header}_percent or write it with a % sign."
    return cells.parse_shares(table, column, percent or _in_percent(header), remedy)


def _refuse(table: Table, wrong: Mask, complaint: str) -> None:
    if wrong.any():
        raise InputError(f"{table.at(int(np.argmax(wrong)))}: {complaint}.")


def _lacking(table: Table, what: str) -> InputError:
    return InputError(f"{table.file} needs {what}. Its columns are {listed(table.header)}.")
