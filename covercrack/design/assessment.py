"""What the surrogate says about many members at once. Single answers, tables and searches all read this."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import cast

import numpy as np
from numpy.typing import ArrayLike, NDArray

from covercrack import curve
from covercrack.curve import ONSET_WIDTH_MM, VISIBLE_WIDTH_MM, Array, years_to
from covercrack.design.empirical import comparisons
from covercrack.design.estimate import flatten
from covercrack.design.members import Mask, Members
from covercrack.errors import InputError, suggestion
from covercrack.files import PathLike
from covercrack.models import Bands, Model, load_model
from covercrack.models.estimates import k_beta_ranges, penetration_range

MET, NOT_MET, TOO_CLOSE, UNKNOWN = "met", "not met", "too close to call", "unknown"
WINDOWS = {"published": "k_beta", "service": "k_beta_service"}
"""The two windows in which a slope is read, with the key of each one's factor."""

Parts = tuple[Array, ...]
"""Columns of estimates: the value, the lower end, the upper end and perhaps a bound."""
ModelLike = Model | PathLike | None


def as_model(model: ModelLike) -> Model:
    """A model as it is, from its file, or the shipped one."""
    return cast(Model, model) if hasattr(model, "space") else load_model(model)


def check_window(window: str) -> str:
    """`window`, if it names one."""
    if window not in WINDOWS:
        raise InputError(f"window is {window!r}, which is not one. {suggestion(str(window), WINDOWS)}")
    return window


def slope_exponents(model: Model, inputs: Mapping[str, ArrayLike]) -> dict[str, tuple[Array, Array]]:
    """γ₂ and its 95 % half-width, for each window."""
    found = model.exponents(inputs, interval=True)
    return {window: (getattr(found, window), getattr(found, f"{window}_margin")) for window in WINDOWS}


@dataclass(frozen=True, eq=False)
class Assessment:
    """Each part is computed when first read, so a search pays only for what it needs."""

    members: Members
    model: Model

    @cached_property
    def _inputs(self) -> dict[str, Array]:
        """Only those that the model's defaults would not give: each one passed is checked on every call."""
        said = {"cover", *self.members.given, *self.members.derived}
        return {name: column for name, column in self.members.inputs.items() if name in said}

    @cached_property
    def bands(self) -> Bands:
        """The curves with their 95 % bands."""
        return self.model.bands(self._inputs)

    @cached_property
    def outside(self) -> dict[str, Mask]:
        """For each input that some member takes outside the trained range, which members do."""
        return self.model.outside(self._inputs)

    @property
    def current(self) -> Array:
        """µA/cm²."""
        return self.members.values["current_density"]

    @property
    def beyond(self) -> Mask:
        """Which members have corroded past the curve's end at the age asked about."""
        return self.members.penetration > self.model.max_penetration_um * (1 + 1e-9)

    def penetration_at(self, width: ArrayLike) -> Parts:
        """µm at which the crack is `width` mm wide, with the curve's end as a bound if it never is."""
        end = self.model.max_penetration_um
        central, early, late = penetration_range(self.bands, width, end)
        return self._corroding(central, early, late, np.where(np.isnan(central), end, np.nan))

    def years_to(self, width: ArrayLike) -> Parts:
        """Years from the start of corrosion until the crack is `width` mm wide."""
        return tuple(years_to(part, self.current) for part in self.penetration_at(width))

    @cached_property
    def width_at_age(self) -> Parts:
        """mm. Past the curve's end only the width there is known, as a bound: a crack never narrows."""
        reached, beyond = self.members.penetration, self.beyond
        central, lower, upper = (
            band.width_at(np.minimum(reached, band.penetration_um[:, -1]))
            for band in (self.bands.central, self.bands.lower, self.bands.upper)
        )
        return (
            np.where(beyond, np.nan, central),
            lower,
            np.where(beyond, np.nan, upper),
            np.where(beyond, central, np.nan),
        )

    @property
    def verdict(self) -> NDArray[np.str_]:
        """Whether the whole interval of the width lies on one side of the limit; empty without an age."""
        _, lower, upper, _ = self.width_at_age
        limit, no_age = self.members.values["limit"], np.isnan(self.members.values["years"])
        return np.select(
            [no_age, upper <= limit, lower > limit, self.beyond], ["", MET, NOT_MET, UNKNOWN], TOO_CLOSE
        )

    @cached_property
    def results(self) -> dict[str, Array]:
        """Every number of an answer but the curve, by its JSON key."""
        values, central = self.members.values, self.bands.central
        widths = np.broadcast_arrays(ONSET_WIDTH_MM, VISIBLE_WIDTH_MM, values["limit"])
        penetrations = np.swapaxes(self.penetration_at(np.array(widths)), 0, 1)
        to_onset, to_visible, to_limit = years_to(penetrations, self.current)
        slope = curve.slope(central.penetration_um, central.crack_width_mm, values["cover"])
        return {
            "limit_mm": values["limit"],
            "age_years": values["years"],
            "penetration_at_age_um": self.members.penetration,
            **flatten("width_at_age_mm", *self.width_at_age),
            **flatten("years_to_limit", *to_limit),
            **flatten("age_at_limit", *(part + values["initiation_years"] for part in to_limit)),
            **flatten("years_to_visible", *to_visible),
            **flatten("years_to_onset", *to_onset),
            **flatten("onset_penetration_um", *penetrations[0]),
            **flatten("slope", *self._corroding(slope, self.bands.slope_lower, self.bands.slope_upper)),
            **self._factors(),
            **comparisons(values),
        }

    def _corroding(self, *columns: Array) -> Parts:
        return tuple(np.where(self.current > 0, column, np.nan) for column in columns)

    def _factors(self) -> dict[str, Array]:
        factors = k_beta_ranges(self.model, self._inputs, self.current)
        flat = (flatten(key, *parts) for key, parts in zip(WINDOWS.values(), factors, strict=True))
        return {key: column for parts in flat for key, column in parts.items()}
