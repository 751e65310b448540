"""The common wave of an open line with no plane: what it does to an unbalanced circuit.

The quasi-TEM model lets no net current flow on the conductors. Far from them, a circuit leaves the share a of
its voltage and the share b of its voltage drop. If these differ, E_z = gamma V (a - b) reaches far out, and
drives a net current that falls as K0(q r), with q^2 = gamma_far^2 - gamma^2. By reciprocity,

    d(gamma) / gamma = -(a - b)^2 (Y_far / Y) gamma^2 / (2 q^2)        Y_far = 2 pi y x K1(x) / K0(x)

where x = q D / 2, and y is sigma + j omega eps far away. A coarse solve with an idle ring gives a and b.
"""

from __future__ import annotations

from dataclasses import replace
from itertools import islice

import numpy as np

from fieldsolver.constants import C0, EPS0, MU0
from fieldsolver.fullwave.bounds import LEAST_LOSS
from fieldsolver.geometry.curves import Arc
from fieldsolver.geometry.measures import circle_about
from fieldsolver.line.choice import solve_by_choice
from fieldsolver.line.solve import LineSolution
from fieldsolver.materials.medium import Medium
from fieldsolver.methods import AUTO, repeated_solves
from fieldsolver.section.layout import Layout, Patch

# Far potential over the voltage. Below it the loss moves by under 0.3 %, even for thin wires far apart.
_BALANCED = 5e-3
_MOST_CIRCUITS = 24  # whose balance is tried
_PROBES = 3 * np.exp(1j * np.pi * (np.arange(8) + 0.3) / 4)  # in radii of the section, off its usual axes
_RING_RADII = (6.0, 9.0)  # the same; the ring changes a and b by the inverse square of that
_TOLERANCE = 3e-2  # a and b err far less, and a balanced mesh errs alike on both sides
_MOST_FREQUENCIES = 7  # the effect changes only as the skin depth does
_MARGIN = 1.5  # the tests hold it above the difference from the line's own mode
_LONGEST_RUN = 1e3  # m of screen between two joints or earths, at which the current outside it starts anew
_OUTLINE_SAMPLES = np.linspace(0, 1, 9)
_RING = "\0ring"  # no section file can name a conductor so


def common_wave_miss(solution: LineSolution, *, through_screens: bool = False) -> np.ndarray:
    """At each frequency, the largest relative change of any circuit's alpha or beta.

    A closed screen lets no voltage out, but a thin one lets out a drop. `through_screens` counts that too.
    """
    frequencies, survey = solution.rlgc.frequency, solution.fields.survey
    is_wave = frequencies > 0
    waves = np.unique(frequencies[is_wave])
    may_escape = bool(survey.far_media) or (through_screens and _has_real_screen_in_open_space(solution))
    layout = solution.fields.layout
    has_far_return = survey.endless_metals or layout.is_boxed or layout.has_electric_wall
    if not len(waves) or not may_escape or has_far_return:
        return np.zeros(len(frequencies))
    center, radius = _bounding_circle(layout)
    if survey.far_media and _is_balanced(solution, center + radius * _PROBES):
        return np.zeros(len(frequencies))
    if len(waves) > _MOST_FREQUENCIES:
        waves = np.geomspace(waves[0], waves[-1], _MOST_FREQUENCIES)
    misses = _MARGIN * _misses(solution, _with_ring(solution, center, radius), waves)
    between = np.interp(np.log(np.maximum(frequencies, waves[0])), np.log(waves), misses)
    return np.where(is_wave, between, 0)


def touches_background(solution: LineSolution) -> bool:
    """Whether the ground lies bare in it. The quasi-TEM model then lets it share the return current."""
    mesh, fields = solution.fields.domain.whole, solution.fields
    is_ground = mesh.per_region([region.conductor == fields.terminals.ground for region in mesh.regions])
    is_background = mesh.per_region([region.medium == fields.layout.background for region in mesh.regions])
    return mesh.share_an_edge(is_ground, is_background)


def _has_real_screen_in_open_space(solution: LineSolution) -> bool:
    layout = solution.fields.layout
    if layout.mesh_file or any(patch.bounds for patch in layout.patches):
        return False
    ground = solution.fields.terminals.ground
    return any(name == ground and medium.has_impedance for name, medium in solution.fields.survey.metals)


def _bounding_circle(layout: Layout) -> tuple[complex, float]:
    curves = [curve for patch in layout.patches for loop in (*patch.loops, patch.sheet) for curve in loop]
    points = np.concatenate([curve.at(_OUTLINE_SAMPLES) for curve in curves])
    return circle_about(points)


