"""The keys of a section as plain Python data, whether NumPy, Shapely or a file gave them."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from numbers import Integral, Real
from typing import Any, cast

import numpy as np

from fieldsolver.notation.units import shown
from fieldsolver.section.geojson import geometry_alone
from fieldsolver.section.source import Source

MAX_NESTING = 40
_LARGEST_NUMBER = 1e300  # a whole number or a fraction far beyond it fits no float


def plain_data(value: Any, source: Source, key: str = "", depth: int = 0) -> Any:
    """A deep copy made of dicts, lists and Python's own scalars, without the keys that are None."""
    if depth > MAX_NESTING:
        raise source.refusal(key[:40], f"it is nested past the limit of {MAX_NESTING} levels. Flatten it.")
    if type(value) in (str, bool, float):  # most are, and the tests below are slow
        return value
    if hasattr(value, "__geo_interface__"):
        value = geometry_alone(value.__geo_interface__)
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, str | bool | float):
        return value
    if isinstance(value, Real):
        if not abs(cast(float, value)) < _LARGEST_NUMBER:
            raise source.refusal(key, "the number is too large. Check its digits.")
        return int(value) if isinstance(value, Integral) else float(value)
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, Mapping):
        return {
            str(name): plain_data(item, source, f"{key}.{name}" if key else str(name), depth + 1)
            for name, item in value.items()
            if item is not None or key == "parameters"
        }
    if isinstance(value, Sequence) and not isinstance(value, bytes):
        return [
            plain_data(item, source, f"{key}[{number}]", depth + 1) for number, item in enumerate(value, 1)
        ]
    raise source.refusal(key, f"{shown(value)} has no meaning here. Give a number, text, a list or a table.")
