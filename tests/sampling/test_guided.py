from pathlib import Path

import numpy as np
import pytest

import covercrack as cc
from covercrack.sampling.guided import MAX_GUIDED, guided_points
from covercrack.space import Range, Space

MODEL = Path(__file__).parents[1] / "fixtures" / "model-format-1.npz"
NONE = np.empty((0, 1))


def test_new_runs_go_where_the_model_has_seen_none():
    model = cc.load_model(MODEL)
    wider = Space({"cover": Range(15, 105)})
    points = guided_points(model, wider, NONE, 4, seed=0)
    assert (wider.from_unit(points)["cover"] > 60).sum() >= 3
    assert np.diff(np.sort(points[:, 0])).min() > 0.03
    assert (guided_points(model, wider, NONE, 4, seed=0) == points).all()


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
