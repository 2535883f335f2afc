"""One region's surveillance data: what every method takes."""

import datetime as dt
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from undercount.data import rhythm
from undercount.data.repairs import SIGNALS, Repair, column_for, repair
from undercount.errors import InputError, TooLittleData

Day = str | dt.date
# The default date. The papers' methods know nothing of vaccination or reinfection, which matter soon after.
LAST_SOUND_DAY = pd.Timestamp("2021-03-07")
# Since Omicron, no country or state has been free of COVID-19: one that reports no cases has stopped counting.
ENDEMIC, LARGE_PLACES = pd.Timestamp("2022-01-01"), ("country", "nation", "state", "territory")
LATEST = "latest"  # as a date: the newest day that the data has


def as_day(value: Day, what: str = "date") -> pd.Timestamp:
    try:
        day = dt.date.fromisoformat(value) if isinstance(value, str) else value
        return pd.Timestamp(day.year, day.month, day.day)
    except (ValueError, AttributeError, TypeError):
        raise InputError(f"The {what} {value!r} is not a date. Write it as YYYY-MM-DD.") from None


def as_cut(value: Day) -> pd.Timestamp:
    """An as-of date, where `latest` is later than any data."""
    if isinstance(value, str) and value.strip().lower() == LATEST:
        return pd.Timestamp("2200-01-01")
    try:
        return as_day(value, "as-of date")
    except InputError as error:
        raise InputError(f"{error} For the newest day, write {LATEST}.") from None


@dataclass(frozen=True)
class Assay:
    """An antibody test: its sensitivity by days since infection, and its specificity."""

    name: str
    days: tuple[float, ...]
    sensitivity: tuple[float, ...]
    specificity: float = 1.0
    stepwise: bool = False

    def curve(self, length: int) -> NDArray[np.float64]:
        """Sensitivity on days 0, 1, ... after infection. The last value holds for ever."""
        ages = np.arange(length)
        if self.stepwise:
            return np.asarray(self.sensitivity, float)[np.searchsorted(self.days, ages, side="right") - 1]
        return np.interp(ages, self.days, self.sensitivity)


SEROCONVERSION_DAYS = 7  # as in Noh and Danuser (2021): a survey sees infections up to a week before it
# Stands in where a survey's figure is already corrected for its test, or the test is unknown.
LASTING = Assay("lasting antibodies", (0, SEROCONVERSION_DAYS), (0.0, 1.0), stepwise=True)


def wilson(reading: ArrayLike, tested: ArrayLike) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Wilson's 95% interval, which stays within 0 to 1 and has a width even when nobody is positive."""
    share, pull = np.asarray(reading, float), 1.96**2 / np.asarray(tested, float)
    centre, margin = (share + pull / 2) / (1 + pull), np.sqrt(share * (1 - share) * pull + pull**2 / 4) / (1 + pull)
    return np.clip(centre - margin, 0, share), np.clip(centre + margin, share, 1)


@dataclass(frozen=True)
class Survey:
    """The share of a sample that tested positive for antibodies, with its 95% interval."""

    date: pd.Timestamp  # the middle of collection
    end: pd.Timestamp  # the last day of collection: the result cannot be known earlier
    reading: float
    low: float
    high: float
    assay: Assay = LASTING
    source: str = "own"

    @staticmethod
    def middle(start: pd.Timestamp, end: pd.Timestamp) -> pd.Timestamp:
        return (start + (end - start) / 2).normalize()

    @classmethod
    def of_sample(cls, start: pd.Timestamp, end: pd.Timestamp, reading: float, tested: float, source: str) -> "Survey":
        low, high = wilson(reading, tested)
        return cls(cls.middle(start, end), end, reading, float(low), float(high), source=source)

    @property
    def standard_error(self) -> float:
        return (self.high - self.low) / (2 * 1.96)

    @property
    def caution(self) -> str | None:
        if self.reading > 1 - self.assay.specificity:
            return None
        return (
            f"The survey of {self.date:%Y-%m-%d} reads no more than its assay's false positives; "
            "the prevalence that it implies is bounded at zero."
        )

    def weights(self, dates: pd.DatetimeIndex) -> NDArray[np.float64]:
        """What an infection on each date adds to the reading, beyond false positives: Halem's equation 13."""
        ages = (self.date - dates).days.to_numpy()
        found = self.assay.curve(max(ages.max(), 0) + 1)[np.maximum(ages, 0)] + self.assay.specificity - 1
        return np.where(ages >= 0, found, 0)


