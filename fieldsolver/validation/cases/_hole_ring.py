"""The leaky fundamental mode of a ring of air holes in glass, by the multipole method.

White et al., JOSA B 19, 2322 (2002). Round each hole, E_z and Z0 H_z are sums over the orders m of
(A J_m(kappa r) + B H_m(kappa r)) exp(i m theta). The hole reflects A into B, and Graf's theorem turns the B
of the other holes into its A. Fields vary as exp(i beta z - i omega t), as in that paper.
"""

from __future__ import annotations

import numpy as np
from scipy.optimize import newton
from scipy.special import h1vp, hankel1, jv, jvp

HOLES = 6
_ROOT_TOLERANCE = 1e-13  # of n_eff


def leaky_index(
    guess: float, orders: int, *, wavelength: float, hole_radius: float, pitch: float, n_glass: float
) -> complex:
    """n_eff with the series cut at |m| = `orders`. Its loss is negative, as everywhere else here."""
    k = 2 * np.pi / wavelength
    m = np.arange(-orders, orders + 1)

    def determinant(n_eff: complex) -> complex:
        reflections = np.array([_reflection(order, n_eff, k * hole_radius, n_glass) for order in m.tolist()])
        coupling = _coupling(m, k * pitch * np.sqrt(n_glass**2 - n_eff**2))
        round_trip = np.einsum("nab,nm->namb", reflections, coupling).reshape(2 * len(m), -1)
        return np.linalg.det(np.eye(len(round_trip)) - round_trip)

    second_guess = complex(guess - (n_glass - guess) / 1000)
    return complex(newton(determinant, complex(guess), x1=second_guess, tol=_ROOT_TOLERANCE)).conjugate()


def _reflection(m: int, n_eff: complex, ka: float, n_glass: float) -> np.ndarray:
    """B over A for (E_z, Z0 H_z), from the continuity of those and of the azimuthal fields."""

    def azimuthal(value: complex, slope: complex, n: float) -> np.ndarray:
        """Of a wave with this value and slope on the rim, in a medium of index n."""
        kappa = np.sqrt(n**2 - n_eff**2)
        along = 1j * n_eff * m / ka * value
        return np.array([[along, -kappa * slope], [n**2 * kappa * slope, along]]) / kappa**2

    air, glass = (ka * np.sqrt(n**2 - n_eff**2) for n in (1, n_glass))
    inside = azimuthal(1, jvp(m, air) / jv(m, air), 1)
    standing, outgoing = (
        azimuthal(wave(m, glass), slope(m, glass), n_glass) - inside * wave(m, glass)
        for wave, slope in ((jv, jvp), (hankel1, h1vp))
    )
    return -np.linalg.solve(outgoing, standing)


def _coupling(m: np.ndarray, kappa_pitch: complex) -> np.ndarray:
    """A at the first hole from its own B. In the fundamental mode each hole leads the last by its angle."""
    steps = (m[:, None] - m)[..., None]
    angles = 2 * np.pi * np.arange(1, HOLES) / HOLES
    ways = np.exp(1j * angles) - 1  # to the other holes, in pitches
    phases = (1 - m)[:, None] * angles - steps * np.angle(ways)
    return (hankel1(steps, kappa_pitch * np.abs(ways)) * np.exp(1j * phases)).sum(axis=-1)
