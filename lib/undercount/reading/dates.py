"""Days from text. What one cell leaves open is settled by the others, or asked; never guessed."""

import calendar
import datetime as dt
import re
from collections import Counter
from collections.abc import Callable
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from undercount.data.regions import plain
from undercount.errors import InputError
from undercount.reading.cells import Parsed, tidied
from undercount.reading.tables import Column, Texts, coded, quoted
from undercount.reading.vocabulary import VOCABULARY, Name, name_of

MAX_YEARS = 20
Days = NDArray[np.datetime64]
Readings = dict[str, dt.date | None]  # by order or kind of period; 'any' where the cell itself settles it

_CALENDAR = VOCABULARY["calendar"]
_STEMS = {(name[:n], month) for month, names in enumerate(_CALENDAR["months"], 1) for name in plain(names).split()
          for n in range(3, 14)}  # fmt: skip
_CLAIMS = Counter(stem for stem, _ in _STEMS)
_MONTH = {stem: month for stem, month in _STEMS if _CLAIMS[stem] == 1}
_WEEKDAYS = {name[:n] for name in plain(_CALENDAR["weekdays"]).split() for n in range(2, 14)}
_JOINERS, _WEEK = ("|".join(_CALENDAR[words].split()) for words in ("joiners", "week"))
_TIME = re.compile(
    r"(?:t|,? (?:at |- )?|:)(?P<hour>\d{1,2})[:h](?P<minute>\d\d)(?::(?P<second>\d\d)(?:[.,]\d+)?)?"
    r" ?(?P<half>[ap]\.?m\b\.?)? ?(?:[a-z]+/[a-z_/-]+|[a-z]{1,5}(?: [a-z]+ time)?)?"  # and a zone, by any name
    r" ?(?:[+-][\d:]{1,5})? ?(?:[a-z]{3,5}|\[.*\]|\(.*\))?(?= \d{4}$|$)"
)
_SEPARATED = re.compile(r"(\d{1,4}) ?[-/. 年년] ?(\d{1,2}) ?[-/. 月월] ?(\d{1,4})[.日일]?(?:z|[+-]\d\d:\d\d)?")
_EXCEL_EPOCH = dt.date(1899, 12, 30)
_PERIODS = {
    "iso": "ISO weeks, each dated by its Sunday",
    "mmwr": "epidemiological (MMWR) weeks, each dated by its Saturday",
    "month": "months, each dated by its last day",
}


def _day(year: str, month: str | int, day: str) -> dt.date | None:
    number = int(year) + (0 if len(year) != 2 else 2000 if int(year) < 69 else 1900)
    try:
        return dt.date(number, int(month), int(day)) if 1800 <= number <= 2200 else None
    except ValueError:
        return None


@lru_cache(maxsize=8192)
def _readings(cell: str) -> Readings:
    """What a cell may mean; nothing if it does not even have the shape of a date."""
    if len(cell) > 100 or not re.search(r"\d", cell):
        return {}
    text = _TIME.sub("", tidied(cell))
    for pattern in (r"^([^\W\d]+)(-feira)?\.?,? ", r",? \(?([^\W\d]+)\.?\)?$"):
        # 'mar' may be Tuesday or March, so the rest must be a whole date.
        named = re.search(pattern, text)
        if named and plain(named[1]) in _WEEKDAYS and any((rest := _one_day(text.replace(named[0], "", 1))).values()):
            return rest
    span = re.fullmatch(r".{2,}(?: to | - | al? | au | bis |(?<=\d{4}-\d\d-\d\d)[-/])(.{8,})", text)
    return _period(text) or _one_day(text) or (_one_day(span[1]) if span else {})


