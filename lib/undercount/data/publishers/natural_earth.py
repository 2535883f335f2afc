"""Natural Earth: the outlines of countries, at a scale of 1 to 110 million."""

import json
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from undercount.data import sources

FILE = "natural-earth/countries-110m.geojson"
# Somaliland and Northern Cyprus have no code, and are part of the population of the country that has one.
_OWN_CODES = {"SOL": "SO", "CYN": "CY", "PRI": "US-PR"}


class Outline(NamedTuple):
    """Positions are degrees of longitude and latitude."""

    name: str
    rings: list[NDArray[np.float64]]  # coasts, borders and holes
    centre: tuple[float, float]  # where a label belongs


def outlines() -> dict[str, Outline]:
    """Each country's and dependency's outline, by region code."""
    found: dict[str, Outline] = {}
    for feature in json.loads(sources.path(FILE).read_text(encoding="utf-8"))["features"]:
        about, shape = feature["properties"], feature["geometry"]
        code = _OWN_CODES.get(about["ADM0_A3"], about["ISO_A2_EH"])  # ISO_A2 is -99 for France and Norway
        polygons = shape["coordinates"] if shape["type"] == "MultiPolygon" else [shape["coordinates"]]
        outline = Outline(about["NAME_LONG"], [], (about["LABEL_X"], about["LABEL_Y"]))
        found.setdefault(code, outline).rings.extend(np.array(ring) for polygon in polygons for ring in polygon)
    return found
