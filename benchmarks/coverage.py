"""Every method on every region, at the default date and at the latest: does each result make sense?

`python -m benchmarks.coverage 50` tries every 50th region, prints the faults and writes nothing.
"""

import json
import sys
from collections import Counter, defaultdict
from collections.abc import Iterator
from functools import partial

import pandas as pd

import undercount as uc
from benchmarks.timing import Result, result
from undercount import methods, parallel
from undercount.data import regions
from undercount.methods.result import FAILS
from undercount.outcome import TOO_LITTLE

SOUND, NOTED = "sound", "noted"
FEW_PEOPLE, WEEK = 20, 7
EXAMPLES = 8  # regions named for each fault


def coverage(every: int = 1, jobs: int | None = None) -> Iterator[Result]:
    codes = list(regions.catalogue())[::every]
    for as_of, when in ((None, "the default date"), ("latest", "the latest date")):
        counts: dict[str, dict[str, Counter[str]]] = defaultdict(lambda: defaultdict(Counter))
        faults = defaultdict(list)
        for code, verdicts in zip(codes, parallel.each(partial(judge, as_of=as_of), codes, when, jobs), strict=True):
            for method, found in verdicts.items():
                faulty = found[0] not in (SOUND, NOTED, TOO_LITTLE)
                counts[regions.find(code).kind][method]["faulty" if faulty else found[0]] += 1
                for fault in found if faulty else ():
                    faults[f"{method}: {fault}"].append(code)
        named = {fault: {"regions": len(where), "such as": where[:EXAMPLES]} for fault, where in faults.items()}
        yield result(f"Every method on every region, at {when}", "no faults", not faults, counts=counts, faults=named)


def judge(code: str, as_of: str | None) -> dict[str, list[str]]:
    """For each method, its faults in a region, or else one verdict: sound, noted or too little data."""
    verdicts, series = {}, None
    for method in methods.METHODS:
        try:
            series = series or uc.load(code, as_of=as_of)
            estimate = uc.estimate(series, method)
        except uc.TooLittleData:
            verdicts[method] = [TOO_LITTLE]
        except Exception as error:  # a crash is a finding, and must not hide the others
            verdicts[method] = [f"crashes with {type(error).__name__}"]
        else:
            verdicts[method] = list(faults_of(estimate)) or [NOTED if _noted(estimate) else SOUND]
    return verdicts


def faults_of(estimate: uc.Estimate) -> Iterator[str]:
    table, population = estimate.table, estimate.series.population
    shares = table.filter(like="_infected")
    if shares.isna().any(axis=None):
        yield "a share is blank"
    falls, over = table["ever_infected"].diff().min() < -1e-12, shares.max(axis=None) > 1
    if (falls or over) and estimate.method == "combined":
        yield "ever_infected falls or passes 1"
    elif (falls or over or shares.min(axis=None) < 0) and not _noted(estimate):
        yield "impossible, with no note"

    people = {"ever_infected": population, "currently_infected": population, "new_infections": 1, "rt": float("inf")}
    for column, scale in people.items():
        low, central, high = (table[column + end] for end in ("_low", "", "_high"))
        if ((central < low) | (central > high)).any():
            yield f"{column} is outside its interval"
        if ((central * scale > FEW_PEOPLE) & (low == high)).any():
            yield f"{column} has an interval of no width"
        # An estimate of nobody has nowhere to lie but on its lower bound.
        if _longest_run((central * scale >= 1) & ((central == low) | (central == high))) > WEEK:
            yield f"{column} lies on its own bound for over a week"


def _noted(estimate: uc.Estimate) -> bool:
    return any(FAILS in caveat for caveat in estimate.caveats)


def _longest_run(days: pd.Series) -> int:
    return int(days.groupby((~days).cumsum()).sum().max())


if __name__ == "__main__":
    for found in coverage(int(sys.argv[1]) if sys.argv[1:] else 1, jobs=1):
        print(found["work"], json.dumps(found["faults"], indent=1))
