"""A fixed basis for a degenerate set of modes, whatever mixture the eigensolver gave.

Any combination of degenerate modes is a mode. As in degenerate perturbation theory, a basis is chosen by
diagonalising something else on the set: a Rayleigh quotient c* N c / c* D c, such as the share of E that
lies along y. Members that one quotient leaves tied are parted by the next.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, partial

import numpy as np
from scipy.linalg import eigh

from fieldsolver.modes.families import EVIDENT_SHARE, Family, Round
from fieldsolver.modes.fields import ModeFields, products

_TIE = 0.02  # quotients are of order 1; closer ones than this may differ only by the mesh
_LEAST_AXIAL_SHARE = 1e-9  # of |E_t|^2; below it the axial fields are rounding, as in TEM waves
_LEAST_PATTERN_SHARE = 1e-3  # of the strongest pattern; weaker ones are the mesh's error

# Modes that are alike but for their place, as in separate cores, are parted by moments of |E_t|^2.
_MOMENT_REACH = 1.5  # half sizes; farther points count as this far, so that open space does not dominate
_MOMENT_TILT = 0.41  # the first moment is along x + 0.41 y, which is no mirror line of a usual section
_MOMENT_GAIN = 10  # parts modes whose centres are as little as _TIE / 10 half sizes apart
# The weights of a dipole, a quadrupole and a radial moment, at z = x + j y.
_MOMENTS = (lambda z: z.real + _MOMENT_TILT * z.imag, lambda z: (z**2).real, np.abs)

_GRAM_FLOOR = 1e-30  # of the largest eigenvalue; rounding can make the smallest negative
_REGULARISATION = 1e-9  # of a denominator's trace, added to its diagonal to make it positive definite
_TINY = 1e-300  # and this, where the denominator is zero


@dataclass(frozen=True)
class _Quotient:
    """Two Hermitian matrices (modes, modes)."""

    numerator: np.ndarray
    denominator: np.ndarray


def oriented_basis(
    members: ModeFields, k: float, family: Family | None, parities: np.ndarray | None = None
) -> np.ndarray:
    """Orthonormal combinations of the degenerate `members`, one in each column; real if they are real."""
    values, weights = members.quadrature_values, np.abs(members.space.weights)
    grams = np.array([products(part[None], weights) for part in members.components(values, k)])
    electric = grams[:3].sum(axis=0)
    gram = electric if np.iscomplexobj(members.a) else electric.real
    quotients = [cache(each) for each in _quotients(members, grams, k, family, parities)]
    return _diagonalised(np.diag(gram.diagonal().real ** -0.5), gram, quotients)


def _quotients(
    members: ModeFields, grams: np.ndarray, k: float, family: Family | None, parities: np.ndarray | None
) -> list[Callable[[], _Quotient]]:
    """What tells modes apart, in the order tried: pattern, TE or TM, polarisation, parity, place.

    `grams` are those of E_x, E_y, E_z and H_z. Each quotient is worked out only if a tie is left for it.
    TEM waves are degenerate whatever the distance of their conductors, so parity does not part them.
    """
    ex, ey, ez, hz = grams
    electric = ex + ey + ez
    energies = electric.diagonal().real
    quotients: list[Callable[[], _Quotient]] = []
    axial, transverse = ((each.diagonal().real / energies).sum() for each in (ez + hz, ex + ey))
    is_tem = axial <= _LEAST_AXIAL_SHARE * transverse
    if not is_tem:
        if family and not _is_fundamental_pair(members, family):
            quotients.append(partial(_mean_pattern_number, members, energies, k, family))
        quotients.append(partial(_Quotient, ez, ez + hz))
    quotients.append(partial(_Quotient, ey, electric))
    if parities is not None and not is_tem:
        quotients.append(partial(_Quotient, np.add.outer(parities, parities) / 2 * electric, electric))
    return quotients + [partial(_mean_place, members, moment, electric) for moment in _MOMENTS]


def _is_fundamental_pair(members: ModeFields, family: Family) -> bool:
    """Both are HE11, whose patterns are only the two polarisations."""
    if not isinstance(family, Round) or len(members) != 2:
        return False
    return bool(family.uniform_shares(members).sum(axis=0).min() > EVIDENT_SHARE)


def _mean_pattern_number(members: ModeFields, energies: np.ndarray, k: float, family: Family) -> _Quotient:
    """sum_p p G_p / sum_p G_p, where G_p is the Gram matrix of pattern p: it is p for a pure pattern."""
    _, profiles = family.amplitudes(members, k)
    grams = np.einsum("ipr,jpr->pij", profiles.conj(), profiles)
    # Each member counts alike, or a weak one's patterns would be taken for noise.
    strengths = np.diagonal(grams, axis1=1, axis2=2).real @ (1 / energies)
    grams = grams[strengths > _LEAST_PATTERN_SHARE * strengths.max()]
    return _Quotient(np.tensordot(np.arange(len(grams)), grams, 1), grams.sum(axis=0))


def _mean_place(
    members: ModeFields, moment: Callable[[np.ndarray], np.ndarray], electric: np.ndarray
) -> _Quotient:
    space = members.space
    weights = np.abs(space.weights) * moment(space.points / np.maximum(np.abs(space.points), _MOMENT_REACH))
    return _Quotient(_MOMENT_GAIN * products(members.quadrature_values.e, weights), electric)


def _diagonalised(
    basis: np.ndarray, gram: np.ndarray, quotients: Sequence[Callable[[], _Quotient]]
) -> np.ndarray:
    """Solve N c = q D c for the first quotient in the span of `basis`, and hand each tie to the others."""
    basis = _orthonormal(basis, gram)
    if not quotients or basis.shape[1] == 1:
        return basis
    quotient = quotients[0]()
    numerator, denominator = _projected(quotient.numerator, basis), _projected(quotient.denominator, basis)
    if not np.iscomplexobj(gram):
        numerator, denominator = numerator.real, denominator.real
    lift = _REGULARISATION * np.trace(denominator).real + _TINY
    levels, rotation = eigh(numerator, denominator + lift * np.eye(len(denominator)))
    ties = np.split(basis @ rotation, np.flatnonzero(np.diff(levels) > _TIE) + 1, axis=1)
    return np.hstack([_diagonalised(tie, gram, quotients[1:]) for tie in ties])


def _orthonormal(basis: np.ndarray, gram: np.ndarray) -> np.ndarray:
    """Canonical orthogonalisation: the Gram matrix's eigenvectors, over the roots of its eigenvalues."""
    eigenvalues, rotation = np.linalg.eigh(_projected(gram, basis))
    return basis @ rotation / np.sqrt(np.maximum(eigenvalues, _GRAM_FLOOR * eigenvalues.max()))


def _projected(matrix: np.ndarray, basis: np.ndarray) -> np.ndarray:
    return basis.conj().T @ matrix @ basis
