"""The multifrontal factorisation of a symmetric matrix, straight from its element matrices.

It repeats static condensation on ever larger patches (see `assembly_tree`). With pivots p and rim r, a front

    keeps    F_pp^-1,  F_rp  and  R = F_pp^-1 F_pr
    hands    F_rr - F_rp R to its parent.

F_pr is not taken for the transpose of F_rp: where F_pp is nearly singular, that would lose several digits.
High orders make the fronts large enough for dense algebra, which is several times as quick as SuperLU.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.linalg.lapack import dsytrf, get_lapack_funcs

from fieldsolver.fem.arena import empty_arrays
from fieldsolver.fem.assembly_tree import AssemblyTree, ElementTree, Front
from fieldsolver.fem.superlu import SingularMatrix, refinements_for
from fieldsolver.mesh.mesh import NONE

_BATCH_NUMBERS = 60_000  # in one temporary, so that it stays in the cache
_PANEL = 32  # columns of workspace, without which LAPACK inverts column by column


class FrontalPattern:
    """What all matrices on one `gather` share.

    Each function has one unknown of its own, the last in its row. Any other is another function's own.
    """

    def __init__(self, elements: ElementTree, gather: sparse.csr_matrix, outer: int) -> None:
        self.gather, self.scatter = gather, gather.T
        gather.sort_indices()
        counts = np.diff(gather.indptr)
        own = np.append(gather.indices, NONE)[np.where(counts > 0, gather.indptr[1:] - 1, NONE)]
        self.index = own.reshape(-1, outer)
        self.tree = AssemblyTree(elements, self.index, gather.shape[1])
        sums = np.flatnonzero(counts > 1)  # the functions with two unknowns, as u = p + phi
        element, function = np.divmod(sums, outer)
        other = (self.index[element] == gather.indices[gather.indptr[sums], None]).argmax(axis=1)
        mixed, place = np.unique(element, return_inverse=True)
        changes = np.tile(np.eye(outer), (len(mixed), 1, 1))
        changes[place, function, other] = 1
        self._changes = dict(zip(mixed.tolist(), changes, strict=True))  # from own unknowns to coefficients

    def assembled(self, front: Front, blocks: np.ndarray, updates: list[np.ndarray]) -> np.ndarray:
        """The front's matrix, by extend-add of its elements' `blocks` and its children's `updates`."""
        size = front.pivot_count + len(front.rim)
        matrix, own, rows = np.zeros(size**2, blocks.dtype), blocks[front.elements], front.element_rows
        for place, element in enumerate(front.elements.tolist()):
            if (change := self._changes.get(element)) is not None:
                own[place] = change.T @ own[place] @ change
        np.add.at(matrix, (size * rows[:, :, None] + rows[:, None]).ravel(), own.ravel())
        for rows, update in zip(front.child_rows, updates, strict=True):
            np.add.at(matrix, (size * rows[:, None] + rows).ravel(), update.ravel())
        return matrix.reshape(size, size)


@dataclass(frozen=True, slots=True)
class _Eliminated:
    pivots: slice
    rim: np.ndarray
    scale: np.ndarray  # S, with which the largest entry in each row of S F_pp S is about one
    inverse: np.ndarray  # of F_pp
    coupling: np.ndarray  # F_rp
    response: np.ndarray  # R


