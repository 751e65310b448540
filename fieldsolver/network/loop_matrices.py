"""A solved line's R, L, G and C in the basis of loops, with an absolute error for each entry.

With loop voltages T V (`Wiring.loops`), Z becomes T Z T^t and Y becomes T^-t Y T^-1.

The field solve states one error, relative to each matrix's largest entry. That would swamp the coupling
through a screen, which may be 200 dB smaller. So between loops in different cavities Y is set to zero, as no
electric field passes a closed screen, and Z takes the error of the screen's transfer impedance.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from fieldsolver.fullwave.solve import solve_against_waves
from fieldsolver.line.result import LineResult
from fieldsolver.line.rlgc import symmetrised
from fieldsolver.line.solve import line_result
from fieldsolver.methods import SolvedBy, method_fields
from fieldsolver.network.error_probes import ROUNDING
from fieldsolver.network.route import CableOptions
from fieldsolver.network.wiring import Wiring, find_wiring
from fieldsolver.section.layout import Layout
from fieldsolver.section.section import Section

# Parts of the axis that holds R, L, G and C.
SERIES, SHUNT = slice(0, 2), slice(2, 4)

# A second screen weakens an error by about its transfer impedance over a loop's own resistance. That is only
# an order of magnitude, hence this factor.
_SECOND_SCREEN_SAFETY = 20
_TINY = 1e-30  # stands for a zero divisor: omega at DC, or the resistance of perfect metal


@dataclass(frozen=True, eq=False, kw_only=True)
class LoopMatrices(SolvedBy):
    """One field solve."""

    values: np.ndarray  # (R L G C, frequency, n, n)
    entry_errors: np.ndarray  # absolute, shaped likewise
    error: np.ndarray  # relative, at each frequency
    model_error: np.ndarray
    warnings: tuple[str, ...]
    loss_doubt: np.ndarray | float = 0.0  # as in a `LineSolution`


@dataclass(frozen=True, eq=False, kw_only=True)
class _TransferImpedance:
    """Through a screen, in ohm/m at each frequency."""

    bound: np.ndarray  # the most that its magnitude can be
    error: np.ndarray  # absolute; zero for a perfect screen


def solve_loops(
    section: Section, layout: Layout, frequency: tuple[float, ...], options: CableOptions, is_judged: bool
) -> LoopMatrices:
    """The one place where a cable's options reach the line solver."""
    solution, model_error = solve_against_waves(
        layout,
        frequency,
        options.tol,
        full_wave=options.full_wave,
        choice=options.choice,
        is_judged=is_judged,
        band_top=options.band_top,
    )
    matrices = in_loops(line_result(section, solution, model_error), find_wiring(section))
    return replace(matrices, loss_doubt=solution.loss_doubt)


def in_loops(line: LineResult, wiring: Wiring) -> LoopMatrices:
    # Over endless metal L grows as ln(1 / f) towards 0 Hz and has no value there, but omega L goes to 0.
    inductance = np.where(line.frequency[:, None, None] == 0, np.nan_to_num(line.L), line.L)
    of_conductors = np.array([line.R, inductance, line.G, line.C])
    series = wiring.loops @ of_conductors[SERIES] @ wiring.loops.T
    shunt = wiring.potentials.T @ of_conductors[SHUNT] @ wiring.potentials
    values = symmetrised(np.concatenate([series, shunt]))
    matrix_errors = np.abs(of_conductors).max(axis=(2, 3)) * np.maximum(line.error, ROUNDING)
    matrices = LoopMatrices(
        values=values,
        entry_errors=matrix_errors[..., None, None] * np.ones(values.shape),
        error=line.error,
        model_error=line.model_error,
        warnings=line.warnings,
        **method_fields(line),
    )
    _separate_cavities(matrices, line, wiring, matrix_errors)
    return matrices


