"""Predict every survey by every entrant, and score the entrants on the same rows."""

import json
import os
from collections.abc import Iterator, Mapping
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial
from multiprocessing import get_context
from pathlib import Path

import numpy as np
import pandas as pd
from tqdm import tqdm

from undercount import files, methods
from undercount.data import pinned, regions, serology
from undercount.data.series import Series
from undercount.data.serology import DIALYSIS, LABORATORY, SPRING
from undercount.methods.combined import Coefficients
from undercount.scoring import entrants, training
from undercount.scoring.entrants import Curve

COMMITTED = files.HOME / "outputs/scoreboard.csv"
LAST_SURVEY, FORECAST_FROM = pd.Timestamp("2021-02-28"), pd.Timestamp("2020-11-30")
FORECAST, EARLY_ONLY = "forecast", "early surveys only"
TESTS = {
    LABORATORY: "The CDC's commercial-laboratory rounds to 28 February 2021. Combined and the constant were fitted "
    "with the state that they predict left out.",
    FORECAST: "The laboratory rounds after 30 November 2020. Our entrants saw only the surveys up to that day.",
    EARLY_ONLY: "The laboratory rounds of states that had a spring or dialysis survey. Of its own surveys, a state "
    "gave its entrants only those.",
    DIALYSIS: "The survey of dialysis patients in July 2020 (Anand et al.).",
    SPRING: "The surveys of spring and early summer 2020.",
}
CASES, MULTIPLIER, UPDATED = "reported cases", "cases x constant", "combined + own surveys"
ENTRY = 0.75  # an entrant that reaches less of a test's surveys sits that test out

Entry = tuple[str, Curve | None, bool]  # the entrant, its curve, and whether it saw the surveys that it is scored on


def states() -> dict[str, Series]:
    """The states that were surveyed, each with its surveys up to 28 February 2021."""
    surveyed = {
        code: tuple(survey for survey in serology.by_region().get(code, ()) if survey.date <= LAST_SURVEY)
        for code in regions.expand("us-states")
    }
    return {code: replace(pinned.load(code), surveys=surveys) for code, surveys in surveyed.items() if surveys}


def predictions(surveyed: Mapping[str, Series]) -> pd.DataFrame:
    """A row for each test, entrant and survey."""
    earlier = {code: _earlier(series) for code, series in surveyed.items()}
    lessons = {code: training.lesson(series) for code, series in surveyed.items()}
    predict = partial(
        _predict_state,
        lessons=lessons,
        whole=training.train(list(lessons.values())),
        forecaster=training.train([training.lesson(series) for series in earlier.values() if series.surveys]),
        ratios=_case_ratios(surveyed),
        early_multiplier=_multiplier(_case_ratios(earlier)),
    )
    with ProcessPoolExecutor(min(os.cpu_count() or 1, 4), get_context("spawn")) as pool:
        by_state = tqdm(pool.map(predict, surveyed.values()), "Scoring", len(surveyed), unit="state")
        return _same_rows(pd.DataFrame([row for rows in by_state for row in rows]))


def scores(predicted: pd.DataFrame) -> pd.DataFrame:
    """Errors and widths in percentage points. An interval is the entrant's own, with the survey's sampling error."""
    rows = []
    for (test, entrant, in_sample), group in predicted.groupby(["test", "entrant", "in_sample"], sort=False):
        for comparison, prefix in (("adjusted", ""), ("raw", "raw_")):
            central, observed, sampling = group[f"{prefix}central"], group["observed"], 1.96 * group["error"]
            low = (central - np.hypot(central - group[f"{prefix}low"], sampling)).clip(lower=0)
            high = central + np.hypot(group[f"{prefix}high"] - central, sampling)
            rows.append({
                "test": test, "comparison": comparison, "entrant": entrant, "in_sample": in_sample, "rows": len(group),
                "mae": 100 * (central - observed).abs().mean(),
                "bias": 100 * (central - observed).mean(),
                "correlation": central.corr(observed),
                "coverage": observed.between(low, high).mean() if low.notna().all() else np.nan,
                "width": 100 * (high - low).mean(),
            })  # fmt: skip
    order = {test: place for place, test in enumerate(TESTS)}
    table = pd.DataFrame(rows).round(3)
    return table.sort_values(["test", "comparison", "mae"], key=lambda c: c.map(order) if c.name == "test" else c)


def metrics(board: pd.DataFrame) -> dict[str, dict[str, float]]:
    """The main scores, as DVC shows them."""
    adjusted = board[board["comparison"] == "adjusted"].set_index(["test", "entrant"]).sort_index()
    return {
        "laboratory_mae": adjusted.loc[LABORATORY, "mae"].to_dict(),
        "laboratory_coverage": adjusted.loc[LABORATORY, "coverage"].dropna().to_dict(),
        "forecast_mae": adjusted.loc[FORECAST, "mae"].to_dict(),
    }


