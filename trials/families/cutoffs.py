"""The cutoffs of hollow guides and of fibres."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import product

import numpy as np
from numpy.random import Generator
from scipy.optimize import brentq
from scipy.special import jv, jvp

import fieldsolver as fs
from fieldsolver.validation.cases import _sections as make
from fieldsolver.validation.cases._draws import _spread as spread
from fieldsolver.validation.cases.radial import layered
from fieldsolver.validation.checks import Check
from fieldsolver.validation.formulas import step_fibre
from trials.family import family
from trials.guides.concentric import clear_fibre, clear_pipe, graded_fibre
from trials.guides.outlines import bored, polygon, ridged_tube, star_corners
from trials.guides.spectra import (
    SPARE,
    Level,
    cutoff_checks,
    cutoff_levels,
    hertz,
    random_count,
    random_size,
    random_tol,
    twin_cutoff_checks,
)
from trials.twins import random_twin

_MOST_INDEX = 16  # of a triangle's modes: its first 20 have none so high
_ROOT_STEP = 0.5  # zeros of a Bessel function and of its slope are further apart than 3


def _first(wavenumbers: Iterable[float], count: int, eps_r: float) -> list[Level]:
    return [Level("", hertz(k / eps_r**0.5)) for k in sorted(wavenumbers)[: count + SPARE]]


@family("cutoffs", "exact answer", sections=300)
def triangle_cutoffs(random: Generator) -> Iterator[Check]:
    """Equilateral triangles, their halves, and halves of squares."""
    side, eps_r, count = random_size(random), spread(random, 1, 100), random_count(random, 16)
    indices, kind = list(product(range(_MOST_INDEX), repeat=2))[1:], random.integers(3)
    if kind == 0:  # Lame's modes: TE for m, n >= 0, and TM for m, n > 0
        corners, pairs = [0, 1, np.exp(1j * np.pi / 3)], indices + [(m, n) for m, n in indices if m and n]
    else:  # those of the whole that are even about the cut in H_z, or odd in E_z
        corners = [0, 0.5, 0.5j * 3**0.5] if kind == 1 else [0, 1, 1j]
        pairs = [(m, n) for m, n in indices if m >= n] + [(m, n) for m, n in indices if m > n > 0]
    unit, cross = (np.pi, 0) if kind == 2 else (4 * np.pi / 3, 1)
    wanted = _first((unit * (m * m + cross * m * n + n * n) ** 0.5 / side for m, n in pairs), count, eps_r)
    bore = polygon(side * np.exp(2j * np.pi * random.random()) * np.array(corners), make.dielectric(eps_r))
    return cutoff_checks(make.section(bored(bore, side)), count, random_tol(random, 1e-9), "auto", wanted)


def _sector_roots(angle: float, highest: float) -> Iterator[float]:
    """k a below `highest`: zeros of J (TM) and of its slope (TE), of the orders m pi / angle."""
    for order in np.arange(0, highest, np.pi / angle).tolist():
        grid = np.arange(max(order, 0.1), highest, _ROOT_STEP)
        for bessel in (jvp, jv) if order else (jvp,):
            for row in np.flatnonzero(np.diff(np.sign(bessel(order, grid)))):
                yield brentq(lambda x, f=bessel, nu=order: f(nu, x), *grid[row : row + 2], xtol=1e-14)


@family("cutoffs", "exact answer", sections=250)
def sector_cutoffs(random: Generator) -> Iterator[Check]:
    """Sectors of a round pipe, from a sliver of 3 degrees to a re-entrant corner of 359."""
    radius, count, start = random_size(random), random_count(random, 8), random.uniform(0, 360)
    angle = random.choice([spread(random, 3, 180), random.uniform(180, 359), 360 - spread(random, 1, 30)])
    wanted = _first((root / radius for root in _sector_roots(np.radians(angle), 36)), count, 1)
    bore = make.shape("sector", make.dielectric(), outer_radius=radius, angles=[start, start + angle])
    return cutoff_checks(make.section(bored(bore, radius)), count, random_tol(random, 1e-7), "mesh", wanted)


@family("cutoffs", "twin", sections=100)
def polygon_cutoffs(random: Generator) -> Iterator[Check]:
    """Hollow polygons with sharp and re-entrant corners, some with a dielectric polygon or a wire inside."""
    size = random_size(random)
    shapes = bored(polygon(star_corners(random, size, 8), make.dielectric()), size)
    if (kind := random.random()) < 0.25:
        shapes.append(polygon(star_corners(random, size / 2, 4), make.dielectric(spread(random, 1.5, 30))))
    elif kind < 0.4:
        shapes.append(make.disc(size * spread(random, 1e-3, 0.1), make.PERFECT, "wall"))
    count, tol = random_count(random, 6), random_tol(random, 1e-5)
    return twin_cutoff_checks(random, make.section(shapes), size, count, tol)


@family("cutoffs", "twin", sections=60)
def ridge_cutoffs(random: Generator) -> Iterator[Check]:
    """Rectangular guides with ridges, or with fins of no thickness, and narrow gaps."""
    width, count, tol = random_size(random), random_count(random, 6), random_tol(random, 1e-5)
    return twin_cutoff_checks(random, make.section(ridged_tube(random, width)), width, count, tol)


def _against_radial(section: fs.Section, count: int, tol: float) -> Iterator[Check]:
    wanted = cutoff_levels(fs.solve_cutoffs(section, count + SPARE, tol=1e-9, method="radial"))
    return cutoff_checks(section, count, tol, "mesh", wanted)


@family("cutoffs", "other method", sections=150)
def layered_pipe_cutoffs(random: Generator) -> Iterator[Check]:
    """Lined pipes and layered coaxial guides, on the mesh."""
    return _against_radial(layered(clear_pipe(random, 4)), random_count(random, 10), random_tol(random, 1e-8))


@family("cutoffs", "other method", sections=40)
def fibre_cutoffs_mesh(random: Generator) -> Iterator[Check]:
    """W, ring, coated and graded fibres, on the mesh."""
    section = layered(clear_fibre(random, 3)) if random.random() < 0.7 else graded_fibre(random)[0]
    return _against_radial(section, int(random.integers(3, 8)), random_tol(random, 1e-5))


@family("cutoffs", "exact answer", sections=250)
def step_fibre_cutoffs(random: Generator) -> Iterator[Check]:
    """Step fibres and rods of any contrast, by radial elements and by `auto`."""
    cladding, count = random.uniform(1, 3.3), int(random.integers(3, 40))
    fibre = random_size(random), cladding * (1 + spread(random, 1e-4, 5)), cladding
    wavelength = float(step_fibre.v_number(1.0, *fibre)) / (3 + (2 * count) ** 0.5)
    names = [mode.name for mode in step_fibre.modes(wavelength, *fibre)]
    wanted = [Level(name, step_fibre.cutoff(name, *fibre)) for name in names]
    method = random.choice(["radial", "auto"])
    return cutoff_checks(make.fibre(*fibre), count, random_tol(random, 1e-10), str(method), wanted)


@family("cutoffs", "twin", sections=200)
def layered_cutoffs_radial(random: Generator) -> Iterator[Check]:
    """Fibres and pipes of up to seven layers, by radial elements."""
    layers = (clear_fibre if random.random() < 0.6 else clear_pipe)(random, 7)
    section, count, tol = layered(layers), random_count(random, 30), random_tol(random, 1e-8)
    twin = random_twin(random, section, layers[-2].radius)
    finer = fs.solve_cutoffs(twin.of(section), count + SPARE, tol=1e-10, method="radial")
    return cutoff_checks(section, count, tol, "radial", cutoff_levels(finer, twin.scale))
