"""Boundary layers: thin elements under a surface from which the field dies away, in metal or a cladding.

The field falls as exp(-x / depth). Layers that grow geometrically from about one depth resolve it at
every depth between the least and the greatest, so one mesh serves a whole band of frequencies.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from fieldsolver.mesh.element_shape import heights
from fieldsolver.mesh.layers import cut_layers
from fieldsolver.mesh.mesh import NONE, Mesh
from fieldsolver.mesh.reference_triangle import OPPOSITE
from fieldsolver.mesh.refine import halve_edges

_FIRST_CUT = 1.6  # in least skin depths: one element of high order follows the decay that far
_LAST_CUT = 14.0  # in greatest skin depths: the field has fallen to exp(-14), under 1e-6
_RATIO = 3.2  # between the depths of successive cuts
_SPARE_STEP = 0.25  # of a step by that ratio: so small a remainder stretches the layers, and adds none
_DEEPEST_FRACTION = 0.45  # of an edge: the part that is left over stays the largest
# In first cuts: an element that is thinner resolves the decay as it is.
_THIN_BELOW_SURFACE = 1.6
_THIN_BETWEEN_SURFACES = 3.6  # each half must be thick enough for a layer


@dataclass(frozen=True, eq=False)
class _Skin:
    """Where the field decays."""

    is_surface: np.ndarray  # for each edge: the decay starts on it
    is_inner: np.ndarray  # for each edge: it runs through a region of finite depth
    depth: np.ndarray  # for each inner edge, that region's least skin depth
    on_surface: np.ndarray  # for each vertex


def boundary_layers(
    mesh: Mesh, depths: np.ndarray, greatest: np.ndarray, at_walls: bool = True
) -> tuple[Mesh, np.ndarray]:
    """Layers for each region's least and greatest skin depth (infinite for none), growing inwards.

    Also returns the element that each new one was cut from.
    """
    skin = _find_skin(mesh, depths, at_walls)
    mesh, halved_from = _part_surfaces(mesh, skin)
    if len(mesh.points) > len(skin.on_surface):
        skin = _find_skin(mesh, depths, at_walls)
    mesh, layered_from = cut_layers(mesh, skin.on_surface, _cut_fractions(mesh, skin, greatest))
    return mesh, halved_from[layered_from]


def _edge_elements(mesh: Mesh) -> tuple[np.ndarray, np.ndarray]:
    """The elements on the two sides of each edge. On the boundary they are the same one."""
    first, second = mesh.topology.f2t
    return first, np.where(second == NONE, first, second)


def _find_skin(mesh: Mesh, depths: np.ndarray, at_walls: bool) -> _Skin:
    first, second = (mesh.region[elements] for elements in _edge_elements(mesh))
    is_interface = first != second
    if at_walls:  # of metal: magnetic walls and the far rim only cut a region off, and have no skin
        is_interface |= mesh.edge_region != NONE
    is_surface = is_interface & np.isfinite(np.minimum(depths[first], depths[second]))
    on_surface = np.zeros(len(mesh.points), dtype=bool)
    on_surface[mesh.edges[is_surface]] = True
    return _Skin(
        is_surface=is_surface,
        is_inner=~is_surface & np.isfinite(depths[first]),
        depth=depths[first],
        on_surface=on_surface,
    )


def _part_surfaces(mesh: Mesh, skin: _Skin) -> tuple[Mesh, np.ndarray]:
    """Halve the edges that run from surface to surface, since layers can grow from only one end."""
    is_spanning = skin.is_inner & skin.on_surface[mesh.edges].all(axis=1)
    if not is_spanning.any():
        return mesh, np.arange(len(mesh))
    first, second = _edge_elements(mesh)
    least_height = heights(mesh).min(axis=1)
    thickness = np.maximum(least_height[first], least_height[second])
    return halve_edges(mesh, is_spanning & (thickness > _THIN_BETWEEN_SURFACES * _FIRST_CUT * skin.depth))


def _cut_fractions(mesh: Mesh, skin: _Skin, greatest: np.ndarray) -> dict[int, np.ndarray]:
    """For each edge that leads from the surface into thick material, where to cut it."""
    starts_on_surface, ends_on_surface = skin.on_surface[mesh.edges].T
    is_leaving = skin.is_inner & (starts_on_surface != ends_on_surface)
    far_end = np.where(starts_on_surface, mesh.edges[:, 1], mesh.edges[:, 0])
    reach = _vertex_depths(mesh, skin, is_leaving, far_end)[far_end]
    last_cut = _LAST_CUT * greatest[mesh.region[mesh.topology.f2t[0]]]
    is_thick = reach > _THIN_BELOW_SURFACE * _FIRST_CUT * skin.depth
    return {
        edge: _geometric_cuts(_FIRST_CUT * skin.depth[edge] / reach[edge], last_cut[edge] / reach[edge])
        for edge in np.flatnonzero(is_leaving & is_thick).tolist()
    }


def _vertex_depths(mesh: Mesh, skin: _Skin, is_leaving: np.ndarray, far_end: np.ndarray) -> np.ndarray:
    """How deep each vertex lies: the least of its edges to the surface and its heights over that."""
    below = np.full(len(mesh.points), np.inf)
    np.minimum.at(below, far_end[is_leaving], mesh.edge_lengths[is_leaving])
    elements, side = np.nonzero(skin.is_surface[mesh.element_edges])
    np.minimum.at(below, mesh.triangles[elements, OPPOSITE[side]], heights(mesh)[elements, side])
    return below


def _geometric_cuts(first: float, last: float) -> np.ndarray:
    """Fractions of an edge from `first` to `last`, each about _RATIO times the one before."""
    last = min(last, _DEEPEST_FRACTION)
    steps = math.ceil(math.log(last / first) / math.log(_RATIO) - _SPARE_STEP)
    if steps <= 0:
        return np.array([min(first, _DEEPEST_FRACTION)])
    return first * (last / first) ** (np.arange(steps + 1) / steps)
