"""`covercrack sobol`."""

import argparse

from covercrack.cli import console, studies
from covercrack.models import load_model
from covercrack.uq import SobolResult, sobol, summary
from covercrack.uq.outputs import CURVE, OUTPUTS
from covercrack.uq.sensitivity import SAMPLES

EXAMPLE = "covercrack sobol --output k_beta --output years_to_limit --report sobol.html"


def configure(parser: argparse.ArgumentParser) -> None:
    """Add this command's arguments."""
    studies.add_study(parser, absent="every input over the model's trained range")
    add = parser.add_argument
    add(
        "--output",
        action="append",
        dest="outputs",
        metavar="NAME",
        help=f"what to analyse; repeat for several: {', '.join([*OUTPUTS, CURVE])} [the usual ones]",
    )
    add("--samples", type=int, metavar="N", help=f"base samples, a power of two [{SAMPLES}]")
    add("--years", type=float, metavar="N", help="age for width_at_age_mm, in years")
    add("--penetration", type=float, metavar="UM", help="loss of radius for width_at_penetration_mm, in µm")
    add("--second-order", action="store_true", default=None, help="give the indices of pairs of inputs too")
    studies.add_results(parser)


def run(args: argparse.Namespace) -> None:
    """Run the study and present it."""
    studies.check_results(args)
    study, model = studies.given_study(args), load_model(args.model)
    with console.progress("Evaluating") as progress:
        result = sobol(study, model=model, progress=progress)
    studies.present(args, result, _print, _report)


def _report(result: SobolResult) -> str:
    from covercrack.report.sobol import sobol_report

    return sobol_report(result)


def _print(result: SobolResult) -> None:
    print(summary.title(result), summary.provenance(result), "", sep="\n")
    console.print_table(summary.input_rows(result.inputs))
    for found in result.outputs.values():
        print(f"\n{summary.index_heading(found)}")
        if found.ranking:
            console.print_table(summary.index_rows(found))
        if found.second:
            print()
            console.print_table(summary.pair_rows(found))
    if (rows := summary.along_rows(result))[1:]:
        print("\ntotal index of the width, early to late")
        console.print_table(rows)
    print()
    console.print_paragraph(summary.SOBOL_KEY)
    print()
    for sentence in summary.sobol_findings(result):
        console.print_paragraph(sentence)
