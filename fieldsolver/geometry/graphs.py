"""Connected components, which merge coincident points and gather elements into regions."""

from __future__ import annotations

import numpy as np
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components

_FEW_LINKS = 3000  # up to which SciPy's checks of a graph take longer than the search itself


def membership(count: int, numbers: np.ndarray) -> np.ndarray:
    """Whether each of `count` nodes is among these. Indexing it is far quicker than `np.isin`."""
    is_marked = np.zeros(count, dtype=bool)
    is_marked[numbers] = True
    return is_marked


def connected_labels(count: int, first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """The component of each of `count` nodes, in the graph that links `first[k]` with `second[k]`."""
    if len(first) <= _FEW_LINKS:
        return _by_hooking(count, first, second)
    links = coo_matrix((np.ones(len(first)), (first, second)), shape=(count, count))
    return connected_components(links, directed=False)[1]


def _by_hooking(count: int, first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """Each tree's root hooks onto a lower neighbour's, and pointers then jump to the new roots.

    After Shiloach and Vishkin, J. Algorithms 3 (1982) 57. Components are numbered by their lowest nodes.
    """
    nodes, root = np.arange(count), np.arange(count)
    one, other = np.asarray(first, dtype=int), np.asarray(second, dtype=int)
    while (is_apart := one != other).any():
        one, other = one[is_apart], other[is_apart]
        np.minimum.at(root, np.maximum(one, other), np.minimum(one, other))
        while ((further := root[root]) != root).any():
            root = further
        one, other = root[one], root[other]
    return (np.cumsum(root == nodes, dtype=np.int32) - 1)[root]
