"""Which files each paper's stage depends on, found by following imports.

DVC cannot say "this folder, but for the other papers' methods", and lists kept by hand go stale. So the pipeline's
first stage writes down each paper's files with their checksums, and the paper's stage depends on that list.
"""

import ast
from collections.abc import Iterable, Mapping
from functools import cache

from undercount import fingerprint
from undercount.files import HOME

LIB = "lib/undercount/"


@cache
def imports(file: str) -> frozenset[str]:
    """The package's files that this one imports. Files are named from the top of the checkout."""
    modules = set()
    for node in ast.walk(ast.parse((HOME / file).read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            modules |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            modules |= {str(node.module), *(f"{node.module}.{alias.name}" for alias in node.names)}
    files = {f"lib/{module.replace('.', '/')}{ending}" for module in modules for ending in (".py", "/__init__.py")}
    return frozenset(name for name in files if (HOME / name).is_file())


def reached(start: Iterable[str], avoiding: tuple[str, ...] = ()) -> set[str]:
    """These files and all that they import, without entering the files and folders in `avoiding`."""
    found, todo = set(), list(start)
    while todo:
        if (file := todo.pop()) not in found and not file.startswith(avoiding):
            found.add(file)
            todo += imports(file)
    return found


def of_paper(method: str, notebooks: Mapping[str, str]) -> list[str]:
    """The files behind the page of this method's paper. `notebooks` names the notebook of every method."""
    others = {name: notebook for name, notebook in notebooks.items() if name != method}
    foreign = (
        f"{LIB}scoring/",
        *(f"{LIB}methods/{name}{end}" for name in others for end in (".py", "/")),
        *(f"data/published/{notebook}" for notebook in others.values()),
    )
    code = reached([f"notebooks/{notebooks[method]}.py", f"{LIB}methods/{method}.py", f"{LIB}report/site.py"], foreign)
    tables = ("data/", f"{LIB}data/", f"{LIB}report/templates/")
    return [
        file
        for file in fingerprint.covered()
        if (file in code or file.startswith(tables)) and not file.startswith(foreign)
    ]
