"""The harmonics that enter and leave every body, for given charges; and their radial course in its layers.

A series has its places on one axis, and the drives on the last.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fieldsolver.line.multipole.bodies import Body, Cavity
from fieldsolver.line.multipole.cavity import TreeSolver, harmonics_of
from fieldsolver.line.multipole.harmonics import moments
from fieldsolver.line.multipole.layers import StackResponse, is_opaque, radial_solutions
from fieldsolver.line.multipole.matrices import Trace
from fieldsolver.line.multipole.physics import Physics
from fieldsolver.line.multipole.scattering import Descent
from fieldsolver.line.multipole.section import WireSection

_MOMENT_ENTRIES = 1_000_000  # computed at once


class Profile(NamedTuple):
    """The series of u and of r du/dr, on one circle or on each of many."""

    value: np.ndarray
    slope: np.ndarray


@dataclass(frozen=True, eq=False, kw_only=True)
class Interface:
    """A circle with a cavity on one side. There u = incoming (r/b)^n + outgoing (b/r)^n."""

    incoming: np.ndarray  # its first place is the mean potential on the circle
    outgoing: np.ndarray  # its first place is the charge within, over c

    def profile(self) -> Profile:
        value = self.incoming + self.outgoing
        slope = degrees(len(value))[:, None] * (self.incoming - self.outgoing)
        value[0], slope[0] = self.incoming[0], -self.outgoing[0]
        return Profile(value, slope)


@dataclass(frozen=True, eq=False, kw_only=True)
class BodyWaves:
    body: Body
    physics: Physics
    response: StackResponse
    outside: Interface
    wall: Interface | None
    contents: list[BodyWaves]
    # At the bore's wall or the centre, and then round each layer:
    charges: list[np.ndarray]  # within
    levels: list[np.ndarray]  # the mean electric potential

    def with_contents(self) -> Iterator[BodyWaves]:
        yield self
        for inner in self.contents:
            yield from inner.with_contents()

    def in_layer(self, number: int, radii: np.ndarray) -> Profile:
        """(radii, places, drives). In real metal u is counted from the piece's flux, and so is -w."""
        layer, size = self.body.stack.layers[number], len(self.outside.incoming)
        if is_opaque(layer, self.physics):
            value = np.zeros((len(radii), *self.outside.incoming.shape), dtype=self.outside.incoming.dtype)
            slope = value.copy()
            value[:, 0] = self.levels[number]
            return Profile(value, slope)
        ends, n = np.r_[layer.inner or layer.outer, layer.outer], degrees(size)
        growing, decaying = radial_solutions(layer, self.physics, np.r_[ends, radii], size // 2)
        rise = np.exp(growing.log[0] - growing.log[0, 1])[:, n, None]
        fall = np.exp(decaying.log[0] - decaying.log[0, 0]) if layer.inner else np.zeros(growing.log[0].shape)
        fall = fall[:, n, None]
        rise_slope, fall_slope = growing.slope[0][:, n, None] * rise, decaying.slope[0][:, n, None] * fall

        inner, outer = self._on_circle(number), self._on_circle(number + 1)
        determinant = 1 - rise[0] * fall[1]
        determinant[0] = 1  # harmonic 0 is set by its charges, below
        up, down = (outer - fall[1] * inner) / determinant, (inner - rise[0] * outer) / determinant
        inner, outer = (-q / self.physics.coefficient(layer.medium)[0] for q in self.charges[number:][:2])
        if layer.is_metal and layer.inner:
            slopes = [[rise_slope[end, 0, 0], fall_slope[end, 0, 0]] for end in (0, 1)]
            up[0], down[0] = np.linalg.solve(slopes, [inner, outer])
        elif layer.is_metal:
            up[0] = outer / rise_slope[1, 0]
        value, slope = rise[2:] * up + fall[2:] * down, rise_slope[2:] * up + fall_slope[2:] * down
        if not layer.is_metal:
            value[:, 0] = self.levels[number + 1] + np.log(radii / layer.outer)[:, None] * outer
            slope[:, 0] = outer
        return Profile(value, slope)

    def _on_circle(self, number: int) -> np.ndarray:
        value = _column(self.response.from_outside[number]) * self.outside.incoming
        return value + _column(self.response.from_bore[number]) * self.wall.outgoing if self.wall else value


def degrees(size: int) -> np.ndarray:
    return (np.arange(size) + 1) // 2


def find_waves(section: WireSection, trace: Trace, charges: np.ndarray) -> tuple[list[BodyWaves], np.ndarray]:
    """Those of the bodies in open space, from columns of the signals' charges; and the potential far away."""
    of_conductors = section.conductors.with_return(charges)
    pieces = trace.bonded.on_pieces(of_conductors, len(section.conductors.pieces))
    far_away = -trace.bonded.potential[0, -1:] @ of_conductors  # so that the ground is at 0
    root = section.root
    return _in_cavity(trace.solver, root, trace.descent, far_away, pieces[: len(root.pieces)]), far_away[0]


def _in_cavity(
    solver: TreeSolver, cavity: Cavity, descent: Descent, incoming: np.ndarray, charges: np.ndarray
) -> list[BodyWaves]:
    at_bodies = descent.at_bodies(incoming, charges)
    return [_of_body(solver, body, *given) for body, given in zip(cavity.bodies, at_bodies, strict=True)]


def _of_body(
    solver: TreeSolver, body: Body, at_ports: np.ndarray, charges: np.ndarray, descent: Descent | None
) -> BodyWaves:
    physics, stack, response = solver.physics, body.stack, solver.response(body, len(at_ports) // 2)
    incoming = np.zeros((2 * response.reflection.shape[1] + 1, at_ports.shape[1]), dtype=at_ports.dtype)
    incoming[: len(at_ports)] = at_ports
    held = len(charges) - len(body.own_pieces)
    within, own = [charges[:held].sum(axis=0)], iter(charges[held:])
    for layer in stack.layers:
        within.append(within[-1] + next(own) if layer.is_metal else within[-1])
    levels = [at_ports[0]]
    for layer, charge in zip(reversed(stack.layers), reversed(within), strict=False):
        length = 0.0 if layer.is_metal or not layer.inner else np.log(layer.outer / layer.inner)
        levels.insert(
            0, levels[0] + charge * length / physics.coefficient(layer.medium)[0] if length else levels[0]
        )

    outside = physics.coefficient(stack.outside)[0]
    outgoing, wall, contents = _column(response.reflection) * incoming, None, []
    if body.bore and descent:
        contents = _in_cavity(
            solver, body.bore, descent, np.vstack([levels[0], at_ports[1:]]), charges[:held]
        )
        at_wall = _sent_to_wall(solver, body.bore, contents, len(incoming))
        transmission = _column(response.transmission)
        returned = transmission * incoming + _column(response.bore_reflection) * at_wall
        returned[0] = levels[0]
        wall = Interface(incoming=returned, outgoing=at_wall)
        outgoing += transmission * at_wall * physics.coefficient(body.bore.medium)[0] / outside
    outgoing[0] = within[-1] / outside
    return BodyWaves(
        body=body,
        physics=physics,
        response=response,
        outside=Interface(incoming=incoming, outgoing=outgoing),
        wall=wall,
        contents=contents,
        charges=within,
        levels=levels,
    )


def _sent_to_wall(solver: TreeSolver, cavity: Cavity, contents: list[BodyWaves], size: int) -> np.ndarray:
    harmonics = harmonics_of(cavity, solver.resolution.order)
    counts = np.bincount(harmonics.body)
    sent = np.vstack([inner.outside.outgoing[:count] for inner, count in zip(contents, counts, strict=True)])
    step = max(_MOMENT_ENTRIES // size, 1)
    batches = (slice(first, first + step) for first in range(0, len(sent), step))
    return np.sum([moments(harmonics[rows], 0, 1, size // 2) @ sent[rows] for rows in batches], axis=0)


def _column(factors: np.ndarray) -> np.ndarray:
    """The first case's factor for each place, with 0 for harmonic 0."""
    return np.append(0, np.repeat(factors[0], 2))[:, None]