def _one_day(text: str) -> Readings:
    if match := _SEPARATED.fullmatch(text):
        first, second, third = match.groups()
        if len(first) == 4:
            return {"any": _day(first, second, third)}
        readings = {"dmy": _day(third, second, first), "mdy": _day(third, first, second)}
        return readings | ({"ymd": _day(first, second, third)} if len(first) == 2 >= len(third) else {})
    if match := re.fullmatch(r"(\d{4})(\d\d)(\d\d)(\.0+)?", text):
        return {"any": _day(match[1], match[2], match[3])}
    if match := re.fullmatch(r"([2-6]\d{4})([.,]\d+(e0)?)?", text):  # Excel's serials of 1954 to 2091
        return {"any": _EXCEL_EPOCH + dt.timedelta(int(match[1]))}
    if match := re.fullmatch(r"(1\d{9})(\d{3})?", text):  # seconds or milliseconds since 1970
        return {"any": dt.datetime.fromtimestamp(int(match[1]), dt.UTC).date()}
    words = re.findall(r"\d+|[^\W\d]+", re.sub(rf"(?<=\d)(st|nd|rd|th|er|o)\b|\b({_JOINERS})\b", " ", plain(text)))
    months, digits = [_MONTH[word] for word in words if word in _MONTH], [word for word in words if word.isdecimal()]
    if len(months) == 1 and len(digits) == 2 and len(words) == 3:
        day, year = digits[::-1] if len(digits[0]) == 4 else digits
        return {"any": _day(year, months[0], day) if len(day) <= 2 else None}
    return {"any": None} if len(months) == 1 and digits and len(words) == 1 + len(digits) else {}


def _period(text: str) -> Readings:
    """The last day of the week or month that a cell may name, as 2020-W10, 2020-10 and March 2020 do."""
    year, number = r"(?P<year>(?:19|20)\d\d)", rf"(?:(?P<week>{_WEEK})[ .]?|(?P<month>m))?(?P<number>\d\d?)"
    match = re.fullmatch(rf"{year}[-/_., ]{{0,2}}{number}", text) or re.fullmatch(rf"{number}[-/_., ]+{year}", text)
    if match:
        return _period_ends(int(match["year"]), int(match["number"]), not match["month"], not match["week"])
    text = re.sub(r"^([^\W\d]+)-(2\d)$", r"\1 20\2", text)  # a spreadsheet's Mar-20
    words = [word for word in plain(text).split() if not re.fullmatch(_JOINERS, word)]
    name, digits = sorted(words, reverse=True) if len(words) == 2 else ("", "")
    named = name in _MONTH and re.fullmatch(year, digits)
    return _period_ends(int(digits), _MONTH[name], False, True) if named else {}


def _period_ends(year: int, number: int, week: bool, month: bool) -> Readings:
    ends: Readings = {}
    for kind, last_weekday in (("iso", 6), ("mmwr", 5)) if week else ():
        fourth = dt.date(year, 1, 4)  # week 1 is the one that holds it
        end = fourth + dt.timedelta((last_weekday - fourth.weekday()) % 7 + 7 * (number - 1))
        ends[kind] = end if (end - dt.timedelta(3)).year == year else None
    if month:
        ends["month"] = _month_end(dt.date(year, number, 1)) if 1 <= number <= 12 else None
    return ends


def _month_end(day: dt.date) -> dt.date:
    return day.replace(day=calendar.monthrange(day.year, day.month)[1])


def looks_like_date(text: str) -> bool:
    """Whether a cell is a date on its own evidence, which a number such as 44075 is not."""
    number = re.fullmatch(r"\d*[.,]?\d*(e0)?", text) and not re.fullmatch(r"20\d{6}", text)
    return not number and any(_readings(text).values())


def kind_of(text: str) -> str:
    """'day' or 'period', for a cell of a column that is said to hold dates; or nothing."""
    readings = _readings(text)
    return "" if not readings else "period" if readings.keys() <= _PERIODS.keys() else "day"


def seconds(text: str) -> float:
    """The time of day in a cell, if it has one."""
    if not (match := _TIME.search(f" {tidied(text)}")):
        return np.nan
    hour = int(match["hour"]) % 12 + 12 * match["half"].startswith("p") if match["half"] else int(match["hour"])
    return 3600 * hour + 60 * int(match["minute"]) + int(match["second"] or 0)


def parse_dates(texts: Column, where: Callable[[int], str], order: str | None = None, header: str = "") -> Parsed:
    """Days from one column's cells. `where` names the place of each, for messages."""
    codes, distinct = coded(texts)
    readings = [_readings(text) for text in distinct]

    def cell(index: int) -> str:
        return f"{where(int(np.argmax(codes == index)))}: {quoted(distinct[index])}"

    chosen = _kind_of_period(distinct, name_of(header)) or order or _date_order(readings, cell)
    days = _in_order(readings, chosen)
    _check_span(days, cell)
    _check_swapped(readings, days, cell)
    days, periods = (days, _PERIODS[chosen]) if chosen in _PERIODS else _ends(days, name_of(header))

    def complaint(row: int) -> str:
        text = distinct[codes[row]]
        if not text:
            return f"{where(row)}: the date is missing. Fill it in, or remove the row."
        how = f" in the order {chosen}" if chosen in readings[codes[row]].keys() - _PERIODS else ""
        return f"{where(row)}: {quoted(text)} is not a date{how}. Write it as YYYY-MM-DD."

    return Parsed(days[codes], np.isnat(days)[codes], complaint, periods)


