"""The finite-element space of a full-vector field: H(curl) across the guide, and H1 along it.

The transverse field is e = a + grad(phi), where a holds only what no gradient can: Whitney functions on
the cotree (see `tree_cotree`), and rotational interior functions. The curl of a gradient is then zero
exactly, not to rounding, which keeps tiny corner elements and low frequencies sound.

A second scalar u carries the axial field p. The magnetic field needs e + grad p = a + grad(phi + p). So

    u = p + phi   in elements that are small against the wavelength, where phi and p nearly cancel
    u = p         in large ones, where p is far smaller than phi

and either way no large terms cancel. A whole vector lists the outer unknowns (a, phi, u, spare, shared),
then each element's inner ones. Shapes are given in n elements, q quadrature points and f functions.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.polynomial.legendre import legvander
from scipy import sparse

from fieldsolver.fem.dof_layout import DofLayout
from fieldsolver.fem.frontal import FrontalPattern
from fieldsolver.fem.linear import elimination_order, from_elements, selection, to_elements
from fieldsolver.fem.reference import edge_basis, gauss_rule
from fieldsolver.fem.space import Space, scalar_products, vector_products
from fieldsolver.fem.tree_cotree import metal_levels, number_unknowns
from fieldsolver.mesh.mesh import NONE, Mesh

# Wavenumber times longest edge. With u = p + phi rounding grows as its fourth power: four digits by here.
_LARGE_ELEMENT = 10
_BATCH_NUMBERS = 150_000  # in the matrices of one batch of elements, so that they stay in the cache
_ALL = slice(None)


@dataclass(frozen=True, kw_only=True)
class Traces:
    """Sparse maps from the outer unknowns to values at Gauss points along some edges."""

    along: sparse.csr_matrix  # e . dx/dt, with t running from 0 at each edge's lower vertex to 1
    p: sparse.csr_matrix
    speed: np.ndarray  # (edges, points): |dx/dt|
    weights: np.ndarray  # (points,)
    arc: np.ndarray | float  # as `Space.arc`


class VectorSpace:
    """On `perfect` edges a = p = 0 and phi is constant. In elements that are `large`, u is p.

    `equipotential` elements conduct so well that phi is nearly constant in them. They must be `large` too.
    `spare` more outer unknowns belong to no element, and hold sheet currents. `shared` more belong to
    every element, and hold functions that span the whole mesh.
    """

    def __init__(
        self,
        space: Space,
        perfect: np.ndarray,
        large: np.ndarray,
        *,
        equipotential: np.ndarray | None = None,
        spare: int = 0,
        shared: int = 0,
    ) -> None:
        mesh = space.mesh
        is_metal = solid_edges(mesh)
        if equipotential is not None:
            is_metal[mesh.element_edges[equipotential]] = True
        self.space, self.large = space, large
        self._known_traces: dict[bytes, Traces] = {}
        self.slots = DofLayout(order=space.order, shared=shared)
        self._numbers = number_unknowns(space, perfect, is_metal)
        self.separate_metals = self._numbers.floating_count  # each carries a wave with no cutoff
        self.first_spare = self._numbers.spans["u"].stop
        self.outer_size = self.first_spare + spare + shared
        self.size = self.outer_size + len(mesh) * (self.slots.size - self.slots.outer)
        # The unknown of a scalar function is p itself on perfect metal, and wherever a large element has it.
        self._is_p = self._numbers.u == NONE
        self._is_p[space.outer_dofs[large]] = True
        # Perfect metal has one phi already, so levels are needed only if some metal is lossy.
        has_level = is_metal if (is_metal & ~perfect).any() else np.zeros_like(is_metal)
        self._levels, self._is_level = metal_levels(mesh, has_level, self._numbers.phi, self.outer_size)
        self.gather = self._gather()
        if self._is_level.any():
            self.gather = self.gather @ self._levels
        if equipotential is not None and equipotential.any():
            self.gather = self._without_levels_in(equipotential)

    def _without_levels_in(self, elements: np.ndarray) -> sparse.csr_matrix:
        """The gather, less the level of phi where only grad phi counts: it would leave only rounding."""
        entries = self.gather.tocoo()
        kept = ~(elements[entries.row // self.slots.outer] & self._is_level[entries.col])
        return sparse.csr_matrix((entries.data[kept], (entries.row[kept], entries.col[kept])), entries.shape)

    def _gather(self) -> sparse.csr_matrix:
        """Each outer function takes its own unknown. Where that is p, a small element adds phi for its u."""
        mesh, dofs, numbers = self.space.mesh, self.space.outer_dofs, self._numbers
        shared = np.tile(np.arange(self.outer_size - self.slots.shared, self.outer_size), (len(mesh), 1))
        phi = numbers.phi[dofs]
        index = np.full((len(mesh), self.slots.outer, 2), NONE, dtype=np.int32)
        lacks_phi = self._is_p[dofs] & ~self.large[:, None]
        index[:, self.slots.spans["u"][0], 0] = np.where(lacks_phi, phi, NONE)
        index[..., 1] = np.hstack([numbers.a[mesh.element_edges], phi, numbers.u[dofs], shared])
        is_entry = index.ravel() != NONE
        row_starts = np.append(np.int32(0), np.cumsum(is_entry, dtype=np.int32)[1::2])
        entries = np.ones(row_starts[-1]), index.ravel()[is_entry], row_starts
        return sparse.csr_matrix(entries, shape=(len(row_starts) - 1, self.outer_size))

    @cached_property
    def pivot_order(self) -> np.ndarray:
        """It takes u before phi: on the light line phi has no diagonal in large elements until then."""
        return elimination_order(self.gather, len(self.space.mesh))

    @cached_property
    def frontal_pattern(self) -> FrontalPattern | None:
        """None if the unknowns are not simply those of the elements' own functions."""
        if self._is_level.any() or self.outer_size > self.first_spare or not self.outer_size:
            return None
        return FrontalPattern(self.space.element_tree, self.gather, self.slots.outer)

    def mask(self, name: str) -> np.ndarray:
        """Which entries of a whole vector belong to "a", "phi" or "u"."""
        outer = np.zeros(self.outer_size, dtype=bool)
        outer[self._numbers.spans[name]] = True
        local = np.zeros((len(self.large), self.slots.size), dtype=bool)
        local[:, self.slots.spans[name][1]] = True
        return np.append(outer, local[:, self.slots.outer :])

    def local(self, vectors: np.ndarray) -> np.ndarray:
        """Element coefficients (n, f, columns) of whole vectors."""
        return to_elements(vectors, self.gather, len(self.space.mesh))

    def local_on_part(self, vectors: np.ndarray) -> np.ndarray:
        """The same for the elements that are solved on: all, unless the mesh has mirror lines."""
        return self.local(vectors)

    def times(self, blocks: np.ndarray, vectors: np.ndarray) -> np.ndarray:
        """Whole vectors times the unassembled matrix of these `blocks`."""
        return from_elements(blocks @ self.local(vectors), self.gather)

    def blocks(self, dtype: np.dtype | type, elements: slice = _ALL) -> np.ndarray:
        """Element matrices (n, f, f) of zeros, to add forms to."""
        return np.zeros((len(self.large[elements]), self.slots.size, self.slots.size), dtype=dtype)

    def batches(self) -> list[slice]:
        """Runs of elements whose matrices fit in the cache together."""
        size = max(_BATCH_NUMBERS // self.slots.size**2, 1)
        return [slice(first, first + size) for first in range(0, len(self.large), size)]

    @cached_property
    def vector_table(self) -> np.ndarray:
        """Reference components (2, q, f) of the functions of a, then of the gradients."""
        return np.concatenate([self.space.rotationals[1:], self.space.scalars[1:]], axis=2)

    @cached_property
    def unit_mass(self) -> np.ndarray:
        """int v . v', over `vector_table`."""
        return vector_products(self.vector_table, self.space.metric(1.0, 1.0))

    def mass(self, along_x: np.ndarray, along_y: np.ndarray) -> np.ndarray:
        """int along_x v_x v'_x + along_y v_y v'_y, over `vector_table`. Coefficients are (n, q) or (n, 1)."""
        is_one_number_per_element = (along_x == along_x[:, :1]).all() and (along_y == along_x).all()
        if is_one_number_per_element:
            return self.unit_mass * along_x[:, :1, None]
        return vector_products(self.vector_table, self.space.metric(along_x, along_y))

    def curl(self, coefficient: np.ndarray) -> np.ndarray:
        """int coefficient curl a curl a'. The curl is that on the reference triangle, over det J."""
        space = self.space
        return scalar_products(space.rotationals[0], coefficient * space.weights / space.determinant**2)

    def add_magnetic(self, blocks: np.ndarray, mass: np.ndarray, elements: slice = _ALL) -> None:
        """Add the form of e + grad p, given a `mass`: a + grad u, and grad phi too in large elements."""
        slots, large = self.slots, self.large[elements]
        slots.add(blocks, ("a", "u"), ("a", "u"), mass)
        if large.any():
            gradients = slice(self.space.rotationals.shape[2], None)
            phi_rows = np.where(large[:, None, None], mass[:, gradients], 0)
            slots.add(blocks, ("phi",), ("a", "u"), phi_rows)
            slots.add(blocks, ("a", "u"), ("phi",), phi_rows.transpose(0, 2, 1))
            slots.add(blocks, ("phi",), ("phi",), phi_rows[:, :, gradients])

    def add_axial(self, blocks: np.ndarray, mass: np.ndarray, elements: slice = _ALL) -> None:
        """Add the form of p, given a scalar mass: p is u in large elements, and u - phi in small ones."""
        slots, large = self.slots, self.large[elements]
        in_small = np.where(large[:, None, None], 0, mass)
        slots.add(blocks, ("u",), ("u",), mass)
        slots.add(blocks, ("phi",), ("phi",), in_small)
        coupling = np.negative(in_small, out=in_small)
        slots.add(blocks, ("u",), ("phi",), coupling)
        slots.add(blocks, ("phi",), ("u",), coupling)

    def traces(self, edges: np.ndarray) -> Traces:
        """The tangential and the axial field along these edges. They are kept: walls need them again."""
        key = edges.tobytes()
        if key not in self._known_traces:
            self._known_traces[key] = self._new_traces(edges)
        return self._known_traces[key]

    def _new_traces(self, edges: np.ndarray) -> Traces:
        space, numbers = self.space, self._numbers
        t, weights = gauss_rule(space.rule_size)
        values, slopes = edge_basis(space.order, t)
        whitney = np.ones((len(t), 1))  # its tangential part is constant along its own edge
        dofs = np.c_[space.mesh.edges[edges], space.scalar_dofs.facet_dofs[:, edges].T]
        phi_in_u = np.where(self._is_p[dofs], NONE, numbers.phi[dofs])

        along = self._on_edges(whitney, numbers.a[edges]) + self._on_edges(slopes, numbers.phi[dofs])
        p = self._on_edges(values, numbers.u[dofs]) - self._on_edges(values, phi_in_u)
        # A level is constant along its metal. Its slope is set to zero, rather than summed to rounding.
        without_levels = sparse.diags(np.where(self._is_level, 0.0, 1.0))
        return Traces(
            along=along @ without_levels,
            p=p @ self._levels,
            speed=space.edge_speed(edges, t),
            weights=weights,
            arc=space.arc_on_edges(edges, t),
        )

    def _on_edges(self, table: np.ndarray, unknowns: np.ndarray) -> sparse.csr_matrix:
        """From the outer unknowns to values at points, given each edge's `unknowns` for a table (q, f)."""
        on_each_edge = sparse.kron(sparse.identity(len(unknowns)), table, "csr")
        return on_each_edge @ selection(unknowns, self.outer_size)

    def sheet(self, edges: np.ndarray, first: int, center: complex) -> tuple[sparse.csr_matrix, ...]:
        """A current J on a round sheet: `order` Legendre terms on each edge, in spare unknowns from `first`.

        Returns the matrices of int J e . t ds with t anticlockwise, of int J p ds, and of int J J' ds.
        In a bend J is per length along x = 0. The turns spread by m, so the last is divided by it.
        """
        order, mesh = self.space.order, self.space.mesh
        traces = self.traces(edges)
        t = gauss_rule(self.space.rule_size)[0]
        unknowns = self.first_spare + first + np.arange(len(edges) * order).reshape(len(edges), order)
        current = self._on_edges(legvander(2 * t - 1, order - 1), unknowns)

        start, end = mesh.points[mesh.edges[edges].T] - (center - mesh.origin) / mesh.scale
        sense = np.sign((np.conj(start) * end).imag)  # 1 where an edge runs anticlockwise
        current_dt = current.T @ sparse.diags(np.outer(sense, traces.weights).ravel())
        current_ds = current.T @ sparse.diags((traces.speed * traces.weights).ravel())
        spread_ds = current.T @ sparse.diags((traces.speed * traces.weights / traces.arc).ravel())
        return current_dt @ traces.along, current_ds @ traces.p, spread_ds @ current


def solid_edges(mesh: Mesh) -> np.ndarray:
    """Which edges are metal that conducts in every direction, unlike a helix."""
    is_wound = np.array([region.winding is not None for region in mesh.regions])
    return (mesh.edge_region != NONE) & ~is_wound[mesh.edge_region]


def is_large(mesh: Mesh, wavenumber: float) -> np.ndarray:
    """Which elements are so large against the wavelength that u must be p."""
    return wavenumber * mesh.edge_lengths[mesh.element_edges].max(axis=1) > _LARGE_ELEMENT
