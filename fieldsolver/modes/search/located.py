"""The first mode of an open guide and its near twins, where a cheap solve has located them.

The shift goes just below them. Its one factorisation then counts them, which is the proof, and finds them in
a few steps, with one vector for each.
"""

from __future__ import annotations

import numpy as np

from fieldsolver.fem.eigen import BlockArnoldi
from fieldsolver.modes.eigenpairs import Eigenpairs
from fieldsolver.modes.pencil import Factored
from fieldsolver.modes.search.problem import Problem
from fieldsolver.modes.search.shift_invert import shift_invert

# Of the modes' height above the floor.
_MARGIN = 0.005  # under the last located mode: several times the error of a cheap solve
_WIDEST_GROUP = 0.1  # from the shift to the first: further off, they converge no faster than from above

# Of the margin: the shift is rounded to this, so that twins of two parities share their element matrices.
_SHIFT_GRID = 0.25
_TIE = 20  # tolerances, within which a twin of the last mode could lie under the shift
_MOST_TWINS = 3  # beyond the modes that are wanted
_MOST_STEPS = 10


def located_modes(problem: Problem, scouted: np.ndarray) -> Eigenpairs | None:
    """None if they are no such group, or are not where the `scouted` values of beta put them."""
    pencil, levels = problem.pencil, np.sort(scouted.real)[::-1] ** 2
    if not pencil.is_countable or len(levels) < problem.count:
        return None
    first, last = levels[0], levels[problem.count - 1]
    tie = _TIE * problem.tol * last
    shift = last - max(_MARGIN * (last - problem.floor), 2 * tie)
    step = 2 ** np.floor(np.log2(_SHIFT_GRID * (last - shift)))
    shift = step * np.floor(shift / step)
    if first - shift > _WIDEST_GROUP * (first - problem.floor):
        return None
    factored = pencil.factored(shift)
    count = pencil.count_above(factored, shift)
    if count is None or not problem.count <= count <= problem.count + _MOST_TWINS:
        return None
    modes = counted_modes(problem, factored, shift, count)
    return modes if modes and modes.squares[problem.count - 1] > shift + tie else None


def counted_modes(
    problem: Problem, factored: Factored, shift: float, count: int, ceiling: float = np.inf
) -> Eigenpairs | None:
    """The `count` modes between `shift` and `ceiling`, falling. None if they do not converge soon."""
    pencil = problem.pencil
    krylov = BlockArnoldi(shift_invert(pencil, shift, factored), count)
    while not krylov.is_exhausted and krylov.size < _MOST_STEPS * count:
        krylov.step()
        ritz = krylov.ritz_pairs()
        is_between = (ritz.values.real > shift) & (ritz.values.real < ceiling)
        rows = np.flatnonzero(problem.is_converged(ritz) & is_between)
        if len(rows) == count:
            return Eigenpairs.of(pencil, ritz, rows[np.argsort(-ritz.values[rows].real)])
    return None
