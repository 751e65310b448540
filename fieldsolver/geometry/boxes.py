"""Boxes with sides along the axes, each given as (x0, x1, y0, y1)."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

Bounds = tuple[float, float, float, float]


def widened(boxes: np.ndarray, margin: float | np.ndarray) -> np.ndarray:
    return boxes + margin * np.array([-1, 1, -1, 1])


def union(boxes: np.ndarray) -> np.ndarray:
    """The least box that holds them all."""
    return np.array([boxes[:, 0].min(), boxes[:, 1].max(), boxes[:, 2].min(), boxes[:, 3].max()])


def points_within(box: np.ndarray, points: np.ndarray) -> np.ndarray:
    """The indices of the points in the box or on its sides."""
    x, y = points.real, points.imag
    return ((x >= box[0]) & (x <= box[1]) & (y >= box[2]) & (y <= box[3])).nonzero()[0]


def overlapping_pairs(boxes: np.ndarray) -> Iterator[tuple[int, int]]:
    """Every (i, j), with i < j, whose boxes overlap or touch."""
    # Sweep and prune along x: a box can only meet those that begin before it ends.
    order = np.argsort(boxes[:, 0], kind="stable")
    swept = boxes[order]
    reach = np.searchsorted(swept[:, 0], swept[:, 1], side="right")
    for rank, i in enumerate(order.tolist()):
        later = slice(rank + 1, reach[rank])
        overlaps = (swept[later, 2] <= swept[rank, 3]) & (swept[later, 3] >= swept[rank, 2])
        yield from ((min(i, j), max(i, j)) for j in order[later][overlaps].tolist())


def diagonals(boxes: np.ndarray) -> np.ndarray:
    return np.hypot(boxes[..., 1] - boxes[..., 0], boxes[..., 3] - boxes[..., 2])


def holding(boxes: np.ndarray, point: complex) -> np.ndarray:
    """The indices of the boxes that hold the point."""
    x, y = point.real, point.imag
    return np.flatnonzero((boxes[:, 0] <= x) & (boxes[:, 1] >= x) & (boxes[:, 2] <= y) & (boxes[:, 3] >= y))
