"""Compute random specimens of the four sections, to 200 µm: about 20 CPU-hours. Run it again to resume.

    python scripts/section_runs.py [FOLDER [SECTION ...]]

The stores grow in FOLDER (output/sections), a few runs of each in turn, and are packed into the package
after each turn. Where FOLDER is new, they start from those packed runs.
"""

import sys
from dataclasses import replace
from itertools import cycle
from pathlib import Path
from typing import Any

from covercrack.curve import NATURAL_CURRENT, SWEEP_CURRENTS
from covercrack.datasets import ingest, pack_store
from covercrack.datasets.writing import open_writer
from covercrack.fom import Settings
from covercrack.inputs.case import Case
from covercrack.inputs.sections import SECTIONS
from covercrack.inputs.space import REFERENCE_SPACE, Range, Space
from covercrack.sampling import run_campaign
from covercrack.sampling.cluster import connect
from covercrack.sampling.hypercube import latin_hypercube
from covercrack.sampling.plan import own_specimen

SHIPPED = Path(__file__).parents[1] / "covercrack" / "datasets" / "data"
SETTINGS = Settings(max_penetration=200.0)
RANGES = {
    **REFERENCE_SPACE.ranges,
    "cover": Range(10, 90),
    "bar_diameter": Range(8, 40),
    # C12/15 to C90/105, with the scatter that the JCSS gives for each property.
    "tensile_strength": Range(0.9, 9, log=True),
    "elastic_modulus": Range(18, 60),
    "fracture_energy": Range(60, 200),
}
OWN_RANGES = {"slab": {"spacing": Range(75, 300)}, "corner": {"side_cover": Range(10, 90)}}
TRAINING_CASES, TEST_CASES, TEST_SPECIMENS = 800, 40, 8
TURNS = 40
"""In each, every store gets the same share of its runs."""


def box(section: str) -> Space:
    """The ranges of a section's runs."""
    return Space(RANGES | OWN_RANGES.get(section, {}), {"section": section}, roomy=section == "prism")


def design(section: str, size: int, seed: int) -> list[Case]:
    """A Latin hypercube of specimens. Any start of it fills the box too."""
    space = box(section)
    cases = space.cases(latin_hypercube(size, len(space.names), seed))
    return [own_specimen(case) for case in cases]


def training(section: str) -> list[Case]:
    """Fast prisms are run at 1 µA/cm² too, as is a third of the others: such a pair gives k_beta."""
    cases, paired = [], cycle([True] if section == "prism" else [True, False, False])
    for case in design(section, TRAINING_CASES, seed=10):
        cases.append(case)
        if case.current_density > 30 and next(paired):
            cases.append(replace(case, current_density=NATURAL_CURRENT))
    return cases


def tests(section: str) -> list[Case]:
    """Other cases, each with several specimens. Every third prism has one at k_beta's six currents too."""
    cases = []
    for number, case in enumerate(design(section, TEST_CASES, seed=11)):
        cases += [replace(case, specimen_seed=case.specimen_seed + k) for k in range(TEST_SPECIMENS)]
        if section == "prism" and number % 3 == 0:
            cases += [replace(case, current_density=current) for current in SWEEP_CURRENTS]
    return cases


def extend(folder: Path, name: str, cases: list[Case], client: Any) -> None:
    """Run those of `cases` that the store lacks, and pack it."""
    store, packed = folder / f"{name}.zarr", SHIPPED / f"{name}.zarr.zip"
    if packed.exists() and not store.exists():
        ingest(store, packed)
    result = run_campaign(store, cases=cases, settings=SETTINGS, time_limit=900, client=client)
    if result.computed or not packed.exists():
        with open_writer(store) as writer:  # listed cases alone would end the ranges at the outermost run
            assert writer.header is not None
            writer.save(replace(writer.header, space=box(cases[0].section)), {})
        pack_store(store, packed)
        print(f"{name}: {result.done} done, {result.failed} failed", flush=True)


if __name__ == "__main__":
    folder = Path(sys.argv[1] if len(sys.argv) > 1 else "output/sections")
    folder.mkdir(parents=True, exist_ok=True)
    sections = sys.argv[2:] or SECTIONS
    plans = {f"reference-{section}": training(section) for section in sections}
    plans |= {f"reference-{section}-test": tests(section) for section in sections}
    with connect(None, None, None) as client:
        for turn in range(1, TURNS + 1):
            for name, cases in plans.items():
                extend(folder, name, cases[: len(cases) * turn // TURNS], client)
