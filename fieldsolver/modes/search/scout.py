"""A cheap solve at a low order that places the shift, and so saves most Arnoldi steps at a high one."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from fieldsolver.modes.plan import SearchPlan
from fieldsolver.modes.request import ModeRequest
from fieldsolver.modes.search.find import find_modes
from fieldsolver.modes.search.problem import Problem, WarmStart, shift_above

SCOUT_ORDER = 3
_SCOUT_TOLERANCE, _SCOUT_RESIDUAL = 1e-3, 1e-3
_LEAST_WORK = 30_000  # elements times order^3: a smaller solve is as quick without a scout
MOST_GUIDED = 6  # more modes than this spread over the window, and no one shift is near them all
_SPARE_MODES = 3  # that show the spacing and the damping of a closed guide's modes


def is_worth_scouting(plan: SearchPlan, request: ModeRequest, elements: int, order: int) -> bool:
    if request.near or request.evanescent or order <= SCOUT_ORDER + 1 or elements * order**3 <= _LEAST_WORK:
        return False
    if plan.surroundings is None:
        return not plan.window.wants_all  # then the shift goes to the middle of the window
    return min(request.sought, plan.window.expected) <= MOST_GUIDED and not plan.surroundings.is_layered


def roughly(problem: Problem) -> Problem:
    """The same, with an iteration that stops as soon as beta^2 is as good as a low order can make it."""
    return replace(problem, tol=_SCOUT_TOLERANCE, enough_residual=_SCOUT_RESIDUAL)


def scout(rough: Problem, start: WarmStart) -> WarmStart:
    """`rough` is the problem at SCOUT_ORDER."""
    is_open = rough.plan.is_open
    if is_open and not rough.pencil.part.is_countable:
        return start  # nothing could prove that no mode lies above the shift
    rough = replace(roughly(rough), count=1 if is_open else rough.count + _SPARE_MODES)
    findings = find_modes(rough, start)
    beta = np.sqrt(findings.modes.squares + 0j)
    shift = shift_above(rough, beta.real**2) if len(beta) else start.shift
    return replace(start, shift=shift, scouted=beta, by_parity=findings.start.by_parity)
