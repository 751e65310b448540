"""Take a thick coat or jacket as endless.

A fibre's coat guides thousands of modes of its own. They are not wanted, and no mesh holds them. What leaks
into a real coat does not come back, so the core sees it as a medium without end.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from fieldsolver.constants import C0
from fieldsolver.geometry.curves import Loop
from fieldsolver.geometry.winding import encloses
from fieldsolver.materials.medium import Medium
from fieldsolver.mesh.mesh import Region
from fieldsolver.modes.cores import Circle
from fieldsolver.modes.window import index_squared
from fieldsolver.section.layout import Layout, Patch

_THICK = 10  # wavelengths in its medium: a thinner layer is a part of the guide, as in a Bragg fibre
_CUT_DEPTH = 0.1  # wavelengths into the jacket
_ALONG_CURVE = np.linspace(0, 1, 65)
_SAMPLING_MISS = 1.002  # a circle may reach this much further than those samples


def outline_points(loop: Loop) -> np.ndarray:
    return np.concatenate([curve.at(_ALONG_CURVE)[:-1] for curve in loop])


def enclosing_circle(loops: list[Loop]) -> Circle:
    circle = Circle.about(np.concatenate([outline_points(loop) for loop in loops]))
    return Circle(circle.center, _SAMPLING_MISS * circle.radius)


def circle_round_shapes(layout: Layout) -> Circle:
    return enclosing_circle([loop for patch in layout.patches for loop in patch.loops])


def medium_square(medium: Medium, frequency: float) -> float:
    """n^2; of a graded medium, without its profile."""
    if medium.is_graded:
        return float(medium.ungraded_permittivity(frequency).real.max()) * medium.mu_r
    return float(index_squared(Region(medium), np.zeros(1), frequency)[0])


def without_jackets(layout: Layout, frequency: float) -> Iterator[Layout]:
    """The section with one thick layer after another as its background, from the outside inwards."""
    if any(patch.bounds for patch in layout.patches):
        return
    loops = [loop for patch in layout.patches for loop in patch.loops]
    loops.sort(key=lambda loop: -enclosing_circle([loop]).radius)
    points = [outline_points(loop) for loop in loops]
    for first_inner in range(1, len(loops)):
        inner = Circle.about(np.concatenate(points[first_inner:]))
        reach = _SAMPLING_MISS * inner.radius
        thickness = np.abs(np.concatenate(points[:first_inner]) - inner.center).min() - reach
        if thickness <= 0:
            if first_inner > 1 and not encloses((loops[first_inner - 1],), np.array([inner.center])).any():
                return  # side by side, and no longer one within another
            continue
        covering = _covering(layout, inner.center + reach + thickness / 2)
        medium = layout.patches[covering[-1]].medium if covering else layout.background
        square = medium_square(medium, frequency)
        if square > 0 and not medium.is_graded:
            wavelength = C0 / frequency / np.sqrt(square)
            if thickness > _THICK * wavelength:
                cut = Circle(inner.center, reach + _CUT_DEPTH * wavelength)
                yield _within(layout, cut, medium, covering, loops[first_inner:])


def _covering(layout: Layout, point: complex) -> list[int]:
    return [n for n, patch in enumerate(layout.patches) if encloses(patch.loops, np.array([point]))[0]]


def _within(layout: Layout, cut: Circle, medium: Medium, covering: list[int], inner: list[Loop]) -> Layout:
    """What lies within `cut`, in endless `medium`. The `covering` patches reach across the cut."""
    patches: list[Patch] = []
    floor = layout.background  # what shows where no patch is left
    for number, patch in enumerate(layout.patches):
        own = tuple(loop for loop in patch.loops if loop in inner)
        if number in covering and not own:
            patches, floor = [], patch.medium
        elif own:
            patches.append(replace(patch, loops=(cut.loop, *own) if number in covering else own))
    if floor != medium:
        patches.insert(0, Patch(key="background", medium=floor, loops=(cut.loop,)))
    return replace(layout, background=medium, patches=tuple(patches))
