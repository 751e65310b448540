"""A symmetric section must give what the same section gives once it is turned, and so has no mirror line."""

import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.special import jv, kv

import fieldsolver as fs
from fieldsolver.constants import C0
from fieldsolver.modes import symmetry
from fieldsolver.modes.converge import converge_modes
from fieldsolver.modes.request import ModeRequest

WAVELENGTH = 1.55e-6
TURN = np.exp(0.3j)


def discs(centres, radius, turn=1, material="core"):
    places = np.array(centres) * turn
    return [
        {"type": "circle", "center": [z.real, z.imag], "radius": radius, "material": material} for z in places
    ]


def guide(shapes, core=None, cladding=1.45):
    materials = {"core": core or {"n": 2}, "cladding": {"n": cladding}}
    return fs.Section(unit="um", background="cladding", materials=materials, shapes=shapes)


def mirrors_used(section, frequency=C0 / WAVELENGTH):
    request = ModeRequest(frequency=frequency, count=1, tol=1e-2)
    return len(converge_modes(section.layout(), request).plan.mirrors)


def modes_of(section, **options):
    result = fs.solve_modes(section, **options)
    assert not result.warnings
    return result.points[0].modes


def assert_alike(modes, turned, names=("group_index", "effective_area", "alpha")):
    assert len(modes) == len(turned)
    for one, other in zip(modes, turned, strict=True):
        assert one.n_eff == pytest.approx(other.n_eff, rel=one.error + other.error)
        for name in names:
            assert getattr(one, name) == pytest.approx(getattr(other, name), rel=2e-3)


@pytest.mark.parametrize(("loss", "count"), [(0, None), (0, 3), (1e-3, 2)])
def test_two_cores_have_the_modes_and_fields_of_the_turned_pair(loss, count):
    upright, turned = (guide(discs([-0.6, 0.6], 0.45, t), {"eps_r": 4, "tan_delta": loss}) for t in (1, TURN))
    options = {"wavelength": WAVELENGTH, "count": count, "tol": 1e-4}
    modes, others = modes_of(upright, **options), modes_of(turned, **options)
    assert_alike(modes, others)
    points = np.array([0.5 + 0.2j, -0.5 + 0.2j, -0.7 - 0.1j, 0.1 - 0.6j]) * 1e-6
    for mode, other in zip(modes, others, strict=True):
        for name in "EH":
            ours = getattr(mode.field, name)(points.real, points.imag)
            theirs = getattr(other.field, name)((points * TURN).real, (points * TURN).imag)
            theirs[:, :2] = theirs[:, :2] @ [[TURN.real, -TURN.imag], [TURN.imag, TURN.real]]
            assert min(np.abs(ours - theirs).max(), np.abs(ours + theirs).max()) < 0.02 * np.abs(ours).max()


def test_a_shielded_pair_keeps_its_loss_and_its_impedances(monkeypatch):
    monkeypatch.setattr(symmetry, "_LEAST_WORK", 0)

    def pair(turn):
        sheath = {
            "type": "ring",
            "inner_radius": 3,
            "outer_radius": 4,
            "material": "copper",
            "conductor": "s",
        }
        coats, wires = discs([-1.2, 1.2], 1, turn, "coat"), discs([-1.2, 1.2], 0.5, turn, "copper")
        named = [{**wire, "conductor": name} for wire, name in zip(wires, "ab", strict=True)]
        return fs.Section(unit="mm", materials={"coat": {"eps_r": 3}}, shapes=[sheath, *coats, *named])

    assert mirrors_used(pair(1), 1e9) == 2
    modes, others = (modes_of(pair(turn), frequency=1e9, tol=1e-4) for turn in (1, TURN))
    assert [mode.label for mode in modes] == [mode.label for mode in others]
    assert_alike(modes, others, ("group_index", "alpha", "Z0"))


def test_a_strip_on_the_mirror_is_perfect_metal_for_every_parity(monkeypatch):
    strip = {"type": "strip", "points": [[-1, 0], [1, 0]], "material": "copper", "conductor": "strip"}
    line = fs.Section(unit="mm", shapes=[strip], boundary={"x": [-4, 4], "y": [-2, 2]})
    whole = fs.solve_modes(line, frequency=4.5e10, count=4, tol=1e-2).points[0].modes
    monkeypatch.setattr(symmetry, "_LEAST_WORK", 0)
    assert mirrors_used(line, 4.5e10) == 2
    modes = fs.solve_modes(line, frequency=4.5e10, count=4, tol=1e-2).points[0].modes
    assert_alike(modes, whole, ("alpha",))
    assert pytest.approx(whole[0].Z0, rel=1e-2) == modes[0].Z0


def test_far_cores_have_even_and_odd_modes_split_as_coupled_mode_theory_says():
    radius, distance, core, cladding = 4.1, 40, 1.4504, 1.4447
    k = 2 * np.pi / 1.55
    v = k * radius * np.sqrt(core**2 - cladding**2)
    u = brentq(
        lambda u: u * jv(1, u) / jv(0, u) - (w := np.sqrt(v**2 - u**2)) * kv(1, w) / kv(0, w), 0.1, v - 1e-6
    )
    w = np.sqrt(v**2 - u**2)
    splitting = 2 * u**2 * kv(0, w * distance / radius) / (k**2 * core * (radius * v * kv(1, w)) ** 2)

    pair = guide(discs([-distance / 2, distance / 2], radius), {"n": core}, cladding)
    modes = modes_of(pair, wavelength=WAVELENGTH)
    assert splitting < modes[0].error / 3
    assert modes[0].n_eff - modes[2].n_eff == pytest.approx(splitting, rel=0.04)
    for mode, sign in zip(modes, (1, 1, -1, -1), strict=True):
        left, right = mode.field.E(np.array([-20e-6, 20e-6]), np.zeros(2))[:, :2]
        assert np.abs(left - sign * right).max() < 1e-4 * np.abs(right).max()


def test_a_profile_that_is_lopsided_only_inside_its_shape_is_solved_whole():
    assert mirrors_used(guide(discs([0], 1), {"n": "1.6 + 0.01 * y**2 * (1 - r**2)"})) == 2
    assert mirrors_used(guide(discs([0], 1), {"n": "1.6 + 1e-8 * y * (1 - r**2)"})) == 0


def test_a_sweep_follows_the_first_mode_from_one_parity_to_another():
    """The shape favours E along x at long waves, and the crystal E along y at short ones."""
    ellipse = {"type": "ellipse", "radii": [0.8, 0.4], "material": "core"}
    crystal = guide([ellipse], {"eps_r": [4, 4.14, 4]})
    wavelengths = np.linspace(1.1, 1.7, 12) * 1e-6
    sweep = fs.solve_modes(crystal, wavelength=wavelengths, count=1, tol=1e-5)
    assert len({point.modes[0].label for point in sweep.points}) == 2
    for place in (1, 10):
        alone = modes_of(crystal, wavelength=wavelengths[place], count=2, tol=1e-5)
        assert_alike(sweep.points[place].modes, alone[:1])
