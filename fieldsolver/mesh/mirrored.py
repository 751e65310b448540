"""The mesh of a section with mirror lines: a half or a quarter of it, the part, and the part's images.

The part lies above and to the right of the mirrors. Bit k of a copy's number says whether mirror k has
reflected it, so copy 0 is the part. The whole mesh lists its elements, and its macro elements, copy by copy.
An element and its images list their vertices in the same order, so one set of coefficients serves them all.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from fieldsolver.mesh.blending import MacroElements
from fieldsolver.mesh.build import FilledFrame, fill_frame
from fieldsolver.mesh.conductors import check_conductors
from fieldsolver.mesh.junctions import classify_vertices
from fieldsolver.mesh.mesh import NONE, Mesh, Region
from fieldsolver.mesh.open_space import is_inside_frame, surround
from fieldsolver.mesh.painting import Painting, paint
from fieldsolver.mesh.reference_triangle import EDGES
from fieldsolver.mesh.straight import StraightMesh
from fieldsolver.mesh.symmetry import Mirror
from fieldsolver.section.layout import Layout

Mirrors = tuple[Mirror, ...]

_SAME_VERTEX = 1e-7  # in half sizes: the whole section and its part may snap a junction differently


@dataclass(frozen=True, kw_only=True)
class Reflection:
    whole: Mesh
    source: np.ndarray  # for each of its vertices, that of the part


def build_mirrored_mesh(
    layout: Layout,
    rings: Callable[[float], Sequence[float]],
    *,
    painting: Painting,
    mirrors: Mirrors,
    inside_metal: bool = False,
    longest: Callable[[Region], float] = lambda region: np.inf,
) -> Mesh:
    """As `build_mesh`, for the `painting` of the whole section."""
    centre, part_painting = _painted_part(layout, painting, mirrors)
    filled = fill_frame(_without_walls_on(mirrors, layout), part_painting, inside_metal, longest)
    draft, is_mirror = _in_place(filled, centre, mirrors)
    junctions, cusps = filled.mesh.junctions, filled.chords.vertex_kinds.cusps
    if not layout.walls:
        inside = np.where(is_mirror, NONE, filled.chords.sides[:, 0])[filled.border]
        distances = np.array(rings(painting.scale)) / painting.scale
        draft = surround(draft, filled.border, inside, painting.frame, list(distances)).without_region(NONE)
        junctions = junctions[is_inside_frame(draft.points[junctions], painting.frame)]
    kinds = classify_vertices(painting.interfaces)
    junctions = _without_cuts(junctions, draft.points, painting.vertices[kinds.junctions], mirrors)
    part = draft.curved(
        filled.mesh.regions, junctions=junctions, origin=painting.origin, scale=painting.scale
    )
    part = replace(
        part,
        macros=_with_images(part.macros, mirrors),
        cusps=_without_cuts(cusps, draft.points, painting.vertices[kinds.cusps], mirrors),
        snap_error=max(painting.snap_error, part_painting.snap_error),
        notes=painting.notes,
    )
    whole = reflect(part, mirrors).whole
    check_conductors(layout, whole)
    return whole


def _painted_part(layout: Layout, whole: Painting, mirrors: Mirrors) -> tuple[complex, Painting]:
    """The part's scaled centre, and its painting about that, at the scale of the whole."""
    axes = [mirror.axis for mirror in mirrors]
    x, y = (half / 2 if axis in axes else 0.0 for axis, half in enumerate(whole.frame[1::2]))
    width, height, centre = whole.frame[1] - x, whole.frame[3] - y, complex(x, y)
    view = whole.origin + whole.scale * centre, whole.scale, (-width, width, -height, height)
    return centre, paint(layout, view)


def _without_walls_on(mirrors: Mirrors, layout: Layout) -> Layout:
    if layout.walls is None:
        return layout
    magnetic = layout.walls.magnetic | {mirror.side for mirror in mirrors}
    return replace(layout, walls=replace(layout.walls, magnetic=magnetic))


