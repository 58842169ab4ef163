"""From what the user said about some members to the model's inputs, with the origin of each."""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import reduce

import numpy as np
from numpy.typing import ArrayLike, NDArray

from covercrack.case import PARAMETERS, Case, least_section
from covercrack.curve import LIMIT_WIDTH_MM, UM_PER_YEAR, Array, penetration_after
from covercrack.design.classes import (
    MEAN_MARGIN,
    Concrete,
    Exposure,
    concrete_class,
    concrete_properties,
    cylinder_strength,
    property_formulas,
)
from covercrack.design.terms import EXPOSURES, NUMBERS
from covercrack.errors import InputError

Mask = NDArray[np.bool_]

AGREEMENT = 0.02
"""Two ways of stating one quantity may differ by this share, as rounding does."""
_STRENGTH_FORMULAS = {
    "compressive_strength": "",
    "cube_strength": "from f_ck,cube = {:g} MPa, between the strength classes",
    "mean_compressive_strength": "f_ck = f_cm − 8 MPa, f_cm = {:g} MPa",
}


@dataclass(frozen=True)
class UsedInput:
    """An input as an answer used it."""

    name: str
    value: float
    unit: str
    origin: str
    """`given`, `derived` or `default`."""
    formula: str = ""


@dataclass(frozen=True, eq=False)
class Members:
    """Columns with one entry a member. NaN stands for what was not said."""

    given: Mapping[str, Array]
    derived: Mapping[str, Array]
    values: Mapping[str, Array]
    """Every input and term: as given, else derived, else the default."""

    def __len__(self) -> int:
        return len(self.values["cover"])

    @property
    def inputs(self) -> dict[str, Array]:
        """What the model takes."""
        return {name: self.values[name] for name in PARAMETERS}

    @property
    def penetration(self) -> Array:
        """µm at the age asked about."""
        corroding = np.maximum(self.values["years"] - self.values["initiation_years"], 0)
        return penetration_after(corroding, self.values["current_density"])

    @property
    def chloride(self) -> Mask:
        """Which members are in a chloride class."""
        return np.broadcast_to(_of_exposure(self.given, "chloride") == 1, len(self))

    @property
    def class_rate(self) -> Mask:
        """Which members corrode at the mean rate of their exposure class."""
        own_rate = self.stated("current_density") | self.stated("corrosion_rate")
        return (_of_exposure(self.given, "cov") > 0) & ~own_rate

    def take(self, rows: slice | NDArray[np.intp]) -> "Members":
        """Some of the members."""
        parts = (self.given, self.derived, self.values)
        return Members(*({name: column[rows] for name, column in part.items()} for part in parts))

    def stated(self, name: str) -> Mask:
        """Which members were given this input or term."""
        return ~np.isnan(self.given[name]) if name in self.given else np.zeros(len(self), dtype=bool)

    def defaulted(self, name: str) -> Mask:
        """Which members have the default for this input."""
        return ~self.stated(name) & np.isnan(self.derived.get(name, np.nan))

    def has(self, name: str, row: int) -> bool:
        """Whether one member was given this input or term."""
        return name in self.given and not math.isnan(self.given[name][row])

    def concrete(self, row: int) -> Concrete | None:
        """A member's strength class."""
        return concrete_class(int(self.given["concrete"][row])) if self.has("concrete", row) else None

    def exposure(self, row: int) -> Exposure | None:
        """A member's exposure class."""
        return EXPOSURES[int(self.given["exposure"][row])] if self.has("exposure", row) else None

    def case(self, row: int) -> Case:
        """One member's inputs, checked."""
        return Case(**{name: float(self.values[name][row]) for name in PARAMETERS})

    def used(self, name: str, row: int) -> UsedInput:
        """One input of one member, with where it came from."""
        facts = (name, float(self.values[name][row]), NUMBERS[name].unit)
        if self.has(name, row):
            return UsedInput(*facts, "given")
        if name in self.derived and not math.isnan(self.derived[name][row]):
            return UsedInput(*facts, "derived", self._formula(name, row))
        return UsedInput(*facts, "default")

    def faults(self) -> Iterator[tuple[int, str]]:
        """The members that cannot exist, in order, each with the cause."""
        suspect = np.zeros(len(self), dtype=bool)
        for name in self.given.keys() & NUMBERS.keys():
            suspect |= (self.given[name] < NUMBERS[name].low) | (self.given[name] > NUMBERS[name].high)
        for name, needed in least_section(self.values["cover"], self.values["bar_diameter"]).items():
            suspect |= self.values[name] < needed
        clashes = list(self._clashes())
        for row in np.flatnonzero(reduce(np.logical_or, (rows for *_, rows in clashes), suspect)).tolist():
            names = next(((first, second) for first, second, rows in clashes if rows[row]), None)
            yield row, self._fault(row, names)

    def checked(self) -> "Members":
        """These members, or the first fault as an error."""
        for _, cause in self.faults():
            raise InputError(cause)
        return self

    def _formula(self, name: str, row: int) -> str:
        exposure, strength = self.exposure(row), float(self.values["compressive_strength"][row])
        if name == "compressive_strength":
            for source, formula in _STRENGTH_FORMULAS.items():
                if self.has(source, row):
                    return formula.format(self.given[source][row])
            return f"f_ck of {concrete_class(int(strength)).name}"
        if name == "current_density":
            mean = f", the mean of {exposure.name} (JCSS)" if exposure else ""
            source = "" if self.has("corrosion_rate", row) else mean
            rate = UM_PER_YEAR * self.values[name][row]
            return f"i = rate / {UM_PER_YEAR:g}, rate = {rate:.4g} µm/year{source}"
        if name == "limit" and exposure:
            return f"the usual limit in {exposure.name}"
        return property_formulas(strength)[name]

    def _clashes(self) -> Iterator[tuple[str, str, Mask]]:
        for ways in (_strengths(self.given), _currents(self.given)):
            names = list(ways)
            for place, first in enumerate(names):
                for second in names[place + 1 :]:
                    yield first, second, np.abs(ways[first] - ways[second]) > AGREEMENT * ways[first]

    def _fault(self, row: int, clash: tuple[str, str] | None) -> str:
        try:
            for name in NUMBERS:
                if self.has(name, row):
                    NUMBERS[name].check(self.given[name][row])
            self.case(row)
        except InputError as error:
            return str(error)
        first, second = (f"{name} is {NUMBERS[name].show(self.given[name][row])}" for name in clash or ())
        return f"{first} and {second}, which disagree. Give one of them."


