"""How a parameter scatters in manufacture, and seeded draws from it."""

from __future__ import annotations

import hashlib
from dataclasses import dataclass

import numpy as np

from fieldsolver.errors import InputError, suggest
from fieldsolver.notation.units import shown
from fieldsolver.section.section import Section
from fieldsolver.study.values import number

_DISTRIBUTIONS = ("normal", "uniform")
_WIDEST = 1e300  # so that every draw is finite


@dataclass(frozen=True)
class Scatter:
    distribution: str
    std: float  # in the section's unit

    def draw(self, name: str, seed: int, count: int) -> np.ndarray:
        """Each parameter has its own stream, so more samples or parameters leave the earlier draws alone."""
        stream = int.from_bytes(hashlib.sha256(name.encode()).digest()[:8], "big")
        generator = np.random.default_rng([seed, stream])
        if self.distribution == "uniform":
            return self.std * np.sqrt(3) * generator.uniform(-1, 1, count)
        return self.std * generator.standard_normal(count)


def parse_scatter(section: Section, name: str, given: object) -> Scatter:
    """A standard deviation such as 0.02, "20 um" or "1%"; with ":uniform", the half width of a band."""
    size, _, distribution = given.partition(":") if isinstance(given, str) else (given, "", "")
    distribution = distribution.strip().lower() or "normal"
    if distribution not in _DISTRIBUTIONS:
        raise InputError(
            f"{name}: {shown(distribution)} is not a distribution. {suggest(distribution, _DISTRIBUTIONS)}"
        )
    if isinstance(size, str) and size.strip().endswith("%"):
        width = number(section, size.strip()[:-1], name) / 100 * abs(section.parameters[name])
    else:
        width = number(section, size, name)
    if not width > 0:
        raise InputError(
            f"{name}: a scatter of {shown(given)} is {width:g}. "
            "Give more than 0, and no percentage of a nominal 0."
        )
    if width > _WIDEST:
        raise InputError(f"{name}: a scatter of {shown(given)} is too large. Check its exponent.")
    return Scatter(distribution, width / 3**0.5 if distribution == "uniform" else width)


def deviated(written: float | str, deviation: float) -> float | str:
    """A parameter that is an expression keeps following the others as they scatter."""
    return f"({written}) + ({deviation!r})" if isinstance(written, str) else written + deviation
