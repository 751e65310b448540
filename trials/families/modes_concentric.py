"""The modes of fibres, pipes and wires of concentric layers, by radial elements and on the mesh."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.random import Generator
from scipy.constants import c

from fieldsolver.validation.cases import _sections as make
from fieldsolver.validation.cases._draws import _spread as spread
from fieldsolver.validation.cases.radial import layered
from fieldsolver.validation.checks import Check
from fieldsolver.validation.formulas import layered_guide, step_fibre
from fieldsolver.validation.formulas._modes import parse_mode
from fieldsolver.validation.formulas.layered_guide import Layer
from trials.family import family
from trials.guides.concentric import graded_fibre, layered_fibre, layered_pipe, leaky_fibre
from trials.guides.spectra import (
    Level,
    ModeTrial,
    hertz,
    levels,
    random_count,
    random_size,
    random_tol,
)
from trials.twins import random_twin

_FIRST_CUTOFFS = ("TE01", "HE21", "EH11", "HE12", "HE31")


def _step_fibre(random: Generator, most_v: float, tol: float, method: str) -> Iterator[Check]:
    radius, cladding = random_size(random), random.uniform(1, 3.3)
    fibre = radius, cladding * (1 + spread(random, 1e-3, 2.5)), cladding
    v = spread(random, 0.8, most_v)
    if random.random() < 0.5:
        beside = 1 + random.choice([-1, 1, 1]) * spread(random, 1e-5, 0.1)
        v = step_fibre.cutoff_v(str(random.choice(_FIRST_CUTOFFS)), *fibre[1:]) * beside
    wavelength = float(step_fibre.v_number(1.0, *fibre)) / v
    wanted = [Level(mode.name, mode.n_eff) for mode in step_fibre.modes(wavelength, *fibre)]
    count = random_count(random, len(wanted)) if random.random() < 0.3 else None
    trial = ModeTrial(make.fibre(*fibre), c / wavelength, tol, count, method, cladding=cladding)
    return trial.against(wanted)


@family("modes", "exact answer", sections=500)
def step_fibres_radial(random: Generator) -> Iterator[Check]:
    """Step fibres and rods of any contrast, half of them beside a cutoff, by radial elements."""
    return _step_fibre(random, 14, random_tol(random, 1e-10), "radial")


@family("modes", "exact answer", sections=100)
def step_fibres_mesh(random: Generator) -> Iterator[Check]:
    """Step fibres and rods of any contrast, half of them beside a cutoff, on the mesh and by `auto`."""
    return _step_fibre(random, 5, random_tol(random, 1e-7), str(random.choice(["mesh", "mesh", "auto"])))


def _root(layers: Sequence[Layer], frequency: float, name: str, guess: complex) -> Level:
    if name == "TEM" and layers[0].sigma == np.inf:  # at the branch point of the determinant
        return Level(name, np.sqrt(layers[1].eps_r * layers[1].mu_r))
    order = 0 if "TEM" in name else parse_mode(name, ("TE", "TM", "HE", "EH"))[1]
    return Level(name, layered_guide.effective_index(frequency, order, layers, guess))


def _against_roots(random: Generator, layers: Sequence[Layer], trial: ModeTrial) -> Iterator[Check]:
    """A twin counts the modes, and each of them leads to the exact root of its order."""
    twin = random_twin(random, trial.section, layers[-2].radius)
    frequency, tol = twin.frequency(trial.frequency), min(trial.tol, 1e-8)
    more = trial.count and trial.count + 2
    finer = trial.solve(section=twin.of(trial.section), frequency=frequency, tol=tol, count=more).points[0]
    guesses = zip(finer.modes, levels(finer.modes), strict=True)
    return trial.against([_root(layers, trial.frequency, mode.name, each.value) for mode, each in guesses])


def _perhaps_count(random: Generator, most: int) -> int | None:
    return random_count(random, most) if random.random() < 0.4 else None


@family("modes", "exact answer", sections=400)
def layered_fibres_radial(random: Generator) -> Iterator[Check]:
    """W, ring and thinly coated fibres of up to six layers, some lossy or magnetic, by radial elements."""
    layers, frequency = layered_fibre(random, most_layers=6, most_v=8)
    tol, count, cladding = random_tol(random, 1e-9), _perhaps_count(random, 12), layers[-1].eps_r.real ** 0.5
    trial = ModeTrial(layered(layers), frequency, tol, count, "radial", cladding=cladding)
    return _against_roots(random, layers, trial)


@family("modes", "exact answer", sections=350)
def layered_pipes_radial(random: Generator) -> Iterator[Check]:
    """Lined pipes and layered coaxial guides of perfect or real metal, by radial elements."""
    layers, frequency = layered_pipe(random, most_layers=5, most_v=7)
    tol, count = random_tol(random, 1e-9), _perhaps_count(random, 12)
    return _against_roots(random, layers, ModeTrial(layered(layers), frequency, tol, count, "radial"))


@family("modes", "exact answer", sections=100)
def leaky_fibres_radial(random: Generator) -> Iterator[Check]:
    """Capillaries and cores that leak through a trench, with `near`, by radial elements."""
    layers, frequency, near = leaky_fibre(random)
    tol, count = random_tol(random, 1e-9, 1e-4), random_count(random, 6)
    return _against_roots(random, layers, ModeTrial(layered(layers), frequency, tol, count, "radial", near))


@family("modes", "exact answer", sections=80)
def plasmonic_wires(random: Generator) -> Iterator[Check]:
    """Bare and coated wires of negative permittivity, by either method."""
    radius, outside = random_size(random), random.uniform(1, 3)
    coat = Layer(radius * (1 + spread(random, 0.01, 1)), outside * random.uniform(1, 3))
    metal = -coat.eps_r.real * spread(random, 2.5, 50) * (1 + 1j * spread(random, 1e-3, 0.2))
    layers = [Layer(radius, metal), *([coat] if random.random() < 0.5 else []), Layer(np.inf, outside)]
    shapes = [
        make.disc(
            each.radius, {"eps_r": each.eps_r.real, "tan_delta": abs(each.eps_r.imag / each.eps_r.real)}
        )
        for each in layers[-2::-1]
    ]
    frequency = hertz(spread(random, 0.05, 2) / (radius * outside**0.5))
    section, method = (
        make.section(shapes, make.dielectric(outside)),
        "mesh" if random.random() < 0.3 else "radial",
    )
    trial = ModeTrial(section, frequency, random_tol(random, 1e-6), 1, method, cladding=outside**0.5)
    guesses = trial.solve(method="radial", tol=1e-8).points[0].modes
    roots = [
        _root(layers, frequency, m.name, each.value) for m, each in zip(guesses, levels(guesses), strict=True)
    ]
    return trial.against(roots)


def _against_radial(trial: ModeTrial) -> Iterator[Check]:
    return trial.against(trial.reference(method="radial", tol=1e-9))


@family("modes", "other method", sections=80)
def layered_fibres_mesh(random: Generator) -> Iterator[Check]:
    """W, ring and thinly coated fibres, some lossy or magnetic, on the mesh."""
    layers, frequency = layered_fibre(random, most_layers=4, most_v=4)
    tol, count, cladding = random_tol(random, 1e-6), _perhaps_count(random, 6), layers[-1].eps_r.real ** 0.5
    return _against_radial(ModeTrial(layered(layers), frequency, tol, count, cladding=cladding))


@family("modes", "other method", sections=100)
def layered_pipes_mesh(random: Generator) -> Iterator[Check]:
    """Lined pipes and layered coaxial guides of perfect or real metal, on the mesh."""
    layers, frequency = layered_pipe(random, most_layers=3, most_v=4)
    tol, count = random_tol(random, 1e-7), _perhaps_count(random, 6)
    return _against_radial(ModeTrial(layered(layers), frequency, tol, count))


@family("modes", "other method", sections=60)
def graded_fibres(random: Generator) -> Iterator[Check]:
    """Cores of a power law, with a dip or as a ring, on the mesh."""
    section, frequency, cladding = graded_fibre(random)
    tol, count = random_tol(random, 1e-6), _perhaps_count(random, 6)
    return _against_radial(ModeTrial(section, frequency, tol, count, cladding=cladding))


@family("modes", "other method", sections=30)
def leaky_fibres_mesh(random: Generator) -> Iterator[Check]:
    """Capillaries and cores that leak through a trench, with `near`, on the mesh."""
    layers, frequency, near = leaky_fibre(random)
    trial = ModeTrial(layered(layers), frequency, random_tol(random, 1e-6, 1e-4), 2, near=near)
    return _against_radial(trial)
