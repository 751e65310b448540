"""C, L, G and R from the conductors' potential coefficients P, each converged on its own.

C - j G / omega = 2 pi eps0 P^-1   of the electric problem
L + R / (j omega) = mu0 P / (2 pi)   of the magnetic one
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.linalg.lapack import dpotrf, dpotri

from fieldsolver.constants import EPS0, MU0
from fieldsolver.errors import SolveError
from fieldsolver.line.multipole.cavity import Resolution, TreeSolver
from fieldsolver.line.multipole.conductors import Bonded
from fieldsolver.line.multipole.converge import (
    Converged,
    Estimated,
    Goal,
    converge,
    converge_by_residual,
    is_all_overhead,
    likely_order,
)
from fieldsolver.line.multipole.cost import cost_of
from fieldsolver.line.multipole.layers import StackResponses
from fieldsolver.line.multipole.physics import BothStatics, Electric, Magnetic, Physics
from fieldsolver.line.multipole.residual import Residual, has_residual
from fieldsolver.line.multipole.scattering import Descent
from fieldsolver.line.multipole.section import WireSection
from fieldsolver.line.rlgc import largest_entries
from fieldsolver.progress import report, within

ROUNDING = 1e-13  # of the largest coefficient, for each time that a radius holds the thinnest layer or gap
_ORDERS_AHEAD = 3  # times: the usual three steps of a few wires raise the order by less
_TINY = np.finfo(float).tiny


class Transfers(NamedTuple):
    """In ohm/m."""

    values: np.ndarray  # (cases, screens)
    rounding: np.ndarray  # in each case


@dataclass(frozen=True, eq=False, kw_only=True)
class Trace:
    """All that the fields of one case need."""

    solver: TreeSolver
    descent: Descent
    bonded: Bonded


@dataclass(frozen=True, eq=False, kw_only=True)
class Matrices:
    """The signals' matrices at one resolution, each (cases, n, n)."""

    matrices: tuple[np.ndarray, ...]
    rounding: np.ndarray
    trace: Trace | None = None
    transfers: Transfers | None = None


@dataclass(frozen=True, eq=False, kw_only=True)
class Statics:
    capacitance: np.ndarray
    inductance: np.ndarray
    electric_error: float
    magnetic_error: float
    electrostatic: Trace
    magnetostatic: Resolution

    @classmethod
    def of(cls, electric: Converged[Matrices], magnetic: Converged[Matrices]) -> Statics:
        """If they are one solve, C is its first matrix and L its last."""
        assert electric.answer.trace
        return cls(
            capacitance=electric.answer.matrices[0][0],
            inductance=magnetic.answer.matrices[-1][0],
            electric_error=float(electric.errors.max()),
            magnetic_error=float(magnetic.errors.max()),
            electrostatic=electric.answer.trace,
            magnetostatic=magnetic.resolution,
        )


def traced(
    section: WireSection, physics: Physics, resolution: Resolution, responses: StackResponses | None = None
) -> Trace:
    solver = TreeSolver(physics, resolution, is_traced=True, responses=responses)
    whole = solver.solve(section.root)
    assert whole.descent
    bonded = section.conductors.bonded(whole.potential, physics)
    return Trace(solver=solver, descent=whole.descent, bonded=bonded)


def solve_statics(section: WireSection, goal: Goal) -> Statics:
    """L needs fewer harmonics than C, but among a few wires it costs less to solve the two as one."""
    if is_all_overhead(section.root, Electric()):
        return _solve_statics_together(section, replace(goal, seconds=2 * goal.seconds))
    magnetic = _converge_static(section, Magnetic(), goal)
    return Statics.of(_converge_static(section, Electric(), goal), magnetic)


def _converge_static(section: WireSection, physics: Physics, goal: Goal) -> Converged[Matrices]:
    """C with its trace, or L."""
    root, is_electric = section.root, isinstance(physics, Electric)
    label = "capacitance" if is_electric else "inductance"

    def solve(resolution: Resolution) -> Matrices:
        if is_electric:
            return _capacitance(section, traced(section, physics, resolution))
        return _inductance(section, potential_coefficients(section, physics, resolution))

    if not has_residual(root, physics, likely_order(physics, goal.tol), goal.tol):
        return converge(root, physics, goal, solve, label)
    residual = Residual(section)

    def solve_with_residual(resolution: Resolution) -> Estimated[Matrices]:
        """C is driven by potentials, and errs by Q' dP Q. L is driven by currents, and is P itself."""
        trace = traced(section, physics, resolution)
        answer = _capacitance(section, trace) if is_electric else _inductance(section, trace.bonded.potential)
        matrix = answer.matrices[0][0]
        unit = 2 * np.pi * EPS0 if is_electric else MU0 / (2 * np.pi)
        charges = matrix @ residual.probes / unit if is_electric else residual.probes
        energy = residual.worst_energy(trace.solver, trace.descent, trace.bonded, charges)
        largest = float(matrix.diagonal().max() / unit)
        gain = max(largest if is_electric else 1 / largest, 1)
        return Estimated(answer=answer, truncation=energy / largest, gain=gain)

    return converge_by_residual(root, physics, goal, solve_with_residual, label)


