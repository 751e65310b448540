"""Cables of round wires, which both methods take. Most of their coats touch."""

from __future__ import annotations

from typing import Any, NamedTuple

from numpy.random import Generator

import fieldsolver as fs
from fieldsolver.validation.cases import _sections as make
from fieldsolver.validation.cases._sections import Shape
from trials.lines.chance import Stock, direction, happens, one_of, spread, xy

_LEAST_GAP = 3e-2  # of a radius, between metals. `narrow_gaps` goes nearer
_ROUNDING = 1e-12


class Circle(NamedTuple):
    center: complex
    radius: float


def packed(random: Generator, count: int, gaps: tuple[float, float], touching: float = 0.0) -> list[Circle]:
    """Each circle lies against an earlier one, which a share of them are `touching`. None overlap."""
    circles, unlikeness = [Circle(0j, 1.0)], one_of(random, 1, 2, 2, 20)
    while len(circles) < count:
        anchor, radius = one_of(random, *circles), spread(random, 1 / unlikeness, 1)
        gap = 0.0 if happens(random, touching) else min(radius, anchor.radius) * spread(random, *gaps)
        center = anchor.center + (anchor.radius + radius + gap) * direction(random)
        least = 0.0 if touching else gaps[0] * min(radius, anchor.radius)
        if all(abs(center - c.center) >= radius + c.radius + least - _ROUNDING for c in circles):
            circles.append(Circle(center, radius))
    return circles


def surroundings(stock: Stock, circles: list[Circle], gap: float) -> list[Shape]:
    """The conductor `ground` as a tube or a plane, `gap` from the nearest circle; or else nothing."""
    bore = max(abs(center) + radius for center, radius in circles) + gap
    floor = min(center.imag - radius for center, radius in circles) - gap
    tube = make.ring(bore, bore * spread(stock.random, stock.thinnest, 0.3), stock.metal(), "ground")
    return one_of(stock.random, [], [tube], [tube], [make.below(floor, stock.metal(), "ground")])


def roles(random: Generator, names: list[str], has_ground: bool) -> dict[str, Any]:
    """Which conductor is the ground, and which float. The first is always a signal."""
    others = names[1:] if has_ground else names[1:-1]
    floating = [name for name in others if happens(random, 0.2)]
    return {"ground": "ground" if has_ground else names[-1], "floating": floating}


def wire(stock: Stock, circle: Circle, name: str, is_bare: bool) -> list[Shape]:
    """Solid, hollow or plated metal, under as many as three coats that fill the circle."""
    random, center, radius, shapes = stock.random, xy(circle.center), circle.radius, []
    for layer in range(0 if is_bare else random.integers(1, 4)):
        shapes.append(make.disc(radius, stock.insulator(), center=center))
        radius *= 1 - spread(random, stock.thinnest if layer else _LEAST_GAP, 0.7)
    if happens(random, 0.15):
        wall = radius * spread(random, stock.thinnest, 0.5)
        return [*shapes, make.ring(radius - wall, wall, stock.metal(), name, center)]
    shapes.append(make.disc(radius, stock.metal(), name, center))
    if stock.frequency and happens(random, 0.15):
        shapes.append(
            make.disc(radius * (1 - spread(random, stock.thinnest, 0.5)), stock.metal(), name, center)
        )
    return shapes


def cable(stock: Stock, count: int) -> fs.Section:
    """`count` wires in a tube, over a plane or in open space, where one more is the ground."""
    random, is_bare = stock.random, happens(stock.random, 0.3)
    gaps, touching = ((_LEAST_GAP, 3), 0.0) if is_bare else ((stock.thinnest, 1), 0.6)
    circles = packed(random, count + 1, gaps, touching)
    gap = 0.0 if happens(random, touching) else spread(random, *gaps)
    shapes = surroundings(stock, circles[:count], gap)
    names = [f"w{number}" for number in range(count if shapes else count + 1)]
    keys = roles(random, names, has_ground=bool(shapes))
    for circle, name in zip(circles, names, strict=False):
        shapes += wire(stock, circle, name, is_bare)
    return stock.section(shapes, stock.insulator() if happens(random, 0.3) else None, **keys)


def screened_cores(stock: Stock, count: int, **keys: Any) -> fs.Section:
    """Jacketed coaxes whose cores `c0`, `c1`, ... lie off the axes of their screens `s0`, `s1`, ..."""
    random, shapes = stock.random, []
    for number, (center, radius) in enumerate(packed(random, count, (1e-3, 3), touching=0.5)):
        screen = radius * random.uniform(0.7, 0.95)
        bore = screen * (1 - spread(random, 3e-3, 0.2))
        core = bore * random.uniform(0.1, 0.7)
        offset = one_of(random, 0, random.uniform(0, 0.9)) * (bore - core) * direction(random)
        shapes += [
            make.disc(radius, stock.insulator(), center=xy(center)),
            make.ring(bore, screen - bore, stock.metal(), f"s{number}", xy(center)),
            make.disc(core, stock.metal(), f"c{number}", xy(center + offset)),
        ]
    return stock.section(shapes, ground="s0", **keys)
