"""A section's twin: the same physics turned, moved and rescaled, and so on another mesh.

With lengths times s, and frequency and conductivity over s, Maxwell's equations are unchanged. So L, C, Z0
and the effective index stay, while R, G, gamma and cutoffs are divided by s.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.random import Generator

import fieldsolver as fs

Keys = dict[str, Any]

_MOST_RESCALING = 30  # either way. The families themselves range over the scales
_LEAST_METAL, _CLEARANCE = 1e5, 1.01  # S/m, and the factor by which a twin stays clear of that
_FARTHEST_MOVE = 3  # in sizes of the section
_SHAPE_LENGTHS = (
    *("radius", "diameter", "inner_radius", "outer_radius", "radii", "corner_radius", "thickness"),
    *("wire_diameter", "pitch", "lay_length", "gmr", "center", "points", "x", "y", "step"),
)
# The power of the scale that multiplies each key. `x` and `y` are those of a boundary too.
_POWERS = dict.fromkeys((*_SHAPE_LENGTHS, "london_depth", "rms", "sheet_inductance", "resistivity"), 1)
_POWERS |= {"area": 2, "wavelength": 1}
_POWERS |= dict.fromkeys(("sigma", "frequency", "low", "high", "resistance", "picks_per_inch"), -1)


@dataclass(frozen=True)
class Twin:
    """Scales a section about the origin, turns it by `angle` degrees, and then moves it by `shift`.

    The section has plain numbers and materials of its own, none graded, and no `[symmetry]`.
    """

    scale: float = 1.0
    angle: float = 0.0
    shift: tuple[float, float] = (0.0, 0.0)

    def of(self, section: fs.Section) -> fs.Section:
        keys = scaled(section.to_dict(), self.scale)
        keys["shapes"] = [
            {"type": "group", "center": self.shift, "angle": self.angle, "shapes": keys["shapes"]}
        ]
        for axis, shift in zip("xy", self.shift, strict=True):
            if axis in keys.get("boundary", {}):
                keys["boundary"][axis] = [bound + shift for bound in keys["boundary"][axis]]
        return fs.Section(**keys)

    def frequency(self, original: Any) -> Any:
        """At which the twin does what the original does at that frequency."""
        return original / self.scale


def random_twin(random: Generator, section: fs.Section, size: float) -> Twin:
    """For a section about `size` wide, in its unit. One that is tied to the axes is not turned."""
    scale = float(np.clip(_MOST_RESCALING ** random.uniform(-1, 1), *_scales_of_one_model(section.to_dict())))
    x, y = (scale * size * _FARTHEST_MOVE * random.uniform(-1, 1, 2)).tolist()
    angle = random.uniform(0, 360)
    return Twin(scale, 0.0 if _is_tied_to_axes(section.to_dict()) else angle, (x, y))


def _scales_of_one_model(keys: Keys) -> tuple[float, float]:
    """Those that turn no metal into a poor conductor, nor back: the two are modelled differently."""
    turning = [material.get("sigma", 0) / _LEAST_METAL for material in keys.get("materials", {}).values()]
    least = max((_CLEARANCE * scale for scale in turning if scale < 1), default=0)
    most = min((scale / _CLEARANCE for scale in turning if scale >= 1), default=np.inf)
    return min(least, 1), max(most, 1)


def _is_tied_to_axes(keys: Keys) -> bool:
    """By walls, an unbounded layer, a crystal, or roughness by face."""
    is_unbounded = any(
        table.get("type") == "rectangle"
        and not np.isfinite([*table.get("x", [np.inf]), *table.get("y", [np.inf])]).all()
        for table in _tables(keys["shapes"])
    )
    has_axes = any(
        "faces" in table or np.ndim(table.get("eps_r", table.get("n"))) > 0
        for table in _tables(keys.get("materials", {}))
    )
    return "boundary" in keys or is_unbounded or has_axes


def _tables(value: Any) -> Iterator[Keys]:
    """Every table at any depth."""
    if isinstance(value, dict):
        yield value
        value = list(value.values())
    if isinstance(value, list):
        for item in value:
            yield from _tables(item)


def scaled(value: Any, scale: float, power: int = 0) -> Any:
    """Keys at any depth, each multiplied by its power of the scale."""
    if isinstance(value, dict):
        return {key: scaled(item, scale, _POWERS.get(key, 0)) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [scaled(item, scale, power) for item in value]
    return value * scale**power if power else value
