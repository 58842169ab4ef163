"""Adding runs that were made elsewhere to a store."""

import os
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from covercrack.case import PARAMETERS, check_names
from covercrack.curve import ONSET_WIDTH_MM
from covercrack.datasets.foreign import Source, from_json, from_table
from covercrack.datasets.mixing import check_mixing, method
from covercrack.datasets.reading import is_store, locate, read_store
from covercrack.datasets.record import END_TOLERANCE, Header, Record, case_key, points_known, regrid
from covercrack.datasets.writing import open_writer
from covercrack.errors import InputError
from covercrack.files import PathLike
from covercrack.fom.settings import PHYSICS_VERSION
from covercrack.tables.reading import read_bytes
from covercrack.tables.text import decode

SAME_CURVE = 0.02
"""Two curves of one case agree if they differ by less than this share of the larger width."""


@dataclass(frozen=True)
class IngestResult:
    """The runs added, the repeats left out, and the finished runs now in the store."""

    added: int
    repeats: int
    done: int
    warnings: tuple[str, ...]


def ingest(
    store: PathLike,
    *sources: Any,
    inputs: Mapping[str, float] | None = None,
    solver: str | None = None,
    allow_mixed: bool = False,
) -> IngestResult:
    """Add the runs of `sources` to `store`, which is made if need be. If one is bad, nothing changes.

    A source is a store, a file from `simulate --json`, or a table of curves (CSV, Excel or a frame).
    For tables, `inputs` gives what they leave out, and `solver` names the program that made them.
    """
    check_names(inputs or {})
    given = {name: PARAMETERS[name].check(value) for name, value in (inputs or {}).items()}
    read = [_read_source(source, given, solver) for source in sources]
    if not (arrivals := [run for source in read for run in source.runs]):
        raise InputError("There is no finished run in what was given, so nothing was added.")
    with open_writer(store) as writer:
        ends = np.array([grid[points_known(record) - 1] for record, grid in arrivals])
        header = _header(writer.header or read[0].header, ends.max())
        grid = header.penetration_um
        rows, conflicts = _place(
            [regrid(record, old, grid) for record, old in arrivals], writer.records, header
        )
        warnings = [
            *writer.warnings,
            *(warning for source in read for warning in source.warnings),
            *conflicts,
            *check_mixing([*writer.records, *rows.values()] if rows else [], allow_mixed),
            *_length_warnings(
                list(rows.values()), header, int((ends > grid[-1] * (1 + END_TOLERANCE)).sum())
            ),
        ]
        writer.save(header, rows)
        done = sum(record.status == "done" for record in writer.records)
    return IngestResult(len(rows), len(arrivals) - len(rows), done, tuple(warnings))


def _read_source(source: Any, given: Mapping[str, float], solver: str | None) -> Source:
    if not isinstance(source, str | os.PathLike):
        return from_table(source, "the frame", given, solver)
    path, name = locate(source), os.fspath(source)
    if path.is_dir() or is_store(path):
        return _from_store(source)
    data = read_bytes(path)
    if path.suffix.lower() == ".json" or data.lstrip(b"\xef\xbb\xbf\xff\xfe\x00 \t\r\n[").startswith(b"{"):
        return from_json(decode(data, name)[0], name)
    return from_table(data, name, given, solver)


def _from_store(source: PathLike) -> Source:
    contents = read_store(source)
    runs = [
        (
            replace(record, origin=f"{Path(source).name}, run {row} ({record.origin})"),
            contents.header.penetration_um,
        )
        for row, record in enumerate(contents.records)
        if record.status == "done"
    ]
    return Source(runs, contents.notes(), contents.header)


def _header(header: Header | None, end: float) -> Header:
    """A campaign's grid stays as it is: one long curve must not make all its runs short ones."""
    if header and header.settings:
        return header
    return (header or Header(np.zeros(1))).reaching(end)


def _place(
    arrivals: Sequence[Record], existing: Sequence[Record], header: Header
) -> tuple[dict[int, Record], list[str]]:
    """The row of each run that is new, and a warning for each that contradicts a stored one."""
    known: dict[Any, dict[int, Record]] = defaultdict(dict)
    for row, record in enumerate(existing):
        known[case_key(record.case)][row] = header.fit(record)
    rows, conflicts, free = {}, [], len(existing)
    for new in arrivals:
        same_case = known[case_key(new.case)]
        row = next((row for row, old in same_case.items() if _same_run(old, new, header)), free)
        old = same_case.get(row)
        if old and old.status == "done" and not _agree(old, new, SAME_CURVE):
            conflicts.append(
                f"{new.origin} has the inputs of run {row} ({old.origin}) but another curve. It is left out."
            )
        elif old is None or points_known(new) > points_known(old):
            rows[row] = same_case[row] = new
            free += row == free
    return rows, conflicts


def _same_run(old: Record, new: Record, header: Header) -> bool:
    """For one case: solved the same way, or planned that way, or one an export of the other."""
    way = method(new.physics, new.settings)
    if old.status != "done":
        return way == method(PHYSICS_VERSION, header.settings or {})
    is_export = old.is_external != new.is_external and _agree(old, new, 1e-4)
    return is_export or way == method(old.physics, old.settings)


def _agree(old: Record, new: Record, share: float) -> bool:
    both = np.array([old.crack_width_mm, new.crack_width_mm])[:, : min(points_known(old), points_known(new))]
    return bool(np.abs(both[0] - both[1]).max() <= share * max(both.max(), ONSET_WIDTH_MM))


def _length_warnings(added: Sequence[Record], header: Header, longer: int) -> list[str]:
    grid, warnings = header.penetration_um, []
    if short := [record for record in added if points_known(record) < len(grid)]:
        shortest = min(short, key=points_known)
        warnings.append(
            f"{len(short)} of the curves stop short of the store's {grid[-1]:.4g} µm, the shortest at "
            f"{grid[points_known(shortest) - 1]:.3g} µm ({shortest.origin}). They are not extended."
        )
    if longer and added:
        warnings.append(f"{longer} of the curves run past the store's {grid[-1]:.4g} µm, and are cut there.")
    return warnings
