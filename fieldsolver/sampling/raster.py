"""Values on tiles as an image, with no graphics library."""

from __future__ import annotations

import numpy as np

from fieldsolver.geometry.plane import cross
from fieldsolver.sampling.frame import Frame
from fieldsolver.sampling.tiles import Tiles


class Raster:
    """The tile under each pixel, found by scan lines. Row 0 is the bottom one."""

    def __init__(self, tiles: Tiles, frame: Frame, longest: int) -> None:
        self.frame, (self.width, self.height) = frame, frame.pixels(longest)
        corners = frame.to_pixels(tiles.points, self.width, self.height)[tiles.triangles]
        low, middle, high = np.take_along_axis(corners, corners.imag.argsort(axis=1), axis=1).T
        tile, row = _spans(low.imag, np.where(tiles.areas > 0, high.imag, low.imag - 1), self.height)
        low, middle, high = low[tile], middle[tile], high[tile]
        long = _crossing(low, high, row)
        short = np.where(row < middle.imag, _crossing(low, middle, row), _crossing(middle, high, row))
        span, column = _spans(np.minimum(long, short), np.maximum(long, short), self.width)
        self._tile = np.full(self.height * self.width, -1)
        self._tile[row[span] * self.width + column] = tile[span]
        self._pixels = np.flatnonzero(self._tile >= 0)
        tile = self._tile[self._pixels]
        self._corners = tiles.triangles[tile].T
        first, second = (corners[:, k] - corners[:, 0] for k in (1, 2))
        area = cross(first, second)
        area[area == 0] = np.inf
        offset = self._pixels % self.width + 1j * (self._pixels // self.width) - corners[tile, 0]
        self._weights = cross(offset, (second / area)[tile]), cross((first / area)[tile], offset)

    def sample(self, values: np.ndarray) -> np.ndarray:
        """An image from values at the points; zero where there is no tile."""
        a, b, c = values[self._corners]
        image = np.zeros(self.height * self.width, dtype=values.dtype)
        image[self._pixels] = a + self._weights[0] * (b - a) + self._weights[1] * (c - a)
        return image.reshape(self.height, self.width)

    def where(self, chosen: np.ndarray) -> np.ndarray:
        """The pixels that lie on the chosen tiles."""
        return np.append(chosen, False)[self._tile].reshape(self.height, self.width)

    def to_points(self, pixels: np.ndarray) -> np.ndarray:
        return self.frame.from_pixels(pixels, self.width, self.height)


def _spans(first: np.ndarray, last: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray]:
    """Every whole number under `count` in each interval, with the interval that it belongs to."""
    start = np.ceil(np.clip(first - 1e-7, 0, count)).astype(int)
    lengths = np.maximum(np.floor(np.clip(last + 1e-7, -1, count - 1)).astype(int) + 1 - start, 0)
    owner = np.repeat(np.arange(len(start)), lengths)
    return owner, np.arange(len(owner)) + (start + lengths - np.cumsum(lengths))[owner]


def _crossing(start: np.ndarray, end: np.ndarray, row: np.ndarray) -> np.ndarray:
    share = np.clip((row - start.imag) / np.maximum(end.imag - start.imag, 1e-12), 0, 1)
    return start.real + share * (end.real - start.real)
