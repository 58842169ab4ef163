"""A kernel's hyperparameters, by maximising the marginal likelihood in gpytorch."""

import warnings
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import torch

from covercrack.curve import Array
from covercrack.models.gp import TILT_REACH, Kernel, tilt

with warnings.catch_warnings():
    warnings.filterwarnings("ignore", "`torch.jit.script` is deprecated")
    import gpytorch
    from linear_operator.utils.cholesky import psd_safe_cholesky
    from linear_operator.utils.errors import NanError, NotPSDError
    from linear_operator.utils.warnings import NumericalWarning

LEAST_NOISE = 1e-7
USUAL_LENGTH, USUAL_TREND, USUAL_NOISE = 6.0, 0.05, 0.01
"""Where a fit starts, and the centre of its priors. The length is in standard deviations of an input."""


@dataclass(frozen=True, eq=False)
class Hyperparameters:
    """A kernel and its noise, as in `models.gp.Process`."""

    kernel: Kernel
    noise: float
    noise_slopes: Array

    @classmethod
    def usual(cls, axes: int) -> "Hyperparameters":
        """The first guess."""
        return cls(
            Kernel(np.eye(axes) / USUAL_LENGTH, np.zeros(axes), USUAL_TREND), USUAL_NOISE, np.zeros(axes)
        )

    def noise_at(self, z: Array) -> Array:
        """The noise variance at each point, and enough of it to keep the covariance positive definite."""
        fitted = self.noise * tilt(self.noise_slopes, z) + LEAST_NOISE
        return np.maximum(fitted, 1e-9 * self.kernel.variance(z))


def unit_matern() -> gpytorch.kernels.Kernel:
    """Matérn 3/2 with a length of 1."""
    matern = gpytorch.kernels.MaternKernel(nu=1.5).double().requires_grad_(False)
    matern.lengthscale = 1.0
    return matern


class Covariance(gpytorch.kernels.Kernel):
    """`models.gp.Kernel` in gpytorch. Its metric is a scale for each input, times a shear that mixes them."""

    def __init__(self, kernel: Kernel) -> None:
        super().__init__()
        metric = torch.tensor(kernel.metric)
        self.log_scales = torch.nn.Parameter(metric.diagonal().log())
        self.shear = torch.nn.Parameter(metric / metric.diagonal()[:, None] - torch.eye(len(metric)))
        self.roughness = torch.nn.Parameter(torch.tensor(kernel.roughness))
        self.log_trend = torch.nn.Parameter(torch.tensor(np.log(kernel.trend)))
        self.matern = unit_matern()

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
        left, right = _tilt(self.roughness, a), _tilt(self.roughness, b)
        size, plane = (left * right, (a * b).sum(-1)) if diag else (left.outer(right), a @ b.mT)
        return size * self.matern.forward(a @ self.metric, b @ self.metric, diag=diag) + self.trend * (
            1 + plane
        )


def _tilt(slopes: torch.Tensor, z: torch.Tensor) -> torch.Tensor:
    return (z.clamp(-TILT_REACH, TILT_REACH) @ slopes).exp()


def fit_hyperparameters(
    z: Array,
    y: Array,
    noise_factors: Array,
    start: Hyperparameters,
    iterations: int,
    inducing: Array | None = None,
    even: bool = False,
) -> Hyperparameters:
    """The most probable kernel for the columns of `y`, each with its own best amplitude.

    `noise_factors` multiply each point's noise. With `inducing` points, the covariance is gpytorch's
    low-rank approximation on them. If `even`, amplitude and noise are the same everywhere. The priors
    keep some 70 hyperparameters from fitting the scatter of a hundred runs.
    """
    covariance = Covariance(start.kernel)
    log_noise, slopes = (
        torch.tensor(v, requires_grad=True) for v in (np.log(start.noise), start.noise_slopes)
    )
    for tilted in (slopes, covariance.roughness):
        tilted.requires_grad_(not even)
    points, targets, factors = (torch.tensor(array) for array in (z, y, noise_factors))
    kernel = covariance if inducing is None else _on_inducing_points(covariance, inducing)
    free = [each for each in (log_noise, slopes, *covariance.parameters()) if each.requires_grad]
    optimiser = torch.optim.LBFGS(
        free, max_iter=iterations, tolerance_change=1e-5, line_search_fn="strong_wolfe"
    )
    best: list = [np.inf, start]

    def loss() -> torch.Tensor:
        optimiser.zero_grad()
        noise = (log_noise.exp() * _tilt(slopes, points) + LEAST_NOISE) * factors
        value = (
            -(_evidence(kernel, points, targets, noise) + _log_prior(covariance, log_noise, slopes)) / y.size
        )
        value.backward()
        if value.item() < best[0]:
            metric, roughness, tilted = (
                v.detach().numpy().copy() for v in (covariance.metric, covariance.roughness, slopes)
            )
            found = Kernel(metric, roughness, covariance.trend.item())
            best[:] = value.item(), Hyperparameters(found, log_noise.exp().item(), tilted)
        return value

    # A trial step may leave the matrix singular. The best point before it then stands.
    with suppress(NotPSDError, NanError), warnings.catch_warnings(action="ignore", category=NumericalWarning):
        optimiser.step(loss)
    return best[1]


def _evidence(
    kernel: gpytorch.kernels.Kernel, z: torch.Tensor, y: torch.Tensor, noise: torch.Tensor
) -> torch.Tensor:
    """The log marginal likelihood, by exact Cholesky, with each column's amplitude profiled out."""
    with gpytorch.settings.fast_computations(False, False, False):
        matrix = kernel(z).evaluate_kernel().add_diagonal(noise)
        if isinstance(kernel, Covariance):
            return _dense_evidence(matrix.to_dense(), y)
        misfit, log_determinant = matrix.inv_quad_logdet(y, logdet=True, reduce_inv_quad=False)
    return -(len(z) * (misfit + 1e-12).log() + log_determinant).sum() / 2


def _dense_evidence(matrix: torch.Tensor, y: torch.Tensor) -> torch.Tensor:
    """The same, with its gradient in closed form: differentiating through the factor is slower."""
    with torch.no_grad():
        root = psd_safe_cholesky(matrix)
        inverse = torch.cholesky_inverse(root)
        weights = inverse @ y
        misfit = (weights * y).sum(0) + 1e-12
        value = -(len(y) * misfit.log() + 2 * root.diagonal().log().sum()).sum() / 2
        gradient = (len(y) * (weights / misfit) @ weights.T - y.shape[1] * inverse) / 2
    linear = gradient.ravel() @ matrix.ravel()
    return value + (linear - linear.detach())


def _on_inducing_points(covariance: Covariance, inducing: Array) -> gpytorch.kernels.Kernel:
    likelihood = gpytorch.likelihoods.GaussianLikelihood().double()
    kernel = gpytorch.kernels.InducingPointKernel(covariance, torch.tensor(inducing), likelihood)
    kernel.inducing_points.requires_grad_(False)
    return kernel


def _log_prior(covariance: Covariance, log_noise: torch.Tensor, noise_slopes: torch.Tensor) -> torch.Tensor:
    scores = (
        covariance.log_scales + np.log(USUAL_LENGTH),
        covariance.shear / 0.12,
        covariance.roughness / 0.15,
        (covariance.log_trend - np.log(USUAL_TREND)) / 3,
        (log_noise - np.log(USUAL_NOISE)) / 3,
        noise_slopes / 0.4,
    )
    return -torch.stack([score.square().sum() for score in scores]).sum() / 2
