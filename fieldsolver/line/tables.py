"""A solved line as tables."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from itertools import islice
from typing import Any

import numpy as np

from fieldsolver.constants import C0
from fieldsolver.line.circuits import Circuit, Coupling
from fieldsolver.line.pair_tables import pair_tables
from fieldsolver.line.peaks import MOST_CIRCUITS, PeakField
from fieldsolver.line.result import LineResult
from fieldsolver.line.rlgc import largest_entries
from fieldsolver.line.static_tables import static_tables
from fieldsolver.line.summary import ALL_NOTE, STATISTICS, joined, spread_of, strongest_of
from fieldsolver.line.system_tables import system_tables
from fieldsolver.tables import (
    DB_PER_NEPER,
    Column,
    Table,
    engineering,
    matrix_table,
    per_length,
    table_of,
)

_MOST_SWEPT = 12  # circuits or couplings that each get a table over frequency; more are summarised
_BRAID_NOTE = "From Tyni's model of a braid, which may be off by a factor of {:.2g}."
_MODEL_DIGITS = 1e-2  # of a braid's model error: finer digits mean nothing
_ENDLESS_NOTE = "At 0 Hz the current in an unbounded conductor spreads without end, and L has no value."
_LOSSES = ("R", "G", "alpha")


def line_tables(line: LineResult, per: str) -> list[Table]:
    length = per_length(per)
    if len(line.frequency):
        return [
            *system_tables(line, per),
            *_matrices_at_one_frequency(line, per, length),
            *_over_frequency(line, per, length),
            _peaks_over_frequency(line),
        ]
    peaks, more = _first_peaks(line.static.peak_fields, MOST_CIRCUITS)
    return [
        *system_tables(line, per),
        *static_tables(line, per),
        _peak_table(line, list(peaks.items()), more),
    ]


def _first_peaks(peaks: Mapping[str, Any], count: int) -> tuple[dict[str, Any], str]:
    note = (
        f" The first {count} of {len(peaks)} circuits; the Python result has all."
        if len(peaks) > count
        else ""
    )
    return {name: peaks[name] for name in islice(peaks, count)}, note


def _peak_table(line: LineResult, peaks: list[tuple[str, PeakField]], more: str) -> Table:
    layout, rows = line.section.layout(), []
    for label, peak in peaks:
        digits = max(round(-np.log10(peak.error)) + 1, 2) if peak.error else 0
        size = "unbounded: a sharp corner" if peak.unbounded else engineering(peak.field, "V/m", digits)
        rows.append([label, size, layout.place(complex(peak.x, peak.y), digits=3)])
    is_sharp = any(peak.unbounded for _, peak in peaks)
    note = "Round the corners (corner_radius) for a finite value." if is_sharp else ""
    return Table("Peak electric field", ["circuit", "per volt", "at"], rows, (note + more).strip())


def _peaks_over_frequency(line: LineResult) -> Table:
    """A circuit whose peak is the same at every frequency takes one row."""
    swept, more = _first_peaks(line.peak_fields, _MOST_SWEPT)
    rows = []
    for name, peak in swept.items():
        each = [PeakField(*values) for values in zip(*vars(peak).values(), strict=True)]
        if (peak.field == peak.field[0]).all():
            rows.append((name, each[0]))
        else:
            rows += [
                (f"{name}, {engineering(f, 'Hz')}", one) for f, one in zip(line.frequency, each, strict=True)
            ]
    return _peak_table(line, rows, more)


def _units(per: str) -> dict[str, str]:
    return {"R": f"ohm/{per}", "L": f"H/{per}", "G": f"S/{per}", "C": f"F/{per}"}


def _entry_errors(line: LineResult, name: str) -> np.ndarray:
    """Absolute, of R, L, G or C at each frequency."""
    of_losses = {"R": line.R_error, "G": line.G_error}
    return of_losses[name] if name in of_losses else line.error * largest_entries(getattr(line, name))


def _matrices_at_one_frequency(line: LineResult, per: str, length: float) -> Iterator[Table]:
    if len(line.frequency) == 1 and len(line.conductors) > 1:
        for name, unit in _units(per).items():
            matrix = getattr(line, name)[0] * length
            kind = "Maxwell matrix" if name in "GC" else "loop matrix"
            title = f"{name}, {kind} at {engineering(line.frequency[0], 'Hz')}"
            absolute_error = _entry_errors(line, name)[0] * length
            yield matrix_table(
                title,
                unit,
                line.conductors,
                matrix,
                absolute_error,
                f"Reference: {line.ground}.",
                is_loss=name in _LOSSES,
            )


def _loss_shifts(line: LineResult) -> dict[str, np.ndarray]:
    """What a wave solution adds to the errors of R and G."""
    return {
        name: _entry_errors(line, name) - line.error * largest_entries(getattr(line, name)) for name in "RG"
    }


def _circuit_columns(
    circuit: Circuit, error: np.ndarray, shifts: dict[str, np.ndarray], per: str, length: float
) -> list[Column]:
    impedance = np.where(shifts["R"] > 0, np.abs(circuit.Z0), np.inf)
    shifts = shifts | {"alpha": DB_PER_NEPER * shifts["R"] / (2 * impedance)}

    def column(name: str, unit: str, values: np.ndarray, prefixed: bool = True) -> Column:
        errors = list(error * np.abs(values) + shifts.get(name, 0.0) * length)
        return Column(name, unit, list(values), errors, prefixed=prefixed, is_magnitude=name in _LOSSES)

    angles, angle_errors = np.angle(circuit.Z0, deg=True), np.maximum(60 * error, 1e-3)  # 60 degrees a radian
    return [
        *(
            column(key, unit, getattr(circuit, key) * length, prefixed=key != "R")
            for key, unit in _units(per).items()
        ),
        column("alpha", f"dB/{per}", circuit.alpha * DB_PER_NEPER * length, prefixed=False),
        column("beta", f"rad/{per}", circuit.beta * length, prefixed=False),
        column("|Z0|", "ohm", np.abs(circuit.Z0), prefixed=False),
        Column("angle", "deg", list(angles), list(angle_errors), prefixed=False),
        column("v/c", "", circuit.velocity / C0),
    ]


def _circuit_tables(line: LineResult, frequencies: list[str], per: str, length: float) -> Iterator[Table]:
    shifts = _loss_shifts(line)
    each = {
        name: _circuit_columns(one, line.error, shifts, per, length) for name, one in line.circuits.items()
    }
    notes = {name: _ENDLESS_NOTE for name, circuit in line.circuits.items() if np.isnan(circuit.L).any()}
    if len(each) <= _MOST_SWEPT:
        for name, columns in each.items():
            labels, note = {"frequency": frequencies}, notes.get(name, "")
            yield table_of(f"Circuit {name}", labels, columns, note, line.error, line.model_error)
        return
    labels = {
        "frequency": [frequency for frequency in frequencies for _ in STATISTICS],
        f"of {len(each)}": list(STATISTICS) * len(frequencies),
    }
    columns = [spread_of(alike) for alike in zip(*each.values(), strict=True)]
    errors, model_errors = (np.repeat(error, len(STATISTICS)) for error in (line.error, line.model_error))
    yield table_of("Circuits", labels, columns, _ENDLESS_NOTE if notes else "", errors, model_errors)


def _coupling_tables(line: LineResult, frequencies: list[str], per: str, length: float) -> Iterator[Table]:
    units, own_keys = _units(per), {"c": "C", "g": "G", "m": "L", "r": "R"}
    errors = {key: list(2 * _entry_errors(line, key) * length) for key in units}

    def columns_of(coupling: Coupling) -> list[Column]:
        return [
            Column(field, units[key], list(getattr(coupling, field) * length), errors[key])
            for field, key in own_keys.items()
        ]

    if len(line.couplings) <= _MOST_SWEPT:
        for name, coupling in line.couplings.items():
            yield table_of(f"Coupling {name}", {"frequency": frequencies}, columns_of(coupling))
        return
    # g is no measure of strength: G may be zero but for rounding.
    strongest = strongest_of(line.couplings, line.circuits, _MOST_SWEPT, c="C", m="L", r="R")
    labels = {
        "circuits": [name for name in strongest for _ in frequencies],
        "frequency": frequencies * len(strongest),
    }
    columns = [joined(alike) for alike in zip(*map(columns_of, strongest.values()), strict=True)]
    note = f"The {len(strongest)} strongest of {len(line.couplings)}; {ALL_NOTE}"
    yield table_of("Couplings", labels, columns, note)


def _over_frequency(line: LineResult, per: str, length: float) -> Iterator[Table]:
    frequencies = [engineering(f, "Hz") for f in line.frequency]
    labels, units = {"frequency": frequencies}, _units(per)
    yield from _circuit_tables(line, frequencies, per, length)
    yield from pair_tables(line)
    yield from _coupling_tables(line, frequencies, per, length)
    for name, screen in line.screens.items():
        size = np.abs(screen.transfer_impedance) * length
        errors = np.maximum(screen.error, _MODEL_DIGITS * screen.model_error.clip(max=1)) * size
        columns = [Column("|Zt|", units["R"], list(size), list(errors), is_magnitude=True)]
        note = _BRAID_NOTE.format(1 + screen.model_error.max()) if screen.model_error.any() else ""
        yield table_of(f"Transfer impedance of {name}", labels, columns, note)
