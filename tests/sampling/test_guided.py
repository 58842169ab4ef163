from pathlib import Path

import numpy as np
import pytest

import covercrack as cc
from covercrack.models import domain
from covercrack.sampling.guided import MAX_GUIDED, guided_points
from covercrack.sampling.hypercube import latin_hypercube
from covercrack.space import Range, Space

MODEL = Path(__file__).parents[1] / "fixtures" / "model-format-1.npz"
NONE = np.empty((0, 1))


def test_guided_runs_leave_less_variance_than_a_latin_hypercube():
    model = cc.load_model(MODEL)
    process, space = model._emulator.processes[0], model.space

    def standardised(points):
        return model._emulator.standardise(domain.features(space, space.from_unit(points)))

    def variance_left(added):
        new, probes = standardised(added), standardised(latin_hypercube(500, 7, seed=99))
        known, noise = np.vstack([process.points, new]), np.r_[process.point_noise, process.noise_at(new)]
        shared = process.kernel(known, probes)
        explained = shared * np.linalg.solve(process.kernel(known, known) + np.diag(noise), shared)
        return np.mean(process.kernel.variance(probes) - explained.sum(axis=0))

    guided = guided_points(model, space, np.empty((0, 7)), 10, seed=0)
    assert variance_left(guided) < min(variance_left(latin_hypercube(10, 7, seed)) for seed in range(1, 6))
    assert (guided_points(model, space, np.empty((0, 7)), 10, seed=0) == guided).all()


def test_a_planned_run_is_not_planned_again():
    model, wider = cc.load_model(MODEL), Space({"cover": Range(15, 105)})
    first = guided_points(model, wider, NONE, 1, seed=0)
    assert abs(guided_points(model, wider, first, 1, seed=0) - first) > 0.05


def test_what_a_model_cannot_guide_is_refused():
    model = cc.load_model()
    with pytest.raises(cc.InputError, match="one value of porosity"):
        guided_points(model, Space({"porosity": Range(0.1, 0.3)}), NONE, 2, seed=0)
    with pytest.raises(cc.InputError, match="at most"):
        guided_points(model, model.space, np.empty((0, 7)), MAX_GUIDED + 1, seed=0)
