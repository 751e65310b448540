"""A circuit model for each run of a cable: a ladder where the run is short, and delay lines elsewhere."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache

import numpy as np

from fieldsolver.export.delay_line import ROUNDED_GAIN, DelayLine, fit_delay_line
from fieldsolver.export.delay_netlist import delay_cell
from fieldsolver.export.foster import Foster, Samples, fit_partial, fit_semidefinite, remainder_of
from fieldsolver.export.ladder import Ladder, longest_cell
from fieldsolver.export.netlist import Stretch, count_elements, pi_cell
from fieldsolver.network.loop_matrices import SERIES, SHUNT
from fieldsolver.network.rlgc import LoopRLGC
from fieldsolver.network.scattering import REFERENCE, in_basis, uniform_line
from fieldsolver.network.solved_route import SolvedRoute
from fieldsolver.network.wiring import Wiring
from fieldsolver.progress import report

# A ladder of so few cells is kept even if it is the larger, since a short delay would force short time steps.
_FEW_CELLS = 10
# Of an S-parameter. A causal model that errs by more gives way to a larger one, if that halves the error.
_CLOSE_ENOUGH = 0.01


@dataclass(frozen=True, eq=False, kw_only=True)
class Cell:
    """A subcircuit, in the order of its section's conductors. Runs of one section and length share it."""

    name: str
    model: Ladder | DelayLine
    lines: list[str]

    @property
    def elements(self) -> int:
        """Of the whole run."""
        return count_elements(self.lines) * self.model.cells


@dataclass(frozen=True, eq=False, kw_only=True)
class RunModel:
    cell: Cell
    permutation: np.ndarray  # gives the potentials of the cable's wires from those of the cell's pins

    @property
    def stretch(self) -> Stretch:
        return Stretch(self.cell.name, self.cell.model.cells, self.permutation.argmax(axis=0).tolist())

    def scattering(self, frequency: np.ndarray) -> np.ndarray:
        return in_basis(self.cell.model.scattering(frequency), self.permutation)


def wave_leverage(solved: SolvedRoute) -> np.ndarray:
    """The change of exp(-gamma l) for a relative change of Z or of Y, at each frequency."""
    exponents = solved.propagation()
    return (np.abs(exponents) * np.exp(-exponents.real)).max(axis=1) / 2


def model_runs(name: str, solved: SolvedRoute, at_dc: SolvedRoute) -> list[RunModel]:
    """Good up to the highest frequency solved, and exact at 0 Hz."""
    route, leverage = solved.route, wave_leverage(solved)
    gamma = max(np.abs(rlgc.propagation_constants()[-1]).max() for rlgc in set(solved.rlgc))
    longest = longest_cell(gamma, route.length)
    semidefinite, partial = cache(fit_semidefinite), cache(fit_partial)

    def model(label: str, series: Samples, shunt: Samples, length: float) -> Cell:
        count = int(length / longest) + 1
        ladder = Ladder(series=semidefinite(series), shunt=partial(shunt), length=length, cells=count)
        lumped = Cell(name=label, model=ladder, lines=list(pi_cell(label, ladder)))
        if count <= _FEW_CELLS:
            return lumped
        line = _closest_line((series, shunt), (ladder.series, semidefinite(shunt)), length)
        delayed = Cell(name=label, model=line, lines=list(delay_cell(label, line)))
        return min(lumped, delayed, key=lambda cell: cell.elements)

    samples: dict[LoopRLGC, tuple[Samples, Samples]] = {}
    cells: dict[tuple[LoopRLGC, float], Cell] = {}
    models = []
    for number, (run, rlgc, dc) in enumerate(zip(route.runs, solved.rlgc, at_dc.rlgc, strict=True), 1):
        report(f"subcircuit: length {number} of {len(route.runs)}")
        if rlgc not in samples:
            samples[rlgc] = _samples(rlgc, dc, run.wiring, leverage)
        if (rlgc, run.length) not in cells:
            cells[rlgc, run.length] = model(f"{name}_cell{number}", *samples[rlgc], run.length)
        models.append(RunModel(cell=cells[rlgc, run.length], permutation=run.permutation(route.conductors)))
    return models


def _closest_line(samples: tuple[Samples, Samples], fits: tuple[Foster, Foster], length: float) -> DelayLine:
    """On the causal fits of Z and Y, or on the samples themselves where those are far from causal."""
    frequency = samples[0].frequency
    series, shunt = (part.loss + 2j * np.pi * frequency[:, None, None] * part.storage for part in samples)
    exact = uniform_line(series / REFERENCE, shunt * REFERENCE, length)

    def misfit(line: DelayLine) -> float:
        return float(np.abs(line.scattering(frequency) - exact).max())

    causal = fit_delay_line(*fits, length, frequency[-1])
    if misfit(causal) <= _CLOSE_ENOUGH:
        return causal
    of_series, of_shunt = map(remainder_of, samples, fits)
    closer = fit_delay_line(*fits, length, frequency[-1], lambda s: (of_series(s), of_shunt(s)))
    return closer if misfit(closer) < misfit(causal) / 2 and closer.gain <= ROUNDED_GAIN else causal


def _samples(rlgc: LoopRLGC, dc: LoopRLGC, wiring: Wiring, leverage: np.ndarray) -> tuple[Samples, Samples]:
    """Z and Y, averaged along the line and taken from the loops back to the conductors."""

    def of_conductors(part: slice, basis: np.ndarray) -> Samples:
        loss, storage = basis @ rlgc.values[part] @ basis.T
        dc_loss = basis @ dc.values[part][0, 0] @ basis.T
        return Samples(
            frequency=rlgc.frequency, loss=loss, storage=storage, dc_loss=dc_loss, leverage=leverage
        )

    return of_conductors(SERIES, wiring.potentials), of_conductors(SHUNT, wiring.loops.T)
