"""The reference triangle (0, 0), (1, 0), (0, 1), numbered as in scikit-fem.

A point (x, y) in it has the barycentric coordinates (1 - x - y, x, y).
"""

from __future__ import annotations

import numpy as np

VERTICES = np.array([[0.0, 1.0, 0.0], [0.0, 0.0, 1.0]])  # (x or y, vertex)
EDGES = np.array([[0, 1], [1, 2], [0, 2]])  # each runs from its lower vertex
EDGE_MIDDLES = VERTICES[:, EDGES].mean(axis=2)  # (x or y, edge)
OPPOSITE = np.array([2, 0, 1])  # for each edge, the vertex that faces it
FACING_EDGE = np.argsort(OPPOSITE)  # for each vertex, the edge that it faces
OTHER_VERTICES = EDGES[FACING_EDGE]  # for each vertex, the other two in rising order
EDGES_AT = np.array([[0, 2], [0, 1], [2, 1]])  # for each vertex, its edges to OTHER_VERTICES
BARYCENTRIC_RATES = np.array([[-1.0, 1.0, 0.0], [-1.0, 0.0, 1.0]])  # their derivatives along x and y


def lattice(divisions: int) -> np.ndarray:
    """The evenly spaced points (2, q) that divide each edge so many times, the vertices included."""
    return np.array([(i, j) for i in range(divisions + 1) for j in range(divisions + 1 - i)]).T / divisions


def barycentric(reference: np.ndarray) -> np.ndarray:
    """Coordinates (..., 3) of reference points (2, ...)."""
    x, y = reference
    coordinates = np.empty((*x.shape, 3))
    coordinates[..., 0], coordinates[..., 1], coordinates[..., 2] = 1 - x - y, x, y
    return coordinates
