"""h-refinement: longest-edge bisection, and geometric grading towards corners."""

from __future__ import annotations

import numpy as np

from fieldsolver.mesh.grading import USUAL_GRADING, WIDEST_WEDGE, Grading
from fieldsolver.mesh.layers import cut_layers
from fieldsolver.mesh.mesh import Mesh
from fieldsolver.mesh.reference_triangle import EDGES, FACING_EDGE, OPPOSITE

_MOST_PREPARING_PASSES = 4  # one parts the corners from each other, and the rest narrow their wedges

# The local nodes of an element that is halved: 0 to 2 are its vertices, and _MIDDLE + k is on its edge k.
_MIDDLE = 3
_QUARTERS = [(0, 3, 5), (1, 3, 4), (2, 4, 5), (3, 4, 5)]


def bisect(mesh: Mesh, elements: np.ndarray) -> Mesh:
    """Quarter the chosen elements, and keep the mesh conforming by longest-edge bisection.

    An element with any edge halved has its longest halved too, which keeps its angles bounded (Rivara,
    Int. J. Numer. Methods Eng. 20, 1984).
    """
    edges = mesh.element_edges
    longest = edges[np.arange(len(mesh)), mesh.edge_lengths[edges].argmax(axis=1)]
    marked = np.zeros(len(mesh.edges), dtype=bool)
    marked[edges[elements]] = True
    while True:
        required = longest[marked[edges].any(axis=1)]
        if marked[required].all():
            return halve_edges(mesh, marked)[0]
        marked[required] = True


def halve_edges(mesh: Mesh, marked: np.ndarray) -> tuple[Mesh, np.ndarray]:
    """Cut the marked edges at their middles. Also returns the element that each new one was cut from."""
    if not marked.any():
        return mesh, np.arange(len(mesh))
    middle = np.zeros(len(marked), dtype=int)
    middle[marked] = len(mesh.points) + np.arange(np.count_nonzero(marked))
    nodes = np.c_[mesh.triangles, middle[mesh.element_edges]]
    in_parent = np.concatenate([mesh.corners, mesh.corners[:, EDGES].mean(axis=2)], axis=1)
    source, local = _children(mesh, marked[mesh.element_edges])
    return mesh.subdivided(source, nodes[source[:, None], local], in_parent[source[:, None], local]), source


def _children(mesh: Mesh, is_cut: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each new triangle's element and local nodes. Elements that are cut alike are taken together."""
    longest_cut = np.where(is_cut, mesh.edge_lengths[mesh.element_edges], 0).argmax(axis=1)
    cut_set = np.packbits(is_cut, axis=1, bitorder="little")[:, 0]
    case = np.ravel_multi_index((cut_set, longest_cut), (2 ** len(EDGES), len(EDGES)))
    sources, children = [], []
    for value in np.unique(case):
        rows = np.flatnonzero(case == value)
        for child in _halving_pattern(tuple(is_cut[rows[0]]), longest_cut[rows[0]]):
            sources.append(rows)
            children.append(np.tile(child, (len(rows), 1)))
    return np.concatenate(sources), np.vstack(children)


def _halving_pattern(is_cut: tuple[bool, ...], first: int) -> list[tuple[int, ...]]:
    """Triangles of local nodes: bisect edge `first`, and then each half whose outer edge is cut too."""
    if all(is_cut):
        return list(_QUARTERS)
    if not any(is_cut):
        return [(0, 1, 2)]
    children: list[tuple[int, ...]] = []
    apex = OPPOSITE[first]
    for end in EDGES[first]:
        outer = EDGES.tolist().index(sorted((apex, end)))
        bases = [(end, _MIDDLE + outer), (_MIDDLE + outer, apex)] if is_cut[outer] else [(end, apex)]
        children += [(*base, _MIDDLE + first) for base in bases]
    return children


def prepare_corners(mesh: Mesh, corners: np.ndarray, widest: np.ndarray | float = WIDEST_WEDGE) -> Mesh:
    """Give each of these vertices elements of its own, no wider than `widest`: layers repeat their shape."""
    for _ in range(_MOST_PREPARING_PASSES):
        limits = np.full(len(mesh.points), np.inf)
        limits[corners] = widest
        marked = np.isfinite(limits)[mesh.edges].all(axis=1)
        if not marked.any():
            marked[_bases_of_wide_wedges(mesh, limits)] = True
        if not marked.any():
            break
        mesh = halve_edges(mesh, marked)[0]
    return mesh


def _bases_of_wide_wedges(mesh: Mesh, limits: np.ndarray) -> np.ndarray:
    """The edges that face a vertex and subtend more than its limit there."""
    elements, local = np.nonzero(np.isfinite(limits)[mesh.triangles])
    facing = mesh.element_edges[elements, FACING_EDGE[local]]
    tips = mesh.triangles[elements, local]
    arms = mesh.points[mesh.edges[facing]] - mesh.points[tips, None]
    return facing[np.abs(np.angle(arms[:, 0] * np.conj(arms[:, 1]))) > limits[tips]]


def corner_layers(
    mesh: Mesh, levels: np.ndarray, grading: Grading = USUAL_GRADING
) -> tuple[Mesh, np.ndarray]:
    """Geometric grading: `levels[v]` layers round each vertex v, whose radii fall as `grading` says.

    With a rising order, the error of a field r^s then falls exponentially (Gui and Babuska, "The h, p and
    h-p versions of the finite element method in 1 dimension", 1986). Also returns the element that each
    new one was cut from.
    """
    levels = np.pad(levels, (0, len(mesh.points) - len(levels)))
    count = levels[mesh.edges].max(axis=1)
    cuts = {layers: grading.radii(layers)[::-1] for layers in set(levels.tolist())}
    fractions = {edge: cuts[count[edge]] for edge in np.flatnonzero(count).tolist()}
    return cut_layers(mesh, levels > 0, fractions)
