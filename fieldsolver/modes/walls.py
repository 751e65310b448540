"""Metal as a boundary condition of the pencil A + j beta C + beta^2 B.

Solid metal obeys the Leontovich condition E_tan = Zs n x H (Senior and Volakis, Approximate Boundary
Conditions in Electromagnetics, 1995). Where it bulges with the curvature c, Zs is multiplied by
1 + c / (2 kappa) for the axial current and by 1 - c / (2 kappa) for the transverse one, as the Bessel
functions of a round wire show. A winding is a sheath helix: a sheet that conducts only along its wire.
Across a strip with a sheet impedance, H_tan jumps by E_tan / Zs: the same term as a wall's, on an inner edge.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache

import numpy as np
from scipy import sparse

from fieldsolver.fem.reference import gauss_rule
from fieldsolver.fem.resonance import windings
from fieldsolver.fem.vector import Traces, VectorSpace, solid_edges
from fieldsolver.geometry.plane import twice_area
from fieldsolver.materials.medium import Medium
from fieldsolver.mesh.bend import axial_curvatures
from fieldsolver.mesh.conductors import sheet_edges
from fieldsolver.mesh.element_shape import edge_curvatures
from fieldsolver.mesh.mesh import NONE, Mesh
from fieldsolver.mesh.metal_faces import surface_media
from fieldsolver.modes.contacts import contact_edges
from fieldsolver.modes.rough import slit_edges
from fieldsolver.modes.skin import complex_depth, decay_rate, roughness_depth
from fieldsolver.modes.wire_row import winding_loss_ratio

_MOST_BEND = 0.5  # curvature over |kappa|, up to which the first order in it is a correction
# A penalty closes the slit where a rough piece has a smooth face. This is its depth over the section's size.
# Near the root of the rounding, its own error and the rounding that it magnifies are both least. It is real,
# so that neither reaches the loss.
_SMOOTH_SLIT = 3e-9
_SLIT_ERROR = 3e-7  # of gamma: what those two leave, in a gap from a hundredth of the section to all of it
_SLOWING_FACTOR = 4  # two facing walls raise beta^2 by 2 depth / gap, and the bound is twice that
_MOST_SLOWING = 100  # a gap so much narrower than the depth carries no wave worth seeking


def perfect_edges(mesh: Mesh) -> np.ndarray:
    """Where E_tan = 0: on perfect metal, and on strips with neither a thickness nor a sheet impedance."""
    is_perfect = np.array([region.medium.is_perfect for region in mesh.regions])
    is_strip = ~(mesh.is_boundary | contact_edges(mesh))
    return solid_edges(mesh) & (is_perfect[mesh.edge_region] | is_strip) & ~sheet_edges(mesh)


def impedance_edges(mesh: Mesh) -> np.ndarray:
    """Where the Leontovich condition holds."""
    is_wall = solid_edges(mesh) & mesh.is_boundary & ~perfect_edges(mesh) & ~sheet_edges(mesh)
    is_wall[slit_edges(mesh)[0]] = False
    return is_wall


def wall_slowing(mesh: Mesh, frequency: float) -> float:
    """A bound on the share by which the metal's internal inductance raises beta^2.

    The share goes as Re(d) over the gap in front of the wall, which is no narrower than the element there.
    """
    elements, side = np.nonzero((impedance_edges(mesh) | sheet_edges(mesh))[mesh.element_edges])
    if not len(elements):
        return 0.0
    edges = mesh.element_edges[elements, side]
    depths = _along(mesh, edges, complex_depth, frequency).real
    heights = np.abs(twice_area(mesh.points[mesh.triangles[elements]])) / mesh.edge_lengths[edges]
    gaps = np.minimum(heights, mesh.edge_lengths[edges]) * mesh.scale
    slowing = _SLOWING_FACTOR * depths / gaps
    return min(float(slowing.max(initial=0)), _MOST_SLOWING)


def wall_matrices(
    vectors: VectorSpace, frequency: float, transposed: bool = False, lossless: bool = False
) -> tuple[sparse.csr_matrix, ...]:
    """What metal adds to A, C and B, on the outer unknowns.

    `transposed` reverses each helix's pitch. `lossless` keeps only the reactance of solid walls.
    """
    mesh = vectors.space.mesh
    is_plain = np.array([r.medium.is_perfect and not (r.winding or r.medium.sheet) for r in mesh.regions])
    if (is_plain[mesh.edge_region] | (mesh.edge_region == NONE)).all():
        return (_zero_matrix(vectors),) * 3
    wall_a, wall_b = leontovich_matrices(vectors, np.flatnonzero(impedance_edges(mesh)), frequency, lossless)
    if len(contacts := np.flatnonzero(contact_edges(mesh) & ~perfect_edges(mesh))):
        depths = _along(mesh, contacts, complex_depth, frequency)[:, None] / mesh.scale
        wall_a = wall_a + _sheet_matrices(vectors.traces(contacts), depths, depths, lossless)[0]
    if len(sheets := np.flatnonzero(sheet_edges(mesh))):
        depths = _along(mesh, sheets, complex_depth, frequency)[:, None] / mesh.scale
        depths = np.abs(depths) if lossless else depths  # a resistive sheet has no reactance to keep
        sheet_a, sheet_b = _sheet_matrices(vectors.traces(sheets), depths, depths, lossless)
        wall_a, wall_b = wall_a + sheet_a, wall_b + sheet_b
    if len((lips := slit_edges(mesh))[0]):
        rough_a, rough_b = _roughness_matrices(vectors, lips, frequency, lossless)
        wall_a, wall_b = wall_a + rough_a, wall_b + rough_b
    helix_a, helix_c = _sheath_helix_matrices(vectors, frequency, transposed)
    return (wall_a + helix_a).tocsr(), helix_c.tocsr(), wall_b.tocsr()


def leontovich_matrices(
    vectors: VectorSpace, edges: np.ndarray, frequency: float, lossless: bool = False
) -> tuple[sparse.csr_matrix, sparse.csr_matrix]:
    """What the walls along these edges add to A and B."""
    if not len(edges):
        return _zero_matrix(vectors), _zero_matrix(vectors)
    mesh = vectors.space.mesh
    depths, rough = (
        _along(mesh, edges, depth, frequency)[:, None] / mesh.scale
        for depth in (complex_depth, roughness_depth)
    )
    rates = _along(mesh, edges, decay_rate, frequency)[:, None] * mesh.scale
    most = _MOST_BEND * np.abs(rates)
    t = gauss_rule(vectors.space.rule_size)[0]
    curvatures = edge_curvatures(mesh, edges, t)
    if mesh.curvature:  # a curvature along the guide acts on the two currents the other way round
        curvatures = curvatures - axial_curvatures(mesh, edges, t)
    bend = (depths - rough) * np.clip(curvatures, -most, most) / (2 * rates)
    return _sheet_matrices(vectors.traces(edges), depths - bend, depths + bend, lossless)


def _roughness_matrices(
    vectors: VectorSpace, lips: tuple[np.ndarray, np.ndarray], frequency: float, lossless: bool
) -> tuple[sparse.csr_matrix, sparse.csr_matrix]:
    """What the jump across the slits round rough metal adds to A and B."""
    mesh = vectors.space.mesh
    outer, inner = (vectors.traces(edges) for edges in lips)
    jump = replace(outer, along=outer.along - inner.along, p=outer.p - inner.p)
    rough = _along(mesh, lips[0], roughness_depth, frequency) / mesh.scale
    depths = np.where(rough == 0, _SMOOTH_SLIT, rough)[:, None]
    return _sheet_matrices(jump, depths, depths, lossless)


def slit_error(mesh: Mesh, frequency: float) -> float:
    """What the penalty on the smooth faces of rough metal may do to gamma."""
    lips = slit_edges(mesh)[0]
    return _SLIT_ERROR if len(lips) and (_along(mesh, lips, roughness_depth, frequency) == 0).any() else 0.0


def _sheet_matrices(
    traces: Traces, transverse: np.ndarray, axial: np.ndarray, lossless: bool
) -> tuple[sparse.csr_matrix, sparse.csr_matrix]:
    """A = int (e . t)(e' . t) / d ds and B = int p p' / d ds, each with its own scaled depth d."""
    if lossless:
        transverse, axial = transverse.real, axial.real
    # ds is the speed times the parameter's step, and each `along` is e . t times the speed.
    transverse, axial = transverse / traces.arc, axial * traces.arc  # in a bend, A gains m and B 1 / m
    a = traces.along.T @ sparse.diags((traces.weights / traces.speed / transverse).ravel()) @ traces.along
    b = traces.p.T @ sparse.diags((traces.weights * traces.speed / axial).ravel()) @ traces.p
    return a, b


def _along(
    mesh: Mesh, edges: np.ndarray, value: Callable[[Medium, float], complex], frequency: float
) -> np.ndarray:
    """A property of the metal along each of these edges."""
    media, place = surface_media(
        mesh, edges, metals=mesh.edge_region[edges], outside=mesh.topology.f2t[0, edges]
    )
    return np.array([value(medium, frequency) for medium in media])[place]


def _sheath_helix_matrices(
    vectors: VectorSpace, frequency: float, transposed: bool
) -> tuple[sparse.csr_matrix, sparse.csr_matrix]:
    """A and C of the condition along a wire of pitch angle psi: E_phi cos(psi) + E_z sin(psi) = Zs J.

    The sheet current J is the condition's Lagrange multiplier, so a perfect wire needs no penalty.
    E_z = j beta p makes the second term linear in beta.
    """
    mesh = vectors.space.mesh
    a = c = _zero_matrix(vectors)
    first_unknown = 0
    for region, edges, pitch_angle in windings(mesh):
        with_e_phi, with_p, with_itself = vectors.sheet(edges, first_unknown, region.center)
        first_unknown += len(edges) * vectors.space.order
        psi = -pitch_angle if transposed else pitch_angle
        a = a + np.cos(psi) * (with_e_phi + with_e_phi.T)
        c = c + np.sin(psi) * (with_p - with_p.T)
        if not region.medium.is_perfect:
            depth = complex_depth(region.medium.on_face("sides"), frequency) * winding_loss_ratio(region)
            a = a - depth / mesh.scale * with_itself
    return a, c


def _zero_matrix(vectors: VectorSpace) -> sparse.csr_matrix:
    return _zero_of_size(vectors.outer_size)


@lru_cache(maxsize=4)  # each point of a sweep asks for it, and nothing changes it
def _zero_of_size(size: int) -> sparse.csr_matrix:
    return sparse.csr_matrix((size, size))
