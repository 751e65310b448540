"""The loss in each conductor and each other material, from the harmonics at all frequencies at once.

A region's energy, the integral of c (|grad u|^2 + k^2 |u|^2) / (2 pi), is the flux conj(u) c du/dn through
its circles; its imaginary part is the loss. For harmonic n of amplitude u the flux through a circle is
conj(u) c r du/dr / (2 n), and harmonic 0 gives the potentials times the charges.

Arrays are (cases, places, drives).
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fieldsolver.constants import EPS0, MU0
from fieldsolver.line.admittance import without_zero
from fieldsolver.line.multipole.bodies import Body, Cavity, Layer, Stack
from fieldsolver.line.multipole.cavity import Resolution, TreeSolver, harmonics_of
from fieldsolver.line.multipole.cost import cost_of
from fieldsolver.line.multipole.harmonics import by_place, moments
from fieldsolver.line.multipole.layers import layer_admittances, own_potential_coefficients
from fieldsolver.line.multipole.physics import Electric, Physics
from fieldsolver.line.multipole.scattering import Descent
from fieldsolver.line.multipole.section import WireSection
from fieldsolver.line.multipole.waves import degrees
from fieldsolver.line.survey import Losses


def series_losses(
    section: WireSection, resolution: Resolution, frequencies: np.ndarray, currents: np.ndarray
) -> Losses:
    physics = section.magnetic_at(frequencies)
    assert physics.frequencies is not None
    factor = MU0 * physics.frequencies[:, None]  # omega mu0 / (2 pi)
    return {name: factor * part for name, part in _in_batches(section, physics, resolution, currents).items()}


def shunt_losses(
    section: WireSection, resolution: Resolution, frequencies: np.ndarray, potentials: np.ndarray
) -> Losses:
    solved_at = without_zero(frequencies, section.dielectrics)[: len(frequencies)]
    factor = -((2 * np.pi) ** 2) * EPS0 * solved_at[:, None]
    parts = _in_batches(section, Electric(solved_at), resolution, potentials)
    return {name: factor * part for name, part in parts.items()}


def _in_batches(section: WireSection, physics: Physics, resolution: Resolution, drives: np.ndarray) -> Losses:
    """The imaginary parts of the energies. `drives` are the signals' currents, or their potentials."""
    size, conductors = cost_of(section.root, physics, resolution.order).batch, section.conductors
    losses: Losses = {}
    for cases in (slice(first, first + size) for first in range(0, len(physics), size)):
        solver = TreeSolver(physics.at(cases), resolution, is_traced=True)
        whole, charges = solver.solve(section.root), drives[cases]
        assert whole.descent
        bonded = conductors.bonded(whole.potential, solver.physics)
        if isinstance(physics, Electric):
            charges = np.linalg.solve(conductors.against_ground(bonded.potential), charges)
        idle = np.zeros((len(charges), len(conductors.terminals.floating), charges.shape[2]))
        of_conductors = np.concatenate([charges, idle, -charges.sum(axis=1, keepdims=True)], axis=1)
        pieces = bonded.on_pieces(of_conductors, len(conductors.pieces))[:, : len(section.root.pieces)]
        ledger = _Ledger(solver)
        ledger.add_open_space(section.root, whole.descent, pieces)
        for name, energy in ledger.energies.items():
            losses.setdefault(name, np.zeros((len(drives), drives.shape[2])))[cases] = energy.imag
    return losses


class _Surface(NamedTuple):
    outgoing: np.ndarray
    supplied: np.ndarray  # the flux that the body sends into the cavity round it: (cases, drives)


