"""One frequency's solve: raise the degree on a graded grid until the wanted modes stand still.

The fields are analytic in every element, so the error falls exponentially with the degree. The change
between two degrees is then the error of the lower one, and a safe bound on that of the higher.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from fieldsolver.errors import SolveError
from fieldsolver.fem.adapt import ROUNDING, History
from fieldsolver.methods import Unsuited
from fieldsolver.modes.radial.grid import Grid, Resolution, build_grid
from fieldsolver.modes.radial.measure import Shape, line_impedance
from fieldsolver.modes.radial.profile import PROFILE_SHARE
from fieldsolver.modes.radial.scan import Found, Scan, tail_decays
from fieldsolver.modes.radial.space import Series
from fieldsolver.modes.radial.stack import Stack
from fieldsolver.modes.radial.window import LEAST_GAP, LEAST_LEAKY_GAP, Window
from fieldsolver.modes.request import ModeRequest
from fieldsolver.modes.search.filters import CUTOFF_SQUARE

DEGREE_STEP = 2  # a symmetric field may gain nothing from a single degree
HIGHEST_DEGREE = 22
CHANGE_SAFETY = 2  # covers a convergence so slow that a step removes only a third of the error
_FIRST_DEGREES = (5, 12)
GAIN_PER_DEGREE = 10.0  # on the grid's elements, in the error of the transverse share of beta^2
_LONG_PHASE, _LONG_DEGREE = 30, 10  # across more radians, a high degree needs the fewer unknowns
_MOST_PHASE = 1200  # radians along the radius, and so about the number of orders
_TAIL_SAFETY = 100  # the end of open space reflects this much less than the tolerance
_TRUNCATION = 4  # a tail reflected by exp(-2 q R) moves beta^2 by at most this many q^2 times that
_LOSS_TOLERANCE = 0.01  # of alpha, which should have digits of its own
_LEAST_LOSS_SHARE = 1e-7  # of alpha: two solves that agree better may do so by chance
_LOSS_ROUNDING = 1e-15  # of gamma, in a complex pencil
_MOST_STRAY = 0.25  # of the margin: if a mode moves further, the modes left behind are in doubt


@dataclass(frozen=True, kw_only=True)
class Root:
    """One eigenvalue, and so a degenerate pair of modes unless its order is 0."""

    shape: Shape
    index: complex  # gamma / (j k)
    error: float  # relative to gamma
    loss_error: float  # of Im(index)
    impedance: complex | None
    impedance_error: float | None


@dataclass(frozen=True, kw_only=True)
class ConvergedRoots:
    scan: Scan
    roots: list[Root]  # at least those that are wanted
    has_undecided_mode: bool  # one is too near its cutoff to tell if it propagates, and is left out


def converge_roots(stack: Stack, request: ModeRequest) -> ConvergedRoots:
    scan, found = _first_scan(stack, request)
    history: History[ConvergedRoots] = History(request.tol)
    has_strayed = False
    while scan.degree < HIGHEST_DEGREE:
        scan, former = Scan(scan.window, scan.grids, scan.degree + DEGREE_STEP), found
        cut = scan.cut(former.values(), request.sought)
        is_whole = has_strayed or cut == scan.window.limit  # a mode at its cutoff may only now appear
        if is_whole:
            found = scan.every_order(request.sought)
        else:
            rivals = [each for each in former.values() if scan.rivals(each, cut).any()]
            found = {each.series: scan.solve_again(each, cut) for each in rivals}
        cut = scan.cut(found.values(), request.sought)
        roots = [root for each in found.values() for root in _roots(scan, each, former, cut, request.tol)]
        has_strayed = any(root.error * abs(root.index) ** 2 > _MOST_STRAY * scan.margin for root in roots)
        is_undecided = len(roots) < request.sought and _is_undecided(scan, found, former)
        shortfalls = np.array([_shortfall(root, request.tol) for root in roots])
        history.record(ConvergedRoots(scan=scan, roots=roots, has_undecided_mode=is_undecided), shortfalls)
        is_done = shortfalls.max(initial=0) <= max(request.tol, 2 * ROUNDING) and not is_undecided
        if (is_done and (is_whole or not has_strayed)) or history.has_stalled:
            break
    assert history.best is not None
    return history.best.answer


def _first_scan(stack: Stack, request: ModeRequest) -> tuple[Scan, dict[Series, Found]]:
    """In a window that holds the wanted modes, or all that there are."""
    window = Window.first(stack, request)
    while True:
        grids, degree = _grids_for(window, request.tol)
        scan = Scan(window, grids, degree)
        found = scan.every_order(request.sought)
        if window.holds_safely(scan.cut(found.values(), request.sought)) or window.is_whole:
            break
        window = window.widened()
    if stack.guide.is_coaxial and request.near is None and not any(len(each.rows) for each in found.values()):
        raise SolveError("the line's own wave is too slow, or too strongly damped, for radial elements.")
    return scan, found


def _grids_for(window: Window, tol: float) -> tuple[dict[bool, Grid], int]:
    """For leaky modes and for the others, as far as the window has them; and the first degree."""
    stack, samples = window.stack, window.stack.samples
    transverse = np.maximum(samples.squares - window.bottom, 0)
    phase = stack.k * np.max(np.sqrt(transverse) * samples.outer, initial=0)
    if phase > _MOST_PHASE:
        raise Unsuited(f"these modes vary too fast across it, by {phase:.2g} radians along the radius")
    # Only the transverse share of beta^2 is in doubt, and in a weak guide that is small.
    share = min(max(transverse.max(initial=0), window.top - window.bottom) / window.top, 1)
    degree = first_degree(tol / max(share, tol))
    if phase > _LONG_PHASE:
        degree = max(degree, _LONG_DEGREE)
    grids = {}
    for is_leaky, is_wanted in ((False, window.has_guided), (True, window.has_leaky)):
        if is_wanted:
            squares = (window.bottom if is_leaky else max(window.bottom, stack.floor), window.top)
            reach = _reach(window, tol, is_leaky=is_leaky)
            resolution = Resolution(k=stack.k, squares=squares, degree=degree, tol=tol, reach=reach)
            grids[is_leaky] = build_grid(stack, resolution)
    return grids, degree


def first_degree(tol: float) -> int:
    """On the grid's elements, each degree gains about one digit."""
    return int(np.clip(round(1 - np.log10(tol)), *_FIRST_DEGREES))


