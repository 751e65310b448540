"""A Fourier series in the groups' angles, through the matrices of a few turned sections.

    M(angles) = sum over whole vectors m of c_m exp(j m . angles),    angles = rates z.

The wires of each symmetric group are first combined into symmetrical components, or sequences, like the
phases of a power line. An entry between two sequences holds only the harmonics m that the symmetry allows,
so a coupling that must average to zero does so exactly.

There are more terms than samples. Of the series through the samples, the one taken has the least weighted
norm, the sum of |c_m|^2 / w_m with w_m = DECAY^(2 rank(m)). This is kernel interpolation, or kriging:

    c = w E^H K^-1 samples,    K = E w E^H + NOISE^2,    E[sample, m] = exp(j m . angles[sample]).

Its error is found by leave-one-out cross-validation, which at sample i is (K^-1 samples)_i / (K^-1)_ii.
Where symmetry makes several samples of one solve, they are left out together, and i is their block.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from fieldsolver.network.twist.rotors import Rotor
from fieldsolver.network.twist.sequences import (
    EntryKind,
    entries_by_kind,
    lowest_harmonics,
    symmetrical_components,
)

_DECAY = 0.45  # expected ratio of one harmonic to the one before
_TERMS_PER_SAMPLE = 3  # with terms to spare, the weights choose the series and the cut-off does not
_NOISE = 1e-5  # of the leading harmonic: the samples are not exact, and K must stay invertible
_SAME_WAVENUMBER = 1e-11  # of the fastest rate of turning: closer wavenumbers differ by rounding
_JACKKNIFE_SAFETY = 2  # few angles may all miss one harmonic; against 64 angles, this covered the true error


@dataclass(frozen=True, eq=False, kw_only=True)
class _Interpolant:
    """Linear maps from the samples, for the entries of one kind."""

    wavenumbers: np.ndarray  # of each term, rad/m
    weighted: np.ndarray  # w E^H: (term, sample)
    inverse_kernel: np.ndarray

    def conjugate(self) -> _Interpolant:
        return _Interpolant(
            wavenumbers=-self.wavenumbers,
            weighted=self.weighted.conj(),
            inverse_kernel=self.inverse_kernel.conj(),
        )


@dataclass(frozen=True, eq=False, kw_only=True)
class _EntryFit:
    """An interpolant on the wavenumbers that all kinds share, with the entries that it serves."""

    rows: np.ndarray
    columns: np.ndarray
    interpolant: _Interpolant
    shared_terms: np.ndarray  # for each of its terms, the place among the shared wavenumbers

    @property
    def inverse_kernel(self) -> np.ndarray:
        return self.interpolant.inverse_kernel

    @cached_property
    def terms(self) -> np.ndarray:
        return np.unique(self.shared_terms)

    @cached_property
    def summing(self) -> sparse.csr_matrix:
        """From the interpolant's terms to `terms`: it adds up those of one wavenumber."""
        order = np.argsort(self.shared_terms, kind="stable")
        starts = np.append(np.searchsorted(self.shared_terms[order], self.terms), len(order))
        return sparse.csr_matrix((np.ones(len(order)), order, starts), shape=(len(self.terms), len(order)))

    def misses(self, matrices: np.ndarray, images: int) -> np.ndarray:
        """How far the entries at each sample lie from the series without it and its images."""
        values = self.of(matrices)
        amplitudes = self.inverse_kernel @ values.reshape(len(values), -1)
        together = np.arange(len(values)).reshape(images, -1).T  # (solve, image)
        blocks = self.inverse_kernel[together[:, :, None], together[:, None]]
        return np.linalg.solve(blocks, amplitudes[together]).swapaxes(0, 1).reshape(values.shape)

    def of(self, matrices: np.ndarray) -> np.ndarray:
        return matrices[..., self.rows, self.columns]


