"""Recognise concentric circles, or a rectangular tube, in the outlines of a mesh.

Only the mesh is looked at, so drawings and foreign meshes are recognised too. Lengths are scaled.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from fieldsolver.fem.space import Space
from fieldsolver.geometry.plane import xy
from fieldsolver.mesh.locate import locate
from fieldsolver.mesh.mesh import NONE, Mesh

_ROUNDNESS = 1e-5  # share of the radius by which a vertex may miss its circle, as in a rounded drawing
_SAME_CIRCLE = 3 * _ROUNDNESS  # radii that differ by a smaller share are one circle's
_LEAST_FACETS = 24  # fewer straight edges are a polygon, although its corners lie on a circle
_LONE_CIRCLE_REACH = 1.3  # radii; how far out the field round a single wire is looked at
_AREA_ORDER = 2  # of the rule that measures curved elements
_LEAST_FILL = 0.98  # share of its bounding box that a rectangular tube fills; rounded corners take the rest


@dataclass(frozen=True, kw_only=True)
class Circles:
    center: complex
    radii: np.ndarray  # rising: the bounds of the annuli that hold the field, from 0 unless metal is there
    is_open: bool  # neither a wall nor a helix encloses them
    is_handed: bool  # a helix with a pitch parts the two senses of rotation


@dataclass(frozen=True, kw_only=True)
class Rectangle:
    corner: complex
    sides: tuple[complex, complex]  # from the corner; first the one whose direction is nearer to x


def concentric_circles(mesh: Mesh) -> Circles | None:
    """The circles, if every wall, sheet and interface is one and they share a centre."""
    is_open, is_outline = bool(mesh.ring.any()), _outline_edges(mesh)
    start, end = mesh.points[mesh.edges[is_outline].T]
    if not len(start):  # one graded medium, which is round about the middle
        return Circles(center=0j, radii=np.array([0, 1.0]), is_open=is_open, is_handed=False)
    if not mesh.macros.is_curved[mesh.parent].any() and len(start) < _LEAST_FACETS:
        return None
    center = _center_of_chords(start, end)
    radii = np.abs(start - center)
    if not (np.abs(np.abs(end - center) - radii) < _ROUNDNESS * radii).all():
        return None

    helices = [number for number, region in enumerate(mesh.regions) if region.winding is not None]
    helix_radii = radii[np.isin(mesh.edge_region[is_outline], helices)]
    if len(helix_radii):  # the innermost helix stands for the wall of a metal guide
        radii, is_open = radii[radii <= helix_radii.min() * (1 + _ROUNDNESS)], False
    return Circles(
        center=center,
        radii=_annulus_bounds(mesh, center, radii),
        is_open=is_open,
        is_handed=any(region.winding and region.winding.pitch for region in mesh.regions),
    )


def rectangular_tube(mesh: Mesh) -> Rectangle | None:
    """The rectangle, at any angle, if metal walls form one and there is no other metal."""
    is_wall, is_metal = _wall_edges(mesh), mesh.edge_region != NONE
    if mesh.ring.any() or not np.array_equal(is_wall, is_metal):
        return None
    start, end = mesh.points[mesh.edges[is_wall].T]
    longest = (end - start)[np.abs(end - start).argmax()]
    # Turned by right angles to within 45 degrees of x.
    axis = np.exp(1j * ((np.angle(longest) + np.pi / 4) % (np.pi / 2) - np.pi / 4))
    upright = np.r_[start, end] / axis
    width, height = np.ptp(upright.real), np.ptp(upright.imag)
    area = Space(mesh, _AREA_ORDER).weights.sum()
    if area < _LEAST_FILL * width * height:
        return None
    corner = complex(upright.real.min(), upright.imag.min())
    return Rectangle(corner=corner * axis, sides=(width * axis, 1j * height * axis))


def _wall_edges(mesh: Mesh) -> np.ndarray:
    """The boundary, without the far rim of open space."""
    return mesh.is_boundary & (mesh.ring[mesh.topology.f2t[0]] == 0)


def _outline_edges(mesh: Mesh) -> np.ndarray:
    """Walls, the surfaces of metal, and interfaces between regions."""
    one_side, other_side = mesh.topology.f2t
    is_interface = ~mesh.is_boundary & (mesh.region[one_side] != mesh.region[other_side])
    return _wall_edges(mesh) | (mesh.edge_region != NONE) | is_interface


def _center_of_chords(start: np.ndarray, end: np.ndarray) -> complex:
    """Where the perpendicular bisectors meet: t . centre = t . midpoint for each chord, by least squares."""
    tangent = (end - start) / np.abs(end - start)
    along = (np.conj(tangent) * (start + end) / 2).real
    return complex(*np.linalg.lstsq(xy(tangent), along, rcond=None)[0])


def _annulus_bounds(mesh: Mesh, center: complex, vertex_radii: np.ndarray) -> np.ndarray:
    radii = np.sort(vertex_radii)
    radii = radii[np.r_[True, np.diff(radii) > _SAME_CIRCLE * radii[1:]]]
    if not _wall_edges(mesh).any() or locate(mesh, np.array([center]))[0][0] != NONE:
        radii = np.r_[0, radii]
    if len(radii) == 1:
        radii = np.r_[radii, _LONE_CIRCLE_REACH * radii[0]]
    return radii
