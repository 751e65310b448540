"""A cable as a plain value: runs of line in a row, and which wire goes where at each joint."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from fieldsolver.errors import InputError
from fieldsolver.materials.braid import Braid
from fieldsolver.methods import AUTO, MethodChoice
from fieldsolver.network.wiring import Place, Wiring, find_wiring
from fieldsolver.notation.units import shown
from fieldsolver.section.braids import braids_of
from fieldsolver.section.section import Section


@dataclass(frozen=True, kw_only=True)
class CableOptions:
    """How a run's field is solved. It travels whole from `Cable` to the line solver, and keys the caches."""

    tol: float | None = None  # None leaves it to the analysis
    angles: int | None = None  # turned sections to solve; None for as many as the tolerance needs
    full_wave: bool = False
    choice: MethodChoice = AUTO
    band_top: float = np.inf  # Hz: above it the signal is too weak for the model to be judged

    def with_default_tol(self, tol: float | None) -> CableOptions:
        return replace(self, tol=self.tol or tol)


@dataclass(frozen=True, kw_only=True)
class Run:
    """A length of one section."""

    section: Section
    length: float
    options: CableOptions
    # For each wire that was transposed at an earlier joint, the conductor of this section that it is.
    places: Mapping[str, str] = field(default_factory=dict)

    @property
    def wiring(self) -> Wiring:
        return find_wiring(self.section)

    def place_of(self, wire: str) -> str:
        return self.places.get(wire, wire)

    def permutation(self, wires: Sequence[str]) -> np.ndarray:
        """The matrix that gives the potentials of the cable's `wires` from those of this run's conductors."""
        terminals = self.wiring.terminals
        own, rows = (*terminals.signals, terminals.ground), np.eye(len(wires) + 1, len(wires))
        # With no ground, the cable's reference is the wire that is left over, and may have been transposed.
        (reference,) = set(self.wiring.wires) - set(wires) or {terminals.ground}
        places = [own.index(self.place_of(wire)) for wire in wires]
        return rows[places] - rows[own.index(self.place_of(reference))]


@dataclass(frozen=True)
class Route:
    """The first run gives the cable its name, its wires' names, its circuits and the loops of its ports."""

    runs: tuple[Run, ...]

    @property
    def name(self) -> str:
        return self.runs[0].section.name

    @property
    def length(self) -> float:
        return sum(run.length for run in self.runs)

    @property
    def wiring(self) -> Wiring:
        return self.runs[0].wiring

    @property
    def is_twisted(self) -> bool:
        return any(run.section.twists() for run in self.runs)

    @property
    def braids(self) -> dict[str, Braid]:
        """By conductor."""
        sections = dict.fromkeys(run.section for run in self.runs)
        return {str(patch.conductor): braid for s in sections for patch, braid in braids_of(s.layout())}

    @property
    def conductors(self) -> tuple[str, ...]:
        return self.wiring.terminals.signals

    def followed_by(self, other: Route, swap: Place | Sequence[Place]) -> Route:
        """Joined conductor to like-named conductor, but for the transpositions in `swap`."""
        if unmatched := set(self.wiring.wires) ^ set(other.wiring.wires):
            raise InputError(
                f"then: only one of the cables has a signal conductor '{min(unmatched)}'. "
                "Give both the same conductors and the same ground."
            )
        if self.wiring.terminals.has_ground != other.wiring.terminals.has_ground:
            raise InputError("then: only one of the cables has a ground. Give both the same, or neither.")
        last = self.runs[-1]
        places = {wire: last.place_of(wire) for wire in self.wiring.wires}
        for item in self._listed(swap):
            moves = _transposition(item, last.wiring)
            places = {wire: moves.get(place, place) for wire, place in places.items()}
        following = [
            replace(run, places={wire: run.place_of(place) for wire, place in places.items()})
            for run in other.runs
        ]
        return Route((*self.runs, *following))

    def _listed(self, swap: Place | Sequence[Place]) -> Sequence[Any]:
        """A circuit's name, or two conductors' names, is one transposition and not a list of them."""
        is_single = isinstance(swap, str) or (
            len(swap) == 2 and all(item in self.wiring.wires for item in swap)
        )
        return [swap] if is_single else swap


def _transposition(item: Place, wiring: Wiring) -> dict[str, str]:
    """Where each conductor goes when two conductors, or a circuit's branches, change places."""
    go: tuple[str, ...]
    back: tuple[str, ...]
    if isinstance(item, tuple | list) and len(item) == 2:
        go, back = (item[0],), (item[1],)
    else:
        circuit = wiring.circuits[wiring.circuit_index(item, "swap")]
        go, back = wiring.terminals.branches[circuit]
    for name in (*go, *back):
        wiring.conductor_index(name, "swap")  # refuses the ground and unknown names
    if len(go) != len(back):
        raise InputError(f"swap: the branches of {shown(item)} differ in size. Name two conductors instead.")
    return dict(zip(go + back, back + go, strict=True))
