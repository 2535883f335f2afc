"""The index page of a batch of reports."""

import base64
import math
from collections.abc import Mapping, Sequence
from typing import Any

from matplotlib.colors import to_hex

from undercount import plotting
from undercount.data import regions
from undercount.methods import transmission
from undercount.outcome import DONE, Outcome
from undercount.report import answer, charts, classroom, pages
from undercount.words import percent

MOST_RANKED = 60


def page(outcomes: Sequence[Outcome], stems: Mapping[str, str], others: Sequence[str] = (), covid: bool = True) -> str:
    rows = [_row(outcome, stems.get(outcome.region)) for outcome in outcomes]
    done = sorted((row for row in rows if row["status"] == DONE), key=lambda row: -row["ever_infected"])
    chart = base64.b64encode(classroom.png(charts.ranked(done[:MOST_RANKED]))).decode() if done else None
    alt = ""
    if done:
        ends = [f"{row['name']} at {percent(row['ever_infected'])}" for row in (done[0], done[:MOST_RANKED][-1])]
        alt = f"Regions ranked by the share ever infected, with 95% intervals, from {ends[0]} to {ends[1]}."
    shared = [caveat for caveat in done[0]["caveats"] if all(caveat in row["caveats"] for row in done)] if done else []
    return pages.render(
        "index", title=f"{'COVID-19 infections' if covid else 'Infections'} by region", links={}, rows=rows,
        done=len(done), ranked=min(len(done), MOST_RANKED), shared=shared, share=answer.share, chart=chart, alt=alt,
        tiles=_tiles(done), others=others,
    )  # fmt: skip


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
            tile |= {"fill": to_hex(plotting.SHADES(0.05 + 0.9 * depth)), "ink": "#fff" if depth > 0.68 else "#000"}
        tiles.append({**tile, "result": row})
    return tiles
