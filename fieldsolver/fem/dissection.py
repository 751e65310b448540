"""Nested dissection: static condensation of ever larger groups of elements, in dense arithmetic.

The mesh is halved again and again. Each part of the last halving adds up its element matrices in a dense
front, and eliminates the unknowns (i) that no other part has:

    S = K_oo - K_oi K_ii^-1 K_io,        x_i = -K_ii^-1 K_io x_o.

Two halves then add up their S, and do the same. What is left is the Schur complement on the kept unknowns.
No pivot is sought outside a front, so the matrix must be positive definite, or complex symmetric with a
real part that is. The methods are George's nested dissection and the multifrontal one of Duff and Reid.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.linalg.blas import dsyrk, dtrsm
from scipy.linalg.lapack import dpotrf

from fieldsolver.mesh.mesh import NONE, Mesh

_LEAF_UNKNOWNS = 300  # summed over a part's elements: smaller fronts cost more in calls than they save
_DIRECTIONS = np.exp(-1j * np.pi * np.arange(4) / 4)[:, None]  # of the straight cuts that are tried


class Patch(NamedTuple):
    """A matrix beside those of the elements, such as that of a corner element."""

    element: int  # any one that it covers
    unknowns: np.ndarray


class _Front(NamedTuple):
    inner: np.ndarray  # the unknowns that it eliminates
    outer: np.ndarray  # those that it passes on
    places: np.ndarray  # of the latter, in the next front


class Dissection:
    """The order of elimination, which serves any coefficient.

    `unknowns` (elements, functions) numbers each element's functions, with NONE for those that are zero.
    The first `kept` unknowns are not eliminated.
    """

    def __init__(self, mesh: Mesh, unknowns: np.ndarray, kept: int, patches: Sequence[Patch] = ()) -> None:
        self.kept, self.size = kept, max(int(unknowns.max()) + 1, kept)
        depth = max(round(np.log2(unknowns.size / _LEAF_UNKNOWNS)), 0)
        leaf = _halved(mesh, depth)
        entries = np.concatenate([unknowns.ravel(), *(patch.unknowns for patch in patches)])
        entries = np.where(entries == NONE, self.size, entries)  # a spare unknown, which stays zero
        widths = [len(patch.unknowns) for patch in patches]
        patch_leaves = leaf[[patch.element for patch in patches]]
        leaves = np.append(leaf.repeat(unknowns.shape[1]), patch_leaves.repeat(widths))
        places, self.levels = _fronts(entries, leaves, self._last_levels(entries, leaves, depth), depth)

        by_leaf = leaf.argsort(kind="stable")
        starts = leaf[by_leaf].searchsorted(range(2**depth + 1)).tolist()
        self._elements = [by_leaf[start:stop] for start, stop in pairwise(starts)]
        self._places = places[: unknowns.size].reshape(unknowns.shape)
        self._patches: dict[int, list[tuple[int, np.ndarray]]] = {}
        for number, own in enumerate(np.split(places, unknowns.size + np.cumsum([0, *widths]))[1:-1]):
            self._patches.setdefault(int(patch_leaves[number]), []).append((number, own))

    def _last_levels(self, entries: np.ndarray, leaves: np.ndarray, depth: int) -> np.ndarray:
        """For each unknown, how many joins it takes until one part holds all its elements."""
        first, last = np.full(self.size + 1, 2**depth), np.zeros(self.size + 1, dtype=int)
        np.minimum.at(first, entries, leaves)
        np.maximum.at(last, entries, leaves)
        levels = np.frexp(first ^ last)[1].astype(int)  # the highest bit in which their numbers differ
        levels[: self.kept] = levels[-1] = depth + 1
        return levels

    def assembled(self, leaf: int, blocks: np.ndarray, patches: Sequence[np.ndarray]) -> np.ndarray:
        """The front of one smallest part."""
        front, elements = self.levels[0][leaf], self._elements[leaf]
        size, places = len(front.inner) + len(front.outer), self._places[elements]
        matrix = _scattered(blocks[elements], places, size)
        for number, own in self._patches.get(leaf, ()):
            matrix += _scattered(patches[number], own, size)
        return matrix


def _scattered(blocks: np.ndarray, places: np.ndarray, size: int) -> np.ndarray:
    """The sum of matrices (..., f, f), with their rows and columns at these places (..., f) of a front."""
    flat, values = (size * places[..., None] + places[..., None, :]).ravel(), blocks.ravel()
    matrix = np.bincount(flat, values.real, size * size)
    if values.dtype.kind == "c":
        matrix = matrix + 1j * np.bincount(flat, values.imag, size * size)
    return matrix.reshape(size, size)


def _halved(mesh: Mesh, depth: int) -> np.ndarray:
    """Each element's part. A bit of its number tells the side of a cut: the one that parts fewest edges."""
    count, rows = len(mesh), np.arange(len(_DIRECTIONS))[:, None]
    first, second = mesh.topology.f2t[:, ~mesh.is_boundary]
    along = (mesh.points[mesh.triangles].sum(axis=1) * _DIRECTIONS).real
    ranks, part = along.argsort(axis=1).argsort(axis=1), np.zeros(count, dtype=int)
    is_beyond = np.empty(ranks.shape, dtype=bool)
    for level in range(depth):
        sizes = np.bincount(part, minlength=2**level)
        middles = (sizes.cumsum() - sizes // 2).repeat(sizes)
        is_beyond[rows, (part * count + ranks).argsort(axis=1)] = np.arange(count) >= middles
        way, edge = ((is_beyond[:, first] != is_beyond[:, second]) & (part[first] == part[second])).nonzero()
        cuts = np.bincount(part[first[edge]] * len(rows) + way, minlength=len(sizes) * len(rows))
        part = 2 * part + is_beyond[cuts.reshape(len(sizes), -1).argmin(axis=1)[part], np.arange(count)]
    return part


def _fronts(
    entries: np.ndarray, leaves: np.ndarray, last_levels: np.ndarray, depth: int
) -> tuple[np.ndarray, list[list[_Front]]]:
    """Each entry's place in its leaf's front, and the fronts of each level from the leaves up.

    Every front lists its unknowns in the one order of elimination, so a triangle passes into a triangle.
    """
    size, order = len(last_levels), last_levels.argsort(kind="stable")
    rank = np.empty_like(order)
    rank[order] = np.arange(size)

    def gathered(parts: np.ndarray, ranks: np.ndarray, count: int) -> tuple[np.ndarray, ...]:
        keys, inverse = np.unique(parts * size + ranks, return_inverse=True)
        starts = keys.searchsorted(np.arange(count + 1) * size)
        return *np.divmod(keys, size), starts, inverse - starts[parts]

    parts, ranks, starts, entry_places = gathered(leaves, rank[entries], 2**depth)
    levels = []
    for level in range(depth + 1):
        unknowns, bounds = order[ranks], starts.tolist()
        is_outer = last_levels[unknowns] > level
        passed = parts[is_outer].searchsorted(np.arange(len(bounds))).tolist()
        parts, ranks, starts, places = gathered(parts[is_outer] // 2, ranks[is_outer], len(bounds) // 2)
        fronts = []
        for (start, stop), (first, last) in zip(pairwise(bounds), pairwise(passed), strict=True):
            split = stop - (last - first)
            fronts.append(_Front(unknowns[start:split], unknowns[split:stop], places[first:last]))
        levels.append(fronts)
    return entry_places, levels


class NestedCondensation:
    """`complement` is the Schur complement on the kept unknowns. May raise LinAlgError."""

    def __init__(self, plan: Dissection, blocks: np.ndarray, patches: Sequence[np.ndarray] = ()) -> None:
        self._size = plan.size
        self._eliminations: list[tuple[_Front, _Cholesky | _PivotedLU]] = []
        left = self._condensed(plan, blocks, patches, level=len(plan.levels) - 1, part=0)
        outer = plan.levels[-1][0].outer
        outer = outer[outer < plan.kept]
        upper = np.triu(left[: len(outer), : len(outer)])
        self.complement = np.zeros((plan.kept, plan.kept), dtype=blocks.dtype)
        self.complement[np.ix_(outer, outer)] = upper + np.triu(upper, 1).T

    def _condensed(
        self, plan: Dissection, blocks: np.ndarray, patches: Sequence[np.ndarray], level: int, part: int
    ) -> np.ndarray:
        """The S of one part. If it is real, only its upper triangle holds."""
        front = plan.levels[level][part]
        if level == 0:
            matrix = plan.assembled(part, blocks, patches)
        else:
            size = len(front.inner) + len(front.outer)
            halves, below = (2 * part, 2 * part + 1), plan.levels[level - 1]
            first, second = (self._condensed(plan, blocks, patches, level - 1, half) for half in halves)
            matrix = _scattered(first, below[2 * part].places, size)
            matrix += _scattered(second, below[2 * part + 1].places, size)
        count = len(front.inner)
        if not count:
            return matrix
        elimination = (_PivotedLU if blocks.dtype.kind == "c" else _Cholesky)(matrix[:count])
        self._eliminations.append((front, elimination))
        return elimination.applied_to(matrix[count:, count:])

    def extend(self, kept_values: np.ndarray) -> np.ndarray:
        """All unknowns, as columns, where the kept ones have these values and the others have no load."""
        if np.iscomplexobj(kept_values) and not np.iscomplexobj(self.complement):
            return self.extend(kept_values.real) + 1j * self.extend(kept_values.imag)
        values = np.zeros((self._size + 1, kept_values.shape[1]), dtype=self.complement.dtype)
        values[: len(kept_values)] = kept_values
        for front, elimination in reversed(self._eliminations):
            values[front.inner] = elimination.inner_values(values.take(front.outer, axis=0))
        return values[:-1]


class _Cholesky:
    """Of the rows [K_ii K_io]: K_ii = L L', and W = K_oi L^-T. LAPACK reads our arrays transposed."""

    def __init__(self, rows: np.ndarray) -> None:
        self._lower, failure = dpotrf(rows[:, : len(rows)].T, 1, 0)
        if failure:
            raise np.linalg.LinAlgError("not positive definite")
        self._coupling = dtrsm(1.0, self._lower, rows[:, len(rows) :].T, side=1, lower=1, trans_a=1)

    def applied_to(self, outer_block: np.ndarray) -> np.ndarray:
        return dsyrk(-1.0, self._coupling, 1.0, outer_block.T, lower=1).T

    def inner_values(self, outer_values: np.ndarray) -> np.ndarray:
        return dtrsm(-1.0, self._lower, (self._coupling.T @ outer_values).T, side=1, lower=1).T


class _PivotedLU:
    """The same for complex rows. Unscaled, a good conductor's would mislead the choice of pivots."""

    def __init__(self, rows: np.ndarray) -> None:
        inner, self._coupling = np.hsplit(rows, [len(rows)])
        scale = 1 / np.sqrt(np.abs(inner.diagonal()))[:, None]
        self._response = scale * np.linalg.solve(scale * inner * scale.T, scale * self._coupling)

    def applied_to(self, outer_block: np.ndarray) -> np.ndarray:
        product = self._coupling.T @ self._response
        del self._coupling  # a view, which would keep the whole front alive
        return outer_block - product

    def inner_values(self, outer_values: np.ndarray) -> np.ndarray:
        return -self._response @ outer_values
