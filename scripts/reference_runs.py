"""Compute the runs that ship with the package: about two CPU-hours. Run it again to resume.

    python scripts/reference_runs.py [FOLDER]

The stores are built in FOLDER (output/reference), and each is then packed into the package.
"""

import sys
from dataclasses import replace
from pathlib import Path
from typing import Any

from covercrack.cli.console import progress
from covercrack.curve import SWEEP_CURRENTS
from covercrack.datasets import pack_store
from covercrack.fom import Settings
from covercrack.sampling import run_campaign
from covercrack.sampling.hypercube import latin_hypercube
from covercrack.space import REFERENCE_SPACE

SHIPPED = Path(__file__).parents[1] / "covercrack" / "datasets" / "data"
TRAINING_RUNS, TEST_RUNS, NOISE_RUNS, SWEEPS = 1000, 120, 30, 14


def campaigns() -> dict[str, dict[str, Any]]:
    """The arguments of each campaign, by the name of its store."""
    axes = len(REFERENCE_SPACE.names)
    tests = REFERENCE_SPACE.cases(latin_hypercube(TEST_RUNS, axes, seed=1))
    swept = REFERENCE_SPACE.cases(latin_hypercube(SWEEPS, axes, seed=2))
    return {
        "reference": {"runs": TRAINING_RUNS, "seed": 0},
        "reference-test": {"runs": TEST_RUNS, "seed": 1},
        "reference-noise": {"cases": tests[:NOISE_RUNS], "settings": Settings(mesh_seed=1)},
        "reference-sweeps": {"cases": [replace(c, current_density=i) for c in swept for i in SWEEP_CURRENTS]},
    }


def build(folder: Path, name: str, **arguments: Any) -> None:
    """Run one campaign and pack its store."""
    store = folder / f"{name}.zarr"
    with progress(name) as update:
        result = run_campaign(
            store, progress=lambda done, failed, total: update(done + failed, total), **arguments
        )
    pack_store(store, SHIPPED / f"{name}.zarr.zip")
    print(f"{name}: {result.done} done, {result.failed} failed")


if __name__ == "__main__":
    folder = Path(sys.argv[1] if len(sys.argv) > 1 else "output/reference")
    folder.mkdir(parents=True, exist_ok=True)
    for name, arguments in campaigns().items():
        build(folder, name, **arguments)
