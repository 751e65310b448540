"""Find a well or a cavity (see `cores`) from a section's shapes and indices alone, on its coarsest mesh."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy import sparse

from fieldsolver.fem.reference import points_on_sides
from fieldsolver.materials.medium import Medium
from fieldsolver.mesh.build import build_mesh
from fieldsolver.mesh.locate import locate
from fieldsolver.mesh.mesh import NONE, Mesh
from fieldsolver.modes.claddings import surroundings
from fieldsolver.modes.cores import Cavity, Circle, Well
from fieldsolver.modes.jackets import medium_square, outline_points
from fieldsolver.modes.media import INDEX_ROUNDING
from fieldsolver.modes.window import IndexProfile
from fieldsolver.section.layout import Layout, Patch

_PIXELS = 200  # across the section
_POINTS_PER_PIXEL = 2  # along an outline
_NECK = 0.7  # of a cavity's radius: a gap whose half width is less holds the field in
_TWIN = 0.95  # of the widest cavity's radius: another so wide is a core too, and not a cladding's tube
_DRUM_PIXELS = 12  # along a cavity's radius, at the most
_ROUND_WELL, _ROUND_CAVITY = 1.02, 1.5  # the largest radius over the least; a cavity reaches into its necks
_HOLLOW = 0.85  # n^2 of a hollow core over that of its walls, at the most
_LEAST_PHASE = 2.0  # k n R of a cavity that can hold a mode


def find_core(layout: Layout, frequency: float, k: float) -> Well | Cavity | None:
    """Of an open section of dielectrics."""
    mesh = build_mesh(layout, lambda size: [size])
    squares = IndexProfile.of(mesh, frequency).squares.max(axis=1)
    well = _well(layout, mesh, squares, frequency)
    if any(patch.bounds for patch in layout.patches):
        return well
    cavity = _cavity(mesh, squares, k)
    # The tubes round a hollow core may stand free, and are then wells themselves.
    is_hollow = cavity and well and cavity.top < _HOLLOW * well.top and _is_central(cavity.circle, mesh)
    return cavity if is_hollow or not well else well


def _is_central(circle: Circle, mesh: Mesh) -> bool:
    return abs(circle.center - mesh.origin) < circle.radius


def wells_and_sinks(mesh: Mesh, squares: np.ndarray, barrier: float) -> tuple[np.ndarray, np.ndarray]:
    """Of the elements that are denser than `barrier`. A sink reaches a far corner, which a slab does not."""
    is_dense = squares > barrier * (1 + INDEX_ROUNDING)
    first, second = mesh.topology.f2t
    part = mesh.components(is_dense[first] != is_dense[second])
    middles = mesh.points[mesh.triangles].mean(axis=1)
    corners = [(middles * turn).real.argmax() for turn in (1 + 1j, 1 - 1j, -1 + 1j, -1 - 1j)]
    is_sink = is_dense & np.isin(part, part[corners])
    return is_dense & ~is_sink & (mesh.ring == 0), is_sink


def _well(layout: Layout, mesh: Mesh, squares: np.ndarray, frequency: float) -> Well | None:
    """Behind the highest barrier that parts one from a sink."""
    media = {region.medium for region in (mesh.regions[n] for n in np.unique(mesh.region))}
    uniform = {medium: medium_square(medium, frequency) for medium in media if not medium.is_graded}
    for medium in sorted(uniform, key=lambda each: (-uniform[each], each.name)):
        is_well, is_sink = wells_and_sinks(mesh, squares, uniform[medium])
        if is_well.any() and is_sink.any() and uniform[medium] > 0:
            break
    else:
        return None
    barrier, corners = uniform[medium], mesh.to_metres(mesh.points[mesh.triangles[is_well]])
    first, second = mesh.topology.f2t
    on_wall = mesh.to_metres(mesh.points[np.unique(mesh.edges[is_well[first] != is_well[second]])])
    circle = Circle.about(on_wall if len(on_wall) else corners.ravel())
    is_curved = mesh.macros.is_curved[mesh.parent[is_well]].any()
    least_radius = np.abs(on_wall - circle.center).min(initial=np.inf)

    # The sink takes the medium that touches it, which may be lighter than the barrier.
    is_across = (is_sink[first] != is_sink[second]) & ~mesh.is_boundary
    touching = np.where(is_sink[first], second, first)[is_across]
    beside = mesh.regions[mesh.region[touching[squares[touching].argmax()]]].medium
    isolated = _isolated(layout, circle, barrier, medium if beside.is_graded else beside, frequency)
    return Well(
        circle=circle,
        is_round=bool(is_curved and circle.radius < _ROUND_WELL * least_radius),
        top=float(squares[is_well].max()),
        barrier=barrier,
        floor=surroundings(isolated, mesh.origin, mesh.scale, frequency).slowest,
        isolated=isolated,
    )


def _isolated(layout: Layout, well: Circle, barrier: float, filler: Medium, frequency: float) -> Layout:
    """`filler` takes the place of every dense half space, and of each dense shape round the well."""

    def is_dense(medium: Medium) -> bool:
        return medium_square(medium, frequency) > barrier * (1 + INDEX_ROUNDING)

    def is_sink(patch: Patch) -> bool:
        if patch.bounds:
            return bool(np.isinf(patch.bounds[:2]).any() and np.isinf(patch.bounds[2:]).any())
        points = np.concatenate([outline_points(loop) for loop in patch.loops])
        return not has_layers and np.abs(points - well.center).max() > _ROUND_WELL * well.radius

    has_layers = any(patch.bounds for patch in layout.patches)
    patches = [replace(p, medium=filler) if is_dense(p.medium) and is_sink(p) else p for p in layout.patches]
    if not is_dense(layout.background):
        return replace(layout, patches=tuple(patches))
    if not has_layers:  # the well may be the background, seen through a ring
        patches.insert(0, Patch(key="background", medium=layout.background, loops=(well.loop,)))
    return replace(layout, background=filler, patches=tuple(patches))


def _cavity(mesh: Mesh, squares: np.ndarray, k: float) -> Cavity | None:
    """The one in the middle of the section, or else the widest of the densest medium; with its twins."""
    from scipy import ndimage

    steps = np.linspace(-1, 1, _PIXELS + 1)
    grid, pixel = steps[:, None] + 1j * steps, 2 / _PIXELS
    walls = _wall_points(mesh, pixel / _POINTS_PER_PIXEL)
    if not len(walls):
        return None
    is_clear = np.ones(grid.shape, dtype=bool)
    rows, columns = np.rint((np.array([walls.real, walls.imag]) + 1) / pixel).astype(int).clip(0, _PIXELS)
    is_clear[rows, columns] = False
    clearance = ndimage.distance_transform_edt(is_clear) * pixel
    is_peak = (clearance == ndimage.maximum_filter(clearance, 3)) & (clearance > 2 * pixel)
    is_peak[[0, -1]] = is_peak[:, [0, -1]] = False
    peaks, radii = grid[is_peak], clearance[is_peak]
    if not len(peaks):
        return None
    elements = locate(mesh, peaks)[0]
    tops = np.where(elements == NONE, 0, squares[elements])
    is_wide = (k * mesh.scale * radii) ** 2 * tops > _LEAST_PHASE**2
    for best in np.lexsort((-radii, -tops, np.abs(peaks) > radii)):
        if not is_wide[best]:
            continue
        parts = ndimage.label(clearance > _NECK * radii[best])[0]
        way_out = np.r_[parts[0], parts[-1], parts[:, 0], parts[:, -1]]
        is_like = (np.abs(radii / radii[best] - 1) < 1 - _TWIN) & (tops == tops[best])
        if parts[is_peak][best] not in way_out:
            break
    else:
        return None
    is_middle = np.isin(parts, np.setdiff1d(parts[is_peak][is_like], way_out))
    is_inside = ndimage.distance_transform_edt(~is_middle) * pixel < _NECK * radii[best]
    center = grid[is_middle].mean()
    stride = max(int(radii[best] / pixel / _DRUM_PIXELS), 1)
    is_drum, size = is_inside[::stride, ::stride], stride * pixel * mesh.scale
    return Cavity(
        circle=Circle(complex(mesh.to_metres(center)), float(radii[best]) * mesh.scale),
        is_round=bool(np.abs(grid[is_inside] - center).max() < _ROUND_CAVITY * radii[best]),
        top=float(tops[best]),
        pixels=mesh.to_metres(grid[::stride, ::stride][is_drum]),
        pixel=size,
        laplacian=_laplacian(is_drum) / size**2,
    )


def _wall_points(mesh: Mesh, spacing: float) -> np.ndarray:
    """Along every interface, at about this scaled spacing."""
    first, second = mesh.topology.f2t
    edges = np.flatnonzero(~mesh.is_boundary & (mesh.region[first] != mesh.region[second]))
    if not len(edges):
        return np.zeros(0, dtype=complex)
    sides = (mesh.element_edges[first[edges]] == edges[:, None]).argmax(axis=1)
    along = np.linspace(0, 1, int(mesh.edge_lengths[edges].max() / spacing) + 2)
    return mesh.map(points_on_sides(sides, along), first[edges])[0].ravel()


def _laplacian(is_inside: np.ndarray) -> sparse.csc_matrix:
    """Minus the five-point one on these pixels, with zeros on the others."""
    size = len(is_inside)
    second_difference = sparse.diags([-1.0, 2.0, -1.0], [-1, 0, 1], shape=(size, size))
    rows = np.flatnonzero(is_inside)
    return sparse.kronsum(second_difference, second_difference, "csr")[rows][:, rows].tocsc()
