"""Concrete strength classes and exposure classes, and the model's inputs that follow from them.

Concrete follows EN 1992-1-1:2004, Table 3.1, and fib Model Code 2010 for the fracture energy.
Corrosion rates are those of the JCSS Probabilistic Model Code. Strengths are in MPa.
"""

import re
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from covercrack.curve import LIMIT_WIDTH_MM, UM_PER_YEAR, Array
from covercrack.errors import InputError

MEAN_MARGIN = 8.0
"""f_cm − f_ck."""
HIGH_STRENGTH = 50.0
"""The f_ck above which the tensile strength has another formula."""

_CYLINDER = (12, 16, 20, 25, 30, 35, 40, 45, 50, 55, 60, 70, 80, 90)
_CUBE = (15, 20, 25, 30, 37, 45, 50, 55, 60, 67, 75, 85, 95, 105)


@dataclass(frozen=True)
class Concrete:
    """A strength class, by its characteristic cylinder strength f_ck."""

    name: str
    strength: float

    @property
    def properties(self) -> dict[str, float]:
        """The tensile strength, elastic modulus and fracture energy, by their input names."""
        return {name: float(value) for name, value in concrete_properties(self.strength).items()}


@dataclass(frozen=True)
class Exposure:
    """An exposure class. Its corrosion rate is lognormal, in µm of penetration a year."""

    name: str
    meaning: str
    mean_rate: float
    cov: float
    """The rate's coefficient of variation."""
    limit: float = LIMIT_WIDTH_MM
    """The usual limit on the crack width, in mm."""

    @property
    def chloride(self) -> bool:
        """Whether chlorides cause the corrosion. They pit the bar, which the model does not."""
        return self.name.startswith(("XD", "XS"))

    @property
    def current_density(self) -> float:
        """The mean rate in µA/cm²."""
        return self.mean_rate / UM_PER_YEAR


CONCRETE_CLASSES = {
    f"C{cylinder}/{cube}": Concrete(f"C{cylinder}/{cube}", float(cylinder))
    for cylinder, cube in zip(_CYLINDER, _CUBE, strict=True)
}
EXPOSURE_CLASSES = {
    exposure.name: exposure
    for exposure in (
        Exposure("X0", "no risk of corrosion", 0.0, 0.0, limit=0.4),
        Exposure("XC1", "carbonation, dry or permanently wet", 1.0, 0.65, limit=0.4),
        Exposure("XC2", "carbonation, wet and rarely dry", 4.0, 0.65),
        Exposure("XC3", "carbonation, moderate humidity", 2.0, 0.65),
        Exposure("XC4", "carbonation, cyclic wet and dry", 5.0, 0.90),
        Exposure("XD1", "chlorides, moderate humidity", 4.0, 0.60),
        Exposure("XD2", "chlorides, wet and rarely dry", 30.0, 0.90),
        Exposure("XD3", "chlorides, cyclic wet and dry", 30.0, 0.60),
        Exposure("XS1", "airborne sea salt", 30.0, 0.60),
        Exposure("XS2", "under sea water", 10.0, 0.60),
        Exposure("XS3", "tidal, splash and spray zones", 70.0, 0.90),
    )
}


def concrete_class(name: object) -> Concrete:
    """The class called `name`: C30/37, or just C30, in either case."""
    found = re.fullmatch(r"C?(\d+)(?:[/_-](\d+))?", "".join(str(name).split()).upper())
    for concrete in CONCRETE_CLASSES.values():
        if found and concrete.name.startswith(f"C{found[1]}/") and found[2] in (None, concrete.name[4:]):
            return concrete
    raise InputError(
        f"concrete is {name!r}, which is not a strength class. Choose from: {', '.join(CONCRETE_CLASSES)}; "
        "or give compressive_strength."
    )


def exposure_class(name: object) -> Exposure:
    """The class called `name`, in either case."""
    exposure = EXPOSURE_CLASSES.get("".join(str(name).split()).upper())
    if exposure is None:
        raise InputError(
            f"exposure is {name!r}, which is not a class of corrosion. "
            f"Choose one from: {', '.join(EXPOSURE_CLASSES)}; or give corrosion_rate."
        )
    return exposure


def cylinder_strength(cube_strength: ArrayLike) -> Array:
    """f_ck from f_ck,cube: straight lines between the classes, and the end classes' ratios beyond."""
    cube = np.asarray(cube_strength, dtype=float)
    within = np.clip(cube, _CUBE[0], _CUBE[-1])
    return np.interp(within, _CUBE, _CYLINDER) * cube / within


def concrete_properties(strength: ArrayLike) -> dict[str, Array]:
    """The model's concrete inputs for the characteristic strength f_ck > 0, by `property_formulas`."""
    f_ck = np.asarray(strength, dtype=float)
    f_cm = f_ck + MEAN_MARGIN
    tensile = np.where(f_ck <= HIGH_STRENGTH, 0.30 * f_ck ** (2 / 3), 2.12 * np.log(1 + f_cm / 10))
    return {
        "tensile_strength": tensile,
        "elastic_modulus": 22 * (f_cm / 10) ** 0.3,
        "fracture_energy": 73 * f_cm**0.18,
    }


def property_formulas(strength: float) -> dict[str, str]:
    """How `concrete_properties` gets each input at this f_ck, with the source."""
    f_ck, f_cm = f"f_ck = {strength:.4g} MPa", f"f_cm = {strength + MEAN_MARGIN:.4g} MPa"
    tensile = f"0.30 f_ck^(2/3), {f_ck}" if strength <= HIGH_STRENGTH else f"2.12 ln(1 + f_cm/10), {f_cm}"
    return {
        "tensile_strength": f"f_ctm = {tensile} (EN 1992-1-1:2004)",
        "elastic_modulus": f"E_cm = 22 (f_cm/10)^0.3, {f_cm} (EN 1992-1-1:2004)",
        "fracture_energy": f"G_F = 73 f_cm^0.18, {f_cm} (fib Model Code 2010)",
    }
