"""What stands on a solved line, with a stated error of its own: waves, bonds, crosstalk, peaks, shares."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from numpy.random import Generator

import fieldsolver as fs
from fieldsolver.constants import C0
from fieldsolver.validation.case import unwarned
from fieldsolver.validation.cases import _sections as make
from fieldsolver.validation.checks import Check, exact
from trials.family import family
from trials.lines.chance import Stock, direction, lossy_stock, one_of, spread, static_stock, xy
from trials.lines.checks import Job, against_twin, twin_of
from trials.lines.outlines import heap, outline
from trials.lines.wires import Circle, cable, packed, screened_cores, wire


@family("line", "twin", sections=30)
def full_wave_lines(random: Generator) -> Iterator[Check]:
    """A core of any shape in a partly filled tube, at up to a twentieth of a wavelength across the bore."""
    stock, radius = static_stock(random), random.uniform(0.1, 0.6)
    core = Circle((1 - radius) * random.uniform(0, 0.9) * direction(random), radius)
    fill = {"eps_r": spread(random, 1.5, 12), "tan_delta": one_of(random, 0, spread(random, 1e-4, 0.05))}
    metal = one_of(random, make.PERFECT, {"sigma": spread(random, 1e6, 6e7)})
    shapes = [
        make.disc(random.uniform(0.3, 1), fill, center=xy(random.uniform(0, 0.6) * direction(random))),
        make.ring(1, 1, metal, "tube"),
        outline(random, core, metal, "core"),
    ]
    stock = Stock(random, max(stock.size, 1e-5), 0.0)  # a smaller line's waves are light
    frequency = spread(random, 2e-3, 2.5e-2) * C0 / stock.size
    job = Job(stock.section(shapes, ground="tube"), spread(random, 1e-3, 3e-2), frequency, full_wave=True)
    return against_twin(random, job, stock.size)


@family("line", "twin", sections=30)
def bonded_screens(random: Generator) -> Iterator[Check]:
    """Three screened cores, bonded at one point, at both ends or across."""
    tol, others = spread(random, 1e-5, 1e-2), ["s1", "s2"]
    stock = lossy_stock(random, ohmic_to=tol)
    mixed = {"single_point": ["s1"], "both_ends": ["s2"]}
    bonding = one_of(
        random, {"single_point": others}, {"both_ends": others}, {"cross": [["s0", *others]]}, mixed
    )
    section = screened_cores(stock, 3, bonding=bonding)
    job = Job(section, tol, np.array([stock.frequency]), "multipole")
    return against_twin(random, job, stock.size)


@family("crosstalk", "twin", sections=30)
def crosstalk(random: Generator) -> Iterator[Check]:
    """Two pairs of touching wires, from a thousandth of a wavelength long to three."""
    tol, shapes = spread(random, 1e-6, 1e-3), []
    stock = lossy_stock(random, ohmic_to=tol)
    for circle, name in zip(packed(random, 4, (1e-3, 1), touching=0.6), "abcd", strict=True):
        shapes += wire(stock, circle, name, is_bare=False)
    job = Job(stock.section(shapes, **make.TWO_PAIRS), tol, np.array([stock.frequency]))
    length = min(spread(random, 1e-3, 3) * C0 / stock.frequency, 1e6 * stock.size, 1e6)
    load = one_of(random, None, spread(random, 10, 1000))
    second, scale = twin_of(random, job, stock.size)
    found, wanted = (
        unwarned(fs.Cable(j.section, metres, tol=j.tol, method="multipole").crosstalk(j.frequency, load=load))
        for j, metres in ((job, length), (second, length * scale))
    )
    for kind in ("next", "fext", "insertion_loss"):
        at = (0, 0) if kind == "insertion_loss" else (0, 0, 1)
        loss, reference = getattr(found, f"{kind}_db")[at], getattr(wanted, f"{kind}_db")[at]
        if np.isfinite(errors := np.array([found.error_db[kind][at], wanted.error_db[kind][at]])).all():
            yield exact(kind, "dB", loss, reference, *(errors / abs(reference)))


@family("line", "twin", sections=30)
def peaks_and_shares(random: Generator) -> Iterator[Check]:
    """The strongest field and the insulators' shares of the energy, of wires and of heaps."""
    stock = static_stock(random)
    section = one_of(random, cable(stock, 2), heap(stock, 1, 2))
    job = Job(section, spread(random, 1e-5, 1e-2), None, "auto")
    second, scale = twin_of(random, job, stock.size)
    found, wanted = job.solve().static, second.solve().static
    for name, circuit in found.circuits.items():
        peak, reference, other = found.peak_fields[name], wanted.peak_fields[name], wanted.circuits[name]
        if not (peak.unbounded or reference.unbounded):
            yield exact(
                f"peak of {name}", "1/m", peak.field, reference.field * scale, peak.error, reference.error
            )
        for material, share in circuit.energy_share.items():
            errors = (
                circuit.energy_share_error,
                other.energy_share_error + 1e-12,
            )  # absolute: so are sums with 1
            yield exact(
                f"share of {material}", "", [share, 1], [other.energy_share.get(material, 0), 1], *errors
            )
