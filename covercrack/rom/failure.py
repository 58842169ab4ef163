"""Fits of when and how the cover comes loose, and of the damage field of each mode."""

import numpy as np
from numpy.typing import NDArray
from scipy.stats import t

from covercrack.curve import FAILURE_MODES, Array
from covercrack.models.damage import STAGES, DamageField
from covercrack.models.domain import unmirrored
from covercrack.models.failure import Failure
from covercrack.models.spread import TAIL_DEGREES, TAIL_QUANTILE
from covercrack.pattern import damage_at
from covercrack.rom.censored import SAMPLE, fit_censored, fit_chance
from covercrack.rom.regressor import fit_emulator
from covercrack.rom.selection import LEAST_LOOSE, LEAST_RUNS, Selection

FOLDS = 5
SHAPES, FIELD_MODES = 24, 8


def fit_failure(x: Array, used: Selection, rng: np.random.Generator) -> Failure | None:
    """None if too few runs came loose to learn from.

    Of a run whose cover held, it is only known that it would come loose past the end.
    """
    rows = rng.permutation(np.flatnonzero((used.failure_mode != "") & used.independent))[:SAMPLE]
    x, mode = x[rows], used.failure_mode[rows]
    held, values = mode == "crack", np.log(np.minimum(used.loose_um[rows], used.penetration_um[-1]))
    if len(x) < LEAST_RUNS or np.count_nonzero(~held) < LEAST_LOOSE:
        return None
    scores = np.empty(len(x))
    for unseen in np.array_split(np.arange(len(x)), FOLDS):
        fold = fit_censored(*(np.delete(each, unseen, axis=0) for each in (x, values, held)))
        mean, deviation = fold.mean_and_deviation(x[unseen])
        scores[unseen] = (values[unseen] - mean[:, 0]) / deviation[:, 0]
    delamination = fit_chance(x[~held], mode[~held] == "delamination", rng)
    return Failure(fit_censored(x, values, held), _reach(scores, held), delamination)


def _reach(scores: Array, held: NDArray[np.bool_]) -> float:
    """The `Failure.reach` under which the unseen runs are likeliest, from Student's limit up."""
    reaches = t.isf(0.025, np.count_nonzero(~held)) * np.geomspace(1, 10, 50)
    law = t(TAIL_DEGREES, scale=reaches[:, None] / TAIL_QUANTILE)
    return float(reaches[np.where(held, law.logsf(scores), law.logpdf(scores)).sum(axis=1).argmax()])


def fit_damage(x: Array, used: Selection, rng: np.random.Generator) -> dict[str, DamageField]:
    """The field of each mode that enough runs with a pattern ended in."""
    fields, has_pattern = {}, np.array([pattern is not None for pattern in used.patterns])
    for mode in FAILURE_MODES:
        rows = rng.permutation(np.flatnonzero(has_pattern & (used.failure_mode == mode)))[:SAMPLE]
        if len(rows) >= LEAST_RUNS:
            ends = np.minimum(used.loose_um, used.penetration_um[-1])
            patterns = np.array([used.patterns[row] for row in rows])
            own = np.array(
                [
                    [damage_at(p, at) for at in STAGES * end]
                    for p, end in zip(patterns, ends[rows], strict=True)
                ]
            )
            snapshots = unmirrored(
                used.space, {name: column[rows] for name, column in used.inputs.items()}, own
            )
            fields[mode] = _fit_field(x[rows], snapshots.reshape(len(rows) * len(STAGES), -1), rng)
    return fields


def _fit_field(x: Array, snapshots: Array, rng: np.random.Generator) -> DamageField:
    from sklearn.utils.extmath import randomized_svd

    basis = randomized_svd(snapshots, SHAPES, random_state=0)[2].astype(np.float16)  # to keep the file small
    coefficients = (snapshots @ basis.T.astype(float)).reshape(len(x), -1)
    emulator = fit_emulator(x, coefficients, FIELD_MODES, rng, kernel_starts=(0,), robust=False, even=True)
    return DamageField(basis, emulator)
