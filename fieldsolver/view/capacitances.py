"""The partial capacitances, as a labelled network over the section."""

from __future__ import annotations

from itertools import combinations_with_replacement
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from fieldsolver.sampling.frame import Frame
from fieldsolver.tables import per_length, prefix_for
from fieldsolver.view.drawing import HALO, Drawing, name_conductors, paint
from fieldsolver.view.page import heading, plain_sheet

if TYPE_CHECKING:
    from fieldsolver.line.result import LineResult

_MOST_LINKS = 40
_WEAKEST = 1e-3  # of the largest
_MANY_LINKS = 16  # so many get fewer digits, and more a larger sheet
_LARGER_SHEET = 1.8
_INSIDE_METAL = 0.75  # of an anchor's depth: a lead starts this far from it, clear of the conductor's name
_FEWEST_POINTS = 10  # of a route: a shorter lead has no room for its capacitor
_CAPACITOR_PLACES = np.array([0.5, 0.36, 0.64, 0.25, 0.75])  # along a lead, the best first
_ENOUGH_ROOM = 0.09  # of the frame, round a capacitor
_INK = "#12408f"


def capacitance_figure(result: LineResult, frame: Frame | None, per: str) -> Figure:
    layout, names = result.section.layout(), result.conductors
    drawing = Drawing(layout, frame)
    if frame is None and any(patch.bounds for patch in layout.patches):
        drawing = Drawing(layout, drawing.frame.stout(0.6))
    values = result.static.C_partial * per_length(per)
    factor, prefix = prefix_for(values.max())
    links = _strongest_links(values, is_in_sight=[name in drawing.anchors for name in names])
    figure, axes = plain_sheet(drawing.frame, 0.73, 0.6)
    growth = _LARGER_SHEET if len(links) > _MANY_LINKS else 1.0
    figure.set_size_inches(growth * figure.get_size_inches())
    paint(axes, drawing)
    name_conductors(axes, drawing)
    network = _Network(drawing, result, size=drawing.frame.size / growth)
    digits = 4 if len(links) < _MANY_LINKS else 3
    for i, j in links:
        weight = 0.7 + 1.5 * np.sqrt(values[i, j] / values.max())
        network.draw_link(axes, names[i], names[j], weight, f"{values[i, j] / factor:.{digits}g}")
    pairs = len(names) * (len(names) + 1) // 2
    left_out = f" The {len(links)} largest of {pairs} are drawn." if len(links) < pairs else ""
    title = f"{layout.name}: partial capacitances ({prefix}F/{per})"
    heading(figure, title, f"The ground is {result.ground}.{left_out}")
    return figure


def _strongest_links(values: np.ndarray, is_in_sight: list[bool]) -> list[tuple[int, int]]:
    """Pairs of conductors. One with itself stands for its capacitance to the ground."""
    pairs = combinations_with_replacement(np.flatnonzero(is_in_sight).tolist(), 2)
    least = _WEAKEST * values.max()
    return sorted((pair for pair in pairs if values[pair] > least), key=lambda p: -values[p])[:_MOST_LINKS]


class _Network:
    """Lays each lead clear of the conductors, and its capacitor clear of those before it."""

    def __init__(self, drawing: Drawing, result: LineResult, size: float) -> None:
        self._anchors, self._size = drawing.anchors, size
        self._nodes = np.array(
            [self._anchors[name][0] for name in result.conductors if name in self._anchors]
        )
        self._ground, self._taken = _surface(drawing, result.ground), list(self._nodes)

    def draw_link(self, axes: Axes, name: str, other: str, weight: float, label: str) -> None:
        start, depth = self._anchors[name]
        end, far_depth = (self._nearest_ground(start), 0.0) if other == name else self._anchors[other]
        path = _route(start, end, self._nodes, self._size)
        is_clear = (np.abs(path - start) >= _INSIDE_METAL * depth) & (
            np.abs(path - end) >= _INSIDE_METAL * far_depth
        )
        if len(path := path[is_clear]) > _FEWEST_POINTS:
            places = (len(path) * _CAPACITOR_PLACES).astype(int)
            room = np.abs(path[places, None] - np.array(self._taken)).min(axis=1)
            middle = places[np.minimum(room, _ENOUGH_ROOM * self._size).argmax()]
            self._taken.append(path[middle])
            _capacitor(axes, path, middle, self._size, weight, label)

    def _nearest_ground(self, start: complex) -> complex:
        """If none of it is in sight, a point below."""
        if not len(self._ground):
            return start - 0.15j * self._size
        away = start + 1e-3 * (start - self._nodes.mean()) + 1e-6j * self._size  # settles ties outwards
        return self._ground[np.abs(self._ground - away).argmin()]


def _surface(drawing: Drawing, conductor: str) -> np.ndarray:
    """Points all along a conductor's outline."""
    lines = [
        np.append(loop, loop[0]) for f in drawing.fills if f.region.conductor == conductor for loop in f.loops
    ]
    lines += drawing.sheets.get(conductor, [])
    t = np.linspace(0, 1, 2001)
    points = np.concatenate(
        [np.zeros(0), *(np.interp(t * (len(line) - 1), range(len(line)), line) for line in lines[:500])]
    )
    return points[drawing.frame.holds(points)]


def _route(start: complex, end: complex, nodes: np.ndarray, size: float) -> np.ndarray:
    """A straight line, or a bow where that would run through another conductor."""
    t = np.linspace(0, 1, 201)
    others = nodes[(nodes != start) & (nodes != end)]
    for bow in (0, 0.9, -0.9):
        path = start + (end - start) * (t + 1j * bow * t * (1 - t))
        if np.abs(path[:, None] - others).min(initial=size) > min(0.03 * size, 0.1 * abs(end - start)):
            break
    return path


def _capacitor(axes: Axes, path: np.ndarray, middle: int, size: float, weight: float, label: str) -> None:
    centre, along = path[middle], np.exp(1j * np.angle(path[middle + 1] - path[middle - 1]))
    gap, plate = 0.0055 * size, 0.016 * size
    lead = np.where(np.abs(path - centre) < gap, np.nan * (1 + 1j), path)
    axes.plot(lead.real, lead.imag, color=_INK, linewidth=weight, solid_capstyle="butt", zorder=6)
    axes.plot(path[[0, -1]].real, path[[0, -1]].imag, "o", color=_INK, markersize=3.5, zorder=6)
    for side in (-gap, gap):
        ends = centre + along * (side + np.array([1j, -1j]) * plate)
        axes.plot(ends.real, ends.imag, color=_INK, linewidth=1.8, zorder=6)
    normal = 1j * along * (1 if (1j * along * (0.1 - 1j)).real > 0 else -1)
    place = centre + normal * (plate + size * (0.016 + 0.022 * abs(normal.real)))
    style: dict = {"ha": "center", "va": "center", "fontsize": 8.5, "path_effects": HALO, "zorder": 8}
    axes.text(place.real, place.imag, label, color=_INK, **style)
