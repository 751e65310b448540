"""Permittivity against the wavelength of light: formulas, tables and oscillators, along one axis or three.

The wavelength w is that in vacuum, in um. Loss is a negative imaginary part: eps = (n - j k)^2.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fieldsolver.constants import C0

RADIO_WAVELENGTH = 100e-6  # longer waves lie below the infrared resonances of a solid
_ELECTRON_VOLT_MICRONS = 1.239841984  # h c
_HERZBERGER_POLE = 0.028  # um^2
_ANY_NUMBER = 99  # of coefficients, for a sum that has no last term
_ROUNDING = 1e-12  # a wavelength at the very end of a fit's range is within it


def _terms(c: np.ndarray, size: int) -> np.ndarray:
    """The coefficients in columns of one term each. A term of no strength is absent, and has no pole."""
    terms = np.pad(c, (0, -len(c) % size)).reshape(-1, size)
    return terms[terms[:, 0] != 0].T


def _poles(c: np.ndarray, w: float, power: int) -> float:
    strength, pole = _terms(c, 2)
    return np.sum(strength * w**2 / (w**2 - pole**power))


def _powers(c: np.ndarray, w: float) -> float:
    strength, power = _terms(c, 2)
    return np.sum(strength * w**power)


def _poles_and_powers(c: np.ndarray, w: float) -> float:
    strength, power, pole, pole_power = _terms(c[1:9], 4)
    return c[0] + np.sum(strength * w**power / (w**2 - pole**pole_power)) + _powers(c[9:], w)


def _gas(c: np.ndarray, w: float) -> float:
    strength, pole = _terms(c[1:], 2)
    return (1 + c[0] + np.sum(strength / (pole - w**-2))) ** 2


def _herzberger(c: np.ndarray, w: float) -> float:
    pole = 1 / (w**2 - _HERZBERGER_POLE)
    return (c[:6] @ [1, pole, pole**2, w**2, w**4, w**6]) ** 2


def _lorentz_lorenz(c: np.ndarray, w: float) -> float:
    refractivity = c[0] + _poles(c[1:3], w, 1) + c[3] * w**2
    return (1 + 2 * refractivity) / (1 - refractivity)


def _exotic(c: np.ndarray, w: float) -> float:
    return c[0] + c[1] / (w**2 - c[2]) + c[3] * (w - c[4]) / ((w - c[4]) ** 2 + c[5])


# n^2, and the most coefficients, numbered as in "Dispersion formulas" of refractiveindex.info.
FORMULAS: dict[int, tuple[Callable[[np.ndarray, float], float], int]] = {
    1: (lambda c, w: 1 + c[0] + _poles(c[1:], w, 2), _ANY_NUMBER),
    2: (lambda c, w: 1 + c[0] + _poles(c[1:], w, 1), _ANY_NUMBER),
    3: (lambda c, w: c[0] + _powers(c[1:], w), _ANY_NUMBER),
    4: (_poles_and_powers, _ANY_NUMBER),
    5: (lambda c, w: (c[0] + _powers(c[1:], w)) ** 2, _ANY_NUMBER),
    6: (_gas, _ANY_NUMBER),
    7: (_herzberger, 6),
    8: (_lorentz_lorenz, 4),
    9: (_exotic, 6),
}
SELLMEIER, POLYNOMIAL = 2, 3
_MOST_INDEXED = 9  # coefficients that a formula reads by their place; absent ones are zero


@dataclass(frozen=True)
class Formula:
    kind: int  # of FORMULAS
    coefficients: tuple[float, ...]

    def permittivity(self, microns: float) -> complex:
        """NaN where it gives no real index, as beside a resonance."""
        coefficients = np.pad(self.coefficients, (0, _MOST_INDEXED))
        with np.errstate(all="ignore"):
            square = float(FORMULAS[self.kind][0](coefficients, np.float64(microns)))
        return square if 0 < square < np.inf else np.nan

    def index(self, microns: float) -> float:
        return self.permittivity(microns).real ** 0.5


@dataclass(frozen=True, eq=False)
class IndexTable:
    """n or k by rows. Monotone cubics join them (Fritsch and Butland), so no k dips into gain."""

    microns: tuple[float, ...]  # rising
    values: tuple[float, ...]

    def index(self, microns: float) -> float:
        """Beyond the rows, that of the nearest."""
        if len(self.values) == 1:
            return self.values[0]
        return float(self._cubics(np.clip(microns, self.microns[0], self.microns[-1])))

    @cached_property
    def _cubics(self) -> Callable[[float], np.ndarray]:
        from scipy.interpolate import PchipInterpolator  # slow to load

        with np.errstate(over="ignore"):  # a k of 1e-300 has a slope whose inverse overflows, to no harm
            return PchipInterpolator(self.microns, self.values)

    @cached_property
    def _hash(self) -> int:
        return hash((self.microns, self.values))

    def __hash__(self) -> int:
        """Kept, since media are hashed all through a solve."""
        return self._hash

    def __eq__(self, other: object) -> bool:
        return isinstance(other, IndexTable) and (self.microns, self.values) == (other.microns, other.values)


@dataclass(frozen=True)
class ComplexIndex:
    n: Formula | IndexTable
    k: IndexTable | None = None

    def permittivity(self, microns: float) -> complex:
        return complex(self.n.index(microns), -self.k.index(microns) if self.k else 0.0) ** 2


@dataclass(frozen=True)
class LorentzDrude:
    """eps = 1 + sum of f p^2 / (r^2 - E^2 + j g E) at the photon energy E. Free electrons have r = 0."""

    plasma: float  # p, in eV
    oscillators: tuple[tuple[float, float, float], ...]  # f; and g and r in eV

    def permittivity(self, microns: float) -> complex:
        energy = _ELECTRON_VOLT_MICRONS / microns
        terms = (f / complex(r**2 - energy**2, g * energy) for f, g, r in self.oscillators)
        return 1 + self.plasma**2 * sum(terms)


Curve = Formula | ComplexIndex | LorentzDrude


@dataclass(frozen=True)
class OpticalFit:
    curves: tuple[Curve, ...]  # one, or xx, yy and zz
    range: tuple[float, float] | None = None  # wavelengths in metres
    has_radio_value: bool = False  # the medium's eps_r was given
    is_sellmeier: bool = False  # so it has a limit at long waves, which stands in for a radio value
    title: str = "fit"  # in messages

    @property
    def has_static_value(self) -> bool:
        return self.has_radio_value or self.is_sellmeier

    def is_radio(self, frequency: float) -> bool:
        """Whether the medium's eps_r holds there, in place of the fit."""
        longest = max(RADIO_WAVELENGTH, self.range[1] if self.range else 0)
        return self.has_static_value and frequency * longest < C0

    def covers(self, frequency: float) -> bool:
        if self.range is None:
            return True
        shortest, longest = self.range
        return frequency * shortest <= C0 * (1 + _ROUNDING) and frequency * longest >= C0 * (1 - _ROUNDING)

    def at(self, frequency: float) -> np.ndarray:
        """The permittivity along x, y and z; NaN where it has none."""
        microns = C0 / frequency * 1e6
        return np.array([curve.permittivity(microns) for curve in self.curves] * (3 // len(self.curves))) + 0j
