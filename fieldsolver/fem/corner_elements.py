"""Corner elements: for div(c grad u) = 0, the fan of triangles round a corner as one element, exact in r.

The fan is its rim x(eta), scaled towards the corner by e^t for t < 0. With u = N(eta) . U(t) in the rim's own
functions N, and J = |x cross x'|, the energy is the integral over t of

    U_t' E0 U_t + 2 U' E1 U_t + U' E2 U,
    E0 = int c |x'|^2 N N' / J,    E1 = -int c (x . x') N_eta N' / J,    E2 = int c |x|^2 N_eta N_eta' / J.

Nothing depends on t, so one layer of the fan can be joined to a copy of itself again and again. A layer that
is linear in t and integrated by the midpoint rule passes on the stiffness of the endless fan exactly, however
thick it is: it is the Cayley transform of the radial equation, and has the same invariant subspaces.

The method is known as the scaled boundary finite element.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.linalg.lapack import dpotrf, dtrtri

from fieldsolver.errors import SolveError
from fieldsolver.fem.dissection import Patch
from fieldsolver.fem.reference import edge_basis, gauss_rule
from fieldsolver.mesh.mesh import NONE, Mesh
from fieldsolver.mesh.reference_triangle import EDGES_AT, FACING_EDGE, OTHER_VERTICES

_LAYER = 0.5  # its thickness in t: it damps the slowest and the fastest functions of the rim about equally
_DEPTH = 16  # over s: the energy of r^s beyond t = -16 / s is 1e-14 of the whole
_FOLLOWED_LAYERS = 6  # by the error estimate; further in, the field is its lowest power of r
_LEAST_EXPONENT = 0.25  # a stronger singularity is rare, and left to layers
_MOST_CONTRAST = 1e3  # beyond it an exponent may be too small to have been found


def fit_corners(
    mesh: Mesh, exponents: np.ndarray, corners: np.ndarray, coefficients: np.ndarray
) -> np.ndarray:
    """Those of these vertices whose fans are straight, and hold no other singular vertex.

    `coefficients` is (problems, elements): c, and NaN where it is not one number.
    """
    singular_count = np.count_nonzero(exponents[mesh.triangles] < 1, axis=1)
    is_unfit = mesh.macros.is_curved[mesh.parent].any(axis=1) | (singular_count > 1)
    is_unfit |= np.isnan(coefficients).any(axis=0)
    is_fit = exponents[corners] >= _LEAST_EXPONENT
    for coefficient in np.nan_to_num(coefficients, nan=1.0):
        least, most = np.full(len(mesh.points), np.inf), np.zeros(len(mesh.points))
        np.minimum.at(least, mesh.triangles, coefficient[:, None])
        np.maximum.at(most, mesh.triangles, coefficient[:, None])
        is_fit &= most[corners] <= _MOST_CONTRAST * least[corners]
    return corners[is_fit & ~np.isin(corners, mesh.triangles[is_unfit])]


@dataclass(frozen=True, kw_only=True)
class _Fan:
    sectors: np.ndarray
    to_sectors: np.ndarray  # (sectors, a sector's rim functions, the fan's): 1 where they are the same
    rows: np.ndarray  # of the gather matrix: one for each of the fan's functions, then one for its level
    less_level: np.ndarray  # from those to U, less the level: a constant then has no energy, nor its rounding
    exponent: float


class _SolvedFan(NamedTuple):
    stiffness: np.ndarray  # on the fan's `rows`
    inwards: np.ndarray  # from U to that one layer further in


class CornerElements:
    """The fans of these vertices. A sector is one triangle of a fan, and its rim faces the corner."""

    def __init__(self, mesh: Mesh, order: int, corners: np.ndarray, exponents: np.ndarray) -> None:
        self.elements, local = np.nonzero(np.isin(mesh.triangles, corners))
        elements, corner = self.elements[:, None], mesh.triangles[self.elements, local]
        self._outer = 3 * order
        # Among its triangle's functions, those of each sector's rim: two vertices, then the bubbles.
        bubbles = 3 + FACING_EDGE[local, None] * (order - 1) + np.arange(order - 1)
        functions = np.c_[OTHER_VERTICES[local], bubbles]
        ends = mesh.triangles[elements, OTHER_VERTICES[local]]
        self._forms = _sector_forms(mesh.points[ends] - mesh.points[corner, None], order)

        rows = elements * self._outer + functions
        names = np.c_[ends, len(mesh.points) + rows[:, 2:]]  # neighbouring sectors share a vertex
        is_on_metal = np.zeros(names.shape, dtype=bool)
        is_on_metal[:, :2] = mesh.edge_region[mesh.element_edges[elements, EDGES_AT[local]]] != NONE
        by_corner = np.argsort(corner, kind="stable")
        fans = np.split(by_corner, np.flatnonzero(np.diff(corner[by_corner])) + 1)
        self._fans = [
            _fan(
                fan,
                names=names[fan],
                rows=rows[fan],
                is_on_metal=is_on_metal[fan],
                exponent=exponents[corner[fan[0]]],
            )
            for fan in fans
        ]
        self._known: dict[tuple, _SolvedFan] = {}

    def patches(self, unknowns: np.ndarray) -> list[Patch]:
        """Where the fans enter the system, given the unknowns of the elements' outer functions."""
        return [Patch(int(self.elements[fan.sectors[0]]), unknowns.flat[fan.rows]) for fan in self._fans]

    def blocks(self, coefficient: np.ndarray) -> list[np.ndarray]:
        """The matrices of those patches, for c in each element."""
        return [
            coefficient[self.elements[fan.sectors[0]]] * self._solved(fan, coefficient).stiffness
            for fan in self._fans
        ]

    def _solved(self, fan: _Fan, coefficient: np.ndarray) -> _SolvedFan:
        """With c = 1 in its first sector. So a fan in one medium is solved once for both C and L."""
        in_sectors = coefficient[self.elements[fan.sectors]]
        ratios = in_sectors / in_sectors[0]
        key = fan.sectors[0], ratios.tobytes()
        if key not in self._known:
            self._known[key] = _solve_fan(fan, self._forms[:, fan.sectors] * ratios[:, None, None])
        return self._known[key]

    def energies(self, coefficient: np.ndarray, fields: np.ndarray) -> np.ndarray:
        """Each sector's energy (sectors, columns), summed over the same layers that give the stiffness."""
        outer_values = fields[:, : self._outer].reshape(-1, fields.shape[2])
        energies = np.empty((len(self.elements), fields.shape[2]))
        for fan in self._fans:
            step = self._solved(fan, coefficient).inwards
            # U on every layer, by repeated squaring of the step.
            leap, traces = step, (fan.less_level @ outer_values[fan.rows])[None]
            while len(traces) * _LAYER < _DEPTH / fan.exponent:
                leap, traces = leap @ leap, np.concatenate([traces, leap @ traces])
            outside, inside = (fan.to_sectors @ ends[:, None] for ends in (traces, step @ traces))
            mean, rate = (outside + inside) / 2, (outside - inside) / _LAYER
            e0, e1, e2 = self._forms[:, fan.sectors]
            density = rate * (e0 @ rate) + mean * (2 * e1 @ rate + e2 @ mean)
            energies[fan.sectors] = _LAYER * density.sum(axis=(0, 2))
        return energies * coefficient[self.elements, None]

    def indicators(self, coefficient: np.ndarray, fields: np.ndarray) -> np.ndarray:
        """The energies (2 degrees, columns, sectors) of the two highest bubbles along each rim.

        The only error is that in eta. It is followed inwards, since on the rim itself the top degrees of
        several powers of r may cancel.
        """
        highest = [-1, -2]
        outer_values = fields[:, : self._outer].reshape(-1, fields.shape[2])
        integrals = np.empty((len(self.elements), len(highest), fields.shape[2]))  # of amplitude^2 over t
        for fan in self._fans:
            inwards = self._solved(fan, coefficient).inwards
            traces = [fan.less_level @ outer_values[fan.rows]]
            for _ in range(_FOLLOWED_LAYERS):
                traces.append(inwards @ traces[-1])
            amplitudes = fan.to_sectors[:, highest] @ np.array(traces)[:, None]
            middles = (amplitudes[1:] + amplitudes[:-1]) / 2
            followed = _LAYER * (middles**2).sum(axis=0) + middles[-1] ** 2 / (2 * fan.exponent)
            integrals[fan.sectors] = np.maximum(followed, amplitudes[0] ** 2 / (2 * fan.exponent))
        energies = self._forms[2][:, highest, highest] * coefficient[self.elements, None]
        return (energies[..., None] * integrals).transpose(1, 2, 0)


