"""Results as rows for a spreadsheet, in SI units. The first row holds the heads."""

from __future__ import annotations

import csv
import io
import math
import os
from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, Any

from fieldsolver.output import writing

if TYPE_CHECKING:
    from fieldsolver.line.circuits import Circuit, StaticCircuit
    from fieldsolver.line.result import LineResult
    from fieldsolver.network.crosstalk_result import CrosstalkResult
    from fieldsolver.network.pulse_result import PulseResult

Rows = Iterator[Sequence[object]]


def write_csv(path: str | os.PathLike[str], rows: Iterable[Sequence[object]]) -> None:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe."""

    def cell(value: object) -> object:
        is_formula = isinstance(value, str) and value.lstrip(" ").startswith(("=", "+", "-", "@", "\t", "\r"))
        return f"'{value}" if is_formula else value

    table = io.StringIO()
    csv.writer(table).writerows([cell(value) for value in row] for row in rows)
    text = table.getvalue()
    with writing(path) as draft:
        # Without a byte-order mark, Excel reads the file in the system's code page.
        draft.write_bytes(text.encode("ascii" if text.isascii() else "utf-8-sig", "replace"))


def line_rows(result: LineResult) -> Rows:
    """A pair adds its impedances, and a three-phase system its own rows. Other rows leave those empty."""
    records = list(_swept_records(result) if len(result.frequency) else _static_records(result))
    heads = list(dict.fromkeys(head for record in records for head in record))
    yield heads
    for record in records:
        yield [_cell(record.get(head)) for head in heads]


def _cell(value: Any) -> object:
    if value is None or isinstance(value, str):
        return value
    return float(value) if math.isfinite(value) else None


def _static_records(result: LineResult) -> Iterator[dict[str, Any]]:
    for name, circuit in result.static.circuits.items():
        record = {"circuit": name, "C (F/m)": circuit.C, "L (H/m)": circuit.L, "Z0 (ohm)": circuit.Z0}
        record |= {"eps_eff": circuit.eps_eff, "error": result.static.error}
        yield record | {f"{key} (ohm)": value for key, value in _of_pair(circuit).items()}
    for name, system in result.static.systems.items():
        yield {"circuit": name, "error": system.error, "C1 (F/m)": system.C1, "C0 (F/m)": system.C0}


def _swept_records(result: LineResult) -> Iterator[dict[str, Any]]:
    def by_frequency(name: str, columns: dict[str, Any]) -> Iterator[dict[str, Any]]:
        for place, frequency in enumerate(result.frequency):
            values = {head: column[place] for head, column in columns.items()}
            yield {"circuit": name, "frequency (Hz)": frequency, **values}

    for name, circuit in result.circuits.items():
        columns = {"R (ohm/m)": circuit.R, "L (H/m)": circuit.L, "G (S/m)": circuit.G, "C (F/m)": circuit.C}
        columns |= {"alpha (Np/m)": circuit.alpha, "beta (rad/m)": circuit.beta}
        columns |= _parts({"Z0": circuit.Z0}, "ohm") | {"velocity (m/s)": circuit.velocity}
        columns |= {"error": result.error, "model error": result.model_error}
        yield from by_frequency(name, columns | _parts(_of_pair(circuit), "ohm"))
    for name, system in result.systems.items():
        columns = {"error": system.error, "model error": result.model_error}
        columns |= _parts({"Z1": system.Z1, "Z0": system.Z0}, "ohm/m")
        yield from by_frequency(name, columns | {"C1 (F/m)": system.C1, "C0 (F/m)": system.C0})


def _of_pair(circuit: Circuit | StaticCircuit) -> dict[str, Any]:
    if circuit.Z_odd is None:
        return {}
    return {"Z_odd": circuit.Z_odd, "Z_even": circuit.Z_even, "Z_common": circuit.Z_common}


def _parts(columns: dict[str, Any], unit: str) -> dict[str, Any]:
    return {
        f"{part} {name} ({unit})": values
        for name, column in columns.items()
        for part, values in (("Re", column.real), ("Im", column.imag))
    }


def crosstalk_rows(result: CrosstalkResult) -> Rows:
    yield ["frequency (Hz)", "circuits", "loss", "value (dB)", "error (dB)", "at least (dB)", "model error"]
    for point in result.to_dict()["points"]:
        for name, record in (*point["pairs"].items(), *point["circuits"].items()):
            for loss in (loss for loss in result.min_db if f"{loss}_db" in record):
                decibels = [record[f"{loss}{part}_db"] for part in ("", "_error", "_min")]
                yield [point["frequency"], name, loss, *decibels, point["model_error"]]


def pulse_rows(result: PulseResult) -> Rows:
    columns = {"time (s)": result.time, "source (V)": result.source}
    for end, waves in (("near", result.near), ("far", result.far)):
        columns |= {f"{end} {name} (V)": wave for name, wave in waves.items()}
    yield list(columns)
    yield from zip(*(wave.tolist() for wave in columns.values()), strict=True)
