"""Laplace's equation div(c grad u) = 0, with u constant on each conductor and zero on the ground.

c is the permittivity, or 1 / mu for the inductance. The weak form: find u with the given values on the
signal conductors such that

    a(u, v) = integral of c grad u . grad v = 0

for every v that vanishes on them and on the ground. A floating conductor is one unknown, so its equation
says that it holds no charge. With u_i the field of 1 V on signal i, the energy matrix is a(u_i, u_j). Taken
from the energy, it converges at twice the rate of the field, and so of a flux through the surface.

Source, for C and L from static fields:
Paul, Analysis of Multiconductor Transmission Lines, 2nd ed. (Wiley, 2008).
"""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from fieldsolver.fem.corner_elements import CornerElements
from fieldsolver.fem.dissection import Dissection, NestedCondensation
from fieldsolver.fem.linear import StaticCondensation, assemble, selection
from fieldsolver.fem.space import Space, vector_products
from fieldsolver.geometry.graphs import connected_labels
from fieldsolver.line.error_probes import Probes
from fieldsolver.line.schur import SchurByDissection, SchurBySolves
from fieldsolver.line.terminals import Terminals
from fieldsolver.mesh.conductors import cavities, conductor_numbers
from fieldsolver.mesh.mesh import NONE, Mesh

_ROUNDING_SAFETY = 4  # in a sum of charges, the rounding of single entries partly cancels
# The triangles under a corner element keep this much of their stiffness. It is nothing beside the others',
# but their own unknowns then still follow the rim, and give a rough field.
_TRACE = 1e-20


class MeshParts(NamedTuple):
    dielectric: Mesh  # the spaces between two conductors or more
    field_free: Mesh  # metal, and the spaces that one conductor alone bounds
    owner: np.ndarray  # the conductor whose potential each field-free element has, or NONE


def field_mesh(mesh: Mesh, terminals: Terminals) -> MeshParts:
    """Part the elements that hold a field from those at one potential."""
    is_dielectric = ~mesh.is_metal
    cavity, bounding = cavities(mesh.submesh(is_dielectric), terminals.names)
    sole_conductor = np.array([min(around) if len(around) == 1 else NONE for around in bounding], dtype=int)
    is_between_conductors = np.array([len(around) > 1 for around in bounding], dtype=bool)

    owner = conductor_numbers(mesh, terminals.names)[mesh.region]
    owner[is_dielectric] = sole_conductor[cavity]
    has_field = np.zeros(len(mesh), dtype=bool)
    has_field[is_dielectric] = is_between_conductors[cavity]
    return MeshParts(
        dielectric=mesh.submesh(has_field), field_free=mesh.submesh(~has_field), owner=owner[~has_field]
    )


def outer_dofs(space: Space) -> np.ndarray:
    """Each element's degrees of freedom on its vertices and edges: those that static condensation keeps."""
    return space.scalar_dofs.element_dofs[: space.outer].T


def number_free_dofs(space: Space, is_fixed_edge: np.ndarray, first: int) -> tuple[np.ndarray, int]:
    """Count from `first` through the outer degrees of freedom that are off the fixed edges.

    Returns each degree of freedom's number, or NONE; and the number after the last.
    """
    dofs = space.scalar_dofs
    is_free = np.zeros(dofs.N, dtype=bool)
    is_free[outer_dofs(space)] = True
    is_free[space.mesh.edges[is_fixed_edge]] = False
    is_free[dofs.facet_dofs[:, is_fixed_edge]] = False
    end = first + np.count_nonzero(is_free)
    numbers = np.full(dofs.N, NONE)
    numbers[is_free] = np.arange(first, end)
    return numbers, int(end)