def resolve(given: Mapping[str, ArrayLike], defaults: Mapping[str, float]) -> Members:
    """Members from encoded terms, each a number or a column. Nothing is checked: see `Members.faults`."""
    arrays = [np.atleast_1d(np.asarray(value, dtype=float)) for value in given.values()]
    shape = np.broadcast_shapes((1,), *(array.shape for array in arrays))
    columns = {name: _to_shape(array, shape) for name, array in zip(given, arrays, strict=True)}
    derived = {name: _to_shape(column, shape) for name, column in _derive(columns).items()}
    fallback = {"initiation_years": 0.0, "limit": LIMIT_WIDTH_MM, **defaults}
    usual = np.repeat([[fallback.get(name, np.nan)] for name in NUMBERS], shape[0], axis=1)
    values = dict(zip(NUMBERS, usual, strict=True))
    for name in values.keys() & {*columns, *derived}:
        values[name] = _first(columns.get(name), derived.get(name), values[name])
    return Members(columns, derived, values)


def _to_shape(column: Array, shape: tuple[int, ...]) -> Array:
    return column if column.shape == shape else np.broadcast_to(column, shape)


def _derive(given: Mapping[str, Array]) -> dict[str, Array]:
    strength = _first(*_strengths(given).values(), given.get("concrete"))
    return {
        "compressive_strength": strength,
        **concrete_properties(np.where(strength > 0, strength, np.nan)),
        "current_density": _first(*_currents(given).values(), _of_exposure(given, "current_density")),
        "limit": _of_exposure(given, "limit"),
    }


def _strengths(given: Mapping[str, Array]) -> dict[str, Array]:
    """f_ck by each way in which it was stated as a number."""
    ways: tuple[Callable[[Array], Array], ...] = (
        np.asarray,
        cylinder_strength,
        lambda mean: mean - MEAN_MARGIN,
    )
    return {
        name: way(given[name]) for name, way in zip(_STRENGTH_FORMULAS, ways, strict=True) if name in given
    }


def _currents(given: Mapping[str, Array]) -> dict[str, Array]:
    scales = {"current_density": 1.0, "corrosion_rate": UM_PER_YEAR}
    return {name: given[name] / scale for name, scale in scales.items() if name in given}


def _of_exposure(given: Mapping[str, Array], fact: str) -> Array:
    facts = np.array([*(getattr(exposure, fact) for exposure in EXPOSURES), np.nan])
    places = given.get("exposure", np.array([np.nan]))
    return facts[np.where(np.isnan(places), -1, places).astype(int)]


def _first(*columns: Array | None) -> Array:
    """For each member, the first of `columns` that has a value."""
    present = [column for column in columns if column is not None] or [np.array([np.nan])]
    return reduce(lambda chosen, other: np.where(np.isnan(chosen), other, chosen), present)
