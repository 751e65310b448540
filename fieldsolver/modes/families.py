"""The families of modes in round and rectangular guides: Fourier analysis of samples of the field.

Each term of the series is a pattern, such as TE with two half waves along x and one along y.
`finest` is everywhere the largest scaled transverse wavenumber that the samples must resolve.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from itertools import pairwise
from typing import Protocol

import numpy as np

from fieldsolver.fem.reference import gauss_rule
from fieldsolver.mesh.locate import locate
from fieldsolver.mesh.mesh import NONE, Mesh
from fieldsolver.modes.fields import ModeFields
from fieldsolver.modes.outlines import Circles, Rectangle, concentric_circles, rectangular_tube

# Samples: as many as `finest` asks for, up to a cap that bounds the cost, and some to spare.
_MOST_RADIAL_POINTS, _SPARE_RADIAL_POINTS = 120, 8  # Gauss points across one annulus
_MOST_AZIMUTHAL_ORDER, _SPARE_AZIMUTHAL_ORDERS = 90, 5
_MOST_HALF_WAVES, _SPARE_HALF_WAVES = 100, 5  # along one side of a rectangle

_ANGLE_OFFSET = 0.37  # of a step; keeps the samples off the axes, where element edges and nodes lie
_FAINT = 0.02  # of a profile's peak; the sign of a smaller value may be the mesh's error
EVIDENT_SHARE = 0.7  # of a mode in one pattern: more than any name asks for, so no other need be looked at


@dataclass(frozen=True)
class Pattern:
    kind: str  # TE, TM, HE or EH
    first: int  # the azimuthal order, or the half waves along the first side
    second: int = 0  # the radial index, 0 until the profile tells it; or the half waves along the other side
    variant: str = ""


class Family(Protocol):
    def amplitudes(self, shapes: ModeFields, k: float) -> tuple[list[Pattern], np.ndarray]:
        """Orthogonal patterns, and each mode's profile in each: (modes, patterns, samples)."""

    def complete(self, pattern: Pattern, profile: np.ndarray) -> Pattern:
        """The pattern with any index that only a mode's profile in it can tell."""


@lru_cache(maxsize=1)  # it is asked at each point of a sweep
def find_family(mesh: Mesh, finest: float, outlined: Mesh | None = None) -> Round | Rectangular | None:
    """`outlined` shows the guide's shape, if `mesh` goes on into its metal."""
    outlined = outlined or mesh
    if circles := concentric_circles(outlined):
        return Round(mesh, circles, finest)
    if rectangle := rectangular_tube(outlined):
        return Rectangular(mesh, rectangle, finest)
    return None


