"""Where curves meet: in closed form for lines and circles, and by Brent's root finding for the rest."""

from __future__ import annotations

from collections.abc import Callable
from functools import lru_cache
from typing import TypeGuard

import numpy as np

from fieldsolver.geometry.boxes import Bounds
from fieldsolver.geometry.curves import Arc, Curve, Segment
from fieldsolver.geometry.plane import cross, dot, within_span

_SAMPLES = np.linspace(0, 1, 129)  # parameters close enough that the curve is nearly straight between two
_SAMPLE_STEP = _SAMPLES[1]
_BOX_SLACK = 0.1  # of the longest step between samples: more than the curve strays from it
_PARALLEL = 1e-12  # the sine below which two lines have no crossing worth the name
_PARAMETER_ERROR = 1e-16  # roots are found to rounding
_SEAM_SHIFT = 0.00371  # keeps a search's seam off a closed curve's axes of symmetry, where touches are usual
_REACH_STEPS = 4  # an extreme may touch if the slope beside it would close the gap in so many steps
_SETTLED = 1e-14  # a secant step this small leaves an error far below rounding
_MOST_STEPS = 50  # of a projection: by then halving alone has reached rounding
_COARSE = slice(None, None, 4)  # of the samples, for the test that two curves are far apart
_CLEAR_COSINE = 0.05  # a curve that leaves a line at this angle cannot reach it between two samples


def is_closed(curve: Curve) -> bool:
    return isinstance(curve, Arc) and curve.is_closed


def is_circular_arc(curve: Curve) -> TypeGuard[Arc]:
    return isinstance(curve, Arc) and curve.is_circular


@lru_cache(maxsize=4096)
def _sampled(curve: Curve) -> np.ndarray:
    return curve.at(_SAMPLES)


def extent(curve: Curve) -> Bounds:
    """(x0, x1, y0, y1) of a box that holds the curve."""
    if isinstance(curve, Arc) and curve.is_closed:
        half = complex(abs(complex(curve.u.real, curve.v.real)), abs(complex(curve.u.imag, curve.v.imag)))
        low, high = curve.center - half, curve.center + half
        return low.real, high.real, low.imag, high.imag
    if isinstance(curve, Segment):
        a, b = curve.start, curve.end
        return min(a.real, b.real), max(a.real, b.real), min(a.imag, b.imag), max(a.imag, b.imag)
    points = _sampled(curve)
    slack = _BOX_SLACK * np.abs(np.diff(points)).max()
    x, y = points.real, points.imag
    return x.min() - slack, x.max() + slack, y.min() - slack, y.max() + slack


def nearest(curve: Curve, points: np.ndarray) -> np.ndarray:
    """The parameter of the curve's nearest point to each point."""
    if isinstance(curve, Segment):
        return within_span(((points - curve.start) / (curve.end - curve.start)).real)
    if is_circular_arc(curve):
        sweep = curve.last - curve.first
        middle = curve.u * np.exp(1j * (curve.first + sweep / 2))
        return within_span(0.5 + np.angle((points - curve.center) / middle) / sweep)
    return _projected(curve, points)


def _projected(curve: Curve, points: np.ndarray) -> np.ndarray:
    """Solve z'(t) . (z(t) - point) = 0 beside each point's nearest sample."""
    found = _SAMPLES[np.abs(points[:, None] - _sampled(curve)).argmin(axis=1)]
    bracket = np.array([found - _SAMPLE_STEP, found + _SAMPLE_STEP])
    if not is_closed(curve):
        bracket = np.clip(bracket, 0, 1)
    slopes = dot(curve.velocity(bracket), curve.at(bracket) - points)
    rows = np.flatnonzero((slopes[0] < 0) & (slopes[1] > 0))
    if len(rows):
        found[rows] = _rising_zeros(
            lambda t: dot(curve.velocity(t), curve.at(t) - points[rows]), bracket[:, rows], slopes[:, rows]
        )
    return found % 1 if is_closed(curve) else found


