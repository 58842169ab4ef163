"""The demo at a small size: simulate, campaign, train, predict and sobol, on the real solver."""

import subprocess
import sys
from pathlib import Path

import covercrack as cc

DEMO = Path(__file__).parents[1] / "examples" / "demo.py"


def test_the_chain_runs_from_the_solver_to_a_ranking(tmp_path):
    finished = subprocess.run([sys.executable, DEMO, tmp_path, "--small"], capture_output=True, text=True)
    assert finished.returncode == 0, finished.stderr
    lines = finished.stdout.splitlines()

    solver, surrogate = map(float, next(line for line in lines if "onset (µm)" in line).split()[2:4])
    assert 0.6 < surrogate / solver < 1.6
    ranking = lines.index("Sobol ranking for onset_penetration_um (total index)")
    assert lines[ranking + 1].split()[0] in ("cover", "bar_diameter")
    assert "trained on only 12 runs" in finished.stderr
    assert cc.load_model(tmp_path / "demo.npz").max_penetration_um == 30
    for name in ("simulation.png", "prediction.png", "sobol.png"):
        assert str(tmp_path / name) in finished.stdout
        assert (tmp_path / name).read_bytes().startswith(b"\x89PNG")
