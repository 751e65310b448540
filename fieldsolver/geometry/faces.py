"""The faces of a planar arrangement: the areas between its curves.

Piece i has the half-edges 2i, which runs its way, and 2i + 1. Each has its face on its left, and is
followed by the next one clockwise about the vertex where it ends (de Berg et al., Computational Geometry,
chapter 2: the doubly-connected edge list).
"""

from __future__ import annotations

import cmath
import math
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

import numpy as np

from fieldsolver.geometry.arrangement import arrange
from fieldsolver.geometry.boxes import diagonals, points_within, union
from fieldsolver.geometry.crossings import is_closed
from fieldsolver.geometry.curves import Arc, Curve, Loop, Segment
from fieldsolver.geometry.gaps import stretched
from fieldsolver.geometry.graphs import connected_labels
from fieldsolver.geometry.measures import boxes_of, enclosed_area, ends, length
from fieldsolver.geometry.winding import encloses
from fieldsolver.progress import report

OUTSIDE = 0  # the face that has no bound
MOST_MEETINGS = 20_000  # of curves away from their ends: a section has few, and exploded hatching many
_MEETINGS_AT_ENDS = 20  # for each curve: a tiling in triangles needs about so many
_LEAST_BORDER = 0.15  # of the root of the smaller area: wires that overlap by rounding share less
_ROUNDING = 1e-12  # relative: two lines or arcs that differ by less continue each other
_SNAP_REACH = 3  # in tolerances: how far a curve may lie from a vertex on it
_ON_ITS_VERTEX = 1e-13  # of the size of the whole: a piece that ends further from its vertex is stretched


class UnclearCrossings(ValueError):
    """A crossing was missed, or is lost in rounding, so the pieces do not part the plane into faces."""


