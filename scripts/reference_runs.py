"""Compute the uniform prisms that the model `reference` learnt from: two CPU-hours. Run it again to resume.

    python scripts/reference_runs.py [FOLDER]

The stores are built in FOLDER (output/reference), and each is then packed into the package.
"""

import sys
from dataclasses import replace
from pathlib import Path
from typing import Any

from covercrack.cli.console import progress
from covercrack.curve import NATURAL_CURRENT, SWEEP_CURRENTS
from covercrack.datasets import pack_store
from covercrack.datasets.record import Record
from covercrack.datasets.writing import open_writer
from covercrack.fom import Settings
from covercrack.inputs.space import REFERENCE_SPACE, Space
from covercrack.sampling import run_campaign
from covercrack.sampling.hypercube import latin_hypercube
from covercrack.sampling.plan import agree_settings

SHIPPED = Path(__file__).parents[1] / "covercrack" / "datasets" / "data"
UNIFORM = Space(REFERENCE_SPACE.ranges, {"strength_scatter": 0.0})
DESIGN_SIZE, SPREAD_RUNS = 1000, 850
"""The training runs are the start of a larger design, so that more can be added without moving them."""
NATURAL_RUNS = 150
"""Fast training cases run again at 1 µA/cm²: the edge of the range, where real structures lie.

Each makes a pair that differs in the current alone, which is what k_beta measures.
"""
TEST_RUNS, NOISE_RUNS, SWEEPS = 120, 30, 14


def plan_training(store: Path) -> None:
    """Write the training cases into a new store, as pending runs."""
    axes = len(REFERENCE_SPACE.names)
    spread = UNIFORM.cases(latin_hypercube(DESIGN_SIZE, axes, seed=0)[:SPREAD_RUNS])
    natural = [case for case in spread if case.current_density > 30][:NATURAL_RUNS]
    records = [Record(case=case, origin="Latin hypercube") for case in spread] + [
        Record(case=replace(case, current_density=NATURAL_CURRENT), origin="Latin hypercube at 1 µA/cm²")
        for case in natural
    ]
    with open_writer(store) as writer:
        if not writer.records:
            header = replace(agree_settings(None, [], None), space=UNIFORM, seed=0)
            writer.save(header, dict(enumerate(records)))


def campaigns() -> dict[str, dict[str, Any]]:
    """The arguments of each campaign, by the name of its store."""
    axes = len(REFERENCE_SPACE.names)
    tests = UNIFORM.cases(latin_hypercube(TEST_RUNS, axes, seed=1))
    swept = UNIFORM.cases(latin_hypercube(SWEEPS, axes, seed=2))
    return {
        "reference": {},
        "reference-test": {"runs": TEST_RUNS, "seed": 1, "space": UNIFORM},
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
    plan_training(folder / "reference.zarr")
    for name, arguments in campaigns().items():
        build(folder, name, **arguments)
