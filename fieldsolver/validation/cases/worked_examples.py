"""The solver against the book's worked examples.

Each is allowed our stated error, half a unit of its last digit, and the error of the book's formula.
No allowance is taken from what the solver gives.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
from scipy.constants import c, mu_0
from scipy.optimize import brentq

from ..case import Findings, case
from ..checks import Check, close, counted
from ..formulas import coax, line, step_fibre
from ..formulas import published as data
from ..formulas.multipole import Sheath, Wire
from . import _sections as make
from ._matching import cutoffs_of, modes_of, swept
from ._sections import MM

_LINE = {
    "resistance": ("R", "ohm/m"),
    "inductance": ("L", "H/m"),
    "capacitance": ("C", "F/m"),
    "conductance": ("G", "S/m"),
    "alpha": ("alpha", "Np/m"),
    "impedance": ("Z0", "ohm"),
    "beta": ("beta", "rad/m"),
    "phase_velocity": ("velocity", "m/s"),
}


def _worked(
    example: data.WorkedExample, key: str, unit: str, value: float, error: float, of_formula: float = 0.0
) -> Check:
    """`error` is ours, and `of_formula` that of the book's formula. Both are relative."""
    wanted = example.corrected[key]
    allowed = example.rounding[key] / wanted + of_formula + error
    return close(key.replace("_", " "), unit, value, wanted, allowed, error, example.printed[key])


def _worked_line(example: data.WorkedExample, section: Any, of_formulas: Mapping[str, float]) -> Findings:
    found = swept(section, example.inputs["frequency"])
    for key, (name, unit) in _LINE.items():
        error = found.error[0] * (2 if key == "alpha" else 1)  # R / 2 Z0 has the errors of both
        yield _worked(example, key, unit, abs(getattr(found.circuits["a"], name)[0]), error, of_formulas[key])


def _formula_errors(
    frequency: float, book: line.LineParameters, true: line.LineParameters
) -> dict[str, float]:
    """Of the book's high-frequency formulas, against the exact ones."""

    def results(parameters: line.LineParameters, wave: line.Wave) -> dict[str, Any]:
        gamma = complex(wave.gamma)
        of_wave = {"alpha": gamma.real, "beta": gamma.imag, "phase_velocity": 1 / gamma.imag}
        return parameters._asdict() | of_wave | {"impedance": abs(wave.impedance)}

    rough = results(book, line.high_frequency_wave(frequency, book))
    return {
        key: abs(value / rough[key] - 1) for key, value in results(true, line.wave(frequency, true)).items()
    }


def book_coax(inputs: Mapping[str, float], wall: float) -> Any:
    sheath = Sheath(inputs["outer_radius"], thickness=wall, sigma=inputs["sigma"])
    core = Wire((0, 0), inputs["inner_radius"], sigma=inputs["sigma"])
    return make.cable([core], sheath, inputs["eps_r"] * (1 - 1j * inputs["tan_delta"]))


@case("published", data.EXAMPLE_1.source)
def example_1() -> Findings:
    """Copper coax 1.2/4.4 mm at 300 kHz.

    The book gives no wall; this one is 1 mm. It takes R from (4.21), which is 10 % low for a wire with
    kr = 7, so the solver's R and alpha are 8 % higher, and rightly. Each value is allowed its last digit and
    the error of its formula, which the book's own exact (4.18) and (4.24) give.
    """
    inputs = data.EXAMPLE_1.inputs
    book, true = coax.high_frequency_parameters(**inputs), coax.parameters(**inputs, thickness=MM)
    yield from _worked_line(
        data.EXAMPLE_1, book_coax(inputs, MM), _formula_errors(inputs["frequency"], book, true)
    )


@case("published", data.EXAMPLE_2.source)
def example_2() -> Findings:
    """TE01 in a 50 mm copper tube at four times its cutoff.

    The printed loss takes the surface resistance at a quarter of the cutoff, and is four times too low.
    Each value is allowed its last digit. The formulas take the field of a perfect wall, so all but the cutoff
    are also allowed the skin depth over the radius, 1.6e-5.
    """
    example, inputs = data.EXAMPLE_2, data.EXAMPLE_2.inputs
    section = make.round_tube(inputs["radius"], inputs["sigma"])
    lowest = next(mode for mode in cutoffs_of(section, 8) if mode.name == "TE01")
    ratio = inputs["frequency_over_cutoff"]
    frequency = ratio * lowest.cutoff
    mode = modes_of(section, frequency, near=float(np.sqrt(1 - ratio**-2)), count=3, tol=1e-9)["TE01"]
    skin = (np.pi * frequency * mu_0 * inputs["sigma"]) ** -0.5 / inputs["radius"]
    loss_error = mode.alpha_error / mode.alpha
    yield _worked(example, "cutoff", "Hz", lowest.cutoff, lowest.error)
    yield _worked(example, "alpha", "Np/m", mode.alpha, loss_error, skin)
    yield _worked(example, "span", "m", inputs["repeater_gain_db"] / mode.loss_db, loss_error, skin)
    yield _worked(example, "phase_velocity", "m/s", c / mode.n_eff, mode.error, skin)
    yield _worked(example, "group_velocity", "m/s", c / mode.group_index, mode.error, skin)
    yield _worked(example, "impedance", "ohm", abs(mode.wave_impedance), mode.error, skin)


