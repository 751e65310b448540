"""The eigenvalues of one series: (A + beta^2 B) x = 0, with A and B as in `modes.pencil`.

Both ways use shift-invert on the unknowns of e alone, which leaves out the false modes at beta = 0. A small
pencil is solved whole by the QR algorithm, so no mode can be missed. A large one is searched by Arnoldi's
method, outwards from the shift until a mode lies beyond the disc that is wanted.

A real pencil has two short cuts. Sylvester's law of inertia can show that it has no mode worth solving for,
and inverse iteration finds again a lone mode that a lower degree has placed.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy import sparse
from scipy.linalg import lu_factor, lu_solve
from scipy.linalg.lapack import dgetrf, dgetrs, dsytrf
from scipy.sparse.linalg import ArpackError, LinearOperator, eigs, splu

from fieldsolver.errors import SolveError
from fieldsolver.methods import Unsuited
from fieldsolver.modes.radial.space import RadialSpace, Series

_MOST_DENSE = 1600  # unknowns of e; the QR algorithm then takes some seconds
_LEAST_SPARSE = 110  # with fewer, the QR algorithm is quicker than Arnoldi's method
_FIRST_RITZ_VALUES = 2
_UNKNOWNS_PER_RITZ_VALUE = 10  # for more of the spectrum than this, the QR algorithm is quicker too
_MOST_RESTARTS = 10  # Arnoldi's method is slow to part a cluster, and the QR algorithm then takes over
_RITZ_TOLERANCE = 1e-12
_OFF_EIGENVALUE = 1e-12  # relative; keeps the matrix of inverse iteration regular
_LEAST_INVERSE = 1e-100  # stands in for an eigenvalue of zero, whose n_eff^2 is infinite
_MOST_INVERSE_STEPS, _STILL = 8, 1e-10  # a unit vector that a step moves by less has converged


@dataclass(frozen=True, kw_only=True)
class Spectrum:
    squares: np.ndarray  # n_eff^2
    is_real: bool  # the matrices are real, though eigenvalues may come in conjugate pairs
    coefficients: Callable[[int], np.ndarray]  # of one eigenvalue's field: (elements, functions)


class Pencil:
    """Equilibrated, since elements in a skin and in open space differ in size by many powers of ten."""

    def __init__(self, space: RadialSpace, series: Series, shift: float) -> None:
        self._unknowns, self._shift = space.unknowns(series), shift
        a, b = _element_matrices(space, series)
        sizes = np.abs(np.diagonal(a, axis1=1, axis2=2)) + shift * np.abs(np.diagonal(b, axis1=1, axis2=2))
        numbers = self._unknowns.numbers
        self._scales = np.bincount(numbers.ravel(), sizes.ravel())[: self._unknowns.size] ** -0.5
        local = np.append(self._scales, 0.0)[numbers]
        both = local[:, :, None] * local[:, None]
        self._shifted, self._b = (a + shift * b) * both, b * both

    def count_above(self, square: float) -> int:
        """Of a real pencil's modes. Each axial unknown and each mode gives one negative eigenvalue."""
        unknowns = self._unknowns
        factors, pivots, _ = dsytrf(self._dense_at(square))
        # A 2 x 2 pivot of Bunch and Kaufman, marked by two negative numbers, has one eigenvalue of each sign.
        negatives = np.count_nonzero(factors.diagonal()[pivots > 0] < 0) + np.count_nonzero(pivots < 0) // 2
        return int(negatives) - (unknowns.size - unknowns.transverse)

    def spectrum_beside(self, guesses: np.ndarray) -> Spectrum | None:
        """Of a real pencil, the eigenvalue nearest to each guess; None if one is slow to converge."""
        b, squares, fields = self._unknowns.dense(self._b), [], []
        for guess in guesses * (1 + _OFF_EIGENVALUE):
            matrix = self._dense_at(guess)
            if (x := _inverse_iteration(matrix, b)) is None:
                return None
            squares.append(guess - (x @ matrix @ x) / (x @ b @ x))
            fields.append(self._unknowns.local((x * self._scales)[:, None])[..., 0])
        return Spectrum(squares=np.array(squares) + 0j, is_real=True, coefficients=fields.__getitem__)

    def _dense_at(self, square: float) -> np.ndarray:
        return self._unknowns.dense(self._shifted + (square - self._shift) * self._b)

    def whole_spectrum(self) -> Spectrum:
        unknowns = self._unknowns
        if unknowns.transverse > _MOST_DENSE:
            raise Unsuited("these modes vary too fast along the radius")
        try:
            loads = unknowns.dense(self._b)[:, : unknowns.transverse]
            inverse = np.linalg.solve(unknowns.dense(self._shifted), loads)
            values = np.linalg.eigvals(inverse[: unknowns.transverse])
        except np.linalg.LinAlgError as problem:
            raise SolveError(f"the radial eigenproblem failed ({problem}).") from None
        return self._spectrum(values, inverse.__matmul__, lambda row: _eigenvector(inverse, values[row]))

    def spectrum_within(self, radius: float) -> Spectrum:
        """At least the eigenvalues that lie this near to the shift."""
        size, count = self._unknowns.transverse, _FIRST_RITZ_VALUES
        if size < _LEAST_SPARSE:
            return self.whole_spectrum()
        factors, loads = splu(self._sparse(self._shifted)), self._sparse(self._b)[:, :size]

        def apply(x: np.ndarray) -> np.ndarray:
            return factors.solve(loads @ x.real) + 1j * factors.solve(loads @ x.imag)

        operator = LinearOperator((size, size), lambda x: factors.solve(loads @ x)[:size], dtype=loads.dtype)
        while count * _UNKNOWNS_PER_RITZ_VALUE <= size:
            try:
                values, vectors = eigs(
                    operator, count, v0=_start(size), tol=_RITZ_TOLERANCE, maxiter=_MOST_RESTARTS
                )
            except ArpackError:
                break
            if np.abs(values).min() * radius < 1:
                return self._spectrum(values, apply, vectors.T.__getitem__)
            count *= 2
        return self.whole_spectrum()

    def _sparse(self, blocks: np.ndarray) -> sparse.csc_matrix:
        numbers, size = self._unknowns.numbers, self._unknowns.size
        rows, columns = np.broadcast_arrays(numbers[:, :, None], numbers[:, None])
        is_kept = (rows < size) & (columns < size) & (blocks != 0)
        return sparse.csc_matrix((blocks[is_kept], (rows[is_kept], columns[is_kept])), shape=(size, size))

    def _spectrum(
        self,
        values: np.ndarray,
        apply: Callable[[np.ndarray], np.ndarray],
        vector: Callable[[int], np.ndarray],
    ) -> Spectrum:
        """From the eigenvalues 1 / (shift - n_eff^2) of `apply`, which is (A + shift B)^-1 B on e."""
        unknowns, shift, scales = self._unknowns, self._shift, self._scales

        def coefficients(row: int) -> np.ndarray:
            """The image of (e, 0) is x / (shift - n_eff^2) - (0, p) / shift, so one product gives p."""
            e = vector(row)
            e = e / e[np.abs(e).argmax()]  # nearly real, which spares the digits of a small loss
            p = apply(e)[unknowns.transverse :] / (values[row] - 1 / shift)
            return unknowns.local((np.concatenate([e, p]) * scales)[:, None])[..., 0]

        squares = shift - 1 / np.where(values == 0, _LEAST_INVERSE, values)
        return Spectrum(
            squares=squares + 0j, is_real=not np.iscomplexobj(self._shifted), coefficients=coefficients
        )


