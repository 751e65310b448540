"""R and L of real metal over a sweep, and the screens' transfer impedances."""

from __future__ import annotations

from functools import partial

import numpy as np

from fieldsolver.constants import MU0
from fieldsolver.line.multipole.cavity import Resolution
from fieldsolver.line.multipole.conductors import Conductors
from fieldsolver.line.multipole.converge import Converged, Goal
from fieldsolver.line.multipole.matrices import (
    ROUNDING,
    Matrices,
    Transfers,
    potential_coefficients,
    rounding_of,
)
from fieldsolver.line.multipole.section import WireSection
from fieldsolver.line.multipole.sweep import converge_sweep
from fieldsolver.line.rlgc import largest_entries

_TINY = np.finfo(float).tiny


def solve_series(section: WireSection, frequencies: np.ndarray, goal: Goal) -> Converged[Matrices]:
    solve, physics_at = partial(_series, section), section.magnetic_at
    return converge_sweep(
        section.root, frequencies, goal, physics_at=physics_at, solve=solve, label="resistance"
    )


def _series(section: WireSection, frequencies: np.ndarray, resolution: Resolution) -> Matrices:
    physics = section.magnetic_at(frequencies)
    assert physics.frequencies is not None
    omega = 2 * np.pi * physics.frequencies
    flux = MU0 / (2 * np.pi) * potential_coefficients(section, physics, resolution)
    loops = section.conductors.against_ground(flux)
    resistance, inductance = -omega[:, None, None] * loops.imag + 0.0, loops.real  # + 0.0 turns -0 into 0

    # At 0 Hz a true resistance is far above the stand-in's reactance, and its eddy loss far below.
    is_lossless = (frequencies == 0) & (largest_entries(resistance) < omega * largest_entries(inductance))
    resistance[is_lossless] = 0
    # In superconductors k is nearly real, and so little of the reactance's rounding reaches the resistance.
    wavenumbers = [physics.wavenumber_squared(metal) for metal in section.real_metals]
    mixing = np.abs(np.angle(wavenumbers)).max(axis=(0, 2)) if wavenumbers else 0.0
    lost = rounding_of(section, flux.imag) + mixing * rounding_of(section, flux.real)
    of_resistance = omega * lost / np.maximum(largest_entries(resistance), _TINY)
    of_inductance = rounding_of(section, flux.real) / largest_entries(inductance)
    rounding = np.array([np.where(resistance.any(axis=(1, 2)), of_resistance, ROUNDING), of_inductance])
    transfers = -1j * omega[:, None] * _mutual_through_screens(section.conductors, flux)
    return Matrices(
        matrices=(resistance, inductance),
        rounding=rounding,
        transfers=Transfers(
            values=np.where(frequencies[:, None] > 0, transfers, transfers.real),
            rounding=omega * rounding_of(section, flux),
        ),
    )


def _mutual_through_screens(conductors: Conductors, flux: np.ndarray) -> np.ndarray:
    """Between the loop inside each screen and that outside, which returns by the plane or far away."""
    mutual = np.zeros((len(flux), len(conductors.screens)), dtype=complex)
    for column, (screen, hidden) in enumerate(conductors.screens.items()):
        of_outer = (
            flux[:, screen] if conductors.plane is None else flux[:, screen] - flux[:, conductors.plane]
        )
        mutual[:, column] = of_outer[:, hidden].mean(axis=1) - of_outer[:, screen]
    return mutual
