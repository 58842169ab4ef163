"""`covercrack predict CASES`: presenting the answers for a table of members."""

import argparse
import math
import sys
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import orjson

from covercrack.case import PARAMETERS
from covercrack.cli import console, questions
from covercrack.design.assessment import as_model
from covercrack.design.batch import Batch
from covercrack.design.estimate import Estimate, duration, figure, in_unit, keys
from covercrack.design.schedule import read_schedule
from covercrack.design.terms import encode_all
from covercrack.models import Model
from covercrack.tables import Table, write_table

_SHOWN = (
    ("width_at_age_mm", "Width at that age", in_unit("mm"), "wider than"),
    ("age_at_limit", "Age at the limit", duration, "more than"),
    ("years_to_limit", "Corrosion until the limit", duration, "more than"),
)


def answer_table(args: argparse.Namespace) -> None:
    """Write or print every member's answer."""
    model, given = as_model(args.model), encode_all(questions.given_terms(args))
    schedule = read_schedule(args.cases, given, model, keep_going=args.keep_going)
    with console.progress("Members") as update:
        batch = Batch(schedule, model, update)
        results = {} if args.json and not args.out else batch.results()
        if args.out:
            write_table(args.out, batch.columns(results))
    if args.json:
        batch = Batch(schedule, model)  # a progress bar would garble the JSON on a terminal
        _stream(batch.objects())
    elif args.out:
        print(f"Wrote {len(schedule.table):,} row{'s' * (len(schedule.table) > 1)} to {args.out}.")
        _print_defaults(results, model)
    else:
        console.print_table(_summary(schedule.table, results), indent=0)
        _print_defaults(results, model)
        print("\nIn brackets: 95 % intervals. --out FILE writes every result, with the inputs used.")
    if not args.json:
        questions.print_basis({}, batch.notes)
    console.warn(batch.warnings)


def _print_defaults(results: Mapping[str, Any], model: Model) -> None:
    used = {name for names in set(results["defaults"]) for name in names.split(", ")}
    values = [f"{name} {p.show(model.defaults[name])}" for name, p in PARAMETERS.items() if name in used]
    if values:
        print()
        console.print_paragraph(f"Defaults, where a row gives none: {', '.join(values)}.")


def _stream(objects: Iterable[Mapping[str, Any]]) -> None:
    """A JSON list, an object at a time: with their curves, many members would not fit in memory."""
    for number, entry in enumerate(objects):
        sys.stdout.buffer.write((b",\n" if number else b"[") + orjson.dumps(entry))
    sys.stdout.buffer.write(b"]\n")


def _summary(table: Table, results: Mapping[str, Any]) -> Iterator[list[str]]:
    label = next(iter(table.others.items()), None)
    shown = [entry for entry in _SHOWN if entry[0] in results][:2]
    timed, fast = "verdict" in results, (results["used_current_density"] > 1).any()
    yield [
        "Row",
        *([questions.printable(label[0])] if label else []),
        *["Verdict", "Age"] * timed,
        *(title for _, title, *_ in shown),
        *["k_beta"] * int(fast),
    ]
    for row in range(len(table)):
        cells = [str(table.rows[row]), *([questions.printable(label[1][row])] if label else [])]
        if timed:
            cells += [results["verdict"][row], _number(results["age_years"][row])]
        for name, _, show, beyond in shown:
            parts = (None if math.isnan(x := results[key][row]) else x for key in keys(name))
            cells.append(questions.bracketed(*Estimate(*parts).words(show, beyond)))
        if "error" in results and results["error"][row]:
            cells[-len(shown) :] = ["not answered"] * len(shown)
        yield cells + [_number(results["k_beta"][row])] * int(fast)


def _number(value: float) -> str:
    return "" if math.isnan(value) else figure(value)
