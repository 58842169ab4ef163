"""Cells as numbers: decimal commas, thousands, units typed after a value, and blanks."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass
from numbers import Real
from typing import Any

from covercrack.tables.columns import Column
from covercrack.tables.units import factor

_BLANKS = {"", "-", "--", "–", "—", "n/a", "na", "n.a.", "#n/a", "nan", "null", "none", "<na>", "nat"}
_NUMBER = re.compile(r"([+-]?[\d.,]*\d[.,]?)([eE][+-]?\d+)?\s*(\D.*)?")
_SPACED_THOUSANDS = re.compile(r"(?<=\d)[ \u00a0\u202f\u2009'’](?=\d{3}(?!\d))")
_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d*)?")


class Percentage(float):
    """A spreadsheet's 0.05 that is shown as 5 %."""


class Unreadable(ValueError):
    """A cell that is no number, or could be two."""


def is_blank(cell: Any) -> bool:
    """Whether a cell says nothing."""
    return str(cell).strip().lower() in _BLANKS


def _split(text: str) -> re.Match[str] | None:
    if len(text) > 60:
        return None
    return _NUMBER.fullmatch(_SPACED_THOUSANDS.sub("", text.strip().lstrip("'").replace("−", "-")))


def decimal_marks(cells: Iterable[Any]) -> set[str]:
    """The marks that some cell uses for decimals beyond doubt."""
    marks = set()
    for cell in cells:
        if (
            isinstance(cell, str)
            and ("," in cell or ("." in cell and "." not in marks))
            and (parts := _split(cell))
        ):
            last = re.search(r"([.,])\d*$", parts[1])
            if last and parts[1].count(last[1]) == 1 and (parts[2] or not _EITHER.fullmatch(parts[1])):
                marks.add(last[1])
    return marks


@dataclass
class NumberReader:
    """Reads the cells of one column, in the column's declared unit."""

    column: Column
    scale: float
    marks: set[str]
    """The decimal marks that the whole table is known to use."""
    semicolons: bool
    guess: str | None = None
    """The first reading that could have been another."""

    def read(self, cell: Any) -> float:
        """A cell's number; NaN for a blank."""
        if isinstance(cell, Percentage) and (share := factor("fraction", self.column.unit)):
            return cell * share
        if isinstance(cell, float | int | Real) and not isinstance(cell, bool):
            number = float(cell) * self.scale
        elif is_blank(cell):
            return math.nan
        else:
            number = self._read_text(str(cell))
        if math.isinf(number):
            raise Unreadable(f"{cell} is not a finite number")
        return number

    def _read_text(self, text: str) -> float:
        parts = _split(text)
        scale = self.scale if not (parts and parts[3]) else factor(parts[3], self.column.unit)
        if parts is None or scale is None or (parts[3] and not parts[3].strip("-.,/ ")):
            hint = (
                " (a formula with no saved result: open the file and save it)" if text.startswith("=") else ""
            )
            raise Unreadable(f"{text.strip()[:40]!r} is not a number{hint}")
        digits = parts[1]
        if not parts[2] and _EITHER.fullmatch(digits):
            return self._settle(digits, scale) * scale
        if (digits.count(".") + digits.count(",") > 1) and (grouped := _GROUPED.fullmatch(digits)):
            digits = digits.replace(grouped[1], "")
        try:
            return float(digits.replace(",", ".") + (parts[2] or "")) * scale
        except ValueError:
            raise Unreadable(f"{text.strip()!r} is not a number") from None

    def _settle(self, digits: str, scale: float) -> float:
        """1,250 or 1.250: go by the rest of the table, then by what the column can hold."""
        mark = digits[-4]
        small, large = float(digits.replace(",", ".")), float(digits.replace(mark, ""))
        if self.marks == {mark} or (mark == "." and not self.marks and not self.semicolons):
            return small
        low, high = self.column.limits
        possible = [number for number in (small, large) if low <= number * scale <= high]
        if len(possible) == 1:
            return possible[0]
        if len(self.marks) == 1 or (self.semicolons and not self.marks):
            number = large if self.marks else small
            self.guess = self.guess or f"{digits} is read as {number:g}"
            return number
        raise Unreadable(f"{digits} could be {small:g} or {large:g}. Write {small:.4f} or {large:g}")
