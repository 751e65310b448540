"""The mesh of a guide that curves about x = -R: where its space ends, and where a PML may begin.

Space ends at the centre of curvature, so the rings on that side are drawn together. They absorb nothing
along x, unless a wave that leaks inwards turns back too far away to be followed. On the other sides the PML
begins only beyond the mode's tail, where the field is so weak that the PML's error spares a tiny loss.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from fieldsolver.geometry.plane import cross
from fieldsolver.mesh.element_shape import edges_in_elements
from fieldsolver.mesh.mesh import Mesh
from fieldsolver.mesh.reference_triangle import barycentric
from fieldsolver.section.layout import Bend

_ROUNDING = 1e-9  # relative: the vertices of one ring are equally far out


def bent(mesh: Mesh, bend: Bend) -> Mesh:
    """From the unrefined mesh of the straight guide. Its `offsets` become depths into the PML."""
    mesh = replace(mesh, curvature=1 / bend.radius)
    if not mesh.ring.any():
        return mesh
    outward = np.sign(bend.radius)
    framed = outward * mesh.to_metres(mesh.points[mesh.triangles[mesh.ring == 0]]).real
    room = (abs(bend.radius) + framed.min()) / mesh.scale  # from the frame to the centre
    offsets = mesh.macros.offsets
    distances = np.maximum(np.abs(offsets.real), np.abs(offsets.imag))
    is_inward = outward * offsets.real < 0
    # A ring at the distance d moves to d room / (room + d): the radius then falls as the distance grows.
    moves = np.where(is_inward, -offsets.real * distances / (room + distances), 0)
    points = mesh.points.copy()
    points[mesh.triangles] += moves[mesh.parent]

    clearance = min(bend.tail, bend.caustic - framed.max()) / mesh.scale
    clear = distances[distances <= max(clearance, 0)].max()  # the last ring without absorption
    beyond = np.where(distances > clear * (1 + _ROUNDING), distances - clear, 0)
    stretched = offsets + moves if bend.absorbs_inside else np.where(is_inward, 1j * offsets.imag, offsets)
    depths = stretched * beyond / np.where(beyond > 0, distances, 1)
    macros = replace(mesh.macros, corners=mesh.macros.corners + moves, offsets=depths)
    return replace(mesh, points=points, macros=macros)


def arc_ratios(
    mesh: Mesh, reference: np.ndarray, elements: np.ndarray | slice = slice(None), absorption: float = 0.0
) -> np.ndarray:
    """m = 1 + x / R as (n, q): the length of an arc over that along x = 0. A PML stretches this x too."""
    x = mesh.to_metres(mesh.map(reference, elements)[0]).real
    if absorption:
        in_parent = barycentric(reference) @ mesh.corners[elements]
        depths = (in_parent * mesh.macros.offsets[mesh.parent[elements], None].real).sum(axis=-1)
        x = x - 1j * absorption * mesh.scale * depths
    return 1 + mesh.curvature * x


def arc_ratios_on_edges(mesh: Mesh, edges: np.ndarray, t: np.ndarray, absorption: float = 0.0) -> np.ndarray:
    """The same as (edges, points), from t = 0 at each edge's lower vertex to 1."""
    elements, start, end, _ = edges_in_elements(mesh, edges)
    return arc_ratios(mesh, start + (end - start) * t, elements, absorption)


def least_decay_in_bend(mesh: Mesh) -> np.ndarray:
    """As `corners.least_decay`, for the centre of curvature: 1 / m has a pole there. Zero in the rings.

    It is 1 / rho and not its square, since the indicators take m at its mean and the error lies at its least.
    """
    arcs = 1 + mesh.curvature * mesh.to_metres(mesh.points[mesh.triangles]).real
    inner, outer = np.sqrt(np.maximum([arcs.min(axis=1), arcs.max(axis=1)], 0))
    return np.divide(outer - inner, outer + inner, out=np.zeros(len(mesh)), where=mesh.ring == 0)


def axial_curvatures(mesh: Mesh, edges: np.ndarray, t: np.ndarray) -> np.ndarray:
    """Of boundary edges along the guide, scaled: n_x / (R + x), positive where they bulge into the mesh."""
    elements, start, end, apex = edges_in_elements(mesh, edges)
    slopes = mesh.map(start + (end - start) * t, elements)[1].transpose(1, 0, 2)
    tangents, inwards = ((slopes * (vertex - start)).sum(axis=0) for vertex in (end, apex))
    normals = 1j * tangents / np.abs(tangents) * np.sign(cross(tangents, inwards))
    return normals.real * mesh.curvature * mesh.scale / arc_ratios_on_edges(mesh, edges, t)
