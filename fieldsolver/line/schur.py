"""The Schur complement of a stiffness matrix on the signal conductors, in two ways.

The unknowns are the signals s, then the ground, which stays at zero, then the free ones f:

    S = K_ss - K_sf K_ff^-1 K_fs.

Both ways give `matrix`, which is S; `unknowns`, the solution for given potentials of the signals; and
`charge_imbalance`, a measure of the rounding in S relative to its largest entry.
"""

from __future__ import annotations

import numpy as np
from scipy import sparse

from fieldsolver.fem.dissection import NestedCondensation
from fieldsolver.fem.linear import Factorisation


class SchurByDissection:
    """For a definite matrix: S is what is left when all but the signals and the ground are eliminated."""

    def __init__(self, condensation: NestedCondensation) -> None:
        self.unknowns = condensation.extend
        self.matrix = condensation.complement[:-1, :-1].copy()
        self.charge_imbalance = _imbalance(condensation.complement[:, :-1])


class SchurBySolves:
    """For any other: one solve for 1 V on each, whose charges are a column of S."""

    def __init__(self, system: sparse.csr_matrix, signal_count: int) -> None:
        signals, fixed, free = slice(signal_count), slice(signal_count + 1), slice(signal_count + 1, None)
        response = Factorisation(system[free, free]).solve(-system[free, signals].toarray())
        self._unit_solutions = np.vstack([np.eye(signal_count + 1, signal_count), response])
        charges = system[fixed] @ self._unit_solutions
        self.matrix = (charges[signals] + charges[signals].T) / 2
        self.charge_imbalance = _imbalance(charges)

    def unknowns(self, potentials: np.ndarray) -> np.ndarray:
        return self._unit_solutions @ potentials


def _imbalance(charges: np.ndarray) -> float:
    """With the ground's, which is last, each column of charges sums to zero but for rounding."""
    return np.abs(charges.sum(axis=0)).max() / np.abs(charges[:-1]).max()
