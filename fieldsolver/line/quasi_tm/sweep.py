"""A sweep from a few full solutions, chosen by bisection.

The ends of the band are solved first. A full solution in the middle then shows what the projection on them
missed there, and by the change that it brings, elsewhere. Each half that missed is tested in the same way.
Every solution joins the basis, so a band's stated miss is that of a poorer basis than gives the answer.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from fieldsolver.line.quasi_tm.projection import Projection, Snapshot, Solution
from fieldsolver.line.quasi_tm.system import AxialSystem
from fieldsolver.line.rlgc import SeriesMatrices, largest_entries, symmetrised
from fieldsolver.progress import report

_DERIVATIVES = 2  # each costs only a solve, and widens the band that one factorisation serves
_TOLERANCE_MARGIN = 3  # the basis must err this far below the tolerance, to leave the rest to the mesh
_MOST_SNAPSHOTS = 20  # bounds the cost; the miss that is then left goes into the stated error
_WIDEST_BAND = 4  # decades: the middle of a wider one says too little of the rest
_PROBES_PER_HALF = 3  # rows at which the change is looked at
_TINY = 1e-300  # keeps 0 / 0 at 0


@dataclass(frozen=True, eq=False, kw_only=True)
class AxialSweep:
    projection: Projection
    solutions: list[Solution]
    error: float  # relative, of the projection

    @property
    def series(self) -> SeriesMatrices:
        resistance = np.array([solution.resistance for solution in self.solutions])
        inductance = np.array([solution.inductance for solution in self.solutions])
        return SeriesMatrices(resistance=symmetrised(resistance), inductance=symmetrised(inductance))


def sweep(
    system: AxialSystem, frequencies: np.ndarray, least_resistance: np.ndarray, tol: float
) -> AxialSweep:
    """The frequencies rise, and none comes twice. A smaller R is measured against `least_resistance`."""
    last = len(frequencies) - 1
    derivatives = _DERIVATIVES if last > 1 else 0
    snapshots: list[Snapshot] = []

    def with_snapshots(rows: list[int]) -> Projection:
        for row in rows:
            report(f"resistance: field {len(snapshots) + 1}")
            snapshots.append(Snapshot.at(system, float(frequencies[row]), derivatives))
        return Projection(system, snapshots, frequencies)

    # Below the slowest eddy current's decay rate little happens, so those decades count for nothing.
    decades = np.log10(2 * np.pi * frequencies + system.slowest_rate)
    projection = with_snapshots(sorted({0, last}))
    untested = {(0, last): 1.0} if last > 1 else {}  # bands of rows, with their last miss
    error = 0.0
    while untested and len(snapshots) < _MOST_SNAPSHOTS:
        middles = {band: _rows_within(decades, *band, count=1)[0] for band in untested}
        before, projection, untested = projection, with_snapshots(list(middles.values())), {}
        for (low, high), middle in middles.items():
            for start, end in ((low, middle), (middle, high)):
                if end - start == 1:
                    continue
                rows = {middle, *_rows_within(decades, start, end, _PROBES_PER_HALF)}
                miss = max(_miss(before.solve(k), projection.solve(k), least_resistance[k]) for k in rows)
                if miss > tol / _TOLERANCE_MARGIN or decades[high] - decades[low] > _WIDEST_BAND:
                    untested[start, end] = miss
                else:
                    error = max(error, miss)
    solutions = [projection.solve(row) for row in range(len(frequencies))]
    return AxialSweep(projection=projection, solutions=solutions, error=max([error, *untested.values()]))


def _rows_within(decades: np.ndarray, low: int, high: int, count: int) -> list[int]:
    """The rows between these two that are nearest to `count` evenly spaced places."""
    places = np.linspace(decades[low], decades[high], count + 2)[1:-1]
    return (low + 1 + np.abs(decades[low + 1 : high, None] - places).argmin(axis=0)).tolist()


def _miss(predicted: Solution, true: Solution, least_resistance: float) -> float:
    size_of_r = max(largest_entries(true.resistance), least_resistance, _TINY)
    of_resistance = largest_entries(predicted.resistance - true.resistance) / size_of_r
    of_inductance = largest_entries(predicted.inductance - true.inductance) / largest_entries(true.inductance)
    return float(max(of_resistance, of_inductance))
