"""The finite-element fields of a set of modes: their values, integrals and error indicators.

As in the pencil, the transverse electric field is e = a + grad(phi), and lengths are scaled.
"""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache

import numpy as np

from fieldsolver.fem.field import frame_at, off_cusps
from fieldsolver.fem.indicators import TopDegreeEnergy, value_indicator
from fieldsolver.fem.reference import rotational_basis, scalar_basis
from fieldsolver.fem.space import Space, to_physical
from fieldsolver.fem.vector import VectorSpace
from fieldsolver.mesh.bend import arc_ratios
from fieldsolver.modes.pencil import Pencil

# A TEM wave's beta is right on any mesh. This share of beta^2 |e|^2 counts as error, to refine its field too.
_FIELD_ERROR_SHARE = 1e-3
_MOST_KEPT_COORDINATES = 10_000  # of reference points whose tables of basis functions are cached
_MOST_KEPT_POINTS = 600_000  # over all modes: their values then take up to 60 MB
_ONE_SIGNED = 2  # a margin on the bound by the larger part: `estimate` counts on a cancellation it lacks


@dataclass(frozen=True, kw_only=True)
class Values:
    """Arrays (..., modes, elements, points). In a bend w and p are the true ones: the solved, over m."""

    e: np.ndarray  # (2, ...) the transverse electric field
    w: np.ndarray  # (2, ...) e + grad p: the transverse magnetic field, turned by a right angle
    p: np.ndarray  # the axial electric field over `ModeFields.axial`
    curl: np.ndarray  # of e: the axial magnetic field


