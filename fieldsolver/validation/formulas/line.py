"""A two-conductor line: from R, L, G, C to waves, the limiting forms, mismatch, span and echo."""

from typing import NamedTuple

import numpy as np

from ._checks import require, require_positive, warn_unless
from ._quantities import Complex, Real, angular, decibels

__all__ = [
    "LineParameters",
    "Wave",
    "wave",
    "phase_velocity",
    "low_frequency_velocity",
    "rc_wave",
    "low_frequency_wave",
    "high_frequency_wave",
    "reflection",
    "input_impedance",
    "sending_end",
    "operating_loss",
    "repeater_span",
    "forward_echo",
]

_NOT_GAMMA = "attenuation must be real: give alpha, the real part of gamma"


class LineParameters(NamedTuple):
    """R, L, G and C per metre."""

    resistance: Real
    inductance: Real
    conductance: Real
    capacitance: Real


class Wave(NamedTuple):
    """The propagation constant alpha + j beta, 1/m, and the characteristic impedance, ohm."""

    gamma: Complex
    impedance: Complex


def wave(frequency: Real, line: LineParameters) -> Wave:
    """Gamma and Zc of a line.

    Exact, (3.18).
    """
    omega = angular(frequency)
    series = line.resistance + 1j * omega * line.inductance
    shunt = line.conductance + 1j * omega * line.capacitance
    return Wave(np.sqrt(series * shunt), np.sqrt(series / shunt))


def phase_velocity(frequency: Real, line: LineParameters) -> Real:
    """omega/beta, m/s.

    Exact, (3.26). Range: above DC.
    """
    return angular(frequency) / np.imag(wave(frequency, line).gamma)


def low_frequency_velocity(line: LineParameters) -> Real:
    """The limit of the phase velocity at DC, m/s.

    Exact, (3.27). Range: DC.
    """
    resistance, inductance, conductance, capacitance = line
    return 2 * np.sqrt(resistance * conductance) / (inductance * conductance + resistance * capacitance)


def rc_wave(frequency: Real, line: LineParameters) -> Wave:
    """Gamma and Zc from R and C alone.

    Approximate, Table 3.1. Range: R > 50 omega L; within 1 %.
    """
    omega = angular(frequency)
    warn_unless(line.resistance > 50 * omega * line.inductance, "the RC line needs R > 50 omega L")
    shunt = 1j * omega * line.capacitance
    return Wave(np.sqrt(line.resistance * shunt), np.sqrt(line.resistance / shunt))


def low_frequency_wave(frequency: Real, line: LineParameters) -> Wave:
    """The RC line with the first effect of L on gamma.

    Approximate, Table 3.1. Range: R > 5 omega L; gamma within 1.2 %.
    """
    omega = angular(frequency)
    reactance, susceptance = omega * line.inductance, omega * line.capacitance
    warn_unless(line.resistance > 5 * reactance, "the low-frequency line needs R > 5 omega L")
    alpha = np.sqrt(susceptance * np.maximum(line.resistance - reactance, 0) / 2)
    beta = np.sqrt(susceptance * (line.resistance + reactance) / 2)
    return Wave(alpha + 1j * beta, np.sqrt(line.resistance / (1j * susceptance)))


def high_frequency_wave(frequency: Real, line: LineParameters) -> Wave:
    """Gamma and Zc to first order in the losses.

    Approximate, Table 3.1. Range: omega L > 3.5 R; within 2 %.
    """
    omega = angular(frequency)
    warn_unless(omega * line.inductance > 3.5 * line.resistance, "the low-loss line needs omega L > 3.5 R")
    impedance = np.sqrt(line.inductance / line.capacitance)
    alpha = (line.resistance / impedance + line.conductance * impedance) / 2
    return Wave(alpha + 1j * omega * impedance * line.capacitance, impedance)


def reflection(load: Complex, impedance: Complex) -> Complex:
    """Voltage reflection coefficient of a load on a line of that impedance.

    Exact, (3.28).
    """
    return (load - impedance) / (load + impedance)


def sending_end(wave: Wave, length: Real, voltage: Complex, current: Complex) -> tuple[Complex, Complex]:
    """Voltage and current at the start of a line, from those at its end.

    Exact, (3.16).
    """
    cosh, sinh = np.cosh(wave.gamma * length), np.sinh(wave.gamma * length)
    return voltage * cosh + current * wave.impedance * sinh, current * cosh + voltage / wave.impedance * sinh


def input_impedance(wave: Wave, length: Real, load: Complex) -> Complex:
    """Impedance at the start of a loaded line, ohm.

    Exact, (3.28).
    """
    tanh = np.tanh(wave.gamma * length)
    return wave.impedance * (load + wave.impedance * tanh) / (wave.impedance + load * tanh)


def operating_loss(wave: Wave, length: Real, source: Complex, load: Complex) -> Real:
    """Transducer loss between a source impedance and a load, Np.

    Exact, (3.29).
    """
    gamma, impedance = wave
    echo = reflection(source, impedance) * reflection(load, impedance) * np.exp(-2 * gamma * length)
    mismatch = (
        np.abs((source + impedance) * (load + impedance) / (4 * impedance)) / np.abs(source * load) ** 0.5
    )
    return np.asarray(gamma).real * length + np.log(mismatch * np.abs(1 - echo))


def repeater_span(attenuation: Real, gain_db: Real) -> Real:
    """The length whose loss uses up a repeater's gain, m. Give the attenuation at the top of the band.

    Exact, Example 2, which prints 64 km for 16.2 km. Range: matched ends; no budget for noise or dispersion.
    """
    require(np.isreal(attenuation), _NOT_GAMMA)
    require_positive(attenuation=attenuation, gain_db=gain_db)
    return gain_db / (decibels(np.e) * attenuation)


def forward_echo(attenuation: Real, spacing: Real, count: int, rms_reflection: Real) -> Real:
    """Rms of the twice reflected wave over the signal, for `count` reflections of that rms size in a row.

    Its square is rms_reflection^4 times the sum of (count - m) exp(-4 attenuation spacing m). For close
    reflections on a long line that tends to (4.43), whose p is three times the rms. The book's (4.44) for
    joints, and so (4.45), is wrong: give the factory length as `spacing` instead.

    Approximate, (4.43). Range: independent reflections of zero mean; count rms_reflection^2 <= 0.1.
    """
    require_positive(spacing=spacing)
    require(np.isreal(attenuation), _NOT_GAMMA)
    require(np.greater_equal(attenuation, 0), "attenuation must not be negative")
    require(count >= 0 and count == int(count), "count must be a whole number")
    warn_unless(count * np.square(rms_reflection) <= 0.1, "the echo needs count rms_reflection^2 <= 0.1")
    steps = np.arange(1, count)
    pairs = np.exp(-4 * np.multiply.outer(attenuation * spacing, steps)) @ (count - steps)
    return np.square(rms_reflection) * np.sqrt(pairs)
