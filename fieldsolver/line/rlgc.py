"""The per-unit-length matrices of the telegrapher's equations, whichever model gave them.

dV/dz = -(R + j omega L) I        dI/dz = -(G + j omega C) V

Source: Paul, Analysis of Multiconductor Transmission Lines, 2nd ed., Wiley, 2008.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np


class SeriesMatrices(NamedTuple):
    """The two parts of Z = R + j omega L, each (frequencies, n, n)."""

    resistance: np.ndarray
    inductance: np.ndarray


class ShuntMatrices(NamedTuple):
    """The two parts of Y = G + j omega C, each (frequencies, n, n)."""

    conductance: np.ndarray
    capacitance: np.ndarray


@dataclass(frozen=True, eq=False, kw_only=True)
class RLGC:
    """Each matrix is (frequencies, n, n), in SI units per metre."""

    frequency: np.ndarray
    R: np.ndarray
    L: np.ndarray
    G: np.ndarray
    C: np.ndarray
    error: np.ndarray  # at each frequency, the largest relative error of the four

    @classmethod
    def lossless(
        cls, frequency: np.ndarray, *, inductance: np.ndarray, capacitance: np.ndarray, error: float
    ) -> RLGC:
        """The line whose static matrices hold at every frequency."""
        shape = (len(frequency), *capacitance.shape)
        return cls(
            frequency=frequency,
            R=np.zeros(shape),
            L=np.broadcast_to(inductance, shape),
            G=np.zeros(shape),
            C=np.broadcast_to(capacitance, shape),
            error=np.full(len(frequency), error),
        )

    @classmethod
    def of(cls, frequency: np.ndarray, *, series: np.ndarray, shunt: np.ndarray, error: np.ndarray) -> RLGC:
        """From Z and Y, above 0 Hz."""
        omega = 2 * np.pi * frequency[:, None, None]
        resistance, conductance = series.real + 0.0, shunt.real + 0.0  # + 0.0 turns -0 into 0
        return cls(
            frequency=frequency,
            R=resistance,
            L=series.imag / omega,
            G=conductance,
            C=shunt.imag / omega,
            error=error,
        )

    def series_and_shunt(self) -> tuple[np.ndarray, np.ndarray]:
        """Z and Y."""
        omega = 2 * np.pi * self.frequency[:, None, None]
        return series_impedance(self.R, self.L, omega), self.G + 1j * omega * self.C

    def loss_errors(self, of_waves: Mapping[float, float]) -> tuple[np.ndarray, np.ndarray]:
        """The absolute errors of R and of G.

        `of_waves` has, by frequency, the relative error of a wave solution's whole loss R / L + G / C. An
        error in the phase of its impedance moves as much between the two, however small one of them is.
        """
        resistance, inductance, conductance, capacitance = map(
            largest_entries, (self.R, self.L, self.G, self.C)
        )
        is_wave = np.isin(self.frequency, list(of_waves))
        relative = np.maximum(self.error, [of_waves.get(each, 0.0) for each in self.frequency.tolist()])
        whole = resistance / inductance + conductance / capacitance
        return (
            relative * np.where(is_wave, whole * inductance, resistance),
            relative * np.where(is_wave, whole * capacitance, conductance),
        )

    def at(self, rows: np.ndarray) -> RLGC:
        """At some of its frequencies."""
        return RLGC(**{name: values[rows] for name, values in vars(self).items()})

    def replaced(self, rows: np.ndarray, other: RLGC) -> RLGC:
        """With another's values at these of its frequencies."""
        arrays = {name: np.array(values) for name, values in vars(self).items()}
        for name, values in vars(other).items():
            arrays[name][rows] = values
        return RLGC(**arrays)

    def with_series(self, series: SeriesMatrices, error: np.ndarray | float) -> RLGC:
        return replace(self, R=series.resistance, L=series.inductance, error=np.maximum(self.error, error))

    def with_shunt(self, shunt: ShuntMatrices, error: np.ndarray | float) -> RLGC:
        return replace(self, G=shunt.conductance, C=shunt.capacitance, error=np.maximum(self.error, error))

    def scaled(self, factor: float) -> RLGC:
        """The line that holds `factor` metres of this one in each metre."""
        return replace(self, R=self.R * factor, L=self.L * factor, G=self.G * factor, C=self.C * factor)


def series_impedance(resistance: np.ndarray, inductance: np.ndarray, omega: np.ndarray) -> np.ndarray:
    """R + j omega L. Where L is NaN at 0 Hz it grows only as ln(1 / omega), so omega L still vanishes."""
    return resistance + 1j * np.where(omega > 0, omega * inductance, 0)


def largest_entries(matrices: np.ndarray) -> np.ndarray:
    """The max norm of each matrix of a stack. Every relative error of a matrix is taken against it."""
    return np.abs(matrices).max(axis=(-2, -1))


def symmetrised(matrices: np.ndarray) -> np.ndarray:
    """The symmetric part of each matrix of a stack, which is all that reciprocity allows."""
    return (matrices + matrices.swapaxes(-1, -2)) / 2 + 0.0  # + 0.0 turns -0 into 0
