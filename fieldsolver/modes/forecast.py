"""What a cheap solve tells of an open guide's first modes, so that the full one needs only a lean mesh.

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
from fieldsolver.modes.eigenpairs import Eigenpairs
from fieldsolver.modes.estimate import TAILS_BEGIN
from fieldsolver.modes.media import wavenumber
from fieldsolver.modes.plan import SearchPlan
from fieldsolver.modes.request import ModeRequest
from fieldsolver.modes.search.find import find_modes
from fieldsolver.modes.search.inertia import GuidedCount
from fieldsolver.modes.search.problem import Findings, Problem, WarmStart, shift_above
from fieldsolver.modes.search.scout import MOST_GUIDED, SCOUT_ORDER, roughly
from fieldsolver.modes.skin import conducting_elements
from fieldsolver.modes.symmetry import polarised_parities
from fieldsolver.modes.weak_guide import scalar_level
from fieldsolver.modes.window import FUNDAMENTAL_MODES

# The modes are counted in a guide this much larger. The low order misplaces a cutoff by far less: by about
# 1 % in the coarsest element that `resolution` allows, at this share of the order that it is sized for.
_ENLARGEMENT, _COUNTING_SHARE = 1.04, 0.65
_PLACING_ORDER = 2  # it misplaces a smooth guide's first mode by up to 1 % of its height above the cladding
_TAIL_SHARE = 0.03  # of the tolerance: the share of a mode's power that may lie beyond the last ring
_LARGEST_TAIL = 2e-6  # of the power, however loose the tolerance: the field is wanted too
_WELL_BOUND, _ROUGH_TAIL = 0.1, 1e-3  # of the window, and of the power: the cheap solve's first guess
_TRUSTED_DECAY = 0.9  # of the rough mode's rate
_LOWEST_GAP = 0.5  # of the last rough mode's height above the cladding: no wanted mode lies lower
_DOUBT = 0.08  # of a mode's transverse wavenumber squared: several times what the low order misplaces it by


@dataclass(frozen=True, kw_only=True)
class Forecast:
    plan: SearchPlan  # with no more rings than the modes need
    count: int  # of the modes to seek
    start: WarmStart
    layers: np.ndarray | None = None  # round each vertex, if all the wanted modes were seen
    rivals: float = -np.inf  # an upper bound on beta^2 of the modes that `start.quotas` leave out

    @classmethod
    def none(cls, plan: SearchPlan, request: ModeRequest) -> Forecast:
        """Nothing is foreseen: the whole plan, and a cold start."""
        return cls(plan=plan, count=request.sought, start=WarmStart())


def _rough_order(count: int, exponents: np.ndarray) -> int:
    """A count of modes and the error at a corner each need a scout's order. To place a mode, less will do."""
    return _PLACING_ORDER if count <= FUNDAMENTAL_MODES and exponents.min() >= 1 else SCOUT_ORDER


def can_forecast(plan: SearchPlan, request: ModeRequest, exponents: np.ndarray) -> bool:
    """For a few modes of an open guide, where the search walks down the real axis.

    One order above the cheap solve's, the full one costs too little more to gain by it.
    """
    if not plan.is_open or request.near or windings(plan.mesh):
        return False
    if plan.order <= _rough_order(request.sought, exponents) + 1:
        return False
    is_few = min(request.sought, plan.window.expected) <= MOST_GUIDED
    return is_few and not conducting_elements(plan.mesh, request.frequency).any()


def forecast(
    plan: SearchPlan,
    request: ModeRequest,
    problem_at: Callable[[SearchPlan, int], Problem],
    exponents: np.ndarray,
    least_radius: float,
) -> Forecast:
    """`problem_at` gives the problem on a plan's mesh at an order. Rings within `least_radius` are kept."""
    assert plan.surroundings is not None
    count, order = request.sought, _rough_order(request.sought, exponents)
    quotas, near_plan = None, _for_well_bound_modes(plan, request)
    if order == _PLACING_ORDER and (level := scalar_level(near_plan, request.frequency, _DOUBT)):
        return _of_weak_guide(plan, request, level, least_radius)
    rough = problem_at(near_plan, order)
    if count > FUNDAMENTAL_MODES and not plan.surroundings.has_film:  # a film's own index varies with size
        counting_order = max(round(_COUNTING_SHARE * plan.order), order)
        most = _most_modes(rough if counting_order == order else problem_at(plan, counting_order))
        if 0 < sum(most.values()) <= count:
            count, quotas = sum(most.values()), most
    findings = _rough_modes(rough, count, quotas)
    if near_plan is not plan and not _are_clear_of_floor(rough, findings.modes, count):
        rough = problem_at(plan, order)
        findings = _rough_modes(rough, count, quotas)
    ahead = _from_rough_modes(plan, rough, findings, count, quotas)
    if len(findings.modes) < count:
        return ahead
    modes = findings.modes.pick(np.argsort(-findings.modes.squares.real)[:count])
    return replace(
        ahead,
        plan=_for_final_solve(plan, request, modes.squares.real.min() / rough.pencil.k**2, least_radius),
        layers=foreseen_layers(modes, exponents, plan.order, request.tol),
    )


