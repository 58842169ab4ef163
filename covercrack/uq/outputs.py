"""The quantities whose variance a Sobol study can split, read from a model's curves."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from covercrack import curve
from covercrack.curve import Array
from covercrack.errors import InputError
from covercrack.models import Model
from covercrack.uq.caveats import model_inputs
from covercrack.uq.study import Study

CURVE = "curve"
"""The output that stands for the width along the whole curve."""
CURVE_SHARES = np.array([1, 2, 3, 5, 7, 10, 15, 20, 30, 40, 50, 60, 70, 80, 90, 100]) / 100
"""Where the curve is read, as shares of its length: closely while the crack opens."""

Reading = tuple[Array, NDArray[np.bool_]]
"""Values, and which of them lie past the curve's end and were read there instead."""


@dataclass(frozen=True, eq=False)
class Cases:
    """Some samples, with what the model says of them worked out once."""

    model: Model
    columns: Mapping[str, Array]
    study: Study

    @cached_property
    def _curves(self) -> tuple[Array, Array]:
        curves = self.model.curves(model_inputs(self.columns))
        return curves.penetration_um, curves.crack_width_mm

    @cached_property
    def _exponents(self) -> tuple[ArrayLike, ArrayLike]:
        if (self._current <= curve.NATURAL_CURRENT).all():
            return 0.0, 0.0
        # Six slopes a case are most of a study's cost, and cases that differ only in current share them.
        shaping = [
            self.columns[name] for name in ("cover", *self.model.space.names) if name != "current_density"
        ]
        _, rows, back = np.unique(np.column_stack(shaping), return_index=True, return_inverse=True, axis=0)
        found = self.model.exponents(
            {name: column[rows] for name, column in model_inputs(self.columns).items()}
        )
        return found.published[back.ravel()], found.service[back.ravel()]

    @property
    def _current(self) -> Array:
        return self.columns["current_density"]

    def k_beta(self, window: int) -> Reading:
        """In the published window (0) or the service one (1)."""
        return _exact(curve.k_beta(self._current, self._exponents[window]))

    def slope(self) -> Reading:
        """In the published window."""
        return _exact(curve.slope(*self._curves, self.columns["cover"]))

    def penetration_at(self, width: float) -> Reading:
        """Where the crack is this wide."""
        found = curve.penetration_at(*self._curves, width)
        return np.where(np.isnan(found), self.model.max_penetration_um, found), np.isnan(found)

    def years_to(self, width: float) -> Reading:
        """From the start of corrosion."""
        penetration, capped = self.penetration_at(width)
        return curve.years_to(penetration, self._current), capped

    def age_at(self, width: float) -> Reading:
        """With the time until corrosion starts."""
        years, capped = self.years_to(width)
        return self.columns["initiation_years"] + years, capped

    def width_at(self, penetration: ArrayLike) -> Reading:
        """At one penetration, or at one for each sample."""
        found = curve.width_at(*self._curves, np.minimum(penetration, self._curves[0][:, -1]))
        return found, np.broadcast_to(np.greater(penetration, self.model.max_penetration_um), found.shape)

    def width_after(self, years: float) -> Reading:
        """At an age, which counts the time until corrosion starts."""
        corroding = np.maximum(years - self.columns["initiation_years"], 0)
        return self.width_at(curve.penetration_after(corroding, self._current))


def _exact(values: Array) -> Reading:
    return values, np.zeros(values.shape, dtype=bool)


@dataclass(frozen=True)
class Output:
    """One quantity. `label` may name the study's {limit}, {years} and {penetration}."""

    label: str
    unit: str
    read: Callable[[Cases], Reading]
    absent: str = ""
    """Why a sample may have no value."""


_NO_K_BETA = "it takes a slope at each current from 1 to 500 µA/cm², and a model that spans them"
OUTPUTS = {
    "k_beta": Output("k_beta", "", lambda cases: cases.k_beta(0), _NO_K_BETA),
    "k_beta_service": Output("k_beta_service", "", lambda cases: cases.k_beta(1), _NO_K_BETA),
    "slope": Output("slope β", "mm/mm", Cases.slope, "the slope's window does not close within the curve"),
    "onset_penetration_um": Output(
        "penetration at onset", "µm", lambda cases: cases.penetration_at(curve.ONSET_WIDTH_MM)
    ),
    "penetration_to_limit_um": Output(
        "penetration to {limit:g} mm", "µm", lambda cases: cases.penetration_at(cases.study.limit_mm)
    ),
    "years_to_limit": Output(
        "corrosion time to {limit:g} mm",
        "years",
        lambda cases: cases.years_to(cases.study.limit_mm),
        "nothing corrodes",
    ),
    "age_at_limit": Output(
        "age at {limit:g} mm", "years", lambda cases: cases.age_at(cases.study.limit_mm), "nothing corrodes"
    ),
    "width_at_penetration_mm": Output(
        "width at {penetration:g} µm", "mm", lambda cases: cases.width_at(cases.study.penetration or np.nan)
    ),
    "width_at_age_mm": Output(
        "width after {years:g} years", "mm", lambda cases: cases.width_after(cases.study.years or np.nan)
    ),
}
AGED = ("age_at_limit", "width_at_age_mm")
"""The outputs that count the time until corrosion starts."""
_USUAL = ("k_beta", "slope", "onset_penetration_um", "penetration_to_limit_um", "years_to_limit")


def chosen_outputs(study: Study, model: Model) -> tuple[str, ...]:
    """The outputs that the study names; else the usual ones, with the width at its age or penetration."""
    widths = {"width_at_penetration_mm": "penetration", "width_at_age_mm": "years"}
    for name in study.outputs:
        if name not in (*OUTPUTS, CURVE):
            raise InputError(f"'{name}' is not an output. Choose from: {', '.join([*OUTPUTS, CURVE])}.")
        if name in widths and getattr(study, widths[name]) is None:
            raise InputError(f"The output {name} needs a value for {widths[name]}. Give --{widths[name]}.")
    if (study.penetration or 0) > model.max_penetration_um:
        raise InputError(
            f"penetration is {study.penetration:g} µm, but the model ends at {model.max_penetration_um:g} µm."
        )
    asked = [name for name, key in widths.items() if getattr(study, key) is not None]
    delayed = ["age_at_limit"] if "initiation_years" in study.inputs else []
    return study.outputs or (*_USUAL, *delayed, *asked, CURVE)
