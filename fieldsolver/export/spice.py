"""A cable as a SPICE subcircuit, with its passivity and its error against the distributed line measured."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce

import numpy as np

from fieldsolver.errors import InputError
from fieldsolver.export.comments import harmless, title_comment, warning_comment
from fieldsolver.export.delay_line import ROUNDED_GAIN, DelayLine
from fieldsolver.export.floating_netlist import floating_chain
from fieldsolver.export.netlist import chain_of_cells
from fieldsolver.export.ports import Ports
from fieldsolver.export.run_models import RunModel, model_runs, wave_leverage
from fieldsolver.fem.threads import one_blas_thread
from fieldsolver.line.solve import STATIC_TOLERANCE, SWEEP_TOLERANCE
from fieldsolver.methods import SolvedBy, method_fields
from fieldsolver.model_error import model_note
from fieldsolver.network.causality import CAUSAL_MEND, acausal_medium, magnetic_loss_warnings
from fieldsolver.network.consequences import transmission_warnings
from fieldsolver.network.error_probes import probed_error
from fieldsolver.network.route import Route
from fieldsolver.network.scattering import in_basis, star_product
from fieldsolver.network.solved_route import SolvedRoute, solve_route

_DEFAULT_LOWER_EDGE = 1e-4  # of the upper edge, where the band has none: four decades keep the poles few
_SAME_FREQUENCY = 0.9999  # a lower edge above this share of the upper one makes no band
# Frequencies solved: three for each pole of the fit, and some more, so that a narrow band also has enough.
_SOLVES_PER_DECADE, _EXTRA_SOLVES = 10, 6

# Evenly spaced frequencies at which the model is checked. Resonances lie pi radians of the line's phase
# apart.
_FEWEST_CHECKS, _CHECKS_PER_RADIAN, _MOST_CHECKS = 30, 8, 2000
_MOST_CHECKED_ENTRIES = 200_000  # frequencies times wires squared: many wires cost more at each
_BETWEEN_CHECKS = 1.2  # the misfit peaks between them

_ACCEPTABLE_ERROR = 0.02  # of an S-parameter, or 0.2 dB of a full wave: more earns a warning
_FIELD_ERROR = 2e-3  # of the transmitted wave: the error estimate makes some five times as much of it
_MOST_ELEMENTS = 500_000  # once the cells are expanded; a simulator is of little use beyond
_LONGEST_NAME = 40  # characters: some simulators cut long names


@dataclass(frozen=True, kw_only=True)
class Subcircuit(SolvedBy):
    text: str
    band: tuple[float, float]  # that it is good for
    error: float  # absolute, of any S-parameter in the band
    elements: int
    gain: float  # by how much the largest singular value of S passes 1
    model_error: float
    warnings: tuple[str, ...]


def subcircuit(route: Route, title: str, band: tuple[float, float], ports: Ports) -> Subcircuit:
    low, high = _fitted_band(*band)
    sweep = np.geomspace(low, high, int(_SOLVES_PER_DECADE * np.log10(high / low)) + _EXTRA_SOLVES)
    solved = _solve_for_length(route, sweep)
    at_dc = solve_route(route, np.zeros(1), default_tol=SWEEP_TOLERANCE)
    name = _spice_name(title)
    with one_blas_thread():
        runs = model_runs(name, solved, at_dc)
        elements = sum(run.cell.elements for run in runs)
        _check_size(elements, route)
        error, of_field = _s_parameter_error(solved, runs, ports, (low, high))
        delay_lines = [run.cell.model for run in runs if isinstance(run.cell.model, DelayLine)]
        gain = sum((line.gain * line.cells for line in delay_lines if line.gain > ROUNDED_GAIN), 0.0)

    is_dc_worse = at_dc.error.max() > solved.error.max()
    of_solves = dict.fromkeys([*solved.warnings, *(at_dc.warnings if is_dc_worse else ())])
    warnings = (
        *of_solves,
        *transmission_warnings(solved),
        *_warnings(solved, error, of_field, gain),
        *_precursor_warnings(route, delay_lines),
    )
    comments = [
        title_comment(route),
        f"Good from {low:g} Hz to {high:g} Hz.",
        f"There the S-parameters at {ports.impedances[0]:g} ohm are within {error:.1e}.",
        model_note(solved.model_error),
        f"{elements} elements. The resistances and the leakage at 0 Hz are the line's.",
        *_model_comments(delay_lines, gain),
        *map(warning_comment, warnings),
    ]
    return Subcircuit(
        text=_netlist(name, route, runs, comments),
        band=(low, high),
        error=error,
        elements=elements,
        gain=gain,
        model_error=float(solved.model_error.max()),
        warnings=warnings,
        **method_fields(*solved.rlgc),
    )


def _netlist(name: str, route: Route, runs: Sequence[RunModel], comments: Sequence[str]) -> str:
    """The comments and the pins' names, the chain of cells, and then each different cell."""
    wiring, stretches = route.wiring, [run.stretch for run in runs]
    pins = [f"Pins near{k} and far{k}: '{harmless(wire)}'" for k, wire in enumerate(wiring.wires, 1)]
    if wiring.terminals.has_ground:
        pins.append(f"Pin ref: '{harmless(wiring.terminals.ground)}' at both ends.")
        chain = chain_of_cells(name, stretches)
    else:
        pins.append("There is no ground: the currents at each end sum to zero.")
        chain = floating_chain(name, route, stretches)
    lines = [
        *(f"* {comment}" for comment in (*comments, *pins)),
        *chain,
        *(line for cell in dict.fromkeys(run.cell for run in runs) for line in cell.lines),
    ]
    return "\n".join(lines) + "\n"