class FourierFit:
    """Linear in the samples, which are arrays (sample, ..., n, n)."""

    def __init__(self, rotors: Sequence[Rotor], angles: np.ndarray, n: int, images: int = 1) -> None:
        """The samples are so many `images` of the same solves, one after another."""
        self.images = images
        self.basis, orders = symmetrical_components(rotors, n)
        entries = entries_by_kind(rotors, orders)
        interpolants = _interpolants(rotors, entries, angles)

        # Terms that vary alike along the cable become one, and each has its opposite.
        resolution = _SAME_WAVENUMBER * max(abs(rotor.rate) for rotor in rotors)
        every = np.concatenate([[0], *(interpolant.wavenumbers for interpolant in interpolants)])
        every = np.concatenate([every, -every])
        bins, first = np.unique(np.rint(every / resolution), return_index=True)
        self.wavenumbers: np.ndarray = np.where(bins == 0, 0, every[first])  # rad/m, rising

        self._fits = [
            _EntryFit(
                rows=np.array([row for row, _ in places]),
                columns=np.array([column for _, column in places]),
                interpolant=interpolant,
                shared_terms=np.searchsorted(bins, np.rint(interpolant.wavenumbers / resolution)),
            )
            for interpolant, places in zip(interpolants, entries.values(), strict=True)
        ]

    def to_sequences(self, samples: np.ndarray) -> np.ndarray:
        return self.basis.conj().T @ samples @ self.basis

    def to_wires(self, matrices: np.ndarray) -> np.ndarray:
        return self.basis @ matrices @ self.basis.conj().T

    @cached_property
    def conjugate_classes(self) -> np.ndarray:
        """For each sequence, the first of itself and its complex conjugate."""
        return np.minimum(np.arange(len(self.basis)), np.abs(self.basis.T @ self.basis).argmax(axis=0))

    def terms(self, chosen: np.ndarray, weights: np.ndarray) -> Callable[[np.ndarray], np.ndarray]:
        """A map from the samples to the `chosen` coefficients of exp(j wavenumber z), and then to the sum of
        all coefficients with each row of `weights`. Both sides are between sequences."""
        place = np.full(len(self.wavenumbers), -1)
        place[chosen] = np.arange(len(chosen))
        maps = []
        for fit in self._fits:
            is_chosen = place[fit.terms] >= 0
            places = np.concatenate([place[fit.terms][is_chosen], len(chosen) + np.arange(len(weights))])
            weighted = fit.interpolant.weighted
            rows = [fit.summing[is_chosen] @ weighted, weights[:, fit.shared_terms] @ weighted]
            maps.append((fit, places, _product(np.concatenate(rows), fit.inverse_kernel)))

        def of(samples: np.ndarray) -> np.ndarray:
            result = np.zeros((len(chosen) + len(weights), *samples.shape[1:]), dtype=complex)
            for fit, places, matrix in maps:
                values = np.tensordot(matrix, fit.of(samples), 1)
                # NumPy puts the indexed axes, term and entry, first.
                result[places[:, None], ..., fit.rows, fit.columns] = np.moveaxis(values, -1, 1)
            return result

        return of

    def largest_coefficients(self, samples: np.ndarray) -> np.ndarray:
        """The largest magnitude at each wavenumber, between any sequences."""
        given, largest = self.to_sequences(samples), np.zeros(len(self.wavenumbers))
        for fit in self._fits:
            amplitudes = fit.inverse_kernel @ fit.of(given).reshape(len(given), -1)
            sizes = np.abs(fit.summing @ (fit.interpolant.weighted @ amplitudes)).max(axis=1)
            largest[fit.terms] = np.maximum(largest[fit.terms], sizes)
        return largest

    def _mean_weights(self, fit: _EntryFit) -> np.ndarray:
        return (
            fit.interpolant.weighted[self.wavenumbers[fit.shared_terms] == 0].sum(axis=0) @ fit.inverse_kernel
        )

    def mean(self, samples: np.ndarray) -> np.ndarray:
        """Along an endless cable, for real samples."""
        given = self.to_sequences(samples)
        result = np.zeros(samples.shape[1:], dtype=complex)
        for fit in self._fits:
            weights = self._mean_weights(fit)
            result[..., fit.rows, fit.columns] = np.tensordot(weights, fit.of(given), 1)
        return self.to_wires(result).real

    def mean_errors(self, samples: np.ndarray) -> np.ndarray:
        """The jackknife error of the mean: its changes as each sample is left out, added as squares.

        A sample moves it by its weight times its leave-one-out error. What symmetry makes zero cannot move.
        """
        given = self.to_sequences(samples)
        changes = np.zeros_like(given)
        for fit in self._fits:
            weights = self._mean_weights(fit).reshape(-1, *[1] * (given.ndim - 2))
            changes[..., fit.rows, fit.columns] = weights * fit.misses(given, self.images)
        changes = changes.reshape(self.images, -1, *given.shape[1:]).sum(axis=0)
        return _JACKKNIFE_SAFETY * np.linalg.norm(self.to_wires(changes).real, axis=0)

    def leave_one_out_errors(self, samples: np.ndarray) -> np.ndarray:
        """How far each real sample lies from the series through the others."""
        given = self.to_sequences(samples)
        result = np.zeros_like(given)
        for fit in self._fits:
            result[..., fit.rows, fit.columns] = fit.misses(given, self.images)
        return self.to_wires(result).real


def _product(left: np.ndarray, right: np.ndarray) -> np.ndarray:
    """NumPy would make a real `right` complex, which doubles the work."""
    return (
        left @ right if np.iscomplexobj(right) else left.real.copy() @ right + 1j * (left.imag.copy() @ right)
    )


def _interpolants(
    rotors: Sequence[Rotor], kinds: Iterable[EntryKind], angles: np.ndarray
) -> list[_Interpolant]:
    """A transposed entry holds the opposite harmonics, so its interpolant is the conjugate."""
    found: dict[EntryKind, _Interpolant] = {}
    for kind in kinds:
        opposite = tuple(-order % rotor.folds for rotor, order in zip(rotors, kind.orders, strict=True))
        transposed = found.get(EntryKind(orders=opposite, is_moved=kind.is_moved))
        found[kind] = transposed.conjugate() if transposed else _interpolant(rotors, kind, angles)
    return list(found.values())


def _interpolant(rotors: Sequence[Rotor], kind: EntryKind, angles: np.ndarray) -> _Interpolant:
    harmonics, ranks = lowest_harmonics(rotors, kind, _TERMS_PER_SAMPLE * len(angles))
    root_weights = _DECAY ** ranks[:, None]
    waves = np.empty((len(ranks), len(angles)), dtype=complex)  # (E sqrt(w))^H
    waves[:] = root_weights
    for turns, orders in zip(angles.T, harmonics.T, strict=True):
        if orders.any():
            distinct, places = np.unique(orders, return_inverse=True)
            waves *= np.exp(-1j * np.outer(distinct, turns))[places]
    if all(2 * order % rotor.folds == 0 for rotor, order in zip(rotors, kind.orders, strict=True)):
        parts = np.concatenate([waves.real, waves.imag])  # each harmonic has its opposite, so K is real
        kernel = parts.T @ parts
    else:
        kernel = waves.conj().T @ waves
    return _Interpolant(
        wavenumbers=harmonics @ np.array([rotor.rate for rotor in rotors]),
        weighted=np.multiply(waves, root_weights, out=waves),
        inverse_kernel=np.linalg.inv(kernel + _NOISE**2 * np.eye(len(angles))),
    )
