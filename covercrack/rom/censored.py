"""A Gaussian process for values of which some are only known to lie above a bound.

Expectation propagation stands in for each bound with an observation that has further noise. A bound that
the other values make all but certain gets so much of it that it drops out of the fit.
"""

import numpy as np
import torch
from numpy.typing import NDArray
from scipy.special import log_ndtr
from scipy.stats import norm

from covercrack.curve import Array
from covercrack.models.emulator import Emulator
from covercrack.models.gp import Kernel, Process
from covercrack.rom.likelihood import unit_matern
from covercrack.rom.regressor import fit_emulator, standardisation

USUAL_LENGTH, USUAL_VARIANCES = 3.0, (0.2, 0.1, 0.2)
"""The centres of the priors. The variances suit a logarithm: of the rough part, each slope and the noise."""
LENGTH_SPREAD, VARIANCE_SPREAD = 0.5, 1.5
ROUGH_SPREAD, CHANCE_SPREAD = 0.5, 0.05
"""Of the logarithm of the rough part over the noise. Left free, it takes rare events for a pattern."""
ROUNDS, SWEEPS, ITERATIONS = 6, 6, 5
STEP = 0.6
"""Of an update. All the stand-ins move at once, so whole steps would overshoot."""
SAMPLE = 1500
"""The most runs that such a fit takes."""


def fit_chance(x: Array, happened: NDArray[np.bool_], rng: np.random.Generator) -> Emulator:
    """The chance of an event."""
    rows = rng.permutation(len(x))[:SAMPLE]
    values = happened[rows].astype(float)
    if not np.ptp(values):
        return fit_emulator(x, np.full((len(x), 1), values[0]), 1, rng)
    return fit_censored(x[rows], values, np.zeros(len(rows), dtype=bool), CHANCE_SPREAD)


def fit_censored(
    x: Array, values: Array, is_bound: NDArray[np.bool_], rough_spread: float = ROUGH_SPREAD
) -> Emulator:
    """The emulator of (n,) `values` on (n, inputs). Bounds tell little, so the kernel is a plain one."""
    centre, scale = standardisation(x)
    z, prior = (x - centre) * scale, _Prior(x.shape[1], values.mean())
    sites = np.zeros((2, len(x)))
    for fitted in range(ROUNDS + 1):
        with torch.no_grad():
            covariance, mean = prior.covariance(z).numpy(), prior.mean.item()
        for _ in range(SWEEPS * is_bound.any()):
            sites += STEP * (_sites(covariance, mean, values, is_bound, sites) - sites)
        observed, further = _stand_ins(values, is_bound, sites)
        if fitted < ROUNDS:
            prior.fit(z, observed, further, rough_spread)
    scales, (rough, slope, noise) = (each.detach().numpy() for each in prior.parts())
    flat = np.zeros(z.shape[1])
    kernel = Kernel(np.diag(scales), flat, slope / rough)
    weights = rough * np.linalg.solve(covariance + np.diag(further), observed - mean)
    process = Process(
        kernel, z, (noise + further) / rough, noise / rough, flat, weights[:, None], np.sqrt([rough])
    )
    return Emulator(centre, scale, np.array([mean]), np.ones((1, 1)), np.zeros(1), np.ones(1), (process,))


class _Prior:
    """`Kernel` with a length for each input, its variances, and a constant mean."""

    def __init__(self, axes: int, mean: float) -> None:
        self.log_scales = torch.tensor(np.full(axes, -np.log(USUAL_LENGTH)), requires_grad=True)
        self.log_variances = torch.tensor(np.log(USUAL_VARIANCES), requires_grad=True)
        self.mean, self.matern = torch.tensor(mean, requires_grad=True), unit_matern()

    def parts(self) -> list[torch.Tensor]:
        """The inverse lengths and the variances, within bounds that keep the covariance well conditioned."""
        return [logs.clamp(-12, 6).exp() for logs in (self.log_scales, self.log_variances)]

    def covariance(self, z: Array) -> torch.Tensor:
        points, (scales, (rough, slope, noise)) = torch.tensor(z), self.parts()
        near = self.matern.forward(points * scales, points * scales)
        return rough * near + slope * (1 + points @ points.T) + noise * torch.eye(len(z))

    def fit(self, z: Array, observed: Array, further: Array, rough_spread: float) -> None:
        free = [self.log_scales, self.log_variances, self.mean]
        optimiser = torch.optim.LBFGS(free, max_iter=ITERATIONS, line_search_fn="strong_wolfe")

        def loss() -> torch.Tensor:
            optimiser.zero_grad()
            root = torch.linalg.cholesky(self.covariance(z) + torch.tensor(further).diag())
            misfit = torch.linalg.solve_triangular(
                root, torch.tensor(observed)[:, None] - self.mean, upper=False
            )
            scores = (
                misfit,
                (self.log_scales + np.log(USUAL_LENGTH)) / LENGTH_SPREAD,
                (self.log_variances[1:] - torch.tensor(USUAL_VARIANCES[1:]).log()) / VARIANCE_SPREAD,
                (self.log_variances[0] - self.log_variances[2]) / rough_spread,
            )
            value = sum(score.square().sum() for score in scores) / 2 + root.diagonal().log().sum()
            value.backward()
            return value

        optimiser.step(loss)


def _stand_ins(values: Array, is_bound: NDArray[np.bool_], sites: Array) -> tuple[Array, Array]:
    """Each observation and its further variance. `sites` holds their precisions, and those times their lead
    over the bound."""
    further = np.where(is_bound, 1 / np.maximum(sites[0], 1e-6), 0)
    return values + sites[1] * further, further


def _sites(covariance: Array, mean: float, values: Array, is_bound: NDArray[np.bool_], sites: Array) -> Array:
    """Those that give each value the mean and variance of what the others predict, cut off at its bound."""
    observed, further = _stand_ins(values, is_bound, sites)
    inverse = np.linalg.inv(covariance + np.diag(further))
    lead = observed - inverse @ (observed - mean) / inverse.diagonal() - values
    deviation = np.sqrt(np.maximum(1 / inverse.diagonal() - further, 1e-9))
    score = lead / deviation
    push = np.exp(norm.logpdf(score) - log_ndtr(score))
    narrowing = np.clip(push * (push + score), 1e-9, 1 - 1e-6)
    precision = narrowing / (1 - narrowing) / deviation**2
    return np.array([precision, precision * (lead + deviation * push / narrowing)])