def _solve_for_length(route: Route, sweep: np.ndarray) -> SolvedRoute:
    """The phase error grows with the length, so a line of many wavelengths gets a finer default tolerance."""
    solved = solve_route(route, sweep, default_tol=SWEEP_TOLERANCE)
    leverage = wave_leverage(solved)
    if _is_twisted(solved) or (solved.error * leverage).max() <= _FIELD_ERROR:
        return solved
    finer = np.clip(_FIELD_ERROR / 2 / leverage.max(), STATIC_TOLERANCE, SWEEP_TOLERANCE)
    return solve_route(route, sweep, default_tol=float(finer))


def _model_comments(delay_lines: Sequence[DelayLine], gain: float) -> list[str]:
    if not delay_lines:
        return ["A ladder, passive at all frequencies."]
    checked = np.concatenate([line.checked for line in delay_lines]) / (2 * np.pi)
    verdict = f"Gain of up to {gain:.1e}" if gain else "Passive"
    shortest = min(line.waves.propagation.delays.min() for line in delay_lines)
    return [
        f"{verdict} as measured from {checked.min():.0e} Hz to {checked.max():.0e} Hz.",
        f"Its lossless LTRA lines hold the time step below their delay, {shortest:.3g} s.",
    ]


def _precursor_warnings(route: Route, delay_lines: Sequence[DelayLine]) -> list[str]:
    if not any(line.has_precursor for line in delay_lines):
        return []
    effect = "so a little of an edge arrives before its time."
    if medium := acausal_medium(route):
        return [f"The constant tan_delta of '{medium.name}' is not causal, {effect} {CAUSAL_MEND}"]
    return [f"The line's data are not causal, {effect}"]


def _fitted_band(low: float, high: float) -> tuple[float, float]:
    if low < 0 or high <= 0:
        raise InputError("frequency: a subcircuit needs a band above 0 Hz. Give one such as 1kHz,100MHz.")
    has_lower_edge = 0 < low < _SAME_FREQUENCY * high
    return (low if has_lower_edge else _DEFAULT_LOWER_EDGE * high), high


