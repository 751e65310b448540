"""The classic picture of a field, and its animation over one period."""

from __future__ import annotations

import os
from dataclasses import replace

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from fieldsolver.errors import InputError
from fieldsolver.geometry.plane import xy
from fieldsolver.output import writing
from fieldsolver.progress import report
from fieldsolver.sampling.frame import xyz
from fieldsolver.sampling.subjects import Subject
from fieldsolver.tables import engineering
from fieldsolver.view.charts import rendering
from fieldsolver.view.drawing import Drawing, name_conductors, point_to_centre, set_up, stroke
from fieldsolver.view.options import Options
from fieldsolver.view.page import colour_bar, heading, sheet_with_bar
from fieldsolver.view.quantities import INKS, METAL, QUANTITIES, rgb
from fieldsolver.view.render import Item, render
from fieldsolver.view.scene import Scene
from fieldsolver.view.streamlines import arrowheads

_FRAMES = 24  # of an animation
_ACROSS_SMALL, _ACROSS_MODE, _ACROSS_LINE = 13, 17, 21  # field lines across the frame
_ABSORBER: dict = {"hatch": "//", "facecolor": "none", "edgecolor": "#8a93a0", "linewidth": 0}
_STYLES: dict[str, dict] = {
    "E": {"color": INKS["E"], "linewidth": 0.9, "linestyle": "-"},
    "H": {"color": INKS["H"], "linewidth": 0.9, "linestyle": (0, (4, 2.4))},
    "potential": {"color": INKS["potential"], "linewidth": 0.7, "linestyle": (0, (1.2, 1.4))},
    "mesh": {"color": "#4a5563", "linewidth": 0.35, "linestyle": "-"},
}


class FieldPanel:
    """One field on one pair of axes. `show` sets the phase, and may be called again."""

    def __init__(self, axes: Axes, scene: Scene, options: Options, is_small: bool = False) -> None:
        self.axes, self.scene = axes, scene
        self.quantity = quantity = options.quantity or scene.default_quantity
        scene.require(quantity)
        self.scale = scene.scale(quantity, options.db)
        names = scene.default_lines(quantity) if options.lines is None else options.lines
        if "potential" in names:
            scene.require(QUANTITIES["potential"])
        self.names = tuple(dict.fromkeys([*names, *(["mesh"] if quantity.name == "mesh" else [])]))
        self.weight = 0.72 if is_small else 1.0
        self.image = axes.imshow(np.full((1, 1, 3), 255, np.uint8), extent=scene.frame, origin="lower")
        set_up(axes, scene.frame, scene.layout.unit)
        stroke(axes, scene.outlines, self.weight)
        if scene.damped:
            damped = PolyCollection(
                [xy(each) for each in scene.damped], gid="absorber", zorder=2, **_ABSORBER
            )
            axes.add_collection(damped, autolim=False)
        if scene.layout.bend:
            point_to_centre(axes, scene.layout.bend.radius, is_small)
        self.lines, self.drawn = {}, {}
        for name in self.names:
            if name in ("E", "H"):
                across = (
                    _ACROSS_SMALL if is_small else _ACROSS_MODE if scene.subject.is_mode else _ACROSS_LINE
                )
                self.lines[name] = scene.field_lines(name, options.phase, across)
                curves = self.lines[name].lines
            else:
                curves = scene.equipotentials[0] if name == "potential" else scene.mesh_lines(quantity.source)
            style = _STYLES[name] | {"linewidth": _STYLES[name]["linewidth"] * self.weight}
            self.drawn[name] = LineCollection([xy(curve) for curve in curves], gid=name, zorder=3, **style)
            axes.add_collection(self.drawn[name], autolim=False)
        self.heads = {
            name: PolyCollection([], facecolors=INKS[name], linewidths=0, zorder=4) for name in self.lines
        }
        for heads in self.heads.values():
            axes.add_collection(heads, autolim=False)
        self.rim = scene.rim_of(quantity)
        if self.rim:
            band: dict = {"segments": list(xy(self.rim.segments)), "capstyle": "round"}
            self.band = LineCollection(linewidths=4.5 * self.weight, zorder=7, **band)
            axes.add_collection(
                LineCollection(linewidths=5.5 * self.weight, colors="0.2", zorder=6, **band), autolim=False
            )
            axes.add_collection(self.band, autolim=False)

    def show(self, phase: float | None, pixels: int, with_pyvista: bool = False) -> None:
        scene, quantity, scale = self.scene, self.quantity, self.scale
        values, metal, image = scene.shown(quantity, phase), scene.metal(quantity), None
        if self.rim:
            values = 0 * values
            now = quantity.at(self.rim.segment_values, scene.phase_for(quantity, phase))
            self.band.set_color(scale.colours(now) / 255)
        if with_pyvista:
            tiles = scene.tiles(quantity.source)
            items = [
                Item(xyz(tiles.points), tiles.triangles[~metal], scale.fractions(values)),
                Item(xyz(tiles.points, -0.01 * scene.frame.size), tiles.triangles[metal], colour=METAL),
            ]
            image = render(items, scale.palette, scene.frame, pixels)
        if image is None:
            raster = scene.raster(quantity.source, pixels)
            image = scale.colours(raster.sample(values))
            image[raster.where(metal)] = rgb(METAL)
        self.image.set_data(image)
        for name, lines in self.lines.items():
            strength, length = lines.strength(phase), scene.frame.size * 0.017 / self.weight**1.8
            self.heads[name].set_verts(
                list(xy(arrowheads(lines.places, lines.directions * np.sign(strength), length)))
            )
            for artist in (self.heads[name], self.drawn[name]):
                artist.set_alpha(min(1.0, 1.4 * abs(strength)))

    def key(self, figure: Figure, with_step: bool = True) -> None:
        labels = {"E": "electric field", "H": "magnetic field", "potential": "equipotentials", "mesh": "mesh"}
        if "potential" in self.names and with_step:
            labels["potential"] += f", every {engineering(self.scene.equipotentials[1], 'V')}"
        handles: list[Artist] = [Line2D([], [], **_STYLES[name]) for name in self.names]
        texts = [labels[name] for name in self.names]
        if self.scene.damped:
            handles.append(Patch(**_ABSORBER))
            texts.append("absorbing layer: not the true field")
        if handles:
            figure.legend(
                handles, texts, loc="lower center", ncols=4, frameon=False, fontsize=9, handlelength=2.6
            )


