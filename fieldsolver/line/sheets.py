"""Impedance sheets in the A formulation of `eddy`: strips of no thickness with E_z = (Rs + s Ls) K.

On a sheet of conductor k let x = a_k + u. Its two parts are in series, so u splits into the remainder w that
drives the resistance and the kinetic flux u - w:

    K = K_dc - s mu0 w / Rs = -mu0 (u - w) / Ls.

The weak form gains these integrals along the sheet, which keep K and M symmetric and positive:

    in K:  mu0 / Ls (u - w) (v - v_w)        in M:  mu0 / Rs w v_w        in F I:  K_dc v_w

With no resistance w is zero, and with no inductance it is u. With both it has its own unknowns.
"""

from __future__ import annotations

import numpy as np
from numpy.polynomial.legendre import legvander
from scipy import sparse

from fieldsolver.constants import MU0
from fieldsolver.fem.indicators import Form
from fieldsolver.fem.linear import assemble, selection
from fieldsolver.fem.reference import edge_basis, gauss_rule
from fieldsolver.fem.space import Space, scalar_products
from fieldsolver.materials.medium import Medium
from fieldsolver.mesh.conductors import sheet_edges
from fieldsolver.mesh.mesh import NONE

_ENDS = slice(2)  # the first of an edge's functions; they sum to 1


def top_edge_energies(space: Space) -> np.ndarray:
    """Of the last two edge functions, the mean square of the Legendre polynomial of their own degree."""
    t, weights = gauss_rule(space.rule_size)
    degrees = np.array([space.order, space.order - 1])
    legendre = legvander(2 * t - 1, space.order)[:, degrees] * np.sqrt(2 * degrees + 1)
    return (weights @ (legendre * edge_basis(space.order, t)[0][:, degrees])) ** 2


class SheetEdges:
    """The edges of a space that lie on impedance sheets, with the integrals along them in metres."""

    def __init__(self, space: Space) -> None:
        mesh = space.mesh
        self._space, self.edges = space, np.flatnonzero(sheet_edges(mesh))
        self.media = media = [mesh.regions[number].medium for number in mesh.edge_region[self.edges]]
        self.impedances = [medium.sheet for medium in media if medium.sheet]
        self.resistance = np.array([sheet.resistance for sheet in self.impedances])
        self.inductance = np.array([sheet.inductance for sheet in self.impedances])
        # (edges, order + 1), in the order of `edge_basis`
        self.dofs = np.hstack([mesh.edges[self.edges], space.scalar_dofs.facet_dofs[:, self.edges].T])

        self._elements = mesh.topology.f2t[0, self.edges]  # one beside each edge
        # The same functions, as those of that element.
        self._functions = (space.outer_dofs[self._elements, None] == self.dofs[..., None]).argmax(axis=2)

        t, weights = gauss_rule(space.rule_size)
        values = edge_basis(space.order, t)[0]
        steps = space.edge_speed(self.edges, t) * weights * mesh.scale
        self.masses, self.integrals = scalar_products(values, steps), steps @ values
        self.lengths = self.integrals[:, _ENDS].sum(axis=1)
        self._top_energies = top_edge_energies(space)

    def added_to(self, stored: Form, lost: Form, frequency: float, ratio: float = 1.0) -> tuple[Form, Form]:
        """The forms of `complex_indicators`, with the two parts of the integral of s mu0 / Zs u^2."""
        factors = np.array([sheet.inverse_depth(frequency) for sheet in self.impedances])
        return (
            lambda field: stored(field) + self._top_degree_energy(factors.real, field),
            lambda field: lost(field) + self._top_degree_energy(factors.imag / (ratio or 1), field),
        )

    def restricted(self, coefficients: np.ndarray) -> np.ndarray:
        """From element coefficients, those along the edges: (edges, order + 1, columns)."""
        return coefficients[self._elements[:, None], self._functions]

    def element_masses(self, medium: Medium) -> tuple[np.ndarray, np.ndarray]:
        """Elements beside the edges of this medium, and their matrices of the integral of u v along them."""
        is_own = np.array([own == medium for own in self.media])
        elements, row = np.unique(self._elements[is_own], return_inverse=True)
        size, functions = self._space.scalars.shape[2], self._functions[is_own]
        masses = np.zeros((len(elements), size, size))
        np.add.at(masses, (row[:, None, None], functions[..., None], functions[:, None]), self.masses[is_own])
        return elements, masses

    def _top_degree_energy(self, factors: np.ndarray, coefficients: np.ndarray) -> np.ndarray:
        """An indicator's `Form`: the top degrees of the integral of factor u^2, shared by both sides."""
        mesh, order = self._space.mesh, self._space.order
        first, second = mesh.topology.f2t[:, self.edges]
        top_two = coefficients[first[:, None], self._functions[:, [order, order - 1]]]
        halves = np.outer(factors * self.lengths, self._top_energies)[..., None] * top_two**2 / 2
        energies = np.zeros((len(mesh), 2, coefficients.shape[2]))
        for elements in (first, np.where(second == NONE, first, second)):
            np.add.at(energies, elements, halves)
        return energies.transpose(1, 2, 0)


class SheetTerms:
    """What the sheets add to K, M and F I.

    `unknown` numbers the degrees of freedom below `first`. Those of w follow, up to `end`.
    """

    def __init__(self, sheets: SheetEdges, unknown: np.ndarray, first: int) -> None:
        self.along = sheets
        resists, is_inductive = sheets.resistance > 0, sheets.inductance > 0
        u = unknown[sheets.dofs]
        w, has_both = np.where(resists[:, None], u, NONE), resists & is_inductive
        self.end = first + w[has_both].size
        w[has_both] = np.arange(first, self.end).reshape(-1, w.shape[1])
        self._gather_w = selection(w, self.end)
        self._per_ohm = _inverse_or_zero(sheets.resistance)
        self.stiffness = self._matrix(
            _inverse_or_zero(sheets.inductance), selection(u, self.end) - self._gather_w
        )
        self.mass = self._matrix(self._per_ohm, self._gather_w)
        self.conductances = np.where(resists, sheets.lengths * self._per_ohm, np.inf)  # of each edge, at 0 Hz

    def _matrix(self, factors: np.ndarray, gather: sparse.csr_matrix) -> sparse.csr_matrix:
        return assemble(MU0 * factors[:, None, None] * self.along.masses, gather)

    def loads(self, dc_field: np.ndarray) -> np.ndarray:
        """The integrals of K_dc v_w, from E_z at 0 Hz as (edges, drives)."""
        on_edges = (self._per_ohm[:, None] * self.along.integrals)[..., None] * dc_field[:, None]
        return self._gather_w.T @ on_edges.reshape(-1, dc_field.shape[1])

    def remainders(self, vectors: np.ndarray) -> np.ndarray:
        """w along the edges, (edges, order + 1, columns), from columns of the unknowns."""
        return (self._gather_w @ vectors[: self.end]).reshape(*self.along.dofs.shape, vectors.shape[1])

    def time_constant(self) -> float:
        """About the slowest decay of an eddy current in them, in s."""
        sheets = self.along
        return float(MU0 * sheets.lengths @ self._per_ohm + (sheets.inductance * self._per_ohm).max())


def _inverse_or_zero(values: np.ndarray) -> np.ndarray:
    return np.divide(1, values, out=np.zeros(len(values)), where=values > 0)
