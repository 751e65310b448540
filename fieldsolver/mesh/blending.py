"""Transfinite blending: the map that bends a straight triangle onto its curved edges.

An edge from vertex i to vertex j is its chord plus (1 - s^2) b(s), for s from -1 to 1. The polynomial b is
its bulge. With barycentric coordinates L, the triangle is

    z = sum_k L_k z_k + sum_edges 4 L_i L_j b(L_j - L_i).

Each edge's term vanishes on the other two edges, so neighbours conform. (Gordon and Hall, "Transfinite
element methods", Numerische Mathematik 21, 1973.)
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from fieldsolver.mesh.reference_triangle import EDGES

BULGE_TERMS = 10  # matches an arc of 60 degrees to rounding
BULGE_NODES = np.cos(np.pi * (np.arange(BULGE_TERMS) + 0.5) / BULGE_TERMS)  # Chebyshev points in s
_BULGE_FIT = np.linalg.inv(np.vander(BULGE_NODES, increasing=True)).T / (1 - BULGE_NODES[:, None] ** 2)


def fit_bulge(offsets: np.ndarray) -> np.ndarray:
    """The coefficients of b(s) in rising powers, from the curve's offsets from its chord at BULGE_NODES."""
    return offsets @ _BULGE_FIT


def reversed_bulge(bulges: np.ndarray) -> np.ndarray:
    """b(-s): the same edge from its other end."""
    return bulges * (-1.0) ** np.arange(BULGE_TERMS)


@dataclass(frozen=True, eq=False)
class MacroElements:
    """The curved triangles of the first mesh. Every later element is part of one."""

    corners: np.ndarray  # (n, 3)
    bulges: np.ndarray  # (n, 3 edges, BULGE_TERMS)
    region: np.ndarray  # (n,)
    edge_region: np.ndarray  # (n, 3): the sheet, wall or removed metal along each edge
    ring: np.ndarray  # (n,): 0 inside the frame, then 1, 2, ... outwards
    offsets: np.ndarray  # (n, 3): each corner's vector from the frame; in a bend, from where the PML begins

    @cached_property
    def is_curved(self) -> np.ndarray:
        """For each edge of each: (n, 3)."""
        return np.any(self.bulges, axis=2)

    @cached_property
    def arms(self) -> np.ndarray:
        """From its first corner to each: (n, 3)."""
        return np.ascontiguousarray(self.corners - self.corners[:, :1], dtype=complex)

    def map(self, macro: np.ndarray, at: np.ndarray, steps: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Points (n, q) and derivatives (n, 2, q) at barycentric `at` (n, q, 3) along `steps` (n, 2, 3)."""
        arms = self.arms[macro, :, None]
        points = self.corners[macro, :1] + _real_matmul(at, arms)[..., 0]
        slopes = _real_matmul(steps, arms).repeat(at.shape[1], axis=2)
        edges, rows = self.is_curved[macro].T.nonzero()
        if not len(rows):
            return points, slopes
        i, j = EDGES[edges].T
        l_i, l_j = at[rows, :, i], at[rows, :, j]
        bulge, derivative = _with_derivative(4 * self.bulges[macro[rows], edges], l_j - l_i)
        blend = l_i * l_j
        # The product rule: dz/dL_i = 4 L_j b - 4 L_i L_j b', and dz/dL_j = 4 L_i b + 4 L_i L_j b'.
        step_i, step_j = steps[rows, :, i, None], steps[rows, :, j, None]
        turns = (step_i * l_j[:, None] + step_j * l_i[:, None]) * bulge[:, None]
        turns += (step_j - step_i) * (blend * derivative)[:, None]
        shifts = blend * bulge
        # An indexed += counts a repeated row only once, so edges 0, 1 and 2 are added in turn.
        for start, stop in pairwise(edges.searchsorted(range(len(EDGES) + 1)).tolist()):
            if start < stop:
                points[rows[start:stop]] += shifts[start:stop]
                slopes[rows[start:stop]] += turns[start:stop]
        return points, slopes


def _real_matmul(real: np.ndarray, contiguous_complex: np.ndarray) -> np.ndarray:
    """real @ complex, for stacks of matrices, without making the first one complex."""
    return (real @ contiguous_complex.view(float)).view(complex)


def _with_derivative(bulges: np.ndarray, s: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The values and derivatives of n polynomials, each at its own row of s (n, q)."""
    powers = np.empty((BULGE_TERMS, *s.shape))
    powers[0] = 1
    for degree in range(1, BULGE_TERMS):
        np.multiply(powers[degree - 1], s, out=powers[degree])
    coefficients = np.zeros((*bulges.shape, 2), dtype=complex)
    coefficients[..., 0], coefficients[:, :-1, 1] = bulges, bulges[:, 1:] * np.arange(1, BULGE_TERMS)
    both = _real_matmul(powers.transpose(1, 2, 0), coefficients)
    return both[..., 0], both[..., 1]
