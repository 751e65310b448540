"""The straight triangulation that a curved mesh is made from."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from fieldsolver.mesh.blending import BULGE_TERMS, MacroElements, reversed_bulge
from fieldsolver.mesh.mesh import NONE, Mesh, Region
from fieldsolver.mesh.reference_triangle import EDGES


def edge_keys(ends: np.ndarray, vertex_count: int) -> np.ndarray:
    """One integer for each pair of vertices (..., 2), so that edges can be sorted and searched."""
    return ends[..., 0].astype(np.int64) * vertex_count + ends[..., 1]


@dataclass(frozen=True, kw_only=True)
class StraightMesh:
    """Straight triangles, and the edges that have a curve or a label."""

    points: np.ndarray
    triangles: np.ndarray  # (n, 3)
    region: np.ndarray  # (n,)
    edges: np.ndarray  # (m, 2)
    bulges: np.ndarray  # (m, BULGE_TERMS), from each edge's first vertex to its second
    edge_region: np.ndarray  # (m,): the sheet or wall along each, or NONE
    ring: np.ndarray  # (n,): 0 inside the frame, then 1, 2, ... outwards
    offsets: np.ndarray  # how far each point lies beyond the frame, as a vector

    def without_region(self, number: int) -> StraightMesh:
        kept = self.region != number
        return replace(self, triangles=self.triangles[kept], region=self.region[kept], ring=self.ring[kept])

    @cached_property
    def sorted_triangles(self) -> np.ndarray:
        return np.sort(self.triangles, axis=1)

    @cached_property
    def _side_keys(self) -> np.ndarray:
        return edge_keys(self.sorted_triangles[:, EDGES], len(self.points))

    @cached_property
    def edge_numbers(self) -> np.ndarray:
        """For the three edges of each sorted triangle: the row in `edges`, or NONE."""
        sides = self._side_keys
        keys = edge_keys(np.sort(self.edges, axis=1), len(self.points))
        if not len(keys):
            return np.full(sides.shape, NONE)
        order = np.argsort(keys)
        rows = order[np.searchsorted(keys, sides, sorter=order) % len(keys)]
        return np.where(keys[rows] == sides, rows, NONE)

    def neighbours(self) -> np.ndarray:
        """For the three edges of each sorted triangle: the triangle across it, or NONE."""
        keys = self._side_keys.ravel()
        order = np.argsort(keys)
        shared = np.flatnonzero(np.diff(keys[order]) == 0)
        one, other = order[shared], order[shared + 1]  # each is 3 * triangle + edge
        across = np.full(len(keys), NONE)
        across[one], across[other] = other // 3, one // 3
        return across.reshape(-1, 3)

    def curved(
        self, regions: tuple[Region, ...], *, junctions: np.ndarray, origin: complex, scale: float
    ) -> Mesh:
        """The mesh in which each triangle, its vertices sorted, is one macro element."""
        triangles, rows = self.sorted_triangles, self.edge_numbers
        is_backwards = self.edges[:, :1] > self.edges[:, 1:]
        bulges = np.where(is_backwards, reversed_bulge(self.bulges), self.bulges)
        # A row of NONE picks the entry appended last: no bulge, no label.
        macros = MacroElements(
            corners=self.points[triangles],
            bulges=np.vstack([bulges, np.zeros(BULGE_TERMS, dtype=complex)])[rows],
            region=self.region,
            edge_region=np.append(self.edge_region, NONE)[rows],
            ring=self.ring,
            offsets=self.offsets[triangles],
        )
        return Mesh(
            points=self.points,
            triangles=triangles,
            parent=np.arange(len(triangles)),
            corners=np.eye(3)[None].repeat(len(triangles), axis=0),
            macros=macros,
            regions=regions,
            junctions=junctions,
            origin=origin,
            scale=scale,
        )
