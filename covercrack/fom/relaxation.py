"""Speed trick: damp the nodes whose damage swings from sweep to sweep, and hurry those that creep.

Next to the bar, swollen concrete makes the driving force fall steeply as damage grows, and plain
sweeps cycle. Where a crack is about to localise they crawl. Neither remedy moves the solution, and
unlike Anderson's method neither can settle on an unstable one, such as a ring of even damage.
"""

import numpy as np

from covercrack.curve import Array

MOMENTUM = 0.6
LEAST_DAMPING = 0.05


class Relaxation:
    """Turns each sweep's proposed change of damage into the change that is made."""

    def __init__(self, nodes: int) -> None:
        self._damping = np.ones(nodes)
        self._proposed = self._made = np.zeros(nodes)

    def restart(self) -> None:
        """Begin a step. Nodes that swung in the last one stay damped."""
        self._proposed = self._made = np.zeros_like(self._made)

    def __call__(self, proposed: Array) -> Array:
        agreement = proposed * self._proposed
        swinging = agreement < -0.5 * self._proposed**2
        self._damping = np.clip(self._damping * np.where(swinging, 0.5, 1.15), LEAST_DAMPING, 1.0)
        persistence = np.clip(agreement / (self._proposed**2 + 1e-300), 0.0, 1.0)
        self._made = self._damping * (proposed + MOMENTUM * persistence * self._made)
        self._proposed = proposed
        return self._made