@cache
def _rim_tables(order: int) -> tuple[np.ndarray, ...]:
    """A rule along the rim that is exact for the three forms, and N and N_eta at its points."""
    eta, weights = gauss_rule(order + 1)
    return eta, weights, *edge_basis(order, eta)


def _sector_forms(ends: np.ndarray, order: int) -> np.ndarray:
    """E0, E1 and E2 for c = 1, as (3, sectors, functions, functions). `ends` are measured from the corner."""
    eta, weights, values, slopes = _rim_tables(order)
    start, along = ends[:, :1], ends[:, 1:] - ends[:, :1]
    x = start + along * eta
    weights = weights / np.abs((start.conj() * along).imag)
    terms = (
        (values, np.abs(along) ** 2, values),
        (slopes, -(x.conj() * along).real, values),
        (slopes, np.abs(x) ** 2, slopes),
    )
    return np.array([(left.T * (weights * factor)[:, None]) @ right for left, factor, right in terms])


def _fan(
    sectors: np.ndarray, *, names: np.ndarray, rows: np.ndarray, is_on_metal: np.ndarray, exponent: float
) -> _Fan:
    """Along an edge of metal u stays at the fan's level for every r, so that edge's end has no function."""
    is_free = ~is_on_metal
    free_names, first = np.unique(names[is_free], return_index=True)
    free_rows = rows[is_free][first]
    level_row = rows[is_on_metal][0] if is_on_metal.any() else free_rows[0]  # else any vertex serves
    return _Fan(
        sectors=sectors,
        to_sectors=np.where(names[..., None] == free_names, 1.0, 0.0),
        rows=np.append(free_rows, level_row),
        less_level=np.c_[np.eye(len(free_names)), np.where(np.isin(free_names, names[:, :2]), -1.0, 0.0)],
        exponent=exponent,
    )


