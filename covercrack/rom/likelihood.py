"""A kernel's hyperparameters, by maximising the marginal likelihood in gpytorch."""

import warnings
from dataclasses import dataclass

import numpy as np
import torch

from covercrack.curve import Array
from covercrack.models.gp import Kernel

with warnings.catch_warnings():
    warnings.filterwarnings("ignore", "`torch.jit.script` is deprecated")
    import gpytorch

ITERATIONS = 40
LEAST_NOISE = 1e-7
FIRST_LENGTH = 6.0
"""In standard deviations of an input."""


@dataclass(frozen=True, eq=False)
class Hyperparameters:
    """A kernel, and the noise variance as a share of its amplitude."""

    kernel: Kernel
    noise: float

    @classmethod
    def first_guess(cls, axes: int) -> "Hyperparameters":
        """Where a fit starts, and the centre of its priors."""
        return cls(Kernel(np.eye(axes) / FIRST_LENGTH, 0.05), 0.01)


class Covariance(gpytorch.kernels.Kernel):
    """`models.gp.Kernel` in gpytorch. Its metric is a length for each input, times a shear that mixes them."""

    def __init__(self, kernel: Kernel) -> None:
        super().__init__()
        metric = torch.as_tensor(kernel.metric)
        self.log_scales = torch.nn.Parameter(metric.diagonal().log())
        self.shear = torch.nn.Parameter(metric / metric.diagonal()[:, None] - torch.eye(len(metric)))
        self.log_trend = torch.nn.Parameter(torch.tensor(float(kernel.trend), dtype=torch.float64).log())
        self.matern = gpytorch.kernels.MaternKernel(nu=1.5).double().requires_grad_(False)
        self.matern.lengthscale = 1.0

    @property
    def metric(self) -> torch.Tensor:
        """M, in r = √3 |(a − b) M|."""
        identity = torch.eye(len(self.shear))
        return self.log_scales.clamp(-12, 6).exp()[:, None] * (identity + self.shear * (1 - identity))

    @property
    def trend(self) -> torch.Tensor:
        """The variance of the plane's coefficients."""
        return self.log_trend.clamp(-12, 6).exp()

    def forward(self, a: torch.Tensor, b: torch.Tensor, diag: bool = False, **_: object) -> torch.Tensor:
        """The covariances, or with `diag` those of partners only."""
        plane = 1 + ((a * b).sum(-1) if diag else a @ b.mT)
        return self.matern.forward(a @ self.metric, b @ self.metric, diag=diag) + self.trend * plane


def fit_hyperparameters(
    z: Array,
    y: Array,
    noise_factors: Array,
    start: Hyperparameters,
    inducing: Array | None = None,
    iterations: int = ITERATIONS,
) -> Hyperparameters:
    """The most probable kernel for the columns of `y`, each with its own best amplitude.

    Each point's noise is its entry in `noise_factors` times a common level. With `inducing` points, the
    covariance is gpytorch's low-rank approximation on them. Weak priors keep a fit to a dozen runs sane.
    """
    covariance = Covariance(start.kernel)
    log_noise = torch.tensor(np.log(start.noise), requires_grad=True)
    points, targets, factors = (torch.as_tensor(array) for array in (z, y, noise_factors))
    kernel = covariance if inducing is None else _on_inducing_points(covariance, inducing)
    free = [log_noise, *(parameter for parameter in covariance.parameters() if parameter.requires_grad)]
    optimiser = torch.optim.LBFGS(
        free, max_iter=iterations, tolerance_change=1e-5, line_search_fn="strong_wolfe"
    )

    def noise() -> torch.Tensor:
        return log_noise.clamp(max=8).exp() + LEAST_NOISE

    def loss() -> torch.Tensor:
        optimiser.zero_grad()
        matrix = kernel(points).evaluate_kernel().add_diagonal(noise() * factors)
        misfit, log_determinant = matrix.inv_quad_logdet(targets, logdet=True, reduce_inv_quad=False)
        evidence = -(len(z) * (misfit + 1e-12).log() + log_determinant).sum() / 2
        value = -(evidence + _log_prior(covariance, log_noise)) / targets.numel()
        value.backward()
        return value

    with gpytorch.settings.fast_computations(False, False, False), gpytorch.settings.max_cholesky_size(10**6):
        optimiser.step(loss)
    return Hyperparameters(
        Kernel(covariance.metric.detach().numpy(), covariance.trend.item()), noise().item()
    )


def _on_inducing_points(covariance: Covariance, inducing: Array) -> gpytorch.kernels.Kernel:
    likelihood = gpytorch.likelihoods.GaussianLikelihood().double()
    kernel = gpytorch.kernels.InducingPointKernel(covariance, torch.as_tensor(inducing), likelihood)
    kernel.inducing_points.requires_grad_(False)
    return kernel


def _log_prior(covariance: Covariance, log_noise: torch.Tensor) -> torch.Tensor:
    scores = (
        (covariance.log_scales + np.log(FIRST_LENGTH)) / 1.5,
        covariance.shear / 0.3,
        (covariance.log_trend - np.log(0.05)) / 3,
        (log_noise - np.log(0.01)) / 3,
    )
    return -torch.stack([score.square().sum() for score in scores]).sum() / 2
