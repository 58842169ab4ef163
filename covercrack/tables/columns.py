"""The columns that a caller looks for."""

import math
from dataclasses import dataclass

from covercrack.case import PARAMETERS


@dataclass(frozen=True)
class Column:
    """A column to look for. Case, spaces and punctuation in its name and aliases do not matter."""

    name: str
    unit: str = ""
    """What its numbers are converted to, and what they are in if the file names no unit."""
    aliases: tuple[str, ...] = ()
    text: bool = False
    needs_unit: bool = False
    """Whether no unit is usual enough to assume."""
    limits: tuple[float, float] = (-math.inf, math.inf)
    """Only used to tell whether 1,250 is about one or about a thousand."""


_LONG_ALIASES = {
    "cover": "cover_depth cover_thickness nominal_cover c_nom",
    "bar_diameter": "dia bar_dia bar_size",
    "elastic_modulus": "modulus_of_elasticity young_modulus e_modulus concrete_modulus",
    "current_density": "current corrosion_current corrosion_current_density applied_current_density",
    "rust_modulus": "e_rust",
}

CENTRE_COVER = Column("cover_to_centre", "mm")
"""Looked for along with `cover`, and turned into it."""

INPUT_COLUMNS: tuple[Column, ...] = tuple(
    Column(name, p.unit, (*p.aliases, *_LONG_ALIASES.get(name, "").split()), limits=(p.low, p.high))
    for name, p in PARAMETERS.items()
)


def _column(name: str, unit: str, aliases: str, high: float, needs_unit: bool = False) -> Column:
    return Column(name, unit, tuple(aliases.split()), needs_unit=needs_unit, limits=(0, high))


CORROSION_COLUMNS = (
    _column(
        "penetration_um",
        "µm",
        "penetration corrosion_penetration attack_penetration penetration_depth corrosion_depth "
        "radius_loss loss_of_radius x x_corr t_cor",
        30_000,
    ),
    _column("diameter_loss", "µm", "loss_of_diameter diameter_reduction", 60_000, needs_unit=True),
    _column(
        "mass_loss", "%", "loss_of_mass weight_loss section_loss corrosion_level degree_of_corrosion", 100
    ),
    _column(
        "time",
        "years",
        "t elapsed elapsed_time time_elapsed duration years weeks days day hours",
        1e4,
        needs_unit=True,
    ),
)
"""The ways to say how far corrosion has gone, the most direct first."""

CURVE_COLUMNS: tuple[Column, ...] = (
    *CORROSION_COLUMNS,
    _column("crack_width_mm", "mm", "crack_width width w wk crack surface_crack_width crack_opening", 50),
)
