"""SuperLU's factorisations, with its failures told apart and the accuracy of its solves measured."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import SuperLU, splu

from fieldsolver.errors import SolveError
from fieldsolver.memory import out_of_memory

MINIMUM_DEGREE = "MMD_AT_PLUS_A"  # SuperLU's fill-reducing order for a symmetric pattern
_PROBE_ANGLE = 2.4  # the golden angle: its multiples' cosines are a load with no pattern that a mesh shares
# Backward errors. In a sound solve nearly all rows are at rounding level, and the worst below 2e-9.
_GOOD_OVERALL = 1e-11
_GOOD_IN_ANY_ROW = 1e-8
_MENDABLE = 1e-6  # a step of refinement about squares this; from a larger error it converges only by luck
_MOST_REFINEMENTS = 2

Operator = Callable[[np.ndarray], np.ndarray]  # on columns


class SingularMatrix(SolveError):
    def __init__(self, message: str = "the field equations are singular for this section.") -> None:
        super().__init__(message)


@contextmanager
def naming_failures(unknowns: int) -> Iterator[None]:
    """SciPy raises RuntimeError both for a zero pivot and for a failed allocation. When the count of bytes
    that SuperLU lacked overflows, it raises SystemError for "invalid arguments"."""
    try:
        yield
    except SolveError:
        raise
    except (RuntimeError, SystemError, MemoryError) as problem:
        if "singular" in str(problem):
            raise SingularMatrix from None
        raise out_of_memory(f"for {unknowns:,} coupled equations") from None


def unpivoted_lu(matrix: sparse.csc_matrix, ordering: str) -> SuperLU:
    """LU with pivots on the diagonal. Supernodes are not padded, and panels are narrow, for speed."""
    options = {"SymmetricMode": True}
    with naming_failures(matrix.shape[0]):
        return splu(matrix, permc_spec=ordering, diag_pivot_thresh=0, relax=1, panel_size=4, options=options)


def pivoted_lu(matrix: sparse.csc_matrix) -> SuperLU:
    with naming_failures(matrix.shape[0]):
        return splu(matrix)


def refinements_needed(matrix: sparse.csc_matrix, lu: SuperLU, scale: np.ndarray) -> int | None:
    with naming_failures(matrix.shape[0]):
        return refinements_for(times=matrix.dot, absolute_times=abs(matrix).dot, solve=lu.solve, scale=scale)


def refinements_for(
    *, times: Operator, absolute_times: Operator, solve: Operator, scale: np.ndarray
) -> int | None:
    """How many steps of iterative refinement make trial solves accurate; None if the factors are unfit.

    `times` and `absolute_times` multiply by the matrix A, and by |A|, taken entry by entry.
    `scale` turns the matrix's unknowns into the caller's. The first trial has a load of order 1 in every row,
    and gives the normwise backward error. But a tiny pivot makes a few rows huge, which hide all others. So
    the other trials give the componentwise one (Oettli and Prager). Their answers are of order 1 instead, in
    either set of unknowns: such a load would excite what is nearly singular, and swamp the sound rows.
    """
    probe = np.cos(np.arange(len(scale)) * _PROBE_ANGLE)[:, None]
    loads = np.asfortranarray(np.hstack([probe, times(np.hstack([probe, probe / scale]))]))
    answers, residuals = np.zeros_like(loads), loads
    for steps in range(_MOST_REFINEMENTS + 1):
        with np.errstate(all="ignore"):
            answers += solve(residuals)
            residuals = loads - times(answers)
            misses, terms = abs(residuals), absolute_times(abs(answers)) + abs(loads)
            overall = misses[:, 0].max() / terms[:, 0].max()
            worst_row = (misses[:, 1:] / np.maximum(terms[:, 1:], np.finfo(float).tiny)).max()
        if overall <= _GOOD_OVERALL and worst_row <= _GOOD_IN_ANY_ROW:
            return steps
        if not (overall <= _MENDABLE and worst_row <= _MENDABLE):  # NaN is not
            break
    return None
