import numpy as np
import pytest

from fieldsolver.mesh.grading import CORNER_RATIO, Grading, MildGrading


def test_layers_beyond_the_outer_ones_shrink_by_the_corner_ratio():
    assert Grading((0.5,)).radii(3) == pytest.approx([0.5, 0.5 * CORNER_RATIO, 0.5 * CORNER_RATIO**2])
    assert len(Grading().radii(0)) == 0


def test_mild_layers_steepen_towards_the_tip_and_with_the_order():
    low, high = (MildGrading(order=order, exponent=0.77) for order in (5, 8))
    radii = np.r_[1, high.radii(4)]
    assert (np.diff(radii[1:] / radii[:-1]) < 0).all()
    assert (high.radii(3) < low.radii(3)).all()


def test_mild_layers_leave_at_least_the_error_of_their_tip():
    grading = MildGrading(order=7, exponent=0.8)
    tips = np.array([grading.radii(layers)[-1] ** 1.6 for layers in range(1, 5)])
    assert (tips < grading.remainders[1:5]).all()
    assert (np.diff(grading.remainders[:5]) < 0).all()
