"""Runs from several stores: each once, on one grid, and never mixed in silence."""

import numpy as np
import pytest

from covercrack.datasets import ingest, load_runs
from covercrack.errors import InputError
from covercrack.space import Range


def test_a_frame_holds_inputs_and_what_is_read_from_each_curve(filled):
    frame = load_runs(filled).to_frame()
    assert frame.cover.tolist() == [30, 60]
    np.testing.assert_allclose(frame.slope, [10, 20])
    np.testing.assert_allclose(frame.onset_penetration_um, [0.1, 0.05])
    np.testing.assert_allclose(frame.years_to_limit, [30 / 11.6, 15 / 11.6])


def test_a_frame_of_curves_can_be_ingested_and_is_known_for_a_repeat(filled, tmp_path):
    runs = load_runs(filled)
    assert ingest(filled, runs.to_frame(curves=True)).repeats == 2
    ingest(tmp_path / "copy.zarr", runs.to_frame(curves=True))
    np.testing.assert_allclose(load_runs(tmp_path / "copy.zarr").widest_crack_mm, runs.widest_crack_mm)


def test_stores_are_joined_with_repeats_left_out_and_short_runs_left_short(
    filled, run_file, tmp_path, assert_linear
):
    ingest(tmp_path / "short.zarr", run_file(30, max_penetration=10), run_file(20, max_penetration=10))
    runs = load_runs(tmp_path / "short.zarr", filled)
    assert runs.inputs["cover"].tolist() == [30, 20, 60]
    assert runs.space.ranges == {"cover": Range(20, 60)}
    assert np.isfinite(runs.crack_width_mm[[0, 2]]).all()
    assert np.isnan(runs.crack_width_mm[1, runs.penetration_um > 10]).all()
    assert "1 of the runs repeat" in runs.warnings[0] and "stop short of 100 µm" in runs.warnings[1]
    assert_linear(runs)


@pytest.mark.parametrize(
    ("other", "named"), [({"physics": "0"}, "physics '0'"), ({"resolution": "coarse"}, "resolution coarse")]
)
def test_other_physics_or_settings_are_mixed_only_on_request(filled, run_file, tmp_path, other, named):
    second = tmp_path / "second.zarr"
    ingest(second, run_file(30, **other))
    for mix in (lambda **how: load_runs(filled, second, **how), lambda **how: ingest(filled, second, **how)):
        with pytest.raises(InputError, match=f"1 with.*{named}.*--allow-mixed"):
            mix()
        assert named in mix(allow_mixed=True).warnings[0]
