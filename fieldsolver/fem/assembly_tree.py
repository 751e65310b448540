"""The symbolic half of the multifrontal method: which elements and unknowns meet in each front.

Elements are merged across their edges, in a minimum-degree order of the edges. A patch that has gathered
enough inner edges becomes a front, and from then on counts as one large element. An unknown is eliminated in
the first front that holds all its elements. Fronts are numbered in postorder, so children come first.
See Duff and Reid, ACM Trans. Math. Softw. 9 (1983) 302.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise

import numpy as np
from scipy import sparse

from fieldsolver.fem.disjoint_sets import DisjointSets
from fieldsolver.fem.superlu import MINIMUM_DEGREE, unpivoted_lu
from fieldsolver.mesh.mesh import NONE, Mesh

# A front with fewer pivots spends its time in Python, and one with more on zeros.
_FRONT_PIVOTS = 30
_ONE_FRONT = 130  # unknowns: so few are not worth ordering


@dataclass(slots=True, eq=False)
class _Patch:
    """Merged elements. Its own `elements` and `inner_edges` are those that none of its `children` has."""

    elements: list[int]
    inner_edges: int = 0
    children: list[_Patch] = field(default_factory=list)


class ElementTree:
    """The fronts of a mesh that has about `per_edge` unknowns for each edge, whatever its walls."""

    def __init__(self, mesh: Mesh, per_edge: int) -> None:
        self._mesh, self._per_edge = mesh, per_edge

    @cached_property
    def fronts(self) -> tuple[list[np.ndarray], np.ndarray]:
        """The elements that each front assembles itself, and its parent. The root is its own parent."""
        patches: list[_Patch] = []
        parents: list[int] = []
        waiting = [(self._root(), 0)]
        while waiting:  # in preorder, whose reverse is a postorder
            patch, parent = waiting.pop()
            waiting += [(child, len(patches)) for child in patch.children]
            patches.append(patch)
            parents.append(parent)
        members = [np.array(patch.elements, dtype=int) for patch in reversed(patches)]
        return members, len(patches) - 1 - np.array(parents[::-1])

    def _root(self) -> _Patch:
        mesh = self._mesh
        if len(mesh.edges) * self._per_edge <= _ONE_FRONT:
            return _Patch(list(range(len(mesh))))
        patches = {element: _Patch([element]) for element in range(len(mesh))}
        sets = DisjointSets(len(mesh))
        for pair in mesh.topology.f2t.T[_inner_edges_in_order(mesh)].tolist():
            first, second = sets.leader(pair[0]), sets.leader(pair[1])
            if sets.join(first, second):
                patches[first] = self._merged(patches[first], patches.pop(second))
            patches[first].inner_edges += 1
        root, *separate = patches.values()
        root.children += separate
        return root

    def _merged(self, first: _Patch, second: _Patch) -> _Patch:
        merged = _Patch([])
        for patch in (first, second):
            if patch.inner_edges * self._per_edge >= _FRONT_PIVOTS:
                merged.children.append(patch)
            else:
                merged.elements += patch.elements
                merged.inner_edges += patch.inner_edges
                merged.children += patch.children
        return merged


def _inner_edges_in_order(mesh: Mesh) -> np.ndarray:
    """SciPy gives SuperLU's ordering only with a factorisation, which is cheap for this small graph."""
    first, second = mesh.topology.f2t
    inner = np.flatnonzero(second != NONE)
    if not len(inner):
        return inner
    number = np.full(len(first), NONE)
    number[inner] = np.arange(len(inner))
    neighbours = number[np.hstack([mesh.element_edges[first[inner]], mesh.element_edges[second[inner]]])]
    is_inner = neighbours != NONE
    starts = np.append(0, np.cumsum(is_inner.sum(axis=1)))
    weights = np.where(neighbours == number[inner, None], neighbours.shape[1], 1.0)  # a dominant diagonal
    graph = sparse.csc_matrix((weights[is_inner], neighbours[is_inner], starts), shape=(len(inner),) * 2)
    return inner[np.argsort(unpivoted_lu(graph, MINIMUM_DEGREE).perm_c)]


@dataclass(frozen=True, slots=True)
class Front:
    """A frontal matrix. Its rows are its pivots, which are fully summed, then its rim: the update block."""

    pivots: slice  # in the order of elimination
    rim: np.ndarray  # likewise: the later unknowns that they couple to, and a dummy for those held at zero
    elements: np.ndarray
    element_rows: np.ndarray  # (elements, outer functions)
    child_rows: list[np.ndarray]  # of each child's rim

    @property
    def pivot_count(self) -> int:
        return self.pivots.stop - self.pivots.start


class AssemblyTree:
    """`index` (n, outer functions) has the unknown of each function of each element, or NONE."""

    def __init__(self, elements: ElementTree, index: np.ndarray, size: int) -> None:
        members, parents = elements.fronts
        front_of_unknown = _common_ancestors(members, parents, index, size)
        self.order = np.argsort(front_of_unknown, kind="stable")
        position = np.full(size + 1, size)  # NONE picks the last
        position[self.order] = np.arange(size)
        self.position = position[:-1]  # of each unknown in the `order` of elimination
        starts = np.searchsorted(front_of_unknown[self.order], np.arange(len(parents) + 1))
        index, counting = position[index], np.arange(size + 1)
        row = np.empty(size + 1, dtype=int)  # of each unknown, in the front at hand
        arriving: list[list[np.ndarray]] = [[] for _ in parents]  # the rims of each front's children
        self.fronts: list[Front] = []
        for number, (start, stop) in enumerate(pairwise(starts.tolist())):
            own, rims = index.take(members[number], axis=0), arriving[number]
            coupled = np.concatenate([own.ravel(), *rims, position[-1:]])
            rim = _distinct(coupled[coupled >= stop])
            row[start:stop], row[rim] = counting[: stop - start], counting[stop - start :][: len(rim)]
            child_rows = [row[one] for one in rims]
            self.fronts.append(Front(slice(start, stop), rim, members[number], row[own], child_rows))
            arriving[parents[number]].append(rim)


def _distinct(values: np.ndarray) -> np.ndarray:
    """As `np.unique`, in a third of the time."""
    values.sort()
    is_last = np.ones(len(values), dtype=bool)
    np.not_equal(values[1:], values[:-1], out=is_last[:-1])
    return values[is_last]


def _common_ancestors(
    members: list[np.ndarray], parents: np.ndarray, index: np.ndarray, size: int
) -> np.ndarray:
    """For each unknown, the lowest common ancestor of its elements' fronts.

    In a postorder that is the first ancestor of the earliest of them that does not come before the latest.
    """
    front_of_element = np.empty(len(index), dtype=int)
    for number, elements in enumerate(members):
        front_of_element[elements] = number
    fronts = np.repeat(front_of_element, index.shape[1])
    earliest, latest = np.full(size + 1, len(parents) - 1), np.zeros(size + 1, dtype=int)
    np.minimum.at(earliest, index.ravel(), fronts)
    np.maximum.at(latest, index.ravel(), fronts)
    rising = np.arange(size)
    while len(rising := rising[earliest[rising] < latest[rising]]):
        earliest[rising] = parents[earliest[rising]]
    return earliest[:size]
