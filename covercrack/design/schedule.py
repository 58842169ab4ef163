"""Reading a schedule: a table with one member to a row."""

import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import islice
from typing import Any

import numpy as np

from covercrack.curve import Array
from covercrack.design.axes import RATES, STRENGTHS, synonyms
from covercrack.design.cautions import Caution
from covercrack.design.members import Members, resolve
from covercrack.design.terms import CLASSES, NUMBERS, TERMS, encode
from covercrack.errors import InputError
from covercrack.models import Model
from covercrack.tables import INPUT_COLUMNS, Column, Table, read_table

MOST_FAULTS_NAMED = 10
_CLASS_PATTERNS = {
    "concrete": re.compile(r"(?i)\s*C ?\d\d/\d{2,3}\s*"),
    "exposure": re.compile(r"(?i)\s*X[CDS][1-4]\s*"),
}
_GIVES = {
    **dict.fromkeys(("concrete", *STRENGTHS), "tensile_strength"),
    **dict.fromkeys(("exposure", *RATES), "current_density"),
}
"""The input that falls back to its default when one of these is blank."""


@dataclass(frozen=True, eq=False)
class Schedule:
    """A table and the member in each of its rows."""

    table: Table
    members: Members
    faults: Mapping[int, str]
    """Why a row cannot be answered, by its place."""

    def blanks(self) -> Iterator[Caution]:
        """Rows that leave an input's column blank, and so take its default."""
        members = self.members
        for column in self.table.values:
            name = _GIVES.get(column, column)
            rows = members.defaulted(name) & ~np.isnan(members.values[name])
            if rows.any():
                default = NUMBERS[name].show(members.values[name][rows][0])
                sentence = f"{column} is blank, so {name} takes its default of {default}."
                yield Caution.saying(f"{column} is blank", rows, sentence)


def term_columns(skip: Collection[str] = ()) -> list[Column]:
    """The columns for the model's inputs and for the engineer's terms."""
    numbers = (Column(t.name, t.unit, t.aliases, limits=(t.low, t.high)) for t in TERMS.values())
    names = (Column(name, aliases=aliases, text=True) for name, aliases in CLASSES.items())
    return [column for column in (*INPUT_COLUMNS, *numbers, *names) if column.name not in skip]


def encoded_columns(table: Table) -> tuple[dict[str, Array], dict[int, str]]:
    """The table's inputs and terms as numbers, and the cause for each row whose class is unknown."""
    columns, faults = {name: column for name, column in table.values.items() if name in NUMBERS}, {}
    for name in CLASSES.keys() & table.values.keys():
        codes: dict[str, float] = {}
        columns[name] = np.full(len(table), np.nan)
        for row, text in enumerate(table.values[name]):
            try:
                if text:
                    columns[name][row] = codes[text] = codes[text] if text in codes else encode(name, text)
            except InputError as error:
                faults[row] = str(error)
    return columns, faults


def filled_in(columns: Mapping[str, Array], given: Mapping[str, float]) -> dict[str, Any]:
    """`given` wherever the columns do not state that quantity, under any of its names."""
    merged: dict[str, Any] = dict(columns)
    for name, value in given.items():
        merged[name] = np.where(_unsaid(columns, name), value, columns.get(name, np.nan))
    return merged


def noting_unused(table: Table, columns: Mapping[str, Array], given: Mapping[str, float]) -> Table:
    """`table` with warnings for what of `given` fills no blank, and for classes under unknown headers."""
    unused = (
        f"The {name} given beside {table.name} is not used: it only fills blanks, and the table has none."
        for name in given
        if not _unsaid(columns, name).any()
    )
    return replace(table, warnings=(*table.warnings, *unused, *_stray_classes(table)))


def _stray_classes(table: Table) -> Iterator[str]:
    for header, cells in table.others.items():
        for name, pattern in _CLASS_PATTERNS.items():
            if name not in table.values and any(pattern.fullmatch(str(cell)) for cell in cells[:100]):
                yield f"{table.name}: the column '{header}' is not used. If it is {name}, give it that name."


def _unsaid(columns: Mapping[str, Array], name: str) -> Any:
    return np.all([np.isnan(columns[other]) for other in synonyms(name) if other in columns], axis=0)


def read_schedule(source: Any, given: Mapping[str, float], model: Model, *, keep_going: bool) -> Schedule:
    """The members of a table. `given` fills its blanks. Bad rows are refused unless `keep_going`."""
    table = read_table(source, term_columns(), given=given)
    columns, unknown = encoded_columns(table)
    members = resolve(filled_in(columns, given), model.defaults)
    impossible = dict(members.faults() if keep_going else islice(members.faults(), MOST_FAULTS_NAMED + 1))
    faults = dict(sorted((impossible | unknown).items()))
    if faults and not keep_going:
        lines = [locate(table, row, cause) for row, cause in islice(faults.items(), MOST_FAULTS_NAMED)]
        lines += ["There are more."] * (len(faults) > len(lines))
        raise InputError("\n".join([*lines, "Correct that, or answer the other rows with --keep-going."]))
    return Schedule(noting_unused(table, columns, given), members, faults)


def locate(table: Table, row: int, cause: str) -> str:
    """A cause with its row, and with its column if it begins with an input's name."""
    return str(table.error(row, cause.split()[0], cause))


def some_rows(table: Table, first: int, count: int) -> str:
    """The first of `count` rows, for a message."""
    return table.where(first) + f" and {count - 1:,} more" * bool(count > 1)