def _single(scene: Scene, options: Options) -> tuple[Figure, FieldPanel]:
    figure, axes, bar = sheet_with_bar(scene.frame)
    panel = FieldPanel(axes, scene, options)
    if not scene.subject.is_mode:
        name_conductors(axes, Drawing(scene.layout, scene.frame))
    panel.key(figure)
    facts = list(scene.subject.facts)
    if panel.quantity.name == "mesh":
        bar.remove()
        facts = [f"{len(scene.parts('E')[0].mesh)} curved elements"]
    else:
        colour_bar(
            bar,
            panel.scale,
            panel.scale.label + (" at the surface" if panel.rim and panel.quantity.source == "J" else ""),
        )
    phase = scene.phase_for(panel.quantity, options.phase)
    if (
        phase is not None
        and scene.subject.has_phase
        and panel.quantity.source != "S"
        and options.picture != "animation"
    ):
        facts.append(f"ωt = {phase:g}°")
    heading(figure, scene.subject.title(scene.layout.name), ",   ".join(facts))
    return figure, panel


def field_figure(subject: Subject, options: Options, with_pyvista: bool = True) -> Figure:
    figure, panel = _single(Scene(subject, options.frame), options)
    panel.show(options.phase, 1500 if with_pyvista else 800, with_pyvista)
    return figure


def write_animation(subject: Subject, options: Options, path: str | os.PathLike[str]) -> None:
    from PIL import Image

    if not subject.has_phase:
        raise InputError("picture: a static field does not move. Give a frequency above zero.")
    figure, panel = _single(Scene(subject, options.frame), replace(options, phase=None))
    figure.set_dpi(90)
    clock = figure.text(0.98, 0.02, "", ha="right", fontsize=9, color="0.3")
    frames = []
    for number in range(_FRAMES):
        report(f"animation: frame {number + 1} of {_FRAMES}")
        phase = ((options.phase or 0) + 360 * number / _FRAMES) % 360
        panel.show(phase, 640)
        clock.set_text(f"ωt = {phase:.0f}°")
        with rendering():
            figure.canvas.draw()
        frames.append(Image.fromarray(np.array(figure.canvas.buffer_rgba())[..., :3]))  # type: ignore[attr-defined]
    # One palette for all the frames, or the colours would flicker.
    colours = Image.fromarray(np.vstack(frames[::5])).quantize(255, Image.Quantize.MAXCOVERAGE)  # type: ignore[arg-type]
    first, *rest = (frame.quantize(palette=colours, dither=Image.Dither.NONE) for frame in frames)
    with writing(path, (".gif",)) as draft:
        first.save(draft, format="GIF", save_all=True, append_images=rest, duration=80, loop=0)
