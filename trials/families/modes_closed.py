"""The modes of closed guides of any outline, straight or bent, above and below cutoff."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from numpy.random import Generator
from scipy.constants import mu_0

from fieldsolver.validation.cases import _sections as make
from fieldsolver.validation.cases._draws import _spread as spread
from fieldsolver.validation.checks import Check
from fieldsolver.validation.formulas import bend, media, rectangular_guide
from trials.family import family
from trials.guides.outlines import block, bored, perhaps_lossy, polygon, ridged_tube, star_corners
from trials.guides.spectra import SPARE, Level, ModeTrial, hertz, random_count, random_size, random_tol
from trials.twins import random_twin

_LISTED = 60  # exact modes of a rectangle: more than propagate in any draw


@family("modes", "exact answer", sections=350)
def filled_rectangles(random: Generator) -> Iterator[Check]:
    """Turned rectangles from square to flat with a lossy fill: beside a cutoff, below it, and with `near`."""
    width, eps_r = random_size(random), spread(random, 1, 100)
    height = width * random.choice([1, 0.5, 1 - spread(random, 1e-7, 1e-2), *[spread(random, 0.01, 1)] * 3])
    tan_delta = spread(random, 1e-8, 0.4) if random.random() < 0.5 else 0.0
    cutoffs = rectangular_guide.cutoffs(width, height, _LISTED, eps_r=eps_r)
    beside = 1 + random.choice([-1, 1, 1]) * spread(random, 1e-5, 0.3)
    frequency = cutoffs[random_count(random, 10) - 1][1] * beside
    gammas = [
        media.mode_propagation_constant(frequency, f, eps_r=eps_r, tan_delta=tan_delta) for _, f in cutoffs
    ]
    wanted = [Level("", complex(gamma) * hertz(1) / (1j * frequency)) for gamma in gammas]
    propagating = [level for level in wanted if level.value.real > abs(level.value.imag)]
    fill, angle = eps_r * (1 - 1j * tan_delta), random.choice([0, random.uniform(0, 90)])
    section, tol = (
        make.section(make.rectangular_tube(width, height, fill, angle=angle)),
        random_tol(random, 1e-8),
    )
    if (kind := random.random()) < 0.3:
        return ModeTrial(section, frequency, tol, random_count(random, 12), evanescent=True).against(wanted)
    if kind < 0.5 and len(propagating) > SPARE:
        near = propagating[random.integers(len(propagating))].value.real * random.uniform(0.95, 1.05)
        return ModeTrial(section, frequency, tol, 1, near=max(near, 1e-3)).against(propagating)
    return ModeTrial(section, frequency, tol, method="auto").against(propagating)


@family("modes", "exact answer", sections=100)
def bent_rectangles(random: Generator) -> Iterator[Check]:
    """Rectangular guides in bends of either sense, down to an inner radius of 1 % of the width."""
    width = random_size(random)
    height, radius = width * spread(random, 0.1, 2), width * (0.5 + spread(random, 0.01, 8))
    k = spread(random, 1.05, 3) * np.pi / max(width, height)
    wanted = [
        Level("", beta / k) for beta in bend.rectangular_phase_constants(hertz(k), width, height, radius)
    ]
    section = make.section([], boundary={"x": [-width / 2, width / 2], "y": [0, height]}, ground="walls")
    signed = float(radius * random.choice([-1, 1]))
    return ModeTrial(section, hertz(k), random_tol(random, 1e-8), bend_radius=signed).against(wanted)


@family("modes", "twin", sections=50)
def loaded_polygons(random: Generator) -> Iterator[Check]:
    """Hollow polygons with a dielectric rod or polygon, which may cut the wall; some below cutoff."""
    size, eps_r = random_size(random), spread(random, 1.2, 12)
    load, center = perhaps_lossy(random, eps_r), (size * random.uniform(-0.3, 0.3, 2)).tolist()
    rod = make.disc(size * random.uniform(0.1, 0.4), load, center=center)
    shapes = bored(polygon(star_corners(random, size, 6), make.dielectric()), size)
    shapes.append(rod if random.random() < 0.5 else polygon(star_corners(random, size / 2, 4), load))
    section, frequency = make.section(shapes), hertz(spread(random, 2.5, 5) / (size * eps_r**0.25))
    count, evanescent = random_count(random, 4), bool(random.random() < 0.4)
    trial = ModeTrial(section, frequency, random_tol(random, 3e-5), count, "auto", evanescent=evanescent)
    return trial.against_twin(random_twin(random, section, size))


@family("modes", "twin", sections=30)
def ridges_of_real_metal(random: Generator) -> Iterator[Check]:
    """Ridged guides with 300 to 100 000 skin depths in their width."""
    width = random_size(random)
    frequency, depth = hertz(spread(random, 3, 6) / width), width / spread(random, 300, 1e5)
    section = make.section(ridged_tube(random, width, make.metal(1 / (np.pi * frequency * mu_0 * depth**2))))
    trial = ModeTrial(section, frequency, random_tol(random, 1e-4), random_count(random, 2), "auto")
    return trial.against_twin(random_twin(random, section, width))


@family("modes", "twin", sections=30)
def boxed_films(random: Generator) -> Iterator[Check]:
    """Microstrips and finlines in a box, of perfect metal or of a resistive film with no thickness."""
    width, eps_r = random_size(random), spread(random, 2, 13)
    height, board = width * random.uniform(0.4, 1), width * spread(random, 0.02, 0.25)
    half, middle = width * spread(random, 0.01, 0.3), width * random.choice([0, random.uniform(-0.15, 0.15)])
    film = make.PERFECT if random.random() < 0.5 else {"sheet_resistance": spread(random, 1e-3, 1)}
    spans, name = [(middle - half, middle + half)], "strip"
    if random.random() < 0.4:
        spans, name = [(-width / 2, middle - half), (middle + half, width / 2)], "wall"
    shapes = make.rectangular_tube(width, height)
    shapes.append(
        block((-width / 2, width / 2), (-height / 2, board - height / 2), perhaps_lossy(random, eps_r))
    )
    shapes += [make.shape("strip", film, name, points=[[x, board - height / 2] for x in xs]) for xs in spans]
    section, frequency = (
        make.section(shapes),
        hertz(spread(random, 0.01 if name == "strip" else 3, 5) / width),
    )
    trial = ModeTrial(section, frequency, random_tol(random, 1e-4), random_count(random, 2), "auto")
    return trial.against_twin(random_twin(random, section, width))
