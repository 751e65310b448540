"""Recursive skeletonisation: a cavity of many bodies, merged in pairs of groups.

Seen from outside, the harmonics of a compact group are nearly dependent, and a few of them, its skeleton,
stand for all. These lie along its rim, so n wires cost n^1.5, plus n^2 for the full matrix. The skeleton
comes from an interpolative decomposition of what the group sends to its near neighbours, to the wall, and
through a proxy circle to all that lies further off.

Source: Martinsson and Rokhlin, J. Comput. Phys. 205 (2005).
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from statistics import median

import numpy as np
from scipy.linalg import qr, solve_triangular
from scipy.linalg.lapack import dpstrf

from fieldsolver.geometry.measures import circle_about
from fieldsolver.line.multipole.harmonics import Harmonics, interaction, moments
from fieldsolver.line.multipole.scattering import Scatterer, coupled, paired
from fieldsolver.progress import report

LEAF_SIZE = 260  # harmonics, at most, of the first groups: in smaller ones nearly all are skeleton
_DENSE_SIZE = 2 * LEAF_SIZE  # up to here a cavity is solved whole
_FEWEST_BODIES = 4  # two for each half
_PROXY_GAP = 0.12  # of a group's radius: a wider one has more near neighbours, a narrower more harmonics
_PROXY_WIRES = 1.5  # the least gap, in radii of the group's bodies
_PROXY_SHARE = 0.7  # of the digits, that its harmonics must fall by: they fall further on their way to a wire
_GRAM_FROM = 1e-7  # of the longest column: a Gram matrix is far quicker than QR, but squares the precision


@dataclass(frozen=True, eq=False, kw_only=True)
class Group:
    scatterer: Scatterer
    rows: np.ndarray  # its ports, among the cavity's harmonics


@dataclass(frozen=True, eq=False, kw_only=True)
class Merging:
    wall: np.ndarray  # points all along it
    inverse: np.ndarray  # 1 / c of the cavity's medium, in each case
    precision: float
    dtype: type
    trace_as: type | None


def is_skeletonised(sizes: np.ndarray) -> bool:
    """For bodies with so many harmonics each."""
    return len(sizes) >= _FEWEST_BODIES and bool(sizes.sum() > _DENSE_SIZE)


def halves(bodies: Sequence[Scatterer], harmonics: Harmonics, merging: Merging) -> list[Group]:
    """The two halves of a cavity, each solved within itself."""
    merger = _Merger(bodies, harmonics, merging)
    starts = np.searchsorted(harmonics.body, np.arange(len(bodies) + 1))
    singles = [
        Group(scatterer=body, rows=np.arange(*ends))
        for body, ends in zip(bodies, pairwise(starts), strict=True)
    ]
    edges = _leaf_edges(len(bodies), len(harmonics))
    members = [singles[first:last] for first, last in pairwise(edges)]
    while True:
        groups = []
        for number, (first, last) in enumerate(pairwise(edges), 1):
            report(f"group {number} of {len(edges) - 1}")
            groups.append(merger.merged(members.pop(0), slice(first, last)))
        if len(groups) == 2:
            return groups
        members, edges = [groups[k : k + 2] for k in range(0, len(groups), 2)], edges[::2]


def between_groups(groups: Sequence[Group], harmonics: Harmonics) -> np.ndarray:
    """The interaction of two merged groups' ports. What goes on within each is already in it."""
    first, second = (harmonics[group.rows] for group in groups)
    matrix, size = np.zeros((len(first) + len(second),) * 2), len(first)
    matrix[:size, size:] = interaction(first, second)
    matrix[size:, :size] = matrix[:size, size:].T
    return matrix