class Round:
    """Fourier series in the angle phi, on circles. A profile is one coefficient against the radius.

    A metal guide's patterns are TE and TM, from H_z and E_z. An open guide's are from the transverse field:
    (E_r, E_phi) goes as (cos n phi, -sin n phi) in HE modes, and as (cos n phi, sin n phi) in EH modes.
    """

    def __init__(self, mesh: Mesh, circles: Circles, finest: float) -> None:
        self._mesh, self._circles, self.is_open = mesh, circles, circles.is_open
        self._radii, weights = _radial_rule(circles.radii, finest)
        self._root_weights = np.sqrt(weights * self._radii)  # a profile's squares sum to its integral, r dr
        highest = int(min(finest * circles.radii[-1], _MOST_AZIMUTHAL_ORDER)) + _SPARE_AZIMUTHAL_ORDERS
        self._orders = range(1, highest + 1)
        angle_count = 2 * (highest + 2)  # above Nyquist's rate
        self._angles = 2 * np.pi * (np.arange(angle_count) + _ANGLE_OFFSET) / angle_count

    @cached_property
    def _grid(self) -> _SampleGrid:
        return _SampleGrid(
            self._mesh, self._circles.center + np.outer(self._radii, np.exp(1j * self._angles))
        )

    def uniform_shares(self, shapes: ModeFields) -> np.ndarray:
        """The share (2, modes) of |E_t|^2 within the circles that is uniform, along x and along y.

        It is zero for a field with a node, and in a metal guide. So it is a lower bound on the share of HE11,
        and one that needs no samples.
        """
        space, bounds = shapes.space, self._circles.radii
        if not self.is_open:
            return np.zeros((2, len(shapes)))
        radii = np.abs(space.points - self._circles.center)
        is_within = (bounds[0] < radii) & (radii < bounds[-1])
        e, weights = shapes.quadrature_values.e[..., is_within], np.abs(space.weights[is_within])
        means = e @ weights / weights.sum()
        along = (e * means[..., None].conj()).real.sum(axis=0)
        has_no_node = along.min(axis=1) > -_FAINT * along.max(axis=1)
        totals = np.where(has_no_node, (np.abs(e) ** 2).sum(axis=0) @ weights, np.inf)
        return np.abs(means) ** 2 * weights.sum() / totals

    def amplitudes(self, shapes: ModeFields, k: float) -> tuple[list[Pattern], np.ndarray]:
        ex, ey, ez, hz = self._grid.components(shapes, k)
        series = self._transverse_series(ex, ey) if self.is_open else self._axial_series(ez, hz)
        return list(series), np.array(list(series.values())).transpose(1, 0, 2) * self._root_weights

    def complete(self, pattern: Pattern, profile: np.ndarray) -> Pattern:
        """The radial index is one more than the profile's nodes."""
        nodes = sign_changes(profile / self._root_weights)
        if not self.is_open and pattern.kind == "TE" and pattern.first == 0:
            # H_z of TE0m has m nodes: the constant, which has none, is no mode.
            return replace(pattern, second=max(nodes, 1))
        return replace(pattern, second=nodes + 1)

    def _axial_series(self, ez: np.ndarray, hz: np.ndarray) -> dict[Pattern, np.ndarray]:
        series = {Pattern("TE", 0): hz.sum(axis=2), Pattern("TM", 0): ez.sum(axis=2)}
        for n in self._orders:
            for variant, (of_ez, of_hz) in self._harmonics(n).items():
                series[Pattern("TE", n, variant=variant)] = hz @ of_hz
                series[Pattern("TM", n, variant=variant)] = ez @ of_ez
        return series

    def _transverse_series(self, ex: np.ndarray, ey: np.ndarray) -> dict[Pattern, np.ndarray]:
        cos, sin = np.cos(self._angles), np.sin(self._angles)
        e_r, e_phi = ex * cos + ey * sin, ey * cos - ex * sin
        series = {Pattern("TE", 0): e_phi.sum(axis=2), Pattern("TM", 0): e_r.sum(axis=2)}
        for n in self._orders:
            for variant, (of_e_r, of_e_phi) in self._harmonics(n).items():
                radial, azimuthal = e_r @ of_e_r / np.sqrt(2), e_phi @ of_e_phi / np.sqrt(2)
                series[Pattern("HE", n, variant=variant)] = radial - azimuthal
                series[Pattern("EH", n, variant=variant)] = radial + azimuthal
        return series

    def _harmonics(self, n: int) -> dict[str, tuple[np.ndarray, np.ndarray]]:
        """For each variant of order n: the test function of E_r and E_z, then that of E_phi and H_z."""
        if self._circles.is_handed:
            turn = np.exp(1j * n * self._angles)
            return {"+": (turn.conj(), 1j * turn.conj()), "-": (turn, -1j * turn)}
        cos, sin = np.sqrt(2) * np.cos(n * self._angles), np.sqrt(2) * np.sin(n * self._angles)
        even, odd = ("x", "y") if n == 1 else ("even", "odd")
        return {even: (cos, sin), odd: (sin, -cos)}


