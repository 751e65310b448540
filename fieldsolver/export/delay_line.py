"""A line as delays and filters. Its size hardly grows with its length or its band.

The loss at 0 Hz makes Yc and H go as sqrt(s), which no rational function follows to the end. So below a
corner p, where the line is short, that loss moves to lumps at the ends:

    Z = R_0/(1 + s/p) + s L(s),    and likewise Y = G_0/(1 + s/p) + s C(s).

Both parts are passive, and the operating point is exact. `propagation` fits the second part. Its misfit can
leave a slight gain, which pads at the ends absorb.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from fieldsolver.export.foster import Foster
from fieldsolver.export.propagation import Storage, Waves, fit_waves
from fieldsolver.export.rational import Rational, high_pass, low_pass
from fieldsolver.network.scattering import REFERENCE, repeated

_LUMPING = 1e-3  # p (R C + G L) l^2. The lumps move an S-parameter by about a fifth of this
_MOST_DC_ATTENUATION = 0.05  # nepers in one cell, sqrt(R G) l: the lumps err by its square over 12
_MARGIN = 10  # the fits reach this factor beyond the lowest and the highest corner of Z and Y

_CHECKS_PER_DECADE = 100
_CHECK_MARGIN = 100  # passivity is checked this factor beyond the fits
_PADDING_ROUNDS = 4
_PAD_PER_GAIN = 0.75  # equal series and shunt pads r take 2 r from a wave; half as much again is for safety
ROUNDED_GAIN = 1e-9  # of a wave: less than this is rounding


@dataclass(frozen=True, eq=False, kw_only=True)
class DelayLine:
    """Equal cells in a row. From each pin inwards, a cell has the series lump, the shunt lump and the waves.

    Impedances are in units of REFERENCE, and the lumps are in the basis of the waves.
    """

    series: Rational
    shunt: Rational
    waves: Waves
    cells: int
    has_precursor: bool  # a little of a wave arrives before its time, as the line's data have it
    checked: np.ndarray  # the angular frequencies at which passivity is measured

    @property
    def wires(self) -> int:
        return len(self.waves.to_modes)

    @cached_property
    def gain(self) -> float:
        """By how much the largest singular value of a cell's S passes 1, at any frequency checked."""
        return float(_gains(self, self.waves.to_modes).max())

    def scattering(self, frequency: np.ndarray) -> np.ndarray:
        even, odd = _reflections(self, 2j * np.pi * frequency, self.waves.to_modes)
        back, through = (even + odd) / 2, (even - odd) / 2
        return repeated(np.block([[back, through], [through, back]]), self.cells)


def fit_delay_line(
    series: Foster, shunt: Foster, length: float, band_top: float, remainder: Storage | None = None
) -> DelayLine:
    """For Z and Y per metre, the latter in Maxwell's form, up to `band_top` in Hz.

    `remainder` gives the part of L and C per metre that they miss, which need not be causal.
    """
    dc_attenuation = length * _spectral_radius(series.terms[0] @ shunt.terms[0]) ** 0.5
    cells = int(dc_attenuation / _MOST_DC_ATTENUATION) + 1
    z, y = series.scaled(length / cells / REFERENCE), shunt.scaled(length / cells * REFERENCE)
    resistance, conductance = z.terms[0], y.terms[0]
    inductance, capacitance = z.terms[1:].sum(axis=0), y.terms[1:].sum(axis=0)
    top, flight = 2 * np.pi * band_top, _spectral_radius(inductance @ capacitance) ** 0.5
    diffusion = _spectral_radius(resistance @ capacitance) + _spectral_radius(conductance @ inductance)
    corner = min(_LUMPING / diffusion, top) if diffusion else top

    def storage(s: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        relaxing = 1 / (s + corner)[:, None, None]
        return z.storage(s) + resistance * relaxing, y.storage(s) + conductance * relaxing

    def scaled_remainder(s: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        assert remainder
        of_series, of_shunt = remainder(s)
        return of_series * length / cells / REFERENCE, of_shunt * length / cells * REFERENCE

    corners = [corner, top, 1 / flight, *z.poles, *y.poles]
    lowest, highest = min(corners) / _MARGIN, max(corners) * _MARGIN
    waves = fit_waves(
        storage, scaled_remainder if remainder else None, lowest=lowest, band_top=top, highest=highest
    )
    to_modes, from_modes = waves.to_modes, np.linalg.inv(waves.to_modes)
    lowest, highest = lowest / _CHECK_MARGIN, highest * _CHECK_MARGIN
    line = DelayLine(
        series=low_pass(corner, to_modes @ resistance @ to_modes.T / 2),
        shunt=low_pass(corner, from_modes.T @ conductance @ from_modes / 2),
        waves=waves,
        cells=cells,
        has_precursor=remainder is not None,
        checked=np.geomspace(lowest, highest, int(_CHECKS_PER_DECADE * np.log10(highest / lowest))),
    )
    return _padded(line, flight)


def _spectral_radius(matrix: np.ndarray) -> float:
    return float(np.abs(np.linalg.eigvals(matrix)).max())


def _reflections(line: DelayLine, s: np.ndarray, to_modes: np.ndarray) -> np.ndarray:
    """The S of one end of a cell, with the other driven alike (even) and oppositely (odd): (2, s, n, n).

    The waves then obey (1 +- H) i = (1 -+ H) Yc v. Each lump keeps the form A i = B v.
    """
    unit = np.eye(line.wires)
    signed = np.multiply.outer([1, -1], line.waves.propagation.at(s))
    of_current, of_voltage = unit + signed, (unit - signed) @ line.waves.admittance.at(s)
    of_voltage = of_voltage + of_current @ line.shunt.at(s)
    of_current = of_current + of_voltage @ line.series.at(s)
    of_current, of_voltage = of_current @ np.linalg.inv(to_modes).T, of_voltage @ to_modes
    return np.linalg.solve(of_current + of_voltage, of_current - of_voltage)


def _gains(line: DelayLine, to_modes: np.ndarray) -> np.ndarray:
    reflections = _reflections(line, 1j * line.checked, to_modes)
    return np.linalg.svd(reflections, compute_uv=False).max(axis=(0, 2)) - 1


def _padded(line: DelayLine, flight: float) -> DelayLine:
    """With pads r s/(s + q) in series and in shunt, until no gain is left. They vanish at 0 Hz.

    Of the corners q, each with the least r that will do, the best adds the least: r to the loss, and r/q to
    the time of flight.
    """
    unit, omega = np.eye(line.wires), line.checked
    for _ in range(_PADDING_ROUNDS):
        gains = _gains(line, unit)
        is_active = gains > ROUNDED_GAIN / 10
        if not is_active.any():
            break
        weakening = 1 + (omega[:, None] / omega[is_active]) ** 2  # of a pad with each corner, at each gain
        sizes = _PAD_PER_GAIN * (gains[is_active] * weakening).max(axis=1)
        best = np.argmin(sizes * (1 + 1 / (omega * flight)))
        pad = high_pass(omega[best], sizes[best] * unit)
        line = replace(line, series=line.series.plus(pad), shunt=line.shunt.plus(pad))
    return line
