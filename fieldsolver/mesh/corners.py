"""How strongly the field is singular at each junction of outlines.

Near a vertex, div(c grad u) = 0 has solutions u = r^s f(theta) (Kondrat'ev, "Boundary value problems for
elliptic equations in domains with conical or angular points", 1967). In a wedge of constant c,
f'' + s^2 f = 0. The potential f and the flux c f' / s are continuous between wedges, and a wedge of angle a
multiplies that pair by the transfer matrix

    [[cos(s a), sin(s a) / c], [-c sin(s a), cos(s a)]].

An exponent s is one for which the product over the wedges meets the conditions at both ends. Where c
changes sign, s may be imaginary: the field then has no finite energy, and its exponent is given as zero.
"""

from __future__ import annotations

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from fieldsolver.geometry.neighbours import Neighbours
from fieldsolver.mesh.element_shape import vertex_tangents
from fieldsolver.mesh.mesh import NONE, Mesh
from fieldsolver.mesh.reference_triangle import EDGES_AT, OTHER_VERTICES

# Steps of 0.005 are enough to choose a number of layers. The last two catch the faintest corners.
_TRIAL_EXPONENTS = np.r_[np.linspace(0.01, 0.99, 197), 0.995, 0.999]
_IMAGINARY_EXPONENTS = 1j * np.geomspace(0.01, 5, 60)
# Angles are rounded, so that corners that are alike share one cached exponent.
_ELEMENT_ANGLE_DIGITS = 9
_WEDGE_ANGLE_DIGITS = 6
_OBTUSE_RANGE = np.radians(44)  # either side of 135 degrees: right and flat angles are smooth
_NEAREST_SINGULAR = 2  # the very nearest may be the edge's own end, which does not count
_POTENTIAL, _FLUX = 0, 1  # the rows and columns of a transfer matrix


class _Wedge(NamedTuple):
    angle: float
    coefficient: float


class _Sector(NamedTuple):
    """An element as seen from one of its vertices."""

    edges: list[int]  # the two that meet there
    wedge: _Wedge


def least_decay(mesh: Mesh, singular: np.ndarray) -> np.ndarray:
    """For each element, the least ratio of the energies of successive degrees that singular vertices allow.

    Along an edge, a function's Legendre coefficients fall as rho^-degree, and so their energies as
    rho^(-2 degree). The Bernstein ellipse through the singular vertex gives rho: its foci are the edge's
    ends, and its major axis over the edge's length is cosh(log rho).
    """
    if not len(singular):
        return np.zeros(len(mesh))
    start, end = mesh.points[mesh.edges.T]
    near = singular[Neighbours(mesh.points[singular]).nearest((start + end) / 2, _NEAREST_SINGULAR)[1].T]
    major_axis = np.abs(mesh.points[near] - start) + np.abs(mesh.points[near] - end)
    log_rho = np.arccosh(np.maximum(major_axis / mesh.edge_lengths, 1))
    is_own_end = (near[..., None] == mesh.edges).any(axis=2)
    decay = np.where(is_own_end, 0, np.exp(-2 * log_rho))
    return decay.max(axis=0)[mesh.element_edges].max(axis=1)


def obtuse_tips(mesh: Mesh, tip_vertex: np.ndarray) -> np.ndarray:
    """Which elements have their `tip_vertex` in a hollow corner of metal between 90 and 180 degrees.

    There 1 < s < 2: the field is finite and needs no layers, but its degrees still fall as a power.
    """
    is_tip = np.zeros(len(mesh), dtype=bool)
    on_metal = np.zeros(len(mesh.points), dtype=bool)
    on_metal[mesh.edges[mesh.edge_region != NONE]] = True
    elements = np.flatnonzero((tip_vertex != NONE) & on_metal[tip_vertex])
    if len(elements):
        # An element may touch a second junction, so the whole fan is summed.
        fans, corner = np.nonzero(np.isin(mesh.triangles, tip_vertex[elements]))
        leaving = vertex_tangents(mesh, fans)[np.arange(len(fans)), corner]
        first, second = np.take_along_axis(leaving, OTHER_VERTICES[corner], axis=1).T
        angles = np.bincount(mesh.triangles[fans, corner], np.abs(np.angle(second / first)))
        is_tip[elements] = np.abs(angles[tip_vertex[elements]] - 0.75 * np.pi) < _OBTUSE_RANGE
    return is_tip


def corner_exponents(mesh: Mesh, coefficient: np.ndarray) -> np.ndarray:
    """For each vertex, the least s < 1 with which r^s solves div(coefficient grad u) = 0 there; else 1.

    The potential u is fixed on metal. `coefficient` has a value for each element.
    """
    exponents = np.ones(len(mesh.points))
    if fans := _fans(mesh, coefficient):
        is_metal = mesh.edge_region != NONE
        is_wall = is_metal | mesh.is_boundary
        for vertex, fan in fans.items():
            exponents[vertex] = _least_exponent(fan, is_metal, is_wall)
    return exponents


