"""How far a line of solid wires is from what their data sheets give in Carson's and Kersting's formulas.

Those take a wire as a filament with its resistance and GMR, which does not react to its neighbours' field.
The solid wire (`materials.data_sheet`) of radius a does. With their currents I at the offsets z it adds

    dZ = j omega mu0 / (2 pi) sum over m of (g_m / m) (|sum(I Re (a / z)^m)|^2 + |sum(I Im (a / z)^m)|^2)
    g_m = (mu_r - s) / (mu_r + s)        s = 1 + x I_m+1(x) / (m I_m(x))        x^2 = j omega mu sigma a^2

to first order. That, and any inner inductance that is not the GMR's, goes into the model error.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import chain, islice

import numpy as np

from fieldsolver.constants import MU0
from fieldsolver.geometry.curves import Arc
from fieldsolver.geometry.measures import circle_about, polyline
from fieldsolver.line.bonding.fields import BondedFields
from fieldsolver.line.solve import LineSolution
from fieldsolver.line.systems import POSITIVE_SEQUENCE
from fieldsolver.materials.data_sheet import HIGHEST_POWER_FREQUENCY
from fieldsolver.model_error import Omission, sweep_warnings
from fieldsolver.section.layout import Patch

_HARMONICS = np.arange(1, 7)  # between equal wires that touch, each is a quarter of the last
_MARGIN = 1.25  # for the wires' reactions to each other's eddy currents, and for the images in a plane
_MOST_CIRCUITS = 24  # that are tried, beside the systems
_STEPS = 16  # to a circle, to find the middle of a shape
_CAUSE = (
    "solid wires stand in for those of the data sheets, and their skin and proximity effects move R or X "
    "from what the resistance and the GMR give in Carson's formulas"
)
_MEND = "For stranded wires, draw the strands, and list a Milliken or litz conductor in `transposed`."


def with_data_sheet_doubt(line: LineSolution, model_error: np.ndarray) -> tuple[LineSolution, np.ndarray]:
    """At power frequencies and those of the data. Far above them no data sheet is a reference."""
    sheets = {patch.medium.data_sheet for patch in line.fields.layout.patches} - {None}
    if not sheets:
        return line, model_error
    frequencies = line.rlgc.frequency
    highest = max(HIGHEST_POWER_FREQUENCY, *(sheet.frequency for sheet in sheets if sheet))
    is_wanted = (frequencies > 0) & (frequencies <= highest)
    if not is_wanted.any():
        return line, model_error
    doubt = np.zeros(len(frequencies))
    doubt[is_wanted] = _doubt(line, is_wanted)
    warnings = sweep_warnings([Omission(error=doubt, cause=_CAUSE, mend=_MEND)], frequencies)
    return replace(line, warnings=(*line.warnings, *warnings)), np.minimum(model_error + doubt, 1.0)


def _doubt(line: LineSolution, is_wanted: np.ndarray) -> np.ndarray:
    """The worst relative change of R or X, in any circuit or system."""
    fields, rlgc, drives = line.fields, line.rlgc.at(is_wanted), _drives(line)
    currents = np.broadcast_to(drives, (len(rlgc.frequency), *drives.shape))
    if isinstance(fields, BondedFields):
        currents, fields = fields.transfers()[is_wanted] @ drives, fields.separate.fields
    terminals, omega = fields.terminals, 2 * np.pi * rlgc.frequency
    metals = [patch for patch in fields.layout.patches if patch.conductor and not patch.bounds]
    of_conductors = dict(zip(terminals.signals, currents.swapaxes(0, 1), strict=True))
    of_conductors[terminals.ground] = -currents.sum(axis=1)
    counts, idle = Counter(patch.conductor for patch in metals), np.zeros_like(currents[:, 0])
    # The shapes of one conductor are taken to share its current equally.
    of_metals = np.array([of_conductors.get(str(p.conductor), idle) / counts[p.conductor] for p in metals])
    change = 1j * omega[:, None] * fields.layout.lay_factor * _added_inductance(metals, of_metals, omega)

    def of_drives(matrices: np.ndarray) -> np.ndarray:
        return (drives.conj() * (matrices @ drives)).sum(axis=1).real

    parts = ((change.real, of_drives(rlgc.R)), (change.imag, omega[:, None] * of_drives(rlgc.L)))
    shares = [np.divide(np.abs(a), b, out=np.zeros(b.shape), where=b > 0) for a, b in parts]
    return _MARGIN * np.max(shares, axis=(0, 2))


def _drives(line: LineSolution) -> np.ndarray:
    """The signals' currents, in a column for each circuit and for each system's positive sequence."""
    terminals = line.fields.terminals
    columns = list(islice(terminals.rows.astype(complex), _MOST_CIRCUITS))
    for phases in line.fields.layout.systems.values():
        of_phases = dict(zip(phases, POSITIVE_SEQUENCE, strict=True))
        columns.append(np.array([of_phases.get(signal, 0j) for signal in terminals.signals]))
    return np.array(columns).T


def _added_inductance(metals: Sequence[Patch], currents: np.ndarray, omega: np.ndarray) -> np.ndarray:
    """dZ / (j omega): (frequency, drive), from `currents` (metal, frequency, drive)."""
    centers, radii = map(np.array, zip(*map(_circle_round, metals), strict=True))
    added, flat = np.zeros(currents.shape[1:], dtype=complex), currents.reshape(len(metals), -1)
    kinds = {patch.medium: patch for patch in metals if patch.medium.data_sheet}
    reactions = {medium: _reactions(wire, omega) for medium, wire in kinds.items()}
    for number, wire in enumerate(metals):
        if not (sheet := wire.medium.data_sheet):
            continue
        offsets = centers - centers[number]
        is_beside = np.abs(offsets) > np.maximum(radii, sheet.radius)  # a tube has no field in its bore
        powers = (sheet.radius / offsets[is_beside]) ** _HARMONICS[:, None]
        squares = sum(np.abs(part @ flat[is_beside]) ** 2 for part in (powers.real, powers.imag))
        added += np.einsum("mf,mfd->fd", reactions[wire.medium], np.reshape(squares, (-1, *added.shape)))
        added -= sheet.lay_factor * sheet.unstated_linkage * np.abs(currents[number]) ** 2
    return MU0 / (2 * np.pi) * added


def _reactions(wire: Patch, omega: np.ndarray) -> np.ndarray:
    """g_m / m, the wire's reflection of each cylindrical harmonic of a field: (harmonic, frequency)."""
    from scipy.special import ive

    medium, m = wire.medium, _HARMONICS[:, None]
    x = _circle_round(wire)[1] * np.sqrt(1j * omega * MU0 * medium.mu_r * medium.sigma)
    below = m * ive(m, x)
    s = 1 + np.divide(x * ive(m + 1, x), below, out=np.zeros_like(below), where=below != 0)
    return (medium.mu_r - s) / (medium.mu_r + s) / m


def _circle_round(patch: Patch) -> tuple[complex, float]:
    first, *others = chain(patch.sheet, *patch.loops)
    if isinstance(first, Arc) and not others and first.is_closed:
        return first.center, max(abs(first.u), abs(first.v))
    points = np.concatenate([polyline([curve], _STEPS) for curve in (first, *others)])
    return circle_about(points)
