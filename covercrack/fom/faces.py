"""What an inspector would see: the cracks at the section's faces, and their widths."""

import numpy as np

from covercrack.curve import ONSET_WIDTH_MM, Array
from covercrack.fom import forms
from covercrack.fom.backend import compile_form, fem, ufl
from covercrack.fom.mesh import TOUCH_MM, Section
from covercrack.fom.run import Crack

SOUND = 0.9
"""A cell whose degradation is above this lies between cracks."""


class Faces:
    """Measures the opening along the top, side and bottom faces."""

    def __init__(self, section: Section) -> None:
        self._u = fem.Function(section.vectors)
        self._integrity, self._eigenstrain = fem.Function(section.constants), fem.Function(section.constants)
        corners = section.points[section.cells]
        self._centres = corners.mean(axis=1)
        self._forms, self._cells = {}, {}
        x, y = section.points.T
        for name, axis, end in (("top", 1, y.max()), ("side", 0, x.max()), ("bottom", 1, y.min())):
            test, face = ufl.TestFunction(section.constants), section.face(axis, end)
            self._forms[name] = compile_form(
                forms.face_opening(self._u, test, self._integrity, self._eigenstrain, face)
            )
            cells = np.flatnonzero((np.abs(corners[:, :, axis] - end) < TOUCH_MM).sum(axis=1) == 2)
            self._cells[name] = cells[np.argsort(self._centres[cells, 1 - axis])]

    def measure(self, displacement: Array, integrity: Array, eigenstrain: Array) -> tuple[float, list[Crack]]:
        """The width w over the whole top face (mm), and every crack at a face, widest first."""
        self._u.x.array[:] = displacement
        self._integrity.x.array[:], self._eigenstrain.x.array[:] = integrity, eigenstrain
        openings = {
            name: fem.assemble_vector(form).array[self._cells[name]] for name, form in self._forms.items()
        }
        cracks = [crack for name in openings for crack in self._cracks(name, openings[name], integrity)]
        return max(2 * float(openings["top"].sum()), 0.0), sorted(cracks, key=lambda crack: -crack.width_mm)

    def _cracks(self, face: str, opening: Array, integrity: Array) -> list[Crack]:
        """Each stretch of damaged cells is one crack. One on the axis continues in the mirror half."""
        cells, cracks = self._cells[face], []
        damaged = np.concatenate([[False], integrity[cells] < SOUND, [False]])
        for start, end in np.flatnonzero(np.diff(damaged)).reshape(-1, 2):
            on_axis = face != "side" and start == 0
            width = float(opening[start:end].sum()) * (2 if on_axis else 1)
            mouth = start + opening[start:end].argmax()
            x, y = self._centres[cells[mouth]]
            angle = np.degrees(np.arctan2(0.0 if on_axis and mouth == 0 else x, y))
            if width >= ONSET_WIDTH_MM:
                cracks.append(Crack(face, round(float(angle), 1), width))
        return cracks