def _reach(window: Window, tol: float, *, is_leaky: bool) -> float:
    """Into open space, to where the slowest tail in the window has died."""
    stack = window.stack
    if not stack.guide.is_open:
        return 0.0
    nearest = np.clip(stack.cladding.real, window.bottom, window.top)
    gap = max(
        abs(nearest - stack.cladding.real), (LEAST_LEAKY_GAP if is_leaky else LEAST_GAP) * abs(stack.cladding)
    )
    slowest = stack.k * np.sqrt(gap / 2 if is_leaky else gap)  # a leaky q is up to 45 degrees off its axis
    return np.log(_TAIL_SAFETY / tol) / (2 * slowest)


def _roots(scan: Scan, found: Found, former: dict[Series, Found], cut: float, tol: float) -> list[Root]:
    """Those within the cut, each against the nearest eigenvalue of the pass before."""
    places = np.flatnonzero(scan.window.rank(found.indices) <= cut)
    if not len(places):
        return []
    shapes = [Shape.of(found, row) for row in found.rows[places]]
    squares = np.array([shape.square for shape in shapes])
    stack, indices = scan.stack, np.sqrt(squares)
    before = former.get(found.series) or _one_step_lower(scan).solve(found.series, cut)
    partners = np.abs(before.spectrum.squares - squares[:, None]).argmin(axis=1)
    changes = np.sqrt(before.spectrum.squares[partners]) - indices

    sizes, losses = np.abs(indices), np.abs(indices.imag)
    reflection = _TRUNCATION * np.exp(-2 * tail_decays(found.space, squares))
    floor = ROUNDING * np.maximum(stack.top / sizes**2, 1)
    floor += reflection * np.abs(squares - stack.cladding) / sizes**2
    floor += PROFILE_SHARE * tol * _graded_range(stack) / sizes**2
    # The error changes sign on its way down, so two degrees may agree by chance better than either is right.
    expected = GAIN_PER_DEGREE**-scan.degree * np.abs(stack.top - squares) / sizes**2
    errors = np.maximum(CHANGE_SAFETY * np.abs(changes) / sizes, expected) + floor
    loss_errors = 2 * CHANGE_SAFETY * np.abs(changes.imag) + (reflection + _LEAST_LOSS_SHARE) * losses
    loss_errors += _LOSS_ROUNDING * sizes

    roots = []
    for number, shape in enumerate(shapes):
        impedance, impedance_error = line_impedance(shape), None
        if impedance is not None:
            change = abs((line_impedance(Shape.of(before, partners[number])) or 0) / impedance - 1)
            impedance_error = float(CHANGE_SAFETY * change + errors[number])
        is_real = found.spectrum.is_real
        root = Root(
            shape=shape,
            index=complex(indices[number].real if is_real else indices[number]),
            error=float(errors[number]),
            loss_error=0.0 if is_real else float(loss_errors[number]),
            impedance=impedance,
            impedance_error=impedance_error,
        )
        roots.append(root)
    return roots


def _one_step_lower(scan: Scan) -> Scan:
    return Scan(scan.window, scan.grids, scan.degree - DEGREE_STEP)


def _graded_range(stack: Stack) -> float:
    return max(float(np.abs(squares - squares[0]).max()) for squares in stack.squares)


def _shortfall(root: Root, tol: float) -> float:
    """Its error, or more if its loss or its impedance asks for more: a TEM wave's beta is always right."""
    allowed_loss_error = _LOSS_TOLERANCE * abs(root.index.imag) + 2 * _LOSS_ROUNDING * abs(root.index)
    return max(root.error, tol * root.loss_error / allowed_loss_error, root.impedance_error or 0.0)


def _is_undecided(scan: Scan, found: dict[Series, Found], former: dict[Series, Found]) -> bool:
    """Whether an eigenvalue of a closed guide lies below zero by less than its last change."""
    if scan.stack.guide.is_open or scan.window.near is not None:
        return False
    for series in found.keys() & former.keys():
        squares, before = found[series].spectrum.squares, former[series].spectrum.squares
        below = squares[(squares.real < 0) & (np.abs(squares) < scan.margin)]
        changes = np.abs(before - below[:, None]).min(axis=1, initial=np.inf)
        if (changes > CUTOFF_SQUARE - below.real).any():
            return True
    return False