@case("published", data.EXAMPLE_3.source)
def example_3() -> Findings:
    """A step fibre at 1.1 um.

    The cutoff is that of HE12. Losses, impedances and velocities are those of a plane wave in each glass.
    Each is allowed its last digit. The book's count of modes, (8.10), holds only for many and gives 16.9, so
    the count is held against the roots of its exact (8.6).
    """
    example, inputs = data.EXAMPLE_3, data.EXAMPLE_3.inputs
    wavelength, fibre = inputs["wavelength"], (inputs["radius"], inputs["n_core"], inputs["n_cladding"])
    modes = cutoffs_of(make.fibre(*fibre), 22, 1e-4)
    he12 = next(mode for mode in modes if mode.name == "HE12")
    guided = sum(mode.cutoff < c / wavelength for mode in modes)
    yield counted("modes", guided, len(step_fibre.modes(wavelength, *fibre)))
    yield _worked(example, "cutoff", "Hz", he12.cutoff, he12.error)
    yield _worked(example, "cutoff_wavelength_in_core", "m", c / he12.cutoff / inputs["n_core"], he12.error)
    side = wavelength / 8
    walls = {"x": [-side, side], "y": [-side, side], "left": "magnetic", "right": "magnetic"}
    for part in ("core", "cladding"):
        glass = {"n": inputs[f"n_{part}"], "tan_delta": inputs[f"{part}_tan_delta"]}
        section = make.section([make.box(2 * side, 2 * side, glass)], boundary=walls)
        (wave,) = modes_of(section, wavelength=wavelength, count=1).modes
        yield _worked(example, f"{part}_alpha", "Np/m", wave.alpha, wave.alpha_error / wave.alpha)
        yield _worked(example, f"{part}_impedance", "ohm", abs(wave.wave_impedance), wave.error)
        yield _worked(example, f"{part}_velocity", "m/s", c / wave.n_eff, wave.error)


@case("published", data.EXAMPLE_4.source)
def example_4() -> Findings:
    """Niobium and lead coax at 4.2 K and 1 GHz.

    The book gives surface resistances. Each metal here has a London depth of 40 nm, and the normal
    conductivity that gives it that resistance. The printed loss comes from an empirical fit. Each value is
    allowed its last digit and the error of its formula, which leaves out the inductance within the metal.
    """
    inputs, depth = data.EXAMPLE_4.inputs, 40e-9
    frequency, radii = inputs["frequency"], (inputs["inner_radius"], inputs["outer_radius"])
    resistances = inputs["inner_surface_resistance"], inputs["outer_surface_resistance"]
    sigmas = [_two_fluid_conductivity(frequency, resistance, depth) for resistance in resistances]
    inner, outer = ({"sigma": sigma.real, "london_depth": depth} for sigma in sigmas)
    shapes = [
        make.ring(inputs["outer_radius"], 0.05 * MM, outer, "sheath"),
        make.disc(inputs["inner_radius"], inner, "a"),
    ]
    filling = {key: inputs[key] for key in ("eps_r", "tan_delta")}
    true = coax.parameters(frequency, *radii, sigmas[0], outer_sigma=sigmas[1], **filling)
    book = true._replace(
        resistance=np.divide(resistances, radii).sum() / (2 * np.pi),
        inductance=coax.external_inductance(*radii),
    )
    yield from _worked_line(
        data.EXAMPLE_4, make.section(shapes, filling), _formula_errors(frequency, book, true)
    )


def _two_fluid_conductivity(frequency: float, resistance: float, depth: float) -> complex:
    """With this surface resistance. (6.13) gives it only to first order, 0.1 % low for the lead."""
    omega_mu = 2 * np.pi * frequency * mu_0
    of_pairs = -1j / (omega_mu * depth**2)
    first = 2 * resistance / (omega_mu**2 * depth**3)
    normal = brentq(
        lambda sigma: np.sqrt(1j * omega_mu / (sigma + of_pairs)).real - resistance, first, 2 * first
    )
    return normal + of_pairs
