"""Plots and HTML reports."""

from importlib import import_module
from typing import TYPE_CHECKING

from covercrack.errors import InputError
from covercrack.files import PathLike

if TYPE_CHECKING:
    from matplotlib.figure import Figure

__all__ = ["plot"]

_PLOTS = {
    "Answer": ("prediction", "plot_prediction"),
    "Design": ("charts", "plot_design"),
    "CurrentLimit": ("charts", "plot_current_limit"),
    "Corrections": ("specimens", "plot_corrections"),
    "SobolResult": ("sobol", "plot_sobol"),
    "ReliabilityResult": ("reliability", "plot_reliability"),
}
"""The module and function that draw each kind of result. Imported late: matplotlib is slow."""


def plot(result: object, path: PathLike | None = None) -> "Figure":
    """A matplotlib figure of a prediction, design, corrected test or study; with `path`, saved there too."""
    kind = type(result)
    if kind.__name__ not in _PLOTS or not kind.__module__.startswith("covercrack."):
        raise InputError(f"Cannot plot a {kind.__name__}. Pass one of these results: {', '.join(_PLOTS)}.")
    module, function = _PLOTS[kind.__name__]
    figure = getattr(import_module(f"{__name__}.{module}"), function)(result)
    if path is not None:
        from covercrack.report.style import save_figure

        save_figure(figure, path)
    return figure
