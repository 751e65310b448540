"""All frequencies of the eddy-current system from a few real factorisations: rational Krylov reduction.

The basis V spans (K + p M)^-1 F, and the repeated images under (K + p M)^-1 M, at a few real shifts p. The
reduced matrices are the congruences V' K V and V' M V, as in PRIMA. They stay symmetric and positive, so
the reduced impedance is that of a network of resistors and inductors: passive, with R rising and L falling
as the frequency rises.

A magnetic loss makes K complex. V then spans the real and the imaginary parts of the Krylov vectors, so that
each part of V' K V stays positive, and the model passive.

Sources: Ruhe, "Rational Krylov sequence methods for eigenvalue computation", Linear Algebra Appl. 58, 1984.
Odabasioglu, Celik and Pileggi, "PRIMA: passive reduced-order interconnect macromodeling algorithm",
IEEE Trans. CAD 17(8), 1998.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.linalg import eigh

from fieldsolver.constants import MU0
from fieldsolver.fem.orthonormal import OrthonormalBasis
from fieldsolver.line.coefficients import has_magnetic_loss
from fieldsolver.line.eddy import EddySystem
from fieldsolver.line.rlgc import SeriesMatrices, largest_entries
from fieldsolver.progress import report

_DECADES_PER_SHIFT = 2  # a further shift costs a factorisation, and a wider band for each costs more rounds
_END_GAP = 0.15  # from the outermost shift to the band's end, in spacings of the shifts
_MOST_ROUNDS = 30  # bounds the cost; the change that is then left goes into the stated error
_USUAL_ROUNDS, _MOST_RESERVED = 12, 256  # room for so many rounds, or vectors, spares copying the basis
_TOLERANCE_MARGIN = 3  # the basis must err this far below the tolerance, to leave the rest to the mesh
_TWO_ROUND_SAFETY = 2  # on the last two changes of R or L, as a bound on all that would follow
_DEFLATION = 1e-11  # a Krylov vector with less than this outside the basis brings only rounding
_WIDEST_BALANCE = 1e4  # the top of the band, where the skin needs most digits, stays this near the balance
_NO_ENERGY = 1e-13  # a mode's energy below this share of its diagonal terms is rounding
_MOST_PRODUCTS = 2e7  # numbers in one temporary: 160 MB
_TINY = 1e-300  # keeps 0 / 0 at 0


@dataclass(frozen=True, kw_only=True)
class ReducedModel:
    """The reduced system in its eigenvectors, where K and M are diagonal: Foster's partial fractions.

    x(s) = basis @ shapes @ (strengths / (stored + s lost)).
    """

    basis: np.ndarray  # V
    shapes: np.ndarray  # the eigenvectors, in the coordinates of V
    stored: np.ndarray  # the diagonal of K
    lost: np.ndarray  # the diagonal of M
    strengths: np.ndarray  # F I, (modes, drives)

    def impedance(self, omega: np.ndarray) -> SeriesMatrices:
        """R less its value at 0 Hz, and L: the parts of s mu0 F' x."""
        weight = 1 / (self.stored**2 + np.outer(omega, self.lost) ** 2)
        return SeriesMatrices(
            resistance=MU0 * self._sum_over_modes(omega[:, None] ** 2 * self.lost * weight),
            inductance=MU0 * self._sum_over_modes(self.stored * weight),
        )

    def _sum_over_modes(self, weights: np.ndarray) -> np.ndarray:
        """strengths' diag(w) strengths, for each row w of the weights."""
        modes, drives = self.strengths.shape
        if modes * drives**2 > _MOST_PRODUCTS:
            return np.array([(self.strengths.T * row) @ self.strengths for row in weights])
        products = self.strengths[:, :, None] * self.strengths[:, None]
        return (weights @ products.reshape(modes, -1)).reshape(-1, drives, drives)

    def coordinates(self, omega: float) -> np.ndarray:
        """Each drive's solution in the basis."""
        return self.shapes @ self._amplitudes(omega)

    def _amplitudes(self, omega: float) -> np.ndarray:
        return self.strengths / (self.stored + 1j * omega * self.lost)[:, None]

    def field(self, omega: float) -> np.ndarray:
        """x, (unknowns, drives). One real product spares a complex copy of the basis."""
        coordinates = np.ascontiguousarray(self.coordinates(omega), dtype=complex)
        return (self.basis @ coordinates.view(float)).view(complex)


