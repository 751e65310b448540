"""The two problems as one: div(c grad u) = 0 in a dielectric, and div(c grad w) = c k^2 w in metal.

For the electric potential c is eps_r, and all metal is perfect. For the axial vector potential c is 1 / mu_r,
and k^2 = mu_r (j omega mu0 sigma + 1 / lambda^2); w is a piece's flux less u, and the current density is
c k^2 w. A charge or current Q alone gives u = -(Q / c) ln r: the factors 2 pi, eps0 and mu0 are left out.

Several cases, such as frequencies, are solved at once. They are the first axis of every array.
"""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from fieldsolver.constants import MU0
from fieldsolver.line.coefficients import conduction_term, london_term
from fieldsolver.line.read_only import frozen
from fieldsolver.materials.medium import Medium

_ANYWHERE = np.zeros(1, dtype=complex)  # no medium here is graded


@dataclass(frozen=True, eq=False)
class Physics:
    frequencies: np.ndarray | None = None  # None for the one static case
    _known: dict[Medium, np.ndarray] = field(default_factory=dict, init=False, repr=False)

    def __len__(self) -> int:
        return 1 if self.frequencies is None else len(self.frequencies)

    @property
    def dtype(self) -> type:
        return float if self.frequencies is None else complex

    def at(self, cases: slice) -> Self:
        return self if self.frequencies is None else replace(self, frequencies=self.frequencies[cases])

    def coefficient(self, medium: Medium) -> np.ndarray:
        """c, as a column."""
        if (column := self._known.get(medium)) is None:
            column = self._known[medium] = frozen(self._coefficient(medium))
        return column

    def _coefficient(self, medium: Medium) -> np.ndarray:
        raise NotImplementedError

    def is_perfect(self, metal: Medium) -> bool:
        return True

    def roughness_depth(self, metal: Medium) -> np.ndarray:
        """Across a rough surface u jumps by this length times c du/dr. As a column."""
        return np.zeros((len(self), 1))

    def wavenumber_squared(self, metal: Medium) -> np.ndarray:
        """k^2 of metal that is not perfect, as a column."""
        return metal.permeability * self.conduction(metal)

    def conduction(self, metal: Medium) -> np.ndarray:
        """c k^2, as a column."""
        assert self.frequencies is not None
        return 2j * np.pi * self.frequencies[:, None] * MU0 * metal.sigma + london_term(metal)


class Electric(Physics):
    def _coefficient(self, medium: Medium) -> np.ndarray:
        if self.frequencies is None:
            return medium.permittivity(None, _ANYWHERE)[:1].real
        at = self.frequencies.tolist()
        return np.array([medium.permittivity(f, _ANYWHERE)[0] + conduction_term(medium, f) for f in at])


class Magnetic(Physics):
    def _coefficient(self, medium: Medium) -> np.ndarray:
        return np.full((len(self), 1), 1 / (medium.mu_r if self.frequencies is None else medium.permeability))

    def is_perfect(self, metal: Medium) -> bool:
        return self.frequencies is None or metal.is_perfect

    def roughness_depth(self, metal: Medium) -> np.ndarray:
        if self.frequencies is None:
            return super().roughness_depth(metal)
        return metal.roughness_depth(2j * np.pi * self.frequencies[:, None])


class BothStatics(Electric):
    """The electrostatic case, and then the magnetostatic one. To both, all metal is perfect."""

    def __len__(self) -> int:
        return 2

    def _coefficient(self, medium: Medium) -> np.ndarray:
        return np.concatenate([Electric().coefficient(medium), Magnetic().coefficient(medium)])
