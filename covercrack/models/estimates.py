"""Values with the ends of their 95 % intervals, as both `Model.predict` and the design queries give them."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from covercrack import curve
from covercrack.curve import NATURAL_CURRENT, Array
from covercrack.models.curves import Bands, Exponents

if TYPE_CHECKING:
    from covercrack.models.model import Model


def penetration_range(bands: Bands, width: ArrayLike, end: float) -> tuple[Array, Array, Array]:
    """µm at which the crack is `width` mm wide, then the earliest and the latest.

    The upper band gets there first. If even it stays narrower, the curve's `end` is the earliest.
    """
    central, early, late = (c.penetration_at(width) for c in (bands.central, bands.upper, bands.lower))
    return central, np.fmin(early, end), late


def exponent_ranges(found: Exponents) -> Array:
    """(2, 3, n): in each window, γ₂ and the lower and upper end of its interval."""
    margins = np.array([found.published_margin, found.service_margin], dtype=float)
    return np.array([found.published, found.service])[:, None] + margins[:, None] * [[0], [-1], [1]]


def k_beta_ranges(model: "Model", columns: Mapping[str, Array], current: Array) -> Array:
    """(2, 3, n): the same for k_beta. It is 1 at natural rates, so only faster cases need the sweep."""
    fast, factors = current > NATURAL_CURRENT, np.ones((2, 3, len(current)))
    if fast.any():
        found = model.exponents({name: column[fast] for name, column in columns.items()}, interval=True)
        factors[..., fast] = curve.k_beta(current[fast], exponent_ranges(found))
    return factors
