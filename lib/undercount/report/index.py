"""The index page of a batch of reports. Its chart and map are plain HTML, so no drawing library is imported."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from undercount.data import regions
from undercount.methods import transmission
from undercount.outcome import DONE, Outcome
from undercount.report import pages, rounding

PALEST, DARKEST = np.array([236, 244, 251]), np.array([8, 69, 135])  # red, green and blue
MOST_RANKED = 60


def page(outcomes: Sequence[Outcome], stems: Mapping[str, str], others: Sequence[str] = (), covid: bool = True) -> str:
    rows = [_row(outcome, stems.get(outcome.region)) for outcome in outcomes]
    done = sorted((row for row in rows if row["status"] == DONE), key=lambda row: -row["ever_infected"])
    shared = [caveat for caveat in done[0]["caveats"] if all(caveat in row["caveats"] for row in done)] if done else []
    ranked = done[:MOST_RANKED]
    return pages.render(
        "index", title=f"{'COVID-19 infections' if covid else 'Infections'} by region", links={}, rows=rows,
        done=len(done), shared=shared, share=rounding.share, ranked=ranked, top=_axis_end(ranked), tiles=_tiles(done),
        others=others,
    )  # fmt: skip


def _axis_end(rows: Sequence[dict[str, Any]]) -> float:
    """A round share that holds every interval, or else everyone."""
    highest = max((row["ever_infected_high"] for row in rows), default=0)
    return next((end for end in (0.002, 0.01, 0.04, 0.1, 0.2, 0.4, 0.6, 0.8) if end >= highest), 1)


def _row(outcome: Outcome, stem: str | None) -> dict[str, Any]:
    row = {"region": outcome.region, "name": outcome.name, "status": outcome.status, "reason": outcome.reason}
    if outcome.status != DONE:
        return {**row, "link": None}
    latest = outcome.latest[outcome.headline]
    trend = "unknown" if math.isnan(latest["rt"]) else transmission.trend(latest)
    caveats = outcome.caveats.get(outcome.headline, [])
    return {**latest, **row, "link": f"{stem}.html", "trend": trend, "caveats": caveats}


def _tiles(done: Sequence[dict[str, Any]]) -> list[dict[str, Any]]:
    states = regions.us_states().query("kind == 'state'")
    found = {row["region"]: row for row in done if row["region"] in states.index}
    if not found:
        return []
    top = max(row["ever_infected"] for row in found.values()) or 1
    tiles = []
    for code, state in states.iterrows():
        tile = {"postal": code[3:], "name": state["name"], "row": int(state["row"]), "column": int(state["column"])}
        if row := found.get(code):
            depth = max(row["ever_infected"], 0) / top
            fill = bytes(np.uint8(PALEST + depth * (DARKEST - PALEST))).hex()
            tile |= {"fill": f"#{fill}", "ink": "#fff" if depth > 0.7 else "#000"}
        tiles.append({**tile, "result": row})
    return tiles
