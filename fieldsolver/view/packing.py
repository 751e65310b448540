"""Fields packed small for the report's viewer: a description, and one deflated block of arrays."""

from __future__ import annotations

import zlib
from collections.abc import Container, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from fieldsolver.fem.field import layout_of
from fieldsolver.geometry.plane import xy
from fieldsolver.progress import report
from fieldsolver.sampling.subjects import Subject
from fieldsolver.sampling.tiles import Detail
from fieldsolver.tables import with_micro_sign
from fieldsolver.view.atlas import common_frame
from fieldsolver.view.drawing import PENS
from fieldsolver.view.quantities import DB_RANGE, INKS, METAL, QUANTITIES, Quantity, palette
from fieldsolver.view.scene import Scene

_NEGLIGIBLE = 1e-6  # of a vector's peak: a part that stays under it is left out
_LARGEST_HALF = 6e4  # half precision overflows at 65504
_LINE_STRIDE = 2  # only every second point of a traced line is kept
_MOST_POINTS = 400_000  # of all the fields together


@dataclass(frozen=True)
class Finish:
    """How much of a field is packed. Tracing the field lines takes most of the time."""

    detail: Detail
    lines_across: int  # the frame; 0 for no field lines
    only: str | None = None  # the one quantity, with no mesh; by default all


FULL = Finish(Detail(64, 60_000, least=3, margin=0.25), lines_across=17)
SKETCH = Finish(Detail(36, 15_000, least=2, margin=0.25), lines_across=0)
THUMBNAIL = Finish(Detail(20, 5_000), lines_across=7, only="E")


class _Arrays:
    """Each array is stored once and named by [type, offset, count]."""

    def __init__(self) -> None:
        self.content = bytearray()
        self._known: dict[tuple[str, bytes], list] = {}

    def add(self, values: np.ndarray, kind: str) -> list:
        """Like bytes of all the numbers lie together, which deflates far better."""
        flat = np.ascontiguousarray(values, dtype="<" + kind).ravel()
        data = flat.view(np.uint8).reshape(-1, flat.itemsize).T.tobytes()
        if (kind, data) not in self._known:
            self._known[kind, data] = [kind, len(self.content), len(flat)]
            self.content += data
        return self._known[kind, data]

    def columns(self, values: np.ndarray, peak: float) -> dict[str, Any]:
        """Real and imaginary parts in half precision, which keeps three digits of weak fields too."""
        unit = max(peak, np.abs(values).max(initial=0) / _LARGEST_HALF) or 1.0
        parts = [part / unit for value in values for part in (value.real, value.imag)]
        kept = [
            self.add(p, "f2") if np.abs(p).max(initial=0) * unit > _NEGLIGIBLE * peak else None for p in parts
        ]
        return {"unit": unit, "columns": kept, "count": values.shape[1]}


