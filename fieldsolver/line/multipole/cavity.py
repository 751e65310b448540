"""The solve of the whole tree, from the innermost cavities out: each becomes part of the body round it."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from fieldsolver.line.multipole.bodies import Body, Cavity, Stack
from fieldsolver.line.multipole.circles import Plane
from fieldsolver.line.multipole.harmonics import Harmonics, by_place, interaction, moments
from fieldsolver.line.multipole.layers import StackResponse, StackResponses
from fieldsolver.line.multipole.physics import Physics
from fieldsolver.line.multipole.plane import plane_reflection
from fieldsolver.line.multipole.scattering import Scatterer, alone, coupled
from fieldsolver.line.multipole.skeleton import Merging, between_groups, halves, is_skeletonised
from fieldsolver.progress import report

# Under skeletons this coarse, the way back to the fields is kept in single precision, at half the memory.
# The solve never is: a skeleton's ports nearly cancel, and its matrices would err by up to 1e-4.
_SINGLE_FROM = 1e-5
# Twice Nyquist's rate: a thinly coated wire at the wall sends it higher harmonics than it reflects.
_POINTS_PER_WALL_HARMONIC = 4
_WIDEST_BEARING = 1.4  # radians from the normal: a plane is sampled out to six heights beside each wire


@dataclass(frozen=True, kw_only=True)
class Resolution:
    order: int  # the highest harmonic of a wire among its equals
    precision: float  # of the skeletons


def harmonics_of(cavity: Cavity, order: int) -> Harmonics:
    """In units of the cavity's radius, from its centre."""
    centers = (cavity.centers - cavity.center) / cavity.radius
    return Harmonics.up_to(cavity.orders(order), centers, cavity.radii / cavity.radius)


def scaled_plane(cavity: Cavity) -> Plane | None:
    plane = cavity.plane
    return plane and replace(
        plane,
        origin=(plane.origin - cavity.center) / cavity.radius,
        thickness=plane.thickness / cavity.radius,
    )


