"""What `solve_line` returns. Everything is SI, per metre of cable."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from typing import Any, Unpack, overload

import numpy as np

from fieldsolver.errors import InputError
from fieldsolver.fem.field import Field
from fieldsolver.fem.threads import one_blas_thread
from fieldsolver.line.capacitances import Quad, partial_capacitances
from fieldsolver.line.circuits import Circuit, Coupling, StaticCircuit, StaticCoupling
from fieldsolver.line.energy_tables import energy_keys
from fieldsolver.line.peaks import MOST_CIRCUITS, PeakField
from fieldsolver.line.propagation import LineModes, line_modes, modal_velocities
from fieldsolver.line.read_only import frozen
from fieldsolver.line.rlgc import RLGC
from fieldsolver.line.survey import SolvedFields
from fieldsolver.line.swept_peaks import SweptPeak
from fieldsolver.line.systems import POSITIVE_SEQUENCE, StaticSystem, System
from fieldsolver.line.terminals import Drive
from fieldsolver.memory import check_fits
from fieldsolver.methods import SolvedBy, method_keys
from fieldsolver.notation.units import parse_quantity
from fieldsolver.section.section import Section
from fieldsolver.showing import Figure, FilePath, LineFieldOptions, LinePlotOptions, Tabulated, shower
from fieldsolver.tables import plain

_STATIC_KEYS = (
    "C",
    "C_partial",
    "L",
    "error",
    "circuits",
    "couplings",
    "quads",
    "systems",
    "velocities",
    "peak_fields",
)
_POINT_KEYS = ("frequency", "R", "L", "G", "C", "error", "R_error", "G_error", "model_error", "gamma", "Zc")
_SWEPT_RECORDS = ("circuits", "couplings", "systems", "screens")
_JSON_MATRICES, _JSON_BYTES = 4, 60  # for the statics and for each frequency; of a number as object and text


@dataclass(frozen=True, eq=False)
class StaticLine:
    C: np.ndarray  # Maxwell matrix
    L: np.ndarray  # external
    error: float
    circuits: Mapping[str, StaticCircuit]
    couplings: Mapping[str, StaticCoupling]
    quads: Mapping[str, Quad]
    peak_fields: Mapping[str, PeakField]
    systems: Mapping[str, StaticSystem]

    # These are computed when first read: in a large cable they cost more memory or time than the solve.

    @cached_property
    def C_partial(self) -> np.ndarray:
        """Between conductors; to the ground on the diagonal."""
        return frozen(partial_capacitances(self.C))

    @cached_property
    def velocities(self) -> np.ndarray:
        """Of the modes, slowest first."""
        with one_blas_thread():
            return frozen(modal_velocities(self.C, self.L))


@dataclass(frozen=True, eq=False)
class Screen:
    transfer_impedance: np.ndarray  # ohm/m at each frequency
    error: np.ndarray  # relative; 1 or more where the screen lets less through than can be resolved
    model_error: np.ndarray  # relative, of the model of a braid; zero for solid metal


@dataclass(frozen=True, eq=False, repr=False)
class LineResult(SolvedBy, Tabulated):
    """Arrays have the frequency on their first axis, which is empty when none was given."""

    section: Section
    conductors: tuple[str, ...]
    ground: str
    static: StaticLine
    frequency: np.ndarray
    R: np.ndarray
    L: np.ndarray
    G: np.ndarray
    C: np.ndarray
    error: np.ndarray
    circuits: Mapping[str, Circuit]
    couplings: Mapping[str, Coupling]
    screens: Mapping[str, Screen]
    warnings: tuple[str, ...]
    _fields: SolvedFields
    model_error: np.ndarray  # what the physics left out does to alpha or beta, relative to each
    peak_fields: Mapping[str, SweptPeak]
    systems: Mapping[str, System]
    R_error: np.ndarray  # absolute, of any entry
    G_error: np.ndarray

    @property
    def gamma(self) -> np.ndarray:
        """Of the modes, slowest first."""
        return self._modes.gamma

    @property
    def Zc(self) -> np.ndarray:
        """The characteristic impedance matrix."""
        return self._modes.characteristic_impedance

    @cached_property
    def _modes(self) -> LineModes:
        rlgc = RLGC(frequency=self.frequency, R=self.R, L=self.L, G=self.G, C=self.C, error=self.error)
        with one_blas_thread():
            return LineModes(*map(frozen, line_modes(rlgc)))

    def field(self, drive: Drive = None, frequency: float | str | None = None) -> Field:
        """The field of a circuit at 1 V and 1 A, of a conductor, or of {conductor: volts and amperes}.

        By default the first circuit is driven. Without a frequency the field is the static one.
        A system has 1 V and 1 A in each phase, in positive sequence.
        """
        if isinstance(drive, str) and drive in self.systems:
            phases = self.section.layout().systems[drive]
            field = self.field(dict(zip(phases, POSITIVE_SEQUENCE.tolist(), strict=True)), frequency)
            field.title = f"system {drive}"
            return field
        if frequency is None:
            return self._fields.field(drive, None)
        value = parse_quantity(frequency, "frequency", "frequency")
        if not len(self.frequency) or not self.frequency.min() <= value <= self.frequency.max():
            raise InputError(
                f"frequency: the line was not solved at {value:g} Hz. Give it to solve_line too."
            )
        return self._fields.field(drive, value)

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        signals, matrices = len(self.conductors), _JSON_MATRICES * (1 + len(self.frequency))
        mend = "Write the matrices to a file instead: --matrices FILE.npz."
        check_fits(_JSON_BYTES * matrices * signals**2, f"the JSON of {signals:,} conductors", "", mend)
        values = {name: getattr(self.static, name) for name in _STATIC_KEYS}
        static = {
            name: _records(value) if isinstance(value, Mapping) else plain(value)
            for name, value in (values | {"peak_fields": _first(self.static.peak_fields)}).items()
        }
        for name, circuit in self.static.circuits.items():
            static["circuits"][name] |= energy_keys(circuit, signals)
        series = {name: list(getattr(self, name).items()) for name in _SWEPT_RECORDS}
        series["peak_fields"] = list(_first(self.peak_fields).items())
        has_shares = len(self.circuits) <= MOST_CIRCUITS
        columns = {
            name: {key: _columns(record, len(self.frequency), has_shares) for key, record in records}
            for name, records in series.items()
        }
        points = [
            {name: plain(getattr(self, name)[k]) for name in _POINT_KEYS}
            | {
                name: {
                    key: {part: None if values is None else values[k] for part, values in record.items()}
                    for key, record in records.items()
                }
                for name, records in columns.items()
            }
            for k in range(len(self.frequency))
        ]
        return {
            "name": self.section.name,
            "conductors": list(self.conductors),
            "ground": self.ground,
            "static": static,
            "points": points,
            **method_keys(self),
            "warnings": [*self.warnings, *_unlisted_peaks(len(self.static.peak_fields), bool(points))],
        }

    @overload
    def plot(self, path: None = None, **options: Unpack[LinePlotOptions]) -> Figure: ...
    @overload
    def plot(self, path: FilePath, **options: Unpack[LinePlotOptions]) -> Figure | None: ...
    def plot(self, path: FilePath | None = None, **options: Unpack[LinePlotOptions]) -> Figure | None:
        """The static field, the current density at one frequency, or the curves over many.

        Options: picture, quantity, drive, at, db, phase, lines, frame and per.
        Returns a Matplotlib figure; saves PNG, SVG or PDF. An animation is only saved, as a GIF.
        """
        return shower(self, "plot")(self, path, **options)

    def save_fields(self, path: FilePath, **options: Unpack[LineFieldOptions]) -> None:
        """Write the fields to a VTU file. Options: drive, at and frame."""
        shower(self, "save_fields")(self, path, **options)

    def save_matrices(self, path: FilePath) -> None:
        """Write the static C and L, and R, L, G, C at each frequency, to a NumPy .npz or a CSV file."""
        shower(self, "save_matrices")(self, path)

    def __repr__(self) -> str:
        sizes = f"{len(self.conductors)} conductors, {len(self.frequency)} frequencies"
        return f"<LineResult {self.section.name!r}: {sizes}>"


def _first(peaks: Mapping[str, Any]) -> dict[str, Any]:
    return {name: peaks[name] for name in islice(peaks, MOST_CIRCUITS)}


def _columns(record: Any, count: int, has_shares: bool) -> dict[str, list]:
    """Each of its fields, as a list over the `count` frequencies."""
    columns = plain({name: values for name, values in vars(record).items() if name != "loss_share"})
    if hasattr(record, "loss_share"):
        shares = plain(record.loss_share) if has_shares else {}
        rows = [{name: values[k] for name, values in shares.items()} for k in range(count)]
        columns["loss_share"] = rows if has_shares else [None] * count
    return columns


def _unlisted_peaks(count: int, is_swept: bool) -> list[str]:
    if count <= MOST_CIRCUITS:
        return []
    shares = ", and `loss_share` none" if is_swept else ""
    return [
        f"`peak_fields` lists the first {MOST_CIRCUITS} of {count} circuits{shares}. "
        "The Python result has them all."
    ]


def _records(records: Mapping[str, Any]) -> dict[str, Any]:
    return {
        key: plain({name: value for name, value in vars(record).items() if not name.startswith("_")})
        for key, record in records.items()
    }
