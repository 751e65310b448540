"""From element matrices to a solution: assembly, static condensation and sparse factorisation.

Element matrices, or `blocks`, are (n elements, f functions, f). An element's outer functions, on its vertices
and edges, come first; its inner ones belong to it alone. A `gather` is the sparse matrix G from the outer
unknowns to all elements' outer coefficients. A whole vector lists the outer unknowns, then each element's
inner ones.
"""

from __future__ import annotations

from collections.abc import Iterator
from copy import copy

import numpy as np
from scipy import sparse

from fieldsolver.errors import SolveError
from fieldsolver.fem.arena import empty_arrays
from fieldsolver.fem.frontal import FrontalFactorisation
from fieldsolver.fem.superlu import (
    MINIMUM_DEGREE,
    SingularMatrix,
    naming_failures,
    pivoted_lu,
    refinements_needed,
    unpivoted_lu,
)

_ILL_CONDITIONED = 1e3  # the largest K_jj (K^-1)_jj, which is about 10 in an element of good shape


def selection(index: np.ndarray, columns: int) -> sparse.csr_matrix:
    """The matrix whose row i picks entry index[i]; a negative index gives a row of zeros."""
    index = index.ravel()
    picked = index[index >= 0]
    row_starts = np.r_[0, np.cumsum(np.where(index >= 0, 1, 0))]
    return sparse.csr_matrix((np.ones(len(picked)), picked, row_starts), shape=(len(index), columns))


def assemble(blocks: np.ndarray, gather: sparse.csr_matrix) -> sparse.csr_matrix:
    """The global matrix G' diag(blocks) G."""
    count, size, _ = blocks.shape
    columns = np.repeat(np.arange(count * size, dtype=np.int32).reshape(count, size), size, axis=0)
    row_starts = np.arange(count * size + 1) * size
    diagonal = sparse.csr_matrix((blocks.ravel(), columns.ravel(), row_starts), shape=(count * size,) * 2)
    return gather.T.tocsr() @ (diagonal @ gather)


def to_elements(vectors: np.ndarray, gather: sparse.csr_matrix, count: int) -> np.ndarray:
    """Coefficients (n, f, columns) of whole vectors in the `count` elements."""
    outer_size, columns = gather.shape[1], vectors.shape[1]
    outer = (gather @ vectors[:outer_size]).reshape(count, -1, columns)
    inner = vectors[outer_size:].reshape(count, -1, columns)
    return np.concatenate([outer, inner], axis=1)


def from_elements(loads: np.ndarray, gather: sparse.csr_matrix) -> np.ndarray:
    """Whole vectors from element loads (n, f, columns): the transpose of `to_elements`."""
    outer_functions, columns = gather.shape[0] // len(loads), loads.shape[2]
    outer = gather.T @ loads[:, :outer_functions].reshape(-1, columns)
    inner = loads[:, outer_functions:].reshape(-1, columns)
    return np.vstack([outer, inner])


def elimination_order(gather: sparse.csr_matrix, count: int) -> np.ndarray:
    """A minimum-degree order of the outer unknowns of `count` elements, fit for a saddle-point problem.

    Unknowns with the same elements form a supervariable, and are ordered as one. Two rules keep zero
    pivots away: within a supervariable the last unknown goes first, and Lagrange multipliers, which belong
    to no element, go at the very end.
    """
    incidence = _incidence(gather, count)
    # A sum of random numbers, one for each element, tells sets of elements apart.
    fingerprint = incidence @ np.random.default_rng(0).uniform(1, 2, count)
    _, first, supervariable = np.unique(fingerprint, return_index=True, return_inverse=True)
    leaders = incidence[first]
    graph = leaders @ leaders.T + sparse.identity(len(first), format="csr")
    # SciPy gives SuperLU's ordering only with a factorisation, which is cheap for this small graph.
    position = unpivoted_lu(graph.T, MINIMUM_DEGREE).perm_c[supervariable]
    is_multiplier = fingerprint == 0
    return np.lexsort((-np.arange(len(position)), position, is_multiplier))


