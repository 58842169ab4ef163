"""A number with its 95 % interval, as flat keys and as words."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from covercrack.errors import InputError, suggestion

DAYS_PER_YEAR = 365.25


@dataclass(frozen=True)
class Estimate:
    """None marks what lies past the simulated curve or does not exist, as an open `upper` end does."""

    value: float | None
    lower: float | None = None
    upper: float | None = None
    at_least: float | None = None
    """Stands in for `value` where the curve ends first."""

    def words(self, show: Callable[[float], str], beyond: str = "more than") -> tuple[str, str]:
        """The value and the interval as text."""
        bound = "none" if self.at_least is None else f"{beyond} {show(self.at_least)}"
        value = bound if self.value is None else show(self.value)
        if self.lower is None or self.lower == self.upper:
            return value, ""
        if self.upper is None:
            return value, f"{beyond} {show(self.lower)}"
        low, high = show(self.lower), show(self.upper)
        return value, f"{low.split()[0] if low.split()[1:] == high.split()[1:] else low} to {high}"


class Results:
    """Makes each key of `results` an attribute."""

    results: Mapping[str, float | None]

    def __getattr__(self, name: str) -> Any:
        results = self.__dict__.get("results", {})
        if name not in results:
            raise AttributeError(f"There is no result '{name}'. {suggestion(name, results)}")
        return results[name]

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self.results]

    def estimate(self, name: str) -> Estimate:
        """One result with its interval, and its bound where the curve ends first."""
        if name not in self.results:
            raise InputError(f"'{name}' is not a result. {suggestion(name, self.results)}")
        return Estimate(*(self.results.get(key) for key in keys(name)))


@cache
def keys(name: str) -> tuple[str, ...]:
    """The keys of an estimate's four parts. A unit stays last, as in `crack_width_lower_mm`."""
    stem, unit = (name[:-3], name[-3:]) if name.endswith(("_mm", "_um")) else (name, "")
    return name, *(f"{stem}_{part}{unit}" for part in ("lower", "upper", "at_least"))


def flatten(name: str, *parts: Any) -> dict[str, Any]:
    """An estimate's value, lower end, upper end and, if it can have one, bound under their keys."""
    return dict(zip(keys(name), parts, strict=False))


def figure(value: float) -> str:
    """Three significant digits, without an exponent."""
    return np.format_float_positional(value, precision=3, unique=False, fractional=False, trim="-")


def in_unit(unit: str) -> Callable[[float], str]:
    """A function that shows a number with `unit`."""
    return lambda value: f"{figure(value)} {unit}".rstrip()


def duration(years: float) -> str:
    """A time in years, or in days if it is short."""
    return f"{figure(years * DAYS_PER_YEAR)} days" if 0 < years < 0.25 else f"{figure(years)} years"
