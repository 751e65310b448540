"""Lines with exact answers, at the extremes of their proportions."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.random import Generator

from fieldsolver.constants import EPS0, MU0
from fieldsolver.validation.cases import _sections as make
from fieldsolver.validation.cases._sections import PERFECT, Material
from fieldsolver.validation.checks import Check
from fieldsolver.validation.formulas import coax, conformal
from trials.family import family
from trials.lines.chance import direction, happens, lossy_stock, one_of, spread, static_stock, xy
from trials.lines.checks import Job, against_matrices, against_statics, promises

_ROUNDING = 1e-15  # of a coordinate: a gap g between shapes of size s is known to this times s / g


def _in_vacuum(job: Job, capacitance: Any, error: float = 1e-12) -> Iterator[Check]:
    return against_statics(job, capacitance, MU0 * EPS0 * np.linalg.inv(np.atleast_2d(capacitance)), error)


def _in_series(job: Job, widths: np.ndarray, layers: list[Material], error: float) -> Iterator[Check]:
    """Layers between equipotentials. Each maps to a plate capacitor, `widths` thick over wide."""
    eps_r, mu_r = np.array([(layer["eps_r"], layer.get("mu_r", 1)) for layer in layers]).T
    return against_statics(job, EPS0 / (widths / eps_r).sum(), MU0 * (widths * mu_r).sum(), error)


@family("line", "exact answer", sections=1500)
def narrow_gaps(random: Generator) -> Iterator[Check]:
    """A bare wire as near as 1e-5 of its radius to another, to a plane or to the bore of a tube."""
    stock, gap, other = static_stock(random), spread(random, 1e-5, 10), spread(random, 1, 300)
    towards, wire = direction(random), make.disc(1, PERFECT, "wire")
    match one_of(random, "wire", "plane", "tube"):  # cosh(2 pi eps / C) = 1 + excess
        case "wire":
            ground = make.disc(other, PERFECT, "ground", xy((1 + gap + other) * towards))
            excess = gap * (2 + 2 * other + gap) / (2 * other)
        case "plane":
            ground, excess = make.below(-1 - gap, PERFECT, "ground"), gap
        case _:
            bore = other + gap
            ground = make.ring(bore, bore / 10, PERFECT, "ground", xy((other - 1) * towards))
            excess = gap * (2 * other - 2 + gap) / (2 * bore)
    suits_multipoles = gap > 1e-2 and other < 100  # by the manual
    method = one_of(random, "mesh", "auto", "multipole" if suits_multipoles else "mesh")
    job = Job(stock.section([ground, wire], ground="ground"), spread(random, 1e-9, 1e-2), method=method)
    return _in_vacuum(job, np.pi * EPS0 / np.arcsinh(np.sqrt(excess / 2)), 1e-12 + _ROUNDING * other / gap)


@family("line", "exact answer", sections=500)
def thin_coats(random: Generator) -> Iterator[Check]:
    """A coax of up to five dielectric and magnetic layers, as thin as 1e-6 of their radius."""
    stock, method = static_stock(random), one_of(random, "mesh", "auto", "multipole")
    thinnest = stock.thinnest if method == "mesh" else 1e-6
    steps = np.array([spread(random, thinnest, 3) for _ in range(random.integers(1, 6))])
    radii, layers = np.cumprod(np.r_[1, 1 + steps]), [stock.insulator() for _ in steps]
    coats = [make.disc(radius, layer) for radius, layer in zip(radii[1:], layers, strict=True)]
    shapes = [make.disc(1.1 * radii[-1], PERFECT, "tube"), *coats[::-1], make.disc(1, PERFECT, "wire")]
    job = Job(stock.section(shapes, ground="tube"), spread(random, 1e-9, 1e-2), method=method)
    return _in_series(job, np.log1p(steps) / (2 * np.pi), layers, 1e-12 + _ROUNDING / steps.min())


@family("line", "exact answer", sections=100)
def confocal_ellipses(random: Generator) -> Iterator[Check]:
    """Layers between confocal ellipses, round a slim one or round the strip between their foci."""
    stock, turn = static_stock(random), direction(random)
    steps = np.array([spread(random, 3e-3, 1) for _ in range(random.integers(1, 4))])
    levels = one_of(random, 0, spread(random, 3e-3, 2)) + np.cumsum(np.r_[0, steps])
    layers = [stock.insulator() for _ in steps]

    def ellipse(level: float, material: Material, conductor: str | None = None) -> make.Shape:
        radii = [np.cosh(level), np.sinh(level)]
        return make.shape("ellipse", material, conductor, radii=radii, angle=np.angle(turn, deg=True))

    strip = make.shape("strip", PERFECT, "core", points=[xy(-turn), xy(turn)])
    core = ellipse(levels[0], PERFECT, "core") if levels[0] else strip
    coats = [ellipse(level, layer) for level, layer in zip(levels[1:], layers, strict=True)]
    shapes = [make.disc(2 * np.cosh(levels[-1]), PERFECT, "tube"), *coats[::-1], core]
    job = Job(stock.section(shapes, ground="tube"), spread(random, 1e-7, 1e-2))
    return _in_series(job, steps / (2 * np.pi), layers, 1e-10)


@family("line", "exact answer", sections=400)
def wedges(random: Generator) -> Iterator[Check]:
    """A coax filled by sectors of different media, some of them slivers."""
    stock, bore = static_stock(random), 1 + spread(random, 1e-3, 100)
    shares = np.array([spread(random, 1e-3, 1) for _ in range(random.integers(2, 6))])
    shares /= shares.sum()
    edges, fills = (
        random.uniform(0, 360) + 360 * np.cumsum(np.r_[0, shares]),
        [stock.insulator() for _ in shares],
    )
    radii = {"inner_radius": one_of(random, 0, 1), "outer_radius": bore * one_of(random, 1, 1.05)}
    shapes = [make.shape("sector", fill, angles=edges[k : k + 2], **radii) for k, fill in enumerate(fills)]
    shapes += [make.ring(bore, bore / 10, PERFECT, "tube"), make.disc(1, PERFECT, "wire")]
    eps_r, mu_r = np.array([(fill["eps_r"], fill.get("mu_r", 1)) for fill in fills]).T
    return against_statics(
        Job(stock.section(shapes, ground="tube"), spread(random, 1e-8, 1e-2)),
        coax.capacitance(1, bore, eps_r=shares @ eps_r),
        coax.external_inductance(1, bore) / (shares @ (1 / mu_r)),
        1e-12 + _ROUNDING / (bore - 1) ** 2,
    )


@family("line", "exact answer", sections=1100)
def strips_and_bars(random: Generator) -> Iterator[Check]:
    """Striplines, coplanar lines and square coaxes, with widths and gaps over five decades."""
    size, tol = static_stock(random).size, spread(random, 1e-8, 1e-2)
    width, gap = size * spread(random, 1e-3, 10), size * spread(random, 1e-4, 3)
    match one_of(random, "strip", "two strips", "coplanar", "square"):
        case "strip":
            section = make.striplines([(0, width)], size, 1)
            return _in_vacuum(Job(section, tol), conformal.stripline_capacitance(width, size))
        case "two strips":
            section = make.striplines([(-width, 0), (gap, gap + width)], size, 1)
            return _in_vacuum(
                Job(section, tol), conformal.coupled_stripline_capacitance(width, gap, size), 1e-10
            )
        case "square":
            inner = size * one_of(random, spread(random, 1e-3, 0.5), 1 - spread(random, 1e-3, 0.5))
            section = make.square_line(inner, size, random.uniform(0, 90))
            return _in_vacuum(Job(section, tol), conformal.square_coax_capacitance(inner, size), 1e-10)
    eps_r, in_vacuum = spread(random, 1, 1000), conformal.coplanar_capacitance(width, gap, ground_width=size)
    job = Job(make.coplanar_line(width, gap, size, eps_r), tol)
    return against_statics(job, in_vacuum * (eps_r + 1) / 2, MU0 * EPS0 / in_vacuum, 1e-10)


@family("line", "exact answer", sections=300)
def lossy_coaxes(random: Generator) -> Iterator[Check]:
    """A sweep of a coax of plain, magnetic or superconducting metal, with a wall from foil to bulk."""
    tol, method = spread(random, 1e-7, 1e-2), one_of(random, "mesh", "auto", "multipole", "multipole")
    stock = lossy_stock(random, ohmic_to=tol)  # as the formula is
    bore, frequency = 1 + spread(random, 1e-2, 30), stock.sweep(has_dc=False)
    wall, omega = bore * spread(random, stock.thinnest, 1), 2 * np.pi * frequency
    wire, tube = (
        {"sigma": spread(random, 1e6, 6e7), "mu_r": one_of(random, 1, spread(random, 1, 1000))} for _ in "ab"
    )
    sigma = wire["sigma"]
    if happens(random, 0.2):
        wire |= {"london_depth": stock.size * spread(random, 1e-3, 1), "mu_r": 1}
        sigma = sigma + 1 / (1j * omega * MU0 * wire["london_depth"] ** 2)
    fill = {"eps_r": spread(random, 1, 12), "tan_delta": spread(random, 1e-6, 0.3)}
    shapes = [make.disc(bore, fill), make.ring(bore, wall, tube, "tube"), make.disc(1, wire, "wire")]
    job = Job(stock.section(shapes, ground="tube"), tol, frequency, method)
    wanted = coax.parameters(
        frequency,
        stock.size,
        stock.size * bore,
        sigma,
        thickness=stock.size * wall,
        outer_sigma=tube["sigma"],
        mu_r=wire["mu_r"],
        outer_mu_r=tube["mu_r"],
        **fill,
    )
    line = job.solve()
    yield from promises(line, job)
    matrices = np.broadcast_arrays(
        wanted.resistance, wanted.inductance, wanted.conductance, wanted.capacitance
    )
    # The formula gives Z as one number, so the lesser of R and omega L has fewer digits.
    quality = omega * wanted.inductance / wanted.resistance
    error = 1e-10 + _ROUNDING * (quality + 1 / quality) * bore / wall
    by_name = dict(zip("RLGC", matrices, strict=True))
    yield from against_matrices(line, by_name, {name: error * each for name, each in by_name.items()})
