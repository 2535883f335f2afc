"""A Series as JSON, so that a report carries its input with it."""

import json
from dataclasses import asdict, replace
from typing import Any

import numpy as np
import pandas as pd

from undercount.data.series import Assay, Series, Survey
from undercount.errors import InputError

FORMAT = 2  # the first lacks only fields that have defaults
_PLAIN = ("region", "name", "population", "kind", "ages", "remarks", "country", "income", "gaps")


def to_json(series: Series) -> str:
    plain = {name: getattr(series, name) for name in _PLAIN}
    surveys = [{**asdict(s), "date": f"{s.date:%Y-%m-%d}", "end": f"{s.end:%Y-%m-%d}"} for s in series.surveys]
    tables = {"reported": _columns(series.reported), "truth": None if series.truth is None else _columns(series.truth)}
    return json.dumps({"format": FORMAT, **plain, "sources": series.sources, "surveys": surveys, **tables})


def from_json(text: str) -> Series:
    try:
        saved = json.loads(text)
        if saved.pop("format") not in (1, FORMAT):
            raise InputError("This saved region was written by a later version of undercount. Upgrade to open it.")
        saved["surveys"] = tuple(map(_survey, saved["surveys"]))
        saved["ages"], saved["remarks"] = saved["ages"] and tuple(saved["ages"]), tuple(saved["remarks"])
        saved["reported"], saved["truth"] = _table(saved["reported"]), saved["truth"] and _table(saved["truth"])
        saved["gaps"] = tuple(map(tuple, saved.get("gaps", ())))
        return Series(**saved)
    except InputError:
        raise
    except (ValueError, KeyError, TypeError, AttributeError) as error:
        raise InputError("This is not a region as `undercount report` saves it. Build the report again.") from error


def _columns(table: pd.DataFrame) -> dict[str, list[Any]]:
    values = {name: [None if np.isnan(v) else v for v in column.astype(float)] for name, column in table.items()}
    return {"date": list(table.index.strftime("%Y-%m-%d")), **values}


def _table(columns: dict[str, list[Any]]) -> pd.DataFrame:
    dates = pd.DatetimeIndex(columns.pop("date"), name="date")
    return pd.DataFrame(columns, dates, dtype=float)


def _survey(saved: dict[str, Any]) -> Survey:
    assay = Assay(**saved["assay"])
    assay = replace(assay, days=tuple(assay.days), sensitivity=tuple(assay.sensitivity))
    return Survey(**{**saved, "date": pd.Timestamp(saved["date"]), "end": pd.Timestamp(saved["end"]), "assay": assay})
