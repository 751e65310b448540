"""Sizes, areas and distances of exact curves, and a point well inside a region."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence

import numpy as np

from fieldsolver.geometry.boxes import diagonals, union
from fieldsolver.geometry.crossings import extent, nearest
from fieldsolver.geometry.curves import Arc, Curve, Loop, Segment
from fieldsolver.geometry.plane import box_middle, cross
from fieldsolver.geometry.winding import encloses

ROOM_FOR_GAPS = 1.5  # times the `widest_gap` in an outline: so near, curves touch

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(24)  # to rounding on a whole ellipse or a spline's span
_NODES, _WEIGHTS = (_NODES + 1) / 2, _WEIGHTS / 2
_SPLINE_SHARE = 0.25  # of a circle: what one span of a spline counts for
_LEAST_STEPS = 3  # for any curve that is not straight
_FINE_STEPS = 512  # to a circle: the polyline's box is within 1e-5 of the curve's
# An inner point is sought on normals from the longest curves of the rim.
_MOST_FEET = 8
_FEET = np.array([0.5, 0.25, 0.125, 0.75])
# In units of 2 area / perimeter, which is the radius of a disc and the width of a ring.
_DEPTHS = np.array([1, 0.5, 0.75, 1.5, 0.25, 1 / 16, 1 / 256])
_UPRIGHT = 1e-6  # radians
_AS_DEEP = 0.999  # of the greatest clearance: the first such point is taken, so that rounding does not choose


def ends(curve: Curve) -> tuple[complex, complex]:
    if isinstance(curve, Segment):
        return curve.start, curve.end
    if isinstance(curve, Arc):
        start, end = curve.at([0.0, 1.0]).tolist()
        return start, end
    return curve.points[0], curve.points[-1]


def widest_gap(loop: Loop) -> float:
    """Between the end of one curve and the start of the next."""
    tips = [ends(curve) for curve in loop]
    return max(abs(before[1] - after[0]) for before, after in zip(tips, tips[1:] + tips[:1], strict=True))


def boxes_of(curves: Iterable[Curve]) -> np.ndarray:
    return np.array([extent(curve) for curve in curves]).reshape(-1, 4)


def size_of(curves: Iterable[Curve]) -> float:
    """The diagonal of their box."""
    return float(diagonals(union(boxes_of(curves))))


def is_upright(curve: Curve) -> bool:
    """Whether it is a straight line along an axis."""
    side = ends(curve)[1] - ends(curve)[0]
    return isinstance(curve, Segment) and min(abs(side.real), abs(side.imag)) <= _UPRIGHT * abs(side)


def is_upright_rectangle(curves: Sequence[Curve]) -> bool:
    """Its last side may be left open."""
    return len(curves) in (3, 4) and all(map(is_upright, curves))


def polyline(curves: Sequence[Curve], steps: int) -> np.ndarray:
    """Points along a path, both ends included, with `steps` to a whole circle."""
    parts = []
    for curve in curves:
        share = abs(curve.last - curve.first) / math.tau if isinstance(curve, Arc) else _SPLINE_SHARE
        count = 1 if isinstance(curve, Segment) else max(_LEAST_STEPS, math.ceil(steps * share))
        parts.append(curve.at(np.arange(count) / count))
    return np.concatenate([*parts, [curves[-1].at(1.0)]])


def box_centre(loop: Loop) -> complex:
    return box_middle(polyline(loop, _FINE_STEPS))


def length(curve: Curve) -> float:
    return float(np.abs(curve.velocity(_NODES)) @ _WEIGHTS)


def circle_about(points: np.ndarray, radii: np.ndarray | float = 0.0) -> tuple[complex, float]:
    """The middle of their box, and the radius about it that holds them, or discs of these `radii`."""
    center = box_middle(points)
    return center, float((np.abs(points - center) + radii).max())


def enclosed_area(loop: Loop) -> float:
    """By Green's theorem, the integral of z x dz / 2; positive if anticlockwise."""
    origin, total = ends(loop[0])[0], 0.0
    for curve in loop:
        if isinstance(curve, Segment):
            total += ((curve.start - origin).conjugate() * (curve.end - origin)).imag
        else:
            total += float(cross(curve.at(_NODES) - origin, curve.velocity(_NODES)) @ _WEIGHTS)
    return total / 2


def clearance(loops: tuple[Loop, ...], points: np.ndarray) -> np.ndarray:
    """The distance from each point to the nearest curve."""
    gaps = np.full(len(points), np.inf)
    for curve in (curve for loop in loops for curve in loop):
        gaps = np.minimum(gaps, np.abs(curve.at(nearest(curve, points)) - points))
    return gaps


def inner_point(loops: tuple[Loop, ...]) -> tuple[complex, float]:
    """A point far from the rim of a region, and its distance from it: zero if the region is too thin."""
    curves = [curve for loop in loops for curve in loop]
    lengths = np.array([length(curve) for curve in curves])
    width = 2 * sum(map(enclosed_area, loops)) / lengths.sum()
    trials = [np.array([box_centre(loops[0])])]
    for index in np.argsort(-lengths, kind="stable")[:_MOST_FEET]:
        inward = 1j * np.exp(1j * np.angle(curves[index].velocity(_FEET)))
        trials.append((curves[index].at(_FEET) + inward * width * _DEPTHS[:, None]).ravel())
    points = np.concatenate(trials)
    depth = clearance(loops, points)
    is_clear = depth > width * _DEPTHS.min() / 2  # a point on the rim is slow to place, and of no use
    is_clear[is_clear] = encloses(loops, points[is_clear])
    depth[~is_clear] = 0
    best = np.argmax(depth >= _AS_DEEP * depth.max())
    return complex(points[best]), float(depth[best])