def _in_place(filled: FilledFrame, centre: complex, mirrors: Mirrors) -> tuple[StraightMesh, np.ndarray]:
    """The triangles in the coordinates of the whole, and which chords lie on a mirror."""
    chords, points = filled.chords, filled.draft.points + centre
    sides = np.array([interface.side or "" for interface in chords.interfaces])[chords.interface]
    for mirror in mirrors:
        mirror.across(points)[chords.ends[sides == mirror.side]] = 0  # exactly: it is how they are known
    return replace(filled.draft, points=points), np.isin(sides, [mirror.side for mirror in mirrors])


def _without_cuts(
    vertices: np.ndarray, points: np.ndarray, known: np.ndarray, mirrors: Mirrors
) -> np.ndarray:
    """The vertices, less those on a mirror that are none of the `known` points: there it just cuts a line."""
    places = points[vertices]
    is_cut = np.any([mirror.across(places) == 0 for mirror in mirrors], axis=0)
    is_cut[is_cut] = np.abs(places[is_cut, None] - known).min(axis=1, initial=np.inf) > _SAME_VERTEX
    return vertices[~is_cut]


def _with_images(macros: MacroElements, mirrors: Mirrors) -> MacroElements:
    for mirror in mirrors:
        macros = MacroElements(
            corners=np.r_[macros.corners, mirror.reflect(macros.corners)],
            bulges=np.r_[macros.bulges, mirror.reflect(macros.bulges)],
            region=np.r_[macros.region, mirror.images[macros.region]],
            edge_region=np.r_[macros.edge_region, mirror.images[macros.edge_region]],
            ring=np.r_[macros.ring, macros.ring],
            offsets=np.r_[macros.offsets, mirror.reflect(macros.offsets)],
        )
    return macros


def part_of(whole: Mesh, mirrors: Mirrors) -> Mesh:
    """It keeps all the vertices, so that what is known of each stays valid."""
    kept = whole.parent < len(whole.macros.region) // 2 ** len(mirrors)
    return replace(
        whole, triangles=whole.triangles[kept], parent=whole.parent[kept], corners=whole.corners[kept]
    )


def reflect(part: Mesh, mirrors: Mirrors) -> Reflection:
    """The whole mesh of a part, refined or not. A vertex's images follow it, which keeps each row rising."""
    copies = np.arange(2 ** len(mirrors))
    fixed_by = np.zeros(len(part.points), dtype=int)  # a bit for each mirror that the vertex lies on
    for bit, mirror in enumerate(mirrors):
        is_off = mirror.across(part.macros.corners[part.parent]) != 0
        fixed_by[part.triangles[~((part.corners != 0) & is_off[:, None]).any(axis=2)]] |= 1 << bit
    keys = part.triangles * len(copies) + (copies[:, None, None] & ~fixed_by[part.triangles])
    distinct, triangles = np.unique(keys.ravel(), return_inverse=True)
    source, copy = np.divmod(distinct, len(copies))
    points = part.points[source]
    for bit, mirror in enumerate(mirrors):
        points = np.where(copy >> bit & 1, mirror.reflect(points), points)
    macros_per_copy = len(part.macros.region) // len(copies)
    whole = replace(
        part,
        points=points,
        triangles=triangles.reshape(-1, 3),
        parent=(part.parent + macros_per_copy * copies[:, None]).ravel(),
        corners=np.tile(part.corners, (len(copies), 1, 1)),
        junctions=np.flatnonzero(np.isin(source, part.junctions)),
        cusps=np.flatnonzero(np.isin(source, part.cusps)),
    )
    return Reflection(whole=whole, source=source)


def with_mirror_walls(part: Mesh, mirrors: Mirrors, parity: int) -> Mesh:
    """The part with perfect metal along each mirror whose bit is set in `parity`, and a magnetic wall else.

    A strip on a mirror is perfect either way, as it is inside a whole mesh.
    """
    macros = part.macros
    labels = macros.edge_region.copy()
    for bit, mirror in enumerate(mirrors):
        is_along = (mirror.across(macros.corners) == 0)[:, EDGES].all(axis=2)
        labels[is_along & ((labels != NONE) | bool(parity >> bit & 1))] = len(part.regions) - 1
    return part.relabelled(labels)
