"""`covercrack reliability`."""

import argparse

from covercrack.cli import console, options, studies
from covercrack.design.terms import TERMS
from covercrack.errors import InputError
from covercrack.models import load_model
from covercrack.uq import ReliabilityResult, Study, reliability, summary
from covercrack.uq.exceedance import SAMPLES
from covercrack.uq.study import INPUTS

EXAMPLE = "covercrack reliability --concrete C30/37 --exposure XC4 --cover 35 --cover-sd 6 --years 10"


def configure(parser: argparse.ArgumentParser) -> None:
    """Add this command's arguments."""
    studies.add_study(parser, absent="the flags alone")
    add = parser.add_argument
    add("--concrete", metavar="CLASS", help="strength class, such as C30/37, with its scatter")
    add("--exposure", metavar="CLASS", help="exposure class, such as XC4, with the scatter of its rate")
    add(
        "--cover-sd",
        type=float,
        metavar="MM",
        help="make the cover lognormal: 8 to 10 mm is usual, 6 controlled",
    )
    add("--years", type=float, metavar="N", help="last age, in years [until most members have failed]")
    add("--target-index", type=float, metavar="X", help=f"reliability index to keep [{Study.target_index:g}]")
    add("--samples", type=int, metavar="N", help=f"Monte Carlo samples [{SAMPLES}]")
    for name in (name for name in TERMS if name in INPUTS):
        add(options.flag(name), type=float, metavar="X", help=f"{TERMS[name].meaning}, in {TERMS[name].unit}")
    studies.add_results(parser)
    options.add_inputs(parser)


def run(args: argparse.Namespace) -> None:
    """Run the study and present it."""
    studies.check_results(args)
    study, model = studies.given_study(args), load_model(args.model)
    if args.cover_sd is not None:
        if not isinstance(nominal := study.inputs.get("cover", model.defaults["cover"]), float):
            raise InputError("The study gives the cover a distribution. Drop --cover-sd, or add --cover.")
        study = study.changed({"cover": {"distribution": "lognormal", "mean": nominal, "sd": args.cover_sd}})
    with console.progress("Sampling") as progress:
        result = reliability(study, model=model, progress=progress)
    studies.present(args, result, _print, _report)


def _report(result: ReliabilityResult) -> str:
    from covercrack.report.reliability import reliability_report

    return reliability_report(result)


def _print(result: ReliabilityResult) -> None:
    print(summary.title(result))
    print(f"Limit {result.limit_mm:g} mm. {summary.provenance(result)}")
    for rows in (summary.input_rows(result.inputs), summary.reliability_rows(result)):
        print()
        console.print_table(rows)
    for paragraph in (summary.RELIABILITY_KEY, " ".join(summary.reliability_findings(result))):
        print()
        console.print_paragraph(paragraph)
