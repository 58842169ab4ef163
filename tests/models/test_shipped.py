"""The shipped runs belong to today's solver, and the shipped models to those runs."""

from itertools import product
from pathlib import Path

import numpy as np
import pytest

import covercrack as cc
from covercrack.curve import LEAST_SLOPE
from covercrack.datasets import load_runs
from covercrack.fom import Settings, simulate
from covercrack.fom.settings import PHYSICS_VERSION
from covercrack.inputs.eurocode import CONCRETE_CLASSES
from covercrack.inputs.sections import SECTIONS
from covercrack.rom import scores, validate
from covercrack.rom.selection import select
from covercrack.rom.training import data_digest


@pytest.mark.parametrize("store", ["reference", "reference-slab"])
def test_the_solver_repeats_a_stored_run(store):
    runs = load_runs(store)
    settings = Settings(max_penetration=runs.penetration_um[-1])
    assert (runs.physics, runs.settings) == (PHYSICS_VERSION, settings.to_dict())
    row = int(np.argmin(abs(runs.inputs["cover"][:20] - 20)))
    inputs = {name: column[row] for name, column in runs.inputs.items()}
    run = simulate(
        cc.Case(**inputs, section=runs.section, specimen_seed=runs.column("specimen_seed")[row]), settings
    )
    stored = runs.crack_width_mm[row]
    assert run.curve.crack_width_mm == pytest.approx(stored[np.isfinite(stored)], rel=0.01, abs=1e-4)


@pytest.mark.parametrize("section", SECTIONS)
def test_a_model_was_trained_on_its_shipped_runs(section):
    facts = cc.load_model(f"reference-{section}").describe()
    assert facts["data_sha256"] == data_digest(select(load_runs(f"reference-{section}")))


def test_runs_and_models_fit_in_fourteen_megabytes():
    package = Path(cc.__file__).parent
    files = [*package.rglob("*.zip"), *package.rglob("*.npz")]
    assert len(files) == 17
    assert sum(file.stat().st_size for file in files) < 14e6


def test_the_uniform_model_holds_its_accuracy_on_the_test_runs():
    found = validate(None, "reference-test")
    assert found.model is cc.load_model("reference")
    assert found.errors["curve"]["count"] >= 100
    assert not [warning for warning in found.warnings if "trained on" in warning]
    assert found.errors["curve"]["median"] <= 0.04
    assert found.errors["curve"]["p90"] <= 0.18  # today's figure: the aim of 0.12 is not met
    assert found.errors["years_to_limit"]["median"] <= 0.03
    assert found.errors["onset"]["median"] <= 0.05
    for part in ("width", "width_thin_cover", "width_deep_cover"):
        assert 0.92 <= found.coverage[part] <= 0.98, part


def test_its_k_beta_holds_its_accuracy_on_the_sweeps():
    found = validate(None, "reference-sweeps")
    assert found.to_dict()["sweeps"] >= 12
    assert found.errors["k_beta"]["median"] <= 0.03


def test_the_default_model_holds_its_accuracy_on_ensembles():
    found = validate(None, "reference-prism-test")
    assert (found.model, found.model.warnings) == (cc.load_model(), ())
    assert found.errors["median_curve"]["median"] <= 0.09  # today's figure: the aim of 0.025 is not met
    assert found.errors["median_years"]["median"] <= 0.05
    assert found.errors["k_beta_service"]["median"] <= 0.03
    assert found.to_dict()["ensembles"]["mode_right"] >= 0.9
    assert 0.92 <= found.coverage["width"] <= 0.98


@pytest.mark.parametrize("section", SECTIONS)
def test_a_sections_band_holds_unseen_specimens(section):
    found = validate(f"reference-{section}", f"reference-{section}-test")
    assert not [warning for warning in found.warnings if "flatter" in warning]
    assert found.coverage["width"] >= 0.92


@pytest.mark.parametrize("section", SECTIONS)
def test_outputs_are_physical_over_the_whole_box(section):
    model = cc.load_model(f"reference-{section}")
    axes = len(model.space.names)
    points = np.vstack([list(product((0, 1), repeat=axes)), np.random.default_rng(0).random((500, axes))])
    inputs = model.space.from_unit(points)
    frame, bands = model.predict(inputs), model.bands(inputs)
    for key, low, high in (("slope", LEAST_SLOPE, 1000), ("onset_penetration_um", 0.01, 200)):
        value = frame[key].dropna()
        assert value.between(low, high).all()
        assert len(value) > (0.25 if section == "slab" else 0.9) * len(frame)  # a slab may delaminate unseen
    for name in ("slope", "years_to_limit", "years_to_spalling"):
        assert not (frame[f"{name}_lower"] >= frame[name]).any()
        assert not (frame[f"{name}_upper"] <= frame[name]).any()
    lower, central, upper = (
        scores.on_grid(c, scores.even_grid(200)) for c in (bands.lower, bands.central, bands.upper)
    )
    assert (lower >= 0).all()
    assert (lower <= central + 1e-9).all()
    assert (central <= upper + 1e-9).all()


def test_a_thin_bar_in_weak_concrete_has_a_slope():
    member = {"concrete": "C16/20", "exposure": "XC4", "cover": 15, "bar_diameter": 8}
    assert 3 < cc.predict(**member).slope < 18
    assert not (slope := cc.predict(**member, model="reference").slope) or slope >= LEAST_SLOPE


@pytest.mark.parametrize("section", SECTIONS)
def test_every_class_and_a_balconys_cover_lie_within_the_trained_range(section):
    for concrete in CONCRETE_CLASSES:
        assert not cc.predict(section=section, concrete=concrete, cover=12, bar_diameter=8).outside_range


def test_a_plain_reliability_study_stays_within_the_trained_range():
    study = cc.uq.reliability(concrete="C30/37", exposure="XC4", cover=35, samples=5000)
    assert study.outside_share < 0.01
