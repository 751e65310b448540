"""The warning of a wall in a guided field, against the same guide in open space."""

import re

import pytest

import fieldsolver as fs

ROD = {"shapes": [{"type": "circle", "radius": 1, "material": "glass"}]}


def solve(keys, boundary=None, frequency="60GHz"):
    walls = {"boundary": boundary} if boundary else {}
    section = fs.Section(unit="mm", materials={"glass": {"eps_r": 4}}, **keys, **walls)
    return fs.solve_modes(section, frequency, count=1, tol=1e-5)


@pytest.mark.parametrize("wall", ["electric", "magnetic"])
def test_the_warning_gives_the_size_of_the_change(wall):
    cut = solve(ROD, {"x": ["-inf", 3], "right": wall})
    (warning,) = cut.warnings
    told = float(re.search(r"The right wall .* by about (\S+)\. ", warning)[1])
    assert 0.5 < told / abs(cut.n_eff[0, 0] - solve(ROD).n_eff[0, 0]) < 2.5


def test_a_core_between_two_plates_is_warned_of():
    assert any("wall cuts" in warning for warning in solve(ROD, {"x": [-3, 3]}).warnings)


def test_far_walls_and_a_mirror_line_are_not_warned_of():
    assert not solve(ROD, {"x": [0, 10], "y": [-10, 10]}).warnings


def test_a_loaded_pipe_is_not_warned_of():
    slab = {"shapes": [{"type": "rectangle", "x": [-1, 1], "material": "glass"}]}
    assert not solve(slab, {"x": [-2, 2], "y": [0, 1]}).warnings


def test_a_box_that_leaves_nothing_guided_is_warned_of():
    (warning,) = solve(ROD, {"x": [-1.1, 1.1], "y": [-1.1, 1.1]}, "50GHz").warnings
    assert "wall" in warning


def test_a_core_over_a_dense_substrate_is_told_of_the_near_wall_and_of_its_leak():
    def solve_strip(top, **how):
        shapes = [
            {"type": "rectangle", "x": [-0.25, 0.25], "y": [0, 0.22], "material": "silicon"},
            {"type": "rectangle", "x": [-1.5, 1.5], "y": [-1.3, -1], "material": "silicon"},
        ]
        materials = {"silicon": {"n": 3.476}, "oxide": {"n": 1.444}}
        box = {"x": [-1.5, 1.5], "y": [-1.3, top]}
        section = fs.Section(unit="um", materials=materials, background="oxide", shapes=shapes, boundary=box)
        return fs.solve_modes(section, wavelength=1.55e-6, count=1, tol=1e-4, **how)

    cut, free = solve_strip(0.45, near=2.44), solve_strip(1.5, near=2.44)
    told = float(re.search(r"The top wall .* by about (\S+)\. ", cut.warnings[0])[1])
    assert 0.5 < told / abs(cut.n_eff[0, 0] - free.n_eff[0, 0]) < 2.5
    (warning,) = free.warnings
    assert "would leak" in warning
    assert not solve_strip(1.5).warnings  # the substrate's own mode does run between the walls


def test_a_tail_that_outruns_the_space_between_plates_is_warned_of():
    """A slab's TE0 has no cutoff, and at 10 GHz it decays over 0.15 m."""

    def solve_between(gap):
        slab = {"shapes": [{"type": "rectangle", "x": [-0.05, 0.05], "material": "glass"}]}
        return solve(slab, {"y": [0, gap]}, "10GHz")

    narrow, wide = solve_between(1e-3), solve_between(5)
    assert not narrow.points[0].modes
    assert any("may be missed" in warning for warning in narrow.warnings)
    assert wide.points[0].modes and not wide.warnings
