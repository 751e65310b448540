"""Harmonics about many centres, and the addition theorem that carries them from one to another.

As a source, harmonic n about z0 on radius b is Re[phase (b / (z - z0))^n] / sqrt(n), and harmonic 0 is
-ln|z - z0|. The phase is 1 for the cosine and j for the sine. As a target it reads the coefficient of
(r/b)^n cos(n theta) / sqrt(n), or of the sine. With these weights the interaction is symmetric.

A series is held as 0, cos 1, sin 1, cos 2, sin 2, ...: a shorter one is the start of a longer one.

Source: Greengard and Rokhlin, J. Comput. Phys. 73 (1987), for the translations.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np
from scipy.special import gammaln

HIGHEST_ORDER = 500  # of a body: the binomial coefficients of two such still fit a float
_SINE_AND_COSINE = np.array([1j, 1])  # the phases at even and odd places
_CACHED_ENTRIES = 8192  # of a matrix, built at once: its factors then stay in the processor's cache
_NEGLIGIBLE = 1e-18  # a smaller entry is made 0, since products that underflow are very slow
_TINY = np.finfo(float).tiny


@dataclass(frozen=True, eq=False, kw_only=True)
class Harmonics:
    """The first two arrays have an entry for each body, and the others for each harmonic."""

    centers: np.ndarray
    radii: np.ndarray
    body: np.ndarray
    degree: np.ndarray
    phase: np.ndarray

    @classmethod
    def up_to(cls, orders: np.ndarray, centers: np.ndarray, radii: np.ndarray) -> Harmonics:
        counts = 2 * orders + 1
        body, firsts = np.arange(len(orders)).repeat(counts), counts.cumsum() - counts
        place = np.arange(len(body)) - firsts[body]
        phase = _SINE_AND_COSINE[place & 1]
        phase[firsts] = 1
        return cls(centers=centers, radii=radii, body=body, degree=(place + 1) // 2, phase=phase)

    @classmethod
    def at_points(cls, points: np.ndarray) -> Harmonics:
        """Targets that read the potential."""
        return cls.up_to(np.zeros(len(points), dtype=int), points, np.ones(len(points)))

    def __len__(self) -> int:
        return len(self.body)

    def __getitem__(self, rows: np.ndarray | slice) -> Harmonics:
        return replace(self, body=self.body[rows], degree=self.degree[rows], phase=self.phase[rows])

    @cached_property
    def compact(self) -> Harmonics:
        """Without the bodies that have no harmonic here."""
        is_present = np.bincount(self.body, minlength=len(self.centers)) > 0
        if is_present.all():
            return self
        body = (np.cumsum(is_present) - 1)[self.body]
        return replace(self, centers=self.centers[is_present], radii=self.radii[is_present], body=body)


def by_place(factors: np.ndarray, of_zero: float = 0.0) -> np.ndarray:
    """A factor for each degree from 1, on the last axis, as one for each place in a series."""
    places = np.empty((*factors.shape[:-1], 2 * factors.shape[-1] + 1), dtype=np.result_type(factors, float))
    places[..., 0], places[..., 1::2], places[..., 2::2] = of_zero, factors, factors
    return places


def interaction(targets: Harmonics, sources: Harmonics) -> np.ndarray:
    """With d from source to target: Re[phases (-b_t / d)^n (b_s / d)^m] sqrt(n m) (n + m - 1)! / (n! m!).

    Of its own field, a body reads only the mean potential of its charge.
    """
    targets, sources = targets.compact, sources.compact
    between = targets.centers[:, None] - sources.centers
    is_own = between == 0
    between = np.where(is_own, targets.radii[:, None], between)
    inverse = np.where(is_own, 0, 1 / between)
    of_targets = _powers(-targets.radii[:, None] * inverse, targets)  # (targets, source bodies)
    # Among themselves, each d is another's reversed.
    of_sources = of_targets if sources is targets else _powers(sources.radii[:, None] * inverse.T, sources)
    of_sources = np.ascontiguousarray(of_sources.T)

    matrix = np.empty((len(targets), len(sources)))
    binomials = _binomials(targets.degree.max(), sources.degree.max()).take(sources.degree, axis=1)
    step = max(_CACHED_ENTRIES // len(sources), 1)
    for rows in (slice(first, first + step) for first in range(0, len(targets), step)):
        terms = of_targets[rows].take(sources.body, axis=1)
        terms *= of_sources.take(targets.body[rows], axis=0)
        flushed(np.multiply(terms.real, binomials.take(targets.degree[rows], axis=0), out=matrix[rows]))

    rows_of_0, columns_of_0 = (targets.degree == 0).nonzero()[0][:, None], (sources.degree == 0).nonzero()[0]
    distances = np.abs(between[targets.body[rows_of_0], sources.body[columns_of_0]])
    matrix[rows_of_0, columns_of_0] = -np.log(distances)
    return matrix


def moments(sources: Harmonics, center: complex, radius: float, order: int) -> np.ndarray:
    """The series of the sources' field outside a circle round them: (2 order + 1, sources).

    With u from its centre to a source, harmonic k has binomial(k, m) (b / R)^m (u / R)^(k - m) sqrt(m / k).
    """
    sources = sources.compact
    offset = (sources.centers - center) / radius
    log_factors, steps = _translation_factors(order, sources.degree.max())
    log_offset = np.log(np.maximum(np.abs(offset), _TINY))[sources.body, None]
    log_size = steps.take(sources.degree, axis=0) * log_offset
    log_size += log_factors.take(sources.degree, axis=0)
    log_size += (sources.degree * np.log(sources.radii / radius)[sources.body])[:, None]
    is_felt = log_size > np.log(_NEGLIGIBLE)
    size = np.exp(log_size, out=np.zeros(log_size.shape), where=is_felt)

    angle = np.angle(offset)
    terms = np.exp(1j * angle[:, None] * np.arange(order + 1)).take(sources.body, axis=0)
    terms *= (sources.phase * np.exp(-1j * sources.degree * angle[sources.body]))[:, None]
    terms *= size
    series = terms.view(float)[:, 1:]  # real and imaginary parts alternate, and harmonic 0 has one place
    series[:, 0] = sources.degree == 0
    return np.ascontiguousarray(series.T)


def flushed(matrix: np.ndarray) -> np.ndarray:
    np.putmask(matrix, np.abs(matrix) < _NEGLIGIBLE, 0)
    return matrix


def _powers(ratios: np.ndarray, harmonics: Harmonics) -> np.ndarray:
    """phase ratio^degree, from a row of ratios for each body to a row for each harmonic."""
    table = np.ones((harmonics.degree.max() + 1, *ratios.shape), dtype=complex)
    known, leap = 1, ratios
    while known < len(table):  # each pass doubles the powers that are known
        following = table[known : 2 * known]
        np.multiply(table[: len(following)], leap, out=following)
        known, leap = 2 * known, leap * leap
    rows = table[harmonics.degree, harmonics.body]
    rows *= harmonics.phase[:, None]
    return rows


@lru_cache(maxsize=64)
def _binomials(target_order: int, source_order: int) -> np.ndarray:
    n, m = np.arange(target_order + 1)[:, None], np.arange(source_order + 1)
    factorials = gammaln(np.maximum(n + m, 1)) - gammaln(n + 1) - gammaln(m + 1)
    return np.exp(factorials) * np.sqrt(np.maximum(n, 1) * np.maximum(m, 1))


@lru_cache(maxsize=16)
def _translation_factors(order: int, source_order: int) -> tuple[np.ndarray, np.ndarray]:
    """The logarithm of binomial(k, m) sqrt(m / k), and k - m: each (m, k)."""
    k, m = np.arange(order + 1.0), np.arange(source_order + 1.0)[:, None]
    steps = np.maximum(k - m, 0)
    logs = (
        gammaln(k + 1) - gammaln(m + 1) - gammaln(steps + 1) + np.log(np.maximum(m, 1) / np.maximum(k, 1)) / 2
    )
    return np.where(k < m, -np.inf, logs), steps
