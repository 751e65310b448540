"""The constrained Delaunay triangulation of given points and edges."""

from __future__ import annotations

from typing import Any

import numpy as np

from fieldsolver.errors import SolveError
from fieldsolver.geometry.graphs import membership
from fieldsolver.gmsh_tasks.run import run_in_gmsh
from fieldsolver.mesh.mesh import NONE

_TRIANGLE = 2  # Gmsh's element type
_POINTS, _CURVES, _SURFACES = 0, 1, 2  # its dimensions
_OPTIONS = {
    # Merge no points: they are snapped already.
    "Geometry.AutoCoherence": 0,
    "Geometry.Tolerance": 1e-14,
    # Straight Delaunay triangles on the points as given, with the least jitter that breaks ties.
    "Mesh.Algorithm": 5,
    "Mesh.Smoothing": 0,
    "Mesh.RandomFactor": 1e-12,
    "Mesh.RandomSeed": 1,
    # Ask for no size, so that Gmsh has no reason to add points.
    "Mesh.MeshSizeFromPoints": 0,
    "Mesh.MeshSizeFromCurvature": 0,
    "Mesh.MeshSizeExtendFromBoundary": 0,
    "Mesh.ToleranceEdgeLength": 0,
}


def triangulate(
    points: np.ndarray, edges: np.ndarray, border: np.ndarray, seeds: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Triangles with every edge and the points numbered `seeds`, inside the loop of rows `border`.

    Points that Gmsh adds come last.
    """
    is_end, is_seed = membership(len(points), edges), membership(len(points), seeds)
    seed_numbers = np.flatnonzero(is_seed & ~is_end)
    used = np.flatnonzero(is_seed | is_end)  # rising, as Gmsh lists them
    given, added, coordinates, corners = run_in_gmsh(_mesh, points, used, edges, border, seed_numbers)
    if len(given) != len(used) or not len(corners):
        raise SolveError("Gmsh could not mesh the section.")
    tags = np.append(given, added)
    triangles = _renumbered(corners, tags, np.append(used, len(points) + np.arange(len(added))))
    return np.append(points, coordinates[0::3] + 1j * coordinates[1::3]), triangles


def _mesh(
    gmsh: Any, points: np.ndarray, used: np.ndarray, edges: np.ndarray, border: np.ndarray, seeds: np.ndarray
) -> tuple[np.ndarray, ...]:
    """The tags of the given nodes and of the added ones, the latter's x, y, z, and the triangles' corners."""
    for name, value in _OPTIONS.items():
        gmsh.option.setNumber(name, value)
    try:
        _add_points_and_edges(gmsh.model.geo, points, used, edges)
        _add_surface(gmsh.model, border, np.flatnonzero(~membership(len(edges), border)), seeds)
        gmsh.model.mesh.generate(_SURFACES)
        given = gmsh.model.mesh.getNodes(_POINTS)[0]
        added, coordinates, _ = gmsh.model.mesh.getNodes(_SURFACES)
        corners = gmsh.model.mesh.getElementsByType(_TRIANGLE)[1]
    except MemoryError:
        raise
    except Exception as problem:  # Gmsh raises nothing narrower
        raise SolveError(f"Gmsh could not mesh the section: {problem}") from None
    return given.astype(int), added.astype(int), coordinates, corners.astype(int)


def _tags(numbers: np.ndarray) -> list:
    """Gmsh counts from 1."""
    return (numbers + 1).tolist()


def _add_points_and_edges(geo: Any, points: np.ndarray, used: np.ndarray, edges: np.ndarray) -> None:
    for tag, point in zip(_tags(used), points[used].tolist(), strict=True):
        geo.addPoint(point.real, point.imag, 0, tag=tag)
    for tag, (first, second) in enumerate(_tags(edges), start=1):
        geo.addLine(first, second, tag)
        geo.mesh.setTransfiniteCurve(tag, 2)  # two nodes: the edge stays whole


def _add_surface(model: Any, border: np.ndarray, inner_edges: np.ndarray, seeds: np.ndarray) -> None:
    """One surface, with all else embedded in it."""
    surface = model.geo.addPlaneSurface([model.geo.addCurveLoop(_tags(border))])
    model.geo.synchronize()
    if len(inner_edges):
        model.mesh.embed(_CURVES, _tags(inner_edges), _SURFACES, surface)
    if len(seeds):
        model.mesh.embed(_POINTS, _tags(seeds), _SURFACES, surface)


def _renumbered(corners: np.ndarray, tags: np.ndarray, numbers: np.ndarray) -> np.ndarray:
    """Triangles (n, 3) from Gmsh's flat list of node tags, where `tags[k]` is our point `numbers[k]`."""
    number_of = np.full(max(corners.max(), tags.max()) + 1, NONE)
    number_of[tags] = numbers
    if (number_of[corners] == NONE).any():  # a node was put on an edge
        raise SolveError("Gmsh could not mesh the section without moving its outlines.")
    return number_of[corners].reshape(-1, 3)
