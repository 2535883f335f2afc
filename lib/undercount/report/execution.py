"""Run a notebook with papermill, and collect what it made."""

import asyncio
import base64
import logging
import re
from collections.abc import Iterator, Mapping
from contextlib import closing, nullcontext
from pathlib import Path
from typing import Any

import jupytext
import nbformat
import papermill
from jupyter_core.utils import ensure_event_loop
from nbformat import NotebookNode
from papermill.clientwrap import PapermillNotebookClient
from papermill.engines import Engine, NotebookExecutionManager, papermill_engines

from undercount.data import sources
from undercount.errors import InputError
from undercount.files import HOME
from undercount.report.kernels import Kernel
from undercount.report.tags import NEEDS_DATA, TAG

_WIDGET = "application/vnd.jupyter.widget-view+json"


class _OnOurKernel(Engine):
    """Papermill's own engine would start a kernel, and a connection to it, for every notebook."""

    @classmethod
    def execute_managed_notebook(
        cls, nb_man: NotebookExecutionManager, kernel_name: str, *, kernel: Kernel, options: dict[str, str], **_: Any
    ) -> NotebookNode:
        client = PapermillNotebookClient(nb_man, km=kernel.manager, kernel_name=kernel_name, **options)
        client.kc = kernel.client
        try:
            return client.execute()
        except KeyboardInterrupt:
            _cancel_waiting_tasks()
            raise


def _cancel_waiting_tasks() -> None:
    """Ctrl-C leaves nbclient's tasks on this thread's loop. They would wake later, and print a traceback."""
    if not (loop := ensure_event_loop()).is_running() and (tasks := asyncio.all_tasks(loop)):
        for task in tasks:
            task.cancel()
        loop.run_until_complete(asyncio.gather(*tasks, return_exceptions=True))


papermill_engines.register(TAG, _OnOurKernel)


def source(name: str) -> Path:
    return HOME / "notebooks" / f"{name}.py"


def execute(
    name: str, parameters: Mapping[str, Any], beside: Mapping[str, bytes] | None = None, kernel: Kernel | None = None
) -> NotebookNode:
    """The executed notebook. It runs on `kernel`, or on one of its own, beside the files in `beside`.

    Without the pinned sources, the cells that are tagged as needing them are left as they are.
    """
    notebook = jupytext.read(source(name))
    declared = "\n".join(cell.source for cell in notebook.cells if "parameters" in cell.metadata.get("tags", []))
    if unknown := set(parameters) - set(re.findall(r"^(\w+) =", declared, re.MULTILINE)):  # papermill would only warn
        raise InputError(f"The notebook {name} has no parameter {', '.join(sorted(unknown))}.")
    needs_data = any(NEEDS_DATA in cell.metadata.get("tags", []) for cell in notebook.cells)
    options = {"skip_cells_with_tag": NEEDS_DATA} if needs_data and not sources.available() else {}
    logging.getLogger("papermill").setLevel(logging.ERROR)
    with nullcontext(kernel) if kernel else closing(Kernel()) as running:
        for file, content in (beside or {}).items():
            (running.folder / file).write_bytes(content)
        try:
            done = papermill.execute_notebook(
                notebook, None, dict(parameters), engine_name=TAG, kernel_name="python3", progress_bar=False,
                kernel=running, options=options,
            )  # fmt: skip
        except papermill.PapermillExecutionError as error:
            raise InputError(f"The notebook {name} stopped: {error.ename}: {error.evalue}") from error
    return _repeatable(done)


def to_bytes(notebook: NotebookNode) -> bytes:
    return (nbformat.writes(notebook) + "\n").encode()


def unpaired(notebook: NotebookNode) -> NotebookNode:
    """The notebook, less the metadata by which jupytext would tie it to a script."""
    notebook.metadata.pop("jupytext", None)
    return notebook


def claims(notebook: NotebookNode) -> dict[str, float]:
    return {key: value for _, marks in _marked(notebook) for key, value in marks.get("claims", {}).items()}


def figures(notebook: NotebookNode) -> dict[str, bytes]:
    return {
        marks["figure"]: base64.b64decode(output.data["image/png"])
        for output, marks in _marked(notebook)
        if "figure" in marks
    }


def _marked(notebook: NotebookNode) -> Iterator[tuple[NotebookNode, dict[str, Any]]]:
    for cell in notebook.cells:
        for output in cell.get("outputs", []):
            yield output, output.get("metadata", {}).get(TAG, {})


def _repeatable(notebook: NotebookNode) -> NotebookNode:
    """Without times, random ids or widget state, the same run gives the same bytes."""
    for key in ("papermill", "widgets"):
        notebook.metadata.pop(key, None)
    notebook.metadata.language_info = {"name": "python"}
    notebook.metadata.get("jupytext", {}).pop("text_representation", None)
    for number, cell in enumerate(notebook.cells):
        cell.id = f"cell-{number}"
        for key in ("papermill", "execution"):
            cell.metadata.pop(key, None)
        if not cell.metadata.get("tags"):
            cell.metadata.pop("tags", None)
        for output in cell.get("outputs", []):
            output.get("data", {}).pop(_WIDGET, None)
    return notebook
