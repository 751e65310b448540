"""A round core of `radius` in an unbounded cladding: the step fibre, or a dielectric rod.

`wavelength` is that in vacuum. With u and w the transverse wavenumbers of core and cladding times the
radius, V^2 = u^2 + w^2. There is no material dispersion.
"""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import count as count_from

import numpy as np
from scipy.constants import c
from scipy.optimize import brentq
from scipy.special import jn_zeros, jv, jvp

from ._bessel import k_ratios
from ._checks import require, require_rising, warn_unless
from ._modes import mode_name, parse_mode
from ._quantities import Real

__all__ = [
    "FibreMode",
    "v_number",
    "critical_angle",
    "cutoff_v",
    "cutoff",
    "mode",
    "modes",
    "weak_guidance_index",
    "approximate_mode_count",
]

_FAMILIES = ("HE", "EH", "TE", "TM")
_SMALLEST_W = 1e-40


@dataclass(frozen=True)
class FibreMode:
    """A guided mode. `core_share` is the part of its power that travels in the core."""

    name: str
    n_eff: float
    group_index: float
    core_share: float


def v_number(wavelength: Real, radius: Real, n_core: float, n_cladding: float) -> Real:
    """The normalised frequency V.

    Exact, (8.11).
    """
    require_rising(n_cladding=n_cladding, n_core=n_core)
    require_rising(wavelength=wavelength)
    require_rising(radius=radius)
    return 2 * np.pi * radius / wavelength * np.sqrt(n_core**2 - n_cladding**2)


def critical_angle(n_core: float, n_cladding: float) -> float:
    """Angle from the normal beyond which reflection is total, rad.

    Exact, (8.1).
    """
    require_rising(n_cladding=n_cladding, n_core=n_core)
    return np.arcsin(n_cladding / n_core)


def _zero(n: int, m: int) -> float:
    return float(jn_zeros(n, m)[-1]) if m else 0.0


def _parse(mode: str) -> tuple[str, int, int]:
    family, n, m = parse_mode(mode, _FAMILIES)
    require((n == 0) == (family in ("TE", "TM")), f"a fibre has no mode {mode}: only TE and TM have order 0")
    return family, n, m


def cutoff_v(mode: str, n_core: float, n_cladding: float) -> float:
    """V at the cutoff of a mode such as "HE21"; 0 for HE11.

    Exact, Table 8.2.
    """
    require_rising(n_cladding=n_cladding, n_core=n_core)
    family, n, m = _parse(mode)
    if family != "HE":
        return _zero(n, m)
    if n == 1:
        return _zero(1, m - 1)
    weight = (n - 1) * (1 + (n_core / n_cladding) ** 2)
    # The root moves from a zero of J[n-2] to one of J[n-1] as the contrast grows.
    bracket = _zero(n - 2, m) - 1e-6, _zero(n - 1, m)
    return brentq(lambda v: weight * jv(n - 1, v) - v * jv(n, v), *bracket, xtol=1e-14)


def cutoff(mode: str, radius: float, n_core: float, n_cladding: float) -> float:
    """Cutoff frequency, Hz.

    Exact, (8.12), (8.17).
    """
    return float(c * cutoff_v(mode, n_core, n_cladding) / v_number(1.0, radius, n_core, n_cladding))


def _solve_for_w(mismatch: Callable[[float, float], float], v: float, low_u: float, high_u: float) -> float:
    """The root with u in that interval. It is sought in ln w: near cutoff w can be exponentially small."""

    def in_logarithm(log_w: float) -> float:
        w = np.exp(log_w)
        return mismatch(np.sqrt(v**2 - w**2), w)

    low, high = (np.log(max(v**2 - u**2, _SMALLEST_W**2)) / 2 for u in (high_u, low_u))
    if np.sign(in_logarithm(low)) == np.sign(in_logarithm(high)):
        require(high_u >= v, f"the mode cannot be resolved at V = {v:.3g}; units are SI")
        return _SMALLEST_W
    return np.exp(brentq(in_logarithm, low, high, xtol=1e-15))


def _branch(family: str, n: int, u: float, w: float, ratio: float) -> tuple[float, float]:
    """The Jn'/(u Jn) that (8.6) asks of this family, and K[n-1]/(w Kn). `ratio` is (n2/n1)^2."""
    ratios = k_ratios(n, w)
    lower = (1 / ratios[n - 1] if n else ratios[0]) / w
    cladding = lower + n / w**2
    hybrid = n**2 * (1 / u**2 + 1 / w**2) * (1 / u**2 + ratio / w**2)
    upper = (1 + ratio) / 2 * cladding + np.sqrt(((1 - ratio) / 2 * cladding) ** 2 + hybrid)
    if family in ("EH", "TE"):
        return upper, lower
    # The other root of the quadratic, from the product of the two: their difference cancels near cutoff.
    product = ratio * lower * (lower + 2 * n / w**2) - (n / u) ** 2 * (1 / u**2 + (1 + ratio) / w**2)
    return product / upper, lower


