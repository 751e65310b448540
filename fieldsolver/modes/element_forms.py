"""The element matrices of the pencil's A and B, whose integrals `pencil` states.

In general they are sums over the quadrature points. In straight elements of one material each is a
combination of a few matrices of the reference triangle, and is made only at the moment when it is needed.
Coefficients and loads are (n elements, f functions, columns).
"""

from __future__ import annotations

from functools import cache, cached_property

import numpy as np

from fieldsolver.fem.dof_layout import DofLayout
from fieldsolver.fem.reference import rotational_basis, scalar_basis, triangle_rule
from fieldsolver.fem.space import scalar_products
from fieldsolver.fem.vector import VectorSpace
from fieldsolver.modes.tensor import skew_mass

_IN_E = ("a", "phi")  # the functions that A sees


def element_forms(
    vectors: VectorSpace, k: float, permittivity: np.ndarray, inverse_mu: np.ndarray, xy: np.ndarray | None
) -> QuadratureForms | AffineForms:
    """`permittivity` is (3, n, q), `inverse_mu` is (n, 1), and so is the permittivity's entry `xy`."""
    mesh = vectors.space.mesh
    is_straight = not (mesh.curvature or mesh.macros.is_curved[mesh.parent].any())
    if is_straight and xy is None and not any(region.medium.is_graded for region in mesh.regions):
        return AffineForms(vectors, k, permittivity[..., :1], inverse_mu)
    return QuadratureForms(vectors, k, permittivity, inverse_mu, xy)


class QuadratureForms:
    def __init__(
        self,
        vectors: VectorSpace,
        k: float,
        permittivity: np.ndarray,
        inverse_mu: np.ndarray,
        xy: np.ndarray | None,
    ) -> None:
        self._vectors, self._space, self._a_slots = vectors, vectors.space, vectors.slots.of(*_IN_E)
        self._k, self._permittivity, self._inverse_mu, self._xy = k, permittivity, inverse_mu, xy

    @cached_property
    def _a_blocks(self) -> np.ndarray:
        """Only the rotational functions a, which come first, have a curl."""
        arc = self._space.arc
        blocks = self._vectors.mass(*(-(self._k**2) * arc * self._permittivity[:2]))
        blocks = blocks.astype(np.result_type(blocks, self._inverse_mu), copy=False)
        if self._xy is not None:
            blocks = blocks - self._k**2 * skew_mass(self._vectors, arc * self._xy)
        rotational = self._space.rotationals.shape[2]
        blocks[:, :rotational, :rotational] += self._vectors.curl(arc * self._inverse_mu)
        return blocks

    @cached_property
    def _axial(self) -> np.ndarray:
        """The element matrices of int k^2 eps_zz p p'."""
        space = self._space
        weights = self._k**2 / space.arc * self._permittivity[2] * space.weights
        return scalar_products(space.scalars[0], weights)

    @cached_property
    def _magnetic(self) -> np.ndarray:
        """The element matrices of int v . v' / m, for the form of e + grad p."""
        if not self._space.mesh.curvature:
            return self._vectors.unit_mass
        weight = np.asarray(1 / self._space.arc)
        return self._vectors.mass(weight, weight)

    def b_blocks(self, factor: complex, elements: slice) -> np.ndarray:
        """`factor` times these elements' matrices of B."""
        vectors, magnetic = self._vectors, factor * self._inverse_mu[elements, :, None]
        blocks = vectors.blocks(np.result_type(self._a_blocks, self._axial, factor), elements)
        vectors.add_magnetic(blocks, magnetic * self._magnetic[elements], elements)
        vectors.add_axial(blocks, -factor * self._axial[elements], elements)
        return blocks

    def shifted(self, square: complex, elements: slice) -> np.ndarray:
        """These elements' matrices of A + `square` B."""
        blocks = self.b_blocks(square, elements)
        self._vectors.slots.add(blocks, _IN_E, _IN_E, self._a_blocks[elements])
        return blocks

    def a_loads(self, local: np.ndarray) -> np.ndarray:
        loads = np.zeros(local.shape, dtype=np.result_type(self._a_blocks, local))
        loads[:, self._a_slots] = self._a_blocks @ local[:, self._a_slots]
        return loads

    def squared_terms(self, local: np.ndarray) -> np.ndarray:
        """The sum of the squares of the terms of x' A x, for each column."""
        squares = np.abs(local[:, self._a_slots]) ** 2
        return (squares * (np.abs(self._a_blocks) ** 2 @ squares)).sum(axis=(0, 1))


