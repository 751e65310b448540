"""Random outlines of cores and of hollow guides."""

from __future__ import annotations

import numpy as np
from numpy.random import Generator

from fieldsolver.validation.cases import _sections as make
from fieldsolver.validation.cases._draws import _spread as spread
from fieldsolver.validation.cases._sections import PERFECT, Material, Shape


def polygon(corners: np.ndarray, material: Material) -> Shape:
    """From complex corners."""
    return make.shape("polygon", material, points=np.c_[corners.real, corners.imag].tolist())


def star_corners(random: Generator, size: float, most: int) -> np.ndarray:
    """Three or more, round the origin and within `size` of it. Many are sharp or re-entrant."""
    count = int(random.integers(3, most + 1))
    angles = 2 * np.pi * (np.arange(count) + random.uniform(0, 0.45 if count == 3 else 0.9, count)) / count
    return size * random.uniform(0.3, 1, count) * np.exp(1j * (angles + random.uniform(0, 2 * np.pi)))


def block(
    x: tuple[float, float], y: tuple[float, float], material: Material, name: str | None = None
) -> Shape:
    return make.shape("rectangle", material, name, x=list(x), y=list(y))


def bored(bore: Shape, size: float, metal: Material = PERFECT) -> list[Shape]:
    """A hollow guide, whose bore lies within `size` of the origin."""
    return [make.disc(1.5 * size, metal, "wall"), bore]


def ridged_tube(random: Generator, width: float, metal: Material = PERFECT) -> list[Shape]:
    """One or two ridges, or perfect fins of no thickness, leave a gap down to 2 % of the height."""
    height, middle = width * random.uniform(0.3, 1), width * random.choice([0, random.uniform(-0.2, 0.2)])
    gap, half = height * spread(random, 0.02, 0.7), width * spread(random, 0.005, 0.25)
    spans = [(-height / 2, height / 2 - gap)]
    if random.random() < 0.5:
        spans = [(-height / 2, -gap / 2), (gap / 2, height / 2)]
    shapes = [
        make.box(1.4 * width, height + 0.4 * width, metal, "wall"),
        make.box(width, height, make.dielectric()),
    ]
    if metal is PERFECT and random.random() < 0.4:
        return shapes + [make.shape("strip", metal, "wall", points=[[middle, y] for y in ys]) for ys in spans]
    return shapes + [block((middle - half, middle + half), ys, metal, "wall") for ys in spans]


def perhaps_lossy(random: Generator, eps_r: float, most_loss: float = 0.05) -> Material:
    """A third are lossy."""
    tan_delta = spread(random, 1e-5 * most_loss, most_loss) if random.random() < 1 / 3 else 0.0
    return make.dielectric(eps_r * (1 - 1j * tan_delta))
