"""Reading a table from a file, from bytes or from a frame."""

import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from covercrack.errors import InputError
from covercrack.files import PathLike
from covercrack.tables.columns import CENTRE_COVER, INPUT_COLUMNS, Column
from covercrack.tables.excel import read_excel
from covercrack.tables.headers import Match, Vocabulary
from covercrack.tables.layout import data_rows, distinct_headers, match_headers, take_units, values_above
from covercrack.tables.numbers import NumberReader, Unreadable, decimal_marks, is_blank
from covercrack.tables.sheet import MAX_BYTES, MAX_ROWS, Sheet, check_size
from covercrack.tables.table import Table
from covercrack.tables.text import read_text
from covercrack.tables.units import choices, factor

_OLD_EXCEL, _ZIP = b"\xd0\xcf\x11\xe0", b"PK\x03\x04"
_PLAIN_NUMBER = re.compile(r"0|-?[1-9]\d{0,14}|(-?(?:0|[1-9]\d{0,14})\.\d+)|")


def read_table(
    source: Any,
    columns: Sequence[Column] = INPUT_COLUMNS,
    *,
    name: str | None = None,
    given: Mapping[str, Any] | None = None,
    max_rows: int = MAX_ROWS,
) -> Table:
    """Read `columns` from a path, from the bytes of a file called `name`, or from a pandas frame.

    `given` holds inputs known from elsewhere: a cover measured to the bar's centre needs `bar_diameter`.
    Raises `InputError`, naming the row, the column and the cause, for whatever is unreadable or ambiguous.
    """
    vocabulary = Vocabulary(columns)
    if isinstance(source, str | os.PathLike):
        name, source = name or os.fspath(source), read_bytes(source)
    name = name or "the table"
    if isinstance(source, bytes):
        table, matches, semicolons = _from_sheet(
            name, _sheet(source, name, vocabulary, max_rows), vocabulary, max_rows
        )
    else:
        (table, matches), semicolons = _from_frame(name, source, vocabulary, max_rows), False
    if not len(table):
        raise InputError(f"{name} has a header, but no rows under it.")
    table = _with_values(table, matches, semicolons)
    if isinstance(source, bytes) and not source.startswith(_ZIP):
        table = replace(table, original={header: _typed(cells) for header, cells in table.original.items()})
    return _with_clear_cover(table, given)


def read_bytes(path: PathLike) -> bytes:
    """A user's file, within the size limit."""
    try:
        with Path(path).open("rb") as file:
            _check_bytes(os.fstat(file.fileno()).st_size, str(path))
            data = file.read(MAX_BYTES + 1)  # a pipe has no size
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror or error}.") from error
    _check_bytes(len(data), str(path))
    return data


def _check_bytes(size: int, name: str) -> None:
    if size > MAX_BYTES:
        raise InputError(f"{name} is larger than the limit of {MAX_BYTES // 10**6} MB. Split it.")


def _sheet(data: bytes, name: str, vocabulary: Vocabulary, max_rows: int) -> Sheet:
    _check_bytes(len(data), name)
    if data.startswith(_OLD_EXCEL):
        raise InputError(
            f"{name} is an old .xls workbook, or has a password. Save it as a plain .xlsx or as CSV."
        )
    sheet = (read_excel if data.startswith(_ZIP) else read_text)(data, name, vocabulary, max_rows)
    if not sheet.header:
        raise InputError(f"{name} is empty.")
    if sheet.delimiter is None:  # a worksheet's columns need no header to stay apart
        width = max((len(cells) for _, cells in sheet.body), default=0)
        sheet = replace(sheet, header=[*sheet.header, *[""] * (width - len(sheet.header))])
    return sheet


def _matches(name: str, header: Sequence[str], vocabulary: Vocabulary) -> tuple[dict[int, Match], list[str]]:
    matches, warnings = match_headers(name, header, vocabulary)
    if not matches:
        found = ", ".join(repr(text.strip()[:30]) for text in header[:8])
        known = ", ".join(column.name for column in vocabulary.columns[:4])
        raise InputError(f"{name} has no header with a known column, such as {known}. It has: {found}.")
    return matches, warnings


def _from_sheet(
    name: str, sheet: Sheet, vocabulary: Vocabulary, max_rows: int
) -> tuple[Table, dict[str, Match], bool]:
    matches, warnings = _matches(name, sheet.header, vocabulary)
    matches, body = take_units(matches, sheet.body)
    rows, remarks = data_rows(name, sheet, body, matches, max_rows)
    headers = distinct_headers(sheet.header)
    original: dict[str, Sequence[Any]] = {}
    for at, header in enumerate(headers):
        cells = [row[at] for _, row in rows]
        if sheet.header[at].strip() or not all(map(is_blank, cells)):
            original[header] = cells
    if unnamed := [
        at for at, text in enumerate(sheet.header) if at and headers[at] in original and not text.strip()
    ]:
        remarks.append(f"{name}: column {unnamed[0] + 1} has no header, so it is not used.")
    above = values_above(name, sheet, vocabulary, [match.column.name for match in matches.values()])
    table = Table(
        name, [number for number, _ in rows], {}, {}, original, (*sheet.warnings, *warnings, *remarks, *above)
    )
    return table, {headers[at]: match for at, match in matches.items()}, sheet.delimiter == ";"


