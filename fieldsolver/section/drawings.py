"""The shapes that a section takes from drawings. A reader loads only once such a shape is painted."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from pathlib import PurePath

from fieldsolver.errors import InputError
from fieldsolver.formats.drawing import Unit
from fieldsolver.notation.units import LENGTH_UNITS
from fieldsolver.section import model, shape_model
from fieldsolver.section.blanks import NextRegion, note_slivers, note_unpainted
from fieldsolver.section.layout import Layout, Patch
from fieldsolver.section.scope import Scope

DrawnShape = shape_model.Dxf | shape_model.Drawing
_MOST_GUESSES = 6  # that one warning lists
GUESS_MEND = "Check each shape, then delete its `guessed = true`."


class Drawings:
    """The layers that a section uses of one file are arranged together, so that their borders agree."""

    def __init__(self, section: model.SectionFile, scope: Scope, files: Mapping[str, bytes]) -> None:
        self._scope, self._files = scope, files
        keyed = {key: s for key, s in model.written_shapes(section).items() if isinstance(s, DrawnShape)}
        shapes = list(keyed.values())
        self._layers: dict[str, set[str | None]] = {}
        for shape in shapes:
            self._layers.setdefault(shape.file, set()).add(shape.layer)
        # A `dxf` shape has always read the dashed lines of its layer.
        self._with_dashed = {shape.file for shape in shapes if shape.type == "dxf"}
        self._drawn: list[Patch] = []
        self._beside: list[NextRegion] = []
        if guesses := {
            key: s for key, s in keyed.items() if isinstance(s, shape_model.Drawing) and s.guessed
        }:
            scope.note(next(iter(guesses)), _guesses(list(guesses.values())))

    def patches(self, shape: DrawnShape, blank: Patch) -> list[Patch]:
        from fieldsolver.formats.regions import arranged
        from fieldsolver.geometry.measures import box_centre

        scope, key = self._scope, blank.key
        given = None if shape.unit is None else scope.known_unit(shape.unit, f"{key}.unit")
        points = self._points(shape, key)
        suffix = ".dxf" if shape.type == "dxf" else PurePath(shape.file).suffix
        try:
            layers, with_dashed = frozenset(self._layers[shape.file]), shape.file in self._with_dashed
            sheet = arranged(self._files[shape.file], suffix, layers, with_dashed=with_dashed)
            stated = Unit(given, LENGTH_UNITS[given]) if given else sheet.drawing.unit
            scale = stated.metres if stated else scope.unit_length
            if points or shape.layer is None:
                picks = [point / scale for point in points]
                areas = sheet.picked(shape.layer, picks)
                for point, around in sheet.beside_picked(shape.layer, picks).items():
                    self._beside.append(NextRegion(point * scale, [other * scale for other in around], blank))
            else:
                areas = sheet.solids(shape.layer)
            notes = sheet.notes(shape.layer, is_picked=bool(points))
        except InputError as error:
            raise scope.refusal(key, f"{shape.file}: {error}") from None
        if not stated:
            notes.append(f"it states no unit, so {scope.unit} is taken. Give its shapes a `unit`.")
        for sentence in notes:
            scope.note("", f"{shape.file}: {sentence}")
        scaled = (tuple(tuple(curve.moved(scale) for curve in loop) for loop in area) for area in areas)
        patches = [replace(blank, center=box_centre(loops[0]), loops=loops) for loops in scaled]
        self._drawn += patches
        return patches

    def note_blanks(self, layout: Layout) -> None:
        """Call it once all shapes are painted."""
        if self._drawn:
            note_unpainted(layout, self._drawn, self._beside)
            note_slivers(layout, self._drawn)

    def _points(self, shape: DrawnShape, key: str) -> list[complex]:
        """In metres."""
        at = shape.at if isinstance(shape, shape_model.Drawing) else None
        if not at and (shape.layer is None or at is not None):
            message = 'it picks nothing from the drawing. Give a layer = "NAME", or a point as at = [x, y].'
            raise self._scope.refusal(key, message)
        return [self._scope.point(pair, f"{key}.at[{number}]") for number, pair in enumerate(at or (), 1)]


def _guesses(shapes: list[shape_model.Drawing]) -> str:
    def worded(shape: shape_model.Drawing) -> str:
        if shape.conductor:
            return f"{shape.material} for conductor '{shape.conductor}'"
        return f"{shape.material} for layer '{shape.layer}'" if shape.layer else shape.material

    guesses = list(dict.fromkeys(map(worded, shapes)))
    listed = ", ".join(guesses[:_MOST_GUESSES]) + (", ..." if len(guesses) > _MOST_GUESSES else "")
    return f"the materials are guesses: {listed}. {GUESS_MEND}"
