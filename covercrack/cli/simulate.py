"""`covercrack simulate`."""

import argparse
from collections.abc import Collection
from pathlib import Path

from covercrack.case import MAIN_INPUTS, PARAMETERS, Case, positive_number
from covercrack.cli import console, options
from covercrack.curve import LIMIT_WIDTH_MM, SWEEP_CURRENTS, VISIBLE_WIDTH_MM, optional, years_to
from covercrack.errors import InputError
from covercrack.fom import Run, Settings, Sweep, simulate, simulate_sweep

EXAMPLE = "covercrack simulate --cover 20 --current-density 100 --k-beta --plot run.png"


def configure(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    add = parser.add_argument
    add("--limit", type=float, default=LIMIT_WIDTH_MM, metavar="MM", help="crack limit [%(default)g mm]")
    add("--k-beta", action="store_true", help="also run 1, 5, 10, 50, 100 and 500 µA/cm², and fit k_beta")
    add("--workers", type=int, metavar="N", help="runs at a time, with --k-beta [one a core]")
    add("--time-limit", type=float, metavar="SECONDS", help="the most one run may take [no limit]")
    add("--fields", metavar="DIR", help="write the fields over time to DIR/fields.xdmf, for ParaView")
    add("--plot", metavar="FILE", help="draw the curve and the crack pattern (.png, .svg or .pdf)")
    options.add_json(parser)
    options.add_inputs(parser)
    options.add_settings(parser)


def run(args: argparse.Namespace) -> None:
    """Solve one case and present it."""
    given, limit = options.given_inputs(args), positive_number("limit", args.limit)
    case, settings = Case(**given), options.given_settings(args)
    if args.workers is not None and not args.k_beta:
        raise InputError("--workers needs --k-beta: a single run uses one core.")
    if args.plot is not None:
        from covercrack.report.style import check_figure_path

        check_figure_path(args.plot)
    with console.progress("Steps") as update:
        shared = {"time_limit": args.time_limit, "fields_dir": args.fields, "progress": update}
        result = (
            simulate_sweep(case, settings, workers=args.workers, **shared)
            if args.k_beta
            else simulate(case, settings, **shared)
        )
    if args.json:
        console.print_json(result.to_dict(limit))
    else:
        _print_summary(result, limit, given)
    console.warn(result.warnings(limit))
    _write_outputs(result, limit, args)


def _write_outputs(result: Run | Sweep, limit: float, args: argparse.Namespace) -> None:
    if args.fields is not None:
        console.note(f"Wrote {Path(args.fields) / 'fields.xdmf'}. Its time is the penetration in µm.")
    if args.plot is not None:
        from covercrack.report.simulation import plot_run
        from covercrack.report.style import save_figure

        save_figure(plot_run(result, limit), args.plot)
        console.note(f"Wrote {args.plot}.")


def _print_summary(result: Run | Sweep, limit: float, given: Collection[str]) -> None:
    solved = result.run if isinstance(result, Sweep) else result
    print("Inputs")
    console.print_table(_input_rows(solved, given))
    print("\nCrack at the top face")
    console.print_table(_crack_rows(solved, limit))
    if solved.cracks:
        print("\nCracks at the faces, at the end")
        console.print_table(
            (crack.face, f"{crack.width_mm:.3f} mm", _direction(crack.angle_deg)) for crack in solved.cracks
        )
    if isinstance(result, Sweep):
        _print_sweep(result)
    print(f"\n{solved.nodes:,} nodes, {solved.sweeps:,} sweeps, {solved.cpu_seconds:.1f} CPU-seconds.")
    print("Uniform corrosion of one bar in a free prism, from when it starts; no stirrups, load or creep.")


def _input_rows(solved: Run, given: Collection[str]) -> list[tuple[str, str, str]]:
    inputs, defaults = solved.case.to_dict(), Settings().to_dict()
    rows = [
        (name, parameter.show(inputs[name]), "" if name in given else "(default)")
        for name, parameter in PARAMETERS.items()
        if name in MAIN_INPUTS or name in given
    ]
    return rows + [
        (name, f"{value:g}" if isinstance(value, float) else str(value), "(solver setting)")
        for name, value in solved.settings.to_dict().items()
        if value != defaults[name]
    ]


def _crack_rows(solved: Run, limit: float) -> list[tuple[str, str]]:
    curve = solved.curve

    def moment(penetration: float | None) -> str:
        if penetration is None:
            return "not reached"
        years = float(years_to(penetration, curve.current_density))
        time = f"{years:.3g} years" if years >= 1 else f"{365.25 * years:.3g} days"
        return f"at {penetration:.3g} µm of penetration, after {time}"

    slope = "none" if curve.slope is None else f"{curve.slope:.3g} mm of width per mm of penetration"
    return [
        ("onset (1 µm wide)", moment(curve.onset_penetration_um)),
        (f"visible ({VISIBLE_WIDTH_MM:g} mm)", moment(curve.penetration_at(VISIBLE_WIDTH_MM))),
        (f"limit ({limit:g} mm)", moment(curve.penetration_at(limit))),
        (f"end of run ({curve.crack_width_mm[-1]:.3g} mm)", moment(curve.penetration_um[-1])),
        ("slope", slope),
    ]


def _direction(angle: float) -> str:
    return "on the axis" if angle in (0, 180) else f"one on each side, {angle:.0f}° from straight up"


def _print_sweep(sweep: Sweep) -> None:
    def show(value: float | None) -> str:
        return "-" if value is None else f"{value:.2f}"

    rows = [("µA/cm²", *(f"{current:g}" for current in SWEEP_CURRENTS))]
    for law, suffix in ((sweep.published, ""), (sweep.service, "_service")):
        rows.append((f"slope{suffix}", *(show(optional(slope)) for slope in law.slopes)))
        rows.append((f"k_beta{suffix}", *(show(law.k_beta(current)) for current in SWEEP_CURRENTS)))
    print("\nEffect of the current (service: between widths of 0.05 and 0.3 mm)")
    console.print_table(rows)
    print(
        f"  At {sweep.run.case.current_density:g} µA/cm², k_beta is {show(sweep.k_beta)} and "
        f"k_beta_service is {show(sweep.k_beta_service)}."
    )
