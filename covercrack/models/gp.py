"""Gaussian processes and their POD combination, as plain arrays."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from covercrack.curve import Array

FOURIER_FEATURES = 512


@dataclass(frozen=True, eq=False)
class Kernel:
    """k(a, b) = (1 + r) e^(−r) + trend (1 + a·b), with r = √3 |(a − b) M|: Matérn 3/2 about a plane."""

    metric: Array
    trend: float

    def __call__(self, a: Array, b: Array) -> Array:
        """(len(a), len(b)) covariances."""
        p, q = a @ (np.sqrt(3) * self.metric), b @ (np.sqrt(3) * self.metric)
        r = _pad(-2 * p, (p * p).sum(axis=1), 1.0) @ _pad(q, 1.0, (q * q).sum(axis=1)).T
        np.sqrt(np.abs(r, out=r), out=r)
        k = np.exp(-r)
        r += 1
        k *= r
        k += np.matmul(self.trend * _pad(a, 1.0), _pad(b, 1.0).T, out=r)
        return k

    def paired(self, a: Array, b: Array) -> Array:
        """The covariance of each point of `a` with its partner in `b`."""
        r = np.sqrt(3) * np.linalg.norm((a - b) @ self.metric, axis=-1)
        return (1 + r) * np.exp(-r) + self.trend * (1 + (a * b).sum(axis=-1))


def _pad(points: Array, *columns: Array | float) -> Array:
    return np.column_stack([points, *(np.broadcast_to(column, len(points)) for column in columns)])


@dataclass(frozen=True, eq=False)
class PriorDraw:
    """A function drawn from a kernel's prior, as a sum of random cosines and a plane."""

    frequencies: Array
    phases: Array
    coefficients: Array

    @classmethod
    def of(cls, kernel: Kernel, amplitudes: Array, rng: np.random.Generator) -> "PriorDraw":
        """The Matérn 3/2 kernel's spectrum is Student's t with three degrees of freedom."""
        axes, count = len(kernel.metric), FOURIER_FEATURES
        spectrum = rng.standard_normal((axes, count)) / np.sqrt(rng.chisquare(3, count) / 3)
        sizes = np.r_[np.full(count, np.sqrt(2 / count)), np.full(axes + 1, np.sqrt(kernel.trend))]
        coefficients = sizes[:, None] * rng.standard_normal((len(sizes), len(amplitudes))) * amplitudes
        return cls(kernel.metric @ spectrum, rng.uniform(0, 2 * np.pi, count), coefficients)

    def __call__(self, x: Array) -> Array:
        """(n, outputs) values."""
        waves = np.cos((x @ self.frequencies + self.phases).astype(np.float32))  # ten times as fast
        return (
            waves @ self.coefficients[: len(self.phases)]
            + _pad(x, 1.0) @ self.coefficients[len(self.phases) :]
        )


