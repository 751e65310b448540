"""Vectors of the plane, held as complex numbers x + jy."""

from __future__ import annotations

import numpy as np


def cross(a: np.ndarray | complex, b: np.ndarray | complex) -> np.ndarray:
    """a_x b_y - a_y b_x: positive if b points to the left of a."""
    return (np.conj(a) * b).imag


def dot(a: np.ndarray | complex, b: np.ndarray | complex) -> np.ndarray:
    return (np.conj(a) * b).real


def twice_area(corners: np.ndarray) -> np.ndarray:
    """Of straight triangles (n, 3); positive if anticlockwise."""
    return cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])


def box_middle(points: np.ndarray) -> complex:
    """The middle of their bounding box."""
    return complex(points.real.min() + points.real.max(), points.imag.min() + points.imag.max()) / 2


def from_segment(point: np.ndarray, start: np.ndarray, end: np.ndarray) -> np.ndarray:
    """The shortest vector from a segment to a point."""
    along, relative = end - start, point - start
    return relative - along * within_span((relative / along).real)


def within_span(t: np.ndarray) -> np.ndarray:
    """Parameters clipped to [0, 1]. On a few numbers `np.clip` takes three times as long."""
    return np.minimum(np.maximum(t, 0.0), 1.0)


def xy(points: np.ndarray) -> np.ndarray:
    """Real coordinates (..., 2), as SciPy and the plotting libraries take them."""
    return np.stack([points.real, points.imag], axis=-1)
