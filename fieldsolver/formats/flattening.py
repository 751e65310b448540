"""The plane in which points in space lie, and their coordinates in it."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

_FLAT = 1e-6  # of the points' width: a thinner cloud lies in a plane


@dataclass(frozen=True, eq=False)
class Plane:
    """Its origin is the foot of the file's."""

    x_axis: np.ndarray
    y_axis: np.ndarray
    notes: tuple[str, ...] = ()  # how a tilted plane is seen

    def flatten(self, points: np.ndarray) -> np.ndarray:
        """Points or vectors (..., 3) as x + jy."""
        return points @ self.x_axis + 1j * (points @ self.y_axis)


def plane_through(points: np.ndarray) -> Plane | None:
    """None if there is none. Its axes are the shadows of the two of the file's that lie nearest to it."""
    spans = np.ptp(points, axis=0)
    for normal_axis in (2, 1, 0):
        if spans[normal_axis] <= _FLAT * spans.max():
            return Plane(*np.delete(np.eye(3), normal_axis, axis=0))
    centred = points - points.mean(axis=0)
    normal = np.linalg.svd(centred, full_matrices=False)[2][-1]
    if np.ptp(centred @ normal) > _FLAT * spans.max():
        return None
    steepest = 2 - np.abs(normal[::-1]).round(6).argmax()  # of equals, the last
    x_axis, y_axis = np.delete(np.eye(3) - np.outer(normal, normal), steepest, axis=0)
    x_axis /= np.linalg.norm(x_axis)
    y_axis -= (y_axis @ x_axis) * x_axis
    y_axis /= np.linalg.norm(y_axis)
    along_x, along_y = direction_text(x_axis), direction_text(y_axis)
    note = f"it lies in a tilted plane: x is taken along {along_x}, and y along {along_y}."
    return Plane(x_axis, y_axis, notes=(note,))


def direction_text(direction: Iterable[float]) -> str:
    return "({:g}, {:g}, {:g})".format(*(round(part, 3) + 0.0 for part in direction))  # 0.0 for -0.0