class Faces:
    """May raise UnclearCrossings, and what `arrange` raises. Lengths are those of the curves given."""

    def __init__(self, curves: Sequence[Curve]) -> None:
        box = union(boxes_of(curves))
        self.size = float(diagonals(box))
        centre = complex(box[0] + box[1], box[2] + box[3]) / 2
        scale = 2.0 ** round(math.log2(self.size))
        most = MOST_MEETINGS + _MEETINGS_AT_ENDS * len(curves)
        arrangement = arrange([curve.moved(1, -centre).moved(1 / scale) for curve in curves], most)
        self.pieces = arrangement.pieces
        self.ends = np.array([piece.ends for piece in self.pieces])  # vertices
        self._vertices = arrangement.vertices * scale + centre
        self._curves: list[Curve] = []  # of the half-edges
        for piece in self.pieces:
            part = curves[piece.owners[0].curve].part(*piece.span)
            self._curves += [part, part.reversed()]
        report(f"outlines: joining {len(self.pieces):,} pieces")
        self._next = self._successors()
        report("outlines: finding the regions between them")
        face, self.areas = self._faces()
        self.sides = face.reshape(-1, 2)  # the faces to the left and to the right of each piece
        self._edges_of: list[list[int]] = [[] for _ in self.areas]
        for edge, number in enumerate(face.tolist()):
            self._edges_of[number].append(edge)
        self._check_areas(arrangement.tolerance * scale)

    def _check_areas(self, tolerance: float) -> None:
        """Snapping may turn a face inside out, but only one that is no wider than the tolerance."""
        for face in np.flatnonzero(self.areas < 0).tolist():
            if face != OUTSIDE:
                perimeter = sum(length(self._curves[edge]) for edge in self._edges_of[face])
                if -self.areas[face] > _SNAP_REACH * tolerance * perimeter:
                    raise UnclearCrossings
                self.areas[face] = 0.0

    def __len__(self) -> int:
        return len(self.areas)

    def curve(self, piece: int) -> Curve:
        return self._curves[2 * piece]

    def has_loose_end(self) -> np.ndarray:
        """For each piece, whether it ends where no other does."""
        return (np.bincount(self.ends.ravel())[self.ends] == 1).any(axis=1)

    def crossings_from(self, face: int) -> Iterator[tuple[int, bool, int]]:
        """Each piece round a face, whether the face is on its left, and the face beyond it."""
        for edge in self._edges_of[face]:
            yield edge // 2, edge % 2 == 0, int(self.sides.flat[_twin(edge)])

    def connected(self, faces: Collection[int], is_open: np.ndarray | None = None) -> list[frozenset[int]]:
        """These faces in groups that hang together across pieces; across the open ones only, if given."""
        left, groups = set(faces), []
        for first in sorted(faces):
            if first not in left:
                continue
            left.remove(first)
            group = [first]
            for face in group:
                for piece, _, beyond in self.crossings_from(face):
                    if beyond in left and (is_open is None or is_open[piece]):
                        left.remove(beyond)
                        group.append(beyond)
            groups.append(frozenset(group))
        return groups

    def contacts(self, groups: Sequence[frozenset[int]]) -> tuple[list[frozenset[int]], list[frozenset[int]]]:
        """For each group of faces, the others that share a border with it; then those that share a point."""
        group_of = {face: number for number, group in enumerate(groups) for face in group}
        shared: dict[frozenset[int], float] = defaultdict(float)
        at_vertex: list[set[int]] = [set() for _ in self._vertices]
        for piece, (sides, vertices) in enumerate(zip(self.sides.tolist(), self.ends.tolist(), strict=True)):
            beside = frozenset(group_of[face] for face in sides if face in group_of)
            if len(beside) == 2:
                shared[beside] += length(self.curve(piece))
            for vertex in vertices:
                at_vertex[vertex] |= beside
        least = [_LEAST_BORDER * math.sqrt(abs(self.areas[list(group)].sum())) for group in groups]
        borders = [set(pair) for pair, along in shared.items() if along > min(least[row] for row in pair)]
        return _met(borders, len(groups)), _met(at_vertex, len(groups))

    def rim(self, faces: frozenset[int]) -> tuple[Loop, ...]:
        """The outline of faces that hang together, and then its holes; the inside is on their left."""
        edges = (edge for face in faces for edge in self._edges_of[face])
        border = {edge for edge in edges if self.sides.flat[_twin(edge)] not in faces}
        following = {}
        for edge in sorted(border):
            after = self._next[edge]
            while after not in border:  # turn on about the vertex, past the pieces within
                after = self._next[_twin(after)]
            following[edge] = after
        loops = (self._loop(cycle) for cycle in _cycles(following))
        return tuple(sorted(loops, key=lambda loop: -enclosed_area(loop)))

    def _loop(self, cycle: list[int]) -> Loop:
        curves = []
        for edge in cycle:
            curve, corners = self._curves[edge], self._vertices[self.ends.flat[[edge, _twin(edge)]]]
            is_off = np.abs(corners - ends(curve)).max() > _ON_ITS_VERTEX * self.size
            # The mesher finds a curve's touch again by itself, and an arc that is bent to it fits no twin.
            curves.append(
                stretched(curve, *corners.tolist()) if is_off and isinstance(curve, Segment) else curve
            )
        return _coalesced(curves)

    def _successors(self) -> dict[int, int]:
        leaving: dict[int, list[int]] = {}
        for edge, vertex in enumerate(self.ends.ravel().tolist()):
            leaving.setdefault(vertex, []).append(edge)
        successors = {}
        for vertex, edges in leaving.items():
            if len(edges) > 2:
                angles = _leaving_angles([self._curves[edge] for edge in edges], self._vertices[vertex])
                edges = [edges[rank] for rank in np.argsort(angles)]
            for rank, edge in enumerate(edges):
                successors[_twin(edge)] = edges[rank - 1]
        return successors

    def _faces(self) -> tuple[np.ndarray, np.ndarray]:
        """The face of each half-edge, and the area of each face.

        Each connected component has one clockwise, outer cycle: a hole in the face that it lies in.
        """
        cycles = _cycles(self._next)
        loops = [tuple(self._curves[edge] for edge in cycle) for cycle in cycles]
        areas = np.array([enclosed_area(loop) for loop in loops])
        corner = self.ends.flat[[cycle[0] for cycle in cycles]]
        component = connected_labels(len(self._vertices), *self.ends.T)[corner]
        rising = np.argsort(areas, kind="stable")
        outer_cycles = rising[np.unique(component[rising], return_index=True)[1]]
        bounded = rising[~np.isin(rising, outer_cycles)][::-1]
        face = np.full(len(cycles), OUTSIDE)
        face[bounded] = 1 + np.arange(len(bounded))
        probes = self._vertices[corner[outer_cycles]]
        for cycle in bounded if len(outer_cycles) > 1 else ():  # the smallest comes last, and so prevails
            near = points_within(union(boxes_of(loops[cycle])), probes)
            near = near[component[outer_cycles[near]] != component[cycle]]
            if len(near):
                face[outer_cycles[near[encloses((loops[cycle],), probes[near])]]] = face[cycle]
        of_edge = np.empty(len(self._curves), dtype=int)
        for cycle, number in zip(cycles, face, strict=True):
            of_edge[cycle] = number
        return of_edge, np.bincount(face, areas)


