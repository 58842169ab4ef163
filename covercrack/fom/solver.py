"""The time loop: transport, then staggered sweeps of equilibrium and damage, at each penetration."""

import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from covercrack.case import Case
from covercrack.curve import Array, Curve
from covercrack.errors import ComputationError
from covercrack.fom import laws
from covercrack.fom.elasticity import Equilibrium
from covercrack.fom.faces import Faces
from covercrack.fom.layer import Layer
from covercrack.fom.layout import section_layout
from covercrack.fom.mesh import Section, make_mesh
from covercrack.fom.phasefield import PhaseField
from covercrack.fom.relaxation import Relaxation
from covercrack.fom.run import Fields, Run
from covercrack.fom.settings import Settings
from covercrack.fom.transport import Transport

FREE_SWEEPS = 60
"""After this many sweeps of a step the history may only grow, which ends period-two cycles."""
MAX_SWEEPS = 3000
NEWTON_TOLERANCE = 0.05
"""Loose, since the next sweep solves again."""


@dataclass(frozen=True, eq=False)
class State:
    """The mechanical state at one penetration (mm)."""

    penetration: float
    displacement: Array
    damage: Array
    history: Array
    sweeps: int = 0


class Model:
    """The coupled problem for one case."""

    def __init__(self, case: Case, settings: Settings, section: Section | None = None) -> None:
        self.case, self.settings = case, settings
        self.section = section or make_mesh(section_layout(case, settings))
        self.transport = Transport(self.section, case)
        self.equilibrium = Equilibrium(self.section, case)
        self.phase_field = PhaseField(self.section, case)
        self.relaxation = Relaxation(len(self.section.points))

    def states(self) -> Iterator[State]:
        """The converged state after each step."""
        nodes, cells = len(self.section.points), len(self.section.cells)
        before = now = State(0.0, np.zeros(2 * nodes), np.zeros(nodes), np.zeros(cells))
        for start, end in pairwise(1e-3 * self.settings.penetrations()):
            self.transport.corrode(start, end, now.damage)
            self.equilibrium.body.fill(self.transport.rust, swells=self.settings.pore_pressure)
            before, now = now, self._settle(_extrapolate(before, now, end), now)
            yield now

    def _settle(self, guess: State, last: State) -> State:
        """Alternate between equilibrium and damage until the damage stands still."""
        layer, tolerance = Layer(self.case, self.settings, guess.penetration), self.settings.tolerance
        displacement, damage, history = guess.displacement, guess.damage, last.history
        self.relaxation.restart()
        for sweep in range(1, MAX_SWEEPS + 1):
            displacement = self.equilibrium.solve(layer, laws.degradation(self.case, damage), displacement)
            force = laws.crack_driving_force(self.case, self.equilibrium.body.principal_stress(displacement))
            history = np.maximum(force, last.history if sweep <= FREE_SWEEPS else history)
            target = self.phase_field.solve(history, damage, last.damage, NEWTON_TOLERANCE)
            if self.phase_field.change(damage, target) < tolerance:
                return State(guess.penetration, displacement, target, history, sweep)
            damage = np.clip(damage + self.relaxation(target - damage), last.damage, 1.0)
        raise ComputationError(
            f"The damage did not converge in {MAX_SWEEPS} sweeps at {1e3 * guess.penetration:.3g} µm."
        )


def _extrapolate(before: State, now: State, penetration: float) -> State:
    """A first guess for the next step, which saves sweeps."""
    if now.penetration == 0:
        return replace(now, penetration=penetration)
    ahead = (penetration - now.penetration) / (now.penetration - before.penetration)
    damage = now.damage + np.minimum(ahead * (now.damage - before.damage), (1 - now.damage) / 4)
    return replace(
        now,
        penetration=penetration,
        displacement=now.displacement * penetration / now.penetration,
        damage=damage,
    )


def solve(model: Model, observe: Callable[[int, State], None] | None = None) -> Run:
    """Run the model to its last penetration. `observe` sees each step's number and state."""
    started, case, section, body = time.process_time(), model.case, model.section, model.equilibrium.body
    faces, widths, widest, sweeps = Faces(section), [0.0], [0.0], 0
    for step, state in enumerate(model.states(), start=1):
        width, cracks = faces.measure(state.displacement, body.integrity, body.eigenstrain)
        widths.append(width)
        widest.append(cracks[0].width_mm if cracks else 0.0)
        sweeps += state.sweeps
        if observe:
            observe(step, state)
    return Run(
        case=case,
        settings=model.settings,
        curve=Curve(model.settings.penetrations(), np.array(widths), case.cover, case.current_density),
        widest_crack_mm=np.array(widest),
        cracks=tuple(cracks),
        cpu_seconds=time.process_time() - started,
        sweeps=sweeps,
        nodes=len(section.points),
        fields=Fields(section.points, section.triangles, state.damage, model.transport.rust / case.porosity),
    )
