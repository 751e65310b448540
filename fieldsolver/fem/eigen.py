"""Eigenvalues near a shift, by shift-invert block Arnoldi iteration.

The operator T = (A - shift B)^-1 B has the eigenvalues theta = 1 / (z - shift), so the z nearest to the
shift are its largest, and converge first. Each step applies T to the latest block of an orthonormal basis V:

    T V = V H + W R

where H is block Hessenberg and W is the next block. An eigenpair (theta, y) of H gives the Ritz pair
(theta, V y), with the residual |R y|. See Saad, Numerical Methods for Large Eigenvalue Problems (SIAM, 2011).

A single start vector finds only one member of a degenerate set, and symmetric guides have many such
sets. A block of b vectors finds up to b members, so a set that fills the block calls for a wider one.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from scipy.linalg import eig

from fieldsolver.fem.orthonormal import OrthonormalBasis

_MOST_NUMBERS = 4e8  # in the Krylov basis: 3.2 GB if they are real
_MOST_KEPT_NUMBERS = 2e6  # in the whole fields of the basis; for a larger one, one more solve matters little
_DEFLATION = 1e-13  # a direction this small against its block is rounding, and leaves the iteration
_DEGENERATE = 3e-5  # of the distance from the shift: eigenvalues this close count as one set

# The eigenvalues of H cost size^3, so they are found only when something may have converged.
_STEPS_BEFORE_CHECK = 4
_VECTORS_PER_EIGENVALUE = 2
_CHECK_DIVISOR = 7  # the basis then grows by a seventh between checks

# A block must be wider than the sets that it finds: pairs among a few modes, a round fibre's sets of four
# among more. For many, a wider block also makes better use of each solve.
_FEW_EIGENVALUES, _WIDTH_FOR_PAIRS = 5, 3
_MANY_EIGENVALUES, _WIDTH_FOR_FOURS = 40, 5
_WIDTH_FOR_MANY = 8
_SPARE_WIDTH = 8  # widening ends this far beyond twice the number wanted, or a continuum would never end it


@dataclass(frozen=True)
class ShiftInvert:
    """The operator T, with eigenvalues 1 / (z - shift). Its functions take columns of vectors."""

    shift: complex
    apply: Callable[[np.ndarray], np.ndarray]
    complete: Callable[[np.ndarray], np.ndarray]  # from its eigenvectors to whole fields
    size: int
    dtype: type
    # If T x follows from x and its whole field, which is linear in x: a Ritz vector's then costs no solve.
    from_whole: Callable[[np.ndarray, np.ndarray], np.ndarray] | None = None


@dataclass(frozen=True, kw_only=True)
class Ritz:
    """Approximate eigenpairs, nearest to the shift first."""

    inverse: ShiftInvert
    values: np.ndarray  # z
    residuals: np.ndarray  # |R y| / |theta|
    steps: int  # applications of T to a block
    width: int  # of the first block
    basis: np.ndarray  # V
    coordinates: np.ndarray  # y, in columns
    wholes: tuple[np.ndarray, ...] = ()  # the whole fields of V's blocks, if they were kept

    @property
    def distances(self) -> np.ndarray:
        return np.abs(self.values - self.inverse.shift)

    def fills_block(self, rows: np.ndarray) -> bool:
        """Whether one of these is in a degenerate set as large as the block, which may have more members."""
        is_same = np.abs(self.values[rows, None] - self.values) < _DEGENERATE * self.distances[rows, None]
        return bool(np.count_nonzero(is_same, axis=1).max(initial=0) >= self.width)

    def vectors(self, rows: np.ndarray) -> np.ndarray:
        """The whole fields of these pairs, in columns."""
        coordinates = self.coordinates[:, rows]
        if self.inverse.dtype is float:
            # Rounding can split a real double eigenvalue into a conjugate pair; their two parts span it.
            coordinates = np.where(self.values[rows].imag < 0, coordinates.imag, coordinates.real)
        if self.wholes:
            return np.hstack(self.wholes) @ coordinates
        return self.inverse.complete(self.basis @ coordinates)


class BlockArnoldi:
    """The decomposition T V = V H + W R, grown a block at a time from `start` or a seeded random block."""

    def __init__(self, inverse: ShiftInvert, width: int, start: np.ndarray | None = None) -> None:
        self._inverse, self._width, self._steps = inverse, width, 0
        self._wholes: list[np.ndarray] = []
        self._basis = OrthonormalBasis(inverse.size, inverse.dtype)  # V, then W
        if start is None:
            start = np.random.default_rng(0).standard_normal((inverse.size, width))
        # T is applied once first, which clears the start of what T maps to zero.
        self._next_block = self._basis.extend(inverse.apply(start.astype(inverse.dtype)), _DEFLATION)[0]
        self._hessenberg: np.ndarray = np.zeros((self._basis.count, 0), dtype=inverse.dtype)  # H over R

    @property
    def size(self) -> int:
        """The number of vectors in V."""
        return self._hessenberg.shape[1]

    @property
    def is_exhausted(self) -> bool:
        """Whether V spans an invariant subspace, or fills the memory allowed."""
        return self._next_block.shape[1] == 0 or self._basis.count * self._inverse.size > _MOST_NUMBERS

    def _apply(self, block: np.ndarray) -> np.ndarray:
        inverse = self._inverse
        if inverse.from_whole is None or self._basis.count * inverse.size > _MOST_KEPT_NUMBERS:
            self._wholes.clear()
            return inverse.apply(block)
        self._wholes.append(inverse.complete(block))
        return inverse.from_whole(block, self._wholes[-1])

    def step(self) -> None:
        self._next_block, columns = self._basis.extend(self._apply(self._next_block), _DEFLATION)
        old = self._hessenberg
        self._hessenberg = np.zeros(
            (len(columns), self.size + columns.shape[1]), np.result_type(old, columns)
        )
        self._hessenberg[: len(old), : old.shape[1]], self._hessenberg[:, old.shape[1] :] = old, columns
        self._steps += 1

    def ritz_pairs(self) -> Ritz:
        square, remainder = self._hessenberg[: self.size], self._hessenberg[self.size :]
        theta, coordinates = eig(square, check_finite=False)
        largest_first = np.argsort(-np.abs(theta), kind="stable")
        finite = largest_first[theta[largest_first] != 0]
        theta, coordinates = theta[finite], coordinates[:, finite]
        return Ritz(
            inverse=self._inverse,
            values=self._inverse.shift + 1 / theta,
            residuals=np.linalg.norm(remainder @ coordinates, axis=0) / np.abs(theta),
            steps=self._steps,
            width=self._width,
            basis=self._basis.vectors[:, : self.size],
            coordinates=coordinates,
            wholes=tuple(self._wholes),
        )


def arnoldi(inverse: ShiftInvert, width: int, expected: int) -> Iterator[Ritz]:
    """Ever better approximations, from when `expected` of them may have settled, until no more can be had."""
    krylov = BlockArnoldi(inverse, width)
    next_check = _STEPS_BEFORE_CHECK * width + _VECTORS_PER_EIGENVALUE * expected
    while True:
        krylov.step()
        if krylov.is_exhausted:
            yield krylov.ritz_pairs()
            return
        if krylov.size >= next_check:
            next_check = krylov.size + max(width, krylov.size // _CHECK_DIVISOR)
            yield krylov.ritz_pairs()


def starting_width(expected: int) -> int:
    """The block's width for finding this many eigenvalues."""
    if expected < _FEW_EIGENVALUES:
        return _WIDTH_FOR_PAIRS
    return _WIDTH_FOR_FOURS if expected < _MANY_EIGENVALUES else _WIDTH_FOR_MANY