def _fans(mesh: Mesh, coefficient: np.ndarray) -> dict[int, list[_Sector]]:
    """The sectors round each junction, in no order. Their angles are those between the curves' tangents."""
    elements, local = np.nonzero(np.isin(mesh.triangles, mesh.junctions))
    if not len(elements):
        return {}
    leaving = vertex_tangents(mesh, elements)[np.arange(len(elements)), local]
    first, second = np.take_along_axis(leaving, OTHER_VERTICES[local], axis=1).T
    angles = np.round(np.abs(np.angle(second / first)), _ELEMENT_ANGLE_DIGITS)
    wedges = map(_Wedge, angles.tolist(), coefficient[elements].tolist())
    edges = np.take_along_axis(mesh.element_edges[elements], EDGES_AT[local], axis=1)
    sectors = map(_Sector, edges.tolist(), wedges)
    fans: dict[int, list[_Sector]] = {}
    for vertex, sector in zip(mesh.triangles[elements, local].tolist(), sectors, strict=True):
        fans.setdefault(vertex, []).append(sector)
    return fans


def _least_exponent(fan: list[_Sector], is_metal: np.ndarray, is_wall: np.ndarray) -> float:
    """The least over the fan's parts from wall to wall, or that of the whole turn if it has no wall."""
    least = 1.0
    while fan:
        first = next((edge for sector in fan for edge in sector.edges if is_wall[edge]), fan[0].edges[0])
        wedges, last = _walk(fan, first, is_wall)
        is_fixed = (bool(is_metal[first]), bool(is_metal[last])) if is_wall[first] else None
        least = min(least, _exponent(wedges, is_fixed))
    return least


def _walk(fan: list[_Sector], first: int, is_wall: np.ndarray) -> tuple[tuple[_Wedge, ...], int]:
    """Take sectors out of the fan, from edge `first` to a wall or back to that edge.

    Returns their wedges, with neighbours of one coefficient joined, and the edge reached.
    """
    wedges: list[_Wedge] = []
    edge = first
    while True:
        sector = fan.pop(next(k for k, sector in enumerate(fan) if edge in sector.edges))
        angle, coefficient = sector.wedge
        if wedges and wedges[-1].coefficient == coefficient:
            angle += wedges.pop().angle
        wedges.append(_Wedge(round(angle, _WEDGE_ANGLE_DIGITS), coefficient))
        edge = sector.edges[1] if sector.edges[0] == edge else sector.edges[0]
        if is_wall[edge] or edge == first:
            return tuple(wedges), edge


@lru_cache(maxsize=4096)
def _exponent(wedges: tuple[_Wedge, ...], is_fixed: tuple[bool, bool] | None) -> float:
    """The least exponent. `is_fixed` says whether each wall is metal, and is None for a whole turn."""
    if len({wedge.coefficient > 0 for wedge in wedges}) > 1:
        mismatch = _mismatch(wedges, is_fixed, _IMAGINARY_EXPONENTS)
        if np.ptp(np.sign(mismatch.real + mismatch.imag)) == 2:  # it is real, or imaginary
            return 0.0
    return _first_zero(_mismatch(wedges, is_fixed, _TRIAL_EXPONENTS))


def _mismatch(
    wedges: tuple[_Wedge, ...], is_fixed: tuple[bool, bool] | None, trials: np.ndarray
) -> np.ndarray:
    """For each trial exponent; zero at a true one."""
    transfer = np.eye(2)
    for angle, c in wedges:
        cos, sin = np.cos(trials * angle), np.sin(trials * angle)
        transfer = np.array([[cos, sin / c], [-sin * c, cos]]).transpose(2, 0, 1) @ transfer
    if is_fixed is None:
        # A periodic f needs an eigenvalue of 1. The determinant is 1, so that is a trace of 2.
        return transfer[:, 0, 0] + transfer[:, 1, 1] - 2
    # Metal has no potential, and a magnetic wall no flux.
    free_at_start = _FLUX if is_fixed[0] else _POTENTIAL
    zero_at_end = _POTENTIAL if is_fixed[1] else _FLUX
    return transfer[:, zero_at_end, free_at_start]


def _first_zero(mismatch: np.ndarray) -> float:
    """The last trial exponent before the mismatch changes sign or reaches zero; 1 if it does neither."""
    before, after = mismatch[:-1], mismatch[1:]
    zeros = np.flatnonzero((before * after < 0) | ((after == 0) & (before != 0)))
    return float(_TRIAL_EXPONENTS[zeros[0]]) if len(zeros) else 1.0
