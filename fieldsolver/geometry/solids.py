"""Which faces of an arrangement are solid, from the outlines, fills and loose lines that drew it.

1. A fill covers the faces that its rule counts as inside.
2. An outline inside another is a hole, and one inside a hole is solid again. Outlines that only overlap or
   adjoin add up, and one that is drawn twice counts once.
3. Lines that branch have no inside of their own. The faces that one must cross k of them to reach stand
   for an outline, for each k.
"""

from __future__ import annotations

from collections import Counter, deque
from collections.abc import Collection, Iterator, Sequence
from functools import cached_property

import numpy as np

from fieldsolver.geometry.boxes import union
from fieldsolver.geometry.curves import Curve, Loop
from fieldsolver.geometry.faces import OUTSIDE, Faces
from fieldsolver.geometry.gaps import SAME_POINT, attach
from fieldsolver.geometry.measures import boxes_of, size_of
from fieldsolver.geometry.traces import Kind, Trace

_POKING_OUT = 1e-4  # of an outline's area: with no more of it outside another, it lies within
_ROUGH_SHADING = 0.03  # of its area: a fill that differs so little from an outline is its hatching, in facets
_SPECK = 2e-4  # of its neighbours' area: two circles that overlap by 1/400 of their radius leave such a lens


class Figure:
    """Traces and the faces between them. May raise what `Faces` raises."""

    def __init__(self, traces: Sequence[Trace]) -> None:
        self.traces = traces
        drawn = [curve for trace in traces for curve in trace.curves]
        boxes, reach = boxes_of(drawn), SAME_POINT * size_of(drawn)
        curves: list[Curve] = []
        for trace in traces:
            curves += attach(trace.curves, drawn, boxes, reach) if trace.kind == "loose" else trace.curves
        self.faces = Faces(curves)
        trace_of = [number for number, trace in enumerate(traces) for _ in trace.curves]
        # For each piece, by trace: how many more of its curves run the piece's way than against it.
        self._passes: list[Counter[int]] = [Counter() for _ in self.faces.pieces]
        self._pieces_of: list[list[int]] = [[] for _ in traces]
        for row, piece in enumerate(self.faces.pieces):
            for curve, same_way in piece.owners:
                self._passes[row][trace_of[curve]] += 1 if same_way else -1
                self._pieces_of[trace_of[curve]].append(row)

    @cached_property
    def insides(self) -> list[frozenset[int]]:
        """For each trace, the faces inside it; none for loose lines, and for a rim that does not close."""
        closed = {number for number in range(len(self.traces)) if self._is_closed(number)}
        windings: dict[int, dict[int, int]] = {OUTSIDE: {}}
        insides: list[list[int]] = [[] for _ in self.traces]
        queue = deque([OUTSIDE])
        while queue:  # crossing a curve from its right to its left adds one to its winding number
            face = queue.popleft()
            for number, winding in windings[face].items():
                if self.traces[number].kind == "nonzero" or winding % 2:
                    insides[number].append(face)
            for piece, is_left, beyond in self.faces.crossings_from(face):
                if beyond not in windings:
                    there = Counter(windings[face])
                    (there.subtract if is_left else there.update)(self._passes[piece])
                    windings[beyond] = {
                        number: winding
                        for number, winding in there.items()
                        if number in closed
                        and (winding if self.traces[number].kind == "nonzero" else winding % 2)
                    }
                    queue.append(beyond)
        return [frozenset(faces) for faces in insides]

    def _is_closed(self, number: int) -> bool:
        arms = Counter(self.faces.ends[self._pieces_of[number]].ravel().tolist())
        return self.traces[number].kind != "loose" and not any(count % 2 for count in arms.values())

    def pieces_of(self, numbers: Collection[int]) -> set[int]:
        return {piece for number in numbers for piece in self._pieces_of[number]}

    def numbers(self, layer: str, *kinds: Kind) -> list[int]:
        return [n for n, trace in enumerate(self.traces) if trace.layer == layer and trace.kind in kinds]

    def area(self, faces: Collection[int]) -> float:
        return float(self.faces.areas[list(faces)].sum())

    def filled(self, layer: str) -> frozenset[int]:
        """The faces of the layer's fills, except of those that only shade its outlines."""
        fills = self.numbers(layer, "evenodd", "nonzero")
        solids = self._nested([self.insides[n] for n in self.numbers(layer, "outline")]) if fills else []
        solid_at = {face: rest for _, rest in solids for face in rest}
        filled: set[int] = set()
        for faces in (self.insides[number] for number in fills):
            shaded = set().union(*(solid_at[face] for face in faces if face in solid_at))
            if self.area(shaded ^ faces) > _ROUGH_SHADING * self.area(faces):
                filled |= faces
        return frozenset(filled)

    def outlined(self, layer: str) -> frozenset[int]:
        """The faces within any outline of the layer, holes included."""
        return frozenset().union(*(self.insides[n] for n in self.numbers(layer, "outline")))

    def holes(self, layer: str) -> frozenset[int]:
        """The faces that the layer's outlines alone would leave open within them."""
        nested = self._nested([self.insides[number] for number in self.numbers(layer, "outline")])
        return self.outlined(layer).difference(*(rest for _, rest in nested))

    def solid(self, layer: str) -> frozenset[int]:
        """The faces that a layer paints."""
        filled, fill_rims = self.filled(layer), self.pieces_of(self.numbers(layer, "evenodd", "nonzero"))
        outlines = [self.insides[number] for number in self.numbers(layer, "outline")]
        solid = set(filled)
        for whole, rest in self._nested([*outlines, *self._levels(layer)]):
            # An outline that only borders a fill leaves the fill's holes open.
            if not (rest & filled and fill_rims.issuperset(self._border(whole))):
                solid |= rest
        return frozenset(solid)

    def _border(self, faces: frozenset[int]) -> Iterator[int]:
        for face in faces:
            yield from (piece for piece, _, beyond in self.faces.crossings_from(face) if beyond not in faces)

    def _levels(self, layer: str) -> list[frozenset[int]]:
        """What the loose lines of a layer enclose, alone or against its outlines."""
        loose = self.pieces_of(self.numbers(layer, "loose"))
        if not loose:
            return []
        depth, levels = self.depths(loose), []
        for level in range(1, depth.max() + 1):
            levels += self.faces.connected(np.flatnonzero(depth >= level).tolist())
        walls = loose | self.pieces_of(self.numbers(layer, "outline"))
        against_outlines = set(np.flatnonzero((self.depths(walls) == 1) & (depth == 0)).tolist())
        return levels + self.faces.connected(against_outlines - self.outlined(layer))

    def depths(self, walls: Collection[int]) -> np.ndarray:
        """For each face, the fewest of these pieces that a way from outside must cross."""
        depth = np.full(len(self.faces), len(self.faces))
        queue = deque([(OUTSIDE, 0)])
        while queue:
            face, crossed = queue.popleft()
            if crossed < depth[face]:
                depth[face] = crossed
                for piece, _, beyond in self.faces.crossings_from(face):
                    if piece in walls:
                        queue.append((beyond, crossed + 1))
                    else:
                        queue.appendleft((beyond, crossed))
        return depth

    def _nested(self, outlines: list[frozenset[int]]) -> list[tuple[frozenset[int], set[int]]]:
        """Each outline that is no hole: its faces, and those of them that its holes leave."""
        distinct = sorted(filter(None, set(outlines)), key=lambda faces: (-self.area(faces), min(faces)))
        around: dict[int, list[frozenset[int]]] = {}  # for each face, from the largest outline
        solids: dict[frozenset[int], set[int]] = {}
        for faces in distinct:
            slack = _POKING_OUT * self.area(faces)
            larger = reversed(around.get(max(faces, key=self.faces.areas.__getitem__), []))
            parent = next((other for other in larger if self.area(faces - other) <= slack), None)
            if parent in solids:
                solids[parent] -= faces
            else:
                solids[faces] = set(faces)
            for face in faces:
                around.setdefault(face, []).append(faces)
        return list(solids.items())

    @cached_property
    def regions(self) -> tuple[list[frozenset[int]], list[tuple[Loop, ...]], np.ndarray]:
        """The faces in groups that no visible line parts, without the outside; their rims; their boxes."""
        looks: list[set[int | str]] = [set() for _ in range(len(self.faces))]
        is_line = np.zeros(len(self.faces.pieces), dtype=bool)
        for number, trace in enumerate(self.traces):
            if trace.is_fill:
                for face in self.insides[number]:
                    looks[face].add(trace.layer if trace.is_tile else number)
            else:
                is_line[self._pieces_of[number]] = True
        is_seam = ~is_line & [looks[left] == looks[right] for left, right in self.faces.sides.tolist()]
        is_seam[self._seams_of_specks()] = True
        groups = self.faces.connected(range(len(self.faces)), is_seam)[1:]  # the first holds the outside
        rims = [self.faces.rim(group) for group in groups]
        return groups, rims, np.array([union(boxes_of(rim[0])) for rim in rims]).reshape(-1, 4)

    def _seams_of_specks(self) -> list[int]:
        """The lenses between outlines that should touch, but cross by rounding.

        Each joins its smallest neighbour: these are the pieces between the two.
        """
        faces, seams = self.faces, []
        arms = np.bincount(faces.ends.ravel())
        for face in range(OUTSIDE + 1, len(faces)):
            around = [(piece, beyond) for piece, _, beyond in faces.crossings_from(face)]
            corners = arms[np.unique(faces.ends[[piece for piece, _ in around]])]
            if corners[corners > 2].tolist() == [4, 4]:  # a lens lies between two crossings
                piece, beyond = min(
                    around, key=lambda pair: np.inf if pair[1] == OUTSIDE else faces.areas[pair[1]]
                )
                if beyond != OUTSIDE and faces.areas[face] < _SPECK * faces.areas[beyond]:
                    seams.append(piece)
        return seams

    def strays(self) -> set[int]:
        """The loose traces that have an end in mid-air, and bound nothing that their layer paints."""
        is_free = self.faces.has_loose_end()
        strays = set()
        for layer in {trace.layer for trace in self.traces if trace.kind == "loose"}:
            needed = set(self._border(self.solid(layer))) - self.pieces_of(self.numbers(layer, "outline"))
            for number in self.numbers(layer, "loose"):
                if is_free[self._pieces_of[number]].any() and needed.isdisjoint(self._pieces_of[number]):
                    strays.add(number)
        return strays
