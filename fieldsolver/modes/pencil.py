"""Maxwell's equations for fields that vary as exp(-j beta z), at one frequency.

With e = a + grad(phi) and E_z = j beta p, and all lengths scaled,

    (A + j beta C + beta^2 B) x = 0
    A = int [ curl a curl a' / mu - k^2 eps e.e' ]                  + walls
    B = int [ (e + grad p).(e' + grad p') / mu - k^2 eps_zz p p' ]  + walls

C is zero but for a helix with a pitch, or a tilted crystal (see `tensor`). The forms have no conjugates.
This is the symmetric formulation of J.-F. Lee, D.-K. Sun and Z. J. Cendes, "Full-wave analysis of dielectric
waveguides using tangential vector finite elements", IEEE Trans. Microwave Theory Tech. 39 (1991) 1262-1271,
with e split by a spanning tree. In a bend, A has the weight m = 1 + x / R and B has 1 / m (see `bend`).
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
from scipy import sparse

from fieldsolver.fem.frontal import FrontalFactorisation
from fieldsolver.fem.linear import (
    AsymmetricCondensation,
    Factorisation,
    Factors,
    StaticCondensation,
    from_elements,
)
from fieldsolver.fem.resonance import windings
from fieldsolver.fem.space import Space
from fieldsolver.fem.superlu import Operator, SingularMatrix
from fieldsolver.fem.vector import VectorSpace, is_large
from fieldsolver.mesh.mesh import Mesh
from fieldsolver.modes.element_forms import AffineForms, QuadratureForms, element_forms
from fieldsolver.modes.media import permittivity, wavenumber, without_loss
from fieldsolver.modes.skin import conducting_elements, conduction
from fieldsolver.modes.tensor import off_diagonal, tilt_blocks
from fieldsolver.modes.walls import perfect_edges, wall_matrices

_RESONANT = 2.5  # wavenumber times longest edge, below which an element has no mode of its own


def _equipotential_elements(mesh: Mesh, is_conducting: np.ndarray, frequency: float) -> np.ndarray:
    """The conductors in which phi is one level and a small remainder.

    Rounding grows with the contrast between touching conductors that share a level, and with the |eps| of
    one that has none. Parting them at the root of the largest |eps| keeps both within that root.
    """
    sizes = np.array([abs(conduction(region.medium, frequency)) for region in mesh.regions])[mesh.region]
    return is_conducting & (sizes >= np.sqrt(sizes.max()))


@dataclass(frozen=True)
class Factored:
    """The pencil at one shift: element interiors eliminated, and their Schur complement factorised."""

    condensed: StaticCondensation
    factor: Factors


class Pencil:
    """Its eigenvalue is beta^2, or beta if it is `quadratic`.

    `lossless` keeps only the real parts. `transposed` reverses pitch and tilt, and so the sign of C.
    `enlargement` multiplies the guide's size, and leaves its materials as they are.
    """

    off_diagonal: np.ndarray | None = None  # of the permittivity
    is_tilted = has_pitch = False

    def __init__(
        self,
        space: Space,
        frequency: float,
        *,
        lossless: bool = False,
        transposed: bool = False,
        enlargement: float = 1.0,
        vectors: VectorSpace | None = None,
    ) -> None:
        mesh = space.mesh
        self.space, self.frequency, self.enlargement = space, frequency, enlargement
        self.k = enlargement * wavenumber(mesh, frequency)
        helices = windings(mesh)
        self.off_diagonal = off_diagonal(mesh, frequency)
        if self.off_diagonal is not None:
            entries = self.off_diagonal.real if lossless else self.off_diagonal
            self.off_diagonal = np.array([entries[0], *(-entries[1:] if transposed else entries[1:])])
        self.is_tilted = self.off_diagonal is not None and bool(self.off_diagonal[1:].any())
        self.has_pitch = any(angle for _, _, angle in helices)
        self.quadratic = self.has_pitch or self.is_tilted
        wire_currents = sum(len(edges) for _, edges, _ in helices) * space.order  # Lagrange multipliers
        densest = max(max(r.medium.eps_r) * r.medium.mu_r for r in mesh.regions if r.conductor is None)
        self.is_conducting = conducting_elements(mesh, frequency)
        self.vectors: VectorSpace = vectors or VectorSpace(
            space,
            perfect_edges(mesh),
            large=is_large(mesh, self.k * densest**0.5) | self.is_conducting,
            equipotential=_equipotential_elements(mesh, self.is_conducting, frequency),
            spare=wire_currents,
        )
        mu = mesh.per_region([r.medium.mu_r if lossless else r.medium.permeability for r in mesh.regions])
        self.inverse_mu = 1 / (mu if mu.imag.any() else mu.real)[:, None]
        self.walls = wall_matrices(self.vectors, frequency, transposed, lossless)
        self.permittivity = space.material(partial(permittivity, frequency=frequency))
        if lossless:
            self.permittivity = without_loss(self.permittivity)
            self.walls = tuple(wall.real for wall in self.walls)

    def at(self, frequency: float) -> Pencil:
        """On the same unknowns, at a frequency so near that the same media conduct."""
        return Pencil(self.space, frequency, vectors=self.vectors)

    def enlarged(self, factor: float) -> Pencil:
        return Pencil(self.space, self.frequency, enlargement=factor, vectors=self.vectors)

    @property
    def parts(self) -> dict[int, Pencil]:
        """The pencils that are solved, by parity: only this one, unless it is a `MirroredPencil`."""
        return {0: self}

    @property
    def part(self) -> Pencil:
        """Any of them, for the elements and the materials that they share."""
        return next(iter(self.parts.values()))

    def exponents_on_whole(self, exponents: np.ndarray) -> np.ndarray:
        """For the vertices of `space`, from those of the part's first mesh."""
        return exponents

    @property
    def dtype(self) -> type:
        return complex if self.has_loss or np.iscomplexobj(self.space.weights) or self.quadratic else float

    @cached_property
    def _forms(self) -> QuadratureForms | AffineForms:
        xy = None if self.off_diagonal is None else self.off_diagonal[0]
        return element_forms(self.vectors, self.k, self.permittivity, self.inverse_mu, xy)

    def _shifted_blocks(self, square: complex) -> Iterator[np.ndarray]:
        """The element matrices of A + `square` B, batch by batch."""
        for elements in self.vectors.batches():
            blocks = self._forms.shifted(square, elements)
            yield blocks + 1j * np.sqrt(square + 0j) * self._c_blocks[elements] if self.is_tilted else blocks

    @cached_property
    def _c_blocks(self) -> np.ndarray:
        """The element matrices of C."""
        assert self.off_diagonal is not None
        return tilt_blocks(self.vectors, -(self.k**2) * self.off_diagonal[1:])

    def c_times(self, x: np.ndarray) -> np.ndarray:
        if self.is_tilted:
            return self._times(partial(np.matmul, self._c_blocks), self.walls[1], x)
        loads, outer = np.zeros(x.shape, dtype=complex), self.vectors.outer_size
        loads[:outer] = self.walls[1] @ x[:outer]
        return loads

    def _condensed(self, square: complex) -> StaticCondensation:
        condensation = AsymmetricCondensation if self.is_tilted else StaticCondensation
        return condensation(self._shifted_blocks(square), self.vectors.slots.outer, self.vectors.gather)

    def factored(self, square: complex) -> Factored:
        """A + j beta C + beta^2 B at beta^2 = `square`."""
        vectors = self.vectors
        condensed = self._condensed(square)
        if not (self.has_walls or self.is_tilted) and (pattern := vectors.frontal_pattern):
            with suppress(SingularMatrix):
                return Factored(condensed, FrontalFactorisation(condensed.blocks, pattern))
        matrix = condensed.matrix()
        wall_a, wall_c, wall_b = self.walls
        if self.has_walls:
            matrix = matrix + wall_a + square * wall_b
        if self.has_pitch:
            matrix = matrix + 1j * np.sqrt(square) * wall_c
        return Factored(condensed, Factorisation(matrix, vectors.pivot_order))

    @cached_property
    def has_walls(self) -> bool:
        return any(wall.nnz for wall in self.walls)

    @property
    def has_loss(self) -> bool:
        """In a medium or in a wall. A PML is no loss."""
        return any(np.iscomplexobj(part) for part in (self.permittivity, self.inverse_mu, *self.walls))

    @property
    def is_hermitian(self) -> bool:
        """At a real beta, though a tilted crystal makes it complex. Its left vectors are then conjugates."""
        return not (self.has_loss or self.has_pitch or np.iscomplexobj(self.space.weights))

    @cached_property
    def is_negative(self) -> np.ndarray:
        """The elements of metal in light. A superconductor's permittivity is negative too."""
        return (self.permittivity[..., 0].real < 0).any(axis=0) & ~self.is_conducting

    @cached_property
    def has_gain(self) -> bool:
        return bool((self.permittivity.imag > 0).any())

    @cached_property
    def filling(self) -> np.ndarray:
        """The permittivity of the elements in which modes travel: not of the metal that is solved inside."""
        return self.permittivity[:, ~(self.space.mesh.is_metal & self.is_conducting)]

    @cached_property
    def largest_loss(self) -> float:
        """k^2 |Im eps| of the lossiest medium, with its magnetic loss: about a mode's most |Im beta^2|."""
        mu = 1 / self.inverse_mu[~(self.space.mesh.is_metal & self.is_conducting)]
        loss = (np.abs(self.filling.imag) + np.abs(self.filling * mu.imag)).max()
        return loss * (self.k * np.abs(self.space.arc).max()) ** 2

    @property
    def is_countable(self) -> bool:
        """Whether `count_above` is exact."""
        return (
            self.dtype is float and not self.has_walls and not (self.is_conducting | self.is_negative).any()
        )

    def count_above(self, factored: Factored, floor: float) -> int | None:
        """How many modes lie above the shift, by Sylvester's law; with walls, up to a constant.

        Above all modes each axial unknown gives one negative eigenvalue, and each mode passed adds one.
        Interiors count only where the element is large enough to hold a mode above beta^2 = `floor`.
        """
        mesh = self.space.mesh
        transverse_squares = self.k**2 * self.permittivity.max(axis=(0, 2)) / self.inverse_mu[:, 0] - floor
        longest_edges = mesh.edge_lengths[mesh.element_edges].max(axis=1)
        resonant = np.flatnonzero(transverse_squares * longest_edges**2 > _RESONANT**2)
        outer_negatives = factored.factor.negative_count()
        if outer_negatives is None:
            return None
        outer_axial = int(np.count_nonzero(self.vectors.mask("u")[: self.vectors.outer_size]))
        interior = self.vectors.slots.spans["u"][1]
        interior_axial = len(resonant) * (interior.stop - interior.start)
        return outer_negatives + factored.condensed.negative_count(resonant) - outer_axial - interior_axial

    def _times(self, in_elements: Operator, wall: sparse.csr_matrix, x: np.ndarray) -> np.ndarray:
        """The product of x with a matrix that is given by its action `in_elements` and a `wall` part."""
        loads = from_elements(in_elements(self.vectors.local(x)), self.vectors.gather)
        if wall.nnz:
            loads[: wall.shape[0]] += wall @ x[: wall.shape[0]]
        return loads

    def b_product(self) -> Operator:
        """x -> B x. It holds the element matrices of B for as long as it lives."""
        return partial(self._times, partial(np.matmul, self._forms.b_blocks(1.0, slice(None))), self.walls[2])

    def solve_for_a_times(self, at: Factored, x: np.ndarray) -> np.ndarray:
        """(A + s B)^-1 A x, for the shift s of `at`."""
        wall = self.walls[0]
        loads = self._forms.a_loads(self.vectors.local(x))
        on_walls = wall @ x[: wall.shape[0]] if self.has_walls else 0.0
        return at.condensed.solve_elements(at.factor, loads, on_walls)

    def power_norms(self, beta: np.ndarray, vectors: np.ndarray) -> np.ndarray:
        """|x* B x| of each mode, from the other terms of the pencil."""
        loads = self._times(self._forms.a_loads, self.walls[0], vectors)
        if self.quadratic:
            loads = loads + 1j * beta * self.c_times(vectors)
        return np.abs((vectors.conj() * loads).sum(axis=0) / beta**2)

    def rounding(self, vectors: np.ndarray) -> np.ndarray:
        """About how far rounding moves x' A x: its terms' errors, added as squares."""
        outer = np.abs(vectors[: self.vectors.outer_size]) ** 2
        in_elements = self._forms.squared_terms(self.vectors.local(vectors))
        in_walls = (outer * (abs(self.walls[0]).power(2) @ outer)).sum(axis=0) if self.has_walls else 0.0
        return np.finfo(float).eps * np.sqrt(in_elements + in_walls)

    def squares(self, values: np.ndarray) -> np.ndarray:
        """beta^2 from eigenvalues. A wave that travels backwards is given as one that does not travel."""
        return np.where(values.real > 0, values**2, -(np.abs(values) ** 2)) if self.quadratic else values

    def eigenvalue(self, beta: complex) -> complex:
        return beta if self.quadratic else beta**2
