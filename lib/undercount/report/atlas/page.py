"""The atlas as one page, from the committed files."""

from collections.abc import Mapping
from dataclasses import asdict
from pathlib import Path

import pandas as pd
from jinja2.utils import htmlsafe_json_dumps
from markupsafe import Markup

from undercount import files
from undercount.data.publishers.natural_earth import Outline
from undercount.errors import InputError
from undercount.report import pages, track_record
from undercount.report.atlas import curve, maps, places, world
from undercount.words import people

SIGNATURE = '<div id="atlas">'  # tells an earlier atlas from another page called index.html


def check(folder: Path) -> Path:
    """Where the page will go, if it may."""
    path = folder / "index.html"
    files.check_writable(folder, [path])
    if path.is_file() and path.stat().st_size and SIGNATURE.encode() not in path.read_bytes():
        raise InputError(f"{path} is another page, which the atlas would replace. Choose another folder with --out.")
    return path


def render(outlines: Mapping[str, Outline]) -> str:
    """With no outlines, the world is drawn only as tiles."""
    known, rows = places.committed()
    months = list(pd.period_range(places.FIRST_MONTH, places.LAST_MONTH, freq="M").astype(str))
    figures = {code: _by_month(own) for code, own in rows.groupby("region")}
    data = {
        "months": months,
        "world": world.CODE,
        "places": [_described(place) | {"months": figures.get(place.code, {})} for place in known],
        "charts": curve.charts(),
    }
    drawn = {"world": maps.of_outlines(outlines)} if outlines else {}
    drawn |= {"tiles": maps.of_tiles(maps.world_layout()), "us": maps.of_tiles(maps.us_layout())}
    return pages.render(
        "atlas", title="How many people really had COVID-19?", links={}, maps=drawn, months=months,
        places={place.code: place for place in known}, library=Markup(curve.library()),
        data=htmlsafe_json_dumps(data, separators=(",", ":")),  # Jinja's own filter would reorder Bokeh's keys
    )  # fmt: skip


def _described(place: places.Place) -> dict[str, object]:
    tested = [world.UNTESTED] if place.code == world.CODE else []
    if place.last:
        tested += track_record.sentences(place.test, place.kind, pd.Timestamp(place.last))
    return asdict(place) | {"people": place.population and people(place.population), "tested": " ".join(tested)}


def _by_month(rows: pd.DataFrame) -> dict[str, list[object]]:
    """For each month, its day and then the nine figures. JSON has null for a missing one."""
    cells = rows.set_index("month")[["date", *places.FIGURES]]
    return dict(zip(cells.index, cells.astype(object).where(cells.notna(), None).to_numpy().tolist(), strict=True))
