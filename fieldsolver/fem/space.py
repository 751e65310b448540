"""Polynomials of one order on one mesh, and the element matrices of all its elements at once.

An integral over an element is a sum over the quadrature points of the reference triangle,

    int c u v dA = sum_q w_q |det J| c u v,        grad u = J^-T (reference gradient of u)

so the functions' values are one table for all elements, and only the weights differ. Shapes are given in
n elements, q quadrature points and f functions.
"""

from __future__ import annotations

from collections.abc import Callable
from copy import copy
from functools import cache, cached_property
from math import isqrt

import numpy as np
from skfem.assembly import Dofs

from fieldsolver.fem.assembly_tree import ElementTree
from fieldsolver.fem.elements import BlendedMapping, ScalarElement, invert
from fieldsolver.fem.reference import rotational_basis, scalar_basis, triangle_rule
from fieldsolver.geometry.plane import twice_area
from fieldsolver.mesh.bend import arc_ratios, arc_ratios_on_edges
from fieldsolver.mesh.mesh import Mesh, Region
from fieldsolver.mesh.reference_triangle import EDGES, VERTICES

_CHUNK = 150_000  # numbers in one temporary, so that it stays in the cache
_UNIFORM = 1e-14  # relative: what rounding leaves between the points of a straight element of one material
_SPARE_POINTS = 2  # along each axis, beyond the order: one makes the mass exact, one is for curves
_CHECK_RULES = (1, 4)  # points more in the rules that check it; two, since one may agree by chance

Property = Callable[[Region, np.ndarray], np.ndarray]  # a region and points in metres -> values there


@cache
def _tables(basis: Callable[[int, np.ndarray], np.ndarray], order: int, count: int) -> np.ndarray:
    """A basis at the points of `triangle_rule(count)`."""
    return basis(order, triangle_rule(count)[0])


def at_points(mesh: Mesh, region: np.ndarray, points: np.ndarray, value: Property) -> np.ndarray:
    """A material property (..., n, q) at scaled points (n, q) whose rows lie in the given regions."""
    groups = _alike_regions(mesh, region)
    if not any(mesh.regions[numbers[0]].medium.is_graded for numbers in groups):
        return np.repeat(_in_uniform_regions(mesh, region, groups, value), points.shape[1], axis=-1)
    values = None
    for numbers in groups:
        rows, entry = np.isin(region, numbers), mesh.regions[numbers[0]]
        samples = points[rows] if entry.medium.is_graded else points[rows][:1, :1]  # one point, if uniform
        part = value(entry, mesh.to_metres(samples))
        if values is None:
            values = np.empty((*part.shape[:-2], *points.shape), dtype=complex)
        values[..., rows, :] = part
    assert values is not None
    return values if values.imag.any() else values.real


def _in_uniform_regions(
    mesh: Mesh, region: np.ndarray, groups: list[list[int]], value: Property
) -> np.ndarray:
    """As (..., n, 1)."""
    group, anywhere = np.zeros(len(mesh.regions), dtype=int), np.full((1, 1), mesh.origin)
    for place, numbers in enumerate(groups):
        group[numbers] = place
    table = np.concatenate([value(mesh.regions[numbers[0]], anywhere) for numbers in groups], axis=-2) + 0j
    return (table if table.imag.any() else table.real)[..., group[region], :]


def _alike_regions(mesh: Mesh, region: np.ndarray) -> list[list[int]]:
    """These regions in groups of one material, so that a cable's many wires cost one evaluation."""
    groups: dict[tuple, list[int]] = {}
    for number in np.unique(region).tolist():
        entry = mesh.regions[number]
        groups.setdefault((entry.medium, entry.center, entry.conductor is None), []).append(number)
    return list(groups.values())


def _orientation(mesh: Mesh) -> np.ndarray:
    """1 for each element whose vertices run anticlockwise, and -1 for the others.

    It is the parent's, times the element's own within the parent. The sign of det J would not serve: that
    is complex in a PML, and would hide a folded element.
    """
    steps = mesh.steps(slice(None))
    within_parent = steps[:, 0, 1] * steps[:, 1, 2] - steps[:, 0, 2] * steps[:, 1, 1]
    return np.sign(twice_area(mesh.macros.corners[mesh.parent]) * within_parent)


