"""More harmonics until the matrices settle, and the error that their changes show.

The error falls as exp(-c order) where wires stand apart, and as exp(-c sqrt(order)) where coats touch. The
orders grow by half or more at each step, so in both cases each change is a smaller share of the last than
that was of the one before. What remains is then less than a geometric series at the last rate. The skeletons
tighten at every step too, so the changes include their error.

The statics of a large cable can tell their own error (`residual`). They start where they are likely to end.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, Protocol, TypeVar

import numpy as np

from fieldsolver.line.multipole.bodies import Cavity
from fieldsolver.line.multipole.cavity import Resolution
from fieldsolver.line.multipole.cost import cost_of
from fieldsolver.line.multipole.physics import BothStatics, Magnetic, Physics
from fieldsolver.line.rlgc import largest_entries
from fieldsolver.methods import Unsuited
from fieldsolver.progress import report, within

# Six neighbours excite mainly every sixth harmonic, so a step without one of those would change too little.
_ELECTRIC_ORDERS = (2, 4, 7, 12, 18, 27, 41, 62, 93, 140, 210)
_MAGNETIC_ORDERS = (2, 3, 5, 8, 12, 18, 27, 41, 62, 93, 140, 210)  # coats keep the metals apart, so fewer do
_LEAST_STEPS = 3  # two changes give a rate
_OVERHEAD_SECONDS = 2e-3  # a step with less arithmetic than this takes the time of its Python calls
_SKIPPED_STEPS = 2  # then the lowest orders save nothing, and so many are left out
_THIRD_STEP_ERROR = 5e-4  # as estimated where polyethylene touches
_SAFETY = 2  # on the geometric series of the changes that remain
_LEAST_REMAINDER = 0.3  # of the last change, however fast the rate: a slower part may lie under a faster one
_MOST_SPEED_UP = 10  # of the rate in one step: a change that is smaller still has passed through zero
_SKELETON_ERROR = 0.5  # of their precision; it was 0.1 to 0.4 against dense solves of cables
_PRECISION_STEP = 0.25  # the least by which they tighten
_FIRST_PRECISION, _FINEST_PRECISION = 7e-4, 1e-14  # of the skeletons

# Where polyethylene touches, half the tolerance needs sqrt(order) = this offset - ln(tol) / this rate.
_ROOT_OFFSET, _ROOT_RATE = 1.1, 3.9
_SLOW_ROOT_RATE, _LEAST_GROWTH = 2.6, 1.2  # for a further solve, since such coats are denser or thinner
_MAGNETIC_SHARE = 0.5  # of that order
_LEAST_ORDER = 4
# Of their precision times the gain, where no second solve shows it. It was up to 0.7 in C, and 1.4 in L.
_UNCHECKED_SKELETON_ERROR = 2
_LIKELY_PRECISION = 0.1  # of the tolerance
_AIM = 0.4  # of the tolerance, for each of the two errors in a further solve


class Step(Protocol):
    @property
    def matrices(self) -> tuple[np.ndarray, ...]:
        """Those whose error counts, each (cases, n, n)."""

    @property
    def rounding(self) -> np.ndarray:
        """Their relative error from it: (matrices, cases)."""


Answer = TypeVar("Answer", bound=Step)


@dataclass(frozen=True, eq=False, kw_only=True)
class Converged(Generic[Answer]):
    answer: Answer
    resolution: Resolution
    errors: np.ndarray  # relative, in each case


@dataclass(frozen=True, eq=False, kw_only=True)
class Estimated(Generic[Answer]):
    answer: Answer
    truncation: float  # the relative error from the harmonics that were left out
    gain: float  # the relative error that a unit error of the potential coefficients gives, and at least 1


@dataclass(frozen=True, kw_only=True)
class Goal:
    tol: float
    seconds: float  # by the model of `cost`: no step is begun that would take longer


def converge(
    root: Cavity, physics: Physics, goal: Goal, solve: Callable[[Resolution], Answer], label: str
) -> Converged[Answer]:
    orders = _orders(root, physics, goal.tol)
    if not cost_of(root, physics, orders[_LEAST_STEPS - 1]).is_in_range:
        raise Unsuited("a wire lies too near to one that is over a hundred times as thick, or to its wall")
    answers: list[Answer] = []  # the last alone: in a large cable each holds much memory
    changes: list[np.ndarray] = []
    precision, errors = _FIRST_PRECISION, np.ones(1)
    for step, order in enumerate(orders):
        cost = cost_of(root, physics, order)
        if step >= _LEAST_STEPS and not (cost.is_in_range and cost.seconds <= goal.seconds):
            break
        resolution = Resolution(order=order, precision=precision)
        before = answers.pop().matrices if answers else ()
        with within(f"{label}, {order} harmonics"):
            report("solving")
            answers.append(solve(resolution))
        if before:
            changes.append(_relative_change(before, answers[-1].matrices))
        if len(changes) > 1:
            rounding = answers[-1].rounding
            remainder = _remainder(changes, rounding)
            if cost.has_skeletons:
                remainder += _SKELETON_ERROR * precision
            errors = np.minimum(remainder + rounding, 1).max(axis=0)
            if (remainder + rounding <= np.maximum(goal.tol, 2 * rounding)).all():
                break
        precision = _next_precision(precision, changes, goal.tol)
    return Converged(answer=answers[-1], resolution=resolution, errors=errors)


def likely_order(physics: Physics, tol: float) -> int:
    order = (_ROOT_OFFSET - np.log(tol) / _ROOT_RATE) ** 2
    return max(int(np.ceil(order * (_MAGNETIC_SHARE if isinstance(physics, Magnetic) else 1))), _LEAST_ORDER)


def converge_by_residual(
    root: Cavity, physics: Physics, goal: Goal, solve: Callable[[Resolution], Estimated[Answer]], label: str
) -> Converged[Answer]:
    """One solve is usually enough."""
    order, precision = likely_order(physics, goal.tol), min(_LIKELY_PRECISION * goal.tol, _FIRST_PRECISION)
    while True:
        resolution = Resolution(order=order, precision=precision)
        with within(f"{label}, {order} harmonics"):
            report("solving")
            found = solve(resolution)
        of_skeletons, rounding = _UNCHECKED_SKELETON_ERROR * found.gain, found.answer.rounding.max(axis=0)
        remainder = found.truncation + of_skeletons * precision
        if (remainder + rounding <= np.maximum(goal.tol, 2 * rounding)).all():
            break
        excess = max(found.truncation / (_AIM * goal.tol), 1)
        further = (np.sqrt(order) + np.log(excess) / _SLOW_ROOT_RATE) ** 2
        order = int(np.ceil(max(further, _LEAST_GROWTH * order)))
        precision = min(precision, _AIM * goal.tol / of_skeletons)
        cost = cost_of(root, physics, order)
        if not (cost.is_in_range and cost.seconds <= goal.seconds):
            break
        del found  # in a large cable it holds much memory
    return Converged(answer=found.answer, resolution=resolution, errors=np.minimum(remainder + rounding, 1))


def is_all_overhead(root: Cavity, physics: Physics) -> bool:
    """Whether the wires are so few that even the third of the steps taken costs only Python's overhead."""
    cost = cost_of(root, physics, _every_order(physics)[_SKIPPED_STEPS + _LEAST_STEPS - 1])
    return cost.is_in_range and cost.seconds < _OVERHEAD_SECONDS


