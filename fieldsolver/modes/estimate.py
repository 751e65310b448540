"""The error of each mode's beta: what the mesh leaves, by element, and what no refinement can mend.

beta^2 is a Rayleigh quotient, -x' A x / x' B x. A change d in x' (A + beta^2 B) x therefore moves beta
by the share d / (2 beta^2 x' B x), where x' B x = int e . (e + grad p) / mu is the mode's power.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial

import numpy as np

from fieldsolver.fem.estimate import tip_vertices
from fieldsolver.mesh.grading import MILD_CORNER
from fieldsolver.mesh.mesh import NONE
from fieldsolver.modes.currents import impedance_indicators
from fieldsolver.modes.eigenpairs import Eigenpairs
from fieldsolver.modes.fields import ModeFields
from fieldsolver.modes.line_tails import LineTails
from fieldsolver.modes.media import permittivity
from fieldsolver.modes.metal_corners import without_hopeless_corners
from fieldsolver.modes.search.filters import CUTOFF_SQUARE
from fieldsolver.modes.search.problem import Findings, Problem
from fieldsolver.modes.tensor import widened
from fieldsolver.modes.walls import slit_error

EIGENVALUE_ROUNDING = 1e-11  # of the highest beta^2: what the factorisation's rounding leaves
_CANCELLING = 0.4  # the bound adds electric and magnetic errors, which have opposite signs
_ROUNDING_SAFETY = 10  # the factorisation adds its own rounding to that of the matrix
_TRUNCATION_SAFETY = 3  # the reflection of a tail is known only in its order of magnitude
TAILS_BEGIN = 1.4  # scaled radius: the corner of the section's bounding square
_TEM_GAP = 1e-3  # q^2 R^2 below which a mode is a TEM wave, whose beta is right wherever space ends

# A loss from walls or leakage is a small part of gamma, and should have digits of its own.
_LOSS_TOLERANCE = 0.01  # of alpha
_LOSS_FLOOR_PER_TOL, _HIGHEST_LOSS_FLOOR = 0.03, 1e-9  # of gamma: no loss is chased further than this
# The same for a core's leakage, whose error is measured later. The floor is of beta^2's transverse share.
_CORE_LOSS_TOLERANCE, _CORE_FLOOR = 0.06, 3e-5


@dataclass(frozen=True, kw_only=True)
class Estimate:
    """In the terms of `fem.adapt.Trial`, relative to gamma."""

    indicators: np.ndarray  # (2 degrees, modes, elements)
    floor: np.ndarray
    aim: np.ndarray


def estimate_errors(problem: Problem, findings: Findings, exponents: np.ndarray) -> Estimate:
    """For the modes found, and after them for the sign of beta^2 of each borderline one."""
    modes = findings.modes
    indicators, norms = _indicators_and_norms(modes, exponents)
    rounding = _ROUNDING_SAFETY * modes.pencil.rounding(modes.vectors) / norms if len(modes) else norms
    floor = rounding + EIGENVALUE_ROUNDING * np.maximum(problem.highest / np.abs(modes.squares), 1)
    is_bent = problem.plan.mesh.curvature
    truncation = bend_truncation(problem, modes) if is_bent else truncation_errors(problem, modes.squares)
    floor = floor + truncation + problem.iteration_error(modes.squares)
    floor = floor + slit_error(modes.pencil.part.space.mesh, modes.pencil.frequency)
    if (pencil := modes.pencil.part).is_negative.any():
        indicators, at_corners = without_hopeless_corners(pencil.space.mesh, pencil.frequency, indicators)
        floor = floor + at_corners
    aim = _loss_aim(problem, modes.squares)
    if problem.line:  # its impedance is wanted as much as its gamma
        floor = floor + line_truncation(problem, modes.squares)
        fields = ModeFields.of(modes.pencil, modes.squares, modes.vectors)
        indicators = np.maximum(indicators, impedance_indicators(modes.pencil, fields))
    if findings.borderline is None:
        return Estimate(indicators=indicators, floor=floor, aim=aim)
    of_signs = _sign_indicators(findings.borderline, exponents, problem.tol)
    extra = (0, len(findings.borderline))
    return Estimate(
        indicators=np.concatenate([indicators, of_signs], axis=1),
        floor=np.pad(floor, extra),
        aim=np.pad(aim, extra, constant_values=np.inf),
    )


def discretisation_indicators(modes: Eigenpairs, exponents: np.ndarray) -> np.ndarray:
    """(2 degrees, modes, elements of the pencil's `part`), with the quadrature error of graded materials."""
    return _indicators_and_norms(modes, exponents)[0]


def _indicators_and_norms(modes: Eigenpairs, exponents: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The norms are 2 |beta^2 x' B x|."""
    pencil, squares, space = modes.pencil.part, modes.squares, modes.pencil.part.space
    if not len(modes):
        return np.zeros((2, 0, len(space.mesh))), np.zeros(0)
    fields = ModeFields.on_part(modes.pencil, squares, modes.vectors)
    k2 = np.full(len(squares), pencil.k**2)
    eps = widened(pencil.permittivity, pencil.off_diagonal)
    tips = tip_vertices(space.mesh, exponents)
    is_mild_tip = (tips != NONE) & (exponents[tips] >= MILD_CORNER) & (exponents[tips] < 1)
    top_degrees = _CANCELLING * fields.indicators(squares, k2, eps, pencil.inverse_mu, is_sharp=is_mild_tip)
    quadrature = space.quadrature_error(partial(permittivity, frequency=pencil.frequency))
    quadrature = quadrature * pencil.k**2 * np.abs(pencil.permittivity).max(axis=(0, 2))
    flux = np.array([_flux_by_element(fields.pick([row])) for row in range(len(modes))])
    norms = 2 * np.abs(squares) * np.abs(flux @ pencil.inverse_mu[:, 0].conj())
    return (top_degrees + quadrature * np.abs(flux)) / norms[:, None], norms


def _flux_by_element(mode: ModeFields) -> np.ndarray:
    """int e . conj(e + grad p)."""
    values = mode.values()
    return ((values.e * values.w.conj()).sum(axis=(0, 1)) * np.abs(mode.space.weights)).sum(axis=1)


def truncation_errors(problem: Problem, squares: np.ndarray) -> np.ndarray:
    """The end of open space reflects a tail exp(-q r), and moves beta^2 by about q^2 exp(-2 q R)."""
    plan = problem.plan
    if not plan.is_open:
        return np.zeros(len(squares))
    if plan.pml_depth is not None:
        return _reflection_errors(problem, squares, plan.pml_depth)
    gap, radius = squares - problem.cladding, plan.radius
    q = np.sqrt(gap + 0j)
    # A leaky wave grows outwards at |Re q|, and a PML damps it at |Im q|.
    leaky_decay = np.abs(q.imag) - np.abs(q.real) if plan.has_pml else q.real
    decay = np.maximum(np.where(gap.real > 0, q.real, leaky_decay), 0)
    reflection = np.exp(-2 * decay * (radius - TAILS_BEGIN))
    error = _TRUNCATION_SAFETY * (np.abs(gap) + radius**-2) * reflection / np.abs(squares)
    return np.where(np.abs(gap) * radius**2 < _TEM_GAP, 0, error)


def bend_truncation(problem: Problem, modes: Eigenpairs) -> np.ndarray:
    """A bent mode's tail has no one rate. Its share in the last ring stands for the reflection."""
    if not problem.plan.is_open or not len(modes):
        return np.zeros(len(modes))
    in_last_ring = ModeFields.of(modes.pencil, modes.squares, modes.vectors).shares_outside()[1]
    gap = np.abs(modes.squares - problem.cladding) + problem.plan.radius**-2
    return _TRUNCATION_SAFETY * gap * in_last_ring / np.abs(modes.squares)


def _reflection_errors(problem: Problem, squares: np.ndarray, depth: float) -> np.ndarray:
    """The same behind a PML of this scaled depth, for the tail or the wave in each medium that reaches it."""
    around = problem.plan.surroundings
    assert around is not None
    gaps = squares[:, None] - np.array([*around.media, around.slowest]) * problem.pencil.k**2
    q = np.sqrt(gaps + 0j)
    decay = np.maximum(np.where(gaps.real > 0, q.real, np.abs(q.imag) - np.abs(q.real)), 0)
    return _TRUNCATION_SAFETY * (np.abs(gaps) * np.exp(-2 * decay * depth)).max(axis=1) / np.abs(squares)


def line_truncation(problem: Problem, squares: np.ndarray) -> np.ndarray:
    """The same for all tails of a line's own modes, of which one in a faster medium may be the longest."""
    plan, k = problem.plan, problem.pencil.k
    if plan.surroundings is None:
        return np.zeros(len(squares))
    tails = LineTails.of(np.sqrt(squares + 0j) / k, plan.surroundings)
    gaps, decay = np.abs(tails.gaps) * k**2, np.maximum(tails.rates(plan.absorption), 0) * k
    reflection = np.exp(-2 * decay * (plan.radius - TAILS_BEGIN))
    error = _TRUNCATION_SAFETY * (gaps + plan.radius**-2) * reflection / np.abs(squares)[:, None]
    return np.where(gaps * plan.radius**2 < _TEM_GAP, 0, error).max(axis=1)


def _loss_aim(problem: Problem, squares: np.ndarray) -> np.ndarray:
    # A bend's radiation has its digits long before gamma errs by less than it; `bend.solve` checks them.
    leaks = problem.plan.has_pml and not problem.plan.mesh.curvature
    # A superconducting film is a wall with no loss.
    has_lossy_walls = any(wall.data.imag.any() for wall in problem.pencil.part.walls)
    if not (leaks or has_lossy_walls or problem.pencil.is_conducting.any()):
        return np.full(len(squares), np.inf)
    loss = np.abs(squares.imag / squares) / 2  # alpha / |gamma|
    if core := problem.plan.core:  # a smaller leakage gets its digits from `loss_error`
        transverse_share = np.abs(core.top * problem.pencil.k**2 / squares - 1)
        floor = np.maximum(_CORE_FLOOR * transverse_share, _LOSS_FLOOR_PER_TOL * problem.tol)
        return np.maximum(_CORE_LOSS_TOLERANCE * loss, floor)
    aim = np.maximum(_LOSS_TOLERANCE * loss, min(_LOSS_FLOOR_PER_TOL * problem.tol, _HIGHEST_LOSS_FLOOR))
    return np.where(loss > EIGENVALUE_ROUNDING, aim, np.inf)


def _sign_indicators(borderline: Eigenpairs, exponents: np.ndarray, tol: float) -> np.ndarray:
    """Scaled to meet `tol` once beta^2 errs by less than itself, or than the least that counts as a mode."""
    relative_to_square = 2 * discretisation_indicators(borderline, exponents)
    share = np.minimum(np.abs(borderline.squares) / (CUTOFF_SQUARE * borderline.pencil.k**2), 1)
    return relative_to_square * tol * share[:, None]