def pack(subjects: Sequence[Subject], finish: Finish = FULL) -> tuple[dict[str, Any], bytes]:
    arrays, views = _Arrays(), []
    shared: dict = {}
    frame = common_frame(subjects) if subjects[0].is_mode else None
    detail = replace(finish.detail, most_points=min(finish.detail.most_points, _MOST_POINTS // len(subjects)))
    for number, subject in enumerate(subjects):
        report(f"report: field {number + 1} of {len(subjects)}")
        views.append(_View(Scene(subject, frame, detail, shared), arrays, finish).packed())
    description = {
        "views": views,
        "unit": with_micro_sign(layout_of(subjects[0].field).unit),
        "quantities": {name: vars(quantity) for name, quantity in QUANTITIES.items()},
        "palettes": [palette(is_diverging).tolist() for is_diverging in (False, True)],
        "pens": {pen: [colour, width] for pen, (colour, width, _) in PENS.items()},
        "inks": INKS | {"metal": METAL},
        "dbRange": DB_RANGE,
    }
    return description, zlib.compress(arrays.content, 6)


class _View:
    """One field as the viewer reads it. Its arrays go to `arrays`, and the description names them."""

    def __init__(self, scene: Scene, arrays: _Arrays, finish: Finish) -> None:
        self._scene, self._arrays, self._finish = scene, arrays, finish
        quantities = [QUANTITIES[finish.only]] if finish.only else scene.quantities
        self._scales = {q: (scene.scale(q), scene.scale(q, db=True)) for q in quantities if q.components}
        self._vectors = [name for name in ("E", "H") if finish.only in (None, name)]

    def packed(self) -> dict[str, Any]:
        scene, frame, subject = self._scene, self._scene.frame, self._scene.subject
        layers, rims = self._layers_and_rims()
        lines = {name: self._field_lines(name) for name in self._vectors if self._finish.lines_across}
        if "potential" in layers:
            lines["potential"] = self._polylines(scene.equipotentials[0], _LINE_STRIDE)
        meshed = [] if self._finish.only else self._vectors
        return {
            "name": subject.name,
            "title": subject.title(scene.layout.name),
            "facts": ", ".join(subject.facts),
            "hasPhase": subject.has_phase,
            "centre": [frame.centre.real, frame.centre.imag],
            "size": [frame.width, frame.height],
            "first": self._finish.only or scene.default_quantity.name,
            "choices": [self._choice(quantity, lines) for quantity in self._scales],
            "layers": layers,
            "rims": rims,
            "lines": lines,
            "outlines": {pen: self._polylines(curves) for pen, curves in scene.outlines.items()},
            "meshes": {source: self._polylines(scene.mesh_lines(source), _LINE_STRIDE) for source in meshed},
        }

    def _layers_and_rims(self) -> tuple[dict[str, Any], dict[str, Any]]:
        """The values of each source: on its tiles, and along the metal if it is drawn there."""
        scene, arrays, layers, rims = self._scene, self._arrays, {}, {}
        for quantity, (scale, _) in self._scales.items():
            source = quantity.source
            if source not in rims and (rim := scene.rim_of(quantity)):
                rims[source] = arrays.columns(rim.segment_values, scale.peak)
                rims[source]["points"] = self._places(rim.segments.ravel())
            if source not in layers and source != "K":
                tiles = scene.tiles(source)
                layers[source] = arrays.columns(scene.values(source), scale.peak) | {
                    "points": self._places(tiles.points),
                    "steps": arrays.add(np.diff(tiles.triangles.T.ravel(), prepend=0), "i4"),
                    "metal": arrays.add(scene.metal(quantity), "u1"),
                    "void": arrays.add(scene.void(quantity), "u1"),
                }
        return layers, rims

    def _field_lines(self, name: str) -> dict[str, Any]:
        report(f"report: the {name} lines of {self._scene.subject.name}")
        traced = self._scene.field_lines(name, across=self._finish.lines_across)
        return self._polylines(traced.lines, _LINE_STRIDE) | {
            "places": self._places(traced.places),
            "angles": self._arrays.add(np.angle(traced.directions), "f4"),
            "phase": traced.phase,
        }

    def _choice(self, quantity: Quantity, packed_lines: Container[str]) -> dict[str, Any]:
        """Each list of two is for the linear scale, and then for that in decibels."""
        scales = self._scales[quantity]
        return {
            "name": quantity.name,
            "peaks": [scale.peak for scale in scales],
            "labels": [scale.label for scale in scales],
            "limits": [scale.limits for scale in scales],
            "isDiverging": scales[0].is_diverging,
            "phase": self._scene.phase_for(quantity, None),
            "lines": [kind for kind in self._scene.default_lines(quantity) if kind in packed_lines],
        }

    def _places(self, points: np.ndarray) -> list:
        """About the frame's centre, where single precision has most digits."""
        return self._arrays.add(xy(points - self._scene.frame.centre).T, "f4")

    def _polylines(self, lines: list[np.ndarray], stride: int = 1) -> dict[str, Any]:
        lines = [np.append(line[:-1:stride], line[-1]) for line in lines]
        return {
            "points": self._places(np.concatenate([np.zeros(0), *lines])),
            "lengths": self._arrays.add(np.array([*map(len, lines)]), "i4"),
        }
