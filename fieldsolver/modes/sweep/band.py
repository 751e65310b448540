"""One band of frequencies, on the mesh of its highest.

The modes are solved at Chebyshev anchors, whose number doubles until the reduced pencil agrees with that of
the anchors before. At each point that difference adds to the mesh's error, which is estimated there from the
mode's own field as in any solve.

No mode is missed, because in fixed materials each n_eff rises with the frequency. So as many modes at both
ends leave no room for another between them. Where only the first are wanted, any that could overtake them
lies, at the top of the band, above their lowest n_eff: those are counted, and join the basis.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from fieldsolver.fem.adapt import least_error
from fieldsolver.fem.estimate import estimate_error
from fieldsolver.modes.claddings import surroundings
from fieldsolver.modes.converge import ConvergedModes
from fieldsolver.modes.domain import mode_domain
from fieldsolver.modes.eigenpairs import Eigenpairs
from fieldsolver.modes.estimate import discretisation_indicators, estimate_errors
from fieldsolver.modes.mirrored import MirroredPencil
from fieldsolver.modes.request import ModeRequest
from fieldsolver.modes.search.filters import travels
from fieldsolver.modes.search.find import find_modes
from fieldsolver.modes.search.inertia import GuidedCount
from fieldsolver.modes.search.problem import Findings, Problem, WarmStart, shift_above
from fieldsolver.modes.sweep.reduced import ReducedPencil
from fieldsolver.modes.symmetry import parities_to_try
from fieldsolver.progress import report
from fieldsolver.section.layout import Layout

MOST_MODES = 16  # in the basis at each anchor; a band with more has a cutoff in it anyway
_INTERVALS = (4, 8)  # between the anchors
_MODEL_SHARE = 0.2  # of the tolerance, that the reduced pencil should stay within
_TIE = 10  # tolerances within which a mode is degenerate with the last one
_RIVAL_MARGIN = 0.01  # of the last mode's height above the cladding, under which rivals are counted
_LOWEST_GAP = 0.5  # of that height: no mode is sought below it, where open space ends early
_NARROWEST_FOR_DISPERSION = 0.01  # of the frequency: its steps must not lead far out of the band


class UnfitBand(Exception):
    """No one basis is sure to hold all the wanted modes."""


@dataclass(frozen=True, kw_only=True)
class BandEnd:
    """What the band needs of a solve at one of its ends."""

    frequency: float
    squares: np.ndarray  # beta^2 of the wanted modes, falling
    last: float  # n_eff^2 of the last of them
    gap: float  # its height above the cladding's
    radius: float  # of the last ring
    slowing: float  # the highest n_eff^2 possible, over the largest n^2

    @classmethod
    def of(cls, solved: ConvergedModes) -> BandEnd:
        problem, plan = solved.problem, solved.plan
        squares = solved.modes.squares[np.argsort(-solved.modes.squares.real)][: solved.request.limit]
        last, k = squares[-1].real, problem.pencil.k
        return cls(
            frequency=solved.request.frequency,
            squares=squares,
            last=last / k**2,
            gap=(last - problem.cladding) / k**2,
            radius=plan.radius,
            slowing=plan.highest / plan.window.top,
        )


class Band:
    """From the `bottom` up to the solve `top`, which has as many modes. Raises `UnfitBand`."""

    def __init__(self, layout: Layout, bottom: BandEnd, top: ConvergedModes, tol: float) -> None:
        self._layout, self._bottom, self._top, self._tol = layout, bottom, top, tol
        self._wanted = len(bottom.squares)
        self._sought, self._pencil = self._wanted, top.problem.pencil
        self._quotas = top.start.kept or None
        if self._wanted == top.request.limit:
            self._admit_rivals()
        if self._sought > MOST_MODES:
            raise UnfitBand
        ends = [self._anchor(bottom.frequency, bottom.squares), top.modes]
        if len(top.modes) < self._sought or self._pencil.vectors is not top.modes.pencil.vectors:
            ends[1] = self._anchor(top.request.frequency, top.modes.squares)
        # Rounding and the cut tails weigh most at one end or the other.
        self._floor = least_error(top.plan.mesh) + max(self._floor_of(modes) for modes in ends)
        self._add_anchors(ends)

    def solved_at(self, request: ModeRequest) -> ConvergedModes | None:
        """None if the modes there are not within the tolerance."""
        problem = self._problem_at(request.frequency)
        modes = self._wanted_modes(problem)
        if len(modes) < self._wanted:
            return None
        space, exponents = modes.pencil.part.space, self._top.exponents
        indicators = discretisation_indicators(modes, exponents)
        of_mesh = estimate_error(space.mesh, space.order, indicators, exponents).totals
        errors = of_mesh + self._floor + self._model_errors(modes)
        if not (errors <= self._tol).all():
            return None
        if problem.pencil.has_walls:
            misses = mode_domain(self._layout, problem.plan.whole, request.frequency).wall_misses
            problem = replace(problem, plan=replace(problem.plan, wall_misses=misses))
        is_wide = self._top.request.frequency > (1 + _NARROWEST_FOR_DISPERSION) * self._bottom.frequency
        return replace(
            self._top,
            request=request,
            problem=replace(problem, count=self._wanted),
            start=WarmStart(width=self._top.start.width),
            modes=modes,
            errors=errors,
            modes_nearby=self._modes_at if is_wide else None,
        )

    def _problem_at(self, frequency: float) -> Problem:
        top, plan = self._top.problem, self._top.plan
        pencil = self._pencil.at(frequency)
        part = pencil.part
        densest = float((part.permittivity.real.max(axis=(0, 2)) * (1 / part.inverse_mu[:, 0]).real).max())
        slowing = max(self._bottom.slowing, plan.highest / plan.window.top)
        plan = replace(plan, window=replace(plan.window, top=densest), highest=slowing * densest)
        if plan.is_open:
            around = surroundings(self._layout, plan.mesh.origin, plan.mesh.scale, frequency)
            lowest = None if plan.lowest is None else around.slowest + _LOWEST_GAP * self._bottom.gap
            plan = replace(plan, surroundings=around, lowest=lowest)
        return replace(top, pencil=pencil, plan=plan, count=self._sought, tol=self._tol)

    def _admit_rivals(self) -> None:
        """Seek them too, whatever their parity."""
        top = self._problem_at(self._top.request.frequency)
        if isinstance(pencil := top.pencil, MirroredPencil):
            every = pencil.with_parities(parities_to_try(top.plan)).parts
            counts = {parity: self._count_rivals(replace(top, pencil=part)) for parity, part in every.items()}
            self._quotas = {parity: count for parity, count in counts.items() if count}
            if not self._quotas:
                raise UnfitBand
            self._pencil, rivals = pencil.with_parities(list(self._quotas)), sum(counts.values())
        else:
            rivals = self._count_rivals(top)
        self._sought = max(rivals, self._wanted)

    def _count_rivals(self, top: Problem) -> int:
        """The modes that at the top lie above the last wanted one at the bottom, those wanted included."""
        pencil, bottom = top.pencil, self._bottom
        # A material whose index falls with the frequency takes the modes down with it.
        fall = max((pencil.at(bottom.frequency).permittivity - pencil.permittivity).real.max(), 0)
        level = bottom.last * (1 - 2 * _TIE * self._tol) - _RIVAL_MARGIN * bottom.gap - fall
        count = GuidedCount(pencil, floor=top.floor, top=top.top).above(max(level * pencil.k**2, top.floor))
        if count is None:
            raise UnfitBand
        return count

    def _anchor(self, frequency: float, foreseen: np.ndarray) -> Eigenpairs:
        """The modes there, of which the first should have about these beta^2."""
        report("modes: solving in full for the sweep")
        problem = self._problem_at(frequency)
        start = WarmStart(width=self._top.start.width, quotas=self._quotas)
        if problem.plan.is_open and len(foreseen):
            start = replace(start, shift=shift_above(problem, foreseen.real), scouted=np.sqrt(foreseen + 0j))
        findings = find_modes(problem, start)
        if findings.warnings or len(findings.modes) < self._wanted:
            raise UnfitBand
        # With a pencil that holds no element matrices.
        return replace(findings.modes, pencil=problem.pencil.at(frequency))

    def _floor_of(self, modes: Eigenpairs) -> float:
        wanted = modes.pick(np.argsort(-modes.squares.real)[: self._wanted])
        problem = self._problem_at(modes.pencil.frequency)
        findings = Findings(modes=wanted, start=WarmStart())
        return float(estimate_errors(problem, findings, self._top.exponents).floor.max())

    def _add_anchors(self, anchors: list[Eigenpairs]) -> None:
        """To those at the two ends, until the new ones were foreseen well enough by the old."""
        low, high = self._bottom.frequency, self._top.request.frequency
        self._fine = ReducedPencil(anchors)
        for intervals in (2, *_INTERVALS):
            angles = np.pi * np.arange(1, intervals, 2) / intervals
            new = [
                self._anchor(frequency, self._wanted_modes(self._problem_at(frequency)).squares)
                for frequency in ((high + low) / 2 - (high - low) / 2 * np.cos(angles)).tolist()
            ]
            anchors = anchors + new
            self._coarse, self._fine = self._fine, ReducedPencil(anchors)
            wanted = [modes.pick(np.argsort(-modes.squares.real)[: self._wanted]) for modes in new]
            worst = max(self._model_errors(modes).max() for modes in wanted)
            if intervals in _INTERVALS and worst < _MODEL_SHARE * self._tol:
                return

    def _modes_in_window(self, problem: Problem) -> Eigenpairs:
        pencil = problem.pencil
        ritz = self._fine.ritz_pairs(pencil)
        is_inside = (ritz.squares.real > problem.floor) & (ritz.squares.real < problem.top)
        return self._fine.eigenpairs(pencil, ritz, np.flatnonzero(is_inside & travels(pencil, ritz.squares)))

    def _wanted_modes(self, problem: Problem) -> Eigenpairs:
        """With any that are degenerate with the last of them."""
        modes = self._modes_in_window(problem)
        if len(modes) <= self._wanted:
            return modes
        is_tied = np.abs(modes.squares / modes.squares[self._wanted - 1] - 1) < 2 * _TIE * self._tol
        return modes.pick(np.flatnonzero((np.arange(len(modes)) < self._wanted) | is_tied))

    def _model_errors(self, modes: Eigenpairs) -> np.ndarray:
        """How far each beta is from the nearest of the pencil with half the anchors."""
        coarse = self._coarse.ritz_pairs(modes.pencil).squares
        return np.abs(coarse / modes.squares[:, None] - 1).min(axis=1, initial=np.inf) / 2

    def _modes_at(self, frequency: float) -> Eigenpairs:
        return self._modes_in_window(self._problem_at(frequency))