class Space:
    """The basis and the geometry at the quadrature points. `absorption` makes open space a PML.

    Vectors are held by their components along the reference axes, where they are polynomials.
    """

    def __init__(self, mesh: Mesh, order: int, absorption: float = 0.0) -> None:
        self.mesh, self.order = mesh, order
        self.mapping = BlendedMapping(mesh, absorption)
        self.rule_size = order + _SPARE_POINTS
        self.reference, rule_weights = triangle_rule(self.rule_size)
        self.points, jacobian = self.mapping.evaluate(self.reference)  # x + j y, as (n, q)
        self.inverse, self.determinant = invert(jacobian)
        self.weights = self.determinant * _orientation(mesh)[:, None] * rule_weights  # dA, as (n, q)
        self.scalars = _tables(scalar_basis, order, self.rule_size)  # (value and gradient, q, f)
        self.outer = 3 * order  # scalar functions on vertices and edges; they come first
        self.element_tree = ElementTree(mesh, per_edge=2 * order)  # for a vector field; grown when first used

    def relabelled(self, mesh: Mesh) -> Space:
        """On a `Mesh.relabelled`, with all tables shared."""
        space = copy(self)
        space.mesh, space.scalar_dofs = mesh, self.scalar_dofs
        return space

    @cached_property
    def rotationals(self) -> np.ndarray:
        """(curl and components, q, f) of the H(curl) functions that are not gradients."""
        return _tables(rotational_basis, self.order, self.rule_size)

    @cached_property
    def arc(self) -> np.ndarray | float:
        """m = 1 + x / R as (n, q), if the guide is bent; else 1."""
        mesh = self.mesh
        return arc_ratios(mesh, self.reference, absorption=self.mapping.absorption) if mesh.curvature else 1.0

    def arc_on_edges(self, edges: np.ndarray, t: np.ndarray) -> np.ndarray | float:
        """The same as (edges, points)."""
        mesh = self.mesh
        return arc_ratios_on_edges(mesh, edges, t, self.mapping.absorption) if mesh.curvature else 1.0

    @cached_property
    def scalar_dofs(self) -> Dofs:
        """The global numbers of the scalar functions: vertices, then edges, then interiors."""
        return Dofs(self.mesh.topology, ScalarElement(self.order))

    @property
    def outer_dofs(self) -> np.ndarray:
        """Those of each element's vertices and edges, as (n, outer)."""
        return self.scalar_dofs.element_dofs[: self.outer].T

    def material(self, value: Property) -> np.ndarray:
        """A material property (..., n, q) at the quadrature points."""
        return at_points(self.mesh, self.mesh.region, self.points, value)

    def metric(self, along_x: np.ndarray | float, along_y: np.ndarray | float) -> np.ndarray:
        """Weights (3, n, q) of the products 00, 01 and 11 of reference components.

        They are the entries of the symmetric J^-1 diag(along_x, along_y) J^-T dA.
        """
        (a, b), (c, d) = self.inverse
        x, y = along_x * self.weights, along_y * self.weights
        return np.array([x * a * a + y * b * b, x * a * c + y * b * d, x * c * c + y * d * d])

    def edge_speed(self, edges: np.ndarray, t: np.ndarray) -> np.ndarray:
        """|dx/dt| as (edges, points), where t runs from 0 at each edge's lower vertex to 1."""
        element = self.mesh.topology.f2t[0, edges]
        side = (self.mesh.element_edges[element] == edges[:, None]).argmax(axis=1)
        start, end = VERTICES[:, EDGES[side, 0]], VERTICES[:, EDGES[side, 1]]
        jacobian = self.mapping.evaluate(start[..., None] + (end - start)[..., None] * t, element)[1]
        tangent = np.einsum("ijnq,jn->inq", jacobian, end - start)
        return np.sqrt((tangent**2).sum(axis=0))

    def quadrature_error(self, value: Property) -> np.ndarray:
        """For each element, how far another rule moves the mean of a graded property, relative to it.

        A kink in a profile harms the quadrature more than it shows in the solution.
        """
        mesh = self.mesh
        errors = np.zeros(len(mesh))
        graded = np.flatnonzero(mesh.per_region([region.medium.is_graded for region in mesh.regions]))
        if len(graded):
            own = self._reference_integral(value, graded, self.rule_size)
            finer = [self._reference_integral(value, graded, self.rule_size + more) for more in _CHECK_RULES]
            errors[graded] = np.abs(np.array(finer) / own - 1).reshape(-1, len(graded)).max(axis=0)
        return errors

    def _reference_integral(self, value: Property, elements: np.ndarray, rule_size: int) -> np.ndarray:
        """A property of these elements, integrated over the reference triangle."""
        reference, weights = triangle_rule(rule_size)
        points = self.mesh.map(reference, elements)[0]
        return at_points(self.mesh, self.mesh.region[elements], points, value) @ weights


