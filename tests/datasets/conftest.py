"""Made-up runs whose curves have a closed form, and a store to put them in."""

import json

import numpy as np
import pytest

from covercrack.case import Case
from covercrack.curve import Curve
from covercrack.datasets import ingest
from covercrack.fom import Run, Settings
from covercrack.fom.run import Crack


@pytest.fixture
def store(tmp_path):
    return tmp_path / "runs.zarr"


@pytest.fixture
def run_file(tmp_path):
    """Write what `simulate --json` would for widths of cover/3000 mm for each µm of penetration."""

    def write(cover, physics="1", **settings):
        chosen = Settings(**settings)
        x = chosen.penetrations()
        width = x * cover / 3000
        run = Run(
            case=Case(cover=cover),
            settings=chosen,
            curve=Curve(x, width, cover, 1.0),
            widest_crack_mm=2 * width,
            cracks=(Crack("side", 90.0, 2 * width[-1]),),
            cpu_seconds=1.5,
            sweeps=70,
            nodes=900,
            physics_version=physics,
        )
        path = tmp_path / f"run{len(list(tmp_path.glob('*.json')))}.json"
        path.write_text(json.dumps(run.to_dict()))
        return path

    return write


@pytest.fixture
def filled(store, run_file):
    """The store, with runs for covers of 30 and 60 mm."""
    ingest(store, run_file(30), run_file(60))
    return store


@pytest.fixture
def snapshot():
    """Every file under a folder, with its content."""
    return lambda folder: {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.fixture
def assert_linear():
    """Check that each curve is the made-up one for its cover, as far as it goes."""

    def check(runs):
        expected = np.outer(runs.inputs["cover"], runs.penetration_um) / 3000
        known = np.isfinite(runs.crack_width_mm)
        assert known[:, :2].all()
        np.testing.assert_allclose(runs.crack_width_mm[known], expected[known], rtol=1e-4)

    return check
