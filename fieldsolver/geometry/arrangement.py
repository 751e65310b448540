"""The planar arrangement of curves: the graph that they draw, whose pieces meet only at its vertices.

1. The curves' ends and meeting points become vertices. Those within a tolerance snap into one.
2. Each curve is cut at the vertices that lie on it.
3. A piece that several curves share is kept once, and remembers them all.

The tolerances suppose coordinates of order one, so centre and scale the curves first.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from fieldsolver.geometry.boxes import diagonals, overlapping_pairs, points_within, widened
from fieldsolver.geometry.crossings import extent, is_closed, meeting_points, nearest
from fieldsolver.geometry.curves import Curve, Segment
from fieldsolver.geometry.graphs import connected_labels
from fieldsolver.geometry.neighbours import Neighbours
from fieldsolver.geometry.plane import dot
from fieldsolver.progress import report

SNAP = 1e-7  # the tolerance, over the size of the smallest curve: anything nearer touches
SMALLEST_FEATURE = 1e-8  # coordinates run out of digits for a smaller curve
MOST_CROSSINGS = 200_000  # bounds the time that a pile of copies can take
_LEAST_TOLERANCE = 1e-11  # stays above the rounding of a computed crossing
# Where n curves meet at one place, their crossings make n^4 pairs. So many points are first thinned to one in
# each cell of this share of the tolerance.
_MOST_UNTHINNED, _THINNING_CELL = 500, 0.25
_PAIRS_PER_REPORT = 20  # a few seconds at most, where they are tangled splines
_ROUNDING = 2e-16  # of a coordinate
# In tolerances. Two points that are each within one of the same place are one vertex; that vertex may
# then lie one more from a curve that passed through the other point.
_SAME_VERTEX = 2
_ON_CURVE = 3


class CurveTooSmall(ValueError):
    """The curve of this `index` is smaller than SMALLEST_FEATURE."""

    def __init__(self, index: int) -> None:
        super().__init__(index)
        self.index = index


class TooManyCrossings(ValueError):
    """The curves meet in more points than are allowed."""


class Owner(NamedTuple):
    """A curve that runs along a piece."""

    curve: int  # its place among the curves that were arranged
    same_way: bool


@dataclass(frozen=True, eq=False)
class Piece:
    """The part of a curve between two vertices."""

    curve: Curve
    span: tuple[float, float]  # rising parameters; beyond 1 where it crosses the seam of a closed curve
    ends: tuple[int, int]  # vertices
    owners: list[Owner]  # in the order of the curves, so `curve` is the first

    @property
    def middle(self) -> float:
        """The parameter halfway along."""
        return sum(self.span) / 2


@dataclass(frozen=True, eq=False)
class Arrangement:
    vertices: np.ndarray
    pieces: list[Piece]
    tolerance: float  # the distance within which curves touch
    snap_error: float  # how far curves were moved to meet, over the size of the smallest


def arrange(
    curves: Sequence[Curve], most_crossings: int = MOST_CROSSINGS, *, slack: float = 0.0
) -> Arrangement:
    """Cut the curves where they meet. May raise CurveTooSmall or TooManyCrossings.

    Curves within `slack` touch, even where the tolerance would be less.
    """
    boxes = np.array([extent(curve) for curve in curves])
    sizes = diagonals(boxes)
    if sizes.min() < SMALLEST_FEATURE:
        raise CurveTooSmall(int(sizes.argmin()))
    tolerance = max(SNAP * sizes.min(), _LEAST_TOLERANCE, slack)
    boxes = widened(boxes, tolerance)
    vertices = _snapped(_ends_and_crossings(curves, boxes, tolerance, most_crossings), tolerance)
    vertices, pieces, moved = _cut(curves, boxes, vertices, tolerance)
    return Arrangement(
        vertices=vertices,
        pieces=_merged(pieces, tolerance),
        tolerance=tolerance,
        snap_error=(moved + _ROUNDING) / sizes.min(),
    )


def _ends_and_crossings(
    curves: Sequence[Curve], boxes: np.ndarray, tolerance: float, most: int
) -> np.ndarray:
    points = [end for curve in curves if not is_closed(curve) for end in curve.at([0.0, 1.0])]
    for number, (i, j) in enumerate(overlapping_pairs(boxes), 1):
        if number % _PAIRS_PER_REPORT == 0:
            report(f"outlines: {number:,} pairs of curves crossed")
        points += meeting_points(curves[i], curves[j], tolerance)
        if len(points) > most:
            raise TooManyCrossings
    return np.array(points, dtype=complex)


def _snapped(points: np.ndarray, tolerance: float) -> np.ndarray:
    """The first point of each cluster of coincident ones."""
    if len(points) > _MOST_UNTHINNED:
        cells = np.round(points / (_THINNING_CELL * tolerance))
        points = points[np.sort(np.unique(cells, return_index=True)[1])]
    pairs = Neighbours(points).within(points, _SAME_VERTEX * tolerance)
    cluster = connected_labels(len(points), *pairs)
    return points[np.unique(cluster, return_index=True)[1]]


def _cut(
    curves: Sequence[Curve], boxes: np.ndarray, vertices: np.ndarray, tolerance: float
) -> tuple[np.ndarray, list[Piece], float]:
    """Cut each curve at its vertices. A closed curve that meets nothing is given one.

    Returns the vertices, the pieces, and the widest gap between a curve and a vertex on it.
    """
    pieces, widest_gap = [], 0.0
    boxes = widened(boxes, _SAME_VERTEX * tolerance)
    for index, (curve, box) in enumerate(zip(curves, boxes, strict=True)):
        stops, cuts, gap = _vertices_on(curve, box, vertices, tolerance)
        widest_gap = max(widest_gap, gap)
        if is_closed(curve):
            if not stops:
                stops, cuts = [len(vertices)], [0.0]
                vertices = np.append(vertices, curve.at(0.0))
            stops, cuts = [*stops, stops[0]], [*cuts, cuts[0] + 1]
        elif len(stops) == 1 and not isinstance(curve, Segment):  # a spline span that returns to its start
            stops, cuts = [stops[0], stops[0]], [0.0, 1.0]
        for span, ends in zip(pairwise(cuts), pairwise(stops), strict=True):
            pieces.append(Piece(curve=curve, span=span, ends=ends, owners=[Owner(index, same_way=True)]))
    return vertices, pieces, widest_gap


def _vertices_on(
    curve: Curve, box: np.ndarray, vertices: np.ndarray, tolerance: float
) -> tuple[list[int], list[float], float]:
    """The vertices along a curve in order, their parameters, and the widest gap between it and one."""
    near = points_within(box, vertices)
    if not len(near):
        return [], [], 0.0
    t = nearest(curve, vertices[near])
    gap = np.abs(curve.at(t) - vertices[near])
    on = (gap <= _ON_CURVE * tolerance).nonzero()[0]
    on = on[t[on].argsort()]
    return near[on].tolist(), t[on].tolist(), gap[on].max(initial=0)


def _merged(pieces: list[Piece], tolerance: float) -> list[Piece]:
    """The first of each set of pieces that coincide, with the owners of them all."""
    by_ends: dict[frozenset[int], list[Piece]] = {}
    for piece in pieces:
        distinct = by_ends.setdefault(frozenset(piece.ends), [])
        for earlier in distinct:
            if owner := _owner_along(earlier, piece, tolerance):
                earlier.owners.append(owner)
                break
        else:
            distinct.append(piece)
    return [piece for distinct in by_ends.values() for piece in distinct]


def _owner_along(earlier: Piece, piece: Piece, tolerance: float) -> Owner | None:
    """The curve of `piece` as an owner of `earlier`, if the two coincide.

    They share their ends and cross nowhere between, so the middle of one decides.
    """
    middle = np.array([piece.middle])
    point = piece.curve.at(middle)
    t = nearest(earlier.curve, point)
    low, high = earlier.span
    is_in_span = 0 < (t[0] - low) % 1 < high - low
    if not is_in_span or abs(earlier.curve.at(t) - point)[0] > _ON_CURVE * tolerance:
        return None
    alignment = dot(earlier.curve.velocity(t), piece.curve.velocity(middle))[0]
    return Owner(piece.owners[0].curve, same_way=bool(alignment > 0))
