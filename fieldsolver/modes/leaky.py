"""Leaky modes with no guess: the requests for a core's modes, where a section guides none that are wanted.

`jackets` takes a thick coat as endless, and `core_finder` finds the core. A cheap solve of the isolated
core, or a drum's spectrum, gives the seeds from which `search.seeded` starts, on the mesh of
`leaky_plan`.
"""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise

import numpy as np

from fieldsolver.errors import InputError, SolveError
from fieldsolver.methods import Unsuited
from fieldsolver.modes.claddings import surroundings
from fieldsolver.modes.converge import converge_modes
from fieldsolver.modes.core_finder import find_core
from fieldsolver.modes.cores import Cavity, Well
from fieldsolver.modes.jackets import circle_round_shapes, medium_square, without_jackets
from fieldsolver.modes.loss_error import LEAST_LEAKAGE
from fieldsolver.modes.media import INDEX_ROUNDING
from fieldsolver.modes.mode import Mode
from fieldsolver.modes.plan import ABSURDLY_MANY
from fieldsolver.modes.radial.converge import converge_roots
from fieldsolver.modes.radial.guide import Guide, concentric_guide
from fieldsolver.modes.radial.modes import checked_stack
from fieldsolver.modes.request import MOST_MODES, ModeRequest
from fieldsolver.modes.skin import conducts
from fieldsolver.modes.sweep.points import Point, mesh_solver
from fieldsolver.modes.warnings import count_warnings
from fieldsolver.section.layout import Layout
from fieldsolver.tables import DB_PER_NEPER, engineering

CAVITY_MODES = 6  # given by default: those of LP01 and LP11. The rest leak ever faster, without end
_ONE_GROUP = 1.05  # drum levels whose depths differ by a smaller factor
_SEED_TOLERANCE = 1e-3

_RESOLVED = 0.3  # of a leakage: with a larger error it has not one digit


def is_open_dielectric(layout: Layout, frequency: float) -> bool:
    """With shapes of its own, and so with something that could be a core."""
    if layout.conductors or layout.walls or layout.mesh_file or layout.background.is_graded or layout.bend:
        return False
    media = [layout.background, *(patch.medium for patch in layout.patches)]
    return any(patch.loops for patch in layout.patches) and not any(conducts(m, frequency) for m in media)


def _cladding(layout: Layout, frequency: float) -> float:
    if not any(patch.bounds for patch in layout.patches):
        return max(medium_square(layout.background, frequency), 0.0)
    size = circle_round_shapes(layout).radius
    return surroundings(layout, 0j, size, frequency).slowest


def _may_guide(layout: Layout, frequency: float) -> bool:
    """Whether anything is denser than the surroundings. A profile may be, and a metal has its plasmons."""
    squares = np.array([medium_square(patch.medium, frequency) for patch in layout.patches])
    is_graded = any(patch.medium.is_graded for patch in layout.patches)
    highest = max(squares.max(), medium_square(layout.background, frequency))
    return is_graded or squares.min() < 0 or highest > _cladding(layout, frequency) * (1 + INDEX_ROUNDING)


def guides_nothing(layout: Layout, request: ModeRequest) -> bool:
    """Whether the indices alone show that all modes of an open section are leaky."""
    return is_open_dielectric(layout, request.frequency) and not _may_guide(layout, request.frequency)


def for_radial(guide: Guide, request: ModeRequest) -> ModeRequest:
    """Radial elements give the nearest solutions of any kind, so no others may lie among the core's."""
    if not request.lists_core:
        return request
    walls = sum(inner.region != outer.region for inner, outer in pairwise(guide.cavity))
    if isinstance(request.core, Cavity) and walls > 1:
        raise Unsuited("only the mesh tells the modes of this core from those of its layers, without --near")
    # Below a well's modes lie those of its barrier.
    return replace(request, count=min(request.limit, len(request.seeds)))


