"""The fields that a result can show: one for each drive of a line, or for each mode."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property, partial
from typing import TypeAlias

import numpy as np

from fieldsolver.constants import C0
from fieldsolver.errors import InputError, suggest
from fieldsolver.fem.field import Field
from fieldsolver.line.result import LineResult
from fieldsolver.line.terminals import Drive
from fieldsolver.modes.mode import Mode
from fieldsolver.modes.result import ModesResult
from fieldsolver.notation.units import parse_quantity
from fieldsolver.sampling.selection import Selection
from fieldsolver.tables import DB_PER_NEPER, engineering, per_length, rounded, with_micro_sign

LIGHT = 1e13  # Hz: above it a wave is known by its wavelength
_SAME_FREQUENCY = 1e-4  # relative, so that five digits pick one of a sweep

FieldResult: TypeAlias = LineResult | ModesResult


@dataclass(frozen=True, eq=False)
class Subject:
    name: str
    facts: tuple[str, ...]  # its figures, the chief one first
    frequency: float | None
    make: Callable[[], Field]
    is_mode: bool = False
    beta: float | None = None
    drive: Drive = None  # of a line

    @cached_property
    def field(self) -> Field:
        return self.make()

    @property
    def has_phase(self) -> bool:
        return bool(self.frequency)

    @property
    def when(self) -> str:
        """ "at 10 GHz", or the wavelength of light."""
        if self.frequency is None:
            return "static"
        if self.is_mode and self.frequency > LIGHT:
            return f"at {C0 / self.frequency * 1e9:.6g} nm"
        return f"at {engineering(self.frequency, 'Hz')}"

    def title(self, section: str) -> str:
        return f"{section}: {self.name}{', ' if self.frequency is None else ' '}{self.when}"


def kind_of(result: FieldResult) -> str:
    return "line" if isinstance(result, LineResult) else "modes"


def subject_of(result: FieldResult, chosen: Selection) -> Subject:
    if isinstance(result, LineResult):
        return line_subject(result, chosen.drive, line_frequency(result, chosen.at), chosen.per)
    return mode_subject(choose_mode(modes_at(result, chosen.at), chosen.mode), chosen.per)


def all_subjects(result: FieldResult, chosen: Selection) -> list[Subject]:
    if isinstance(result, LineResult):
        return line_subjects(result, line_frequency(result, chosen.at), chosen.per)
    return [mode_subject(mode, chosen.per) for mode in modes_at(result, chosen.at)]


def _figure(value: float, unit: str) -> str:
    return with_micro_sign(engineering(value, unit, 4)) if np.isfinite(value) else "none"


def _loss(alpha: float, length: float, per: str) -> str:
    """Over a length in metres that is called `per`. A negative alpha is a gain."""
    decibels = DB_PER_NEPER * abs(alpha) * length
    return f"{'loss' if alpha > 0 else 'gain'} {decibels:.3g} dB/{per}" if decibels > 0 else "no loss"


def _mode_loss(mode: Mode, length: float, per: str) -> str:
    """As a bound, if its error leaves even its sign open."""
    if mode.alpha_error > abs(mode.alpha) and (mode.alpha or mode.bend_radius):
        return f"loss below {DB_PER_NEPER * (abs(mode.alpha) + mode.alpha_error) * length:.0e} dB/{per}"
    return _loss(mode.alpha, length, per)


def line_frequency(result: LineResult, at: float | str | None) -> float | None:
    """The frequency asked for, or else the highest one solved."""
    if at is None:
        return float(result.frequency.max()) if len(result.frequency) else None
    value = parse_quantity(at, "frequency", "at")
    if not len(result.frequency) or not result.frequency.min() <= value <= result.frequency.max():
        raise InputError(
            f"at: the line was not solved at {engineering(value, 'Hz')}. Give that frequency too."
        )
    return value


def line_subject(result: LineResult, drive: Drive, frequency: float | None, per: str = "m") -> Subject:
    circuits, wires, beta = result.static.circuits, result.conductors, None
    drive = next(iter(circuits)) if drive is None else drive
    if isinstance(drive, Mapping):
        name, facts = ", ".join(f"{wire} = {value:g}" for wire, value in drive.items()), ["volts and amperes"]
    elif drive in circuits:
        figures, beta = _circuit_figures(result, drive, frequency, per)
        name, facts = f"circuit {drive}", [*figures, "1 V and 1 A"]
    elif drive in result.systems:
        name, facts = f"system {drive}", ["1 V and 1 A in each phase, in positive sequence"]
    elif drive in wires:
        name, facts = f"conductor {drive}", ["1 V and 1 A; the others at zero"]
    elif drive in ("odd", "even") and len(wires) == 2:
        sign = -1 if drive == "odd" else 1
        name, facts = f"{drive} drive", [f"{wires[0]} = 1, {wires[1]} = {sign}, in volts and amperes"]
        drive = {wires[0]: 1, wires[1]: sign}
    else:
        known = [*circuits, *result.systems, *wires, *(("odd", "even") if len(wires) == 2 else ())]
        raise InputError(f"drive: '{drive}' is no circuit or signal conductor. {suggest(drive, known)}")
    return Subject(
        name=name,
        facts=tuple(facts),
        frequency=frequency,
        make=partial(result.field, drive, frequency),
        drive=drive,
        beta=beta,
    )


def _circuit_figures(
    result: LineResult, name: str, frequency: float | None, per: str
) -> tuple[list[str], float | None]:
    """Its chief figures, and its beta. Between two frequencies that were solved it has neither."""
    length = per_length(per)

    def figure(symbol: str, value: float, unit: str) -> str:
        return f"{symbol} = {_figure(value * length, f'{unit}/{per}')}"

    if frequency is None:
        static = result.static.circuits[name]
        return [f"Z0 = {static.Z0:.4g} Ω", figure("C", static.C, "F"), figure("L", static.L, "H")], None
    if frequency not in result.frequency:
        return [], None
    circuit, row = result.circuits[name], result.frequency.tolist().index(frequency)
    figures = [figure("R", circuit.R[row], "Ω"), figure("L", circuit.L[row], "H")]
    if frequency:
        figures.append(_loss(max(circuit.alpha[row], 0), length, per))  # a line has no gain but by rounding
    return figures, float(circuit.beta[row])


def line_subjects(
    result: LineResult, frequency: float | None, per: str = "m", wires: bool = True
) -> list[Subject]:
    """The systems and the circuits, and then each conductor alone."""
    drives = [*result.systems, *result.static.circuits]
    if len(result.conductors) > 1 and wires:
        drives += result.conductors
    if len(result.conductors) == 2 and not result.section.layout().circuits:
        drives += ["odd", "even"]
    return [line_subject(result, drive, frequency, per) for drive in dict.fromkeys(drives)]


def modes_at(result: ModesResult, at: float | str | None) -> tuple[Mode, ...]:
    """The modes at the frequency or wavelength asked for, or else at the highest frequency."""
    frequencies = np.asarray(result.frequency)
    wanted = frequencies.max()
    if isinstance(at, str) and at.strip().endswith("m"):
        wanted = C0 / max(parse_quantity(at, "length", "at"), 1e-99)
    elif at is not None:
        wanted = parse_quantity(at, "frequency", "at")
    row = int(np.abs(frequencies - wanted).argmin())
    if abs(frequencies[row] - wanted) > _SAME_FREQUENCY * wanted:
        raise InputError(
            f"at: no modes were solved there. The nearest frequency is {engineering(frequencies[row], 'Hz')}."
        )
    if not result.points[row].modes:
        raise InputError(
            f"No mode propagates at {engineering(frequencies[row], 'Hz')}, "
            "so there is no field to show. Raise the frequency."
        )
    return tuple(result.points[row].modes)


def mode_subject(mode: Mode, per: str = "m") -> Subject:
    index = rounded(mode.n_eff, max(mode.error * abs(mode.n_eff), 1e-6))
    power = "1 var, below cutoff" if abs(mode.alpha) > abs(mode.beta) else "1 W"
    facts: tuple[str, ...] = f"n_eff = {index}", _mode_loss(mode, per_length(per), per), power
    if mode.bend_radius:
        per_turn = _mode_loss(mode, 2 * np.pi * abs(mode.bend_radius), "turn")
        facts = facts[0], per_turn, f"bent about x = {_figure(-mode.bend_radius, 'm')}", power
    return Subject(
        name=mode.label,
        facts=facts,
        frequency=mode.frequency,
        make=lambda: mode.field,
        is_mode=True,
        beta=mode.beta,
    )


def choose_mode(modes: tuple[Mode, ...], wanted: int | str | None) -> Mode:
    """By label, by name, or by place in the table from 1."""
    text = "1" if wanted is None else str(wanted).strip()
    for attribute in ("label", "name"):
        for mode in modes:
            if getattr(mode, attribute).casefold() == text.casefold():
                return mode
    if text.isdecimal() and len(text) < 9 and 1 <= int(text) <= len(modes):
        return modes[int(text) - 1]
    labels = ", ".join(mode.label for mode in modes[:20]) + (", ..." if len(modes) > 20 else "")
    raise InputError(
        f"mode: '{text}' is not among those found: {labels}. "
        f"Name one, give its place from 1 to {len(modes)}, or solve for more."
    )
