"""A Sobol study: which input's scatter causes how much of an answer's."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np

from covercrack.curve import ONSET_WIDTH_MM, SWEEP_CURRENTS, Array
from covercrack.design.assessment import ModelLike, as_model
from covercrack.design.cautions import K_BETA_EXTENDED, K_BETA_UNSETTLED, LIMITS, unsettled
from covercrack.errors import InputError
from covercrack.models import Model
from covercrack.uq.caveats import Coverage, standing_warnings
from covercrack.uq.indices import Design, Tally, explore
from covercrack.uq.judging import index_warnings, reason_to_withhold
from covercrack.uq.outputs import AGED, CURVE, CURVE_SHARES, OUTPUTS, Cases, chosen_outputs
from covercrack.uq.population import Population, population_of
from covercrack.uq.ranking import COLUMNS, AlongCurve, Indices, SobolResult
from covercrack.uq.splitting import Split, weighted
from covercrack.uq.study import Study, as_study

SAMPLES, MIN_SAMPLES, MAX_SAMPLES = 1024, 16, 2**21
REALISATIONS = 8
CHUNK = 8192
FEW_CRACKED = 0.05
"""Until this share of the samples has cracked, the width's variance is that of a handful of them."""

Progress = Callable[[int, int], None]


def sobol(
    study: Study | Mapping[str, Any] | None = None,
    *,
    model: ModelLike = None,
    progress: Progress | None = None,
    **changes: Any,
) -> SobolResult:
    """First-order, total and, if asked, second-order Sobol indices of the study's outputs.

    `study` is a `Study` or a dict with a study file's keys, and keywords replace its keys and inputs.
    A study that names no input or class varies every input over the model's trained range.
    `progress` is called with the surrogate's evaluations done and their total.
    """
    study, model = as_study(study, changes), as_model(model)
    if not (study.inputs or study.concrete or study.exposure):
        study = replace(study, vary_others=True, title=study.title or "Every input over its trained range")
    population, names = population_of(study, model), chosen_outputs(study, model)
    design, warnings = _design(study, population)
    small = replace(design, samples=min(max(design.samples // 16, 128), 1024), seed=study.seed + 1)
    work = design.block * (design.samples + (REALISATIONS + 1) * small.samples)
    sampler = _Sampler(study, population, names, Coverage(model), work, progress)
    tallies = explore(design, partial(sampler.read, model, counted=True))
    splits = _with_surrogate_error(tallies, sampler, model, small)
    outputs = {name: _scalar(name, tallies[name], splits[name], sampler, design) for name in sampler.scalars}
    along = None
    if CURVE in names:
        outputs[CURVE], along = _curve(tallies, splits, sampler, model.max_penetration_um * CURVE_SHARES)
    warnings += [*standing_warnings(study, population, model), *sampler.coverage.warnings()]
    warnings += index_warnings(outputs, tallies, design, model.max_penetration_um)
    warnings += _scope_warnings(outputs, sampler)
    return SobolResult(
        title=study.title,
        outputs=outputs,
        along_curve=along,
        inputs=population.to_dict(),
        factors=population.factors,
        samples=design.samples,
        evaluations=design.samples * design.block,
        seed=study.seed,
        outside_share=sampler.coverage.share,
        model=model.identity,
        warnings=tuple(warnings),
        notes=(LIMITS,),
    )


def _design(study: Study, population: Population) -> tuple[Design, list[str]]:
    if not population.factors:
        raise InputError(
            "No input varies, so there is no variance to split. Give an input a distribution, "
            "or set vary_others = true."
        )
    asked = SAMPLES if study.samples is None else study.samples
    if not MIN_SAMPLES <= asked <= MAX_SAMPLES:
        raise InputError(f"samples is {asked:,}, but must be from {MIN_SAMPLES} to {MAX_SAMPLES:,}.")
    samples = 1 << (asked - 1).bit_length()
    raised = f"samples was raised from {asked:,} to {samples:,}: a Sobol sequence needs a power of two."
    design = Design(len(population.factors), samples, study.seed, study.second_order)
    return design, [raised] * (samples != asked)


@dataclass
class _Sampler:
    """Reads the outputs at points of the unit cube, and counts what it meets on the study's own design."""

    study: Study
    population: Population
    names: tuple[str, ...]
    coverage: Coverage
    work: int
    progress: Progress | None
    done: int = 0
    counts: Counter[str] = field(default_factory=Counter)

    @property
    def scalars(self) -> list[str]:
        return [name for name in self.names if name != CURVE]

    def share(self, key: str) -> float:
        return self.counts[key] / self.counts["all"]

    def read(self, model: Model, points: Array, counted: bool = False) -> dict[str, Array]:
        parts = [self._chunk(model, points[k : k + CHUNK], counted) for k in range(0, len(points), CHUNK)]
        return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}

    def _chunk(self, model: Model, points: Array, counted: bool) -> dict[str, Array]:
        cases = Cases(model, self.population.columns(points), self.study)
        readings = {name: OUTPUTS[name].read(cases) for name in self.scalars}
        for k, share in enumerate(CURVE_SHARES if CURVE in self.names else ()):
            width, _ = cases.width_at(share * model.max_penetration_um)
            readings[f"{CURVE} {k}"] = width, width >= ONSET_WIDTH_MM
        if counted:
            self.coverage.see(cases.columns)
            self.counts.update({name: int(marked.sum()) for name, (_, marked) in readings.items()})
            fast = cases.columns["current_density"] > SWEEP_CURRENTS[-1]
            self.counts.update(
                all=len(points), fast=int(fast.sum()), deep=int(unsettled(cases.columns).sum())
            )
        self.done += len(points)
        if self.progress:
            self.progress(self.done, self.work)
        return {name: values for name, (values, _) in readings.items()}


def _scope_warnings(outputs: Mapping[str, Indices], sampler: _Sampler) -> Iterator[str]:
    if sampler.counts["fast"] and any(n.startswith("k_beta") and not o.withheld for n, o in outputs.items()):
        yield K_BETA_EXTENDED
    if sampler.counts["deep"] and "k_beta" in outputs and not outputs["k_beta"].withheld:
        yield f"{K_BETA_UNSETTLED} Its indices would then differ too."
    if "initiation_years" in sampler.population.factors and not set(AGED) & set(outputs):
        yield (
            "initiation_years has no index above zero only because these outputs count from the start of "
            f"corrosion. To see its effect, ask for {' or '.join(AGED)}."
        )


def _with_surrogate_error(
    tallies: Mapping[str, Tally], sampler: _Sampler, model: Model, small: Design
) -> dict[str, Split]:
    """Repeat the study, on one small design, with the central surrogate and with plausible others."""
    seeds = np.random.default_rng(small.seed).integers(2**32, size=REALISATIONS).tolist()
    models = (model if seed is None else model.realisation(seed) for seed in [None, *seeds])
    central, *others = (explore(small, partial(sampler.read, each), resamples=2) for each in models)
    return {
        name: Split(tally.variances, central[name].variances, [other[name].variances for other in others])
        for name, tally in tallies.items()
    }


def _numbers(split: Split, sampler: _Sampler, withheld: str | None) -> dict[str, Any]:
    factors = list(sampler.population.factors)
    if withheld:
        return split.columns(factors, withheld=True) | {"withheld": withheld}
    pairs = split.pairs(factors) if sampler.study.second_order else {}
    return split.columns(factors) | split.order(factors) | pairs


def _scalar(name: str, tally: Tally, split: Split, sampler: _Sampler, design: Design) -> Indices:
    output, study, capped = OUTPUTS[name], sampler.study, sampler.share(name)
    withheld = reason_to_withhold(output, tally, design, capped)
    known = not withheld or (tally.values == 2 * design.samples and not capped)
    return Indices(
        label=output.label.format(limit=study.limit_mm, years=study.years, penetration=study.penetration),
        unit=output.unit,
        mean=tally.mean if known else np.nan,
        sd=tally.sd if known else np.nan,
        capped_share=capped,
        **_numbers(split, sampler, withheld),
    )


def _curve(
    tallies: Mapping[str, Tally], splits: Mapping[str, Split], sampler: _Sampler, penetration: Array
) -> tuple[Indices, AlongCurve]:
    """Indices at each penetration, and their mean over the curve, weighted by the variance there."""
    keys, factors = [f"{CURVE} {k}" for k in range(len(penetration))], list(sampler.population.factors)
    lengths = np.gradient([0.0, *penetration, penetration[-1]])[1:-1] / penetration[-1]  # trapezoid rule
    mean, sd = np.array([(tallies[key].mean, tallies[key].sd) for key in keys]).T
    whole = weighted([splits[key] for key in keys], lengths)
    withheld = None if whole.main.whole > 0 else "it is the same in every sample"
    indices = Indices(
        label="width along the whole curve",
        unit="mm",
        mean=float(lengths @ mean),
        sd=float(np.sqrt(lengths @ sd**2)),
        **_numbers(whole, sampler, withheld),
    )
    points = [splits[key].columns(factors, withheld=sampler.share(key) < FEW_CRACKED) for key in keys]
    columns = {c: {f: np.array([point[c][f] for point in points]) for f in factors} for c in COLUMNS}
    return indices, AlongCurve(penetration_um=penetration, mean_mm=mean, sd_mm=sd, **columns)