def _separate_cavities(
    matrices: LoopMatrices, line: LineResult, wiring: Wiring, matrix_errors: np.ndarray
) -> None:
    """Rewrites, in place, the entries between each two cavities and their errors."""
    walls = {cavity: {*cavity, wiring.returns[cavity[0]]} for cavity in wiring.cavities}
    screens = {wall for first, second in combinations(walls.values(), 2) for wall in first & second}
    names = (*line.conductors, line.ground)
    transfers = {screen: _transfer_impedance(line, names[screen], matrix_errors) for screen in screens}
    omega = np.maximum(2 * np.pi * line.frequency, _TINY)

    for first, second in combinations(wiring.cavities, 2):
        shared_walls = walls[first] & walls[second]
        between = shared_walls or (walls[first] | walls[second]) & screens
        transfer = _leakiest([transfers[screen] for screen in between])

        rows, columns = np.array(first)[:, None], np.array(second)
        block = matrices.values[:, :, rows, columns]
        block[SHUNT] = 0
        block[SERIES, transfer.error == 0] = 0
        coupling = np.hypot(block[0], omega[:, None, None] * block[1]).max(axis=(1, 2))  # |R + j omega L|

        z_error = transfer.error
        if not shared_walls:
            loop_resistance = _smaller_loop_resistance(matrices.values[0], first, second)
            z_error = _error_behind_two_screens(transfer, coupling, loop_resistance)
        z_error = z_error + line.error * coupling
        exact = np.zeros_like(z_error)
        errors = np.minimum([z_error, z_error / omega, exact, exact], matrix_errors)[..., None, None]

        matrices.values[:, :, rows, columns] = matrices.values[:, :, columns, rows] = block
        matrices.entry_errors[:, :, rows, columns] = matrices.entry_errors[:, :, columns, rows] = errors


def _transfer_impedance(line: LineResult, screen: str, matrix_errors: np.ndarray) -> _TransferImpedance:
    largest_resistance = np.abs(line.R).max(axis=(1, 2))
    if screen in line.screens and not line.section.layout().bonding.names:
        size = np.abs(line.screens[screen].transfer_impedance)
        error = size * line.screens[screen].error + ROUNDING * largest_resistance
        return _TransferImpedance(bound=size + error, error=error)
    if _is_perfect(line, screen):
        return _TransferImpedance(bound=np.zeros(len(line.frequency)), error=np.zeros(len(line.frequency)))
    # The line gives none for this screen, so nothing better is known than the errors of R and L as a whole.
    r_error, l_error = matrix_errors[SERIES]
    return _TransferImpedance(bound=largest_resistance, error=r_error + 2 * np.pi * line.frequency * l_error)


def _is_perfect(line: LineResult, conductor: str) -> bool:
    layout = line.section.layout()
    parts = layout.mesh_file.groups.values() if layout.mesh_file else layout.patches
    if conductor == line.ground and layout.bonding.names:
        return False  # bonded sheaths count as the ground, and let a magnetic field through
    return not any(part.medium.has_impedance for part in parts if part.conductor == conductor)


def _leakiest(transfers: list[_TransferImpedance]) -> _TransferImpedance:
    return _TransferImpedance(
        bound=np.max([transfer.bound for transfer in transfers], axis=0),
        error=np.max([transfer.error for transfer in transfers], axis=0),
    )


def _smaller_loop_resistance(
    resistance: np.ndarray, first: tuple[int, ...], second: tuple[int, ...]
) -> np.ndarray:
    """Each cavity's largest loop resistance, and of those two the smaller, at each frequency."""
    own = resistance.diagonal(axis1=1, axis2=2)
    return np.minimum(own[:, first].max(axis=1), own[:, second].max(axis=1))


def _error_behind_two_screens(
    transfer: _TransferImpedance, coupling: np.ndarray, loop_resistance: np.ndarray
) -> np.ndarray:
    """One screen's error, weakened by the other. The coupling itself is added: it may be all noise."""
    weakened = transfer.error * _SECOND_SCREEN_SAFETY * transfer.bound / np.maximum(loop_resistance, _TINY)
    return np.minimum(transfer.error, coupling + weakened)
