"""The error of a large cable's statics from one solve: the energy of the harmonics that it left out.

A harmonic a that reaches a body, and would be reflected by the factor r, adds c r a^2 to the drive's own
potential coefficient; and with its echoes up to 1 / (1 - |r|) times that. Such high harmonics come only from
near neighbours and from the wall, so they cost little to compute. An entry off the diagonal errs by no more
than the two on it (Cauchy-Schwarz). As on the mesh, wires far apart are driven together, and each body's
energy is charged to the nearest of them.

Against far finer solves, the result was 1.3 to 12 times the true error, and mostly 2 to 3 times.
"""

from __future__ import annotations

from functools import cache

import numpy as np

from fieldsolver.geometry.neighbours import Neighbours
from fieldsolver.line.error_probes import MOST_ALONE, groups_far_apart
from fieldsolver.line.multipole.bodies import Body, Cavity
from fieldsolver.line.multipole.cavity import TreeSolver, harmonics_of, scaled_plane
from fieldsolver.line.multipole.conductors import Bonded
from fieldsolver.line.multipole.cost import cost_of
from fieldsolver.line.multipole.harmonics import by_place, interaction, moments
from fieldsolver.line.multipole.layers import stack_response
from fieldsolver.line.multipole.physics import Physics
from fieldsolver.line.multipole.plane import plane_reflection
from fieldsolver.line.multipole.scattering import Descent
from fieldsolver.line.multipole.section import WireSection
from fieldsolver.progress import report

_FEWEST_BODIES = 32  # among fewer, several solves cost as little
_TIGHTEST = 1e-8  # tolerance: the skeletons' error is known down to here, and beyond must show in a change
_EXTENSION = 2  # harmonics are counted up to this many times the solve's order
_MOST_REFLECTION = 0.65  # as of a coat with eps_r 4.7. Bare wires that nearly touch echo without bound
_NEAR_GAP = 2.0  # radii of a body: from further off, its harmonic n is reached by less than 3^-n
_BATCH = 8  # neighbouring bodies, whose harmonics are found at once
_WALL_ECHOES = 3  # a wall reflects fully, but the coats that face it do not
_SAFETY = 1.5  # for the harmonics beyond those counted, and the energy that lies nearer to another drive


def has_residual(root: Cavity, physics: Physics, order: int, tol: float) -> bool:
    """For many solid wires in one cavity, that reflect the harmonics beyond this order weakly."""
    bundle = _bundle_of(root)
    if bundle is None or len(bundle.bodies) < _FEWEST_BODIES or tol < _TIGHTEST:
        return False
    if not cost_of(root, physics, _EXTENSION * order).is_in_range:
        return False
    stacks = {body.stack for body in bundle.bodies}
    factors = (stack_response(stack, physics, _EXTENSION * order).reflection[:, order:] for stack in stacks)
    return all(np.abs(each).max() <= _MOST_REFLECTION for each in factors)


def _bundle_of(root: Cavity) -> Cavity | None:
    """The cavity that holds all the wires, if none is hollow: open space, or the bore of one sheath."""
    cavity = root.bodies[0].bore if len(root.bodies) == 1 and not root.plane else root
    return None if cavity is None or any(body.bore for body in cavity.bodies) else cavity


class Residual:
    """`probes` is (signals, probes): 1, -1 or 0 for each signal."""

    def __init__(self, section: WireSection) -> None:
        bundle, signals = _bundle_of(section.root), len(section.conductors.terminals.signals)
        assert bundle
        self._section, self._bundle = section, bundle
        places = np.repeat(bundle.centers, [len(body.pieces) for body in bundle.bodies])
        signal = section.conductors.of_piece[: len(places)]
        places, signal = places[signal < signals], signal[signal < signals]
        group = np.arange(signals)
        if signals > MOST_ALONE:
            place_of_signal = np.full(signals, bundle.center)  # a layer of the sheath has none of its own
            place_of_signal[signal] = places
            group = groups_far_apart(place_of_signal)
        signs = np.random.default_rng(0).choice([-1, 1], (signals, 1))  # cross terms cancel on average
        self.probes = np.eye(group.max() + 1)[group] * signs
        self._nearest_signal = np.zeros((self.probes.shape[1], len(bundle.bodies)), dtype=int)
        for number in np.unique(group[signal]):
            is_driven = group[signal] == number
            nearest = Neighbours(places[is_driven]).nearest(bundle.centers)[1][:, 0]
            self._nearest_signal[number] = signal[is_driven][nearest]

    def worst_energy(
        self, solver: TreeSolver, descent: Descent, bonded: Bonded, charges: np.ndarray
    ) -> float:
        """The largest error of Q' P Q among single signals. `charges` are the signals', in each probe."""
        report("estimating the error")
        root, conductors, bundle = self._section.root, self._section.conductors, self._bundle
        pieces = bonded.on_pieces(conductors.with_return(charges), len(conductors.pieces))[
            : len(bundle.pieces)
        ]
        sheath, inside = (None, descent) if bundle is root else (root.bodies[0], descent.parts[0])
        assert inside
        left_out = _LeftOut(solver, bundle, sheath, inside, pieces)
        by_probe = zip(self._nearest_signal, left_out.at_bodies().T, strict=True)
        worst = max(np.bincount(nearest, energies).max() for nearest, energies in by_probe)
        return _SAFETY * float(worst + left_out.at_wall().max())


