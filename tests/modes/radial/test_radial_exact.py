"""Radial elements against exact roots, their rate of convergence, and invariants."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.special import jn_zeros, jnp_zeros
from sections import C0, MU0, disc, section, tube

import fieldsolver as fs
from fieldsolver.modes.radial import spectrum
from fieldsolver.modes.radial.grid import Grid
from fieldsolver.modes.radial.guide import concentric_guide
from fieldsolver.modes.radial.modes import checked_stack, radial_modes
from fieldsolver.modes.radial.space import RadialSpace, Series
from fieldsolver.modes.radial.spectrum import Pencil
from fieldsolver.modes.radial.stack import Stack
from fieldsolver.modes.request import ModeRequest
from fieldsolver.validation import run
from fieldsolver.validation.cases.radial import layered, random_guides, root_checks
from fieldsolver.validation.formulas import step_fibre
from fieldsolver.validation.formulas.layered_guide import Layer, effective_index

PIPE = section(tube(10, 11, "wall"))


def fibre(core, radius=4, cladding=None, center=0):
    materials = {"core": core, "cladding": cladding or {"n": 1.444}}
    return section(
        disc(center, radius, material="core"), unit="um", background="cladding", materials=materials
    )


def modes(guide, frequency=None, **options):
    result = fs.solve_modes(guide, frequency, method="radial", **options)
    assert (result.method, result.warnings) == ("radial", ())
    return result.points[0].modes


@pytest.mark.parametrize("name", ["fibres", "cutoffs", "metal-guides", "leaky-modes"])
def test_validation_case_passes(name):
    (case,) = run(f"radial-{name}").cases
    assert case.passed, (case.problems, [check for check in case.checks if not check.passed])


def test_the_estimate_holds_on_random_guides():
    checks = list(random_guides(4, seed=5))
    assert len(checks) >= 4 and [check for check in checks if not check.passed] == []


def test_no_mode_of_a_large_pipe_is_missed():
    size = 21.3  # k a
    zeros = [(n, zero) for n in range(25) for kind in (jn_zeros, jnp_zeros) for zero in kind(n, 8)]
    exact = sorted((np.sqrt(1 - (z / size) ** 2) for n, z in zeros if z < size for _ in range(min(n, 1) + 1)))
    found = modes(PIPE, size / 0.01 * C0 / (2 * np.pi))
    assert len({mode.label for mode in found}) == len(found) > 200
    assert [mode.n_eff for mode in found] == pytest.approx(exact[::-1], rel=1e-6)


@pytest.mark.parametrize(("beyond", "count"), [(-1e-4, 2), (1e-4, 3)])
def test_a_mode_appears_at_its_cutoff(beyond, count):
    cutoff = step_fibre.cutoff("TE01", 4e-6, 1.6, 1.444)
    names = [mode.name for mode in modes(fibre({"n": 1.6}), cutoff * (1 + beyond))]
    assert names[:count] == ["HE11", "HE11", "TE01"][:count] and ("TE01" in names) == (beyond > 0)


@pytest.mark.parametrize("core", [1.45, 3.48])
@pytest.mark.parametrize("count", [1, 3, 4, 6, 9])
def test_orders_that_are_only_counted_hide_no_mode(core, count):
    radius = 1 / np.sqrt(core**2 - 1.444**2)  # V = 2 pi
    exact = step_fibre.modes(1e-6, radius * 1e-6, core, 1.444)[:count]
    found = modes(fibre({"n": core}, radius=radius), wavelength=1e-6, count=count, tol=1e-9)
    assert [mode.name for mode in found] == [root.name for root in exact]
    assert all(abs(m.n_eff / root.n_eff - 1) < m.error < 1e-9 for m, root in zip(found, exact, strict=True))


def test_arnoldis_method_finds_the_nearest_modes_of_a_wide_rod(monkeypatch):
    monkeypatch.setattr(spectrum, "_LEAST_SPARSE", 0)
    nearest = sorted(step_fibre.modes(1e-6, 6e-6, 1.7, 1.444), key=lambda root: abs(root.n_eff - 1.55))[:6]
    nearest.sort(key=lambda root: -root.n_eff)
    found = modes(fibre({"n": 1.7}, radius=6), wavelength=1e-6, near=1.55, count=6, tol=1e-9)
    assert [mode.name for mode in found] == [root.name for root in nearest]
    assert [mode.n_eff for mode in found] == pytest.approx([root.n_eff for root in nearest], rel=1e-9)


@pytest.mark.parametrize("degree", [3, 4])
def test_the_error_falls_as_the_element_length_to_twice_the_degree(degree):
    stack = Stack.at(concentric_guide(PIPE.layout()), 30e9)
    exact, errors = 1 - (jn_zeros(2, 1)[0] / (stack.k * 10 / 11)) ** 2, []
    for count in (4, 8):
        grid = Grid(nodes=np.linspace(0, 10 / 11, count + 1), layer=np.zeros(count, dtype=int))
        squares = Pencil(RadialSpace(stack, grid, degree), Series(2), 1.1).whole_spectrum().squares
        errors.append(np.abs(squares - exact).min())
    assert np.log2(errors[0] / errors[1]) == pytest.approx(2 * degree, abs=0.4)


def test_a_step_inside_a_graded_material_is_found():
    graded = fibre({"n": "1.449 + 0.005 * sign(3 - r)"}, radius=5)
    (mode,) = modes(graded, wavelength=1e-6, count=1, tol=1e-9)
    assert abs(mode.n_eff / step_fibre.mode(1e-6, "HE11", 3e-6, 1.454, 1.444).n_eff - 1) < mode.error < 1e-9


def test_a_filling_with_its_own_axial_permittivity():
    crystal = section(tube(10, 11, "wall"), disc(0, 10, material="m"), materials={"m": {"eps_r": [2, 2, 5]}})
    point, size = fs.solve_modes(crystal, 12e9, method="radial").points[0], 2 * np.pi * 12e9 / C0 * 0.01
    assert point["TE11"].n_eff ** 2 == pytest.approx(2 - (jnp_zeros(1, 1)[0] / size) ** 2)
    assert point["TM01"].n_eff ** 2 == pytest.approx(2 - 2 / 5 * (jn_zeros(0, 1)[0] / size) ** 2)


@pytest.mark.parametrize(
    ("radius", "eps", "name"), [(0.1e-6, (0.52 - 10.7j) ** 2, "TM01"), (2e-6, (1.5 + 1e-5j) ** 2, "HE11")]
)
def test_negative_permittivity_and_gain(radius, eps, name):
    layers, request = [Layer(radius, eps), Layer(np.inf, 1.45**2)], ModeRequest(frequency=2e14, count=1)
    layout = layered([Layer(radius, 3.0), layers[1]]).layout()
    (patch,) = layout.patches
    medium = replace(patch.medium, eps_r=(eps.real,) * 3, tan_delta=-eps.imag / abs(eps.real))
    guide = concentric_guide(replace(layout, patches=(replace(patch, medium=medium),)))
    (mode,), _ = radial_modes(checked_stack(guide, request), request, dispersion=False)
    root = effective_index(2e14, int(name[2]), layers, mode.n_eff)
    assert mode.name == name and np.sign(mode.alpha) == -np.sign(eps.imag)
    assert (mode.n_eff, mode.alpha) == pytest.approx((root.real, -root.imag * 2 * np.pi * 2e14 / C0))


def test_a_thin_wire_at_a_low_frequency_and_a_plated_wall():
    wall = [Layer(2.002e-3, sigma=6e7), Layer(np.inf, sigma=1e6, mu_r=50)]
    layers = [Layer(2e-5, sigma=6e7), Layer(2e-3, 2.0), *wall]
    shapes = [disc(0, 4, "wall", "steel"), disc(0, 2.002, "wall", "plate"), disc(0, 2, material="fill")]
    materials = {"steel": {"sigma": 1e6, "mu_r": 50}, "plate": {"sigma": 6e7}, "fill": {"eps_r": 2}}
    found = modes(section(*shapes, disc(0, 0.02, "wire", "plate"), materials=materials), 1e6)
    assert [mode.name for mode in found] == ["TEM"]
    assert all(check.passed for check in root_checks("", layers, 1e6, found))


def test_the_impedance_of_a_coax():
    (mode,) = modes(section(disc(0, 0.01, "wire"), tube(3, 4, "screen")), 1e3, tol=1e-8)
    exact = MU0 * C0 / (2 * np.pi) * np.log(300)
    assert mode.n_eff == pytest.approx(1, abs=1e-12) and abs(mode.Z0 / exact - 1) < mode.Z0_error < 1e-8


def test_dispersion_is_the_curvature_of_the_index():
    guide, step = fibre({"n": 1.45}, cladding=None), 5e-9
    (mode,) = modes(guide, wavelength=1.55e-6, count=1, dispersion=True)
    below, at, above = (
        step_fibre.mode(1.55e-6 + s, "HE11", 4e-6, 1.45, 1.444).n_eff for s in (-step, 0, step)
    )
    assert mode.dispersion == pytest.approx(-1.55e-6 / C0 * (below - 2 * at + above) / step**2, rel=1e-4)


def test_scale_and_place_change_nothing():
    here = modes(fibre({"n": 1.47}), wavelength=1.5e-6)
    there = modes(fibre({"n": 1.47}, radius=4e3, center=7e3 - 2e3j), wavelength=1.5e-3)
    assert [mode.label for mode in here] == [mode.label for mode in there]
    for one, other in zip(here, there, strict=True):
        assert one.n_eff == pytest.approx(other.n_eff, rel=1e-11)
        assert one.field.E(1e-6, 5e-6) == pytest.approx(1e3 * other.field.E(8e-3, 3e-3), rel=1e-6)