def to_physical(inverse: np.ndarray, vectors: np.ndarray) -> np.ndarray:
    """The covariant Piola map J^-T v, from reference components to x and y; both are (2, ..., n, q)."""
    (a, b), (c, d) = inverse
    return np.array([a * vectors[0] + c * vectors[1], b * vectors[0] + d * vectors[1]])


def scalar_products(table: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """Element matrices (n, f, f) of the integral of u v, from a table (q, f) and weights (n, q)."""
    return _element_matrices(weights[None], table[None])


def vector_products(table: np.ndarray, metric: np.ndarray) -> np.ndarray:
    """Element matrices (n, f, f) of the integral of u . v, from a table (2, q, f) and a `Space.metric`."""
    x, y = table
    # With (x + y)(x + y)' in place of x y' + y x', every term is one weighted square.
    weights = np.array([metric[0] - metric[1], metric[2] - metric[1], metric[1]])
    return _element_matrices(weights, np.array([x, y, x + y]))


def _element_matrices(weights: np.ndarray, tables: np.ndarray) -> np.ndarray:
    """The sum over terms t and points q of weights[t, n, q] tables[t, q, i] tables[t, q, j], as (n, i, j).

    In a straight element of one material each term's weights are a multiple of the rule's. Its matrix is
    then a combination of the reference triangle's, and needs no sum over the points.
    """
    terms, points, size = tables.shape
    rule = triangle_rule(isqrt(points))[1]
    if len(rule) != points:  # a rule along an edge
        return _weighted_gram(np.hstack(list(weights)), np.vstack(list(tables)))
    multiples, is_varying = multiples_of_rule(weights, rule)
    of_reference = (tables.transpose(0, 2, 1) * rule) @ tables
    of_reference = (of_reference + of_reference.transpose(0, 2, 1)) / 2
    matrices = (multiples.T @ of_reference.reshape(terms, -1)).reshape(-1, size, size)
    if is_varying.any():
        matrices[is_varying] = _weighted_gram(
            np.hstack(list(weights[:, is_varying])), np.vstack(list(tables))
        )
    return matrices


def multiples_of_rule(weights: np.ndarray, rule: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Weights (terms, n, q) over the rule's at the first point, and the elements in which that varies."""
    multiples = weights / rule
    first = multiples[..., 0].copy()
    multiples -= first[..., None]
    variation = np.abs(multiples).max(axis=0).max(axis=1)
    return first, ~(variation <= _UNIFORM * np.abs(first).max(axis=0))


def _weighted_gram(weights: np.ndarray, table: np.ndarray) -> np.ndarray:
    """The sum over q of weights[n, q] table[q, i] table[q, j], as (n, i, j)."""
    if not np.iscomplexobj(weights):
        return _real_weighted_gram(weights, table)
    result = _real_weighted_gram(weights.real, table).astype(complex)
    is_lossy = weights.imag.any(axis=1)
    if is_lossy.any():
        result.imag[is_lossy] = _real_weighted_gram(weights.imag[is_lossy], table)
    return result


def _real_weighted_gram(weights: np.ndarray, table: np.ndarray) -> np.ndarray:
    """A small product for each element, in batches that stay in the cache."""
    size = table.shape[1]
    matrices = np.empty((len(weights), size, size))
    elements_at_once = max(_CHUNK // max(table.size, 1), 1)
    for start in range(0, len(weights), elements_at_once):
        batch = slice(start, start + elements_at_once)
        np.matmul(table.T, weights[batch, :, None] * table, out=matrices[batch])
    return matrices
