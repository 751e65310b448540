"""The published data against the formulas and the multipole solution."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.constants import c, mu_0

from fieldsolver.validation.cases._hole_ring import leaky_index
from fieldsolver.validation.formulas import circular_guide, coax, line, media, pair, published, step_fibre
from fieldsolver.validation.formulas.multipole import Wire, solve_static

pytestmark = pytest.mark.filterwarnings("error")


def assert_corrected(example, found, rtol):
    assert found.keys() == example.corrected.keys()
    for name, value in found.items():
        assert_allclose(value, example.corrected[name], rtol=rtol, err_msg=name)


def line_results(frequency, parameters):
    gamma, impedance = line.high_frequency_wave(frequency, parameters)
    velocity = 2 * np.pi * frequency / gamma.imag
    return parameters._asdict() | {
        "alpha": gamma.real,
        "beta": gamma.imag,
        "impedance": impedance,
        "phase_velocity": velocity,
    }


def test_example_1():
    example = published.EXAMPLE_1
    assert_corrected(example, line_results(300e3, coax.high_frequency_parameters(**example.inputs)), 3e-4)
    # The engineering formula leaves the internal inductance out of Zc.
    lossless = coax.impedance(0.6e-3, 2.2e-3, eps_r=1.2)
    expected = example.corrected["alpha"] * example.corrected["impedance"] / lossless
    assert_allclose(coax.high_frequency_attenuation(**example.inputs), expected, rtol=3e-4)


def test_example_2():
    given = published.EXAMPLE_2.inputs
    cutoff = circular_guide.cutoff("TE01", given["radius"])
    frequency = given["frequency_over_cutoff"] * cutoff
    alpha = circular_guide.attenuation(frequency, "TE01", given["radius"], given["sigma"])
    found = {
        "cutoff": cutoff,
        "cutoff_wavelength": c / cutoff,
        "alpha": alpha,
        "span": round(1e3 * given["repeater_gain_db"] * published.DB_PER_KM / alpha, -2),
        "phase_velocity": media.mode_phase_velocity(frequency, cutoff),
        "group_velocity": media.mode_group_velocity(frequency, cutoff),
        "impedance": media.mode_impedance(frequency, cutoff, "TE"),
    }
    assert_corrected(published.EXAMPLE_2, found, 3e-5)


def test_example_3():
    given = published.EXAMPLE_3.inputs
    wavelength, radius, n_core, n_cladding = (
        given[key] for key in ("wavelength", "radius", "n_core", "n_cladding")
    )
    cutoff, step = step_fibre.cutoff("HE12", radius, n_core, n_cladding), 1 - n_cladding / n_core
    found = {"index_step": step, "cutoff": cutoff, "cutoff_wavelength_in_core": c / cutoff / n_core}
    found["mode_count"] = round((2 * np.pi * radius * n_core / wavelength) ** 2 * step, 1)
    for part, n in [("core", n_core), ("cladding", n_cladding)]:
        found[f"{part}_alpha"] = media.dielectric_attenuation(
            c / wavelength, n**2, given[f"{part}_tan_delta"]
        )
        found[f"{part}_impedance"], found[f"{part}_velocity"] = mu_0 * c / n, c / n
    assert_corrected(published.EXAMPLE_3, found, 3e-4)


def test_example_4():
    given = published.EXAMPLE_4.inputs
    radii = given["inner_radius"], given["outer_radius"]
    resistance = sum(
        given[f"{side}_surface_resistance"] / (2 * np.pi * given[f"{side}_radius"])
        for side in ("inner", "outer")
    )
    capacitance = coax.capacitance(*radii, eps_r=given["eps_r"])
    conductance = pair.conductance(given["frequency"], capacitance, given["tan_delta"])
    parameters = line.LineParameters(resistance, coax.external_inductance(*radii), conductance, capacitance)
    assert_corrected(published.EXAMPLE_4, line_results(given["frequency"], parameters), 1e-3)


def test_table_4_9_is_within_3_percent_of_the_exact_coax():
    table = published.TABLE_4_9
    for row in table.rows[3:]:
        gamma, impedance = line.wave(
            row.frequency, coax.parameters(row.frequency, thickness=0.25e-3, **table.inputs)
        )
        assert_allclose([gamma.real, gamma.imag, abs(impedance)], row[1:4], rtol=0.03)


def test_table_5_2_has_one_capacitance_at_all_frequencies():
    for row in published.TABLE_5_2.rows:
        shunt = complex(row.alpha, row.beta) / (row.impedance * np.exp(1j * row.angle))
        assert 24.25e-12 < shunt.imag / (2 * np.pi * row.frequency) < 24.85e-12


def test_ribbon_cable():
    given = dict(published.RIBBON_CABLE.inputs)
    spacing = given.pop("spacing")
    solution = solve_static([Wire((i * spacing, 0), **given) for i in range(3)], ground=0)
    assert_allclose(solution.capacitance, published.RIBBON_CABLE.values["capacitance"], rtol=5e-5)
    assert_allclose(solution.inductance, published.RIBBON_CABLE.values["inductance"], rtol=1e-4)


def test_the_six_hole_fibre_is_printed_as_a_series_cut_at_order_5():
    fibre = published.SIX_HOLE_FIBRE
    found = leaky_index(1.4454, 5, **fibre.inputs)
    assert found.real == pytest.approx(fibre.values["n_eff"].real, abs=2e-9)
    assert found.imag == pytest.approx(fibre.values["n_eff"].imag, abs=0.005e-8)


def test_a_corrected_value_keeps_its_trailing_zero_and_its_unit():
    assert published.EXAMPLE_2.rounding["cutoff"] == pytest.approx(0.00005e9)
    assert published.EXAMPLE_2.rounding["alpha"] == pytest.approx(0.00005 * published.DB_PER_KM)
