"""Self-contained HTML: no script, font or picture comes from anywhere else."""

from collections.abc import Collection
from functools import cache
from html import escape
from typing import TYPE_CHECKING, Any

import jinja2
import mistune
from latex2mathml.converter import convert
from markupsafe import Markup
from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import PythonLexer

from undercount import __version__, words

if TYPE_CHECKING:  # it takes a second to import, and a report's kernel needs only the templates
    from nbformat import NotebookNode


def render(template: str, **values: Any) -> str:
    return _templates().get_template(f"{template}.html").render(version=__version__, **values)


def fragment(template: str, macro: str, **values: Any) -> str:
    """The HTML of one of a template's macros."""
    return str(getattr(_templates().get_template(f"{template}.html").module, macro)(**values))


def notebook_page(
    notebook: "NotebookNode", title: str, *, code: bool, links: dict[str, str], neighbours: Collection[str] = ()
) -> str:
    """An executed notebook as a page. A link to another notebook is kept if that is among the `neighbours`."""
    renderer = _Prose(neighbours)
    markdown = mistune.create_markdown(renderer=renderer, plugins=["table", "math"])
    parts = []
    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            parts.append(str(markdown(cell.source)))
            continue
        if code:
            listing = highlight(cell.source, PythonLexer(), HtmlFormatter(cssclass="code"))
            if cell.metadata.get("jupyter", {}).get("source_hidden"):  # as in JupyterLab, its first line stands for it
                summary = escape(cell.source.partition("\n")[0].lstrip("# "))
                listing = f"<details><summary>{summary}</summary>{listing}</details>"
            parts.append(listing)
        shown = [_output(output) for output in cell.outputs if code or output.output_type != "stream"]
        opening = "first-screen" in cell.metadata.get("tags", [])
        parts += ['<section class="first-screen">', *shown, "</section>"] if opening else shown
    style = Markup(HtmlFormatter(style="xcode").get_style_defs(".code") if code else "")
    return render("notebook", title=title, links=links, code_style=style, body=Markup("\n".join(parts)))


class _Prose(mistune.HTMLRenderer):
    """The notebooks' own Markdown. Users' text never comes this way: it is shown by outputs, which escape it."""

    def __init__(self, neighbours: Collection[str]) -> None:
        super().__init__(escape=False)
        self.neighbours = neighbours

    def link(self, text: str, url: str, title: str | None = None) -> str:
        if url.startswith("https://"):
            return super().link(text, url, title)
        name = url.removesuffix(".ipynb")
        return super().link(text, f"{name}.html", title) if name in self.neighbours else text

    def inline_math(self, text: str) -> str:
        primed = text.replace("'", "\\text{\u2032}")  # raised as a superscript, a prime is too small to see
        return convert(primed).replace(' xmlns="http://www.w3.org/1998/Math/MathML"', "")

    def block_math(self, text: str) -> str:
        import ziamath  # browsers stack fractions and sums well only with a mathematical font, so these are drawn

        ziamath.config.svg2, ziamath.config.precision = False, 2
        drawing = ziamath.Latex(" ".join(text.split()), size=18).svg()
        return f'<div class="equation" role="img" aria-label="Equation: {escape(text)}">{drawing}</div>'


def _output(output: "NotebookNode") -> str:
    data = output.get("data", {"text/plain": output.get("text", "")})
    if "image/png" in data:
        width = output.metadata.get("image/png", {}).get("width", 700)
        picture = "".join(data["image/png"].split())
        return f'<img src="data:image/png;base64,{picture}" width="{width}" alt="{escape(data["text/plain"])}">'
    if "text/html" in data:
        return f'<div class="output">{data["text/html"]}</div>'
    return f'<pre class="output">{escape(data["text/plain"])}</pre>'


@cache
def _templates() -> jinja2.Environment:
    loader = jinja2.PackageLoader("undercount.report")
    environment = jinja2.Environment(loader=loader, autoescape=True, trim_blocks=True, undefined=jinja2.StrictUndefined)
    environment.filters.update(percent=words.percent, people=words.people)
    return environment
