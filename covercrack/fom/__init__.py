"""The full-order model. Importing this package loads neither MPI nor DOLFINx."""

from covercrack.fom.process import simulate
from covercrack.fom.run import Run
from covercrack.fom.settings import Settings

__all__ = ["Run", "Settings", "simulate"]
