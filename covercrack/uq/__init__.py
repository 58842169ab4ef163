"""Uncertainty studies on the surrogate: Sobol indices and reliability."""

from covercrack.uq.exceedance import reliability
from covercrack.uq.ranking import SobolResult
from covercrack.uq.risk import ReliabilityResult
from covercrack.uq.sensitivity import sobol
from covercrack.uq.study import Study
from covercrack.uq.studyfile import load_study

__all__ = ["ReliabilityResult", "SobolResult", "Study", "load_study", "reliability", "sobol"]
