"""Lightning, radio, echo, lenses and splices: limits and invariants that their cases do not reach."""

import importlib

import numpy as np
import pytest
from scipy.constants import mu_0
from scipy.integrate import quad

from fieldsolver.validation import formulas, manual
from fieldsolver.validation.chapters import CHAPTERS
from fieldsolver.validation.formulas import bend, lens_guide, lightning, line, radio, splice
from fieldsolver.validation.report import Report
from fieldsolver.validation.suite import CASES

FIBRE = 4.1e-6, 1.4504, 1.4447
CABLE = 20e3, 2e-3, 1e-10, 1e-3


def test_the_voltage_at_the_stroke_is_the_half_integral_of_its_current():
    area = quad(lambda t: np.exp(-t / 70) - np.exp(-t / 2), 0, 60, weight="alg", wvar=(0, -0.5))[0]  # in us
    wanted = 20e3 * 2e-3 * area * np.sqrt(1e-6 / np.pi) / (2 * (np.sqrt(mu_0 * 1e-3 / 2) + np.sqrt(2e-13)))
    assert lightning.buried_cable_voltage(60e-6, *CABLE) == pytest.approx(wanted)


def test_there_is_no_voltage_before_the_stroke_or_across_a_puncture():
    before = lightning.buried_cable_voltage(np.array([[-1e-6], [0]]), *CABLE, distance=np.array([0, -100]))
    assert before == pytest.approx(np.zeros((2, 2)))
    assert lightning.buried_cable_voltage(60e-6, *CABLE, punctured=True) == 0


def test_equal_waves_inside_and_outside_the_sheath_are_no_singularity():
    equal = 2 * 2e-13 / mu_0
    low, middle, high = (
        lightning.buried_cable_voltage(60e-6, *CABLE[:3], equal * factor, distance=300)
        for factor in (0.999, 1, 1.001)
    )
    assert middle == pytest.approx((low + high) / 2, rel=1e-5)


def test_a_mirrored_route_swaps_its_ends():
    route = 2e5, 1e5, 0.01, 5e3, 1e-4 + 5e-3j, 1e4
    mirrored = radio.end_voltages(*route, start=-12e3)
    assert radio.end_voltages(*route, start=2e3) == pytest.approx(mirrored[::-1])


def test_the_echo_of_a_lossless_line_counts_the_pairs_of_reflections():
    assert line.forward_echo(np.zeros(2), 500, 12, 0.01) == pytest.approx([1e-4 * np.sqrt(66)] * 2)
    assert line.forward_echo(1e-3, 500, 1, 0.01) == 0


def test_a_confocal_beam_is_root_two_wider_at_every_lens_than_midway():
    radii = lens_guide.beam_radius(0.63e-6, 100, 50, position=np.array([0, 50, 300]))
    assert radii / radii[1] == pytest.approx([2**0.5, 1, 2**0.5])


@pytest.mark.parametrize("radius", [1.5e-6, 4.1e-6, 25e-6])
def test_a_perfect_splice_loses_nothing_and_a_small_offset_follows_the_spot_radius(radius):
    fibre = radius, *FIBRE[1:]
    assert splice.loss_db(1.55e-6, fibre, fibre) == pytest.approx(0, abs=1e-7)
    spot = splice.spot_radius(1.55e-6, *fibre)
    wanted = splice.gaussian_loss_db(spot, spot, offset=radius / 20)
    assert splice.loss_db(1.55e-6, fibre, fibre, offset=radius / 20) == pytest.approx(wanted, rel=2e-3)


def test_the_table_of_chapters_names_what_exists():
    for chapter in CHAPTERS:
        assert set(chapter.cases.split()) <= set(CASES)
        for name in chapter.formulas.split():
            importlib.import_module(f"{formulas.__name__}.{name}")
    assert "| 17. Lightning and radio stations | `lightning`, `radio` |" in manual.manual_page(Report(()))


SLIPS = [
    ("real part of gamma", line.repeater_span, 1e-4 + 4e-3j, 40),
    ("real part of gamma", line.forward_echo, 1e-4 + 4e-3j, 100, 40, 0.005),
    ("one number", radio.end_voltages, 2e5, 1e5, 0.01, 20e3, np.array([1e-4 + 4e-3j]), 10e3),
    ("units are SI", splice.loss_db, 1.55e-6, (4.1, 1.4504, 1.4447), FIBRE),
    ("cut off", bend.jouguet_angle, 1e9, 0.03),
]


@pytest.mark.parametrize("case", SLIPS, ids=lambda case: case[1].__name__)
def test_a_likely_slip_is_refused_with_its_cause(case):
    message, function, *arguments = case
    with pytest.raises(ValueError, match=message):
        function(*arguments)
