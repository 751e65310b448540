"""A drawing's curves, sorted into closed outlines, rims of fills and loose lines."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from fieldsolver.geometry.curves import Curve
from fieldsolver.geometry.gaps import SAME_POINT, close_gaps, joints, linked, without_twins
from fieldsolver.geometry.measures import ends, size_of

_LEAST_SIZE = 1e-30  # a smaller drawing is empty, and its areas could underflow

Kind = Literal["outline", "loose", "evenodd", "nonzero"]  # the last two are fills, by their rules


@dataclass(frozen=True)
class Trace:
    """Curves that belong together: a closed outline, the rim of a fill, or lines that are joined but open."""

    curves: tuple[Curve, ...]
    kind: Kind
    layer: str = ""
    is_tile: bool = False  # a fill that shows no seam to the next

    @property
    def is_fill(self) -> bool:
        return self.kind in ("evenodd", "nonzero")


def cleaned(curves: Sequence[Curve], size: float) -> tuple[list[Curve], float]:
    """Without dots and with gaps closed, and the widest of those. `size` is that of the whole layer."""
    kept = without_dots(curves, size)
    return close_gaps(kept, SAME_POINT * size) if kept else ([], 0.0)


def without_dots(curves: Sequence[Curve], size: float) -> list[Curve]:
    """A dot has no direction. `size` is that of the whole layer."""
    return [curve for curve in curves if size_of([curve]) > SAME_POINT * size] if size >= _LEAST_SIZE else []


def line_traces(paths: Sequence[Sequence[Curve]], size: float, layer: str) -> tuple[list[Trace], float]:
    """The lines of a layer as outlines and loose lines, and the widest gap that was closed."""
    reach, traces = SAME_POINT * size, []
    rest: list[Curve] = []
    for path in paths:
        if abs(ends(path[0])[0] - ends(path[-1])[1]) > reach:
            rest += path
        elif curves := cleaned(path, size)[0]:
            traces.append(Trace(tuple(curves), "outline", layer))
    rest, gap = cleaned(without_twins(rest, reach) if rest else [], size)
    if not rest:
        return traces, gap
    rest = without_twins(rest, reach)  # two copies that differed by rounding now have the same ends
    joint = joints(rest, reach)
    is_plain = (np.bincount(joint.ravel())[joint] == 2).all(axis=1)
    groups: dict[int, list[int]] = {}
    for row, number in enumerate(linked(joint).tolist()):
        groups.setdefault(number, []).append(row)
    for rows in groups.values():
        traces.append(
            Trace(tuple(rest[row] for row in rows), "outline" if is_plain[rows].all() else "loose", layer)
        )
    return traces, gap
