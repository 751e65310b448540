"""Full-wave R, L, G and C over many frequencies, from the line's own modes at a few.

The quasi-TEM solution has the skin effect at every frequency for little cost. What the waves add to it is
small and smooth, and is interpolated at nested Chebyshev points in the root of the frequency: dispersion
goes as f^2, the earth's admittance as f, and the loss of either as a half power more.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.polynomial import chebyshev

from fieldsolver.constants import C0
from fieldsolver.fullwave.matrices import WaveMatrices, largest_miss, wave_matrices
from fieldsolver.fullwave.parts import parted_line
from fieldsolver.line.eddy_error import worse_neighbour
from fieldsolver.line.rlgc import RLGC, largest_entries
from fieldsolver.line.solve import LineSolution, solve_quasi_tem
from fieldsolver.modes.request import LineWaves
from fieldsolver.progress import within
from fieldsolver.tables import engineering

_NODE_COUNTS = (5, 9, 17)  # each set holds the one before
_TAIL_TERMS = 2  # a series ends when its last two terms are small, since one may be so by chance
_MEASURING_TOLERANCE = 1e-3  # a model error needs two digits, and matters from 1e-2
_MEASURING_MARGIN = 1.25  # for the frequencies between those measured
# A mode with less of a wave's power is one of a conducting substrate's many. It cannot stand for the line,
# and refinement would chase another on each mesh.
_LEAST_SHARE = 0.2


@dataclass(frozen=True, eq=False, kw_only=True)
class WaveSweep:
    rlgc: RLGC
    model_error: np.ndarray
    warnings: tuple[str, ...]


class _Waves:
    """Solves a line's own modes at some of `frequencies`, from the quasi-TEM waves there."""

    def __init__(self, solution: LineSolution, frequencies: np.ndarray, tol: float) -> None:
        domain, self._tol = solution.fields.domain, tol
        parted, terminals = parted_line(domain), domain.terminals
        self._layout = parted.layout
        guess = solve_quasi_tem(self._layout, frequencies, static_tol=tol, sweep_tol=tol)
        self._signals, self.quasi_tem = guess.fields.terminals.signals, guess.rlgc
        owners = [parted.owners[name] for name in self._signals]
        self._incidence = np.equal.outer(owners, terminals.names[:-1]).astype(float)
        self._signal_count = len(terminals.signals)
        self.solved: dict[int, WaveMatrices] = {}

    def full_wave(self, row: int) -> np.ndarray:
        """Z and Y at one of the frequencies."""
        frequency = float(self.quasi_tem.frequency[row])
        if row not in self.solved:
            series, shunt = (part[row] for part in self.quasi_tem.series_and_shunt())
            squares, voltages = np.linalg.eig(-series @ shunt)
            indices = np.sqrt(squares) / (2 * np.pi * frequency / C0)
            waves = LineWaves(
                signals=self._signals, voltages=voltages, indices=indices, least_share=_LEAST_SHARE
            )
            with within(f"full wave at {engineering(frequency, 'Hz', 3)}"):
                self.solved[row] = wave_matrices(self._layout, frequency, waves, self._tol)
        return self.at_terminals(self.solved[row].series, self.solved[row].shunt)

    def at_terminals(self, series: np.ndarray, shunt: np.ndarray) -> np.ndarray:
        """Parts in parallel add their Z^-1 and Y. Floating conductors then drop out of Z and of Y^-1."""
        parts, count = self._incidence, self._signal_count
        impedance, elastance = (
            np.linalg.inv(parts.T @ admittance @ parts)[..., :count, :count]
            for admittance in (np.linalg.inv(series), shunt)
        )
        return np.stack([impedance, np.linalg.inv(elastance)], axis=-3)


