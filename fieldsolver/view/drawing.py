"""The section alone. Shapes are painted as they are given, so one that cannot be solved is still seen."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path
from matplotlib.patheffects import withStroke

from fieldsolver.geometry.curves import Arc, Curve, Segment
from fieldsolver.geometry.plane import twice_area, xy
from fieldsolver.materials.medium import Medium
from fieldsolver.materials.optical import OpticalFit
from fieldsolver.mesh.conductors import wall_region
from fieldsolver.mesh.mesh import Region
from fieldsolver.sampling.frame import Frame
from fieldsolver.sampling.framing import shapes_frame
from fieldsolver.sampling.tiles import SMALL, tessellate
from fieldsolver.section.layout import SIDES, Layout
from fieldsolver.tables import with_micro_sign
from fieldsolver.view import edges
from fieldsolver.view.charts import plain
from fieldsolver.view.page import heading, plain_sheet
from fieldsolver.view.seams import without_seams

HALO = [withStroke(linewidth=2.2, foreground="white", alpha=0.85)]
MOST_NAMES = 32
METALS = {"copper": "#dba06e", "gold": "#e3c565", "steel": "#667585"}
GREYS = ("#b4b8bf", "#9aa0a8", "#cbced3")
TINTS = ("#d3e7f5", "#dcefd5", "#fbf0c8", "#e8dcf0", "#f9dcd8", "#cfeeea")
PENS = {  # colour, width in points, dashes
    "dielectric": ("#6d7480", 0.7, "-"),
    "metal": ("#2b2e33", 0.9, "-"),
    "sheet": ("#2b2e33", 2.0, "-"),
    "winding": ("#7a4a1d", 2.0, (0, (1, 0.8))),
    "magnetic wall": ("#0b4fc4", 1.4, "--"),
}


@dataclass(frozen=True)
class Fill:
    region: Region
    loops: list[np.ndarray]
    pen: str | None  # of its outline; the tiles of a mesh have none

    @cached_property
    def path(self) -> Path:
        return Path.make_compound_path(
            *(Path(xy(np.append(loop, loop[0])), closed=True) for loop in self.loops)
        )


def _polyline(curves: tuple[Curve, ...]) -> np.ndarray:
    def steps(curve: Curve) -> int:
        if isinstance(curve, Arc):
            return 2 + int(abs(curve.last - curve.first) / 0.035)
        return 1 if isinstance(curve, Segment) else 24

    return np.concatenate([curve.at(np.linspace(0, 1, steps(curve) + 1)) for curve in curves])


class Drawing:
    """Fills in painting order, then strokes by pen."""

    def __init__(self, layout: Layout, frame: Frame | None = None) -> None:
        self.layout = layout
        self.fills: list[Fill] = []
        self.strokes: dict[str, list[np.ndarray]] = {pen: [] for pen in PENS}
        self.sheets: dict[str, list[np.ndarray]] = {}  # metal of no thickness, by conductor
        self.frame = self._from_mesh(frame) if layout.mesh_file else self._from_shapes(frame)

    def _from_shapes(self, frame: Frame | None) -> Frame:
        layout, unit = self.layout, self.layout.unit_length
        box = shapes_frame(layout)
        if box is None or not box.size:
            raise layout.refusal("shapes", "no shape has a finite size. Add one, or a [boundary].")
        is_layered = (
            bool(layout.walls.open) if layout.walls else any(patch.bounds for patch in layout.patches)
        )
        frame = frame or (box.padded(0.22).stout(0.45) if is_layered else box.padded(0.05).stout(0.25))
        far = frame.padded(2)
        if layout.walls:
            walls = np.array(layout.walls.bounds) / unit
            far = Frame(*np.where(np.isinf(walls), far, walls))
        self.fills.append(Fill(Region(layout.background), [far.corners], None))
        for patch in without_seams(
            layout.patches, (far[0] * unit, far[1] * unit, far[2] * unit, far[3] * unit)
        ):
            region, pen = Region.of(patch), "metal" if patch.conductor else "dielectric"
            if patch.sheet:
                line = _polyline(patch.sheet) / unit
                self.strokes["winding" if patch.winding else "sheet"].append(line)
                self.sheets.setdefault(patch.conductor or "", []).append(line)
            elif patch.bounds:
                x, y = np.array(patch.bounds).reshape(2, 2) / unit
                self.fills.append(Fill(region, [Frame(*x.clip(*far[:2]), *y.clip(*far[2:])).corners], pen))
            else:
                self.fills.append(Fill(region, [_polyline(loop) / unit for loop in patch.loops], pen))
        if layout.walls:
            for side, ends in zip(SIDES, ([3, 0], [1, 2], [0, 1], [2, 3]), strict=True):
                if side in layout.walls.open:
                    continue
                if side in layout.walls.electric:
                    self.sheets.setdefault(wall_region(layout).conductor or "", []).append(far.corners[ends])
                self.strokes["magnetic wall" if side in layout.walls.magnetic else "sheet"].append(
                    far.corners[ends]
                )
        return frame

    def _from_mesh(self, frame: Frame | None) -> Frame:
        from fieldsolver.mesh.build import build_mesh

        mesh, unit = build_mesh(self.layout, lambda size: [size]), self.layout.unit_length
        frame = frame or Frame.around(
            mesh.to_metres(mesh.points[mesh.triangles[mesh.ring == 0]]) / unit
        ).padded(0.05)
        tiles = tessellate([(mesh, False)], unit, frame, SMALL)
        corners = tiles.points[tiles.triangles]
        is_clockwise = twice_area(corners) < 0
        corners[is_clockwise] = corners[is_clockwise, ::-1]
        for number in np.unique(tiles.region):
            self.fills.append(Fill(mesh.regions[number], list(corners[tiles.region == number]), None))
        self.strokes |= edges.outlines([mesh], unit, frame)
        for number in np.unique(mesh.edge_region[mesh.edge_region >= 0]):
            for curve in edges.edge_curves(mesh, mesh.edge_region == number, unit, frame):
                self.sheets.setdefault(mesh.regions[number].conductor or "", []).append(curve)
        return frame

    @cached_property
    def colours(self) -> dict[str, str]:
        """For each material's name."""
        found: dict[str, str] = {}
        for fill in self.fills:
            medium = fill.region.medium
            if fill.region.conductor:
                colour = METALS.get(medium.name.lower(), GREYS[sum(c in GREYS for c in found.values()) % 3])
            elif medium.metal_fit or min(medium.eps_r) < 0:
                colour = METALS.get(medium.name.lower(), GREYS[0])
            elif _is_empty(medium):
                colour = "#ffffff"
            else:
                colour = TINTS[sum(c in TINTS for c in found.values()) % len(TINTS)]
            found.setdefault(medium.name, colour)
        return found

    @cached_property
    def anchors(self) -> dict[str, tuple[complex, float]]:
        """For each conductor in sight: the point deepest inside it, and that depth."""
        from scipy.ndimage import distance_transform_edt

        names, (width, height) = list(self.layout.conductors), self.frame.pixels(161)
        grid = self.frame.from_pixels(np.arange(width) + 1j * np.arange(height)[:, None], width, height)
        owner, found = np.full(grid.shape, -1), {}
        for fill in self.fills:
            points, name = np.concatenate(fill.loops), fill.region.conductor
            near = Frame.around(points).holds(grid)
            inside = np.zeros(near.sum(), dtype=bool)
            for loop in fill.loops if fill.pen or name else ():
                inside ^= Path(xy(loop)).contains_points(xy(grid[near]))
            owner[near] = np.where(inside, names.index(name) if name in names else -1, owner[near])
            if name:  # serves if the metal is too thin to hold a pixel
                box = Frame.around(points)
                found[name] = complex(box.centre.real, box.y1), 0.0
        found = {
            name: (line[(len(line) - 1) // 4 : len(line) // 4 + 2].mean(), 0.0)
            for name, (line, *_) in self.sheets.items()
            if name in names
        } | found
        for number, name in enumerate(names):
            depth = distance_transform_edt(np.pad(owner == number, 1))[1:-1, 1:-1]
            if depth.max() > 1:
                deepest = grid[depth > depth.max() - 0.9]
                middle = deepest.mean()
                is_ring = np.abs(deepest - middle).min() > self.frame.size / 40
                place = deepest[
                    np.abs(deepest - middle - (1j - 1) * self.frame.size).argmin()
                    if is_ring
                    else np.abs(deepest - middle).argmin()
                ]
                found[name] = place, depth.max() * self.frame.width / width
        return {name: spot for name, spot in found.items() if name and self.frame.holds(np.array(spot[0]))}


def set_up(axes: Axes, frame: Frame, unit: str) -> None:
    unit = with_micro_sign(unit)
    axes.set(xlim=frame[:2], ylim=frame[2:], aspect="equal", xlabel=f"x ({unit})", ylabel=f"y ({unit})")
    axes.tick_params(labelsize=9, color="0.4")
    axes.spines[:].set(color="0.4", linewidth=0.7)


def stroke(axes: Axes, strokes: dict[str, list[np.ndarray]], weight: float = 1.0) -> None:
    for pen, lines in strokes.items():
        colour, width, dashes = PENS[pen]
        style: dict = {"colors": colour, "linewidths": width * weight, "linestyles": [dashes], "zorder": 5}
        cap: dict = {"capstyle": "round"} if dashes == "-" else {}
        axes.add_collection(LineCollection([xy(line) for line in lines], **style, **cap), autolim=False)


def name_conductors(axes: Axes, drawing: Drawing) -> None:
    if len(drawing.layout.conductors) > MOST_NAMES:
        return
    for name, (place, depth) in drawing.anchors.items():
        is_roomy = depth > drawing.frame.size / 70
        style: dict = {"ha": "center", "va": "center" if is_roomy else "bottom", "fontsize": 9, "zorder": 9}
        if not is_roomy or depth < drawing.frame.size * len(name) / 170:
            style["path_effects"] = HALO
        offset = 0, 0 if is_roomy else 5
        axes.annotate(plain(name[:24]), (place.real, place.imag), offset, textcoords="offset points", **style)


def point_to_centre(axes: Axes, radius: float, is_small: bool = False) -> None:
    """An arrow towards the centre of a bend, in the lower corner on its side."""
    text = "centre" if is_small else "centre of the bend"
    text, x, side = (f"← {text}", 0.012, "left") if radius > 0 else (f"{text} →", 0.988, "right")
    style: dict = {"fontsize": 7 if is_small else 9, "path_effects": HALO, "zorder": 9}
    axes.text(x, 0.015, text, transform=axes.transAxes, ha=side, va="bottom", gid="centre", **style)


def paint(axes: Axes, drawing: Drawing) -> None:
    set_up(axes, drawing.frame, drawing.layout.unit)
    for fill in drawing.fills:
        colour, width, _ = PENS[fill.pen] if fill.pen else ("none", 0, "-")
        face = drawing.colours[fill.region.medium.name]
        patch = PathPatch(fill.path, facecolor=face, edgecolor=colour, linewidth=width)
        axes.add_artist(patch)
        if drawing.layout.walls:
            patch.set_clip_path(drawing.fills[0].path, axes.transData)
        if (
            fill.region.conductor
            and (box := Frame.around(np.concatenate(fill.loops))).size < drawing.frame.size / 150
        ):
            axes.plot(box.centre.real, box.centre.imag, "o", color=colour, markersize=3)
    stroke(axes, drawing.strokes)


def _is_empty(medium: Medium) -> bool:
    varies = medium.is_graded or medium.index_change or medium.is_dispersive
    return max(medium.eps_r) < 1.001 and not varies and not medium.sigma and medium.mu_r == 1


def describe(region: Region) -> str:
    medium = region.medium
    if medium.is_graded:
        return f"{medium.name}, graded"
    is_told_by_eps_r = not (
        medium.index_change or medium.off_diagonal or isinstance(medium.dispersion, OpticalFit)
    )
    if region.conductor or medium.eps_r == (1, 1, 1) or not is_told_by_eps_r:
        return medium.name
    return f"{medium.name}, εr = {', '.join(dict.fromkeys(f'{value:.5g}' for value in medium.eps_r))}"


def section_figure(layout: Layout, frame: Frame | None = None) -> Figure:
    drawing = Drawing(layout, frame)
    materials = {describe(fill.region): drawing.colours[fill.region.medium.name] for fill in drawing.fills}
    labels = list(materials)[:12]
    figure, axes = plain_sheet(drawing.frame, 0.48, 0.68 + 0.22 * -(-len(labels) // 3))
    paint(axes, drawing)
    name_conductors(axes, drawing)
    heading(figure, layout.name)
    swatches = [Patch(facecolor=materials[label], edgecolor="0.4", linewidth=0.6) for label in labels]
    texts = [" " + plain(label[:40]) for label in labels]
    figure.legend(swatches, texts, loc="lower center", ncols=3, frameon=False, fontsize=9, handletextpad=0.3)
    return figure
