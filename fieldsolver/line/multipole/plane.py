"""The field that a plane of metal sends back: the images of a perfect one, and what real metal adds.

The addition is Carson's integral, here for multipoles too. With heights y and y', it is

    integral over t from 0 of (1 + reflection(t)) exp(-t (y + y')) cos(t (x - x')) / t.

Source: Carson, Bell System Technical Journal 5 (1926).
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy.special import gammaln

from fieldsolver.line.multipole.circles import Plane
from fieldsolver.line.multipole.harmonics import Harmonics, flushed, interaction
from fieldsolver.line.multipole.physics import Physics
from fieldsolver.materials.medium import Medium
from fieldsolver.methods import Unsuited

# Each panel of Gauss points spans an octave of t, or less than a period of the cosine: good to 1e-13.
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(12)
_DECAYS = 32  # of exp(-2 t y), past the highest harmonic's own peak
_MOST_PANELS = 2000


def images(sources: Harmonics, plane: Plane) -> Harmonics:
    """Their field is to be subtracted."""
    phase = sources.phase.conj() * (plane.along**2) ** sources.degree
    return replace(sources, centers=plane.mirrored(sources.centers), phase=phase)


def plane_reflection(
    harmonics: Harmonics, plane: Plane, physics: Physics, above: Medium, unit: float
) -> np.ndarray:
    """To be added to their `interaction`. The harmonics and the plane have lengths in `unit` metres."""
    perfect = -interaction(harmonics, images(harmonics, plane))[None]
    metal = plane.patch.medium
    if physics.is_perfect(metal):
        return perfect
    k_squared = physics.wavenumber_squared(metal) * unit**2
    contrast = physics.coefficient(metal) / physics.coefficient(above)
    k = np.sqrt(np.abs(k_squared)).min()
    # One over the width of the return current: the least t on which the integrand varies.
    least_t = k * min(np.abs(contrast).min(), 1) * min(k * plane.thickness, 1)
    t, weights = _quadrature(harmonics.compact, plane, least_t)

    decay = np.sqrt(t**2 + k_squared)
    inside, tanh = contrast * decay, np.tanh(decay * plane.thickness) if np.isfinite(plane.thickness) else 1
    impedance = (1 + t / inside * tanh) / (t + inside * tanh)
    impedance += physics.roughness_depth(metal) / unit * physics.coefficient(above)
    factors = np.tile(weights * 2 * impedance / (t * impedance + 1), 2)
    waves = _plane_waves(harmonics, plane, t)
    return perfect + [(waves.T * row.real) @ waves + 1j * ((waves.T * row.imag) @ waves) for row in factors]


def _quadrature(harmonics: Harmonics, plane: Plane, least_t: float) -> tuple[np.ndarray, np.ndarray]:
    places = plane.local(harmonics.centers)
    last = (2 * harmonics.degree.max() + _DECAYS) / places.imag.min()
    widest = np.pi / max(np.ptp(places.real), 2 * places.imag.min())
    if last / widest > _MOST_PANELS:
        raise Unsuited(
            f"its wires lie too far apart for their height over the real metal of {plane.patch.key}"
        )
    edges = [0.0, min(least_t, 1 / places.imag.max(), widest) / 4]
    while edges[-1] < last:
        edges.append(edges[-1] + min(edges[-1], widest))
    starts, widths = np.array(edges[:-1])[:, None], np.diff(edges)[:, None]
    return (starts + widths * (_NODES + 1) / 2).ravel(), (widths * _WEIGHTS / 2).ravel()


def _plane_waves(harmonics: Harmonics, plane: Plane, t: np.ndarray) -> np.ndarray:
    """What each harmonic reads of exp(-t y) cos(t x), and then of the sine."""
    n, radii = harmonics.degree, harmonics.radii[harmonics.body]
    places = plane.local(harmonics.centers)[harmonics.body]
    logs = n * np.log(t[:, None] * radii) - gammaln(n + 1) + 1j * t[:, None] * places
    waves = np.exp(logs) * (harmonics.phase * np.sqrt(np.maximum(n, 1)) * (1j / plane.along) ** n)
    return flushed(np.vstack([waves.real, waves.imag]))
