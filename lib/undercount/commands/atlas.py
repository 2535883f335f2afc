"""`undercount atlas`."""

from argparse import Namespace
from pathlib import Path
from threading import Thread

from undercount import files
from undercount.data import sources
from undercount.data.publishers import natural_earth
from undercount.report.atlas import page

PATIENCE = 6  # seconds to wait for the outlines, which the atlas can do without


def run(options: Namespace) -> int:
    print(f"Open {files.shown(write(options.out))}")
    return 0


def write(folder: Path) -> Path:
    path = page.check(folder)
    have_outlines = _fetched(natural_earth.FILE)
    if not have_outlines:
        print("The countries' outlines could not be had, so the world is drawn as tiles. `undercount fetch` gets them.")
    files.write(path, page.render(natural_earth.outlines() if have_outlines else {}))
    return path


def _fetched(name: str) -> bool:
    """Whether a source arrives in time. Left to itself, a download would wait minutes for a silent host."""
    sources.mirror()  # a mistake in its address is reported here, and not lost in the thread
    answers: list[bool] = []
    fetching = Thread(target=lambda: answers.append(sources.available(name)), daemon=True)
    fetching.start()
    fetching.join(PATIENCE)
    return any(answers)
