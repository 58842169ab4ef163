"""What `sobol` and `reliability` share: the study file, its flags, and where results go."""

import argparse
from collections.abc import Callable
from dataclasses import fields
from pathlib import Path
from typing import Any, TypeVar

from covercrack.cli import console, options
from covercrack.files import to_json, write_text
from covercrack.tables import check_table_path, write_table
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
    add("--plot", metavar="FILE", help="draw the results to a .png, .svg or .pdf file")
    add("--report", metavar="FILE.html", help="write a self-contained report")


def given_study(args: argparse.Namespace) -> Study:
    """The study file, if any, with the flags laid over it."""
    keys = {*INPUTS, *(entry.name for entry in fields(Study))}
    study = load_study(args.study) if args.study is not None else Study()
    return study.changed({key: value for key, value in vars(args).items() if key in keys})


def check_results(args: argparse.Namespace) -> None:
    """Refuse a file that could not be written, before the study is run."""
    if args.out:
        check_table_path(args.out)
    if args.plot or args.report:
        from covercrack.report.page import check_page_path
        from covercrack.report.style import check_figure_path

        for path, check in ((args.plot, check_figure_path), (args.report, check_page_path)):
            if path:
                check(path)


def write_pictures(
    args: argparse.Namespace, result: Result, plot: Callable[[Result], Any], report: Callable[[Result], str]
) -> None:
    """Write the figure and the report that were asked for."""
    from covercrack.report.page import save_page
    from covercrack.report.style import save_figure

    if args.plot:
        save_figure(plot(result), args.plot)
    if args.report:
        save_page(report(result), args.report)


def present(args: argparse.Namespace, result: Result, print_summary: Callable[[Result], None]) -> None:
    """Write `--out`, then print the result, its warnings and the names of the files written."""
    if args.out and Path(args.out).suffix.lower() == ".json":
        write_text(args.out, to_json(result.to_dict()) + "\n")
    elif args.out:
        write_table(args.out, result.to_frame())
    if args.json:
        console.print_json(result.to_dict())
    else:
        print_summary(result)
    console.warn(result.warnings)
    for path in filter(None, (args.out, args.plot, args.report)):
        console.note(f"Wrote {path}")
