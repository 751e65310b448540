"""Random sizes, materials, frequencies and tolerances. Shapes are drawn about 1 wide, and sized last."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeVar

import numpy as np
from numpy.random import Generator

import fieldsolver as fs
from fieldsolver.constants import C0, EPS0, MU0
from fieldsolver.validation.cases import _sections as make
from fieldsolver.validation.cases._draws import _spread as spread
from fieldsolver.validation.cases._sections import PERFECT, Material, Shape
from trials.twins import scaled

Item = TypeVar("Item")

_SIZES = (1e-8, 1e3)  # m
_METALS = (1e6, 6e7)  # S/m
_FILM_INDUCTANCES, _LEAST_FILM_RESISTANCE = (1e-16, 3e-7), 1e-15  # the manual's limits, with room for a twin
_SKIN_DEPTHS = (0.03, 1e4)  # across the size, in copper
_MOST_WAVELENGTHS = 1e-3  # of vacuum across the size, so that the line is quasi-TEM
_HIGHEST_FREQUENCY = 1e12  # Hz; above it no metal is ohmic
_DISPLACEMENT = 1e-3  # of the tolerance, in metal: it does not count even for the tighter reference
# Each value with its probability. The extremes are rare since they are dear: touching ceramics take hundreds
# of harmonics, and the mesh grows as the inverse root of a curved layer's thickness.
_EXTREMES = ({4: 0.5, 12: 0.44, 1000: 0.06}, {3e-2: 0.45, 3e-3: 0.4, 1e-4: 0.13, 1e-6: 0.02})


def one_of(random: Generator, *items: Item) -> Item:
    return items[random.integers(len(items))]


def happens(random: Generator, probability: float) -> bool:
    return bool(random.random() < probability)


def direction(random: Generator) -> complex:
    """Half are those of a drawing board, where points and tangents coincide."""
    degrees = 30 * random.integers(12) if happens(random, 0.5) else random.uniform(0, 360)
    return complex(np.exp(1j * np.radians(degrees)))


def xy(point: complex) -> list[float]:
    return [point.real, point.imag]


@dataclass(frozen=True)
class Stock:
    """The size and the frequency of one section, and materials that suit them."""

    random: Generator
    size: float
    frequency: float  # 0 for statics, whose metal is perfect
    roughness: float = 0.0  # the share of metals that are rough
    contrast: float = 12.0  # the most of eps_r and of mu_r in an insulator
    thinnest: float = 1e-2  # of a curved coat, wall or gap, over its radius

    def insulator(self) -> Material:
        random = self.random
        material = {"eps_r": spread(random, 1, self.contrast)}
        if happens(random, 0.15):
            material["mu_r"] = spread(random, 1, self.contrast)
        if self.frequency and happens(random, 0.7):
            material["tan_delta"] = spread(random, 1e-6, 0.3)
        if self.frequency and "mu_r" in material and happens(random, 0.5):
            material["mu_tan_delta"] = spread(random, 1e-4, 0.3)
        return material

    def metal(self) -> Material:
        random = self.random
        if not self.frequency or happens(random, 0.15):
            return PERFECT
        material: Material = {"sigma": spread(random, *_METALS)}
        if happens(random, self.roughness):
            height = min(self.size / 100, skin_depth(self.frequency) * spread(random, 0.1, 3))
            huray = {"model": "huray", "radius": height, "surface_ratio": random.uniform(0.3, 3)}
            return material | {"roughness": one_of(random, {"rms": height}, huray)}
        if happens(random, 0.1):
            return material | {"london_depth": self.size * spread(random, 1e-4, 1)}
        if happens(random, 0.2):
            return material | {"mu_r": spread(random, 2, 1000), "mu_tan_delta": one_of(random, 0, 0, 0.1)}
        return material

    def film(self) -> Material:
        """For a strip of no thickness: from nearly perfect to nearly transparent."""
        if not self.frequency:
            return PERFECT
        inductance = MU0 * self.size
        resistance = 2 * np.pi * self.frequency * inductance * spread(self.random, 1e-3, 10)
        kinetic = one_of(
            self.random, 0, np.clip(inductance * spread(self.random, 1e-3, 10), *_FILM_INDUCTANCES)
        )
        return {"sheet_resistance": max(resistance, _LEAST_FILM_RESISTANCE), "sheet_inductance": kinetic}

    def section(self, shapes: Sequence[Shape], background: Material | None = None, **keys: Any) -> fs.Section:
        sized = [scaled(shape, self.size) | {"material": shape["material"]} for shape in shapes]
        return make.section(sized, background, **scaled(keys, self.size))

    def sweep(self, has_dc: bool = True) -> np.ndarray:
        """Up to the stock's frequency, over as many as six decades. Some start at 0 Hz."""
        lowest = self.frequency / spread(self.random, 3, 1e6)
        band = np.geomspace(lowest, self.frequency, self.random.integers(2, 12))
        return np.r_[0, band] if has_dc and happens(self.random, 0.3) else band


def skin_depth(frequency: float) -> float:
    return float((np.pi * frequency * MU0 * make.COPPER) ** -0.5)


def static_stock(random: Generator) -> Stock:
    contrast, thinnest = (float(random.choice(list(odds), p=list(odds.values()))) for odds in _EXTREMES)
    return Stock(random, spread(random, *_SIZES), 0.0, contrast=contrast, thinnest=thinnest)


def lossy_stock(random: Generator, roughness: float = 0.0, ohmic_to: float = 1.0) -> Stock:
    """`ohmic_to` is a tolerance. The multipoles refuse metal whose displacement current counts."""
    stock = static_stock(random)
    size, ohmic = stock.size, _DISPLACEMENT * ohmic_to * _METALS[0] / (2 * np.pi * EPS0)
    highest = min(_MOST_WAVELENGTHS * C0 / size, _HIGHEST_FREQUENCY, ohmic)
    most_depths = min(size / skin_depth(highest), _SKIN_DEPTHS[1])
    depths = spread(random, min(_SKIN_DEPTHS[0], most_depths / 10), most_depths)
    return replace(stock, frequency=(depths * skin_depth(1) / size) ** 2, roughness=roughness)
