"""`covercrack design`: solve for one input, or for the highest test current."""

import argparse

from covercrack.cli import console, options, questions
from covercrack.design import CurrentLimit, Design, highest_test_current, solve
from covercrack.design.assessment import WINDOWS
from covercrack.design.estimate import in_unit
from covercrack.design.search import ADVICE
from covercrack.design.summary import current_headline, design_headline, design_reach
from covercrack.errors import InputError

EXAMPLE = """\
covercrack design --solve-for corrosion_rate --concrete C30/37 --cover 35 --years 20 --cautious
  covercrack design --solve-for test_current --cover 40 --tolerance 0.1"""


def _name(text: str) -> str:
    return text.replace("-", "_")


def configure(parser: argparse.ArgumentParser) -> None:
    """Add the command's flags."""
    add = parser.add_argument
    add(
        "--solve-for",
        required=True,
        type=_name,
        metavar="NAME",
        help="an input such as cover, concrete, corrosion_rate or initiation_years; or test_current, the "
        "highest current for an accelerated test (as is current_density without --years)",
    )
    add("--cautious", action="store_true", help="use the cautious end of the 95 %% interval, not its centre")
    add("--between", nargs=2, type=float, metavar=("LOW", "HIGH"), help="where to search [the trained range]")
    add("--tolerance", type=float, metavar="SHARE", help="for test_current: allowed change in slope [0.1]")
    add("--window", choices=WINDOWS, help="for test_current: hairline cracks, or 0.05 to 0.3 mm [published]")
    questions.add_plot(parser, "a design chart")
    add("--against", type=_name, metavar="NAME", help="a second input for the chart")
    options.add_json(parser)
    options.add_model(parser)
    questions.add_terms(parser)
    options.add_inputs(parser)


def run(args: argparse.Namespace) -> None:
    """Solve, and present the answer."""
    questions.check_outputs(args)
    result = _solve(args)
    questions.write_outputs(args, result, None)
    if args.json:
        console.print_json(result.to_dict())
    else:
        _print_design(result) if isinstance(result, Design) else _print_current(result)
        questions.print_basis(result.inputs, (note for note in result.notes if note not in ADVICE.values()))
    console.warn(result.warnings)


def _solve(args: argparse.Namespace) -> Design | CurrentLimit:
    if args.against and not args.plot:
        raise InputError("--against only shapes the chart. Add --plot FILE.")
    shared = {"cautious": args.cautious, "against": args.against, "model": args.model}
    shared |= questions.given_terms(args)
    for_test = {name: value for name in ("tolerance", "window") if (value := getattr(args, name)) is not None}
    if args.solve_for == "test_current" or (args.solve_for == "current_density" and args.years is None):
        if args.between:
            raise InputError("--between does not apply to a test's current, which lies in 1 to 500 µA/cm².")
        return highest_test_current(**for_test, **shared)
    for name in for_test:
        raise InputError(f"--{name} applies only with --solve-for test_current.")
    return solve(args.solve_for, between=args.between, **shared)


def _print_design(design: Design) -> None:
    console.print_paragraph(design_headline(design))
    if design.classes:
        console.print_paragraph(f"Classes that pass: {', '.join(design.classes)}.")
    if design.solve_for in ADVICE:
        console.print_paragraph(ADVICE[design.solve_for])
    if reach := design_reach(design):
        console.print_paragraph(reach)


def _print_current(limit: CurrentLimit) -> None:
    console.print_paragraph(current_headline(limit))
    current, days = in_unit("µA/cm²"), in_unit("days")
    print()
    console.print_table(
        [
            ("", "Prediction", "95 % interval"),
            ("Highest current, published window (hairline)", *limit.currents["published"].words(current)),
            ("Highest current, service window (0.05 to 0.3 mm)", *limit.currents["service"].words(current)),
            (
                f"At {current(limit.current_density)}: until visible (0.05 mm)",
                *limit.days_to_visible.words(days),
            ),
            (
                f"At {current(limit.current_density)}: until {limit.inputs['limit'].value:g} mm",
                *limit.days_to_limit.words(days),
            ),
        ]
    )
