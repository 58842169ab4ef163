"""Speed trick: factorise a narrow band with LAPACK, and reuse the factor while it still serves."""

import numpy as np
from numpy.typing import NDArray
from scipy.linalg.lapack import dpbtrf, dpbtrs
from scipy.sparse import csr_array

from covercrack.curve import Array
from covercrack.errors import ComputationError
from covercrack.fom.backend import PETSc

WIDEST_BAND = 130
"""Past this half-width, MUMPS's sparse factor is the quicker and smaller."""
REUSE_ITERATIONS = 6
"""Conjugate-gradient iterations that cost about one factorisation."""


class Cholesky:
    """Solves with a matrix whose pattern is fixed, on the `unknowns` alone, taken in that order."""

    def __init__(self, matrix: csr_array, unknowns: NDArray[np.intp]) -> None:
        self._matrix, self._unknowns = matrix, unknowns
        numbered = csr_array((np.arange(1, matrix.nnz + 1), matrix.indices, matrix.indptr))
        pattern = numbered[unknowns][:, unknowns]
        pattern.sort_indices()
        entries = pattern.tocoo()
        wide = (entries.row - entries.col).max() > WIDEST_BAND
        self._factor = _SparseFactor(pattern) if wide else _BandFactor(pattern)
        self._stale = True

    def solve(self, residual: Array, reduction: float) -> Array:
        """The x with A x = `residual`, its error in the energy norm cut to about `reduction`."""
        if not self._stale and (solution := self._iterate(residual, reduction)) is not None:
            return solution
        self._factor.update(self._matrix.data)
        self._stale = False
        return self._precondition(residual)

    def _precondition(self, residual: Array) -> Array:
        result = np.zeros_like(residual)
        result[self._unknowns] = self._factor.solve(residual[self._unknowns])
        return result

    def _iterate(self, residual: Array, reduction: float) -> Array | None:
        """Conjugate gradients with the old factor; None if that is not quick."""
        solution, direction = np.zeros_like(residual), self._precondition(residual)
        first = size = residual @ direction
        for iteration in range(REUSE_ITERATIONS if first > 0 else 0):
            image = self._matrix @ direction
            step = size / (direction @ image)
            solution, residual = solution + step * direction, residual - step * image
            smoothed = self._precondition(residual)
            size, last = residual @ smoothed, size
            if size <= reduction**2 * first:
                self._stale = iteration >= REUSE_ITERATIONS // 2
                return solution
            direction = smoothed + size / last * direction
        return None


class _BandFactor:
    def __init__(self, pattern: csr_array) -> None:
        entries = pattern.tocoo()
        lower = entries.row >= entries.col
        offset, column = (entries.row - entries.col)[lower], entries.col[lower].astype(np.intp)
        self._band = np.zeros((offset.max() + 1, pattern.shape[0]), order="F")
        self._source, self._target = entries.data[lower] - 1, column * len(self._band) + offset

    def update(self, data: Array) -> None:
        self._band.fill(0.0)
        self._band.ravel(order="F")[self._target] = data[self._source]
        if dpbtrf(self._band, lower=1, overwrite_ab=1)[1]:
            raise ComputationError("The stiffness matrix became singular.")

    def solve(self, residual: Array) -> Array:
        return dpbtrs(self._band, residual, lower=1)[0]


class _SparseFactor:
    def __init__(self, pattern: csr_array) -> None:
        self._source = pattern.data - 1
        self._csr = (pattern.indptr.astype(PETSc.IntType), pattern.indices.astype(PETSc.IntType))
        self._matrix = PETSc.Mat().createAIJ(pattern.shape, csr=self._csr, comm=PETSc.COMM_SELF)
        self._vectors = self._matrix.createVecs()
        self._factor = PETSc.PC().create(PETSc.COMM_SELF)
        self._factor.setType("cholesky")
        self._factor.setFactorSolverType("mumps")

    def update(self, data: Array) -> None:
        self._matrix.setValuesCSR(*self._csr, data[self._source])
        self._matrix.assemble()
        self._factor.setOperators(self._matrix)
        self._factor.setUp()

    def solve(self, residual: Array) -> Array:
        given, result = self._vectors
        given.array[:] = residual
        self._factor.apply(given, result)
        return result.array.copy()
