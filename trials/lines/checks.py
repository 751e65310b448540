"""A solved line against an exact answer, another line or its twin, and against what every result promises."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.random import Generator

import fieldsolver as fs
from fieldsolver.validation.case import unwarned
from fieldsolver.validation.cases._matching import hertz
from fieldsolver.validation.checks import Check, at_most, exact
from trials.twins import random_twin

UNITS = {"R": "ohm/m", "L": "H/m", "G": "S/m", "C": "F/m"}
_ROUNDING = 1e-10  # of a matrix's largest entry, in its symmetry and its eigenvalues
_LEAST_LOSS = 1e-12  # G is not resolved below this share of omega C
_TIGHTER = 30  # a reference's tolerance, against that of the line on trial


@dataclass(frozen=True)
class Job:
    """A section, and the arguments of `solve_line`."""

    section: fs.Section
    tol: float
    frequency: Any = None
    method: Any = "mesh"
    full_wave: bool = False

    def solve(self) -> fs.LineResult:
        options = {"tol": self.tol, "method": self.method, "full_wave": self.full_wave}
        return unwarned(fs.solve_line(self.section, self.frequency, **options))


def promises(line: fs.LineResult, job: Job) -> Iterator[Check]:
    """A missed tolerance is warned of, and the matrices are symmetric and passive."""
    if not any("was not reached" in warning for warning in line.warnings):
        yield at_most("stated error with no warning", line.error.max(initial=line.static.error), job.tol)
    matrices = [(f"static {name}", getattr(line.static, name), 0.0) for name in "CL"]
    for k, frequency in enumerate(line.frequency):
        slack = line.error[k] if job.full_wave else 0.0
        matrices += [(f"{name} at {hertz(frequency)}", getattr(line, name)[k], slack) for name in UNITS]
    for name, matrix, slack in matrices:
        if (largest := np.abs(matrix).max()) > 0:  # neither zero nor endless
            gain = max(-np.linalg.eigvalsh(matrix)[0], np.abs(matrix - matrix.T).max())
            yield at_most(f"gain or asymmetry of {name}", gain / largest, slack + _ROUNDING)


def against_statics(job: Job, capacitance: Any, inductance: Any, error: float = 1e-12) -> Iterator[Check]:
    line = job.solve()
    yield from promises(line, job)
    yield exact("static C", "F/m", line.static.C, capacitance, line.static.error, error)
    yield exact("static L", "H/m", line.static.L, inductance, line.static.error, error)


def stated_errors(line: fs.LineResult) -> dict[str, np.ndarray]:
    """Absolute, of any entry of R, L, G and C at each frequency."""
    of_storage = {name: line.error * np.abs(getattr(line, name)).max(axis=(1, 2)) for name in "LC"}
    return {"R": line.R_error, "G": line.G_error, **of_storage}


def against_matrices(line: fs.LineResult, wanted: dict[str, Any], errors: dict[str, Any]) -> Iterator[Check]:
    """`wanted` has R, L, G and C by frequency, and `errors` their own absolute errors."""
    stated = stated_errors(line)
    for k, frequency in enumerate(line.frequency):
        for name, unit in UNITS.items():
            found, reference, error = getattr(line, name)[k], wanted[name][k], errors[name][k]
            if frequency == 0 and np.isnan(found).all() and np.isnan(reference).all():
                continue  # the current spreads without end
            if name == "G" and np.any(reference):
                error += _LEAST_LOSS * 2 * np.pi * frequency * line.C[k].max()
            size = np.abs(reference).max() or 1
            yield exact(
                f"{name} at {hertz(frequency)}", unit, found, reference, stated[name][k] / size, error / size
            )


def against_line(line: fs.LineResult, other: fs.LineResult, scale: float = 1.0) -> Iterator[Check]:
    """The other's section is `scale` times as large."""
    for name in "CL":
        found, wanted = getattr(line.static, name), getattr(other.static, name)
        yield exact(f"static {name}", UNITS[name], found, wanted, line.static.error, other.static.error)
    factors = {"R": scale, "L": 1, "G": scale, "C": 1}
    matrices = {name: getattr(other, name) * factor for name, factor in factors.items()}
    errors = {name: error * factors[name] for name, error in stated_errors(other).items()}
    yield from against_matrices(line, matrices, errors)
    for name in line.screens.keys() & other.screens.keys():
        screen, reference = line.screens[name], other.screens[name]
        for k in np.flatnonzero(screen.error + reference.error < 1):
            yield exact(
                f"transfer impedance of {name} at {hertz(line.frequency[k])}",
                "ohm/m",
                screen.transfer_impedance[k],
                reference.transfer_impedance[k] * scale,
                screen.error[k],
                reference.error[k],
            )


def against_other_method(job: Job) -> Iterator[Check]:
    method = "multipole" if job.method == "mesh" else "mesh"
    second = Job(job.section, job.tol / _TIGHTER, job.frequency, method)
    line, other = job.solve(), second.solve()
    yield from promises(line, job)
    yield from promises(other, second)
    yield from against_line(line, other)


def twin_of(random: Generator, job: Job, size: float) -> tuple[Job, float]:
    """The same job on the section's twin at a tighter tolerance, and the twin's scale."""
    twin = random_twin(random, job.section, size)
    frequency = None if job.frequency is None else twin.frequency(job.frequency)
    return replace(job, section=twin.of(job.section), tol=job.tol / _TIGHTER, frequency=frequency), twin.scale


def against_twin(random: Generator, job: Job, size: float) -> Iterator[Check]:
    second, scale = twin_of(random, job, size)
    line, other = job.solve(), second.solve()
    yield from promises(line, job)
    yield from promises(other, second)
    if job.full_wave:  # the looser of the two may spare itself the wave, and then says so in its model error
        line, other = _with_model_error(line), _with_model_error(other)
    yield from against_line(line, other, scale)


def _with_model_error(line: fs.LineResult) -> fs.LineResult:
    growth = 1 + line.model_error / line.error
    return replace(line, **{name: getattr(line, name) * growth for name in ("error", "R_error", "G_error")})
