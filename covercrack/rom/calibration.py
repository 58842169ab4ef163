"""Intervals from the errors on runs that a fit has not seen."""

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import gaussian_filter1d
from scipy.stats import t

from covercrack import curve
from covercrack.curve import Array
from covercrack.models.emulator import Emulator
from covercrack.models.encoding import Encoding
from covercrack.models.spread import LEAST_ERROR, SLOPES, offsets
from covercrack.rom.posterior import left_out
from covercrack.rom.regressor import fit_emulator

TAIL = 0.025
SIZE_MODES = 3
SMOOTHING_POINTS = 3.0
SAMPLE, FRESH_POINTS = 1500, 200


def errors_of(encoding: Encoding, predicted: Array, actual: Array, cover: Array) -> Array:
    """The offsets between two sets of vectors, then the error of ln β; NaN if either curve has no slope."""
    ours, theirs = (
        np.maximum(curve.slope(c.penetration_um, c.crack_width_mm, cover), LEAST_ERROR)
        for c in map(encoding.decode, (predicted, actual))
    )
    return np.column_stack(
        [offsets(encoding.opened(predicted), encoding.opened(actual)), np.log(theirs / ours)]
    )


def predict_unseen(
    fold: Emulator, whole: Emulator, x: Array, unseen: NDArray[np.intp]
) -> tuple[Array, Array]:
    """A fold's mean for the rows that it has not seen, and its leading deviation on the `whole` fit's scale.

    Each fit has its own leading mode, whose noise can be twice or half another's. The two are compared at
    points that neither has seen.
    """
    fresh = np.random.default_rng(0).permuted(x, axis=0)[:FRESH_POINTS]
    ratio = np.median(whole.leading_deviation(fresh) / fold.leading_deviation(fresh))
    mean, deviation = fold.mean_and_leading_deviation(x[unseen])
    return mean, ratio * deviation


def calibrate(x: Array, errors: Array, rng: np.random.Generator) -> tuple[Emulator, Array, Array]:
    """`Spread`'s size, below and above: where the out-of-fold `errors` are large, and what holds 95 %.

    The errors are against solver runs, so they include the POD's truncation and the solver's noise.
    """
    some = np.sort(rng.permutation(len(x))[:SAMPLE])
    sizes = _log_sizes(errors[some])
    size = fit_emulator(x[some], sizes, SIZE_MODES, rng, kernel_starts=(0,), robust=False)
    seen = (sizes - size.centre) @ np.linalg.pinv(size.basis)
    missed = left_out(size.processes[0])[0] @ seen if size.spectrum.any() else 0.0
    scores = errors[some] / np.exp(size.centre + (seen - missed) @ size.basis)
    return size, _reach(-scores), _reach(scores)


def _log_sizes(errors: Array) -> Array:
    """ln |error|, smoothed along the curve, and kept from diving where an error happens to be near zero."""
    size = np.abs(errors)
    size[:, :-SLOPES] = np.sqrt(gaussian_filter1d(size[:, :-SLOPES] ** 2, SMOOTHING_POINTS, axis=1))
    typical = np.array(
        [np.median(c[np.isfinite(c)]) if np.isfinite(c).any() else np.max(size[:, 0]) for c in size.T]
    )
    return np.log(np.where(np.isnan(size), typical, size) + 0.3 * typical + LEAST_ERROR)


def _reach(scores: Array) -> Array:
    """For each column, the score that a new run exceeds with a chance of `TAIL`."""
    reach = np.array([_upper_limit(column[np.isfinite(column)]) for column in scores.T])
    reach[1:-SLOPES] = gaussian_filter1d(reach[1:-SLOPES], SMOOTHING_POINTS, mode="nearest")
    return reach


def _upper_limit(scores: Array) -> float:
    """The conformal quantile. Too few scores to hold it give Student's prediction limit, if that is wider."""
    if len(scores) < 2:
        return float(t.isf(TAIL, 1))
    empirical = max(np.quantile(scores, 1 - TAIL, method="weibull"), 0.5)
    if (len(scores) + 1) * TAIL >= 2:
        return float(empirical)
    return float(
        max(empirical, t.isf(TAIL, len(scores) - 1) * np.sqrt(np.mean(scores**2) * (1 + 1 / len(scores))))
    )
