"""G and C of lossy dielectrics over a sweep."""

from __future__ import annotations

from functools import partial

import numpy as np

from fieldsolver.line.admittance import shunt_matrices, without_zero
from fieldsolver.line.multipole.cavity import Resolution
from fieldsolver.line.multipole.converge import Converged, Goal, converge
from fieldsolver.line.multipole.matrices import Matrices, energy_matrices, potential_coefficients
from fieldsolver.line.multipole.physics import Electric
from fieldsolver.line.multipole.section import WireSection
from fieldsolver.line.multipole.sweep import converge_sweep


def solve_shunt(section: WireSection, frequencies: np.ndarray, goal: Goal) -> Converged[Matrices]:
    """One solve serves all frequencies unless a permittivity depends on them."""
    media = section.dielectrics
    varies = any(medium.sigma or medium.is_dispersive for medium in media)

    def physics_at(wanted: np.ndarray) -> Electric:
        return Electric(without_zero(wanted, media)[: None if varies else 1])

    def solve(wanted: np.ndarray, resolution: Resolution) -> Matrices:
        solved_at = without_zero(wanted, media)
        potential = potential_coefficients(section, physics_at(wanted), resolution)
        energy, rounding = energy_matrices(section, potential)
        every = np.broadcast_to(energy, (len(solved_at), *energy.shape[1:]))
        shunt = shunt_matrices(every, solved_at, wanted, media)
        of_both = np.broadcast_to(rounding, (2, len(solved_at)))
        return Matrices(matrices=shunt, rounding=of_both[:, : len(wanted)])

    root, label = section.root, "conductance"
    if varies:
        return converge_sweep(root, frequencies, goal, physics_at=physics_at, solve=solve, label=label)
    return converge(root, physics_at(frequencies), goal, partial(solve, frequencies), label)
