"""The first pair of modes of a weak guide, placed by the scalar wave equation.

Where the index varies by little, both polarisations solve

    div grad u + (k^2 n^2 - beta^2) u = 0

(D. Gloge, Appl. Opt. 10 (1971) 2252). That has a third of the unknowns and no gauge. It only places the modes
for `forecast`: the vector solve then counts them, and finds them.
"""

from __future__ import annotations

from functools import partial

import numpy as np
from scipy import sparse
from scipy.linalg import eigh

from fieldsolver.fem.space import Space, scalar_products, vector_products
from fieldsolver.fem.superlu import MINIMUM_DEGREE, unpivoted_lu
from fieldsolver.mesh.mesh import NONE
from fieldsolver.modes.media import permittivity, wavenumber
from fieldsolver.modes.plan import SearchPlan

_MOST_CONTRAST = 0.04  # (n1^2 - n2^2) / n1^2
# The vector modes lie below the scalar one by up to this times the contrast, 1 - b, and the height of
# n_eff^2 above the cladding. b is the normalised propagation constant: that height over n1^2 - n2^2.
_MOST_LOWERING = 1.5
_ORDER = 2  # of the elements
_KRYLOV_VECTORS = 8  # enough for a mode that is well above its cutoff


def scalar_level(plan: SearchPlan, frequency: float, doubt: float) -> float | None:
    """n_eff^2 of the first two modes, or a little less.

    None if the guide is not weak, or if its cladding or another mode is within `doubt` of their depth.
    That depth is the largest n^2 less their n_eff^2.
    """
    mesh, around = plan.mesh, plan.surroundings
    if around is None or around.is_layered or mesh.curvature or (mesh.edge_region != NONE).any():
        return None
    top, cladding = plan.highest, around.slowest
    is_plain = all(each.medium.permeability == 1 and not each.medium.off_diagonal for each in mesh.regions)
    if not is_plain or not (1 - _MOST_CONTRAST) * top < cladding < top:
        return None
    space = Space(mesh, _ORDER)
    eps = space.material(partial(permittivity, frequency=frequency))
    contrast = 1 - eps.real.min() / top
    if np.iscomplexobj(eps) or (eps != eps[0]).any() or contrast > _MOST_CONTRAST:
        return None
    equation = _WaveEquation(space, wavenumber(mesh, frequency), eps[0])
    first = equation.first_level(top, cladding)
    level = first - _MOST_LOWERING * contrast * (first - cladding) * (top - first) / (top - cladding)
    clear = level - doubt * (top - level)
    return level if clear > cladding and equation.count_above(clear) == 1 else None


class _WaveEquation:
    """(S + n_eff^2 M) u = 0, with S = int grad u . grad u' / k^2 - n^2 u u' and M = int u u'."""

    def __init__(self, space: Space, k: float, squares: np.ndarray) -> None:
        self._space, self._squares, self._dofs = space, squares, space.scalar_dofs.element_dofs.T
        values, gradients = space.scalars[0], space.scalars[1:]
        self._s = vector_products(gradients, space.metric(k**-2, k**-2))
        self._s -= scalar_products(values, squares * space.weights)
        self._m = scalar_products(values, space.weights)

    def first_level(self, top: float, cladding: float) -> float:
        """A lower bound, by Rayleigh and Ritz on the inverse iterates of a source that fills the core."""
        shifted, mass = self._assembled(self._s + top * self._m), self._assembled(self._m)
        factors, space = unpivoted_lu(shifted, MINIMUM_DEGREE), self._space
        source = (np.maximum(self._squares - cladding, 0) * space.weights) @ space.scalars[0]
        iterates = [factors.solve(np.bincount(self._dofs.ravel(), source.ravel()))]
        while len(iterates) < _KRYLOV_VECTORS:
            iterates.append(factors.solve(mass @ iterates[-1]))
        basis = np.linalg.qr(np.array(iterates).T)[0]
        inverse_depths = eigh(basis.T @ (mass @ basis), basis.T @ (shifted @ basis), eigvals_only=True)
        return top - 1 / inverse_depths[-1]

    def count_above(self, level: float) -> int:
        """By Sylvester's law of inertia."""
        factors = unpivoted_lu(self._assembled(self._s + level * self._m), MINIMUM_DEGREE)
        return int(np.count_nonzero(factors.U.diagonal() < 0))

    def _assembled(self, blocks: np.ndarray) -> sparse.csc_matrix:
        rows, columns = np.broadcast_arrays(self._dofs[:, :, None], self._dofs[:, None])
        return sparse.csc_matrix((blocks.ravel(), (rows.ravel(), columns.ravel())))
