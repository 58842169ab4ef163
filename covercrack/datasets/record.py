"""What a store holds: a header, and one record for each run."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from typing import Any

import numpy as np

from covercrack.case import Case
from covercrack.curve import Array
from covercrack.errors import InputError
from covercrack.fom import Run
from covercrack.space import Space

FORMAT = "covercrack-runs"
FORMAT_VERSION = 1
STATUSES = ("pending", "failed", "done")
"""In the order that a run can pass through them."""
EXTERNAL = "external"
"""How the physics of a run from another solver begins."""


@dataclass(frozen=True, eq=False)
class Header:
    """The grid of a store's curves, and the plan of its campaign if it has one."""

    penetration_um: Array
    settings: Mapping[str, Any] | None = None
    space: Space | None = None
    seed: int | None = None

    def to_dict(self) -> dict[str, Any]:
        """The header in JSON's types."""
        return {
            "format": FORMAT,
            "format_version": FORMAT_VERSION,
            "penetration_um": self.penetration_um.tolist(),
            "settings": self.settings,
            "space": self.space and self.space.to_dict(),
            "seed": self.seed,
        }

    @classmethod
    def from_dict(cls, stored: Mapping[str, Any], name: str) -> "Header":
        """The inverse of `to_dict`. Refuses another format, naming the store."""
        version = stored.get("format_version")
        if stored.get("format") != FORMAT or not isinstance(version, int):
            raise InputError(f"{name} is a zarr store, but not one of covercrack's runs.")
        if version > FORMAT_VERSION:
            raise InputError(
                f"{name} has format version {version}, and this covercrack reads up to "
                f"{FORMAT_VERSION}. Install a newer covercrack."
            )
        space = stored["space"] and Space.from_dict(stored["space"])
        return cls(np.array(stored["penetration_um"], dtype=float), stored["settings"], space, stored["seed"])


@dataclass(frozen=True, eq=False, kw_only=True)
class Record:
    """One run. Its curves lie on the store's grid, and are NaN wherever nothing is known."""

    case: Case
    origin: str
    status: str = "pending"
    reason: str = ""
    physics: str = ""
    settings: Mapping[str, Any] = field(default_factory=dict)
    crack_width_mm: Array | None = None
    widest_crack_mm: Array | None = None
    cracks: tuple[Mapping[str, Any], ...] = ()
    cpu_seconds: float = np.nan
    sweeps: int = 0
    nodes: int = 0

    @classmethod
    def from_run(cls, run: Run, grid: Array, origin: str) -> "Record":
        """The record of a finished run."""
        penetration = run.curve.penetration_um
        return cls(
            case=run.case,
            origin=origin,
            status="done",
            physics=run.physics_version,
            settings=run.settings.to_dict(),
            crack_width_mm=resample(penetration, run.curve.crack_width_mm, grid),
            widest_crack_mm=resample(penetration, run.widest_crack_mm, grid),
            cracks=tuple(asdict(crack) for crack in run.cracks),
            cpu_seconds=run.cpu_seconds,
            sweeps=run.sweeps,
            nodes=run.nodes,
        )

    def to_dict(self) -> dict[str, Any]:
        """Every field by name."""
        return vars(self) | {"case": vars(self.case)}

    @classmethod
    def from_dict(cls, stored: Mapping[str, Any]) -> "Record":
        """The inverse of `to_dict`, also after a passage through JSON."""
        typed: dict[str, Any] = {
            name: None if stored[name] is None else np.array(stored[name], dtype=float)
            for name in ("crack_width_mm", "widest_crack_mm")
        }
        typed["cpu_seconds"] = np.nan if stored["cpu_seconds"] is None else stored["cpu_seconds"]
        return cls(
            **{**stored, **typed, "case": Case.from_dict(stored["case"]), "cracks": tuple(stored["cracks"])}
        )


def case_key(case: Case) -> tuple[str, ...]:
    """Equal for cases that differ by no more than a change of units and back would make them."""
    return tuple(f"{value:.9g}" for value in vars(case).values())


def resample(penetration: Array, width: Array, grid: Array) -> Array:
    """A curve on another grid: NaN outside the span that it covers."""
    if np.array_equal(penetration, grid):
        return width
    known = np.isfinite(width)
    if not known.any():
        return np.full(len(grid), np.nan)
    x, w = penetration[known], width[known]
    at = np.where(np.isclose(grid, x[-1], rtol=1e-6, atol=0), x[-1], grid)
    return np.interp(at, x, w, left=np.nan, right=np.nan)
