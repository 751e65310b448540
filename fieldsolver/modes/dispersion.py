"""The group index and the chromatic dispersion of converged modes, from further searches on their mesh."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from fieldsolver.constants import C0
from fieldsolver.modes.converge import ConvergedModes
from fieldsolver.modes.fields import ModeFields
from fieldsolver.modes.measure import group_indices
from fieldsolver.modes.pencil import Pencil
from fieldsolver.modes.search.find import find_modes
from fieldsolver.modes.search.problem import Findings, Problem, WarmStart

_STEP = 1e-3  # of the frequency
_SPARE_MODES = 2  # a neighbour may overtake the last mode within that step
_INDEX_HEADROOM = 1.0002  # and a dispersive medium's n^2 may rise
_LEAST_SHARE = 0.3  # of a mode that is found again after the step; with less it has been cut off
_SURE_SHARE = 0.9
_SAME_MODE = 1e-3  # of beta^2: orienting a degenerate set moves it by less


def group_indices_of(
    problem: Problem,
    start: WarmStart,
    beta: np.ndarray,
    vectors: np.ndarray,
    shapes: Iterable[ModeFields] | None = None,
) -> np.ndarray:
    """They need the left eigenvectors: the right ones, or where C is not zero, the transpose's own."""
    pencil = problem.pencil
    if not pencil.quadratic:
        return group_indices(pencil, beta, vectors, vectors, shapes)
    if pencil.is_hermitian:
        return group_indices(pencil, beta, vectors, vectors.conj(), shapes)
    transposed = Pencil(pencil.space, pencil.frequency, transposed=True)
    left = find_modes(replace(problem, pencil=transposed), start).modes
    if not len(left):
        return np.full(len(beta), np.nan)
    distances = np.abs(left.squares / beta[:, None] ** 2 - 1)
    indices = group_indices(pencil, beta, vectors, left.vectors[:, distances.argmin(axis=1)])
    return np.where(distances.min(axis=1) < max(_SAME_MODE, problem.tol), indices, np.nan)


def chromatic_dispersion(solved: ConvergedModes, vectors: np.ndarray) -> list[float | None]:
    """D = d(n_g)/d(lambda) / c = -(f / c)^2 d(n_g)/df in s/m^2, by a central difference."""
    frequency = solved.request.frequency
    above = _group_indices_at(frequency * (1 + _STEP), solved, vectors)
    below = _group_indices_at(frequency * (1 - _STEP), solved, vectors)
    slopes = (below - above) / (2 * _STEP) * frequency / C0**2
    return [float(slope) if np.isfinite(slope) else None for slope in slopes]


def _group_indices_at(frequency: float, solved: ConvergedModes, vectors: np.ndarray) -> np.ndarray:
    """Of the continuation of each of `vectors` to a frequency close by; NaN where it has none."""
    problem, start = solved.problem, WarmStart(width=solved.start.width)
    beside = replace(
        problem,
        pencil=problem.pencil.at(frequency),
        plan=replace(problem.plan, highest=problem.plan.highest * _INDEX_HEADROOM),
        count=problem.count + _SPARE_MODES,
    )
    if solved.modes_nearby:
        findings = Findings(modes=solved.modes_nearby(frequency), start=start)
    else:
        findings = find_modes(beside, start)
    found = findings.modes
    if not len(found):
        return np.full(vectors.shape[1], np.nan)
    # A search without its proof may have passed over a mode, and another must not stand in for it.
    least_share = _SURE_SHARE if findings.warnings else _LEAST_SHARE
    indices = group_indices_of(beside, findings.start, np.sqrt(found.squares + 0j), found.vectors)
    # Each mode is a mixture of its continuations, which share one group index if they are several.
    mix, *_ = np.linalg.lstsq(_unit_columns(found.vectors), _unit_columns(vectors), rcond=None)
    shares = np.abs(mix) ** 2
    return np.where(shares.sum(axis=0) > least_share, indices[shares.argmax(axis=0)], np.nan)


def _unit_columns(vectors: np.ndarray) -> np.ndarray:
    return vectors / np.linalg.norm(vectors, axis=0)
