"""A line by multipoles: the same `LineSolution` as the mesh gives."""

from __future__ import annotations

import numpy as np

from fieldsolver.constants import EPS0
from fieldsolver.fem.adapt import tolerance_warnings
from fieldsolver.line.multipole.admittance import solve_shunt
from fieldsolver.line.multipole.bodies import build_tree
from fieldsolver.line.multipole.circles import find_circles
from fieldsolver.line.multipole.conductors import Conductors
from fieldsolver.line.multipole.converge import Converged, Goal
from fieldsolver.line.multipole.energy import energy_shares
from fieldsolver.line.multipole.fields import MultipoleFields
from fieldsolver.line.multipole.impedance import solve_series
from fieldsolver.line.multipole.matrices import Matrices, solve_statics
from fieldsolver.line.multipole.peaks import peaks_of
from fieldsolver.line.multipole.scope import check_axial_currents, check_frequencies, check_layout
from fieldsolver.line.multipole.section import WireSection
from fieldsolver.line.quasi_tm.carriers import with_displacement_error
from fieldsolver.line.read_only import frozen
from fieldsolver.line.rlgc import RLGC, SeriesMatrices, ShuntMatrices
from fieldsolver.line.solve import LineSolution, Screen, static_line_of
from fieldsolver.line.validity import lay_warnings
from fieldsolver.progress import report
from fieldsolver.section.layout import Layout

_OVERLAP_ERROR = 10  # times depth^1.5, as which the area of a lens between two circles goes
_TINY = 1e-300  # keeps 0 / 0 at 0


def solve_by_multipoles(
    layout: Layout, frequencies: np.ndarray, *, static_tol: float, sweep_tol: float, seconds: float
) -> LineSolution:
    """Raises `Unsuited` for a section that it cannot take. No step is begun that takes over `seconds`."""
    report("multipoles: finding the wires")
    check_layout(layout)
    circles = find_circles(layout)
    root = build_tree(circles)
    section = WireSection(layout=layout, root=root, conductors=Conductors(layout, root))
    if len(frequencies):
        check_frequencies(section, frequencies)

    static_goal, sweep_goal = Goal(tol=static_tol, seconds=seconds), Goal(tol=sweep_tol, seconds=seconds)
    statics = solve_statics(section, static_goal)
    capacitance, inductance, trace = statics.capacitance, statics.inductance, statics.electrostatic
    error = max(statics.electric_error, statics.magnetic_error) + _OVERLAP_ERROR * circles.overlap**1.5
    rlgc = RLGC.lossless(frequencies, inductance=inductance, capacitance=capacitance, error=error)
    shunt = series = None
    if len(frequencies) and any(m.tan_delta or m.sigma or m.is_dispersive for m in section.dielectrics):
        shunt = solve_shunt(section, frequencies, sweep_goal)
        rlgc = rlgc.with_shunt(ShuntMatrices(*shunt.answer.matrices), shunt.errors)
    if len(frequencies) and (section.real_metals or any(m.mu_tan_delta for m in section.dielectrics)):
        series = solve_series(section, frequencies, sweep_goal)
        rlgc = rlgc.with_series(SeriesMatrices(*series.answer.matrices), series.errors)
    if len(frequencies):
        check_axial_currents(section, rlgc, sweep_tol)
        rlgc = with_displacement_error(rlgc, section.real_metals)

    fields = MultipoleFields(
        section=section,
        electrostatic=trace,
        magnetostatic=statics.magnetostatic,
        shunt=shunt.resolution if shunt else None,
        series=series.resolution if series else None,
    )
    elastance = section.conductors.against_ground(trace.bonded.potential[:1])[0]
    elastance /= 2 * np.pi * EPS0 * layout.lay_factor
    rlgc = rlgc.scaled(layout.lay_factor)
    capacitance *= layout.lay_factor
    inductance *= layout.lay_factor
    static = static_line_of(
        fields,
        capacitance=capacitance,
        inductance=inductance,
        elastance=elastance,
        error=error,
        peak_fields=peaks_of(section, trace, statics.electric_error),
        energy=energy_shares(section, trace.solver.resolution, static_goal, error),
    )
    warnings = tolerance_warnings(static_tol, np.array(error), "the static matrices")
    if len(frequencies):
        warnings += lay_warnings(fields.survey, layout.lay_factor)
    return LineSolution(
        static=static,
        rlgc=rlgc,
        fields=fields,
        screens=_screens(section, series) if series else {},
        warnings=tuple(warnings),
    )


def _screens(section: WireSection, series: Converged[Matrices]) -> dict[str, Screen]:
    """A transfer impedance errs as R and L do, and by the rounding of the loops' own impedances."""
    transfers, names = series.answer.transfers, section.conductors.terminals.names
    assert transfers
    return {
        names[screen]: Screen(
            transfer_impedance=frozen(values * section.layout.lay_factor),
            error=frozen(transfers.rounding / np.maximum(np.abs(values), _TINY) + series.errors),
            model_error=frozen(np.zeros(len(values))),
        )
        for screen, values in zip(section.conductors.screens, transfers.values.T, strict=True)
    }
