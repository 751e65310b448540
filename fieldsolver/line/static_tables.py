"""A line's static matrices, and what follows from them, as tables."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from itertools import islice

from fieldsolver.constants import C0
from fieldsolver.line.circuits import StaticCircuit
from fieldsolver.line.energy_tables import energy_tables
from fieldsolver.line.pair_tables import pair_tables
from fieldsolver.line.result import LineResult
from fieldsolver.line.summary import ALL_NOTE, STATISTICS, spread_of, strongest_of
from fieldsolver.tables import (
    Column,
    Table,
    matrix_table,
    per_length,
    table_of,
    under_one_prefix,
)

_MOST_RECORDS = 40
_MOST_MODES = 1000  # their velocities cost n^3: a second here, and half a minute for the largest cables


def static_tables(line: LineResult, per: str) -> Iterator[Table]:
    static = _StaticTables(line, per)
    yield from static.matrices()
    yield static.circuits()
    yield from pair_tables(line)
    yield from static.couplings()
    yield from static.unbalances()
    yield from static.velocities()
    yield from energy_tables(line.static.circuits, len(line.conductors))


class _StaticTables:
    def __init__(self, line: LineResult, per: str) -> None:
        self._line, self._static, self._length = line, line.static, per_length(per)
        self._farads, self._henries = f"F/{per}", f"H/{per}"
        # The absolute errors of an entry of C, and of L.
        self._of_c = line.static.error * line.static.C.max() * self._length
        self._of_l = line.static.error * line.static.L.max() * self._length

    def matrices(self) -> Iterator[Table]:
        static, names, ground, length = self._static, self._line.conductors, self._line.ground, self._length
        note = f"Reference: {ground}. Estimated relative error: {static.error:.0e}."
        yield matrix_table(
            "Maxwell capacitance matrix", self._farads, names, static.C * length, self._of_c, note
        )
        if len(names) > 1:
            note, partial = f"Between conductors; on the diagonal, to {ground}.", static.C_partial * length
            yield matrix_table("Partial capacitances", self._farads, names, partial, self._of_c, note)
        note = f"Each conductor returns through {ground}; no field inside the metal."
        yield matrix_table(
            "External inductance matrix", self._henries, names, static.L * length, self._of_l, note
        )

    def circuits(self) -> Table:
        circuits, length, note = self._static.circuits, self._length, "C is the working capacitance."
        kinds = (
            ("C", self._farads, length),
            ("L", self._henries, length),
            ("Z0", "ohm", 1),
            ("eps_eff", "", 1),
        )

        def column(records: Iterable[StaticCircuit], name: str, unit: str, scale: float) -> Column:
            values = [getattr(record, name) * scale for record in records]
            errors = [2 * self._static.error * abs(value) for value in values]
            return Column(name, unit, values, errors, prefixed=unit != "ohm")

        if len(circuits) > _MOST_RECORDS:
            columns = [spread_of([column([one], *kind) for one in circuits.values()]) for kind in kinds]
            return table_of("Circuits", {f"of {len(circuits)}": list(STATISTICS)}, columns, note)
        columns = [column(circuits.values(), *kind) for kind in kinds]
        return table_of("Circuits", {"circuit": list(circuits)}, columns, note)

    def couplings(self) -> Iterator[Table]:
        couplings, note = self._static.couplings, "All other circuits float."
        if (count := len(couplings)) > _MOST_RECORDS:
            couplings = strongest_of(couplings, self._static.circuits, _MOST_RECORDS, c="C", m="L")
            note += f" The {len(couplings)} strongest of {count}; {ALL_NOTE}"
        if couplings:
            columns = [
                self._differences(couplings, "c", self._farads, 2 * self._of_c),
                self._differences(couplings, "m", self._henries, 2 * self._of_l),
            ]
            yield table_of("Couplings", {"circuits": list(couplings)}, columns, note)

    def unbalances(self) -> Iterator[Table]:
        count, note = len(self._static.quads), "k1 is taken with all other circuits shorted."
        if count > _MOST_RECORDS:
            note += f" The first {_MOST_RECORDS} of {count}; --json has all."
        if quads := dict(islice(self._static.quads.items(), _MOST_RECORDS)):
            names = "k1", "k2", "k3", "e1", "e2", "e3"
            columns = [self._differences(quads, name, self._farads, 4 * self._of_c) for name in names]
            yield table_of("Capacitance unbalances", {"quad": list(quads)}, under_one_prefix(columns), note)

    def velocities(self) -> Iterator[Table]:
        count, error = len(self._line.conductors), self._static.error
        if count > _MOST_MODES:
            note = f"Left out for more than {_MOST_MODES} conductors; "
            yield Table("Modal velocities", ["mode"], [], note + "--json and `static.velocities` have them.")
        elif count > 1:
            speeds = self._static.velocities[:_MOST_RECORDS] / C0
            parts = {"v/c": speeds, "eps_eff": speeds**-2}
            columns = [
                Column(name, "", list(values), list(2 * error * values)) for name, values in parts.items()
            ]
            yield table_of("Modal velocities", {"mode": [str(k + 1) for k in range(len(speeds))]}, columns)

    def _differences(self, records: Mapping[str, object], name: str, unit: str, error: float) -> Column:
        """Of a matrix's entries: however small they are, they have the same absolute error."""
        values = [getattr(record, name) * self._length for record in records.values()]
        return Column(name, unit, values, [error] * len(values))
