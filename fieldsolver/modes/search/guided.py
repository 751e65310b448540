"""The guided modes of an open section, by spectrum slicing.

The shift walks down from the top of the window to the continuum. Each shift yields a batch of modes, and
an inertia count confirms that the batch has no hole. See R. G. Grimes, J. G. Lewis and H. D. Simon,
"A shifted block Lanczos algorithm for solving sparse symmetric generalized eigenproblems",
SIAM J. Matrix Anal. Appl. 15 (1994) 228-272.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from fieldsolver.fem.eigen import Ritz, count_leading, iterate_until_chosen
from fieldsolver.modes.eigenpairs import Eigenpairs
from fieldsolver.modes.pencil import Factored, Pencil
from fieldsolver.modes.search.filters import is_false_surface_wave, without_layer_waves
from fieldsolver.modes.search.inertia import (
    DISTINCT,
    SAFE_BATCH,
    GuidedCount,
    count_confirmed,
    least_gap,
    level_under,
)
from fieldsolver.modes.search.located import located_modes
from fieldsolver.modes.search.problem import Findings, Problem, WarmStart
from fieldsolver.modes.search.shift_invert import shift_invert
from fieldsolver.progress import report

_MOST_SHIFTS, _MODES_PER_EXTRA_SHIFT = 12, 20  # a walk that needs more ends with a warning
_LARGEST_BATCH = 60  # modes that one shift is expected to yield
_RAISE = 4  # times its height above the floor, for a first shift that has a mode above it
_SPARE_MODES = 4  # a request for more than this beyond Weyl's estimate will need the count anyway

# Arnoldi steps after which the count is worth its factorisation: in any case, and if all in sight converged.
_STEPS_TO_COUNT, _STEPS_TO_COUNT_IF_IDLE = 14, 7
# A shift is spent after so many steps, and a few more vectors for each mode: a new one then costs less.
_STEPS_PER_SHIFT, _VECTORS_PER_MODE, _MOST_EXTRA_VECTORS = 18, 3, 300

# The next shift goes into the next batch, by a share of that batch's height above the floor.
_STRIDE, _LONG_STRIDE, _LARGE_BATCH = 0.07, 0.2, 30  # the long one follows a large batch
_STRIDE_PER_SHARE_WANTED = 0.4  # but only just into it, if a few of very many modes are wanted
_LEAST_STRIDE = 2e-5  # a TEM wave lies on its light line, and the shift must keep off it
_STEEPEST_DESCENT = 0.03  # of the present height: the next mode's estimate may be far too low
_ON_THE_FLOOR = 1e-3  # of the continuum's level spacing 1 / R^2: no lower shift can part a mode from it


@dataclass(frozen=True, kw_only=True)
class _Batch:
    """What one shift has shown, by falling beta."""

    rows: np.ndarray  # of the Ritz values that have converged
    next_level: float  # an estimate of the mode after them; the floor if none is in sight
    next_loss: complex | None  # j Im(beta^2) of that mode
    is_all_in_sight: bool
    is_last: bool  # whatever the count says


@dataclass(frozen=True, kw_only=True)
class _Slice:
    """The part of the window that is still to be searched: from `floor` to `ceiling`."""

    problem: Problem
    count: GuidedCount
    floor: float
    ceiling: float = np.inf
    found_above: int = 0

    def light_line(self, level: float) -> float:
        """The nearest beta^2 of a plane wave in a uniform medium. Modes crowd under a large one's."""
        pencil = self.problem.pencil
        filling = pencil.filling.real
        uniform = filling[..., 0][filling[..., 0] == filling[..., -1]] * pencil.k**2
        lines = np.append(uniform[uniform > self.floor], self.problem.top)
        return float(lines[np.abs(lines - level).argmin()])

    def batch(self, ritz: Ritz) -> _Batch:
        pencil, floor = self.problem.pencil, self.floor
        squares, is_converged = pencil.squares(ritz.values).real, self.problem.is_converged(ritz)
        # The pencil is indefinite, so a rough Ritz value may stray far above the window.
        is_plausible = is_converged | (squares < 2 * self.problem.top - floor)
        rows = np.flatnonzero((squares > floor) & (squares < self.ceiling) & is_plausible)
        is_far_metal = (pencil.is_conducting | pencil.is_negative) & (pencil.space.mesh.ring > 0)
        if is_far_metal.any() and len(settled := rows[is_converged[rows]]):
            is_false = is_false_surface_wave(Eigenpairs.of(pencil, ritz, settled), self.problem.cladding)
            rows = np.setdiff1d(rows, settled[is_false])
        rows = rows[np.argsort(-squares[rows], kind="stable")]
        rows = rows[~self._are_found_again(ritz, rows, is_converged[rows])]
        size = count_leading(is_converged[rows])
        next_level = squares[rows[size]] if size < len(rows) else floor
        gap = least_gap(next_level, floor, self.light_line(next_level))
        while size and squares[rows[size - 1]] - next_level < gap:
            size -= 1  # never part a degenerate set
        is_all, is_lossy = size == len(rows), not pencil.is_hermitian
        follows_loss = is_lossy and not pencil.quadratic and not is_all
        return _Batch(
            rows=rows[:size],
            next_level=next_level,
            next_loss=1j * ritz.values[rows[size]].imag if follows_loss else None,
            is_all_in_sight=is_all,
            # Loss can take a mode across its cutoff, so a lossy guide may have fewer than were counted.
            # A metal's own evanescent waves converge early, and tell nothing of that.
            is_last=is_lossy
            and is_all
            and bool(is_converged[squares < floor].any())
            and not pencil.is_negative.any(),
        )

    def _are_found_again(self, ritz: Ritz, rows: np.ndarray, is_converged: np.ndarray) -> np.ndarray:
        """Rough images of modes above the ceiling, which would bar the way to converged ones below them.

        From a shift near the continuum such a mode converges last of all, and it does so from below.
        """
        squares = self.problem.pencil.squares(ritz.values[rows]).real
        may_be_above = squares + ritz.residuals[rows] * ritz.distances[rows] > self.ceiling
        is_behind = ritz.distances[rows] > ritz.distances[rows[is_converged]].min(initial=np.inf)
        return may_be_above & is_behind & ~is_converged

    def choose(self, ritz: Ritz) -> np.ndarray | None:
        """The batch's rows once this shift has done its work, or None to iterate further."""
        batch, wanted = self.batch(ritz), self.problem.count
        found = self.found_above + len(batch.rows)
        report(f"modes: {found} found")
        extra_vectors = min(_VECTORS_PER_MODE * min(wanted, self.count.known or wanted), _MOST_EXTRA_VECTORS)
        is_spent = ritz.steps > _STEPS_PER_SHIFT + extra_vectors / ritz.width
        patience = _STEPS_TO_COUNT_IF_IDLE if batch.is_all_in_sight else _STEPS_TO_COUNT
        may_count = self.count.known is not None or ritz.steps > patience
        has_all = found >= wanted or (may_count and found >= self.count.total())
        return batch.rows if has_all or is_spent or batch.is_last else None

    def expected(self) -> int:
        """How many modes the next shift should yield."""
        available = self.count.known or self.problem.plan.window.expected
        return min(min(self.problem.count, available) - self.found_above, _LARGEST_BATCH)

    def confirmed(self, levels: np.ndarray, is_first_shift: bool) -> int:
        """How many of a batch's modes have no hole among them. `levels` ends with its `next_level`."""
        pencil, size = self.problem.pencil, len(levels) - 1
        is_evident = self.found_above + size == self.count.known or (is_first_shift and size <= SAFE_BATCH)
        if is_evident or not pencil.is_countable:
            return size
        return count_confirmed(pencil, levels, self.floor, self.light_line(levels[-1]), self.found_above)

    def below(self, levels: np.ndarray, kept: int) -> _Slice:
        """What is left when the first `kept` of the `levels` are taken."""
        if not kept:
            return self
        ceiling = level_under(levels, kept, self.floor, self.light_line(levels[kept]))
        # A rough iteration misplaces a mode, which the next shift must not take for another.
        misplaced = self.problem.enough_residual * (self.problem.top - self.floor)
        ceiling = min(ceiling, max(levels[kept - 1] - misplaced, levels[kept - 1 : kept + 1].mean()))
        return replace(self, ceiling=ceiling, found_above=self.found_above + kept)

    def is_done(self) -> bool:
        return self.found_above >= self.problem.count or self.found_above >= self.count.total()

    def next_shift(self, shift: float, levels: np.ndarray, kept: int) -> float:
        floor, next_level = self.floor, levels[kept]
        if len(levels) > 1 and not kept:  # a mode above the whole batch was passed over, so look higher
            return (next_level + min(self.ceiling, self.problem.top)) / 2
        share_wanted = (self.problem.count - self.found_above) / (self.count.total() - self.found_above)
        stride = min(
            _LONG_STRIDE if kept > _LARGE_BATCH else _STRIDE, _STRIDE_PER_SHARE_WANTED * share_wanted
        )
        height = min(shift, self.ceiling) - floor
        depth, reach = abs(self.light_line(next_level) - next_level), next_level - floor
        step = min(stride * reach, max(depth, _LEAST_STRIDE * reach))  # in a crowd, levels are a depth apart
        return max(next_level - step, floor + _STEEPEST_DESCENT * height)

    def shortfall(self, next_level: float) -> tuple[str, ...]:
        """The warning for modes that were counted and not found."""
        missing = min(self.count.known or 0, self.problem.count) - self.found_above
        is_lost_to_loss = not self.problem.pencil.is_hermitian and next_level <= self.floor
        if missing <= 0 or is_lost_to_loss:
            return ()
        if self.found_above + missing < (self.count.known or 0) - SAFE_BATCH:  # many more lie below them
            return (f"{missing} mode(s) were counted and did not converge. Look for them with --near.",)
        return (f"{missing} mode(s) very near cutoff did not converge.",)

    def holes(self, squares: np.ndarray, shifts: int) -> tuple[str, ...]:
        """The warning for modes that a lossy walk passed over, since its batches cannot be confirmed.

        Loss moves a mode along the real axis by less than it does across it. So each lossless mode that
        lies further than that above the end of the walk must have been found.
        """
        pencil, found = self.problem.pencil, len(squares)
        is_cut_off = found >= self.problem.count
        is_evident = found == self.count.known or (is_cut_off and shifts == 1 and found <= SAFE_BATCH)
        if is_evident or pencil.is_countable or pencil.has_pitch:
            return ()
        end = squares.real.min() if is_cut_off else self.floor
        margin = np.abs(squares.imag).max() if found else pencil.largest_loss
        missing = (self.count.above(end + margin + DISTINCT * (self.problem.top - self.floor)) or 0) - found
        if missing <= 0:
            return ()
        return (f"{missing} lossy mode(s) were counted and not found. Look for them with --near.",)


