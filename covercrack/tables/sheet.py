"""A grid of cells, and where in it the header is."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from covercrack.errors import InputError
from covercrack.tables.headers import Vocabulary

MAX_BYTES = 100_000_000
MAX_UNPACKED_BYTES = 300_000_000
MAX_ROWS = 1_000_000
MAX_COLUMNS = 1000
MAX_CELLS = 10_000_000
HEADER_SEARCH_ROWS = 100

Row = tuple[int, Sequence[Any]]
"""The number that an editor shows for a row, and its cells."""


class Merge(NamedTuple):
    """A block of merged cells, with its ends. Rows count from 1, and columns from 0."""

    top: int
    left: int
    bottom: int
    right: int


@dataclass(frozen=True)
class Sheet:
    """The rows above a header, the header, and the rows below it. Empty rows are left out."""

    above: Sequence[Row]
    header: Sequence[str]
    body: Sequence[Row]
    delimiter: str | None = None
    warnings: tuple[str, ...] = ()
    header_row: int = 0


def text_of(cell: Any) -> str:
    """A cell as stripped text."""
    return "" if cell is None else str(cell).strip()


def filled(cells: Iterable[Any]) -> list[str]:
    """The cells that hold something, as text."""
    return [text for cell in cells if (text := text_of(cell))]


def find_header(
    rows: Sequence[Row], vocabulary: Vocabulary, named_elsewhere: bool = False
) -> tuple[tuple[int, bool, int, int], int]:
    """How good the best header among the first rows is, and its position.

    It names the most columns, and a name counts for more than a guess. Between equals, it is as wide as the
    row below it; and then, if it names none, it has the most words of columns; and then it is the widest.
    Words are slow to count, and are not counted once some header names a column, here or `named_elsewhere`.
    """
    scores, any_named = [], named_elsewhere
    for at, (_, cells) in enumerate(rows[:HEADER_SEARCH_ROWS]):
        texts = filled(cells[:MAX_COLUMNS])
        titles = [text for text in texts if not text[0].isdigit()]
        matches = [match for title in titles if (match := vocabulary.match(title))]
        named = {match.column.name for match in matches if not (match.is_guess or match.column.optional)}
        guessed = {match.column.name for match in matches} if len(titles) == len(texts) else set()
        score = len(named) + len(named | guessed)
        any_named |= score > 0
        is_open = not any_named and len(titles) == len(texts)
        worded = sum(vocabulary.labelled(title) is not None for title in titles) if is_open else 0
        fits = at + 1 < len(rows) and len(rows[at + 1][1]) == len(cells) > 1
        scores.append((score, fits, worded, len(texts)))
    best = max(scores, default=(0, False, 0, 0))
    return best, scores.index(best) if scores else 0


def collect(rows: Iterable[Row], name: str, max_rows: int) -> list[Row]:
    """The rows that hold something. Stops as soon as there are too many."""
    kept, cells = [], 0
    for row in rows:
        cells += len(row[1])
        if any(map(text_of, row[1])):
            kept.append(row)
        check_size(name, len(kept) - HEADER_SEARCH_ROWS, cells, max_rows)
    return kept


def check_size(name: str, rows: int, cells: int, max_rows: int) -> None:
    """Refuse a table past the limits."""
    if rows > max_rows or cells > MAX_CELLS:
        raise InputError(f"{name} is past the limit of {max_rows:,} rows or {MAX_CELLS:,} cells. Split it.")


def some_rows(numbers: Sequence[int]) -> str:
    """The first few of some rows, for a message."""
    more = f" and {len(numbers) - 5} more" if len(numbers) > 5 else ""
    return f"row{'s' * (len(numbers) > 1)} {', '.join(map(str, numbers[:5]))}{more}"


def split_at(rows: Sequence[Row], at: int, delimiter: str | None, warnings: Iterable[str]) -> Sheet:
    """The sheet whose header is `rows[at]`."""
    header = ["" if cell is None else str(cell) for cell in rows[at][1]] if rows else []
    return Sheet(rows[:at], header, rows[at + 1 :], delimiter, tuple(warnings), rows[at][0] if rows else 0)
