"""One guide wavelength in three dimensions: the currents in the walls, or the field on a lengthwise cut."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.path import Path

from fieldsolver.geometry.plane import xy
from fieldsolver.sampling.frame import Frame, xyz
from fieldsolver.sampling.subjects import Subject
from fieldsolver.sampling.tiles import SMALL
from fieldsolver.tables import engineering, with_micro_sign
from fieldsolver.view.drawing import HALO
from fieldsolver.view.edges import chained
from fieldsolver.view.options import Options
from fieldsolver.view.page import colour_bar, heading, sheet_with_bar
from fieldsolver.view.quantities import INKS, METAL, QUANTITIES, Quantity, Scale, rgb
from fieldsolver.view.render import Item, render
from fieldsolver.view.scene import Scene
from fieldsolver.view.streamlines import arrowheads, arrows, dashes, segments, streamlines

_EYE = np.array([0.66, 0.42, 0.62]) / np.linalg.norm([0.66, 0.42, 0.62])  # the wave comes towards it
_RIGHT = np.cross([0, 1, 0], _EYE) / np.hypot(_EYE[0], _EYE[2])
_VIEW = np.array([_RIGHT, np.cross(_EYE, _RIGHT), _EYE]).T
_PIXELS = 2200
_ROWS = 96  # along the wavelength
_MOST_WALLS = 40
# In sizes of the frame: a wavelength between the first two is drawn to scale, and any other at the third.
_SHORTEST, _LONGEST, _USUAL_LENGTH = 1.2, 3, 1.9


@dataclass(frozen=True)
class _Stage:
    scene: Scene
    length: float  # that a wavelength is drawn at
    phase: float

    @property
    def lift(self) -> np.ndarray:
        """Lines are moved this far towards the eye, clear of their surface."""
        return 0.006 * self.scene.frame.size * _EYE

    def wave(self, values: np.ndarray, rows: int = _ROWS) -> np.ndarray:
        """(components, rows, points), from the near end at z = 0 back to z = -length."""
        return (
            values[:, None] * np.exp(1j * (np.radians(self.phase) + np.linspace(0, 2 * np.pi, rows)))[:, None]
        )

    def sweep(self, path: np.ndarray, fractions: np.ndarray, is_lit: bool) -> Item:
        """A path in the section, drawn out along the axis."""
        points = xyz(path, -np.linspace(0, self.length, _ROWS)[:, None]).reshape(-1, 3)
        k = np.arange(len(points)).reshape(_ROWS, -1)
        cells = [(k[:-1, :-1], k[:-1, 1:], k[1:, 1:]), (k[:-1, :-1], k[1:, 1:], k[1:, :-1])]
        return Item(
            points,
            np.vstack([np.stack(c, -1).reshape(-1, 3) for c in cells]),
            fractions.ravel(),
            is_lit=is_lit,
        )

    def ink(self, shapes: np.ndarray, colour: str, width: float = 2.6) -> Item:
        """Segments (n, 2, 3) or triangles (n, 3, 3)."""
        cells = np.arange(shapes.size // 3).reshape(-1, shapes.shape[1])
        return Item(shapes.reshape(-1, 3) + self.lift, cells, colour=colour, width=width)


def solid_figure(subject: Subject, options: Options) -> Figure:
    scene = Scene(subject, options.frame, SMALL)
    frame = scene.frame
    wavelength = 2 * np.pi / subject.beta / scene.unit if subject.beta else np.inf
    is_to_scale = _SHORTEST < wavelength / frame.size < _LONGEST
    length = wavelength if is_to_scale else _USUAL_LENGTH * frame.size
    stage = _Stage(scene, length, options.phase or 0.0)
    walls = QUANTITIES["wall-current"]
    quantity = options.quantity or (walls if walls in scene.quantities else QUANTITIES["E"])
    quantity = QUANTITIES["E"] if quantity.name == "mesh" else quantity
    scene.require(quantity)
    scale = scene.scale(quantity, options.db)
    parts = _walls(stage, scale) if quantity is walls else _cut(stage, quantity, scale)
    items = [replace(item, points=item.points @ _VIEW) for item in parts if len(item.cells)]
    corner = complex(frame.x1, frame.y0) + 0.04 * frame.size * (1 - 1j)
    ruler = xyz(np.array([corner, corner]), np.array([-length, 0])) @ _VIEW
    seen = np.vstack([ruler, *(item.points[np.unique(item.cells)] for item in items)])
    view = Frame.around(seen[:, 0] + 1j * seen[:, 1]).padded(0.03)
    figure, axes, bar = sheet_with_bar(view, 0.45)
    image = render(items, scale.palette, view, _PIXELS)
    if image is None:
        _paint_from_the_back(axes, items, scale, view)
    else:
        axes.imshow(image, extent=view, origin="lower")
    axes.set(xlim=view[:2], ylim=view[2:], aspect="equal")
    axes.set_axis_off()
    _label_ruler(axes, ruler, wavelength * scene.unit, is_to_scale=is_to_scale)
    colour_bar(bar, scale)
    heading(figure, subject.title(scene.layout.name), ",   ".join(subject.facts))
    if quantity is walls:
        remark = "Lines on the walls follow the current at one instant."
        figure.text(0.5, 0.035, remark, ha="center", fontsize=9, color="0.3")
    return figure


def _label_ruler(axes: Axes, ruler: np.ndarray, wavelength: float, *, is_to_scale: bool) -> None:
    """An arrow along z. The wavelength is in metres, and infinite if it is not known."""
    arrow = {"arrowstyle": "-|>", "color": "0.25", "linewidth": 0.9}
    axes.annotate("", tuple(ruler[1, :2]), tuple(ruler[0, :2]), arrowprops=arrow)
    text = "z: one wavelength"
    if np.isfinite(wavelength):
        text = f"z: λg = {with_micro_sign(engineering(wavelength, 'm', 4))}"
    text += "" if is_to_scale else ", not to scale"
    slope = np.degrees(np.arctan2(*(ruler[0] - ruler[1])[1::-1]))
    style: dict = {"ha": "center", "va": "top", "rotation_mode": "anchor", "rotation": slope, "fontsize": 9}
    axes.annotate(
        text, ruler.mean(axis=0)[:2], (2, -4), textcoords="offset points", path_effects=HALO, **style
    )


def _wall_paths(scene: Scene) -> list[tuple[np.ndarray, np.ndarray]]:
    """Each wall in even steps with its current. One that hides others is cut open towards the eye."""
    rim, frame = scene.rim("K"), scene.frame
    live = rim.values.any(axis=(0, 2))
    values = rim.values[:, live].reshape(3, -1)
    chains = chained(list(rim.points[live]), 1e-9 * frame.size)
    chains = sorted(chains, key=lambda chain: -np.abs(values[:, chain[1]]).max())[:_MOST_WALLS]
    found = []
    for points, rows in chains:
        run = np.append(0, np.cumsum(np.abs(np.diff(points))))
        even = np.linspace(0, run[-1], int(np.clip(run[-1] / frame.size * 110, 40, 2000)))
        path, current = (
            np.interp(even, run, points),
            np.array([np.interp(even, run, v) for v in values[:, rows]]),
        )
        box, kept = Frame.around(path), frame.holds(path)
        if any(other is not points and box.padded(-0.002).holds(other).all() for other, _ in chains):
            kept &= ((path - box.centre) * complex(_EYE[0], -_EYE[1])).real < -0.02 * box.size
        for piece in np.split(np.arange(len(path)), np.flatnonzero(np.diff(kept)) + 1):
            if kept[piece[0]] and len(piece) > 2:
                found.append((path[piece], current[:, piece]))
    return found


def _walls(stage: _Stage, scale: Scale) -> Iterator[Item]:
    scene, size = stage.scene, stage.scene.frame.size
    paths, tiles = _wall_paths(scene), scene.tiles("E")
    centres = tiles.points[tiles.triangles].mean(axis=1)
    for path, current in paths:
        yield stage.sweep(path, scale.fractions(scale.quantity.at(stage.wave(current), 0)), True)
        for z in (0, -stage.length):
            yield stage.ink(xyz(segments([path]), z), "#2b2e33", 3.5)
        yield from _current_lines(stage, path, current, scale.peak)
        if abs(path[0] - path[-1]) < 1e-6 * size:  # the end face of a wire
            yield Item(
                xyz(tiles.points),
                tiles.triangles[tiles.is_metal & Path(xy(path)).contains_points(xy(centres))],
                colour=METAL,
            )
    if scene.subject.is_mode:
        for name in ("E", "H"):
            lines = scene.field_lines(name, across=11)
            curves = dashes(lines.lines, 4, 3) if name == "H" else lines.lines
            heads = arrowheads(
                lines.places, lines.directions * np.sign(lines.strength(stage.phase)), size / 32
            )
            yield stage.ink(xyz(segments(curves)), INKS[name])
            yield stage.ink(xyz(heads), INKS[name])
        if len(paths) == 1 and abs(paths[0][0][0] - paths[0][0][-1]) < 1e-6 * size:  # a plain tube
            inside = Path(xy(paths[0][0])).contains_points(xy(centres))
            yield Item(xyz(tiles.points), tiles.triangles[inside & ~tiles.is_metal], colour="#f4f6f9")


def _current_lines(stage: _Stage, path: np.ndarray, current: np.ndarray, peak: float) -> Iterator[Item]:
    """Trace on the wall rolled flat, and roll the lines back onto it."""
    size, tangent = stage.scene.frame.size, np.exp(1j * np.angle(np.gradient(path)))
    pitch = np.abs(np.diff(path)).mean()
    if pitch < size / 400:  # a wire too thin to draw on
        return
    rows = int(stage.length / pitch) + 1
    across, along = stage.wave(
        np.array([current[0] * tangent.real + current[1] * tangent.imag, current[2]]), rows
    ).real
    beta = stage.scene.subject.beta
    squeeze = stage.length * stage.scene.unit * beta / (2 * np.pi) if beta else 1.0  # of the z axis
    lines = streamlines(across - 1j * along * squeeze, size / 13 / pitch, 0.04 * peak * min(squeeze, 1))

    def rolled(flat: np.ndarray) -> np.ndarray:
        return xyz(np.interp(flat.real, range(len(path)), path), -flat.imag * stage.length / (rows - 1))

    yield stage.ink(rolled(segments(lines)), INKS["E"], 2.4)
    yield stage.ink(rolled(arrowheads(*arrows(lines, 1.2 * size / pitch), size / 26 / pitch)), INKS["E"])


def _cut(stage: _Stage, quantity: Quantity, scale: Scale) -> Iterator[Item]:
    """A block of the field, cut off at the height where the field is strongest."""
    scene, source = stage.scene, quantity.source
    raster, values, metal = scene.raster(source, 241), scene.values(source), scene.metal(quantity)
    grid = np.array([raster.sample(component) for component in values])
    row = _cutting_row((quantity.amplitude(grid) ** 2).sum(axis=1))
    places = raster.to_points(np.arange(raster.width) + 1j * np.arange(raster.height)[:, None])
    level, is_metal = places[row, 0].imag, raster.where(metal)

    def shade(now: np.ndarray) -> np.ndarray:
        return scale.fractions(quantity.at(now, 0))

    for where in ((row, slice(None)), (slice(row + 1), -1)):
        line = grid[(slice(None), *where)]
        now = (
            np.broadcast_to(line[:, None], (len(line), _ROWS, line.shape[1]))
            if source == "S"
            else stage.wave(line)
        )
        surface = stage.sweep(places[where], shade(now), True)
        in_metal = np.tile(is_metal[where], _ROWS)[surface.cells].all(axis=1)
        yield replace(surface, cells=surface.cells[~in_metal])
        yield replace(surface, cells=surface.cells[in_metal], fractions=None, colour=METAL)
    tiles, block = scene.tiles(source), Frame(places[0, 0].real, places[0, -1].real, places[0, 0].imag, level)
    points = np.clip(tiles.points.real, *block[:2]) + 1j * np.clip(tiles.points.imag, *block[2:])
    below = block.meets(tiles.points[tiles.triangles])
    yield Item(
        xyz(points),
        tiles.triangles[below & ~metal],
        scale.fractions(quantity.at(values, stage.phase)),
        is_lit=True,
    )
    yield Item(xyz(points), tiles.triangles[below & metal], colour=METAL, is_lit=True)
    yield from _block_edges(stage, block)


def _cutting_row(strength: np.ndarray) -> int:
    """The middle one if the field is fairly strong there; else the highest of the strongest."""
    middle = len(strength) // 2
    if strength[middle] > 0.7 * strength.max():
        return middle
    return max(int(np.flatnonzero(strength >= 0.98 * strength.max())[-1]), 1)


def _block_edges(stage: _Stage, block: Frame) -> Iterator[Item]:
    """The section's outlines on the near end, and rails along z where the cut crosses them."""
    scene, frame, level = stage.scene, stage.scene.frame, block.y1
    fine = [
        np.interp(np.linspace(0, len(c) - 1, 65), range(len(c)), c)
        for cs in scene.outlines.values()
        for c in cs
    ]
    outline = segments(fine)
    outline = outline[frame.holds(outline).all(axis=1)]
    rails = outline[(outline[:, 0].imag <= level) != (outline[:, 1].imag <= level), 0].real + 1j * level
    rails = np.append(rails, block.corners[1:])
    yield stage.ink(xyz(np.vstack([outline, segments([block.corners[[0, 1, 2, 3, 0]]])])), "#4a505a")
    yield stage.ink(xyz(segments([block.corners[1:]]), -stage.length), "#4a505a")
    yield stage.ink(xyz(rails[:, None], np.array([0, -stage.length])), "#4a505a")


def _paint_from_the_back(axes: Axes, items: list[Item], scale: Scale, view: Frame) -> None:
    """Without a depth buffer: every triangle and segment in order of its distance."""
    corners, colours, widths = [], [], []
    for item in items:
        is_line = item.cells.shape[1] == 2
        corners.append(item.points[item.cells[:, [0, 1, -1]]])
        if item.fractions is None:
            colours.append(np.tile(rgb(item.colour), (len(item.cells), 1)))
        else:
            colours.append(scale.palette[(item.fractions[item.cells].mean(axis=1) * 254).astype(int)])
        if item.fractions is None and not item.is_lit:
            corners[-1] = corners[-1] + [0, 0, 0.012 * view.size]
        widths.append(np.full(len(item.cells), item.width / 3.5 if is_line else 0.4))
    shapes = np.concatenate(corners)
    order = shapes[..., 2].mean(axis=1).argsort()
    colour, width = np.concatenate(colours)[order] / 255, np.concatenate(widths)[order]
    look: dict = {"facecolors": colour, "edgecolors": colour, "linewidths": width, "rasterized": True}
    axes.add_collection(PolyCollection(list(shapes[order, :, :2]), **look), autolim=False)
