"""What `sobol` and `reliability` share: the study file, its flags, and where results go."""

import argparse
from collections.abc import Callable
from dataclasses import fields
from typing import TypeVar

from covercrack.cli import console, options, questions
from covercrack.uq import ReliabilityResult, SobolResult, Study, load_study
from covercrack.uq.study import INPUTS

Result = TypeVar("Result", SobolResult, ReliabilityResult)


def add_study(parser: argparse.ArgumentParser, absent: str) -> None:
    """The study file, and the flags that both commands lay over it."""
    add = parser.add_argument
    add("study", nargs="?", metavar="STUDY.toml", help=f"the study; flags override it [{absent}]")
    add("--limit", type=float, metavar="MM", help="limit on the crack width [0.3 mm, or the exposure's]")
    add("--seed", type=int, metavar="S", help="the same seed gives the same result [0]")
    options.add_model(parser)


def add_results(parser: argparse.ArgumentParser) -> None:
    """Flags that say where the results go."""
    options.add_json(parser)
    add = parser.add_argument
    add("--out", metavar="FILE", help="write the results to a .csv, .xlsx or .json file")
    questions.add_plot(parser, "the results")
    add("--report", metavar="FILE.html", help="write a self-contained report")


def given_study(args: argparse.Namespace) -> Study:
    """The study file, if any, with the flags laid over it."""
    keys = {*INPUTS, *(entry.name for entry in fields(Study))}
    study = load_study(args.study) if args.study is not None else Study()
    return study.changed({key: value for key, value in vars(args).items() if key in keys})


def check_results(args: argparse.Namespace) -> None:
    """Refuse a file that could not be written, before the study is run."""
    questions.check_outputs(args)
    if args.report:
        from covercrack.report.page import check_page_path

        check_page_path(args.report)


def present(
    args: argparse.Namespace,
    result: Result,
    print_summary: Callable[[Result], None],
    report: Callable[[Result], str],
) -> None:
    """Write the files that were asked for, then print the result and its warnings."""
    questions.write_outputs(args, result, result.to_dict())
    if args.report:
        from covercrack.report.page import save_page

        save_page(report(result), args.report)
        console.note(f"Wrote {args.report}")
    if args.json:
        console.print_json(result.to_dict())
    else:
        print_summary(result)
        questions.print_basis({}, result.notes)
    console.warn(result.warnings)
