"""Fitting a few runs as a correction to a base model: an additive multi-fidelity Gaussian process.

Curves are encoded as logarithms, so a constant difference is a factor on the onset and on each width.
"""

import hashlib
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import minimize_scalar
from scipy.stats import t
from sklearn.model_selection import GroupKFold

from covercrack.curve import Array
from covercrack.datasets import Runs
from covercrack.errors import InputError
from covercrack.files import plain
from covercrack.inputs.space import Range, Space
from covercrack.models import Curves, Model, domain
from covercrack.models.corrected import CorrectedModel, Difference, FlooredSpread, base_vectors
from covercrack.models.emulator import Emulator
from covercrack.models.failure import Failure
from covercrack.models.spread import TAIL_DEGREES
from covercrack.rom import scores
from covercrack.rom.calibration import calibrate, errors_of, predict_unseen
from covercrack.rom.failure import fit_failure
from covercrack.rom.regressor import fit_emulator
from covercrack.rom.selection import Selection, loose_warning, select
from covercrack.rom.training import FOLDS, describe_fit

ENOUGH_RUNS = 20
MODES = 8
USUAL_SHIFT = 0.5
"""The prior standard deviation of the logarithm of the factor on where the cover comes loose."""


def fit_correction(
    base: Model, runs: Runs, max_penetration: float | None, seed: int, progress: Callable[[int, int], None]
) -> Model:
    """Fit the difference between the runs and `base`; then afresh on each fold, for the intervals."""
    used, rng = _select(base, runs, max_penetration), np.random.default_rng(seed)
    space, encoding = _joined(base.space, used), replace(base._encoding, end=float(used.penetration_um[-1]))
    x, cover = domain.features(space, used.inputs), used.inputs["cover"]
    vectors = encoding.encode(used.penetration_um, used.crack_width_mm, used.loose_um)
    cheap = base_vectors(base, encoding, x)

    def fit(rows: NDArray[np.intp]) -> Emulator:
        fitted = fit_emulator(x[rows], (vectors - cheap)[rows], MODES, rng, even=True)
        return Difference.of(fitted, base, encoding)

    curves, held_out, deviation = fit(np.arange(len(x))), np.empty_like(vectors), np.empty(len(x))
    folds = GroupKFold(FOLDS, shuffle=True, random_state=seed).split(x, groups=used.groups)
    for done, (seen, unseen) in enumerate(folds):
        progress(done, FOLDS + 1)
        held_out[unseen], deviation[unseen] = predict_unseen(fit(seen), curves, x, unseen)
    progress(FOLDS, FOLDS + 1)
    unused = np.full((len(x), 2), np.nan)
    errors = np.hstack([errors_of(encoding, held_out, vectors, cover), unused])
    spread = FlooredSpread(*calibrate(x, errors / deviation[:, None], rng), 0.0, np.zeros(2), base)
    attached = used.penetration_um <= used.loose_um[:, None]
    actual = Curves(used.penetration_um, np.where(attached, used.crack_width_mm, np.nan))
    missed, before = (
        scores.errors(encoding.decode(v), actual, cover, encoding.end) for v in (held_out, cheap)
    )
    failure = _shifted(base._failure, x, used) if base._failure else fit_failure(x, used, rng)
    told = replace(used, warnings=tuple(_warnings(base, used)))
    record = describe_fit(runs, told, seed, curves, missed)
    record["fingerprint"] = hashlib.sha256(f"{record['fingerprint']} {base.identity}".encode()).hexdigest()[
        :8
    ]
    uncorrected = {name: scores.summarise(each) for name, each in before.items()}
    record["correction"] = plain(
        {"base": base.identity, "space": used.space.to_dict(), "before": uncorrected}
    )
    if record["cross_validation"]["curve"]["median"] >= uncorrected["curve"]["median"]:
        record["notes"].append(
            "The correction does no better in cross-validation than its base: the runs differ from that by "
            "their scatter alone, or are too few to show how else."
        )
    progress(FOLDS + 1, FOLDS + 1)
    return CorrectedModel(space, encoding, curves, base._slopes, spread, base._sideways, record, failure)


def _select(base: Model, runs: Runs, max_penetration: float | None) -> Selection:
    if runs.section != (section := base.space.section):
        raise InputError(
            f"The runs are of a {runs.section}, but the model to correct is of a {section}. "
            f"Use --correct reference-{runs.section}."
        )
    if absent := [name for name in base.space.own if name not in runs.own]:
        raise InputError(f"The model to correct has the own input {absent[0]}, which the runs lack.")
    used = select(runs, max_penetration)
    return (
        select(runs, base.max_penetration_um) if used.penetration_um[-1] > base.max_penetration_um else used
    )


def _joined(base: Space, used: Selection) -> Space:
    """The base's ranges, widened to hold the runs, and then the ranges that only the runs have."""
    ranges = {}
    for name, span in base.ranges.items():
        values, own = used.inputs[name], used.space.ranges.get(name, span)
        low, high = min(span.low, own.low, values.min()), max(span.high, own.high, values.max())
        if low <= 0 < span.low:
            raise InputError(
                f"The runs take {name} down to {low:g}, but the model to correct needs it above zero."
            )
        ranges[name] = Range(float(low), float(high), span.log)
    ranges |= {name: span for name, span in used.space.ranges.items() if name not in ranges}
    fixed = {name: value for name, value in used.space.fixed.items() if name not in ranges}
    return replace(used.space, ranges=ranges, fixed=fixed)


def _shifted(failure: Failure, x: Array, used: Selection) -> Failure:
    """With one factor on where covers come loose: the most probable, given also the runs whose cover held."""
    if not (known := used.failure_mode != "").any():
        return failure
    end, loose = used.penetration_um[-1], used.loose_um[known]
    expected = failure.at(x[known], end)

    def misfit(shift: float) -> float:
        score = (np.log(np.minimum(loose, end)) - expected.log_median - shift) / expected.scale
        each = np.where(np.isfinite(loose), t.logpdf(score, TAIL_DEGREES), t.logsf(score, TAIL_DEGREES))
        return (shift / USUAL_SHIFT) ** 2 / 2 - each.sum()

    shift = minimize_scalar(misfit, bounds=(-3, 3)).x
    return replace(failure, log_loose=replace(failure.log_loose, centre=failure.log_loose.centre + shift))


def _warnings(base: Model, used: Selection) -> Iterator[str]:
    yield from (f"Of the model that this one corrects: {text}" for text in base.warnings)
    if (count := len(used.groups)) < ENOUGH_RUNS:
        yield (
            f"This model's correction rests on only {count} runs, where {ENOUGH_RUNS} would be a start: its "
            "answers, and their intervals, are rough."
        )
    kept = ["k_beta"] * domain.spans_sweep(base.space)
    if not base.knows_failure:
        yield from loose_warning(used.space, used.loose_um[np.isfinite(used.loose_um)], used.failure_mode)
    elif not (used.failure_mode != "").any():
        kept.append("spalling")
    if kept:
        yield f"This model corrects the widths of model {base.identity}, but not its {' or '.join(kept)}."
