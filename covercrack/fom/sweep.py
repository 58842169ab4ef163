"""k_beta from the full-order model: one case at the six currents, solved side by side."""

import os
import threading
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from covercrack import curve
from covercrack.case import Case, positive_number
from covercrack.curve import DEEP_COVER_MM, LIMIT_WIDTH_MM, SWEEP_CURRENTS, Array, optional
from covercrack.errors import ComputationError, InputError
from covercrack.files import PathLike, plain
from covercrack.fom.process import Progress, check_solvable, simulate
from covercrack.fom.run import Run
from covercrack.fom.settings import Settings

POOR_FIT = 0.1
"""A slope this far from the power law, as a share of it, earns a warning."""


@dataclass(frozen=True, eq=False)
class PowerLaw:
    """β = γ₁ i^γ₂ through the slopes at the six `SWEEP_CURRENTS`. NaN where a window is not reached."""

    slopes: Array

    @property
    def exponent(self) -> float:
        """γ₂."""
        return float(curve.slope_exponent(self.slopes))

    @property
    def fitted(self) -> Array:
        """The law's slopes at the six currents. The first is γ₁."""
        shape = curve.k_beta(SWEEP_CURRENTS, self.exponent)
        return shape * np.exp(np.log(np.where(self.slopes > 0, self.slopes, np.nan) / shape).mean())

    def k_beta(self, current_density: float) -> float | None:
        """The slope at this current over the natural one."""
        return optional(curve.k_beta(current_density, self.exponent))


@dataclass(frozen=True, eq=False)
class Sweep:
    """The `run` of a case, and the `runs` of that case at the six `SWEEP_CURRENTS`."""

    run: Run
    runs: tuple[Run, ...]

    @property
    def published(self) -> PowerLaw:
        """For slopes in the paper's window, which ends before a crack is visible."""
        return PowerLaw(curve.sweep_slopes(*self._curves(), self.run.case.cover))

    @property
    def service(self) -> PowerLaw:
        """For slopes between widths of 0.05 and 0.3 mm."""
        return PowerLaw(curve.service_slope(*self._curves()))

    @property
    def k_beta(self) -> float | None:
        """At the case's own current, in the published window."""
        return self.published.k_beta(self.run.case.current_density)

    @property
    def k_beta_service(self) -> float | None:
        """At the case's own current, in the service window."""
        return self.service.k_beta(self.run.case.current_density)

    def warnings(self, limit: float = LIMIT_WIDTH_MM) -> list[str]:
        """What a reader of the run and of its k_beta should know."""
        notes, case = self.run.warnings(limit), self.run.case
        for name, law in (("k_beta", self.published), ("k_beta_service", self.service)):
            if np.isnan(law.exponent):
                notes.append(
                    f"{name} has no power law: not every current opens a crack through its window within "
                    f"{self.run.settings.max_penetration:g} µm. Raise max_penetration."
                )
            elif (misfit := np.abs(law.slopes / law.fitted - 1).max()) > POOR_FIT:
                notes.append(f"{name} is rough: a slope lies {100 * misfit:.0f} % from its power law.")
        if case.cover >= DEEP_COVER_MM and np.isfinite(self.published.exponent):
            notes.append(
                "Under a deep cover k_beta hangs on the mesh, and may understate the current's effect "
                "(docs/paper.md)."
            )
        if case.current_density > SWEEP_CURRENTS[-1]:
            notes.append(f"The power laws are fitted up to {SWEEP_CURRENTS[-1]:g} µA/cm², and extended here.")
        return notes

    def to_dict(self, limit: float = LIMIT_WIDTH_MM) -> dict[str, Any]:
        """What `simulate --k-beta --json` prints."""
        sweep = {
            "current_density": SWEEP_CURRENTS,
            "slope": self.published.slopes,
            "exponent": self.published.exponent,
            "service_slope": self.service.slopes,
            "service_exponent": self.service.exponent,
        }
        return self.run.to_dict(limit) | {
            "k_beta": self.k_beta,
            "k_beta_service": self.k_beta_service,
            "sweep": plain(sweep),
            "warnings": self.warnings(limit),
        }

    def _curves(self) -> tuple[Array, Array]:
        return self.run.curve.penetration_um, np.array([run.curve.crack_width_mm for run in self.runs])


def simulate_sweep(
    case: Case,
    settings: Settings | None = None,
    *,
    workers: int | None = None,
    time_limit: float | None = None,
    fields_dir: PathLike | None = None,
    progress: Progress | None = None,
) -> Sweep:
    """Solve `case` at its own current and at the six of k_beta, `workers` at a time (default: one a core).

    The other arguments are those of `simulate`; the fields are those of the case's own current.
    """
    check_solvable(case)
    workers = _cores() if workers is None else workers
    if positive_number("workers", workers) % 1:
        raise InputError(f"workers is {workers}, but must be a whole number.")
    currents = list(dict.fromkeys([case.current_density, *SWEEP_CURRENTS]))
    cases = [replace(case, current_density=current) for current in currents]
    runs = _simulate_all(cases, settings, int(workers), time_limit, fields_dir, progress)
    return Sweep(runs[0], tuple(runs[currents.index(current)] for current in SWEEP_CURRENTS))


def _simulate_all(
    cases: Sequence[Case],
    settings: Settings | None,
    workers: int,
    time_limit: float | None,
    fields_dir: PathLike | None,
    progress: Progress | None,
) -> list[Run]:
    """Threads suffice, since each only waits for its subprocess. A failure or Ctrl-C ends them all."""
    done, lock, cancel = dict.fromkeys(cases, 0), threading.Lock(), threading.Event()

    def solve(case: Case) -> Run:
        def report(step: int, steps: int) -> None:
            with lock:
                done[case] = step
                if progress:
                    progress(sum(done.values()), steps * len(cases))

        folder = fields_dir if case is cases[0] else None
        try:
            return simulate(
                case, settings, time_limit=time_limit, fields_dir=folder, progress=report, cancel=cancel
            )
        except ComputationError as error:
            raise ComputationError(f"At {case.current_density:g} µA/cm²: {error}") from error

    pool = ThreadPoolExecutor(workers)
    try:
        futures = [pool.submit(solve, case) for case in cases]
        for future in as_completed(futures):
            future.result()
        return [future.result() for future in futures]
    finally:
        cancel.set()
        pool.shutdown(cancel_futures=True)


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