def _rising_zeros(
    function: Callable[[np.ndarray], np.ndarray], bracket: np.ndarray, values: np.ndarray
) -> np.ndarray:
    """The secant method in many brackets (2, n) at once. A step that would leave its bracket halves it."""
    low, high = before, t = bracket
    value_before, value = values
    is_settled = np.zeros(len(t), dtype=bool)
    for _ in range(_MOST_STEPS):
        with np.errstate(divide="ignore", invalid="ignore"):
            secant = t - value * (t - before) / (value - value_before)
        following = np.where((secant >= low) & (secant <= high), secant, (low + high) / 2)
        before, value_before, t = t, value, np.where(is_settled, t, following)
        is_settled |= np.abs(t - before) <= _SETTLED
        if is_settled.all():
            break
        value = function(t)
        low, high = np.where(value < 0, t, low), np.where(value < 0, high, t)
    return t


def meeting_points(a: Curve, b: Curve, tolerance: float) -> list[complex]:
    """Where the two curves cross or touch. Curves that run along each other give none.

    An end that they share may be left out.
    """
    if isinstance(a, Segment) and isinstance(b, Segment):
        if a.start in (b.start, b.end) or a.end in (b.start, b.end):
            return []
        candidates = _line_with_line(a, b)
    elif isinstance(a, Segment) and is_circular_arc(b):
        candidates = _line_with_circle(a, b, tolerance)
    elif isinstance(b, Segment) and is_circular_arc(a):
        candidates = _line_with_circle(b, a, tolerance)
    elif is_circular_arc(a) and is_circular_arc(b):
        candidates = _circle_with_circle(a, b, tolerance)
        if a.is_closed and b.is_closed:
            return candidates
    elif a in (b, b.reversed()) or _are_apart(a, b, tolerance) or _part_at_an_end(a, b, tolerance):
        return []
    elif isinstance(a, Segment) or is_circular_arc(a):  # distances to these have a closed form
        candidates = _searched(b, a, tolerance)
    else:
        candidates = _searched(a, b, tolerance)
    if not candidates:
        return []
    # The candidates are those of whole lines and circles: keep the ones on both curves.
    points = np.array(candidates)
    gap = np.maximum(*(np.abs(curve.at(nearest(curve, points)) - points) for curve in (a, b)))
    return list(points[gap <= tolerance])


def _are_apart(a: Curve, b: Curve, tolerance: float) -> bool:
    """No point of a curve is as far as one step from its nearest sample."""
    first, second = _sampled(a)[_COARSE], _sampled(b)[_COARSE]
    steps = np.abs(np.diff(first)).max() + np.abs(np.diff(second)).max()
    return bool(np.abs(first[:, None] - second).min() > (0.5 + _BOX_SLACK) * steps + tolerance)


def _part_at_an_end(a: Curve, b: Curve, tolerance: float) -> bool:
    """Whether they share an end, and keep to opposite sides of a line through it, as a spline's spans do."""
    if is_closed(a) or is_closed(b):
        return False
    for first in (_sampled(a), _sampled(a)[::-1]):
        for second in (_sampled(b), _sampled(b)[::-1]):
            if abs(first[0] - second[0]) <= tolerance:
                rays = np.array([first[1:] - first[0], second[0] - second[1:]])
                normal = np.exp(1j * np.angle(rays)).sum()
                return bool((dot(normal, rays) > _CLEAR_COSINE * np.abs(normal * rays)).all())
    return False


def _line_with_line(a: Segment, b: Segment) -> list[complex]:
    along_a, along_b = a.end - a.start, b.end - b.start
    sine = cross(along_a, along_b)
    if abs(sine) <= _PARALLEL * abs(along_a) * abs(along_b):
        return []
    return [complex(a.start + along_a * cross(b.start - a.start, along_b) / sine)]


