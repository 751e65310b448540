"""The error of R, L and the transfer impedances: that of the mesh, and that of the reduced model.

By Galerkin orthogonality an entry Z_ij errs by s mu0 (K + s M)(e_i, e_j), with e the errors of the two
drives' fields. The mesh's part is estimated at a few frequencies of the sweep, the checkpoints.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from fieldsolver.constants import MU0
from fieldsolver.fem.indicators import (
    Form,
    complex_indicators,
    gradient_indicator,
    merge_quantities,
    value_indicator,
)
from fieldsolver.line.coefficients import complex_reluctivity, has_magnetic_loss
from fieldsolver.line.eddy import EddySystem
from fieldsolver.line.eddy_drives import Drives, ScreenLoops
from fieldsolver.line.reduced_model import Reduction
from fieldsolver.line.rlgc import SeriesMatrices, largest_entries

_CHECKPOINTS_PER_DECADE = 1.5  # from one to the next, the skin depth about halves
_BELOW_ALL_FREQUENCIES = 1e-30  # Hz; the place of 0 Hz on the logarithmic scale
_MOST_SIGNALS_APART = 6  # the indicators of more are merged, to keep memory in bounds
_TRANSFER_SAFETY = 4  # the highest degree's energy stands in for that of all the unseen degrees


class Checkpoints:
    """The lowest and the highest frequency of a sweep, and a few in each decade between."""

    def __init__(self, frequencies: np.ndarray) -> None:
        self.frequencies = frequencies
        rising = np.argsort(frequencies)
        decades = np.log10(np.maximum(frequencies[rising], _BELOW_ALL_FREQUENCIES))
        first_of_each_band = np.unique(np.floor(decades * _CHECKPOINTS_PER_DECADE), return_index=True)[1]
        self.rows = rising[np.union1d(first_of_each_band, [len(rising) - 1])]

    def spread(self, errors: np.ndarray) -> np.ndarray:
        """At each frequency of the sweep, the larger error of the checkpoints on either side."""
        return worse_neighbour(self.frequencies, self.frequencies[self.rows], errors)


def worse_neighbour(frequencies: np.ndarray, known: np.ndarray, errors: ArrayLike) -> np.ndarray:
    """The larger error of the rising `known` frequencies on either side; at a known one, its own."""
    above = np.minimum(np.searchsorted(known, frequencies), len(known) - 1)
    below = np.maximum(np.searchsorted(known, frequencies, side="right") - 1, 0)
    return np.maximum(np.take(errors, above), np.take(errors, below))


@dataclass(frozen=True, kw_only=True)
class EddyError:
    indicators: np.ndarray  # relative; the quantities are those of L and R at each checkpoint in turn
    of_reduction: float  # relative, in the signals' R and L
    of_transfer: dict[str, np.ndarray]  # absolute, for each screen at each frequency


def estimate_error(
    system: EddySystem, reduction: Reduction, series: SeriesMatrices, drives: Drives, checkpoints: Checkpoints
) -> EddyError:
    """`series` holds R and L of all the drives."""
    omega = 2 * np.pi * checkpoints.frequencies
    size_of_r = _sizes(drives.of_signals(series.resistance))
    size_of_l = _sizes(drives.of_signals(series.inductance))
    stored, lost = _energy_forms(system)
    magnetic_loss = _magnetic_loss_form(system)
    signals = slice(drives.signal_count)

    indicators = []
    leaks: dict[str, list[float]] = {name: [] for name in drives.screens}
    for row in checkpoints.rows:
        fields = system.element_coefficients(reduction.model.field(omega[row]))
        forms = stored, lost
        if system.sheets:
            forms = system.sheets.along.added_to(*forms, checkpoints.frequencies[row], ratio=omega[row])
        # Each is (2 degrees, drives, elements), in H/m.
        reactive, resistive = MU0 * complex_indicators(*forms, fields, omega[row])
        if magnetic_loss:
            resistive += MU0 * (magnetic_loss(fields.real) + magnetic_loss(fields.imag))
        indicators.append(relative_indicators(reactive[:, signals], size_of_l[row]))
        indicators.append(relative_indicators(omega[row] * resistive[:, signals], size_of_r[row]))
        top_degree = omega[row] * (reactive[0] + resistive[0])
        for name, loops in drives.screens.items():
            leaks[name].append(_mesh_error_through(loops, top_degree))

    of_reduction = max(
        (largest_entries(drives.of_signals(reduction.error.resistance)) / size_of_r).max(),
        (largest_entries(drives.of_signals(reduction.error.inductance)) / size_of_l).max(),
    )
    of_transfer = {
        name: checkpoints.spread(np.array(leaks[name])) + _model_error_through(loops, reduction.error, omega)
        for name, loops in drives.screens.items()
    }
    return EddyError(
        indicators=np.concatenate(indicators, axis=1), of_reduction=of_reduction, of_transfer=of_transfer
    )


def _sizes(matrices: np.ndarray) -> np.ndarray:
    """What errors are relative to. R vanishes in a superconductor at 0 Hz, and so does its error."""
    largest = largest_entries(matrices)
    return np.where(largest == 0, 1, largest)


def _energy_forms(system: EddySystem) -> tuple[Form, Form]:
    """The forms of K and of M, on the highest degrees of a field."""
    space, unit_area = system.space, system.space.mesh.scale**2
    inverse_mu = complex_reluctivity(space.mesh).real[:, None]
    magnetic = gradient_indicator(space, inverse_mu, inverse_mu)
    lost = value_indicator(space, MU0 * unit_area * system.sigma[:, None])
    if not system.london.any():
        return magnetic, lost
    kinetic = value_indicator(space, unit_area * system.london[:, None])
    return (lambda field: magnetic(field) + kinetic(field)), lost


def _magnetic_loss_form(system: EddySystem) -> Form | None:
    """That of the imaginary part of K, if it has one."""
    if not has_magnetic_loss(system.space.mesh):
        return None
    loss = complex_reluctivity(system.space.mesh).imag[:, None]
    return gradient_indicator(system.space, loss, loss)


def relative_indicators(absolute: np.ndarray, size: float) -> np.ndarray:
    """Those of the signals, against the size of their matrix. One that vanishes has no error."""
    indicators = absolute / (size or 1)
    return merge_quantities(indicators) if indicators.shape[1] > _MOST_SIGNALS_APART else indicators


def _mesh_error_through(screen: ScreenLoops, energies: np.ndarray) -> float:
    """Cauchy-Schwarz in each element, on the error's energies (drives, elements) in ohm/m."""
    return _TRANSFER_SAFETY * np.max([np.sqrt(energies[i] * energies[j]).sum() for i, j in screen.parted])


def _model_error_through(screen: ScreenLoops, error: SeriesMatrices, omega: np.ndarray) -> np.ndarray:
    of_pairs = [error.resistance[:, i, j] + omega * error.inductance[:, i, j] for i, j in screen.parted]
    return np.max(of_pairs, axis=0)
