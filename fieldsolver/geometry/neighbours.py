"""Which points of the plane lie near which: by a table of all distances if that is small, else by a k-d tree.

Importing SciPy's tree takes longer than solving a small section.
"""

from __future__ import annotations

from functools import cached_property
from itertools import chain
from typing import Any

import numpy as np

from fieldsolver.geometry.plane import xy

# Up to so many distances a table is about as quick as a tree.
_MOST_SEARCHED = 200_000  # for the one nearest point, or all within a radius
_MOST_SORTED = 65_000  # for several nearest points
_MOST_IN_ROW = 2000  # for a single place
_MOST_UNSWEPT = 20_000  # beyond it, a sweep along x first picks out the likely pairs


class Neighbours:
    """Searches among these points."""

    def __init__(self, points: np.ndarray) -> None:
        self._points = points

    def nearest(self, places: np.ndarray, count: int = 1) -> tuple[np.ndarray, np.ndarray]:
        """The distances and the numbers (places, count) of the nearest points, the very nearest first."""
        count = min(count, len(self._points))
        if len(places) * len(self._points) > (_MOST_SEARCHED if count == 1 else _MOST_SORTED):
            return self._tree.query(xy(places), range(1, count + 1))
        squares = self._squared_distances(places)
        rows = np.arange(len(places))[:, None]
        near = squares.argmin(axis=1)[:, None] if count == 1 else squares.argsort(axis=1)[:, :count]
        return np.sqrt(squares[rows, near]), near

    def within(self, places: np.ndarray, radii: np.ndarray | float) -> tuple[np.ndarray, np.ndarray]:
        """The numbers of the place and of the point, for every point within a place's radius; by place."""
        if len(places) * len(self._points) <= _MOST_UNSWEPT:
            place, point = np.nonzero(self._squared_distances(places) <= np.reshape(radii, (-1, 1)) ** 2)
            return place, point
        # Sweep along x: only the points in a place's upright strip can be near it.
        by_x = self._points.real.argsort()
        swept, radii = self._points[by_x], np.broadcast_to(radii, places.shape)
        first = swept.real.searchsorted(places.real - radii, "left")
        counts = swept.real.searchsorted(places.real + radii, "right") - first
        if (total := counts.sum()) <= _MOST_SEARCHED:
            place = np.arange(len(places)).repeat(counts)
            rank = np.arange(total) + (first + counts - counts.cumsum()).repeat(counts)
            is_near = np.abs(swept[rank] - places[place]) <= radii[place]
            return place[is_near], by_x[rank[is_near]]
        found = self._tree.query_ball_point(xy(places), radii, return_sorted=False)
        place = np.repeat(np.arange(len(places)), [len(near) for near in found])
        return place, np.fromiter(chain.from_iterable(found), dtype=int, count=len(place))

    def around(self, number: int, radius: float) -> np.ndarray | list[int]:
        """The points within this radius of one of them."""
        if len(self._points) <= _MOST_IN_ROW:
            return (np.abs(self._points - self._points[number]) <= radius).nonzero()[0]
        return self._tree.query_ball_point(self._tree.data[number], radius, return_sorted=False)

    def _squared_distances(self, places: np.ndarray) -> np.ndarray:
        squares, along_y = places.real[:, None] - self._points.real, places.imag[:, None] - self._points.imag
        squares *= squares
        along_y *= along_y
        squares += along_y
        return squares

    @cached_property
    def _tree(self) -> Any:
        from scipy.spatial import cKDTree

        return cKDTree(xy(self._points))
