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
from covercrack.models.encoding import Encoding
from covercrack.models.gp import Emulator
from covercrack.rom import calibration, scores
from covercrack.rom.regressor import PODGPRegressor, fit_emulator
from covercrack.rom.selection import Selection, select
from covercrack.version import __version__

FOLDS = 5
POOR_ERROR = 0.15
"""A median cross-validated curve error above this is repeated with every answer."""


def train(
    *sources: PathLike,
    seed: int = 0,
    max_penetration: float | None = None,
    allow_mixed: bool = False,
    progress: Callable[[int, int], None] | None = None,
) -> Model:
    """Fit a model to the finished runs of stores. "reference" names the shipped runs.

    The curves end at `max_penetration` (µm), by default as far as most runs reach. Runs of different
    physics or solver settings are refused unless `allow_mixed`. `progress` is called with the fits done
    and wanted. `model.describe()` has the cross-validated error, and notes on runs that needed care.
    """
    if not sources:
        raise InputError("Name at least one store of runs, or 'reference' for the shipped ones.")
    if not (isinstance(seed, Integral) and 0 <= seed < 2**32):
        raise InputError(f"seed is {seed!r}, but must be a whole number from 0 to {2**32 - 1:,}.")
    runs = load_runs(*sources, allow_mixed=allow_mixed)
    return fit_model(runs, select(runs, max_penetration), int(seed), progress or (lambda *_: None))


def fit_model(runs: Runs, used: Selection, seed: int, progress: Callable[[int, int], None]) -> Model:
    """Fit everything afresh on each fold, for errors that no fit has seen; then on all the runs."""
    encoding, x = Encoding(float(used.penetration_um[-1])), domain.features(used.space, used.inputs)
    vectors, rng = encoding.encode(used.penetration_um, used.crack_width_mm), np.random.default_rng(seed)
    held_out, deviation = np.empty_like(vectors), np.empty(len(x))
    folds = GroupKFold(FOLDS, shuffle=True, random_state=seed).split(x, groups=used.groups)
    for done, (seen, unseen) in enumerate(folds):
        progress(done, FOLDS + 2)
        fold = _fit(x[seen], vectors[seen], seed)
        held_out[unseen], deviation[unseen] = fold.mean_and_leading_deviation(x[unseen])
    progress(FOLDS, FOLDS + 2)
    emulator = _fit(x, vectors, seed)
    progress(FOLDS + 1, FOLDS + 2)
    errors = calibration.errors_of(encoding, held_out, vectors, used.inputs["cover"])
    spread = calibration.calibrate(x, errors, deviation, _exponent_share(emulator, used), rng)
    sideways = fit_emulator(x, used.sideways[:, None].astype(float), 1, rng)
    actual = Curves(used.penetration_um, used.crack_width_mm)
    missed = scores.errors(encoding.decode(held_out), actual, used.inputs["cover"], encoding.end)
    progress(FOLDS + 2, FOLDS + 2)
    return Model(
        used.space, encoding, emulator, spread, sideways, _record(runs, used, seed, emulator, missed)
    )


def _fit(x: Array, vectors: Array, seed: int) -> Emulator:
    return PODGPRegressor(random_state=seed).fit(x, vectors).emulator_


def _exponent_share(emulator: Emulator, used: Selection) -> float:
    if "current_density" not in used.space.ranges:
        return 0.0
    return calibration.exponent_share(emulator, domain.sweep_features(used.space, used.inputs)[:200])


def data_digest(used: Selection) -> str:
    """A checksum of the inputs that vary and of the curves."""
    data = np.column_stack([*(used.inputs[name] for name in used.space.names), used.crack_width_mm])
    return hashlib.sha256(data.astype("<f8").tobytes()).hexdigest()


def _record(runs: Runs, used: Selection, seed: int, emulator: Emulator, missed: dict[str, Array]) -> Any:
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