def without_thick_jacket(layout: Layout, request: ModeRequest) -> tuple[Layout, list[str]]:
    """The section to solve and a warning, if a coat or a jacket has far too many modes to list."""
    frequency, straight = request.frequency, replace(layout, bend=None)
    if request.line or request.evanescent or not is_open_dielectric(straight, frequency):
        return layout, []
    radius = circle_round_shapes(layout).radius
    densest = max(medium_square(patch.medium, frequency) for patch in layout.patches)
    contrast = densest - medium_square(layout.background, frequency)
    # V^2 / 2 modes, if the densest medium filled the section. A hollow core may lie in a dense background.
    if (request.k * radius) ** 2 * abs(contrast) / 2 < ABSURDLY_MANY:
        return layout, []
    if request.near:
        with suppress(Unsuited):  # radial elements take the whole section as it is
            concentric_guide(layout)
            return layout, []
    opened = [each for each in without_jackets(straight, frequency) if each.background != layout.background]
    leaky = [each for each in opened if _has_only_leaky_core(each, request)]
    if request.near:  # the modes of the core, and not those of the jacket, must be meant
        opened = leaky = [each for each in leaky if _is_at_core(each, request)]
    if not leaky and (request.count or not opened):
        return layout, []
    chosen = replace((leaky or opened)[-1], bend=layout.bend)
    return chosen, [
        f"The thick layer of '{chosen.background.name}' is taken as endless: its own modes are left out, and "
        "light that reaches it is lost."
    ]


def _has_only_leaky_core(layout: Layout, request: ModeRequest) -> bool:
    background = medium_square(layout.background, request.frequency)
    core = find_core(layout, request.frequency, request.k)
    return core is not None and core.top <= background * (1 + INDEX_ROUNDING)


def _is_at_core(layout: Layout, request: ModeRequest) -> bool:
    core = find_core(layout, request.frequency, request.k)
    assert core is not None and request.near is not None
    return request.near**2 < (core.top + medium_square(layout.background, request.frequency)) / 2


def seeded(layout: Layout, request: ModeRequest) -> ModeRequest:
    """The request with what can be known of its modes beforehand, if they are leaky or sought among such."""
    frequency = request.frequency
    if request.line or request.evanescent or not is_open_dielectric(layout, frequency):
        return request
    may_guide = _may_guide(layout, frequency)
    if request.near is None:
        return request if may_guide else for_core(layout, request)
    if request.near**2 > _cladding(layout, frequency) * (1 + INDEX_ROUNDING):
        return request
    if may_guide and len(guided := _guided_levels(layout, replace(request, count=None))):
        return replace(request, seeds=_nearest(guided, request))
    core = find_core(layout, frequency, request.k)
    if isinstance(core, Well):
        seeds = _nearest(_guided_levels(core.isolated, replace(request, count=None)), request)
        # Below the barrier's index lie modes that the isolated core does not have.
        reach = np.abs(np.sqrt(seeds) - request.near).max(initial=0)
        has_all = len(seeds) >= request.limit and request.near - reach > np.sqrt(core.floor)
        return replace(request, core=core, seeds=seeds, is_seeded=has_all)
    return replace(request, core=core)


def for_core(layout: Layout, request: ModeRequest) -> ModeRequest:
    """The request for the first modes of the core; or as it is, if there is no core that holds any."""
    core = find_core(layout, request.frequency, request.k)
    if core is None:
        return request
    if isinstance(core, Well):
        levels = _guided_levels(core.isolated, request)
        count = request.count or min(len(levels), request.limit)
    else:
        count = request.count or CAVITY_MODES
        levels = core.drum_levels(request.k, count)
        if len(levels) > count:  # the last one's whole LP group, of which any may be the least lossy
            depths = core.top - levels
            count = int(np.count_nonzero(depths < _ONE_GROUP * depths[count - 1]))
            levels = levels[:count]
    if not len(levels):
        return request
    # From the top, the nearest modes are the first ones.
    near, seeds = float(np.sqrt(core.top)), tuple(levels.tolist())
    return replace(request, near=near, count=count, core=core, seeds=seeds, is_seeded=True, lists_core=True)


