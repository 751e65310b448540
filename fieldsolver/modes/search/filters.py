"""Which eigenpairs are modes of the guide."""

from __future__ import annotations

import numpy as np
from scipy.linalg import eigh

from fieldsolver.fem.eigen import clusters
from fieldsolver.modes.eigenpairs import Eigenpairs
from fieldsolver.modes.fields import ModeFields
from fieldsolver.modes.pencil import Pencil

CUTOFF_SQUARE = 1e-7  # n_eff^2 below which a mode counts as cut off
_HELIX_CUTOFF_SQUARE = 1e-4  # higher, to clear the quadratic problem's false eigenvalues at beta = 0
_REAL = 1e-6  # |Im| / |beta^2| that rounding can give a real eigenvalue

_MOST_IN_PML = 0.6  # share of a leaky mode's |E|^2; the PML's own modes lie almost wholly in it
_MOST_IN_LAST_RING = 1e-3  # share of a guided mode's
_MOST_GUIDED_SLOPE = 0.3  # |Im| / Re of beta^2 above the cladding: the PML turns the continuum further

_MOST_FAR_OUT = 0.3  # share of |E|^2 in the outer half of the rings; a layer's wave has about half there
_DEGENERATE = 1e-10  # relative
_DEAD_TAIL = 10  # decay lengths, beyond which a guided mode has next to no field


def travels(pencil: Pencil, eigenvalues: np.ndarray) -> np.ndarray:
    """beta is above alpha. The complex pairs of a lossless guide carry no power, and do not count."""
    squares = pencil.squares(eigenvalues)
    is_above_cutoff = (
        squares.real > (_HELIX_CUTOFF_SQUARE if pencil.quadratic else CUTOFF_SQUARE) * pencil.k**2
    )
    if not pencil.is_hermitian:
        return is_above_cutoff
    return is_above_cutoff & (np.abs(squares.imag) < _REAL * np.abs(squares))


def belongs_to_guide(pairs: Eigenpairs, cladding: float) -> np.ndarray:
    """Not a mode of the PML: either leaky and mostly inside it, or guided, however long its tail."""
    in_pml, in_last_ring = ModeFields.of(pairs.pencil, pairs.squares, pairs.vectors).shares_outside()
    is_above_continuum = np.abs(pairs.squares.imag) < _MOST_GUIDED_SLOPE * (pairs.squares.real - cladding)
    return (in_pml < _MOST_IN_PML) | (is_above_continuum & (in_last_ring < _MOST_IN_LAST_RING))


def without_layer_waves(pairs: Eigenpairs) -> Eigenpairs:
    """Drop the waves that endless layers carry on their own, which spread to the end of the mesh.

    Between two planes such a wave is degenerate with a strip's TEM mode. The eigenvectors of the far
    Gram matrix against the whole one part them.
    """
    pencil, squares, vectors = pairs.pencil, pairs.squares, pairs.vectors.copy()
    mesh = pencil.space.mesh
    distance = np.abs(mesh.macros.offsets[mesh.parent]).max(axis=1)
    is_far = distance > distance.max() / 2
    is_confined = np.zeros(len(squares), dtype=bool)
    for rows in clusters(squares, _DEGENERATE * np.abs(squares)):
        fields = ModeFields.of(pencil, squares[rows], vectors[:, rows])
        far, whole = fields.gram(is_far), fields.gram()
        far_shares, mix = eigh(far, whole) if np.iscomplexobj(vectors) else eigh(far.real, whole.real)
        vectors[:, rows] = vectors[:, rows] @ mix
        is_confined[rows] = far_shares < _MOST_FAR_OUT
    return Eigenpairs(pencil=pencil, squares=squares[is_confined], vectors=vectors[:, is_confined])


def is_false_surface_wave(pairs: Eigenpairs, cladding: float) -> np.ndarray:
    """Far elements on unbounded metal are too long for its skin, and hold modes that lie wholly out there."""
    mesh = pairs.pencil.space.mesh
    distance = np.where(mesh.ring > 0, np.abs(mesh.points[mesh.triangles]).min(axis=1), 0)
    fields = ModeFields.of(pairs.pencil, pairs.squares, pairs.vectors)
    rates = np.sqrt(pairs.squares - cladding + 0j).real
    is_false = np.zeros(len(pairs), dtype=bool)
    for row, (rate, intensities) in enumerate(zip(rates, fields.element_intensities(), strict=True)):
        is_false[row] = intensities[rate * distance > _DEAD_TAIL].sum() > _MOST_FAR_OUT * intensities.sum()
    return is_false
