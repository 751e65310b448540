"""Evenly spaced field lines, after Jobard and Lefer (1997), with the mirror symmetries of their field."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterator

import numpy as np
from scipy.ndimage import binary_dilation

_STEP = 1.5  # pixels
# In spacings:
_CLOSEST, _CLOSEST_IF_WHOLE = 0.22, 0.12  # lines that converge end so far apart
_SHORTEST, _SHORTEST_IF_LOOSE = 0.9, 2.5  # a line that is kept; a loose one ends at another line
_CLOSEST_IMAGE = 0.45  # the mean distance of a line from its mirror image
_CLOSEST_TURN = 0.35  # of a line from itself: a closer one is a spiral
_ASYMMETRY = 0.04  # a field that differs less from its mirror image counts as symmetric
_MOST_ON_VERGE = 0.7  # of a line's points: with more it only creeps along metal
_SHARPEST_TURN = 0.3  # the cosine of the angle within half a step

Mirror = Callable[[np.ndarray], np.ndarray]


def streamlines(
    vectors: np.ndarray, spacing: float, floor: float, strong: float = np.inf
) -> list[np.ndarray]:
    """Lines along vx + j vy, given on rows of pixels, wherever its size exceeds `floor`.

    Points are column + j row and run with the field. A closed line ends on its first point. With `strong`,
    only whole lines are kept, and they may crowd each other where the field is above it.
    """
    return _Tracer(vectors, spacing, floor, strong).fill()


class _Tracer:
    def __init__(self, vectors: np.ndarray, spacing: float, floor: float, strong: float) -> None:
        self.height, self.width = vectors.shape
        self.spacing, self.sizes = spacing, np.abs(vectors)
        self.vectors, self.flat = vectors, vectors.ravel().tolist()
        self.weak = self.sizes <= floor
        self.blocked = self.weak.copy()  # where no line may run
        self.taken = self.blocked.copy()  # where none may start
        self.verge = binary_dilation(self.sizes == 0, iterations=3)  # beside metal
        self.is_whole, self.may_block = strong < np.inf, self.sizes < max(strong, 2 * floor)
        self.closest = spacing * (_CLOSEST_IF_WHOLE if self.is_whole else _CLOSEST)
        self.mirrors = list(self._mirrors())

    def _mirrors(self) -> Iterator[Mirror]:
        right, top = self.width - 1, 1j * (self.height - 1)
        v = self.vectors**2 / np.where(self.weak, np.inf, self.sizes) ** 1.5  # squared: a line has no sign
        for image, mirror in (
            (v[:, ::-1].conj(), lambda z: right - z.conj()),
            (v[::-1].conj(), lambda z: top + z.conj()),
            (v[::-1, ::-1], lambda z: right + top - z),
        ):
            if np.abs(image - v).sum() < _ASYMMETRY * np.abs(v).sum():
                yield mirror

    def fill(self) -> list[np.ndarray]:
        lines: list[np.ndarray] = []
        for start in self._starts():
            seeds = deque([start])
            while seeds:
                seed = seeds.popleft()
                if not self._is_free(seed, self.taken):
                    continue
                for line in self._family(seed):
                    lines.append(line)
                    self._stamp(line, self.blocked, self.closest)
                    self.blocked &= self.may_block
                    self._stamp(line, self.taken, 0.92 * self.spacing - 0.5)
                    beside = (
                        line[:-1] + np.outer([1j, -1j], np.exp(1j * np.angle(np.diff(line)))) * self.spacing
                    )
                    seeds.extend(beside[:, ::3].T.ravel().tolist())
                    # Stepping straight across from seed to seed first keeps a family of lines regular.
                    across = 1j * self.spacing * self._direction(seed)
                    seeds.extendleft([seed + across, seed - across])
        return lines

    def _starts(self) -> list[complex]:
        """Places by falling strength, those on the middle lines first."""
        stride = max(2, int(self.spacing / 2))
        x, y = (
            (n - 1) / 2 + stride * np.arange(-(n // stride // 2) + 1, n // stride // 2)
            for n in self.sizes.shape[::-1]
        )
        grid = (x + 1j * y[:, None]).ravel()
        size = self.sizes[grid.imag.astype(int), grid.real.astype(int)]
        is_middle = (grid.real == (self.width - 1) / 2) | (grid.imag == (self.height - 1) / 2)
        from_centre = np.abs(grid - complex(self.width - 1, self.height - 1) / 2)
        rank = np.round(10 * size / max(size.max(initial=0), 1e-300))
        return grid[np.lexsort((from_centre, -rank, ~(is_middle & (rank > 2))))].tolist()

    def _family(self, seed: complex) -> list[np.ndarray]:
        """The line through a seed with its mirror images, or nothing if they would crowd each other."""
        line = self._line(seed)
        loose = [
            end
            for end in line[[0, -1]]
            if self._is_free(end, self.weak) and not self._is_free(end, self.blocked)
        ]
        is_short = (len(line) - 1) * _STEP < self.spacing * (_SHORTEST_IF_LOOSE if loose else _SHORTEST)
        on_verge = self.verge[np.round(line.imag).astype(int)[1:-1], np.round(line.real).astype(int)[1:-1]]
        if is_short or on_verge.mean() > _MOST_ON_VERGE or (loose and self.is_whole):
            self._stamp(line, self.taken, 2)
            return []
        family = [line]
        for mirror in self.mirrors:
            image = mirror(line)
            gaps = [np.abs(image[::4, None] - other).min(axis=1) for other in family]
            if any((gap < _STEP).mean() > 0.45 for gap in gaps):  # its own image
                continue
            if any(gap.mean() < _CLOSEST_IMAGE * self.spacing for gap in gaps):
                return []
            k = len(image) // 2
            is_along = (self._direction(complex(image[k])).conjugate() * (image[k] - image[k - 1])).real > 0
            family.append(image if is_along else image[::-1])
        return family

    def _line(self, seed: complex) -> np.ndarray:
        ahead = self._follow(seed, _STEP, [])
        is_closed = len(ahead) > 1 and ahead[-1] == seed
        return np.array(ahead if is_closed else self._follow(seed, -_STEP, ahead)[:0:-1] + ahead)

    def _follow(self, seed: complex, step: float, other: list[complex]) -> list[complex]:
        """One half of a line, which keeps clear of itself and of the `other` half."""
        recent = int(self.spacing / _STEP)
        points, z, heading = [seed], seed, self._direction(seed)
        for count in range(3 * (self.width + self.height)):
            middle = self._direction(z + step / 2 * heading)
            z += step * middle
            following = self._direction(z)
            # A sink, a source or a charged sheet turns the field round within one step.
            if (middle * heading.conjugate()).real < _SHARPEST_TURN or (
                following * middle.conjugate()
            ).real < 0:
                break
            if count > 6 and abs(z - seed) < 1.2 * _STEP:
                return [*points, seed]
            if not self._is_free(z, self.blocked):
                return [*points, z if self._is_free(z, self.weak) else z - step / 2 * middle]
            points.append(z)
            if count % 8 == 7:
                passed = points[recent:-recent:2] + (other[recent::2] if count > recent else [])
                if passed and min(abs(z - point) for point in passed) < _CLOSEST_TURN * self.spacing:
                    break
            heading = following
        return points

    def _direction(self, z: complex) -> complex:
        x, y = min(max(z.real, 0), self.width - 1.001), min(max(z.imag, 0), self.height - 1.001)
        column, row, flat = int(x), int(y), self.flat
        k, x, y = row * self.width + column, x - column, y - row
        lower = flat[k] + x * (flat[k + 1] - flat[k])
        k += self.width
        vector = lower + y * (flat[k] + x * (flat[k + 1] - flat[k]) - lower)
        return vector / abs(vector) if vector else 0j

    def _is_inside(self, z: complex) -> bool:
        return -0.5 < z.real < self.width - 0.5 and -0.5 < z.imag < self.height - 0.5

    def _is_free(self, z: complex, mask: np.ndarray) -> bool:
        return self._is_inside(z) and not mask.item(round(z.imag), round(z.real))

    def _stamp(self, line: np.ndarray, mask: np.ndarray, radius: float) -> None:
        reach = np.arange(-int(radius), int(radius) + 1)
        dy, dx = (reach[k] for k in np.nonzero(np.hypot(reach, reach[:, None]) <= radius))
        centres = np.round(np.append(line[:: max(1, int(radius / 3))], line[-1]))[:, None]
        rows = np.clip(centres.imag.astype(int) + dy, 0, self.height - 1)
        mask[rows, np.clip(centres.real.astype(int) + dx, 0, self.width - 1)] = True


def arrows(lines: list[np.ndarray], apart: float, share: float = 0.5) -> tuple[np.ndarray, np.ndarray]:
    """Places and unit directions: one arrow on each line, and more on those much longer than `apart`."""
    places, directions = [], []
    for line in lines:
        steps = np.diff(line)
        count = max(1, round(np.abs(steps).sum() / apart))
        for k in ((np.arange(count) + share) / count * len(steps)).astype(int):
            places.append(line[k] + steps[k] / 2)
            directions.append(np.exp(1j * np.angle(steps[k])))
    return np.array(places, dtype=complex), np.array(directions, dtype=complex)


def arrowheads(places: np.ndarray, directions: np.ndarray, length: float) -> np.ndarray:
    """Triangles (n, 3)."""
    return places[:, None] + directions[:, None] * length * np.array([0.55, -0.45 + 0.3j, -0.45 - 0.3j])


def dashes(lines: list[np.ndarray], on: int, off: int) -> list[np.ndarray]:
    """For renderers with no dashed pen: runs of `on` steps, with `off` steps between them."""
    return [line[k : k + on + 1] for line in lines for k in range(0, len(line) - 1, on + off)]


def segments(lines: list[np.ndarray]) -> np.ndarray:
    """Polylines as pairs of points (n, 2)."""
    return np.concatenate([np.zeros((0, 2), dtype=complex), *(np.c_[line[:-1], line[1:]] for line in lines)])
