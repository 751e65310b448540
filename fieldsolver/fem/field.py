"""A solved field, as functions of place."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fieldsolver.errors import InputError
from fieldsolver.fem.elements import BlendedMapping, invert
from fieldsolver.fem.reference import scalar_basis
from fieldsolver.fem.space import to_physical
from fieldsolver.mesh.locate import locate
from fieldsolver.mesh.mesh import NONE, Mesh
from fieldsolver.section.layout import Layout

_VECTORS = ("E", "H")
_BATCH = 20_000  # points evaluated at once
_NEAR_TIP = 0.95  # a point is moved if its barycentric coordinate at a cusp exceeds this


@dataclass(frozen=True)
class Part:
    """Some quantities on one mesh.

    `values(elements, reference)` takes reference points (2, q), or (2, n, q) for each element its own,
    and gives SI values by name: (n, q) for a scalar, (3, n, q) for a vector.
    """

    mesh: Mesh
    quantities: tuple[str, ...]
    values: Callable[[np.ndarray, np.ndarray], Mapping[str, np.ndarray]]
    order: int = 8  # of the polynomials behind the values; the default serves where they are none
    is_damped: np.ndarray | None = None  # the elements whose true field an absorbing layer hides


@dataclass(frozen=True, eq=False, kw_only=True)
class Pointwise:
    """A field that needs no mesh to be evaluated. Its parts are made only when it is drawn.

    A quantity's source takes complex points in metres, and gives values by name: (n,) or (3, n).
    """

    sources: Mapping[str, Callable[[np.ndarray], Mapping[str, np.ndarray]]]
    make_parts: Callable[[], list[Part]]

    @cached_property
    def parts(self) -> list[Part]:
        return self.make_parts()


class Field:
    """Complex amplitudes in SI at any points; x and y are in metres and broadcast against each other.

    Vectors have their (x, y, z) components on the last axis. Outside the section's walls they are NaN.
    """

    def __init__(
        self, layout: Layout, title: str, frequency: float | None, parts: list[Part] | Pointwise
    ) -> None:
        self._layout, self._parts = layout, parts
        self.title, self.frequency = title, frequency

    @property
    def quantities(self) -> tuple[str, ...]:
        """Which of "E", "H", "potential" and "J" this field has."""
        if isinstance(self._parts, Pointwise):
            return tuple(self._parts.sources)
        return tuple(name for name in ("E", "H", "potential", "J") if parts_of(self, name))

    def E(self, x: ArrayLike, y: ArrayLike) -> np.ndarray:
        """The electric field, V/m."""
        return values_at(self, "E", x, y)

    def H(self, x: ArrayLike, y: ArrayLike) -> np.ndarray:
        """The magnetic field, A/m."""
        return values_at(self, "H", x, y)

    def potential(self, x: ArrayLike, y: ArrayLike) -> np.ndarray:
        """A line's potential against the ground, V."""
        return values_at(self, "potential", x, y)

    def J(self, x: ArrayLike, y: ArrayLike) -> np.ndarray:
        """A line's axial current density at a frequency, A/m^2."""
        return values_at(self, "J", x, y)

    def to_skfem(self, quantity: str, /, *others: str) -> tuple[Any, ...]:
        """A scikit-fem Basis in metres, then each quantity in a form that `assemble` takes as a keyword.

        The basis is the one on which the first quantity was solved. As the first, "potential" is its vector
        of coefficients. All else is values at its quadrature points: (elements, points), with x, y and z
        on an axis before those for "E" and "H".
        """
        from fieldsolver.fem.skfem_basis import basis_on, coefficients

        part, *_ = (_parts_holding(self, name)[0] for name in (quantity, *others))
        basis = basis_on(part.mesh, part.order)
        own = part.values(np.arange(len(part.mesh)), basis.X)
        found = [
            own[name] if name in part.quantities else _at_quadrature_points(self, name, basis)
            for name in (quantity, *others)
        ]
        found = [values if values.imag.any() else values.real for values in found]
        if quantity == "potential":
            found[0] = coefficients(basis, found[0])
        return basis, *found


def _at_quadrature_points(field: Field, quantity: str, basis: Any) -> np.ndarray:
    """Of a quantity that was solved on another mesh."""
    values = values_at(field, quantity, *np.asarray(basis.global_coordinates()))
    return np.moveaxis(values, -1, 0) if quantity in _VECTORS else values


def _parts_holding(field: Field, quantity: str) -> list[Part]:
    if str(quantity) not in field.quantities:
        raise InputError(f"This field has no {quantity}; it has {', '.join(field.quantities)}.")
    return parts_of(field, str(quantity))


# What solvers and pictures need of a field. These are functions, so that they are no attributes for users.


def layout_of(field: Field) -> Layout:
    return field._layout  # noqa: SLF001


