"""Which files each paper's stage depends on, found by following imports.

DVC cannot say "this folder, but for the other papers' methods", and lists kept by hand go stale. So the pipeline's
first stage writes down each paper's files with their checksums, and the paper's stage depends on that list.
"""

import ast
from collections.abc import Iterable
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


def of_paper(paper: str, method: str, all_methods: Iterable[str]) -> list[str]:
    """The paper's notebook, method and printed figures, the code that they import, and what makes their page."""
    others = (f"{LIB}methods/{other}{end}" for other in all_methods if other != method for end in (".py", "/"))
    code = reached(
        [f"notebooks/{paper}.py", f"{LIB}methods/{method}.py", f"{LIB}report/site.py"], (f"{LIB}scoring/", *others)
    )
    data = (f"data/published/{paper}", "data/corrections.toml", f"{LIB}data/", f"{LIB}report/templates/")
    return [file for file in fingerprint.covered() if file in code or file.startswith(data)]
