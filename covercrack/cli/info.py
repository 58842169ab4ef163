"""`covercrack info`."""

import argparse

from covercrack.cli import console, options
from covercrack.datasets import describe_store
from covercrack.datasets.reading import is_store, locate
from covercrack.errors import InputError
from covercrack.report.descriptions import model_rows, store_rows

EXAMPLE = "covercrack info reference"


def configure(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    meaning = "a store of runs (such as the shipped 'reference-prism') or a model file [the default model]"
    parser.add_argument("path", metavar="STORE|MODEL", nargs="?", help=meaning)
    options.add_json(parser)


def run(args: argparse.Namespace) -> None:
    """Describe the store or the model."""
    path = None if args.path is None else locate(args.path)
    if path and not path.exists():
        raise InputError(f"There is no store or model at {args.path}.")
    if path and (path.is_dir() or is_store(path)):
        facts = describe_store(args.path)
        title, rows = f"{args.path}: a store of runs, format {facts['format_version']}", store_rows(facts)
    else:
        from covercrack.models import load_model

        model = load_model(path)
        facts = model.describe()
        title, rows = f"{args.path or 'The shipped model'}: a surrogate", model_rows(model.space, facts)
    if args.json:
        console.print_json(facts)
    else:
        print(title)
        console.print_table(rows)
    console.warn(facts.get("warnings", ()))
