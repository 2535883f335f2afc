"""The atlas's maps as shapes for SVG: outlines on an equal-area projection, and a tile for each place."""

import csv
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

import numpy as np

from undercount.data import regions
from undercount.data.publishers.natural_earth import Outline
from undercount.solvers import Values

WIDTH, HEIGHT = 960, 600  # every map fits in this, so that stripes are alike on all
ANTARCTICA = "AQ"


class Shape(NamedTuple):
    code: str
    name: str  # shown only if the code is no place of the atlas
    path: str
    x: float
    y: float


class Map(NamedTuple):
    shapes: list[Shape]
    width: int
    height: int
    tile: float = 0  # the side of a tile, if it has tiles


def equal_earth(degrees: Values) -> Values:
    """Longitudes and latitudes on a plane that keeps the areas of a unit sphere (Šavrič, Patterson and Jenny 2019)."""
    longitude, latitude = np.radians(degrees).T
    northing = np.polynomial.Polynomial([0, 1.340264, 0, -0.081106, 0, 0, 0, 0.000893, 0, 0.003796])
    angle = np.arcsin(np.sqrt(3) / 2 * np.sin(latitude))
    easting = 2 / np.sqrt(3) * longitude * np.cos(angle) / northing.deriv()(angle)
    return np.stack([easting, northing(angle)], axis=-1)


def of_outlines(outlines: Mapping[str, Outline]) -> Map:
    inhabited = {code: outline for code, outline in outlines.items() if code != ANTARCTICA}
    everything = equal_earth(np.vstack([ring for outline in inhabited.values() for ring in outline.rings]))
    (left, bottom), (right, top) = everything.min(axis=0), everything.max(axis=0)
    scale = WIDTH / (right - left)

    def placed(degrees: Values) -> Values:
        return ((equal_earth(degrees) - (left, top)) * (scale, -scale)).round(1)

    def path(ring: Values) -> str:
        return "M" + " ".join(f"{x:g},{y:g}" for x, y in placed(ring)) + "Z"

    shapes = [
        Shape(code, outline.name, "".join(map(path, outline.rings)), *placed(np.array(outline.centre)))
        for code, outline in inhabited.items()
    ]
    return Map(shapes, WIDTH, round((top - bottom) * scale))


def of_tiles(layout: Mapping[str, tuple[int, int]]) -> Map:
    """From each place's row and column."""
    rows, columns = (int(most) + 1 for most in np.max(list(layout.values()), axis=0))
    step = min(WIDTH // columns, HEIGHT // rows)
    side, shapes = step - 2, []
    for code, (row, column) in layout.items():
        x, y = column * step + 1, row * step + 1
        shapes.append(Shape(code, code, f"M{x},{y}h{side}v{side}h-{side}Z", x + side / 2, y + side / 2))
    return Map(shapes, step * columns, step * rows, side)


def world_layout() -> dict[str, tuple[int, int]]:
    """The file is the picture itself: a line for each row of tiles."""
    lines = Path(__file__).with_name("world_tiles.csv").read_text(encoding="utf-8").splitlines()
    return {
        code: (row, column) for row, codes in enumerate(csv.reader(lines)) for column, code in enumerate(codes) if code
    }


def us_layout() -> dict[str, tuple[int, int]]:
    """The states, with the territories in a row below them: the Pacific's on the left, the Caribbean's on the right."""
    states = regions.us_states().dropna()
    below = int(states["row"].max()) + 1
    territories = {"US-MP": 0, "US-GU": 1, "US-AS": 2, "US-PR": 9, "US-VI": 10}
    layout = {str(state.Index): (int(state.row), int(state.column)) for state in states.itertuples()}
    return layout | {code: (below, column) for code, column in territories.items()}
