"""A mesh made elsewhere, as the curved triangles that the solvers read."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from fieldsolver.errors import InputError
from fieldsolver.geometry.cells import CellMesh, Cells
from fieldsolver.geometry.graphs import connected_labels
from fieldsolver.geometry.plane import box_middle, cross, xy
from fieldsolver.mesh.blending import BULGE_TERMS
from fieldsolver.mesh.conductors import wall_region
from fieldsolver.mesh.imported_checks import Place, check_curved_elements, check_joined, check_triangles
from fieldsolver.mesh.imported_groups import Regions
from fieldsolver.mesh.junctions import junctions_of_mesh
from fieldsolver.mesh.mesh import NONE, Mesh
from fieldsolver.mesh.straight import StraightMesh
from fieldsolver.section.layout import Layout, MeshFile

_LEAST_HALF_SIZE, _MOST_HALF_SIZE = 1e-15, 1e9  # metres: beyond these the unit must be wrong
_SAME_NODE = 1e-10  # of the mesh's half size: nodes this near differ only by the file's rounding
_SAME_NODE_BY_SIDE = 1e-3  # and of their shortest sides, for a thin wire in a vast open space
_STRAIGHT = 1e-9  # of an edge's length: so do inner nodes this near to its chord
_ANGLE_DIGITS = 6  # rounding must not choose between the equal corners of a rectangle


def imported_mesh(layout: Layout) -> Mesh:
    assert layout.mesh_file
    try:
        return _mesh(layout, layout.mesh_file)
    except InputError as problem:
        raise layout.refusal("mesh", f"{layout.mesh_file.name}: {problem}") from None


def _mesh(layout: Layout, file: MeshFile) -> Mesh:
    corner_nodes = np.unique(np.concatenate([cells.corners.ravel() for cells in file.cells.surfaces]))
    centre, half_size = _centre_and_half_size(file.cells.points[corner_nodes], layout)
    nodes = (file.cells.points - centre) / half_size
    origin, scale = centre * layout.unit_length, half_size * layout.unit_length

    def place(point: complex) -> str:
        return layout.place(origin + scale * point)

    vertex_of, vertices = _merged_vertices(nodes, corner_nodes, _shortest_sides(file.cells, nodes))
    listed, block = _triangles(file.cells, vertex_of, vertices)
    triangles, row = np.unique(listed, axis=0, return_inverse=True)  # MSH 2.2 lists one for each group
    check_triangles(vertices, triangles, place)
    edges, bulges = _edges(file.cells, vertex_of, nodes)
    regions = Regions(layout, file, place)
    draft = StraightMesh(
        points=vertices,
        triangles=triangles,
        region=regions.of_triangles(vertices[triangles].mean(axis=1), row.ravel(), block),
        edges=edges,
        bulges=bulges,
        edge_region=regions.of_edges(edges, vertex_of, nodes),
        ring=np.zeros(len(triangles), dtype=int),
        offsets=np.zeros_like(vertices),
    )
    all_regions = (*regions.found, wall_region(layout))
    mesh = draft.curved(all_regions, junctions=np.zeros(0, dtype=int), origin=origin, scale=scale)
    mesh = _without_outlines_of_metal(mesh)
    check_curved_elements(mesh, place)
    check_joined(mesh, place)
    junctions, cusps = junctions_of_mesh(mesh)
    notes = (*_notes(mesh, layout, place), *(f"{file.name}: {note}" for note in file.cells.notes))
    return replace(mesh, junctions=junctions, cusps=cusps, notes=notes, is_imported=True)


def _centre_and_half_size(points: np.ndarray, layout: Layout) -> tuple[complex, float]:
    """Of the points' bounding box, in the section's unit."""
    centre = box_middle(points)
    half_size = float(max(np.ptp(points.real), np.ptp(points.imag))) / 2
    if not _LEAST_HALF_SIZE < half_size * layout.unit_length < _MOST_HALF_SIZE:
        raise InputError(
            f"it is {2 * half_size:g} {layout.unit} wide, which is out of range. Check the unit."
        )
    return centre, half_size


def _shortest_sides(source: CellMesh, nodes: np.ndarray) -> np.ndarray:
    """At each node that is a corner."""
    shortest = np.full(len(nodes), np.inf)
    for cells in source.surfaces:
        for step in (1, -1):
            neighbours = np.roll(cells.corners, step, axis=1)
            np.minimum.at(shortest, cells.corners, np.abs(nodes[neighbours] - nodes[cells.corners]))
    return shortest


def _merged_vertices(
    nodes: np.ndarray, corner_nodes: np.ndarray, shortest_sides: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Each node's vertex or NONE, and the vertices. Surfaces that were meshed apart repeat their nodes."""
    from scipy.spatial import cKDTree  # slow to load, and only an imported mesh needs it here

    corners = nodes[corner_nodes]
    tree = cKDTree(xy(corners))
    pairs = tree.query_pairs(_SAME_NODE, output_type="ndarray")
    gaps = np.abs(corners[pairs[:, 0]] - corners[pairs[:, 1]])
    is_same = gaps <= _SAME_NODE_BY_SIDE * shortest_sides[corner_nodes[pairs]].min(axis=1)
    vertex = connected_labels(len(corners), *pairs[is_same].T)
    nearest = tree.query(xy(nodes), distance_upper_bound=_SAME_NODE)[1]  # len(corners) if none is so near
    return np.append(vertex, NONE)[nearest], corners[np.unique(vertex, return_index=True)[1]]


