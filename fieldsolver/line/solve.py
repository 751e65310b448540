"""The quasi-TEM solution: from a layout to its matrices, circuits and couplings.

In the quasi-TEM model the section is small against the wavelength, and Maxwell's equations part in two:
the transverse electric field gives the shunt admittance G + j omega C, and the axial current gives the
series impedance R + j omega L.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from types import MappingProxyType

import numpy as np
from numpy.typing import ArrayLike

from fieldsolver.errors import InputError
from fieldsolver.fem.adapt import Refined, tolerance_warnings
from fieldsolver.line import circuits
from fieldsolver.line.capacitances import unbalances, with_reference
from fieldsolver.line.domain import mesh_line
from fieldsolver.line.eddy_mesh import check_metals
from fieldsolver.line.energy import EnergyShares
from fieldsolver.line.fields import LineFields
from fieldsolver.line.loss_shares import LossShares
from fieldsolver.line.mesh_energy import energy_shares
from fieldsolver.line.peaks import PeakField, PeakFields
from fieldsolver.line.read_only import frozen
from fieldsolver.line.result import LineResult, Screen, StaticLine
from fieldsolver.line.rlgc import RLGC
from fieldsolver.line.static import Statics, solve_statics
from fieldsolver.line.survey import SolvedFields
from fieldsolver.line.systems import phases_of, static_system, system_at
from fieldsolver.methods import SolvedBy, method_fields
from fieldsolver.notation.units import parse_values
from fieldsolver.section.layout import Layout
from fieldsolver.section.section import Section

STATIC_TOLERANCE = 1e-6  # couplings and unbalances are small differences of the static entries
SWEEP_TOLERANCE = 1e-4  # eddy currents cost far more, and conductivities are seldom known better
_HIGHEST_FREQUENCY = 1e16  # Hz; beyond the ultraviolet, a frequency is a slip of the unit


@dataclass(frozen=True, eq=False, kw_only=True)
class LineSolution(SolvedBy):
    """A solved line, before its circuits and modes are derived from R, L, G and C."""

    static: StaticLine
    rlgc: RLGC
    fields: SolvedFields
    screens: Mapping[str, Screen]
    warnings: tuple[str, ...]
    loss_doubt: np.ndarray | float = 0.0  # the part of the model error that is a doubt of R alone
    wave_loss_errors: Mapping[float, float] = field(default_factory=dict)  # see `RLGC.loss_errors`


def solve_quasi_tem(
    layout: Layout, frequencies: np.ndarray, *, static_tol: float, sweep_tol: float
) -> LineSolution:
    """The caller checks whether R, L, G and C reached `sweep_tol`, as it may put others in their place."""
    _check_no_helix(layout)
    if len(frequencies):
        check_metals(layout)
    domain = mesh_line(layout, static_tol)
    statics, kinetic = solve_statics(domain, static_tol), None
    if any(region.medium.sheet and region.medium.sheet.inductance for region in domain.whole.regions):
        from fieldsolver.line.kinetic import solve_kinetic

        solved = solve_kinetic(layout, domain.terminals, static_tol)
        kinetic, errors = solved.answer, np.r_[statics.errors, solved.errors]
        statics = Refined(
            answer=replace(statics.answer, inductance=kinetic.series.inductance[0]), errors=errors
        )
    rlgc = RLGC.lossless(
        frequencies,
        inductance=statics.answer.inductance,
        capacitance=statics.answer.capacitance,
        error=float(statics.errors.max()),
    )
    fields = LineFields(domain=domain, statics=statics.answer, kinetic=kinetic)
    screens: dict[str, Screen] = {}
    warnings = [*domain.whole.notes, *tolerance_warnings(static_tol, statics.errors, "the static matrices")]
    if len(frequencies):
        from fieldsolver.line.losses import with_losses  # its solvers load more slowly than small statics run

        rlgc, fields, screens, loss_warnings = with_losses(rlgc, fields, sweep_tol)
        warnings += loss_warnings
    return LineSolution(
        static=_static_line(fields, statics, static_tol),
        rlgc=rlgc.scaled(layout.lay_factor),
        fields=fields,
        screens=screens,
        warnings=tuple(warnings),
    )


def checked_frequencies(frequency: ArrayLike | str | None) -> np.ndarray:
    if frequency is None:
        return np.zeros(0)
    frequencies = parse_values(frequency, "frequency", "frequency")
    outside = frequencies[(frequencies < 0) | (frequencies > _HIGHEST_FREQUENCY)]
    if len(outside):
        raise InputError(
            f"frequency: {outside[0]:g} Hz is out of range. Give one from 0 to {_HIGHEST_FREQUENCY:g} Hz."
        )
    return frequencies


def _check_no_helix(layout: Layout) -> None:
    helices = [patch for patch in layout.patches if patch.winding]
    if helices:
        raise layout.refusal(
            helices[0].key, "a helix carries no quasi-TEM wave. Use `modes` for this section."
        )


def _static_line(fields: LineFields, statics: Refined[Statics], tol: float) -> StaticLine:
    domain, error = fields.domain, float(statics.errors.max())
    return static_line_of(
        fields,
        capacitance=statics.answer.capacitance * domain.layout.lay_factor,
        inductance=statics.answer.inductance * domain.layout.lay_factor,
        error=error,
        peak_fields=PeakFields(domain, statics.answer, error),
        energy=energy_shares(domain, statics, tol),
    )


def static_line_of(
    fields: SolvedFields,
    *,
    capacitance: np.ndarray,
    inductance: np.ndarray,
    error: float,
    peak_fields: Mapping[str, PeakField],
    elastance: np.ndarray | None = None,
    energy: EnergyShares | None = None,
) -> StaticLine:
    """With all that follows from the two matrices, which are per metre of cable.

    `elastance` is the inverse of the capacitance, if that is at hand.
    """
    layout, terminals = fields.layout, fields.terminals
    elastance = np.linalg.inv(capacitance) if elastance is None else elastance
    per_circuit, couplings = circuits.static_circuits(terminals, elastance, inductance, energy)
    order, maxwell = (*terminals.signals, terminals.ground), capacitance
    if layout.quads and not terminals.has_ground:
        maxwell = with_reference(capacitance)
    quads = {
        name: unbalances(maxwell, [order.index(wire) for wire in wires])
        for name, wires in layout.quads.items()
    }
    phases = phases_of(layout, terminals)
    systems = {name: static_system(places, capacitance, error) for name, places in phases.items()}
    return StaticLine(
        C=frozen(capacitance),
        L=frozen(inductance),
        error=error,
        circuits=MappingProxyType(per_circuit),
        couplings=couplings,
        quads=MappingProxyType(quads),
        systems=MappingProxyType(systems),
        peak_fields=peak_fields,
    )


def line_result(section: Section, solution: LineSolution, model_error: np.ndarray) -> LineResult:
    """The result, with the circuits that follow from R, L, G and C alone."""
    rlgc, terminals = solution.rlgc, solution.fields.terminals
    static = solution.static
    per_circuit, couplings = circuits.circuits_at(terminals, rlgc)
    phases = phases_of(solution.fields.layout, terminals)
    shares = LossShares(solution.fields, rlgc, per_circuit, phases)
    per_circuit = {
        name: replace(circuit, loss_share=shares.of_circuit(number))
        for number, (name, circuit) in enumerate(per_circuit.items())
    }
    systems = {
        name: replace(system_at(places, rlgc), loss_share=shares.of_system(number))
        for number, (name, places) in enumerate(phases.items())
    }
    resistance_error, conductance_error = rlgc.loss_errors(solution.wave_loss_errors)
    return LineResult(
        section=section,
        conductors=terminals.signals,
        ground=terminals.ground,
        static=static,
        frequency=frozen(rlgc.frequency),
        R=frozen(rlgc.R),
        L=frozen(rlgc.L),
        G=frozen(rlgc.G),
        C=frozen(rlgc.C),
        error=frozen(rlgc.error),
        R_error=frozen(resistance_error),
        G_error=frozen(conductance_error),
        circuits=MappingProxyType(per_circuit),
        couplings=couplings,
        systems=MappingProxyType(systems),
        screens=MappingProxyType(solution.screens),
        warnings=solution.warnings,
        _fields=solution.fields,
        peak_fields=solution.fields.swept_peaks(rlgc.frequency, static.peak_fields, static.error),
        model_error=frozen(model_error),
        **method_fields(solution),
    )
