"""`covercrack predict`: the crack of one member, or of a table of them."""

import argparse

from covercrack.cli import console, options, questions
from covercrack.design import Answer, predict
from covercrack.design.summary import comparison_rows, headline, result_rows
from covercrack.errors import InputError

EXAMPLE = """\
covercrack predict --concrete C30/37 --exposure XC4 --cover 35 --years 20
  covercrack predict members.xlsx --years 20 --out answers.xlsx"""


def configure(parser: argparse.ArgumentParser) -> None:
    """Add the command's flags."""
    add = parser.add_argument
    add("cases", nargs="?", metavar="CASES", help="a .csv or .xlsx table of members; flags fill its blanks")
    options.add_json(parser)
    add("--out", metavar="FILE", help="write the curve, or a table's answers: .csv, .xlsx or .json")
    questions.add_plot(parser, "one member's curve")
    add("--keep-going", action="store_true", help="answer a table's good rows, and mark the bad ones")
    options.add_model(parser)
    questions.add_terms(parser)
    options.add_inputs(parser)


def run(args: argparse.Namespace) -> None:
    """Predict, and present the answer."""
    if args.cases is not None and args.plot:
        raise InputError("--plot draws one member, not a table. Give that member by flags.")
    questions.check_outputs(args, args.cases)
    if args.cases is not None:
        from covercrack.cli.schedule import answer_table

        answer_table(args)
        return
    answer = predict(model=args.model, **questions.given_terms(args))
    questions.write_outputs(args, answer, answer.to_dict())
    if args.json:
        console.print_json(answer.to_dict())
    else:
        _print(answer)
    console.warn(answer.warnings)


def _print(answer: Answer) -> None:
    console.print_paragraph(headline(answer))
    if answer.case.current_density:
        print()
        console.print_table([("", "Prediction", "95 % interval"), *result_rows(answer)])
        print("\nFor comparison")
        console.print_table(comparison_rows(answer))
    questions.print_basis(answer.inputs, answer.notes)
