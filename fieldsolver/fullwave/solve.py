"""A solved line: the quasi-TEM solution, what that model misses, and on request the full-wave one.

Every line goes through the same steps, most of which leave a plain one as it is:
1. Solve it with its bonded sheaths and transposed strands apart.
2. Hold that against its waves, which run between the bonds. Whether they matter is told by the joined line,
   which has no voltage on the sheaths.
3. Add what braids and segmented wires have beyond the tubes and solid wires that stood in for them.
4. Join the sheaths and strands. Their currents depend on step 3.
5. Add the doubt of data-sheet wires, which depends on those currents.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from fieldsolver.errors import InputError
from fieldsolver.fem.adapt import check_tolerance
from fieldsolver.fem.threads import one_blas_thread
from fieldsolver.fullwave.omissions import MOST_WAVES
from fieldsolver.fullwave.wave_check import WaveCheck
from fieldsolver.line.bonding.layouts import with_both_ends_joined
from fieldsolver.line.bonding.solve import solve_bonded
from fieldsolver.line.choice import solve_by_choice
from fieldsolver.line.data_sheet_wires import with_data_sheet_doubt
from fieldsolver.line.solve import (
    STATIC_TOLERANCE,
    SWEEP_TOLERANCE,
    LineSolution,
    checked_frequencies,
)
from fieldsolver.line.stand_ins import with_stand_ins_corrected
from fieldsolver.methods import AUTO, MethodChoice
from fieldsolver.section.data_sheets import at_working_frequency
from fieldsolver.section.layout import Layout
from fieldsolver.section.light import refuse_for_lines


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
    check = WaveCheck(tol=sweep_tol, full_wave=full_wave, is_judged=is_judged, band_top=band_top)
    most_waves = np.inf if full_wave or choice.cross_check else MOST_WAVES
    with one_blas_thread():
        separate, joined = _solve_separate(layout, frequencies, choice, static_tol, sweep_tol, most_waves)
        separate, model_error = check.applied(separate, bounded=joined(separate))
        separate, model_error = with_stand_ins_corrected(separate, model_error)
        return with_data_sheet_doubt(joined(separate), model_error)


def _solve_separate(
    layout: Layout,
    frequencies: np.ndarray,
    choice: MethodChoice,
    static_tol: float,
    sweep_tol: float,
    most_waves: float,
) -> tuple[LineSolution, Callable[[LineSolution], LineSolution]]:
    """The line with each bonded sheath and transposed strand apart, and the function that joins them."""
    layout = with_both_ends_joined(layout)
    if layout.bonding.names or layout.transposed:
        bonded = solve_bonded(
            layout, frequencies, choice, static_tol=static_tol, sweep_tol=sweep_tol, most_waves=most_waves
        )
        return bonded.separate, bonded.joined
    plain = solve_by_choice(layout, frequencies, choice, static_tol=static_tol, sweep_tol=sweep_tol)
    return plain, lambda solution: solution
