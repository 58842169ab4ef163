"""`covercrack ingest`."""

import argparse
from dataclasses import asdict

from covercrack.cli import console, options
from covercrack.datasets import ingest

EXAMPLE = "covercrack ingest mine.zarr other.zarr run.json comsol.csv --solver COMSOL"


def configure(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    add = parser.add_argument
    add("store", metavar="STORE", help="the store that takes the runs; made if it does not exist")
    add(
        "sources",
        metavar="FILE",
        nargs="+",
        help="a store, `simulate --json` output, or a CSV or Excel table with a row for each point of "
        "each curve; the input flags below give what a table leaves out",
    )
    add("--solver", metavar="NAME", help="the program that made the tables, kept with their runs")
    options.add_allow_mixed(parser)
    options.add_json(parser)
    options.add_inputs(parser)


def run(args: argparse.Namespace) -> None:
    """Add the runs."""
    inputs = options.given_inputs(args)
    result = ingest(
        args.store, *args.sources, inputs=inputs, solver=args.solver, allow_mixed=args.allow_mixed
    )
    if args.json:
        console.print_json(asdict(result))
    else:
        print(
            f"{args.store}: {result.added} added, {result.repeats} left out as repeats; {result.done} in all."
        )
    console.warn(result.warnings)