def _leaf_edges(body_count: int, harmonic_count: int) -> list[int]:
    """Halved as the cavity's bodies were when they were put in order."""
    edges = [0, body_count // 2, body_count]
    while harmonic_count > LEAF_SIZE * (len(edges) - 1) and min(np.diff(edges)) > 1:
        edges = sorted({*edges, *((first + last) // 2 for first, last in pairwise(edges))})
    return edges


class _Merger:
    def __init__(self, bodies: Sequence[Scatterer], harmonics: Harmonics, merging: Merging) -> None:
        self._harmonics, self._how = harmonics, merging
        strengths = {body: _strengths(body, merging.inverse) for body in set(bodies)}
        self._weights = np.concatenate([strengths[body] for body in bodies])
        self._is_port, self._counts = np.ones(len(harmonics), dtype=bool), np.bincount(harmonics.body)

    def merged(self, groups: Sequence[Group], bodies: slice) -> Group:
        rows = np.concatenate([group.rows for group in groups])
        weights, sent = self._weights[rows], self._sent(rows, bodies)
        sent *= weights
        kept, interpolation = _interpolative(sent, self._how.precision)
        scatterer = self._coupled(groups, rows, to_ports=weights[kept, None] * interpolation / weights)
        self._is_port[rows] = False
        self._is_port[rows[kept]] = True
        return Group(scatterer=scatterer, rows=rows[kept])

    def _coupled(self, groups: Sequence[Group], rows: np.ndarray, to_ports: np.ndarray) -> Scatterer:
        """Of the bodies of a first group, or of two groups."""
        parts, how = [group.scatterer for group in groups], self._how
        if parts[0].is_group:
            across = interaction(*(self._harmonics[group.rows] for group in groups))
            return paired(parts, how.inverse * across, to_ports, dtype=how.dtype, trace_as=how.trace_as)
        own = self._harmonics[rows]
        return coupled(
            parts, how.inverse * interaction(own, own), to_ports, dtype=how.dtype, trace_as=how.trace_as
        )

    def _sent(self, rows: np.ndarray, bodies: slice) -> np.ndarray:
        """All that the rest of the cavity sees of these harmonics, a column for each."""
        every, own = self._harmonics, self._harmonics[rows].compact
        center, radius = circle_about(every.centers[bodies], every.radii[bodies])
        proxy = radius + max(_PROXY_GAP * radius, _PROXY_WIRES * median(every.radii[bodies].tolist()))
        order = int(np.ceil(_PROXY_SHARE * np.log(self._how.precision) / np.log(radius / proxy)))
        sent = [moments(own, center, proxy, order)]

        near = self._near_ports(np.abs(every.centers - center) < proxy + every.radii, bodies)
        if len(near):
            sent.append(self._weights[near, None] * interaction(every[near], own))
        wall = self._how.wall[np.abs(self._how.wall - center) < proxy]
        if len(wall):
            sent.append(interaction(Harmonics.at_points(wall), own))
        return np.vstack(sent)

    def _near_ports(self, is_near: np.ndarray, bodies: slice) -> np.ndarray:
        """Those of the near bodies that feel the group. At a distance d, harmonic n reads (b / d)^n of it."""
        every = self._harmonics
        is_near[bodies] = False
        distances = np.abs(every.centers[is_near, None] - every.centers[bodies]) - every.radii[bodies]
        ratios = np.zeros(len(is_near))
        ratios[is_near] = every.radii[is_near] / distances.min(axis=1)
        ports = np.flatnonzero(np.repeat(is_near, self._counts) & self._is_port)
        felt = self._weights[ports] * ratios[every.body[ports]] ** every.degree[ports]
        return ports[felt > self._how.precision]


def _strengths(body: Scatterer, inverse: np.ndarray) -> np.ndarray:
    """How strong each outgoing harmonic can be, beside a charge of 1."""
    reflection = np.abs(inverse * body.reflection).max(axis=(0, 2))
    emission = np.abs(body.emission).max(axis=(0, 2), initial=0)
    return np.maximum(np.maximum(reflection, emission), np.finfo(float).eps)


def _interpolative(matrix: np.ndarray, precision: float) -> tuple[np.ndarray, np.ndarray]:
    """Columns that span all the others to this absolute precision, and each column in terms of them."""
    if precision >= _GRAM_FROM * np.linalg.norm(matrix, axis=0).max():
        triangle, pivots, rank, _ = dpstrf((matrix.T @ matrix).T, tol=precision**2, overwrite_a=True)
        pivots = pivots - 1
    else:
        square = qr(matrix, mode="r", check_finite=False)[0][: matrix.shape[1]]
        triangle, pivots = qr(square, mode="r", pivoting=True, check_finite=False)
        rank = max(np.count_nonzero(np.abs(triangle.diagonal()) > precision), 1)
    interpolation = np.zeros((rank, len(pivots)))
    interpolation[np.arange(rank), pivots[:rank]] = 1
    interpolation[:, pivots[rank:]] = solve_triangular(
        triangle[:rank, :rank], triangle[:rank, rank:], check_finite=False
    )
    return pivots[:rank], interpolation