def full_wave_sweep(solution: LineSolution, is_wave: np.ndarray, tol: float) -> WaveSweep:
    """The solution's R, L, G and C, with the full-wave ones in their place where `is_wave`."""
    wanted, place = np.unique(solution.rlgc.frequency[is_wave], return_inverse=True)
    nodes = _chebyshev_nodes(wanted) if len(wanted) > _NODE_COUNTS[0] else np.zeros(0)
    waves = _Waves(solution, np.r_[wanted, nodes], tol)
    matrices, interpolation_error = _interpolated(waves, len(wanted), tol)

    rows = sorted(waves.solved, key=lambda row: waves.quasi_tem.frequency[row])
    solved_at, solved = waves.quasi_tem.frequency[rows], [waves.solved[row] for row in rows]
    errors = worse_neighbour(wanted, solved_at, [point.error for point in solved]) + interpolation_error
    model_error = np.zeros(len(is_wave))
    model_error[is_wave] = worse_neighbour(wanted, solved_at, [point.model_error for point in solved])[place]
    full_wave = RLGC.of(wanted, series=matrices[:, 0], shunt=matrices[:, 1], error=errors)
    full_wave = full_wave.at(place).scaled(solution.fields.layout.lay_factor)
    # A warning holds from some frequency up, so that of the highest speaks for all.
    warnings = next((point.warnings for point in reversed(solved) if point.warnings), ())
    return WaveSweep(
        rlgc=solution.rlgc.replaced(is_wave, full_wave), model_error=model_error, warnings=warnings
    )


def true_miss(solution: LineSolution, frequency: float) -> float:
    """By how much the quasi-TEM alpha or beta of any mode differs from the full-wave one."""
    waves = _Waves(solution, np.array([frequency]), _MEASURING_TOLERANCE)
    quasi_tem = waves.at_terminals(*waves.quasi_tem.series_and_shunt())[0]
    stated, true = (np.sqrt(np.linalg.eigvals(-z @ y)) for z, y in (quasi_tem, waves.full_wave(0)))
    return (
        _MEASURING_MARGIN * largest_miss(stated, true) + waves.solved[0].error + waves.solved[0].model_error
    )


def _chebyshev_nodes(rising: np.ndarray) -> np.ndarray:
    """The frequencies of the finest set of Chebyshev-Lobatto points."""
    low, high = np.sqrt(rising[[0, -1]])
    return (low + (high - low) * (chebyshev.chebpts2(_NODE_COUNTS[-1]) + 1) / 2) ** 2


def _interpolated(waves: _Waves, count: int, tol: float) -> tuple[np.ndarray, float]:
    """Z and Y at the first `count` frequencies, and the error of interpolating from the nodes after them."""
    quasi_tem = waves.at_terminals(*waves.quasi_tem.series_and_shunt())
    sizes = _part_sizes(quasi_tem)
    roots = np.sqrt(waves.quasi_tem.frequency)
    for node_count in _NODE_COUNTS:
        if count <= node_count - len(waves.solved):
            return np.array([waves.full_wave(row) for row in range(count)]), 0.0
        rows = count + np.arange(0, _NODE_COUNTS[-1], (_NODE_COUNTS[-1] - 1) // (node_count - 1))
        changes = np.array([waves.full_wave(row) for row in rows.tolist()]) - quasi_tem[rows]
        relative = changes.real / sizes.real[rows] + 1j * changes.imag / sizes.imag[rows]
        x = 2 * (roots - roots[0]) / (roots[count - 1] - roots[0]) - 1
        terms = chebyshev.chebfit(x[rows], relative.reshape(node_count, -1), node_count - 1)
        error = float(np.abs(terms[-_TAIL_TERMS:]).max() / max(np.abs(relative).max(), 1))
        if error <= tol:
            break
    between = chebyshev.chebval(x[:count], terms).T.reshape(quasi_tem[:count].shape)
    added = between.real * sizes.real[:count] + 1j * between.imag * sizes.imag[:count]
    return quasi_tem[:count] + added, error


def _part_sizes(matrices: np.ndarray) -> np.ndarray:
    """What changes of Z and Y are taken against: for R and G, the whole loss; for L and C, themselves."""
    reactive = largest_entries(matrices.imag)
    loss_tangent = (largest_entries(matrices.real) / reactive).sum(axis=1, keepdims=True)
    lossy = reactive * np.where(loss_tangent > 0, loss_tangent, 1)
    return (lossy + 1j * reactive)[..., None, None]
