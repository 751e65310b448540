"""One frequency of a bent guide. It is the usual solve on a bent mesh, but for the search in open space.

There the straight guide is solved first, and its modes are known again by their fields. Where the bend
changes those too much, as in a wide guide, they are followed through gentler bends.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from fieldsolver.mesh.build import build_mesh
from fieldsolver.modes.bend.assumptions import assumption_warnings
from fieldsolver.modes.bend.converge import resolved_modes, rough_modes
from fieldsolver.modes.bend.lineage import Lineage
from fieldsolver.modes.claddings import Surroundings
from fieldsolver.modes.domain import guiding_mesh
from fieldsolver.modes.leaky import solver_with_cores
from fieldsolver.modes.mode import Mode, first_few
from fieldsolver.modes.plan import open_surroundings
from fieldsolver.modes.request import TOLERANCE, ModeRequest
from fieldsolver.modes.sweep.points import Point
from fieldsolver.modes.warnings import mode_warnings
from fieldsolver.progress import within
from fieldsolver.section.layout import Bend, Layout
from fieldsolver.tables import engineering

_STEP_TOLERANCE = 1e-3  # on the way, only the fields' shapes matter
_FIRST_STEP, _LEAST_STEP = 1 / 4, 1e-3  # of the curvature
_SHORTER, _LONGER = 1 / 2, 1.7  # the next step, after one that failed and after one that did not
_MOST_WORK, _STEPS = 200, (12, 30)  # steps times modes, within these bounds on the steps
_ROUNDING = 1e-9  # in sums of steps
_MOST_NAMED = 6  # modes in one warning


def bent_point(layout: Layout, request: ModeRequest, dispersion: bool) -> Point:
    modes, is_generic, warnings = _solved_point(layout, request, dispersion)
    return modes, is_generic, assumption_warnings(layout, request.frequency) + warnings


def _solved_point(layout: Layout, request: ModeRequest, dispersion: bool) -> Point:
    straight_layout = replace(layout, bend=None)
    around = _straight_surroundings(straight_layout, request.frequency)
    if around is None or request.near:
        solved, modes, is_generic = resolved_modes(layout, request, around, dispersion)
        return modes, is_generic, mode_warnings(solved, modes, dispersion)
    plain = replace(request, tol=max(request.tol, TOLERANCE))
    with within("straight"):
        straight, is_generic, warnings = solver_with_cores(straight_layout, [plain], dispersion=False)(plain)
    # Of the straight guide, only what it says of the list itself holds for the bend.
    warnings = [warning for warning in warnings if not any(mode.name in warning for mode in straight)]
    if not straight:
        return [], [], warnings
    start = Lineage.of(straight, cladding=np.sqrt(around.slowest))
    last, of_bend = _arrived(layout, request, around, start, dispersion=dispersion)
    if last.is_in_doubt:
        on_the_way = _approached(layout, request, around, start)
        last, of_bend = _arrived(layout, request, around, on_the_way, dispersion=dispersion)
    warnings += of_bend + _lineage_warnings(last, straight, engineering(request.frequency, "Hz"))
    return last.modes, [is_generic[row] for row in last.origins], list(dict.fromkeys(warnings))


def _arrived(
    layout: Layout, request: ModeRequest, around: Surroundings, before: Lineage, *, dispersion: bool
) -> tuple[Lineage, list[str]]:
    """What the modes `before` become in the bend itself, and the warnings of that solve."""
    assert layout.bend
    curvature = 1 / layout.bend.radius
    solved, modes, _ = resolved_modes(layout, before.request_for(curvature, request), around, dispersion)
    last = before.continued(modes, curvature)
    if not last.modes:
        return last, []
    solved = replace(solved, request=replace(solved.request, count=len(last.modes)))
    return last, mode_warnings(solved, last.modes, dispersion)


def _approached(layout: Layout, request: ModeRequest, around: Surroundings, start: Lineage) -> Lineage:
    """Rough modes of this bend, or of the tightest one on the way that holds any."""
    assert layout.bend
    reached, share, step = start, 0.0, _FIRST_STEP
    budget = int(np.clip(_MOST_WORK // len(start.modes), *_STEPS))
    for steps_left in range(budget, 0, -1):
        # With so few left, steps of one ratio do better than short ones and a leap.
        least = share ** (1 - 1 / steps_left) - share if share else _LEAST_STEP
        step = min(max(step, least), 1 - share)
        radius = layout.bend.radius / (share + step)
        rough = reached.request_for(1 / radius, replace(request, tol=_STEP_TOLERANCE))
        with within(f"radius {engineering(radius, 'm')}"):
            found = reached.continued(
                rough_modes(replace(layout, bend=Bend(radius)), rough, around), 1 / radius
            )
        if found.is_in_doubt and step > least * (1 + _ROUNDING):
            step *= _SHORTER if share else _SHORTER**2
        elif found.modes and share + step < 1 - _ROUNDING:
            reached, share = found, share + step
            step = min(_LONGER * step, share)  # so the radius never falls by more than half
        else:
            return found if found.modes else reached
    return reached


def _straight_surroundings(straight: Layout, frequency: float) -> Surroundings | None:
    """None if metal or walls close the guide. One ring is enough to tell."""
    guide = guiding_mesh(straight, build_mesh(straight, lambda size: [size]))
    return open_surroundings(straight, guide, frequency)


def _lineage_warnings(last: Lineage, straight: list[Mode], at: str) -> list[str]:
    warnings = []
    if lost := [mode for row, mode in enumerate(straight) if row not in last.origins]:
        warnings.append(
            f"The bend does not hold {_named(lost)} of the straight guide at {at}: what radiates so fast is "
            "left out. Give a larger --bend-radius, or look for it with --near."
        )
    if last.unlike:
        warnings.append(
            f"The bend mixes or spreads {_named(last.unlike)} at {at}: such a name is only that of the "
            "straight mode that it resembles most."
        )
    return warnings


def _named(modes: list[Mode]) -> str:
    return first_few((mode.label for mode in modes), _MOST_NAMED)
