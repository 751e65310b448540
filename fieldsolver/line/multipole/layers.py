"""What a stack of concentric layers does to each harmonic.

Outside it, harmonic n is u = (a (r/b)^n + (q / c) (b/r)^n) cos(n theta) / sqrt(n), with the incoming a and
the outgoing q. In the bore it is the same with the bore's radius and medium, and a' and q'. Then

    q = c reflection a + transmission q'        a' = transmission a + bore_reflection q' / c'.

The factors follow from the surface impedance u / (c r du/dr), carried from layer to layer as on a line.
Harmonic 0 mixes with no other inside the stack, and gives the pieces' own potential coefficients.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fieldsolver.line.multipole.bodies import Layer, Stack
from fieldsolver.line.multipole.physics import Physics
from fieldsolver.line.multipole.radial import Radial, bessels, core_impedance, powers, tube_impedances


@dataclass(frozen=True, eq=False, kw_only=True)
class StackResponse:
    """Factors are (cases, harmonics from 1)."""

    reflection: np.ndarray
    bore_reflection: np.ndarray
    # u at the bore's wall or the centre, and then round each layer; for a = 1, and for q' / c' = 1.
    from_outside: list[np.ndarray]
    from_bore: list[np.ndarray]
    # Potentials above the surface's, from the charges of the bore and of each piece: (cases, size, size).
    potential: np.ndarray

    @property
    def transmission(self) -> np.ndarray:
        return self.from_outside[0]

    def up_to(self, order: int) -> StackResponse:
        return StackResponse(
            reflection=self.reflection[:, :order],
            bore_reflection=self.bore_reflection[:, :order],
            from_outside=[values[:, :order] for values in self.from_outside],
            from_bore=[values[:, :order] for values in self.from_bore],
            potential=self.potential,
        )


class StackResponses:
    """Each is found once. With `ahead` times the harmonics asked for, it serves the next solves too."""

    def __init__(self, physics: Physics, ahead: int = 1) -> None:
        self._physics, self._ahead = physics, ahead
        self._longest: dict[Stack, StackResponse] = {}

    def of(self, stack: Stack, order: int) -> StackResponse:
        if stack not in self._longest or self._longest[stack].reflection.shape[1] < order:
            self._longest[stack] = stack_response(stack, self._physics, self._ahead * order)
        return self._longest[stack].up_to(order)


class _Shell(NamedTuple):
    """A layer as a wave sees it that comes from its front. Admittances are c r f' / f, towards the front."""

    forward_at_back: np.ndarray
    forward_at_front: np.ndarray
    backward_at_back: np.ndarray
    backward_at_front: np.ndarray
    forward_decay: np.ndarray
    backward_decay: np.ndarray

    def turned(self) -> _Shell:
        """For a wave from the other side."""
        return _Shell(
            forward_at_back=-self.backward_at_front,
            forward_at_front=-self.backward_at_back,
            backward_at_back=-self.forward_at_front,
            backward_at_front=-self.forward_at_back,
            forward_decay=self.backward_decay,
            backward_decay=self.forward_decay,
        )

    def crossed(self, impedance: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """From the impedance at the back: that at the front, and u at the back over u at the front."""
        at_back = (self.forward_at_back * impedance - 1) / (1 - self.backward_at_back * impedance)
        echo = self.forward_decay * at_back * self.backward_decay
        at_front = (1 + echo) / (self.forward_at_front + echo * self.backward_at_front)
        return at_front, self.forward_decay * (1 + at_back) / (1 + echo)


class _Film(NamedTuple):
    impedance: np.ndarray

    def turned(self) -> _Film:
        return self

    def crossed(self, impedance: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        at_front = impedance + self.impedance
        return at_front, impedance / np.where(at_front == 0, 1, at_front)


class _Perfect:
    def turned(self) -> _Perfect:
        return self

    def crossed(self, impedance: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return np.zeros(impedance.shape), np.zeros(impedance.shape)


_Crossing = _Shell | _Film | _Perfect


def is_opaque(layer: Layer, physics: Physics) -> bool:
    return layer.is_metal and physics.is_perfect(layer.medium)


def radial_solutions(layer: Layer, physics: Physics, radii: np.ndarray, order: int) -> tuple[Radial, Radial]:
    """The growing and the decaying one, each (cases, radii, orders from 0)."""
    if layer.is_metal:
        return bessels(np.sqrt(physics.wavenumber_squared(layer.medium)) * radii, order)
    return powers(radii[None] / layer.outer, order)


def stack_response(stack: Stack, physics: Physics, order: int) -> StackResponse:
    n = np.arange(1, order + 1)
    outside = physics.coefficient(stack.outside) * n
    nothing = np.zeros(outside.shape)
    shells = stack.layers if stack.bore else stack.layers[1:]
    crossings = [_crossing(layer, physics, order) for layer in shells]
    if stack.bore:
        bore = physics.coefficient(stack.bore) * n
        reflection, from_outside = _reflected(1 / bore, crossings, outside)
        turned = [crossing.turned() for crossing in reversed(crossings)]
        bore_reflection, inwards = _reflected(1 / outside, turned, bore)
        from_bore = inwards[::-1]
    else:
        reflection, round_layers = _reflected(_core(stack.layers[0], physics, order), crossings, outside)
        from_outside = [nothing, *round_layers]
        bore_reflection, from_bore = nothing, [nothing] * len(from_outside)
    return StackResponse(
        reflection=reflection,
        bore_reflection=bore_reflection,
        from_outside=from_outside,
        from_bore=from_bore,
        potential=own_potential_coefficients(stack, physics),
    )


def layer_admittances(layer: Layer, physics: Physics, order: int) -> np.ndarray:
    """c r du/dn out of a layer at its inner and outer circle, from u on them: (2, 2, cases, harmonics)."""
    if not layer.inner:
        return np.multiply.outer([[0, 0], [0, 1]], 1 / _core(layer, physics, order))
    shell = _crossing(layer, physics, order)
    if isinstance(shell, _Film):
        depth = shell.impedance
        admittance = np.divide(1, depth, out=np.zeros_like(depth), where=depth != 0)
        return np.multiply.outer([[1, -1], [-1, 1]], admittance * np.ones(order))
    assert isinstance(shell, _Shell)
    rise, fall = shell.forward_decay, shell.backward_decay
    entries = np.broadcast_arrays(
        rise * fall * shell.forward_at_back - shell.backward_at_back,
        rise * (shell.backward_at_back - shell.forward_at_back),
        fall * (shell.backward_at_front - shell.forward_at_front),
        shell.forward_at_front - rise * fall * shell.backward_at_front,
    )
    return np.reshape(entries, (2, 2, *entries[0].shape)) / (1 - rise * fall)


def _core(layer: Layer, physics: Physics, order: int) -> np.ndarray:
    """The surface impedance of a solid cylinder."""
    if is_opaque(layer, physics):
        return np.zeros((len(physics), order))
    growing, _ = radial_solutions(layer, physics, np.array([layer.outer]), order)
    return 1 / (physics.coefficient(layer.medium) * growing.slope[:, 0, 1:])


def _crossing(layer: Layer, physics: Physics, order: int) -> _Crossing:
    """From the outside."""
    if layer.is_film:
        return _Film(physics.roughness_depth(layer.medium) / layer.outer)
    if is_opaque(layer, physics):
        return _Perfect()
    growing, decaying = radial_solutions(layer, physics, np.array([layer.inner, layer.outer]), order)
    coefficient = physics.coefficient(layer.medium)
    return _Shell(
        forward_at_back=coefficient * growing.slope[:, 0, 1:],
        forward_at_front=coefficient * growing.slope[:, 1, 1:],
        backward_at_back=coefficient * decaying.slope[:, 0, 1:],
        backward_at_front=coefficient * decaying.slope[:, 1, 1:],
        forward_decay=np.exp(growing.log[:, 0, 1:] - growing.log[:, 1, 1:]),
        backward_decay=np.exp(decaying.log[:, 1, 1:] - decaying.log[:, 0, 1:]),
    )


def _reflected(
    impedance: np.ndarray, crossings: list[_Crossing], admittance: np.ndarray
) -> tuple[np.ndarray, list[np.ndarray]]:
    """The reflection, and u at each interface from the back to the front, for a wave of 1 from the front.

    `impedance` is that behind the first layer, and `admittance` that of the medium before the last.
    """
    falls = []
    for layer in crossings:
        impedance, fall = layer.crossed(impedance)
        falls.append(fall)
    reflection = (admittance * impedance - 1) / (admittance * impedance + 1)
    values = [1 + reflection]
    for fall in reversed(falls):
        values.insert(0, values[0] * fall)
    return reflection, values


def own_potential_coefficients(stack: Stack, physics: Physics) -> np.ndarray:
    """Each layer adds its energy, a quadratic form in the charges within its two surfaces."""
    size = 1 + sum(1 for layer in stack.layers if layer.is_metal)
    matrix: np.ndarray = np.zeros((len(physics), size, size), dtype=physics.dtype)
    within = 1  # charges
    for layer in stack.layers:
        before, within = within, within + 1 if layer.is_metal else within
        if is_opaque(layer, physics) or not (layer.inner or layer.is_metal):
            continue
        if layer.is_film:
            matrix[:, :within, :within] += physics.roughness_depth(layer.medium)[..., None] / layer.outer
            continue
        inverse = 1 / physics.coefficient(layer.medium)[..., None]
        if not layer.is_metal:
            matrix[:, :within, :within] += inverse * np.log(layer.outer / layer.inner)
            continue
        conduction = physics.conduction(layer.medium)[..., None]
        if not layer.inner:
            matrix[:, :within, :within] += core_impedance(inverse, conduction, layer.outer)
            continue
        inner, transfer, outer = tube_impedances(inverse, conduction, layer.inner, layer.outer)
        matrix[:, :before, :before] += inner - 2 * transfer + outer
        matrix[:, :before, before:within] += outer - transfer
        matrix[:, before:within, :before] += outer - transfer
        matrix[:, before:within, before:within] += outer
    return matrix
