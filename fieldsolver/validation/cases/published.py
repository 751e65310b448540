"""The solver against cable tables and outside benchmarks.

Each is allowed our stated error, and what its source supports: half a unit of its last digit, or its own
stated uncertainty. No allowance is taken from what the solver gives.
"""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
from scipy.constants import c

import fieldsolver as fs

from ..case import Findings, case, unwarned
from ..checks import close, counted, exact, tightest
from ..formulas import published as data
from ..formulas.multipole import Sheath, Wire
from . import _sections as make
from ._hole_ring import HOLES, leaky_index
from ._matching import cutoffs_of, hertz, modes_of, static, swept
from ._sections import ALUMINIUM, MM
from .worked_examples import book_coax


def _table_checks(
    rows: Any, alpha: Any, beta: Any, impedance: Any, error: float, allowances: Any
) -> Findings:
    """The worst row for each quantity."""
    for name, unit, values in (
        ("alpha", "Np/m", alpha),
        ("beta", "rad/m", beta),
        ("impedance", "ohm", impedance),
    ):
        yield tightest(
            exact(
                f"{name}, worst at {hertz(row.frequency)}",
                unit,
                value,
                getattr(row, name),
                error,
                allowances(row)[name],
            )
            for row, value in zip(rows, values, strict=True)
        )


@case("published", data.TABLE_4_9.source)
def table_4_9() -> Findings:
    """Production coax 2.6/9.4 mm: all 20 rows from 10 kHz to 25 MHz.

    Nothing is fitted; the wall is assumed to be 0.25 mm. The book states no tolerance. Its eps_r of 1.1 has
    two digits, which leaves 2.3 % in each column, and each row adds its own last digit. Below 0.1 MHz the
    unknown wall sets the loss, and the 10 % allowed there is our own figure.
    """
    rows, inputs = data.TABLE_4_9.rows, data.TABLE_4_9.inputs
    frequency = np.array([row.frequency for row in rows])
    solved = swept(book_coax(inputs, 0.25 * MM), frequency)
    found = solved.circuits["a"]
    of_eps_r = 0.05 / inputs["eps_r"] / 2  # all three go as its root

    def allowances(row: data.TableRow) -> dict[str, float]:
        beta_digit = 0.01e-3 if row.frequency <= 1e5 else 0.1e-3  # rad/m
        of_loss = of_eps_r + 0.0005 * data.DB_PER_KM / row.alpha if row.frequency >= 1e5 else 0.1
        return {
            "alpha": of_loss,
            "beta": of_eps_r + beta_digit / 2 / row.beta,
            "impedance": of_eps_r + 0.05 / row.impedance,
        }

    for part in (frequency >= 1e5, frequency < 1e5):
        chosen = [row for row, is_in in zip(rows, part, strict=True) if is_in]
        values = found.alpha[part], found.beta[part], abs(found.Z0[part])
        yield from _table_checks(chosen, *values, solved.error.max(), allowances)


def _four_quad_cable(quad_radius: float, clearance: float) -> tuple[list[Wire], Sheath]:
    """Close-packed quads, turned so that the eight pairs sample a half turn evenly."""
    inputs = data.TABLE_5_2.inputs
    envelope = quad_radius * (1 + 0.5**0.5)
    quad = make.quad_of(inputs["radius"], quad_radius, sigma=inputs["sigma"])
    wires = [w for k in range(4) for w in make.moved(quad, 2**0.5 * envelope * 1j**k, k * 5 * np.pi / 8)]
    return wires, Sheath((1 + 2**0.5) * envelope + clearance, thickness=MM, sigma=ALUMINIUM)


@case("published", data.TABLE_5_2.source)
def table_5_2() -> Findings:
    """Production cable of four star quads: all 21 rows from 10 to 550 kHz.

    The book gives no spacings. Three values are fitted to the table, with the multipole series and not the
    solver: 3.9 mm between a pair's axes, a bore of 17.2 mm and a uniform eps_r of 1.34, a little above
    the book's 1.2 to 1.3 for this insulation. Assumed: a 1 mm wall, a lay factor of 1.02 and a loss
    tangent of 7e-4. The mean of the eight pairs stands for the twist. The allowances for alpha and Zc are
    the book's; beta = omega C Zc has that of Zc.
    """
    table, names = data.TABLE_5_2, make.WIRE_NAMES
    circuits = {names[k : k + 2]: list(names[k : k + 2]) for k in range(0, 16, 2)}
    wires, sheath = _four_quad_cable(1.95 * MM, 0.58 * MM)
    section = make.cable(wires, sheath, 1.34 * (1 - 7e-4j), circuits=circuits, lay_factor=1.02)
    solved = swept(section, [row.frequency for row in table.rows], 1e-3)
    found = solved.circuits.values()
    means = [
        np.mean([abs(getattr(pair, name)) for pair in found], axis=0) for name in ("alpha", "beta", "Z0")
    ]

    def allowances(row: data.TableRow) -> dict[str, float]:
        share = table.inputs["impedance_rtol"]
        return {"alpha": table.inputs["alpha_tolerance"] / row.alpha, "beta": share, "impedance": share}

    yield from _table_checks(table.rows, means[0], means[1], means[2], solved.error.max(), allowances)


