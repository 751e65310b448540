"""The modes of an open bend that the straight guide's modes become.

No count holds where every mode leaks, so they are known by their fields. A shift goes to where each is
expected, and the iteration runs until converged modes hold most of its straight field: then no other can
hold more. Modes and straight fields are paired so that the sum of their overlaps is largest.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from fieldsolver.fem.eigen import Ritz, iterate_until_chosen
from fieldsolver.mesh.locate import locate
from fieldsolver.mesh.mesh import NONE
from fieldsolver.modes.eigenpairs import Eigenpairs
from fieldsolver.modes.fields import ModeFields
from fieldsolver.modes.request import StraightModes
from fieldsolver.modes.search.problem import Findings, Problem, WarmStart
from fieldsolver.modes.search.shift_invert import shift_invert
from fieldsolver.progress import report

_HELD = 0.75  # of a straight field, by all modes found: the rest cannot outweigh one of a mixed pair
_HELD_AGAIN = 0.9  # of what the modes held on the mesh before, where that was less
_MOST_EXPECTED = 6  # modes at one shift, for which the Arnoldi block is sized
_LEAST_OVERLAP = 0.1  # with less, a mode is no continuation
_FAINT = 0.02  # a mode with less of every straight field is the PML's own
_MOST_RITZ_VALUES = 90  # at one shift: by then only the PML's own modes are converging
_OFFSET = 1e-3  # of the height above the cladding: the shift keeps off the eigenvalue itself
_SAME = 1e-6  # of its distance from the cladding's: an eigenvalue that an earlier shift has found
_SAME_ROUNDED = 1e-10  # or of itself


def followed_modes(problem: Problem, straight: StraightModes, start: WarmStart) -> Findings:
    """`start.scouted` has the beta of each straight mode on the mesh before, and NaN if it was lost."""
    from scipy.optimize import linear_sum_assignment  # slow to load

    pool = _Pool(problem, straight)
    is_first = start.scouted is None
    expected = straight.indices * problem.pencil.k if start.scouted is None else start.scouted
    enough = np.full(len(expected), _HELD)
    if not is_first and start.held is not None:  # what a long search gave, a short one can give again
        enough = np.minimum(enough, _HELD_AGAIN * start.held)
    for row in np.flatnonzero(np.isfinite(expected)).tolist():
        if pool.held[row] < enough[row] or pool.lacks_a_mode_for(row, enough):
            pool.search(expected[row] ** 2, row, enough)
        report(f"modes: {len(pool.modes)} found")
    rows, origins = linear_sum_assignment(pool.overlaps, maximize=True)
    is_kept = pool.overlaps[rows, origins] > _LEAST_OVERLAP
    modes = pool.modes.pick(rows[is_kept])
    beta = np.full(len(expected), np.nan, dtype=complex)
    beta[origins[is_kept]] = np.sqrt(modes.squares + 0j)
    return Findings(modes=modes, start=replace(start, scouted=beta, held=pool.held))


class _Pool:
    """The converged eigenpairs of all shifts so far, and their overlaps with the straight fields."""

    def __init__(self, problem: Problem, straight: StraightModes) -> None:
        self._problem, self._straight, mesh = problem, straight, problem.pencil.space.mesh
        elements, reference = locate(mesh, (straight.points - mesh.origin) / mesh.scale)
        self._is_inside = elements != NONE
        self._places = elements[self._is_inside], reference[:, self._is_inside, None]
        self.modes = Eigenpairs.none(problem.pencil)
        self.overlaps = np.zeros((0, len(straight.indices)))

    @property
    def held(self) -> np.ndarray:
        return self.overlaps.sum(axis=0)

    def lacks_a_mode_for(self, row: int, enough: np.ndarray) -> bool:
        """Whether more straight fields up to this one count as held than there are modes."""
        return int(np.count_nonzero((self.held >= enough)[: row + 1])) > len(self.modes)

    def search(self, square: complex, row: int, enough: np.ndarray) -> None:
        """Add the modes round beta^2 = `square`, until they hold `enough` of the straight field `row`."""
        problem = self._problem
        shift = square + _OFFSET * abs(square - problem.cladding)
        found = Eigenpairs.none(problem.pencil), self.overlaps[:0]

        def choose(ritz: Ritz) -> np.ndarray | None:
            nonlocal found
            rows = np.flatnonzero(problem.is_converged(ritz) & self._is_new(ritz))
            pairs = Eigenpairs.of(problem.pencil, ritz, rows)
            overlaps = self._overlaps_of(pairs)
            counts = np.flatnonzero(overlaps.max(axis=1) > _FAINT)
            found = pairs.pick(counts), overlaps[counts]
            is_held = len(counts) and self.held[row] + overlaps[counts, row].sum() >= enough[row]
            return rows[counts] if is_held or len(ritz.values) > _MOST_RITZ_VALUES else None

        iterate_until_chosen(shift_invert(problem.pencil, shift), min(len(enough), _MOST_EXPECTED), choose)
        self.modes = Eigenpairs.joined([self.modes, found[0]])
        self.overlaps = np.vstack([self.overlaps, found[1]])

    def _is_new(self, ritz: Ritz) -> np.ndarray:
        squares = self._problem.pencil.squares(ritz.values)
        margins = _SAME * np.abs(squares - self._problem.cladding) + _SAME_ROUNDED * np.abs(squares)
        return (np.abs(squares[:, None] - self.modes.squares) > margins[:, None]).all(axis=1)

    def _overlaps_of(self, pairs: Eigenpairs) -> np.ndarray:
        """(modes, straight fields). A mode of the PML has little of its intensity where the samples lie."""
        straight, scale = self._straight, self._problem.pencil.space.mesh.scale
        samples = np.zeros((len(pairs), 2, len(straight.points)), dtype=complex)
        if len(pairs):
            fields = ModeFields.of(pairs.pencil, pairs.squares, pairs.vectors)
            totals = fields.element_intensities().sum(axis=1)
            samples[..., self._is_inside] = fields.values(*self._places).e[..., 0].transpose(1, 0, 2)
            samples *= straight.root_areas / scale / np.sqrt(totals)[:, None, None]
        return straight.overlaps(samples)