def parts_of(field: Field, quantity: str | None = None) -> list[Part]:
    """All the parts, or those that hold one quantity. A mode's first part is the one that was solved for."""
    parts = field._parts  # noqa: SLF001
    parts = parts.parts if isinstance(parts, Pointwise) else parts
    return [part for part in parts if quantity is None or quantity in part.quantities]


def merged(layout: Layout, electric: Field, magnetic: Field) -> Field:
    """E and the potential of one field, with H and J of another."""
    owners = {name: electric for name in electric.quantities if name in ("E", "potential")}
    owners |= {name: magnetic for name in magnetic.quantities if name in ("H", "J")}

    def values(name: str, points: np.ndarray) -> dict[str, np.ndarray]:
        return {name: values_at(owners[name], name, points.real, points.imag).T}

    def parts() -> list[Part]:
        return [
            part
            for field in (electric, magnetic)
            for part in parts_of(field)
            if owners[part.quantities[0]] is field
        ]

    sources = {name: partial(values, name) for name in owners}
    return Field(layout, electric.title, electric.frequency, Pointwise(sources=sources, make_parts=parts))


def values_at(field: Field, quantity: str, x: ArrayLike, y: ArrayLike) -> np.ndarray:
    """A quantity at points in metres. Each point takes its value from the first part that holds it."""
    grid = np.asarray(x, dtype=float) + 1j * np.asarray(y, dtype=float)
    points, shape = grid.ravel(), (3,) if quantity in _VECTORS else ()
    found = np.full((len(points), *shape), np.nan, dtype=complex)
    whole = field._parts  # noqa: SLF001
    if isinstance(whole, Pointwise) and quantity in whole.sources:
        is_finite = np.isfinite(points)
        found[is_finite] = whole.sources[quantity](points[is_finite])[quantity].T
        return found.reshape(grid.shape + shape)
    is_pending = np.ones(len(points), dtype=bool)
    for part in _parts_holding(field, quantity):
        pending = np.flatnonzero(is_pending)
        if not len(pending):
            break
        for rows in np.array_split(pending, len(pending) // _BATCH + 1):
            element, reference = locate(part.mesh, (points[rows] - part.mesh.origin) / part.mesh.scale)
            inside = element != NONE
            if inside.any():
                values = part.values(element[inside], reference[:, inside, None])[quantity]
                found[rows[inside]] = values[..., 0].T
                is_pending[rows[inside]] = False
    return found.reshape(grid.shape + shape)


def combine(table: np.ndarray, coefficients: np.ndarray) -> np.ndarray:
    """Components (c, n, q) from coefficients (n, f) and a table (c, q, f) or (c, n, q, f)."""
    if table.ndim == 3:
        return np.array([coefficients @ component.T for component in table])
    return np.einsum("cnqf,nf->cnq", table, coefficients)


def off_cusps(mesh: Mesh, elements: np.ndarray, reference: np.ndarray) -> np.ndarray:
    """Reference points moved a little out of the tips of cusps, where the map has no inverse."""
    is_tip = np.isin(mesh.triangles[elements], mesh.cusps).T[..., None]
    if not is_tip.any():
        return reference
    reference = np.broadcast_to(
        reference.reshape(2, -1, reference.shape[-1]), (2, len(elements), reference.shape[-1])
    )
    depth = np.where(is_tip, np.array([1 - reference.sum(axis=0), *reference]), 0).max(axis=0)
    return reference + np.maximum(depth - _NEAR_TIP, 0) * (1 / 3 - reference)


def frame_at(
    mesh: Mesh, elements: np.ndarray, reference: np.ndarray, absorption: float = 0.0
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Scaled points, inverse Jacobians and their determinants."""
    points, jacobian = BlendedMapping(mesh, absorption).evaluate(reference, elements)
    return points, *invert(jacobian)


def scalar_at(
    mesh: Mesh, order: int, coefficients: np.ndarray, elements: np.ndarray, reference: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """A scalar (n, q) and its gradient (2, n, q) per metre, from those elements' coefficients (n, f)."""
    jet = combine(scalar_basis(order, reference), coefficients)
    moved = off_cusps(mesh, elements, reference)
    slope = jet[1:] if moved is reference else combine(scalar_basis(order, moved)[1:], coefficients)
    return jet[0], to_physical(frame_at(mesh, elements, moved)[1], slope) / mesh.scale


def constant_part(mesh: Mesh, quantities: tuple[str, ...], potential: np.ndarray | None = None) -> Part:
    """Metal and screened space: no field, and in each element one potential."""

    def values(elements: np.ndarray, reference: np.ndarray) -> dict[str, np.ndarray]:
        zero = np.zeros((len(elements), reference.shape[-1]))
        vector = np.array([zero] * 3)
        level = zero if potential is None else zero + potential[elements, None]
        return {"E": vector, "H": vector, "J": zero, "potential": level}

    return Part(mesh, quantities, values)
