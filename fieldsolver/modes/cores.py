"""The core of a guide whose modes can only leak, as `core_finder` finds it. There are two kinds.

A well is denser than a barrier that parts it from a dense medium further out, the sink: a strip on oxide over
silicon, or a fibre in its coat. With the barrier in place of the sink it would be an ordinary guide.

A cavity is a wide place among the outlines, with no way out as wide: the core of a holey or a hollow fibre.
Its modes lie near those of a drum of its shape, n_eff^2 = n^2 - lambda_i / k^2.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from fieldsolver.geometry.curves import Arc, Loop
from fieldsolver.geometry.measures import circle_about
from fieldsolver.section.layout import Layout


@dataclass(frozen=True)
class Circle:
    center: complex
    radius: float

    @classmethod
    def about(cls, points: np.ndarray) -> Circle:
        """That holds them all: about the middle of their box or about their mean, whichever is smaller."""
        mean = points.mean()
        circles = cls(*circle_about(points)), cls(mean, float(np.abs(points - mean).max()))
        return min(circles, key=lambda circle: circle.radius)

    @property
    def loop(self) -> Loop:
        return (Arc.circular(self.center, self.radius),)


@dataclass(frozen=True, eq=False, kw_only=True)
class Core:
    """Lengths are in metres, and levels are values of n^2."""

    circle: Circle  # round a well; or within a cavity
    is_round: bool  # nearly enough for the names of a round fibre's modes
    top: float


@dataclass(frozen=True, eq=False, kw_only=True)
class Well(Core):
    barrier: float
    floor: float  # its modes lie above this: the barrier, or the wave of a slab beside it
    isolated: Layout  # with the barrier in place of the sinks


@dataclass(frozen=True, eq=False, kw_only=True)
class Cavity(Core):
    pixels: np.ndarray  # the middles of those that fill it
    pixel: float  # their size
    laplacian: sparse.csc_matrix  # on them, in 1 / m^2, for a field that vanishes on its walls

    def holds(self, points: np.ndarray) -> np.ndarray:
        """Whether each point lies in one of the pixels."""
        own, asked = (np.round((each - self.pixels[0]) / self.pixel) for each in (self.pixels, points))
        return np.isin(asked, own)

    def drum_levels(self, k: float, count: int) -> np.ndarray:
        """Estimates of the first `count` modes and a few more, each level once for each polarisation."""
        from scipy.sparse.linalg import eigsh

        size = self.laplacian.shape[0]
        start = np.random.default_rng(0).standard_normal(size)
        values = eigsh(self.laplacian, min(count // 2 + 3, size - 1), sigma=0, v0=start)[0]
        levels = self.top - np.repeat(np.sort(values), 2) / k**2
        return levels[levels > 0]
