"""What gives a mode its identity: the guide's outline, the orientation of a degenerate set, and matching."""

import numpy as np
import pytest

import fieldsolver as fs
from fieldsolver.fem.field import parts_of
from fieldsolver.modes.outlines import concentric_circles, rectangular_tube
from fieldsolver.modes.tracking import match


def mesh_of(name, **parameters):
    """The mesh on which the section's first mode was solved."""
    (point,) = fs.solve_modes(fs.load(name, **parameters), frequency="10GHz", count=1, tol=1e-2).points
    return parts_of(point.modes[0].field)[0].mesh


def test_a_coax_is_concentric_circles_from_its_core_outwards():
    mesh = mesh_of("coax", d=1, D=3.5)
    assert concentric_circles(mesh).radii * mesh.scale == pytest.approx([0.5e-3, 1.75e-3])


def test_a_rectangular_guide_has_its_side_along_x_first():
    mesh = mesh_of("wr90", a=10, b=20)
    assert np.array(rectangular_tube(mesh).sides) * mesh.scale == pytest.approx([10e-3, 20e-3j])


@pytest.mark.parametrize("name", ["eccentric-coax", "ridged-guide"])
def test_other_outlines_are_neither(name):
    mesh = mesh_of(name)
    assert concentric_circles(mesh) is None
    assert rectangular_tube(mesh) is None


def test_a_degenerate_pair_is_turned_to_the_axes():
    (point,) = fs.solve_modes(fs.load("circular-guide"), frequency="26GHz", count=2, tol=1e-4).points
    for label, axis in (("TE11 x", 0), ("TE11 y", 1)):
        field = point[label].field.E(0, 0)
        assert abs(field[axis]) == pytest.approx(np.linalg.norm(field), rel=1e-6)


def test_matching_maximises_the_sum_of_overlaps_where_the_greedy_choice_would_not():
    previous = list(np.eye(3)[:2])
    current = [np.sqrt([0.5, 0.45, 0.05]), np.sqrt([0.45, 0.0, 0.55])]
    assert match(previous, current) == [1, 0]


def test_matching_ignores_phase_and_knows_a_new_mode():
    first, second, third = np.eye(3)
    assert match([first, second], [third, 1j * first]) == [None, 0]
    assert match([], [first]) == [None]


def test_a_mode_keeps_its_family_name_through_a_sweep_in_which_its_field_loses_the_pattern():
    slab = {"type": "rectangle", "x": [0, 6], "y": [0, 10], "material": "ptfe"}
    guide = fs.Section(unit="mm", shapes=[slab], boundary={"x": [0, 20], "y": [0, 10]})
    assert fs.solve_modes(guide, "16GHz", count=1, tol=1e-3).points[0].modes[0].label == "TE-1"
    swept = fs.solve_modes(guide, "8GHz,16GHz,12GHz", count=2, tol=1e-3)
    assert [point.modes[0].label for point in swept.points] == ["TE10"] * 3
    assert swept.points[1].modes[1].label == "hybrid-1"
