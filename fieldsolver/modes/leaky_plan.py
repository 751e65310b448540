"""The plan for the leaky modes of a known core. It resolves the wavelength only where the field needs it.

The wanted indices are roughly known, so the PML is as thin as they allow. Round a fibre it starts on a circle
(`mesh.round_rim`). In its walls and its jacket the field is weak, and varies across them and hardly along:
there the mesh starts as coarse as the shapes allow, and the error estimate refines it.

It takes the steps of `plan.plan_search`, but its window, rings and wavenumbers come from the known indices.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from fieldsolver.mesh.build import build_mesh
from fieldsolver.mesh.mesh import Mesh
from fieldsolver.mesh.round_rim import build_round_mesh
from fieldsolver.modes.claddings import surroundings
from fieldsolver.modes.core_finder import wells_and_sinks
from fieldsolver.modes.cores import Well
from fieldsolver.modes.domain import mode_domain
from fieldsolver.modes.jackets import circle_round_shapes
from fieldsolver.modes.plan import SearchPlan
from fieldsolver.modes.request import ModeRequest
from fieldsolver.modes.resolution import (
    first_order,
    largest_by_region,
    layer_depths,
    resolving_domain,
    transverse_wavenumbers,
)
from fieldsolver.modes.rings import PML_ABSORPTION
from fieldsolver.modes.window import IndexProfile, IndexWindow
from fieldsolver.section.layout import Layout

# In radians of the fastest wave across them, or in decay lengths.
_FIRST_RING, _RING_GROWTH = 2.0, 1.7
_COLLAR = 2.5  # between the last shape and a round rim
_WIDEST_COLLAR = 0.4  # of the section's radius
_MOST_RINGS = 20
_REFLECTION_SHARE = 0.03  # of the tolerance
_MOST_REFLECTION = 1e-5  # of the power, since the leakage errs by twice as much
_DOUBTFUL_RATE = 0.7  # of the slowest wave's, where its index is only estimated
_LEAST_RATE = 1e-3  # of the fastest: a level may be a cladding's own index

# A small leakage has digits only if the decay through the barrier has. A tail this many nepers long
# counts as a radian, and the barrier is never cut finer than this share of the section's half size.
_NEPERS_PER_RADIAN, _FINEST_BARRIER = 1.7, 1 / 25


def plan_for_core(layout: Layout, request: ModeRequest) -> SearchPlan:
    """The request has a `core`, or the `seeds` of guided modes."""
    frequency, core = request.frequency, request.core
    assert request.near is not None
    levels = np.array([*request.seeds, *([] if request.is_seeded else [request.near**2])])
    around = surroundings(layout, 0j, circle_round_shapes(layout).radius, frequency)
    if isinstance(core, Well) and around.is_layered:  # a tail runs furthest along a slab
        around = replace(around, media=(*around.media, core.floor))
    rates = request.k * np.sqrt(np.abs(np.array([*around.media, around.slowest])[:, None] - levels))
    is_exact = isinstance(core, Well) and request.is_seeded
    rings = partial(_absorbing_rings, rates, request.tol, 1.0 if is_exact else _DOUBTFUL_RATE)
    mesher = _mesher(layout, request, rates)
    coarse = mode_domain(layout, mesher(layout, rings), frequency)
    domain = coarse.guide

    profile = IndexProfile.of(domain, frequency)
    top = float(profile.squares.max())
    expected = min(request.limit, len(levels)) if request.is_seeded else request.limit
    window = IndexWindow(bottom=float(levels.min()), top=top, expected=expected, wants_all=False)
    order = first_order(replace(window, top=core.top if core else top), replace(request, count=expected))
    wavenumbers = _wavenumbers(domain, profile, window, request, is_fibre=not around.is_layered)
    resolved = resolving_domain(
        layout, coarse, rings, wavenumbers, order=order, frequency=frequency, mesher=mesher
    )
    mesh = resolved.solved
    if isinstance(core, Well) and request.is_seeded and around.is_layered:
        mesh = _absorbing_in_sinks(mesh, core, frequency)
    return SearchPlan(
        whole=resolved.whole,
        guide=resolved.guide,
        wall_misses=resolved.wall_misses,
        mesh=mesh,
        order=order,
        layer_depths=layer_depths(domain, profile, window.bottom, frequency),
        layer_stretch=np.ones(len(mesh.regions)),
        largest_transverse=wavenumbers.max() * mesh.scale,
        window=window,
        highest=top,
        surroundings=around,
        absorption=PML_ABSORPTION,
        line_waves=0,
        lay_factor=layout.lay_factor,
        core=core,
        seeds=request.seeds,
        is_seeded=request.is_seeded,
        lists_core=request.lists_core,
        pml_depth=rings(mesh.scale)[-1] / mesh.scale,
    )


def _absorbing_rings(rates: np.ndarray, tol: float, trust: float, size: float) -> list[float]:
    """Distances from the rim: fine for the fastest of the `rates` in 1/m, and far enough for the slowest."""
    slowest = trust * max(rates.min(), _LEAST_RATE * rates.max())
    reach = -np.log(min(_REFLECTION_SHARE * tol, _MOST_REFLECTION)) / (2 * slowest)
    distances = np.cumsum(min(_FIRST_RING / rates.max(), size) * _RING_GROWTH ** np.arange(_MOST_RINGS))
    return distances[: np.searchsorted(distances, reach) + 1].tolist()


def _mesher(layout: Layout, request: ModeRequest, rates: np.ndarray) -> Callable[..., Mesh]:
    """With a round rim for a fibre."""
    if request.core is None or any(patch.bounds for patch in layout.patches):
        return build_mesh
    circle = circle_round_shapes(layout)
    collar = min(_COLLAR / rates.max(), _WIDEST_COLLAR * circle.radius)
    return partial(build_round_mesh, center=circle.center, radius=circle.radius + collar)


def _absorbing_in_sinks(mesh: Mesh, well: Well, frequency: float) -> Mesh:
    """The mesh with its PML in the substrate alone, where the waves are.

    Elsewhere a PML would turn the mesh's error in a tail into a loss, far above a small leakage.
    """
    squares = IndexProfile.of(mesh, frequency).squares.max(axis=1)
    is_sink = wells_and_sinks(mesh, squares, well.barrier)[1]
    is_stretched = np.ones(len(mesh.macros.ring), dtype=bool)
    is_stretched[mesh.parent[~is_sink]] = False
    corners = mesh.macros.corners
    offsets = np.where(np.isin(corners, corners[~is_stretched]), 0, mesh.macros.offsets)
    return replace(mesh, macros=replace(mesh.macros, offsets=offsets))


def _wavenumbers(
    mesh: Mesh, profile: IndexProfile, window: IndexWindow, request: ModeRequest, *, is_fibre: bool
) -> np.ndarray:
    """For each region, what its first mesh should resolve, in rad/m."""
    wavenumbers, core = transverse_wavenumbers(mesh, profile, window, request), request.core
    squares = largest_by_region(mesh, profile.squares.max(axis=1))
    if core and is_fibre:
        wavenumbers = np.minimum(wavenumbers, request.k * np.sqrt(abs(core.top - window.bottom)))
    if isinstance(core, Well):
        decay = request.k * np.sqrt(np.maximum(max(request.seeds, default=0) - squares, 0))
        tail = np.minimum(decay / _NEPERS_PER_RADIAN, 1 / (_FINEST_BARRIER * mesh.scale))
        return np.maximum(wavenumbers, np.where(squares > 0, tail, 0))
    return wavenumbers
