"""Local repairs of folds: move a free point, or halve chords and make the triangles round them again."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from fieldsolver.errors import SolveError
from fieldsolver.geometry.graphs import connected_labels, membership
from fieldsolver.geometry.plane import cross, twice_area
from fieldsolver.mesh.chords import Chords
from fieldsolver.mesh.reference_triangle import EDGES
from fieldsolver.mesh.straight import StraightMesh, edge_keys
from fieldsolver.mesh.triangulate import triangulate

_RINGS = 2  # of triangles round a halved chord: its new point seldom changes a Delaunay triangle beyond them
_MOST_SHARE = 0.2  # of all triangles: a larger patch saves little, and is better with new points in it
_LIFT = 0.25  # of the way to the equilateral apex: it opens base angles of 30 degrees to 41
_LEAST_AREA_KEPT = 0.3  # by a triangle whose point moves: less would leave a sliver, or turn it over
_MOST_POINTS = 2**31  # the base of the edges' keys: any count above the mesh's would do
_AREA_ROUNDING = 1e-12  # relative


def lifted(draft: StraightMesh, is_folded: np.ndarray) -> StraightMesh | None:
    """With the apex of each folded triangle moved off its curved base, towards that of an equilateral one.

    An apex stays if it ends a chord, or if a triangle at it would collapse. It is None if all stay.
    """
    corners = draft.triangles[is_folded]
    is_free = ~membership(len(draft.points), draft.edges)[corners]
    has_apex = np.count_nonzero(is_free, axis=1) == 1
    corners, is_free = corners[has_apex], is_free[has_apex]
    apex = corners[is_free]
    start, end = draft.points[corners[~is_free].reshape(-1, 2).T]
    side = np.sign(cross(end - start, draft.points[apex] - start))
    equilateral = start + (end - start) * np.exp(1j * side * np.pi / 3)
    moves = np.zeros_like(draft.points)
    np.add.at(moves, apex, _LIFT * (equilateral - draft.points[apex]))
    area = twice_area(draft.points[draft.triangles])
    while moves.any():
        points = draft.points + moves
        collapses = twice_area(points[draft.triangles]) / area <= _LEAST_AREA_KEPT
        if not collapses.any():
            return replace(draft, points=points)
        moves[draft.triangles[collapses]] = 0
    return None


def retriangulated(
    draft: StraightMesh, chords: Chords, border: np.ndarray
) -> tuple[np.ndarray, np.ndarray] | None:
    """Points and triangles for the `chords`, which are those of the draft with some cut since.

    It is None if the patch to be made again is large, or a new point lies outside it.
    """
    old_count = draft.edges.max() + 1  # the chords' points come first
    points = np.append(chords.points, draft.points[old_count:])
    new_points = np.arange(old_count, len(chords.points))
    old = np.sort(draft.triangles + np.where(draft.triangles < old_count, 0, len(new_points)), axis=1)
    is_cut = (chords.ends[: len(draft.edges)] != draft.edges).any(axis=1)
    near = draft.edges[is_cut]
    for _ in range(_RINGS):
        in_patch = np.isin(old, near).any(axis=1)
        near = old[in_patch]
    if in_patch.mean() > _MOST_SHARE:
        return None

    sides = old[:, EDGES]
    rim = sides[in_patch][np.isin(_keys(sides[in_patch]), _keys(sides[~in_patch]))]
    inner_chords = chords.ends[np.isin(chords.ends, np.append(near, new_points)).all(axis=1)]
    # The frame is the outer loop as ever, and must keep its order and direction.
    inner = np.vstack([rim, inner_chords])
    inner = inner[np.unique(_keys(inner), return_index=True)[1]]
    edges = np.vstack([chords.ends[border], inner[~np.isin(_keys(inner), _keys(chords.ends[border]))]])
    try:
        filled_points, filled = triangulate(points, edges, np.arange(len(border)), np.unique(near))
    except SolveError:
        return None
    filled = np.sort(filled, axis=1)
    patch = filled[_joined_to(filled, _keys(filled[:, EDGES]), barriers=_keys(rim), vertices=new_points)]
    # Gmsh adds points, most of them in the empty frame round the patch. Only those in use are kept.
    kept = np.union1d(np.arange(len(points)), patch)
    points, patch = filled_points[kept], np.searchsorted(kept, patch)
    before, after = (np.abs(twice_area(points[triangles])).sum() for triangles in (old[in_patch], patch))
    return (points, np.vstack([old[~in_patch], patch])) if abs(after / before - 1) < _AREA_ROUNDING else None


def _keys(edges: np.ndarray) -> np.ndarray:
    return edge_keys(np.sort(edges, axis=-1), _MOST_POINTS)


def _joined_to(
    triangles: np.ndarray, sides: np.ndarray, *, barriers: np.ndarray, vertices: np.ndarray
) -> np.ndarray:
    """Whether each triangle is reached from those at the vertices, across no barrier. Edges are keys."""
    element, side = np.nonzero(~np.isin(sides, barriers))
    edge = np.unique(sides[element, side], return_inverse=True)[1]
    part = connected_labels(len(triangles) + len(edge), element, len(triangles) + edge)[: len(triangles)]
    return np.isin(part, part[np.isin(triangles, vertices).any(axis=1)])
