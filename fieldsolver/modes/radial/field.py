"""A radial mode's E and H at any point, and on a mesh that is made only if something is drawn."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
from scipy.special import kve

from fieldsolver.constants import FREE_SPACE_IMPEDANCE
from fieldsolver.fem.field import Field, Part, Pointwise, constant_part
from fieldsolver.mesh.build import build_mesh
from fieldsolver.mesh.mesh import Mesh, Region
from fieldsolver.mesh.open_space import ring_distances
from fieldsolver.modes.measure import standard_phase
from fieldsolver.modes.radial.measure import Shape
from fieldsolver.modes.radial.scan import decay_rates
from fieldsolver.modes.radial.space import Profiles
from fieldsolver.modes.radial.stack import Stack

_QUANTITIES = ("E", "H")
_OFF_AXIS = 1e-9  # of the first element: the axis itself is 0 / 0
_LEAKY_REACH = 1.4  # radii; a leaky field grows outwards, so beyond this it is damped, as on the mesh
_DEAD = 600  # nepers, beyond which a tail is zero
_LEAST_ANGLES = 64  # in the probe of the sign
_BATCH = 50_000  # points evaluated at once

# The mesh to draw on.
_EDGE_PHASE = 4  # radians along an edge
_TINY_WAVENUMBER = 1e-9  # keeps the edge finite where nothing oscillates
_SHORTEST_EDGE = 1 / 25  # of the largest radius, which bounds the number of triangles
_FRAME, _RING_RATIO, _RING_GROWTH = 1.2, 1.6, 1.1
_TAIL_DECAYS, _LEAST_REACH, _MOST_REACH = 9, 3, 1e6  # the rings' reach in nepers, and its bounds in radii
_MIDDLE = np.full((2, 1), 1 / 3)


@dataclass(frozen=True, kw_only=True)
class Canvas:
    """One mesh for all the modes of a frequency."""

    stack: Stack
    squares: np.ndarray  # n_eff^2 of those modes

    @cached_property
    def meshes(self) -> tuple[Mesh, Mesh]:
        """Of the cavity, and of the rest."""
        guide = self.stack.guide
        whole = build_mesh(guide.layout, self._rings, longest=self._longest_edge)
        is_cavity = ~whole.is_metal
        if not guide.is_open:
            is_cavity &= self.middle_radii(whole) < guide.wall[0].inner
        return whole.submesh(is_cavity), whole.submesh(~is_cavity)

    def middle_radii(self, mesh: Mesh) -> np.ndarray:
        guide = self.stack.guide
        return np.abs(mesh.to_metres(mesh.map(_MIDDLE)[0][:, 0]) - guide.center) / guide.scale

    def _rings(self, size: float) -> list[float]:
        if not self.stack.guide.is_open:
            return [size]
        slowest = np.abs(decay_rates(self.stack, self.squares)).min()
        reach = float(np.clip(_TAIL_DECAYS / slowest, _LEAST_REACH, _MOST_REACH))
        return ring_distances(_FRAME * size, reach * size, _RING_RATIO, _RING_GROWTH)

    def _longest_edge(self, region: Region) -> float:
        stack = self.stack
        own = [
            squares
            for layer, squares in zip(stack.layers, stack.squares, strict=True)
            if layer.region == region
        ]
        if region.conductor or not own:
            return np.inf
        transverse = np.abs(np.concatenate(own)[:, None] - self.squares).max()
        return (
            max(_EDGE_PHASE / (stack.k * np.sqrt(transverse) + _TINY_WAVENUMBER), _SHORTEST_EDGE)
            * stack.guide.scale
        )


def radial_field(title: str, shape: Shape, canvas: Canvas, *, is_odd: bool) -> Field:
    """It carries 1 W. The odd member of a pair is the even one, turned by a quarter of its period."""
    stack, wave = shape.space.stack, _Wave(shape, canvas, is_odd=is_odd)
    pointwise = Pointwise(sources=dict.fromkeys(_QUANTITIES, wave.at), make_parts=wave.parts)
    return Field(stack.guide.layout, title, stack.frequency, pointwise)


class _Wave:
    def __init__(self, shape: Shape, canvas: Canvas, *, is_odd: bool) -> None:
        self._shape, self._canvas, self._is_odd = shape, canvas, is_odd
        self._stack = shape.space.stack

    def at(self, points: np.ndarray) -> dict[str, np.ndarray]:
        """At complex points in metres."""
        offsets = (points - self._stack.guide.center) / self._stack.guide.scale
        batches = np.array_split(offsets, len(offsets) // _BATCH + 1)
        found = [self._fields(np.abs(batch), np.angle(batch)) for batch in batches]
        return {name: np.hstack([each[name] for each in found]) for name in _QUANTITIES}

    def parts(self) -> list[Part]:
        cavity, rest = self._canvas.meshes
        layers = self._stack.guide.cavity
        bounds = np.array([(layer.inner, layer.outer) for layer in layers])
        own = np.searchsorted(bounds[:-1, 1], self._canvas.middle_radii(cavity))
        values = partial(self._on_elements, cavity, bounds[own])
        is_far = self._canvas.middle_radii(cavity) > _LEAKY_REACH * self._stack.layers[-1].inner
        is_damped = is_far if self._shape.space.stretch != 1 else None
        parts = [Part(mesh=cavity, quantities=_QUANTITIES, values=values, is_damped=is_damped)]
        return [*parts, constant_part(rest, _QUANTITIES)] if len(rest) else parts

    def _on_elements(
        self, mesh: Mesh, bounds: np.ndarray, elements: np.ndarray, reference: np.ndarray
    ) -> dict[str, np.ndarray]:
        """A point on an interface takes the value on its own element's side."""
        guide = self._stack.guide
        offsets = (mesh.to_metres(mesh.map(reference, elements)[0]) - guide.center) / guide.scale
        inner, outer = bounds[elements].T[..., None]
        radii = np.clip(np.abs(offsets), inner, np.nextafter(outer, 0))
        fields = self._fields(radii.ravel(), np.angle(offsets).ravel())
        return {name: values.reshape(3, *offsets.shape) for name, values in fields.items()}

    def _fields(self, radii: np.ndarray, angles: np.ndarray) -> dict[str, np.ndarray]:
        """E = (e, j beta p) and H = (beta z x w, j curl e) / (k Z0 mu), as (3, points)."""
        shape, beta = self._shape, self._shape.beta
        values, inverse_mu = self._profiles(radii)
        along, across = self._harmonics(angles)
        admittance = inverse_mu / (self._stack.k * FREE_SPACE_IMPEDANCE)
        electric = _cartesian(values.e_r * along, values.e_phi * across, 1j * beta * values.p * along, angles)
        magnetic = _cartesian(
            -beta * values.w_phi * across, beta * values.w_r * along, 1j * values.curl * across, angles
        )
        size = self._phase / np.sqrt(abs(shape.flux.real.sum()) / 2) / self._stack.guide.scale
        return {"E": size * electric, "H": size * admittance * magnetic}

    def _harmonics(self, angles: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The factor of E_r and E_z, and that of E_phi and H_z."""
        turns = self._shape.series.order * angles
        if not self._shape.series.order:
            return np.ones_like(turns), np.ones_like(turns)
        return (np.sin(turns), -np.cos(turns)) if self._is_odd else (np.cos(turns), np.sin(turns))

    @cached_property
    def _phase(self) -> complex:
        """As on the mesh, so that both methods give one field."""
        shape = self._shape
        count = _LEAST_ANGLES + 4 * shape.series.order
        angles = 2 * np.pi * np.arange(count) / count
        along, across = self._harmonics(angles)
        radial, azimuthal = np.outer(shape.values.e_r, along), np.outer(shape.values.e_phi, across)
        e = _cartesian(radial, azimuthal, np.zeros_like(radial), angles)[:2]
        return standard_phase(
            np.outer(shape.space.distances, np.exp(1j * angles)), shape.areas.reshape(-1, 1), e
        )

    def _profiles(self, radii: np.ndarray) -> tuple[Profiles, np.ndarray]:
        """And 1 / mu. They are zero where the field does not reach."""
        shape, space, nodes = self._shape, self._shape.space, self._shape.space.grid.nodes
        last = self._stack.layers[-1].inner if self._stack.guide.is_open else nodes[-1]
        within = np.clip(radii, max(nodes[0], _OFF_AXIS * nodes[1]), last)
        elements = np.minimum(np.searchsorted(nodes, within, side="right"), len(nodes) - 1) - 1
        values = np.array(space.values_at(shape.series, shape.local, elements, within), dtype=complex)
        is_outside = radii > last
        if self._stack.guide.is_open and is_outside.any():
            values[:, is_outside] = self._continued(Profiles(*values[:, is_outside]), radii[is_outside], last)
        else:
            values[:, is_outside] = 0
        values[:, radii < nodes[0]] = 0
        return Profiles(*values), space.inverse_mu[elements, 0]

    def _continued(self, at_edge: Profiles, radii: np.ndarray, edge: float) -> np.ndarray:
        """In open space the axial fields go as K_m(q r), and the circular components as K_(m +- 1)(q r)."""
        shape, order = self._shape, self._shape.series.order
        (rate,) = decay_rates(self._stack, np.array([shape.square]))
        distances = np.minimum(radii, _LEAKY_REACH * edge + _DEAD / (rate * shape.space.stretch).real)
        distances = distances + (shape.space.stretch - 1) * np.maximum(distances - _LEAKY_REACH * edge, 0)
        lower, same, higher = _bessel_ratios(order, rate * distances, rate * edge)

        def transverse(radial: np.ndarray, azimuthal: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
            plus, minus = higher * (radial + azimuthal) / 2, lower * (radial - azimuthal) / 2
            return plus + minus, plus - minus

        e, w = transverse(at_edge.e_r, at_edge.e_phi), transverse(at_edge.w_r, at_edge.w_phi)
        return np.array([*e, *w, same * at_edge.p, same * at_edge.curl])


def _bessel_ratios(order: int, z: np.ndarray, start: complex) -> list[np.ndarray]:
    """K_n(z) / K_n(start) for n = m - 1, m and m + 1. K would overflow, so its ratios recur upwards."""
    both = np.append(z, start)
    step = kve(1, both) / kve(0, both)  # K_(n + 1) / K_n
    ratios = [kve(0, z) / kve(0, start) * np.exp(start - z)]
    for n in range(1, order + 2):
        ratios = [*ratios[-2:], ratios[-1] * step[:-1] / step[-1]]
        step = 1 / step + 2 * n / both
    return ratios if order else [ratios[1], *ratios]


def _cartesian(
    radial: np.ndarray, azimuthal: np.ndarray, axial: np.ndarray, angles: np.ndarray
) -> np.ndarray:
    cos, sin = np.cos(angles), np.sin(angles)
    return np.array([radial * cos - azimuthal * sin, radial * sin + azimuthal * cos, axial])
