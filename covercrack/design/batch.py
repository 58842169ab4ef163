"""Answers for a whole schedule, a few thousand members at a time so that memory stays bounded."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import reduce
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from covercrack.case import MAIN_INPUTS, PARAMETERS
from covercrack.design.answer import answers
from covercrack.design.assessment import Assessment
from covercrack.design.cautions import Caution, cautions, notes
from covercrack.design.members import Mask
from covercrack.design.schedule import Schedule, locate, some_rows
from covercrack.errors import InputError
from covercrack.files import plain
from covercrack.models import Model

if TYPE_CHECKING:
    import pandas as pd

CHUNK = 4000
Rows = NDArray[np.intp]
_ASKED_BY = {
    "years": ("verdict", "age_years", "penetration_at_age", "width_at_age"),
    "initiation_years": ("age_at_limit",),
}
"""The results that a table gets only if the question has this term."""


class Batch:
    """Answers a schedule, as columns or as objects. `warnings` is complete once either has been read."""

    def __init__(self, schedule: Schedule, model: Model, progress: Callable[[int, int], None] | None = None):
        self.schedule, self.model, self._progress = schedule, model, progress
        self._good = np.setdiff1d(np.arange(len(schedule.table)), list(schedule.faults)).astype(np.intp)
        self._counts: Counter[str] = Counter()
        self._first: dict[str, tuple[int, str]] = {}
        if not self._good.size:
            raise InputError(f"No row can be answered. {locate(schedule.table, 0, schedule.faults[0])}")

    @property
    def notes(self) -> tuple[str, ...]:
        """What the model is not."""
        return notes(self.schedule.members)

    @property
    def warnings(self) -> list[str]:
        """Those about the file, then one for each kind among the rows, with its first row."""
        table, faults = self.schedule.table, self.schedule.faults
        kinds = [(*self._first[label], count) for label, count in self._counts.items()]
        kinds += [(min(faults), f"Not answered: {faults[min(faults)]}", len(faults))] if faults else []
        sentences = (f"{some_rows(table, row, count)}: {sentence}" for row, sentence, count in kinds)
        return [*table.warnings, *sentences, *self.model.warnings]

    def results(self) -> dict[str, NDArray[Any]]:
        """The columns that an answer adds to the table."""
        size, columns = len(self.schedule.table), {}
        for rows, found, kinds in self._chunks():
            labels = _joined({kind.label: kind.rows for kind in kinds}, len(rows), "; ")
            for name, part in (self._columns(found) | {"warnings": labels}).items():
                if name not in columns:
                    columns[name] = (
                        np.full(size, np.nan) if part.dtype == float else np.full(size, "", object)
                    )
                columns[name][rows] = part
        if self.schedule.faults:
            columns["error"] = np.array([self.schedule.faults.get(row, "") for row in range(size)], object)
        return columns

    def columns(self, results: dict[str, NDArray[Any]]) -> dict[str, Any]:
        """The user's columns, and then `results`."""
        original = self.schedule.table.original
        return dict(zip(_beside(original, results), original.values(), strict=True)) | results

    def frame(self, source: Any) -> "pd.DataFrame":
        """`columns` as a frame. If `source` is one, its index, labels and types are kept."""
        import pandas as pd

        results = self.results()
        if isinstance(source, pd.DataFrame):
            kept = source.set_axis(_beside(source.columns, results), axis="columns")
            frame = pd.concat([kept, pd.DataFrame(results, index=source.index)], axis="columns")
        else:
            frame = pd.DataFrame(self.columns(results))
        frame.attrs = {"warnings": self.warnings, "notes": list(self.notes), "model": self.model.identity}
        return frame

    def objects(self) -> Iterator[dict[str, Any]]:
        """For each row in order, what `predict --json` prints for one member, with the user's other cells."""
        table, answered = self.schedule.table, self._answers()
        others = table.others
        for row in range(len(table)):
            fault = self.schedule.faults.get(row)
            result = {"error": fault} if fault else next(answered)
            cells = (_cell(column[row]) for column in others.values())
            yield dict(zip(_beside(others, result), cells, strict=True)) | result

    def _answers(self) -> Iterator[dict[str, Any]]:
        for _, found, kinds in self._chunks():
            for answer in answers(found, kinds):
                yield answer.to_dict() | {"warnings": [*answer.warnings, *self.schedule.table.warnings]}

    def _chunks(self) -> Iterator[tuple[Rows, Assessment, list[Caution]]]:
        self._counts.clear()
        blanks = list(self.schedule.blanks())
        for start in range(0, len(self._good), CHUNK):
            rows = self._good[start : start + CHUNK]
            found = Assessment(self.schedule.members.take(rows), self.model)
            kinds = [Caution(b.label, b.rows[rows], b.explain) for b in blanks if b.rows[rows].any()]
            kinds += cautions(found)
            for kind in kinds:
                first = int(kind.rows.argmax())
                self._first.setdefault(kind.label, (int(rows[first]), kind.explain(first)))
                self._counts[kind.label] += int(kind.rows.sum())
            yield rows, found, kinds
            if self._progress:
                self._progress(start + len(rows), len(self._good))

    def _columns(self, found: Assessment) -> dict[str, NDArray[Any]]:
        """The results that the question calls for, and the inputs used."""
        given, members = self.schedule.members.given, found.members
        unasked = tuple(stem for term, stems in _ASKED_BY.items() if term not in given for stem in stems)
        results = {"verdict": found.verdict.astype(object), **found.results}
        usual = {*MAIN_INPUTS, *self.model.space.ranges, *self.model.space.fixed, *given}
        names = [name for name in PARAMETERS if name in usual]
        return {
            **{name: column for name, column in results.items() if not name.startswith(unasked)},
            **{f"used_{name}": members.values[name] for name in names},
            "defaults": _joined({name: members.defaulted(name) for name in names}, len(members), ", "),
        }


def _joined(flags: dict[str, Mask], size: int, separator: str) -> NDArray[np.object_]:
    """For each row, the labels that apply to it. Rows that are alike share one string."""
    pattern = reduce(lambda code, rows: 2 * code + rows, flags.values(), np.zeros(size, dtype=np.uint64))
    _, examples, kind = np.unique(pattern, return_index=True, return_inverse=True)
    texts = [separator.join(label for label, rows in flags.items() if rows[row]) for row in examples]
    return np.array(texts, dtype=object)[kind]


def _beside(headers: Any, results: Sequence[str] | dict[str, Any]) -> list[Any]:
    """The user's headers, with a mark on those that a result has too, so that neither column is lost."""
    names: list[Any] = []
    for header in headers:
        name = header
        while name in results or (name != header and name in headers):
            name = f"{name} (input)"
        names.append(name)
    return names


def _cell(value: Any) -> Any:
    """A user's cell in JSON's types."""
    if value is None or isinstance(value, str | float) or (isinstance(value, int) and abs(value) < 2**63):
        return plain(value)
    return str(value)
