"""The table of methods, and the one way to run any of them.

A method is a module with PARAMETERS, ASSUMPTION, `lacks(series)` and `run(series, parameters)`.
"""

from collections.abc import Mapping, Sequence
from functools import cache
from importlib import import_module
from types import ModuleType, SimpleNamespace

from threadpoolctl import ThreadpoolController

from undercount.data.series import Series
from undercount.errors import InputError, TooLittleData, suggest
from undercount.methods import parameters, result, sense
from undercount.methods.result import Estimate

# Each method's module has its name. The value is the notebook that explains it.
METHODS = {
    "combined": "comparison",
    "testing": "hamilton",
    "deaths": "noh",
    "admissions": "gonzalez",
    "serosurvey": "halem",
}
PAPERS = {notebook: method for method, notebook in METHODS.items() if method != "combined"}
Assumptions = Mapping[str, Mapping[str, object]]  # by method, then by parameter


def estimate(series: Series, method: str = "combined", **assumptions: object) -> Estimate:
    """Estimate a region's infections by one method. Keyword arguments override the method's assumptions."""
    if not isinstance(series, Series):
        raise InputError(f"estimate takes a Series, from load or read, not {type(series).__name__}.")
    chosen, settled = module(method), settle(method, assumptions)
    if needed := chosen.lacks(series):
        raise TooLittleData(f"Too little data for {method}: it needs {needed}.")
    # These matrices are small: more threads are slower, and would round differently from machine to machine.
    with _threads().limit(limits=1, user_api="blas"):
        curves = chosen.run(series, settled)
    table = result.tabulate(series, method, curves, settled)
    changed = parameters.changed(parameters_of(method), assumptions)
    checks = sense.check(table, series, curves, settled, changed, chosen.ASSUMPTION)
    checks += sense.outdated(table) if method in PAPERS.values() else []
    caveats = list(dict.fromkeys([*curves.caveats, *checks, *series.caveats]))
    notes = list(dict.fromkeys([*caveats, *curves.notes, *series.notes_on(*curves.signals)]))
    return Estimate(series, method, vars(settled), table, notes, curves.diagnostics, caveats)


def estimate_all(
    series: Series, names: Sequence[str] | None = None, assumptions: Assumptions | None = None
) -> tuple[dict[str, Estimate], dict[str, str]]:
    """The estimate of each method that the data allows, and the reason for each that it does not."""
    estimates, left_out = {}, {}
    for name in names or METHODS:
        try:
            estimates[name] = estimate(series, name, **(assumptions or {}).get(name, {}))
        except TooLittleData as error:
            left_out[name] = str(error)
    return estimates, left_out


def module(method: str) -> ModuleType:
    if not isinstance(method, str) or method not in METHODS:
        raise InputError(
            f"No method is called {method!r}.{suggest(str(method), METHODS)} Choose from: {', '.join(METHODS)}."
        )
    return import_module(f"{__name__}.{method}")


def parameters_of(method: str) -> dict[str, parameters.Parameter]:
    """A method's own parameters, and those that all methods share."""
    return {**module(method).PARAMETERS, **parameters.SHARED}


def settle(method: str, assumptions: Mapping[str, object]) -> SimpleNamespace:
    """A method's parameters, checked one by one and against each other."""
    chosen, known = module(method), parameters_of(method)
    settled = parameters.settle(method, known, assumptions)
    if hasattr(chosen, "complete") and (problem := chosen.complete(settled)):
        raise parameters.refusal(method, known, problem)
    return settled


@cache
def _threads() -> ThreadpoolController:
    return ThreadpoolController()
