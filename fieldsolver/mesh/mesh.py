"""Curved triangles in two levels.

Gmsh's triangles (`MacroElements`) are blended onto the exact curves once. Every element is a straight
sub-triangle in the barycentric coordinates of one of them, so refinement keeps the curves and cannot
invert anything.
"""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from skfem import MeshTri

from fieldsolver.geometry.graphs import connected_labels
from fieldsolver.materials.medium import Medium
from fieldsolver.mesh.blending import MacroElements
from fieldsolver.mesh.reference_triangle import EDGES, OPPOSITE, barycentric
from fieldsolver.section.layout import Patch, Winding

NONE = -1  # in place of an index: no element, no region, no conductor


@dataclass(frozen=True)
class Region:
    """What fills a triangle, or lies along an edge."""

    medium: Medium
    conductor: str | None = None
    center: complex = 0j  # of a graded material or a helix, in metres
    winding: Winding | None = None
    is_sheet: bool = False
    label: str | None = None  # the conductor as the user named it, where bonding has renamed it
    key: str = field(default="", compare=False)  # where the user wrote it, for messages

    @property
    def loss_name(self) -> str:
        """What its loss is booked under: its conductor as the user named it, or else its material."""
        return self.label or self.conductor or self.medium.name

    @classmethod
    def of(cls, patch: Patch) -> Region:
        # Patches that differ only in a centre that nothing reads are one region.
        center = patch.center if patch.medium.is_graded or patch.winding else 0j
        return cls(
            medium=patch.medium,
            conductor=patch.conductor,
            center=center,
            winding=patch.winding,
            is_sheet=bool(patch.sheet),
            label=patch.label,
            key=patch.key,
        )


class _Topology(MeshTri):
    """Numbers the edges as scikit-fem does, but sorts one integer for each, which is five times as quick.

    Both methods override its own, and it calls them for `facets`, `t2f` and `f2t`.
    """

    @staticmethod
    def build_entities(t: np.ndarray, indices: Any, sort: bool = True) -> tuple[Any, Any]:
        if indices is None or not sort:
            return MeshTri.build_entities(t, indices, sort)
        first, second = t[np.transpose(indices)].astype(np.int64)
        vertex_count = t.max(initial=0) + 1
        keys = np.minimum(first, second) * vertex_count + np.maximum(first, second)
        distinct, numbers = np.unique(keys.ravel(), return_inverse=True)
        return np.array(np.divmod(distinct, vertex_count), dtype=t.dtype), numbers.reshape(keys.shape)

    @staticmethod
    def build_inverse(t: np.ndarray, mapping: np.ndarray) -> np.ndarray:
        """Each edge's first and last element, with no sort. Of repeated assignments the last one holds."""
        edges, elements = mapping.ravel(), np.arange(mapping.size, dtype=np.int32) % t.shape[1]
        first, last = inverse = np.zeros((2, edges.max(initial=NONE) + 1), dtype=np.int32)
        first[edges[::-1].copy()], last[edges] = elements[::-1].copy(), elements
        last[first == last] = NONE
        return inverse


