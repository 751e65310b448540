"""Closes a layer's open lines against other layers, where a shared edge is drawn only once.

Such lines cut a part off the area that they run through. That part is the one further from the outside, or
else the smaller.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from fieldsolver.geometry.curves import Curve
from fieldsolver.geometry.faces import OUTSIDE
from fieldsolver.geometry.gaps import GAP, SAME_POINT, joints
from fieldsolver.geometry.measures import clearance, ends, size_of
from fieldsolver.geometry.solids import Figure
from fieldsolver.geometry.traces import Trace, without_dots

_HALF = 0.95  # of the area that is left: lines that cut off more only halve it, and enclose neither side


class Leaning(NamedTuple):
    lines: set[int]  # the loose traces that are closed
    fills: list[Trace]  # what they enclose
    is_doubtful: bool  # they divide a closed area, so its other part could be meant


def rests_on(loose: Sequence[Trace], curves: Sequence[Curve]) -> bool:
    """Whether an end of any of these traces lies on the curves."""
    tips, gaps = [], []
    for trace in loose:
        size = size_of(trace.curves)
        joint = joints(trace.curves, SAME_POINT * size)
        own = np.array([ends(curve) for curve in trace.curves])[np.bincount(joint.ravel())[joint] == 1]
        tips += own.tolist()
        gaps += [GAP * size] * len(own)
    lines = tuple(without_dots(curves, size_of(curves))) if tips and curves else ()
    return bool(lines) and bool((clearance((lines,), np.array(tips)) <= gaps).any())


def leaning(figure: Figure, layer: str) -> Leaning:
    faces, own = figure.faces, figure.solid(layer) | figure.outlined(layer)
    is_free = faces.has_loose_end()
    lines = set()
    for number in figure.numbers(layer, "loose"):
        pieces = list(figure.pieces_of([number]))
        if not is_free[pieces].any() and own.isdisjoint(faces.sides[pieces].ravel().tolist()):
            lines.add(number)
    is_open = np.ones(len(faces.pieces), dtype=bool)
    is_open[list(figure.pieces_of(set(range(len(figure.traces))) - lines))] = False
    cut_off: set[int] = set()
    is_doubtful = False
    for rest, parts in _divided_areas(figure, is_open) if lines else ():
        cut_off |= parts
        is_doubtful |= rest != OUTSIDE
    fills = [
        Trace(tuple(curve for loop in faces.rim(part) for curve in loop), "nonzero", layer)
        for part in faces.connected(cut_off)
    ]
    beside = set(np.flatnonzero(np.isin(faces.sides, list(cut_off)).any(axis=1)).tolist())
    return Leaning({number for number in lines if figure.pieces_of([number]) <= beside}, fills, is_doubtful)


def _divided_areas(figure: Figure, is_open: np.ndarray) -> Iterator[tuple[int, set[int]]]:
    """For each area that these pieces divide: the face that is left of it, and those that they cut off."""
    faces = figure.faces
    depth = figure.depths(range(len(faces.pieces)))
    for area in faces.connected(range(len(faces)), is_open):
        rest = min(area, key=lambda face: (depth[face], -faces.areas[face]))
        parts = {
            face
            for face in area
            if depth[face] > depth[rest] or faces.areas[face] < _HALF * faces.areas[rest]
        }
        if parts := parts - {rest}:
            yield rest, parts
