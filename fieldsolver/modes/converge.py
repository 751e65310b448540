"""One frequency's solve: from a layout and a request to converged eigenpairs with their errors."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from fieldsolver.errors import SolveError
from fieldsolver.fem.adapt import Trial, refine_until
from fieldsolver.fem.space import Space
from fieldsolver.mesh.boundary_layers import boundary_layers
from fieldsolver.mesh.mesh import Mesh
from fieldsolver.modes.corner_forecast import corner_grading
from fieldsolver.modes.eigenpairs import Eigenpairs
from fieldsolver.modes.estimate import estimate_errors, line_truncation, truncation_errors
from fieldsolver.modes.forecast import Forecast, can_forecast, forecast
from fieldsolver.modes.metal_corners import transverse_permittivity
from fieldsolver.modes.mirrored import MirroredPencil
from fieldsolver.modes.omissions import outside_matters
from fieldsolver.modes.pencil import Pencil
from fieldsolver.modes.plan import SearchPlan, plan_search
from fieldsolver.modes.request import LineWaves, ModeRequest
from fieldsolver.modes.resolution import corner_weights, singular_exponents
from fieldsolver.modes.rough import slit_at_rough_metal
from fieldsolver.modes.search.find import find_modes
from fieldsolver.modes.search.problem import Findings, Problem, WarmStart
from fieldsolver.modes.search.scout import SCOUT_ORDER, is_worth_scouting, scout
from fieldsolver.modes.symmetry import parities_to_try, plan_with_mirrors
from fieldsolver.section.layout import Layout

_MOST_TRUNCATION = 0.3  # of the tolerance, on a mesh that ends early
_MOST_LINE_PLANS = 3  # rings that are too short misplace a mode, so the second plan may not do either

_TAIL_SAFETY = 4  # a stretched film aims this far below the tolerance
_SPARE_STRETCH, _MOST_STRETCH = 0.15, 6  # of the radius to which the rings follow a film
_LEAST_GAP = 1e-30  # in beta^2, above the film's own mode


@dataclass(frozen=True, kw_only=True)
class ConvergedModes:
    request: ModeRequest
    problem: Problem  # on the final mesh
    start: WarmStart  # for further searches on that mesh
    modes: Eigenpairs
    errors: np.ndarray  # of each mode, relative to gamma
    exponents: np.ndarray  # of the singularity at each vertex
    search_warnings: tuple[str, ...]
    has_undecided_mode: bool  # one is too near its cutoff to tell if it propagates, and is left out
    modes_nearby: Callable[[float], Eigenpairs] | None = None  # at a frequency close by, with no search

    @property
    def plan(self) -> SearchPlan:
        return self.problem.plan


def converge_modes(layout: Layout, request: ModeRequest, least_radius: float = 0.0) -> ConvergedModes:
    """Rings of open space within the scaled `least_radius` are kept, though these modes need them not."""
    if request.line:
        solved = _converge_line(layout, request, request.line)
        if request.keeps_outside or not outside_matters(solved.plan, solved.modes):
            return solved
        return _converge_line(layout, replace(request, keeps_outside=True), request.line)
    solved = _converge_planned(partial(plan_with_mirrors, layout, request), request, least_radius)
    if isinstance(pencil := solved.problem.pencil, MirroredPencil) and not pencil.has_symmetric_profiles:
        return _converge_planned(partial(plan_search, layout, request), request, least_radius)
    return solved


def _converge_planned(
    planner: Callable[[float], SearchPlan], request: ModeRequest, least_radius: float
) -> ConvergedModes:
    """`planner` takes the factor by which the rings follow a film further than usual."""
    plan = planner(1.0)
    exponents = _exponents(plan, request)
    ahead = Forecast.none(plan, request)
    if can_forecast(plan, request, exponents):
        with suppress(SolveError):  # a low order may fail where the full one does not
            problem_at = partial(_first_problem, request, exponents)
            ahead = forecast(plan, request, problem_at, exponents, least_radius)
    solved = _refine(ahead, request, exponents)
    if (ahead.plan is not plan and not _holds_its_modes(solved)) or _may_have_rivals(solved, ahead):
        solved = _refine(
            replace(ahead, plan=plan, start=replace(ahead.start, quotas=None)), request, exponents
        )
    around = solved.plan.surroundings
    # Along a film the rings are dear, so they go only as far as the longest tail turns out to need.
    if around and around.has_film and not request.near and solved.errors.max(initial=0) > request.tol:
        plan = planner(_stretch_for_tails(solved))
        return _refine(Forecast.none(plan, request), request, _exponents(plan, request))
    return solved


def _first_problem(request: ModeRequest, exponents: np.ndarray, plan: SearchPlan, order: int) -> Problem:
    return _MeshSolver(Forecast.none(plan, request), request, exponents).first_problem(order)


def _converge_line(layout: Layout, request: ModeRequest, waves: LineWaves) -> ConvergedModes:
    """The rings are planned for an estimate of the modes, and again if those found have longer tails."""
    attempts = []
    for _ in range(_MOST_LINE_PLANS):
        plan = plan_search(layout, request)
        attempts.append(_refine(Forecast.none(plan, request), request, _exponents(plan, request)))
        problem, squares = attempts[-1].problem, attempts[-1].modes.squares
        is_held = line_truncation(problem, squares).max() < _MOST_TRUNCATION * request.tol
        if is_held or attempts[-1].errors.max() < request.tol:
            break
        waves = waves.moved_to(np.sqrt(squares + 0j) / problem.pencil.k)
        request = replace(request, line=waves, near=float(waves.indices.real.max()))
    return min(attempts, key=lambda solved: solved.errors.max())


def _holds_its_modes(solved: ConvergedModes) -> bool:
    """Whether a mesh that ends early has all the modes that were foreseen, with their tails."""
    problem = solved.problem
    squares = solved.modes.squares[np.argsort(-solved.modes.squares.real)[: problem.count]]
    is_held = truncation_errors(problem, squares) < _MOST_TRUNCATION * problem.tol
    return np.count_nonzero(is_held) == problem.count


def _may_have_rivals(solved: ConvergedModes, ahead: Forecast) -> bool:
    """Whether the modes lie so far under their forecast that one of a parity left out may be among them."""
    safely_above = int(np.count_nonzero(solved.modes.squares.real > ahead.rivals))
    return ahead.rivals > -np.inf and safely_above < ahead.count


def _stretch_for_tails(solved: ConvergedModes) -> float:
    """The factor on the radius R that brings an error of exp(-2 q R) within the tolerance."""
    q = np.sqrt(max(solved.modes.squares.real.min() - solved.problem.cladding, _LEAST_GAP))
    further = np.log(_TAIL_SAFETY * solved.errors.max() / solved.request.tol) / (2 * q * solved.plan.radius)
    return min(1 + _SPARE_STRETCH + further, _MOST_STRETCH)


def _exponents(plan: SearchPlan, request: ModeRequest) -> np.ndarray:
    return singular_exponents(plan.mesh, transverse_permittivity(plan.mesh, request.frequency))


def _refine(ahead: Forecast, request: ModeRequest, exponents: np.ndarray) -> ConvergedModes:
    plan, solver = ahead.plan, _MeshSolver(ahead, request, exponents)
    refined = refine_until(
        request.tol,
        plan.part,
        exponents,
        solver.solve,
        order=plan.order,
        fields=3,
        corners=corner_weights(plan.mesh, plan.guide, request.frequency) if ahead.layers is None else 0.0,
        least_layers=0 if ahead.layers is None else ahead.layers,
        grading=corner_grading(exponents, plan.order),
        label="modes",
    )
    problem, findings = refined.answer
    errors, borderline_errors = np.split(refined.errors, [len(findings.modes)])
    return ConvergedModes(
        request=request,
        problem=problem,
        start=solver.start,
        modes=findings.modes,
        errors=errors,
        exponents=exponents,
        search_warnings=findings.warnings,
        has_undecided_mode=bool(borderline_errors.max(initial=0) > request.tol),
    )


class _MeshSolver:
    """Solves on each mesh of the refinement loop, and hands each search's warm start to the next."""

    def __init__(self, ahead: Forecast, request: ModeRequest, exponents: np.ndarray) -> None:
        self.exponents = exponents
        self.plan, self.request, self.start, self.count = ahead.plan, request, ahead.start, ahead.count

    def first_problem(self, order: int) -> Problem:
        """On the first mesh, with no layers at its corners."""
        return self._problem(self._with_layers(self.plan.part)[0], order)

    def solve(self, graded: Mesh, order: int) -> Trial[tuple[Problem, Findings]]:
        mesh, source = self._with_layers(graded)
        copies = 2 ** len(self.plan.mirrors)
        if self.start.scouted is None and is_worth_scouting(
            self.plan, self.request, len(mesh) * copies, order
        ):
            self.start = scout(self.first_problem(SCOUT_ORDER), self.start)
        problem = self._problem(mesh, order)
        findings = find_modes(problem, self.start)
        self.start = findings.start
        estimate = estimate_errors(problem, findings, self.exponents)
        return Trial(
            answer=(problem, findings),
            indicators=estimate.indicators,
            mesh=mesh,
            source=source,
            floor=estimate.floor,
            aim=estimate.aim,
        )

    def _with_layers(self, mesh: Mesh) -> tuple[Mesh, np.ndarray]:
        depths = self.plan.layer_depths
        return boundary_layers(mesh, depths * self.plan.layer_stretch, depths / 2, at_walls=False)

    def _problem(self, mesh: Mesh, order: int) -> Problem:
        plan, request = self.plan, self.request
        space = Space(slit_at_rough_metal(mesh), order, plan.absorption)
        return Problem(
            pencil=self._pencil(space),
            plan=plan,
            count=self.count,
            near=request.near,
            evanescent=request.evanescent,
            tol=request.tol,
            line=request.line,
            followed=request.followed,
        )

    def _pencil(self, space: Space) -> Pencil:
        plan, quotas = self.plan, self.start.quotas
        if not plan.mirrors:
            return Pencil(space, self.request.frequency)
        parities = [parity for parity in parities_to_try(plan) if quotas is None or quotas.get(parity)]
        return MirroredPencil(space, self.request.frequency, plan.mirrors, parities)
