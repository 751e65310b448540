"""Finds where the borders of two areas run along each other at a distance that is tiny for both."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from fieldsolver.geometry.boxes import overlapping_pairs, widened
from fieldsolver.geometry.crossings import nearest
from fieldsolver.geometry.curves import Curve, Loop
from fieldsolver.geometry.measures import boxes_of, enclosed_area, length

_THIN = 0.05  # of the thinner area's thickness, 2 area / perimeter: the widest gap that is a sliver
_LONG = 50  # in gaps: the shortest run. Round wires that touch stay so near for under 10
_NO_GAP = 1e-7  # of a curve's length: the mesher takes such borders as one
_PROBES = (np.arange(16) + 0.5) / 16
_FEWEST_NEAR = 3  # probes: fewer may lie at a crossing


class Sliver(NamedTuple):
    areas: tuple[int, int]  # their places in the list
    point: complex  # midway between them
    width: float


def slivers(areas: Sequence[tuple[Loop, ...]]) -> Iterator[Sliver]:
    """Gaps and overlaps alike."""
    rims = [[curve for loop in area for curve in loop] for area in areas]
    curves = [curve for rim in rims for curve in rim]
    owner = np.repeat(np.arange(len(areas)), [len(rim) for rim in rims])
    lengths = np.array([length(curve) for curve in curves])
    sizes = np.array([sum(map(enclosed_area, area)) for area in areas])
    thickness = 2 * sizes / np.bincount(owner, lengths)
    reach = np.minimum(_THIN * thickness[owner], lengths / _LONG)
    for pair in overlapping_pairs(widened(boxes_of(curves), reach[:, None] / 2)):
        short, long = sorted(pair, key=lengths.__getitem__)
        if owner[short] != owner[long]:
            found = _gap(curves[short], curves[long], lengths[short], min(reach[short], reach[long]))
            if found:
                yield Sliver((int(owner[pair[0]]), int(owner[pair[1]])), *found)


def _gap(curve: Curve, other: Curve, run: float, reach: float) -> tuple[complex, float] | None:
    """The middle and the width of a sliver along the first curve, whose length is `run`."""
    points = curve.at(_PROBES)
    feet = other.at(nearest(other, points))
    gaps = np.abs(feet - points)
    near = np.flatnonzero((gaps > _NO_GAP * run) & (gaps < reach))
    if len(near) < _FEWEST_NEAR or run * len(near) / len(points) < _LONG * gaps[near].max():
        return None
    widest = near[gaps[near].argmax()]
    return complex(points[widest] + feet[widest]) / 2, float(gaps[widest])
