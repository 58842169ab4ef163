"""One self-contained HTML page. Every piece of text is escaped, and nothing is fetched."""

import base64
import io
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from importlib.resources import files
from pathlib import Path

from jinja2 import Environment, StrictUndefined
from matplotlib.figure import Figure

from covercrack.errors import InputError
from covercrack.files import PathLike, check_writable, write_text
from covercrack.version import __version__


@dataclass(frozen=True)
class Heading:
    """The start of a section."""

    text: str


@dataclass(frozen=True)
class Facts:
    """A few headline values, large, by their labels."""

    values: Mapping[str, str]


@dataclass(frozen=True)
class Table:
    """Rows of text. The first cell of a row names it."""

    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    caption: str = ""


@dataclass(frozen=True)
class Plot:
    """A figure. Its caption also stands in for it in a screen reader."""

    figure: Figure
    caption: str

    def data_uri(self) -> str:
        """The figure as the source of an image."""
        svg = io.BytesIO()
        self.figure.savefig(svg, format="svg", dpi=150, metadata={"Date": None})
        return "data:image/svg+xml;base64," + base64.b64encode(svg.getvalue()).decode()


Block = str | Heading | Facts | Table | Plot
"""A string is a paragraph."""


def render_page(
    title: str, blocks: Iterable[Block], *, subtitle: str = "", warnings: Iterable[str] = ()
) -> str:
    """The page's HTML: the title, then the warnings, then the blocks in order."""
    environment = Environment(autoescape=True, undefined=StrictUndefined, trim_blocks=True)
    template = environment.from_string((files("covercrack.report") / "page.html").read_text("utf-8"))
    return template.render(
        title=title,
        subtitle=subtitle,
        warnings=list(warnings),
        blocks=[(type(block).__name__, block) for block in blocks],
        version=__version__,
    )


def check_page_path(path: PathLike) -> Path:
    """Refuse a file that could not take a page, before any work is spent on it."""
    if Path(path).suffix.lower() not in (".html", ".htm"):
        raise InputError(f"Cannot write a report to {path}: end the name in .html.")
    return check_writable(path)


def save_page(html: str, path: PathLike) -> None:
    """Write a page, leaving any earlier file intact on failure."""
    write_text(check_page_path(path), html)
