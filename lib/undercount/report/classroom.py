"""What the notebooks use to show their work. Each output is plain text too, which is what nbval compares."""

import base64
import io
import math
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from html import escape
from pathlib import Path
from typing import Any

import pandas as pd
from IPython.core.getipython import get_ipython
from IPython.display import display
from matplotlib.figure import Figure
from PIL import Image

from undercount import plotting
from undercount.data import pinned, simulation, sources, storage
from undercount.data.series import Day, Series
from undercount.errors import DataUnavailable, InputError
from undercount.report.tags import NEEDS_DATA, TAG


def output(text: str, html: str, **metadata: Any) -> None:
    # The class stops JupyterLab from reading a dollar sign in a region's name as mathematics.
    bundle = {"text/plain": text, "text/html": f'<div class="mathjax_ignore">{html}</div>'}
    display(bundle, raw=True, metadata={TAG: metadata} if metadata else {})


def say(text: str, lead: str = "") -> None:
    """A computed sentence, after an optional lead in bold."""
    output(f"{lead} {text}".strip(), f"<p>{f'<strong>{escape(lead)}</strong> ' if lead else ''}{escape(text)}</p>")


def title(text: str) -> None:
    output(text, f"<h1>{escape(text)}</h1>")


def bullets(items: Iterable[str], otherwise: str = "None.") -> None:
    if not (listed := list(items)):
        return say(otherwise)
    return output("\n".join(listed), f"<ul>{''.join(f'<li>{escape(item)}</li>' for item in listed)}</ul>")


def table(frame: pd.DataFrame, digits: int = 1, index: bool = True) -> None:
    style = {"float_format": f"{{:,.{digits}f}}".format, "na_rep": "", "index": index}
    with pd.option_context("display.max_colwidth", None):
        output(frame.to_string(**style), frame.to_html(border=0, index_names=False, **style))


def png(figure: Figure, dpi: int = 130, effort: int = 6) -> bytes:
    figure.set_dpi(dpi)
    packed = io.BytesIO()
    Image.fromarray(plotting.pixels(figure)).convert("RGB").save(packed, "PNG", compress_level=effort)
    return packed.getvalue()


def show(figure: Figure, name: str, alt: str) -> None:
    """Show a figure. `name` is its file name in the outputs, and `alt` says what it shows."""
    bundle = {"image/png": base64.b64encode(png(figure)).decode(), "text/plain": alt}
    width = round(100 * figure.get_figwidth())
    display(bundle, raw=True, metadata={TAG: {"figure": name}, "image/png": {"width": width, "alt": alt}})


def have_data(*folders: str) -> bool:
    """Whether the pinned sources under these folders are at hand. If not, says how to get them."""
    found = sources.available(*folders)
    if not found:
        say(f"Cells that need the downloaded data will show nothing. {sources.REMEDY}", "No data.")
    return found


def look_for_data() -> None:
    """If the pinned sources are not at hand, say so, and have JupyterLab pass over the cells that need them."""
    shell: Any = get_ipython()
    if not have_data() and hasattr(shell, "kernel"):
        shell.input_transformers_cleanup.append(partial(_unless_it_needs_data, shell.kernel))


def _unless_it_needs_data(kernel: Any, lines: list[str]) -> list[str]:
    """JupyterLab sends each cell's tags with its code. The data may have been fetched since we last looked."""
    tags = kernel.get_parent().get("metadata", {}).get("tags", [])
    if NEEDS_DATA in tags and not sources.available():
        return ['print("Skipped: this cell needs the data. Run `undercount fetch`, then run all cells again.")\n']
    return lines


def region(code: str, as_of: Day | None, vintage: Day | None, saved: str | None, fallback: bool = True) -> Series:
    """A notebook's region: the one saved beside it by `undercount report`, or else from the pinned sources."""
    if saved is not None:
        return storage.from_json(Path(saved).read_text(encoding="utf-8"))
    try:
        return pinned.load(code, vintage, as_of)
    except DataUnavailable:
        if not fallback:
            raise
        say(f"The data for {code} is not here, so what follows is DEMO, a simulated region.", "Simulated data.")
        return simulation.demo()


class Panel:
    """Sliders that redraw a figure. Each is given as name=(start, lowest, highest, step).

    With `methods`, buttons above the sliders choose one, which is passed as `method`.
    """

    def __init__(
        self, draw: Callable[..., Figure], methods: Sequence[str] = (), **ranges: tuple[float, float, float, float]
    ) -> None:
        import ipywidgets  # slow to import, and a report has no sliders

        self.draw, self.picture, self.message = draw, ipywidgets.Image(format="png"), ipywidgets.Label()
        self.sliders = {}
        for name, (start, low, high, step) in ranges.items():
            kind = ipywidgets.IntSlider if isinstance(step, int) else ipywidgets.FloatSlider
            slider = kind(start, min=min(low, start), max=max(high, start), step=step, description=name)
            slider.continuous_update, slider.style.description_width, slider.layout.width = False, "10em", "32em"
            slider.readout_format = f".{max(0, math.ceil(-math.log10(step)))}f"
            slider.observe(self.redraw, "value")
            self.sliders[name] = slider
        self.choices = {"method": ipywidgets.ToggleButtons(options=methods)} if methods else {}
        for choice in self.choices.values():
            choice.observe(self.redraw, "value")
        self.box = ipywidgets.VBox([*self.choices.values(), *self.sliders.values(), self.message, self.picture])
        self.redraw()

    def redraw(self, _: object = None) -> None:
        try:
            figure = self.draw(**{name: control.value for name, control in (self.choices | self.sliders).items()})
        except InputError as error:  # an error in a callback would go to a log that nobody reads
            self.message.value = str(error).splitlines()[0]
            return
        figure.set_layout_engine(None)  # fitting the margins would double the time, and make them jump
        figure.subplots_adjust(left=0.1, right=0.98, bottom=0.17, top=0.96)
        self.picture.value, self.message.value = png(figure, dpi=100, effort=1), ""
        self.picture.layout.width, self.picture.layout.max_width = f"{figure.bbox.width:.0f}px", "100%"

    def _repr_mimebundle_(self, **options: Any) -> dict[str, Any]:
        return {**self.box._repr_mimebundle_(**options), "text/plain": repr(self)}

    def __repr__(self) -> str:
        return f"Run this notebook in JupyterLab to get sliders for {', '.join(self.sliders)}."
