"""Our solver against the textbook baseline: CPU time, widths and memory. About five CPU-minutes.

Each run is a fresh process on one thread, measured whole, from its imports to its output.

    python benchmarks/solver.py [--max-penetration 8] [--quick]
"""

import argparse
import json
import os
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

import numpy as np

OURS = ["-m", "covercrack", "simulate", "--json"]
TEXTBOOK = [str(Path(__file__).with_name("textbook.py"))]
COLUMNS = "Nodes | Sweeps | CPU s | ÷ baseline | Width, µm | ÷ baseline | Curve gap | MB | ÷ baseline"
CASE = "--cover 20 --tensile-strength 3.9 --elastic-modulus 36 --fracture-energy 114"
"""The paper's 147-day concrete under 20 mm of cover, at 1 µA/cm²."""


@dataclass(frozen=True)
class Measured:
    """What one process printed, and what it cost."""

    output: dict
    seconds: float
    megabytes: float

    def width_at(self, penetration):
        return np.interp(penetration, self.output["penetration_um"], self.output["crack_width_mm"])


def measure(program: list[str], flags: str) -> Measured:
    """Time is summed over the process and its children; memory is the peak of the largest."""
    env = os.environ | {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    with subprocess.Popen(
        [sys.executable, *program, *flags.split()], stdout=subprocess.PIPE, env=env
    ) as child:
        output = child.stdout.read()
        _, status, usage = os.wait4(child.pid, 0)
    if status:
        sys.exit(f"{' '.join(program)} {flags} failed.")
    return Measured(json.loads(output), usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024)


def row(name: str, run: Measured, baseline: Measured, end: float) -> str:
    """One line of the comparison. The gap is the relative L2 distance between the curves."""
    grid, cost = np.linspace(0, end, 200), run.output["cost"]
    gap = np.linalg.norm(run.width_at(grid) - baseline.width_at(grid)) / np.linalg.norm(
        baseline.width_at(grid)
    )
    return (
        f"| {name} | {cost['nodes']:,} | {cost['sweeps']:,} | {run.seconds:.1f} | "
        f"{run.seconds / baseline.seconds:.3f} | {1e3 * run.width_at(end):.1f} | "
        f"{run.width_at(end) / baseline.width_at(end):.3f} | {100 * gap:.1f} % | {run.megabytes:.0f} | "
        f"{run.megabytes / baseline.megabytes:.2f} |"
    )


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--max-penetration", type=float, default=8.0, metavar="UM", help="[%(default)g µm]")
    parser.add_argument(
        "--quick", action="store_true", help="only check that the script runs: coarse, to 2 µm"
    )
    args = parser.parse_args()
    end, meshes = (2.0, ["coarse"]) if args.quick else (args.max_penetration, ["fine", "default", "coarse"])
    for program in (OURS, TEXTBOOK):  # compile the forms, which is not timed
        measure(program, f"{CASE} --max-penetration 0.1 --resolution coarse")
    flags = f"{CASE} --max-penetration {end} --resolution"
    baseline = measure(TEXTBOOK, f"{flags} {meshes[0]}")
    ours = {mesh: measure(OURS, f"{flags} {mesh}") for mesh in meshes}
    print(f"| To {end:g} µm | {COLUMNS} |")
    print("|---" + "|--:" * 9 + "|")
    print(row(f"Textbook, `{meshes[0]}`", baseline, baseline, end))
    for mesh, run in ours.items():
        print(row(f"Ours, `{mesh}`", run, baseline, end))
    if not args.quick:
        fine, coarse, usual = ours["fine"], ours["coarse"], measure(OURS, "")
        growth = fine.output["cost"]["nodes"] / coarse.output["cost"]["nodes"]
        print(f"\n{growth:.1f} times the nodes take {fine.seconds / coarse.seconds:.1f} times as long.")
        print(
            f"The default case to 100 µm takes {usual.seconds:.1f} CPU-seconds and {usual.megabytes:.0f} MB."
        )


if __name__ == "__main__":
    main()
