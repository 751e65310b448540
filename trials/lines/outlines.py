"""Sections that only the mesh takes: heaps of shapes of every kind, and cables of sector cores."""

from __future__ import annotations

import numpy as np
from numpy.random import Generator

import fieldsolver as fs
from fieldsolver.validation.cases import _sections as make
from fieldsolver.validation.cases._sections import Material, Shape
from trials.lines.chance import Stock, direction, happens, one_of, spread, xy
from trials.lines.wires import Circle, packed, roles, surroundings
from trials.twins import scaled

# Between insulators, over a radius: they touch, all but touch, or overlap.
_GAPS = (0, 0, 0, 1e-3, -1e-3, 1e-6, -1e-6, 1e-9, 0.05, -0.3, -1)


def _star(random: Generator) -> np.ndarray:
    """The corners of a polygon in the unit circle, the first on it. Some are sharp, and some re-entrant."""
    count = random.integers(3, 9)
    angles = 2 * np.pi * (np.arange(count) + np.r_[0, random.uniform(-0.24, 0.24, count - 1)]) / count
    return np.r_[1, random.uniform(one_of(random, 0.1, 0.6, 1), 1, count - 1)] * np.exp(1j * angles)


def outline(random: Generator, circle: Circle, material: Material, conductor: str | None = None) -> Shape:
    """A shape of any kind within the circle. It reaches the rim, often just where a neighbour does."""
    (center, radius), turn = circle, direction(random)
    degrees, slimness = float(np.angle(turn, deg=True)), spread(random, 0.02, 1)

    def polygon(corners: np.ndarray) -> Shape:
        points = [xy(center + radius * turn * corner) for corner in corners]
        return make.shape("polygon", material, conductor, points=points)

    match one_of(random, "disc", "ring", "star", "star", "wedge", "ellipse", "sector", "bar"):
        case "disc":
            return make.disc(radius, material, conductor, xy(center))
        case "ring":
            wall = radius * spread(random, 5e-3, 0.5)
            return make.ring(radius - wall, wall, material, conductor, xy(center))
        case "star":
            return polygon(_star(random))
        case "wedge":
            return polygon(np.r_[1, -np.exp(1j * slimness), -np.exp(-1j * slimness)])
        case "ellipse":
            radii = [radius, radius * slimness]
            return make.shape("ellipse", material, conductor, center=xy(center), radii=radii, angle=degrees)
        case "sector":
            keys = {"outer_radius": radius, "inner_radius": radius * one_of(random, 0, 0, 0.5, 0.95)}
            angles = [degrees, degrees + one_of(random, 90, 180, random.uniform(5, 355))]
            return make.shape("sector", material, conductor, center=xy(center), angles=angles, **keys)
    half = radius * complex(1, slimness) / abs(complex(1, slimness))
    x, y = zip(xy(center - half), xy(center + half), strict=True)
    rounding = half.imag * one_of(random, 0, 0, 1, spread(random, 1e-3, 1))
    return make.shape("rectangle", material, conductor, x=x, y=y, angle=degrees, corner_radius=rounding)


def _conductor(stock: Stock, circle: Circle, name: str) -> Shape:
    """A quarter are strips of no thickness, straight or bent."""
    random = stock.random
    if happens(random, 0.75):
        return outline(random, circle, stock.metal(), name)
    path = one_of(random, np.array([1, -1]), _star(random)[:3])
    points = circle.center + circle.radius * direction(random) * path
    return make.shape("strip", stock.film(), name, points=[xy(point) for point in points])


def _insulation(stock: Stock, circles: list[Circle]) -> Shape:
    """Against one of the circles, inside it or outside. Its own circle joins them."""
    random, anchor = stock.random, one_of(stock.random, *circles)
    radius = anchor.radius * one_of(random, 0.1, 0.5, 0.97, 1, 1, 1.001, 2)
    distance = anchor.radius + radius * (one_of(random, -1, 1) + one_of(random, *_GAPS))
    circles.append(Circle(anchor.center + distance * direction(random), radius))
    return outline(random, circles[-1], stock.insulator())


def heap(stock: Stock, conductors: int, insulators: int) -> fs.Section:
    """Conductors that all but touch, painted over insulators that touch and overlap them and each other."""
    random = stock.random
    circles = packed(random, conductors + 1, (1e-4, 3))
    ground = surroundings(stock, circles[:conductors], spread(random, 1e-3, 3))
    names = [f"c{number}" for number in range(conductors if ground else conductors + 1)]
    metal = [_conductor(stock, circle, name) for circle, name in zip(circles, names, strict=False)]
    insulation = [_insulation(stock, circles) for _ in range(insulators)]
    return stock.section([*insulation, *ground, *metal], **roles(random, names, has_ground=bool(ground)))


def sector_cable(stock: Stock) -> fs.Section:
    """Two to four insulated sector cores that touch each other, and often their sheath."""
    random = stock.random
    count, coat = int(random.integers(2, 5)), spread(random, 1e-3, 0.15)
    bore = 1 + coat + one_of(random, 0, spread(random, stock.thinnest, 0.3))
    core = {
        "type": "sector",
        "outer_radius": 1,
        "corner_radius": one_of(random, 0, spread(random, 1e-3, 0.15)),
        "insulation": {"material": "coat", "thickness": coat},
        "material": "metal",
    }
    edges = random.uniform(0, 360) + 360 * np.arange(count + 1) / count
    cores = [core | {"angles": edges[k : k + 2], "conductor": f"c{k}"} for k in range(count)]
    sheath = make.ring(bore, spread(random, 1e-3, 0.2), {}, "sheath") | {"material": "sheath"}
    materials = {"coat": stock.insulator(), "metal": stock.metal(), "sheath": stock.metal()}
    shapes = scaled([sheath, *cores], stock.size)
    return fs.Section(unit="m", shapes=shapes, materials=materials, ground="sheath")
