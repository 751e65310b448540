"""The cutoffs of a closed guide: the resonances of its cross-section, between perfect walls.

With no change along the axis, curl curl E / mu = k^2 eps E becomes K x = k^2 M x, where

    K = int [ curl a curl a' + grad u . grad u' ] / mu
    M = int [ eps e . e' + eps_zz u u' ]

for the transverse field e = a + grad(phi) and the axial field u. Only a helix couples the two: its current
is a Lagrange multiplier that holds the field along its wire at zero.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy import sparse

from fieldsolver.errors import SolveError
from fieldsolver.fem.eigen import Ritz, ShiftInvert, count_leading, iterate_until_chosen
from fieldsolver.fem.linear import Factorisation, StaticCondensation
from fieldsolver.fem.space import Space, scalar_products
from fieldsolver.fem.vector import VectorSpace, solid_edges
from fieldsolver.mesh.mesh import Mesh, Region

_CONVERGED = 1e-10  # the relative residual of a Ritz pair that is taken as exact
_NEARLY_REAL = 1e-4  # relative; rounding can give a real double eigenvalue such an imaginary part
_NEARLY_ZERO = 1e-7  # of the shift; a smaller eigenvalue is a static field's zero, with rounding
_TIE = 1e-4  # relative; the mesh may split a degenerate set this far, and the set is kept whole
_SPARE_EIGENVALUES = 2  # one for a tie, and one to show that the ties have ended

Helix = tuple[Region, np.ndarray, float]  # its region, its edges, and its wire's angle from the section


@dataclass(frozen=True, kw_only=True)
class Resonances:
    vector_space: VectorSpace
    squares: np.ndarray  # k^2, of the scaled vacuum wavenumbers, rising
    fields: np.ndarray  # (elements, functions, modes); u is the axial field itself


def resonances(space: Space, permittivity: np.ndarray, count: int) -> Resonances:
    """The `count` lowest, and ties of the last. `permittivity` is real, as (xx yy zz, elements, points)."""
    mesh = space.mesh
    helices = windings(mesh)
    currents = sum(len(edges) for _, edges, _ in helices) * space.order
    all_large = np.ones(len(mesh), dtype=bool)  # makes u the axial field everywhere
    vectors = VectorSpace(space, perfect=solid_edges(mesh), large=all_large, spare=currents)
    squares, fields = lowest(_shift_invert(vectors, permittivity, helices), count)
    return Resonances(vector_space=vectors, squares=squares, fields=vectors.local(fields))


def _shift_invert(vectors: VectorSpace, permittivity: np.ndarray, helices: list[Helix]) -> ShiftInvert:
    """T = (K - shift M)^-1 M, applied as ((K - shift M)^-1 K - 1) / shift, so that M need not be kept."""
    space, mesh = vectors.space, vectors.space.mesh
    inverse_mu = mesh.per_region([1 / region.medium.mu_r for region in mesh.regions])[:, None]
    # Below zero no eigenvalue is hit, and 1 / int eps mu dA is the scale of the lowest (Weyl's law).
    shift = -1 / (space.weights * permittivity.mean(axis=0) / inverse_mu).sum()
    stiffness = _stiffness(vectors, inverse_mu)
    constraint = _wire_constraint(vectors, helices)
    shifted = _plus_mass(stiffness, vectors, permittivity, factor=-shift)
    condensed = StaticCondensation(shifted, outer=vectors.slots.outer, gather=vectors.gather)
    factor = Factorisation(condensed.matrix() + constraint, vectors.pivot_order)
    # Unless a helix acts on them, K does not see gradients. Left out, they give no eigenvalues at zero.
    is_iterated = np.ones(vectors.size, dtype=bool) if helices else ~vectors.mask("phi")

    def complete(x: np.ndarray) -> np.ndarray:
        loads = vectors.times(stiffness, x)
        loads[: vectors.outer_size] += constraint @ x[: vectors.outer_size]
        return condensed.solve(factor, loads)

    def apply(x: np.ndarray) -> np.ndarray:
        return np.where(is_iterated[:, None], (complete(x) - x) / shift, 0.0)

    return ShiftInvert(shift=shift, apply=apply, complete=complete, size=vectors.size, dtype=float)


def _stiffness(vectors: VectorSpace, inverse_mu: np.ndarray) -> np.ndarray:
    """The element matrices of K."""
    gradients = slice(vectors.space.rotationals.shape[2], None)
    blocks = vectors.blocks(float)
    vectors.slots.add(blocks, ("a",), ("a",), vectors.curl(inverse_mu))
    vectors.slots.add(blocks, ("u",), ("u",), vectors.mass(inverse_mu, inverse_mu)[:, gradients, gradients])
    return blocks


def _plus_mass(
    stiffness: np.ndarray, vectors: VectorSpace, permittivity: np.ndarray, factor: float
) -> np.ndarray:
    """The element matrices of K + factor M."""
    space, (eps_xx, eps_yy, eps_zz) = vectors.space, permittivity
    axial = scalar_products(space.scalars[0], eps_zz * space.weights)
    blocks = stiffness.copy()
    vectors.slots.add(blocks, ("a", "phi"), ("a", "phi"), factor * vectors.mass(eps_xx, eps_yy))
    vectors.slots.add(blocks, ("u",), ("u",), factor * axial)
    return blocks


def _wire_constraint(vectors: VectorSpace, helices: list[Helix]) -> sparse.csr_matrix:
    """int J (cos(angle) e . t + sin(angle) u) ds on each helix, and its transpose."""
    rows = sparse.csr_matrix((vectors.outer_size, vectors.outer_size))
    first_current = 0
    for region, edges, angle in helices:
        around, axial, _ = vectors.sheet(edges, first_current, region.center)
        rows = rows + np.cos(angle) * around + np.sin(angle) * axial
        first_current += len(edges) * vectors.space.order
    return rows + rows.T


def windings(mesh: Mesh) -> list[Helix]:
    """The helices in the mesh. The wire's angle has tan(angle) = pitch / circumference."""
    helices = []
    for number, region in enumerate(mesh.regions):
        if region.winding is None:
            continue
        edges = np.flatnonzero(mesh.edge_region == number)
        if len(edges):
            radius = abs(mesh.to_metres(mesh.points[mesh.edges[edges[0], 0]]) - region.center)
            helices.append((region, edges, float(np.arctan2(region.winding.pitch, 2 * np.pi * radius))))
    return helices


def lowest(inverse: ShiftInvert, count: int) -> tuple[np.ndarray, np.ndarray]:
    """The `count` lowest positive eigenvalues and ties of the last, with their fields. The shift is < 0."""
    choose = partial(_lowest_rows, count=count)
    ritz, rows = iterate_until_chosen(inverse, count + _SPARE_EIGENVALUES, choose)
    if rows is None:
        raise SolveError("the cutoffs did not converge within memory. Ask for fewer.")
    return ritz.values[rows].real, ritz.vectors(rows)


def _lowest_rows(ritz: Ritz, count: int) -> np.ndarray | None:
    """Those Ritz pairs, once a higher one has converged too; until then None."""
    converged = ritz.values[: count_leading(ritz.residuals < _CONVERGED)]
    is_real = np.abs(converged.imag) < _NEARLY_REAL * np.abs(converged)
    rows = np.flatnonzero(is_real & (converged.real > _NEARLY_ZERO * abs(ritz.inverse.shift)))
    if len(rows) <= count:
        return None
    values = converged.real[rows]
    is_wanted = values <= values[count - 1] * (1 + _TIE)
    return None if is_wanted.all() else rows[is_wanted]
