"""Assumptions and regions from a parameter file and from --set, checked before any work starts."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import yaml

from undercount import methods
from undercount.errors import InputError, suggest

KEYS = ("regions", "as_of", "papers", "assumptions")
PAPER_KEYS = ("region", "as_of", "vintage")


def read(path: Path) -> dict[str, Any]:
    """A file laid out like params.yaml, with every key present."""
    try:
        given = yaml.safe_load(path.read_bytes())
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    except (yaml.YAMLError, ValueError) as error:
        raise InputError(f"{path} is not valid YAML: {error}") from None
    given = _section(given, str(path), KEYS)
    papers = _section(given.get("papers"), f"papers in {path}", list(methods.PAPERS))
    papers = {paper: _section(papers.get(paper), f"papers.{paper} in {path}", PAPER_KEYS) for paper in methods.PAPERS}
    regions = given.get("regions") or []
    regions = regions if isinstance(regions, list) else [regions]
    for region in [*regions, *(paper["region"] for paper in papers.values() if "region" in paper)]:
        if not isinstance(region, str):  # YAML reads NO as false, and 06037 as a number in base eight
            raise InputError(f'{path}: a region was read as {region!r}. Put its code in quotes, as in "NO" or "06037".')
    chosen = _section(given.get("assumptions"), f"assumptions in {path}", list(methods.METHODS))
    chosen = {method: _section(values, f"assumptions.{method} in {path}") for method, values in chosen.items()}
    return {"regions": regions, "as_of": given.get("as_of"), "papers": papers, "assumptions": assumptions(chosen)}


def assumptions(base: methods.Assumptions, overrides: Iterable[str] = ()) -> dict[str, dict[str, Any]]:
    """`base` with each METHOD.PARAMETER=VALUE applied, and every value in its proper type."""
    chosen = {method: dict(values) for method, values in base.items()}
    for text in overrides:
        key, equals, value = text.partition("=")
        method, dot, name = key.strip().partition(".")
        if not (equals and dot):
            raise InputError(
                f"--set takes METHOD.PARAMETER=VALUE, as in deaths.ifr=0.008, not {text!r}. "
                "`undercount parameters` lists them."
            )
        chosen.setdefault(method, {})[name] = value.strip()
    settled = {method: vars(methods.settle(method, values)) for method, values in chosen.items()}
    return {
        method: {name: settled[method][name] for name, value in values.items() if value is not None}
        for method, values in chosen.items()
    }


def _section(value: object, where: str, keys: Iterable[str] | None = None) -> dict[str, Any]:
    if not isinstance(value, Mapping | None):
        raise InputError(f"Expected lines of `name: value` for {where}, but found {value!r}.")
    for key in value or {}:
        if keys is not None and key not in keys:
            raise InputError(
                f"Unknown key {key!r} in {where}.{suggest(str(key), keys)} Choose from: {', '.join(keys)}."
            )
    return dict(value or {})
