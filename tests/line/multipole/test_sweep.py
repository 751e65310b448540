"""Long sweeps, which the multipoles fill in between a few solves. Lengths are in millimetres."""

import numpy as np
import pytest
from sections import disc, section, tube

import fieldsolver as fs
from fieldsolver.line.multipole import impedance, sweep
from fieldsolver.line.multipole.matrices import Matrices
from fieldsolver.validation.formulas import coax


@pytest.fixture
def solved(monkeypatch):
    """The frequencies at which R and L were solved."""
    seen, solve = set(), impedance._series
    monkeypatch.setattr(impedance, "_series", lambda *given: seen.update(given[1]) or solve(*given))
    return seen


def worst(found, wanted):
    return np.abs(found - wanted).max(axis=(1, 2)) / np.abs(wanted).max(axis=(1, 2))


@pytest.mark.parametrize("tol", [1e-3, 1e-6, 1e-8])
def test_a_filled_sweep_is_within_its_error_of_single_solves(tol, solved):
    """With a relaxing coat, a screen whose transfer impedance falls by decades, 0 Hz and no order."""
    shapes = (
        disc(-0.6, 0.55, material="fr408"),
        disc(-0.6, 0.3, "a", "copper"),
        disc(0.7 + 0.1j, 0.3, "b", "steel"),
        tube(1.6, 1.8, "screen", "aluminium"),
    )
    pair = section(*shapes, ground="screen")
    frequencies = np.random.default_rng(3).permutation(np.r_[0, np.geomspace(1e3, 1e6, 600)])
    line = fs.solve_line(pair, frequencies, tol=tol, method="multipole")
    assert len(solved) < 200
    assert line.error.max() <= tol
    for row in (*range(6), frequencies.argmin()):
        single = fs.solve_line(pair, frequencies[row], tol=1e-9, method="multipole")
        for name in "RLGC" if frequencies[row] else "RLC":
            assert worst(getattr(line, name)[[row]], getattr(single, name)) <= line.error[row] + single.error
        filled, alone = line.screens["screen"], single.screens["screen"]
        allowed = filled.error[row] + alone.error[0]
        assert filled.transfer_impedance[row] == pytest.approx(
            alone.transfer_impedance[0], rel=allowed, abs=0
        )


def test_a_filled_sweep_of_a_coax_follows_its_bessel_functions(solved):
    cable = section(disc(0, 0.5, "core", "copper"), tube(1.5, 1.7, "screen", "copper"), ground="screen")
    frequencies = np.geomspace(10, 1e9, 2000)
    line = fs.solve_line(cable, frequencies, tol=1e-7, method="multipole")
    wanted = coax.series_impedance(frequencies, 0.5e-3, 1.5e-3, thickness=0.2e-3, sigma=58e6)
    assert len(solved) < 400
    assert (np.abs(line.R[:, 0, 0] / wanted.real - 1) <= line.error).all()


def test_a_jump_is_not_interpolated():
    def solve(at):
        return Matrices(
            matrices=(np.where(at < 4, 1, 1.001)[:, None, None],), rounding=np.zeros((1, len(at)))
        )

    frequencies = np.linspace(1, 10, 300)
    band = sweep._band(solve, frequencies, np.arange(300), 1e-6)
    assert band.error == 0
    assert (band.answer.matrices[0] == solve(frequencies).matrices[0]).all()
