"""A picture marks where an absorbing layer has replaced the true field."""

import pytest

import fieldsolver as fs


@pytest.mark.parametrize(
    ("how", "is_marked"),
    [({}, False), ({"near": 1.443, "method": "mesh"}, True), ({"near": 1.443, "method": "radial"}, True)],
)
def test_only_a_leaky_search_is_hatched(how, is_marked, tmp_path):
    modes = fs.solve_modes(fs.load("step-fibre"), wavelength="1550nm", count=1, tol=1e-3, **how)
    modes.plot(tmp_path / "mode.svg", frame=(-30, 30, -30, 30), lines=())
    assert ('id="absorber"' in (tmp_path / "mode.svg").read_text(encoding="utf-8")) == is_marked
