"""A long sweep at the cost of a short one: checkpoints choose the harmonics, and polynomials fill in.

An impedance of diffusion or of relaxation has its poles on the negative real axis of j omega. In ln(omega)
they lie pi / 2 from the real axis, so on a decade Chebyshev interpolation gains a factor of 3 a node.
The last coefficients show its error (Trefethen, Approximation Theory and Approximation Practice, ch. 8).
Where they do not fall far enough, as at a jump in a material's data, each frequency is solved.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from numpy.polynomial.chebyshev import chebvander

from fieldsolver.line.eddy_error import Checkpoints
from fieldsolver.line.multipole.bodies import Cavity
from fieldsolver.line.multipole.cavity import Resolution
from fieldsolver.line.multipole.converge import Converged, Goal, converge
from fieldsolver.line.multipole.matrices import Matrices, Transfers
from fieldsolver.line.multipole.physics import Physics
from fieldsolver.line.rlgc import largest_entries
from fieldsolver.progress import within

_LONG_SWEEP = 1.5  # frequencies for each checkpoint, from which those alone choose the harmonics
_DEGREES = (8, 16, 32, 64)  # each has the nodes of the last, and one between every two
_LEAST_SAVING = 1.5  # frequencies for each node, below which they are solved themselves
_TAIL_LENGTH, _TAIL_SAFETY = 2, 2  # an even and an odd term; those left out return once more by aliasing
_SHARE_OF_TOLERANCE = 0.25  # for the interpolation
_TINY = 1e-150  # keeps 0 / 0 at 0, and overflows nothing

Solve = Callable[[np.ndarray], Matrices]  # at these frequencies


@dataclass(frozen=True, eq=False)
class _Part:
    rows: np.ndarray  # of the sweep
    answer: Matrices
    error: float = 0.0  # relative, from interpolation


def converge_sweep(
    root: Cavity,
    frequencies: np.ndarray,
    goal: Goal,
    *,
    physics_at: Callable[[np.ndarray], Physics],
    solve: Callable[[np.ndarray, Resolution], Matrices],
    label: str,
) -> Converged[Matrices]:
    checkpoints = Checkpoints(frequencies)
    if len(frequencies) <= _LONG_SWEEP * len(checkpoints.rows):
        return converge(root, physics_at(frequencies), goal, partial(solve, frequencies), label)
    checked = frequencies[checkpoints.rows]
    bands = list(_decades(frequencies, np.setdiff1d(np.arange(len(frequencies)), checkpoints.rows)))
    likely_solves = len(checked) + sum(min(len(rows), _DEGREES[1] + 1) for rows in bands)
    share = replace(goal, seconds=goal.seconds * len(checked) / likely_solves)
    solved = converge(root, physics_at(checked), share, partial(solve, checked), label)
    errors = checkpoints.spread(solved.errors)

    parts = [_Part(checkpoints.rows, solved.answer)]
    for number, rows in enumerate(bands, 1):
        # What the harmonics leave of the tolerance; or, where they miss it, by how much.
        spare = abs(goal.tol - errors[rows].max())
        allowed = min(spare, _SHARE_OF_TOLERANCE * max(goal.tol, spare))
        with within(f"{label}, band {number} of {len(bands)}"):
            parts.append(_band(lambda at: solve(at, solved.resolution), frequencies, rows, allowed))
        errors[rows] += parts[-1].error
    answer = _joined([part.answer for part in parts], np.concatenate([part.rows for part in parts]))
    errors = np.minimum(np.maximum(errors, answer.rounding.max(axis=0)), 1)
    return Converged(answer=answer, resolution=solved.resolution, errors=errors)


def _decades(frequencies: np.ndarray, rows: np.ndarray) -> Iterator[np.ndarray]:
    """The rows, in equal bands of at most a decade. 0 Hz is a band of its own."""
    is_zero = frequencies[rows] == 0
    if is_zero.any():
        yield rows[is_zero]
    if len(rows := rows[~is_zero]):
        decades = np.log10(frequencies[rows])
        edges = np.linspace(decades.min(), decades.max(), int(np.ceil(np.ptp(decades))) + 1)
        bands = np.searchsorted(edges[1:-1], decades)
        yield from (rows[bands == band] for band in np.unique(bands))


def _band(solve: Solve, frequencies: np.ndarray, rows: np.ndarray, allowed: float) -> _Part:
    wanted = frequencies[rows]
    low, high, at_nodes = wanted.min(), wanted.max(), None
    for degree in _DEGREES:
        if len(np.unique(wanted)) < _LEAST_SAVING * (degree + 1):
            break
        nodes = -np.cos(np.pi * np.arange(degree + 1) / degree)
        node_frequencies = low * (high / low) ** ((nodes + 1) / 2)
        if at_nodes is None:
            at_nodes = solve(node_frequencies)
        else:
            places = np.r_[0 : degree + 1 : 2, 1:degree:2]
            at_nodes = _joined([at_nodes, solve(node_frequencies[1::2])], places)
        to_coefficients = np.linalg.inv(chebvander(nodes, degree))
        error = _interpolation_error(at_nodes, to_coefficients[-_TAIL_LENGTH:])
        if error <= allowed:
            positions = 2 * np.log(wanted / low) / np.log(high / low) - 1
            return _Part(rows, _combined(at_nodes, chebvander(positions, degree) @ to_coefficients), error)
    return _Part(rows, solve(wanted))


def _interpolation_error(at_nodes: Matrices, to_tail: np.ndarray) -> float:
    """Over the least size on the band. A screen's transfer impedance counts by itself, however small."""

    def tail_of(values: np.ndarray) -> np.ndarray:
        return _TAIL_SAFETY * np.abs(np.tensordot(to_tail, values, axes=1)).sum(axis=0)

    errors = [tail_of(each).max() / max(largest_entries(each).min(), _TINY) for each in at_nodes.matrices]
    if transfers := at_nodes.transfers:
        above_rounding = np.maximum(tail_of(transfers.values) - transfers.rounding.min(), 0)
        least = np.maximum(np.abs(transfers.values), transfers.rounding[:, None]).min(axis=0)
        errors.extend(above_rounding / np.maximum(least, _TINY))
    return float(max(errors))


def _combined(at_nodes: Matrices, weights: np.ndarray) -> Matrices:
    """Each row of weights makes a case. The nodes' rounding adds up in it."""
    combine, spread = partial(np.tensordot, weights, axes=1), np.abs(weights)
    transfers = at_nodes.transfers
    return Matrices(
        matrices=tuple(map(combine, at_nodes.matrices)),
        rounding=at_nodes.rounding @ spread.T,
        transfers=transfers and Transfers(combine(transfers.values), spread @ transfers.rounding),
    )


def _joined(parts: Sequence[Matrices], rows: np.ndarray) -> Matrices:
    """Parts of a sweep, whose cases in turn belong in these rows."""

    def join(*arrays: np.ndarray) -> np.ndarray:
        return np.concatenate(arrays)[np.argsort(rows)]

    transfers = [part.transfers for part in parts if part.transfers]
    return Matrices(
        matrices=tuple(map(join, *(part.matrices for part in parts))),
        rounding=join(*(part.rounding.T for part in parts)).T,
        transfers=Transfers(*map(join, *transfers)) if transfers else None,
    )
