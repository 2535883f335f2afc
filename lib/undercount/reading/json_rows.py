"""The records of a JSON file as rows of text, wherever in the file they are."""

import json
import re
from collections.abc import Iterator
from itertools import chain
from typing import Any

from undercount.errors import InputError
from undercount.reading.unpacking import SAVE_AS
from undercount.reading.vocabulary import name_of
from undercount.reading.workbooks import number_text

Fields = dict[str, Any]


def is_json(text: str) -> bool:
    return bool(re.match(r'\s*(\[\s*)?\{\s*"|\s*\[\s*\[', text[:1000]))


def rows(text: str, file: str, most_cells: int) -> tuple[Iterator[list[str]], list[str]]:
    """A header and then a row for each record; and remarks."""
    try:
        lines = re.match(r"\s*\{.*\}\s*\n\s*\{", text[:100_000])  # one record a line
        top = [json.loads(line) for line in text.split("\n") if line.strip()] if lines else json.loads(text)
        records = list(_records(top, {}))
    except (ValueError, RecursionError) as error:
        raise InputError(f"{file} is damaged JSON ({error}). Download it again.") from None
    header = list(dict.fromkeys(name for record in records for name in record))
    if not 0 < len(header) * len(records) <= most_cells:
        raise InputError(f"{file} is JSON, but holds no list of like records. {SAVE_AS}")
    paged = isinstance(top, dict) and any(value for name, value in _flat(top).items() if name.split()[-1:] == ["next"])
    remarks = [f"{file} is one page of several. Give each of the others with --file too."] * paged
    return chain([header], ([_text(record.get(name)) for name in header] for record in records)), remarks


def _records(node: Any, above: Fields) -> Iterator[Fields]:
    if isinstance(node, list):
        if node and all(isinstance(item, list) for item in node):  # a header, then rows
            node = [dict(zip(map(str, node[0]), item, strict=True)) for item in node[1:]]
        for item in node:
            yield from _records(item, above)
    elif isinstance(node, dict) and len(node) > 1 and _alike(list(node.values())):
        for label, item in node.items():
            yield from _records(item, above | {"key": label})
    elif isinstance(node, dict):
        fields = _flat(node)
        lists = {name: value for name, value in fields.items() if isinstance(value, list) and len(value) > 0}
        longest: list[Any] = max(lists.values(), key=len, default=[])
        inner = [item for item in longest if isinstance(item, dict | list)]
        dated = any(name_of(name).says("date") for name in lists)
        if inner or dated:
            # A count that stands beside the records is their sum, and no part of each.
            labels = {name: v for name, v in fields.items() if name_of(name).is_place or name_of(name).is_population}
            alike = {name: values for name, values in lists.items() if len(values) == len(longest)}
            inner = inner or [dict(zip(alike, row, strict=True)) for row in zip(*alike.values(), strict=True)]
            yield from _records(inner, above | {n: v for n, v in labels.items() if not isinstance(v, list)})
        else:
            yield above | fields


def _alike(items: list[Any]) -> bool:
    """Whether an object's values are records, or lists of them, under their dates or places."""
    firsts = [item[0] if isinstance(item, list) and item else item for item in items]
    return all(isinstance(item, dict) for item in firsts) and 2 * len(firsts[0].keys() & firsts[-1]) > len(firsts[0])


def _flat(node: Fields, prefix: str = "") -> Fields:
    fields: Fields = {}
    for name, value in node.items():
        path = f"{prefix} {name}".strip()
        fields |= _flat(value, path * (len(node) > 1)) if isinstance(value, dict) else {path: value}
    return fields


def _text(value: Any) -> str:
    return "" if value is None else number_text(value) if isinstance(value, float) else str(value)
