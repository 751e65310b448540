"""The cutoffs of a concentric guide. As for its modes, the degree rises until they stand still."""

from __future__ import annotations

from collections import Counter, defaultdict
from dataclasses import dataclass, replace
from itertools import count as orders

import numpy as np

from fieldsolver.constants import C0
from fieldsolver.errors import SolveError
from fieldsolver.fem.adapt import ROUNDING, History, tolerance_warnings
from fieldsolver.methods import Unsuited
from fieldsolver.modes.cutoff_dispersion import first_frequency, self_consistent
from fieldsolver.modes.cutoff_loss import blurring_warnings
from fieldsolver.modes.families import Pattern
from fieldsolver.modes.media import permittivity
from fieldsolver.modes.radial.converge import (
    CHANGE_SAFETY,
    DEGREE_STEP,
    GAIN_PER_DEGREE,
    HIGHEST_DEGREE,
    first_degree,
)
from fieldsolver.modes.radial.grid import Resolution, build_grid
from fieldsolver.modes.radial.guide import Guide
from fieldsolver.modes.radial.names import name_of, rising_ties, with_variants
from fieldsolver.modes.radial.onset import binds_at_any_frequency, onsets
from fieldsolver.modes.radial.profile import PROFILE_SHARE
from fieldsolver.modes.radial.space import RadialSpace, Series, series_of
from fieldsolver.modes.radial.stack import Stack
from fieldsolver.modes.request import TOLERANCE
from fieldsolver.modes.result import Cutoff, named_cutoff
from fieldsolver.modes.skin import complex_depth
from fieldsolver.modes.window import with_spares

_MOST_WIDENINGS = 12  # of the range of k^2, each to twice as much
_SPARE_RANGE = 1.5  # a cutoff at the end of that range must be found again on a better grid
_DISPERSED_RANGE = 10  # and one that dispersion moves
_NEARLY_EQUAL = 1e-3  # relative, in k^2: a first grid parts degenerate modes by less
_CONTRAST_ROUNDING = 1e-14  # of the cladding's n^2, whose terms cancel on its light line
_SOLVER_ROUNDING = 10 * ROUNDING
_FRAME_RADIUS = 1.6  # a circle with the area of the mesh's frame

_Squares = dict[Pattern, float]  # the scaled k^2 of each mode, without its variant


@dataclass(frozen=True, kw_only=True)
class _Solved:
    space: RadialSpace
    squares: _Squares
    largest: float  # k^2 that the grid resolves


def checked_ideal_stack(guide: Guide) -> Stack:
    """Raises `Unsuited` before anything is solved."""
    is_dispersive = any(layer.region.medium.is_dispersive for layer in guide.cavity)
    stack = Stack.ideal(guide, first_frequency(guide.scale) if is_dispersive else None)
    if any((squares <= 0).any() for squares in stack.squares):
        raise Unsuited("a dielectric has a negative permittivity")
    if guide.is_open and (guide.wire or len({layer.region.medium.mu_r for layer in guide.cavity}) > 1):
        raise Unsuited("it is open, and has metal or a magnetic layer")
    if stack.top <= stack.floor:
        raise Unsuited("nothing has a higher index than the background")
    return stack


def radial_cutoffs(stack: Stack, count: int, tol: float) -> tuple[list[Cutoff], list[str]]:
    """By rising cutoff, and the warnings."""
    solved, errors = _converged(stack, count, tol)
    members = [
        (each, 0.0, 0.0) for pattern in _without_cutoff(solved.space) for each in with_variants(pattern)
    ]
    for (pattern, square), error in zip(solved.squares.items(), errors.tolist(), strict=True):
        hertz = _hertz(stack, square)
        if stack.frequency is not None:
            hertz, mismatch = _with_dispersion(solved, pattern, hertz, tol)
            error += mismatch
        members += [(each, hertz, error) for each in with_variants(pattern)]
    patterns, values, member_errors = zip(*members, strict=True)
    ties = rising_ties(
        values, [error * value for error, value in zip(member_errors, values, strict=True)], patterns
    )
    modes = [
        named_cutoff(
            name_of(patterns[place], stack), values[tie[0]], max(member_errors[each] for each in tie)
        )
        for tie in ties
        for place in tie
    ][:count]
    return modes, _warnings(stack, modes, tol)


