"""How far the solver's answers hang on its settings and its mesh. About 20 CPU-minutes in all.

Runs are kept in output/solver-runs, so the script resumes. `solver.py` measures time and memory.

    python benchmarks/convergence.py [refinement] [smoothness] [angles] [corners] [--quick]
"""

import argparse
from itertools import product

import numpy as np
from kept_runs import kept_run, paper_case, print_table
from matplotlib.tri import LinearTriInterpolator, Triangulation
from scipy.signal import find_peaks
from triangles import solve_on_triangles

from covercrack.case import Case
from covercrack.curve import LIMIT_WIDTH_MM, window_end
from covercrack.errors import ComputationError
from covercrack.fom import Run, Settings
from covercrack.space import REFERENCE_SPACE

CASES = [(147, 20, 1), (147, 20, 500), (28, 20, 500), (147, 40, 1), (147, 40, 500), (28, 40, 1)]
"""Days of curing, cover and current."""
LADDERS = {
    "resolution": ("coarse", "default", "fine"),
    "steps": (40, 80, 160),
    "tolerance": (3e-2, 3e-3, 3e-4),
}
READINGS = {
    "Onset, µm": lambda curve: curve.onset_penetration_um,
    "Slope β": lambda curve: curve.slope,
    "Width at the window's end, mm": lambda curve: curve.width_at(float(window_end(curve.cover, 0))),
    "Width at 50 µm, mm": lambda curve: curve.width_at(50),
    "Penetration at 0.3 mm, µm": lambda curve: curve.penetration_at(LIMIT_WIDTH_MM),
}


class Study:
    """The full study, or with `quick` a few short, coarse runs that only show that the script works."""

    def __init__(self, quick: bool) -> None:
        self.quick = quick
        self.cases = CASES[:1] if quick else CASES

    def run(self, case: Case, **settings) -> Run:
        small = {"resolution": "coarse", "max_penetration": 2.0} if self.quick else {}
        return kept_run(case, Settings(**settings | small))

    def refinement(self) -> None:
        """Each setting at three levels, of which the middle one is the default."""
        runs = {
            (key, name, level): self.run(paper_case(*key), **{name: level})
            for key in self.cases
            for name, levels in LADDERS.items()
            for level in levels
        }
        rungs = [(name, level, levels[-1]) for name, levels in LADDERS.items() for level in levels[:-1]]
        print_table(
            "Against the finest level: distance of the whole curve (relative L2) / change in β, %.",
            ["Case", *(f"{name} {level}" for name, level, _ in rungs)],
            (
                [
                    title(key),
                    *(compare(runs[key, name, level], runs[key, name, best]) for name, level, best in rungs),
                ]
                for key in self.cases
            ),
        )
        meshes = {
            key: [runs[key, "resolution", mesh].curve for mesh in ("default", "fine")] for key in self.cases
        }
        print_table(
            "The default mesh, and in brackets its difference from `fine`.",
            ["Case", *READINGS],
            (
                [title(key), *(beside(*map(read, pair)) for read in READINGS.values())]
                for key, pair in meshes.items()
            ),
        )

    def smoothness(self) -> None:
        """Twenty values of one input, the others at their defaults."""
        names, rows = ["Width at 50 µm, mm", "Onset, µm", "Slope β"], []
        for name, low, high in (("cover", 25, 35), ("tensile_strength", 2.4, 3.4)):
            values = np.linspace(low, high, 4 if self.quick else 20)
            curves = [self.run(Case(**{name: value}), max_penetration=50.0).curve for value in values]
            columns = np.array(
                [[READINGS[reading](curve) for curve in curves] for reading in names], dtype=float
            )
            rows.append([f"{name} {low} to {high}", *(scatter(values, column) for column in columns)])
        print_table("Scatter about a parabola: standard deviation (largest), %.", ["Input", *names], rows)

    def angles(self) -> None:
        """Where the cracks run on meshes whose rays differ in number and in bend, and on one without rays."""
        meshes = [("resolution", "default"), ("resolution", "fine"), ("mesh_seed", 1), ("mesh_seed", 2)]
        depths, runs = (5, 15, 30), {}
        for cover in (20,) if self.quick else (20, 40):
            case = paper_case(147, cover, 1)
            runs |= {f"{cover} mm, {name} {level}": self.run(case, **{name: level}) for name, level in meshes}
            if not self.quick:
                runs[f"{cover} mm, triangles"] = kept_run(
                    case, Settings(), solve_on_triangles, at_bar=0.1, size=1.0
                )
        print_table(
            "Lateral cracks at the end, in degrees from straight up (147-day concrete, 1 µA/cm²).",
            ["Cover and mesh", *(f"{depth} mm from the bar" for depth in depths), "Last width, mm"],
            (
                [
                    name,
                    *(lateral_angles(run, depth) for depth in depths),
                    f"{run.curve.crack_width_mm[-1]:.2f}",
                ]
                for name, run in runs.items()
            ),
        )

    def corners(self) -> None:
        """Sixteen corners of the shipped ranges: a fractional factorial design of resolution IV."""
        signs = [(a, b, c, d, a ^ b ^ c, b ^ c ^ d, a ^ c ^ d) for a, b, c, d in product((0, 1), repeat=4)]
        cases = REFERENCE_SPACE.cases(signs[:2] if self.quick else signs)
        print_table(
            f"Corners: {', '.join(REFERENCE_SPACE.names)}.",
            ["Inputs", "Last width, mm", "CPU s", "Warnings"],
            (
                [", ".join(f"{getattr(c, n):g}" for n in REFERENCE_SPACE.names), *self._outcome(c)]
                for c in cases
            ),
        )

    def _outcome(self, case: Case) -> list[str]:
        try:
            run = self.run(case)
        except ComputationError as error:
            return ["failed", "", str(error)]
        return [f"{run.curve.crack_width_mm[-1]:.2f}", f"{run.cpu_seconds:.0f}", " ".join(run.warnings())]


