"""A route with the R, L, G and C of each run, and the scattering matrix of the whole."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, reduce

import numpy as np

from fieldsolver.fem.threads import one_blas_thread
from fieldsolver.network.assumptions import assumption_warnings
from fieldsolver.network.error_probes import PROBES
from fieldsolver.network.rlgc import LoopRLGC, solve_rlgc
from fieldsolver.network.route import Route
from fieldsolver.network.scattering import in_basis, star_product
from fieldsolver.progress import report

_BATCH_ENTRIES = 2**14  # of one matrix over a batch of frequencies: so many stay in the processor's cache

# From the scattering matrices at a batch of the frequencies, and which those are, to (frequency, ...).
Reading = Callable[[np.ndarray, slice], np.ndarray]


@dataclass(frozen=True, eq=False, kw_only=True)
class SolvedRoute:
    route: Route
    rlgc: Sequence[LoopRLGC]  # of each run; runs of one section share an object

    @property
    def frequency(self) -> np.ndarray:
        return self.rlgc[0].frequency

    @property
    def error(self) -> np.ndarray:
        """Relative, of R, L, G and C at each frequency."""
        return np.max([rlgc.error for rlgc in self.rlgc], axis=0)

    @property
    def warnings(self) -> tuple[str, ...]:
        parts = [*(run.section.warnings for run in self.route.runs), *(rlgc.warnings for rlgc in self.rlgc)]
        parts.append(assumption_warnings(self.route, self.frequency, self.propagation))
        return tuple(dict.fromkeys(warning for part in parts for warning in part))

    @property
    def model_error(self) -> np.ndarray:
        """Relative, of alpha or beta at each frequency."""
        return np.max([rlgc.model_error for rlgc in self.rlgc], axis=0)

    @property
    def phase_doubt(self) -> np.ndarray:
        """The model error without what concerns the loss alone."""
        return np.max([rlgc.model_error - rlgc.loss_doubt for rlgc in self.rlgc], axis=0).clip(0)

    def changed(self, change: Callable[[LoopRLGC], LoopRLGC]) -> SolvedRoute:
        changed = {rlgc: change(rlgc) for rlgc in set(self.rlgc)}
        return replace(self, rlgc=[changed[rlgc] for rlgc in self.rlgc])

    def propagation(self) -> np.ndarray:
        """gamma l of the modes, summed over the runs from the slowest to the fastest: (frequency, mode)."""
        gammas = {rlgc: rlgc.propagation_constants() for rlgc in set(self.rlgc)}
        runs = zip(self.route.runs, self.rlgc, strict=True)
        return np.sum([gammas[rlgc] * run.length for run, rlgc in runs], axis=0)

    def interpolated(self, frequency: np.ndarray) -> SolvedRoute:
        return self.changed(lambda rlgc: rlgc.interpolated(frequency))

    def wave_impedances(self) -> np.ndarray:
        """Each circuit's Z0 in the first run, with the others idle: (frequency, circuit).

        Z0^2 = (p Z p^t)(p Y^-1 p^t), where the row p gives the circuit's voltage.
        """
        resistance, inductance, conductance, capacitance = self.rlgc[0].values
        s = 2j * np.pi * self.frequency[:, None, None]
        rows = self.route.wiring.circuit_rows

        def of_circuits(matrix: np.ndarray) -> np.ndarray:
            return ((rows @ matrix) * rows).sum(axis=2)

        series, shunt = resistance + s * inductance, conductance + s * capacitance
        return np.sqrt(of_circuits(series) * of_circuits(np.linalg.inv(shunt)))

    def measure(self, reading: Reading, probes: int = PROBES) -> np.ndarray:
        """The reading on the cable as solved, then on each error probe: (1 + probes, frequency, ...)."""
        count = len(self.frequency)
        batch_size = max(_BATCH_ENTRIES // len(self.route.conductors) ** 2, 1)
        parts = []
        with one_blas_thread(), np.errstate(under="ignore"):
            for first in range(0, count, batch_size):
                report(f"cable: frequency {first + 1} of {count}")
                batch = slice(first, first + batch_size)
                parts.append([reading(self._scattering(batch, probe), batch) for probe in range(probes + 1)])
        return np.concatenate(parts, axis=1)

    def _scattering(self, batch: slice, probe: int) -> np.ndarray:
        """Twisted groups go on turning through a joint, so each run is told where it starts."""
        runs = self.route.runs
        starts = np.cumsum([0, *(run.length for run in runs[:-1])])
        pieces = (
            in_basis(rlgc.scattering(batch, probe, start=start, length=run.length), basis)
            for run, rlgc, basis, start in zip(runs, self.rlgc, self._port_bases, starts, strict=True)
        )
        return reduce(star_product, pieces)

    @cached_property
    def _port_bases(self) -> list[np.ndarray]:
        """For each run, the voltages of the cable's loops from those of its own."""
        route = self.route
        return [
            route.wiring.loops @ run.permutation(route.conductors) @ run.wiring.potentials
            for run in route.runs
        ]


def solve_route(
    route: Route, frequency: np.ndarray, *, default_tol: float | None = None, band_top: float = np.inf
) -> SolvedRoute:
    """Solves the field once for each different section. `default_tol` serves the runs that have none."""
    problems = [
        (run.section, replace(run.options.with_default_tol(default_tol), band_top=band_top))
        for run in route.runs
    ]
    points = tuple(frequency.tolist())
    with one_blas_thread():
        solved = {
            (section, options): solve_rlgc(section, points, options)
            for section, options in dict.fromkeys(problems)
        }
    return SolvedRoute(route=route, rlgc=[solved[problem] for problem in problems])