def first_of_order(stack: Stack, order: int, count: int) -> list[Pattern]:
    """At least `count` modes of one azimuthal order above 0, by rising cutoff, in a closed guide."""
    # The m-th zero of the Bessel function J_n lies near n + m pi, and TE and TM take turns.
    largest, degree = (order + np.pi * (count / 2 + 1)) ** 2 / stack.top, first_degree(TOLERANCE) + 1
    for _ in range(_MOST_WIDENINGS):
        resolution = Resolution(k=np.sqrt(largest), squares=(0.0, 0.0), degree=degree, tol=TOLERANCE)
        space = RadialSpace(stack, build_grid(stack, resolution), degree)
        squares = _of_series(space, Series(order, ""), largest)
        if len(squares) >= count:
            return sorted(squares, key=squares.__getitem__)
        largest *= 2
    raise SolveError(f"radial elements found fewer than {count} cutoffs of order {order}.")


def _converged(stack: Stack, count: int, tol: float) -> tuple[_Solved, np.ndarray]:
    solved = _first_solve(stack, count, tol)
    is_graded = any(layer.region.medium.is_graded for layer in stack.layers)
    floor = _SOLVER_ROUNDING + (PROFILE_SHARE * tol if is_graded else 0.0)
    floor += _CONTRAST_ROUNDING * stack.floor / (stack.top - stack.floor)
    history: History[_Solved] = History(tol)
    while solved.space.degree < HIGHEST_DEGREE:
        former = solved.squares
        space = RadialSpace(stack, solved.space.grid, solved.space.degree + DEGREE_STEP)
        solved = replace(
            solved, space=space, squares=_every_order(space, _SPARE_RANGE * solved.largest, count)
        )
        wanted = _lowest(solved.squares, count)
        changes = np.array(
            [abs(former.get(pattern, 0) / square - 1) / 2 for pattern, square in wanted.items()]
        )
        changes = np.maximum(changes, GAIN_PER_DEGREE**-space.degree)  # two degrees may agree by chance
        history.record(replace(solved, squares=wanted), CHANGE_SAFETY * changes + floor)
        if CHANGE_SAFETY * changes.max() <= max(tol - floor, floor) or history.has_stalled:
            break
    assert history.best is not None
    return history.best.answer, history.best.errors


def _first_solve(stack: Stack, count: int, tol: float) -> _Solved:
    """On a grid for the k at which Weyl's law gives `count` modes, or for more if they are not there."""
    samples, degree = stack.samples, first_degree(tol) + 1  # the whole of a cutoff is transverse
    excess = np.maximum(samples.squares - stack.floor, 0) * (samples.outer**2 - samples.inner**2)
    largest = 2 * with_spares(count) / excess.sum()
    for _ in range(_MOST_WIDENINGS):
        resolution = Resolution(
            k=np.sqrt(largest), squares=(stack.floor, stack.floor), degree=degree, tol=tol
        )
        space = RadialSpace(stack, build_grid(stack, resolution), degree)
        squares = _every_order(space, _SPARE_RANGE * largest, count)
        if _mode_count({pattern: square for pattern, square in squares.items() if square < largest}) >= count:
            return _Solved(space=space, squares=squares, largest=largest)
        largest *= 2
    raise SolveError(f"radial elements found fewer than {count} cutoffs.")


def _every_order(space: RadialSpace, largest: float, count: int) -> _Squares:
    """The lowest cutoff of an order rises with it from order 2, so the first one beyond the list ends it."""
    squares: _Squares = {}
    for order in orders():
        own = {
            key: value
            for series in series_of(order)
            for key, value in _of_series(space, series, largest).items()
        }
        if order >= 2 and not own:
            break
        squares |= own
        if _mode_count(squares) >= count:
            largest = min(largest, _SPARE_RANGE * max(_lowest(squares, count).values()))
    return squares


