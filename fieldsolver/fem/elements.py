"""The hierarchical elements and the blended mapping, as scikit-fem knows them.

Method and argument names are scikit-fem's: X holds reference points, tind chooses elements, F is the map
from the reference triangle and DF its Jacobian. The bases themselves are in `reference`.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from skfem.element import ElementH1, ElementHcurl
from skfem.mapping import Mapping
from skfem.refdom import RefTri

from fieldsolver.fem.reference import (
    interior_rotational_count,
    interior_scalar_count,
    rotational_basis,
    scalar_basis,
)
from fieldsolver.mesh.mesh import Mesh


class ScalarElement(ElementH1):
    """Continuous polynomials of any order. Triangles must list their vertices in rising order."""

    refdom = RefTri
    nodal_dofs = 1

    def __init__(self, order: int) -> None:
        self.maxdeg = order
        self.facet_dofs = order - 1
        self.interior_dofs = interior_scalar_count(order)
        self.dofnames = ["u"] * (1 + self.facet_dofs + self.interior_dofs)

    def lbasis(self, X: np.ndarray, i: int) -> tuple[np.ndarray, np.ndarray]:
        """The value and the gradient of function i."""
        jet = scalar_basis(self.maxdeg, X)[..., i]
        return jet[0], jet[1:]


class RotationalElement(ElementHcurl):
    """What H(curl) needs beside the gradients of `ScalarElement`, whose curl then stays exactly zero.

    The solvers assemble in batches. With this element scikit-fem gives the same matrices, as a check.
    """

    refdom = RefTri
    facet_dofs = 1

    def __init__(self, order: int) -> None:
        self.maxdeg = order
        self.interior_dofs = interior_rotational_count(order)
        self.dofnames = ["u^t"] * (1 + self.interior_dofs)

    def orient(self, mapping: Mapping, i: int, tind: Any = None) -> np.ndarray:
        """No sign changes: with vertices in rising order, neighbours agree on every edge's direction."""
        return np.ones(mapping.mesh.nelements if tind is None else len(tind), dtype=int)

    def lbasis(self, X: np.ndarray, i: int) -> tuple[np.ndarray, np.ndarray]:
        """The value and the curl of function i."""
        jet = rotational_basis(self.maxdeg, X)[..., i]
        return jet[1:], jet[0]


class BlendedMapping(Mapping):
    """From the reference triangle onto the exact curves.

    With `absorption`, open space is a perfectly matched layer (PML), in which outgoing waves die without
    a reflection. It is the complex coordinate stretch x -> x - j absorption (x - frame) of Chew and Weedon,
    Microw. Opt. Technol. Lett. 7 (1994) 599, and changes only the Jacobian.
    """

    def __init__(self, mesh: Mesh, absorption: float = 0.0) -> None:
        self.curved, self.mesh, self.absorption = mesh, mesh.topology, absorption

    def evaluate(self, X: np.ndarray, tind: Any = None) -> tuple[np.ndarray, np.ndarray]:
        """Points as complex numbers (n, q), and the Jacobian (2, 2, n, q)."""
        elements = slice(None) if tind is None else tind
        points, slopes = self.curved.map(X, elements)
        slopes = slopes.transpose(1, 0, 2)
        jacobian = np.array([slopes.real, slopes.imag])
        if self.absorption:
            jacobian = jacobian - 1j * self.absorption * self._depth_jacobian(elements)
        return points, jacobian

    def _depth_jacobian(self, elements: np.ndarray | slice) -> np.ndarray:
        """The Jacobian (2, 2, n, 1) of x - frame, which is linear in each element."""
        offsets = self.curved.macros.offsets[self.curved.parent[elements]]
        slopes = (self.curved.steps(elements) * offsets[:, None]).sum(axis=2).T[..., None]
        return np.array([slopes.real, slopes.imag])

    def F(self, X: np.ndarray, tind: Any = None) -> np.ndarray:
        points = self.evaluate(X, tind)[0]
        return np.array([points.real, points.imag])

    def DF(self, X: np.ndarray, tind: Any = None) -> np.ndarray:
        return self.evaluate(X, tind)[1]

    def detDF(self, X: np.ndarray, tind: Any = None) -> np.ndarray:
        return invert(self.DF(X, tind))[1]

    def invDF(self, X: np.ndarray, tind: Any = None) -> np.ndarray:
        return invert(self.DF(X, tind))[0]


def invert(jacobian: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The inverse (2, 2, ...) and the determinant."""
    (a, b), (c, d) = jacobian
    determinant = a * d - b * c
    return np.array([[d, -b], [-c, a]]) / determinant, determinant