def _core_share(family: str, n: int, u: float, w: float, ratio: float) -> float:
    """The Poynting flux of the parts that go as orders n - 1 and n + 1, by Lommel's integrals."""
    core_term, lower = _branch(family, n, u, w, ratio)
    total = core_term - lower - n / w**2
    # s is the ratio of Hz to Ez; 1 + s has its own form, since s tends to -1 at an HE cutoff.
    s = n * (1 / u**2 + 1 / w**2) / total if n else 0.0
    s_plus_one = (n / u**2 + core_term - lower) / total if n else 1.0
    core_shift, cladding_shift = np.array([-(u**2), w**2]) * (1 - ratio) / (u**2 + w**2) * s
    cladding_eps = 1.0 if family == "TE" else ratio
    k = np.cumprod([1, *k_ratios(n + 1, w)])
    k = k[np.abs(np.arange(n - 2, n + 3))] / k[n]
    j = jv(np.arange(n - 2, n + 3), u)
    core = cladding = 0.0
    for at, sign, weight in ((1, -1, 1 - s), (3, 1, s_plus_one)):
        core += weight * (weight + sign * core_shift) * (j[at] ** 2 - j[at - 1] * j[at + 1])
        cladding += (
            weight * (cladding_eps * weight + sign * cladding_shift) * (k[at - 1] * k[at + 1] - k[at] ** 2)
        )
    # Jn(u) from the equation, for it vanishes at some cutoffs.
    edge = jvp(n, u) / (u * core_term) if abs(u * core_term) > 1 else j[2]
    return core / (core + cladding * (edge * u / w) ** 2)


def mode(wavelength: float, mode: str, radius: float, n_core: float, n_cladding: float) -> FibreMode:
    """One vector mode, such as "HE11" or "TM01".

    Exact, (8.6), (8.7), (8.23). Range: above cutoff.
    """
    family, n, m = _parse(mode)
    v, ratio = float(v_number(wavelength, radius, n_core, n_cladding)), (n_cladding / n_core) ** 2
    require(v > cutoff_v(mode, n_core, n_cladding), f"{mode} is cut off at V = {v:.6g}")
    # Between two zeros of Jn lies one root of each family; below the first, only HE.
    rank = m - 1 if family == "HE" else m
    low, high = _zero(n, rank) if rank else min(n, v) / 2, _zero(n, rank + 1)

    def mismatch(u: float, w: float) -> float:
        return jvp(n, u) / u - jv(n, u) * _branch(family, n, u, w, ratio)[0]

    w = _solve_for_w(mismatch, v, low, high)
    n_eff = np.sqrt(n_cladding**2 + (n_core**2 - n_cladding**2) * (w / v) ** 2)
    share = _core_share(family, n, np.sqrt(v**2 - w**2), w, ratio)
    group_index = (n_core**2 * share + n_cladding**2 * (1 - share)) / n_eff
    return FibreMode(mode, float(n_eff), float(group_index), float(share))


def modes(wavelength: float, radius: float, n_core: float, n_cladding: float) -> list[FibreMode]:
    """Every guided mode by falling n_eff. Both polarisations of a hybrid mode are listed.

    Exact, (8.6), (8.7), (8.23).
    """
    v = v_number(wavelength, radius, n_core, n_cladding)
    found = []
    for n in range(int(v) + 3):
        for family in ("HE", "EH") if n else ("TE", "TM"):
            for m in count_from(1):
                name = mode_name(family, n, m)
                if cutoff_v(name, n_core, n_cladding) >= v:
                    break
                found += [mode(wavelength, name, radius, n_core, n_cladding)] * (2 if n else 1)
    return sorted(found, key=lambda guided: -guided.n_eff)


def weak_guidance_index(
    wavelength: float, mode: str, radius: float, n_core: float, n_cladding: float
) -> float:
    """n_eff of a scalar mode such as "LP01", or of the one that a vector mode belongs to.

    Approximate, (8.8). Range: (n_core - n_cladding)/n_core <= 0.01.
    """
    family, n, m = parse_mode(mode, ("LP",)) if mode.startswith("LP") else _parse(mode)
    order = n + {"LP": 0, "HE": -1}.get(family, 1)
    v = float(v_number(wavelength, radius, n_core, n_cladding))
    low = _zero(order - 1, m) if order else _zero(1, m - 1)
    require(v > low, f"{mode} is cut off at V = {v:.6g}")
    warn_unless(n_cladding >= 0.99 * n_core, "weak guidance needs an index step up to 1 %")

    def mismatch(u: float, w: float) -> float:
        ratios = k_ratios(order, w)
        return u * jv(order - 1, u) + jv(order, u) * w * (1 / ratios[order - 1] if order else ratios[0])

    w = _solve_for_w(mismatch, v, low or min(1, v) / 2, _zero(order, m))
    return np.sqrt(n_cladding**2 + (n_core**2 - n_cladding**2) * (w / v) ** 2)


def approximate_mode_count(v: Real) -> Real:
    """V^2/2, counting both polarisations.

    Approximate, (8.10). Range: V >= 10.
    """
    warn_unless(v >= 10, "the mode count needs V >= 10")
    return v**2 / 2