def _triangles(
    source: CellMesh, vertex_of: np.ndarray, vertices: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Sorted triangles, repeats included, and the block of cells that each comes from."""
    blocks = []
    for cells in source.surfaces:
        corners = vertex_of[cells.corners]
        is_quadrangles = corners.shape[1] == 4
        blocks.append(np.sort(_split_quadrangles(corners, vertices) if is_quadrangles else corners, axis=1))
    return np.vstack(blocks), np.repeat(np.arange(len(blocks)), [len(block) for block in blocks])


def _split_quadrangles(corners: np.ndarray, vertices: np.ndarray) -> np.ndarray:
    """Cut each from its widest corner, which suits a concave one too, whichever way the cell is listed."""
    sides = np.roll(vertices[corners], -1, axis=1) - vertices[corners]
    turns = np.angle(sides * np.roll(sides, 1, axis=1).conj())
    exterior_angles = np.round(turns * np.sign(turns.sum(axis=1))[:, None], _ANGLE_DIGITS)
    widest = np.lexsort((corners, exterior_angles))[:, :1]
    corners = np.take_along_axis(corners, (widest + np.arange(4)) % 4, axis=1)
    return np.vstack([corners[:, [0, 1, 2]], corners[:, [0, 2, 3]]])


def _edges(source: CellMesh, vertex_of: np.ndarray, nodes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Every edge once, in rising order, and its bulge."""
    sides = [_sides(cells, vertex_of) for cells in source.surfaces]
    edges, first = np.unique(np.vstack([vertex_of[ends] for ends, _ in sides]), axis=0, return_index=True)
    return edges, np.vstack([_bulges(nodes[ends], nodes[between]) for ends, between in sides])[first]


def _sides(cells: Cells, vertex_of: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The end nodes and inner nodes of each side of each cell, running from its lower vertex."""
    ends = np.stack([cells.corners, np.roll(cells.corners, -1, axis=1)], axis=2).reshape(-1, 2)
    between = cells.between.reshape(len(ends), cells.between.shape[2])
    is_backwards = vertex_of[ends[:, :1]] > vertex_of[ends[:, 1:]]
    return np.where(is_backwards, ends[:, ::-1], ends), np.where(is_backwards, between[:, ::-1], between)


def _bulges(ends: np.ndarray, between: np.ndarray) -> np.ndarray:
    """The b(s) with which each chord plus (1 - s^2) b(s) meets its inner points, at evenly spaced s."""
    bulges = np.zeros((len(ends), BULGE_TERMS), dtype=complex)
    if terms := between.shape[1]:
        s = np.linspace(-1, 1, terms + 2)[1:-1]
        start, chord = ends[:, :1], ends[:, 1:] - ends[:, :1]
        offsets = between - start - chord * (1 + s) / 2
        # Nodes that are only shifted along a straight edge change nothing of its shape.
        is_curved = (np.abs(cross(chord, offsets)) > _STRAIGHT * np.abs(chord) ** 2).any(axis=1)
        fit = np.linalg.inv(np.vander(s, increasing=True)).T
        bulges[is_curved, :terms] = offsets[is_curved] / (1 - s**2) @ fit
    return bulges


def _without_outlines_of_metal(mesh: Mesh) -> Mesh:
    """A curve that only rims a surface of the same metal is no sheet of its own."""
    macros, labels = mesh.macros, mesh.edge_region.copy()
    for number, sheet in enumerate(mesh.regions):
        if sheet.is_sheet:
            is_solid = mesh.per_region([replace(r, is_sheet=True) == sheet for r in mesh.regions])
            rim = mesh.element_edges[is_solid]
            labels[rim[labels[rim] == number]] = NONE
    return replace(mesh, macros=replace(macros, edge_region=labels[mesh.element_edges]))


def _notes(mesh: Mesh, layout: Layout, place: Place) -> tuple[str, ...]:
    """What every result on this mesh must warn of."""
    faceting = "The error estimate excludes the imported mesh's own faceting."
    if not mesh.macros.is_curved.any():
        faceting += " Its edges are straight; a mesh of order 2 or 3 follows curves."
    notes = [faceting]
    is_bare = mesh.is_boundary & (mesh.edge_region == NONE) & ~mesh.is_metal[mesh.topology.f2t[0]]
    if is_bare.any():
        where = place(mesh.points[mesh.edges[is_bare][0]].mean())
        notes.append(
            f"{np.count_nonzero(is_bare)} edges of the mesh's boundary belong to no conductor, "
            f"one of them at {where}. They are a magnetic wall, not open space."
        )
    if count := np.count_nonzero(mesh.per_region([region.key == "background" for region in mesh.regions])):
        notes.append(f"{count} triangles are in no group, and hold the background, {layout.background.name}.")
    return tuple(notes)