def _solve_fan(fan: _Fan, forms: np.ndarray) -> _SolvedFan:
    size = len(fan.less_level)
    layer = _layer(*fan.to_sectors.reshape(-1, size).T @ (forms @ fan.to_sectors).reshape(3, -1, size))
    stiffness = _endless_stiffness(layer, _DEPTH / fan.exponent)
    joint = _inverse_cholesky(layer.inner + stiffness)
    return _SolvedFan(
        stiffness=fan.less_level.T @ stiffness @ fan.less_level, inwards=-joint.T @ (joint @ layer.across)
    )


class _Stack(NamedTuple):
    """Layers whose matrix, on U at their two ends, is [[inner, across], [across', outer]]."""

    inner: np.ndarray
    across: np.ndarray
    outer: np.ndarray


def _layer(e0: np.ndarray, e1: np.ndarray, e2: np.ndarray) -> _Stack:
    radial, angular = e0 / _LAYER, e2 * _LAYER / 4
    even, odd = (e1 + e1.T) / 2, (e1 - e1.T) / 2
    return _Stack(inner=radial + angular - even, across=angular - radial + odd, outer=radial + angular + even)


def _endless_stiffness(layer: _Stack, depth: float) -> np.ndarray:
    """By doubling, to t = -depth, where the fan is left free."""
    inner, across, outer = layer
    for _ in range(int(np.ceil(np.log2(depth / _LAYER)))):
        joint = _inverse_cholesky(inner + outer)
        inwards, outwards = joint @ across.T, joint @ across
        inner, across, outer = (
            inner - inwards.T @ inwards,
            -inwards.T @ outwards,
            outer - outwards.T @ outwards,
        )
    outwards = _inverse_cholesky(inner) @ across
    return outer - outwards.T @ outwards


def _inverse_cholesky(matrix: np.ndarray) -> np.ndarray:
    """The X for which X' X is the inverse. At this size, products with it are far quicker than solves."""
    lower, failure = dpotrf(matrix, lower=True)
    if failure:
        raise SolveError("a corner of the section is too thin to solve. Check for slivers.")
    return dtrtri(lower, lower=True)[0]
