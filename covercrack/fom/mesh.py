"""The gmsh mesh of a layout, as a DOLFINx mesh with its spaces and boundaries."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any

import gmsh
import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from covercrack.curve import Array
from covercrack.fom import forms
from covercrack.fom.backend import MPI, basix, dolfinx, fem, restore_sigpipe, ufl
from covercrack.fom.layout import Layout
from covercrack.fom.operators import assemble

Indices = NDArray[np.intp]
TOUCH_MM = 1e-7

_CELLS = {2: ("triangle", [0, 1, 2]), 3: ("quadrilateral", [0, 1, 3, 2])}
"""DOLFINx's name and order of corners for gmsh's element types."""


def make_mesh(layout: Layout) -> "Section":
    """Mesh the layout with quadrilaterals.

    Rust swells the first tenths of a millimetre by up to several per cent. The two triangles of a
    split cell would feel different shares of that but strain alike, and crack for no physical reason.
    """
    return generate(lambda model: _draw(layout, model.geo))


def generate(draw: Callable[[Any], None]) -> "Section":
    """Mesh what `draw` puts into a fresh gmsh model."""
    gmsh.initialize(readConfigFiles=False, interruptible=False)
    try:
        gmsh.option.setNumber("General.Terminal", 0)
        draw(gmsh.model)
        gmsh.model.mesh.generate(2)
        tags, coordinates, _ = gmsh.model.mesh.getNodes()
        (kind,), _, (corners,) = gmsh.model.mesh.getElements(2)
    finally:
        gmsh.finalize()
        restore_sigpipe()
    name, order = _CELLS[kind]
    by_tag = np.argsort(tags)
    cells = np.searchsorted(tags[by_tag], corners).reshape(-1, len(order))[:, order]
    shape = ufl.Mesh(basix.ufl.element("Lagrange", name, 1, shape=(2,)))
    points = np.ascontiguousarray(coordinates.reshape(-1, 3)[by_tag, :2])
    return Section(dolfinx.mesh.create_mesh(MPI.COMM_SELF, cells.astype(np.int64), shape, points))


def _draw(layout: Layout, geo: Any) -> None:
    """Two graded lines for each ray, and a structured strip of cells between each two neighbours."""
    rings = [[geo.addPoint(x, y, 0) for x, y in ring] for ring in (layout.bar, layout.collar, layout.face)]
    arcs = [[geo.addLine(a, b) for a, b in pairwise(ring)] for ring in rings]
    for arc in (*arcs[0], *arcs[1], *arcs[2]):
        geo.mesh.setTransfiniteCurve(arc, 2)
    first = np.full(len(layout.bar), layout.first_ring_mm)
    zones = (
        (layout.collar - layout.bar, layout.inner_rings),
        (layout.face - layout.collar, layout.outer_rings),
    )
    for zone, (spans, count) in enumerate(zones):
        lengths = np.linalg.norm(spans, axis=1)
        growth = _growth(lengths / first, count)
        first = lengths * growth**count / (growth[:, None] ** np.arange(count)).sum(axis=1)
        rays = [geo.addLine(a, b) for a, b in zip(rings[zone], rings[zone + 1], strict=True)]
        for ray, ratio in zip(rays, growth, strict=True):
            geo.mesh.setTransfiniteCurve(ray, count + 1, "Progression", ratio)
        for (left, right), inner, outer in zip(pairwise(rays), arcs[zone], arcs[zone + 1], strict=True):
            strip = geo.addPlaneSurface([geo.addCurveLoop([inner, right, -outer, -left])])
            geo.mesh.setTransfiniteSurface(strip)
            geo.mesh.setRecombine(2, strip)
    geo.synchronize()


def _growth(lengths: Array, count: int) -> Array:
    """The ratios q ≥ 1 with 1 + q + … + q^(count − 1) = length; 1 for a line too short to grow."""
    ratios = np.linspace(1, 3, 4001)
    return np.interp(lengths, (ratios[:, None] ** np.arange(count)).sum(axis=1), ratios)


@dataclass(frozen=True, eq=False)
class Section:
    """A mesh of the half x ≥ 0. A nodal array follows the scalar space's numbering."""

    mesh: Any

    @cached_property
    def scalars(self) -> Any:
        """Continuous, bilinear functions."""
        return fem.functionspace(self.mesh, ("Lagrange", 1))

    @cached_property
    def vectors(self) -> Any:
        """Displacements: node k holds entries 2k and 2k + 1."""
        return fem.functionspace(self.mesh, ("Lagrange", 1, (2,)))

    @cached_property
    def constants(self) -> Any:
        """Functions with one value a cell."""
        return fem.functionspace(self.mesh, ("DG", 0))

    @cached_property
    def points(self) -> Array:
        """(nodes, 2), mm."""
        return self.scalars.tabulate_dof_coordinates()[:, :2]

    @cached_property
    def cells(self) -> Indices:
        """(cells, corners) nodes."""
        return self.scalars.dofmap.list.astype(np.intp)

    @cached_property
    def triangles(self) -> NDArray[np.int32]:
        """The cells as triangles, for plotting."""
        halves = [[0, 1, 3], [0, 3, 2]] if self.cells.shape[1] == 4 else [[0, 1, 2]]
        return np.vstack([self.cells[:, half] for half in halves]).astype(np.int32)

    @cached_property
    def shares(self) -> csr_array:
        """(nodes, cells): the area of each cell that belongs to each node."""
        return assemble(forms.nodal_weight(ufl.TrialFunction(self.constants), ufl.TestFunction(self.scalars)))

    @cached_property
    def node_areas(self) -> Array:
        """The lumped mass matrix, mm²."""
        return self.shares.sum(axis=1)

    @cached_property
    def cell_areas(self) -> Array:
        """mm²."""
        return self.shares.sum(axis=0)

    @cached_property
    def cell_mean(self) -> csr_array:
        """(cells, nodes): takes nodal values to their mean over each cell."""
        return csr_array(self.shares.T / self.cell_areas[:, None])

    @cached_property
    def axis(self) -> Indices:
        """The nodes on the plane of symmetry."""
        return np.flatnonzero(self.points[:, 0] < TOUCH_MM)

    @cached_property
    def bar(self) -> Indices:
        """The nodes on the edge of the bar's hole, from the top down."""
        radius = np.hypot(*self.points.T)
        nodes = np.flatnonzero(radius < radius.min() + TOUCH_MM)
        return nodes[np.argsort(-self.points[nodes, 1])]

    @cached_property
    def bar_lengths(self) -> Array:
        """The length of the hole's edge that belongs to each of its nodes, mm."""
        return np.convolve(np.linalg.norm(np.diff(self.points[self.bar], axis=0), axis=1), [0.5, 0.5])

    @cached_property
    def band_order(self) -> Indices:
        """The nodes ray by ray, which makes every matrix a narrow band."""
        start = self.axis[self.points[self.axis, 1] > -TOUCH_MM]
        ray = dijkstra(self.shares @ self.shares.T, indices=start, unweighted=True, min_only=True)
        return np.lexsort((np.hypot(*self.points.T), ray))

    def face(self, axis: int, end: float) -> Any:
        """The integration measure of the face where coordinate `axis` equals `end`."""
        facets = np.sort(
            dolfinx.mesh.locate_entities_boundary(self.mesh, 1, lambda x: abs(x[axis] - end) < TOUCH_MM)
        )
        return ufl.Measure("ds", self.mesh, 1, subdomain_data=dolfinx.mesh.meshtags(self.mesh, 1, facets, 1))