class _Ledger:
    """The energies of the regions that can have a loss."""

    def __init__(self, solver: TreeSolver) -> None:
        self._solver, self._physics = solver, solver.physics
        self.energies: dict[str, np.ndarray] = {}
        self._forms: dict[tuple[Stack, int, int], tuple[np.ndarray, np.ndarray]] = {}

    def add_open_space(self, root: Cavity, descent: Descent, charges: np.ndarray) -> None:
        """A real plane takes all that the bodies send out."""
        level = np.zeros((len(charges), 1, charges.shape[2]))
        supplied = sum(surface.supplied for surface in self._bodies(root, descent, level, charges))
        if root.plane and not self._physics.is_perfect(root.plane.patch.medium):
            self._book(str(root.plane.patch.conductor), supplied)
        elif self._physics.coefficient(root.medium).imag.any():
            self._book(root.medium.name, supplied)

    def _book(self, name: str, energy: np.ndarray | int) -> None:
        self.energies[name] = self.energies.get(name, 0) + np.asarray(energy)

    def _bodies(
        self, cavity: Cavity, descent: Descent, incoming: np.ndarray, charges: np.ndarray
    ) -> Iterator[_Surface]:
        for body, given in zip(cavity.bodies, descent.at_bodies(incoming, charges), strict=True):
            yield self._body(body, *given)

    def _body(
        self, body: Body, at_ports: np.ndarray, charges: np.ndarray, descent: Descent | None
    ) -> _Surface:
        response = self._solver.response(body, at_ports.shape[1] // 2)
        size = 2 * response.reflection.shape[1] + 1
        incoming = np.pad(at_ports, ((0, 0), (0, size - at_ports.shape[1]), (0, 0)))
        incoming[:, 0] = 0  # potentials in a bore count from its wall
        outside = self._physics.coefficient(body.stack.outside)
        outgoing = _column(response.reflection) * incoming
        on_circles = [_column(factors) * incoming for factors in response.from_outside]
        held = charges.shape[1] - len(body.own_pieces)
        if body.bore and descent:
            contents = list(
                self._bodies(body.bore, descent, incoming[:, : at_ports.shape[1]], charges[:, :held])
            )
            at_wall, inside = (
                self._at_wall(body.bore, contents, size),
                self._physics.coefficient(body.bore.medium),
            )
            returned = _column(response.transmission) * incoming + _column(response.bore_reflection) * at_wall
            outgoing = outgoing + _column(response.transmission) * at_wall * (inside / outside)[..., None]
            on_circles = [
                u + _column(f) * at_wall for u, f in zip(on_circles, response.from_bore, strict=True)
            ]
            if inside.imag.any():
                supplied = sum(surface.supplied for surface in contents)
                self._book(body.bore.medium.name, supplied + inside * _inflow(returned, at_wall))
        self._add_layers(body, on_circles, charges[:, :held].sum(axis=1), charges[:, held:])
        total = charges.sum(axis=1)
        supplied = at_ports[:, 0].conj() * total - outside * _inflow(incoming, outgoing)
        outgoing = np.concatenate([(total / outside)[:, None], outgoing[:, 1:]], axis=1)
        return _Surface(outgoing, supplied)

    def _at_wall(self, cavity: Cavity, contents: list[_Surface], size: int) -> np.ndarray:
        harmonics = harmonics_of(cavity, self._solver.resolution.order)
        counts = np.bincount(harmonics.body)
        sent = [surface.outgoing[:, :count] for surface, count in zip(contents, counts, strict=True)]
        return moments(harmonics, 0, 1, size // 2) @ np.concatenate(sent, axis=1)

    def _add_layers(
        self, body: Body, on_circles: list[np.ndarray], within: np.ndarray, own: np.ndarray
    ) -> None:
        """`within` is the charge in the bore, and `own` holds those of the body's pieces."""
        physics, layers, piece = self._physics, body.stack.layers, 0
        names = [piece.label or piece.conductor for piece in body.own_pieces]
        for number, layer in enumerate(layers):
            charges = np.stack([within, own[:, piece]] if layer.is_metal else [within], axis=1)
            if layer.is_metal:
                name, within, piece = names[piece], within + own[:, piece], piece + 1
            elif layer.is_film:  # it belongs to the metal beneath it, or else to the next
                name = names[piece - 1 if number and layers[number - 1].is_metal else piece]
            else:
                name = layer.medium.name
            if _is_lossless(layer, physics):
                continue
            of_zero, of_others = self._forms_of(body.stack, number, on_circles[0].shape[1] // 2)
            values = np.array(on_circles[number : number + 2])
            energy = np.einsum("icpd,ijcp,jcpd->cd", values.conj(), of_others, values)
            self._book(name, energy + ((of_zero @ charges).conj() * charges).sum(axis=1))

    def _forms_of(self, stack: Stack, number: int, order: int) -> tuple[np.ndarray, np.ndarray]:
        """A layer's energy in the charges within it; and in u on its two circles, for each place."""
        key, layer = (stack, number, order), stack.layers[number]
        if key not in self._forms:
            admittances = by_place(layer_admittances(layer, self._physics, order))
            self._forms[key] = (
                own_potential_coefficients(replace(stack, layers=(layer,)), self._physics),
                admittances / (2 * np.maximum(degrees(2 * order + 1), 1)),
            )
        return self._forms[key]


def _is_lossless(layer: Layer, physics: Physics) -> bool:
    if layer.is_metal or layer.is_film:
        return physics.is_perfect(layer.medium)
    return not physics.coefficient(layer.medium).imag.any()


def _column(factors: np.ndarray) -> np.ndarray:
    return by_place(factors)[..., None]


def _inflow(incoming: np.ndarray, outgoing: np.ndarray) -> np.ndarray:
    """The flux of the harmonics from 1 inwards through a circle, over c."""
    return ((incoming + outgoing).conj() * (incoming - outgoing))[:, 1:].sum(axis=1) / 2
