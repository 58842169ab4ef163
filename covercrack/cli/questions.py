"""What `predict`, `design` and `correct` share: the engineer's flags, the plot, and how an answer ends."""

import argparse
from collections.abc import Collection, Iterable, Mapping
from pathlib import Path
from typing import Any

from covercrack.cli import console
from covercrack.cli.options import flag, given_inputs
from covercrack.design.members import UsedInput
from covercrack.design.summary import input_rows
from covercrack.design.terms import CLASSES, TERMS
from covercrack.errors import InputError
from covercrack.files import to_json, write_text

_DEFAULTS = {"initiation_years": " [0]", "limit": " [0.3; 0.4 in X0 and XC1]"}


def add_terms(parser: argparse.ArgumentParser, skip: Collection[str] = ()) -> None:
    """Flags for classes, strengths, the rate, the age and the limit."""
    group = parser.add_argument_group("in an engineer's terms (an input below overrides what these give)")
    group.add_argument("--concrete", metavar="CLASS", help="strength class, C12/15 to C90/105")
    group.add_argument(
        "--exposure", metavar="CLASS", help="X0, XC1–4, XD1–3 or XS1–3: gives the mean natural rate"
    )
    for name, term in TERMS.items():
        if name not in skip:
            explained = f"{term.meaning}, in {term.unit}{_DEFAULTS.get(name, '')}"
            group.add_argument(flag(name), type=float, metavar="X", help=explained)


def given_terms(args: argparse.Namespace) -> dict[str, Any]:
    """The inputs and terms that the user typed."""
    terms = {name: value for name in (*CLASSES, *TERMS) if (value := getattr(args, name, None)) is not None}
    return terms | given_inputs(args)


def add_plot(parser: argparse.ArgumentParser, what: str) -> None:
    """The `--plot` flag."""
    parser.add_argument("--plot", metavar="FILE", help=f"draw {what}: .png, .svg or .pdf")


def check_outputs(args: argparse.Namespace, source: str | None = None) -> None:
    """Refuse, before any work, an output that cannot be written or that would replace the user's table."""
    if args.plot:
        from covercrack.report.style import check_figure_path

        check_figure_path(args.plot)
    out = getattr(args, "out", None)
    if out:
        from covercrack.tables import check_table_path

        if check_table_path(out).exists() and source and Path(source).exists() and Path(out).samefile(source):
            raise InputError(f"--out {out} would replace the table that is being read. Choose another name.")


def write_outputs(args: argparse.Namespace, result: Any, as_json: Any) -> None:
    """Write `--out` and `--plot`, if they were asked for."""
    out = getattr(args, "out", None)
    if out and Path(out).suffix.lower() == ".json":
        write_text(out, to_json(as_json) + "\n")
    elif out:
        from covercrack.tables import write_table

        write_table(out, result.to_frame())
    if args.plot:
        from covercrack.report import plot

        plot(result, args.plot)
    for path in filter(None, (out, args.plot)):
        console.note(f"Wrote {path}")


def print_basis(inputs: Mapping[str, UsedInput], notes: Iterable[str]) -> None:
    """The inputs used, and what the model is not."""
    if inputs:
        print("\nInputs")
        console.print_table(input_rows(inputs))
    for note in notes:
        print()
        console.print_paragraph(note)


def bracketed(value: str, interval: str) -> str:
    """A value with its interval, if it has one, in one cell."""
    return f"{value} ({interval})" if interval else value


def printable(cell: object) -> str:
    """A user's cell on one short line, with nothing that a terminal would obey."""
    text = "".join(sign if sign.isprintable() else " " for sign in ("" if cell is None else str(cell)))
    return text if len(text) <= 32 else f"{text[:31]}…"
