"""Holds a quasi-TEM solution against Maxwell's full equations, at the least cost that will do.

Cheap `bounds` come first. Where they call for it, the line's own modes take the solution's place (`sweep`).
At the other frequencies, what it misses is its model error (`omissions`).
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from fieldsolver.errors import InputError, SolveError
from fieldsolver.fem.adapt import tolerance_warnings
from fieldsolver.fullwave.bounds import Bounds, model_bounds, poor_conductors
from fieldsolver.fullwave.common_wave import common_wave_miss, screen_leak_miss, touches_background
from fieldsolver.fullwave.omissions import MOST_WAVES, quasi_tem_omissions
from fieldsolver.line.rlgc import RLGC, largest_entries
from fieldsolver.line.solve import (
    LineSolution,
)
from fieldsolver.materials.medium import Medium
from fieldsolver.model_error import sweep_warnings, total_error

_NEGLIGIBLE = 0.3  # of the tolerance: where the quasi-TEM model misses less, it is the full-wave answer
# The admittance of earth, or the leak through a screen, gets a wave solution where it may matter so much.
_WORTH_A_WAVE = 3e-3
_DRY_GROUND = 1e-5  # S/m: a background that conducts less is an insulator


@dataclass(frozen=True, kw_only=True)
class WaveCheck:
    tol: float
    full_wave: bool  # the user asked for the matrices of the true modes
    is_judged: bool  # the model error and its warnings are wanted
    band_top: float  # Hz; nothing is checked above it

    def applied(self, solution: LineSolution, bounded: LineSolution) -> tuple[LineSolution, np.ndarray]:
        """The solution with the waves' matrices where they are due, and its model error at each frequency.

        The bounds are taken from `bounded`: the same line, or that with its sheaths and strands joined.
        """
        frequencies = solution.rlgc.frequency
        if not len(frequencies):
            return solution, np.zeros(0)
        in_band = frequencies <= self.band_top
        bounds = model_bounds(replace(bounded, rlgc=bounded.rlgc.at(in_band)))
        judged, band_error = self._in_band(_within(solution, in_band), bounds)
        model_error = np.full(len(frequencies), band_error[judged.rlgc.frequency.argmax()])
        model_error[in_band] = band_error
        rlgc = _continued(solution.rlgc, judged.rlgc, in_band)
        return replace(judged, rlgc=rlgc, screens=solution.screens), model_error

    def _in_band(self, solution: LineSolution, bounds: Bounds) -> tuple[LineSolution, np.ndarray]:
        frequencies, warnings = solution.rlgc.frequency, list(solution.warnings)
        if self.is_judged:
            warnings += solution.fields.range_warnings(frequencies)
        bounds, is_wave = self._where_waves_are_due(solution, bounds)
        wave_error = np.zeros(len(frequencies))
        if is_wave.any():
            from fieldsolver.fullwave.sweep import full_wave_sweep

            try:
                waves = full_wave_sweep(solution, is_wave, self.tol)
            except (InputError, SolveError) as problem:
                if self.full_wave:
                    raise
                is_wave[:] = False
                warnings.append(f"The earth's admittance is left out: {problem}")
            else:
                solution, wave_error = replace(solution, rlgc=waves.rlgc), waves.model_error
                warnings += waves.warnings
        stands_for_wave = frequencies > 0 if self.full_wave else is_wave
        solution = replace(
            solution,
            wave_loss_errors=_loss_errors(solution.rlgc.at(stands_for_wave), is_wave[stands_for_wave]),
        )

        omissions = quasi_tem_omissions(solution, bounds, wanted=~is_wave) if self.is_judged else []
        warnings += tolerance_warnings(self.tol, solution.rlgc.error, "R, L, G and C")
        warnings += sweep_warnings(omissions, frequencies)
        model_error = np.minimum(total_error(omissions, len(frequencies)) + wave_error, 1.0)
        return replace(solution, warnings=tuple(dict.fromkeys(warnings))), model_error

    def _where_waves_are_due(self, solution: LineSolution, bounds: Bounds) -> tuple[Bounds, np.ndarray]:
        """The bounds with that of the common wave, and whether each frequency gets a wave solution."""
        background, is_buried = solution.fields.layout.background, False
        if self.is_judged or self.full_wave:
            is_wet = background.sigma > _DRY_GROUND
            is_buried = is_wet and (self.full_wave or not touches_background(solution))
            bounds = replace(bounds, common=common_wave_miss(solution, through_screens=is_buried))
        if self.full_wave:
            is_wave = bounds.total > _NEGLIGIBLE * self.tol
        else:
            is_wave = _needs_earth_admittance(solution, bounds)
        if self.is_judged and not is_buried:
            # A screen leaks at every low frequency, 0.1 % on RG-58, so that gets a wave only if it matters.
            leak = screen_leak_miss(solution) * _displacement_share(background, solution.rlgc.frequency)
            bounds = replace(bounds, common=bounds.common + leak)
            is_wave |= self.full_wave & (leak > _WORTH_A_WAVE)
        return bounds, is_wave


def _loss_errors(rlgc: RLGC, is_solved_as_wave: np.ndarray) -> dict[float, float]:
    """A wave's error is that of gamma, and its loss is read off a field that errs as the root of that."""
    series, shunt = map(largest_entries, rlgc.series_and_shunt())
    loss_share = (largest_entries(rlgc.R) / series + largest_entries(rlgc.G) / shunt) / 2  # alpha / |gamma|
    of_wave = rlgc.error / np.maximum(loss_share, np.sqrt(rlgc.error))
    return dict(
        zip(rlgc.frequency.tolist(), np.where(is_solved_as_wave, of_wave, rlgc.error).tolist(), strict=True)
    )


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
