from functools import cache

import numpy as np
import pytest
from network.lines import decibels, loaded, tube, twisted_pairs, wire
from scipy.linalg import expm

import fieldsolver as fs
from fieldsolver.line.multipole.solve import solve_by_multipoles
from fieldsolver.network.twist.fourier import FourierFit
from fieldsolver.network.twist.rotors import find_rotors
from fieldsolver.network.twist.sampling import sample_angles
from fieldsolver.network.wiring import find_wiring

GRID = 16


@cache
def spectrum():
    """L and C of the two pairs on a full grid of both angles, as Fourier coefficients."""
    section, grid = twisted_pairs([20, 30]), np.zeros((GRID, GRID, 2, 4, 4))
    for i, j in np.ndindex(GRID // 2, GRID // 2):
        layout = section.layout({"p1": 2 * np.pi * i / GRID, "p2": 2 * np.pi * j / GRID})
        static = solve_by_multipoles(layout, np.zeros(0), static_tol=1e-6, sweep_tol=1e-6, seconds=9).static
        for a, b in np.ndindex(2, 2):
            order = [a, 1 - a, 2 + b, 3 - b]
            grid[i + a * GRID // 2, j + b * GRID // 2] = np.array([static.L, static.C])[:, order][:, :, order]
    return np.fft.fft2(grid, axes=(0, 1)) / GRID**2


def sliced(lays, length, frequency):
    """Near-end and far-end loss from 100 and from 200 uniform slices per turn, by Richardson's rule."""
    coarse, fine = (np.array(cascaded(lays, length, frequency, int(length / 2e-4) * k)) for k in (1, 2))
    return fine + (fine - coarse) / 3


def cascaded(lays, length, frequency, count):
    middles, orders = (np.arange(count) + 0.5) * length / count, np.fft.fftfreq(GRID, 1 / GRID)
    waves = [np.exp(2e3j * np.pi * np.outer(middles, orders) / lay) for lay in lays]
    z, y = 2j * np.pi * frequency * np.einsum("zi,zj,ijabc->azbc", *waves, spectrum(), optimize=True).real
    matrix = np.eye(8)
    for piece in expm(-length / count * np.block([[0 * z, z], [y, 0 * y]])):
        matrix = piece @ matrix
    near, far = loaded(matrix, np.array([[1, -1, 0, 0], [0, 0, 1, -1.0]]), [150, 150])
    return decibels(near[1, 0] / near[0, 0]), decibels(far[1, 0] / near[0, 0])


def crosstalk(lays, length, **options):
    section = twisted_pairs(lays)
    return fs.solve_crosstalk(section, length=length, frequency=[1e6, 1e9], load=150, **options)


@pytest.mark.parametrize("lays", [(20, 30), (20, 20), (20, 21), (20, -30)])
def test_the_twisted_line_agrees_with_thin_slices(lays):
    result = crosstalk(lays, 0.207)
    for k, frequency in enumerate(result.frequency):
        for kind, expected in zip(("next", "fext"), sliced(lays, 0.207, frequency), strict=True):
            miss = abs(getattr(result, f"{kind}_db")[k, 0, 1] - expected)
            assert miss <= min(result.error_db[kind][k, 0, 1], 0.05)


def test_equal_lays_are_bad_and_unequal_lays_are_good():
    equal, unequal = (crosstalk(lays, 10.007) for lays in ((20, 20), (20, 30)))
    assert unequal.min_db["next"][0, 0, 1] > equal.next_db[0, 0, 1] + 50


def test_more_angles_lower_the_error():
    few, many = crosstalk((20, 20), 1, angles=6), crosstalk((20, 20), 1)
    assert many.error[0] < few.error[0] / 3
    assert abs(few.next_db[0, 0, 1] - many.next_db[0, 0, 1]) < few.error_db["next"][0, 0, 1]
    assert "between the 6 angles" in few.warnings[0]


def test_a_twisted_cable_is_lossless_reciprocal_and_goes_on_turning_through_a_joint():
    part, whole = (fs.Cable(twisted_pairs((20, 30)), length) for length in (0.107, 0.214))
    s, joined = whole.to_skrf([1e6, 1e9]).s[0], part.then(part).to_skrf([1e6, 1e9]).s[0]
    np.testing.assert_allclose(s @ s.conj().T, np.eye(8), atol=1e-9)
    np.testing.assert_allclose(s, s.T, atol=1e-12)
    np.testing.assert_allclose(s, joined, atol=1e-10)


def rotors_of(section):
    return find_rotors(section, find_wiring(section).terminals)


def test_a_lone_group_in_a_round_screen_is_a_straight_line():
    group = {"type": "group", "lay_length": 10, "shapes": [wire("a", 1, 0), wire("b", -0.5, 0)]}
    assert rotors_of(fs.Section(unit="mm", shapes=[tube("s", 3), group])) == ()
    (rotor,) = rotors_of(fs.Section(unit="mm", shapes=[tube("s", 3, x=0.5), group]))
    assert rotor.folds == 1


def test_a_stranded_core_turns_its_groups_backwards():
    data = twisted_pairs((20, 30)).to_dict()
    data["shapes"][1] = {"type": "group", "lay_length": 100, "shapes": [data["shapes"][1]]}
    rates = [rotor.rate for rotor in rotors_of(fs.Section(**data))]
    np.testing.assert_allclose(rates, 2e3 * np.pi * (1 / np.array([20, 30]) - 1 / 100))


def test_the_series_recovers_the_mutual_inductances_of_four_turning_quads():
    section = fs.load("quad-cable-4x4")
    rotors = rotors_of(section)
    assert [rotor.folds for rotor in rotors] == [4] * 4

    def mutuals(angles):
        layout = section.layout({rotor.name: float(a) for rotor, a in zip(rotors, angles, strict=True)})
        places = np.array([patch.center for patch in layout.patches[1:] if patch.conductor])
        return -np.log(np.abs(places[:, None] - places) + 1e-3 * np.eye(16))

    angles = sample_angles(rotors)[:16]
    series, samples = FourierFit(rotors, angles, 16), np.array([mutuals(turn) for turn in angles])
    at_one_place = series.terms(np.arange(0), np.exp(0.37j * series.wavenumbers)[None])
    (found,) = series.to_wires(at_one_place(series.to_sequences(samples)))
    miss = np.abs(found - mutuals([0.37 * rotor.rate for rotor in rotors])).max()
    assert miss < np.abs(series.leave_one_out_errors(samples)).max() < 0.05


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"radius": 0.9}, "group 'p1' would collide with group 'p2'"),
        ({"sheath": 2.7}, "group 'p1' would collide with conductor 'sheath'"),
    ],
)
def test_groups_that_would_collide_are_named(options, message):
    data = twisted_pairs((20, 30), **options).to_dict()
    data["shapes"][1]["shapes"] = [wire("a", 0, 0.7), wire("b", 0, -0.7)]  # apart where they start
    with pytest.raises(fs.InputError, match=message):
        fs.solve_crosstalk(fs.Section(**data), length=1, frequency=1e6)


def test_the_model_error_is_not_that_of_an_earlier_cable_with_other_circuits():
    def solved(circuits):
        coated = {"type": "wire", "diameter": 0.5, "material": "copper"}
        coated |= {"insulation": {"material": "polyethylene", "diameter": 0.9}}
        wires = [coated | {"conductor": name, "center": [x, 0]} for name, x in (("a", 0.5), ("b", -0.5))]
        pairs = {"type": "group", "name": "p", "count": 2, "radius": 1.8, "lay_length": [200, 300]}
        section = fs.Section(unit="mm", shapes=[pairs | {"shapes": wires}], circuits=circuits)
        return fs.solve_crosstalk(section, length=10, frequency=1e8, angles=4, tol=1e-2)

    balanced = solved({"I": ["p1_a", "p1_b"], "II": ["p2_a", "p2_b"]})
    unbalanced = solved({"one": ["p1_a", ["p1_b", "p2_a", "p2_b"]]})
    assert unbalanced.model_error > 10 * balanced.model_error
