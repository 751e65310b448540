"""Before a mode solve: which space holds the field, which indices to search, and how fine to mesh."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from fieldsolver.mesh.build import build_mesh
from fieldsolver.mesh.conductors import sheet_edges
from fieldsolver.mesh.mesh import Mesh
from fieldsolver.mesh.mirrored import Mirrors, part_of
from fieldsolver.modes.claddings import Surroundings, surroundings
from fieldsolver.modes.cores import Cavity, Well
from fieldsolver.modes.domain import mode_domain, outer_radius, tem_count
from fieldsolver.modes.plasmons import negative_elements, plasmon_ceiling
from fieldsolver.modes.request import MOST_MODES, ModeRequest
from fieldsolver.modes.resolution import (
    first_order,
    has_thin_skin,
    layer_depths,
    layer_stretch,
    resolving_domain,
    transverse_wavenumbers,
)
from fieldsolver.modes.rings import mode_rings, pml_absorption
from fieldsolver.modes.skin import without_conductors
from fieldsolver.modes.walls import wall_slowing
from fieldsolver.modes.window import IndexProfile, IndexWindow, index_window
from fieldsolver.section.layout import Layout

ABSURDLY_MANY = 20 * MOST_MODES  # so many modes suggest a wrong frequency or unit


@dataclass(frozen=True, kw_only=True)
class SearchPlan:
    whole: Mesh  # with the metal, and the cavities that guide nothing
    guide: Mesh  # the guiding dielectric, with every conductor as a wall
    mesh: Mesh  # that, and the metal that is solved inside
    wall_misses: np.ndarray  # for each region: the share of its own loss that its surface impedance misses
    order: int  # to start from
    layer_depths: np.ndarray  # of each region's boundary layers, scaled; infinite where modes oscillate
    layer_stretch: np.ndarray  # of each region's first boundary layer
    largest_transverse: float  # wavenumber, scaled
    window: IndexWindow
    highest: float  # n_eff^2: no mode but a helix's slow wave lies above it
    surroundings: Surroundings | None  # None if metal or walls close the section
    absorption: float  # of the PML in the rings, or zero
    line_waves: int  # so many modes are sure to be there, however far loss or inductance takes them
    lay_factor: float
    lowest: float | None = None  # n_eff^2: if given, the rings are too few for any mode below it
    # As in the request, for `leaky_plan`.
    core: Well | Cavity | None = None
    seeds: tuple[float, ...] = ()
    is_seeded: bool = False
    lists_core: bool = False
    pml_depth: float | None = None  # scaled, where the rings are sized for those modes
    mirrors: Mirrors = ()  # that the meshes have, and the solve uses
    skips_twin: bool = False  # the parity that repeats another's modes, turned by a right angle, is left out

    @cached_property
    def part(self) -> Mesh:
        """Of `mesh`, that is solved on."""
        return part_of(self.mesh, self.mirrors) if self.mirrors else self.mesh

    @property
    def has_pml(self) -> bool:
        return self.absorption > 0

    @property
    def is_open(self) -> bool:
        return self.surroundings is not None

    @cached_property
    def radius(self) -> float:
        """Of the last ring, scaled."""
        return outer_radius(self.mesh)


def plan_search(
    layout: Layout, request: ModeRequest, stretch: float = 1.0, mesher: Callable[..., Mesh] = build_mesh
) -> SearchPlan:
    """The rings follow a film (see `Surroundings.has_film`) `stretch` times as far as usual."""
    frequency = request.frequency
    rings = partial(mode_rings, layout, request, stretch)
    coarse = mode_domain(layout, mesher(layout, rings), frequency, keeps_outside=request.keeps_outside)
    domain = coarse.guide
    around = open_surroundings(layout, domain, frequency)
    cladding = around.slowest if around else 0.0

    profile = IndexProfile.of(domain, frequency)
    floor = 0.0 if request.near else cladding  # leaky modes lie below the cladding's index
    if request.evanescent and not around:
        floor = profile.level_with_room_for(request.limit)
    _check_mode_count(layout, request, profile.modes_above(floor))
    window = index_window(profile, request, floor)
    if negative_elements(domain, frequency).any():
        depths = layer_depths(domain, profile, max(window.top, cladding), frequency)
        window = replace(window, top=plasmon_ceiling(domain, frequency, depths, max(window.top, cladding)))

    is_skin_thin = has_thin_skin(coarse, frequency)
    order = first_order(window, request, is_skin_thin=is_skin_thin)
    wavenumbers = transverse_wavenumbers(domain, profile, window, request)
    resolved = resolving_domain(
        layout, coarse, rings, wavenumbers, order=order, frequency=frequency, mesher=mesher
    )
    mesh = resolved.solved
    insulation = without_conductors(mesh, frequency)
    # Inner inductance puts the surface waves of metal, and a sheet's waves, above every light line.
    may_be_slower = around or sheet_edges(insulation).any()
    return SearchPlan(
        whole=resolved.whole,
        guide=resolved.guide,
        wall_misses=resolved.wall_misses,
        mesh=mesh,
        order=order,
        layer_depths=layer_depths(domain, profile, max(window.bottom, cladding), frequency),
        layer_stretch=layer_stretch(mesh, order, is_skin_thin=is_skin_thin),
        largest_transverse=wavenumbers.max() * mesh.scale,
        window=window,
        highest=window.top * (1 + wall_slowing(insulation, frequency)) if may_be_slower else window.top,
        surroundings=around,
        absorption=pml_absorption(around, request) if around else 0.0,
        line_waves=tem_count(insulation),
        lay_factor=layout.lay_factor,
    )


def open_surroundings(layout: Layout, guide: Mesh, frequency: float) -> Surroundings | None:
    """None if nothing but conductors reaches infinity: sea or soil closes a section as metal does."""
    if not guide.ring.any():
        return None
    around = surroundings(layout, guide.origin, guide.scale, frequency)
    return around if around.media else None


def _check_mode_count(layout: Layout, request: ModeRequest, available: float) -> None:
    if request.count is None and available > ABSURDLY_MANY:
        raise layout.refusal(
            "",
            f"at {request.frequency:.4g} Hz this section has about {available:.2g} modes. "
            "Ask for a few with --count, or for those at one index with --near.",
        )
