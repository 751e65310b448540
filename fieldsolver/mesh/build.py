"""The one mesher: from a layout to curved triangles, with nothing asked of the user.

1. Paint the shapes, and keep the interfaces that can be seen (`painting`).
2. Divide those into chords (`chord_sizes`), and place points between them (`interior_points`).
3. Join chords and points in a constrained Delaunay triangulation (`triangulate`).
4. Blend the triangles onto the curves (`blending`). Where one folds, move its free point; failing that,
   halve its chords, and make the triangles round them again (`repair`).
5. Surround an open section with rings of triangles (`open_space`).
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from fieldsolver.errors import SolveError
from fieldsolver.geometry.boxes import Bounds
from fieldsolver.geometry.graphs import connected_labels, membership
from fieldsolver.geometry.plane import cross
from fieldsolver.mesh.bend import bent
from fieldsolver.mesh.chord_sizes import TOO_CLOSE, divide, halve_until_fit
from fieldsolver.mesh.chords import Chords
from fieldsolver.mesh.conductors import check_conductors, wall_region
from fieldsolver.mesh.element_shape import jacobian_ratios
from fieldsolver.mesh.interior_points import seed_points
from fieldsolver.mesh.mesh import NONE, Mesh, Region
from fieldsolver.mesh.open_space import is_inside_frame, surround
from fieldsolver.mesh.painting import Interface, Painting, paint
from fieldsolver.mesh.reference_triangle import EDGES, EDGES_AT, OTHER_VERTICES, barycentric, lattice
from fieldsolver.mesh.repair import lifted, retriangulated
from fieldsolver.mesh.straight import StraightMesh
from fieldsolver.mesh.triangulate import triangulate
from fieldsolver.progress import report
from fieldsolver.section.layout import Layout

_MOST_ATTEMPTS = 14  # each halves the chords of folded elements, and so quarters their sagittas
_MOST_REPAIRS = 3  # in a row; then the points between the chords are placed afresh, to suit their new lengths
_EAR_ANGLE = np.radians(105)  # two curved edges add up to 60 degrees, which leaves such a corner nearly flat
_JACOBIAN_PROBES = lattice(6)
_LEAST_JACOBIAN = 0.12  # of the straight triangle's: a map nearer to singular is integrated badly
_TIP = 0.01  # in barycentric distance from a cusp: only the probe in the tip itself is this near
_TIP_JACOBIAN = -0.01  # there the Jacobian is zero, which rounding may make negative


@dataclass(frozen=True, kw_only=True)
class FilledFrame:
    """The triangles inside a painting's frame, straight and curved."""

    draft: StraightMesh
    mesh: Mesh
    chords: Chords

    @property
    def border(self) -> np.ndarray:
        return _border(self.chords)


def build_mesh(
    layout: Layout,
    rings: Callable[[float], Sequence[float]],
    *,
    inside_metal: bool = False,
    longest: Callable[[Region], float] = lambda region: np.inf,
    painting: Painting | None = None,
) -> Mesh:
    """Mesh the section, metal and all.

    `rings` turns the section's half size into the distances of the rings of open space, and `longest`
    limits the edges round a region, both in metres. Triangles in metal are fit to solve on only if
    `inside_metal` is set. `painting` is the layout's, if that is at hand.
    """
    try:
        if layout.mesh_file:
            from fieldsolver.mesh.imported import imported_mesh

            mesh = imported_mesh(layout)
        else:
            mesh = _mesh_shapes(layout, painting or paint(layout), rings, inside_metal, longest)
    except SolveError as problem:
        raise SolveError(f"{layout.source}: {problem}") from None
    check_conductors(layout, mesh)
    return bent(mesh, layout.bend) if layout.bend else mesh


def _mesh_shapes(
    layout: Layout,
    painting: Painting,
    rings: Callable[[float], Sequence[float]],
    inside_metal: bool,
    longest: Callable[[Region], float],
) -> Mesh:
    filled = fill_frame(layout, painting, inside_metal, longest)
    draft, mesh, chords, regions = filled.draft, filled.mesh, filled.chords, filled.mesh.regions
    if not layout.is_boxed:
        border = filled.border
        distances = np.array(rings(painting.scale)) / painting.scale
        walls = _walls(layout, wall=len(regions) - 1)
        draft = surround(draft, border, chords.sides[border, 0], painting.frame, list(distances), walls)
        # The outlines run straight on into the rings, so no junction is left on the frame.
        junctions = mesh.junctions[is_inside_frame(mesh.points[mesh.junctions], painting.frame, walls)]
        mesh = draft.curved(regions, junctions=junctions, origin=painting.origin, scale=painting.scale)
    return replace(
        mesh, cusps=chords.vertex_kinds.cusps, snap_error=painting.snap_error, notes=painting.notes
    )


