"""Modes whose places are roughly known, among the countless modes of a PML, a substrate or a cladding.

The shift goes beside one group of levels after another. Of what converges there, only the core's modes are
kept. The proof is the number of levels, which the inertia of the isolated guide or a drum's spectrum gave.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from fieldsolver.fem.eigen import BlockArnoldi, Ritz, clusters
from fieldsolver.modes.core_finder import wells_and_sinks
from fieldsolver.modes.cores import Cavity, Well
from fieldsolver.modes.eigenpairs import Eigenpairs
from fieldsolver.modes.fields import ModeFields
from fieldsolver.modes.search.filters import belongs_to_guide
from fieldsolver.modes.search.problem import Findings, Problem, WarmStart
from fieldsolver.modes.search.shift_invert import shift_invert
from fieldsolver.progress import report

_ONE_SHIFT = 0.06  # of their depth under the top, on either side: levels that share a shift
_OFFSET = 1e-3  # of that depth: a level may be the eigenvalue to all its digits
_WALL_PENETRATION = 0.85  # a cavity's first mode lies at about this share of a drum's depth
_RESIDUAL = 1e-9  # with the shift so near, beta^2 is then right to rounding, as a small leakage needs
_FEWEST_STEPS, _MOST_STEPS = 3, 30
_STEPS_BETWEEN_CHECKS = 2
_SPARE_RITZ_VALUES = 6  # beyond those that have converged, that are looked at
_ROUGHLY = 0.03  # a residual below which a Ritz vector shows where its mode lies
_RIVAL = 1.2  # an unconverged mode of the core this much further from the shift may yet be a twin
_SAME_MODE = 1e-7  # of its depth: it was found from another shift
_TIE = 10  # tolerances within which a mode is degenerate with the last one

# Shares of |E_t|^2. A thin film of nitride holds only a few per cent of its own mode.
_LEAST_IN_CAVITY, _LEAST_IN_WELL, _MOST_IN_SINK = 0.35, 0.01, 0.6


def seeded_modes(problem: Problem, start: WarmStart) -> Findings:
    """The modes at the plan's `seeds`, or where the search before has found them."""
    pencil, core = problem.pencil, problem.plan.core
    seeds = np.array(problem.plan.seeds, dtype=complex)
    wanted = min(problem.count, len(seeds))
    is_known = start.levels is not None and len(start.levels) >= wanted
    levels = (start.levels if is_known and start.levels is not None else seeds) * pencil.k**2
    top = core.top * pencil.k**2 if core else problem.highest
    is_drum = isinstance(core, Cavity) and not is_known
    stretch = _WALL_PENETRATION if is_drum else 1.0
    gain = _cavity_gain(problem, core) if isinstance(core, Cavity) and is_drum else 0.0
    found, expected = Eigenpairs.none(pencil), 0
    for rows in clusters(levels, _ONE_SHIFT * _spacings(problem, levels, top)):
        expected += len(rows)
        if len(found) < expected:
            depth = top - levels[rows].mean()
            shift = top - stretch * (1 - _OFFSET) * depth + (0 if len(found) else 1j * gain)
            new = _near_shift(problem, shift, found, wanted=expected - len(found), top=top)
            if is_drum and len(new):  # the walls let the next modes in about as far
                stretch = np.median(top - np.sort(new.squares.real)[::-1][: len(rows)]) / depth.real
            found = Eigenpairs.joined([found, new])
            report(f"modes: {len(found)} found")
        if expected >= wanted and len(found) >= wanted:
            break
    modes = best_modes(problem, found)
    # Of the core's own list, `warnings.count_warnings` tells what is missing.
    is_short = len(modes) < wanted and not problem.plan.lists_core
    warning = "A mode that was foreseen near this index was not found: it may leak too fast."
    return Findings(
        modes=modes,
        start=replace(start, levels=np.sort(modes.squares)[::-1] / pencil.k**2),
        warnings=(warning,) if is_short else (),
    )


def _cavity_gain(problem: Problem, core: Cavity) -> float:
    """Its mean Im(k^2 eps), if that is gain. The first mode takes most of it, and leaves the real axis."""
    pencil, space = problem.pencil, problem.pencil.space
    if not pencil.has_gain:
        return 0.0
    weights = np.abs(space.weights) * core.holds(space.mesh.to_metres(space.points))
    return (
        max(float((pencil.permittivity.imag.mean(axis=0) * weights).sum() / weights.sum()), 0.0) * pencil.k**2
    )


