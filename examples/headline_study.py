"""The headline Sobol study, checked against the finite-element model: the figures of docs/uncertainty.md.

It prints the page's tables as Markdown. The check takes at most nine runs, about two minutes of CPU.

    python examples/headline_study.py [--out docs/img] [--no-check]
"""

import argparse
from pathlib import Path

import numpy as np
from PIL import Image

import covercrack as cc
from covercrack.case import PARAMETERS
from covercrack.curve import Curve
from covercrack.report import style
from covercrack.report.sobol import plot_sobol

CHECKED = {"curve": "whole curve", "onset_penetration_um": "onset"}
LEVELS = {"low": 0.05, "middle": 0.5, "high": 0.95}
"""Shares of an input's range at which the check runs."""
END = cc.load_model().max_penetration_um


def save(figure, path: Path) -> None:
    """With a palette, at a third of the size."""
    style.save_figure(figure, path)
    Image.open(path).convert("RGB").quantize(128, dither=Image.Dither.NONE).save(path, optimize=True)


def print_table(title: str, header: list[str], rows: list[list[str]]) -> None:
    print(f"\n{title}\n\n| {' | '.join(header)} |\n|---{'|--:' * (len(header) - 1)}|")
    for row in rows:
        print(f"| {' | '.join(row)} |")


def print_indices(result: cc.uq.SobolResult) -> None:
    """Total indices, with each output's largest in bold, and the widest margin of each kind."""
    outputs = [found for found in result.outputs.values() if not found.withheld]
    rows = [
        [f"`{name}`"]
        + [f"**{o.total[name]:.2f}**" if name == o.ranking[0] else f"{o.total[name]:.2f}" for o in outputs]
        for name in result.factors
    ]
    for label, column in (("sampling error", "total_margin"), ("surrogate's error", "total_surrogate")):
        rows.append([f"largest {label}", *(f"± {max(getattr(o, column).values()):.2f}" for o in outputs)])
    if any(o.capped_share for o in outputs):
        rows.append([f"samples capped at {END:g} µm", *(f"{100 * o.capped_share:.1f} %" for o in outputs)])
    print_table(result.title, ["Total index", *(found.label for found in outputs)], rows)


def case_along(name: str, share: float) -> cc.Case:
    """One input at this share of its range, and the rest in the middle of theirs."""
    space = cc.load_model().space
    return space.cases([[share if other == name else 0.5 for other in space.names]])[0]


def solve_along(names: list[str]) -> dict[str, list[tuple]]:
    """For each input, the case, the solver's curve and the surrogate's at each level."""
    cases = {name: [case_along(name, share) for share in LEVELS.values()] for name in names}
    settings = cc.fom.Settings(max_penetration=END)
    solved = {
        case: cc.fom.simulate(case, settings).curve for case in {c for row in cases.values() for c in row}
    }
    return {name: [(case, solved[case], predicted(case)) for case in row] for name, row in cases.items()}


def predicted(case: cc.Case) -> Curve:
    curves = cc.load_model().curves(case.to_dict())
    return Curve(curves.penetration_um[0], curves.crack_width_mm[0], case.cover, case.current_density)


def swing(output: str, curves: list[Curve], end: float) -> str:
    """How far the three cases lie apart: in onset, or in width as a root mean square up to `end` µm."""
    if output == "onset_penetration_um":
        return f"{np.ptp([curve.onset_penetration_um for curve in curves]):.2f} µm"
    widths = [
        np.interp(np.linspace(0, end, 201), curve.penetration_um, curve.crack_width_mm) for curve in curves
    ]
    return f"{np.sqrt(np.mean(np.ptp(widths, axis=0) ** 2)):.3f} mm"


def plot_check(runs: dict[str, list[tuple]]):
    figure = style.new_figure(1, len(runs), size=(1 + 2.8 * len(runs), 3.5), sharey=True)
    for axes, (name, row) in zip(figure.axes, runs.items(), strict=True):
        for (case, solver, surrogate), colour in zip(row, style.COLOURS, strict=False):
            value = f"{float(f'{getattr(case, name):.3g}'):g}"
            axes.plot(solver.penetration_um, solver.crack_width_mm, color=colour, label=value)
            axes.plot(surrogate.penetration_um, surrogate.crack_width_mm, "--", color=colour, linewidth=1)
        style.label(axes, title=PARAMETERS[name].label, x="penetration (µm)")
        axes.legend(frameon=False, fontsize=9, loc="upper left")
    figure.axes[0].set_ylabel("crack width (mm)")
    figure.supxlabel("solid: finite elements; dashed: surrogate", fontsize=9, color=style.GREY)
    return figure


def check(result: cc.uq.SobolResult, folder: Path) -> None:
    """Move the first- and the last-ranked input alone, in the solver and in the surrogate."""
    ends = [
        (output, place, result.outputs[output].ranking[k])
        for output in CHECKED
        for place, k in (("first", 0), ("last", -1))
    ]
    runs, rows = solve_along(list(dict.fromkeys(name for *_, name in ends))), []
    for output, place, name in ends:
        _, *curves = zip(*runs[name], strict=True)
        held = min(curve.penetration_um[-1] for curve in curves[0])
        rows.append([f"{CHECKED[output]}, {place}: `{name}`", *(swing(output, c, held) for c in curves)])
    print_table("The check", ["Ranked", "Swing, finite elements", "Swing, surrogate"], rows)
    save(plot_check(runs), folder / "sensitivity_check.png")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--out", type=Path, default=Path(), metavar="DIR", help="folder for the figures [.]")
    parser.add_argument("--samples", type=int, default=4096, metavar="N", help="base samples [%(default)s]")
    parser.add_argument("--no-check", action="store_true", help="skip the finite-element runs")
    args = parser.parse_args()
    args.out.mkdir(parents=True, exist_ok=True)
    result = cc.uq.sobol(samples=args.samples)
    save(plot_sobol(result), args.out / "sensitivity.png")
    print(f"{result.samples:,} base samples, seed {result.seed}. Model: {result.model}.")
    print_indices(result)
    if not args.no_check:
        check(result, args.out)
    print("", *result.warnings, sep="\nwarning: ")


if __name__ == "__main__":
    main()