@dataclass(frozen=True, kw_only=True)
class MagneticLossModel(ReducedModel):
    """The imaginary part of K couples the eigenvectors, so each frequency costs a small dense solve."""

    coupling: np.ndarray  # that part

    def impedance(self, omega: np.ndarray) -> SeriesMatrices:
        flux = MU0 * np.array([self.strengths.T @ self._amplitudes(each) for each in omega])
        flux = (flux + flux.transpose(0, 2, 1)) / 2
        return SeriesMatrices(resistance=-omega[:, None, None] * flux.imag, inductance=flux.real)

    def _amplitudes(self, omega: float) -> np.ndarray:
        diagonal = self.stored + 1j * omega * self.lost
        scale = np.abs(diagonal)[:, None] ** -0.5  # the diagonal spans many decades
        matrix = (np.diag(diagonal) + 1j * self.coupling) * scale * scale.T
        return scale * np.linalg.solve(matrix, scale * self.strengths)


class Reduction(NamedTuple):
    model: ReducedModel
    error: SeriesMatrices  # absolute, of each entry: from how much the last round changed it


def reduce(system: EddySystem, omega: np.ndarray, tol: float) -> Reduction:
    """Grow the Krylov space until R and L stand still at every angular frequency."""
    low, high = _band(system, omega)
    # Eigenvalues of (M, K + balance M) keep their digits at both ends of the band.
    balance = max(np.sqrt(low * high), high / _WIDEST_BALANCE)
    space = _RationalKrylovSpace(system, _shifts(low, high))

    zero = np.zeros((len(omega), *system.resistance.shape))
    previous = previous_step = SeriesMatrices(resistance=zero, inductance=zero)
    for round_number in range(_MOST_ROUNDS):
        space.grow()
        model = space.diagonalised(balance)
        series = model.impedance(omega)
        step = SeriesMatrices(
            resistance=np.abs(series.resistance - previous.resistance),
            inductance=np.abs(series.inductance - previous.inductance),
        )
        error = _error_from_steps(step, previous_step, omega)
        total = series._replace(resistance=series.resistance + system.resistance)
        if round_number > 0 and _is_within(error, total, tol / _TOLERANCE_MARGIN):
            break
        previous, previous_step = series, step
    return Reduction(model=model, error=error)


def _band(system: EddySystem, omega: np.ndarray) -> tuple[float, float]:
    """The angular frequencies to cover. Below the slowest eddy current's decay rate, all is as at 0 Hz."""
    time_constant = system.time_constant()
    slowest = 1 / time_constant if time_constant else 1.0
    return max(omega.min(), slowest), max(omega.max(), slowest)


def _shifts(low: float, high: float) -> np.ndarray:
    """Evenly spread on a logarithmic scale, the highest first.

    A round shrinks the error at s by the product of |(sqrt(s) - sqrt(p)) / (sqrt(s) + sqrt(p))|^2 over the
    shifts p. An end of the band has shifts on one side only, so the outermost lie near it.
    """
    count = int(np.log10(high / low) / _DECADES_PER_SHIFT) + 1
    shares = (np.arange(count) + _END_GAP) / (count - 1 + 2 * _END_GAP)
    return high * (low / high) ** shares


def _error_from_steps(step: SeriesMatrices, previous: SeriesMatrices, omega: np.ndarray) -> SeriesMatrices:
    """The smaller of two bounds, from the changes of R and L in the last two rounds.

    The change of Z turns in the complex plane, so that of R or L alone can vanish by chance: its modulus is
    the first bound. In a superconductor R is a tiny part of Z, and its own last two changes bound it better.
    """
    omega = omega[:, None, None]
    modulus = np.hypot(step.resistance, omega * step.inductance)
    as_inductance = np.divide(modulus, omega, out=step.inductance.copy(), where=omega > 0)
    return SeriesMatrices(
        resistance=np.minimum(modulus, _TWO_ROUND_SAFETY * (step.resistance + previous.resistance)),
        inductance=np.minimum(as_inductance, _TWO_ROUND_SAFETY * (step.inductance + previous.inductance)),
    )