def _from_rough_modes(
    plan: SearchPlan, rough: Problem, findings: Findings, count: int, quotas: dict[int, int] | None
) -> Forecast:
    """Where to search, and in which parities."""
    modes = findings.modes
    start = WarmStart(scouted=np.sqrt(modes.squares + 0j), by_parity=findings.start.by_parity, quotas=quotas)
    if len(modes):
        start = replace(start, shift=shift_above(rough, modes.squares.real))
    if not plan.mirrors or quotas is not None or not _are_clear_of_floor(rough, modes, count):
        return Forecast(plan=plan, count=count, start=start)
    last = np.sort(modes.squares.real)[-count]
    rivals = last - _DOUBT * (rough.top - last) / 2
    return Forecast(plan=plan, count=count, start=replace(start, quotas=findings.start.kept), rivals=rivals)


def _rough_modes(rough: Problem, count: int, quotas: dict[int, int] | None) -> Findings:
    sought = count if count <= MOST_GUIDED else 1
    return find_modes(replace(roughly(rough), count=sought, doubt=_DOUBT), WarmStart(quotas=quotas))


def _are_clear_of_floor(rough: Problem, modes: Eigenpairs, count: int) -> bool:
    """Whether all that are wanted were found, and any rival of the last would have been."""
    if len(modes) < count:
        return False
    last = np.sort(modes.squares.real)[-count]
    return bool(last - _DOUBT * (rough.top - last) > rough.floor)


def _of_weak_guide(plan: SearchPlan, request: ModeRequest, level: float, least_radius: float) -> Forecast:
    """Its first pair lies just above n_eff^2 = `level`, and well above any other mode."""
    k, rivals = wavenumber(plan.mesh, request.frequency), -np.inf
    start = WarmStart(scouted=np.full(FUNDAMENTAL_MODES, k * np.sqrt(level)))
    if plan.mirrors:
        pair = polarised_parities(plan)
        start = replace(start, by_parity=dict.fromkeys(pair, start), quotas=dict.fromkeys(pair, 1))
        rivals = k**2 * (level - _DOUBT * (plan.highest - level) / 2)
    plan = _for_final_solve(plan, request, level, least_radius)
    return Forecast(plan=plan, count=request.sought, start=start, rivals=rivals)


def _most_modes(rough: Problem) -> dict[int, int]:
    """No more of each parity are guided: a larger guide has them all, and holds the last well off cutoff."""
    larger = replace(rough, pencil=rough.pencil.enlarged(_ENLARGEMENT))
    return {
        parity: GuidedCount(part, floor=larger.floor, top=larger.top).total()
        for parity, part in larger.pencil.parts.items()
    }


def _for_well_bound_modes(plan: SearchPlan, request: ModeRequest) -> SearchPlan:
    """The cheap solve too needs few rings for the first modes, where Weyl's law promises more."""
    assert plan.surroundings is not None
    if request.sought > FUNDAMENTAL_MODES or plan.window.wants_all:
        return plan
    level = plan.surroundings.slowest + _WELL_BOUND * (plan.highest - plan.surroundings.slowest)
    return _ended_at_tails(plan, request.frequency, level, _ROUGH_TAIL)


def _for_final_solve(plan: SearchPlan, request: ModeRequest, level: float, least_radius: float) -> SearchPlan:
    tail = min(_TAIL_SHARE * request.tol, _LARGEST_TAIL)
    return _ended_at_tails(plan, request.frequency, level, tail, least_radius)


def _ended_at_tails(
    plan: SearchPlan, frequency: float, level: float, tail: float, least_radius: float = 0.0
) -> SearchPlan:
    """Without the rings that hold under `tail` of a mode of n_eff^2 = `level`, which dies as exp(-q r)."""
    assert plan.surroundings is not None
    cladding = plan.surroundings.slowest
    if level <= cladding:
        return plan
    rate = _TRUSTED_DECAY * wavenumber(plan.mesh, frequency) * np.sqrt(level - cladding)
    reach = TAILS_BEGIN - np.log(tail) / (2 * rate)
    mesh = _within(plan.mesh, max(reach, least_radius))
    if len(mesh) == len(plan.mesh):
        return plan
    # The nearer rim lifts waves of the continuum above the cladding's index, but not as far as this.
    return replace(plan, mesh=mesh, lowest=cladding + _LOWEST_GAP * (level - cladding))


def _within(mesh: Mesh, radius: float) -> Mesh:
    """Up to the first ring that reaches this scaled radius."""
    reaches = np.abs(mesh.points[mesh.triangles].real).max(axis=1) >= radius
    kept = mesh.ring <= max(mesh.ring[reaches].min(initial=mesh.ring.max()), 1)
    return replace(mesh, triangles=mesh.triangles[kept], parent=mesh.parent[kept], corners=mesh.corners[kept])
