"""Makes one border of two copies that differ by rounding, which would leave a sliver between them.

The outlines are taken in turn, the plainest first. Where one runs along an earlier one, that stretch is
replaced by the earlier one's curve, and its neighbours are stretched to meet it.

A thin layer that was meant is evenly thick, or has a short side. So an even gap must be far narrower than
an uneven one to be closed, and none is closed that comes near the length of a side. Concentric circles
and parallel lines are as they were meant.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby, islice, pairwise
from typing import NamedTuple

import numpy as np

from fieldsolver.geometry.arrangement import TooManyCrossings
from fieldsolver.geometry.boxes import diagonals, overlapping_pairs, union, widened
from fieldsolver.geometry.crossings import is_closed, nearest
from fieldsolver.geometry.curves import Arc, Bezier, Curve, Segment
from fieldsolver.geometry.gaps import GAP, point_labels, stretched
from fieldsolver.geometry.measures import boxes_of, ends
from fieldsolver.progress import report

EVEN_GAP = 4e-5  # the widest even gap that is closed, over the size of the smaller outline
_THINNEST_FILM = 1e-6  # of the same size: less is the noise of single precision, and too thin to mesh
MOST_NEIGHBOURS = 250_000  # pairs of curves whose boxes overlap: bounds the time
_OF_A_SIDE = 0.25  # no gap is closed that is wider than this share of the shortest side nearby
_EVEN = 0.5  # a gap is even if its narrowest place has this share of its widest
_SLENDER = 10  # a stretch is at least so many gaps long; a shorter one only passes by
_SLIDE = 4  # in gaps: how far rounding may have moved a corner along the border
_PROBES = np.linspace(0, 1, 13)
_SAME = 1e-12  # of an outline's size and its distance from the origin: the rounding of its points


class Shift(NamedTuple):
    """How far an outline was moved, and where."""

    distance: float = 0.0
    place: complex = 0j


@dataclass(frozen=True)
class _Guide:
    """An earlier curve, and the widest gaps across which a later one gives way to it."""

    curve: Curve
    even: float
    uneven: float

    def foot(self, points: np.ndarray) -> np.ndarray:
        return self.curve.at(nearest(self.curve, points))


@dataclass(frozen=True)
class _Stretch:
    """A span of a curve, and the guide that it follows, if any."""

    span: tuple[float, float]
    guide: _Guide | None = None
    shift: Shift = Shift()


def weld(outlines: Sequence[tuple[Curve, ...]]) -> tuple[list[tuple[Curve, ...]], list[Shift]]:
    """Each outline is a set of curves that share their ends. May raise TooManyCrossings."""
    boxes = [boxes_of(outline) for outline in outlines]
    sizes = np.array([diagonals(union(own)) for own in boxes])
    # One or two curves have no short side that could be a thickness.
    shortest = np.array([diagonals(own).min() if len(own) > 2 else np.inf for own in boxes])
    owner = np.repeat(np.arange(len(outlines)), [len(outline) for outline in outlines])
    neighbours = _neighbours(widened(np.vstack(boxes), GAP * sizes[owner, None] / 2), owner)
    first_row = np.searchsorted(owner, np.arange(len(outlines)))

    welded, shifts = list(outlines), [Shift()] * len(outlines)
    settled: dict[int, list[Curve]] = {}  # by row, what has become of each curve
    for index in sorted(range(len(outlines)), key=lambda index: _precedence(outlines[index], sizes[index])):
        rows = range(first_row[index], first_row[index] + len(outlines[index]))
        guides = []
        for row in rows:
            limit = _OF_A_SIDE * shortest[owner[[row, *neighbours[row]]]].min()
            smaller = {other: min(sizes[index], sizes[owner[other]]) for other in neighbours[row]}
            guides.append(
                [
                    _Guide(curve, even=min(EVEN_GAP * size, limit), uneven=min(GAP * size, limit))
                    for other, size in smaller.items()
                    for curve in settled.get(other, ())
                    if _exact_offset(outlines[index][row - rows.start], curve) <= _THINNEST_FILM * size
                ]
            )
        same = _SAME * (sizes[index] + np.abs(boxes[index]).max())
        parts, shifts[index] = _conformed(outlines[index], guides, same)
        welded[index] = tuple(curve for own in parts for curve in own)
        settled.update(zip(rows, parts, strict=True))
    return welded, shifts


def _exact_offset(a: Curve, b: Curve) -> float:
    """The distance between parallel lines or concentric circles; 0 for all other pairs."""
    if isinstance(a, Segment) and isinstance(b, Segment):
        shorter, longer = sorted((a, b), key=lambda side: abs(side.end - side.start))
        along = longer.end - longer.start
        first, last = (((end - longer.start) * along.conjugate()).imag / abs(along) for end in ends(shorter))
        return abs(first) if abs(first - last) <= _SAME * (abs(along) + abs(longer.start)) else 0.0
    if isinstance(a, Arc) and isinstance(b, Arc) and a.is_circular and b.is_circular:
        is_concentric = abs(a.center - b.center) <= _SAME * (abs(a.u) + abs(a.center))
        return abs(abs(a.u) - abs(b.u)) if is_concentric else 0.0
    return 0.0


def _neighbours(boxes: np.ndarray, owner: np.ndarray) -> list[list[int]]:
    """For each curve, those of other outlines whose boxes overlap its own."""
    pairs = list(islice(overlapping_pairs(boxes), MOST_NEIGHBOURS + 1))
    if len(pairs) > MOST_NEIGHBOURS:
        raise TooManyCrossings
    neighbours: list[list[int]] = [[] for _ in boxes]
    for first, second in pairs:
        if owner[first] != owner[second]:
            neighbours[first].append(second)
            neighbours[second].append(first)
    return neighbours


def _precedence(outline: tuple[Curve, ...], size: float) -> tuple[bool, int, bool, int]:
    """True circles before their copies in splines or facets; then large before small, by octaves."""
    is_round = all(isinstance(curve, Arc) for curve in outline)
    has_splines = any(isinstance(curve, Bezier) for curve in outline)
    return not is_round, -round(math.log2(size)), has_splines, len(outline)


def _conformed(
    outline: tuple[Curve, ...], guides: list[list[_Guide]], same: float
) -> tuple[list[list[Curve]], Shift]:
    """What becomes of each curve, and the widest move."""
    stretches = [_stretches(curve, own) for curve, own in zip(outline, guides, strict=True)]
    shift = max((stretch.shift for own in stretches for stretch in own), key=lambda shift: shift.distance)
    if shift.distance <= same:
        return [[curve] for curve in outline], Shift()
    old = np.concatenate([c.at(s.span) for c, own in zip(outline, stretches, strict=True) for s in own])
    new = iter(_new_joints(old, [stretch for own in stretches for stretch in own], same).tolist())
    parts = []
    for curve, own in zip(outline, stretches, strict=True):
        rebuilt = [_rebuilt(curve, stretch, next(new), same) for stretch in own]
        parts.append([part for part in rebuilt if part])
    return parts, shift


def _stretches(curve: Curve, guides: list[_Guide]) -> list[_Stretch]:
    """The curve in spans between the ends of its guides. Those that follow none are kept whole."""
    if not guides:
        return [_Stretch((0.0, 1.0))]
    report("outlines: joining borders that nearly meet")
    found = [_followed(curve, span, guides) for span in pairwise(_stations(curve, guides))]
    stretches = []
    for is_free, group in groupby(found, key=lambda stretch: stretch.guide is None):
        run = list(group)
        stretches += [_Stretch((run[0].span[0], run[-1].span[1]))] if is_free else run
    return stretches


def _stations(curve: Curve, guides: list[_Guide]) -> list[float]:
    """Rising parameters: the curve's own ends, and where it passes the end of a guide."""
    tips = [(end, guide) for guide in guides if not is_closed(guide.curve) for end in ends(guide.curve)]
    points = np.array([end for end, _ in tips], dtype=complex)
    t = nearest(curve, points)
    feet = curve.at(t)
    stations = {} if is_closed(curve) else dict(zip((0.0, 1.0), ends(curve), strict=True))
    for parameter, foot, (end, guide) in zip(t.tolist(), feet.tolist(), tips, strict=True):
        gap = abs(foot - end)
        apart = max(guide.even, _SLIDE * gap)
        if gap <= guide.uneven and all(abs(foot - other) > apart for other in stations.values()):
            stations[parameter] = foot
    rising = sorted(stations) or [0.0]
    return [*rising, rising[0] + 1] if is_closed(curve) else rising


