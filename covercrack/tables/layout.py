"""From a sheet to columns: units under the header, notes among the rows, rows of the wrong length."""

import re
from collections.abc import Iterator, Sequence
from typing import Any

from covercrack.errors import InputError
from covercrack.tables.headers import MISSPELT, SIMILAR, Match, Vocabulary
from covercrack.tables.numbers import is_blank
from covercrack.tables.sheet import MAX_COLUMNS, Row, Sheet, check_size, filled, text_of
from covercrack.tables.units import factor

_SUMMARIES = {"total", "totals", "grand total", "sum", "mean", "average"}


def distinct_headers(header: Sequence[str]) -> list[str]:
    """Headers that can serve as keys: an empty or repeated one gets its column's number."""
    names: dict[str, None] = {}
    for number, text in enumerate(header, 1):
        name = text if text.strip() else f"column {number}"
        while name in names:
            name = f"{name} ({number})"
        names[name] = None
    return list(names)


def match_headers(
    name: str, header: Sequence[str], vocabulary: Vocabulary
) -> tuple[dict[int, Match], list[str]]:
    """The declared columns by position, and warnings about headers that come close."""
    if len(header) > MAX_COLUMNS:
        raise InputError(f"{name} has {len(header):,} columns, and the limit is {MAX_COLUMNS:,}.")
    matches = {at: match for at, text in enumerate(header) if (match := vocabulary.match(text))}
    present: dict[str, str] = {}
    for at, match in matches.items():
        if (column := match.column.name) in present:
            raise InputError(
                f"{name}: the columns '{present[column]}' and '{header[at].strip()}' both give {column}. "
                "Remove or rename one."
            )
        present[column] = header[at].strip()
    warnings = []
    for text in (text.strip() for at, text in enumerate(header) if at not in matches):
        near, likeness = vocabulary.nearest(text, present)
        if near and likeness >= MISSPELT and near.name not in present:
            raise InputError(
                f"{name}: the column '{text}' is not known. Did you mean '{near.name}'? "
                "If it is something else, give it a name less like that."
            )
        if near and likeness >= (MISSPELT if near.name in present else SIMILAR):
            warnings.append(
                f"{name}: the column '{text}' is not used. If it is {near.name}, give it that name."
            )
    return matches, warnings


def take_units(matches: dict[int, Match], body: Sequence[Row]) -> tuple[dict[int, Match], Sequence[Row]]:
    """If the row under the header holds units, move them into the matches."""
    cells = [text_of(cell) for cell in body[0][1]] if body else []
    units = {
        at: cells[at]
        for at, match in matches.items()
        if at < len(cells) and not match.column.text and not is_blank(cells[at])
    }
    if any(re.match(r"[-+.,]?\d", unit) for unit in units.values()):
        return matches, body
    if not any(factor(unit, matches[at].column.unit) for at, unit in units.items()):
        return matches, body
    return {at: Match(match.column, units.get(at, match.unit)) for at, match in matches.items()}, body[1:]


def data_rows(
    name: str, sheet: Sheet, body: Sequence[Row], matches: dict[int, Match], max_rows: int
) -> tuple[list[Row], list[str]]:
    """The rows of data, each as wide as the header, and warnings about the others."""
    width, rows, notes, short = len(sheet.header), [], [], []
    check_size(name, len(body), len(body) * width, max_rows)
    for number, cells in body:
        if sheet.delimiter and (list(cells) == sheet.header or _is_comment(cells)):
            continue
        if len(cells) > width and filled(cells[width:]):
            hint = " Is a decimal comma splitting a number?" if sheet.delimiter == "," else ""
            raise InputError(
                f"{name}, row {number}: it has {len(cells)} cells, but the header has {width}.{hint}"
            )
        if width > 1 and _is_note(cells, matches):
            notes.append(number)
            continue
        if sheet.delimiter and len(cells) <= max(matches):
            short.append(number)
        rows.append((number, cells if len(cells) == width else [*cells, *[None] * width][:width]))
    if short and sheet.delimiter in (" ", "  "):
        raise InputError(
            f"{name}, row {short[0]}: a cell is missing, and spaces do not show which. Write N/A."
        )
    causes = (
        (notes, "a note or a total, left out"),
        (short, "fewer cells than the header; the last count as blank"),
    )
    return rows, [f"{name}, {_some_rows(numbers)}: {cause}." for numbers, cause in causes if numbers]


def _is_comment(cells: Sequence[Any]) -> bool:
    first = cells[0]
    return first.startswith(("%", "# ")) and not any(
        re.fullmatch(r"[-+\d.,eE ]+", cell) for cell in cells[1:]
    )


def _is_note(cells: Sequence[Any], matches: dict[int, Match]) -> bool:
    """A row of totals, or words in the first cell and nothing else."""
    first = cells[0]
    if not isinstance(first, str) or first[:1].isdigit():
        return False
    if first.strip(" :").lower() in _SUMMARIES:
        return True
    is_words = len(first.split()) > (2 if 0 in matches else 1) or first.startswith("```")
    return is_words and not filled(cells[1:])


def _some_rows(numbers: Sequence[int]) -> str:
    more = f" and {len(numbers) - 5} more" if len(numbers) > 5 else ""
    return f"row{'s' * (len(numbers) > 1)} {', '.join(map(str, numbers[:5]))}{more}"


def values_above(name: str, sheet: Sheet, vocabulary: Vocabulary, present: Sequence[str]) -> Iterator[str]:
    """Warnings about lines such as `cover: 20 mm` above the header, which are not read."""
    for number, cells in sheet.above:
        for label in re.findall(r"([^\d:=,;]+)[:=,;]\s*\d", ";".join(filled(cells))[:500]):
            match = vocabulary.match(label.strip())
            if match and not match.column.text and match.column.name not in present:
                yield f"{name}, row {number}: '{label.strip()}' is not used above the header."
