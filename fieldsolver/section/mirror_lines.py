"""A line of `[symmetry]`: which side of it a patch lies on, and the patch's image."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import chain
from math import isfinite

import numpy as np

from fieldsolver.geometry.boxes import Bounds, union
from fieldsolver.geometry.crossings import extent, is_closed
from fieldsolver.geometry.curves import Arc, Bezier, Curve, Segment
from fieldsolver.geometry.measures import clearance
from fieldsolver.geometry.outlines import reverse
from fieldsolver.section.layout import Patch

_ROUNDING = 1e-7  # of a shape's size: so near a line it lies on it, as the digits of a drawing allow
_BOX_SAMPLES = np.linspace(0, 1, 257)
_MATCH_SAMPLES = np.linspace(0, 1, 8)  # along each curve of two outlines that should coincide


@dataclass(frozen=True)
class MirrorLine:
    axis: str  # "x" for the line x = place, or "y"
    place: float

    def image_of(self, point: complex) -> complex:
        return self._turned(point) + 2 * self.place * (1 if self.axis == "x" else 1j)

    def span(self, box: Bounds) -> tuple[float, float]:
        """The box's bounds across the line, measured from it. Those within rounding of it are 0."""
        low, high = (bound - self.place for bound in (box[:2] if self.axis == "x" else box[2:]))
        slack = _slack(box)
        return (low if abs(low) > slack else 0.0), (high if abs(high) > slack else 0.0)

    def side(self, box: Bounds) -> int:
        """1 or -1 for a box that is clear of the line, and 0 for one that reaches it."""
        low, high = self.span(box)
        return (low > 0) - (high < 0)

    def ends_at(self, box: Bounds) -> bool:
        """Whether the box lies on one side of the line, and reaches it."""
        return self.span(box).count(0) == 1

    def holds(self, point: complex, box: Bounds) -> bool:
        """Whether a point of the shape in this box lies on the line."""
        return abs((point.real if self.axis == "x" else point.imag) - self.place) <= _slack(box)

    def box_image(self, box: Bounds) -> Bounds:
        x0, x1, y0, y1 = box
        twice = 2 * self.place
        return (twice - x1, twice - x0, y0, y1) if self.axis == "x" else (x0, x1, twice - y1, twice - y0)

    def image(self, patch: Patch) -> Patch:
        """Each outline is reversed as well, which keeps the inside on its left."""
        return replace(
            patch,
            center=self.image_of(patch.center),
            loops=tuple(reverse(tuple(map(self._curve_image, loop))) for loop in patch.loops),
            sheet=reverse(tuple(map(self._curve_image, patch.sheet))),
            bounds=self.box_image(patch.bounds) if patch.bounds else None,
        )

    def _turned(self, vector: complex) -> complex:
        return -vector.conjugate() if self.axis == "x" else vector.conjugate()

    def _curve_image(self, curve: Curve) -> Curve:
        if isinstance(curve, Segment):
            return Segment(self.image_of(curve.start), self.image_of(curve.end))
        if isinstance(curve, Bezier):
            return Bezier(tuple(map(self.image_of, curve.points)), curve.weights)
        # With its angles negated, a circle keeps v = ju.
        u, v = self._turned(curve.u), -self._turned(curve.v)
        return Arc(self.image_of(curve.center), u, v, -curve.first, -curve.last)


def box_of(patch: Patch) -> Bounds:
    return patch.bounds or box_of_curves(_curves(patch))


def box_of_curves(curves: Sequence[Curve]) -> Bounds:
    """With no margin, so that a curve which ends on a line does not seem to cross it."""

    def tight(curve: Curve) -> Bounds:
        if isinstance(curve, Segment) or (isinstance(curve, Arc) and is_closed(curve)):
            return extent(curve)
        points = curve.at(_BOX_SAMPLES)
        return points.real.min(), points.real.max(), points.imag.min(), points.imag.max()

    x0, x1, y0, y1 = union(np.array([tight(curve) for curve in curves])).tolist()
    return x0, x1, y0, y1


def coincide(first: Patch, second: Patch) -> bool:
    """Whether they paint the same area with the same material and conductor."""
    if (first.medium, first.conductor, bool(first.sheet)) != (
        second.medium,
        second.conductor,
        bool(second.sheet),
    ):
        return False
    slack = _slack(box_of(first))
    if first.medium.is_graded and abs(first.center - second.center) > slack:
        return False
    if first.bounds or second.bounds:
        return np.allclose(box_of(first), box_of(second), rtol=0, atol=slack)
    return max(_distance(first, second), _distance(second, first)) <= slack


def _curves(patch: Patch) -> list[Curve]:
    return list(chain(patch.sheet, *patch.loops))


def _slack(box: Bounds) -> float:
    """An unbounded box has only its finite bounds for a size."""
    sizes = [box[1] - box[0], box[3] - box[2]]
    if not all(map(isfinite, sizes)):
        sizes = [abs(bound) for bound in box if isfinite(bound)]
    return _ROUNDING * max(sizes, default=0.0)


def _distance(first: Patch, second: Patch) -> float:
    """How far the first outline strays from the second."""
    points = np.concatenate([curve.at(_MATCH_SAMPLES) for curve in _curves(first)])
    return float(clearance((tuple(_curves(second)),), points).max())