def guided_modes(problem: Problem, start: WarmStart, count: GuidedCount | None = None) -> Findings:
    """`count` is that of this problem, if it has been taken already."""
    located = None if start.scouted is None else located_modes(problem, start.scouted)
    findings = Findings(modes=located, start=start) if located else _walk(problem, start, count)
    around = problem.plan.surroundings
    if around and around.is_layered and len(findings.modes) and not problem.is_one_parity:
        return replace(findings, modes=without_layer_waves(findings.modes))
    return findings


def _walk(problem: Problem, start: WarmStart, count: GuidedCount | None) -> Findings:
    shift, factored = _shift_above_all_modes(problem, start.shift)
    count = count or GuidedCount(problem.pencil, floor=problem.floor, top=problem.top, factored=factored)
    if problem.count > problem.plan.window.expected + _SPARE_MODES and not count.total():
        return Findings(modes=Eigenpairs.none(problem.pencil), start=start)
    return _walk_down(_Slice(problem=problem, count=count, floor=problem.floor), shift, factored, start)


def _walk_down(rest: _Slice, shift: float, factored: Factored, start: WarmStart) -> Findings:
    """Batch after batch, from `shift`, at which the pencil is `factored`."""
    problem, pencil = rest.problem, rest.problem.pencil
    loss, width, batches = _core_loss(pencil), start.width, []
    for attempt in range(_MOST_SHIFTS + problem.count // _MODES_PER_EXTRA_SHIFT):
        inverse = shift_invert(pencil, shift + loss, factored if attempt == 0 else None)
        ritz, chosen = iterate_until_chosen(
            inverse, rest.expected(), rest.choose, width, is_lone=problem.is_one_parity
        )
        batch, width = rest.batch(ritz), ritz.width
        rows = batch.rows[:0] if chosen is None else chosen  # None: memory ran out, so try a nearer shift
        levels = np.r_[pencil.squares(ritz.values[rows]).real, batch.next_level]
        kept = rest.confirmed(levels, is_first_shift=attempt == 0)
        batches.append(Eigenpairs.of(pencil, ritz, rows[:kept]))
        rest = rest.below(levels, kept)
        if rest.is_done() or batch.is_last or shift - rest.floor < _ON_THE_FLOOR / problem.plan.radius**2:
            break
        shift = rest.next_shift(shift, levels, kept)
        loss = loss if batch.next_loss is None else batch.next_loss
    modes = Eigenpairs.joined(batches)
    warnings = rest.shortfall(levels[kept]) or rest.holes(modes.squares, shifts=len(batches))
    return Findings(modes=modes, start=replace(start, width=width), warnings=warnings)


def _shift_above_all_modes(problem: Problem, guess: float | None) -> tuple[float, Factored]:
    """The lowest shift at hand that is proven to have no mode above it, and the pencil factored there."""
    pencil, floor, top = problem.pencil, problem.floor, problem.top
    shift = guess if guess and guess > floor and pencil.is_countable else top
    factored = pencil.factored(shift + _core_loss(pencil))
    while shift < top and pencil.count_above(factored, shift) != 0:
        shift = min(floor + _RAISE * (shift - floor), top)
        factored = pencil.factored(shift)
    return shift, factored


def _core_loss(pencil: Pencil) -> complex:
    """j Im(k^2 eps) of the densest medium. From a real shift, all lossy modes would be about equally far."""
    densest = pencil.filling.flat[pencil.filling.real.argmax()]
    return 1j * densest.imag * pencil.k**2 if densest.imag and not pencil.quadratic else 0
