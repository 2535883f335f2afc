"""Score the entrants of each test, and read the scoreboard that comes with the package."""

import json
from pathlib import Path

import numpy as np
import pandas as pd

from undercount import files, parallel
from undercount.data.series import Series
from undercount.data.serology import DIALYSIS, DONORS, LABORATORY, SPRING
from undercount.methods.combined.signals import HIGH_INCOME, LOW_INCOME
from undercount.scoring import predictions, realtime, set_aside, training
from undercount.scoring.lessons import states
from undercount.scoring.predictions import EARLY_ONLY, ENGLAND, SET_ASIDE, WORLD
from undercount.scoring.training import FORECAST

__all__ = ["COMMITTED", "TESTS", "committed", "nearest_test", "states", "write"]

COMMITTED = files.HOME / "outputs/scoreboard.csv"
POOR, MIDDLE, RICH, WITH_IHME = (f"{WORLD}, {part}" for part in ("poor", "middle", "rich", "IHME's countries"))
REAL_TIME = {group: f"real time, {group}" for group in ("states", "countries")}
TESTS = {
    LABORATORY: "The CDC's commercial-laboratory rounds to 28 February 2021. Combined and the constant were fitted "
    "with the state that they predict left out.",
    FORECAST: "The laboratory rounds after 30 November 2020. Our entrants saw only the surveys up to that day.",
    EARLY_ONLY: "The laboratory rounds of states that had a spring or dialysis survey. Of its own surveys, a state "
    "gave its entrants only those.",
    DIALYSIS: "The survey of dialysis patients in July 2020 (Anand et al.).",
    SPRING: "The surveys of spring and early summer 2020.",
    WORLD: "National antibody surveys outside the US, before vaccination. Combined was fitted with the country that it "
    "predicts left out. Each country counts once.",
    POOR: f"The countries of that test with an income of up to ${LOW_INCOME:,} a head.",
    MIDDLE: f"Those with an income above that, up to ${HIGH_INCOME:,}.",
    RICH: f"Those with an income above ${HIGH_INCOME:,}.",
    WITH_IHME: "Those for which IHME has an estimate. It was fitted to most of these surveys.",
    SET_ASIDE: "A random third of those countries, which had no part in choosing the formula of combined, in fitting "
    "it, or in setting the width of its interval.",
    DONORS: "The share of US blood donors ever infected, by state and quarter of 2022. Combined was fitted with the "
    "state that it predicts left out.",
    ENGLAND: "The share of a random sample of England that tested positive, week by week to August 2022, against the "
    "share currently infected. Combined was fitted with the United Kingdom left out.",
    REAL_TIME["states"]: "The share currently infected in 51 states, as estimated on every tenth day from July 2020 to "
    "February 2021, against what the same method said of that day once later counts were in. It tests steadiness, "
    "not truth.",
    REAL_TIME["countries"]: "The same in twelve countries, many of which did not report every day.",
}
US_2020 = (LABORATORY, FORECAST, EARLY_ONLY, DIALYSIS, SPRING)
UNTUNED = (SET_ASIDE, ENGLAND)  # in the other tests, combined's interval took its width from the same readings
ENTRY = 0.75  # an entrant that reaches less of a US test's surveys sits that test out


def scores(predicted: pd.DataFrame) -> pd.DataFrame:
    """Errors and widths in percentage points. An interval is the entrant's own, with the survey's sampling error."""
    rows = []
    for (test, entrant, in_sample), group in predicted.groupby(["test", "entrant", "in_sample"], sort=False):
        for comparison, prefix in [("adjusted", ""), *[("raw", "raw_")] * (test in US_2020)]:
            central, observed, sampling = group[f"{prefix}central"], group["observed"], 1.96 * group["error"]
            low = (central - np.hypot(central - group[f"{prefix}low"], sampling)).clip(lower=0)
            high = central + np.hypot(group[f"{prefix}high"] - central, sampling)
            # A country with thirty surveys must not outvote thirty countries.
            units = group["region"] if test.startswith(WORLD) else group.index
            rows.append({
                "test": test, "comparison": comparison, "entrant": entrant, "in_sample": in_sample, "rows": len(group),
                "mae": 100 * (central - observed).abs().groupby(units).mean().mean(),
                "bias": 100 * (central - observed).groupby(units).mean().mean(),
                "correlation": central.corr(observed),
                "coverage": observed.between(low, high).mean() if low.notna().all() else np.nan,
                "width": 100 * (high - low).mean(),
                "median_width": 100 * (high - low).median(),
                "tuned": entrant.startswith("combined") and test not in UNTUNED,
                "regions": group["region"].nunique(),
                **(_factors(central, observed) if test == ENGLAND else {}),
            })  # fmt: skip
    order = {test: place for place, test in enumerate(TESTS)}
    table = pd.DataFrame(rows).round(3)
    return table.sort_values(["test", "comparison", "mae"], key=lambda c: c.map(order) if c.name == "test" else c)


