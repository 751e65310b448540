"""The operators of Arnoldi's iteration. Their largest eigenvalues are the modes nearest to a shift."""

from __future__ import annotations

import numpy as np

from fieldsolver.fem.eigen import ShiftInvert
from fieldsolver.modes.pencil import Factored, Pencil


def shift_invert(pencil: Pencil, square: complex, factored: Factored | None = None) -> ShiftInvert:
    """With s = `square`: ((A + s B)^-1 A - 1) / s, whose eigenvalues are 1 / (beta^2 - s)."""
    at = factored or pencil.factored(square)
    if pencil.quadratic:
        return _companion(pencil, np.sqrt(square), at)
    # A does not see u. Left out of the state, it gives no false modes at beta = 0.
    state = np.flatnonzero(~pencil.vectors.mask("u"))

    def complete(x: np.ndarray) -> np.ndarray:
        whole = np.zeros((pencil.vectors.size, x.shape[1]), dtype=x.dtype)
        whole[state] = x
        return pencil.solve_for_a_times(at, whole)

    def from_whole(x: np.ndarray, whole: np.ndarray) -> np.ndarray:
        return (whole.take(state, axis=0) - x) / square

    return ShiftInvert(
        shift=square,
        apply=lambda x: from_whole(x, complete(x)),
        complete=complete,
        size=len(state),
        dtype=pencil.dtype,
        from_whole=from_whole,
    )


def _companion(pencil: Pencil, shift: float, at: Factored) -> ShiftInvert:
    """Shift-invert of the companion linearisation, on pairs (x, beta x / shift).

    It needs one factorisation of the original size. See F. Tisseur and K. Meerbergen, "The quadratic
    eigenvalue problem", SIAM Review 43 (2001) 235-286.
    """
    b_times, size = pencil.b_product(), pencil.vectors.size

    def apply(pair: np.ndarray) -> np.ndarray:
        x, y = pair[:size], pair[size:]
        first = -at.condensed.solve(at.factor, b_times(shift * (x + y)) + 1j * pencil.c_times(x))
        return np.vstack([first, x / shift + first])

    return ShiftInvert(
        shift=shift, apply=apply, complete=lambda pair: apply(pair)[:size], size=2 * size, dtype=complex
    )