def title(key: tuple[int, int, int]) -> str:
    return "{} days, {} mm, {} µA/cm²".format(*key)


def change(value: float | None, reference: float | None) -> str:
    return "-" if value is None or reference is None else f"{100 * (value / reference - 1):+.1f}"


def beside(value: float | None, reference: float | None) -> str:
    return "-" if value is None else f"{value:.3g} ({change(value, reference)} %)"


def compare(run: Run, reference: Run) -> str:
    grid = np.linspace(0, run.settings.max_penetration, 1000)
    ours, best = (np.interp(grid, r.curve.penetration_um, r.curve.crack_width_mm) for r in (run, reference))
    distance = np.linalg.norm(ours - best) / np.linalg.norm(best)
    return f"{100 * distance:.1f} / {change(run.curve.slope, reference.curve.slope)}"


def scatter(inputs: np.ndarray, outputs: np.ndarray) -> str:
    if np.isnan(outputs).any():
        return "-"
    misfit = 100 * (outputs / np.polynomial.Polynomial.fit(inputs, outputs, 2)(inputs) - 1)
    return f"{np.sqrt(misfit @ misfit / (len(misfit) - 3)):.1f} ({np.abs(misfit).max():.1f})"


def lateral_angles(run: Run, depth: float) -> str:
    """The peaks of damage above 0.5 on a circle round the bar, leaving out the axis."""
    degrees, radius = np.arange(0.25, 180, 0.25), run.case.bar_diameter / 2 + depth
    damage = LinearTriInterpolator(
        Triangulation(*run.fields.points_mm.T, run.fields.triangles), run.fields.damage
    )
    along = damage(radius * np.sin(np.radians(degrees)), radius * np.cos(np.radians(degrees))).filled(np.nan)
    peaks = degrees[find_peaks(along, height=0.5, prominence=0.1)[0]]
    return ", ".join(f"{angle:.0f}" for angle in peaks if 10 < angle < 170) or "none"


def main() -> None:
    parts = ("refinement", "smoothness", "angles", "corners")
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("parts", nargs="*", choices=parts, help="[all]")
    parser.add_argument("--quick", action="store_true", help="only check that the script runs")
    args = parser.parse_args()
    for part in args.parts or parts:
        getattr(Study(args.quick), part)()


if __name__ == "__main__":
    main()
