"""Intervals from the errors on runs that a fit has not seen."""

import numpy as np
from scipy.ndimage import gaussian_filter1d

from covercrack import curve
from covercrack.curve import EXPONENT_WEIGHTS, Array
from covercrack.models.encoding import Encoding
from covercrack.models.gp import Emulator
from covercrack.models.spread import SLOPES, Spread, offsets
from covercrack.rom.posterior import left_out_errors
from covercrack.rom.regressor import fit_emulator

TAIL = 0.025
SIZE_MODES = 3
SMOOTHING_POINTS = 3.0
LEAST_ERROR = 1e-3
SAMPLE = 1500


def errors_of(encoding: Encoding, predicted: Array, actual: Array, cover: Array) -> Array:
    """The errors of `Spread` between two sets of vectors; NaN for a slope that either curve lacks."""
    slopes = []
    for vectors in (predicted, actual):
        x, w = vars(encoding.decode(vectors)).values()
        slopes.append(np.column_stack([curve.slope(x, w, cover), curve.service_slope(x, w)]))
    log_ratio = np.diff(np.log(np.maximum(slopes, LEAST_ERROR)), axis=0)[0]
    return np.column_stack([offsets(encoding.opened(predicted), encoding.opened(actual)), log_ratio])


def calibrate(
    x: Array, errors: Array, deviation: Array, exponent_share: float, rng: np.random.Generator
) -> Spread:
    """Learn where out-of-fold `errors` are large for the GP's own `deviation`, then scale them to 95 %.

    The errors are against solver runs, so they hold the POD's truncation and the solver's noise.
    """
    some = np.sort(rng.permutation(len(x))[:SAMPLE])
    scaled = errors[some] / deviation[some, None]
    sizes = _log_sizes(scaled)
    size = fit_emulator(x[some], sizes, SIZE_MODES, rng, kernel_starts=(0,))
    (process,) = size.processes
    seen = (sizes - size.centre) @ np.linalg.pinv(size.basis)
    scores = scaled / np.exp(size.centre + (seen - left_out_errors(process)) @ size.basis)
    return Spread(size, _reach(-scores), _reach(scores), exponent_share)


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
    from scipy.stats import t

    if len(scores) < 2:
        return float(t.isf(TAIL, 1))
    empirical = max(np.quantile(scores, 1 - TAIL, method="weibull"), 0.5)
    if (len(scores) + 1) * TAIL >= 2:
        return float(empirical)
    return float(
        max(empirical, t.isf(TAIL, len(scores) - 1) * np.sqrt(np.mean(scores**2) * (1 + 1 / len(scores))))
    )


def exponent_share(emulator: Emulator, sweeps: Array) -> float:
    """The deviation of γ₂ over that of one ln β, for (n, 6, inputs) sweeps, by the GP's correlations."""
    process, z = emulator.processes[0], emulator.standardise(sweeps)
    of_fit = process.sum_variance(z, EXPONENT_WEIGHTS)[:, 0]
    of_one = process.mean_and_variance(z.mean(axis=1))[1][:, 0]
    return float(np.sqrt(np.median(of_fit / np.maximum(of_one, 1e-300))))
