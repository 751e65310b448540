"""Choose a frame: round the walls of a closed section, and round the field of an open one."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from fieldsolver.fem.field import Field, layout_of, parts_of
from fieldsolver.fem.reference import triangle_rule
from fieldsolver.geometry.plane import cross
from fieldsolver.mesh.painting import section_boxes
from fieldsolver.sampling.frame import Frame
from fieldsolver.section.layout import Layout

_FAINT = 0.03  # of a mode's peak: a long tail is cut here
_PEAK_SHARE = 0.9  # of the energy lies under what counts as that peak, which a corner's spike does not set
# The share of the energy that may lie beyond each side. A line's field falls off far more slowly.
_OUTSIDE_OF_MODE, _OUTSIDE_OF_LINE = 0.003, 0.025
_LARGEST_SHAPES = 2.5  # in sizes of the field: larger shapes, such as a fibre's cladding, are cut off
# Margins, in sizes of the frame.
_MARGIN, _MARGIN_OF_LAYERS, _MARGIN_OF_MODE, _MARGIN_OF_LINE = 0.02, 0.15, 0.11, 0.14
_NEARLY_CENTRED, _NEARLY_SQUARE = 0.08, 0.15  # likewise


def shapes_frame(layout: Layout) -> Frame | None:
    """The box round the walls, or round all that is finite. A mesh made elsewhere has no shapes."""
    bounds = section_boxes(layout) / layout.unit_length
    x, y = (values[np.isfinite(values)] for values in (bounds[:, :2], bounds[:, 2:]))
    return Frame(x.min(), x.max(), y.min(), y.max()) if len(x) and len(y) else None


class _Samples(NamedTuple):
    """Of |E|^2, at the quadrature points. Places are in the section's unit."""

    points: np.ndarray
    power: np.ndarray
    area: np.ndarray
    inner_vertices: np.ndarray  # of the elements within the rings of open space
    is_open: bool  # the field reaches those rings


def field_frame(field: Field, is_mode: bool) -> Frame:
    layout, samples = layout_of(field), _samples(field)
    shapes = shapes_frame(layout) or Frame.around(samples.inner_vertices)
    if not samples.is_open or not samples.power.any():
        if any(patch.bounds for patch in layout.patches) and not layout.is_boxed:
            return shapes.stout(0.4).padded(_MARGIN_OF_LAYERS)
        return shapes.padded(_MARGIN)
    frame = _frame_of_energy(samples, shapes, is_mode)
    if shapes.size < _LARGEST_SHAPES * frame.size:
        frame = Frame.union([frame, shapes])
    return _centred(frame.padded(_MARGIN_OF_MODE if is_mode else _MARGIN_OF_LINE).stout(0.6), shapes.centre)


def _samples(field: Field) -> _Samples:
    unit, (reference, weights) = layout_of(field).unit_length, triangle_rule(4)
    columns, inner, is_open = [], [], False
    for part in (part for part in parts_of(field, "E") if len(part.mesh)):
        mesh = part.mesh
        points, slopes = mesh.map(reference)
        power = (np.abs(part.values(np.arange(len(mesh)), reference)["E"]) ** 2).sum(axis=0)
        area = np.abs(cross(slopes[:, 0], slopes[:, 1])) * weights
        columns.append([mesh.to_metres(points) / unit, np.nan_to_num(power), area])
        inner.append(mesh.to_metres(mesh.points[mesh.triangles[mesh.ring == 0]]).ravel() / unit)
        is_open |= bool(power[mesh.ring > 0].any())
    points, power, area = (np.concatenate(column).ravel() for column in zip(*columns, strict=True))
    return _Samples(points, power, area, np.concatenate(inner), is_open)


def _frame_of_energy(samples: _Samples, shapes: Frame, is_mode: bool) -> Frame:
    points, energy = samples.points, samples.power * samples.area
    if is_mode:
        # The absorbing layer of a leaky mode holds no true field, and a leaky field grows outwards.
        near = shapes.padded(2).holds(points)
        peak = weighted_quantile(samples.power[near], energy[near], _PEAK_SHARE)
        energy = np.where(samples.power > _FAINT**2 * peak, energy, 0)
    outside = _OUTSIDE_OF_MODE if is_mode else _OUTSIDE_OF_LINE
    shares = outside, 1 - outside
    return Frame(
        *(weighted_quantile(v, energy, share) for v in (points.real, points.imag) for share in shares)
    )


def weighted_quantile(values: np.ndarray, weights: np.ndarray, share: float) -> float:
    order = np.argsort(values)
    total = np.cumsum(weights[order])
    return float(values[order[np.searchsorted(total, share * total[-1])]])


def _centred(frame: Frame, centre: complex) -> Frame:
    """A frame that is nearly symmetric about the section becomes exactly so, and then its lines are too."""
    off = centre - frame.centre
    dx, dy = (d if abs(d) < _NEARLY_CENTRED * frame.size else 0.0 for d in (off.real, off.imag))
    width, height = frame.width + abs(dx), frame.height + abs(dy)
    if abs(width - height) < _NEARLY_SQUARE * frame.size:
        width = height = max(width, height)
    return Frame.of(frame.centre + complex(dx, dy), width, height)
