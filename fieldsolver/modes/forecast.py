"""What a cheap solve tells of an open guide's first modes, so that the dear one needs only a lean mesh.

The first mesh must hold a mode however near to cutoff, and every corner as if the field were strong there.
A solve at a low order shows how many modes there are, how far their tails reach, and which corners they feel.
The solve on the lean mesh then estimates its own error, tails included, and is discarded if that fails.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from fieldsolver.fem.resonance import windings
from fieldsolver.mesh.mesh import Mesh
from fieldsolver.modes.corner_forecast import foreseen_layers
from fieldsolver.modes.estimate import TAILS_BEGIN
from fieldsolver.modes.plan import SearchPlan
from fieldsolver.modes.request import ModeRequest
from fieldsolver.modes.search.find import find_modes
from fieldsolver.modes.search.inertia import GuidedCount
from fieldsolver.modes.search.problem import Problem, WarmStart, shift_above
from fieldsolver.modes.search.scout import MOST_GUIDED, SCOUT_ORDER, roughly
from fieldsolver.modes.skin import conducting_elements
from fieldsolver.modes.window import FUNDAMENTAL_MODES

# The modes are counted in a guide this much larger. The low order misplaces a cutoff by far less: by about
# 1 % in the coarsest element that `resolution` allows, at this share of the order that it is sized for.
_ENLARGEMENT, _COUNTING_SHARE = 1.04, 0.65
_PLACING_ORDER = 2  # it misplaces a smooth guide's first mode by up to 1 % of its height above the cladding
_TAIL_SHARE = 0.03  # of the tolerance: the share of a mode's power that may lie beyond the last ring
_LARGEST_TAIL = 2e-6  # of the power, however loose the tolerance: the field is wanted too
_TRUSTED_DECAY = 0.9  # of the rough mode's rate
_LOWEST_GAP = 0.5  # of the last rough mode's height above the cladding: no wanted mode lies lower
_DOUBT = 0.08  # of a mode's transverse wavenumber squared: several times what the low order misplaces it by


@dataclass(frozen=True, kw_only=True)
class Forecast:
    plan: SearchPlan  # with no more rings than the modes need
    count: int  # of the modes to seek
    start: WarmStart
    layers: np.ndarray | None = None  # round each vertex, if all the wanted modes were seen
    rivals: float = -np.inf  # beta^2 that no mode can reach which the quotas of parities leave out


def _rough_order(count: int, exponents: np.ndarray) -> int:
    """A count of modes and the error at a corner each need a scout's order. To place a mode, less will do."""
    return _PLACING_ORDER if count <= FUNDAMENTAL_MODES and exponents.min() >= 1 else SCOUT_ORDER


def can_forecast(plan: SearchPlan, request: ModeRequest, exponents: np.ndarray) -> bool:
    """For a few modes of an open guide, where the search walks down the real axis.

    One order above the cheap solve's, the dear one costs too little more.
    """
    if not plan.is_open or request.near or windings(plan.mesh):
        return False
    if plan.order <= _rough_order(request.sought, exponents) + 1:
        return False
    is_few = min(request.sought, plan.window.expected) <= MOST_GUIDED
    return is_few and not conducting_elements(plan.mesh, request.frequency).any()


def forecast(
    plan: SearchPlan,
    count: int,
    problem_at: Callable[[int], Problem],
    exponents: np.ndarray,
    least_radius: float,
) -> Forecast:
    """`problem_at` gives the problem on the first mesh at an order. Rings within `least_radius` are kept."""
    rough = problem_at(_rough_order(count, exponents))
    tol, quotas = rough.tol, None
    assert plan.surroundings is not None
    if count > FUNDAMENTAL_MODES and not plan.surroundings.has_film:  # a film's own index varies with size
        order = max(round(_COUNTING_SHARE * plan.order), SCOUT_ORDER)
        most = _most_modes(rough if order == SCOUT_ORDER else problem_at(order))
        if 0 < sum(most.values()) <= count:
            count, quotas = sum(most.values()), most
    sought = count if count <= MOST_GUIDED else 1
    findings = find_modes(replace(roughly(rough), count=sought, doubt=_DOUBT), WarmStart(quotas=quotas))
    modes = findings.modes
    start = WarmStart(scouted=np.sqrt(modes.squares + 0j), by_parity=findings.start.by_parity, quotas=quotas)
    if len(modes):
        start = replace(start, shift=shift_above(rough, modes.squares.real))
    if len(modes) < count:
        return Forecast(plan=plan, count=count, start=start)
    modes = modes.pick(np.argsort(-modes.squares.real)[:count])
    last = modes.squares.real.min()
    doubt, rivals = _DOUBT * (rough.top - last), -np.inf
    if plan.mirrors and quotas is None and last - doubt > rough.floor:  # else a rival may be unseen
        start, rivals = replace(start, quotas=findings.start.kept), last - doubt / 2
    return Forecast(
        plan=_ended_at_tails(rough, last, tol, least_radius),
        count=count,
        start=start,
        layers=foreseen_layers(modes, exponents, plan.order, tol),
        rivals=rivals,
    )


def _most_modes(rough: Problem) -> dict[int, int]:
    """No more of each parity are guided: a larger guide has them all, and holds the last well off cutoff."""
    larger = replace(rough, pencil=rough.pencil.enlarged(_ENLARGEMENT))
    return {
        parity: GuidedCount(part, floor=larger.floor, top=larger.top).total()
        for parity, part in larger.pencil.parts.items()
    }


def _ended_at_tails(rough: Problem, square: float, tol: float, least_radius: float) -> SearchPlan:
    """The plan without the rings in which a mode of beta^2 = `square` has died, as exp(-q r)."""
    plan, gap = rough.plan, square - rough.cladding
    if gap <= 0:
        return plan
    reach = TAILS_BEGIN - np.log(min(_TAIL_SHARE * tol, _LARGEST_TAIL)) / (2 * _TRUSTED_DECAY * np.sqrt(gap))
    mesh = _within(plan.mesh, max(reach, least_radius))
    if len(mesh) == len(plan.mesh):
        return plan
    # The nearer rim lifts waves of the continuum above the cladding's index, but not as far as this.
    return replace(plan, mesh=mesh, lowest=(rough.cladding + _LOWEST_GAP * gap) / rough.pencil.k**2)


def _within(mesh: Mesh, radius: float) -> Mesh:
    """Up to the first ring that reaches this scaled radius."""
    reaches = np.abs(mesh.points[mesh.triangles].real).max(axis=1) >= radius
    kept = mesh.ring <= max(mesh.ring[reaches].min(initial=mesh.ring.max()), 1)
    return replace(mesh, triangles=mesh.triangles[kept], parent=mesh.parent[kept], corners=mesh.corners[kept])
