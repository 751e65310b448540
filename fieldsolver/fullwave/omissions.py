"""What the quasi-TEM model misses at each frequency: a bound where that is small, and else a measurement.

A measurement solves the line's own modes at a few of the frequencies, from the highest down.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

import numpy as np

from fieldsolver.errors import InputError, SolveError
from fieldsolver.fullwave.bounds import Bounds, poor_conductors
from fieldsolver.line.choice import thinnest_layer_seconds
from fieldsolver.line.solve import LineSolution
from fieldsolver.model_error import Omission

MOST_WAVES = 24  # with more conductors the modes cost far more than the line, and the bounds must serve
_SMALL_BOUND = 4e-3  # two such bounds together stay below a warning, and so are not worth a solve
# Nor is a modest bound on the conductors' part, where it adds only this share to the measured dispersion.
_MOST_MINOR_BOUND, _MINOR_SHARE = 0.05, 0.25
_SCREENED_COMMON = 3  # a conducting medium screens the ring that gauges the common wave, so that is measured
_STEP = 4  # between measured frequencies: over it the miss follows a power law
# The miss falls at least as these powers of the frequency. Dispersion goes as f^2 ln(1 / f).
_DISPERSION_POWER, _LOSS_POWER = 1.5, 1.0
_FOIL_SECONDS = 0.3  # of a static solve, for a layer a thousandth of its radius; modes take fifty times that
_MEND = "Add --full-wave."
_NO_MEND = "No single mode was found that carries the line there, so keep to lower frequencies."


def quasi_tem_omissions(solution: LineSolution, bounds: Bounds, wanted: np.ndarray) -> list[Omission]:
    """At the frequencies that are `wanted`; zero at the others."""
    frequencies = solution.rlgc.frequency
    conduction = np.where(wanted, bounds.conduction, 0)
    waves = np.where(wanted, bounds.dispersion + bounds.leakage, 0)
    common = np.where(wanted, bounds.common, 0)
    if any(medium.sigma for medium in solution.fields.survey.far_media):
        conduction, common = conduction + _SCREENED_COMMON * common, 0 * common
    does_leak = bool(bounds.leakage.any())
    conducts, gauge = np.zeros(len(frequencies), dtype=bool), _Gauge(solution)
    if _is_worth_measuring(solution):
        power = _LOSS_POWER if does_leak else _DISPERSION_POWER
        may_be_minor = conduction < _MOST_MINOR_BOUND
        coarse = _measured(frequencies, np.where(may_be_minor, waves, 0), gauge.dispersion, power)
        # A solve with the true conductors measures dispersion too.
        conducts = conduction > np.maximum(_SMALL_BOUND, _MINOR_SHARE * coarse)
        measured = _measured(
            frequencies, np.where(conducts, conduction + waves + common, 0), gauge.whole_miss, _LOSS_POWER
        )
        conduction, waves = np.where(conducts, measured, conduction), np.where(conducts, 0, coarse)
    wave_cause = "dispersion and the leakage into slower layers" if does_leak else "dispersion"
    mend = _NO_MEND if gauge.has_failed else _MEND
    common = np.where(conducts, 0, common)
    return [
        _common_omission(solution, common),
        Omission(error=waves, cause=f"the quasi-TEM model leaves out {wave_cause}", mend=mend),
        Omission(error=conduction, cause=_conduction_cause(solution), mend=mend),
    ]


def _is_worth_measuring(solution: LineSolution) -> bool:
    """Else the bounds stand. The modes of round foil would take minutes, where the multipoles were quick."""
    is_foil = solution.method != "mesh" and thinnest_layer_seconds(solution.fields.layout) > _FOIL_SECONDS
    return len(solution.fields.terminals.names) <= MOST_WAVES and not is_foil


def _common_omission(solution: LineSolution, error: np.ndarray) -> Omission:
    fields = solution.fields
    if fields.survey.far_media:
        cause = "an unbalanced line in open space drives a common wave, which the quasi-TEM model leaves out"
        mend = "It builds up only on a long line. Draw the nearest plane or screen, or add --full-wave."
        return Omission(error=error, cause=cause, mend=mend)
    screen, outside = fields.terminals.ground, fields.layout.background.name
    cause = f"the field goes through '{screen}', and the quasi-TEM model leaves out its return in '{outside}'"
    return Omission(error=error, cause=cause, mend=_MEND)


def _conduction_cause(solution: LineSolution) -> str:
    survey = solution.fields.survey
    names = poor_conductors(survey) + [medium.name for medium in survey.dielectrics if medium.sigma]
    if not names:
        return "the line is not small against the wavelength, as the quasi-TEM model takes it to be"
    return f"the quasi-TEM model leaves out waves in and along '{names[0]}'"


def _measured(
    frequencies: np.ndarray, bound: np.ndarray, measure: Callable[[float], float], power: float
) -> np.ndarray:
    """The lesser of the bound and a power law through a few measurements."""
    waiting = np.unique(frequencies[bound > _SMALL_BOUND])
    anchors, misses = [], []
    while len(waiting):
        anchors.append(float(waiting[-1]))
        misses.append(max(measure(anchors[-1]), np.finfo(float).eps))
        next_anchor = max(anchors[-1] / _STEP, waiting[0])
        if misses[-1] * (next_anchor / anchors[-1]) ** power < _SMALL_BOUND or len(waiting) == 1:
            break
        waiting = waiting[waiting <= next_anchor]
    if not anchors:
        return bound
    # One more anchor far below carries the slowest fall on to 0 Hz.
    lowest = min(frequencies[frequencies > 0].min(), anchors[-1]) / _STEP
    anchors, misses = [*anchors, lowest], [*misses, misses[-1] * (lowest / anchors[-1]) ** power]
    known = np.interp(np.log(np.maximum(frequencies, lowest)), np.log(anchors[::-1]), np.log(misses[::-1]))
    return np.where(frequencies <= anchors[0], np.minimum(np.exp(known), bound), bound)


class _Gauge:
    """Measures the miss at one frequency. Where no mode of the line is found, nothing is known."""

    def __init__(self, solution: LineSolution) -> None:
        self._solution, self.has_failed = solution, False

    def dispersion(self, frequency: float) -> float:
        from fieldsolver.fullwave.dispersion import dispersion_miss

        return self._or_unknown(partial(dispersion_miss, self._solution, frequency))

    def whole_miss(self, frequency: float) -> float:
        from fieldsolver.fullwave.sweep import true_miss

        return self._or_unknown(partial(true_miss, self._solution, frequency))

    def _or_unknown(self, measure: Callable[[], float]) -> float:
        try:
            return measure()
        except (InputError, SolveError):
            self.has_failed = True
            return 1.0
