"""Roughness as an impedance s mu0 d(s) in series with that of the smooth metal, on each rough edge.

It acts as a magnetic film of the complex thickness d: across it the vector potential jumps by d times the
tangential magnetic field. The weak form gains the integral of [x] [v] / d along the surface, where [x] is
the jump, which has unknowns of its own. s d(s) is causal and passive (`materials.roughness`), and so is the
line at any thickness of the metal, down to 0 Hz.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from fieldsolver.fem.linear import assemble, selection
from fieldsolver.fem.reference import edge_basis, gauss_rule
from fieldsolver.fem.space import Space, scalar_products
from fieldsolver.line.sheets import top_edge_energies
from fieldsolver.materials.medium import Medium
from fieldsolver.mesh.mesh import NONE, Mesh
from fieldsolver.mesh.metal_faces import surface_media


def is_rough(medium: Medium) -> bool:
    return bool(medium.roughness_depth(0.0) > 0)


def has_rough_metal(mesh: Mesh) -> bool:
    return any(region.conductor and is_rough(region.medium) for region in mesh.regions)


@dataclass(frozen=True, eq=False, kw_only=True)
class Face:
    """Edges of the metal's surface that have one roughness."""

    medium: Medium
    edges: np.ndarray

    def stiffness(self, frequency: float) -> complex:
        """1 / d, in 1/m."""
        return complex(1 / self.medium.roughness_depth(2j * np.pi * frequency))


def rough_faces(mesh: Mesh) -> list[Face]:
    """Each edge of the surface has the roughness of the metal beneath it, on that face."""
    edges = np.flatnonzero(_is_surface(mesh))
    inside, outside = _sides(mesh, edges)
    media, place = surface_media(mesh, edges, metals=mesh.region[inside], outside=outside)
    return [
        Face(medium=medium, edges=edges[place == k]) for k, medium in enumerate(media) if is_rough(medium)
    ]


def _is_surface(mesh: Mesh) -> np.ndarray:
    """For each edge, whether it has meshed metal on one side and something else on the other."""
    first, second = mesh.topology.f2t
    return (second != NONE) & (mesh.is_metal[first] != mesh.is_metal[second])


def _sides(mesh: Mesh, edges: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The elements inside and outside these edges of the surface."""
    first, second = mesh.topology.f2t[:, edges]
    is_first_metal = mesh.is_metal[first]
    return np.where(is_first_metal, first, second), np.where(is_first_metal, second, first)


class RoughSurface:
    """The unknowns of the jump, counted from `first` up to `end`, and its terms in the weak form."""

    def __init__(self, space: Space, first: int) -> None:
        mesh, dofs = space.mesh, space.scalar_dofs
        self._space, self.faces = space, rough_faces(mesh)
        is_rough_edge = np.zeros(len(mesh.edges), dtype=bool)
        for face in self.faces:
            is_rough_edge[face.edges] = True
        is_smooth_edge = (_is_surface(mesh) | (mesh.edge_region != NONE)) & ~is_rough_edge

        jumps = np.zeros(dofs.N, dtype=bool)
        jumps[self._edge_dofs(np.flatnonzero(is_rough_edge))] = True
        jumps[mesh.edges[is_smooth_edge]] = False  # the jump ends where a smooth face begins
        self.end = first + int(np.count_nonzero(jumps))
        self.unknown = np.full(dofs.N, NONE)  # of each degree of freedom
        self.unknown[jumps] = np.arange(first, self.end)

        t, weights = gauss_rule(space.rule_size)
        self._lengths = [space.edge_speed(face.edges, t) @ weights * mesh.scale for face in self.faces]
        self.masses = [self.mass_along(face.edges) for face in self.faces]
        self._top_energies = top_edge_energies(space)

    def mass_along(self, edges: np.ndarray) -> sparse.csr_matrix:
        """The integral of [x] [v], in metres."""
        space = self._space
        t, weights = gauss_rule(space.rule_size)
        steps = space.edge_speed(edges, t) * weights * space.mesh.scale
        matrices = scalar_products(edge_basis(space.order, t)[0], steps)
        return assemble(matrices, selection(self.unknown[self._edge_dofs(edges)], self.end))

    def beneath(self, edges: np.ndarray) -> np.ndarray:
        """The element of metal at each edge."""
        return _sides(self._space.mesh, edges)[0]

    def _edge_dofs(self, edges: np.ndarray) -> np.ndarray:
        """(edges, order + 1), in the order of `edge_basis`."""
        return np.hstack([self._space.mesh.edges[edges], self._space.scalar_dofs.facet_dofs[:, edges].T])

    def top_degree_energy(self, factors: list[float], coefficients: np.ndarray) -> np.ndarray:
        """An indicator's `Form`: the top degrees of the integral of factor [x]^2, on the metal's side."""
        mesh = self._space.mesh
        energies = np.zeros((len(mesh), 2, coefficients.shape[2]))
        for face, lengths, factor in zip(self.faces, self._lengths, factors, strict=True):
            inside, outside = _sides(mesh, face.edges)
            outer, inner = (self._top_two(coefficients, side, face.edges) for side in (outside, inside))
            jump = outer - inner
            np.add.at(energies, inside, factor * np.outer(lengths, self._top_energies)[..., None] * jump**2)
        return energies.transpose(1, 2, 0)

    def _top_two(self, coefficients: np.ndarray, elements: np.ndarray, edges: np.ndarray) -> np.ndarray:
        """Each element's coefficients of the two highest functions of its edge: (edges, 2, columns)."""
        side = (self._space.mesh.element_edges[elements] == edges[:, None]).argmax(axis=1)
        last = 2 + (side + 1) * (self._space.order - 1)  # three vertices, then order - 1 functions an edge
        return coefficients[elements[:, None], last[:, None] - [0, 1]]
