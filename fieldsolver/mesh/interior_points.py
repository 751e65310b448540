"""Place the points between the outlines.

High orders want the coarsest mesh that is well shaped, with sizes that grow as fast as the distance
from a small feature. Gmsh's own size fields give several times more triangles, or slivers.

So the spacing is min(_SPACING * size + _GROWTH * distance) over the nearest chord ends. The centres of a
quadtree finer than that are the candidates, and Poisson-disc thinning keeps those that stand far enough
apart (dart throwing: Cook, "Stochastic sampling in computer graphics", ACM Trans. Graphics 5, 1986).
"""

from __future__ import annotations

import numpy as np

from fieldsolver.errors import SolveError
from fieldsolver.geometry.boxes import Bounds
from fieldsolver.geometry.neighbours import Neighbours
from fieldsolver.geometry.plane import cross
from fieldsolver.mesh.chords import ALL, Chords
from fieldsolver.mesh.mesh import NONE

_SPACING = 0.62  # at a chord's end, over its length: with the growth, the first triangle is near equilateral
_GROWTH = 0.55  # of the spacing, per distance from an outline
_NEAREST_ENDS = 8  # a short chord may rule the spacing from beyond the nearest one
_LIMITED_SPACING = 0.7  # of a region's longest edge: thinned points lie further apart than their spacing
_LEAF = 0.2  # a cell's half side over the spacing: several candidates compete for each place
_DISC = 1.15  # in spacings: the radius within which a chosen point allows no other
# A point nearer to an outline than these would make a sliver.
_CHORD_CLEARANCE = 0.5  # in lengths of the chord
_END_CLEARANCE = 0.7  # in spacings
_REACH = 2.5  # in a cell's half sides: to its corners, and further, since a shorter chord may rule there

_MOST_CELLS = 4_000_000  # in one level of the quadtree: bounds the memory
_SAMPLES = (np.arange(4) + 0.5) / 4  # the fractions along a chord that stand for it in a search
_QUADRANTS = np.array([1 + 1j, 1 - 1j, -1 + 1j, -1 - 1j])


class _Outlines:
    """Answers, for any points, what the chords near them ask for."""

    def __init__(self, chords: Chords) -> None:
        self._chords = chords
        self._start, self._end = chords.points[chords.ends.T]
        self._length = np.abs(self._end - self._start)
        shortest = np.full(len(chords.points), np.inf)
        np.minimum.at(shortest, chords.ends, self._length[:, None])
        is_end = np.isfinite(shortest)
        self._end_sizes = shortest[is_end]
        self._near_ends = Neighbours(chords.points[is_end])
        self._samples = chords.at(ALL, _SAMPLES).ravel()
        self._near_samples = Neighbours(self._samples)

    def spacing(self, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The spacing at each point, and its distance from the nearest end of a chord."""
        distance, near = self._near_ends.nearest(points, _NEAREST_ENDS)
        return (_SPACING * self._end_sizes[near] + _GROWTH * distance).min(axis=1), distance[:, 0]

    def nearest_chord(self, points: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Its distance, its length, and the region on the point's side of it."""
        distance, sample = (values[:, 0] for values in self._near_samples.nearest(points))
        chord = sample // len(_SAMPLES)
        is_right = cross(self._end[chord] - self._start[chord], points - self._samples[sample]) < 0
        return distance, self._length[chord], self._chords.region_beside(chord, is_right)


def seed_points(chords: Chords, frame: Bounds, needed: np.ndarray, longest: np.ndarray) -> np.ndarray:
    """Points for the `needed` regions, spaced for edges no longer than each region's `longest`."""
    return _poisson_disc_thinning(*_quadtree_candidates(_Outlines(chords), frame, needed, longest))


def _quadtree_candidates(
    outlines: _Outlines, frame: Bounds, needed: np.ndarray, longest: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The centres of the leaves that are clear of the outlines, and the spacing at each."""
    half = max(frame[1], frame[3])  # of a cell's side
    cells, candidates, spacings = np.zeros(1, dtype=complex), [], []
    while len(cells):
        half /= 2
        cells = (cells[:, None] + half * _QUADRANTS).ravel()
        cells = cells[_is_within(cells, frame, margin=half)]
        if len(cells) > _MOST_CELLS:
            raise SolveError("the section needs too many triangles. Simplify it.")
        to_chord, chord_length, region = outlines.nearest_chord(cells)
        is_wanted = needed[region] & (region != NONE)
        # Most cells lie on an outline or in metal, and no part of them can be clear.
        to_clear = _CHORD_CLEARANCE * chord_length - np.where(is_wanted, to_chord, -to_chord)
        rows = (to_clear < _REACH * half).nonzero()[0]
        cells, to_clear = cells[rows], to_clear[rows]
        spacing, to_end = outlines.spacing(cells)
        spacing = np.minimum(spacing, _LIMITED_SPACING * longest[region[rows]])
        is_leaf = half < _LEAF * spacing
        is_clear = (to_clear < 0) & (to_end > _END_CLEARANCE * spacing)
        keep = is_leaf & is_clear & _is_within(cells, frame, margin=0)
        candidates.append(cells[keep])
        spacings.append(spacing[keep])
        cells = cells[~is_leaf]
    return np.concatenate(candidates), np.concatenate(spacings)


def _is_within(points: np.ndarray, frame: Bounds, margin: float) -> np.ndarray:
    return (np.abs(points.real) < frame[1] + margin) & (np.abs(points.imag) < frame[3] + margin)


def _poisson_disc_thinning(candidates: np.ndarray, spacing: np.ndarray) -> np.ndarray:
    """Take the candidates of the finest spacing first. Each one taken strikes out the others in its disc."""
    neighbours = Neighbours(candidates)
    is_free, chosen = np.ones(len(candidates), dtype=bool), []
    for row in np.argsort(spacing, kind="stable").tolist():
        if is_free[row]:
            chosen.append(row)
            is_free[neighbours.around(row, _DISC * spacing[row])] = False
    return candidates[chosen]
