"""A solved line: the quasi-TEM solution, what that model misses, and on request the full-wave one."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from fieldsolver.errors import InputError, SolveError
from fieldsolver.fem.adapt import check_tolerance, tolerance_warnings
from fieldsolver.fem.threads import one_blas_thread
from fieldsolver.fullwave.bounds import Bounds, model_bounds, poor_conductors
from fieldsolver.fullwave.common_wave import common_wave_miss, screen_leak_miss, touches_background
from fieldsolver.fullwave.omissions import MOST_WAVES, quasi_tem_omissions
from fieldsolver.line.bonding.layouts import with_both_ends_joined
from fieldsolver.line.bonding.solve import solve_bonded
from fieldsolver.line.choice import solve_by_choice
from fieldsolver.line.data_sheet_wires import with_data_sheet_doubt
from fieldsolver.line.rlgc import RLGC
from fieldsolver.line.solve import (
    STATIC_TOLERANCE,
    SWEEP_TOLERANCE,
    LineSolution,
    checked_frequencies,
)
from fieldsolver.line.stated_gmr import with_stated_gmr
from fieldsolver.line.weave import with_weaves
from fieldsolver.materials.medium import Medium
from fieldsolver.methods import AUTO, MethodChoice
from fieldsolver.model_error import sweep_warnings, total_error
from fieldsolver.section.data_sheets import at_working_frequency
from fieldsolver.section.layout import Layout
from fieldsolver.section.light import refuse_for_lines

_NEGLIGIBLE = 0.3  # of the tolerance: where the quasi-TEM model misses less, it is the full-wave answer
# The admittance of earth, or the leak through a screen, gets a wave solution where it may matter so much.
_WORTH_A_WAVE = 3e-3
_DRY_GROUND = 1e-5  # S/m: a background that conducts less is an insulator


def solve_against_waves(
    layout: Layout,
    frequency: ArrayLike | str | None,
    tol: float | None,
    *,
    full_wave: bool,
    choice: MethodChoice = AUTO,
    is_judged: bool = True,
    band_top: float = np.inf,
) -> tuple[LineSolution, np.ndarray]:
    """The solution, and its model error at each frequency.

    Of many angles of one section only one `is_judged`: the others get no model error. Above `band_top` a
    signal has too little left to pay for a wave solution, or to earn a warning.
    """
    static_tol = STATIC_TOLERANCE if tol is None else check_tolerance(tol)
    sweep_tol = SWEEP_TOLERANCE if tol is None else static_tol
    frequencies = checked_frequencies(frequency)
    if full_wave and not len(frequencies):
        raise InputError("full_wave: a static result has no dispersion. Give --freq too.")
    refuse_for_lines(layout, frequencies)
    layout = at_working_frequency(layout, frequencies)
    judge = partial(_judged, tol=sweep_tol, full_wave=full_wave, is_judged=is_judged, band_top=band_top)
    with one_blas_thread():
        layout = with_both_ends_joined(layout)
        if not (layout.bonding.names or layout.transposed):
            solution = solve_by_choice(
                layout, frequencies, choice, static_tol=static_tol, sweep_tol=sweep_tol
            )
            return with_data_sheet_doubt(*judge(solution, solution))
        # Waves run between the bonds, so they are those of the sheaths and strands apart. Whether they
        # matter is told by the bounds of the joined line, which has no voltage on those.
        most_waves = np.inf if full_wave or choice.cross_check else MOST_WAVES
        line = solve_bonded(
            layout, frequencies, choice, static_tol=static_tol, sweep_tol=sweep_tol, most_waves=most_waves
        )
        separate, model_error = judge(line.separate, line.joined(line.separate))
        return with_data_sheet_doubt(line.joined(separate), model_error)


def _judged(
    solution: LineSolution,
    bounded: LineSolution,
    *,
    tol: float,
    full_wave: bool,
    is_judged: bool,
    band_top: float,
) -> tuple[LineSolution, np.ndarray]:
    frequencies = solution.rlgc.frequency
    if not len(frequencies):
        return with_weaves(solution, np.zeros(0))
    in_band = frequencies <= band_top
    bounds = model_bounds(replace(bounded, rlgc=bounded.rlgc.at(in_band)))
    judged, band_error = _held_against_waves(_within(solution, in_band), bounds, tol, full_wave, is_judged)
    top = judged.rlgc.frequency.argmax()
    model_error = np.full(len(frequencies), band_error[top])
    model_error[in_band] = band_error
    rlgc = _continued(solution.rlgc, judged.rlgc, in_band)
    return with_weaves(with_stated_gmr(replace(judged, rlgc=rlgc, screens=solution.screens)), model_error)


def _within(solution: LineSolution, in_band: np.ndarray) -> LineSolution:
    screens = {
        name: replace(screen, **{key: values[in_band] for key, values in vars(screen).items()})
        for name, screen in solution.screens.items()
    }
    return replace(solution, rlgc=solution.rlgc.at(in_band), screens=screens)


def _continued(quasi_tem: RLGC, judged: RLGC, in_band: np.ndarray) -> RLGC:
    """`judged` within the band. Above it, what the waves add at its top stays as it is."""
    if in_band.all():
        return judged
    top, before = judged.frequency.argmax(), quasi_tem.at(in_band)
    held = {
        name: getattr(quasi_tem, name) + (getattr(judged, name) - getattr(before, name))[top]
        for name in "RLGC"
    }
    return replace(quasi_tem, **held).replaced(in_band, judged)


def _held_against_waves(
    solution: LineSolution, bounds: Bounds, tol: float, full_wave: bool, is_judged: bool
) -> tuple[LineSolution, np.ndarray]:
    """The solution with the wave's matrices where they are due, and its model error at each frequency."""
    frequencies, warnings = solution.rlgc.frequency, list(solution.warnings)
    background, is_buried = solution.fields.layout.background, False
    if is_judged or full_wave:
        is_buried = background.sigma > _DRY_GROUND and (full_wave or not touches_background(solution))
        bounds = replace(bounds, common=common_wave_miss(solution, through_screens=is_buried))
    if is_judged:
        warnings += solution.fields.range_warnings(frequencies)
    is_wave = bounds.total > _NEGLIGIBLE * tol if full_wave else _needs_earth_admittance(solution, bounds)
    if is_judged and not is_buried:
        # It is there at every low frequency, 0.1 % on RG-58, and so gets a wave solution only if it matters.
        leak = screen_leak_miss(solution) * _displacement_share(background, frequencies)
        bounds = replace(bounds, common=bounds.common + leak)
        is_wave |= full_wave & (leak > _WORTH_A_WAVE)
    wave_error = np.zeros(len(frequencies))
    if is_wave.any():
        from fieldsolver.fullwave.sweep import full_wave_sweep

        try:
            waves = full_wave_sweep(solution, is_wave, tol)
        except (InputError, SolveError) as problem:
            if full_wave:
                raise
            is_wave[:] = False
            warnings.append(f"The earth's admittance is left out: {problem}")
        else:
            solution, wave_error = replace(solution, rlgc=waves.rlgc), waves.model_error
            warnings += waves.warnings

    omissions = quasi_tem_omissions(solution, bounds, wanted=~is_wave) if is_judged else []
    warnings += tolerance_warnings(tol, solution.rlgc.error, "R, L, G and C")
    warnings += sweep_warnings(omissions, frequencies)
    model_error = np.minimum(total_error(omissions, len(frequencies)) + wave_error, 1.0)
    return replace(solution, warnings=tuple(dict.fromkeys(warnings))), model_error


def _displacement_share(background: Medium, frequencies: np.ndarray) -> np.ndarray:
    """Of the current outside a bare screen. The quasi-TEM model has the rest, which is conducted."""
    if background.sigma <= _DRY_GROUND:
        return np.ones(len(frequencies))
    displaced = 2 * np.pi * frequencies * background.relaxation_time
    return displaced / np.hypot(1, displaced)


def _needs_earth_admittance(solution: LineSolution, bounds: Bounds) -> np.ndarray:
    terminals = solution.fields.terminals
    if not poor_conductors(solution.fields.survey) or len(terminals.names) > MOST_WAVES:
        return np.zeros(len(solution.rlgc.frequency), dtype=bool)
    return bounds.conduction > _WORTH_A_WAVE