def _met(meetings: list[set[int]], count: int) -> list[frozenset[int]]:
    """For each of so many members, the others with which it is in any meeting."""
    met: list[set[int]] = [set() for _ in range(count)]
    for meeting in meetings:
        for member in meeting:
            met[member] |= meeting
    return [frozenset(others - {member}) for member, others in enumerate(met)]


def _twin(edge: int) -> int:
    return edge ^ 1


def _cycles(following: dict[int, int]) -> list[list[int]]:
    left, cycles = dict(following), []
    for edge in following:
        cycle = []
        while edge in left:
            cycle.append(edge)
            edge = left.pop(edge)
        if cycle:
            cycles.append(cycle)
    return cycles


def _leaving_angles(curves: list[Curve], vertex: complex) -> list[float]:
    """Where the curves leave a circle about their vertex. Unlike tangents, this orders those that touch."""
    from scipy.optimize import brentq

    radius = min(abs(curve.at(0.5) - vertex) for curve in curves) / 2

    def beyond(t: float, curve: Curve) -> float:
        return float(abs(curve.at(t) - vertex)) - radius

    def angle(curve: Curve) -> float:
        if isinstance(curve, Segment) or beyond(0, curve) >= 0:
            return cmath.phase(complex(curve.at(0.5)) - vertex)
        return cmath.phase(complex(curve.at(brentq(beyond, 0, 0.5, args=(curve,)))) - vertex)

    return [angle(curve) for curve in curves]


def _coalesced(curves: list[Curve]) -> Loop:
    """The loop with no joint in a straight line or along an arc: each would cost the mesh a vertex."""
    kept = curves[:1]
    for curve in curves[1:]:
        kept[-1:] = [whole] if (whole := _continued(kept[-1], curve)) else [kept[-1], curve]
    if len(kept) > 1 and (whole := _continued(kept[-1], kept[0])):
        kept = [whole, *kept[1:-1]]
    if len(kept) == 1 and isinstance(arc := kept[0], Arc):
        return (replace(arc, first=0.0, last=math.copysign(math.tau, arc.last - arc.first)),)
    return tuple(kept)


def _continued(first: Curve, second: Curve) -> Curve | None:
    """One curve for both, if the second only continues the first."""
    if isinstance(first, Segment) and isinstance(second, Segment):
        turn = (second.end - second.start) * (first.end - first.start).conjugate()
        return Segment(first.start, second.end) if abs(turn.imag) < _ROUNDING * turn.real else None
    if isinstance(first, Arc) and isinstance(second, Arc) and not is_closed(first):
        misfit = abs(first.center - second.center) + abs(first.u - second.u) + abs(first.v - second.v)
        sweep = second.last - second.first
        if misfit <= _ROUNDING * abs(first.u) and sweep * (first.last - first.first) > 0:
            return replace(first, last=first.last + sweep)
    return None
