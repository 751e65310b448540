"""The finite elements of one azimuthal order m, and the forms of `modes.pencil` on them.

    E = (e_r cos m phi, e_phi sin m phi, j beta p cos m phi)

As on the mesh, e = a r^ + grad(psi cos m phi), so curl e = m a / r and gradients are represented exactly.
psi and p are continuous polynomials. a is one degree lower and discontinuous, like the normal field. At
m = 0 the field parts into TM modes (a and p) and TE modes, where psi stands for e_phi itself.

For leaky modes the radius runs into the complex plane from where open space begins. That is exterior complex
scaling, or a perfectly matched layer: it damps an outgoing wave, and reflects nothing.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache, cached_property, lru_cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial.legendre import legvander
from skfem import ElementLinePp, MeshLine
from skfem.assembly import Dofs

from fieldsolver.fem.reference import gauss_rule
from fieldsolver.modes.radial.grid import Grid
from fieldsolver.modes.radial.stack import Stack

# Scaled by -j, an outgoing wave purely decays, and the continuum of free space turns to lie above its light
# line, away from every leaky mode.
OUTGOING = -1j
_SPARE_POINTS = 4  # of the Gauss rule, for the powers of r and for graded materials
_REMEMBERED_NUMBERINGS = 256


class Series(NamedTuple):
    """The modes that one eigenproblem holds."""

    order: int
    kind: str = ""  # TE or TM, at order 0
    is_leaky: bool = False


def series_of(order: int, is_leaky: bool = False) -> list[Series]:
    return [Series(order, kind, is_leaky) for kind in (("TE", "TM") if order == 0 else ("",))]


class Profiles(NamedTuple):
    """Against the radius. The last axis runs over basis functions, or over modes."""

    e_r: np.ndarray
    e_phi: np.ndarray
    w_r: np.ndarray  # w = e + grad p: the transverse magnetic field, turned by a right angle
    w_phi: np.ndarray
    p: np.ndarray
    curl: np.ndarray  # of e: the axial magnetic field


@dataclass(frozen=True, kw_only=True)
class Unknowns:
    """Of one series. Those of e come first, and then those of p."""

    numbers: np.ndarray  # (elements, functions); `size` for a function that is held at zero
    transverse: int
    size: int

    def local(self, vectors: np.ndarray) -> np.ndarray:
        """(elements, functions, modes)."""
        return np.vstack([vectors, np.zeros((1, vectors.shape[1]))])[self.numbers]

    def dense(self, blocks: np.ndarray) -> np.ndarray:
        """The sum of element matrices."""
        width = self.size + 1
        whole = np.zeros(width * width, dtype=blocks.dtype)
        np.add.at(whole, (self.numbers[:, :, None] * width + self.numbers[:, None]).ravel(), blocks.ravel())
        return whole.reshape(width, width)[:-1, :-1]


class RadialSpace:
    """Arrays are (elements, quadrature points)."""

    def __init__(self, stack: Stack, grid: Grid, degree: int, stretch: complex = 1.0) -> None:
        self.stack, self.grid, self.degree, self.stretch = stack, grid, degree, stretch
        self._starts, self._widths = grid.nodes[:-1], np.diff(grid.nodes)
        self.is_outside = np.array([np.isinf(layer.outer) for layer in stack.layers])[grid.layer]
        self.lengths = np.where(self.is_outside, stretch, 1) * self._widths
        shares, weights, _ = _quadrature(degree)
        self.distances = self._starts[:, None] + self._widths[:, None] * shares
        self.radii = self._scaled(self.distances)
        self.weights = self.radii * self.lengths[:, None] * weights  # r dr
        self.inverse_mu = np.array([1 / layer.region.medium.mu_r for layer in stack.layers])[grid.layer, None]

    def _scaled(self, distances: np.ndarray) -> np.ndarray:
        if self.stretch == 1:
            return distances
        return distances + (self.stretch - 1) * np.maximum(distances - self.stack.layers[-1].inner, 0)

    @cached_property
    def permittivity(self) -> np.ndarray:
        """The transverse and the axial one. They are real unless there is loss."""
        return self.permittivity_in(self.stack)

    def permittivity_in(self, stack: Stack) -> np.ndarray:
        """With the materials of the same layers at another frequency."""
        eps = np.empty((2, *self.distances.shape), dtype=complex)
        eps[:] = stack.first_permittivities[:, self.grid.layer, None]
        for number, layer in enumerate(stack.layers):
            if layer.region.medium.is_graded:
                elements = self.grid.layer == number
                eps[:, elements] = stack.permittivity(layer, self.distances[elements])
        return eps if eps.imag.any() else eps.real

    def squares(self, coefficient: np.ndarray | float, *components: np.ndarray) -> np.ndarray:
        """int coefficient f_i . f_j r dr in each element, with no conjugate."""
        values = np.concatenate(components, axis=1)
        weights = np.concatenate([coefficient * self.weights] * len(components), axis=1)
        return (values * weights[..., None]).transpose(0, 2, 1) @ values

    @property
    def last_vertex_functions(self) -> tuple[int, int]:
        """The places of psi and p at an element's outer end, among its functions of an order above 0."""
        return self.degree + 1, 2 * self.degree + 2

    def unknowns(self, series: Series, *, holds_last_p: bool = True) -> Unknowns:
        """A grid that stops short of open space leaves its last psi free, and if so asked, its last p."""
        stack, on_axis = self.stack, self._starts[0] == 0
        held_first = {"psi", "p"} if stack.starts_on_perfect_metal else set()
        if on_axis and series.kind != "TM":
            held_first = {"a", "psi", "p"}  # for a finite curl
        held_last = set() if stack.ends_in_real_metal else {"psi", "p"}
        if stack.guide.is_open and not self.is_outside[-1]:
            held_last = {"p"} if holds_last_p else set()
        return _numbered(
            len(self._widths), self.degree, _fields(series), frozenset(held_first), frozenset(held_last)
        )

    def basis(self, series: Series) -> Profiles:
        """At the quadrature points, as (elements, points, functions)."""
        tables = _padded(self.degree, _fields(series))
        return _profiles(series, self.radii[..., None], self.lengths[:, None, None], tables)

    def values(self, series: Series, local: np.ndarray) -> Profiles:
        """Of modes with the coefficients (elements, functions, modes)."""
        sums = _padded(self.degree, _fields(series))[:, None] @ local
        return _profiles(series, self.radii[..., None], self.lengths[:, None, None], sums)

    def values_of_one(self, series: Series, local: np.ndarray) -> Profiles:
        """Of one mode with the coefficients (elements, functions), as (elements, points)."""
        return Profiles(*(part[..., 0] for part in self.values(series, local[..., None])))

    def rayleigh_quotient(self, values: Profiles) -> complex:
        """n_eff^2 of one mode, as -x' A x / x' B x. It squares what rounding did to the field."""
        (transverse, axial), k2 = self.permittivity, self.stack.k**2
        a = self.inverse_mu / k2 * values.curl**2 - transverse * (values.e_r**2 + values.e_phi**2)
        b = self.inverse_mu * (values.w_r**2 + values.w_phi**2) - k2 * axial * values.p**2
        return complex(-(a * self.weights).sum() / (b * self.weights).sum())

    def values_at(self, series: Series, local: np.ndarray, elements: np.ndarray, at: np.ndarray) -> Profiles:
        """Of one mode with the coefficients (elements, functions), at distances within these elements."""
        legendre = _padded(self.degree, _fields(series), as_series=True) @ local.T
        shares = (at - self._starts[elements]) / self._widths[elements]
        sums = np.einsum("nk,ckn->cn", legvander(2 * shares - 1, self.degree), legendre[..., elements])
        return _profiles(series, self._scaled(at), self.lengths[elements], sums)


