"""What a solve will take, known before it starts. Seconds are those of a model, so choices are repeatable."""

from __future__ import annotations

from typing import NamedTuple

from fieldsolver.line.multipole.bodies import Cavity
from fieldsolver.line.multipole.harmonics import HIGHEST_ORDER
from fieldsolver.line.multipole.physics import Physics
from fieldsolver.line.multipole.skeleton import LEAF_SIZE, is_skeletonised

_FLOPS = 2.5e10  # a second, of one core in dense algebra
_COMPLEX_FACTOR = 3  # in time
_SKELETON_FLOPS = 50  # for each harmonic, in squares of a leaf's size: over all levels, kernels included
_SKELETON_ENTRIES = 4  # for each harmonic, in sizes of a leaf
_RIM_FACTOR = 3  # the last two skeletons lie along the rims of the halves, and grow as the root of the bodies
_HIGHEST_WALL_ORDER = 20_000
# A batch of frequencies shares its geometry, and larger ones gain no more. Skeletons are far dearer to find.
_BATCH_ENTRIES, _BATCH_ENTRIES_WITH_SKELETONS = 4e6, 3e7


class Cost(NamedTuple):
    seconds: float  # of all the cases
    entries: float  # held at once, for one case
    has_skeletons: bool
    is_in_range: bool  # of the orders that floats allow

    @property
    def batch(self) -> int:
        most = _BATCH_ENTRIES_WITH_SKELETONS if self.has_skeletons else _BATCH_ENTRIES
        return max(int(most / self.entries), 1)


def cost_of(root: Cavity, physics: Physics, order: int) -> Cost:
    flops, entries, has_skeletons, is_in_range = 0.0, 0.0, False, True
    for cavity in root.with_bores():
        sizes = 2.0 * cavity.orders(order) + 1
        size, pieces, wall = float(sizes.sum()), len(cavity.pieces), 2 * cavity.wall_order(order)
        is_in_range &= bool(sizes.max() // 2 <= HIGHEST_ORDER and wall // 2 <= _HIGHEST_WALL_ORDER)
        if is_skeletonised(sizes):
            leaf, has_skeletons = max(LEAF_SIZE, 2 * sizes.max()), True
            flops += _SKELETON_FLOPS * size * leaf**2
            entries += _SKELETON_ENTRIES * size * leaf
            size = min(size, _RIM_FACTOR * (leaf * len(sizes)) ** 0.5 + 2 * leaf)
        # The dense solve, its right-hand sides, and the bonding of the pieces.
        flops += 3 * size**3 + 2 * size**2 * (pieces + wall) + size * pieces**2 + pieces**3
        entries += 4 * size**2 + 3 * size * wall + 2 * pieces**2
    factor = _COMPLEX_FACTOR if physics.dtype is complex else 1
    return Cost(
        seconds=float(flops * factor * len(physics) / _FLOPS),
        entries=float(entries),
        has_skeletons=has_skeletons,
        is_in_range=is_in_range,
    )
