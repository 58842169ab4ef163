"""Questions in an engineer's terms: predictions, design searches and the correction of accelerated tests."""

from covercrack.design.acceleration import CurrentLimit, highest_test_current
from covercrack.design.answer import Answer
from covercrack.design.correction import Correction, Corrections
from covercrack.design.laboratory import correct
from covercrack.design.prediction import predict
from covercrack.design.search import Design, solve

__all__ = [
    "Answer",
    "Correction",
    "Corrections",
    "CurrentLimit",
    "Design",
    "correct",
    "highest_test_current",
    "predict",
    "solve",
]
