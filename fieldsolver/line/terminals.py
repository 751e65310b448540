"""Which conductors are the line's terminals, and the circuits made of them."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Container, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain
from typing import NamedTuple

import numpy as np

from fieldsolver.errors import InputError, suggest
from fieldsolver.geometry.curves import Curve
from fieldsolver.geometry.measures import size_of
from fieldsolver.mesh.conductors import (
    conductor_names,
    conductor_width,
    enclosing_conductor,
    unbounded_conductors,
)
from fieldsolver.mesh.mesh import Mesh
from fieldsolver.section.layout import Layout

Drive = str | Mapping[str, complex] | None


class Excitation(NamedTuple):
    title: str
    potentials: np.ndarray  # of the signals, in V
    currents: np.ndarray  # in A


@dataclass(frozen=True, eq=False)
class Terminals:
    signals: tuple[str, ...]  # in matrix order
    floating: tuple[str, ...]
    ground: str
    branches: Mapping[str, tuple[tuple[str, ...], tuple[str, ...]]]  # circuit -> go, return
    has_ground: bool = True  # else `ground` is a wire like the others, taken as the matrices' reference

    @property
    def names(self) -> list[str]:
        """All conductors, in the order by which the solvers number them."""
        return [*self.signals, *self.floating, self.ground]

    @cached_property
    def rows(self) -> np.ndarray:
        """Each circuit's voltage from the potentials: the mean of its go branch less that of its return."""
        place = {name: number for number, name in enumerate(self.signals)}
        rows = np.zeros((len(self.branches), len(self.signals)))
        for row, (go, back) in zip(rows, self.branches.values(), strict=True):
            row[[place[name] for name in go if name != self.ground]] = 1 / len(go)
            row[[place[name] for name in back if name != self.ground]] = -1 / len(back)
        return rows

    def net_current(self, names: Container[str | None]) -> np.ndarray:
        """That of these conductors together, for 1 A in each signal and back in the ground."""
        going = np.array([signal in names for signal in self.signals], dtype=float)
        return going - (self.ground in names)

    def drive(self, drive: Drive, capacitance: np.ndarray) -> Excitation:
        """That of a circuit, by default the first; of one signal; or of {signal: volts and amperes}."""
        drive = next(iter(self.branches)) if drive is None else drive
        if not isinstance(drive, str):
            values = self._on_signals(drive, known=self.signals)
            title = ", ".join(f"{name} = {value:g}" for name, value in drive.items())
            return Excitation(title=title, potentials=values, currents=values)
        if drive in self.branches:
            return self._drive_circuit(drive, capacitance)
        values = self._on_signals({drive: 1.0}, known=[*self.branches, *self.signals])
        return Excitation(title=f"conductor {drive}", potentials=values, currents=values)

    def _drive_circuit(self, name: str, capacitance: np.ndarray) -> Excitation:
        """1 V and 1 A. The other signals carry no charge and no current."""
        row = self.rows[list(self.branches).index(name)]
        potentials = np.linalg.solve(capacitance, row)
        return Excitation(title=f"circuit {name}", potentials=potentials / (row @ potentials), currents=row)

    def _on_signals(self, values: Mapping[str, complex], known: Sequence[str]) -> np.ndarray:
        """The values in matrix order. For a wrong name, one of the `known` is suggested."""
        wrong = [name for name in values if name not in self.signals]
        if wrong:
            hint = suggest(wrong[0], known)
            raise InputError(f"drive: '{wrong[0]}' is no circuit or signal conductor. {hint}")
        return np.array([values.get(name, 0.0) for name in self.signals])


def find_terminals(layout: Layout, mesh: Mesh) -> Terminals:
    _check_one_unbounded(layout, mesh)
    present, enclosing = conductor_names(mesh), None if layout.ground else enclosing_conductor(mesh)
    if layout.mesh_file and not (layout.ground or enclosing):  # with no shapes, the last is offered as ground
        present.sort(key=lambda name: conductor_width(mesh, name))
    return terminals_among(layout, present, enclosing)


def terminals_among(layout: Layout, present: list[str], enclosing: str | None) -> Terminals:
    """Without circuits in the layout, each signal makes one with the ground."""
    _check_is_a_line(layout, present)
    reference = None if layout.ground or enclosing else _reference_wire(layout, present)
    ground = reference or _find_ground(layout, present, enclosing)
    signals = tuple(name for name in layout.conductors if name != ground and name not in layout.floating)
    if not signals:
        raise layout.refusal("floating", "every conductor but the ground floats. Take one off this list.")
    grounded = [key for key, wires in layout.quads.items() if ground in wires]
    if grounded and not reference:
        raise layout.refusal(f"quads.{grounded[0]}", f"'{ground}' is the ground. Name four other conductors.")
    branches = layout.circuits or {name: ((name,), (ground,)) for name in signals}
    return Terminals(
        signals=signals, floating=layout.floating, ground=ground, branches=branches, has_ground=not reference
    )


def _check_is_a_line(layout: Layout, present: list[str]) -> None:
    if len(present) < 2:
        raise layout.refusal(
            "shapes",
            f"a line needs two conductors, and this section has {'one' if present else 'none'}. "
            "Give a second shape a `conductor` name, or use `modes` for a waveguide.",
        )


def _check_one_unbounded(layout: Layout, mesh: Mesh) -> None:
    unbounded = unbounded_conductors(mesh)
    if len(unbounded) > 1:
        raise layout.refusal(
            "shapes",
            f"conductors '{unbounded[0]}' and '{unbounded[1]}' are both unbounded, so the capacitance "
            "between them is infinite. Give them one name, or give one of them a finite size.",
        )


def _reference_wire(layout: Layout, present: list[str]) -> str | None:
    """The last, if all are wires of circuits. Any other conductor may be meant as the ground."""
    in_circuits = {name for go, back in layout.circuits.values() for name in (*go, *back)}
    wires = [name for name in layout.conductors if name not in layout.floating]
    return wires[-1] if wires and in_circuits.issuperset(wires) and wires[-1] in present else None


def _find_ground(layout: Layout, present: list[str], enclosing: str | None) -> str:
    """The conductor that the layout names, or else the one that encloses the others."""
    ground = layout.ground or enclosing
    if ground is None or ground not in present or ground in layout.floating:
        choice = _widest(layout, [name for name in present if name not in layout.floating] or present)
        raise layout.refusal(
            "ground",
            "no conductor that is not floating encloses the others, so the reference must be named. "
            f'Add ground = "{choice}" at the top of the file.',
        )
    return ground


def _widest(layout: Layout, names: list[str]) -> str:
    """By the diagonal of its shapes' box, to two digits. Of like ones, the last."""
    curves: dict[str | None, list[Curve]] = defaultdict(list)
    for patch in layout.patches:
        curves[patch.conductor] += chain(patch.sheet, *patch.loops)

    def width(name: str) -> float:
        return float(f"{size_of(curves[name]):.2g}") if curves[name] else 0.0

    return max(reversed(names), key=width)