def _guided_levels(layout: Layout, request: ModeRequest) -> np.ndarray:
    """n_eff^2 of the guided modes, roughly, and falling."""
    rough = ModeRequest(frequency=request.frequency, count=request.count, tol=_SEED_TOLERANCE)
    try:
        roots = converge_roots(checked_stack(concentric_guide(layout), rough), rough).roots
        levels = [root.index**2 for root in roots for _ in range(2 if root.shape.series.order else 1)]
    except (Unsuited, SolveError):
        try:
            modes = converge_modes(layout, rough).modes
        except (InputError, SolveError):  # the search itself then does without seeds
            return np.zeros(0)
        levels = (modes.squares / modes.pencil.k**2).tolist()
    return np.sort(np.real(levels))[::-1]


def _nearest(levels: np.ndarray, request: ModeRequest) -> tuple[float, ...]:
    """Those that the request may want, and their twins."""
    assert request.near is not None
    distances = np.abs(np.sqrt(levels) - request.near)
    if not len(levels):
        return ()
    last = np.sort(distances)[: request.limit][-1]
    return tuple(
        levels[distances <= last + _SEED_TOLERANCE * np.ptp(np.sqrt([*levels, request.near**2]))].tolist()
    )


def solver_with_cores(
    layout: Layout, requests: list[ModeRequest], dispersion: bool
) -> Callable[[ModeRequest], Point]:
    """As `mesh_solver`."""
    planned = {request: seeded(layout, request) for request in requests}
    solve = mesh_solver(layout, list(planned.values()), dispersion)
    return lambda asked: with_core_modes(layout, solve, planned[asked], asked)


def with_core_modes(
    layout: Layout, solve: Callable[[ModeRequest], Point], request: ModeRequest, asked: ModeRequest
) -> Point:
    """The point of `request`, which is the seeded one of `asked`. If nothing is guided, that of the core."""
    point = solve(request)
    is_empty = not point[0] and request.near is None and is_open_dielectric(layout, request.frequency)
    if is_empty and _may_guide(layout, request.frequency):
        request = for_core(layout, request)
        point = solve(request) if request.lists_core else point
    modes, is_generic, warnings = point
    at = engineering(request.frequency, "Hz")
    if request.lists_core:
        is_endless = isinstance(request.core, Cavity) and asked.count is None
        order = _least_lossy_first(modes, request.tol)[: CAVITY_MODES if is_endless else asked.limit]
        modes, is_generic = [modes[row] for row in order], [is_generic[row] for row in order]
        if asked.count and len(request.seeds) <= len(modes) < asked.count:
            warnings = [*warnings, *count_warnings(asked, given=len(modes), found=len(modes), is_open=True)]
        if asked.count is None and len(request.seeds) > MOST_MODES:
            warnings = [
                *warnings,
                *count_warnings(asked, given=len(modes), found=len(request.seeds), is_open=True),
            ]
        if is_endless and len(modes) == CAVITY_MODES:
            kind = "leaky modes" if all(mode.leaky for mode in modes) else "modes"
            warnings = [*warnings, f"These are the core's first {kind}. --count gives more."]
    return modes, is_generic, warnings + _leakage_warnings(modes, at)


def _least_lossy_first(modes: list[Mode], tol: float) -> list[int]:
    """Among those whose n_eff agree within the tolerance. A pair whose losses agree too keeps its order."""

    def goes_before(one: Mode, other: Mode) -> bool:
        is_equal = abs(one.n_eff - other.n_eff) <= max(tol, one.error + other.error) * one.n_eff
        return is_equal and one.alpha + one.alpha_error < other.alpha - other.alpha_error

    order: list[int] = []
    for row, mode in enumerate(modes):
        place = len(order)
        while place and goes_before(mode, modes[order[place - 1]]):
            place -= 1
        order.insert(place, row)
    return order


def _leakage_warnings(modes: list[Mode], at: str) -> list[str]:
    unresolved = [
        mode
        for mode in modes
        if mode.leaky and mode.alpha_error > _RESOLVED * max(abs(mode.alpha), LEAST_LEAKAGE)
    ]
    if not unresolved:
        return []
    worst = max(mode.alpha_error for mode in unresolved) * DB_PER_NEPER * 1e3
    names = ", ".join(dict.fromkeys(mode.name for mode in unresolved))
    return [
        f"The leakage of {names} is not resolved at {at}: it may err by {worst:.1g} dB/km. "
        "Try a tighter --tol."
    ]
