"""One region's report: run the notebook, and turn it into files."""

from nbformat import NotebookNode

from undercount import methods
from undercount.data import storage
from undercount.data.series import Series
from undercount.errors import InputError
from undercount.outcome import DONE, Outcome, estimate_region, of_estimates
from undercount.report import execution, outbreak, pages
from undercount.report.order import Order


def make(series: Series, order: Order) -> Outcome:
    saved, file = storage.to_json(series).encode(), f"{order.stem(series.region)}.json"
    run = _report if order.notebook == "report" else _paper
    outcome, notebook = run(series, order, {"region": series.region, "saved": file}, {file: saved})
    if notebook is not None:
        title = outbreak.title(series.name, outbreak.is_covid(order.assumptions))
        page = pages.notebook_page(execution.unpaired(notebook), title, code=order.notebook != "report", links={})
        outcome.files |= {".json": saved, ".ipynb": execution.to_bytes(notebook), ".html": page.encode()}
    return outcome


def _report(
    series: Series, order: Order, given: dict[str, str], beside: dict[str, bytes]
) -> tuple[Outcome, NotebookNode | None]:
    """The notebook does the estimating, on one of the batch's kernels, and the outcome is taken from its variables."""
    parameters = {**given, "methods": order.names, "assumptions": order.assumptions}
    with order.pool.borrow() as kernel:
        try:
            notebook = execution.execute("report", parameters, beside, kernel)
        except InputError:  # if a method was the cause, this gives the same reason as `undercount estimate`
            if (outcome := estimate_region(series, order.names, order.assumptions)).status == DONE:
                raise
            return outcome, None
        return kernel.call(of_estimates, "series", "methods", "estimates", "left_out"), notebook


def _paper(
    series: Series, order: Order, given: dict[str, str], beside: dict[str, bytes]
) -> tuple[Outcome, NotebookNode | None]:
    """A paper's notebook gets a kernel to itself, since its widgets and its hooks would outlast its variables."""
    outcome = estimate_region(series, order.names, order.assumptions)
    if outcome.status != DONE:
        return outcome, None
    parameters = {**given, **order.assumptions.get(methods.PAPERS[order.notebook], {})}
    return outcome, execution.execute(order.notebook, parameters, beside)
