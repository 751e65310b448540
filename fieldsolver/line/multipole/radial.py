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
_SERIES_TERMS = 16  # of a product of two Bessel functions, the next is about 4^16 / 16!^2
_THIN_WALL = 0.05  # ln(outer / inner); the series about the axis cancel as its inverse square


class Radial(NamedTuple):
    """One solution f, with the orders from 0 on the last axis."""

    log: np.ndarray
    slope: np.ndarray  # r f' / f


class LoopImpedances(NamedTuple):
    """Of a tube, over j omega. With currents Q1 and Q2 within its two surfaces,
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


def core_impedance(permeability: np.ndarray, conduction: np.ndarray, radius: float) -> np.ndarray:
    """w(r) / Q of a solid wire: mu I_0(x) / (x I_1(x)), where k^2 = permeability conduction."""
    x = np.sqrt(permeability * conduction) * radius
    is_small = np.abs(x) <= _SERIES_UP_TO
    value, flux, _, _ = _about_axis(1.0, 1.0)
    by_series = _quotient(
        value, flux, permeability, np.where(is_small, conduction * radius**2, 1 / permeability)
    )
    return np.where(is_small, by_series, permeability * ive(0, x) / (x * ive(1, x)))


def tube_impedances(
    permeability: np.ndarray, conduction: np.ndarray, inner: float, outer: float
) -> LoopImpedances:
    k = np.sqrt(permeability * conduction)
    if np.log(outer / inner) < _THIN_WALL:
        length, (f1, df1, g1, dg1), (f2, df2, g2, dg2) = outer - inner, *_across_wall(inner, outer)
    else:
        length = outer / _SERIES_UP_TO
        (f1, df1, g1, dg1), (f2, df2, g2, dg2) = (
            _about_axis(r / length, inner / length) for r in (inner, outer)
        )
    is_small = np.abs(k) * length <= 1
    small = np.where(is_small, conduction * length**2, 1 / permeability)
    below = _determinant(df2, df1, dg2, dg1)
    above = _determinant(f1, g1, df2, dg2), _determinant(f1, g1, df1, dg1), _determinant(f2, g2, df1, dg1)
    by_series = np.array([_quotient(each, below, permeability, small) for each in above])

    x1, x2, wall = k * inner, k * outer, k * (outer - inner)
    echo = np.exp(-wall - wall.real)  # undoes the scaling of ive(x1) kve(x2) against ive(x2) kve(x1)
    scaling = np.exp(x1 - x2.real)  # of ive(x2) kve(x1)
    by_bessels = np.array(
        [
            (ive(1, x2) * kve(0, x1) + echo * ive(0, x1) * kve(1, x2)) / x1,
            scaling / (x1 * x2),
            (ive(0, x2) * kve(1, x1) + echo * ive(1, x1) * kve(0, x2)) / x2,
        ]
    ) / (ive(1, x2) * kve(1, x1) - echo * ive(1, x1) * kve(1, x2))
    return LoopImpedances(*np.where(is_small, by_series, permeability * by_bessels))


# At low frequencies the inductance is a tiny part beside the resistance, and Bessel functions would round it
# away. There two solutions f and g, with r f' and r g', are arrays of the coefficients of powers of k^2.


def _quotient(
    above: np.ndarray, below: np.ndarray, permeability: np.ndarray, conduction: np.ndarray
) -> np.ndarray:
    """mu above / below, whose pole at k = 0 is the DC resistance. That is kept clear of a complex mu."""
    below, residue = below[1:], above[0] / below[1]
    rest = above[1:-1] - residue * below[1:]
    powers = (permeability * conduction)[..., None] ** np.arange(len(below))
    return residue / conduction + permeability * (powers[..., :-1] @ rest) / (powers @ below)


def _determinant(a: np.ndarray, b: np.ndarray, c: np.ndarray, d: np.ndarray) -> np.ndarray:
    return (np.convolve(a, d) - np.convolve(b, c))[:_SERIES_TERMS]


def _about_axis(radius: float, origin: float) -> np.ndarray:
    """f = I_0(k r), and g starts as ln(r / origin)."""
    m = np.arange(_SERIES_TERMS)
    f = np.cumprod(np.r_[1, (radius / (2 * m[1:])) ** 2])
    g = f * (np.log(radius / origin) - np.cumsum(np.r_[0, 1 / m[1:]]))
    return np.array([f, 2 * m * f, g, 2 * m * g + f])


def _across_wall(inner: float, outer: float) -> np.ndarray:
    """At both surfaces, in powers of (k wall)^2. f starts as 1, and g as s = ln(r / inner).

    w'' = (k inner)^2 exp(2 s) w gives each term of Taylor's series in s from those before it.
    """
    wall, n = outer / inner - 1, np.arange(2 * _SERIES_TERMS)
    s = np.log1p(wall)
    of_exponential = (s / wall) ** 2 * np.cumprod(np.r_[1, 2 * s / n[1:]])
    terms = np.zeros((2, _SERIES_TERMS, len(n)))  # f or g, power of k^2, power of s
    terms[0, 0, 0], terms[1, 0, 1] = 1, s
    for m in n[:-2]:
        terms[:, 1:, m + 2] = terms[:, :-1, : m + 1] @ of_exponential[m::-1] / ((m + 1) * (m + 2))
    (f, g), (df, dg) = terms.sum(axis=-1), terms @ n / s
    return np.array([np.outer([1, 0, 0, 1], n[:_SERIES_TERMS] == 0), [f, df, g, dg]])
