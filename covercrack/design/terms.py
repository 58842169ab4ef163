"""What a question may say besides the model's inputs: classes, strengths, a rate, an age and a limit."""

from collections.abc import Mapping
from typing import Any

from covercrack.case import PARAMETERS, Parameter
from covercrack.curve import LIMIT_WIDTH_MM, ONSET_WIDTH_MM, UM_PER_YEAR
from covercrack.design.classes import EXPOSURE_CLASSES, concrete_class, exposure_class
from covercrack.errors import InputError, suggestion

_NONE = float("nan")
_FASTEST = UM_PER_YEAR * PARAMETERS["current_density"].high

# fmt: off
TERMS = {term.name: term for term in (
    Parameter("compressive_strength", _NONE, "MPa", 5, 130, "characteristic cylinder strength f_ck",
              ("fck", "fc", "cylinder_strength")),
    Parameter("cube_strength", _NONE, "MPa", 6, 150, "characteristic cube strength f_ck,cube",
              ("fck_cube", "fcu")),
    Parameter("mean_compressive_strength", _NONE, "MPa", 13, 140, "mean (measured) cylinder strength f_cm",
              ("fcm",)),
    Parameter("corrosion_rate", _NONE, "µm/year", 0, _FASTEST, "loss of radius a year",
              ("rate", "vcorr")),
    Parameter("years", _NONE, "years", 0, 10_000, "age at which the crack is checked",
              ("age", "service_life", "design_life")),
    Parameter("initiation_years", 0, "years", 0, 10_000, "age at which corrosion starts",
              ("initiation", "initiation_time", "initiation_period")),
    Parameter("limit", LIMIT_WIDTH_MM, "mm", ONSET_WIDTH_MM, 5, "widest crack allowed",
              ("crack_limit", "width_limit", "wmax", "wlim")),
)}
# fmt: on
NUMBERS = PARAMETERS | TERMS
CLASSES = {
    "concrete": ("concrete_class", "strength_class", "concrete_grade"),
    "exposure": ("exposure_class",),
}
"""The terms that are names, not numbers, with what else a table may call them."""
EXPOSURES = tuple(EXPOSURE_CLASSES.values())


def encode(name: str, value: Any) -> float:
    """One checked term as a number, so that many members are columns of floats.

    A concrete class becomes its f_ck, and an exposure class its place in `EXPOSURES`.
    """
    if name == "concrete":
        return concrete_class(value).strength
    if name == "exposure":
        return float(EXPOSURES.index(exposure_class(value)))
    if name not in NUMBERS:
        raise InputError(f"'{name}' is not an input. {suggestion(str(name), [*NUMBERS, *CLASSES])}")
    if getattr(value, "ndim", 0) or isinstance(value, list | tuple | range):
        raise InputError(f"{name} must be one number. For many members, pass a pandas frame with a row each.")
    return NUMBERS[name].check(value)


def encode_all(terms: Mapping[str, Any]) -> dict[str, float]:
    """`encode` for every term that is not None."""
    return {name: encode(name, value) for name, value in terms.items() if value is not None}
