"""The plane in which the entities of a DXF drawing lie."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from ezdxf.math import OCS, Matrix44, Vec3

from fieldsolver.formats.dxf_curves import has_own_frame
from fieldsolver.formats.flattening import direction_text

_TILT = 1e-3  # the sine of an angle to the plane that is only rounding: lengths are off by half its square
_UP = np.array([0.0, 0.0, 1.0])
_MOST_TRIALS = 20  # of the entities' own planes


class View(NamedTuple):
    matrix: Matrix44  # from the file's coordinates to those of the plane
    is_tilted: np.ndarray  # for each entity, whether it leaves the plane
    notes: tuple[str, ...]


def directions(entity: Any, matrix: Matrix44) -> np.ndarray:
    """Vectors (n, 3) along which a placed entity extends."""
    kind = entity.dxftype()
    if has_own_frame(entity):
        frame = entity.ocs()
        vectors = [frame.ux, frame.uy]
    elif kind == "ELLIPSE":
        vectors = [entity.dxf.major_axis, entity.minor_axis]
    else:
        points = _points(entity)
        vectors = [point - points[0] for point in points[1:]]
    placed = np.array([matrix.transform_direction(vector).xyz for vector in vectors]).reshape(-1, 3)
    if not np.isfinite(placed).all():
        raise ValueError("a coordinate is not finite")
    return placed / (np.abs(placed).max(initial=0) or 1)


def _points(entity: Any) -> list[Vec3]:
    if entity.dxftype() == "LINE":
        return [entity.dxf.start, entity.dxf.end]
    if entity.dxftype() == "SPLINE":
        return Vec3.list(entity.control_points) or Vec3.list(entity.fit_points)
    return Vec3.list(entity.wcs_vertices() if entity.dxftype() == "3DFACE" else entity.points())


def view_of(entities: Sequence[np.ndarray]) -> View:
    """From each entity's directions. The plane is that of the most entities, and x-y if none has more."""
    vectors = np.vstack([np.zeros((0, 3)), *entities])
    owner = np.repeat(np.arange(len(entities)), [len(own) for own in entities]).astype(int)

    def tilted(normal: np.ndarray) -> np.ndarray:
        return np.bincount(owner, np.abs(vectors @ normal) > _TILT, len(entities)) > 0

    normal = _UP
    if tilted(normal).any():
        own = [_normal(own) for own in entities[:: len(entities) // _MOST_TRIALS + 1] if len(own) > 1]
        normal = min([_UP, *own, _normal(vectors)], key=lambda normal: tilted(normal).sum())
    if normal is _UP:
        return View(Matrix44(), tilted(normal), ())
    # Seen from above, else from the front, else from the right, as CAD programs name their views.
    facing = next(part for part in (normal[2], -normal[1], normal[0]) if abs(part) > _TILT)
    frame = OCS(Vec3(normal * np.sign(facing)))
    matrix = Matrix44.ucs(frame.ux, frame.uy, frame.uz)
    matrix.transpose()
    axes = f"Its x is along {direction_text(frame.ux)}, and its y along {direction_text(frame.uy)}."
    return View(matrix, tilted(normal), (f"it is not drawn in the x-y plane. {axes}",))


def _normal(vectors: np.ndarray) -> np.ndarray:
    """The direction along which they extend least."""
    return np.linalg.eigh(vectors.T @ vectors)[1][:, 0]