def fill_frame(
    layout: Layout, painting: Painting, inside_metal: bool, longest: Callable[[Region], float]
) -> FilledFrame:
    regions = (*painting.regions, wall_region(layout))
    needed = np.array([_is_solved_on(region, inside_metal) for region in regions])
    limits = np.array([longest(region) / painting.scale for region in regions])
    chords = divide(painting, needed, limits)
    draft, mesh = _unfolded_mesh(layout, painting, chords, regions, needed, limits)
    return FilledFrame(draft=draft, mesh=mesh, chords=chords)


def _is_solved_on(region: Region, inside_metal: bool) -> bool:
    return region.conductor is None or (inside_metal and not region.medium.is_perfect)


def _unfolded_mesh(
    layout: Layout,
    painting: Painting,
    chords: Chords,
    regions: tuple[Region, ...],
    needed: np.ndarray,
    limits: np.ndarray,
) -> tuple[StraightMesh, Mesh]:
    """The frame's triangles, straight and curved. Chords are halved until none that is needed folds."""
    kinds = chords.vertex_kinds
    wall = len(regions) - 1
    sheets = np.array([_metal_along(interface, layout, wall) for interface in painting.interfaces])

    def blended(draft: StraightMesh) -> tuple[Mesh, np.ndarray]:
        """The curved mesh, and which of its needed elements fold."""
        mesh = draft.curved(regions, junctions=kinds.junctions, origin=painting.origin, scale=painting.scale)
        return mesh, _folded(mesh, kinds.cusps) & needed[mesh.region]

    triangulation = None
    for attempt in range(1, _MOST_ATTEMPTS + 1):
        report(f"meshing: {len(chords):,} edges of outlines")
        triangulation = triangulation or _triangulated(chords, painting.frame, needed, limits)
        straight = _straight_mesh(chords, *triangulation, sheets)
        draft = _split_ears(straight, needed)
        mesh, folded = blended(draft)
        if not folded.any():
            return draft, mesh
        if lifted_draft := lifted(draft, folded & ~_borders_conductor(mesh, draft)):
            lifted_mesh, folded = blended(lifted_draft)
            if not folded.any():
                return lifted_draft, lifted_mesh
        marked = np.zeros(len(chords), dtype=bool)
        marked[draft.edge_numbers[folded][mesh.macros.is_curved[folded]]] = True
        chords.halve(marked)
        halve_until_fit(chords, needed)
        may_repair = attempt % (_MOST_REPAIRS + 1) > 0
        triangulation = retriangulated(straight, chords, _border(chords)) if may_repair else None
    place = layout.place(complex(mesh.to_metres(mesh.points[mesh.triangles[folded][0]].mean())))
    raise SolveError(f"the outlines near {place} could not be meshed. Part them, or make them meet.")


def _metal_along(interface: Interface, layout: Layout, wall: int) -> int:
    """The region of its sheet; else `wall` on an electric side of the boundary; else NONE."""
    if interface.sheet == NONE and interface.side:
        return _walls(layout, wall).get(interface.side, NONE)
    return interface.sheet


def _walls(layout: Layout, wall: int) -> dict[str, int]:
    """For each side that is not open: the region `wall` if it is electric, and NONE if it is magnetic."""
    if not layout.walls:
        return {}
    return dict.fromkeys(layout.walls.magnetic, NONE) | dict.fromkeys(layout.walls.electric, wall)


def _border(chords: Chords) -> np.ndarray:
    """The frame's chords, anticlockwise."""
    border = np.flatnonzero(chords.on_frame)
    return border[np.argsort(np.angle(chords.points[chords.ends[border]].sum(axis=1)))]


