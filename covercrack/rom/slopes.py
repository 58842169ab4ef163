"""An emulator of ln β alone, from which k_beta's exponent is read.

k_beta compares slopes over the first few micrometres. Read from six predicted curves, it would inherit the
roughness of every POD mode there. A process of its own gives β as accurately, and smoothly in the current.
Random specimens differ by more than the current changes them. So where enough of them were run both fast
and at the natural current, the process learns the ratio within each pair instead.
"""

import numpy as np

from covercrack import curve
from covercrack.curve import EXPONENT_WEIGHTS, LEAST_SLOPE, ONSET_WIDTH_MM, Array
from covercrack.models import domain
from covercrack.models.emulator import Emulator
from covercrack.models.encoding import Encoding
from covercrack.rom.regressor import fit_emulator
from covercrack.rom.selection import LEAST_RUNS, Selection

LEAST_PAIRS = 12
SWEEPS_SAMPLED = 100


def slope_labels(used: Selection, encoding: Encoding, curves: Emulator) -> tuple[Array, bool]:
    """(n, 2): what to learn in the published and the service window, and whether that is of pairs."""
    labels = log_slopes(used, encoding, curves)
    fast, log_current = used.partner >= 0, np.log(used.inputs["current_density"])
    exponents = np.full_like(labels, np.nan)
    exponents[fast] = (labels[fast] - labels[used.partner[fast]]) / log_current[fast, None]
    if (enough := np.isfinite(exponents).sum(axis=0) >= LEAST_PAIRS).any():
        return np.where(enough, exponents, np.nan), True
    return np.where(
        np.isfinite(labels).sum(axis=0) >= max(LEAST_RUNS, len(labels) / 2), labels, np.nan
    ), False


def log_slopes(used: Selection, encoding: Encoding, curves: Emulator) -> Array:
    """(n, 2): each run's ln β in the published and the service window; NaN where it has none.

    The published window is the widest of the run's sweep, which the fastest current's onset sets. That
    onset is the run's own, times the ratio that `curves` predicts.
    """
    if not domain.spans_sweep(used.space):
        return np.full((len(used.groups), 2), np.nan)
    x, w = used.penetration_um, used.crack_width_mm
    points = domain.features(used.space, used.inputs), domain.sweep_features(used.space, used.inputs)[:, -1]
    own, fastest = (encoding.opened(curves.mean_in_chunks(each))[0][:, 0] for each in points)
    onset = curve.penetration_at(x, w, ONSET_WIDTH_MM)
    end = curve.window_end(used.inputs["cover"], onset * np.maximum(fastest / own, 1))
    end[used.partner[used.partner >= 0]] = end[used.partner >= 0]
    slopes = np.column_stack([curve.slope_between(x, w, onset, end), curve.service_slope(x, w)])
    held = np.column_stack([end, curve.penetration_at(x, w, curve.LIMIT_WIDTH_MM)]) <= used.loose_um[:, None]
    return np.log(np.where((slopes > LEAST_SLOPE) & held, slopes, np.nan))


def learnt_windows(labels: Array) -> Array:
    """1 for each window that enough runs reach, else 0."""
    return np.isfinite(labels).any(axis=0).astype(float)


def fit_slopes(x: Array, labels: Array, paired: bool, rng: np.random.Generator) -> Emulator:
    """Fitted to the runs that have every slope that is learnt. A window that is not gets zeros.

    The process's deviation shapes the interval of a `paired` fit, so its outliers keep their weight.
    """
    filled = np.where(learnt_windows(labels), labels, 0.0)
    rows = np.isfinite(filled).all(axis=1)
    if not rows.any():
        return fit_emulator(x, np.zeros_like(filled), 1, rng)
    return fit_emulator(x[rows], filled[rows], 2, rng, kernel_starts=(0,), robust=not paired)


def exponent_share(slopes: Emulator, used: Selection) -> float:
    """The deviation of γ₂ over that of one ln β, by how the process correlates the six currents."""
    if not domain.spans_sweep(used.space):
        return 0.0
    (process,), ratios = slopes.processes, []
    for z in slopes.standardise(domain.sweep_features(used.space, used.inputs)[:SWEEPS_SAMPLED]):
        covariance = process.covariance(z, z) + np.diag(process.noise_at(z))
        ratios.append(EXPONENT_WEIGHTS @ covariance @ EXPONENT_WEIGHTS / np.median(covariance.diagonal()))
    return float(np.sqrt(np.abs(np.median(ratios))))
