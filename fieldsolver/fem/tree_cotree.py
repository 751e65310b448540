"""The tree-cotree splitting of e = a + grad(phi), its gauge, and the numbering of the outer unknowns.

Along the edges of a spanning tree, any circulation is that of a gradient. So a needs Whitney functions only
on the other edges, the cotree, and the splitting is then unique but for a constant in phi, which the gauge
fixes. See Manges and Cendes, IEEE Trans. Magn. 31 (1995) 1342.

On a perfect conductor e has no tangential part. Each connected piece of it is therefore one node of the
graph, with one value of phi.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from fieldsolver.fem.disjoint_sets import DisjointSets
from fieldsolver.fem.dof_layout import consecutive_slices
from fieldsolver.fem.linear import selection
from fieldsolver.fem.space import Space
from fieldsolver.geometry.graphs import membership
from fieldsolver.mesh.mesh import NONE, Mesh, connected_labels

# Metal edges count as this much shorter, so that the tree runs along them first. On a good conductor
# a is then zero and phi nearly constant.
_METAL_LENGTH_FACTOR = 1e-30


@dataclass(frozen=True, kw_only=True)
class Numbering:
    """The unknown of each outer function, or NONE where it is held at zero."""

    a: np.ndarray  # for each edge
    phi: np.ndarray  # for each of `Space.scalar_dofs`, of which the vertices come first
    u: np.ndarray  # likewise
    spans: dict[str, slice]  # the unknowns of "a", "phi" and "u", which follow each other
    floating_count: int  # perfect conductors whose phi is an unknown


def number_unknowns(space: Space, is_perfect: np.ndarray, is_metal: np.ndarray) -> Numbering:
    """The two masks say which edges are perfect conductors, and which are metal of any kind."""
    mesh = space.mesh
    node = connected_labels(len(mesh.points), *mesh.edges[is_perfect].T)
    lengths = mesh.edge_lengths * np.where(is_metal, _METAL_LENGTH_FACTOR, 1)
    has_a = ~is_perfect & ~spanning_tree(node[mesh.edges], lengths)
    has_u = _free_scalars(space, is_perfect)

    on_perfect = np.flatnonzero(membership(len(node), mesh.edges[is_perfect]))
    gauge = _gauge_vertices(mesh, preferred=on_perfect)
    has_own_phi = has_u.copy()
    has_own_phi[gauge] = False
    floating = on_perfect[~membership(len(node), node[gauge])[node[on_perfect]]]
    conductors, conductor_of_floating = np.unique(node[floating], return_inverse=True)

    a_count, own_phi_count, u_count = (int(np.count_nonzero(has)) for has in (has_a, has_own_phi, has_u))
    a_span, phi_span, u_span = consecutive_slices([a_count, own_phi_count + len(conductors), u_count])
    phi = _numbered(has_own_phi, phi_span.start)
    phi[floating] = phi_span.start + own_phi_count + conductor_of_floating
    return Numbering(
        a=_numbered(has_a, a_span.start),
        phi=phi,
        u=_numbered(has_u, u_span.start),
        spans={"a": a_span, "phi": phi_span, "u": u_span},
        floating_count=len(conductors),
    )


def _numbered(is_unknown: np.ndarray, first: int) -> np.ndarray:
    """Consecutive numbers from `first` where the mask holds, and NONE elsewhere."""
    numbers = np.full(len(is_unknown), NONE)
    numbers[is_unknown] = first + np.arange(np.count_nonzero(is_unknown))
    return numbers


def _free_scalars(space: Space, is_perfect: np.ndarray) -> np.ndarray:
    """Which scalar functions belong to a vertex or an edge that is not on a perfect conductor."""
    dofs = space.scalar_dofs
    is_free = np.zeros(dofs.N, dtype=bool)
    is_free[space.outer_dofs] = True
    is_free[space.mesh.edges[is_perfect]] = False
    is_free[dofs.facet_dofs[:, is_perfect]] = False
    return is_free


def _gauge_vertices(mesh: Mesh, preferred: np.ndarray) -> np.ndarray:
    """Where phi is zero: one vertex in each separate part of the mesh, a preferred one if it has any."""
    part = connected_labels(len(mesh.points), *mesh.edges.T)
    candidates = np.append(preferred, np.flatnonzero(membership(len(part), mesh.triangles)))
    first_in_part = np.unique(part[candidates], return_index=True)[1]
    return candidates[first_in_part]


def spanning_tree(ends: np.ndarray, lengths: np.ndarray) -> np.ndarray:
    """Which edges, given as pairs of nodes, form a minimum spanning forest.

    With the shortest edges in the tree, the loop that a tiny cotree edge closes is tiny too. So a stays as
    small as the flux through a tiny element, and its curl there is no difference of large numbers.
    """
    shortest_first = np.argsort(lengths, kind="stable")
    sets, in_tree = DisjointSets(int(ends.max()) + 1), np.zeros(len(ends), dtype=bool)
    in_tree[shortest_first] = [sets.join(*pair) for pair in ends[shortest_first].tolist()]  # Kruskal
    return in_tree


def metal_levels(
    mesh: Mesh, is_metal: np.ndarray, phi: np.ndarray, size: int
) -> tuple[sparse.csr_matrix, np.ndarray]:
    """A change of unknowns: on each piece of lossy metal, phi = one level + a small remainder at each vertex.

    The wall's large terms then never act on the level, whose rounding would swamp k^2 at low frequencies.
    Returns the matrix from the new `size` unknowns to the old, and which of the new ones are levels.
    """
    if not is_metal.any():
        return sparse.identity(size, format="csr"), np.zeros(size, dtype=bool)
    vertices = np.unique(mesh.edges[is_metal])
    piece = connected_labels(len(mesh.points), *mesh.edges[is_metal].T)[vertices]
    # A piece's lowest unknown becomes its level. That is NONE if the piece holds the gauge, and needs none.
    lowest_of_piece = np.full(len(mesh.points), size)
    np.minimum.at(lowest_of_piece, piece, phi[vertices])
    own, level = phi[vertices], lowest_of_piece[piece]
    is_remainder = (level != NONE) & (own != level)
    level_of_unknown = np.full(size, NONE)
    level_of_unknown[own[is_remainder]] = level[is_remainder]
    change = sparse.identity(size, format="csr") + selection(level_of_unknown, size)
    return change, np.isin(np.arange(size), level_of_unknown)
