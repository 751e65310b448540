"""A DXF spline, given by control points or by points to pass through, as exact curves."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from ezdxf.math import BSpline, Vec3, fit_points_to_cad_cv

from fieldsolver.geometry.curves import Arc, Bezier, Curve, Segment
from fieldsolver.geometry.gaps import GAP, SAME_POINT
from fieldsolver.geometry.measures import ends, size_of

MAX_DEGREE = 15
MAX_FIT_POINTS = 2000  # ezdxf solves a dense system for them
WHOLE_TURN = 1e-5  # radians; files round 2 pi to about six digits
HUGE = 1e30  # a coordinate or a weight beyond this is damage
_CIRCLE_TOLERANCE = 2e-6  # a spline that keeps this close to a circle, over its radius, was drawn as one
_FIT_CONDITION = 1e-3  # under this, the joints of a spline lie too nearly in line to fix a circle
_PROBES_PER_SPAN = 9  # at which a spline is held against its circle
_ROUNDING = 1e-12  # relative
_CUBIC = 3  # the degree of any spline through points

Flatten = Callable[[Vec3], complex]


@dataclass(frozen=True)
class SplineData:
    """What an entity and the edge of a hatch have in common."""

    degree: int
    control_points: list[Vec3]
    knots: list[float]
    weights: list[float]
    fit_points: list[Vec3]
    tangents: list[Any]  # at the start and at the end; None where the file gives none
    closed: bool


def spline_curves(spline: SplineData, flatten: Flatten) -> list[Curve]:
    if not 1 <= spline.degree <= MAX_DEGREE:
        raise ValueError(f"a spline has a degree under 1 or over {MAX_DEGREE}")
    if not spline.control_points:
        return _through_points(spline, flatten)
    points = np.array([flatten(point) for point in spline.control_points])
    weights = np.array(spline.weights or np.ones(len(points)))
    if not spline.closed or len(spline.knots) == len(points) + spline.degree + 1:
        knots = spline.knots or BSpline(spline.control_points, spline.degree + 1).knots()
        curves = _spans(spline.degree, np.array(knots), points, weights)
        if not spline.closed or abs(ends(curves[0])[0] - ends(curves[-1])[1]) <= GAP * size_of(curves):
            return curves
    return _wrapped(spline, points, weights)


def _wrapped(spline: SplineData, points: np.ndarray, weights: np.ndarray) -> list[Curve]:
    """A periodic spline whose file leaves it to the reader to repeat the first control points."""
    degree = spline.degree
    if len(points) > degree and (points[:degree] == points[-degree:]).all():
        points, weights = points[:-degree], weights[:-degree]
    count, steps = len(points), np.diff(spline.knots)
    if len(steps) == count + 2 * degree:
        steps = steps[degree:-degree]
    elif len(steps) != count:
        steps = np.ones(count)
    knots = np.r_[0, np.cumsum(steps[np.arange(-degree, count + degree) % count])]
    again = np.arange(count + degree) % count
    return _spans(degree, knots, points[again], weights[again])


def _through_points(spline: SplineData, flatten: Flatten) -> list[Curve]:
    """A cubic with the length of the chords as its parameter."""
    from scipy.interpolate import make_interp_spline

    through = _distinct(spline.fit_points, flatten, is_closed=spline.closed)
    if len(through) > MAX_FIT_POINTS:
        raise ValueError(f"a spline is over the limit of {MAX_FIT_POINTS} fit points")
    if len(through) < 2:
        return []
    if spline.closed:
        through.append(through[0])
    tangents = spline.tangents if all(spline.tangents) else None
    if spline.closed and not tangents and len(through) > _CUBIC:
        points = np.array([flatten(point) for point in through])
        along = np.r_[0, np.cumsum(np.abs(np.diff(points)))]
        fitted = make_interp_spline(along, np.c_[points.real, points.imag], _CUBIC, bc_type="periodic")
        return _spans(_CUBIC, fitted.t, fitted.c @ [1, 1j], np.ones(len(fitted.c)))
    tool = fit_points_to_cad_cv(through, tangents)
    points = np.array([flatten(point) for point in tool.control_points])
    return _spans(tool.degree, np.array(tool.knots()), points, np.ones(len(points)))


def _distinct(points: list[Vec3], flatten: Flatten, *, is_closed: bool) -> list[Vec3]:
    """Without those that repeat the one before. A chord that is all but none makes the fit singular."""
    places = [flatten(point) for point in points]
    reach = SAME_POINT * max((abs(place - places[0]) for place in places), default=0)
    kept: list[int] = []
    for row, place in enumerate(places):
        if not kept or abs(place - places[kept[-1]]) > reach:
            kept.append(row)
    while is_closed and len(kept) > 1 and abs(places[kept[-1]] - places[0]) <= reach:
        kept.pop()
    return [points[row] for row in kept]


def _spans(degree: int, knots: np.ndarray, points: np.ndarray, weights: np.ndarray) -> list[Curve]:
    """One rational Bezier curve per knot span: its control points are blossoms of the span's ends."""
    is_sound = ((weights > 1 / HUGE) & (weights < HUGE)).all() and np.isfinite(knots).all()
    if not is_sound or (np.diff(knots) < 0).any() or len(knots) != len(points) + degree + 1:
        raise ValueError("a spline has bad knots or weights")
    homogeneous = np.column_stack([weights * points, weights])
    curves: list[Curve] = []
    for span in range(degree, len(points)):
        if knots[span + 1] - knots[span] <= _ROUNDING * (knots[-1] - knots[0]):
            continue
        blossoms = np.tile(homogeneous[span - degree : span + 1], (degree + 1, 1, 1))
        for level in range(1, degree + 1):
            at = np.where(np.arange(degree + 1) >= level, knots[span + 1], knots[span])
            low, high = knots[span - degree + level : span + 1], knots[span + 1 : span + degree + 2 - level]
            share = ((at[:, None] - low) / (high - low))[..., None]
            blossoms = (1 - share) * blossoms[:, :-1] + share * blossoms[:, 1:]
        tops, bottoms = blossoms[:, 0, 0], blossoms[:, 0, 1].real
        controls = tuple((tops / bottoms).tolist())
        curves.append(Segment(*controls) if degree == 1 else Bezier(controls, tuple(bottoms.tolist())))
    return (_as_circle(curves) if degree == 2 else None) or curves


def _as_circle(spans: list[Curve]) -> list[Curve] | None:
    """Circles are often saved as splines with rounded weights, which leave slivers against a true one."""
    if len(spans) < 2:
        return None
    joints = np.array([*(span.at(0.0) for span in spans), spans[-1].at(1.0)])
    arms = joints - joints[0]
    (x, y), _, rank, _ = np.linalg.lstsq(
        2 * np.c_[arms.real, arms.imag], np.abs(arms) ** 2, rcond=_FIT_CONDITION
    )
    center, radius = complex(joints[0] + complex(x, y)), math.hypot(x, y)
    spokes = np.concatenate([span.at(np.linspace(0, 1, _PROBES_PER_SPAN)) for span in spans]) - center
    if rank < 2 or np.abs(np.abs(spokes) - radius).max() > _CIRCLE_TOLERANCE * radius:
        return None
    angles = np.unwrap(np.angle(spokes))
    first, sweep = float(angles[0]), float(angles[-1] - angles[0])
    if abs(abs(sweep) - math.tau) < WHOLE_TURN:
        return [Arc.circular(center, radius)]
    return [Arc.circular(center, radius, first, first + sweep)] if abs(sweep) < math.tau else None
