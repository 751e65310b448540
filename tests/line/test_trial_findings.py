"""Small sections on which the long trial found a fault. Lengths are in millimetres."""

import numpy as np
import pytest
from sections import EPS0, MU0, box, disc, gap, line_on_mesh, section, tube

import fieldsolver as fs
from fieldsolver.fullwave import sweep
from fieldsolver.modes import plan


def coax_inductance_at_dc(wire, bore, wall, mu_r):
    """From the energy of Ampere's field, integrated across the wall."""
    nodes, weights = np.polynomial.legendre.leggauss(20)
    depth = wall * (1 + nodes) / 2  # from the outside
    enclosed = depth * (2 * (bore + wall) - depth) / (wall * (2 * bore + wall))
    in_wall = wall / 2 * weights @ (enclosed**2 / (bore + wall - depth))
    return MU0 / (2 * np.pi) * (np.log(bore / wire) + mu_r * (1 / 4 + in_wall))


@pytest.mark.parametrize("mu_tan_delta", [0, 0.1])
@pytest.mark.parametrize("wall", [1e-4, 0.05, 0.5])
def test_the_multipoles_keep_the_inductance_of_magnetic_foil_beside_its_resistance(wall, mu_tan_delta):
    iron = {"iron": {"sigma": 1e7, "mu_r": 100, "mu_tan_delta": mu_tan_delta}}
    coax = section(tube(2, 2 + wall, "g", "iron"), disc(0, 1, "a", "iron"), materials=iron, ground="g")
    line = fs.solve_line(coax, [0, 1e-12], method="multipole")
    assert gap(line.L, coax_inductance_at_dc(1, 2, wall, 100)) <= line.error.min() < 1e-8


def test_the_matrices_of_a_leaky_line_do_not_depend_on_the_absorber(monkeypatch):
    earth = box((-np.inf, np.inf), (-np.inf, 0), "earth", "rock")
    wire = section(earth, disc(10j, 2, "a"), materials={"rock": {"eps_r": 11, "sigma": 1e-4}}, ground="earth")
    lines = []
    for absorption in (1.0, 0.6):
        monkeypatch.setattr(plan, "pml_absorption", lambda *_, strength=absorption: strength)
        lines.append(fs.solve_line(wire, 3e8, tol=1e-2))
    first, second = lines
    assert first.gamma.real > 0.05 * first.gamma.imag
    assert max(gap(first.L, second.L), gap(first.C, second.C)) <= first.error + second.error


def test_the_full_wave_error_covers_the_loss_of_a_dielectric_with_little_of_the_energy():
    bar = box((-8, 32.6), (-17.7, 9.9), "a", angle=-30, corner_radius=13.8)
    shapes = disc(-12.8 - 20.8j, 51.3, material="lossy"), tube(70.7, 140, "g"), bar
    guide = section(*shapes, materials={"lossy": {"eps_r": 4.95, "tan_delta": 0.006}})
    loose, tight = (fs.solve_line(guide, 12.2e6, tol=tol, full_wave=True) for tol in (8e-3, 1e-4))
    assert loose.R.any() and gap(loose.G, tight.G) <= loose.error


def test_a_very_thin_round_coat_goes_to_the_multipoles():
    coax = section(tube(2, 3, "g"), disc(0, 1 + 1e-6, material="alumina"), disc(0, 1, "a"))
    line = fs.solve_line(coax, tol=1e-10)
    exact = 2 * np.pi * EPS0 / (np.log1p(1e-6) / 9.8 + np.log(2 / (1 + 1e-6)))
    assert line.method == "multipole" and gap(line.static.C, exact) <= line.static.error <= 1e-10


def test_the_error_holds_where_the_degrees_fall_in_steps_across_a_narrow_gap():
    radius, distance, degrees, tol = 259.091, 260.0942, -80.996, 5.9e-7
    pair = section(
        disc(distance * np.exp(1j * np.radians(degrees)), radius, "g"), disc(0, 1, "a"), ground="g"
    )
    static = line_on_mesh(pair, tol=tol).static
    exact = 2 * np.pi * EPS0 / np.arccosh((distance**2 - radius**2 - 1) / (2 * radius))
    assert gap(static.C, exact) < static.error / 1.5


def test_the_multipoles_mesh_no_foil_to_measure_its_model_error(monkeypatch):
    monkeypatch.delattr(sweep, "true_miss")
    foil = section(tube(2, 2.0002, "g", "lead"), disc(0, 1, "a", "lead"), unit="um")
    assert fs.solve_line(foil, 1e11, tol=1e-2, method="multipole").model_error > 0.01


@pytest.mark.parametrize("method", ["mesh", "multipole"])
def test_the_error_covers_the_inductance_that_a_poor_metals_displacement_current_takes(method):
    """Far below the skin effect Z = R / (1 + j omega eps / sigma) + j omega L."""
    wire, bore, wall, sigma = 1e-3, 2e-3, 2e-5, 2e5
    shapes = tube(bore, bore + wall, "g", "poor"), disc(0, wire, "a", "poor")
    coax = section(*shapes, materials={"poor": {"sigma": sigma}}, ground="g")
    line = fs.solve_line(coax, 1e6, tol=1e-3, method=method)
    wanted = coax_inductance_at_dc(wire, bore, wall, 1) - line.R[0, 0, 0] * EPS0 / sigma
    assert line.L[0, 0, 0] == pytest.approx(wanted, rel=1.01 * line.error[0])
    assert line.L[0, 0, 0] != pytest.approx(wanted, rel=1e-3)
    assert any("was not reached" in warning for warning in line.warnings)