def _eigenvector(inverse: np.ndarray, value: complex) -> np.ndarray:
    """By inverse iteration, since few of them are wanted."""
    size = inverse.shape[1]
    shift = (value if value.imag else value.real) * (1 + _OFF_EIGENVALUE)
    factors = lu_factor(inverse[:size] - shift * np.eye(size), check_finite=False)
    return lu_solve(factors, lu_solve(factors, _start(size), check_finite=False), check_finite=False)


def _inverse_iteration(matrix: np.ndarray, b: np.ndarray) -> np.ndarray | None:
    factors, pivots, is_singular = dgetrf(matrix)
    x = _start(len(b))
    for _ in range(0 if is_singular else _MOST_INVERSE_STEPS):
        former, x = x, dgetrs(factors, pivots, b @ x)[0]
        x /= np.copysign(np.sqrt(x @ x), x @ former)
        if np.abs(x - former).max() < _STILL:
            return x
    return None


@cache
def _start(size: int) -> np.ndarray:
    return np.random.default_rng(0).standard_normal(size)


def _element_matrices(space: RadialSpace, series: Series) -> tuple[np.ndarray, np.ndarray]:
    """A / k^2 and B, so that the eigenvalue is n_eff^2."""
    basis, k2, nu = space.basis(series), space.stack.k**2, space.inverse_mu
    transverse, axial = space.permittivity
    a = space.squares(nu / k2, basis.curl) - space.squares(transverse, basis.e_r, basis.e_phi)
    b = space.squares(nu, basis.w_r, basis.w_phi) - space.squares(k2 * axial, basis.p)
    return a, b