class TreeSolver:
    """For one physics at one resolution. Only a traced solve can give its fields afterwards."""

    def __init__(
        self,
        physics: Physics,
        resolution: Resolution,
        *,
        is_traced: bool,
        responses: StackResponses | None = None,
    ) -> None:
        self.physics, self.resolution, self._is_traced = physics, resolution, is_traced
        self._responses = responses or StackResponses(physics)
        self._solids: dict[tuple[Stack, int], Scatterer] = {}

    def solve(self, root: Cavity) -> Scatterer:
        """Its `potential` is that of all the pieces. Its one port is the potential of open space."""
        if len(root.bodies) == 1 and not root.plane:
            return alone(self._body(root.bodies[0], order=0), is_traced=self._is_traced)
        return self._contents(root, bore_reflection=None, transmission=np.ones((1, 1)))

    def response(self, body: Body, order: int) -> StackResponse:
        """For all the harmonics of its outside, whose highest is `order`, and of its bore."""
        of_bore = body.bore.wall_order(self.resolution.order) if body.bore else 0
        return self._responses.of(body.stack, max(order, of_bore))

    def _body(self, body: Body, order: int) -> Scatterer:
        if body.bore:
            response = self.response(body, order)
            inside = self._contents(
                body.bore,
                bore_reflection=by_place(response.bore_reflection),
                transmission=by_place(response.transmission[:, :order], of_zero=1),
            )
            return self._wrapped(inside, body, order, response)
        if (body.stack, order) not in self._solids:
            shape = len(self.physics), 2 * order + 1
            nothing = Scatterer(
                reflection=np.zeros((*shape, shape[1])),
                emission=np.zeros((*shape, 0)),
                potential=np.zeros((shape[0], 0, 0)),
            )
            self._solids[body.stack, order] = self._wrapped(nothing, body, order, self.response(body, order))
        return self._solids[body.stack, order]

    def _wrapped(self, inside: Scatterer, body: Body, order: int, response: StackResponse) -> Scatterer:
        """The body, from what its contents send through its layers."""
        cases, ports, held = inside.emission.shape
        own = by_place(self.physics.coefficient(body.stack.outside) * response.reflection[:, :order])
        # The layers see only the sum of the charges in the bore.
        place = np.maximum(np.arange(1 - held, len(body.own_pieces) + 1), 0)
        potential = response.potential.take(place, axis=1).take(place, axis=2)
        potential[:, :held, :held] += inside.potential
        reflection = inside.reflection + own[..., None] * np.eye(ports)
        emission = np.concatenate([inside.emission, np.zeros((cases, ports, len(body.own_pieces)))], axis=2)
        # Gauss's law holds exactly, whatever the skeletons' precision, so nothing leaks through a screen.
        emission[:, 0], reflection[:, 0], reflection[..., 0] = 1, 0, 0
        return Scatterer(
            reflection=reflection,
            emission=emission,
            potential=potential,
            descent=inside.descent,
            is_solid=not body.bore,
        )

    def _contents(
        self, cavity: Cavity, *, bore_reflection: np.ndarray | None, transmission: np.ndarray
    ) -> Scatterer:
        """The bodies of a cavity as seen from outside its wall, whose factors are given by place."""
        order, plane = self.resolution.order, scaled_plane(cavity)
        harmonics = harmonics_of(cavity, order)
        parts = list(map(self._body, cavity.bodies, cavity.orders(order).tolist()))
        inverse = 1 / self.physics.coefficient(cavity.medium)[..., None]
        dtype = self.physics.dtype
        trace_as = dtype if self._is_traced else None
        if is_skeletonised(np.bincount(harmonics.body)):
            if trace_as is float and self.resolution.precision >= _SINGLE_FROM:
                trace_as = np.float32
            merging = Merging(
                wall=_wall_points(cavity, harmonics, order),
                inverse=inverse,
                precision=self.resolution.precision,
                dtype=dtype,
                trace_as=trace_as,
            )
            groups = halves(parts, harmonics, merging)
            report("joining the halves")
            parts, seen = [group.scatterer for group in groups], between_groups(groups, harmonics)
            harmonics = harmonics[np.concatenate([group.rows for group in groups])]
        else:
            seen = interaction(harmonics, harmonics)

        if plane:
            seen = seen + plane_reflection(harmonics, plane, self.physics, cavity.medium, cavity.radius)
        at_wall = moments(harmonics, 0, 1, 0 if bore_reflection is None else bore_reflection.shape[1] // 2)
        if bore_reflection is not None:
            seen = _with_reflection(seen, at_wall, bore_reflection)
        to_ports = transmission[..., None] * at_wall[: transmission.shape[1]]
        return coupled(parts, inverse * seen, to_ports, dtype=dtype, trace_as=trace_as)


def _with_reflection(seen: np.ndarray, at_wall: np.ndarray, reflection: np.ndarray) -> np.ndarray:
    """seen + at_wall' diag(reflection) at_wall for each case, in real products."""
    if (reflection == -1)[:, 1:].all():  # perfect metal: a symmetric product serves all cases
        product = at_wall[1:].T @ at_wall[1:]
        return np.subtract(seen, product, out=product)
    weighted = np.multiply(reflection[..., None], at_wall, order="C")
    product = (at_wall.T @ weighted.view(float)).view(weighted.dtype)
    return np.add(seen, product, out=product)


def _wall_points(cavity: Cavity, harmonics: Harmonics, order: int) -> np.ndarray:
    """Close enough together to resolve what the wall reflects."""
    if plane := scaled_plane(cavity):
        places = plane.local(harmonics.centers)
        bearings = np.linspace(-_WIDEST_BEARING, _WIDEST_BEARING, 2 * order + 1)
        along = places.real[:, None] + places.imag[:, None] * np.tan(bearings)
        step = places.imag.min() / order
        return plane.origin + plane.along * step * np.unique(np.round(along / step))
    count = _POINTS_PER_WALL_HARMONIC * cavity.wall_order(order)
    return np.exp(2j * np.pi * np.arange(count) / max(count, 1))
