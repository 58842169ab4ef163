"""The PF-CZM phase field, by a projected Newton method on the damaged nodes alone.

For a given history H it minimises ∫ g(φ) H + G_f/πℓ · (2φ − φ² + ℓ² |∇φ|²) between the last step's
φ and 1. With nodal quadrature every term but the gradient is diagonal.
"""

import numpy as np
from numpy.typing import NDArray
from scipy.linalg.lapack import dpbsv

from covercrack.case import Case
from covercrack.curve import Array
from covercrack.fom import forms, laws
from covercrack.fom.backend import ufl
from covercrack.fom.mesh import Section
from covercrack.fom.operators import assemble

NEGLIGIBLE_FORCE = 1e-4
"""A node pushed off its bound by less than this, against a resistance of 1, is left there."""
NEWTON_ITERATIONS = 30


class PhaseField:
    """Solves for nodal damage. Equations are divided by 2G_f/πℓ, the resistance of sound concrete."""

    def __init__(self, section: Section, case: Case) -> None:
        self._case, self._order = case, section.band_order
        self._areas = section.node_areas[self._order]
        self._drive = section.shares[self._order] * (np.pi * case.length_scale / (2 * laws.toughness(case)))
        gradient = assemble(
            forms.crack_gradient(ufl.TrialFunction(section.scalars), ufl.TestFunction(section.scalars))
        )
        self._gradient = case.length_scale**2 * gradient[self._order][:, self._order]
        entries = self._gradient.tocoo()
        lower = entries.row >= entries.col
        self._rows, self._columns, self._values = entries.row[lower], entries.col[lower], entries.data[lower]

    def solve(self, history: Array, guess: Array, least: Array, tolerance: float) -> Array:
        """Damage for the cell-wise `history`, from `guess`, nowhere below `least`."""
        drive, phi, floor = self._drive @ history, guess[self._order], least[self._order]
        for _ in range(NEWTON_ITERATIONS):
            first, second = laws.degradation_derivatives(self._case, phi)
            residual = first * drive + self._areas * (1 - phi) + self._gradient @ phi
            rising = (residual < -NEGLIGIBLE_FORCE * self._areas) & (phi < 1)
            free = rising | ((phi > floor) & (phi < 1)) | ((phi > floor) & (residual > 0))
            if not free.any():
                break
            old = phi[free]
            step = self._newton_step(free, (second * drive)[free], residual[free])
            # g bends sharply near 0, so that a full step down would overshoot to the bound.
            phi[free] = np.clip(old - step, np.maximum(floor[free], old / 4 - 1e-6), 1.0)
            if np.max(np.abs(phi[free] - old) * self._sensitivity(old)) < tolerance:
                break
        damage = np.empty_like(phi)
        damage[self._order] = phi
        return damage

    def change(self, old: Array, new: Array) -> float:
        """The largest change of damage, on a scale that also sees its first small values."""
        return float(np.max(np.abs(new - old) * self._sensitivity(old)))

    def _sensitivity(self, damage: Array) -> Array:
        return 1 / (damage + 1 / laws.softening_coefficients(self._case)[0])

    def _newton_step(self, free: NDArray[np.bool_], curvature: Array, residual: Array) -> Array:
        position = np.cumsum(free) - 1
        kept = np.flatnonzero(free[self._rows] & free[self._columns])
        column = position[self._columns[kept]]
        offset = position[self._rows[kept]] - column
        diagonal = curvature - self._areas[free]
        # The term −φ² can make the matrix indefinite far from the solution; a convex model then serves.
        for local in (diagonal, np.maximum(diagonal, 0.01 * self._areas[free])):
            band = np.zeros((offset.max() + 1, len(residual)), order="F")
            band[offset, column] = self._values[kept]
            band[0] += local
            _, step, failed = dpbsv(band, residual, lower=1, overwrite_ab=1)
            if not failed:
                break
        return step