@dataclass(frozen=True, eq=False, kw_only=True)
class ModeFields:
    """Coefficients are (elements, functions, modes)."""

    space: Space
    a: np.ndarray  # of the rotational functions
    phi: np.ndarray
    p: np.ndarray
    axial: np.ndarray  # (modes,): E_z = axial p, so it is j beta in a travelling wave
    _singles: dict[int, ModeFields] = field(default_factory=dict, init=False, repr=False)

    @classmethod
    def of(cls, pencil: Pencil, squares: np.ndarray, vectors: np.ndarray) -> ModeFields:
        """From the pencil's eigenvalues beta^2 and its eigenvectors."""
        return cls.split(pencil.vectors, pencil.vectors.local(vectors), 1j * np.sqrt(squares + 0j))

    @classmethod
    def on_part(cls, pencil: Pencil, squares: np.ndarray, vectors: np.ndarray) -> ModeFields:
        """The same on `pencil.part`."""
        local = pencil.vectors.local_on_part(vectors)
        return cls.split(pencil.part.vectors, local, 1j * np.sqrt(squares + 0j))

    @classmethod
    def split(cls, vectors: VectorSpace, local: np.ndarray, axial: np.ndarray) -> ModeFields:
        """From each element's coefficients of a, phi and u; u is p in large elements, and else p + phi."""
        a, phi, u = (local[:, vectors.slots.of(name)] for name in ("a", "phi", "u"))
        p = np.where(vectors.large[:, None, None], u, u - phi)
        return cls(space=vectors.space, a=a, phi=phi, p=p, axial=axial)

    def __len__(self) -> int:
        return len(self.axial)

    def pick(self, rows: np.ndarray | list[int]) -> ModeFields:
        """Some of the modes."""
        return replace(
            self, a=self.a[..., rows], phi=self.phi[..., rows], p=self.p[..., rows], axial=self.axial[rows]
        )

    def single(self, row: int) -> ModeFields:
        """One mode. Naming and measuring each need its values, which are kept unless they are very many."""
        if len(self) * self.space.weights.size > _MOST_KEPT_POINTS:
            return self.pick([row])
        if row not in self._singles:
            self._singles[row] = self.pick([row])
        return self._singles[row]

    @cached_property
    def quadrature_values(self) -> Values:
        return self.values()

    def mixed(self, mix: np.ndarray) -> ModeFields:
        """Combinations of degenerate modes, one for each column."""
        return replace(self, a=self.a @ mix, phi=self.phi @ mix, p=self.p @ mix)

    def values(self, elements: np.ndarray | None = None, reference: np.ndarray | None = None) -> Values:
        """At the quadrature points, or at reference points of some elements."""
        space = self.space
        if elements is None or reference is None:
            rotationals, scalars = space.rotationals, space.scalars
            inverse, determinant = space.inverse, space.determinant
            a, phi, p = self.a, self.phi, self.p
        else:
            reference = off_cusps(space.mesh, elements, reference)
            rotationals, scalars = _bases_at(space.order, reference)
            _, inverse, determinant = frame_at(space.mesh, elements, reference, space.mapping.absorption)
            a, phi, p = self.a[elements], self.phi[elements], self.p[elements]
        # On the reference triangle. The tables hold (curl, x, y) and (value, d/dx, d/dy).
        curl_and_a, p_and_gradient = _combine(rotationals, a), _combine(scalars, p)
        e = curl_and_a[1:] + _combine(scalars[1:], phi)
        # The covariant Piola map: vectors by the inverse transpose of the Jacobian, the curl by 1 / det.
        values = Values(
            e=to_physical(inverse, e),
            w=to_physical(inverse, e + p_and_gradient[1:]),
            p=p_and_gradient[0],
            curl=curl_and_a[0] / determinant,
        )
        if not space.mesh.curvature:
            return values
        arc = space.arc
        if elements is not None and reference is not None:
            arc = arc_ratios(space.mesh, reference, elements, space.mapping.absorption)
        return replace(values, w=values.w / arc, p=values.p / arc)

    def components(self, values: Values, k: float) -> tuple[np.ndarray, ...]:
        """E_x, E_y, E_z and -j mu Z0 H_z, all in one unit, from these modes' `values` at the wavenumber k."""
        return *values.e, self._axial_field(values), values.curl / k

    def _axial_field(self, values: Values) -> np.ndarray:
        return values.p * self.axial[:, None, None]

    def gram(self, where: np.ndarray | None = None) -> np.ndarray:
        """The Gram matrix: the integrals of conj(E_i) . E_j, over all elements or those of a mask."""
        values, weights = self.values(), np.abs(self.space.weights)
        if where is not None:
            weights = np.where(where[:, None], weights, 0.0)
        return products(np.array([*values.e, self._axial_field(values)]), weights)

    def shares_outside(self) -> tuple[np.ndarray, np.ndarray]:
        """Each mode's share of |E_t|^2 in the rings of open space, and in the last ring alone."""
        ring = self.space.mesh.ring
        by_element = self.element_intensities()
        total = by_element.sum(axis=1)
        in_rings = by_element[:, ring > 0].sum(axis=1)
        in_last_ring = by_element[:, ring == ring.max()].sum(axis=1)
        return in_rings / total, in_last_ring / total

    def element_intensities(self) -> np.ndarray:
        """The integrals (modes, elements) of |E_t|^2. One mode is evaluated at a time, to spare memory."""
        weights, each_e = (
            np.abs(self.space.weights),
            (self.pick([row]).values().e for row in range(len(self))),
        )
        return np.array([(np.abs(e) ** 2 * weights).sum(axis=(0, 1, 3)) for e in each_e])

    def indicators(
        self,
        squares: np.ndarray,
        k2: np.ndarray,
        permittivity: np.ndarray,
        inverse_mu: np.ndarray,
        *,
        is_sharp: np.ndarray | bool = False,
    ) -> np.ndarray:
        """Hierarchical error indicators (2, modes, elements), for each mode's beta^2 and k^2.

        An eigenvalue's error is the pencil's form at the field's error, for which the field's two highest
        polynomial degrees stand. With nu = 1 / mu, the form is the integral of

            nu |curl e|^2 + (beta^2 nu - k^2 eps) |e|^2 + 2 beta^2 nu e . grad p
            + beta^2 (nu |grad p|^2 - k^2 eps_zz p^2).

        Each term is bounded on its own, the mixed one by Cauchy-Schwarz. The two parts of the second nearly
        cancel in a weak guide, so they stay together. Where e is nearly -grad p, as at a corner or in the
        cladding of a strong guide, it is sharper to write the terms in e and grad p as the difference

            beta^2 nu |e + grad p|^2 - k^2 eps |e|^2,

        which the larger of its two parts bounds. Each element takes the lower of the two bounds.
        Elements that are `is_sharp` need no margin on the second: a power law gives their missing degrees.
        In a bend the form is m times that of the local wavenumber beta / m.
        """
        e, w, curl, grad_p, p = self.top_degree_norms()
        nu, k2 = np.abs(inverse_mu[:, 0]), k2[:, None]
        beta2, axial2 = np.abs(squares)[:, None], np.abs(self.axial)[:, None] ** 2
        arcs = np.broadcast_to(self.space.arc, self.space.weights.shape)
        arcs = arcs if self.space.mesh.curvature else arcs[:, :1]
        arc = np.abs(arcs).mean(axis=1)
        local = squares[:, None] / arcs.mean(axis=1) ** 2 * inverse_mu[:, 0]
        beta2, axial2 = beta2 / arc**2, axial2 / arc**2
        eps_range = permittivity[:2].min(axis=(0, 2)), permittivity[:2].max(axis=(0, 2))
        contrast = np.maximum(*(np.abs(local - k2 * eps) for eps in eps_range))
        contrast = contrast + np.abs(local) * np.ptp(np.abs(arcs), axis=1) / arc
        eps_zz = np.abs(permittivity[2]).max(axis=1)
        eps_largest = np.abs(permittivity[:2]).max(axis=(0, 2))

        term_by_term = contrast * e + 2 * beta2 * nu * np.sqrt(e * grad_p) + axial2 * nu * grad_p
        larger_part = np.where(is_sharp, 1, _ONE_SIGNED) * np.maximum(axial2 * nu * w, k2 * eps_largest * e)
        transverse = np.minimum(term_by_term, larger_part) + _FIELD_ERROR_SHARE * beta2 * nu * e
        axial = axial2 * k2 * eps_zz * p
        pml_stretch = np.where(self.space.mesh.ring > 0, 1 + self.space.mapping.absorption, 1)
        return (nu * curl + transverse + axial) * pml_stretch * arc

    def top_degree_norms(self) -> tuple[np.ndarray, ...]:
        """Squared norms of the two highest degrees of e, w, curl e, grad p and p, with no PML."""
        of_vector, of_curl, of_scalar = _top_degree_forms(self.space)
        parts = [(self.a, self.phi), (self.a, self.phi + self.p), (np.zeros_like(self.a), self.p)]
        e, w, grad_p = (of_vector(np.concatenate(part, axis=1)) for part in parts)
        return e, w, of_curl(self.a), grad_p, of_scalar(self.p)