def _is_within(error: SeriesMatrices, series: SeriesMatrices, tol: float) -> bool:
    return all(
        (largest_entries(its_error) <= tol * largest_entries(matrices)).all()
        for its_error, matrices in zip(error, series, strict=True)
    )


class _RationalKrylovSpace:
    """An orthonormal basis V, grown by block Arnoldi steps at every shift, with V'KV, V'MV and V'F."""

    def __init__(self, system: EddySystem, shifts: np.ndarray) -> None:
        self._system = system
        self._inverses = []
        for number, shift in enumerate(shifts, start=1):
            report(f"resistance: factorising {number} of {len(shifts)}")
            self._inverses.append(system.shifted_inverse(float(shift)))
        self._next_loads = [system.loads for _ in shifts]
        capacity = min(_USUAL_ROUNDS * len(shifts) * system.loads.shape[1], _MOST_RESERVED)
        self._basis = OrthonormalBasis(len(system.loads), float, capacity)
        is_complex = has_magnetic_loss(system.space.mesh)
        self._arnoldi = OrthonormalBasis(len(system.loads), complex) if is_complex else self._basis
        self._stiffness = self._mass = np.zeros((0, 0))
        self._loads = np.zeros((0, system.loads.shape[1]))

    def grow(self) -> None:
        """Add a block at each shift that still brings new directions."""
        system, basis = self._system, self._arnoldi
        report(f"eddy currents: reduced model, {basis.count} vectors so far")
        old_count, widths = basis.count, []
        for inverse, loads in zip(self._inverses, self._next_loads, strict=True):
            before = basis.count
            if loads.size:
                block = inverse(loads)
                block /= np.maximum(np.sqrt(np.einsum("ic,ic->c", block.conj(), block).real), _TINY)
                basis.extend(block, _DEFLATION)
            widths.append(basis.count - before)
        added = basis.vectors[:, old_count:]
        # Memory bounds these products, so each is taken once, for the new vectors of all shifts.
        by_stiffness, by_mass = system.products(added) if added.size else (added, added)
        self._next_loads = np.split(by_mass, np.cumsum(widths)[:-1], axis=1)
        if basis is not self._basis and added.size:
            added = self._basis.extend(np.hstack([added.real, added.imag]), _DEFLATION)[0]
            by_stiffness, by_mass = system.products(added) if added.size else (added, added)
        if not added.size:
            return
        products = self._basis.vectors.T @ np.hstack([by_stiffness, by_mass])
        of_stiffness, of_mass = np.split(products, 2, axis=1)
        self._stiffness = _bordered(self._stiffness, of_stiffness)
        self._mass = _bordered(self._mass, of_mass.real)
        self._loads = np.vstack([self._loads, added.T @ system.loads])

    def diagonalised(self, balance: float) -> ReducedModel:
        basis, stiffness, mass = self._basis.vectors, self._stiffness.real, self._mass
        lost, shapes = eigh(mass, stiffness + balance * mass)
        stored = np.einsum("im,im->m", shapes, stiffness @ shapes)
        strengths = shapes.T @ self._loads
        # Rounding lets in the constants a_k that no current drives; they store nothing.
        kept = stored > _NO_ENERGY * np.einsum("im,i->m", shapes**2, np.diag(stiffness))
        model = ReducedModel(
            basis=basis,
            shapes=shapes[:, kept],
            stored=stored[kept],
            lost=np.maximum(lost[kept], 0),
            strengths=strengths[kept],
        )
        if np.isrealobj(self._stiffness):
            return model
        return MagneticLossModel(**vars(model), coupling=model.shapes.T @ self._stiffness.imag @ model.shapes)


def _bordered(matrix: np.ndarray, columns: np.ndarray) -> np.ndarray:
    """The symmetric matrix with these further columns, and their transposes as rows."""
    grown = np.pad(matrix.astype(columns.dtype, copy=False), (0, columns.shape[1]))
    grown[:, len(matrix) :] = columns
    grown[len(matrix) :] = columns.T
    return grown
