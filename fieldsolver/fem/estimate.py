"""The a-posteriori error estimate, from the decay of the top polynomial degrees.

Let E_k be the part of a quantity that degree k carries in one element (see `indicators`). A solution of
order p lacks E_(p+1) + E_(p+2) + ..., which is extrapolated from the last two degrees that it has:

    smooth field         E_k = E_p d^(k - p), d = E_p / E_(p-1)     sum = E_p d / (1 - d)
    field r^s at a tip   E_k = E_p (k / p)^(-4s - 1)                sum = E_p p / (4s)

A tip is an element that has a junction of outlines for a vertex. No second solve is needed. The idea is
that of Mavriplis, Comput. Methods Appl. Mech. Engrg. 116 (1994) 77. The margins below are empirical:
the validation tests them on sections with exact answers.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fieldsolver.mesh.bend import least_decay_in_bend
from fieldsolver.mesh.corners import least_decay, obtuse_tips
from fieldsolver.mesh.mesh import NONE, Mesh

_TAIL_MARGIN = 4  # on both sums, since two degrees give only a rough rate
_DECAY_DAMPING = 0.8  # 1 - 0.8 d in place of 1 - d keeps the geometric sum finite at d = 1
_LEAST_TAIL = 0.4  # of E_p, since a very steep decay between two degrees may be chance
_LEAST_TOP_SHARE = 0.01  # of E_(p-1), taken for E_p where symmetry has emptied the top degree
_GRADED_DECAY = 0.3  # the least d in a graded material, whose profile feeds the degrees that are missing
_OBTUSE_DECAY = 0.5  # the least d in an obtuse corner of metal, as the power law has at the usual orders
_SAFETY = 1.5  # on the whole estimate, which should be a bound rather than a best guess
_TINY = 1e-300  # keeps 0 / 0 away where there is no field


@dataclass(frozen=True, kw_only=True)
class ErrorEstimate:
    shares: np.ndarray  # (quantities, elements): each element's part of the relative error
    decay: np.ndarray  # (quantities, elements): d
    tip_vertex: np.ndarray  # (elements,): the junction that a tip touches, else NONE
    tip_exponent: np.ndarray  # (elements,): s there, and 1 where the field is not singular

    @property
    def totals(self) -> np.ndarray:
        """The relative error of each quantity."""
        return self.shares.sum(axis=1)


def estimate_error(
    mesh: Mesh, order: int, indicators: np.ndarray, exponents: np.ndarray, exact_corners: Sequence[int] = ()
) -> ErrorEstimate:
    """`indicators` stacks E_p and E_(p-1), each (quantities, elements). `exponents` has s for each vertex.

    The `exact_corners` have corner elements, which hold their singularities, and so have no tips.
    """
    top, below = indicators
    is_sector = np.isin(mesh.triangles, exact_corners).any(axis=1)
    tip_vertex = np.where(is_sector, NONE, tip_vertices(mesh, exponents))
    tip_exponent = np.where(tip_vertex != NONE, exponents[tip_vertex], 1.0)
    # Beside a singular vertex, no faster decay is believed than the distance to it allows.
    fastest = least_decay(mesh, np.flatnonzero(exponents < 1))
    is_graded = mesh.per_region([region.medium.is_graded for region in mesh.regions])
    fastest = np.maximum(fastest, _GRADED_DECAY * is_graded)
    fastest = np.maximum(fastest, _OBTUSE_DECAY * obtuse_tips(mesh, tip_vertex))
    if mesh.curvature:
        fastest = np.maximum(fastest, least_decay_in_bend(mesh))
    # Across a narrow gap the field is nearly even, and the degrees fall in steps of two. So no faster decay
    # is believed than the mean of the lower ones either, which start from at most the whole quantity.
    mean_decay = np.minimum(below, 1) ** (1 / max(order - 2, 1))
    top = np.maximum(top, mean_decay * below)
    decay = np.clip(top / np.maximum(below, _TINY), fastest, 1)
    # A corner element's sector is often symmetric, and so has only every second degree.
    least_share = np.where(is_sector, np.maximum(fastest, _LEAST_TOP_SHARE), _LEAST_TOP_SHARE)
    shares = _SAFETY * tail_factor(decay, order, tip_exponent) * np.maximum(top, least_share * below)
    return ErrorEstimate(shares=shares, decay=decay, tip_vertex=tip_vertex, tip_exponent=tip_exponent)


def tail_factor(decay: np.ndarray, order: int, tip_exponent: np.ndarray) -> np.ndarray:
    """The sum of the missing degrees over E_p, with its margin.

    The geometric sum is capped at p, the power law's value for s = 1: a smooth field does no worse.
    """
    geometric = np.clip(_TAIL_MARGIN * decay / (1 - _DECAY_DAMPING * decay), _LEAST_TAIL, order)
    power_law = _TAIL_MARGIN * order / (4 * tip_exponent)
    return np.where(tip_exponent < 1, np.maximum(geometric, power_law), geometric)


def tip_vertices(mesh: Mesh, exponents: np.ndarray) -> np.ndarray:
    """For each element, the most singular of its vertices that are junctions, or NONE."""
    at_junctions = np.full(len(mesh.points), np.inf)
    at_junctions[mesh.junctions] = exponents[mesh.junctions]
    vertex = mesh.triangles[np.arange(len(mesh)), at_junctions[mesh.triangles].argmin(axis=1)]
    return np.where(np.isfinite(at_junctions[vertex]), vertex, NONE)
