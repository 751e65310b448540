"""From the pieces of metal to the conductors: which are the terminals, what screens what, and the bonds."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from fieldsolver.line.multipole.bodies import Cavity, Piece
from fieldsolver.line.multipole.physics import Physics
from fieldsolver.line.terminals import Terminals, terminals_among
from fieldsolver.materials.medium import Medium
from fieldsolver.methods import Unsuited
from fieldsolver.section.layout import Layout


@dataclass(frozen=True, eq=False, kw_only=True)
class Bonded:
    """The potential coefficients of the conductors, in the order of `Terminals.names`."""

    potential: np.ndarray  # (cases, conductors, conductors)
    # A conductor's charge lies on its first piece, but for what its other pieces take.
    firsts: np.ndarray
    others: np.ndarray
    owners: np.ndarray  # the conductor of each of the others
    shares: np.ndarray  # (cases, others, conductors)

    def on_pieces(self, charges: np.ndarray, count: int) -> np.ndarray:
        """From columns of the conductors' charges: a matrix for the first case, or a stack for all."""
        taken = (self.shares if charges.ndim == 3 else self.shares[0]) @ charges
        pieces = np.zeros((*charges.shape[:-2], count, charges.shape[-1]), dtype=taken.dtype)
        pieces[..., self.firsts, :], pieces[..., self.others, :] = charges, taken
        np.subtract.at(pieces.swapaxes(0, -2), self.firsts[self.owners], taken.swapaxes(0, -2))
        return pieces


@dataclass(kw_only=True)
class Space:
    """Dielectric that metal parts from all other."""

    radius: float  # infinite for open space
    conductors: set[str]  # round it
    media: dict[Medium, None] = field(default_factory=dict)  # a set that keeps its order


class Conductors:
    """Conductors go by their numbers in `Terminals.names`. A plane is the last piece, and has potential 0."""

    def __init__(self, layout: Layout, root: Cavity) -> None:
        plane = root.plane.patch if root.plane else None
        self.pieces = root.pieces + ((Piece(str(plane.conductor), plane.medium),) if plane else ())
        spaces = _spaces(root)
        self.terminals = _terminals(
            layout, self.pieces, spaces[0].conductors, plane.conductor if plane else None
        )
        number = {name: place for place, name in enumerate(self.terminals.names)}
        self.of_piece = np.array([number[piece.conductor] for piece in self.pieces])
        self.plane = int(self.of_piece[-1]) if plane else None
        self.spaces = [space for space in spaces if len(space.conductors) > 1]  # that hold a field
        self._exposed, *self._facing = (
            {number[name] for name in space.conductors} for space in (spaces[0], *self.spaces)
        )

    def bonded(self, potential: np.ndarray, physics: Physics) -> Bonded:
        """Charge circles between a conductor's pieces until their potentials agree.

        The first piece is the least resistive, or at low frequencies the inductance would be a difference.
        """
        if self.plane is not None:
            potential = np.pad(potential, [(0, 0), (0, 1), (0, 1)])
        counted = np.flatnonzero([not _is_hidden(piece, physics) for piece in self.pieces])
        resistance = np.abs(potential[0].diagonal().imag)[counted]
        counted = counted[np.lexsort((resistance, self.of_piece[counted]))]
        conductor = self.of_piece[counted]
        is_first = conductor.searchsorted(conductor) == np.arange(len(counted))
        firsts, others, owners = counted[is_first], counted[~is_first], conductor[~is_first]

        reduced = potential.take(firsts, axis=1).take(firsts, axis=2)
        shares = np.zeros((len(potential), 0, len(firsts)), dtype=potential.dtype)
        if len(others):
            loops = potential[:, others] - potential[:, firsts[owners]]
            mutual = loops[..., firsts]
            shares = -np.linalg.solve(loops[..., others] - loops[..., firsts[owners]], mutual)
            reduced += mutual.swapaxes(1, 2) @ shares
        return Bonded(potential=reduced, firsts=firsts, others=others, owners=owners, shares=shares)

    def with_return(self, charges: np.ndarray) -> np.ndarray:
        """Columns of all conductors' charges, from the signals': the ground takes minus their sum."""
        every = np.zeros((len(self.terminals.names), charges.shape[1]), charges.dtype)
        every[: len(charges)], every[-1] = charges, -charges.sum(axis=0)
        return every

    def against_ground(self, potential: np.ndarray) -> np.ndarray:
        """The signals' coefficients when the ground takes the return, and floating conductors nothing."""
        signals = slice(len(self.terminals.signals))
        loops = potential[:, signals, signals] - potential[:, signals, -1:]
        loops -= potential[:, -1:, signals] - potential[:, -1:, -1:]
        loops += loops.swapaxes(1, 2)
        loops /= 2
        return loops

    @cached_property
    def are_screened(self) -> np.ndarray | None:
        """For each two signals, whether metal parts them, so that their capacitance is exactly 0."""
        if len(self._facing) == 1:
            return None
        places = np.array([(row, conductor) for row, space in enumerate(self._facing) for conductor in space])
        faces = sparse.csr_matrix((np.ones(len(places)), tuple(places.T)))
        count = len(self.terminals.signals)
        floating = faces[:, count:-1]  # these pass a field on from one space to another
        joined = connected_components(floating @ floating.T, directed=False)[1]
        faces = sparse.csr_matrix((np.ones(len(places)), (joined[places[:, 0]], places[:, 1])))[:, :count]
        return ~(faces.T @ faces).astype(bool).toarray()

    @cached_property
    def screens(self) -> dict[int, list[int]]:
        """The conductors in the bores of each screen: real metal that hides them from open space."""
        exposed = self._exposed
        perfect = set(self.of_piece[[piece.medium.is_perfect for piece in self.pieces]].tolist())
        hidden: dict[int, set[int]] = {}
        for space in self._facing:
            for screen in (space & exposed) - perfect - {self.plane}:
                hidden.setdefault(screen, set()).update(space - exposed)
        return {screen: sorted(hidden[screen]) for screen in sorted(hidden) if hidden[screen]}


def _is_hidden(piece: Piece, physics: Physics) -> bool:
    """Perfect plating on perfect metal is one piece with it."""
    return bool(piece.under and physics.is_perfect(piece.under) and physics.is_perfect(piece.medium))


def _spaces(root: Cavity) -> list[Space]:
    """Open space comes first."""
    spaces = [Space(radius=np.inf, conductors={str(root.plane.patch.conductor)} if root.plane else set())]

    def walk(cavity: Cavity, around: Space) -> None:
        around.media[cavity.medium] = None
        for body in cavity.bodies:
            space, pieces = around, list(body.own_pieces)
            for layer in reversed(body.stack.layers):
                if layer.is_metal:
                    name = pieces.pop().conductor
                    space.conductors.add(name)
                    space = Space(radius=layer.inner, conductors={name})
                    spaces.append(space)
                elif not layer.is_film:
                    space.media[layer.medium] = None
            if body.bore:
                walk(body.bore, space)

    walk(root, spaces[0])
    return spaces


def _terminals(layout: Layout, pieces: tuple[Piece, ...], exposed: set[str], plane: str | None) -> Terminals:
    counts = Counter(piece.conductor for piece in pieces)
    enclosing = plane or (min(exposed) if len(exposed) == 1 else None)
    if not (layout.ground or enclosing) and any(counts[name] > 2 for name in exposed):
        raise Unsuited("it names no ground")  # wires in contact may enclose the rest, as only the mesh sees
    return terminals_among(layout, list(layout.conductors), enclosing)