def _is_balanced(solution: LineSolution, probes: np.ndarray) -> bool:
    """Whether all is of one metal, and each circuit's mean far potential lies midway between its branches."""
    terminals = solution.fields.terminals
    if len({medium for _, medium in solution.fields.survey.metals if medium.has_impedance}) > 1:
        return False
    for name, row in islice(zip(terminals.branches, terminals.rows, strict=True), _MOST_CIRCUITS):
        middle = np.abs(row) @ terminals.drive(name, solution.static.C).potentials / 2
        far = solution.fields.field(name, None).potential(probes.real, probes.imag).mean()
        if abs(far - middle) > _BALANCED:
            return False
    return True


def _with_ring(solution: LineSolution, center: complex, radius: float) -> Layout:
    layout = solution.fields.layout
    inner, outer = (Arc.circular(center, radius * factor) for factor in _RING_RADII)
    ring = Patch(
        key="shapes",
        medium=Medium("pec", sigma=np.inf),
        conductor=_RING,
        loops=((outer,), (inner.reversed(),)),
    )
    return replace(
        layout,
        patches=(*layout.patches, ring),
        conductors=(*layout.conductors, _RING),
        ground=solution.fields.terminals.ground,
        lay_factor=1.0,
    )


def screen_leak_miss(solution: LineSolution) -> np.ndarray:
    """The same for a line inside its ground, in an insulator. Only the drop Z_t I gets out.

    The current outside builds up over 1 / |gamma - gamma_far|: at a kilohertz, more than any run of cable.
    """
    fields, rlgc = solution.fields, solution.rlgc
    screen, misses = solution.screens.get(fields.terminals.ground), np.zeros(len(rlgc.frequency))
    rows, is_wave = fields.terminals.rows[:_MOST_CIRCUITS], rlgc.frequency > 0
    net_currents = rows.sum(axis=1)
    if screen is None or fields.survey.far_media or not (is_wave.any() and net_currents.any()):
        return misses
    series, shunt = rlgc.at(is_wave).series_and_shunt()
    z, p = _of_circuits(rows, series @ rows.T), _of_circuits(rows, np.linalg.solve(shunt, rows.T[None]))
    drops = screen.transfer_impedance[is_wave, None] * net_currents
    frequencies, far = rlgc.frequency[is_wave], fields.layout.background
    gamma_far = 2j * np.pi * frequencies * np.sqrt(max(far.eps_r) * far.mu_r) / C0
    mismatch = np.abs(1j * np.sqrt(-z / p) - gamma_far[:, None]).max(axis=1)
    built_up = np.minimum(1, mismatch * _LONGEST_RUN)
    misses[is_wave] = _MARGIN * built_up * _change_of_gamma(solution, frequencies, z, p, drops / z)
    return misses


def _misses(solution: LineSolution, ringed: Layout, frequencies: np.ndarray) -> np.ndarray:
    with repeated_solves():  # by the multipoles where they apply: a mesh may cost far more than the line did
        line = solve_by_choice(ringed, frequencies, AUTO, static_tol=_TOLERANCE, sweep_tol=_TOLERANCE)
    series, shunt = line.rlgc.series_and_shunt()
    rows = np.pad(solution.fields.terminals.rows, ((0, 0), (0, 1)))  # the ring is the last signal
    drops, potentials = series @ rows.T, np.linalg.inv(shunt) @ rows.T
    z, p = _of_circuits(rows, drops), _of_circuits(rows, potentials)
    return _change_of_gamma(solution, frequencies, z, p, potentials[:, -1] / p - drops[:, -1] / z)


def _of_circuits(rows: np.ndarray, on_signals: np.ndarray) -> np.ndarray:
    """(frequencies, circuits): each circuit's own voltage, from (frequencies, signals, circuits)."""
    return np.einsum("cs,fsc->fc", rows, on_signals)


def _change_of_gamma(
    solution: LineSolution, frequencies: np.ndarray, z: np.ndarray, p: np.ndarray, imbalance: np.ndarray
) -> np.ndarray:
    """The worst of alpha and beta, for circuits of impedance z and admittance 1 / p. `imbalance` is a - b."""
    from scipy.special import kve  # slow to load, and few lines come here

    survey, omega = solution.fields.survey, 2 * np.pi * frequencies[:, None]
    far = solution.fields.layout.background
    y = far.sigma + 1j * omega * EPS0 * max(far.eps_r)
    # A line of perfect metal in one medium is on the light line, and has no imbalance either.
    gamma = 1j * np.sqrt(-z / p) * (1 - 1j * LEAST_LOSS)
    q = np.sqrt(1j * omega * MU0 * far.permeability * y - gamma**2)
    x = q * survey.width / 2
    change = gamma * imbalance**2 * 2 * np.pi * y * p * x * kve(1, x) / kve(0, x) * gamma**2 / (2 * q**2)
    return np.maximum(np.abs(change.real) / gamma.real, np.abs(change.imag) / gamma.imag).max(axis=1)
