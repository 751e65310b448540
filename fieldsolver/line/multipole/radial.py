"""The two radial solutions of each harmonic n: r^n and r^-n in a dielectric, I_n(kr) and K_n(kr) in metal.

They are held as logarithms and logarithmic slopes, which neither a thin skin nor a high order can overflow.
Both come from the ratios of neighbouring orders, each by the recurrence in its stable direction.

Source: NIST Digital Library of Mathematical Functions, 10.29 (recurrences), 10.25 and 10.31 (series).
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy.special import ive, kve

LARGEST_ARGUMENT = 1e8  # |k r|; SciPy's Bessel functions end at 1e9
_SPARE_ORDERS = 30  # over which the recurrence forgets a start that was only asymptotic
_UNDERFLOW = 1e-250
_SERIES_UP_TO = 2.0  # |k r|
_SERIES_TERMS = 14  # the next is 1 / 14!^2
_THIN_WALL = 0.05  # ln(outer / inner); the series about the axis cancel as its inverse square
_WALL_TERMS = 22  # for |k| wall up to 1, the next is below rounding


class Radial(NamedTuple):
    """One solution f, with the orders from 0 on the last axis."""

    log: np.ndarray
    slope: np.ndarray  # r f' / f


class LoopImpedances(NamedTuple):
    """Of a tube, over j omega and times c. With currents Q1 and Q2 within its two surfaces,
    w(r1) = transfer Q2 - inner Q1 and w(r2) = outer Q2 - transfer Q1 (Schelkunoff, 1934)."""

    inner: np.ndarray
    transfer: np.ndarray
    outer: np.ndarray


def powers(radius: np.ndarray, order: int) -> tuple[Radial, Radial]:
    """The growing and the decaying solution in a dielectric."""
    log = np.log(radius)[..., None] * np.arange(order + 1)
    slope = np.broadcast_to(np.arange(order + 1.0), log.shape)
    return Radial(log, slope), Radial(-log, -slope)


def bessels(x: np.ndarray, order: int) -> tuple[Radial, Radial]:
    """The same in metal, at x = k r."""
    top = order + _SPARE_ORDERS
    above, below = ive(top + 1, x), ive(top, x)
    is_exact = np.abs(above) > _UNDERFLOW
    asymptotic = x / (top + 1 + np.sqrt((top + 1) ** 2 + x**2))
    ratio = np.where(is_exact, above / np.where(is_exact, below, 1), asymptotic)
    of_i, of_k = np.empty((2, order + 1, *x.shape), dtype=complex)  # f[n + 1] / f[n]
    step = 2 / x
    for n in range(top, 0, -1):
        ratio = 1 / (n * step + ratio)
        if n <= order + 1:
            of_i[n - 1] = ratio
    of_k[0] = kve(1, x) / kve(0, x)
    for n in range(1, order + 1):
        of_k[n] = 1 / of_k[n - 1] + n * step

    def solution(first_log: np.ndarray, ratios: np.ndarray, sign: int) -> Radial:
        log = np.cumsum(np.concatenate([first_log[None], np.log(ratios[:-1])]), axis=0)
        return Radial(np.moveaxis(log, 0, -1), np.moveaxis(sign * x * ratios, 0, -1) + np.arange(order + 1))

    return solution(np.log(ive(0, x)) + x.real, of_i, 1), solution(np.log(kve(0, x)) - x, of_k, -1)


def core_impedance(k_squared: np.ndarray, radius: float) -> np.ndarray:
    """w(r) / Q of a solid wire, times c: I_0(x) / (x I_1(x))."""
    is_small = np.abs(k_squared) * radius**2 <= _SERIES_UP_TO**2
    value, flux, _, _ = _series(np.where(is_small, k_squared, radius**-2), radius, radius)
    x = np.sqrt(k_squared) * radius
    return np.where(is_small, value / flux, ive(0, x) / (x * ive(1, x)))


def tube_impedances(k_squared: np.ndarray, inner: float, outer: float) -> LoopImpedances:
    """At low frequencies the inductance is a tiny part beside the resistance. Power series in k^2 keep
    the two apart, in the real and the imaginary part; Bessel functions of k would round it away."""
    is_thin = np.log(outer / inner) < _THIN_WALL
    is_small = np.abs(k_squared) <= ((outer - inner) ** -2 if is_thin else (_SERIES_UP_TO / outer) ** 2)
    small, series = np.where(is_small, k_squared, outer**-2), _wall_series if is_thin else _series
    (f1, df1, g1, dg1), (f2, df2, g2, dg2) = (series(small, radius, inner) for radius in (inner, outer))
    by_series = np.array([f1 * dg2 - g1 * df2, np.ones_like(f1), f2 * dg1 - g2 * df1]) / (
        df2 * dg1 - df1 * dg2
    )

    x1, x2 = np.sqrt(k_squared) * inner, np.sqrt(k_squared) * outer
    wall = np.sqrt(k_squared) * (outer - inner)
    echo = np.exp(-wall - wall.real)  # undoes the scaling of ive(x1) kve(x2) against ive(x2) kve(x1)
    scaling = np.exp(x1 - x2.real)  # of ive(x2) kve(x1)
    by_bessels = np.array(
        [
            (ive(1, x2) * kve(0, x1) + echo * ive(0, x1) * kve(1, x2)) / x1,
            scaling / (x1 * x2),
            (ive(0, x2) * kve(1, x1) + echo * ive(1, x1) * kve(0, x2)) / x2,
        ]
    ) / (ive(1, x2) * kve(1, x1) - echo * ive(1, x1) * kve(1, x2))
    return LoopImpedances(*np.where(is_small, by_series, by_bessels))


def _series(k_squared: np.ndarray, radius: float, origin: float) -> tuple[np.ndarray, ...]:
    """f, r f', g and r g' for f = I_0(k r), and the second solution g that starts as ln(r / origin)."""
    m = np.arange(1, _SERIES_TERMS)
    terms = np.cumprod(k_squared[..., None] * radius**2 / (4 * m**2), axis=-1)
    harmonic, log = np.cumsum(1 / m), np.log(radius / origin)
    value, flux = 1 + terms.sum(axis=-1), terms @ (2 * m)
    return value, flux, value * log - terms @ harmonic, flux * log + value - terms @ (2 * m * harmonic)


def _wall_series(k_squared: np.ndarray, radius: float, origin: float) -> tuple[np.ndarray, ...]:
    """The same for the solutions that start as 1 and as s = ln(r / origin), by Taylor's series in s.

    w'' = (k origin)^2 exp(2 s) w gives each term from those before it.
    """
    one, s = np.ones_like(k_squared), np.log1p((radius - origin) / origin)
    if s == 0:
        return one, 0 * one, 0 * one, one
    n = np.arange(_WALL_TERMS)
    of_exponential = np.cumprod(np.r_[1, 2 * s / n[1:]])
    terms = np.zeros((2, *k_squared.shape, _WALL_TERMS), dtype=k_squared.dtype)
    terms[0, ..., 0], terms[1, ..., 1] = 1, s
    growth = k_squared * (origin * s) ** 2
    for m in n[:-2]:
        terms[..., m + 2] = growth * (terms[..., : m + 1] @ of_exponential[m::-1]) / ((m + 1) * (m + 2))
    (f, g), (df, dg) = terms.sum(axis=-1), terms @ n / s
    return f, df, g, dg