def _every_order(physics: Physics) -> tuple[int, ...]:
    return _MAGNETIC_ORDERS if isinstance(physics, Magnetic) else _ELECTRIC_ORDERS


def _orders(root: Cavity, physics: Physics, tol: float) -> tuple[int, ...]:
    """Without the lowest, where they would save nothing: among a few wires a step's time is all overhead,
    and in a large cable, whose coats touch, the electric field needs the fourth in any case."""
    orders = _every_order(physics)
    if isinstance(physics, BothStatics) or is_all_overhead(root, physics):
        return orders[_SKIPPED_STEPS:]
    cost = cost_of(root, physics, orders[_SKIPPED_STEPS + _LEAST_STEPS - 1])
    is_large = cost.is_in_range and cost.has_skeletons
    if is_large and orders is _ELECTRIC_ORDERS and tol < _THIRD_STEP_ERROR:
        return orders[1:]
    return orders


def _relative_change(before: tuple[np.ndarray, ...], after: tuple[np.ndarray, ...]) -> np.ndarray:
    pairs = list(zip(before, after, strict=True))
    sizes = np.array([largest_entries(new) for _, new in pairs])
    return np.array([largest_entries(new - old) for old, new in pairs]) / np.where(sizes > 0, sizes, 1)


def _remainder(changes: list[np.ndarray], rounding: np.ndarray) -> np.ndarray:
    """What all further steps would change. Changes within the rounding have no rate."""
    *_, oldest, before, last = (np.maximum(change, rounding / _SAFETY) for change in (changes[0], *changes))
    expected_rate = np.minimum(before / oldest, 1) if len(changes) > 2 else before
    last = np.maximum(last, before * expected_rate / _MOST_SPEED_UP)
    rate = last / before
    series = np.divide(rate, 1 - rate, out=np.full(rate.shape, np.inf), where=rate < 1)
    return np.where(last <= rounding, last, last * np.maximum(_SAFETY * series, _LEAST_REMAINDER))


def _next_precision(precision: float, changes: list[np.ndarray], tol: float) -> float:
    """About the error that is expected of the next step."""
    tighter = precision * _PRECISION_STEP
    if changes:
        last = float(changes[-1].max())
        before = float(changes[-2].max()) if len(changes) > 1 else last**0.5
        rate = last / max(before, last, _FINEST_PRECISION)
        tighter = min(tighter, max(last * rate**2, tol / 2))
    return max(tighter, _FINEST_PRECISION)
