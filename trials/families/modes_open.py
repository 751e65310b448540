"""The modes of open guides that are not concentric: guided, leaky, bent and swept."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from numpy.random import Generator
from scipy.constants import mu_0

from fieldsolver.validation.case import unwarned
from fieldsolver.validation.cases import _sections as make
from fieldsolver.validation.cases._draws import _spread as spread
from fieldsolver.validation.cases._sections import Material, Shape
from fieldsolver.validation.checks import Check
from trials.family import family
from trials.guides.outlines import block, perhaps_lossy, polygon, star_corners
from trials.guides.spectra import (
    ModeTrial,
    hertz,
    levels,
    random_count,
    random_size,
    random_tol,
    shortfall_check,
)
from trials.twins import Twin, random_twin

_TIGHTEST = 3e-6  # tolerance: the twin's is 30 times tighter


def _glasses(random: Generator, least_contrast: float = 0.01) -> tuple[float, float]:
    """eps_r of a core and of its cladding."""
    cladding = random.uniform(1, 2.5)
    return cladding * (1 + spread(random, least_contrast, 5)), cladding


def _trial(
    random: Generator, shapes: list[Shape], eps: tuple[float, float], v_per_k: float, v: float, most: int
) -> ModeTrial:
    """In a uniform cladding, at the frequency where a core of radius `v_per_k` has this V."""
    core, cladding = eps
    section, frequency = (
        make.section(shapes, make.dielectric(cladding)),
        hertz(v / (v_per_k * (core - cladding) ** 0.5)),
    )
    tol = random_tol(random, _TIGHTEST, min(1e-2, 0.01 * (core / cladding - 1)))
    return ModeTrial(section, frequency, tol, random_count(random, most), "auto", cladding=cladding**0.5)


@family("modes", "twin", sections=40)
def polygon_cores(random: Generator) -> Iterator[Check]:
    """Polygons with sharp and re-entrant corners and thin ellipses, some lossy, in open space."""
    size, eps = random_size(random), _glasses(random)
    glass = perhaps_lossy(random, eps[0], 0.03 * (1 - eps[1] / eps[0]))
    core = polygon(star_corners(random, size, 6), glass)
    if random.random() < 0.25:
        core = make.shape("ellipse", glass, radii=[size, size * spread(random, 0.1, 1)])
    trial = _trial(random, [core], eps, size / 2, spread(random, 1.2, 3), 4)
    return trial.against_twin(random_twin(random, trial.section, size))


@family("modes", "twin", sections=30)
def coupled_cores(random: Generator) -> Iterator[Check]:
    """Two round cores, equal or nearly so, from overlapping and touching to far apart."""
    radius, eps = random_size(random), _glasses(random)
    other = radius * random.choice([1, 1 + spread(random, 1e-6, 0.1)])
    reach = (
        (radius + other)
        / 2
        * (1 + random.choice([0, -spread(random, 1e-3, 0.3), *[spread(random, 1e-3, 4)] * 2]))
    )
    cores = [
        make.disc(a, make.dielectric(eps[0]), center=(x, 0)) for a, x in ((radius, -reach), (other, reach))
    ]
    trial = _trial(random, cores, eps, radius, spread(random, 1.5, 2.4), 4)
    return trial.against_twin(random_twin(random, trial.section, radius))


def _turned_crystal(principal: np.ndarray, axes: np.ndarray) -> Material:
    tensor = axes @ np.diag(principal) @ axes.T
    return {"eps_r": ((tensor + tensor.T) / 2).tolist()}


@family("modes", "twin", sections=30)
def crystal_cores(random: Generator) -> Iterator[Check]:
    """Elliptical cores of a biaxial crystal, whose axes lie in the section or point anywhere."""
    size, eps = random_size(random), _glasses(random, 0.05)
    principal = eps[1] + (eps[0] - eps[1]) * random.uniform(0.6, 1, 3)
    axes = np.eye(3) if random.random() < 0.5 else np.linalg.qr(random.normal(size=(3, 3)))[0]
    radii, angle = [size, size * random.uniform(0.4, 1)], random.uniform(0, 2 * np.pi)
    core = make.shape("ellipse", _turned_crystal(principal, axes), radii=radii)
    trial = _trial(random, [core], eps, size, spread(random, 2.2, 3.5), 3)
    # `Twin` leaves a crystal's axes as they are, so they are turned here.
    turn = np.array([[np.cos(angle), -np.sin(angle), 0], [np.sin(angle), np.cos(angle), 0], [0, 0, 1]])
    turned = make.section(
        [core | {"material": _turned_crystal(principal, turn @ axes)}], make.dielectric(eps[1])
    )
    twin = replace(random_twin(random, turned, size), angle=float(np.degrees(angle)))
    return trial.against(trial.reference(section=twin.of(turned), frequency=twin.frequency(trial.frequency)))


def _strip(random: Generator, height: float, glass: Material) -> list[Shape]:
    """On y = 0: upright, with sloping walls, or cut by a slot."""
    half, kind = height * random.uniform(0.7, 2), random.integers(3)
    if kind == 0:
        slot = height * spread(random, 0.02, 0.3)
        return [block(x, (0, height), glass) for x in ((-half - slot, -slot), (slot, half + slot))]
    top = half - (height * random.uniform(-0.3, 0.6) if kind == 1 else 0)
    return [polygon(np.array([-half, half, top + 1j * height, -top + 1j * height]), glass)]


@family("modes", "twin", sections=40)
def ribs_and_slots(random: Generator) -> Iterator[Check]:
    """Strips, slots and ribs with upright or sloping walls, on a substrate."""
    height, (core, substrate) = random_size(random), _glasses(random, 0.1)
    glass = perhaps_lossy(random, core, 0.003)
    shapes = [make.below(0, make.dielectric(substrate)), *_strip(random, height, glass)]
    if random.random() < 0.4:
        shapes.append(make.shape("rectangle", glass, y=[0, height * random.uniform(0.1, 0.6)]))
    section, frequency = (
        make.section(shapes),
        hertz(spread(random, 2.8, 4.5) / (height * (core - substrate) ** 0.5)),
    )
    trial = ModeTrial(
        section, frequency, random_tol(random, 1e-4), random_count(random, 2), cladding=substrate**0.5
    )
    return trial.against_twin(random_twin(random, section, height), count=trial.count)


@family("modes", "twin", sections=30)
def leaky_strips(random: Generator) -> Iterator[Check]:
    """Strips and slots that leak through a buffer into a dense substrate."""
    height, (core, buffer) = random_size(random), _glasses(random, 0.5)
    shapes = [make.below(-height * random.uniform(1, 3), make.dielectric(core * random.uniform(1, 1.3)))]
    section = make.section(shapes + _strip(random, height, make.dielectric(core)), make.dielectric(buffer))
    frequency = hertz(spread(random, 2.5, 3.5) / (height * (core - buffer) ** 0.5))
    trial = ModeTrial(section, frequency, random_tol(random, 3e-4), 1)
    return trial.against_twin(random_twin(random, section, height), count=1)


@family("modes", "twin", sections=30)
def bent_cores(random: Generator) -> Iterator[Check]:
    """Round and elliptical cores that radiate in a bend, against their mirror image in the opposite bend."""
    size, eps, v = random_size(random), _glasses(random), random.uniform(1.9, 2.6)
    radii = [size, size * random.choice([1, random.uniform(0.6, 1)])]
    trial = _trial(random, [make.shape("ellipse", make.dielectric(eps[0]), radii=radii)], eps, size, v, 1)
    # The caustic lies at about R (n_eff / n_cladding - 1), and n_eff is near the mean of the two indices.
    radius = size * spread(random, 4, 15) / (((1 + eps[0] / eps[1]) / 2) ** 0.5 - 1)
    trial = replace(trial, bend_radius=radius, count=2, tol=max(trial.tol, 3e-5), cladding=0.0)
    scale = spread(random, 0.03, 30)
    twin = Twin(scale, shift=(0.0, scale * size * random.normal()))
    return trial.against_twin(twin, bend_radius=-radius * scale, count=2)


@family("modes", "other method", sections=30)
def reduced_sweeps(random: Generator) -> Iterator[Check]:
    """Sweeps of an elliptical core by the reduced basis, through cutoffs, against single solves."""
    size, eps = random_size(random), _glasses(random)
    glass = perhaps_lossy(random, eps[0], 0.03 * (1 - eps[1] / eps[0]))
    core = make.shape("ellipse", glass, radii=[size, size * random.uniform(0.4, 1)])
    trial = replace(_trial(random, [core], eps, size, random.uniform(2, 3.5), 4), method="mesh")
    frequencies = trial.frequency * np.linspace(1, 1 + spread(random, 0.02, 0.6), random.integers(9, 25))
    swept = unwarned(trial.solve(frequency=frequencies))
    yield shortfall_check(swept, swept.error, trial.tol)
    for row in random.choice(len(frequencies), 2, replace=False):
        point = swept.points[row]
        yield from trial.compare(levels(point.modes), trial.reference(frequency=point.frequency))


@family("modes", "twin", sections=30)
def plasmonic_bars(random: Generator) -> Iterator[Check]:
    """Bars of negative permittivity with round corners, alone or as a pair with a narrow gap."""
    width, outside = random_size(random), random.uniform(1, 3)
    height, metal = (
        width * random.uniform(0.3, 1),
        {"eps_r": -outside * spread(random, 5, 60), "tan_delta": 0.05},
    )
    bars = [make.box(width, height, metal, corner_radius=height * random.uniform(0.1, 0.45))]
    if random.random() < 0.4:
        left = width * (0.5 + spread(random, 0.03, 0.5))
        bars.append(bars[0] | {"x": [left, left + width]})
    section, frequency = make.section(bars, make.dielectric(outside)), hertz(spread(random, 0.3, 2) / width)
    trial = ModeTrial(section, frequency, random_tol(random, 3e-4), 1, cladding=outside**0.5)
    return trial.against_twin(random_twin(random, section, width), count=1)


@family("modes", "twin", sections=30)
def open_lines(random: Generator) -> Iterator[Check]:
    """Microstrips on an endless board, and pairs of unequal wires of real metal."""
    size = random_size(random)
    frequency = hertz(spread(random, 1e-3, 0.3) / size)
    if random.random() < 0.5:
        board = make.shape("rectangle", perhaps_lossy(random, spread(random, 2, 13)), y=[-size, 0])
        shapes = [
            make.below(-size, make.PERFECT, "b"),
            board,
            make.strip(0, size * spread(random, 0.1, 5), "a"),
        ]
    else:
        metal = make.metal(spread(random, 3, 3000) ** 2 / (np.pi * frequency * mu_0 * size**2))
        other = size * spread(random, 0.2, 1)
        center = ((size + other) * (1 + spread(random, 0.02, 5)), 0)
        shapes = [make.disc(size, metal, "a"), make.disc(other, metal, "b", center)]
    section = make.section(shapes, ground="b")
    trial = ModeTrial(section, frequency, random_tol(random, 1e-4), 1, "auto")
    return trial.against_twin(random_twin(random, section, size), count=1)
