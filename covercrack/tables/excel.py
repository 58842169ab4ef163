"""Excel workbooks."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from itertools import islice
from typing import Any

from covercrack.errors import InputError
from covercrack.tables.headers import Vocabulary
from covercrack.tables.numbers import Percentage
from covercrack.tables.sheet import (
    HEADER_SEARCH_ROWS,
    MAX_UNPACKED_BYTES,
    Row,
    Sheet,
    collect,
    find_header,
    split_at,
)

_LAST_ROW = 1_048_576
_UNSAVED_FORMULA = re.compile(rb"</f>(?:<v ?/>|<v></v>|</c>)")


def read_excel(data: bytes, name: str, vocabulary: Vocabulary, max_rows: int) -> Sheet:
    """The visible sheet whose header names the most columns."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions that openpyxl would not keep
            return _read(data, name, vocabulary, max_rows)
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever its zip and XML readers raise
        raise InputError(
            f"{name} is damaged, or is not an Excel workbook. Save it as .xlsx or CSV."
        ) from error


def _read(data: bytes, name: str, vocabulary: Vocabulary, max_rows: int) -> Sheet:
    from openpyxl import load_workbook

    unsaved = _inspect(data, name)
    book = load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    found = {
        sheet.title: find_header(
            collect(islice(_rows(sheet), 2 * HEADER_SEARCH_ROWS), name, _LAST_ROW), vocabulary
        )
        for sheet in book.worksheets
        if sheet.sheet_state == "visible"
    }
    title = max(found, key=lambda title: found[title][0][0])
    rows = _rows(book[title])
    if unsaved:
        rows = _with_formulas(rows, _rows(load_workbook(io.BytesIO(data), read_only=True)[title]))
    skipped = [other for other, (score, _) in found.items() if other != title and score[0]]
    notes = [f"{name}: only the sheet '{title}' is read, not '{other}'." for other in skipped]
    kept = collect(rows, name, max_rows)
    return split_at(kept, find_header(kept, vocabulary)[1], None, notes)


def _inspect(data: bytes, name: str) -> bool:
    """Refuse a workbook that unpacks to too much. Say whether it has formulas that were never computed."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(entry.file_size for entry in archive.infolist()) > MAX_UNPACKED_BYTES:
            raise InputError(
                f"{name} unpacks to more than the limit of {MAX_UNPACKED_BYTES // 10**6} MB. Split it."
            )
        sheets = [entry for entry in archive.namelist() if entry.startswith("xl/worksheets/")]
        return any(_UNSAVED_FORMULA.search(archive.read(entry)) for entry in sheets)


def _rows(sheet: Any) -> Iterator[Row]:
    sheet.reset_dimensions()  # the size that a file declares is often wrong
    for number, cells in enumerate(islice(sheet.iter_rows(), _LAST_ROW), 1):
        values = [_value(cell) for cell in cells]
        while values and values[-1] is None:
            values.pop()
        yield number, values


def _value(cell: Any) -> Any:
    value = cell.value
    if type(value) in (int, float) and cell.has_style and re.search(r'(?<!["\\])%(?!")', cell.number_format):
        return Percentage(value)
    return value


def _with_formulas(values: Iterator[Row], formulas: Iterator[Row]) -> Iterator[Row]:
    """A formula with no saved result would read as a blank, and so as a default. Keep its text instead."""
    for (number, saved), (_, typed) in zip(values, formulas, strict=True):
        padded = [*saved, *[None] * (len(typed) - len(saved))]
        yield number, [text if value is None else value for value, text in zip(padded, typed, strict=True)]
