"""A table that has been read."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from covercrack.case import PARAMETERS, Case
from covercrack.errors import InputError


@dataclass(frozen=True, eq=False)
class Table:
    """The declared columns as arrays, and every column as it was."""

    name: str
    rows: Sequence[Any]
    """What the user calls each row: its number in the file, or its label in the frame."""
    values: Mapping[str, NDArray[Any]]
    headers: Mapping[str, str]
    """The header that each of `values` has in `original`."""
    original: dict[str, Sequence[Any]]
    warnings: tuple[str, ...]

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def others(self) -> dict[str, Sequence[Any]]:
        """The columns that nobody declared."""
        return {
            header: cells for header, cells in self.original.items() if header not in self.headers.values()
        }

    def where(self, index: int, column: str | None = None) -> str:
        """The file, the row at `index`, and a declared column's header, for a message."""
        place = f"{self.name}, row {self.rows[index]}"
        return (
            f"{place}, column '{self.headers[column].strip()}'"
            if column and column in self.headers
            else place
        )

    def error(self, index: int, column: str | None, cause: str) -> InputError:
        """The error to raise about one cell, or one row."""
        return InputError(f"{self.where(index, column)}: {cause.rstrip('.')}.")

    def require(self, column: str) -> NDArray[Any]:
        """The values of a column that must be there."""
        if column not in self.values:
            raise InputError(f"{self.name} has no column for {column}. It has: {self.listing()}.")
        return self.values[column]

    def listing(self) -> str:
        """The headers, for a message."""
        return ", ".join(repr(header.strip()[:40]) for header in list(self.original)[:30])

    def numbers(self, column: str, given: Mapping[str, Any] | None = None) -> NDArray[np.float64]:
        """A column, with `given[column]` where it is blank or absent, and else NaN."""
        fallback = (given or {}).get(column)
        values = self.values.get(column, np.full(len(self), np.nan))
        return values if fallback is None else np.where(np.isnan(values), fallback, values)

    def case(self, index: int, given: Mapping[str, float] | None = None) -> Case:
        """The case in one row. An input that is blank or absent is as `given`, or else the default."""
        cells = {name: float(column[index]) for name, column in self.values.items() if name in PARAMETERS}
        try:
            return Case.from_dict({**(given or {}), **{name: x for name, x in cells.items() if x == x}})
        except InputError as error:
            raise self.error(index, str(error).split()[0], str(error)) from error

    def cases(self, given: Mapping[str, float] | None = None) -> list[Case]:
        """The case in each row."""
        return [self.case(index, given) for index in range(len(self))]

    def blank_warnings(self) -> list[str]:
        """A sentence for each input that has blanks, for callers that fill them with defaults."""
        warnings = []
        for name, parameter in PARAMETERS.items():
            if len(rows := np.flatnonzero(np.isnan(self.values.get(name, [])))):
                more = f" (nor in {len(rows) - 1} more rows)" if len(rows) > 1 else ""
                default = parameter.show(parameter.default)
                warnings.append(f"{self.where(rows[0], name)}: no value{more}, so {default} is used.")
        return warnings