@dataclass(frozen=True, eq=False)
class Mesh:
    """Lengths are scaled: a point in metres is origin + scale * z. Refinement only appends vertices."""

    points: np.ndarray
    triangles: np.ndarray  # (n, 3), each row rising, as the hierarchical elements need
    parent: np.ndarray  # (n,): the macro element that each lies in
    corners: np.ndarray  # (n, 3 vertices, 3): barycentric coordinates in the parent
    macros: MacroElements
    regions: tuple[Region, ...]
    junctions: np.ndarray  # the vertices where outlines meet or bend
    origin: complex
    scale: float
    cusps: np.ndarray = field(default_factory=lambda: np.zeros(0, dtype=int))  # junctions of no angle
    snap_error: float = 0.0  # how far outlines were moved to meet, over the smallest curve
    notes: tuple[str, ...] = ()  # warnings for every result on this mesh
    is_imported: bool = False  # made by another program
    curvature: float = 0.0  # 1 / R in 1/m, if the guide curves about x = -R

    def __len__(self) -> int:
        return len(self.triangles)

    @cached_property
    def topology(self) -> MeshTri:
        """The straight mesh in scikit-fem, which numbers the edges. Its `f2t` gives their two elements."""
        points = np.array([self.points.real, self.points.imag])
        return _Topology(points, np.ascontiguousarray(self.triangles.T), sort_t=False)

    @property
    def edges(self) -> np.ndarray:
        """The two vertices of each edge."""
        return self.topology.facets.T

    @property
    def element_edges(self) -> np.ndarray:
        """The three edges of each element, in the order of EDGES."""
        return self.topology.t2f.T

    @cached_property
    def edge_lengths(self) -> np.ndarray:
        return np.abs(self.points[self.edges[:, 1]] - self.points[self.edges[:, 0]])

    @cached_property
    def is_boundary(self) -> np.ndarray:
        """Whether each edge has only one element."""
        return np.bincount(self.element_edges.ravel()) == 1

    @property
    def region(self) -> np.ndarray:
        return self.macros.region[self.parent]

    @property
    def ring(self) -> np.ndarray:
        return self.macros.ring[self.parent]

    @property
    def may_absorb(self) -> np.ndarray:
        """The elements that a PML would stretch: those of the rings, but in a bend not the first."""
        return self.macros.offsets[self.parent].any(axis=1)

    @cached_property
    def edge_region(self) -> np.ndarray:
        """The metal along each edge, or NONE."""
        labels = self.macros.edge_region[self.parent]
        element, side = (labels != NONE).nonzero()
        # An edge lies on its parent's edge if, at both ends, the opposite vertex has no weight.
        is_on_side = self.corners[element, :, OPPOSITE[side]] == 0
        row, own = (is_on_side[:, EDGES[:, 0]] & is_on_side[:, EDGES[:, 1]]).nonzero()
        found = np.full(len(self.edges), NONE)
        np.maximum.at(found, self.element_edges[element[row], own], labels[element, side][row])
        return found

    def per_region(self, values: list) -> np.ndarray:
        """One value for each element, from one for each region."""
        return np.array(values)[self.region]

    def share_an_edge(self, some: np.ndarray, others: np.ndarray) -> bool:
        """Of two sets of elements."""
        return bool(np.isin(self.element_edges[some], self.element_edges[others]).any())

    @property
    def is_metal(self) -> np.ndarray:
        return self.per_region([region.conductor is not None for region in self.regions])

    def to_metres(self, points: np.ndarray) -> np.ndarray:
        return self.origin + self.scale * points

    def steps(self, elements: np.ndarray | slice) -> np.ndarray:
        """How the parent's barycentric coordinates change along the two reference axes: (n, 2, 3)."""
        return self._steps[elements]

    @cached_property
    def _steps(self) -> np.ndarray:
        corners = self.corners
        steps = corners[:, 1:] - corners[:, :1]
        # The three changes must sum to zero. In a tiny element that of the largest coordinate has lost
        # most digits to cancellation, so it takes up the defect.
        steps[np.arange(len(steps)), :, corners[:, 0].argmax(axis=1)] -= steps.sum(axis=2)
        steps.flags.writeable = False
        return steps

    def map(
        self, reference: np.ndarray, elements: np.ndarray | slice = slice(None)
    ) -> tuple[np.ndarray, np.ndarray]:
        """Points (n, q) and their derivatives (n, 2, q) at reference points (2, q) or (2, n, q)."""
        in_parent = barycentric(reference) @ self.corners[elements]
        return self.macros.map(self.parent[elements], in_parent, self.steps(elements))

    def submesh(self, kept: np.ndarray) -> Mesh:
        """Some elements of an unrefined mesh. Edges along metal that is left out are labelled with it."""
        if kept.all():
            return self
        labels = self.edge_region.copy()
        gone = ~kept & self.is_metal
        labels[self.element_edges[gone]] = self.region[gone, None]
        edge_region = self.macros.edge_region.copy()
        edge_region[self.parent] = labels[self.element_edges]
        return replace(
            self,
            triangles=self.triangles[kept],
            parent=self.parent[kept],
            corners=self.corners[kept],
            macros=replace(self.macros, edge_region=edge_region),
        )

    def relabelled(self, edge_region: np.ndarray) -> Mesh:
        """With other metal along the edges of its macro elements. The numbering of its edges is shared."""
        mesh = replace(self, macros=replace(self.macros, edge_region=edge_region))
        vars(mesh).update(
            topology=self.topology, edge_lengths=self.edge_lengths, is_boundary=self.is_boundary
        )
        return mesh

    def subdivided(self, source: np.ndarray, triangles: np.ndarray, corners: np.ndarray) -> Mesh:
        """The mesh of these triangles, cut from the elements `source`, with `corners` in their parents.

        Their vertices are sorted, and the new ones placed by the blending map.
        """
        order = np.argsort(triangles, axis=1)
        triangles = np.take_along_axis(triangles, order, axis=1)
        corners = np.take_along_axis(corners, order[..., None], axis=1)
        parent = self.parent[source]
        is_new = triangles >= len(self.points)
        rows = np.nonzero(is_new)[0]
        no_steps = np.zeros((len(rows), 2, 3))
        points = np.pad(self.points, (0, max(triangles.max() + 1 - len(self.points), 0)))
        points[triangles[is_new]] = self.macros.map(parent[rows], corners[is_new][:, None], no_steps)[0][:, 0]
        return replace(self, points=points, triangles=triangles, parent=parent, corners=corners)

    def components(self, barriers: np.ndarray) -> np.ndarray:
        """A label for each element; elements share one if joined across edges that are not barriers."""
        first, second = self.topology.f2t
        linked = ~barriers & (second >= 0)
        return connected_labels(len(self), first[linked], second[linked])
