"""Which declared column a header means, and in which unit."""

import re
import unicodedata
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from difflib import SequenceMatcher

from covercrack.case import MAIN_INPUTS, PARAMETERS
from covercrack.tables.columns import CENTRE_COVER, Column
from covercrack.tables.units import factor

MISSPELT, SIMILAR = 0.8, 0.72
"""Likeness, from 0 to 1, at which a header is refused and at which it draws a warning."""
MAX_HEADER_LENGTH = 100

_BRACKETED = re.compile(r"(.+?)\s*(?:\[([^\[\]]*)\]|\(((?:[^()]|\([^()]*\))*)\))[\s*:]*", re.DOTALL)
_TO_CENTRE = re.compile(r"(?=.*(cover|distance|depth|^cto)).*(cent(re|er|roid)|axis)")
_DIAMETER_SIGNS = str.maketrans(dict.fromkeys("φø⌀∅", "phi"))


@dataclass(frozen=True)
class Match:
    """A header's meaning. `unit` is as it was typed."""

    column: Column
    unit: str | None


def _key(text: str) -> str:
    plain = unicodedata.normalize("NFKC", text).lower().translate(_DIAMETER_SIGNS)
    return "".join(filter(str.isalnum, plain))


def _readings(header: str) -> Iterator[tuple[str, str | None, bool]]:
    """Each way to split a header into a name and a unit, and whether brackets mark that unit."""
    if bracketed := _BRACKETED.fullmatch(header):
        yield bracketed[1], bracketed[2] or bracketed[3] or None, True
        return
    yield header, None, False
    for gap in reversed(list(re.finditer(r"\s+in\s+(?=\S)|[\s_,/:-]+|(?=%$)", header))):
        if gap.start() and gap.end() < len(header):
            yield header[: gap.start()], header[gap.end() :], False


class Vocabulary:
    """The names that a caller's columns go by."""

    def __init__(self, columns: Sequence[Column]) -> None:
        self.columns = list(columns)
        aliases = {_key(alias): column for column in reversed(columns) for alias in column.aliases}
        self._known = aliases | {_key(column.name): column for column in columns}

    def match(self, header: str) -> Match | None:
        """The declared column that `header` names, if any."""
        if len(header) > MAX_HEADER_LENGTH:
            return None
        if "cover" in self._known and _TO_CENTRE.match(_key(header)):
            units = (u for _, u, marked in _readings(header) if u and (marked or factor(u, "mm")))
            return Match(
                CENTRE_COVER, next((u for u in units if not re.search("cent|axis", u.lower())), None)
            )
        for name, unit, marked in _readings(header.strip()):
            column = self._known.get(_key(name))
            if column and (unit is None or marked or (not column.text and _is_suffix(unit, column))):
                is_unit = len(_key(name)) > 2 and factor(name, column.unit)  # a column called "days"
                return Match(column, unit or (name if is_unit else None))
        return None

    def nearest(self, header: str, present: Collection[str]) -> tuple[Column | None, float]:
        """The column that an unknown header is most like, and how like it is."""
        best: tuple[Column | None, float] = (None, 0.0)
        for name, unit, marked in _readings(header.strip()[:MAX_HEADER_LENGTH]):
            for known, column in self._known.items():
                if len(known) > 3 and (unit is None or marked or factor(unit, column.unit)):
                    likeness = SequenceMatcher(None, _key(name), known).ratio()
                    best = max(best, (column, likeness), key=lambda pair: pair[1])
        if best[1] >= SIMILAR:
            return best
        words = set(re.findall(r"[a-z]{4,}", header.lower()))
        for column in self.columns:
            is_constant = column.name in PARAMETERS and column.name not in MAIN_INPUTS
            if not is_constant and column.name not in present and words & set(column.name.split("_")):
                return column, SIMILAR
        return None, 0.0


def _is_suffix(unit: str, column: Column) -> bool:
    """The 1 of `porosity_1` is a count, although COMSOL writes (1) for no unit."""
    return not unit.isdigit() and factor(unit, column.unit) is not None
