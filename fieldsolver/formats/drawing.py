"""What a drawing shows, whatever its format: exact curves and filled areas by layer, in its own unit.

A reader only translates. It need not join, orient, nest or clean its curves: the arrangement does that.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache
from importlib import import_module
from typing import Literal, NamedTuple

import numpy as np

from fieldsolver.errors import InputError
from fieldsolver.geometry.curves import Curve

# By suffix, the module whose `read(content: bytes) -> Drawing` reads it. Each loads only when it is used.
# A reader refuses with an InputError that begins in lower case, and the caller adds the file's name.
READERS = {
    ".dxf": "fieldsolver.formats.dxf",
    ".svg": "fieldsolver.formats.svg",
    ".step": "fieldsolver.formats.step",
    ".stp": "fieldsolver.formats.step",
}

Path = tuple[Curve, ...]  # one entity: curves end to end, open or closed


class Unit(NamedTuple):
    name: str
    metres: float


@dataclass(frozen=True)
class Fill:
    """An area shown as filled. Its rim is closed when all its paths are taken together."""

    rim: tuple[Path, ...]
    rule: Literal["evenodd", "nonzero"] = "evenodd"  # the winding numbers that count as inside
    is_tile: bool = False  # one of the pieces in which a program writes an area, with no seam to the next


@dataclass(frozen=True)
class Layer:
    name: str
    paths: tuple[Path, ...] = ()  # lines of no width
    fills: tuple[Fill, ...] = ()  # they may overlap each other
    notes: tuple[str, ...] = ()  # sentences on what was left out of this layer or guessed
    # Why the whole layer is not shown, such as "frozen". It is read only if a shape names it.
    hidden: str = ""
    dashed: tuple[Path, ...] = ()  # lines that stand for hidden edges, and are not among `paths`


@dataclass(frozen=True)
class Drawing:
    layers: tuple[Layer, ...]  # no two have names that differ in case alone
    unit: Unit | None = None  # as the file states it
    notes: tuple[str, ...] = ()  # sentences on what was repaired or guessed in the file as a whole


@lru_cache(maxsize=2)
def read_drawing(content: bytes, suffix: str) -> Drawing:
    if suffix.lower() not in READERS:
        raise InputError(f"its format is not known by its suffix. Give a drawing as {', '.join(READERS)}.")
    reader = import_module(READERS[suffix.lower()])
    with np.errstate(
        divide="raise", over="raise", invalid="raise"
    ):  # each takes an ArithmeticError as damage
        return reader.read(content)