def _followed(curve: Curve, span: tuple[float, float], guides: list[_Guide]) -> _Stretch:
    """The span with the nearest guide that it follows all the way."""
    points = curve.at(span[0] + (span[1] - span[0]) * _PROBES)
    middle, extent = points[len(points) // 2 :][:1], np.abs(np.diff(points)).sum()
    best = _Stretch(span)
    for guide in guides:
        if abs(guide.foot(middle) - middle)[0] > guide.uneven:
            continue
        gaps = np.abs(guide.foot(points) - points)
        widest = gaps.max()
        # The ends may overshoot the guide's, which says nothing of the gap's evenness.
        is_even = gaps[1:-1].min() > _EVEN * gaps[1:-1].max()
        is_along = widest <= min(guide.even if is_even else guide.uneven, extent / _SLENDER)
        if is_along and (best.guide is None or widest < best.shift.distance):
            best = _Stretch(span, guide, Shift(float(widest), complex(points[gaps.argmax()])))
    return best


def _new_joints(old: np.ndarray, stretches: list[_Stretch], same: float) -> np.ndarray:
    """Where the ends (n, 2) of the stretches go: to a guide's end, else onto a guide, else nowhere."""
    joint = point_labels(old, same).reshape(-1, 2)
    old = old.reshape(-1, 2)
    places = dict(zip(joint.ravel().tolist(), old.ravel().tolist(), strict=True))
    corners = {}
    for stretch, numbers, points in zip(stretches, joint.tolist(), old, strict=True):
        if guide := stretch.guide:
            places.update(zip(numbers, guide.foot(points).tolist(), strict=True))
            reach = min(max(guide.even, _SLIDE * stretch.shift.distance), guide.uneven)
            for number, point in zip(numbers, points.tolist(), strict=True):
                tip = min(ends(guide.curve), key=lambda end: abs(end - point))
                if not is_closed(guide.curve) and abs(tip - point) <= reach:
                    corners[number] = tip
    places |= corners
    return np.array([[places[number] for number in pair] for pair in joint.tolist()])


def _rebuilt(curve: Curve, stretch: _Stretch, new_ends: list[complex], same: float) -> Curve | None:
    """The stretch between its new ends; None if nothing is left of it."""
    own, (start, end) = curve.part(*stretch.span), new_ends
    if abs(end - start) <= same and not is_closed(own) and abs(ends(own)[1] - ends(own)[0]) > same:
        return None
    if stretch.guide is None:
        return stretched(own, start, end)
    guide = stretch.guide.curve
    low, middle, high = nearest(guide, np.array([start, own.at(0.5), end])).tolist()
    if is_closed(guide):  # go round by way of the middle
        is_forward = (guide.velocity(middle) * own.velocity(0.5).conjugate()).real > 0
        turn = 1 if is_forward else -1
        high = low + turn * (1 if abs(end - start) <= same else (turn * (high - low)) % 1)
    return stretched(guide.part(low, high), start, end)
