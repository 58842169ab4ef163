"""`covercrack info`."""

import argparse
from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import Any

from covercrack.case import MAIN_INPUTS, PARAMETERS
from covercrack.cli import console, options
from covercrack.datasets import describe_store
from covercrack.datasets.reading import is_store, locate
from covercrack.datasets.record import EXTERNAL
from covercrack.errors import InputError
from covercrack.fom import Settings
from covercrack.space import Space

EXAMPLE = "covercrack info reference"
RUNS_LISTED = 10

Rows = Iterator[tuple[str, str]]


def configure(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    meaning = "a store of runs ('reference' for the shipped one) or a model file [the shipped model]"
    parser.add_argument("path", metavar="STORE|MODEL", nargs="?", help=meaning)
    options.add_json(parser)


def run(args: argparse.Namespace) -> None:
    """Describe the store or the model."""
    path = None if args.path is None else locate(args.path)
    if path and not path.exists():
        raise InputError(f"There is no store or model at {args.path}.")
    if path and (path.is_dir() or is_store(path)):
        facts = describe_store(args.path)
        title, rows = f"{args.path}: a store of runs, format {facts['format_version']}", _store_rows(facts)
    else:
        from covercrack.models import load_model

        model = load_model(path)
        facts = model.describe()
        title, rows = f"{args.path or 'The shipped model'}: a surrogate", _model_rows(model.space, facts)
    if args.json:
        console.print_json(facts)
    else:
        print(title)
        console.print_table(rows)
    console.warn(facts.get("warnings", ()))


def _store_rows(facts: Mapping[str, Any]) -> Rows:
    yield "runs", ", ".join(f"{count} {status}" for status, count in facts["runs"].items())
    short = f"; {facts['short_runs']} stop early" if facts["short_runs"] else ""
    yield "curves", f"{facts['points']} points to {facts['max_penetration_um']:.4g} µm{short}"
    yield "origins", ", ".join(f"{origin} ({count})" for origin, count in facts["origins"].items())
    if facts["seed"] is not None:
        yield "seed", str(facts["seed"])
    for way in facts["methods"]:
        yield "physics", f"{_physics(way['physics'])}{_unusual(way['settings'])} ({way['runs']} done)"
    if seconds := facts["cpu_seconds"]:
        yield "processor time", f"{seconds / 3600:.1f} h" if seconds > 3600 else f"{seconds:.0f} s"
    for name, span in facts["inputs"].items():
        parameter = PARAMETERS[name]
        if span["low"] < span["high"]:
            yield name, f"{span['low']:.4g} to {span['high']:.4g} {parameter.unit}"
        elif name in MAIN_INPUTS or span["low"] != parameter.default:
            yield name, parameter.show(span["low"])
    yield from _failure_rows(facts["failures"])


def _physics(name: str) -> str:
    return name if name.startswith(EXTERNAL) else f"version {name}"


def _unusual(settings: Mapping[str, Any]) -> str:
    changed = [
        f", {name} {value}" for name, value in settings.items() if value != getattr(Settings(), name, None)
    ]
    return "".join(changed) or (", default settings" if settings else "")


def _failure_rows(failures: list[Mapping[str, Any]]) -> Rows:
    by_reason = defaultdict(list)
    for failure in failures:
        by_reason[failure["reason"]].append(str(failure["run"]))
    for reason, runs in by_reason.items():
        more = f" and {len(runs) - RUNS_LISTED} more" if len(runs) > RUNS_LISTED else ""
        yield "failed", f"run {', '.join(runs[:RUNS_LISTED])}{more}: {reason}"


def _model_rows(space: Space, facts: Mapping[str, Any]) -> Rows:
    for name, span in space.ranges.items():
        yield name, f"{span.low:g} to {PARAMETERS[name].show(span.high)}{', log scale' * span.log}"
    for name, value in space.fixed.items():
        yield name, PARAMETERS[name].show(value)
    yield "curves", f"to {facts['max_penetration_um']:g} µm"
    shown = ("space", "max_penetration_um", "warnings")
    yield from _nested_rows({key: fact for key, fact in facts.items() if key not in shown})


def _nested_rows(facts: Mapping[str, Any], indent: str = "") -> Rows:
    for key, fact in facts.items():
        label = indent + key.replace("_", " ")
        if isinstance(fact, Mapping):
            yield label, ""
            yield from _nested_rows(fact, indent + "  ")
        elif key == "notes":
            yield from (("note", note) for note in fact)
        elif fact is not None:
            items = fact if isinstance(fact, list | tuple) else [fact]
            yield label, ", ".join(f"{item:.4g}" if isinstance(item, float) else str(item) for item in items)