class Potentials:
    """The discrete problem on one space, for any coefficient.

    Its unknowns are the potentials of the signals, of the ground, of the floating conductors, then the
    free degrees of freedom.
    """

    def __init__(self, space: Space, terminals: Terminals, corners: CornerElements | None = None) -> None:
        self.space, self.corners = space, corners
        self.signal_count = len(terminals.signals)
        self._terminals = terminals
        self._unknowns, size = _tie_to_conductors(space, terminals)
        self._gather = selection(self._unknowns, size)
        self._patches = corners.patches(self._unknowns) if corners else []

    @cached_property
    def probes(self) -> Probes:
        return Probes(self.space.mesh, self._terminals)

    def solve(self, along_x: np.ndarray, along_y: np.ndarray) -> Laplace:
        """The coefficient's two components are given at the quadrature points."""
        is_scalar_per_element = (along_x == along_x[:, :1]).all() and (along_y == along_x).all()
        if is_scalar_per_element:
            elements, factors = self._unit_elements, along_x[:, 0]
        else:
            elements, factors = self._condensed_elements(along_x, along_y), np.ones(len(along_x))
        energies = partial(_element_energies, elements, factors.copy(), self.corners, along_x[:, 0].copy())
        patches = []
        if self.corners:
            factors, patches = factors.copy(), self.corners.blocks(along_x[:, 0])
            factors[self.corners.elements] *= _TRACE
        blocks = elements.blocks * factors[:, None, None]
        if min(along_x.real.min(), along_y.real.min()) > 0:
            with suppress(np.linalg.LinAlgError):  # rounding may leave a pivot at zero or below
                condensation = NestedCondensation(self._dissection, blocks, patches)
                return Laplace(elements, SchurByDissection(condensation), energies)
        system = assemble(blocks, self._gather)
        for patch, block in zip(self._patches, patches, strict=True):
            system += assemble(block[None], selection(patch.unknowns, system.shape[0]))
        return Laplace(elements, SchurBySolves(system, self.signal_count), energies)

    @cached_property
    def _dissection(self) -> Dissection:
        return Dissection(self.space.mesh, self._unknowns, self.signal_count + 1, self._patches)

    @cached_property
    def _unit_elements(self) -> StaticCondensation:
        """Those of c = 1. Condensation commutes with a factor on each element, so they serve many solves."""
        return self._condensed_elements(1.0, 1.0)

    def _condensed_elements(
        self, along_x: np.ndarray | float, along_y: np.ndarray | float
    ) -> StaticCondensation:
        stiffness = vector_products(self.space.scalars[1:], self.space.metric(along_x, along_y))
        return StaticCondensation(stiffness, self.space.outer, self._gather)


def _element_energies(
    elements: StaticCondensation,
    factors: np.ndarray,
    corners: CornerElements | None,
    coefficient: np.ndarray,
    fields: np.ndarray,
) -> np.ndarray:
    outer = fields[:, : elements.blocks.shape[1]].copy()
    outer[:, :3] -= fields[:, :1]  # a constant has no energy, but in a thin element much rounding
    energies = factors[:, None] * (outer * (elements.blocks @ outer)).sum(axis=1)
    if corners:
        energies[corners.elements] = corners.energies(coefficient, fields)
    return energies


def conductors_at_vertices(mesh: Mesh, terminals: Terminals) -> np.ndarray:
    """The number of the conductor that each vertex lies on or in, or NONE."""
    numbers, on_metal = conductor_numbers(mesh, terminals.names), mesh.edge_region != NONE
    conductor = np.full(len(mesh.points), NONE)
    conductor[mesh.triangles[mesh.is_metal]] = numbers[mesh.region[mesh.is_metal], None]
    conductor[mesh.edges[on_metal]] = numbers[mesh.edge_region[on_metal], None]
    return conductor


def connected_parts(mesh: Mesh, elements: np.ndarray) -> np.ndarray:
    """A label for each vertex, which it shares with those that these elements join it to."""
    triangles = mesh.triangles[elements]
    return connected_labels(len(mesh.points), triangles[:, :2].ravel(), triangles[:, 1:].ravel())


def _tie_to_conductors(space: Space, terminals: Terminals) -> tuple[np.ndarray, int]:
    """The unknown, or NONE, of each element's outer functions; and how many unknowns there are.

    The basis is hierarchical: u is constant on a conductor if its vertices share one unknown, and the
    functions of its edges have none.
    """
    mesh, signal_count, conductor_count = space.mesh, len(terminals.signals), len(terminals.names)
    on_metal = mesh.edge_region != NONE
    on_metal[mesh.element_edges[mesh.is_metal]] = True
    unknown, size = number_free_dofs(space, on_metal, first=conductor_count)
    signals, ground = np.arange(signal_count), signal_count
    floating = np.arange(ground + 1, conductor_count)
    conductor_unknown = np.r_[signals, floating, ground]  # in the order of `terminals.names`
    vertices = mesh.edges[on_metal]
    unknown[vertices] = conductor_unknown[conductors_at_vertices(mesh, terminals)[vertices]]
    return unknown[outer_dofs(space)], size


class Laplace:
    """A solved problem. Its energy `matrix` is the Schur complement on the signal conductors."""

    def __init__(
        self,
        elements: StaticCondensation,
        schur: SchurByDissection | SchurBySolves,
        energies: Callable[[np.ndarray], np.ndarray],
    ) -> None:
        self._elements, self._schur, self._energies = elements, schur, energies
        self.matrix = self._schur.matrix
        self.rounding = _ROUNDING_SAFETY * self._schur.charge_imbalance

    def floating_potentials(self, potentials: np.ndarray, floating_count: int) -> np.ndarray:
        """Those of the floating conductors, for columns of the signals' potentials."""
        first = len(self.matrix) + 1
        return self._schur.unknowns(potentials)[first : first + floating_count]

    def element_energies(self, potentials: np.ndarray) -> np.ndarray:
        """Each element's part of a(u, u), as (elements, columns), for columns of the signals' potentials."""
        return self._energies(self.field(potentials))

    def field(self, potentials: np.ndarray) -> np.ndarray:
        """Element coefficients (elements, functions, columns), for columns of the signals' potentials."""
        return self._elements.extend(self._schur.unknowns(potentials))
