"""Traces and films on layers: over a plane, between two, in a box, or with no plane at all."""

from __future__ import annotations

from math import inf
from typing import Any

import numpy as np

import fieldsolver as fs
from fieldsolver.validation.cases import _sections as make
from fieldsolver.validation.cases._sections import Material, Shape
from trials.lines.chance import Stock, happens, one_of, spread
from trials.lines.wires import roles

_TALLEST = 0.5  # of a trace, with its coats


def _layer(material: Material, bottom: float, top: float, conductor: str | None = None) -> Shape:
    return make.shape("rectangle", material, conductor, y=[bottom, top])


def _laminate(stock: Stock) -> Material:
    """Some are anisotropic."""
    material = stock.insulator()
    if happens(stock.random, 0.15):
        material["eps_r"] = (material["eps_r"] * stock.random.uniform(1, 3, 3)).tolist()
    return material


def _trace(stock: Stock, x: list[float], name: str, is_film: bool) -> Shape:
    """On the level y = 0, and within `x`. A solid one is upright, etched or rounded."""
    random, width = stock.random, x[1] - x[0]
    if is_film:
        return make.strip(*x, name) | {"material": stock.film()}
    height = min(width, _TALLEST / 2) * spread(random, 3e-3, 1)
    least_angle = np.degrees(np.arctan(2.1 * height / width))  # at which a top is left
    etched = {"wall_angle": random.uniform(max(least_angle, 20), 90)}
    keys = one_of(random, {}, etched, {"corner_radius": height * spread(random, 0.01, 0.5)})
    return make.shape("rectangle", stock.metal(), name, x=x, y=[0, height], **keys)


def board(stock: Stock, traces: int, film_share: float) -> fs.Section:
    random, is_film = stock.random, happens(stock.random, film_share)
    kind = one_of(random, "plane", "plane", "two planes", "box", "half open", "no plane")
    levels = -np.cumsum([0, *(spread(random, stock.thinnest, 2) for _ in range(random.integers(1, 4)))])
    shapes = [_layer(_laminate(stock), *levels[[k + 1, k]]) for k in range(len(levels) - 1)]
    names = [f"t{number}" for number in range(traces + (kind == "no plane"))]
    steps = [(spread(random, 1e-3, 2), spread(random, 0.03, 3)) for _ in names]  # each a gap and a width
    edges = np.cumsum(steps).tolist()
    shapes += [_trace(stock, edges[2 * k : 2 * k + 2], name, is_film) for k, name in enumerate(names)]
    for _ in range(one_of(random, 0, 0, 1, 2)):
        shapes.append(
            make.shape("coat", stock.insulator(), thickness=spread(random, stock.thinnest, _TALLEST / 4))
        )

    keys: dict[str, Any] = roles(random, names, has_ground=kind != "no plane")
    floor, lid = float(levels[-1]), _TALLEST + spread(random, 1e-2, 3)
    left = one_of(random, "electric", "magnetic")
    if kind == "box":
        keys["boundary"] = {"x": [0, edges[-1] + spread(random, 1e-2, 3)], "y": [floor, lid], "left": left}
    elif kind == "half open":
        keys["boundary"] = {"x": [0, inf], "y": [floor, inf], "left": left}
    elif kind != "no plane":
        depth = one_of(random, inf, spread(random, 1e-2, 1))
        shapes.append(_layer(stock.metal(), floor - depth, floor, "ground"))
    if kind == "two planes":
        shapes.append(_layer(stock.metal(), lid, inf, "ground"))
    return stock.section(shapes, **keys)
