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


def fit_process(z: Array, y: Array, rng: np.random.Generator) -> Process:
    """The posterior for the columns of `y`, which share a kernel."""
    start, even = Hyperparameters.first_guess(z.shape[1]), np.ones(len(z))
    if len(z) <= EXACT_LIMIT:
        return _exact(z, y, fit_hyperparameters(z, y, even, start), even)
    some = rng.choice(len(z), INDUCING_POINTS, replace=False)
    start = fit_hyperparameters(z[some], y[some], even[some], start)
    return _sparse(z, y, fit_hyperparameters(z, y, even, start, z[some], iterations=8), z[some])


def _exact(z: Array, y: Array, fitted: Hyperparameters, factors: Array) -> Process:
    noise = fitted.noise * factors
    weights = cho_solve(cho_factor(fitted.kernel(z, z) + np.diag(noise)), y)
    return Process(fitted.kernel, z, noise, fitted.noise, weights, np.sqrt(np.mean(y * weights, axis=0)))


def _sparse(z: Array, y: Array, fitted: Hyperparameters, inducing: Array) -> Process:
    """The mean is the inducing-point one. For the variance, each such point stands for those nearest to it."""
    kernel, noise, identity = fitted.kernel, fitted.noise, np.eye(len(inducing))
    root = np.linalg.cholesky(kernel(inducing, inducing) + 1e-8 * identity)
    basis = solve_triangular(root, kernel(inducing, z), lower=True)
    coefficients = cho_solve(cho_factor(basis @ basis.T + noise * identity), basis @ y)
    amplitudes = np.sqrt(np.abs(np.mean(y * (y - basis.T @ coefficients), axis=0)) / noise)
    served = np.maximum(np.bincount(KDTree(inducing).query(z)[1], minlength=len(inducing)), 1)
    return Process(
        kernel, inducing, noise / served, noise, solve_triangular(root.T, coefficients), amplitudes
    )


def left_out_errors(process: Process) -> Array:
    """What an exact process would miss each of its own points by, had that point been left out."""
    covariance = process.kernel(process.points, process.points) + np.diag(process.point_noise)
    return process.weights / np.diag(np.linalg.inv(covariance))[:, None]
