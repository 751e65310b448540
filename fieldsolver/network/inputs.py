"""Reads and checks the frequencies, phasors and loads that a user gives for a cable."""

from __future__ import annotations

from collections.abc import Mapping
from numbers import Integral, Number

import numpy as np

from fieldsolver.errors import InputError
from fieldsolver.network.twist.rotors import FEWEST_ANGLES, MOST_ANGLES
from fieldsolver.network.wiring import Wiring
from fieldsolver.notation.numerals import tidy
from fieldsolver.notation.units import parse_quantity, parse_values, shown
from fieldsolver.option_values import ALL_OTHERS

Load = complex | str | Mapping[str, complex | str] | None

# In ohm: as good as a short and an open circuit, yet finite, as nodal analysis needs.
_LEAST_LOAD, _GREATEST_LOAD = 1e-6, 1e15


def positive_frequencies(frequency: object) -> np.ndarray:
    values = parse_values(frequency, "frequency", "frequency")
    if values.min() <= 0:
        raise InputError(
            f"frequency: at {values.min():g} Hz an open wire has no definite voltage. Start above 0 Hz."
        )
    return values


def read_angles(angles: int | None) -> int | None:
    if angles is None:
        return None
    if not (isinstance(angles, Integral) and FEWEST_ANGLES <= angles <= MOST_ANGLES):
        raise InputError(
            f"angles: {shown(angles)} is out of range. "
            f"Give a whole number from {FEWEST_ANGLES} to {MOST_ANGLES}."
        )
    return int(angles)


def phasor(value: object, kind: str, what: str) -> complex:
    """A complex number, a quantity of this `kind`, or one with a phase in degrees: "1kA@120"."""
    if isinstance(value, complex) and np.isfinite(value):
        return value
    if isinstance(value, str) and "@" in value:
        size, _, degrees = value.partition("@")
        phase = np.deg2rad(number_or_nan(tidy(degrees).removesuffix("deg")))
        if not np.isfinite(phase):
            raise InputError(f"{what}: {shown(degrees)} is not a phase. Give degrees, as in 100@-120.")
        return parse_quantity(size, kind, what) * np.exp(1j * phase)
    return parse_quantity(value, kind, what)


def number_or_nan(text: str) -> float:
    try:
        return float(tidy(text))
    except ValueError:
        return np.nan


def phasor_per_frequency(value: object, count: int, kind: str, what: str) -> np.ndarray:
    """From one phasor for all `count` frequencies, or one for each."""
    if isinstance(value, str | Number) or not np.iterable(value):
        return np.full(count, phasor(value, kind, what), dtype=complex)
    values = np.array([phasor(item, kind, what) for item in value], dtype=complex)
    if len(values) != count:
        raise InputError(f"{what}: {len(values)} values for {count} frequencies. Give one, or one for each.")
    return values


def given_loads(load: Load, wiring: Wiring) -> np.ndarray:
    """One for each circuit; NaN where its own Z0 is meant."""
    loads = np.full(len(wiring.circuits), np.nan, dtype=complex)
    if load is None:
        return loads
    by_circuit = dict(load) if isinstance(load, Mapping) else {ALL_OTHERS: load}
    if ALL_OTHERS in by_circuit:
        by_circuit = dict.fromkeys(wiring.circuits, by_circuit.pop(ALL_OTHERS)) | by_circuit
    for name, value in by_circuit.items():
        ohms = phasor(value, "resistance", "load")
        if not (ohms.real >= _LEAST_LOAD and abs(ohms) <= _GREATEST_LOAD):
            raise InputError(
                f"load: {shown(value)} is out of range. Give a resistance from 1e-6 to 1e15 ohm."
            )
        loads[wiring.circuit_index(name, "load")] = ohms
    return loads
