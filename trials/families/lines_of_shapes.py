"""Lines that only the mesh takes, each against its twin."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from numpy.random import Generator

from fieldsolver.validation.cases._lines import DRAWS
from fieldsolver.validation.checks import Check
from trials.family import family
from trials.lines.boards import board
from trials.lines.chance import Stock, happens, lossy_stock, one_of, spread, static_stock
from trials.lines.checks import Job, against_twin
from trials.lines.outlines import heap, sector_cable


def _frequencies(stock: Stock) -> np.ndarray:
    return stock.sweep() if happens(stock.random, 0.4) else np.array([stock.frequency])


@family("line", "twin", sections=500)
def heaps(random: Generator) -> Iterator[Check]:
    """Statics of polygons, ellipses, sectors and strips, among insulators that touch and overlap."""
    stock = static_stock(random)
    section = heap(stock, int(random.integers(1, 4)), int(random.integers(0, 4)))
    return against_twin(random, Job(section, spread(random, 1e-5, 1e-2), None, "auto"), stock.size)


@family("line", "twin", sections=150)
def boards(random: Generator) -> Iterator[Check]:
    """Statics of strips and of etched and rounded traces under thin coats, on layers, open or walled."""
    stock = static_stock(random)
    section = board(stock, int(random.integers(1, 3)), film_share=0.4)
    return against_twin(random, Job(section, spread(random, 1e-5, 1e-2)), stock.size)


@family("line", "twin", sections=30)
def sector_cables(random: Generator) -> Iterator[Check]:
    """Statics of sector cores whose thin coats touch each other and the sheath."""
    stock = static_stock(random)
    return against_twin(random, Job(sector_cable(stock), spread(random, 1e-5, 1e-2)), stock.size)


@family("line", "twin", sections=30)
def lossy_heaps(random: Generator) -> Iterator[Check]:
    """Such heaps of real metal, superconductors and films, at one frequency or swept."""
    stock = lossy_stock(random, roughness=0.1)
    section = heap(stock, 1, int(random.integers(0, 2)))
    return against_twin(random, Job(section, spread(random, 1e-3, 3e-2), _frequencies(stock)), stock.size)


@family("line", "twin", sections=30)
def lossy_boards(random: Generator) -> Iterator[Check]:
    """Such boards with rough or smooth traces or with films, at one frequency or swept."""
    stock = lossy_stock(random, roughness=0.3)
    section = board(stock, 1, film_share=0.5)
    return against_twin(random, Job(section, spread(random, 1e-3, 3e-2), _frequencies(stock)), stock.size)


@family("line", "twin", sections=30)
def conducting_media(random: Generator) -> Iterator[Check]:
    """Quasi-TM lines on substrates from insulator to metal, over earth and in the sea."""
    draw = one_of(random, *DRAWS)
    section, frequency = draw(random)
    size = max(shape.get("radius", 0) or abs(shape["y"][1]) for shape in section.to_dict()["shapes"])
    job = Job(section, spread(random, 1e-3, 3e-2), frequency)
    return against_twin(random, job, size)
