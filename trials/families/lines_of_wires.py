"""Cables of round wires: the multipoles against the mesh, and against themselves on a twin."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from numpy.random import Generator

import fieldsolver as fs
from fieldsolver.validation.checks import Check
from trials.family import family
from trials.lines.chance import Stock, lossy_stock, one_of, spread, static_stock
from trials.lines.checks import Job, against_other_method, against_twin
from trials.lines.wires import cable


def _sweep(stock: Stock, section: fs.Section) -> np.ndarray:
    """The multipoles leave 0 Hz over a plane to the mesh."""
    return stock.sweep(has_dc=not any(patch.bounds for patch in section.layout().patches))


@family("line", "other method", sections=100)
def wires_both_ways(random: Generator) -> Iterator[Check]:
    """Statics of bare, hollow and floating wires and touching coats, in a tube, over a plane or alone."""
    section = cable(static_stock(random), int(random.integers(1, 5)))
    return against_other_method(
        Job(section, spread(random, 1e-6, 1e-2), None, one_of(random, "mesh", "multipole"))
    )


@family("line", "other method", sections=30)
def lossy_wires_both_ways(random: Generator) -> Iterator[Check]:
    """Sweeps of such wires, plated, rough, magnetic or superconducting, in lossy coats."""
    tol = spread(random, 1e-4, 1e-2)
    stock = lossy_stock(random, roughness=0.1, ohmic_to=tol)
    section = cable(stock, int(random.integers(1, 3)))
    return against_other_method(Job(section, tol, _sweep(stock, section)))


@family("line", "twin", sections=850)
def wires_by_multipoles(random: Generator) -> Iterator[Check]:
    """Statics of up to six such wires, by the multipoles."""
    stock = static_stock(random)
    section = cable(stock, int(random.integers(1, 7)))
    return against_twin(random, Job(section, spread(random, 1e-7, 1e-2), None, "multipole"), stock.size)


@family("line", "twin", sections=200)
def lossy_wires_by_multipoles(random: Generator) -> Iterator[Check]:
    """Sweeps of up to three such wires, by the multipoles."""
    tol = spread(random, 1e-6, 1e-2)
    stock = lossy_stock(random, roughness=0.2, ohmic_to=tol)
    section = cable(stock, int(random.integers(1, 4)))
    job = Job(section, tol, _sweep(stock, section), "multipole")
    return against_twin(random, job, stock.size)


@family("line", "twin", sections=30)
def many_wires(random: Generator) -> Iterator[Check]:
    """Statics of 30 to 60 such wires, by the method that `auto` picks."""
    stock = replace(static_stock(random), contrast=4)
    section = cable(stock, int(random.integers(30, 61)))
    return against_twin(random, Job(section, spread(random, 1e-3, 1e-2), None, "auto"), stock.size)
