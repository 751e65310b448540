"""A mesh sized by a cheap solve is leaner, and loses neither a mode nor a digit."""

from dataclasses import replace

import numpy as np
import pytest

import fieldsolver as fs
from fieldsolver.constants import C0
from fieldsolver.modes import forecast, symmetry
from fieldsolver.modes.converge import converge_modes
from fieldsolver.modes.plan import plan_search
from fieldsolver.modes.request import ModeRequest
from fieldsolver.modes.search.located import located_modes
from fieldsolver.modes.weak_guide import scalar_level
from fieldsolver.validation.formulas import step_fibre

ROD = (0.25e-6, 3.48, 1.44)


def rod():
    shapes = [{"type": "circle", "radius": 0.25, "material": "core"}]
    materials = {"core": {"n": ROD[1]}, "cladding": {"n": ROD[2]}}
    return fs.Section(unit="um", background="cladding", materials=materials, shapes=shapes)


def first_mode(wavelength=1.55e-6):
    solved = converge_modes(rod().layout(), ModeRequest(frequency=C0 / wavelength, count=1))
    index = np.sqrt(solved.modes.squares[0]) / solved.modes.pencil.k
    return solved, abs(index / step_fibre.mode(wavelength, "HE11", *ROD).n_eff - 1)


def test_open_space_ends_at_the_tails():
    solved, error = first_mode()
    assert solved.plan.radius < plan_search(rod().layout(), solved.request).radius / 100
    assert error < solved.errors[0] < 1e-6


def test_a_cut_tail_is_noticed_and_mended(monkeypatch):
    monkeypatch.setattr(forecast, "_TRUSTED_DECAY", 100)
    solved, error = first_mode()
    assert solved.plan.lowest is None and error < solved.errors[0] < 1e-6


@pytest.mark.parametrize("share_of_cutoff", [0.9, 0.99, 1.002])
def test_modes_are_counted_right_on_both_sides_of_a_cutoff(share_of_cutoff):
    wavelength = step_fibre.v_number(1.0, *ROD) / (share_of_cutoff * step_fibre.cutoff_v("TE01", *ROD[1:]))
    result = fs.solve_modes(rod(), wavelength=wavelength, tol=1e-5, method="mesh")
    expected = {mode.name for mode in step_fibre.modes(wavelength, *ROD)}
    assert {mode.name for mode in result.points[0].modes} == expected


def test_a_located_mode_brings_its_twin_and_a_misplaced_one_is_refused(monkeypatch):
    monkeypatch.setattr(symmetry, "find_mirrors", lambda *_: ())
    solved, _ = first_mode()
    beta = np.sqrt(solved.modes.squares[:1])
    assert len(located_modes(solved.problem, beta)) == 2
    assert located_modes(solved.problem, 1.05 * beta) is None
    assert located_modes(replace(solved.problem, count=2), beta) is None


@pytest.mark.parametrize(("eps", "label"), [([4, 4, 4], "HE11 x"), ([4, 4.01, 4], "HE11 y")])
def test_only_a_true_twin_is_left_out(eps, label):
    shapes = [{"type": "circle", "radius": 0.4, "material": "core"}]
    fibre = fs.Section(unit="um", materials={"core": {"eps_r": eps}}, shapes=shapes)
    one, two = (fs.solve_modes(fibre, wavelength=1.55e-6, count=n, tol=1e-5, method="mesh") for n in (1, 2))
    (mode,), first = one.points[0].modes, two.points[0].modes[0]
    assert mode.label == first.label == label
    assert mode.n_eff == pytest.approx(first.n_eff, rel=mode.error + first.error)


def weak_fibre(v):
    """And its radius and indices."""
    radius = v * 1.55 / (2 * np.pi * np.sqrt(1.46**2 - 1.444**2))
    shapes = [{"type": "circle", "radius": radius, "material": "core"}]
    materials = {"core": {"n": 1.46}, "cladding": {"n": 1.444}}
    section = fs.Section(unit="um", background="cladding", materials=materials, shapes=shapes)
    return section, (radius * 1e-6, 1.46, 1.444)


@pytest.mark.parametrize("v", [1.4, 2.2, 6])
def test_the_scalar_equation_places_a_weak_fibres_mode_from_below(v):
    section, sizes = weak_fibre(v)
    request = ModeRequest(frequency=C0 / 1.55e-6, count=1)
    level = scalar_level(plan_search(section.layout(), request), request.frequency, doubt=0.08)
    exact = step_fibre.mode(1.55e-6, "HE11", *sizes).n_eff ** 2
    assert 0 < (exact - level) / (exact - 1.444**2) < 0.04


@pytest.mark.parametrize("share_of_window", [0.05, 0.9])
def test_a_wrong_scalar_level_costs_no_digit(monkeypatch, share_of_window):
    level = 1.444**2 + share_of_window * (1.46**2 - 1.444**2)
    monkeypatch.setattr(forecast, "scalar_level", lambda *_: level)
    section, sizes = weak_fibre(1.6)
    (mode,) = fs.solve_modes(section, wavelength=1.55e-6, count=1, method="mesh").points[0].modes
    assert abs(mode.n_eff / step_fibre.mode(1.55e-6, "HE11", *sizes).n_eff - 1) < mode.error < 1e-6


def test_a_mode_too_weak_for_the_near_rings_is_found_with_all(monkeypatch):
    monkeypatch.setattr(forecast, "_WELL_BOUND", 0.99)
    solved, error = first_mode(wavelength=2.1e-6)
    assert solved.plan.lowest is not None and error < solved.errors[0] < 1e-6
