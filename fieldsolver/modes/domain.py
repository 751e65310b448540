"""The guiding domain: the part of a meshed section that holds the field, and its topology."""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from fieldsolver.fem.vector import solid_edges
from fieldsolver.geometry.plane import twice_area
from fieldsolver.mesh.conductors import cavities, conductor_names
from fieldsolver.mesh.mesh import NONE, Mesh, connected_labels
from fieldsolver.modes.contacts import with_contacts
from fieldsolver.modes.metal import survey_metal
from fieldsolver.section.layout import Layout

_GAP_CUSPS = 3  # touching round strands leave a gap with at least this many cusps
_GAP_AREA = 0.02  # of the largest cavity between conductors: a smaller one inside one conductor is a gap


@dataclass(frozen=True, kw_only=True)
class Domain:
    """Three meshes that share their vertices."""

    whole: Mesh  # with all metal, and the cavities that guide nothing
    guide: Mesh  # the guiding dielectric, with every conductor as a wall
    solved: Mesh  # that, and the metal that is solved inside
    wall_misses: np.ndarray  # for each region: the share of its own loss that its surface impedance misses
    keeps_outside: bool = False  # of a closed screen

    @property
    def enters_metal(self) -> bool:
        return bool(self.solved.is_metal.any())


def mode_domain(
    layout: Layout, whole: Mesh, frequency: float | None, *, keeps_outside: bool = False
) -> Domain:
    """With no frequency, all metal stays a wall."""
    if not whole.is_metal.any() and (whole.edge_region == NONE).all() and not whole.is_imported:
        no_walls = np.zeros(len(whole.regions))
        return Domain(
            whole=whole, guide=whole, solved=whole, wall_misses=no_walls, keeps_outside=keeps_outside
        )
    is_guide = _guiding_elements(layout, whole, keeps_outside)
    tied = with_contacts(whole)
    guide = tied.submesh(is_guide)
    if frequency is None:
        return Domain(whole=whole, guide=guide, solved=guide, wall_misses=np.zeros(len(whole.regions)))
    survey = survey_metal(whole, is_guide, frequency)
    solved = tied.submesh(_with_gaps(whole, is_guide, survey.is_solved)) if survey.is_solved.any() else guide
    return Domain(
        whole=whole, guide=guide, solved=solved, wall_misses=survey.misses, keeps_outside=keeps_outside
    )


def _with_gaps(whole: Mesh, is_guide: np.ndarray, is_solved_metal: np.ndarray) -> np.ndarray:
    """Both sets, and the gaps in that metal: a field that goes through strands goes between them too."""
    is_kept = is_guide | is_solved_metal
    is_spare = ~is_guide & ~whole.is_metal
    is_border = np.zeros(len(whole.edges), dtype=bool)
    is_border[whole.element_edges[~is_spare]] = True
    cavity = whole.components(is_border)
    is_lit = np.isin(whole.element_edges, whole.element_edges[is_solved_metal]).any(axis=1)
    is_outside = (whole.ring > 0) | whole.is_boundary[whole.element_edges].any(axis=1)
    return is_kept | (is_spare & np.isin(cavity, cavity[is_lit]) & ~np.isin(cavity, cavity[is_outside]))


def guiding_mesh(layout: Layout, whole: Mesh) -> Mesh:
    return mode_domain(layout, whole, None).guide


def _guiding_elements(layout: Layout, whole: Mesh, keeps_outside: bool) -> np.ndarray:
    """The dielectric, less the gaps between strands, and less the outside of a guide that metal closes."""
    is_kept = ~whole.is_metal
    if not is_kept.any():
        raise layout.refusal("shapes", "metal fills the whole section. Paint a dielectric shape after it.")
    dielectric = whole.submesh(is_kept)
    cavity, conductors = cavities(dielectric, conductor_names(whole))
    is_open = np.isin(np.arange(len(conductors)), cavity[dielectric.ring > 0])
    is_line = np.array([len(around) > 1 for around in conductors])  # it carries a TEM wave

    guides = is_open | is_line | ~_is_gap(dielectric, cavity, is_line, whole.cusps)
    if np.count_nonzero(~is_open) == 1:  # the only closed cavity is meant, whatever its shape
        guides[:] = True
    is_screened = (guides & ~is_open).any() and not _touches_helix(dielectric, is_open[cavity])
    if is_screened and not keeps_outside:
        guides &= is_line | ~is_open
    is_kept[is_kept] = guides[cavity]
    return is_kept


def _is_gap(dielectric: Mesh, cavity: np.ndarray, is_line: np.ndarray, cusps: np.ndarray) -> np.ndarray:
    """For each cavity, whether it has the shape or the size of a gap between strands."""
    cusp_counts = np.array(
        [np.count_nonzero(np.isin(cusps, dielectric.triangles[cavity == n])) for n in range(len(is_line))]
    )
    element_areas = np.abs(twice_area(dielectric.points[dielectric.triangles])) / 2
    areas = np.bincount(cavity, np.where(dielectric.ring == 0, element_areas, 0))
    return (cusp_counts >= _GAP_CUSPS) | (areas < _GAP_AREA * areas[is_line].max(initial=0))


def _touches_helix(mesh: Mesh, elements: np.ndarray) -> bool:
    """A helix conducts only along its wire, so the field passes through it; and so through a sheet."""
    numbers = mesh.edge_region[mesh.element_edges[elements]]
    regions = (mesh.regions[number] for number in np.unique(numbers[numbers != NONE]))
    return any(region.winding or region.medium.sheet for region in regions)


@lru_cache(maxsize=2)  # it is asked at each point of a sweep
def tem_count(mesh: Mesh) -> int:
    """Waves with no cutoff: in each cavity, one fewer than the pieces of metal round it."""
    if (mesh.edge_region == NONE).all():
        return 0
    cavity, conductors = cavities(mesh, conductor_names(mesh))
    if mesh.ring.any():  # the pieces of one conductor may meet at infinity, so names are counted
        return sum(max(len(around) - 1, 0) for around in conductors)
    is_metal = solid_edges(mesh)
    piece_of_edge = connected_labels(len(mesh.points), *mesh.edges[is_metal].T)[mesh.edges[:, 0]]
    elements, sides = np.nonzero(is_metal[mesh.element_edges])
    contacts = np.unique(np.c_[cavity[elements], piece_of_edge[mesh.element_edges[elements, sides]]], axis=0)
    return len(contacts) - len(np.unique(contacts[:, 0]))


def outer_radius(mesh: Mesh) -> float:
    """The scaled half width of the mesh: in an open section, of its last ring, along an open axis."""
    points = mesh.points[mesh.triangles]
    is_between_walls = mesh.ring.any() and not mesh.macros.offsets.real.any()
    return float(np.abs(points.imag if is_between_walls else points.real).max())
