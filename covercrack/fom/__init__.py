"""The full-order model. Importing this package loads neither MPI nor DOLFINx."""

from covercrack.fom.process import simulate
from covercrack.fom.run import Run
from covercrack.fom.settings import Settings
from covercrack.fom.sweep import Sweep, simulate_sweep

__all__ = ["Run", "Settings", "Sweep", "simulate", "simulate_sweep"]
