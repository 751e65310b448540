import math

import pytest

import fieldsolver as fs
from fieldsolver.study.quantities import Absent, read
from fieldsolver.study.values import axis, level

POINT = {
    "frequency": 1e6,
    "error": 1e-4,
    "C": [[4, -1], [-1, 2]],
    "gamma": [[0, 5], [0, 6]],
    "circuits": {"pair 1.2": {"Z0": [3, -4], "velocity": None}, "error": {"Z0": [1, 0], "velocity": 2}},
}
STATIC = {"error": 1e-6, "C": [[4, -1], [-1, 2]], "quads": {"q": {"k1": 0.0}}}
LINE = {"name": "x", "conductors": ["a", "b"], "static": STATIC, "points": [POINT]}


@pytest.mark.parametrize(
    ("path", "value", "doubt", "unit"),
    [
        ("static.C.a.b", -1, 4e-6, "F/m"),
        ("static.C.1.1", 2, 4e-6, "F/m"),
        ("static.quads.q.k1", 0, 16e-6, "F/m"),
        ("circuits.pair 1.2.Z0.abs", 5, 1e-3, "ohm"),
        ("points.0.circuits.pair 1.2.Z0.im", -4, 1e-3, "ohm"),
        ("circuits.error.velocity", 2, 4e-4, "m/s"),
        ("gamma.1.im", 6, 12e-4, "1/m"),
        ("frequency", 1e6, 0, "Hz"),
    ],
)
def test_paths(path, value, doubt, unit):
    reading = read(LINE, path)[path]
    assert (reading.value, reading.uncertainty, reading.unit) == (value, pytest.approx(doubt), unit)


def test_stars_nulls_and_several_frequencies():
    found = read(LINE | {"points": [POINT, POINT]}, "circuits.*.velocity")
    assert list(found)[2:] == ["points.1.circuits.pair 1.2.velocity", "points.1.circuits.error.velocity"]
    assert math.isnan(found["points.0.circuits.pair 1.2.velocity"].value)


@pytest.mark.parametrize(
    ("path", "words"),
    [
        ("static.quad.q.k1", "Did you mean 'quads'"),
        ("quads.q.k1", "Did you mean 'static.quads.q.k1'"),
        ("circuits.error.Z0", "not one number.*re, im, abs, deg"),
        ("static.C.a.abs", "no 'abs'"),
        ("static.error.re", "has no parts"),
        ("name", "is text"),
    ],
)
def test_wrong_paths(path, words):
    with pytest.raises(fs.InputError, match=words):
        read(LINE, path)


def test_modes_answer_to_label_name_and_index():
    modes = [{"name": "HE11", "label": f"HE11 {v}", "n_eff": n, "error": 0} for v, n in (("x", 3), ("y", 2))]
    result = {"points": [{"modes": modes}]}
    paths = [f"modes.{key}.n_eff" for key in ("HE11 y", "HE11", "1")]
    assert [read(result, path)[path].value for path in paths] == [2, 3, 2]
    with pytest.raises(Absent):
        read(result, "modes.TE01.n_eff")


def test_values_with_units():
    coax = fs.load("coax")
    assert axis(coax, "35um, 0.1, D/2", "t").tolist() == [0.035, 0.1, 1.75]
    assert axis(coax, "10 um:1:3:log", "t").tolist() == [0.01, 0.1, 1]
    assert level("20 pF/km", "F/m", "") == pytest.approx(2e-14, rel=1e-12, abs=0)
    assert [level(text, "ohm", "") for text in ("50", "50 Ohms", "0.05kΩ")] == [50] * 3
    for text in ("50 pF/m", "1,5", "nan", "1e999"):
        with pytest.raises(fs.InputError):
            level(text, "ohm", "")
    for text in ("1,5:3:4", "1:2", "0:1:3:log", "1:2:0", ""):
        with pytest.raises(fs.InputError):
            axis(coax, text, "d")


def test_what_is_read_off_a_field_lies_within_its_uncertainty():
    """The radial method is far closer than the mesh, and shares no discretisation with it."""
    mesh, radial = (
        fs.solve_modes(
            fs.load("step-fibre"), wavelength="1550nm", count=1, dispersion=True, method=method
        ).to_dict()
        for method in ("mesh", "radial")
    )
    for key in ("dispersion", "effective_area", "mode_field_diameter", "power_share.core", "group_index"):
        found, true = (read(result, f"modes.0.{key}")[f"modes.0.{key}"] for result in (mesh, radial))
        assert abs(found.value - true.value) < found.uncertainty < 1e-2 * abs(true.value)


def test_a_small_share_of_the_loss_has_the_uncertainty_of_a_large_one():
    point = {"error": 1e-4, "circuits": {"I": {"loss_share": {"core": 0.99, "sheath": 0.01}}}}
    core, sheath = read({"points": [point]}, "circuits.I.loss_share.*").values()
    assert sheath.uncertainty == core.uncertainty > 1e-4