def metrics(board: pd.DataFrame) -> dict[str, dict[str, float]]:
    """The main scores, as DVC shows them."""
    adjusted = board[board["comparison"] == "adjusted"].set_index(["test", "entrant"]).sort_index()
    wanted = [(test, score) for test in (LABORATORY, WORLD, POOR, SET_ASIDE, DONORS) for score in ("mae", "coverage")]
    wanted += [(FORECAST, "mae"), (ENGLAND, "factor"), (ENGLAND, "coverage")]
    wanted += [(test, score) for test in REAL_TIME.values() for score in ("factor", "factor_95", "coverage")]
    return {
        "_".join([*test.replace(",", "").split(), score]): adjusted.loc[test, score].dropna().to_dict()
        for test, score in wanted
    }


def write(folder: Path) -> None:
    """Score with the coefficients that the `train` stage left in this folder."""
    predicted = predictions.of_all(training.read(folder), set_aside.countries())
    files.write(folder / "predictions.csv", files.to_csv(predicted, digits=5))
    board = pd.concat([scores(_in_tests(predicted)), _real_time()])
    files.write(folder / "scoreboard.csv", files.to_csv(board))
    files.write(folder / "metrics.json", json.dumps(metrics(board), indent=2) + "\n")


def committed(test: str = LABORATORY, comparison: str = "adjusted") -> pd.DataFrame:
    """One test of the scoreboard that comes with the package, best first. It needs no download."""
    board = pd.read_csv(COMMITTED)
    chosen = board[(board["test"] == test) & (board["comparison"] == comparison)]
    return chosen.drop(columns=["test", "comparison"]).set_index("entrant")


def nearest_test(series: Series) -> str | None:
    """The test of the places most like this one, before Omicron. None if its country is unknown."""
    if series.country == "US" or series.kind in ("state", "county", "city", "territory"):
        return LABORATORY
    if series.income is None:
        return WORLD if series.country or series.kind == "country" else None
    return _income_group(series.income)


def _income_group(income: float) -> str:
    return POOR if income <= LOW_INCOME else MIDDLE if income <= HIGH_INCOME else RICH


def _factors(central: pd.Series, observed: pd.Series) -> dict[str, float]:
    misses = np.abs(np.log(central.clip(lower=1e-7) / observed))
    return {"factor": np.exp(misses.mean()), "factor_95": np.exp(misses.quantile(0.95))}


def _real_time() -> pd.DataFrame:
    groups = realtime.groups()
    replays = parallel.each(realtime.of_region, [code for codes in groups.values() for code in codes], "Replaying")
    found = (
        realtime.scores(replays).rename(columns={"covered": "coverage", "estimates": "rows"}).drop(columns="stopped")
    )
    sizes = [len(groups[name]) for name in found.index]
    about = {"comparison": "adjusted", "entrant": "combined", "in_sample": False, "tuned": False, "regions": sizes}
    return found.assign(test=found.index.map(REAL_TIME), **about).round(3)


def _in_tests(predicted: pd.DataFrame) -> pd.DataFrame:
    """The rows of each test: the world's again by group, and in US tests only the surveys that all entrants reach."""
    tests = dict(list(predicted.groupby("test", sort=False)))
    world = tests[WORLD]
    parts = [
        world.assign(test=world["income"].map(_income_group)),
        _same_rows(world).assign(test=WITH_IHME),
        *(_same_rows(rows) if test in US_2020 else rows for test, rows in tests.items()),
    ]
    return pd.concat(parts, ignore_index=True)


def _same_rows(test: pd.DataFrame) -> pd.DataFrame:
    reach = test.groupby("entrant")["date"].transform("size")
    test = test[reach >= ENTRY * reach.max()]
    entered = test.groupby(["region", "date", "observed"])["entrant"].transform("nunique")
    return test[entered == test["entrant"].nunique()]