def _spice_name(title: str) -> str:
    name = re.sub(r"\W", "_", title, flags=re.ASCII)[:_LONGEST_NAME]
    return name if name[:1].isalpha() else f"cable_{name}"


def _check_size(elements: int, route: Route) -> None:
    if elements > _MOST_ELEMENTS:
        raise InputError(
            f"frequency: over this band a subcircuit for {len(route.conductors)} wires needs {elements} "
            f"elements, over the limit of {_MOST_ELEMENTS}. Lower the band, model fewer wires, "
            "or write Touchstone."
        )


def _is_twisted(solved: SolvedRoute) -> bool:
    return any(rlgc.ripple is not None for rlgc in solved.rlgc)


def _s_parameter_error(
    solved: SolvedRoute, runs: Sequence[RunModel], ports: Ports, band: tuple[float, float]
) -> tuple[float, float]:
    """The largest distance of the model's S-parameters from the line's plus its own error, and that alone.

    The model errs most at the resonances, which lie between the frequencies solved.
    """
    checks = _FEWEST_CHECKS
    if not _is_twisted(solved):  # there each frequency costs far more
        most = min(_MOST_CHECKS, _MOST_CHECKED_ENTRIES // len(solved.route.conductors) ** 2)
        checks += min(int(_CHECKS_PER_RADIAN * solved.propagation().imag.max()), most)
    frequency = np.union1d(np.geomspace(*band, 2 * len(solved.frequency)), np.linspace(*band, checks))
    probed = solved.interpolated(frequency).measure(lambda scattering, _batch: ports.scattering(scattering))
    of_wires = reduce(star_product, (run.scattering(frequency) for run in runs))
    modelled = ports.scattering(in_basis(of_wires, solved.route.wiring.loops))
    of_field = probed_error(probed)
    return float((_BETWEEN_CHECKS * np.abs(modelled - probed[0]) + of_field).max()), float(of_field.max())


def _cause_and_mend(solved: SolvedRoute, error: float, of_field: float) -> str:
    if of_field > error / 2:
        mend = "a smaller --tol or more --angles" if _is_twisted(solved) else "a smaller --tol"
        return f"Most of that is the field solve's, which {mend} will lower."
    if any(run.options.full_wave for run in solved.route.runs):
        return "Its fits do not follow all of the dispersion. Lower the band, or write Touchstone."
    if medium := acausal_medium(solved.route):
        # A causal network's phase constant falls by tan_delta / pi for each factor e of the frequency.
        e_folds = np.log(solved.frequency[-1] / solved.frequency[0])
        if medium.tan_delta / np.pi * e_folds * solved.propagation().imag.max() > error / 2:
            return f"No network has the constant tan_delta of '{medium.name}'. {CAUSAL_MEND}"
    if magnetic_loss_warnings(solved.route):
        return "No network has a constant mu_tan_delta. Narrow the band, or write Touchstone."
    if _is_twisted(solved):
        return "A uniform line cannot follow the lays. Lower the band, or write Touchstone."
    return "A passive model follows the line no better over this band. Narrow the band, or write Touchstone."


def _warnings(solved: SolvedRoute, error: float, of_field: float, gain: float) -> list[str]:
    warnings = []
    if gain:
        warnings.append(
            f"The subcircuit is not quite passive: it may amplify a wave by {gain:.1e}, and so oscillate "
            "between ends without loss. Load it with resistors, or narrow the band."
        )
    if error > _ACCEPTABLE_ERROR:
        cause = _cause_and_mend(solved, error, of_field)
        warnings.append(f"The subcircuit's S-parameters may be off by {error:.2g}. {cause}")
    if _is_twisted(solved):
        warnings.append(
            "The subcircuit has the twisted groups' mean R, L, G and C. It lacks the crosstalk that unequal "
            "lays leave; Touchstone has it."
        )
    return warnings
