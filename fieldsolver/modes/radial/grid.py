"""The elements along the radius: short enough for the oscillation, and graded for the decay.

In a medium of index n a mode has the transverse wavenumber k sqrt(n^2 - n_eff^2). Open space is elements too,
which grow geometrically until the slowest tail has died.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial
from itertools import pairwise

import numpy as np

from fieldsolver.modes.radial.guide import Layer
from fieldsolver.modes.radial.profile import profile_cuts
from fieldsolver.modes.radial.stack import Stack

_PHASE_PER_DEGREE = 0.8  # radians across an element; the wavenumber then errs by 2e-4 at degree 4, 1e-6 at 8
_DECAYS_PER_DEGREE = 0.5  # nepers across the first element behind an interface
_GROWTH = 3  # of successive elements, where the field dies or goes as a power of r
_OPEN_GROWTH = 4  # in open space, where it is weak
_LEAST_CUT_LENGTH = 1.5  # steps: cutting a shorter piece would leave a sliver


@dataclass(frozen=True, kw_only=True)
class Grid:
    nodes: np.ndarray
    layer: np.ndarray  # of each element, in the stack


@dataclass(frozen=True, kw_only=True)
class Resolution:
    """What a grid must follow."""

    k: float  # scaled
    squares: tuple[float, float]  # the range of n_eff^2
    degree: int  # of the polynomials that are first put on it
    tol: float
    reach: float = 0.0  # of the elements into open space


def build_grid(stack: Stack, resolution: Resolution) -> Grid:
    """Without a `reach`, it ends where open space begins."""
    nodes, layers = [stack.layers[0].inner], []
    fastest = 0.0
    for number, (layer, squares) in enumerate(zip(stack.layers, stack.squares, strict=True)):
        oscillation, decay = _rates(squares, resolution)
        if np.isfinite(layer.outer):
            own = _across_layer(stack, layer, resolution, oscillation=oscillation, decay=decay)
            fastest = max(fastest, oscillation)
        else:
            # Even at cutoff a field of order m falls as r^-m, and m is at most that oscillation times r.
            own = _into_open_space(layer, resolution, max(fastest, oscillation, decay))
        nodes += own
        layers += [number] * len(own)
    return Grid(nodes=np.array(nodes), layer=np.array(layers))


def _rates(squares: np.ndarray, resolution: Resolution) -> tuple[float, float]:
    """The fastest oscillation that crosses the layer, and the fastest change from an interface."""
    lowest, highest = resolution.squares
    transverse = squares - lowest
    change = np.maximum(np.abs(squares - highest), np.abs(transverse)) - np.maximum(transverse.real, 0)
    return resolution.k * max(transverse.real.max(), 0) ** 0.5, resolution.k * change.max() ** 0.5


def _across_layer(
    stack: Stack, layer: Layer, resolution: Resolution, *, oscillation: float, decay: float
) -> list[float]:
    """Its nodes, without the first."""
    cuts = [layer.inner, layer.outer]
    if layer.region.medium.is_graded:
        cuts = profile_cuts(partial(stack.permittivity, layer), layer.inner, layer.outer, resolution.tol)
    # Metal has its field at the face that the cavity lights; a dielectric may have it at either.
    is_wire = layer.is_metal and layer.outer <= stack.guide.cavity[0].inner
    faces = [] if is_wire or layer.inner == 0 else [layer.inner]
    faces += [layer.outer] if is_wire or not layer.is_metal else []
    first = _DECAYS_PER_DEGREE * resolution.degree / decay if decay else np.inf
    longest = _PHASE_PER_DEGREE * resolution.degree / oscillation if oscillation else np.inf
    if layer.is_metal:
        longest = np.inf

    def pieces(start: float, end: float) -> list[float]:
        """Cut where the distance from a face, or from the axis, has grown by the factor."""
        for face in faces:
            near, far = sorted((abs(start - face), abs(end - face)))
            step = first + (_GROWTH - 1) * near
            if far - near > step * _LEAST_CUT_LENGTH:
                cut = start + step if face <= start else end - step
                return pieces(start, cut) + pieces(cut, end)
        if 0 < _GROWTH * start < end:
            cut = np.sqrt(start * end)
            return pieces(start, cut) + pieces(cut, end)
        count = max(int(np.ceil((end - start) / longest)), 1)
        return [start + (end - start) * step / count for step in range(1, count)] + [end]

    return [node for start, end in pairwise(cuts) for node in pieces(start, end)]


def _into_open_space(layer: Layer, resolution: Resolution, rate: float) -> list[float]:
    if not resolution.reach:
        return []
    step = (_GROWTH - 1) * layer.inner
    if rate:
        step = min(step, _DECAYS_PER_DEGREE * resolution.degree / rate)
    distances = [step]
    while distances[-1] < resolution.reach:
        distances.append(step + _OPEN_GROWTH * distances[-1])
    return [layer.inner + distance for distance in distances]