def _solve_statics_together(section: WireSection, goal: Goal) -> Statics:
    physics = BothStatics()
    responses = StackResponses(physics, ahead=_ORDERS_AHEAD)

    def solve(resolution: Resolution) -> Matrices:
        trace = traced(section, physics, resolution, responses)
        electric, magnetic = _capacitance(section, trace), _inductance(section, trace.bonded.potential[1:])
        rounding = np.concatenate([electric.rounding, magnetic.rounding])
        return Matrices(matrices=electric.matrices + magnetic.matrices, rounding=rounding, trace=trace)

    both = converge(section.root, physics, goal, solve, "capacitance and inductance")
    return Statics.of(both, both)


def _capacitance(section: WireSection, trace: Trace) -> Matrices:
    energy, rounding = energy_matrices(section, trace.bonded.potential[:1])
    energy *= EPS0
    return Matrices(matrices=(energy,), rounding=rounding[1:], trace=trace)


def _inductance(section: WireSection, potential: np.ndarray) -> Matrices:
    loops = section.conductors.against_ground(potential)
    rounding = rounding_of(section, potential) / largest_entries(loops)
    loops *= MU0 / (2 * np.pi)
    return Matrices(matrices=(loops,), rounding=rounding[None])


def potential_coefficients(section: WireSection, physics: Physics, resolution: Resolution) -> np.ndarray:
    """Of the conductors, solved in batches of cases."""
    size, batches = cost_of(section.root, physics, resolution.order).batch, []
    for first in range(0, len(physics), size):
        batch = physics.at(slice(first, first + size))
        with within(f"frequency {first + 1} of {len(physics)}" if len(physics) > size else ""):
            report("solving")
            whole = TreeSolver(batch, resolution, is_traced=False).solve(section.root)
        batches.append(section.conductors.bonded(whole.potential, batch).potential)
    return batches[0] if len(batches) == 1 else np.concatenate(batches)


def rounding_of(section: WireSection, potential: np.ndarray) -> np.ndarray:
    """Absolute, in each case."""
    return ROUNDING * section.thinness * largest_entries(potential)


def energy_matrices(section: WireSection, potential: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """2 pi P^-1 of the signals, and the relative rounding of its imaginary and of its real part."""
    loops = section.conductors.against_ground(potential)
    inverse = np.linalg.inv(loops) if np.iscomplexobj(loops) else _definite_inverse(loops[0])[None]
    if (are_screened := section.conductors.are_screened) is not None:
        inverse[:, are_screened] = 0
    # The inverse errs by P^-1 dP P^-1, and the two parts of P round each on its own.
    real, imaginary = _largest_parts(inverse)
    in_real, in_imaginary = (ROUNDING * section.thinness * part for part in _largest_parts(potential))
    square = real**2 + imaginary**2
    of_imaginary = in_imaginary * square / np.maximum(imaginary, _TINY) + 2 * in_real * real
    rounding = np.array([of_imaginary, in_real * square / real + 2 * in_imaginary * imaginary])
    inverse *= 2 * np.pi
    return inverse, rounding


def _largest_parts(matrices: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Real and imaginary."""
    imaginary = largest_entries(matrices.imag) if np.iscomplexobj(matrices) else np.zeros(len(matrices))
    return largest_entries(matrices.real), imaginary


def _definite_inverse(matrix: np.ndarray) -> np.ndarray:
    """By Cholesky's factors, in place: a third of the work of a general inverse."""
    report("inverting")
    factor, failure = dpotrf(matrix.T, overwrite_a=True)
    if failure:
        raise SolveError("multipole: the potential coefficients are singular to rounding. Use --method mesh.")
    inverse = dpotri(factor, overwrite_c=True)[0].T
    diagonal = inverse.diagonal().copy()
    inverse += inverse.T  # its other triangle is zero
    np.fill_diagonal(inverse, diagonal)
    return inverse