@lru_cache(maxsize=1)  # a sweep asks for those of one space at each of its points
def _top_degree_forms(space: Space) -> tuple[TopDegreeEnergy, ...]:
    """For a vector, a curl and a scalar."""
    space = Space(space.mesh, space.order) if space.mapping.absorption else space
    degree = space.order - 1
    vector_table = np.concatenate([space.rotationals[1:], space.scalars[1:]], axis=2)
    curl_weights = space.weights / space.determinant**2
    return (
        TopDegreeEnergy(space, vector_table, weights=space.metric(1.0, 1.0), degree=degree),
        TopDegreeEnergy(space, space.rotationals[:1], weights=curl_weights, degree=degree),
        value_indicator(space, 1.0),
    )


def _bases_at(order: int, reference: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The rotational and the scalar functions. Mode after mode is sampled at the same few points."""
    if reference.size > _MOST_KEPT_COORDINATES:
        return rotational_basis(order, reference), scalar_basis(order, reference)
    return _kept_bases(order, reference.astype(float).tobytes(), reference.shape)


@lru_cache(maxsize=2)
def _kept_bases(order: int, coordinates: bytes, shape: tuple[int, ...]) -> tuple[np.ndarray, np.ndarray]:
    reference = np.frombuffer(coordinates).reshape(shape)
    return rotational_basis(order, reference), scalar_basis(order, reference)


def _combine(table: np.ndarray, coefficients: np.ndarray) -> np.ndarray:
    """Sum basis functions to (components, modes, elements, points).

    The table is (components, points, functions), or (components, elements, points, functions).
    """
    if np.iscomplexobj(coefficients):  # two real products are quicker than a complex one
        return _combine(table, coefficients.real) + 1j * _combine(table, coefficients.imag)
    if table.ndim == 4:
        return (table @ coefficients).transpose(0, 3, 1, 2)
    elements, functions, _ = coefficients.shape
    components, points, _ = table.shape
    rows = coefficients.transpose(2, 0, 1).reshape(-1, functions)
    return (rows @ table.transpose(0, 2, 1)).reshape(components, -1, elements, points)


def products(components: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """The integrals (modes, modes) of conj(f_i) . f_j, from (components, modes, elements, points)."""
    flat = components.reshape(*components.shape[:2], -1)
    return np.sum((flat.conj() * weights.ravel()) @ flat.transpose(0, 2, 1), axis=0)
