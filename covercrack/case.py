"""The model's inputs: name, unit, default and physical limits, in one table."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, field, fields
from typing import Any

from covercrack.errors import InputError, suggestion

MIN_CONCRETE_MM = 5.0
"""The least concrete between the bar and any face."""


@dataclass(frozen=True)
class Parameter:
    """One input. `low` and `high` are physical limits, not a surrogate's trained range."""

    name: str
    default: float
    unit: str
    low: float
    high: float
    meaning: str
    aliases: tuple[str, ...] = ()

    @property
    def label(self) -> str:
        """The name as words, with its unit."""
        words = self.name.replace("_", " ")
        return f"{words} ({self.unit})" if self.unit else words

    def show(self, value: float) -> str:
        """A value with its unit."""
        return f"{value:g} {self.unit}".rstrip()

    def check(self, value: object) -> float:
        """`value` as a float, or an error that says why it cannot be this input."""
        number = finite_number(self.name, value)
        if self.low <= number <= self.high:
            return number
        message = (
            f"{self.name} is {self.show(number)}, but must be from {self.low:g} to {self.show(self.high)}."
        )
        if self.unit in _UNIT_SLIPS:
            unit, factor = _UNIT_SLIPS[self.unit]
            if self.low <= number * factor <= self.high:
                message += f" If that was in {unit}, give {number * factor:g}."
        raise InputError(message)


_UNIT_SLIPS = {"GPa": ("MPa", 1e-3), "MPa": ("GPa", 1e3), "N/m": ("N/mm", 1e3), "mm": ("m", 1e3)}


def finite_number(name: str, value: Any) -> float:
    """`value` as a finite float, or an error that names it."""
    try:
        if isinstance(value, bool):
            raise TypeError
        number = float(value)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{name} must be a number, not {value!r}.") from None
    if not math.isfinite(number):
        raise InputError(f"{name} must be a finite number, not {number}.")
    return number


def positive_number(name: str, value: object) -> float:
    """`value` as a float above zero, or an error that names it."""
    number = finite_number(name, value)
    if number <= 0:
        raise InputError(f"{name} must be above zero, not {number:g}.")
    return number


def _input(default: float, unit: str, low: float, high: float, meaning: str, aliases: str = "") -> Any:
    facts = {"unit": unit, "low": low, "high": high, "meaning": meaning, "aliases": tuple(aliases.split())}
    return field(default=float(default), metadata=facts)


@dataclass(frozen=True, kw_only=True)
class Case:
    """One bar in one concrete section, corroding at one rate. Checked when it is made."""

    # fmt: off
    cover: float = _input(30, "mm", MIN_CONCRETE_MM, 300, "clear cover, to the bar's surface", "c clear_cover concrete_cover")
    bar_diameter: float = _input(16, "mm", 3, 60, "diameter of the bar", "d db phi diameter rebar_diameter")
    tensile_strength: float = _input(2.9, "MPa", 0.3, 15, "tensile strength of the concrete", "ft fct fctm")
    elastic_modulus: float = _input(33, "GPa", 3, 100, "Young's modulus of the concrete", "e ec ecm youngs_modulus")
    fracture_energy: float = _input(100, "N/m", 10, 2000, "fracture energy of the concrete", "gf")
    current_density: float = _input(1, "µA/cm²", 0, 20000, "corrosion current density", "i ia icorr")
    rust_modulus: float = _input(500, "MPa", 20, 400000, "Young's modulus of the rust", "er rust_stiffness")

    section_width: float = _input(150, "mm", 20, 1000, "width of the section; the bar is in the middle")
    section_height: float = _input(150, "mm", 20, 1000, "height of the section")
    poisson_ratio: float = _input(0.2, "", 0, 0.4, "Poisson's ratio of the concrete")
    rust_poisson_ratio: float = _input(0.4, "", 0, 0.49, "Poisson's ratio of the rust")
    porosity: float = _input(0.26, "", 0.01, 0.6, "capillary porosity next to the bar")
    length_scale: float = _input(3, "mm", 1, 10, "length scale of the phase field")
    softening_opening: float = _input(5.1361, "", 2, 10, "opening of a stress-free crack, in units of G_f/f_t")
    softening_slope: float = _input(1.3546, "", 0.5, 3, "first slope of the softening curve, in units of f_t²/G_f")
    concrete_diffusivity: float = _input(1e-11, "m²/s", 1e-14, 1e-8, "effective diffusivity of iron ions in sound concrete")
    crack_diffusivity: float = _input(7e-10, "m²/s", 1e-14, 1e-7, "diffusivity of iron ions in a crack")
    rust_diffusivity: float = _input(1e-10, "m²/s", 1e-14, 1e-7, "diffusivity of iron ions in the dense rust layer")
    transport_depth: float = _input(2, "mm", 0.01, 20, "depth of concrete in the flux reduction k_f")
    oxygen_concentration: float = _input(0.28, "mol/m³", 1e-3, 2, "oxygen in the pore water")
    oxidation_rate: float = _input(0.1, "m³/(mol·s)", 1e-5, 10, "rate constant of Fe²⁺ → Fe³⁺")
    precipitation_rate: float = _input(2e-4, "1/s", 1e-7, 1, "rate constant of Fe³⁺ → hydroxy-oxide")
    oxide_expansion: float = _input(2, "", 1.1, 7, "molar volume of oxide rust over that of iron")
    hydroxy_oxide_expansion: float = _input(3.3, "", 1.1, 7, "molar volume of hydroxy-oxide rust over that of iron")
    composition_factor: float = _input(0.9, "", 0.01, 1, "share of hydroxy-oxide in the rust at 1 µA/cm²")
    composition_exponent: float = _input(-0.15, "", -1, 0, "power of the current in the share of hydroxy-oxide")
    # fmt: on

    def __post_init__(self) -> None:
        for name, parameter in PARAMETERS.items():
            object.__setattr__(self, name, parameter.check(getattr(self, name)))
        for name, needed in least_section(self.cover, self.bar_diameter).items():
            if getattr(self, name) < needed:
                raise InputError(
                    f"A {self.bar_diameter:g} mm bar under {self.cover:g} mm of cover does not fit the "
                    f"{self.section_width:g} × {self.section_height:g} mm section: "
                    f"it needs a {name} of at least {needed:g} mm."
                )

    @classmethod
    def from_dict(cls, inputs: Mapping[str, Any]) -> "Case":
        """A case from named inputs, with a suggestion for a misspelt name."""
        check_names(inputs)
        return cls(**inputs)

    def to_dict(self) -> dict[str, float]:
        """Every input by name."""
        return asdict(self)


PARAMETERS: dict[str, Parameter] = {
    entry.name: Parameter(entry.name, getattr(Case, entry.name), **entry.metadata) for entry in fields(Case)
}
MAIN_INPUTS: tuple[str, ...] = tuple(PARAMETERS)[:7]
"""The inputs that most users set. The rest are the model's physical constants."""


def least_section(cover: Any, bar_diameter: Any) -> dict[str, Any]:
    """The smallest section that holds the bar, in mm. Takes numbers or arrays."""
    return {
        "section_width": bar_diameter + 2 * MIN_CONCRETE_MM,
        "section_height": cover + bar_diameter + MIN_CONCRETE_MM,
    }


def check_names(names: Iterable[str]) -> None:
    """Refuse a name that is not an input."""
    for name in names:
        if name not in PARAMETERS:
            raise InputError(f"'{name}' is not an input. {suggestion(str(name), PARAMETERS)}")
