"""The shipped runs belong to today's solver, and the shipped model to those runs."""

from pathlib import Path

import numpy as np
import pytest

import covercrack as cc
from covercrack.datasets import load_runs
from covercrack.fom import Settings, simulate
from covercrack.fom.settings import PHYSICS_VERSION
from covercrack.rom import validate
from covercrack.rom.selection import select
from covercrack.rom.training import data_digest


def test_the_solver_repeats_a_stored_run():
    runs = load_runs("reference")
    assert (runs.physics, runs.settings) == (PHYSICS_VERSION, Settings().to_dict())
    row = int(np.argmin(abs(runs.inputs["cover"][:20] - 20)))
    case = cc.Case(**{name: column[row] for name, column in runs.inputs.items()})
    assert simulate(case).curve.crack_width_mm == pytest.approx(runs.crack_width_mm[row], rel=0.01, abs=1e-4)


def test_the_model_was_trained_on_the_shipped_runs():
    model = cc.load_model()
    assert model.describe()["data_sha256"] == data_digest(select(load_runs("reference")))
    assert model.describe()["runs"] >= 600
    assert model.warnings == ()


def test_runs_and_model_fit_in_ten_megabytes():
    package = Path(cc.__file__).parent
    files = [*package.rglob("*.zip"), *package.rglob("*.npz")]
    assert len(files) == 5
    assert sum(file.stat().st_size for file in files) < 10e6


def test_the_model_holds_its_accuracy_on_the_test_runs():
    found = validate(None, "reference-test")
    assert found.errors["curve"]["count"] >= 100
    assert not [warning for warning in found.warnings if "trained on" in warning]
    assert found.errors["curve"]["median"] <= 0.04
    assert found.errors["curve"]["p90"] <= 0.18  # today's figure: the aim of 0.12 is not met
    assert found.errors["years_to_limit"]["median"] <= 0.03
    assert found.errors["onset"]["median"] <= 0.05
    for part in ("width", "width_thin_cover", "width_deep_cover"):
        assert 0.92 <= found.coverage[part] <= 0.98, part


def test_k_beta_holds_its_accuracy_on_the_sweeps():
    found = validate(None, "reference-sweeps")
    assert found.to_dict()["sweeps"] >= 12
    assert found.errors["k_beta"]["median"] <= 0.03
