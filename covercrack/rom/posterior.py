"""A Gaussian process fitted to some columns, with noise that allows for outliers."""

import numpy as np
from scipy.linalg import cho_factor, cho_solve, solve_triangular
from scipy.spatial import KDTree

from covercrack.curve import Array
from covercrack.models.gp import Process
from covercrack.rom.likelihood import Hyperparameters, fit_hyperparameters

EXACT_LIMIT = 1500
"""Past this many points, the fit uses inducing points."""
INDUCING_POINTS = 1000
ROUNDS, ITERATIONS, SPARSE_ITERATIONS, REWEIGHINGS = 3, 14, 6, 4
OUTLIER_SCORE = 2.0
"""A point that the others miss by more standard deviations gets the extra noise that brings it to this."""


def fit_process(z: Array, y: Array, rng: np.random.Generator, robust: bool, even: bool) -> Process:
    """The posterior for the columns of `y`, which share a kernel.

    A run whose cracks tip into another pattern lies far from its neighbours. If `robust`, it is given
    more noise rather than allowed to bend the fit. If `even`, amplitude and noise are the same throughout.
    """
    if len(z) > EXACT_LIMIT:
        return _fit_sparse(z, y, rng, robust, even)
    fitted, factors = _fit_exact(z, y, robust, even)
    noise = fitted.noise_at(z) * factors
    weights = cho_solve(cho_factor(fitted.kernel(z, z) + np.diag(noise)), y)
    return _process(fitted, z, noise, weights, np.mean(y * weights, axis=0))


def constant_process(axes: int) -> Process:
    """One output that is zero everywhere."""
    return _process(
        Hyperparameters.usual(axes), np.zeros((1, axes)), np.ones(1), np.zeros((1, 1)), np.ones(1)
    )


def _process(fitted: Hyperparameters, z: Array, noise: Array, weights: Array, variances: Array) -> Process:
    return Process(
        fitted.kernel, z, noise, fitted.noise, fitted.noise_slopes, weights, np.sqrt(np.abs(variances))
    )


def _fit_exact(z: Array, y: Array, robust: bool, even: bool) -> tuple[Hyperparameters, Array]:
    fitted, factors = Hyperparameters.usual(z.shape[1]), np.ones(len(z))
    for _ in range(ROUNDS):
        fitted = fit_hyperparameters(z, y, factors, fitted, ITERATIONS, even=even)
        covariance, noise = fitted.kernel(z, z), fitted.noise_at(z)
        for _ in range(REWEIGHINGS * robust):
            inverse = np.linalg.inv(covariance + np.diag(noise * factors))
            weights, variance = inverse @ y, 1 / inverse.diagonal()
            missed = np.mean((weights * variance[:, None]) ** 2 / np.mean(y * weights, axis=0), axis=1)
            factors = _outlier_factors(missed, variance - noise * (factors - 1), noise)
    return fitted, factors


def _outlier_factors(missed: Array, expected: Array, noise: Array) -> Array:
    """From each point's squared error when it is left out, and the variance expected of that."""
    return 1 + np.maximum(missed / OUTLIER_SCORE**2 - expected, 0) / noise


def _fit_sparse(z: Array, y: Array, rng: np.random.Generator, robust: bool, even: bool) -> Process:
    """Start from an exact fit to some points, which then serve as the inducing points for all."""
    some = rng.choice(len(z), INDUCING_POINTS, replace=False)
    fitted, factors = _fit_exact(z[some], y[some], robust, even)[0], np.ones(len(z))
    first = _sparse(z, y, fitted, factors, z[some])
    if robust:
        mean, variance = first.mean_and_variance(z)
        missed = np.mean(((y - mean) / first.amplitudes) ** 2, axis=1)
        factors = _outlier_factors(missed, variance[:, 0] / first.amplitudes[0] ** 2, fitted.noise_at(z))
    return _sparse(
        z, y, fit_hyperparameters(z, y, factors, fitted, SPARSE_ITERATIONS, z[some], even), factors, z[some]
    )


def _sparse(z: Array, y: Array, fitted: Hyperparameters, factors: Array, inducing: Array) -> Process:
    """The mean is the inducing-point one. For the variance, each such point stands for its nearest."""
    kernel, deviation, identity = fitted.kernel, np.sqrt(fitted.noise_at(z) * factors), np.eye(len(inducing))
    root = np.linalg.cholesky(kernel(inducing, inducing) + 1e-8 * identity)
    basis, scaled = (
        solve_triangular(root, kernel(inducing, z), lower=True) / deviation,
        y / deviation[:, None],
    )
    coefficients = cho_solve(cho_factor(basis @ basis.T + identity), basis @ scaled)
    variances = np.mean(scaled * (scaled - basis.T @ coefficients), axis=0)
    served = np.maximum(np.bincount(KDTree(inducing).query(z)[1], minlength=len(inducing)), 1)
    weights = solve_triangular(root.T, coefficients)
    return _process(fitted, inducing, fitted.noise_at(inducing) / served, weights, variances)


def left_out(process: Process) -> tuple[Array, Array]:
    """A matrix that takes an exact process's data to what it would miss each point by, had that point been
    left out; and the deviation of that error, for the first output."""
    inverse = np.linalg.inv(process.kernel(process.points, process.points) + np.diag(process.point_noise))
    return inverse / inverse.diagonal()[:, None], process.amplitudes[0] / np.sqrt(inverse.diagonal())
