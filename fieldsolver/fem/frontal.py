"""The multifrontal factorisation of a symmetric matrix, straight from its element matrices.

It repeats static condensation on ever larger patches (see `assembly_tree`). With pivots p and rim r, a front

    keeps    the LU factors of F_pp, and R = F_pp^-1 F_pr
    hands    F_rr - F_rp R to its parent.

High orders make the fronts large enough for dense algebra, which is several times as quick as SuperLU.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.linalg import get_lapack_funcs

from fieldsolver.fem.assembly_tree import AssemblyTree, ElementTree, Front
from fieldsolver.fem.superlu import SingularMatrix, refinements_for
from fieldsolver.mesh.mesh import NONE

_BATCH_NUMBERS = 60_000  # in one temporary, so that it stays in the cache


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
        sums = np.flatnonzero(counts > 1)
        element, function = np.divmod(sums, outer)
        other = (self.index[element] == gather.indices[gather.indptr[sums], None]).argmax(axis=1)
        mixed, place = np.unique(element, return_inverse=True)
        changes = np.tile(np.eye(outer), (len(mixed), 1, 1))
        changes[place, function, other] = 1
        self._changes = dict(zip(mixed.tolist(), changes, strict=True))  # from own unknowns to coefficients

    def assembled(self, front: Front, blocks: np.ndarray, updates: list[np.ndarray]) -> np.ndarray:
        """The front's matrix, from all elements' `blocks` and its children's `updates`."""
        size = front.pivots.stop - front.pivots.start + len(front.rim) + 1
        matrix, own, rows = np.zeros(size**2, blocks.dtype), blocks[front.elements], front.element_rows
        for place, element in enumerate(front.elements):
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
    block: np.ndarray  # S F_pp S, where S scales each row's largest entry to about one
    lu: np.ndarray  # of that, with its row `swaps`
    swaps: np.ndarray
    response: np.ndarray  # R


class FrontalFactorisation:
    """Of G' diag(blocks) G. Pivots are sought only within a front, so trial solves check the accuracy.

    Raises `SingularMatrix` if they fail: a `Factorisation` may then still serve.
    """

    def __init__(self, blocks: np.ndarray, pattern: FrontalPattern) -> None:
        self._blocks, self._pattern, self._order = blocks, pattern, pattern.tree.order
        self._getrf, self._getrs = get_lapack_funcs(("getrf", "getrs"), (blocks,))
        self._scale = np.ones((len(self._order), 1))  # S
        self._steps: list[_Eliminated] = []
        updates: list[np.ndarray] = []
        with np.errstate(all="ignore"):  # the trial finds what is not finite
            for front in pattern.tree.fronts:
                first_child = len(updates) - len(front.child_rows)
                matrix = pattern.assembled(front, blocks, updates[first_child:])
                updates[first_child:] = [self._eliminate(front, matrix)]
        self._refinements = self._refinements_needed()

    def _eliminate(self, front: Front, matrix: np.ndarray) -> np.ndarray:
        """Returns the update for its parent."""
        count = front.pivots.stop - front.pivots.start
        if not count:
            return matrix
        scale = self._scale[front.pivots] = np.abs(matrix[:count, :count]).max(axis=1, keepdims=True) ** -0.5
        block, coupling = scale * matrix[:count, :count] * scale.T, matrix[count:, :count]
        lu, swaps, _ = self._getrf(block)
        response = self._getrs(lu, swaps, (coupling * scale.T).T, overwrite_b=True)[0]
        response *= scale
        self._steps.append(_Eliminated(front.pivots, front.rim, block, lu, swaps, response[:, :-1]))
        update = coupling @ response
        return np.subtract(matrix[count:, count:], update, out=update)

    def _refinements_needed(self) -> int:
        diagonals = np.abs(np.diagonal(self._blocks, axis1=1, axis2=2))
        sizes = self._pattern.scatter @ diagonals.reshape(-1, 1)
        scale = np.where(sizes > 0, sizes, 1) ** -0.5
        refinements = refinements_for(
            times=lambda x: scale * self._times(scale * x),
            sizes_times=lambda x: scale * self._times(scale * x, is_absolute=True),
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
        """Forwards f_r -= R' f_p; then backwards x_p = F_pp^-1 f_p - R x_r."""
        x = loads[self._order].astype(self._blocks.dtype, copy=False)
        for step in self._steps:
            x[step.rim] = x.take(step.rim, axis=0) - step.response.T @ x[step.pivots]
        x *= self._scale
        for step in self._steps:
            x[step.pivots] = self._getrs(step.lu, step.swaps, x[step.pivots])[0]
        x *= self._scale
        for step in reversed(self._steps):
            x[step.pivots] -= step.response @ x.take(step.rim, axis=0)
        answer = np.empty_like(x)
        answer[self._order] = x
        return answer

    def negative_count(self) -> int:
        """How many eigenvalues of a real matrix are negative: those of every F_pp (Haynsworth)."""
        return sum(negative_eigenvalues(step.block) for step in self._steps)


def negative_eigenvalues(matrix: np.ndarray) -> int:
    """By Sylvester's law, from Bunch and Kaufman's L D L'. Each 2 x 2 block of D has one of either sign."""
    factors, swaps, _ = get_lapack_funcs("sytrf", (matrix,))(matrix.T, lower=True)
    is_single = swaps > 0
    return int(np.count_nonzero(factors.diagonal()[is_single] < 0) + np.count_nonzero(~is_single) // 2)