class AffineForms:
    """The same. An element's weights (n, terms) multiply the `_reference_matrices`."""

    def __init__(
        self, vectors: VectorSpace, k: float, permittivity: np.ndarray, inverse_mu: np.ndarray
    ) -> None:
        space, large = vectors.space, vectors.large[:, None]
        (a, b), (c, d) = space.inverse[..., :1]
        area = space.weights[:, :1] / triangle_rule(space.rule_size)[1][0]  # over the reference triangle's
        along_x, along_y = area * np.hstack([a * a, a * c, c * c]), area * np.hstack([b * b, b * d, d * d])
        xx, yy, zz = -(k**2) * permittivity
        curl = inverse_mu * area / space.determinant[:, :1] ** 2
        of_b = np.hstack([inverse_mu * (along_x + along_y), zz * area])
        self._a_weights = np.hstack([curl, xx * along_x + yy * along_y])
        self._b_weights = np.hstack([np.where(large, 0, of_b), np.where(large, of_b, 0)])
        self._matrices = _reference_matrices(space.order, space.rule_size)
        self._a_slots = vectors.slots.of(*_IN_E)
        self._of_a = self._matrices[: self._a_weights.shape[1]][:, self._a_slots][..., self._a_slots]

    def _combined(self, weights: np.ndarray) -> np.ndarray:
        terms, size, _ = self._matrices.shape
        return (weights @ self._matrices.reshape(terms, -1)).reshape(-1, size, size)

    def b_blocks(self, factor: complex, elements: slice) -> np.ndarray:
        return self._combined(np.hstack([0 * self._a_weights[elements], factor * self._b_weights[elements]]))

    def shifted(self, square: complex, elements: slice) -> np.ndarray:
        return self._combined(np.hstack([self._a_weights[elements], square * self._b_weights[elements]]))

    def a_loads(self, local: np.ndarray) -> np.ndarray:
        loads = np.zeros(local.shape, dtype=np.result_type(self._a_weights, local))
        loads[:, self._a_slots] = _weighted_products(self._a_weights, self._of_a, local[:, self._a_slots])
        return loads

    def squared_terms(self, local: np.ndarray) -> np.ndarray:
        """The terms within one entry count apart: their rounding stays where they cancel."""
        squares = np.abs(local[:, self._a_slots]) ** 2
        products = _weighted_products(np.abs(self._a_weights) ** 2, self._of_a**2, squares)
        return (squares * products).sum(axis=(0, 1))


def _weighted_products(weights: np.ndarray, matrices: np.ndarray, local: np.ndarray) -> np.ndarray:
    """The sum over t of weights[n, t] matrices[t] @ local[n], for real symmetric matrices."""
    count, size, columns = local.shape
    by_function = np.ascontiguousarray(local.transpose(1, 2, 0)).reshape(size, -1)
    # A complex column is two real ones side by side.
    products = (matrices.reshape(-1, size) @ by_function.view(float)).view(local.dtype)
    products = products.reshape(len(matrices), size, columns, count)
    return np.einsum("tn,tfcn->fcn", np.ascontiguousarray(weights.T), products).transpose(2, 0, 1)


@cache
def _reference_matrices(order: int, rule_size: int) -> np.ndarray:
    """(terms, f, f): of curl a and of e; of e + grad p and of p in a small element; the same in a large one.

    A vector has three terms: the products 00, 01 + 10 and 11 of its reference components.
    """
    slots, (points, weights) = DofLayout(order=order), triangle_rule(rule_size)
    a, phi, u = np.zeros((3, 3, len(points.T), slots.size))
    a[..., slots.of("a")] = rotational_basis(order, points)
    phi[..., slots.of("phi")] = u[..., slots.of("u")] = scalar_basis(order, points)

    def product(first: np.ndarray, second: np.ndarray) -> np.ndarray:
        integrals = (first.T * weights) @ second
        return (integrals + integrals.T) / 2

    def of_vector(jet: np.ndarray) -> list[np.ndarray]:
        _, x, y = jet
        return [product(x, x), 2 * product(x, y), product(y, y)]

    in_small = [*of_vector(a + u), product(u[0] - phi[0], u[0] - phi[0])]
    in_large = [*of_vector(a + phi + u), product(u[0], u[0])]
    return np.array([product(a[0], a[0]), *of_vector(a + phi), *in_small, *in_large])
