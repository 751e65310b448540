"""R, L, G and C along one section: a field solve, or one for each angle that its twisted groups need."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from fieldsolver.line.solve import STATIC_TOLERANCE, SWEEP_TOLERANCE
from fieldsolver.methods import SolvedBy, method_fields
from fieldsolver.network.error_probes import symmetric_pattern
from fieldsolver.network.loop_matrices import solve_loops
from fieldsolver.network.route import CableOptions
from fieldsolver.network.scattering import series_and_shunt, uniform_line
from fieldsolver.network.twist.helices import with_helices
from fieldsolver.network.twist.ripple import Ripple
from fieldsolver.network.twist.rotors import find_rotors
from fieldsolver.network.twist.sampling import Turns
from fieldsolver.network.twisted_solve import solve_twisted
from fieldsolver.network.wiring import find_wiring
from fieldsolver.section.section import Section

_KEPT_SECTIONS = 4  # solved, so that other loads or lengths on the same cable cost no field solve


@dataclass(frozen=True, eq=False, kw_only=True)
class LoopRLGC(SolvedBy):
    """The matrices per metre of a section's loops."""

    frequency: np.ndarray
    values: np.ndarray  # (R L G C, frequency, n, n), averaged along the line
    field_errors: np.ndarray  # absolute, of the field solve; shaped like the values
    ripple: Ripple | None  # how they vary along a twisted line, with its own errors
    error: np.ndarray  # relative, at each frequency
    model_error: np.ndarray  # of alpha or beta, at each frequency
    loss_doubt: np.ndarray  # the part of it that is a doubt of R alone
    warnings: tuple[str, ...]

    def interpolated(self, frequency: np.ndarray) -> LoopRLGC:
        """By cubic splines in log f. The frequencies solved must rise and lie close."""
        from scipy.interpolate import CubicSpline  # slow to load; only pulses and SPICE need it

        known, wanted = np.log(self.frequency), np.log(frequency)

        def spline(values: np.ndarray) -> np.ndarray:
            return CubicSpline(known, values, axis=1)(wanted)

        return replace(
            self,
            frequency=frequency,
            values=spline(self.values),
            field_errors=spline(self.field_errors),
            ripple=self.ripple and self.ripple.interpolated(spline),
            error=np.interp(wanted, known, self.error),
            model_error=np.interp(wanted, known, self.model_error),
            loss_doubt=np.interp(wanted, known, self.loss_doubt),
        )

    def propagation_constants(self) -> np.ndarray:
        """Of the mean line's modes, slowest first: (frequency, mode)."""
        resistance, inductance, conductance, capacitance = self.values
        s = 2j * np.pi * self.frequency[:, None, None]
        gamma = np.sqrt(np.linalg.eigvals((resistance + s * inductance) @ (conductance + s * capacitance)))
        gamma = gamma.real + 1j * np.abs(gamma.imag)  # without loss, rounding picks the sign
        return np.take_along_axis(gamma, np.argsort(-gamma.imag), axis=1)

    def scaled(self, *, loss: np.ndarray | float = 1.0, storage: np.ndarray | float = 1.0) -> LoopRLGC:
        """With the mean R and G times `loss`, and L and C times `storage`, at each frequency."""
        factors = np.array(np.broadcast_arrays(loss, storage, loss, storage, self.frequency)[:4])
        return replace(self, values=self.values * factors[..., None, None])

    def scattering(self, batch: slice, probe: int, *, start: float, length: float) -> np.ndarray:
        """Of the line from z = `start` on, between its own loops, for a batch of the frequencies."""
        if self.ripple:
            return self.ripple.scattering(
                self.values, self.frequency, batch, probe, start=start, length=length
            )
        values = self.values[:, batch]
        if probe:
            values = values + symmetric_pattern(probe, values.shape[-1]) * self.field_errors[:, batch]
        series, shunt = series_and_shunt(values, self.frequency[batch])
        return uniform_line(series, shunt, length)


@lru_cache(maxsize=_KEPT_SECTIONS)
def solve_rlgc(section: Section, frequency: tuple[float, ...], options: CableOptions) -> LoopRLGC:
    wiring, ripple = find_wiring(section), None
    # The loops inside screens are not measured from the ground, so there it cannot be one wire among others.
    rotors = find_rotors(section, wiring.terminals, may_turn_ground=len(wiring.cavities) == 1)
    if rotors:
        options = options.with_default_tol(SWEEP_TOLERANCE)
        solved, ripple = solve_twisted(section, Turns(section, rotors), frequency, options)
    else:
        options = options.with_default_tol(STATIC_TOLERANCE)
        solved = solve_loops(section, section.layout(), frequency, options, is_judged=True)
    model_error, warnings = with_helices(section, np.array(frequency), solved.model_error)
    return LoopRLGC(
        frequency=np.array(frequency),
        values=solved.values,
        field_errors=solved.entry_errors,
        ripple=ripple,
        error=solved.error,
        model_error=model_error,
        loss_doubt=np.zeros(len(frequency)) + solved.loss_doubt,
        warnings=(*solved.warnings, *warnings),
        **method_fields(solved),
    )
