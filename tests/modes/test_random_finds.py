"""Small sections on which the long trial of random sections found a fault."""

import numpy as np
import pytest
from scipy import sparse
from scipy.constants import c
from scipy.optimize import brentq
from scipy.special import jvp

import fieldsolver as fs
from fieldsolver.fem.linear import StaticCondensation
from fieldsolver.validation.cases import _sections as make
from fieldsolver.validation.cases.radial import layered
from fieldsolver.validation.formulas import bend, step_fibre
from fieldsolver.validation.formulas.layered_guide import Layer


@pytest.mark.parametrize(
    ("method", "frequency", "fibre", "tol"),
    [
        # HE11 came back as a rough Ritz value, and barred the way to three modes near cutoff.
        ("mesh", 4015011408.999567, (0.04328691338215907, 6.257577784330718**0.5, 2.254989527131407), 2.6e-4),
        # Two degrees agreed on EH11 by chance.
        ("radial", 6240285505.484059, (0.0723165079381075, 8.301858610118888**0.5, 2.842515578626655), 4e-5),
    ],
)
def test_every_mode_of_a_step_fibre_is_within_its_error(method, frequency, fibre, tol):
    result = fs.solve_modes(make.fibre(*fibre), frequency, tol=tol, method=method)
    wanted = step_fibre.modes(c / frequency, *fibre)
    assert not result.warnings
    for mode, exact in zip(result.points[0].modes, wanted, strict=True):
        assert abs(mode.n_eff / exact.n_eff - 1) <= mode.error


def test_rounding_makes_no_radial_modes_of_free_space():
    radii = 0.0476, 0.0506, 0.056, 0.05623, 0.1151, 0.2081, np.inf
    eps = 1.536, 1.574 - 1e-3j, 1.536 - 7e-3j, 1.536 - 4e-3j, 1.536, 12.353 - 1.5e-4j, 3.072
    section = layered([Layer(*each) for each in zip(radii, eps, strict=True)])
    modes = fs.solve_modes(section, 298e6, tol=1e-8, method="radial").points[0].modes
    assert len(modes) == np.count_nonzero(fs.solve_cutoffs(section, 8, method="radial").cutoff < 298e6)


def test_the_schur_complement_of_a_sliver_keeps_its_digits():
    """With a condition of 1e10, as in a ridge guide's skin, which then had false modes."""
    random = np.random.default_rng(0)
    axes = np.linalg.qr(random.normal(size=(12, 12)))[0]
    inner, response = axes * np.logspace(0, -10, 12) @ axes.T, random.normal(size=(12, 3))
    coupling = inner @ response
    block = np.block([[np.eye(3) + response.T @ coupling, coupling.T], [coupling, inner]])
    condensed = StaticCondensation(block[None], 3, sparse.identity(3, format="csr"))
    assert np.abs(condensed.blocks[0] - np.eye(3)).max() < 1e-12


def test_a_narrow_graded_ring_is_within_its_error():
    ring = make.disc(0.83, {"eps_r": "3.4957 + 0.4111 * exp(-((r / 0.83 - 0.54) / 0.18)**2)"})
    section = make.section([ring], make.dielectric(3.4957))
    assert fs.solve_modes(section, 356.4e6, tol=4.6e-4, method="mesh", cross_check=True).cross_check


def test_a_wall_beside_the_centre_of_a_bend_leaves_a_margin():
    box = make.section([], boundary={"x": [-0.5, 0.5], "y": [0, 1.21]}, ground="walls")
    modes = fs.solve_modes(box, 152.8e6, tol=7e-3, bend_radius=0.515).points[0].modes
    for mode, beta in zip(modes, bend.rectangular_phase_constants(152.8e6, 1, 1.21, 0.515), strict=True):
        assert 2 * abs(mode.beta / beta - 1) <= mode.error


def test_the_obtuse_corner_of_a_sector_leaves_a_margin():
    """TE modes have the zeros of the slope of J, of the orders m pi / angle."""
    bore = make.shape("sector", make.dielectric(), outer_radius=1, angles=[84.3, 251.7])
    result = fs.solve_cutoffs(make.section([make.disc(1.5, make.PERFECT, "wall"), bore]), 8, tol=2e-3)
    root = brentq(lambda x: jvp(180 / 167.4, x), 5, 6, xtol=1e-14) * c / (2 * np.pi)
    mode = min(result.modes, key=lambda each: abs(each.cutoff - root))
    assert 2 * abs(mode.cutoff / root - 1) <= mode.error