def _spacings(problem: Problem, levels: np.ndarray, top: float) -> np.ndarray:
    """The scale on which each level has other modes near: its depth, or its height above a continuum."""
    core, depths = problem.plan.core, np.abs(top - levels)
    if isinstance(core, Cavity):
        return depths
    floor = core.floor * problem.pencil.k**2 if core else problem.cladding
    return np.minimum(depths, np.abs(levels - floor))


def best_modes(problem: Problem, found: Eigenpairs) -> Eigenpairs:
    """The `count` nearest to the request's index, and any that are degenerate with the last of them."""
    assert problem.near is not None
    beta = np.sqrt(found.squares + 0j)
    order = np.argsort(np.abs(beta - problem.near * problem.pencil.k), kind="stable")
    best, rest = order[: problem.count], order[problem.count :]
    if len(rest):
        last = beta[best[-1]]
        best = np.r_[best, rest[np.abs(beta[rest] - last) < _TIE * problem.tol * abs(last)]]
    return found.pick(best)


def _near_shift(
    problem: Problem, shift: complex, known: Eigenpairs, *, wanted: int, top: float
) -> Eigenpairs:
    """At least `wanted` modes of the core that are not `known`, if so many converge."""
    pencil = problem.pencil
    krylov = BlockArnoldi(shift_invert(pencil, shift), wanted + 1)
    for step in range(1, _MOST_STEPS + 1):
        krylov.step()
        is_last = krylov.is_exhausted or step == _MOST_STEPS
        if not is_last and (step < _FEWEST_STEPS or (step - _FEWEST_STEPS) % _STEPS_BETWEEN_CHECKS):
            continue
        ritz = krylov.ritz_pairs()
        rows = _new_rows(ritz, known, top)
        is_converged = ritz.residuals[rows] < _RESIDUAL
        if np.count_nonzero(is_converged) < wanted and not is_last:
            continue
        looked_at = np.flatnonzero(is_converged).max(initial=0) + 1 + _SPARE_RITZ_VALUES
        rows, is_converged = rows[:looked_at], is_converged[:looked_at]
        pairs = Eigenpairs.of(pencil, ritz, rows)
        is_core = lie_in_core(problem, pairs)
        taken = np.flatnonzero(is_core & is_converged)
        if len(taken) >= wanted:
            distances = ritz.distances[rows]
            rival = distances[is_core & ~is_converged].min(initial=np.inf)
            if rival > _RIVAL * distances[taken[wanted - 1]]:
                return pairs.pick(taken[_RIVAL * distances[taken] < rival])
        if is_last:
            break
    return pairs.pick(taken)


def _new_rows(ritz: Ritz, known: Eigenpairs, top: float) -> np.ndarray:
    """Of the Ritz values that have roughly converged, by their distance from the shift."""
    squares = known.pencil.squares(ritz.values)
    nearest_known = np.abs(squares[:, None] - known.squares).min(axis=1, initial=np.inf)
    doubt = _SAME_MODE * np.abs(top - squares) + ritz.residuals * ritz.distances
    return np.flatnonzero((ritz.residuals < _ROUGHLY) & (nearest_known > doubt) & (squares.real > 0))


def lie_in_core(problem: Problem, pairs: Eigenpairs) -> np.ndarray:
    """With no core, the seeds are guided modes, and those are kept."""
    if not len(pairs):
        return np.zeros(0, dtype=bool)
    pencil, core = pairs.pencil, problem.plan.core
    if core is None:
        return belongs_to_guide(pairs, problem.cladding) & (pairs.squares.real > problem.cladding)
    space, fields = pencil.space, ModeFields.of(pencil, pairs.squares, pairs.vectors)
    if isinstance(core, Well):
        squares = (pencil.permittivity.real.max(axis=(0, 2)) / pencil.inverse_mu[:, 0]).real
        is_well, is_sink = wells_and_sinks(space.mesh, squares, core.barrier)
        shares = fields.element_intensities()
        shares /= shares.sum(axis=1, keepdims=True)
        is_held = (shares @ is_well > _LEAST_IN_WELL) & (shares @ is_sink < _MOST_IN_SINK)
        return is_held & (pairs.squares.real > core.floor * pencil.k**2)
    is_inside, weights = core.holds(space.mesh.to_metres(space.points)), np.abs(space.weights)
    densities = (
        (np.abs(fields.pick([row]).values().e) ** 2).sum(axis=(0, 1)) * weights for row in range(len(pairs))
    )
    return np.array([each[is_inside].sum() > _LEAST_IN_CAVITY * each.sum() for each in densities])
