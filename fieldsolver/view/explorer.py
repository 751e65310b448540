"""The window in which fields are explored."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pyvista

from fieldsolver.fem.field import values_at
from fieldsolver.sampling.subjects import Subject
from fieldsolver.sampling.tiles import ZOOMABLE
from fieldsolver.tables import engineering
from fieldsolver.view.options import Options
from fieldsolver.view.quantities import INKS, METAL, QUANTITIES, Scale
from fieldsolver.view.scene import Scene
from fieldsolver.view.streamlines import arrowheads, dashes, segments
from fieldsolver.view.window import Window

_PHASE_STEP = 15
_FIELD_KEYS = (
    "Left, Right: {}\nUp, Down: quantity\nspace: play the phase\n, and .: step the phase\n"
    "a: amplitude\nl: lines\nm: mesh\nd: decibels\n"
)


class FieldWindow(Window):
    def __init__(
        self, subjects: Sequence[Subject], first: int, options: Options, say: Callable[[str], None]
    ) -> None:
        self.subjects, self.number, self._fixed_frame = subjects, first, options.frame
        self._shared: dict = {}
        self.scene = scene = Scene(subjects[first], options.frame, ZOOMABLE, self._shared)
        self.quantity = options.quantity or scene.default_quantity
        scene.require(self.quantity)
        self.db, self.phase, self.is_playing = options.db, options.phase, False
        self.has_lines, self.has_mesh = True, self.quantity.name == "mesh"
        self.quantity = QUANTITIES["E"] if self.has_mesh else self.quantity
        keys = _FIELD_KEYS.format("mode" if scene.subject.is_mode else "drive")
        if not scene.subject.has_phase:
            keys = "".join(
                line for line in keys.splitlines(True) if "phase" not in line and "amplitude" not in line
            )
        super().__init__(scene.layout, scene.frame, keys, say)
        self.keys |= {
            "Right": lambda: self.step_subject(1),
            "Left": lambda: self.step_subject(-1),
            "Down": lambda: self.step_quantity(1),
            "Up": lambda: self.step_quantity(-1),
            "l": lambda: self.toggle("has_lines"),
            "m": lambda: self.toggle("has_mesh"),
            "d": lambda: self.toggle("db"),
        }
        self._slider: Any = None
        self.draw()
        if scene.subject.has_phase:
            self._add_phase_controls()

    def _add_phase_controls(self) -> None:
        self.keys |= {
            "space": lambda: self.toggle("is_playing"),
            "period": lambda: self.set_phase((self.phase or 0) + _PHASE_STEP),
            "comma": lambda: self.set_phase((self.phase or 0) - _PHASE_STEP),
            "a": self.show_amplitude,
        }
        self._slider = self.plotter.add_slider_widget(
            lambda value: self.set_phase(value) if self._slider else None,
            rng=(0, 360),
            value=(self.phase or 0) % 360,
            pointa=(0.15, 0.035),
            pointb=(0.75, 0.035),
            interaction_event="always",
            style=None,
            color="#555b66",
            slider_width=0.02,
            tube_width=0.005,
        )
        self._slider.GetRepresentation().ShowSliderLabelOff()
        self._slider.GetRepresentation().SetEndCapWidth(0.015)
        self.plotter.add_text("phase", position=(0.05, 0.02), viewport=True, font_size=8, color="black")
        self.plotter.iren.add_observer("TimerEvent", self._tick)

    def _tick(self, *_: object) -> None:
        if self.is_playing:
            self.set_phase((self.phase or 0) + _PHASE_STEP / 2)
            self.plotter.render()

    def run(self) -> None:
        self.plotter.iren.initialize()
        self.plotter.iren.create_timer(60, repeating=True)
        super().run()

    def toggle(self, name: str) -> None:
        setattr(self, name, not getattr(self, name))
        self.draw()

    def show_amplitude(self) -> None:
        self.is_playing = False
        self.set_phase(None)

    def step_subject(self, step: int) -> None:
        self.number = (self.number + step) % len(self.subjects)
        self.scene = Scene(self.subjects[self.number], self._fixed_frame, ZOOMABLE, self._shared)
        if self.scene.frame != self.frame:
            self.frame = self.scene.frame
            self._shared.clear()
            self.look()
        if self.quantity not in self.scene.quantities:
            self.quantity = self.scene.default_quantity
        self.draw()

    def step_quantity(self, step: int) -> None:
        choices = [quantity for quantity in self.scene.quantities if quantity.components]
        place = choices.index(self.quantity) if self.quantity in choices else 0
        self.quantity = choices[(place + step) % len(choices)]
        self.draw()

    def draw(self) -> None:
        self.scale: Scale = self.scene.scale(self.quantity, self.db)
        self._draw_colours()
        self._draw_lines()
        self._reading = ""
        self.set_phase(self.phase)

    def _draw_colours(self) -> None:
        """The metal, the map and its bar. `set_phase` fills in the map's values."""
        scene, quantity = self.scene, self.quantity
        tiles, metal, self._rim = scene.tiles(quantity.source), scene.metal(quantity), scene.rim_of(quantity)
        table = pyvista.LookupTable(
            values=np.c_[self.scale.palette, np.full(255, 255)].astype(np.uint8),
            scalar_range=self.scale.limits,
        )
        self.put("solid", tiles.points[tiles.triangles[metal]], -0.05, color=METAL)
        pairs = self._rim.segments if self._rim else segments([])
        self.put("band", pairs, 0.45, color="#333333", line_width=9)
        if self._rim:
            self._map = self.data(pairs.ravel(), np.arange(pairs.size).reshape(-1, 2), 0.5)
        else:
            self._map = self.data(tiles.points, tiles.triangles[~metal])
        self._map.point_data["shown"] = np.zeros(self._map.n_points)
        actor = self.add("map", self._map, scalars="shown", cmap=table, clim=self.scale.limits, line_width=7)
        self.plotter.scalar_bars.clear()
        self.plotter.remove_actor(getattr(self, "_bar", None), render=False)
        bar = {"position_x": 0.9, "position_y": 0.15, "width": 0.07, "height": 0.7, "label_font_size": 14}
        self._bar = self.plotter.add_scalar_bar(
            " ", mapper=actor.mapper, vertical=True, fmt="%.3g", render=False, **bar
        )
        self._bar.DrawBackgroundOn()

    def _draw_lines(self) -> None:
        """`set_phase` adds the arrows."""
        scene, quantity = self.scene, self.quantity
        self.outline(scene.outlines, 0.4)
        self.put(
            "mesh", segments(scene.mesh_lines(quantity.source) if self.has_mesh else []), 0.1, color="#5b6572"
        )
        names = scene.default_lines(quantity) if self.has_lines else ()
        levels = scene.equipotentials[0] if "potential" in names else []
        self.put("potential", segments(levels), 0.2, color=INKS["potential"])
        self._lines = {}
        for name in ("E", "H"):
            curves = scene.field_lines(name).lines if name in names else []
            actor = self.put(
                name,
                segments(dashes(curves, 5, 3) if name == "H" else curves),
                0.3,
                color=INKS[name],
                line_width=1.5,
            )
            self.plotter.remove_actor(f"{name} arrows", render=False)
            if actor:
                self._lines[name] = actor

    def set_phase(self, phase: float | None) -> None:
        scene, quantity = self.scene, self.quantity
        self.phase = phase = None if phase is None else phase % 360
        if self._rim:
            values = np.repeat(quantity.at(self._rim.segment_values, scene.phase_for(quantity, phase)), 2)
        else:
            values = scene.shown(quantity, phase)
        low, high = self.scale.limits
        self._map.point_data["shown"][:] = low + (high - low) * self.scale.fractions(values)
        for name, actor in self._lines.items():
            lines = scene.field_lines(name)
            strength = lines.strength(phase)
            heads = arrowheads(lines.places, lines.directions * strength, self.frame.size / 55)
            self.put(f"{name} arrows", heads, 0.3, color=INKS[name])
            actor.visibility = abs(strength) > 0.1
        if self._slider and phase is not None:
            self._slider.GetRepresentation().SetValue(phase)
        subject, now = scene.subject, scene.phase_for(quantity, phase)
        moment = [] if not subject.has_phase else ["amplitude" if now is None else f"phase {now:.0f} deg"]
        count = f"{subject.name} ({self.number + 1} of {len(self.subjects)})"
        facts = [fact.replace("Ω", "ohm") for fact in subject.facts]
        self.write(
            "\n".join([self.layout.name, count, subject.when, *facts, "", self.scale.label, *moment]),
            self._reading,
        )
        self._title = ", ".join(
            [subject.title(self.layout.name), quantity.label + " in dB" * self.db, *moment]
        )
        self.plotter.render_window.SetWindowName(self._title)

    def read(self, point: complex) -> list[str]:
        metres, field, lines = point * self.layout.unit_length, self.scene.field, []
        for name in field.quantities:
            values = np.atleast_1d(values_at(field, name, metres.real, metres.imag))
            if np.isnan(values).any():
                return ["outside the section"]
            for axis, value in zip("xyz" if len(values) == 3 else [""], values, strict=True):
                if abs(value) > 1e-3 * np.abs(values).max() or not axis:  # the rest may be noise
                    size = engineering(
                        abs(value) if field.frequency else value.real, QUANTITIES[name].unit, 4
                    )
                    lines.append(
                        f"{name}{axis} = {size}"
                        + (f", {round(np.angle(value, deg=True))} deg" if field.frequency else "")
                    )
        return lines