def _of_series(space: RadialSpace, series: Series, largest: float) -> _Squares:
    """The radial index is the rank within a kind."""
    squares = {}
    ranks = Counter[str]()
    if series.order == 1:
        ranks.update(pattern.kind for pattern in _without_cutoff(space) if pattern.first == 1)
    for onset in onsets(space, series, largest):
        ranks[onset.kind] += 1
        squares[Pattern(onset.kind, onset.order, ranks[onset.kind])] = onset.square
    return squares


def _without_cutoff(space: RadialSpace) -> list[Pattern]:
    guide = space.stack.guide
    if guide.is_open:
        return [Pattern("HE", 1, 1)] if binds_at_any_frequency(space) else []
    return [Pattern("TM", 0, 0)] if guide.is_coaxial else []


def _mode_count(squares: _Squares) -> int:
    return sum(2 if pattern.first else 1 for pattern in squares)


def _lowest(squares: _Squares, count: int) -> _Squares:
    """The first `count` modes, and those that may be degenerate with the last."""
    rising = sorted(square for pattern, square in squares.items() for _ in range(2 if pattern.first else 1))
    last = rising[:count][-1] * (1 + _NEARLY_EQUAL)
    return {pattern: square for pattern, square in squares.items() if square <= last}


def _hertz(stack: Stack, square: float) -> float:
    return float(np.sqrt(square) * C0 / (2 * np.pi * stack.guide.scale))


def _with_dispersion(solved: _Solved, pattern: Pattern, hertz: float, tol: float) -> tuple[float, float]:
    """The cutoff with the materials as they are at that cutoff, and what that adds to its error."""
    space, series = solved.space, Series(pattern.first, "" if pattern.first else pattern.kind)

    def cutoff_at(frequency: float) -> np.ndarray:
        stack = replace(space.stack, frequency=frequency)
        squares = _of_series(
            RadialSpace(stack, space.grid, space.degree), series, _DISPERSED_RANGE * solved.largest
        )
        if pattern not in squares:
            raise SolveError(
                f"a cutoff near {frequency:.3g} Hz is lost: the materials change too fast there."
            )
        return np.array([_hertz(stack, squares[pattern])])

    (cutoff,), mismatch = self_consistent(cutoff_at, hertz, tol)
    return float(cutoff), mismatch


def _warnings(stack: Stack, modes: list[Cutoff], tol: float) -> list[str]:
    guide, cutoffs = stack.guide, [mode.cutoff for mode in modes if mode.cutoff]
    warnings = list(guide.notes)
    for layer in guide.cavity:
        warnings += filter(
            None, (layer.region.medium.range_warning(hertz, lossless=True) for hertz in cutoffs)
        )
    if cutoffs:
        warnings += blurring_warnings(_blurring(guide, cutoffs[0]), cutoffs[0])
    return warnings + tolerance_warnings(tol, np.array([mode.error for mode in modes]), "the cutoffs")


def _blurring(guide: Guide, frequency: float) -> dict[str, float]:
    """The shares of `modes.cutoff_loss`. Open space counts as far as the mesh's frame would."""
    bounds = np.array([(layer.inner, min(layer.outer, _FRAME_RADIUS)) for layer in guide.cavity])
    areas, middles = np.pi * np.diff(bounds**2)[:, 0], guide.center + guide.scale * bounds.mean(axis=1)
    eps = np.array(
        [
            permittivity(layer.region, middles[[row]], frequency).mean()
            for row, layer in enumerate(guide.cavity)
        ]
    )
    shares = defaultdict[str, float](float)
    for layer, widening in zip(
        guide.cavity, np.abs(eps.imag) * areas / (2 * np.abs(eps) @ areas), strict=True
    ):
        shares[f"'{layer.region.medium.name}' as lossless"] += widening
    for metal, radius in zip((guide.wire[::-1], guide.wall), (bounds[0, 0], bounds[-1, 1]), strict=True):
        for face in metal[:1]:
            depth = abs(complex_depth(face.region.medium, frequency)) / guide.scale
            shares[f"'{face.region.conductor}' as perfect metal"] += depth * 2 * np.pi * radius / areas.sum()
    return dict(shares)