def _triangulated(
    chords: Chords, frame: Bounds, needed: np.ndarray, limits: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The points and the triangles of the whole frame."""
    points = np.append(chords.points, seed_points(chords, frame, needed, limits))
    return triangulate(points, chords.ends, _border(chords), np.arange(len(chords.points), len(points)))


def _straight_mesh(
    chords: Chords, points: np.ndarray, triangles: np.ndarray, sheets: np.ndarray
) -> StraightMesh:
    """`sheets` is the metal along each interface."""
    draft = StraightMesh(
        points=points,
        triangles=triangles,
        region=np.full(len(triangles), NONE),
        edges=chords.ends.copy(),  # the chords are cut in place
        bulges=chords.bulges(),
        edge_region=sheets[chords.interface],
        ring=np.zeros(len(triangles), dtype=int),
        offsets=np.zeros_like(points),
    )
    return replace(draft, region=_flood_fill(draft, chords))


def _flood_fill(draft: StraightMesh, chords: Chords) -> np.ndarray:
    """Each triangle's region: that beside any chord of its face, the triangles that no chord parts."""
    triangles, chord_at, across = draft.sorted_triangles, draft.edge_numbers, draft.neighbours()
    is_open = (chord_at == NONE) & (across != NONE)
    face = connected_labels(len(triangles), np.nonzero(is_open)[0], across[is_open])

    element, chord = np.nonzero(chord_at != NONE)[0], chord_at[chord_at != NONE]
    start, end = draft.points[draft.edges[chord].T]
    inwards = (draft.points[triangles[element]] - start[:, None]).sum(axis=1)
    beside = chords.region_beside(chord, is_right=cross(end - start, inwards) < 0)
    region = np.full(face.max() + 1, NONE)
    region[face[element]] = beside

    lost_a_chord = not membership(len(draft.edges), chord).all()
    chords_disagree = (region[face[element]] != beside).any()
    if lost_a_chord or chords_disagree or (region == NONE).any():
        raise SolveError(TOO_CLOSE)
    return region[face]


def _split_ears(draft: StraightMesh, needed: np.ndarray) -> StraightMesh:
    """Cut each ear in three at its centroid. The draft has no rings yet."""
    triangles = draft.sorted_triangles
    is_ear = _is_ear(draft, triangles) & needed[draft.region]
    if not is_ear.any():
        return draft
    ears = triangles[is_ear]
    centroids = len(draft.points) + np.arange(len(ears))
    points = np.append(draft.points, draft.points[ears].mean(axis=1))
    region = np.r_[draft.region[~is_ear], np.tile(draft.region[is_ear], len(EDGES))]
    return replace(
        draft,
        points=points,
        triangles=np.vstack([triangles[~is_ear], *(np.c_[ears[:, edge], centroids] for edge in EDGES)]),
        region=region,
        ring=np.zeros_like(region),
        offsets=np.zeros_like(points),
    )


def _is_ear(draft: StraightMesh, triangles: np.ndarray) -> np.ndarray:
    """An ear has two chords at a wide angle. Once they are curved, that corner may be flat: det J = 0."""
    chord_at = draft.edge_numbers
    is_curved = np.append(draft.bulges.any(axis=1), False)[chord_at]
    one, other = EDGES_AT.T
    is_between_chords = (chord_at[:, one] != NONE) & (chord_at[:, other] != NONE)
    row, vertex = (is_between_chords & (is_curved[:, one] | is_curved[:, other])).nonzero()
    ends = draft.points[triangles[row[:, None], OTHER_VERTICES[vertex]]]
    arms = ends - draft.points[triangles[row, vertex], None]
    return membership(len(triangles), row[np.abs(np.angle(arms[:, 0] / arms[:, 1])) > _EAR_ANGLE])


def _borders_conductor(mesh: Mesh, draft: StraightMesh) -> np.ndarray:
    """For each element. The field peaks there, and a shorter chord serves it better than a moved point."""
    return np.append(mesh.is_metal, False)[draft.neighbours()].any(axis=1) | mesh.is_metal


def _folded(mesh: Mesh, cusps: np.ndarray) -> np.ndarray:
    """Elements whose Jacobian comes near zero. In a cusp it must vanish, so the limit falls to the tip."""
    curved, ratios = jacobian_ratios(mesh, _JACOBIAN_PROBES)
    from_tip = np.ones_like(ratios)
    row, tip = membership(len(mesh.points), cusps)[mesh.triangles[curved]].nonzero()
    np.minimum.at(from_tip, row, 1 - barycentric(_JACOBIAN_PROBES).T[tip])
    least = np.where(from_tip < _TIP, _TIP_JACOBIAN, _LEAST_JACOBIAN * from_tip)
    return membership(len(mesh), curved[(ratios < least).any(axis=1)])
