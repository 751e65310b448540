"""Measures of curved elements, taken from the derivatives of their map z(x, y)."""

from __future__ import annotations

from functools import cache

import numpy as np

from fieldsolver.geometry.plane import cross
from fieldsolver.mesh.blending import BULGE_TERMS, MacroElements
from fieldsolver.mesh.mesh import Mesh
from fieldsolver.mesh.reference_triangle import (
    BARYCENTRIC_RATES,
    EDGE_MIDDLES,
    EDGES,
    OPPOSITE,
    VERTICES,
    barycentric,
)

_TURN_STEP = 1e-3  # of an edge, in the central difference of its tangent


def jacobian_ratios(mesh: Mesh, reference: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The curved elements of an unrefined mesh, and their scaled Jacobians (n, q) at points (2, q).

    That is det J over det J of the straight triangle: 1 where nothing is bent, and negative in a fold.
    """
    curved = np.flatnonzero(mesh.macros.is_curved.any(axis=1))
    bulges, arms = mesh.macros.bulges[curved].reshape(-1, len(EDGES) * BULGE_TERMS), mesh.macros.arms[curved]
    along_x, along_y = bulges @ _slopes_of_bulges(tuple(reference.ravel().tolist())) + arms.T[1:, :, None]
    return curved, cross(along_x, along_y) / cross(arms[:, 1], arms[:, 2])[:, None]


@cache
def _slopes_of_bulges(reference: tuple[float, ...]) -> np.ndarray:
    """The map is linear in the bulges. These are the derivatives (2, terms of all edges, q) of each term."""
    count = len(EDGES) * BULGE_TERMS
    zeros = np.zeros((count, 3))
    bulges = np.eye(count, dtype=complex).reshape(count, len(EDGES), BULGE_TERMS)
    units = MacroElements(
        corners=zeros, bulges=bulges, region=zeros[:, 0], edge_region=zeros, ring=zeros[:, 0], offsets=zeros
    )
    at = np.tile(barycentric(np.reshape(reference, (2, -1))), (count, 1, 1))
    slopes = units.map(np.arange(count), at, np.tile(BARYCENTRIC_RATES, (count, 1, 1)))[1]
    return np.ascontiguousarray(slopes.transpose(1, 0, 2))


def vertex_tangents(mesh: Mesh, elements: np.ndarray) -> np.ndarray:
    """Entry [e, i, j] is the tangent with which the edge to vertex j leaves vertex i of element e."""
    towards = _towards_vertices(mesh.map(VERTICES, elements)[1]).transpose(0, 2, 1)
    return towards - np.diagonal(towards, axis1=1, axis2=2)[:, :, None]


def heights(mesh: Mesh) -> np.ndarray:
    """Each element's height (n, 3) over the middle of each edge: |det J| over the edge's tangent."""
    slopes = mesh.map(EDGE_MIDDLES)[1]
    towards, edge = _towards_vertices(slopes), np.arange(3)
    tangents = towards[:, EDGES[:, 1], edge] - towards[:, EDGES[:, 0], edge]
    return np.abs(cross(slopes[:, 0], slopes[:, 1]) / tangents)


def edges_in_elements(mesh: Mesh, edges: np.ndarray) -> tuple[np.ndarray, ...]:
    """An element beside each edge, and in it the reference points (2, n, 1) of both ends and of the apex."""
    elements = mesh.topology.f2t[0, edges]
    side = (mesh.element_edges[elements] == edges[:, None]).argmax(axis=1)
    return elements, *(VERTICES[:, vertex, None] for vertex in (*EDGES[side].T, OPPOSITE[side]))


def edge_curvatures(mesh: Mesh, edges: np.ndarray, t: np.ndarray) -> np.ndarray:
    """(edges, points) along boundary edges, from t = 0 at the lower vertex to 1.

    It is positive where the boundary bulges into the mesh, as a wire's does.
    """
    if not mesh.macros.is_curved[mesh.parent[mesh.topology.f2t[0, edges]]].any():
        return np.zeros((len(edges), len(t)))
    elements, start, end, apex = edges_in_elements(mesh, edges)
    beside = np.r_[t - _TURN_STEP, t + _TURN_STEP]
    slopes = mesh.map(start + (end - start) * beside, elements)[1].transpose(1, 0, 2)
    before, after = np.split((slopes * (end - start)).sum(axis=0), 2, axis=1)
    inwards = (slopes * (apex - start)).sum(axis=0)[:, : len(t)]
    turn_rate = np.angle(after / before) / (_TURN_STEP * np.abs(before + after))
    return -turn_rate * np.sign(cross(before, inwards))


def _towards_vertices(slopes: np.ndarray) -> np.ndarray:
    """The derivatives (n, 3, q) along the reference vectors from vertex 0 to each vertex: 0, dz/dx, dz/dy.

    The derivative along the vector from vertex i to vertex j is entry j less entry i.
    """
    return np.concatenate([np.zeros_like(slopes[:, :1]), slopes], axis=1)
