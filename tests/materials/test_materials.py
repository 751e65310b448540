import pickle

import numpy as np
import pytest

from fieldsolver import InputError, Section
from fieldsolver.constants import C0, MU0
from fieldsolver.materials.builtin import BUILT_IN

ORIGIN = np.zeros(1, dtype=complex)


def medium(conductor=None, **keys):
    shape = {"type": "circle", "radius": 1, "material": "MINE", "conductor": conductor}
    section = Section(unit="um", parameters={"a": 2}, materials={"mine": keys}, shapes=[shape])
    return section.layout().patches[0].medium


def eps(material, frequency):
    return material.permittivity(frequency, ORIGIN)[0, 0]


@pytest.mark.parametrize("name", BUILT_IN)
def test_every_built_in_is_passive(name):
    material = medium("a" if "sigma" in BUILT_IN[name] else None, base=name)
    assert eps(material, 1e9).real >= 1
    assert eps(material, 1e9).imag <= 0


def test_loss_is_positive_however_typed():
    material = medium(eps_r=[2, 3, 4], tan_delta=-0.1, sigma="-2 mS/m")
    assert material.permittivity(1e6, ORIGIN)[:, 0] == pytest.approx([2 - 0.2j, 3 - 0.3j, 4 - 0.4j])
    assert material.sigma == 2e-3


def test_silica_serves_light_and_radio():
    silica = medium(base="silica")
    assert np.sqrt(eps(silica, C0 / 587.56e-9)) == pytest.approx(1.45846, abs=1e-5)  # Malitson's n_d
    assert eps(silica, None) == eps(silica, 0) == eps(silica, 1e11) == 3.8
    assert silica.range_warning(C0 / 1.55e-6) is silica.range_warning(1e9) is None
    assert "3.71 um" in silica.range_warning(C0 / 5e-6)
    with pytest.raises(InputError, match="resonance"):
        eps(silica, C0 / 9.5e-6)
    assert not medium(base="silica", n=1.45).is_dispersive


def test_wide_band_model_fits_its_point_and_is_causal():
    board = medium(base="fr4", djordjevic_sarkar={"frequency": "1 GHz"})
    assert eps(board, 1e9) == pytest.approx(4.4 * (1 - 0.02j), rel=1e-12)
    # Kramers-Kronig for a flat loss: d eps' / d ln f = -(2 / pi) eps''
    slope = (eps(board, 1e8) - eps(board, 1e7)).real / np.log(10)
    assert slope == pytest.approx(2 / np.pi * eps(board, 3e7).imag, rel=1e-3)


def test_roughness_at_one_skin_depth_and_in_the_limit():
    s = 2j * np.pi * np.array([1 / (np.pi * MU0 * 58e6 * 1e-12), 1e30])

    def loss_factor(metal):
        return 1 + (s * MU0 * metal.roughness_depth(s)).real / np.sqrt(s * MU0 / 58e6).real

    hammerstad = medium("a", base="copper", roughness={"rms": 1})
    huray = medium("a", base="copper", roughness={"model": "huray", "radius": 1, "surface_ratio": 2})
    assert loss_factor(hammerstad) == pytest.approx([1.605137, 2])
    assert loss_factor(huray) == pytest.approx([2.2, 4])
    assert loss_factor(medium("a", base="copper")).tolist() == [1, 1]


def test_warm_copper_conducts_less():
    assert medium("a", base="copper", temperature=70).sigma == pytest.approx(58e6 / 1.195)


def test_own_material_comes_first_and_may_start_from_its_namesake():
    walls = {"x": [0, 1], "y": [0, 1]}
    own = {"FR4": {"base": "fr4", "eps_r": 4}}
    board = Section(unit="mm", background="fr4", materials=own, boundary=walls).layout().background
    assert eps(board, None) == 4 - 0.08j


def test_graded_index_uses_the_unit_and_the_centre():
    graded = medium(n="2 - r/a + y")
    values = graded.permittivity(None, np.array([[5e-6, 6e-6]]), center=5e-6)
    assert values.shape == (3, 1, 2)
    assert values[2, 0] == pytest.approx([4, 2.25])
    assert len({graded, medium(n="2 - r/a + y"), pickle.loads(pickle.dumps(graded))}) == 1
    with pytest.raises(InputError, match=r"materials.mine.n: it is -3 at x = 10"):
        graded.permittivity(None, np.array([1e-5]))


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"base": "coper"}, "Did you mean 'copper'"),
        ({"base": "mine"}, "based on itself"),
        ({"eps_r": 2, "n": 1.5}, "Keep one"),
        ({"eps_r": [2, 3]}, "decimal comma"),
        ({"eps_r": 0}, "more than 0"),
        ({"sigma": 1e7}, "is a metal"),
        ({"sigma": 1, "temperature": 50}, "temperature_coefficient"),
        ({"base": "copper", "temperature": -269}, "linear law"),
        ({"roughness": {"model": "huray", "rms": 1}}, "surface_ratio"),
        ({"sellmeier": {"B": [1], "C": []}}, "one of each"),
        ({"tan_delta": 0.9, "djordjevic_sarkar": {"frequency": 1e6}}, "negative"),
    ],
)
def test_bad_materials(keys, words):
    with pytest.raises(InputError, match=words):
        medium(**keys)