def _kind_of_period(texts: Texts, name: Name) -> str | None:
    periods = [text for text in texts if kind_of(text) == "period"]
    if len(periods) <= len(texts) / 2 or not (name.says("week", "month") or looks_like_date(periods[0])):
        return None
    if not name.says("week") and np.mean([bool(_readings(text).get("month")) for text in periods]) > 0.9:
        return "month"
    return "month" if name.says("month") else "mmwr" if name.says("mmwr") else "iso"


def _ends(days: Days, name: Name) -> tuple[Days, str]:
    """Each period's last day, where the column's name says that the dates are its first."""
    known = np.unique(days[~np.isnat(days)])
    if len(known) < 2 or name.says("end") or not name.says("start", "week", "month"):
        return days, ""
    if (known == known.astype("datetime64[M]")).all():
        return (days.astype("datetime64[M]") + 1).astype("datetime64[D]") - 1, _PERIODS["month"]
    length = int(np.median(np.diff(known).astype(int)))
    if length > 1 and (name.says("start") or np.is_busday(known, "Mon").all()):
        return days + (length - 1), f"the first days of periods, each dated by its last, {length - 1} days later"
    return days, "the last days of weeks" * (length == 7)


def _in_order(readings: list[Readings], order: str) -> Days:
    return np.array([reading.get("any") or reading.get(order) for reading in readings], "datetime64[D]")


def _span(days: Days) -> int:
    known = days[~np.isnat(days)].astype(np.int64)
    return int(np.ptp(known)) if len(known) else 0


def _date_order(readings: list[Readings], cell: Callable[[int], str]) -> str:
    open_ = [index for index, reading in enumerate(readings) if "dmy" in reading]
    only_dmy = [index for index in open_ if readings[index]["dmy"] and not readings[index]["mdy"]]
    only_mdy = [index for index in open_ if readings[index]["mdy"] and not readings[index]["dmy"]]
    order = "mdy" if only_mdy else "dmy"
    year_first = open_ and all(readings[index].get("ymd") for index in open_)
    if year_first and _span(_in_order(readings, "ymd")) < _span(_in_order(readings, order)) - 366:
        raise InputError(f"{cell(open_[0])} may begin with its year. Write the dates as YYYY-MM-DD.")
    if only_dmy and only_mdy:
        raise InputError(
            f"{cell(only_dmy[0])} has the day first, but {cell(only_mdy[0])} has the month first. "
            "Write all the dates one way, best as YYYY-MM-DD."
        )
    unsure = [index for index in open_ if readings[index]["dmy"] != readings[index]["mdy"]]
    if unsure and not (only_dmy or only_mdy):
        both = readings[unsure[0]]
        raise InputError(
            f"{cell(unsure[0])} may be {both['dmy']} or {both['mdy']}, and no other date settles it. "
            "Give --date-order dmy if the day comes first, or --date-order mdy if the month does."
        )
    return order


def _check_span(days: Days, cell: Callable[[int], str]) -> None:
    if _span(days) > MAX_YEARS * 365.25:
        known = days[~np.isnat(days)]
        first, last = (int(np.argmax(days == day)) for day in (known.min(), known.max()))
        raise InputError(
            f"{cell(first)} and {cell(last)} are further apart than the limit of {MAX_YEARS} years. "
            "Mend a mistyped year, or keep a shorter period."
        )


def _check_swapped(readings: list[Readings], days: Days, cell: Callable[[int], str]) -> None:
    """A spreadsheet set to the other order converts the days up to the 12th, wrongly, and leaves the rest as text."""
    converted = {index: day for index, reading in enumerate(readings) if (day := reading.get("any"))}
    if 0 < len(converted) < (~np.isnat(days)).sum() and all(day.day <= 12 for day in converted.values()):
        swapped = days.copy()
        swapped[list(converted)] = [day.replace(month=day.day, day=day.month) for day in converted.values()]
        if _span(swapped) < _span(days):
            raise InputError(
                f"{cell(next(iter(converted)))} is written unlike other dates, and a spreadsheet seems to have "
                "swapped its day and month. Write all the dates as YYYY-MM-DD."
            )
