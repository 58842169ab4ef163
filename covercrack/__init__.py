"""Predict how rusting rebar cracks its concrete cover."""

from covercrack.version import __version__

__all__ = ["__version__"]
