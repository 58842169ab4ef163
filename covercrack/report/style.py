"""The look of every plot. No pyplot and no global settings, so a server or a notebook is left alone."""

from pathlib import Path
from typing import Any

from cycler import cycler
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from covercrack.errors import InputError
from covercrack.files import PathLike, check_writable, replacing

# Okabe and Ito's colours, which stay apart under every common colour blindness.
BLUE, RUST, GREEN, AMBER, PURPLE, SKY = "#0072B2", "#D55E00", "#009E73", "#E69F00", "#CC79A7", "#56B4E9"
INK, GREY, GRID = "#1F2933", "#616E7C", "#E4E7EB"
COLOURS = (BLUE, RUST, GREEN, AMBER, PURPLE, SKY, INK)
DASHES = ("-", "--", "-.", ":")
"""With `COLOURS`, these keep lines apart in a grey print."""
BAND_ALPHA = 0.18
FIGURE_SUFFIXES = (".png", ".svg", ".pdf")


def new_figure(
    rows: int = 1, columns: int = 1, *, size: tuple[float, float] | None = None, **subplots: Any
) -> Figure:
    """A figure whose styled panels are `figure.axes`, row by row.

    `size` is in inches; `subplots` goes to `Figure.subplots` (`sharex`, `width_ratios`, ...).
    """
    figure = Figure(figsize=size or (2.8 + 3.6 * columns, 0.9 + 3.0 * rows), layout="constrained")
    for axes in figure.subplots(rows, columns, squeeze=False, **subplots).flat:
        _style(axes)
    return figure


def _style(axes: Axes) -> None:
    axes.set_prop_cycle(cycler(color=COLOURS))
    axes.spines[["top", "right"]].set_visible(False)
    axes.spines[["left", "bottom"]].set_color(GREY)
    axes.tick_params(which="both", color=GREY, labelcolor=INK, labelsize=9)
    axes.grid(color=GRID, linewidth=0.8)
    axes.set_axisbelow(True)


def label(axes: Axes, *, title: str = "", x: str = "", y: str = "") -> None:
    """Title a panel and name its axes."""
    axes.set_title(literal(title), loc="left", fontsize=11, fontweight="bold", color=INK)
    axes.set_xlabel(literal(x), color=INK)
    axes.set_ylabel(literal(y), color=INK)


def literal(text: str) -> str:
    """`text` made safe to draw: matplotlib would read what stands between two $ as mathematics."""
    return text.replace("$", r"\$")


def plain_log_ticks(axis: Axis) -> None:
    """Number a log axis 1, 10, 100 rather than in powers, with 2 and 5 too if it is short."""
    low, high = sorted(axis.get_view_interval())
    axis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 300 * low else (1,)))
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    axis.set_minor_formatter(NullFormatter())


def check_figure_path(path: PathLike) -> Path:
    """Refuse a file that could not take a figure, before any work is spent on it."""
    if Path(path).suffix.lower() not in FIGURE_SUFFIXES:
        raise InputError(f"Cannot write a plot to {path}: end the name in {', '.join(FIGURE_SUFFIXES)}.")
    return check_writable(path)


def save_figure(figure: Figure, path: PathLike) -> None:
    """Write a PNG, SVG or PDF file, leaving any earlier file intact on failure."""
    with replacing(check_figure_path(path)) as scratch:
        figure.savefig(scratch, dpi=150, facecolor="white")