class Rectangular:
    """Double Fourier series in a tube of sides a and b. A profile is a single coefficient.

    TEmn has H_z = cos(m pi x / a) cos(n pi y / b), and TMmn has E_z = sin(m pi x / a) sin(n pi y / b).
    """

    def __init__(self, mesh: Mesh, rectangle: Rectangle, finest: float) -> None:
        self._along, self._across = (_midpoints(abs(side), finest) for side in rectangle.sides)
        first, second = rectangle.sides
        self._grid = _SampleGrid(
            mesh, rectangle.corner + np.add.outer(self._along * first, self._across * second)
        )

    def amplitudes(self, shapes: ModeFields, k: float) -> tuple[list[Pattern], np.ndarray]:
        _, _, ez, hz = self._grid.components(shapes, k)
        patterns, profiles = [], []
        for kind, samples, wave, lowest in (("TE", hz, np.cos, 0), ("TM", ez, np.sin, 1)):
            ms, ns = range(lowest, len(self._along)), range(lowest, len(self._across))
            along, across = _standing_waves(wave, self._along, ms), _standing_waves(wave, self._across, ns)
            patterns += [Pattern(kind, first=m, second=n) for m in ms for n in ns]
            profiles.append((along.T @ samples @ across).reshape(len(shapes), -1))
        return patterns, np.hstack(profiles)[..., None]

    def complete(self, pattern: Pattern, profile: np.ndarray) -> Pattern:
        return pattern


class _SampleGrid:
    """An array of points, located in the mesh once for all modes."""

    def __init__(self, mesh: Mesh, points: np.ndarray) -> None:
        self._shape = points.shape
        elements, reference = locate(mesh, points.ravel())
        self._is_inside = elements != NONE
        self._elements, self._reference = elements[self._is_inside], reference[:, self._is_inside, None]

    def components(self, shapes: ModeFields, k: float) -> np.ndarray:
        """E_x, E_y, n E_z and H_z as (4, modes, *grid); zero in metal.

        The index n gives E_z the weight against H_z that it has in the stored energy.
        """
        mesh = shapes.space.mesh
        index = mesh.per_region([abs(r.medium.eps_r[2] * r.medium.mu_r) ** 0.5 for r in mesh.regions])
        ex, ey, ez, hz = shapes.components(shapes.values(self._elements, self._reference), k)
        samples = np.zeros((4, len(shapes), len(self._is_inside)), dtype=complex)
        samples[..., self._is_inside] = np.array([ex, ey, ez * index[self._elements, None], hz])[..., 0]
        return samples.reshape(4, len(shapes), *self._shape)


def _radial_rule(bounds: np.ndarray, finest: float) -> tuple[np.ndarray, np.ndarray]:
    """Points and weights of a composite Gauss rule, with a panel for each annulus since fields jump there."""
    radii, weights = [], []
    for inner, outer in pairwise(bounds):
        width = outer - inner
        points, unit_weights = gauss_rule(
            int(_SPARE_RADIAL_POINTS + min(finest * width, _MOST_RADIAL_POINTS))
        )
        radii.append(inner + width * points)
        weights.append(width * unit_weights)
    return np.concatenate(radii), np.concatenate(weights)


def sign_changes(profile: np.ndarray) -> int:
    """Of a complex profile, turned to the phase at which it is most nearly real."""
    real = (profile * np.exp(-0.5j * np.angle((profile**2).sum()))).real
    signs = np.sign(real[np.abs(real) > _FAINT * np.abs(real).max()])
    return int(np.count_nonzero(np.diff(signs)))


def _midpoints(length: float, finest: float) -> np.ndarray:
    """Shares of a side, one for each half wave. On midpoints the sampled sines and cosines are orthogonal."""
    count = int(min(finest * length / np.pi, _MOST_HALF_WAVES)) + _SPARE_HALF_WAVES
    return (np.arange(count) + 0.5) / count


def _standing_waves(wave: np.ufunc, points: np.ndarray, orders: range) -> np.ndarray:
    """wave(m pi t) at the points t, as one unit column for each order m."""
    table = wave(np.pi * np.outer(points, orders))
    return table / np.linalg.norm(table, axis=0)
