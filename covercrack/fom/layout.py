"""Where the mesh's nodes go: rays from the bar, crossed by rings.

An unstructured mesh seeds cracks at random, and the response to the inputs turns rough. Here the
count of rays and rings is the same for every cover and bar in a section, and each node moves
smoothly with them. Near the bar the rings are true circles, so nothing but the geometry picks the
places where cracks start.
"""

from dataclasses import dataclass

import numpy as np

from covercrack.case import Case
from covercrack.curve import Array
from covercrack.errors import InputError
from covercrack.fom.settings import Settings

MAX_NODES = 80_000

_REFINEMENT = {"coarse": 0.6, "default": 1.0, "fine": 2.0}
_SECTORS, _INNER_RINGS, _OUTER_RINGS = 84, 18, 18
_FIRST_RING_MM = 0.25


@dataclass(frozen=True, eq=False)
class Layout:
    """Three points on each ray, from straight up round to straight down. The bar's centre is the origin."""

    bar: Array
    collar: Array
    """On the last circular ring."""
    face: Array
    inner_rings: int
    outer_rings: int
    first_ring_mm: float

    @property
    def nodes(self) -> int:
        """The mesh's node count."""
        return len(self.bar) * (self.inner_rings + self.outer_rings + 1)


def refinement(case: Case, settings: Settings) -> float:
    """The default cell size over this one's. Cells grow with the length scale."""
    return _REFINEMENT[settings.resolution] * 3 / case.length_scale


def section_layout(case: Case, settings: Settings) -> Layout:
    """The layout for the right half of the section."""
    radius, half_width = case.bar_diameter / 2, case.section_width / 2
    top = case.cover + radius
    bottom = case.section_height - top
    scale = refinement(case, settings) * np.sqrt(max(1.0, max(top, half_width) / 75))
    shift = np.random.default_rng(settings.mesh_seed).uniform(-1, 1, 4) if settings.mesh_seed else np.zeros(4)
    sectors, inner, outer = (
        round(count * scale * (1 + 0.06 * change))
        for count, change in zip((_SECTORS, _INNER_RINGS, _OUTER_RINGS), shift, strict=False)
    )
    angles = _ray_angles(sectors)
    bend = 0.05 * shift[3] * np.sin(angles)
    collar = 1 / (1 / (0.9 * (min(top, bottom, half_width) - radius)) + 1 / 25)
    layout = Layout(
        bar=radius * _directions(angles),
        collar=(radius + collar) * _directions(angles + bend),
        face=_on_faces(angles + 2 * bend, top, half_width, bottom),
        inner_rings=inner,
        outer_rings=outer,
        first_ring_mm=_FIRST_RING_MM / scale,
    )
    if layout.nodes > MAX_NODES:
        raise InputError(
            f"This case needs {layout.nodes:,} nodes; the limit is {MAX_NODES:,}. "
            "Use a larger length_scale, a smaller section or a lower resolution."
        )
    return layout


def _directions(angles: Array) -> Array:
    return np.column_stack([np.sin(angles), np.cos(angles)])


def _ray_angles(sectors: int) -> Array:
    """Angles from straight up. Rays crowd at the axis, where a crack's cells count twice, once mirrored."""
    angle = np.linspace(0, np.pi, 2001)
    density = 1 + 0.25 * np.cos(angle) + 2 * np.exp(-angle / 0.12) + np.exp((angle - np.pi) / 0.12)
    count = np.concatenate([[0], np.cumsum(density[1:] + density[:-1])])
    return np.interp(np.linspace(0, count[-1], sectors + 1), count, angle)


def _on_faces(angles: Array, top: float, side: float, bottom: float) -> Array:
    """Where rays leave the section. The ray nearest each corner ends in it."""
    x, y = _directions(angles).T
    points = _directions(angles) / np.maximum.reduce([y / top, x / side, -y / bottom])[:, None]
    for corner in ((side, top), (side, -bottom)):
        points[1 + np.abs(angles[1:-1] - np.arctan2(*corner)).argmin()] = corner
    return points
