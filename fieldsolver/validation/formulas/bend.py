"""Guides that curve with the `bend_radius` of their axis. Gamma refers to the arc along that axis."""

import numpy as np
from scipy.constants import c
from scipy.optimize import brentq
from scipy.special import jv, jvp, k1, yv, yvp

from . import circular_guide, step_fibre
from ._checks import require, require_rising, warn_unless
from ._quantities import Complex, Real, angular

__all__ = [
    "coupled_propagation_constants",
    "jouguet_angle",
    "jouguet_coupling",
    "marcuse_attenuation",
    "rectangular_phase_constants",
]

_SCAN_STEP = 0.05  # in the order nu, whose roots are further apart than 1


def rectangular_phase_constants(
    frequency: float, width: float, height: float, bend_radius: float
) -> list[float]:
    """Beta of every mode of a perfect rectangular guide that is bent across its `width`, falling, rad/m.

    Exact, cross-products of Bessel functions. Range: k bend_radius <= 100, beyond which they overflow.
    """
    require_rising(half_width=width / 2, bend_radius=bend_radius)
    k, walls = float(angular(frequency)) / c, bend_radius + np.array([-width, width]) / 2
    found = []
    for n in range(int(k * height / np.pi) + 1):
        inner, outer = np.sqrt(k**2 - (n * np.pi / height) ** 2) * walls
        # Modes with no H along the bend's axis, and those with no E along it.
        for j, y in ((jv, yv), (jvp, yvp))[: 2 if n else 1]:
            grid, constants = np.arange(0, outer + _SCAN_STEP, _SCAN_STEP), (j, y, inner, outer)
            signs = np.sign(_cross_product(grid, *constants))
            for row in np.flatnonzero(signs[:-1] * signs[1:] < 0):
                found.append(
                    brentq(_cross_product, *grid[row : row + 2], constants, xtol=1e-14) / bend_radius
                )
    return sorted(found, reverse=True)


def _cross_product(order: Real, j: np.ufunc, y: np.ufunc, inner: float, outer: float) -> Real:
    return j(order, inner) * y(order, outer) - j(order, outer) * y(order, inner)


def jouguet_coupling(frequency: Real, radius: float, bend_radius: Real) -> Real:
    """The coupling c of TE01 to TM11 in a bent round tube, rad/m. TE01 keeps cos^2(c z) of its power.

    Approximate, first order in the curvature. Range: (k radius)^2 radius/bend_radius <= 1.5.
    """
    require_rising(radius=radius, bend_radius=bend_radius)
    ka, root = angular(frequency) * radius / c, circular_guide.root("TE01")
    require(ka > root, "the mode is cut off")
    warn_unless(ka**2 * radius / bend_radius <= 1.5, "Jouguet's coupling needs (k b)^2 b/R <= 1.5")
    return ka / (np.sqrt(2) * root * bend_radius)


def jouguet_angle(frequency: Real, radius: float) -> Real:
    """The angle of a bend after which all of TE01 has become TM11, whatever its radius, rad.

    Approximate. Range: as `jouguet_coupling`, in a bare tube whose loss parts the two by far less than c.
    """
    require_rising(radius=radius)
    ka, root = angular(frequency) * radius / c, circular_guide.root("TE01")
    require(ka > root, "the mode is cut off")
    return np.pi * root / (np.sqrt(2) * ka)


def coupled_propagation_constants(first: Complex, second: Complex, coupling: Real) -> tuple[Complex, Complex]:
    """Gamma of the two modes that a coupling makes of two with these gammas, in that order, 1/m.

    Approximate. Range: these two lie far closer together than any other mode that the bend couples.
    """
    mean, half_gap = (first + second) / 2, np.asarray(first - second, dtype=complex) / 2
    root = np.sqrt(half_gap**2 - np.square(coupling))
    root = np.where((root * half_gap.conj()).real < 0, -root, root)
    return mean + root, mean - root


def marcuse_attenuation(
    wavelength: float, radius: float, n_core: float, n_cladding: float, bend_radius: Real
) -> Real:
    """Radiation of LP01 from a bent step fibre with an endless cladding, Np/m. Power falls twice as fast.

    Approximate, and high: it ignores the bend's change of the mode. Range: weak guidance; an exponent
    2 w^3 bend_radius/(3 radius^3 beta^2) >= 10, where it errs by about 15 %.
    """
    require_rising(radius=radius, bend_radius=bend_radius)
    k, v = 2 * np.pi / wavelength, step_fibre.v_number(wavelength, radius, n_core, n_cladding)
    beta = k * step_fibre.weak_guidance_index(wavelength, "LP01", radius, n_core, n_cladding)
    w = radius * np.sqrt(beta**2 - (k * n_cladding) ** 2)
    exponent = 2 * w**3 * bend_radius / (3 * radius**3 * beta**2)
    warn_unless(exponent >= 10, "Marcuse's bend loss needs an exponent of 10 or more")
    factor = np.sqrt(np.pi) * (v**2 - w**2) / (4 * w**1.5 * v**2 * k1(w) ** 2)
    return factor / np.sqrt(bend_radius * radius) * np.exp(-exponent)
