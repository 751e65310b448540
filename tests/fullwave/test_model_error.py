"""The model error of a line covers its true miss, and does not cry wolf."""

import numpy as np
import pytest
from exact_waves import plates, plates_wave, wire_over_earth
from sections import box, disc, section

import fieldsolver as fs
from fieldsolver.fullwave.bounds import model_bounds
from fieldsolver.line.solve import solve_quasi_tem


def overhead(height, radius, sigma):
    earth = box((-np.inf, np.inf), (-np.inf, 0), "earth", "soil")
    materials = {"soil": {"sigma": sigma, "eps_r": 10}}
    return section(earth, disc(1j * height, radius, "wire"), materials=materials, unit="m")


def miss(stated, true):
    return max(abs(stated.real / true.real - 1), abs(stated.imag / true.imag - 1))


@pytest.mark.parametrize("seed", range(3))
def test_it_covers_dispersion_and_warns_above_a_percent(seed):
    slab, gap, width = np.random.default_rng(seed).uniform(0.3e-3, 1.5e-3, 3)
    sizes = {"width": width, "slab": slab, "gap": gap, "eps_r": 3 + 4 * seed}
    line = fs.solve_line(plates(**sizes), "10MHz:20GHz:30:log")
    true = np.array([plates_wave(frequency, **sizes)[0] for frequency in line.frequency])
    misses = np.abs(line.circuits["plate"].beta / true - 1)
    assert (misses <= line.model_error).all()
    assert (line.model_error <= np.maximum(2 * misses, 1e-2)).all()
    assert any("--full-wave" in warning for warning in line.warnings) == (line.model_error.max() > 1e-2)


@pytest.mark.parametrize(
    ("height", "sigma", "frequencies"),
    [(10, 1e-3, [50, 1e4]), (10, 1e-2, [1e5, 1e6]), (1, 4, [1e6, 1e7]), (0.01, 5.8e7, [1e10])],
)
def test_the_bound_covers_the_exact_wave_over_a_half_space(height, sigma, frequencies):
    layout = overhead(height, height / 1000, sigma).layout()
    solution = solve_quasi_tem(layout, np.array(frequencies, dtype=float), static_tol=1e-5, sweep_tol=1e-5)
    series, shunt = solution.rlgc.series_and_shunt()
    stated, bounds = np.sqrt(-series * shunt).ravel(), model_bounds(solution).total
    for frequency, wave, bound in zip(frequencies, stated, bounds, strict=True):
        true = wire_over_earth(frequency, height, height / 1000, sigma, 10, wave)
        assert miss(wave, true) < bound < 6 * miss(wave, true)


@pytest.mark.parametrize(("sigma", "frequency"), [(1e-3, 1e5), (1e-4, 3e5)])
def test_the_earth_has_its_admittance(sigma, frequency):
    """Without it the loss is 10 % off. Into the drier earth the wave leaks, yet has a long tail above."""
    line = fs.solve_line(overhead(10, 0.01, sigma), frequency, tol=1e-3)
    stated = -1j * line.gamma[0, 0]
    assert miss(stated, wire_over_earth(frequency, 10, 0.01, sigma, 10, stated)) < 1e-3
    assert not line.warnings


def test_it_covers_the_return_through_a_jacket_into_the_sea():
    layers = [
        (6.5, None, "polyethylene"),
        (5.2, "screen", "copper"),
        (5, None, "polyethylene"),
        (1.5, "core", "copper"),
    ]
    shapes = [disc(0, *layer) for layer in layers]
    cable = section(*shapes, background="sea", materials={"sea": {"sigma": 4, "eps_r": 80}}, ground="screen")
    line = fs.solve_line(cable, 1e3, tol=1e-3)
    (mode,) = fs.solve_modes(cable, 1e3, circuit="core", tol=1e-3).points[0].modes
    assert 0.05 < miss(line.gamma[0, 0], complex(mode.alpha, mode.beta)) < line.model_error[0] < 0.3
    assert "'sea'" in line.warnings[0]


@pytest.mark.parametrize(
    "outside", [{"eps_r": 1}, {"eps_r": 4, "sigma": 2e-5}], ids=["air", "barely conducting"]
)
def test_it_covers_the_leak_through_a_thin_screen_into_an_insulator(outside):
    layers = [(2.2, "screen", "paint"), (2, None, "polyethylene"), (0.5, "core", "copper")]
    materials = {"paint": {"sigma": 1e5}, "outside": outside}
    shapes = [disc(0, *layer) for layer in layers]
    cable = section(*shapes, materials=materials, ground="screen", background="outside")
    line = fs.solve_line(cable, 1e6, tol=1e-3)
    (mode,) = fs.solve_modes(cable, 1e6, circuit="core", tol=1e-3).points[0].modes
    true_miss = miss(line.gamma[0, 0], complex(mode.alpha, mode.beta))
    assert 1e-3 < true_miss < line.model_error[0] < 3 * true_miss


def test_a_trunk_coax_gets_no_warning_where_its_screen_is_thinner_than_the_skin():
    assert not fs.solve_line(fs.load("coax-2.6-9.4"), [2e3, 1e4], tol=1e-3).warnings


def test_it_covers_the_common_wave_of_an_unbalanced_pair():
    pair = section(disc(0, 0.2, "thin", "copper"), disc(3, 1, "thick", "copper"), ground="thick")
    line, waves = (fs.solve_line(pair, 1e5, tol=1e-3, full_wave=full) for full in (False, True))
    true_miss = miss(line.gamma[0, 0], waves.gamma[0, 0])
    assert 5e-3 < true_miss < line.model_error[0] < 2 * true_miss
    assert "common wave" in line.warnings[0] and not waves.warnings


@pytest.mark.parametrize(("name", "frequency"), [("coax", 3e9), ("star-quad", 1e7), ("pair", 1e8)])
def test_an_ordinary_cable_gets_no_warning(name, frequency):
    line = fs.solve_line(fs.load(name), [0, frequency], tol=1e-3)
    assert not line.warnings
    assert line.model_error[0] == 0 < line.to_dict()["points"][1]["model_error"] < 1e-3