@dataclass(frozen=True, eq=False)
class Process:
    """The posterior of some outputs that share a kernel, each with its own amplitude."""

    kernel: Kernel
    points: Array
    point_noise: Array
    """Each point's noise variance, for an amplitude of 1."""
    noise: float
    """That of a new observation."""
    weights: Array
    """(points, outputs): the mean is k(x, points) @ weights."""
    amplitudes: Array
    prior: PriorDraw | None = None

    @cached_property
    def _whitener(self) -> Array:
        """L⁻ᵀ, where L Lᵀ is the covariance of the observations."""
        covariance = self.kernel(self.points, self.points) + np.diag(self.point_noise)
        return _invert_triangle(np.linalg.cholesky(covariance)).T

    def mean(self, x: Array) -> Array:
        """(n, outputs)."""
        mean = self.kernel(x, self.points) @ self.weights
        return mean if self.prior is None else mean + self.prior(x)

    def mean_and_variance(self, x: Array) -> tuple[Array, Array]:
        """(n, outputs) each, for a new observation."""
        k = self.kernel(x, self.points)
        whitened = k @ self._whitener
        latent = self.kernel.paired(x, x) - np.einsum("ij,ij->i", whitened, whitened)
        mean = k @ self.weights if self.prior is None else k @ self.weights + self.prior(x)
        return mean, (np.maximum(latent, 0) + self.noise)[:, None] * self.amplitudes**2

    def covariance(self, a: Array, b: Array) -> Array:
        """The posterior covariance of the noise-free function, for an amplitude of 1."""
        left, right = (self.kernel(x, self.points) @ self._whitener for x in (a, b))
        return self.kernel(a, b) - left @ right.T

    def sum_variance(self, x: Array, factors: Array) -> Array:
        """(n, outputs): the variance of Σ factors[j] y(x[:, j]) over new observations y."""
        k = self.kernel(x.reshape(-1, x.shape[-1]), self.points).reshape(len(x), len(factors), -1)
        whitened = factors @ k @ self._whitener
        prior = self.kernel.paired(x[:, :, None], x[:, None, :]) @ factors @ factors
        latent = np.maximum(prior - np.einsum("ij,ij->i", whitened, whitened), 0)
        return (latent + self.noise * factors @ factors)[:, None] * self.amplitudes**2

    def realisation(self, rng: np.random.Generator) -> "Process":
        """A process whose mean is one draw from this posterior: a prior draw, corrected by the data."""
        prior = PriorDraw.of(self.kernel, self.amplitudes, rng)
        noise = np.sqrt(self.point_noise)[:, None] * rng.standard_normal(self.weights.shape) * self.amplitudes
        correction = self._whitener @ (self._whitener.T @ (prior(self.points) + noise))
        return replace(self, weights=self.weights - correction, prior=prior)


def _invert_triangle(lower: Array) -> Array:
    """By halves: NumPy has no triangular solver, and importing SciPy's takes longer than this."""
    half = len(lower) // 2
    if half < 32:
        return np.linalg.inv(lower)
    top, bottom = _invert_triangle(lower[:half, :half]), _invert_triangle(lower[half:, half:])
    return np.block([[top, np.zeros((half, len(bottom)))], [-bottom @ lower[half:, :half] @ top, bottom]])


@dataclass(frozen=True, eq=False)
class Emulator:
    """y(x) = centre + Σ aₖ(x) basisₖ, with the coefficients aₖ from Gaussian processes."""

    input_centre: Array
    input_scale: Array
    """Multiplies the centred inputs; 0 for one that was constant."""
    centre: Array
    basis: Array
    """(modes, outputs)."""
    leftover: Array
    """The variance of each output that the basis misses."""
    spectrum: Array
    """The training data's standard deviation along every mode, kept or not."""
    processes: tuple[Process, ...]
    """Their outputs, side by side, are the coefficients."""

    def standardise(self, x: Array) -> Array:
        """Inputs as the processes take them."""
        return (x - self.input_centre) * self.input_scale

    def mean(self, x: Array) -> Array:
        """(n, outputs)."""
        z = self.standardise(x)
        return self.centre + np.hstack([process.mean(z) for process in self.processes]) @ self.basis

    def mean_and_deviation(self, x: Array) -> tuple[Array, Array]:
        """(n, outputs) each, for a new observation: noise and truncation are included."""
        z = self.standardise(x)
        means, variances = zip(*(process.mean_and_variance(z) for process in self.processes), strict=True)
        deviation = np.sqrt(np.hstack(variances) @ self.basis**2 + self.leftover)
        return self.centre + np.hstack(means) @ self.basis, deviation

    def leading_deviation(self, x: Array) -> Array:
        """(n,): that of the first coefficient alone, which tells at less cost how well x is known."""
        return np.sqrt(self.processes[0].mean_and_variance(self.standardise(x))[1][:, 0])

    def mean_and_leading_deviation(self, x: Array) -> tuple[Array, Array]:
        """`mean` and `leading_deviation` together."""
        z = self.standardise(x)
        first, variance = self.processes[0].mean_and_variance(z)
        coefficients = np.hstack([first, *(process.mean(z) for process in self.processes[1:])])
        return self.centre + coefficients @ self.basis, np.sqrt(variance[:, 0])

    def realisation(self, rng: np.random.Generator) -> "Emulator":
        """An emulator whose mean is one draw from this posterior."""
        return replace(self, processes=tuple(process.realisation(rng) for process in self.processes))
