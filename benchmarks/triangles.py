"""Why k_beta under a deep cover hangs on the discretisation. About five CPU-minutes.

Solves the paper's 40 mm case with the same solver on our quadrilaterals, and on unstructured linear
triangles, which the paper used, as those are refined at the bar. Runs are kept in output/solver-runs.

    python benchmarks/triangles.py [--quick]
"""

import argparse

from kept_runs import kept_run, paper_case, print_table

from covercrack.case import Case
from covercrack.curve import slope_between
from covercrack.fom import Run, Settings
from covercrack.fom.mesh import generate
from covercrack.fom.solver import Model, solve

CURRENTS = (1, 500)
WINDOW_END_UM = 12.0
CRACK_ZONE_MM = 25.0


def solve_on_triangles(case: Case, settings: Settings, at_bar: float, size: float) -> Run:
    """Cells grow from `at_bar` to `size` (mm), and further only away from the bar and the main crack."""
    radius, side = case.bar_diameter / 2, case.section_width / 2
    top = case.cover + radius
    bottom = top - case.section_height

    def cell_size(_dim, _tag, x, y, _z, _proposed):
        depth = (x**2 + y**2) ** 0.5 - radius
        away = min(depth - CRACK_ZONE_MM, x - 3 * case.length_scale if y > 0 else depth)
        return min(at_bar + 0.2 * depth, size) + 0.2 * max(away, 0)

    def draw(model) -> None:
        geo = model.geo
        outline = [(0, radius), (0, top), (side, top), (side, bottom), (0, bottom), (0, -radius), (radius, 0)]
        centre, *corners = (geo.addPoint(x, y, 0) for x, y in [(0, 0), *outline])
        edges = [geo.addLine(corners[k], corners[k + 1]) for k in range(5)]
        edges += [geo.addCircleArc(corners[k], centre, corners[(k + 1) % 7]) for k in (5, 6)]
        geo.addPlaneSurface([geo.addCurveLoop(edges)])
        geo.synchronize()
        model.mesh.setSizeCallback(cell_size)

    return solve(Model(case, settings, generate(draw)))


def row(name: str, runs: list[Run]) -> list[str]:
    curves = [run.curve for run in runs]
    onsets = [curve.onset_penetration_um for curve in curves]
    slow, fast = (
        slope_between(curve.penetration_um, curve.crack_width_mm, onset, WINDOW_END_UM)
        for curve, onset in zip(curves, onsets, strict=True)
    )
    widths = [1e3 * curve.width_at(WINDOW_END_UM) for curve in curves]
    pairs = ("{:.1f} / {:.1f}".format(*pair) for pair in (onsets, (slow, fast), widths))
    return [name, f"{runs[0].nodes:,}", *pairs, f"{fast / slow:.2f}"]


def rows(quick: bool):
    cases = [paper_case(147, 40, current) for current in CURRENTS]
    for mesh in ["coarse"] if quick else ["default", "fine"]:
        yield row(f"Quadrilaterals, `{mesh}`", [kept_run(case, Settings(resolution=mesh)) for case in cases])
    for at_bar, size in [(0.6, 2.0)] if quick else [(0.6, 1.0), (0.3, 1.0), (0.1, 1.0), (0.05, 1.0)]:
        settings, sizes = Settings(max_penetration=WINDOW_END_UM), {"at_bar": at_bar, "size": size}
        runs = [kept_run(case, settings, solve_on_triangles, **sizes) for case in cases]
        yield row(f"Triangles, {at_bar:g} mm at the bar", runs)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--quick", action="store_true", help="only check that the script runs")
    print_table(
        "147-day concrete under 40 mm of cover, at 1 / 500 µA/cm².",
        ["Mesh", "Nodes", "Onset, µm", "Slope β", "Width at 12 µm, µm", "Ratio of slopes"],
        rows(parser.parse_args().quick),
    )
