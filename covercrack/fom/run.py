"""The result of one full-order run, and its JSON form."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from covercrack.case import Case
from covercrack.curve import DEEP_COVER_MM, LIMIT_WIDTH_MM, VISIBLE_WIDTH_MM, Array, Curve
from covercrack.files import plain
from covercrack.fom.layout import refinement
from covercrack.fom.settings import PHYSICS_VERSION, Settings

DOUBTFUL_SWELLING = 1.5
"""Of the rust's own volume. The paper's rust gives 0.7."""
STALLED_SLOPE = 2.0
"""mm of width per mm of penetration, over a long run. Laboratories measure 3 to 18."""


@dataclass(frozen=True)
class Crack:
    """A crack that has reached a face. One off the axis stands for its mirror image too."""

    face: str
    """`top`, `side` or `bottom`."""
    angle_deg: float
    """Direction of its mouth from the bar's centre: 0 is straight up, 180 straight down."""
    width_mm: float


@dataclass(frozen=True, eq=False)
class Fields:
    """The last state on the modelled half of the section. The bar's centre is the origin."""

    points_mm: Array
    """(nodes, 2). The count depends on the case."""
    triangles: NDArray[np.int32]
    damage: Array
    rust_saturation: Array


@dataclass(frozen=True, eq=False, kw_only=True)
class Run:
    """A converged run. A solve that fails raises instead."""

    case: Case
    settings: Settings
    curve: Curve
    widest_crack_mm: Array
    """The widest single crack on any face, at each point of the curve."""
    cracks: tuple[Crack, ...] = ()
    """The cracks at the faces when the run ends, widest first."""
    cpu_seconds: float = 0.0
    sweeps: int = 0
    nodes: int = 0
    physics_version: str = PHYSICS_VERSION
    fields: Fields | None = None

    def warnings(self, limit: float = LIMIT_WIDTH_MM) -> list[str]:
        """What a reader of this run should know."""
        curve, notes = self.curve, []
        end = f"{curve.penetration_um[-1]:g} µm of penetration"
        if curve.onset_penetration_um is None:
            notes.append(f"No crack opens at the top face within {end}.")
        elif curve.slope is None:
            notes.append(f"The slope's window runs past {end}, so there is no slope. Raise max_penetration.")
        if curve.penetration_at(limit) is None:
            notes.append(f"The limit of {limit:g} mm is not reached within {end}.")
        return notes + self._mesh_warnings() + self._pattern_warnings() + self._swelling_warnings()

    def _mesh_warnings(self) -> list[str]:
        if refinement(self.case, self.settings) < 1:
            return [
                "This mesh is coarser than the verified one, and widths may be off by 10 % or more. "
                "Use a finer resolution or a shorter length_scale."
            ]
        if self.case.cover > DEEP_COVER_MM:
            return [
                "Under a deep cover another mesh can give another crack pattern, and widths that differ by "
                "25 % or more (docs/verification.md). Compare with another resolution or mesh_seed."
            ]
        return []

    def _pattern_warnings(self) -> list[str]:
        top, widest = self.curve.crack_width_mm, self.widest_crack_mm
        if closes_again(top):
            return [
                f"The top crack narrows from {top.max():.2f} to {top[-1]:.2f} mm as side cracks lift the "
                "cover. The curve understates the damage: expect spalling."
            ]
        if splits_sideways(top, widest) and self.cracks and self.cracks[0].face != "top":
            return [
                f"The section splits sideways: a crack at the {self.cracks[0].face} reaches {widest[-1]:.2f} "
                f"mm, against {top[-1]:.2f} mm at the top. The curve understates the damage."
            ]
        end = self.curve.penetration_um[-1]
        if end >= 50 and self.settings.layer_pressure and 1e3 * top[-1] < STALLED_SLOPE * end:
            return [
                "The crack opens unusually little. In this model damaged concrete is soft in compression "
                "too, and round a thin bar it can absorb the rust's swelling. Widths may be too small."
            ]
        return []

    def _swelling_warnings(self) -> list[str]:
        from covercrack.fom.laws import pore_swelling  # brings SciPy, which `predict` does without

        if self.settings.pore_pressure and (ratio := pore_swelling(self.case)) > DOUBTFUL_SWELLING:
            return [
                f"With this rust and porosity, the model swells the concrete by {ratio:.1f} times the volume "
                "of the rust in its pores, which no rust could. Widths are likely too large."
            ]
        return []

    def to_dict(self, limit: float = LIMIT_WIDTH_MM) -> dict[str, Any]:
        """What `simulate --json` prints. The fields are left out, and k_beta takes a `Sweep`."""
        return plain(
            {
                "case": self.case.to_dict(),
                **self.curve.to_dict(limit),
                "k_beta": None,
                "k_beta_service": None,
                "widest_crack_mm": self.widest_crack_mm,
                "cracks": [asdict(crack) for crack in self.cracks],
                "settings": self.settings.to_dict(),
                "physics_version": self.physics_version,
                "cost": {"cpu_seconds": self.cpu_seconds, "sweeps": self.sweeps, "nodes": self.nodes},
                "warnings": self.warnings(limit),
            }
        )

    @classmethod
    def from_dict(cls, stored: Mapping[str, Any]) -> "Run":
        """The inverse of `to_dict`."""
        case = Case.from_dict(stored["case"])
        penetration, width, widest = (
            np.array(stored[key], dtype=float)
            for key in ("penetration_um", "crack_width_mm", "widest_crack_mm")
        )
        return cls(
            case=case,
            settings=Settings.from_dict(stored["settings"]),
            curve=Curve(penetration, width, case.cover, case.current_density),
            widest_crack_mm=widest,
            cracks=tuple(Crack(**crack) for crack in stored["cracks"]),
            physics_version=stored["physics_version"],
            **stored["cost"],
        )


def closes_again(top_mm: Array) -> NDArray[np.bool_]:
    """Whether a visible opening at the top ends clearly below its peak, as when a wedge of cover lifts."""
    peak = top_mm.max(axis=-1)
    return (top_mm[..., -1] < 0.9 * peak) & (peak >= VISIBLE_WIDTH_MM / 2)


def splits_sideways(top_mm: Array, widest_mm: Array) -> NDArray[np.bool_]:
    """Whether, at the curve's end, a visible crack elsewhere is clearly wider than all those on top."""
    return (widest_mm[..., -1] > 1.1 * top_mm[..., -1]) & (widest_mm[..., -1] >= VISIBLE_WIDTH_MM)
