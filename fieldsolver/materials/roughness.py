"""Causal models of a rough metal surface.

Roughness multiplies a half-space's surface impedance Zs = s mu / k by a complex factor H, where
k = sqrt(s mu sigma) is (1 + j) / delta at a real frequency. The loss grows by Re[(1 + j) H], which is the
published factor that heads each model; causality then fixes the added inductance. `excess(k)` is (H - 1) / k,
a length that is finite at 0 Hz.

Sources: Bracken, "A causal Huray model for surface roughness", DesignCon 2012. Dmitriev-Zdorov, Simonovich
and Kochikov, "A causal conductor roughness model and its effect on transmission line characteristics",
DesignCon 2018.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

FACES = ("top", "bottom", "sides")
_LEVEL_SLOPE = np.tan(np.radians(10))  # well above a drawing's tilt, and well below any etched wall
_SERIES_BELOW = 1e-2  # for a smaller argument the logarithms lose digits, and four terms are exact to 1e-16


@dataclass(frozen=True)
class Hammerstad:
    """1 + (2/pi) atan(1.4 (rms/delta)^2), which levels off at twice the smooth loss."""

    rms: float

    def excess(self, wavenumber: np.ndarray) -> np.ndarray:
        """H = 1 + (2/pi) (ln(1 + z) - ln(1 + z^2) / 2 + atan z), with z^2 = 0.7 (rms k)^2."""
        length = np.sqrt(0.7) * self.rms
        z = length * wavenumber
        is_small = np.abs(z) < _SERIES_BELOW
        small, large = np.where(is_small, z, 0), np.where(is_small, 1, z)
        series = 2 - small + 2 * small**4 / 5 - small**5 / 3
        closed = (np.log(1 + large) - np.log(1 + large**2) / 2 + np.arctan(large)) / large
        return 2 / np.pi * length * np.where(is_small, series, closed)


@dataclass(frozen=True)
class Huray:
    """Spheres of radius a on a flat base: 1 + 1.5 surface_ratio / (1 + delta/a + delta^2/(2 a^2))."""

    radius: float
    surface_ratio: float  # area of the spheres over the flat area under them

    def excess(self, wavenumber: np.ndarray) -> np.ndarray:
        """H = 1 + 1.5 surface_ratio a k / (1 + a k)."""
        return 1.5 * self.surface_ratio * self.radius / (1 + self.radius * wavenumber)


Roughness = Hammerstad | Huray


def is_level(direction: np.ndarray | complex) -> np.ndarray:
    """Whether a straight face along x + jy is a top or a bottom. All others, and curved ones, are sides."""
    return np.abs(np.imag(direction)) < _LEVEL_SLOPE * np.abs(np.real(direction))