def write(folder: Path) -> None:
    predicted = predictions(states())
    board = scores(predicted)
    files.write(folder / "predictions.csv", files.to_csv(predicted, digits=5))
    files.write(folder / "scoreboard.csv", files.to_csv(board))
    files.write(folder / "metrics.json", json.dumps(metrics(board), indent=2) + "\n")


def committed(test: str = LABORATORY, comparison: str = "adjusted") -> pd.DataFrame:
    """One test of the scoreboard that comes with the package, best first. It needs no download."""
    board = pd.read_csv(COMMITTED)
    chosen = board[(board["test"] == test) & (board["comparison"] == comparison)]
    return chosen.drop(columns=["test", "comparison"]).set_index("entrant")


def _predict_state(
    series: Series,
    lessons: Mapping[str, training.Lesson],
    whole: Coefficients,
    forecaster: Coefficients,
    ratios: pd.DataFrame,
    early_multiplier: float,
) -> list[dict[str, object]]:
    code, earlier, rows = series.region, _earlier(series), []
    others = training.train([lesson for other, lesson in lessons.items() if other != code], start=whole)
    spring = replace(series, surveys=tuple(survey for survey in series.surveys if survey.source != LABORATORY))
    fixed = list(_unfitted(series))
    held_out: list[Entry] = [
        ("combined", entrants.trained(series, others), False),
        (MULTIPLIER, entrants.cases(series) * _multiplier(ratios[ratios["region"] != code]), False),
    ]
    seen: list[Entry] = [
        ("serosurvey", entrants.method(series, "serosurvey"), True),
        (UPDATED, entrants.trained(series, others, "use"), True),
    ]
    from_spring: list[Entry] = [
        ("serosurvey", entrants.method(spring, "serosurvey"), False),
        (UPDATED, entrants.trained(spring, others, "use"), False),
    ]
    forecasts: list[Entry] = [
        ("combined", entrants.trained(series, forecaster), False),
        (UPDATED, entrants.trained(earlier, forecaster, "use"), False),
        ("serosurvey", entrants.method(earlier, "serosurvey"), False),
        (MULTIPLIER, entrants.cases(series) * early_multiplier, False),
    ]
    for survey in series.surveys:
        tests = {survey.source: held_out + seen}
        if survey.source == LABORATORY:
            tests |= {EARLY_ONLY: held_out + from_spring} if spring.surveys else {}
            tests |= {FORECAST: forecasts} if survey.date > FORECAST_FROM else {}
        about = {"region": code, "date": survey.date, "observed": survey.reading, "error": survey.standard_error}
        for test, entries in tests.items():
            for name, curve, saw in entries + fixed:
                if curve is not None and (read := entrants.readings(curve, survey)):
                    saw = saw or (name == "Garcia-Carreras" and survey.source == LABORATORY)
                    rows.append({"test": test, "entrant": name, "in_sample": saw, **about, **read})
    return rows


def _earlier(series: Series) -> Series:
    """All the counts, but only the surveys that a forecaster would have had."""
    return replace(series, surveys=series.until(FORECAST_FROM).surveys)


def _unfitted(series: Series) -> Iterator[Entry]:
    for name in methods.METHODS:
        if name not in ("combined", "serosurvey"):
            yield name, entrants.method(series, name), False
    for name in entrants.PEERS:
        yield name, entrants.peer(series, name), False
    yield CASES, entrants.cases(series), False


def _case_ratios(surveyed: Mapping[str, Series]) -> pd.DataFrame:
    rows = [
        (code, read["central"], survey.reading / read["central"])
        for code, series in surveyed.items()
        for survey in series.surveys
        if survey.source == LABORATORY and (read := entrants.readings(entrants.cases(series), survey))
    ]
    return pd.DataFrame(rows, columns=["region", "weight", "ratio"])


def _multiplier(ratios: pd.DataFrame) -> float:
    """The constant with the least absolute error, which is a weighted median."""
    return float(np.quantile(ratios["ratio"], 0.5, weights=ratios["weight"], method="inverted_cdf"))


def _same_rows(rows: pd.DataFrame) -> pd.DataFrame:
    kept = []
    for _, test in rows.groupby("test", sort=False):
        reach = test.groupby("entrant")["date"].transform("size")
        test = test[reach >= ENTRY * reach.max()]
        entered = test.groupby(["region", "date", "observed"])["entrant"].transform("nunique")
        kept.append(test[entered == test["entrant"].nunique()])
    return pd.concat(kept, ignore_index=True)
