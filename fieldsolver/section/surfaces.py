"""What can be seen of the shapes that are painted so far, and the layer that would cover its surface."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from fieldsolver.geometry import offsets, outlines
from fieldsolver.geometry.boxes import Bounds, union
from fieldsolver.geometry.crossings import is_closed
from fieldsolver.geometry.curves import Curve, Loop, Segment
from fieldsolver.geometry.measures import ROOM_FOR_GAPS, boxes_of, is_upright_rectangle, widest_gap
from fieldsolver.geometry.overlay import Overlay
from fieldsolver.geometry.winding import encloses
from fieldsolver.section.layout import Patch

_MARGIN = 2  # in thicknesses, between the shapes and the frame: beyond it a layer is straight
_LEAST_MARGIN = 0.01  # of the shapes' size, so that none is taken to touch the frame
_ON_FRAME = 1e-12  # of the frame's size
UNPAINTED = -1  # in place of a patch's number. An array over the patches has one more entry, for this.


class Surfaces:
    """The patches within a frame that clips the unbounded ones. Arrays over pieces are (2 sides, pieces)."""

    def __init__(self, patches: Sequence[Patch], thickness: float) -> None:
        self.patches = patches
        self._frame = _frame(patches, _MARGIN * thickness)
        x0, x1, y0, y1 = self._frame
        self._origin, self._scale = complex(x0 + x1, y0 + y1) / 2, max(x1 - x0, y1 - y0) / 2
        self._thickness = thickness / self._scale
        gap = max((widest_gap(loop) for patch in patches for loop in patch.loops), default=0.0)
        self._slack = ROOM_FOR_GAPS * gap / self._scale
        drawn = [*map(self._outline, patches), _rectangle(self._frame)]
        scaled = [
            [curve.moved(1 / self._scale, -self._origin / self._scale) for curve in own] for own in drawn
        ]
        self._overlay = Overlay(scaled, self._slack)
        self._is_inside = self._overlay.covered_by(len(patches))

        self._top = np.full(self._is_inside.shape, UNPAINTED)
        self._sheet = self._top[0].copy()
        self._hidden: list[set[int]] = []  # for each patch, those that it was painted over
        for number, patch in enumerate(patches):
            if patch.sheet:
                along = self._overlay.along(number)
                self._sheet[along] = number
                self._hidden.append(set(self._top[0, along & (self._top[0] == self._top[1])].tolist()))
            else:
                covered = self._overlay.covered_by(number)
                self._hidden.append(set(self._top[covered].tolist()))
                self._top[covered] = number
        self._sheet[self._sheet < self._top.min(axis=0)] = UNPAINTED  # later patches cover both its sides

    def _outline(self, patch: Patch) -> Sequence[Curve]:
        if patch.bounds is None:
            return patch.sheet or [curve for loop in patch.loops for curve in loop]
        x0, x1 = np.clip(patch.bounds[:2], *self._frame[:2]).tolist()
        y0, y1 = np.clip(patch.bounds[2:], *self._frame[2:]).tolist()
        return _rectangle((x0, x1, y0, y1))

    def in_metres(self, point: complex) -> complex:
        return self._origin + self._scale * point

    def painted_over_by(self, number: int) -> set[int]:
        return self._hidden[number] - {UNPAINTED}

    def neighbours(self, number: int) -> set[int]:
        """The patches that can be seen to touch this one."""
        is_own = self._top == number
        touches = is_own.any(axis=0) | (self._sheet == number)
        return {*self._top[:, touches].ravel().tolist(), *self._sheet[touches].tolist()} - {number, UNPAINTED}

    def lies_on_areas(self, number: int) -> bool:
        """Whether each piece of this sheet has a patch on one side at least."""
        return bool((self._top[:, self._overlay.along(number)] != UNPAINTED).any(axis=0).all())

    def borders(self) -> Iterator[tuple[int, int, Curve]]:
        """Each patch that is seen, what is seen beside it, and a scaled curve with the first on its left."""
        beside = self._top[::-1]
        is_border = (self._top != beside) & (self._top != UNPAINTED) & self._is_inside.all(axis=0)
        for own, other in set(zip(self._top[is_border].tolist(), beside[is_border].tolist(), strict=True)):
            for step in self._overlay.steps(is_border & (self._top == own) & (beside == other)):
                yield own, other, self._overlay.curve(step)

    def layer(self, is_body: np.ndarray, is_open: np.ndarray, blank: Patch) -> list[Patch]:
        """The part of the open patches that lies on the body. It may raise `Folded` or `OpenOutline`."""
        seen, open_side = self._overlay, is_open[self._top] & self._is_inside
        faces = open_side & (is_body[self._top[::-1]] | is_body[self._sheet])
        if not faces.any():
            return []
        surface = [offsets.Edge(seen.curve(step), step.ends) for step in seen.steps(faces)]
        rim = [seen.curve(step) for step in seen.steps(open_side & ~open_side[::-1])]
        near = offsets.within(surface, self._thickness)
        gap = max((widest_gap(loop) for loop in near if not is_closed(loop[0])), default=0.0)
        overlay = Overlay(
            [rim, [edge.curve for edge in surface], *near], max(self._slack, ROOM_FOR_GAPS * gap)
        )
        is_near = np.zeros((2, len(overlay.pieces)), dtype=bool)
        for number in range(len(near)):
            is_near |= overlay.covered_by(2 + number)
        on_surface = {overlay.pieces[row] for row in np.flatnonzero(overlay.along(1)).tolist()}
        on_sheets = np.array([seen.curve(step).at(0.5) for step in seen.steps(faces & faces[::-1])])
        found = []
        for steps, loops in overlay.parts(overlay.covered_by(0) & is_near):
            # A part that does not reach the surface lies behind another shape.
            if any(step.piece in on_surface for step in steps) or encloses(loops, on_sheets).any():
                found += self._unclipped(tuple(self._unscaled(loop) for loop in loops), blank)
        return found + self._buried_sheets(open_side)

    def _unscaled(self, curves: Sequence[Curve]) -> Loop:
        return tuple(curve.moved(self._scale, self._origin) for curve in curves)

    def _unclipped(self, loops: tuple[Loop, ...], blank: Patch) -> list[Patch]:
        """What reaches the frame runs straight on to infinity."""
        boxes = boxes_of(loops[0])
        box = union(boxes)
        blank = replace(blank, center=complex(box[:2].mean(), box[2:].mean()))
        beyond = np.array([-np.inf, np.inf, -np.inf, np.inf])
        reaches = self._is_on_frame(box)
        if reaches.any() and len(loops) == 1 and is_upright_rectangle(loops[0]):
            return [replace(blank, bounds=tuple(np.where(reaches, beyond, box).tolist()))]
        found = [replace(blank, loops=loops)]
        for curve, own in zip(loops[0], boxes, strict=True):
            # On the frame's left side, say, even the curve's right end is there.
            lies_on = self._is_on_frame(own[[1, 0, 3, 2]])
            if isinstance(curve, Segment) and lies_on.any():
                found.append(replace(blank, bounds=tuple(np.where(lies_on, beyond, own).tolist())))
        return found

    def _is_on_frame(self, box: np.ndarray) -> np.ndarray:
        return np.abs(box - self._frame) <= _ON_FRAME * self._scale + self._scale * self._slack

    def _buried_sheets(self, open_side: np.ndarray) -> list[Patch]:
        """A sheet is hidden once later patches lie on both its sides. So its parts are painted again."""
        may_be_lost = (open_side | (self._top > self._sheet)).all(axis=0) & (self._sheet != UNPAINTED)
        found = []
        for number in np.unique(self._sheet[may_be_lost]).tolist():
            is_own = self._sheet == number
            if (is_own == self._overlay.along(number)).all():
                found.append(self.patches[number])
            else:
                steps = self._overlay.steps(np.array([is_own & may_be_lost]))
                parts = [self._unscaled([self._overlay.curve(step)]) for step in steps]
                found += [replace(self.patches[number], sheet=part) for part in parts]
        return found


def _frame(patches: Sequence[Patch], margin: float) -> Bounds:
    curves = (curve for patch in patches for loop in (*patch.loops, patch.sheet) for curve in loop)
    boxes = np.vstack([boxes_of(curves), *(patch.bounds for patch in patches if patch.bounds)])
    x, y = (values[np.isfinite(values)].tolist() or [0.0] for values in (boxes[:, :2], boxes[:, 2:]))
    margin = max(margin, _LEAST_MARGIN * max(max(x) - min(x), max(y) - min(y)))
    return min(x) - margin, max(x) + margin, min(y) - margin, max(y) + margin


def _rectangle(bounds: Bounds) -> Loop:
    x0, x1, y0, y1 = bounds
    return outlines.polygon([complex(x0, y0), complex(x1, y0), complex(x1, y1), complex(x0, y1)])