def _from_frame(
    name: str, frame: Any, vocabulary: Vocabulary, max_rows: int
) -> tuple[Table, dict[str, Match]]:
    if not hasattr(frame, "iloc") or frame.ndim != 2:
        raise InputError(f"A table must be a path, bytes or a pandas frame, not {type(frame).__name__}.")
    check_size(name, len(frame), 0, max_rows)
    labels = [str(label) for label in frame.columns]
    matches, warnings = _matches(name, labels, vocabulary)
    headers = distinct_headers(labels)
    original = {header: frame.iloc[:, at].tolist() for at, header in enumerate(headers)}
    table = Table(name, frame.index.tolist(), {}, {}, original, tuple(warnings))
    return table, {headers[at]: match for at, match in matches.items()}


def _with_values(table: Table, matches: Mapping[str, Match], semicolons: bool) -> Table:
    table = replace(table, headers={match.column.name: header for header, match in matches.items()})
    numeric = [header for header, match in matches.items() if not match.column.text]
    marks = decimal_marks(cell for header in numeric for cell in table.original[header])
    values, guesses = {}, []
    for header, match in matches.items():
        if match.column.text:
            values[match.column.name] = np.array(
                [_label(cell) for cell in table.original[header]], dtype=object
            )
            continue
        reader = NumberReader(match.column, _scale(table.name, header.strip(), match), marks, semicolons)
        values[match.column.name] = _numbers(table, header, reader)
        if reader.guess:
            guesses.append(f"{table.name}, column '{header.strip()}': {reader.guess}.")
    return replace(table, values=values, warnings=(*table.warnings, *guesses))


def _scale(name: str, header: str, match: Match) -> float:
    column = match.column
    scale = (None if column.needs_unit else 1.0) if match.unit is None else factor(match.unit, column.unit)
    if scale is None:
        cause = (
            "its unit is not given"
            if match.unit is None
            else f"'{match.unit}' is not a unit of {column.name}"
        )
        raise InputError(
            f"{name}, column '{header}': {cause}. Put one of these in brackets: {choices(column.unit)}."
        )
    return scale


def _numbers(table: Table, header: str, reader: NumberReader) -> NDArray[np.float64]:
    numbers: list[float] = []
    try:
        numbers.extend(map(reader.read, table.original[header]))
    except (Unreadable, OverflowError) as error:
        raise table.error(len(numbers), reader.column.name, str(error)) from None
    return np.array(numbers)


def _label(cell: Any) -> str:
    if is_blank(cell):
        return ""
    return " ".join(str(int(cell) if isinstance(cell, float) and cell.is_integer() else cell).split())


def _typed(cells: Sequence[Any]) -> Sequence[Any]:
    """A column of text as numbers, if they would be written back exactly as they were: not 007 or 2.50."""
    numbers: list[Any] = []
    for cell in cells:
        plain = _PLAIN_NUMBER.fullmatch(cell or "")
        if not plain or (plain[1] and repr(float(cell)) != cell):
            return cells
        numbers.append((float if plain[1] else int)(cell) if cell else None)
    return numbers


def _with_clear_cover(table: Table, given: Mapping[str, Any] | None) -> Table:
    centre = CENTRE_COVER.name
    if centre not in table.values:
        return table
    diameter, stated = table.numbers("bar_diameter", given), table.numbers("cover")
    clear = table.values[centre] - diameter / 2
    for wrong, cause in (
        (np.isnan(clear) & np.isnan(stated) & ~np.isnan(table.values[centre]), "it needs the bar_diameter"),
        (np.abs(clear - stated) > 0.51, "less half the bar, it is not the clear cover in the same row"),
    ):
        if wrong.any():
            raise table.error(int(wrong.argmax()), centre, f"this cover is to the bar's centre, and {cause}")
    values = {name: column for name, column in table.values.items() if name != centre}
    note = (
        f"{table.name}: '{table.headers[centre].strip()}' is to the bar's centre, so half a bar is taken off."
    )
    return replace(
        table,
        values=values | {"cover": np.where(np.isnan(stated), clear, stated)},
        headers={"cover": table.headers[centre], **table.headers},
        warnings=(*table.warnings, note),
    )
