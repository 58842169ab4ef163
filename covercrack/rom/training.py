"""From stores of runs to a calibrated model."""

import hashlib
from collections.abc import Callable
from importlib.metadata import version
from numbers import Integral
from pathlib import Path
from typing import Any

import numpy as np
from sklearn.model_selection import GroupKFold

from covercrack.curve import Array
from covercrack.datasets import Runs, load_runs
from covercrack.errors import InputError
from covercrack.files import PathLike, plain
from covercrack.models import Curves, Model, domain
from covercrack.models.emulator import Emulator
from covercrack.models.encoding import Encoding
from covercrack.models.file import ModelLike, as_model
from covercrack.models.spread import LEAST_ERROR, Spread
from covercrack.rom import scores
from covercrack.rom.calibration import calibrate, errors_of, predict_unseen
from covercrack.rom.censored import fit_chance
from covercrack.rom.failure import fit_damage, fit_failure
from covercrack.rom.regressor import PODGPRegressor
from covercrack.rom.selection import Selection, select
from covercrack.rom.slopes import exponent_share, fit_slopes, learnt_windows, slope_labels
from covercrack.version import __version__

FOLDS = 5
POOR_ERROR = 0.15
"""A median cross-validated curve error above this is repeated with every answer."""


def train(
    *sources: PathLike,
    seed: int = 0,
    max_penetration: float | None = None,
    allow_mixed: bool = False,
    correct: ModelLike = None,
    progress: Callable[[int, int], None] | None = None,
) -> Model:
    """Fit a surrogate to the finished runs of stores.

    Parameters
    ----------
    *sources : path
        Stores of runs. "reference-prism" names the default model's, and "reference" uniform prisms.
    seed : int
        Chooses the cross-validation folds.
    max_penetration : float, optional
        Where the curves end, in µm. By default, as far as most runs reach.
    allow_mixed : bool
        Whether to accept runs of different physics or solver settings.
    correct : Model or path, optional
        Learn the runs as a correction to this model, such as "reference-slab". 20 to 50 runs then do.
    progress : callable, optional
        Is called with the fits done and their total.

    Returns
    -------
    Model
        Its `describe()` has the cross-validated error, and notes on runs that needed care.

    Examples
    --------
    >>> train("reference-test", max_penetration=50).max_penetration_um
    50.0
    """
    if not sources:
        raise InputError("Name at least one store of runs, or 'reference-prism' for the default model's.")
    if not (isinstance(seed, Integral) and 0 <= seed < 2**32):
        raise InputError(f"seed is {seed!r}, but must be a whole number from 0 to {2**32 - 1:,}.")
    runs = load_runs(*sources, allow_mixed=allow_mixed)
    progress = progress or (lambda *_: None)
    if correct is None:
        return fit_model(runs, select(runs, max_penetration), int(seed), progress)
    from covercrack.rom.correction import fit_correction

    return fit_correction(as_model(correct), runs, max_penetration, int(seed), progress)


def fit_model(runs: Runs, used: Selection, seed: int, progress: Callable[[int, int], None]) -> Model:
    """Fit to all the runs; then afresh on each fold, for errors that no fit has seen."""
    encoding, rng = Encoding.suiting(used.penetration_um, used.crack_width_mm), np.random.default_rng(seed)
    x, vectors = (
        domain.features(used.space, used.inputs),
        encoding.encode(used.penetration_um, used.crack_width_mm, used.loose_um),
    )
    progress(0, FOLDS + 2)
    kept = used.independent
    curves = _fit_curves(x[kept], vectors[kept], seed)
    labels, paired = slope_labels(used, encoding, curves)
    slopes = fit_slopes(x, labels, paired, rng)
    held_out, deviation = np.empty_like(vectors), np.empty(len(x))
    slope_errors, slope_deviation = np.empty((2, *labels.shape))
    specimens = np.where(used.partner >= 0, used.groups[used.partner], used.groups)
    folds = GroupKFold(min(FOLDS, len(set(specimens))), shuffle=True, random_state=seed).split(
        x, groups=specimens
    )
    for done, (seen, unseen) in enumerate(folds, 1):
        progress(done, FOLDS + 2)
        rows = seen[kept[seen]]
        fold = _fit_curves(x[rows], vectors[rows], seed)
        held_out[unseen], deviation[unseen] = predict_unseen(fold, curves, x, unseen)
        mean, own = fit_slopes(x[seen], labels[seen], paired, rng).mean_and_deviation(x[unseen])
        slope_errors[unseen] = labels[unseen] - mean
        slope_deviation[unseen] = own + LEAST_ERROR if paired else deviation[unseen, None]
    progress(FOLDS + 1, FOLDS + 2)
    errors = errors_of(encoding, held_out, vectors, used.inputs["cover"]) / deviation[:, None]
    errors, fast = np.hstack([errors, slope_errors / slope_deviation]), used.partner >= 0
    if paired:  # a pair's errors then count whichever of its runs is kept
        errors[used.partner[fast], -2:] = errors[fast, -2:]
    share = 1.0 if paired else exponent_share(slopes, used)
    spread = Spread(*calibrate(x[kept], errors[kept], rng), share, learnt_windows(labels))
    sideways = fit_chance(x, used.sideways, rng)
    attached = used.penetration_um <= used.loose_um[:, None]
    actual = Curves(used.penetration_um, np.where(attached, used.crack_width_mm, np.nan))
    missed = scores.errors(encoding.decode(held_out), actual, used.inputs["cover"], encoding.end)
    missed |= {"k_beta_exponent": np.abs(slope_errors[:, 0])} if paired else {}
    record, failure = describe_fit(runs, used, seed, curves, missed), fit_failure(x, used, rng)
    damage = fit_damage(x, used, rng)
    progress(FOLDS + 2, FOLDS + 2)
    return Model(used.space, encoding, curves, slopes, spread, sideways, record, failure, damage, paired)


def _fit_curves(x: Array, vectors: Array, seed: int) -> Emulator:
    return PODGPRegressor(robust=True, random_state=seed).fit(x, vectors).emulator_


def data_digest(used: Selection) -> str:
    """A checksum of the inputs that vary and of the curves."""
    data = np.column_stack([*(used.inputs[name] for name in used.space.names), used.crack_width_mm])
    return hashlib.sha256(data.astype("<f8").tobytes()).hexdigest()


def describe_fit(runs: Runs, used: Selection, seed: int, emulator: Emulator, missed: dict[str, Array]) -> Any:
    """The record that a model keeps of its data, its making and its errors."""
    digest = data_digest(used)
    cross_validated = {name: scores.summarise(errors) for name, errors in missed.items()}
    warnings = list(used.warnings)
    if (typical := cross_validated["curve"]["median"]) > POOR_ERROR:
        warnings.append(f"This model's curves are typically {100 * typical:.0f} % off in cross-validation.")
    libraries = {name: version(name) for name in ("numpy", "scikit-learn", "gpytorch", "torch")}
    return plain(
        {
            "fingerprint": hashlib.sha256(f"{digest} {seed} {__version__}".encode()).hexdigest()[:8],
            "runs": len(used.groups),
            "sources": [Path(source).name for source in runs.sources],
            "data_sha256": digest,
            "physics": runs.physics,
            "settings": runs.settings,
            "seed": seed,
            "modes": len(emulator.basis),
            "versions": {"covercrack": __version__, **libraries},
            "cross_validation": cross_validated,
            "notes": used.notes,
            "warnings": warnings,
        }
    )
