"""Overhead lines of the IEEE 13-node test feeder, against its published matrices.

Those have four decimals, but their formulas (Kersting, Distribution System Modeling and Analysis) are good
only to parts in a thousand. So each entry is corrected by what the formula leaves out, taken from closed
forms, and is then allowed half a unit of its last digit.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

import fieldsolver as fs

from ..case import Findings, case
from ..checks import close
from ..formulas import earth, multipole
from ._matching import swept

_SOURCE = "IEEE 13-node test feeder"
_HERTZ, _SOIL = 60.0, 0.01  # S/m
_MILE, _FOOT, _INCH = 1609.344, 0.3048, 0.0254
_OMEGA = 2 * np.pi * _HERTZ
_HALF_DIGIT = 0.5e-4  # ohm/mile and uS/mile


class _Conductor(NamedTuple):
    diameter: float  # in
    resistance: float  # ohm/mile
    gmr: float  # ft


_Pole = Mapping[str, tuple[complex, _Conductor]]  # each wire's place in feet; the neutral is the last

# Steel-cored aluminium
_556_KCMIL = _Conductor(0.927, 0.1859, 0.0313)
_4_0_AWG = _Conductor(0.563, 0.592, 0.00814)
_1_0_AWG = _Conductor(0.398, 1.12, 0.00446)


def _pole(phases: Mapping[str, float], phase_wire: _Conductor, neutral_wire: _Conductor) -> _Pole:
    """From each phase's place along the crossarm."""
    return {name: (x + 28j, phase_wire) for name, x in phases.items()} | {"neutral": (4 + 24j, neutral_wire)}


def _section(pole: _Pole) -> fs.Section:
    wires = [
        {"type": "wire", "center": [place.real, place.imag], "conductor": name, "gmr": wire.gmr}
        | {"diameter": f"{wire.diameter} in", "resistance": f"{wire.resistance} ohm/mile"}
        for name, (place, wire) in pole.items()
    ]
    land = {"type": "rectangle", "y": ["-inf", 0], "material": "land", "conductor": "earth"}
    return fs.Section(
        unit="ft",
        frequency=_HERTZ,
        materials={"land": {"sigma": _SOIL}},
        bonding={"both_ends": ["neutral"]},
        shapes=[land, *wires],
    )


def _impedances(pole: _Pole) -> tuple[np.ndarray, np.ndarray]:
    """In ohm/mile, with the neutral earthed: by the first terms of Carson's series, and by his integral."""
    rough, whole = np.zeros((2, len(pole), len(pole)), dtype=complex)
    for i, (place, wire) in enumerate(pole.values()):
        for j, (other, _) in enumerate(pole.values()):
            distance, own = (wire.gmr, wire.resistance) if i == j else (abs(place - other), 0.0)
            rough[i, j] = own + 0.09530 + 0.12134j * (7.93402 - np.log(distance))
            heights, across = (_FOOT * place.imag, _FOOT * other.imag), _FOOT * (place - other).real
            whole[i, j] = own + _MILE * (
                earth.carson_self_impedance(_HERTZ, _FOOT * wire.gmr, heights[0], _SOIL)
                if i == j
                else earth.carson_mutual_impedance(_HERTZ, *heights, across, _SOIL)
            )
    first_terms, integral = (np.linalg.inv(np.linalg.inv(matrix)[:-1, :-1]) for matrix in (rough, whole))
    return first_terms, integral


def _susceptances(pole: _Pole) -> tuple[np.ndarray, np.ndarray]:
    """In uS/mile: of line charges, with the source's eps0 that is 0.07 % low; and of round wires."""
    places = _FOOT * np.array([place for place, _ in pole.values()])
    radii = _INCH / 2 * np.array([wire.diameter for _, wire in pole.values()])
    distances = np.abs(places[:, None] - places) + np.diag(radii)
    potentials = 11.17689 * np.log(np.abs(places[:, None] - places.conj()) / distances)  # mile/uF
    wires = [
        multipole.Wire((place.real, side * place.imag), radius)
        for side in (1, -1)
        for place, radius in zip(places, radii, strict=True)
    ]
    # The images have the opposite voltages. The neutral's is the ground, and has no column.
    maxwell, phases = multipole.solve_static(wires, ground=len(wires) - 1).capacitance, len(pole) - 1
    of_wires = maxwell[:phases, :phases] - maxwell[:phases, len(pole) :]
    return _OMEGA * np.linalg.inv(potentials)[:-1, :-1], 1e6 * _MILE * _OMEGA * of_wires


def _compared(pole: _Pole, impedance: list[complex], susceptance: list[float]) -> Findings:
    """The published values are the upper triangles, by rows."""
    line = swept(_section(pole), _HERTZ, method="auto")
    upper, error = np.triu_indices(len(line.conductors)), line.error[0]
    z_left_out, b_left_out = (
        (whole - rough)[upper] for rough, whole in (_impedances(pole), _susceptances(pole))
    )
    for name, unit, matrix, printed, left_out in (
        ("R", "ohm/mile", line.R, np.real(impedance), z_left_out.real),
        ("X", "ohm/mile", _OMEGA * line.L, np.imag(impedance), z_left_out.imag),
        ("B", "uS/mile", 1e6 * _OMEGA * line.C, np.array(susceptance), b_left_out),
    ):
        found, wanted = _MILE * matrix[0][upper], printed + left_out
        worst = np.abs(found - wanted).argmax()
        yield close(name, unit, found, wanted, _HALF_DIGIT / wanted.max() + error, error, printed[worst])


@case("published", _SOURCE)
def feeder_601() -> Findings:
    """Configuration 601 at 60 Hz: three phases on a crossarm, and an earthed neutral.

    The printed values keep only the first terms of Carson's series, take the wires as line charges, and take
    eps0 0.07 % low. They are corrected for that by closed forms, and allowed half a unit of their last digit.
    """
    yield from _compared(
        _pole({"A": 2.5, "B": 0, "C": 7}, _556_KCMIL, _4_0_AWG),
        [
            0.3465 + 1.0179j,
            0.1560 + 0.5017j,
            0.1580 + 0.4236j,
            0.3375 + 1.0478j,
            0.1535 + 0.3849j,
            0.3414 + 1.0348j,
        ],
        [6.2998, -1.9958, -1.2595, 5.9597, -0.7417, 5.6386],
    )


@case("published", _SOURCE)
def feeder_603() -> Findings:
    """Configuration 603 at 60 Hz: two phases and an earthed neutral, all of 1/0 wire."""
    yield from _compared(
        _pole({"B": 7, "C": 0}, _1_0_AWG, _1_0_AWG),
        [1.3294 + 1.3471j, 0.2066 + 0.4591j, 1.3238 + 1.3569j],
        [4.7097, -0.8999, 4.6658],
    )
