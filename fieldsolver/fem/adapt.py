"""The one adaptive loop: solve, estimate, mark and refine, until the tolerance is met.

A solver supplies the first step, as a function from a mesh and an order to a `Trial`. The second is in
`estimate`, and the last two are in `hp`.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, TypeVar

import numpy as np

from fieldsolver.errors import InputError, SolveError
from fieldsolver.fem.estimate import estimate_error
from fieldsolver.fem.hp import Discretisation, refine, starting_layers
from fieldsolver.memory import explained
from fieldsolver.mesh.grading import USUAL_GRADING, Grading
from fieldsolver.mesh.mesh import Mesh
from fieldsolver.progress import report

MOST_UNKNOWNS = 6_000_000  # bounds the memory of the factors
ROUNDING = 2e-12  # no estimate is believed below this
_ERROR_PER_SNAP = 4  # the relative error, over the relative distance by which touching curves were moved
_LEAST_ALLOWANCE = 0.3  # of the floor or the tolerance: refining further would hardly lower the total

_MOST_PASSES = 12  # a backstop: the tolerance or a stall ends the loop first
_STALL_RATIO = 0.7  # a pass that leaves more than this of the best error so far has gained nothing
_MOST_STALLS = 3  # in a row; a single one is common while the mesh is too coarse for a good estimate

# The first order is meant to meet the tolerance in one pass. On the mesher's elements each order gains
# about one digit: order = 0.4 + 0.95 digits.
_ORDER_OFFSET = 0.4
_ORDERS_PER_DIGIT = 0.95
_STARTING_ORDERS = (4, 10)  # enough degrees to show a decay, and room left to rise
_STRONG_SINGULARITY = 0.7  # takes in a right-angled metal corner, s = 2/3
_USUAL_ELEMENTS = 200  # what the mesher makes of a simple section
_LEAST_IMPORTED_ORDER = 3  # the estimate needs two degrees of the gradient above the constant
# A vast mesh has very many quantities, and the worst of them would fail a tight tolerance at order 4.
_VAST_ELEMENTS = 5000
_VAST_TIGHT_TOLERANCE = 3e-4
_VAST_ORDER = 5

Answer = TypeVar("Answer")


@dataclass(frozen=True)
class Trial(Generic[Answer]):
    """One solve, with what the estimate needs of it."""

    answer: Answer
    indicators: np.ndarray  # (top degree and the one below, quantities, elements), relative to the quantity
    mesh: Mesh  # as solved on: the solver may have cut the mesh that it was given
    source: np.ndarray | None = None  # if so, the given element that each of its own came from
    floor: np.ndarray | float = 0.0  # error that refinement cannot mend
    aim: np.ndarray | float = np.inf  # a tolerance that some quantities would like, if tighter


@dataclass(frozen=True)
class Refined(Generic[Answer]):
    """The best answer found, and the estimated relative error of each of its quantities."""

    answer: Answer
    errors: np.ndarray


def refine_until(
    tol: float,
    mesh: Mesh,
    exponents: np.ndarray,
    solve: Callable[[Mesh, int], Trial[Answer]],
    *,
    order: int | None = None,
    fields: int = 1,
    corners: np.ndarray | float = 1.0,
    least_layers: np.ndarray | int = 0,
    grading: Grading = USUAL_GRADING,
    exact_corners: tuple[int, ...] = (),
    label: str = "solving",
) -> Refined[Answer]:
    """Refine until every quantity is within `tol`, or no more can be gained; the caller checks which.

    `exponents` has, for each vertex, the s of a field r^s there, and 1 where it is not singular.
    `order` is the first to try. `fields` is the number of unknowns per scalar function. `corners` is a
    guess at how much singularities matter, against their share in a capacitance. Each vertex starts with its
    `least_layers` or more, which are cut as `grading` says. At the `exact_corners` `solve` uses
    corner elements, so they get none.
    """
    goal = max(tol, 2 * ROUNDING)
    layers = np.maximum(starting_layers(exponents, goal, corners), least_layers)
    layers[list(exact_corners)] = 0
    current = Discretisation(
        mesh=mesh,
        layers=layers,
        order=_suited_to_mesh(order or _default_order(goal, mesh, exponents), mesh, goal),
        grading=grading,
        exact_corners=exact_corners,
    )
    history: History[Answer] = History(tol)
    for _ in range(_MOST_PASSES):
        current = current.with_corners_prepared()
        graded, source = current.graded_mesh()
        unknowns = len(graded) * current.order**2 * fields // 2  # order^2 / 2 functions for each triangle
        if unknowns > MOST_UNKNOWNS:
            break
        report(f"{label}: {unknowns:,} unknowns{history.progress_note()}")

        try:
            trial = solve(graded, current.order)
        except MemoryError as problem:
            raise explained(problem, f"for about {unknowns:,} unknowns") from None

        estimate = estimate_error(trial.mesh, current.order, trial.indicators, exponents, exact_corners)
        floor = least_error(mesh) + trial.floor
        history.record(trial.answer, estimate.totals + floor)
        allowed = np.broadcast_to(allowed_error(np.minimum(goal, trial.aim), floor), estimate.totals.shape)
        if (estimate.totals <= allowed).all() or history.has_stalled:
            break

        if trial.source is not None:
            source = source[trial.source]
        current = refine(current, estimate, allowed=allowed, exponents=exponents, source=source)

    if history.best is None:
        raise SolveError(
            f"this needs about {unknowns:,} unknowns, and the limit is {MOST_UNKNOWNS:,}. "
            "Ask for a looser tolerance, or simplify the section."
        )
    return history.best


def least_error(mesh: Mesh) -> float:
    """What rounding and the snapping of outlines leave in any quantity."""
    return ROUNDING + _ERROR_PER_SNAP * mesh.snap_error


def allowed_error(wanted: np.ndarray | float, floor: np.ndarray | float) -> np.ndarray:
    """What the tolerance leaves for the discretisation, once the floor has taken its part."""
    return np.maximum(wanted - floor, _LEAST_ALLOWANCE * np.maximum(wanted, floor))


class History(Generic[Answer]):
    """The best pass so far, and whether the latest ones still gain."""

    def __init__(self, tol: float) -> None:
        self.best: Refined[Answer] | None = None
        self._tol = tol
        self._best_error = np.inf
        self._stalls = 0

    def record(self, answer: Answer, errors: np.ndarray) -> None:
        """Of passes within the tolerance the latest is kept, since it serves a `Trial.aim` best."""
        if not np.isfinite(errors).all():
            raise SolveError("the solution is not finite. Check the sizes and the materials.")
        error = errors.max(initial=0)
        self._stalls = self._stalls + 1 if error > _STALL_RATIO * self._best_error else 0
        if error <= max(self._best_error, self._tol):
            self.best, self._best_error = Refined(answer=answer, errors=errors), error

    @property
    def has_stalled(self) -> bool:
        return self._stalls >= _MOST_STALLS

    def progress_note(self) -> str:
        return "" if self.best is None else f", error {self._best_error:.0e}"


def starting_order(tol: float) -> int:
    """The order that usually meets this tolerance for a smooth field."""
    digits = -np.log10(tol)
    return int(np.clip(round(_ORDER_OFFSET + _ORDERS_PER_DIGIT * digits), *_STARTING_ORDERS))


def _default_order(goal: float, mesh: Mesh, exponents: np.ndarray) -> int:
    """Layers at strong corners and the rings of open space are steeply graded, and need one order more."""
    is_graded = exponents.min() < _STRONG_SINGULARITY or mesh.ring.any()
    return starting_order(goal) + 1 if is_graded else starting_order(goal)


def _suited_to_mesh(order: int, mesh: Mesh, goal: float) -> int:
    """The first order, allowing for the number of elements."""
    if mesh.is_imported:
        if len(mesh) <= _USUAL_ELEMENTS:
            return order
        # It was made for low orders, and is so fine that each order gains more than one digit.
        digits_per_order = 1 + np.log10(len(mesh) / _USUAL_ELEMENTS)
        return max(round(order / digits_per_order), _LEAST_IMPORTED_ORDER)
    if len(mesh) > _VAST_ELEMENTS and goal < _VAST_TIGHT_TOLERANCE:
        return max(order, _VAST_ORDER)
    return order


def check_tolerance(tol: float) -> float:
    """A user's `tol` as a float, if it is a relative error."""
    if isinstance(tol, bool) or not isinstance(tol, int | float) or not 0 < tol < 1:
        raise InputError(
            f"tol: {tol!r} is not a relative error. Give a number between 0 and 1, such as 1e-6."
        )
    return float(tol)


def tolerance_warnings(tol: float, errors: np.ndarray, what: str) -> list[str]:
    """The warning for a run that did not reach its tolerance, or none."""
    worst = np.max(errors, initial=0)
    if worst > tol:
        return [f"The tolerance {tol:g} was not reached for {what}: the estimated error is {worst:.1e}."]
    return []
