"""Several fields on one sheet. Its lengths are in inches."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from math import ceil

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from fieldsolver.progress import report
from fieldsolver.sampling.frame import Frame
from fieldsolver.sampling.framing import field_frame
from fieldsolver.sampling.subjects import Subject
from fieldsolver.sampling.tiles import SMALL
from fieldsolver.tables import with_micro_sign
from fieldsolver.view.charts import plain, sheet
from fieldsolver.view.options import Options
from fieldsolver.view.page import colour_bar, heading, place
from fieldsolver.view.picture import FieldPanel
from fieldsolver.view.scene import Scene

_MOST_PANELS, _MOST_COLUMNS = 48, 8
_LARGEST_PANEL = 3.1, 2.45
_LEAST_WIDTH, _GAP = 2.3, 0.15  # of a column, for a panel's caption; and between two
_CAPTION, _KEY = 0.55, 0.45  # the room above each panel, and below them all
_BEST_ASPECT = 1.3  # of the grid
_COST_OF_BLANK = 0.35  # each empty place counts like this change in the logarithm of the aspect
_OUTSIZE = 1.5  # of the median: a field with a larger frame does not widen the others'
_PIXELS = 440


def common_frame(subjects: Sequence[Subject]) -> Frame:
    frames = [field_frame(subject.field, subject.is_mode) for subject in subjects]
    usual = np.median([frame.size for frame in frames])
    return Frame.union(frame for frame in frames if frame.size <= _OUTSIZE * usual)


class _Grid:
    """A sheet with a place for each panel, in rows from the top, and for a colour bar on their right."""

    def __init__(self, frame: Frame, count: int) -> None:
        grow = min(_LARGEST_PANEL[0] / frame.width, _LARGEST_PANEL[1] / frame.height)
        self._width, self._height = frame.width * grow, frame.height * grow
        self._across, self._down = max(self._width, _LEAST_WIDTH) + _GAP, self._height + _CAPTION

        def awkwardness(columns: int) -> float:
            aspect = columns * self._across / (ceil(count / columns) * self._down)
            return abs(np.log(aspect / _BEST_ASPECT)) + _COST_OF_BLANK * (-count % columns)

        self._columns = min(range(1, _MOST_COLUMNS + 1), key=awkwardness)
        self._rows, wide = ceil(count / self._columns), self._columns * self._across
        self._left = 0.2 + max(5.0 - wide, 0) / 2
        self.figure = sheet(wide + 2 * self._left + 0.8, self._rows * self._down + 1.15, "none")

    def panel_axes(self, number: int) -> Axes:
        row, column = divmod(number, self._columns)
        left = self._left + column * self._across + (self._across - self._width) / 2
        return place(self.figure, left, _KEY + (self._rows - 1 - row) * self._down, self._width, self._height)

    def bar_axes(self) -> Axes:
        room = self._rows * self._down - _CAPTION
        left, tall = self._left + self._columns * self._across + 0.1, min(room, 3.2)
        return place(self.figure, left, _KEY + (room - tall) / 2, 0.15, tall)


def atlas_figure(subjects: Sequence[Subject], options: Options) -> Figure:
    """All panels have one frame, and each has its own peak."""
    count, subjects = len(subjects), subjects[:_MOST_PANELS]
    frame = options.frame or common_frame(subjects)
    grid = _Grid(frame, len(subjects))
    shared: dict = {}
    for number, subject in enumerate(subjects):
        report(f"atlas: field {number + 1} of {len(subjects)}")
        scene = Scene(subject, frame, SMALL, shared)
        panel = FieldPanel(grid.panel_axes(number), scene, options, is_small=True)
        panel.show(options.phase, _PIXELS)
        _caption(panel.axes, subject)
    panel.key(grid.figure, with_step=False)
    if panel.quantity.name != "mesh":
        limits = None if options.db else (-1.0 if panel.scale.is_diverging else 0.0, 1.0)
        label = f"{panel.quantity.label} over its peak{' (dB)' if options.db else ''}"
        colour_bar(grid.bar_axes(), replace(panel.scale, is_clipped=False), label, limits)
    first = f"The first {len(subjects)} of {count}. " if count > len(subjects) else ""
    size = f"Each panel is {frame.width:.3g} × {frame.height:.3g} {with_micro_sign(scene.layout.unit)}"
    title = f"{scene.layout.name}{',' if subject.frequency is None else ''} {subject.when}"
    heading(grid.figure, title, first + size)
    return grid.figure


def _caption(axes: Axes, subject: Subject) -> None:
    """In place of the axes' own marks: the name and two figures. The last fact is the same in all."""
    axes.set_axis_off()
    axes.set_title(plain(subject.name[:32]), fontsize=11, pad=15, y=1)
    style: dict = {"ha": "center", "fontsize": 7.5, "color": "0.3"}
    facts = plain(",  ".join(subject.facts[:-1][:2]))
    axes.annotate(facts, (0.5, 1), (0, 4), "axes fraction", "offset points", **style)
