"""Results as the page shows them. Words and rounding come from the library, so they match the terminal's."""

from typing import Any

import numpy as np

from covercrack import curve
from covercrack.design import Answer, Correction, Corrections, summary
from covercrack.design.assessment import WINDOWS, slope_exponents
from covercrack.design.cautions import NO_K_BETA
from covercrack.design.estimate import duration, figure, in_unit
from covercrack.models import Model
from covercrack.uq import SobolResult
from covercrack.uq import summary as study_summary

CURRENTS = 25


def key_figures(answer: Answer) -> list[tuple[str, str, str]]:
    """The label, value and interval of the few results that most readers came for."""
    if not answer.case.current_density:
        return []
    figures = [
        ("Corrosion until onset", *answer.estimate("years_to_onset").words(duration)),
        (f"Corrosion until {answer.limit_mm:g} mm", *answer.estimate("years_to_limit").words(duration)),
        ("k_beta", *answer.estimate("k_beta").words(figure)),
    ]
    if answer.age_years is None:
        return figures
    width = answer.estimate("width_at_age_mm").words(in_unit("mm"), "wider than")
    return [(f"Width at {duration(answer.age_years)}", *width), *figures]


def prediction(answer: Answer, model: Model) -> dict[str, Any]:
    """The answer, with its words and with k_beta at every current."""
    return answer.to_dict() | {
        "headline": summary.headline(answer).removeprefix(f"Verdict: {answer.verdict}. "),
        "figures": key_figures(answer),
        "result_rows": summary.result_rows(answer),
        "comparison_rows": summary.comparison_rows(answer),
        "input_rows": summary.input_rows(answer.inputs),
        "sweep": _sweep(answer, model),
    }


def _sweep(answer: Answer, model: Model) -> dict[str, Any]:
    highest = max(curve.SWEEP_CURRENTS[-1], answer.case.current_density)
    currents, windows = np.geomspace(curve.NATURAL_CURRENT, highest, CURRENTS), {}
    for window, (exponent, margin) in slope_exponents(model, answer.case.to_dict()).items():
        if np.isfinite(exponent[0]):
            ends = {"y": exponent, "lower": exponent - margin, "upper": exponent + margin}
            windows[WINDOWS[window]] = {key: curve.k_beta(currents, end[0]) for key, end in ends.items()}
    return {"current_density": currents, "windows": windows, "absent": NO_K_BETA}


def study(result: SobolResult) -> dict[str, Any]:
    """The indices, with their headings and what they mean."""
    return result.to_dict() | {
        "findings": list(study_summary.sobol_findings(result)),
        "headings": {name: study_summary.index_heading(found) for name, found in result.outputs.items()},
        "input_rows": study_summary.input_rows(result.inputs),
        "key": study_summary.SOBOL_KEY,
        "provenance": study_summary.provenance(result),
    }


def corrections(test: Corrections) -> dict[str, Any]:
    """Every specimen, and what holds for all of them."""
    specimens = [_specimen(found) for found in test]
    return {"specimens": specimens, "warnings": test.warnings, "notes": test.notes}


def _specimen(found: Correction) -> dict[str, Any]:
    shown = {"measured_slope": figure, "k_beta": figure, "natural_slope": figure, "years_to_limit": duration}
    line = None
    if found._line is not None:
        ends = found.penetration_um[found.fitted][[0, -1]]
        line = {"x": ends, "y": found._line.width_at(ends)}
    return found.to_dict() | {
        "cells": [found.estimate(name).words(show) for name, show in shown.items()],
        "line": line,
        "input_rows": summary.input_rows(found.inputs),
    }
