"""The section as a tree. A cavity is one dielectric that holds bodies. A body is a stack of concentric
layers, solid or round a cavity of its own: a coated wire, a tube, the coat of a stranded wire, the sheath.

Each layer of metal is a piece, and carries a charge or a current of its own. Pieces of one name are bonded
only after the solve.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from math import ceil, log

import numpy as np

from fieldsolver.geometry.measures import circle_about
from fieldsolver.geometry.neighbours import Neighbours
from fieldsolver.line.multipole.circles import OUTSIDE, Circles, Plane
from fieldsolver.materials.medium import Medium
from fieldsolver.methods import Unsuited

_CONCENTRIC = 1e-13  # of the radius
_RADIUS_DIGITS = 14  # turning a wire changes the last digits of its radii
_DEMAND_DIGITS = 6  # rounding must not give a wire among its equals one harmonic more
_NEIGHBOURS = 8  # of each body, that may set its harmonics
_TOUCHING_DECAY = np.log(2)  # per harmonic, of the field of an equal wire in contact
_WALL_MARGIN = 2  # a wall's harmonics are cheap, and must resolve the multipoles of its wires too


@dataclass(frozen=True)
class Layer:
    inner: float
    outer: float
    medium: Medium
    is_metal: bool

    @property
    def is_film(self) -> bool:
        """The roughness of a surface of this medium: it has an impedance, and no thickness."""
        return self.inner == self.outer


@dataclass(frozen=True, eq=False, kw_only=True)
class Stack:
    """Bodies of one build share it, and so its reflections."""

    radius: float
    layers: tuple[Layer, ...]  # from the inside out
    outside: Medium
    bore: Medium | None

    @property
    def bore_radius(self) -> float:
        return self.layers[0].inner if self.layers else self.radius


@dataclass(frozen=True)
class Piece:
    conductor: str
    medium: Medium
    under: Medium | None = None  # the metal that it plates
    label: str | None = None  # as in its patch


@dataclass(frozen=True, eq=False, kw_only=True)
class Body:
    center: complex
    stack: Stack
    bore: Cavity | None
    own_pieces: tuple[Piece, ...]  # from the inside out

    @property
    def pieces(self) -> tuple[Piece, ...]:
        return self.bore.pieces + self.own_pieces if self.bore else self.own_pieces


@dataclass(frozen=True, eq=False, kw_only=True)
class Cavity:
    """The inside of a circle; or open space, whose circle only sets the unit of length."""

    center: complex
    radius: float
    medium: Medium
    bodies: tuple[Body, ...]  # either half of the list is compact, and so are the halves of that
    is_open: bool = False
    plane: Plane | None = None

    @cached_property
    def pieces(self) -> tuple[Piece, ...]:
        return tuple(piece for body in self.bodies for piece in body.pieces)

    @cached_property
    def centers(self) -> np.ndarray:
        return np.array([body.center for body in self.bodies])

    @cached_property
    def radii(self) -> np.ndarray:
        return np.array([body.stack.radius for body in self.bodies])

    @cached_property
    def source_radius(self) -> float:
        """How far from the centre the wires' axes reach."""
        return float((np.abs(self.centers - self.center) + self._source_radii).max())

    def orders(self, order: int) -> np.ndarray:
        """Each body's highest harmonic, if that of a wire among its equals is `order`."""
        return np.ceil(order * self._demands).astype(int)

    def wall_order(self, order: int) -> int:
        if self.is_open:
            return 0
        decay = log(self.radius / max(self.source_radius, _CONCENTRIC * self.radius))
        return ceil(order * max(_WALL_MARGIN * _TOUCHING_DECAY / decay, 1))

    def with_bores(self) -> Iterator[Cavity]:
        """This cavity, and all within it."""
        yield self
        for body in self.bodies:
            if body.bore:
                yield from body.bore.with_bores()

    @cached_property
    def _source_radii(self) -> np.ndarray:
        return np.array([body.bore.source_radius if body.bore else 0.0 for body in self.bodies])

    @cached_property
    def _demands(self) -> np.ndarray:
        """The harmonics that each body needs, over those of a wire among its equals.

        On a body of radius b, harmonic n of a source at distance d goes as (b / d)^n. So one beside a far
        thinner wire needs more harmonics, and one alone in open space none.
        """
        distance = np.full(len(self.bodies), np.inf)
        if len(self.bodies) > 1:
            between, neighbours = Neighbours(self.centers).nearest(self.centers, _NEIGHBOURS + 1)
            distance = (between - self._source_radii[neighbours])[:, 1:].min(axis=1)  # the first is itself
        if self.plane:
            distance = np.minimum(distance, 2 * self.plane.local(self.centers).imag - self._source_radii)
        elif not self.is_open:
            offset = np.abs(self.centers - self.center)
            reach = np.maximum(offset + self._source_radii, _CONCENTRIC * self.radius)
            distance = np.minimum(distance, self.radius**2 / reach - offset)  # to the images in the wall
        demands = np.maximum(_TOUCHING_DECAY / np.log(distance / self.radii), 1)
        return np.where(np.isfinite(distance), demands.round(_DEMAND_DIGITS), 0)


