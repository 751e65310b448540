"""What frequencies add to the static solution: lossy dielectrics, real metal and conducting media."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from fieldsolver.fem.adapt import Refined
from fieldsolver.line.admittance import is_lossless, solve_admittance
from fieldsolver.line.coefficients import has_magnetic_loss
from fieldsolver.line.domain import LineDomain
from fieldsolver.line.eddy_drives import MOST_SCREENS, find_drives, screen_warnings
from fieldsolver.line.eddy_mesh import has_real_metal
from fieldsolver.line.fields import LineFields
from fieldsolver.line.impedance import Impedance, solve_impedance
from fieldsolver.line.quasi_tm.carriers import (
    conducting_media,
    displacement_warnings,
    find_carriers,
    least_resistance,
    metals_of,
    with_displacement_error,
)
from fieldsolver.line.quasi_tm.rough_surface import has_rough_metal
from fieldsolver.line.quasi_tm.solve import solve_quasi_tm
from fieldsolver.line.read_only import frozen
from fieldsolver.line.result import Screen
from fieldsolver.line.rlgc import RLGC
from fieldsolver.line.validity import lay_warnings

_TINY = 1e-300  # keeps 0 / 0 at 0


class LossyLine(NamedTuple):
    rlgc: RLGC
    fields: LineFields
    screens: dict[str, Screen]
    warnings: list[str]


def with_losses(rlgc: RLGC, fields: LineFields, tol: float) -> LossyLine:
    """From the lossless R, L, G and C at one frequency or more, and the static fields.

    The static matrices stand until a lossy dielectric replaces the shunt half, or real metal the series half.
    Rough metal, or a medium that carries axial current, replaces the series half once more.
    """
    domain, frequencies = fields.domain, rlgc.frequency
    screens = {}

    if not is_lossless(domain.dielectric):
        admittance = solve_admittance(domain, frequencies, tol)
        rlgc = rlgc.with_shunt(admittance.answer.shunt, admittance.errors.max())
        fields = fields.with_admittance(admittance.answer)

    if _needs_smooth_metal(domain):
        impedance = solve_impedance(domain.layout, domain.terminals, frequencies, tol)
        rlgc = rlgc.with_series(impedance.answer.series, impedance.errors)
        fields = fields.with_impedance(impedance.answer)
        screens = _screens(impedance, domain.layout.lay_factor)

    carriers = find_carriers(domain.whole, rlgc, tol)
    if carriers or has_rough_metal(domain.whole):
        least = least_resistance(rlgc)
        axial = solve_quasi_tm(domain, frequencies, tol, carriers=carriers, least_resistance=least)
        rlgc = rlgc.with_series(axial.answer.series, axial.errors)
        fields = fields.with_impedance(axial.answer)
    rlgc = with_displacement_error(rlgc, metals_of(domain.whole) - carriers)

    warnings = [*lay_warnings(fields.survey, domain.layout.lay_factor)]
    if len(screens) == MOST_SCREENS:
        warnings += screen_warnings(domain.whole, domain.terminals)
    warnings += displacement_warnings(domain.whole, float(frequencies.max()))
    return LossyLine(rlgc=rlgc, fields=fields, screens=screens, warnings=warnings)


def _needs_smooth_metal(domain: LineDomain) -> bool:
    """With rough metal that solve serves only to find the carriers, and the transfer impedances."""
    whole = domain.whole
    if not has_rough_metal(whole):
        return has_real_metal(whole) or has_magnetic_loss(whole)
    return bool(conducting_media(whole) or find_drives(whole, domain.terminals).screens)


def _screens(impedance: Refined[Impedance], lay_factor: float) -> dict[str, Screen]:
    return {
        name: Screen(
            transfer_impedance=frozen(transfer.value * lay_factor),
            error=frozen(transfer.error / np.maximum(np.abs(transfer.value), _TINY) + impedance.errors),
            model_error=frozen(np.zeros(len(transfer.value))),
        )
        for name, transfer in impedance.answer.transfer.items()
    }