def iterate_until_chosen(
    inverse: ShiftInvert,
    expected: int,
    choose: Callable[[Ritz], np.ndarray | None],
    width: int = 0,
    *,
    is_lone: bool = False,
) -> tuple[Ritz, np.ndarray | None]:
    """Iterate until `choose` picks rows, with a block wider than any degenerate set among them.

    `choose` returns None to ask for more steps. The rows are None if the iteration ended first.
    `is_lone` says that the twins which symmetry makes are not in this operator, so the block can be narrower.
    """
    width = max(width, starting_width(expected) // 2 + 1 if is_lone else starting_width(expected))
    while True:
        rows = None
        for ritz in arnoldi(inverse, width, expected):
            rows = choose(ritz)
            if rows is not None:
                break
        may_widen = width <= 2 * expected + _SPARE_WIDTH
        if rows is None or not ritz.fills_block(rows) or not may_widen:
            return ritz, rows
        width *= 2


def count_leading(flags: np.ndarray) -> int:
    """How many are true before the first false."""
    return len(flags) if flags.all() else int(flags.argmin())


def clusters(values: np.ndarray, margins: np.ndarray) -> list[np.ndarray]:
    """Groups of values whose margins overlap, chains included: as indices, in order of first appearance."""
    overlaps = np.abs(values[:, None] - values) <= margins[:, None] + margins
    label = np.arange(len(values))
    for i, j in np.argwhere(overlaps):
        label[label == label[j]] = label[i]
    return [np.flatnonzero(label == value) for value in dict.fromkeys(label.tolist())]
