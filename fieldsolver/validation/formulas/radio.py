"""What a long-wave or medium-wave station induces in a straight route.

Lossy soil of conductivity `sigma` tilts the ground wave, and so gives it a field along the wires. The station
radiates `power` at a `separation` from the route. Positions count from the route's point nearest to it.
"""

import numpy as np
from scipy.constants import c, epsilon_0

from ._checks import require, require_positive, warn_unless
from ._quadrature import gauss_panels
from ._quantities import Complex, Real

__all__ = ["field_along_route", "end_voltages"]

_MOST_PANELS = 200_000  # 15,000 wavelengths of route; more is a slip of units


def field_along_route(
    frequency: float, power: float, sigma: float, separation: float, position: Real
) -> Complex:
    """The electric field along the route, V/m, for a vertical field of sqrt(60 power)/d over perfect earth.

    A short monopole gives 1.22 times that, rms. The soil's attenuation is a fit to the size of Sommerfeld's
    function, from 8 % below it to 15 % above, without its phase. The book misprints the unit as mV/km for
    mV/m, sigma as sigma^3 in the numerical distance, and the phase k d as k x^2/d.

    Approximate, section 17.3. Range: separation >= a wavelength; omega eps0 <= sigma/100; flat earth.
    """
    require_positive(frequency=frequency, power=power, sigma=sigma, separation=separation)
    wavelength, distance = c / frequency, np.hypot(position, separation)
    warn_unless(separation >= wavelength, "the far field needs a separation of a wavelength")
    warn_unless(2 * np.pi * frequency * epsilon_0 <= sigma / 100, "the tilt needs omega eps0 <= sigma/100")
    numerical = np.pi * distance / (60 * wavelength**2 * sigma)
    attenuation = (2 + 0.3 * numerical) / (2 + numerical + 0.6 * numerical**2)
    size = np.sqrt(power / (wavelength * sigma)) * position / distance**2 * attenuation
    return size * np.exp(-2j * np.pi * distance / wavelength)


def end_voltages(
    frequency: float,
    power: float,
    sigma: float,
    separation: float,
    gamma: complex,
    length: float,
    *,
    start: float = 0.0,
) -> tuple[float, float]:
    """Size of the voltage to earth at the near and the far end of a matched wire that begins at `start`, V.

    `gamma` is that of the wire against the earth. For a pair, multiply by the sheath's screening factor and
    by the pair's unbalance to earth, which comes from chance and must be measured.

    Approximate, section 17.3. Range: as `field_along_route`.
    """
    require_positive(length=length, separation=separation)
    require(np.ndim(gamma) == 0, "gamma must be one number: that of one wave at this frequency")
    require(gamma.real >= 0, "gamma must not have a negative real part")
    panels = length * (2 * np.pi * abs(frequency) / c + abs(gamma) + 2 / separation)
    require(panels <= _MOST_PANELS, "the route is too long for its wavelength or separation; units are SI")
    along, weights = gauss_panels(np.linspace(0, length, int(panels) + 2))
    emf = field_along_route(frequency, power, sigma, separation, start + along) * weights
    near, far = (float(abs(np.sum(emf * np.exp(-gamma * path)))) / 2 for path in (along, length - along))
    return near, far
