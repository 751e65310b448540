"""Geometry from other programs: GeoJSON (RFC 7946), which Python objects offer as `__geo_interface__`."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from fieldsolver.geometry import outlines
from fieldsolver.geometry.curves import Segment
from fieldsolver.geometry.winding import encloses
from fieldsolver.notation.units import shown
from fieldsolver.section.layout import Patch
from fieldsolver.section.scope import Scope
from fieldsolver.section.values import MAX_POINTS

_MEMBERS = {"Feature": "geometry", "FeatureCollection": "features", "GeometryCollection": "geometries"}
_EDGE_PROBES = np.array([0.013, 0.987])  # along an edge: near its ends, where a corner pokes out
_MEND = "Mend it, as with Shapely's make_valid."
_PARTS = ("Polygon", "LineString", "LinearRing")


def geometry_alone(data: Any) -> Any:
    """Without a feature's properties, which may hold objects of any kind."""
    if not isinstance(data, Mapping) or data.get("type") not in tuple(_MEMBERS):
        return data
    key = _MEMBERS[data["type"]]
    members = data.get(key)
    members = (
        list(map(geometry_alone, members)) if isinstance(members, list | tuple) else geometry_alone(members)
    )
    return {"type": data["type"], key: members}


class GeoJsonPainter:
    """Polygons become areas, and lines metal of no thickness."""

    def __init__(self, scope: Scope, blank: Patch) -> None:
        self._scope, self._blank, self._key = scope, blank, f"{blank.key}.geometry"
        self._heights: set[float] = set()

    def patches(self, geometry: Any) -> list[Patch]:
        patches = [
            self._area(coordinates) if kind == "Polygon" else self._sheet(coordinates)
            for kind, coordinates in self._parts(geometry)
        ]
        if not patches:
            raise self._refusal("it is empty. Leave the shape out.")
        if len(self._heights) > 1:
            raise self._refusal("its points differ in z. Give x and y alone.")
        return patches

    def _refusal(self, message: str) -> Exception:
        return self._scope.refusal(self._key, message)

    def _list(self, value: Any) -> list:
        if not isinstance(value, list):
            raise self._refusal(f"{shown(value)} stands where GeoJSON has a list. Check the brackets.")
        return value

    def _parts(self, geometry: Any) -> Iterator[tuple[str, list]]:
        """The type and the coordinates of each single polygon or line."""
        kind = str(geometry.get("type")) if isinstance(geometry, dict) else ""
        if kind in _MEMBERS:
            members = geometry.get(_MEMBERS[kind], [])
            for member in members if isinstance(members, list) else [members]:
                yield from self._parts(member)
        elif (single := kind.removeprefix("Multi")) in _PARTS:
            coordinates = self._list(geometry.get("coordinates", []))
            parts = [coordinates] if single == kind else coordinates
            yield from ((single, part) for part in map(self._list, parts) if part)
        else:
            raise self._refusal(
                f"{shown(kind or geometry)} is no area and no line. Give a Polygon, a LineString or several, "
                "as GeoJSON or as an object with __geo_interface__."
            )

    def _points(self, positions: Any, *, is_ring: bool) -> tuple[list[complex], bool]:
        """In metres and without repeats; and whether they close."""
        if len(self._list(positions)) > MAX_POINTS + 1:
            raise self._refusal(f"an outline is over the limit of {MAX_POINTS} points. Simplify it.")
        given = []
        for position in map(self._list, positions):
            if len(position) < 2 or any(isinstance(value, bool | list | dict) for value in position):
                raise self._refusal(f"{shown(position)} is not a point. Give [x, y].")
            given.append(self._scope.point(position, self._key))
            self._heights.update(position[2:3])
        points, closed = outlines.without_repeats(given)
        if len(points) < (3 if is_ring else 2):
            raise self._refusal("an outline has too few different points. Leave it out.")
        if edges := outlines.crossing(points, closed or is_ring):
            place = self._place(points[edges[0]])
            raise self._refusal(f"an outline crosses itself, on the edge from {place}. {_MEND}")
        return points, closed

    def _area(self, rings: list) -> Patch:
        """The first ring is the outline and the others are holes, whichever way each runs."""
        outline, *holes = (self._points(ring, is_ring=True)[0] for ring in rings)
        self._check_holes(outline, holes)
        loops = (outlines.polygon(outline), *(outlines.reverse(outlines.polygon(hole)) for hole in holes))
        return replace(self._blank, center=outlines.box_center(outline), loops=loops)

    def _check_holes(self, outline: list[complex], holes: list[list[complex]]) -> None:
        """Each lies within the outline and outside the others. They may touch at points."""
        if not holes:
            return
        starts, ends = np.concatenate(holes), np.concatenate([np.roll(hole, -1) for hole in holes])
        probes = (starts[:, None] + (ends - starts)[:, None] * _EDGE_PROBES).ravel()
        owner = np.repeat(np.arange(len(holes)), [len(hole) * len(_EDGE_PROBES) for hole in holes])
        is_stray = ~encloses((outlines.polygon(outline),), probes)
        for number, hole in enumerate(holes):
            centre = outlines.box_center(hole)
            is_near = (np.abs(probes - centre) < np.abs(np.array(hole) - centre).max()) & (owner != number)
            if is_near.any():
                is_stray[is_near] |= encloses((outlines.polygon(hole),), probes[is_near])
        if is_stray.any():
            place = self._place(probes[is_stray][0])
            raise self._refusal(f"a hole leaves its outline, or enters another, near {place}. {_MEND}")

    def _place(self, point: complex) -> str:
        return f"({point.real / self._scope.unit_length:.4g}, {point.imag / self._scope.unit_length:.4g})"

    def _sheet(self, positions: list) -> Patch:
        if self._blank.conductor is None:
            raise self._refusal('a line is metal, but this has no conductor. Add conductor = "NAME".')
        points, closed = self._points(positions, is_ring=False)
        ends = [*points[1:], points[0]] if closed else points[1:]
        return replace(
            self._blank, center=outlines.box_center(points), sheet=tuple(map(Segment, points, ends))
        )