def build_tree(circles: Circles) -> Cavity:
    """Open space, with all that is in it."""
    centers, radii, fills = circles.centers.tolist(), circles.radii.tolist(), circles.fills
    children: list[list[int]] = [[] for _ in fills]
    for circle, parent in enumerate(circles.parents.tolist()):
        children[parent].append(circle)
    stacks: dict[tuple, Stack] = {}

    def bodies_in(parent: int) -> tuple[Body, ...]:
        inside = _in_halves(np.array(children[parent]), circles.centers)
        return tuple(body(circle, fills[parent].medium) for circle in inside)

    def is_layer(circle: int) -> bool:
        inner = children[circle]
        return len(inner) == 1 and abs(centers[inner[0]] - centers[circle]) <= _CONCENTRIC * radii[circle]

    def body(outermost: int, outside: Medium) -> Body:
        rims = [outermost]  # from the inside out
        while is_layer(rims[0]):
            rims.insert(0, children[rims[0]][0])
        bore, edges = None, [0.0, *(radii[circle] for circle in rims)]
        if children[rims[0]]:
            hollow, rims, edges = rims[0], rims[1:], edges[1:]
            if fills[hollow].conductor:
                raise Unsuited(f"the metal of {fills[hollow].key} has a bore that is off its centre")
            bore = Cavity(
                center=centers[hollow], radius=edges[0], medium=fills[hollow].medium, bodies=bodies_in(hollow)
            )
        layers, pieces, under = [], [], None
        for circle, inner, outer in zip(rims, edges, edges[1:], strict=False):
            medium, conductor = fills[circle].medium, fills[circle].conductor
            layers.append(Layer(inner, outer, medium, conductor is not None))
            if conductor:
                pieces.append(Piece(conductor, medium, under, fills[circle].label))
            under = medium if conductor else None
        stack = Stack(
            radius=edges[-1], layers=_with_films(layers), outside=outside, bore=bore.medium if bore else None
        )
        stack = stacks.setdefault(_build_of(stack), stack)
        return Body(center=centers[outermost], stack=stack, bore=bore, own_pieces=tuple(pieces))

    center, radius = circle_about(circles.centers[children[OUTSIDE]], circles.radii[children[OUTSIDE]])
    return Cavity(
        center=center,
        radius=radius,
        medium=fills[OUTSIDE].medium,
        bodies=bodies_in(OUTSIDE),
        is_open=True,
        plane=circles.plane,
    )


def _with_films(layers: list[Layer]) -> tuple[Layer, ...]:
    """On each surface of rough metal that no other metal covers."""
    is_metal = [False, *(layer.is_metal for layer in layers), False]
    filmed = []
    for layer, is_under, is_over in zip(layers, is_metal, is_metal[2:], strict=False):
        is_rough = layer.is_metal and layer.medium.roughness
        if is_rough and layer.inner and not is_under:
            filmed.append(Layer(layer.inner, layer.inner, layer.medium, is_metal=False))
        filmed.append(layer)
        if is_rough and not is_over:
            filmed.append(Layer(layer.outer, layer.outer, layer.medium, is_metal=False))
    return tuple(filmed)


def _build_of(stack: Stack) -> tuple:
    radii = (f"{radius:.{_RADIUS_DIGITS}e}" for radius in (stack.radius, *(x.inner for x in stack.layers)))
    return (stack.outside, stack.bore, *radii, *((x.medium, x.is_metal) for x in stack.layers))


def _in_halves(circles: np.ndarray, centers: np.ndarray) -> list[int]:
    """Recursive bisection, each time across the longer side."""
    if len(circles) <= 2:
        return circles.tolist()
    x, y = centers[circles].real, centers[circles].imag
    circles, half = circles[(x if x.max() - x.min() > y.max() - y.min() else y).argsort()], len(circles) // 2
    return _in_halves(circles[:half], centers) + _in_halves(circles[half:], centers)
