"""Run a notebook with papermill, and collect what it made."""

import base64
import logging
import os
import re
import tempfile
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import jupytext
import nbformat
import papermill
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from nbformat import NotebookNode
from traitlets import default

from undercount.data import sources
from undercount.errors import InputError
from undercount.files import HOME
from undercount.report.classroom import NEEDS_DATA, TAG

_WIDGET = "application/vnd.jupyter.widget-view+json"


class _OwnKernel(AsyncKernelManager):
    """Starts this very Python, whatever other kernels the user has registered."""

    @default("kernel_spec_manager")
    def _without_registered_kernels(self) -> KernelSpecManager:
        return KernelSpecManager(kernel_dirs=[])


def source(name: str) -> Path:
    return HOME / "notebooks" / f"{name}.py"


def execute(name: str, parameters: Mapping[str, Any], beside: Mapping[str, bytes] | None = None) -> NotebookNode:
    """The executed notebook. It runs in a scratch folder that holds the files in `beside`.

    Without the pinned sources, the cells that are tagged as needing them are left as they are.
    """
    notebook = jupytext.read(source(name))
    declared = "\n".join(cell.source for cell in notebook.cells if "parameters" in cell.metadata.get("tags", []))
    if unknown := set(parameters) - set(re.findall(r"^(\w+) =", declared, re.MULTILINE)):  # papermill would only warn
        raise InputError(f"The notebook {name} has no parameter {', '.join(sorted(unknown))}.")
    for variable, place in {"UNDERCOUNT_MIRROR": sources.mirror(), "UNDERCOUNT_CACHE": sources.store()}.items():
        if os.environ.get(variable):  # in full, since the kernel works in another folder
            os.environ[variable] = str(place)
    needs_data = any(NEEDS_DATA in cell.metadata.get("tags", []) for cell in notebook.cells)
    skipped = {"skip_cells_with_tag": NEEDS_DATA} if needs_data and not sources.available() else {}
    logging.getLogger("papermill").setLevel(logging.ERROR)
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        for file, content in (beside or {}).items():
            Path(scratch, file).write_bytes(content)
        try:
            # The folder goes to the kernel alone: papermill's `cwd` would move every thread of a worker.
            done = papermill.execute_notebook(
                notebook, None, dict(parameters), kernel_name="python3", progress_bar=False, start_timeout=180,
                kernel_manager_class=_OwnKernel, resources={"metadata": {"path": scratch}},
                extra_arguments=["--log-level=CRITICAL", "--HistoryManager.hist_file=:memory:"], **skipped,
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