@lru_cache(_REMEMBERED_NUMBERINGS)
def _numbered(
    elements: int, degree: int, fields: tuple[str, ...], held_first: frozenset[str], held_last: frozenset[str]
) -> Unknowns:
    """Without the fields that are held at zero on the first vertex, or on the last."""
    # scikit-fem numbers the vertices first, in their own order.
    continuous = Dofs(MeshLine(np.arange(elements + 1.0)), ElementLinePp(degree)).element_dofs.T
    broken = np.arange(elements * degree).reshape(elements, degree)
    numbers, held, transverse, size = [], [], 0, 0
    for name in fields:
        numbers.append(size + (broken if name == "a" else continuous))
        held += [size] if name in held_first else []
        held += [size + elements] if name in held_last else []
        size = int(numbers[-1].max()) + 1
        if name != "p":
            transverse = size - len(held)
    is_kept = np.ones(size, dtype=bool)
    is_kept[held] = False
    renumbered = np.where(is_kept, np.cumsum(is_kept) - 1, size - len(held))
    return Unknowns(numbers=renumbered[np.hstack(numbers)], transverse=transverse, size=size - len(held))


def _fields(series: Series) -> tuple[str, ...]:
    return {"TE": ("psi",), "TM": ("a", "p"), "": ("a", "psi", "p")}[series.kind]


def _profiles(series: Series, r: np.ndarray, lengths: np.ndarray, parts: np.ndarray) -> Profiles:
    """From a, psi, d psi, p and d p, whose derivatives are on the reference element."""
    a, psi, psi_slope, p, p_slope = parts
    zero = np.zeros_like(a * lengths)
    if series.kind == "TE":
        e_phi = psi + zero
        return Profiles(
            e_r=zero, e_phi=e_phi, w_r=zero, w_phi=e_phi, p=zero, curl=psi_slope / lengths + psi / r
        )
    turn = series.order / r
    e_r, e_phi = a + psi_slope / lengths, -turn * psi
    return Profiles(
        e_r=e_r, e_phi=e_phi, w_r=e_r + p_slope / lengths, w_phi=e_phi - turn * p, p=p + zero, curl=turn * a
    )


@cache
def _quadrature(degree: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Points and weights on [0, 1], and the Legendre polynomials there."""
    shares, weights = gauss_rule(degree + _SPARE_POINTS)
    return shares, weights, legvander(2 * shares - 1, degree)


@cache
def _continuous(degree: int) -> np.ndarray:
    """Values and slopes of scikit-fem's integrated Legendre polynomials, as (2, points, functions)."""
    element, shares = ElementLinePp(degree), _quadrature(degree)[0]
    jets = [element.lbasis(shares[None], number) for number in range(degree + 1)]
    return np.array([[value for value, _ in jets], [slope[0] for _, slope in jets]]).transpose(0, 2, 1)


@cache
def _padded(degree: int, fields: tuple[str, ...], as_series: bool = False) -> np.ndarray:
    """a, psi, d psi, p and d p of an element's functions: at the quadrature points, or as Legendre series."""
    legendre, continuous = _quadrature(degree)[2], _continuous(degree)
    at_start = (-1.0) ** np.arange(degree)
    at_start[0] = 0
    broken = legendre[:, :degree] - at_start  # only the first is not zero at the element's start
    rows = {"a": slice(0, 1), "psi": slice(1, 3), "p": slice(3, 5)}
    blocks = []
    for name in fields:
        own = broken[None] if name == "a" else continuous
        blocks.append(np.zeros((5, *own.shape[1:])))
        blocks[-1][rows[name]] = own
    table = np.concatenate(blocks, axis=2)
    return np.linalg.pinv(legendre) @ table if as_series else table