@dataclass(frozen=True, eq=False)
class Series:
    """A region's counts and surveys. `counts` holds them repaired, one row a day; `notes` lists the repairs."""

    region: str
    name: str
    population: float
    reported: pd.DataFrame  # as given, indexed by date: `cases` and so on cumulative, `new_cases` daily
    kind: str = "own"  # or state, territory, county, city, country, nation, simulated
    surveys: tuple[Survey, ...] = ()
    ages: tuple[float, ...] | None = None  # share of people in each decade of age, 0-9 to 80+
    remarks: tuple[str, ...] = ()  # what the reader noticed about the source
    sources: dict[str, str] = field(default_factory=dict)  # file name to SHA-256
    truth: pd.DataFrame | None = None  # known only in a simulation
    country: str = ""  # the code of the country that it is or lies in, if that is known
    income: float | None = None  # of that country, in US dollars a head in 2019
    gaps: tuple[tuple[str, str], ...] = ()  # what the counts leave out: the ISO day from which it matters, and a note

    @cached_property
    def _repaired(self) -> tuple[pd.DataFrame, list[Repair]]:
        counts, repairs = repair(self.reported, endemic=ENDEMIC if self.kind in LARGE_PLACES else None)
        if "cases" in counts and counts["cases"].max() > self.population:
            repairs.append(
                ("cases", f"Cases: there are more than the population of {self.population:,.0f}. Check both.")
            )
        return counts, repairs

    @property
    def counts(self) -> pd.DataFrame:
        """Each signal's running total, or for `hospitalized` its level. Blank after the signal's last report."""
        return self._repaired[0]

    @cached_property
    def literal_counts(self) -> pd.DataFrame:
        """Like `counts`, but as the papers read them: a total that stands still means a day with no new counts."""
        return repair(self.reported, literal=True)[0]

    def reporting(self, signal: str) -> rhythm.Reporting:
        """How a signal was published: its first and last day, its rhythm, and whether it began late or stopped."""
        column = column_for(self.reported, signal)
        if column is None:
            raise TooLittleData(f"{self.name} has no counts of {signal}.")
        return rhythm.describe(self.counts, signal, self.reported[column])

    @property
    def notes(self) -> list[str]:
        return self.notes_on(*SIGNALS)

    @property
    def caveats(self) -> list[str]:
        """The notes that change how any estimate from these counts should be read."""
        return [note for _, note in self.gaps]

    def notes_on(self, *signals: str) -> list[str]:
        return [*self.caveats, *self.remarks, *(text for signal, text in self._repaired[1] if signal in signals)]

    @property
    def days(self) -> int:
        """From the first row to the last, both included."""
        dates = self.reported.index
        return (dates[-1] - dates[0]).days + 1 if len(dates) else 0

    def has(self, signal: str) -> bool:
        return any(name in self.reported and self.reported[name].gt(0).any() for name in (signal, f"new_{signal}"))

    def until(self, as_of: Day) -> "Series":
        """The series as it stood on a day. Repairs are made afresh, so that nothing later leaks in."""
        day = as_cut(as_of)
        if len(self.reported) and day < self.reported.index[0]:
            first = self.reported.index[0]
            raise TooLittleData(f"{self.name} has no data by {day:%Y-%m-%d}: its first row is dated {first:%Y-%m-%d}.")
        return replace(
            self,
            reported=self.reported.loc[:day],
            surveys=tuple(survey for survey in self.surveys if survey.end <= day),
            truth=None if self.truth is None else self.truth.loc[:day],
            gaps=tuple(gap for gap in self.gaps if as_day(gap[0]) <= day),
        )

    def __repr__(self) -> str:
        days = self.reported.index
        span = f"{days[0]:%Y-%m-%d} to {days[-1]:%Y-%m-%d}" if len(days) else "no days"
        held = ", ".join(signal for signal in SIGNALS if self.has(signal)) or "no counts"
        return (
            f"{self.name} ({self.region}): {self.population:,.0f} people, {span}; {held}; surveys: {len(self.surveys)}"
        )
