"""Text files: their encoding, a table's delimiter, and TOML as it is pasted."""

import codecs
import csv
import io
import re
import tomllib
from collections.abc import Iterator
from itertools import islice
from typing import Any

from covercrack.errors import InputError
from covercrack.tables.headers import Vocabulary
from covercrack.tables.sheet import (
    HEADER_SEARCH_ROWS,
    MAX_CELLS,
    Row,
    Sheet,
    check_size,
    collect,
    find_header,
    split_at,
)

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WINDOWS_LETTERS = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}
_ALIGNED, _SPACED = "  ", " "
_DELIMITERS = (",", ";", "\t", "|", _ALIGNED, _SPACED)
_WORD_WITH_UNIT = re.compile(r'"([^"]*)"|(\S+(?: [(\[]\S*[)\]])?)')
_COMMENT_SIGN = re.compile(r"^(?:%|#(?= *[^\W\d]))[ \t]*", re.MULTILINE)
_SAMPLE_CHARACTERS = 100_000
_PASTED = str.maketrans("", "", "\u200b\u200e\u200f\u2060\ufeff")
_TYPESET = str.maketrans("“”„‘’−–", '"""\'\'--')


def decode(data: bytes, name: str) -> tuple[str, list[str]]:
    """The text of a file, and a warning if its letters had to be guessed."""
    encoding = next((encoding for mark, encoding in _MARKS if data.startswith(mark)), "utf-8")
    if encoding == "utf-8" and data[:200].count(0) > len(data[:200]) / 4:
        encoding = "utf-16-le" if data[1:200:2].count(0) > data[:200:2].count(0) else "utf-16-be"
    warnings = []
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        text = data.decode("utf-8", errors="surrogateescape").translate(_WINDOWS_LETTERS)
        if letter := re.search(r"[^\x00-\x7fµ²³°\xa0\ufeff]", text):
            warnings.append(
                f"{name} is not UTF-8, and is read as Windows-1252. If letters such as '{letter[0]}' "
                "look wrong, save it as UTF-8."
            )
    text = text.lstrip("\ufeff").rstrip("\x1a\x00")
    if re.search(r"[\x00-\x06]", text):
        raise InputError(f"{name} is not text: it holds control characters. Is it the right file?")
    return text, warnings


def read_toml(data: bytes, name: str) -> tuple[dict[str, Any], list[str]]:
    """A TOML document, with the spaces, quotes and line ends that pasting leaves, and warnings."""
    text, warnings = decode(data, name)
    text = re.sub(r"[^\S\n\t]", " ", re.sub(r"\r\n?", "\n", text)).translate(_PASTED)
    try:
        try:
            return tomllib.loads(text), warnings
        except tomllib.TOMLDecodeError:
            return tomllib.loads(text.translate(_TYPESET)), warnings
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        place = re.search(r"at line (\d+)", str(error))
        line = " That line reads: " + repr(text.split("\n")[int(place[1]) - 1][:80]) if place else ""
        raise InputError(f"{name} is not valid TOML: {error}.{line}") from error


def read_text(data: bytes, name: str, vocabulary: Vocabulary, max_rows: int) -> Sheet:
    """Split a file with the delimiter under which its header names the most columns."""
    text, warnings = decode(data, name)
    check_size(name, 0, max(map(text.count, "\n\r,;\t|")) - MAX_CELLS // 10, max_rows)
    sample = _COMMENT_SIGN.sub("", text[:_SAMPLE_CHARACTERS])  # COMSOL's header is a comment
    found, regular = {}, False
    for delimiter in _DELIMITERS:
        if regular and delimiter in (_ALIGNED, _SPACED):
            break  # the words of a title or a remark may name more columns than the header does
        rows = collect(islice(_rows(sample, delimiter, None), 2 * HEADER_SEARCH_ROWS), name, MAX_CELLS)
        score, at = find_header(rows, vocabulary, regular)
        found[delimiter] = score, rows[: at + 1]
        regular |= score[0] > 0 and delimiter != _ALIGNED and _is_regular(rows[at:])
    delimiter = max(found, key=lambda key: (found[key][0][0], key.strip(" ") != "", found[key][0]))
    head = found[delimiter][1]
    body = collect(_rows(text, delimiter, name, skip=head[-1][0] if head else 0), name, max_rows)
    return split_at([*head, *body], len(head) - 1, delimiter, warnings)


def _is_regular(rows: list[Row]) -> bool:
    """Whether the first row has several cells, and most rows under it have as many."""
    width, *below = (len(cells) for _, cells in rows)
    return width > 1 and 2 * below.count(width) > len(below)


def _rows(text: str, delimiter: str, name: str | None, skip: int = 0) -> Iterator[Row]:
    """The rows after line `skip`, each with the line that it ends on. Without a `name`, this is a trial."""
    lines = islice(io.StringIO(text, newline=""), skip, None)
    if delimiter in (_ALIGNED, _SPACED):
        for number, line in enumerate(lines, skip + 1):
            if name and len(line) > _SAMPLE_CHARACTERS:
                raise InputError(
                    f"{name}, row {number}: it is longer than {_SAMPLE_CHARACTERS:,} characters."
                )
            words = [quoted or word for quoted, word in _WORD_WITH_UNIT.findall(line)]
            wide = delimiter == _ALIGNED and _ALIGNED in line.strip() and re.search(r"[^\W\deE]", line)
            yield number, re.split(r"\s{2,}", line.strip()) if wide else words
        return
    reader, start = csv.reader(lines, delimiter=delimiter, skipinitialspace=True), skip + 1
    try:
        for cells in reader:
            if name and skip + reader.line_num > start:
                _check_quotes(cells, delimiter, name, start)
            start = skip + reader.line_num + 1
            yield start - 1, cells
    except csv.Error as error:
        if name:
            raise InputError(f"{name}, row {start}: {error}. Is a quotation mark left open?") from error


def _check_quotes(cells: list[str], delimiter: str, name: str, line: int) -> None:
    """A quotation mark that is never closed would swallow the rows below it."""
    last = cells[-1].splitlines()[1:]
    if (
        last
        and cells[-1].endswith(("\n", "\r"))
        and all(row.count(delimiter) >= len(cells) - 1 for row in last)
    ):
        raise InputError(f"{name}, row {line}: a quotation mark is opened and never closed.")