@case("published", data.RIBBON_CABLE.source)
def ribbon_cable() -> Findings:
    """Three coated wires in a row: C, L and a crosstalk pulse.

    Each is allowed half a unit of its last digit: 0.001 pF/m, 0.1 nH/m and 10 mV. The pulse is quoted as
    about 110 mV: 2 m, 50 ohm at all four ends, and a 1 V edge of 20 ns on the outer wire.
    """
    inputs, values = data.RIBBON_CABLE.inputs, data.RIBBON_CABLE.values
    coat: dict[str, Any] = {"coat_radius": inputs["coat_radius"], "eps_r": inputs["eps_r"]}
    section = make.cable([Wire((k * inputs["spacing"], 0), inputs["radius"], **coat) for k in (0, 1, -1)])
    found = static(section)
    for name, unit, value, wanted, digit in (
        ("C", "F/m", found.C, values["capacitance"], 0.001e-12),
        ("L", "H/m", found.L, values["inductance"], 0.1e-9),
    ):
        yield exact(name, unit, value, wanted, found.error, digit / 2 / np.max(wanted))
    pulse = unwarned(fs.Cable(section, 2, method="mesh").pulse(20e-9, drive="b", load=50))
    yield close("near-end peak", "V", pulse.near["a"].max(), 0.110, 0.005 / 0.110)


@case("published", data.L_SHAPED_GUIDE.source)
def l_shaped_guide() -> Findings:
    """Cutoffs of an L-shaped guide, whose fields are singular at the inner corner.

    The squared wavenumbers have nine decimals, and are allowed half a unit of the last.
    """
    side, values = 10 * MM, data.L_SHAPED_GUIDE.values
    squares = sorted([*values["te_eigenvalues"], *values["tm_eigenvalues"]])
    modes = cutoffs_of(make.l_shaped_tube(side), len(squares))
    yield counted("modes", len(modes), len(squares))
    for number, (mode, square) in enumerate(zip(modes, squares, strict=True), 1):
        wanted = c * np.sqrt(square) / (2 * np.pi * side)
        yield exact(f"cutoff {number}", "Hz", mode.cutoff, wanted, mode.error, 0.5e-9 / square / 2)


@case("published", data.HADLEY_CORNER.source)
def dielectric_corner() -> Findings:
    """A dielectric block in the corner of a box with electric and magnetic walls.

    The source states its uncertainty as 1e-8.
    """
    inputs = data.HADLEY_CORNER.inputs
    whole, part = [0, inputs["box_side"]], [0, inputs["block_side"]]
    block = make.shape("rectangle", {"eps_r": inputs["eps_r"]}, x=part, y=part)
    section = make.section(
        [block], boundary={"x": whole, "y": whole, "top": "magnetic", "bottom": "magnetic"}
    )
    (mode,) = modes_of(section, wavelength=inputs["wavelength"], count=1).modes
    wanted = data.HADLEY_CORNER.values["n_eff"]
    yield exact("n_eff", "", mode.n_eff, wanted, mode.error, 1e-8 / wanted)


@case("published", data.SIX_HOLE_FIBRE.source)
def six_hole_fibre() -> Findings:
    """The leaky fundamental mode of a ring of six air holes.

    The printed value is not as good as its digits: it is that of a multipole series cut at order 5, which
    ours repeats to 2e-9. The corrected value is the same series at order 12. It is allowed its change
    from order 10.
    """
    inputs, printed = data.SIX_HOLE_FIBRE.inputs, data.SIX_HOLE_FIBRE.values["n_eff"]
    places = inputs["pitch"] * np.exp(2j * np.pi * np.arange(HOLES) / HOLES)
    holes = [make.disc(inputs["hole_radius"], make.dielectric(), center=(z.real, z.imag)) for z in places]
    section = make.section(holes, {"n": inputs["n_glass"]})
    modes = modes_of(section, wavelength=inputs["wavelength"], near=1.4454, count=2).modes
    coarser, wanted = (leaky_index(printed.real, orders, **inputs) for orders in (10, 12))
    change, k = wanted - coarser, 2 * np.pi / inputs["wavelength"]
    yield counted("modes", len(modes), 2)
    index = tightest(
        exact("n_eff", "", mode.n_eff, wanted.real, mode.error, abs(change.real)) for mode in modes
    )
    yield replace(index, printed=printed.real)
    loss = tightest(
        exact(
            "alpha",
            "Np/m",
            mode.alpha,
            -k * wanted.imag,
            mode.alpha_error / mode.alpha,
            abs(change.imag / wanted.imag),
        )
        for mode in modes
    )
    yield replace(loss, printed=-k * printed.imag)
