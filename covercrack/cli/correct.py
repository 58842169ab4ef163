"""`covercrack correct`: an accelerated test, turned into natural corrosion."""

import argparse

from covercrack.cli import console, options, questions
from covercrack.design import Correction, Corrections, correct
from covercrack.design.assessment import WINDOWS
from covercrack.design.estimate import duration, figure, in_unit
from covercrack.design.summary import input_rows

EXAMPLE = "covercrack correct test.csv --cover 30 --current-density 100 --exposure XC4 --plot test.png"

_WINDOWS = {"published": "published window: hairline cracks", "service": "service window: 0.05 to 0.3 mm"}


def configure(parser: argparse.ArgumentParser) -> None:
    """Add the command's flags."""
    add = parser.add_argument
    add(
        "test",
        metavar="TEST",
        help="a .csv or .xlsx table of crack width against penetration, diameter loss, mass loss or time; "
        "flags fill in the inputs that it leaves out",
    )
    add("--window", choices=WINDOWS, help="whose k_beta to apply [the one that the widths fall in]")
    add(
        "--natural-rate",
        type=float,
        metavar="X",
        help="corrosion rate in service, in µm/year [the mean of --exposure, else 11.6, which is 1 µA/cm²]",
    )
    options.add_json(parser)
    add("--out", metavar="FILE", help="write a row for each specimen: .csv, .xlsx or .json")
    questions.add_plot(parser, "the readings and the natural curves")
    options.add_model(parser)
    questions.add_terms(parser, skip=("years", "initiation_years", "corrosion_rate"))
    options.add_inputs(parser)


def run(args: argparse.Namespace) -> None:
    """Correct every specimen, and present them."""
    questions.check_outputs(args, args.test)
    test = correct(
        args.test,
        window=args.window,
        natural_rate=args.natural_rate,
        model=args.model,
        **questions.given_terms(args),
    )
    questions.write_outputs(args, test, test.to_list())
    if args.json:
        console.print_json(test.to_list())
    else:
        _print(test)
    console.warn(test.warnings)
    console.warn(f"{questions.printable(s.specimen)}: {warning}" for s in test for warning in s.warnings)


def _print(test: Corrections) -> None:
    shared = test.inputs
    for place, specimen in enumerate(test):
        own = input_rows({name: used for name, used in specimen.inputs.items() if name not in shared})
        facts = ", ".join(
            f"{name} {value}" + " (default)" * (mark == "(default)") for name, value, mark in own
        )
        print("\n" * bool(place), end="")
        console.print_paragraph(f"{questions.printable(specimen.specimen)}: {specimen.status}. {facts}")
        console.print_table(_rows(specimen))
    questions.print_basis(shared, test.notes)


def _rows(specimen: Correction) -> list[tuple[str, ...]]:
    if specimen.window is None:
        return []
    slope, count = in_unit("mm/mm"), f"{specimen.fitted.sum()} of {len(specimen.fitted)} readings"
    source = specimen.penetration_from.replace("_", " ")
    shown = [
        (f"Measured slope ({count}, by {source})", "measured_slope", slope),
        (f"k_beta ({_WINDOWS[specimen.window]})", "k_beta", figure),
        ("Natural slope", "natural_slope", slope),
        (
            f"Until {specimen.limit_mm:g} mm at {specimen.natural_rate:.3g} µm/year",
            "years_to_limit",
            duration,
        ),
        ("The model's own slope at the test's current", "model_slope", slope),
    ]
    rows = [(label, *specimen.estimate(name).words(show)) for label, name, show in shown]
    return [("", "Value", "95 % interval"), *rows]
