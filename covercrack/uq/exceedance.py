"""A reliability study: how likely the crack is to have passed its limit, against time."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import stats

from covercrack.curve import Array, penetration_after, years_to
from covercrack.design.assessment import ModelLike, as_model
from covercrack.design.cautions import LIMITS
from covercrack.errors import InputError
from covercrack.models import Curves, Model
from covercrack.uq.caveats import Coverage, model_inputs, percent, standing_warnings
from covercrack.uq.lifetimes import RESOLVED_COUNT, Lifetimes
from covercrack.uq.population import Population, population_of
from covercrack.uq.risk import PERCENTILES, ReliabilityResult
from covercrack.uq.study import Study, as_study

SAMPLES, MIN_SAMPLES, MAX_SAMPLES = 20_000, 100, 10_000_000
CHUNK = 10_000
BAND_SAMPLES = 40_000
"""The percentiles of width come from the first this many samples, which settle them."""
STEPS = 50


def reliability(
    study: Study | Mapping[str, Any] | None = None,
    *,
    model: ModelLike = None,
    progress: Callable[[int, int], None] | None = None,
    **changes: Any,
) -> ReliabilityResult:
    """The probability that the crack exceeds the limit, and the reliability index, against age.

    `study` is a `Study` or a dict with a study file's keys, and keywords replace its keys and inputs.
    Each Monte Carlo sample is one member with one draw of the surrogate's error.
    `progress` is called with the samples done and their total.
    """
    study, model = as_study(study, changes), as_model(model)
    samples = SAMPLES if study.samples is None else study.samples
    if not MIN_SAMPLES <= samples <= MAX_SAMPLES:
        raise InputError(f"samples is {samples:,}, but must be from {MIN_SAMPLES} to {MAX_SAMPLES:,}.")
    population, coverage = population_of(study, model), Coverage(model)
    years, lifetimes, widths = _simulate(study, population, model, samples, coverage, progress)
    target = lifetimes.quantile(float(stats.norm.cdf(-study.target_index)))
    chances = lifetimes.chances(years)
    warnings = [*standing_warnings(study, population, model), *coverage.warnings()]
    warnings += _warnings(study, population, model, lifetimes, float(chances["undecided"][-1]))
    return ReliabilityResult(
        title=study.title,
        limit_mm=study.limit_mm,
        target_index=study.target_index,
        years_to_target=target.value,
        years_to_target_lower=target.lower,
        years_to_target_upper=target.upper,
        years=years,
        **chances,
        **widths,
        inputs=population.to_dict(),
        samples=samples,
        seed=study.seed,
        outside_share=coverage.share,
        model=model.identity,
        warnings=tuple(warnings),
        notes=(LIMITS,),
    )


@dataclass(frozen=True, eq=False)
class _Members:
    """Some samples, each with one possible full-order curve."""

    curves: Curves
    current: Array
    start: Array

    def lifetimes(self, limit: float) -> tuple[Array, Array]:
        """The earliest and the latest age at which each can reach the limit. They differ past the curve."""
        reached = self.curves.penetration_at(limit)
        earliest = np.where(np.isnan(reached), self.curves.penetration_um[:, -1], reached)
        ages = (self.start + years_to(penetration, self.current) for penetration in (earliest, reached))
        early, late = (np.where(np.isnan(age), np.inf, age) for age in ages)
        return early, late

    def widths(self, years: Array) -> tuple[Array, Array]:
        """The least and the most that each can be at each age, shaped (ages, samples)."""
        penetration = penetration_after(np.maximum(years[:, None] - self.start, 0), self.current)
        end = self.curves.penetration_um[:, -1]
        least = np.array([self.curves.width_at(np.minimum(at, end)) for at in penetration])
        return least, np.where(penetration > end, np.inf, least)


def _simulate(
    study: Study,
    population: Population,
    model: Model,
    samples: int,
    coverage: Coverage,
    progress: Callable[[int, int], None] | None,
) -> tuple[Array, Lifetimes, dict[str, Any]]:
    inputs_rng, error_rng = np.random.default_rng(study.seed).spawn(2)
    ages, years, widths = np.empty((2, samples)), np.empty(0), []
    for first in range(0, samples, CHUNK):
        rows = slice(first, min(first + CHUNK, samples))
        columns = population.columns(inputs_rng.random((rows.stop - first, len(population.factors))))
        coverage.see(columns)
        curves = model.draw(model_inputs(columns), error_rng)
        members = _Members(curves, columns["current_density"], columns["initiation_years"])
        ages[:, rows] = members.lifetimes(study.limit_mm)
        if first == 0:
            years = (study.years or _horizon(ages[0, rows])) * np.arange(1, STEPS + 1) / STEPS
        if first < BAND_SAMPLES:
            widths.append(members.widths(years))
        if progress:
            progress(rows.stop, samples)
    ages.sort(axis=1)
    return years, Lifetimes(*ages), _bands(np.concatenate(widths, axis=-1))


def _horizon(ages: Array) -> float:
    """A round age by which four members in five have failed."""
    age = float(np.quantile(ages, 0.8, method="inverted_cdf"))
    if not 0 < age < math.inf:
        return 50.0
    decade = 10.0 ** math.floor(math.log10(age))
    return next(step * decade for step in (1, 2, 3, 5, 10) if step * decade >= age)


def _bands(widths: Array) -> dict[str, Any]:
    """Percentiles of width. One that hangs on members past the curve's end is only a lower bound."""
    least, most = np.percentile(widths, PERCENTILES, axis=-1, method="inverted_cdf").swapaxes(0, 1)
    known = np.where(most <= 1.02 * least, most, np.nan)
    return {
        "width_percentiles_mm": dict(zip(PERCENTILES, known, strict=True)),
        "width_percentiles_at_least_mm": dict(zip(PERCENTILES, least, strict=True)),
    }


def _warnings(
    study: Study, population: Population, model: Model, lifetimes: Lifetimes, undecided: float
) -> list[str]:
    warnings, samples = [], len(lifetimes.early)
    if np.isinf(lifetimes.early).all():
        return ["The current is zero: no corrosion, and so no crack."]
    if not population.factors:
        warnings.append(
            "No input scatters, so the only uncertainty here is the surrogate's error. Give a concrete and "
            "an exposure class, or distributions in a study file."
        )
    elif not any({"current_density", "corrosion_rate"} & set(group) for group in population.factors.values()):
        warnings.append(
            "The corrosion rate is fixed, though in a structure it is usually the most uncertain input. "
            "An exposure class gives it its scatter."
        )
    if undecided:
        warnings.append(
            f"By the last age, {percent(undecided)} of the samples have passed the simulated "
            f"{model.max_penetration_um:g} µm without reaching {study.limit_mm:g} mm. The interval "
            "counts them as failed at its upper end and as sound at its lower end."
        )
    if (needed := math.ceil(RESOLVED_COUNT / stats.norm.cdf(-abs(study.target_index)))) > samples:
        warnings.append(
            f"{samples:,} samples cannot resolve an index of {study.target_index:g}, so its age is only a "
            f"bound. That takes at least {needed:,}."
        )
    return warnings