class FrontalFactorisation:
    """Of G' diag(blocks) G. Pivots are sought only within a front, so trial solves check the accuracy.

    Raises `SingularMatrix` if they fail: a `Factorisation` may then still serve.
    """

    def __init__(self, blocks: np.ndarray, pattern: FrontalPattern) -> None:
        self._blocks, self._pattern = blocks, pattern
        self._order, self._position = pattern.tree.order, pattern.tree.position
        self._getrf, self._getri = get_lapack_funcs(("getrf", "getri"), (blocks,))
        self._steps: list[_Eliminated] = []
        updates: list[np.ndarray] = []
        sizes = [(front.pivot_count, len(front.rim)) for front in pattern.tree.fronts]
        stores = empty_arrays([(pivots * (pivots + 2 * rim),) for pivots, rim in sizes], blocks.dtype)
        with np.errstate(all="ignore"):  # the trial finds what is not finite
            for front, store in zip(pattern.tree.fronts, stores, strict=True):
                first_child = len(updates) - len(front.child_rows)
                matrix = pattern.assembled(front, blocks, updates[first_child:])
                updates[first_child:] = [self._eliminate(front, matrix, store)]
        self._refinements = self._refinements_needed()

    def _eliminate(self, front: Front, matrix: np.ndarray, store: np.ndarray) -> np.ndarray:
        """Returns the update for its parent. What is kept goes in `store`."""
        count = front.pivot_count
        if not count:
            return matrix
        rows = store.reshape(-1, count)
        inverse, coupling = rows[:count], rows[count : len(matrix)]
        response = rows[len(matrix) :].reshape(count, -1)
        block, coupling[:] = matrix[:count, :count], matrix[count:, :count]
        scale = np.abs(block).max(axis=1) ** -0.5
        scales = scale[:, None] * scale
        # LAPACK's inverse X of the transpose makes F_pp X - 1 small, rather than X F_pp - 1.
        lu, swaps, _ = self._getrf((block * scales).T, overwrite_a=True)
        scaled, is_singular = self._getri(lu, swaps, lwork=_PANEL * count, overwrite_lu=True)
        if is_singular:
            raise SingularMatrix
        np.multiply(scaled.T, scales, out=inverse)
        np.matmul(inverse, matrix[:count, count:], out=response)
        self._steps.append(_Eliminated(front.pivots, front.rim, scale, inverse, coupling, response))
        update = coupling.dot(response)
        return np.subtract(matrix[count:, count:], update, out=update)

    def _refinements_needed(self) -> int:
        diagonals = np.abs(np.diagonal(self._blocks, axis1=1, axis2=2))
        sizes = self._pattern.scatter @ diagonals.reshape(-1, 1)
        scale = np.where(sizes > 0, sizes, 1) ** -0.5
        refinements = refinements_for(
            times=lambda x: scale * self._times(scale * x),
            absolute_times=lambda x: scale * self._times(scale * x, is_absolute=True),
            solve=lambda loads: self._substitute(loads / scale) / scale,
            scale=scale,
        )
        if refinements is None:
            raise SingularMatrix
        return refinements

    def _times(self, x: np.ndarray, *, is_absolute: bool = False) -> np.ndarray:
        blocks, pattern = self._blocks, self._pattern
        local = (pattern.gather @ x).reshape(len(blocks), -1, x.shape[1])
        if is_absolute:
            step = max(_BATCH_NUMBERS // blocks[0].size, 1)
            batches = (slice(first, first + step) for first in range(0, len(blocks), step))
            loads = np.concatenate([np.abs(blocks[batch]) @ local[batch] for batch in batches])
        else:
            loads = blocks @ local
        return pattern.scatter @ loads.reshape(-1, x.shape[1])

    def solve(self, loads: np.ndarray) -> np.ndarray:
        """Columns of answers for columns of loads."""
        if np.iscomplexobj(loads) and not np.iscomplexobj(self._blocks):
            real, imaginary = np.hsplit(self.solve(np.hstack([loads.real, loads.imag])), 2)
            return real + 1j * imaginary
        answer = self._substitute(loads)
        for _ in range(self._refinements):
            answer += self._substitute(loads - self._times(answer))
        return answer

    def _substitute(self, loads: np.ndarray) -> np.ndarray:
        """Forwards y = F_pp^-1 f_p and f_r -= F_rp y; then backwards x_p = y - R x_r."""
        x = np.zeros((len(loads) + 1, loads.shape[1]), self._blocks.dtype)  # the last row is the rims' dummy
        x[:-1] = loads.take(self._order, axis=0)
        x = x[:, 0] if loads.shape[1] == 1 else x  # a vector is indexed faster
        for step in self._steps:
            x[step.pivots] = own = step.inverse.dot(x[step.pivots])
            x[step.rim] = x.take(step.rim, axis=0) - step.coupling.dot(own)
        x[-1] = 0
        for step in reversed(self._steps):
            x[step.pivots] -= step.response.dot(x.take(step.rim, axis=0))
        return x.take(self._position, axis=0).reshape(loads.shape)

    def negative_count(self) -> int:
        """How many eigenvalues of a real matrix are negative: those of every F_pp (Haynsworth).

        Sylvester's law reads them from Bunch and Kaufman's L D L'. A 2 x 2 block of D has one of each sign.
        """
        diagonals, swaps = [], []
        for step in self._steps:
            inverse = step.inverse / (step.scale[:, None] * step.scale)
            factors, swapped, _ = dsytrf((inverse + inverse.T).T, lower=True, overwrite_a=True)
            diagonals.append(factors.diagonal().copy())
            swaps.append(swapped)
        is_single = np.concatenate(swaps) > 0
        negatives = np.count_nonzero(np.concatenate(diagonals)[is_single] < 0)
        return int(negatives + np.count_nonzero(~is_single) // 2)
