"""The regions of a drawing: the areas between its visible lines, and those that each layer paints.

Lengths are the drawing's own numbers. Notes and refusals begin in lower case: the caller adds the file.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cached_property, lru_cache

import numpy as np

from fieldsolver.errors import InputError, suggest
from fieldsolver.formats import region_notes
from fieldsolver.formats.annotation import without_annotation
from fieldsolver.formats.drawing import Drawing, Layer, read_drawing
from fieldsolver.formats.layer_traces import LayerTraces, refusing_tangles
from fieldsolver.formats.listing import Area, Region, listed_point, regions_of
from fieldsolver.geometry.boxes import holding, union
from fieldsolver.geometry.measures import clearance
from fieldsolver.geometry.solids import Figure
from fieldsolver.geometry.winding import encloses

_ON_A_LINE = 1e-11  # of the drawing's size


@lru_cache(maxsize=4)
def arranged(
    content: bytes, suffix: str, names: frozenset[str | None], *, with_dashed: bool = False
) -> ArrangedDrawing:
    """With the layers of these names. None stands for all that are visible and no annotation."""
    return ArrangedDrawing(read_drawing(content, suffix), names, with_dashed=with_dashed)


class ArrangedDrawing:
    """Some layers of a drawing, with their gaps closed and their shared borders made one.

    Its methods take the name of one of those layers, or None for the visible ones together.
    """

    def __init__(self, drawing: Drawing, names: frozenset[str | None], *, with_dashed: bool = False) -> None:
        folded = {name.casefold() for name in names if name is not None}
        self.drawing = without_annotation(drawing, folded, with_dashed=with_dashed)
        layers, others = [], []
        for layer in self.drawing.layers:
            if layer.name.casefold() in folded or (None in names and not layer.hidden):
                layers.append(layer)
            elif not layer.hidden:
                others.append(layer)
        traced = LayerTraces(layers, others)
        self._traces, self._moves = traced.traces, traced.notes
        self._figures: dict[str | None, Figure] = {}
        self._points: dict[str | None, dict[int, complex]] = {}  # within the regions of each figure

    def _layer(self, name: str) -> Layer:
        for layer in self.drawing.layers:
            if layer.name.casefold() == name.casefold():
                return layer
        offer = suggest(name, [layer.name for layer in self.drawing.layers])
        raise InputError(f"nothing is drawn on a layer '{name}'. {offer}")

    def _layers(self, name: str | None) -> list[Layer]:
        return (
            [layer for layer in self.drawing.layers if not layer.hidden]
            if name is None
            else [self._layer(name)]
        )

    def _figure(self, name: str | None) -> Figure:
        if name not in self._figures:
            layers = self._layers(name)
            names = {layer.name for layer in layers}
            traces = [trace for trace in self._traces if trace.layer in names]
            with refusing_tangles():
                figure = Figure(traces) if traces else None
            if figure is None or len(figure.faces) == 1:
                raise self._nothing_closed(name, figure)
            self._figures[name] = figure
        return self._figures[name]

    def _figure_with_regions(self, name: str | None) -> Figure:
        """The rim of a fill that covers nothing makes faces, but no region."""
        figure = self._figure(name)
        if not figure.regions[0]:
            raise self._nothing_closed(name, figure)
        return figure

    def _nothing_closed(self, name: str | None, figure: Figure | None) -> InputError:
        shown = self.drawing.layers if name is None else self._layers(name)
        return InputError(region_notes.nothing_closed(shown, figure))

    def solids(self, name: str) -> list[Area]:
        """What a layer paints, in its separate parts, the largest first."""
        figure, layer = self._figure(name), self._layer(name)
        parts = figure.faces.connected(figure.solid(layer.name))
        if not parts:
            raise InputError(region_notes.nothing_closed([layer], figure))
        return [figure.faces.rim(part) for part in parts]

    def picked(self, name: str | None, points: Sequence[complex]) -> list[Area]:
        """The regions that hold the points. Those that adjoin become one."""
        figure = self._figure_with_regions(name)
        faces = frozenset().union(*(figure.regions[0][row] for row in self._rows(figure, points)))
        return [figure.faces.rim(part) for part in figure.faces.connected(faces)]

    def beside_picked(self, name: str | None, points: Sequence[complex]) -> dict[complex, list[complex]]:
        """A point in each region that borders those picked, with one in each of its own neighbours."""
        figure = self._figure(name)
        groups, rims, _ = figure.regions
        row_of = {face: row for row, group in enumerate(groups) for face in group}
        known = self._points.setdefault(name, {})

        def around(rows: set[int]) -> list[int]:
            faces = (face for row in rows for face in groups[row])
            beyond = {other for face in faces for _, _, other in figure.faces.crossings_from(face)}
            return sorted({row_of[face] for face in beyond if face in row_of} - rows)

        def point(row: int) -> complex:
            if row not in known:
                known[row] = listed_point(rims[row])
            return known[row]

        return {
            point(row): list(map(point, around({row}))) for row in around(set(self._rows(figure, points)))
        }

    def _rows(self, figure: Figure, points: Sequence[complex]) -> Iterator[int]:
        _, rims, boxes = figure.regions
        for point in points:
            near, probe = holding(boxes, point).tolist(), np.array([point])
            if any(clearance(rims[row], probe)[0] <= _ON_A_LINE * figure.faces.size for row in near):
                raise InputError(f"{region_notes.place(point)} lies on a line. Move it inside a region.")
            row = next((row for row in near if encloses(rims[row], probe)[0]), None)
            if row is None:
                raise InputError(region_notes.outside(point, union(boxes)))
            yield row

    def notes(self, name: str | None, is_picked: bool) -> list[str]:
        """What was left out or guessed. `is_picked`: points choose the regions, and the outlines do not."""
        notes = list(self.drawing.notes)
        if name is None:
            hidden = (layer for layer in self.drawing.layers if layer.hidden)
            notes += [f"layer '{layer.name}' is {layer.hidden}, and is left out." for layer in hidden]
        figure = self._figure(name)
        for layer in self._layers(name):
            if layer.hidden:
                notes.append(f"layer '{layer.name}' is {layer.hidden}, but is read since a shape names it.")
            own = [
                *layer.notes,
                *self._moves[layer.name],
                *region_notes.unused_lines(figure, layer.name, is_picked),
            ]
            if not is_picked:
                own += region_notes.doubtful_holes(figure, layer.name)
            notes += [f"layer '{layer.name}': {sentence}" for sentence in own]
        return notes

    @cached_property
    def regions(self) -> tuple[Region, ...]:
        """Between all visible lines, the outermost first."""
        return regions_of(self._figure_with_regions(None))

    def bare_regions(self) -> tuple[Region, ...]:
        """As they would be without stray lines, if any outline is then left."""
        figure = self._figure(None)
        strays = figure.strays()
        kept = [trace for row, trace in enumerate(figure.traces) if row not in strays]
        if len(kept) == len(figure.traces) or all(trace.kind == "loose" for trace in kept):
            return self.regions
        with refusing_tangles():
            return regions_of(Figure(kept)) or self.regions