class _LeftOut:
    """The energies of the harmonics beyond those that were solved for. A column is a probe."""

    def __init__(
        self, solver: TreeSolver, bundle: Cavity, sheath: Body | None, descent: Descent, charges: np.ndarray
    ) -> None:
        physics, order = solver.physics, solver.resolution.order
        self._physics, self._bundle = physics, bundle
        self._c = float(physics.coefficient(bundle.medium)[0, 0])
        self._harmonics = every = harmonics_of(bundle, _EXTENSION * order)
        self._starts = np.searchsorted(every.body, np.arange(len(bundle.bodies) + 1))
        self._is_solved = every.degree <= bundle.orders(order)[every.body]

        reflection_of = cache(lambda stack, n: by_place(stack_response(stack, physics, n).reflection)[0])
        highest = bundle.orders(_EXTENSION * order).tolist()
        self._reflection = np.concatenate(
            [reflection_of(body.stack, n) for body, n in zip(bundle.bodies, highest, strict=True)]
        )
        self._outgoing = np.zeros((len(every), charges.shape[1]))
        at_bodies = descent.at_bodies(np.zeros((1, charges.shape[1])), charges)
        for start, (incoming, own_charges, _) in zip(self._starts, at_bodies, strict=False):
            rows = slice(start, start + len(incoming))
            self._outgoing[rows] = self._reflection[rows, None] * incoming
            self._outgoing[start] = own_charges.sum(axis=0) / self._c

        self._wall_order, self._wall_reflection = bundle.wall_order(order), None
        gaps = np.full(len(bundle.bodies), np.inf)
        if sheath:
            response = stack_response(sheath.stack, physics, _EXTENSION * self._wall_order)
            self._wall_reflection, gaps = by_place(response.bore_reflection)[0], 1 - np.abs(every.centers)
        elif plane := scaled_plane(bundle):
            gaps = plane.local(every.centers).imag
        self._is_near_wall = gaps < (1 + _NEAR_GAP / 2) * every.radii  # an image is twice as far

    def at_bodies(self) -> np.ndarray:
        """(bodies, probes)."""
        every = self._harmonics
        energies = np.zeros((len(every.centers), self._outgoing.shape[1]))
        for first in range(0, len(energies), _BATCH):
            batch = np.arange(first, min(first + _BATCH, len(energies)))
            gaps = np.abs(every.centers[:, None] - every.centers[batch]) - every.radii[:, None]
            near = np.flatnonzero((gaps < (1 + _NEAR_GAP) * every.radii[batch]).any(axis=1))
            targets, sources = self._rows(batch, is_solved=False), self._rows(near, is_solved=True)
            incoming = interaction(every[targets], every[sources]) @ self._outgoing[sources]
            if self._is_near_wall[batch].any():
                incoming += self._from_wall(targets, sources[self._is_near_wall[every.body[sources]]])
            factors = np.abs(self._reflection[targets, None])
            np.add.at(energies, every.body[targets], self._c * factors / (1 - factors) * incoming**2)
        return energies

    def at_wall(self) -> np.ndarray:
        """Of each probe as a whole, which overstates that of its members."""
        if self._wall_reflection is None:
            return np.zeros(1)
        near = np.flatnonzero(self._is_near_wall)
        sent = np.zeros((len(self._wall_reflection), self._outgoing.shape[1]))
        for first in range(0, len(near), _BATCH):
            rows = self._rows(near[first : first + _BATCH], is_solved=True)
            sent += self._moments(rows) @ self._outgoing[rows]
        beyond = slice(2 * self._wall_order + 1, None)
        return _WALL_ECHOES * self._c * np.abs(self._wall_reflection[beyond]) @ sent[beyond] ** 2

    def _from_wall(self, targets: np.ndarray, sources: np.ndarray) -> np.ndarray:
        bundle, outgoing = self._bundle, self._outgoing[sources]
        if plane := scaled_plane(bundle):
            both = self._harmonics[np.r_[targets, sources]]
            images = plane_reflection(both, plane, self._physics, bundle.medium, bundle.radius)
            return images.reshape(len(both), -1)[: len(targets), len(targets) :] @ outgoing
        assert self._wall_reflection is not None
        return self._moments(targets).T @ (
            self._wall_reflection[:, None] * (self._moments(sources) @ outgoing)
        )

    def _moments(self, rows: np.ndarray) -> np.ndarray:
        return moments(self._harmonics[rows], 0, 1, _EXTENSION * self._wall_order)

    def _rows(self, bodies: np.ndarray, *, is_solved: bool) -> np.ndarray:
        rows = np.concatenate([np.arange(*self._starts[body : body + 2]) for body in bodies])
        return rows[self._is_solved[rows] == is_solved]
