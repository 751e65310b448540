"""The quasi-TM model: the transverse potential drives an axial current in all that conducts.

With s = j omega, y = sigma + s eps, and u_k the `shapes` of the terminals, whose drops per metre are
e_k + s mu0 a_k, the axial field and the vector potential x = A / mu0 are

    E_z = sum of e_k u_k - s mu0 w,        x = w + sum of a_k u_k.

The current of terminal k is the integral of u_k y E_z: by reciprocity, that is the current whose change along
the line is the terminal's shunt current. The e_k carry these currents with no induction, as in `line.eddy`,
which this extends: there u_k is 1 in conductor k, and nothing else conducts. For all tests v and b_k,

    integral of (grad x . grad(v + sum of b_k u_k) / mu_r + (s mu0 y + 1 / lambda^2) w v) + roughness
        = integral of y (sum of e_k u_k) v + sum of I_k b_k,

    or    [A  B; B' D] [w; a] = [F; I],    and then    Z = I' e + s mu0 (F' w + I' a).

On an impedance sheet the integrals run along it, with y = 1 / Zs.

Source: Demeester and De Zutter, "Quasi-TM transmission line parameters of coupled lossy lines based on the
Dirichlet to Neumann boundary operator", IEEE Trans. MTT 56(7), 2008.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy.linalg import null_space

from fieldsolver.constants import MU0
from fieldsolver.fem.linear import Factorisation, StaticCondensation, from_elements, selection, to_elements
from fieldsolver.fem.space import Space, scalar_products, vector_products
from fieldsolver.line.coefficients import complex_reluctivity, elements_of, london_term, media_of
from fieldsolver.line.domain import LineDomain
from fieldsolver.line.eddy import NEARLY_DIRECT, VERTEX_FUNCTIONS
from fieldsolver.line.laplace import conductors_at_vertices, connected_parts, number_free_dofs, outer_dofs
from fieldsolver.line.quasi_tm.carriers import axial_admittivity
from fieldsolver.line.quasi_tm.rough_surface import RoughSurface
from fieldsolver.line.quasi_tm.shapes import Shapes
from fieldsolver.line.sheets import SheetEdges
from fieldsolver.materials.medium import Medium
from fieldsolver.mesh.conductors import sheet_edges
from fieldsolver.mesh.mesh import NONE

_SAME_FAR_POTENTIAL = 1e-3  # two far ends of a layer that differ by less do so only by the mesh's ending

Inverse = Callable[[np.ndarray], np.ndarray]


@dataclass(frozen=True, eq=False, kw_only=True)
class Conducting:
    """The elements of one metal, or of one carrier; or those beside one sheet."""

    medium: Medium
    elements: np.ndarray
    mass: np.ndarray  # their matrices of the integral of w v, in square metres; on a sheet, in metres
    point: np.ndarray | None  # in a carrier, where its permittivity is read; else None
    center: complex

    def admittivity(self, frequency: float) -> complex:
        """y, in S/m; on a sheet, in S. That of a supercurrent is in `london` instead."""
        if sheet := self.medium.sheet:
            return (
                1 / (sheet.resistance + 2j * np.pi * frequency * sheet.inductance) if sheet.resistance else 0
            )
        if self.point is None:
            return self.medium.sigma
        along_z = self.medium.permittivity(frequency, self.point, self.center)[2].item()
        return axial_admittivity(self.medium.sigma, along_z, frequency)

    @property
    def london(self) -> float:
        """1 / lambda^2, or its integral across a sheet with no resistance."""
        sheet = self.medium.sheet
        return sheet.inverse_depth(0.0).real if sheet else london_term(self.medium)


class Bordered:
    """Solves [A B; B' D] [w; a] = [F; I] by the Schur complement on a."""

    def __init__(self, inverse: Inverse, border: np.ndarray, corner: np.ndarray) -> None:
        self._inverse, self._border, self._response = inverse, border, inverse(border)
        self._complement = corner - border.T @ self._response

    def solve(self, loads: np.ndarray, currents: np.ndarray | float = 0.0) -> tuple[np.ndarray, np.ndarray]:
        free = self._inverse(loads)
        constants = np.linalg.solve(self._complement, currents - self._border.T @ free)
        return free - self._response @ constants, constants


class AxialSystem:
    """The terms of the weak form on one space. Its drives are 1 A in each signal, and back in the ground."""

    def __init__(self, space: Space, domain: LineDomain, carriers: frozenset[Medium]) -> None:
        mesh, terminals = space.mesh, domain.terminals
        self.carriers = carriers
        self.space, self._is_metal = space, mesh.is_metal
        is_carrier = mesh.per_region([region.medium in carriers for region in mesh.regions]) & ~mesh.is_metal
        self.conducts = mesh.is_metal | is_carrier
        is_in_field = not carriers.isdisjoint(media_of(domain.dielectric))
        self.shapes = Shapes(space, terminals, is_carrier, is_in_field=is_in_field)
        self.parts = [*self._conducting(mesh.is_metal), *self._conducting(is_carrier)]

        self.sheets = SheetEdges(space) if sheet_edges(mesh).any() else None
        if self.sheets:
            self.parts += _sheet_parts(self.sheets)

        on_perfect, outer = (mesh.edge_region != NONE) & ~sheet_edges(mesh), outer_dofs(space)
        free, free_count = number_free_dofs(space, on_perfect, first=0)
        self.rough = RoughSurface(space, first=free_count)
        jump_outside_metal = np.where(mesh.is_metal[:, None], NONE, self.rough.unknown[outer])
        self._gather = selection(free[outer], self.rough.end) + selection(jump_outside_metal, self.rough.end)
        inverse_mu = complex_reluctivity(mesh)[:, None]
        self.stiffness = vector_products(space.scalars[1:], space.metric(inverse_mu, inverse_mu))

        each = np.eye(self.shapes.count)
        self.currents = each[:, : len(terminals.signals)] - each[:, [self.shapes.ground]]
        self.has_constant = np.arange(self.shapes.count) != self.shapes.ground  # the ground's a_k is zero
        with_no_drop = conductors_at_vertices(mesh, terminals)[self._lossless_vertices(on_perfect)]
        self._resists = ~np.isin(np.arange(self.shapes.count), with_no_drop)
        self.slowest_rate = 1 / (sum(map(_time_constant, self.parts)) or 1.0)  # of an eddy current's decay

    def _lossless_vertices(self, on_perfect: np.ndarray) -> np.ndarray:
        """Those of perfect metal, of superconductors, and of sheets with no resistance."""
        mesh = self.space.mesh
        is_superconducting = mesh.per_region([bool(region.medium.london_depth) for region in mesh.regions])
        vertices = [mesh.edges[on_perfect], mesh.triangles[is_superconducting]]
        if self.sheets:
            vertices.append(mesh.edges[self.sheets.edges[self.sheets.resistance == 0]])
        return np.concatenate(vertices, axis=None)

    def _conducting(self, among: np.ndarray) -> list[Conducting]:
        space, mesh, parts = self.space, self.space.mesh, []
        for medium in media_of(mesh):
            elements = np.flatnonzero(elements_of(mesh, medium) & among)
            if len(elements):
                region = mesh.regions[mesh.region[elements[0]]]
                part = Conducting(
                    medium=medium,
                    elements=elements,
                    mass=scalar_products(space.scalars[0], space.weights[elements] * mesh.scale**2),
                    point=mesh.to_metres(space.points[elements[0], :1]) if medium in self.carriers else None,
                    center=region.center,
                )
                parts.append(part)
        return parts

    def element_coefficients(self, vectors: np.ndarray) -> np.ndarray:
        return to_elements(vectors, self._gather, len(self.space.mesh))

    def vectors_of(self, coefficients: np.ndarray) -> np.ndarray:
        """The unknowns of continuous functions that vanish on every conductor."""
        sharing = from_elements(np.ones((*coefficients.shape[:2], 1)), self._gather)
        return from_elements(coefficients, self._gather) / sharing

    def outside_metal(self, shapes: np.ndarray) -> np.ndarray:
        """A shape is constant in metal. Left out there, it brings no rounding from the thin layers."""
        return np.where(self._is_metal[:, None, None], 0, shapes)

    def induction(self, part: Conducting, frequency: float) -> complex:
        """s mu0 y + 1 / lambda^2. At 0 Hz a trace of it is kept, which alone fixes the constants a_k."""
        omega = max(2 * np.pi * frequency, NEARLY_DIRECT * self.slowest_rate)
        return 1j * omega * MU0 * part.admittivity(frequency) + part.london

    def direct_drops(self, admittance: np.ndarray) -> np.ndarray:
        """The e_k of each drive, from the integrals of y u_k u_l. A lossless conductor has none."""
        drops = np.zeros(self.currents.shape, dtype=complex)
        resists = self._resists
        drops[resists] = np.linalg.solve(admittance[np.ix_(resists, resists)], self.currents[resists])
        return drops

    def direct_resistance(self) -> np.ndarray:
        """R at 0 Hz. What conducts out to infinity has no drop there, though the mesh cuts it off."""
        shapes = self.shapes.of(self.shapes.potential(0.0)).real
        no_drop = np.vstack([np.eye(self.shapes.count)[~self._resists], *self._far_values(shapes)])
        allowed = null_space(no_drop, _SAME_FAR_POTENTIAL) if len(no_drop) else np.eye(self.shapes.count)
        conductance = allowed.T @ products(shapes, self._times_admittivity(shapes, 0.0)).real @ allowed
        currents = allowed.T @ self.currents
        return currents.T @ np.linalg.solve(conductance, currents)

    def _far_values(self, shapes: np.ndarray) -> list[np.ndarray]:
        """The means of the shapes over each conducting part of the outermost ring."""
        mesh = self.space.mesh
        far = np.flatnonzero(self.conducts & (mesh.ring == max(mesh.ring.max(), 1)))
        part = connected_parts(mesh, far)[mesh.triangles[far, 0]]
        values, areas = shapes[far, VERTEX_FUNCTIONS].mean(axis=1), self.space.weights[far].sum(axis=1)
        return [np.average(values[part == k], axis=0, weights=areas[part == k]) for k in np.unique(part)]

    def _times_admittivity(self, coefficients: np.ndarray, frequency: float) -> np.ndarray:
        """The elements' integrals of y w v."""
        loads = np.zeros(coefficients.shape, dtype=complex)
        for part in self.parts:
            loads[part.elements] = part.admittivity(frequency) * (part.mass @ coefficients[part.elements])
        return loads

    def snapshot(self, shapes: np.ndarray, frequency: float, derivatives: int) -> np.ndarray:
        """Columns of the unknowns: w of each drive, and then how it changes with the terms of A."""
        bordered = self._factorised(shapes, frequency)
        weighted = self._times_admittivity(shapes, frequency)
        loads = from_elements(weighted @ self.direct_drops(products(shapes, weighted)), self._gather)
        columns = [bordered.solve(loads, self.currents[self.has_constant])[0]]
        for _ in range(derivatives):
            induced = self._times_admittivity(self.element_coefficients(columns[-1]), frequency)
            columns.append(bordered.solve(from_elements(induced, self._gather))[0])
        for mass in self.rough.masses if derivatives else ():
            loads = np.zeros_like(columns[0])
            loads[: self.rough.end] = mass @ columns[0][: self.rough.end]
            columns.append(bordered.solve(loads)[0])
        return np.hstack(columns)

    def _factorised(self, shapes: np.ndarray, frequency: float) -> Bordered:
        blocks = self.stiffness.astype(complex)
        for part in self.parts:
            blocks[part.elements] += self.induction(part, frequency) * part.mass
        condensed = StaticCondensation(blocks, self.space.outer, self._gather)
        matrix = condensed.matrix()
        for face, mass in zip(self.rough.faces, self.rough.masses, strict=True):
            matrix = matrix + face.stiffness(frequency) * mass
        lifted = self.outside_metal(shapes[..., self.has_constant])
        loads = self.stiffness @ lifted
        inverse = partial(condensed.solve, Factorisation(matrix))
        return Bordered(inverse, from_elements(loads, self._gather), products(lifted, loads))


def products(coefficients: np.ndarray, loads: np.ndarray) -> np.ndarray:
    """The sum over elements and functions, for each column of the one and each of the other."""
    return coefficients.reshape(-1, coefficients.shape[2]).T @ loads.reshape(-1, loads.shape[2])


def _sheet_parts(sheets: SheetEdges) -> list[Conducting]:
    masses = {medium: sheets.element_masses(medium) for medium in dict.fromkeys(sheets.media)}
    return [
        Conducting(medium=medium, elements=elements, mass=mass, point=None, center=0j)
        for medium, (elements, mass) in masses.items()
    ]


def _time_constant(part: Conducting) -> float:
    """mu sigma area, in s: about the slowest decay of an eddy current in it."""
    area = part.mass[:, VERTEX_FUNCTIONS, VERTEX_FUNCTIONS].sum()
    if sheet := part.medium.sheet:  # the area is its length
        return (MU0 * float(area) + sheet.inductance) / sheet.resistance if sheet.resistance else 0.0
    return MU0 * part.medium.mu_r * part.medium.sigma * float(area)
