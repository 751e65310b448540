"""The first mesh of a mode solve: fine enough for the oscillation and the decay of the wanted modes.

In a medium of index n a mode has the transverse wavenumber k sqrt(n^2 - n_eff^2). It oscillates where
that is real, and decays where it is imaginary.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from fieldsolver.fem.adapt import starting_order
from fieldsolver.geometry.plane import twice_area
from fieldsolver.mesh.build import build_mesh
from fieldsolver.mesh.corners import corner_exponents
from fieldsolver.mesh.mesh import Mesh
from fieldsolver.mesh.refine import bisect
from fieldsolver.modes.domain import Domain, mode_domain
from fieldsolver.modes.media import wavenumber
from fieldsolver.modes.metal_corners import LEAST_EXPONENT
from fieldsolver.modes.request import ModeRequest
from fieldsolver.modes.skin import conducts, light_depth, skin_depth, walled_off
from fieldsolver.modes.walls import wall_slowing
from fieldsolver.modes.window import FUNDAMENTAL_MODES, IndexProfile, IndexWindow
from fieldsolver.section.layout import Layout

_PHASE_PER_ORDER = 0.55  # radians along an edge, for each polynomial degree
_REMESH_ABOVE, _BISECT_ABOVE = 1.4, 1.6  # of that length: the mesher's sizes are not exact
_ELEMENTS_PER_SQUARE = 3  # triangles in a square whose side is that length
_MOST_ELEMENTS = 15_000
_SLOW_WAVE_SHARE = 1 / 8  # of its decay rate: a slow wave varies fast only beside its wall
_LEAST_TRANSVERSE_SHARE = 1e-3  # of beta^2, in choosing the order
_CORNER_WEIGHT = 0.05  # corners matter this much less to beta than to a capacitance
_THIN_SKIN = 0.1  # the bound on the metal's share of beta^2, under which its layers may be coarse
_ORDER_FOR_SKIN = 4  # that the boundary layers suit without a stretch
_DEAR_ORDER = 6  # from here on, one order more inside metal is spent only on modes that are expected
_LAYER_DECAYS = 2  # boundary layers are graded as for a skin depth of this many decay lengths
_TINY_SQUARE, _TINY_WAVENUMBER = 1e-30, 1e-100  # they keep lengths finite where nothing oscillates


def largest_by_region(mesh: Mesh, by_element: np.ndarray) -> np.ndarray:
    """Zero for a region that has no element in `mesh`."""
    largest = np.zeros(len(mesh.regions))
    np.maximum.at(largest, mesh.region, by_element)
    return largest


def transverse_wavenumbers(
    mesh: Mesh, profile: IndexProfile, window: IndexWindow, request: ModeRequest
) -> np.ndarray:
    """In each region, of the last wanted mode, in rad/m."""
    transverse = request.k * np.sqrt(np.maximum(profile.squares.max(axis=1) - window.bottom, _TINY_SQUARE))
    if request.near and request.near**2 > window.top:  # slower than light in any medium, as on a helix
        decay_rate = request.k * np.sqrt(request.near**2 - window.top)
        transverse = np.maximum(transverse, _SLOW_WAVE_SHARE * decay_rate)
    return largest_by_region(mesh, transverse)


def layer_depths(mesh: Mesh, profile: IndexProfile, level: float, frequency: float) -> np.ndarray:
    """The scaled depth that grades each region's boundary layers, at n_eff^2 = `level`; infinite for none.

    An element far thicker than the decay length acts as a metal wall, and false modes run along it.
    """
    highest = largest_by_region(mesh, profile.squares.max(axis=1))
    decays = (highest > 0) & (highest < level)
    depths = np.full(len(mesh.regions), np.inf)
    depths[decays] = _LAYER_DECAYS / wavenumber(mesh, frequency) / np.sqrt(level - highest[decays])
    for number, region in enumerate(mesh.regions):
        if conducts(region.medium, frequency) and not region.medium.is_perfect:
            depths[number] = min(depths[number], skin_depth(region.medium, frequency) / mesh.scale)
        depths[number] = min(depths[number], light_depth(region.medium, frequency) / mesh.scale)
    return depths


def has_thin_skin(domain: Domain, frequency: float) -> bool:
    """Whether metal is solved inside, and yet holds little of the energy."""
    return domain.enters_metal and wall_slowing(domain.guide, frequency) < _THIN_SKIN


def layer_stretch(mesh: Mesh, order: int, *, is_skin_thin: bool) -> np.ndarray:
    """For each region, the factor on its first boundary layer: a higher order follows a thicker one."""
    stretch = max(order / _ORDER_FOR_SKIN, 1.0) if is_skin_thin else 1.0
    return np.array([stretch if region.conductor else 1.0 for region in mesh.regions])


def first_order(window: IndexWindow, request: ModeRequest, *, is_skin_thin: bool = False) -> int:
    """Only the transverse share of beta^2 is in doubt, and in a weak guide that is small.

    Higher modes need one order more. Where that is dear, it is given only if Weyl's law expects them.
    """
    share = np.clip(1 - window.bottom / window.top, _LEAST_TRANSVERSE_SHARE, 1)
    order = starting_order(request.tol / share)
    modes = window.expected if is_skin_thin and order >= _DEAR_ORDER else request.limit
    return order + 1 if modes > FUNDAMENTAL_MODES else order


def singular_exponents(mesh: Mesh, permittivity: np.ndarray) -> np.ndarray:
    """At each vertex, the lower of the electric and the magnetic exponent. `permittivity` is by element.

    In metal that is solved inside, a hollow corner is singular too: the current crowds round it.
    """
    inverse_mu = mesh.per_region([1 / region.medium.mu_r for region in mesh.regions])
    electric = corner_exponents(mesh, permittivity)
    on_metal = mesh.triangles[permittivity < 0]
    electric[on_metal[electric[on_metal] < LEAST_EXPONENT]] = 1  # not refined: see `metal_corners`
    return np.minimum(electric, corner_exponents(mesh, inverse_mu))


def corner_weights(mesh: Mesh, guide: Mesh, frequency: float) -> np.ndarray:
    """How much a singularity at each vertex matters to beta, against its share in a capacitance.

    A hollow corner is singular only inside the metal, whose share of the energy is about its skin depth.
    """
    weights = np.full(len(mesh.points), _CORNER_WEIGHT)
    if mesh.is_metal.any():
        is_hollow = corner_exponents(guide, np.ones(len(guide))) >= 1
        depths = mesh.per_region([skin_depth(region.medium, frequency) for region in mesh.regions])
        deepest = np.zeros(len(mesh.points))
        np.maximum.at(deepest, mesh.triangles[mesh.is_metal], depths[mesh.is_metal, None] / mesh.scale)
        is_inside_only = is_hollow & (deepest > 0)
        weights[is_inside_only] = np.minimum(deepest[is_inside_only], _CORNER_WEIGHT)
    return weights


def resolving_domain(
    layout: Layout,
    coarse: Domain,
    rings: Callable[[float], list[float]],
    wavenumbers: np.ndarray,
    *,
    order: int,
    frequency: float | None = None,
    mesher: Callable[..., Mesh] = build_mesh,
) -> Domain:
    """Fine enough for each region's transverse wavenumber in rad/m, and fit to solve on inside its metal."""
    longest = _PHASE_PER_ORDER * order / np.maximum(wavenumbers, _TINY_WAVENUMBER)
    _check_element_count(layout, coarse.guide, longest)
    limits = dict(zip(coarse.whole.regions, longest, strict=True))
    if _oversize(coarse.guide, longest).max() <= _REMESH_ABOVE:
        limits = dict.fromkeys(limits, np.inf)

    def meshed(inside_metal: bool) -> Domain:
        whole = mesher(layout, rings, inside_metal=inside_metal, longest=limits.__getitem__)
        return mode_domain(layout, whole, frequency, keeps_outside=coarse.keeps_outside)

    domain = coarse
    if not layout.mesh_file:
        if np.isfinite(min(limits.values())) and not domain.enters_metal:
            domain = meshed(inside_metal=False)
        if domain.enters_metal:
            domain = meshed(inside_metal=True)
    mesh = domain.solved
    while (is_coarse := _oversize(mesh, longest) > _BISECT_ABOVE).any():
        mesh = bisect(mesh, np.flatnonzero(is_coarse))
    return replace(domain, guide=walled_off(mesh, mesh.is_metal), solved=mesh)


def _oversize(mesh: Mesh, longest: np.ndarray) -> np.ndarray:
    """Each element's longest edge over its region's limit. The rings of open space have no limit."""
    lengths = mesh.edge_lengths[mesh.element_edges].max(axis=1) * mesh.scale
    return np.where(mesh.ring == 0, lengths / longest[mesh.region], 0)


def _check_element_count(layout: Layout, mesh: Mesh, longest: np.ndarray) -> None:
    areas = np.abs(twice_area(mesh.points[mesh.triangles])) / 2  # without the bulges
    squares = areas * (mesh.scale / longest[mesh.region]) ** 2
    needed = _ELEMENTS_PER_SQUARE * squares[mesh.ring == 0].sum()
    if needed > _MOST_ELEMENTS:
        raise layout.refusal(
            "",
            f"these modes vary so fast across the section that it needs about {needed:.2g} elements; the "
            f"limit is {_MOST_ELEMENTS}. Ask for fewer or lower modes, or let a thick outer layer be "
            "the background.",
        )