def _incidence(gather: sparse.csr_matrix, count: int) -> sparse.csr_matrix:
    """(unknowns, elements), with a one where the element has the unknown."""
    element_starts = gather.indptr[:: gather.shape[0] // count]
    shape = (gather.shape[1], count)
    incidence = sparse.csc_matrix((np.ones(gather.nnz), gather.indices, element_starts), shape=shape).tocsr()
    incidence.sum_duplicates()
    incidence.data[:] = 1
    return incidence


def _reordered(matrix: sparse.spmatrix, order: np.ndarray | None) -> sparse.csc_matrix:
    """Always a copy."""
    return matrix.tocsc(copy=True) if order is None else matrix.tocsr()[order].tocsc()[:, order]


def _equilibrate(matrix: sparse.csc_matrix, sizes: np.ndarray) -> np.ndarray:
    """A -> S A S in place, with S = |sizes|^(-1/2). Returns S as a column."""
    scale = 1 / np.sqrt(np.where(sizes != 0, np.abs(sizes), 1))
    matrix.data *= scale[matrix.indices] * np.repeat(scale, np.diff(matrix.indptr))
    return scale[:, None]


class Factorisation:
    """Sparse LU without pivoting, which is far quicker, in the given `order` or one of minimum degree.

    Trial solves show what that cost in accuracy: a small loss is mended by iterative refinement in every
    solve, and a large one by factorising again with pivoting. If that fails the trial too, it is refused.
    """

    def __init__(self, matrix: sparse.spmatrix, order: np.ndarray | None = None) -> None:
        self._order = slice(None) if order is None else order
        scaled = _reordered(matrix, order)
        self._scale = _equilibrate(scaled, scaled.diagonal())
        self.is_complex = np.iscomplexobj(scaled.data)
        refinements = self._try_unpivoted(scaled, MINIMUM_DEGREE if order is None else "NATURAL")
        self.is_pivoted = refinements is None
        if refinements is None:
            # Scaling by a tiny diagonal entry would mislead the choice of pivots.
            scaled = _reordered(matrix, order)
            self._scale = _equilibrate(scaled, abs(scaled).max(axis=0).toarray().ravel())
            self._lu = pivoted_lu(scaled)
            refinements = refinements_needed(scaled, self._lu, self._scale)
        if refinements is None:
            raise SolveError(
                "the field equations cannot be solved accurately: they are too nearly singular. "
                "Check the section for extreme sizes or material values."
            )
        self._refinements = refinements
        self._matrix_for_refinement = scaled if refinements else None

    def _try_unpivoted(self, scaled: sparse.csc_matrix, ordering: str) -> int | None:
        """The refinements that its solves need; or None, with the memory of the factors freed."""
        try:
            self._lu = unpivoted_lu(scaled, ordering)
        except SingularMatrix:
            return None
        refinements = refinements_needed(scaled, self._lu, self._scale)
        if refinements is None:
            del self._lu
        return refinements

    def solve(self, loads: np.ndarray) -> np.ndarray:
        """Columns of answers for columns of loads."""
        if np.iscomplexobj(loads) and not self.is_complex:
            return self.solve(loads.real) + 1j * self.solve(loads.imag)
        scaled = np.asfortranarray(self._scale * loads[self._order], complex if self.is_complex else float)
        with naming_failures(len(scaled)):
            found = self._lu.solve(scaled)
            for _ in range(self._refinements):
                residual = scaled - self._matrix_for_refinement @ found
                found += self._lu.solve(np.asfortranarray(residual))
        answer = np.empty(found.shape, found.dtype)
        answer[self._order] = self._scale * found
        return answer

    def negative_count(self) -> int | None:
        """How many eigenvalues of a real symmetric matrix are negative; None if pivoting hides it.

        By Sylvester's law of inertia, A = L D L' has as many as there are negative pivots in D. Rounding
        has not changed that if refinement converges: no matrix between A and L D L' is then singular.
        """
        if self.is_pivoted or (self._lu.perm_r != self._lu.perm_c).any():
            return None
        return int(np.count_nonzero(self._lu.U.diagonal().real < 0))


Factors = Factorisation | FrontalFactorisation


def _responses(blocks: np.ndarray, outer: int, inner_inverse: np.ndarray) -> np.ndarray:
    """R = K_ii^-1 K_io. A product with the inverse is quick, but not backward stable.

    In a sliver, as in a thin skin or coat, it would put the condition of K_ii times the rounding into the
    Schur complement, and so make false modes and move the true ones. There R is solved for.
    """
    inner, coupling = blocks[:, outer:, outer:], blocks[:, outer:, :outer]
    responses = inner_inverse @ coupling
    conditions = np.abs(np.einsum("nii,nii->ni", inner, inner_inverse)).max(axis=1, initial=0)
    if (is_sliver := conditions > _ILL_CONDITIONED).any():
        responses[is_sliver] = np.linalg.solve(inner[is_sliver], coupling[is_sliver])
    return responses


class StaticCondensation:
    """Eliminates the inner functions (i) of symmetric element matrices, and keeps the `outer` ones (o).

        (K_oo - K_oi R) x_o = f_o - R' f_i,    x_i = K_ii^-1 f_i - R x_o,    R = K_ii^-1 K_io

    `blocks` holds each element's Schur complement K_oo - K_oi R. See Wilson, Int. J. Numer. Methods Eng. 8
    (1974) 198.
    """

    def __init__(
        self, blocks: np.ndarray | Iterator[np.ndarray], outer: int, gather: sparse.csr_matrix
    ) -> None:
        """`blocks` may come in batches of elements, each of which then stays in the cache."""
        self.gather, self.scatter, self._outer = gather, gather.T, outer
        count, done = gather.shape[0] // outer, 0
        for batch in [blocks] if isinstance(blocks, np.ndarray) else blocks:
            if not done:
                inner = batch.shape[1] - outer
                shapes = [(count, inner, inner), (count, inner, outer), (count, outer, outer)]
                self._inner_inverse, self._response, self.blocks = empty_arrays(shapes, batch.dtype)
            rows, done = slice(done, done + len(batch)), done + len(batch)
            self._inner_inverse[rows] = np.linalg.inv(batch[:, outer:, outer:])
            self._response[rows] = _responses(batch, outer, self._inner_inverse[rows])
            update = np.matmul(batch[:, :outer, outer:], self._response[rows], out=self.blocks[rows])
            np.subtract(batch[:, :outer, :outer], update, out=update)
        self._outwards = self._response.transpose(0, 2, 1)  # R'

    def regathered(self, gather: sparse.csr_matrix) -> StaticCondensation:
        """The same elements under other boundary conditions."""
        other = copy(self)
        other.gather, other.scatter = gather, gather.T
        return other

    def matrix(self, factors: np.ndarray | None = None) -> sparse.csr_matrix:
        """The system of the outer unknowns. `factors` scale whole elements, which leaves R as it is."""
        return assemble(self.blocks if factors is None else self.blocks * factors[:, None, None], self.gather)

    def negative_count(self, rows: np.ndarray) -> int:
        """How many eigenvalues of the real K_ii of the elements `rows` are negative.

        Inertia is additive (Haynsworth): the whole system has those of every K_ii and those of `matrix()`.
        Neither inverting nor scaling changes it, and scaling keeps rounding off the small eigenvalues.
        """
        inverses = self._inner_inverse[rows]
        scale = 1 / np.sqrt(np.abs(np.diagonal(inverses, axis1=1, axis2=2)))
        return int(np.count_nonzero(np.linalg.eigvalsh(inverses * scale[:, None] * scale[..., None]) < 0))

    def extend(self, outer_values: np.ndarray) -> np.ndarray:
        """Element coefficients (n, f, columns) of the fields with these outer unknowns, and f_i = 0."""
        outer = self._gathered(outer_values)
        return np.concatenate([outer, -self._response @ outer], axis=1)

    def solve(self, factor: Factors, loads: np.ndarray) -> np.ndarray:
        """Columns of whole vectors; `factor` is that of `matrix()`, with whatever else acts on the edges."""
        outer_size, columns = self.gather.shape[1], loads.shape[1]
        inner_loads = loads[outer_size:].reshape(len(self.blocks), -1, columns)
        return self._solve(factor, loads[:outer_size], 0.0, inner_loads)

    def solve_elements(
        self, factor: Factors, loads: np.ndarray, on_edges: np.ndarray | float = 0.0
    ) -> np.ndarray:
        """As `solve`, for loads (n, f, columns) that are not yet assembled, and any that are `on_edges`."""
        return self._solve(factor, on_edges, loads[:, : self._outer], loads[:, self._outer :])

    def _solve(
        self,
        factor: Factors,
        assembled: np.ndarray | float,
        outer_loads: np.ndarray | float,
        inner_loads: np.ndarray,
    ) -> np.ndarray:
        columns = inner_loads.shape[2]
        condensed = outer_loads - self._outwards @ inner_loads
        outer = factor.solve(assembled + self.scatter @ condensed.reshape(-1, columns))
        inner = self._inner_inverse @ inner_loads - self._response @ self._gathered(outer)
        return np.vstack([outer, inner.reshape(-1, columns)])

    def _gathered(self, outer_values: np.ndarray) -> np.ndarray:
        """x_o of each element, as (n, outer, columns)."""
        return (self.gather @ outer_values).reshape(len(self._response), self._outer, -1)


class AsymmetricCondensation(StaticCondensation):
    """The same where K_oi is not the transpose of K_io, so that K_oi K_ii^-1 takes the place of R'."""

    def __init__(self, blocks: Iterator[np.ndarray], outer: int, gather: sparse.csr_matrix) -> None:
        couplings = []

        def noting() -> Iterator[np.ndarray]:
            for batch in blocks:
                couplings.append(batch[:, :outer, outer:].copy())
                yield batch

        super().__init__(noting(), outer, gather)
        self._outwards = np.concatenate(couplings) @ self._inner_inverse