def _line_with_circle(line: Segment, circle: Arc, tolerance: float) -> list[complex]:
    direction = (line.end - line.start) / abs(line.end - line.start)
    height = float(cross(direction, line.start - circle.center))
    foot, radius = circle.center + 1j * direction * height, abs(circle.u)
    if abs(height) > radius + tolerance:
        return []
    if abs(height) >= radius - tolerance:
        return [foot]
    half = ((radius - height) * (radius + height)) ** 0.5
    return [foot - half * direction, foot + half * direction]


def _circle_with_circle(a: Arc, b: Arc, tolerance: float) -> list[complex]:
    if abs(a.u) > abs(b.u):
        a, b = b, a
    small, large, distance = abs(a.u), abs(b.u), abs(b.center - a.center)
    if distance <= tolerance or not large - small - tolerance <= distance <= large + small + tolerance:
        return []
    toward = (b.center - a.center) / distance
    if distance >= large + small - tolerance:
        return [a.center + toward * small]
    if distance <= large - small + tolerance:
        return [a.center - toward * small]
    # The common chord, measured from the small circle's centre. Factored squares keep their digits.
    along = ((distance - large) * (distance + large) + small**2) / (2 * distance)
    across = max((small - along) * (small + along), 0) ** 0.5
    return [a.center + toward * complex(along, side * across) for side in (-1, 1)]


def _searched(a: Curve, b: Curve, tolerance: float) -> list[complex]:
    """Zeros along `a` of the signed distance to `b`. Its extremes come first: one of them may be a touch."""
    grid: np.ndarray = _SAMPLES[::2] + (_SEAM_SHIFT if is_closed(a) else 0.0)
    distance, slope = _signed_distance(a, b, grid)
    brackets = _brackets_of_extremes(distance, slope, grid[1] - grid[0], tolerance)
    extremes = np.array(
        [_root(lambda t: _signed_distance(a, b, t)[1], grid[i], grid[i + 1]) for i in brackets]
    )
    touches = np.zeros(0)
    if len(extremes):
        touches = extremes[np.abs(_signed_distance(a, b, extremes)[0]) <= tolerance]
        grid = np.union1d(grid, extremes)
        distance = _signed_distance(a, b, grid)[0]

    is_apart = np.abs(distance) > tolerance
    grid, distance = grid[is_apart], distance[is_apart]
    brackets = np.flatnonzero(distance[:-1] * distance[1:] < 0)
    zeros = [_root(lambda t: _signed_distance(a, b, t)[0], grid[i], grid[i + 1]) for i in brackets]
    return list(a.at(np.array([*touches, *zeros])))


def _signed_distance(a: Curve, b: Curve, t: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """How far a(t) lies to the left of `b`, and the derivative of that with t."""
    points = a.at(t)
    on_b = nearest(b, points)
    tangent = np.exp(1j * np.angle(b.velocity(on_b)))
    return cross(tangent, points - b.at(on_b)), cross(tangent, a.velocity(t))


def _brackets_of_extremes(
    distance: np.ndarray, slope: np.ndarray, step: float, tolerance: float
) -> np.ndarray:
    """The steps of the grid in which the signed distance turns back, and may have reached zero.

    Between parallel curves its slope is rounding noise, whose many zeros are not worth finding.
    """
    is_apart = np.abs(distance) > tolerance
    in_reach = np.abs(distance) <= tolerance + _REACH_STEPS * np.abs(slope) * step
    turns = slope[:-1] * slope[1:] <= 0
    return np.flatnonzero(turns & (in_reach[:-1] | in_reach[1:]) & (is_apart[:-1] | is_apart[1:]))


def _root(function: Callable[[np.ndarray], np.ndarray], low: float, high: float) -> float:
    from scipy.optimize import brentq

    def value(t: float) -> float:
        return function(np.array([t]))[0]

    at_low, at_high = value(low), value(high)
    if at_low * at_high > 0:  # the zero is at an end, whose sign rounding decides
        return low if abs(at_low) < abs(at_high) else high
    return brentq(value, low, high, xtol=_PARAMETER_ERROR)
