"""Z and Y from a line's own modes, at one frequency.

Let the columns of I be the modes' currents on the conductors, and X_mn = int E_m x conj(H_n) . z. The
voltages are defined so that the circuit carries the field's power, V' conj(I) = X. Then

    Z = V gamma I^-1        Y = I gamma V^-1

give each mode's gamma and its power-current impedance, and are passive by Poynting's theorem. See Williams,
Hayden and Marks, "A complete multimode equivalent-circuit theory for electrical design", J. Res. NIST 102
(1997) 405. The power of a leaky mode is unbounded, so where one leaks V' I = int E x H . z takes its place.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from fieldsolver.fullwave.bounds import LEAST_LOSS
from fieldsolver.line.rlgc import symmetrised
from fieldsolver.modes.converge import converge_modes
from fieldsolver.modes.currents import cross_powers, net_currents, reactions
from fieldsolver.modes.describe import describe_modes
from fieldsolver.modes.fields import ModeFields
from fieldsolver.modes.request import LineWaves, ModeRequest
from fieldsolver.modes.warnings import model_warnings
from fieldsolver.section.layout import Layout

_ROUNDING = 1e-14


@dataclass(frozen=True, eq=False, kw_only=True)
class WaveMatrices:
    series: np.ndarray  # Z
    shunt: np.ndarray  # Y
    error: float
    model_error: float
    warnings: tuple[str, ...]


def wave_matrices(layout: Layout, frequency: float, waves: LineWaves, tol: float) -> WaveMatrices:
    solved = converge_modes(layout, ModeRequest.for_line(frequency, waves, tol))
    modes = describe_modes(layout, solved, dispersion=False)[0]
    pencil, squares = solved.modes.pencil, solved.modes.squares
    beta = np.sqrt(squares + 0j)
    # A PML gives a bound mode a trace of loss or gain, which is only the mesh's error.
    is_lossy = pencil.has_loss | (squares.real < solved.problem.cladding)
    beta.imag = np.where(is_lossy, np.minimum(beta.imag, 0), 0)
    gamma = 1j * beta / pencil.space.mesh.scale

    fields = ModeFields.of(pencil, squares, solved.modes.vectors)
    currents = net_currents(pencil, fields, beta, waves.signals)
    if pencil.space.mapping.absorption:
        voltages = np.linalg.solve(currents.T, np.diag(reactions(pencil, fields.values(), beta)))
    else:
        voltages = np.linalg.solve(currents.conj().T, cross_powers(pencil, fields.values(), beta).T)
    voltages = voltages * _turn_to_passive(voltages, currents, gamma)
    series = symmetrised((voltages * gamma) @ np.linalg.inv(currents))
    shunt = symmetrised((currents * gamma) @ np.linalg.inv(voltages))
    if not is_lossy.any():
        series, shunt = 1j * series.imag, 1j * shunt.imag
    series, shunt = _without_rounded_loss(series), _without_rounded_loss(shunt)
    # Power fixes V only up to the small cross terms of lossy modes. Symmetry is what reciprocity asks.
    moved = largest_miss(np.sqrt(np.linalg.eigvals(-series @ shunt)), -1j * gamma)
    return WaveMatrices(
        series=series,
        shunt=shunt,
        error=float(solved.errors.max() + moved),
        model_error=max(mode.model_error for mode in modes),
        warnings=(*solved.search_warnings, *model_warnings(solved, modes)),
    )


def _without_rounded_loss(matrix: np.ndarray) -> np.ndarray:
    """A mode that was turned to be passive has all its loss in Z or in Y, and rounding in the other."""
    return matrix if np.abs(matrix.real).max() > _ROUNDING * np.abs(matrix).max() else 1j * matrix.imag


def _matched(distances: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The pairs of least total distance. Mostly each row has a nearest column of its own."""
    nearest = distances.argmin(axis=1)
    if len(np.unique(nearest)) == len(nearest):
        return np.arange(len(nearest)), nearest
    from scipy.optimize import linear_sum_assignment  # takes longer to load than a line to solve

    return linear_sum_assignment(distances)


def largest_miss(stated: np.ndarray, true: np.ndarray) -> float:
    """Of alpha or beta, relative to each, between two sets of modes that are given as beta - j alpha."""
    rows, columns = _matched(np.abs(stated[:, None] - true))
    stated, true = stated[rows], true[columns]
    in_beta = np.abs(stated.real - true.real) / np.minimum(stated.real, true.real)
    least_alpha = np.maximum(np.minimum(-stated.imag, -true.imag), LEAST_LOSS * np.abs(true))
    return float(np.maximum(in_beta, np.abs(stated.imag - true.imag) / least_alpha).max())


def _turn_to_passive(voltages: np.ndarray, currents: np.ndarray, gamma: np.ndarray) -> np.ndarray:
    """A phase for each mode's voltages, so that neither Re(gamma Z0) nor Re(gamma / Z0) is negative.

    Only a leaky mode needs one: Poynting's theorem does not hold for what stands for its power.
    """
    phase, limit = np.angle((voltages * currents.conj()).sum(axis=0)), np.arctan2(gamma.real, gamma.imag)
    return np.exp(1j * (np.clip(phase, -limit, limit) - phase))
