"""What the surrogate returns for n cases at once."""

from dataclasses import dataclass

from numpy.typing import ArrayLike

from covercrack import curve
from covercrack.curve import Array

SIDEWAYS_CHANCE = 0.25
"""The chance of a sideways split from which an answer warns of it."""


@dataclass(frozen=True, eq=False)
class Curves:
    """(n, m) points joined by straight lines. Each case has its own grid, in which points may repeat."""

    penetration_um: Array
    crack_width_mm: Array

    def penetration_at(self, width_mm: ArrayLike) -> Array:
        """The penetration (µm) at which each crack first has this width; NaN if past the curve."""
        return curve.penetration_at(self.penetration_um, self.crack_width_mm, width_mm)

    def width_at(self, penetration_um: ArrayLike) -> Array:
        """Each width (mm) at this penetration; NaN past the curve."""
        return curve.width_at(self.penetration_um, self.crack_width_mm, penetration_um)


@dataclass(frozen=True, eq=False)
class Bands:
    """The prediction, and the 95 % band for a full-order run. `upper` reaches every width first."""

    central: Curves
    lower: Curves
    upper: Curves
    slope_lower: Array
    slope_upper: Array
    sideways: Array
    """The chance that the top crack understates the damage: the section splits sideways, or spalls.

    It is learnt from the runs, but is at least a half where another face is nearer to the bar than the top.
    """


@dataclass(frozen=True, eq=False)
class Exponents:
    """γ₂ of k_beta = i^γ₂ in the published and the service window, with 95 % half-widths if asked for."""

    published: Array
    service: Array
    published_margin: Array | None = None
    service_margin: Array | None = None
