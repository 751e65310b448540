"""Random concentric guides, each with a frequency at which it has a few modes."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from numpy.random import Generator
from scipy.constants import mu_0
from scipy.special import jn_zeros

import fieldsolver as fs
from fieldsolver.validation.cases import _sections as make
from fieldsolver.validation.cases._draws import _spread as spread
from fieldsolver.validation.cases.radial import layered
from fieldsolver.validation.formulas.layered_guide import Layer
from trials.guides.spectra import hertz, random_size

_FIRST_ZERO = float(jn_zeros(0, 1)[0])
_ABOVE_CUTOFF = 1.5  # nearer to it, HE11 may lie within rounding of the cladding's index


def random_radii(random: Generator, most_layers: int) -> list[float]:
    """A layer is thick, or else a coat down to a thousandth of its radius."""
    radii = [random_size(random)]
    for _ in range(random.integers(1, most_layers)):
        share = spread(random, 1e-3, 0.1) if random.random() < 0.35 else spread(random, 0.1, 2)
        radii.append(radii[-1] * (1 + share))
    return radii


def _roughened(random: Generator, layers: list[Layer], contrast: float) -> list[Layer]:
    """Some guides are lossy and some magnetic. Neither is stronger than the contrast that guides."""
    loss, magnetism = np.where(random.random(2) < (0.35, 0.15), min(contrast, 1), 0).tolist()
    return [
        replace(
            layer,
            eps_r=layer.eps_r * (1 - 1j * loss * spread(random, 1e-7, 0.05)),
            mu_r=1 + magnetism * random.random(),
        )
        for layer in layers
    ]


def _wavenumber(layers: list[Layer], floor: float, v: float) -> float:
    """At which the layers above eps = `floor` hold as many modes as a step fibre of this V."""
    areas = np.diff([0, *(layer.radius**2 for layer in layers)])
    excess = [0 if layer.sigma else max(layer.eps_r.real * layer.mu_r - floor, 0) for layer in layers]
    return v / float(areas @ excess) ** 0.5


def clear_fibre(random: Generator, most_layers: int) -> list[Layer]:
    """With no loss. Layers lie above the cladding or below it, and a thick one is the core."""
    radii, cladding, contrast = (
        random_radii(random, most_layers),
        random.uniform(2, 4),
        spread(random, 3e-3, 4),
    )
    steps = np.maximum(contrast * random.uniform(-0.7, 1, len(radii)), -0.5)
    areas = np.diff([0, *np.square(radii)])
    steps[random.choice(len(radii), p=areas / areas.sum())] = contrast
    layers = [
        Layer(radius, cladding * (1 + step)) for radius, step in zip(radii, steps.tolist(), strict=True)
    ]
    return [*layers, Layer(np.inf, cladding)]


def layered_fibre(random: Generator, most_layers: int, most_v: float) -> tuple[list[Layer], float]:
    """It guides a mode, though a wide trench gives even the first one a cutoff."""
    *layers, cladding = clear_fibre(random, most_layers)
    first = fs.solve_cutoffs(layered([*layers, cladding]), 1, tol=1e-3, method="radial").modes[0].cutoff
    layers = _roughened(random, layers, max(layer.eps_r.real for layer in layers) / cladding.eps_r.real - 1)
    frequency = hertz(_wavenumber(layers, cladding.eps_r.real, spread(random, 1.3, most_v)))
    return [*layers, cladding], max(frequency, _ABOVE_CUTOFF * first)


def clear_pipe(random: Generator, most_layers: int) -> list[Layer]:
    """With no loss. A third have a wire along the axis."""
    layers = [Layer(radius, spread(random, 1, 12)) for radius in random_radii(random, most_layers)]
    if random.random() < 1 / 3:
        layers[0] = Layer(layers[0].radius, sigma=np.inf)
    return [*layers, Layer(np.inf, sigma=np.inf)]


def layered_pipe(random: Generator, most_layers: int, most_v: float) -> tuple[list[Layer], float]:
    """In half of them the metal is real, with 30 to 30 000 skin depths in its least radius."""
    *layers, wall = clear_pipe(random, most_layers)
    lossy = _roughened(random, layers, 1)
    layers = [layer if layer.sigma else other for layer, other in zip(layers, lossy, strict=True)]
    # Weyl's law fails in a narrow gap, whose modes all lie round it.
    round_gap = most_v**2 / (layers[-1].radius * max(layer.eps_r.real for layer in layers) ** 0.5)
    frequency = hertz(min(_wavenumber(layers, 0, most_v), round_gap / 2) * spread(random, 1.8 / most_v, 1))
    depth = layers[0].radius / spread(random, 30, 3e4)
    sigma = 1 / (np.pi * frequency * mu_0 * depth**2) if random.random() < 0.5 else np.inf
    return [replace(layer, sigma=sigma) if layer.sigma else layer for layer in (*layers, wall)], frequency


def leaky_fibre(random: Generator) -> tuple[list[Layer], float, float]:
    """Its layers, a frequency, and about the index of its first mode."""
    radius, glass = random_size(random), random.uniform(2, 4)
    if random.random() < 0.4:
        k = spread(random, 20, 200) / radius
        return [Layer(radius), Layer(np.inf, glass)], hertz(k), (1 - (_FIRST_ZERO / (k * radius)) ** 2) ** 0.5
    step, v = glass * spread(random, 3e-3, 0.3), random.uniform(2, 4)
    k, trench = v / (radius * step**0.5), radius * (1 + spread(random, 2, 8) / v)
    layers = [
        Layer(radius, glass),
        Layer(trench, glass - step),
        Layer(np.inf, glass + step * random.random()),
    ]
    u = (1 + 2**0.5) * v / (1 + (4 + v**4) ** 0.25)  # Gloge's approximation for LP01
    return layers, hertz(k), (glass - step * (u / v) ** 2) ** 0.5


def graded_fibre(random: Generator) -> tuple[fs.Section, float, float]:
    """The section, a frequency and the cladding's index. The profile may end in a step."""
    radius, cladding = random_size(random), random.uniform(1, 4)
    step, r = cladding * spread(random, 3e-3, 2), f"(r / {radius!r})"
    power_law = f"(1 - {random.choice([1, random.random()])} * {r}**{spread(random, 0.7, 12):.2f})"
    dip = f"(1 - {random.random():.2f} * exp(-({r} / {spread(random, 0.05, 0.5):.3f})**2))"
    ring = f"exp(-(({r} - {random.uniform(0.3, 0.7):.2f}) / {random.uniform(0.15, 0.4):.2f})**2)"
    profile = (power_law, f"{power_law} * {dip}", ring)[random.integers(3)]
    core = make.disc(radius, {"eps_r": f"{cladding!r} + {step!r} * {profile}"})
    frequency = hertz(spread(random, 2, 6) / (radius * step**0.5))
    return make.section([core], make.dielectric(cladding)), frequency, cladding**0.5
