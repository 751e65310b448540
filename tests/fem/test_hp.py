import numpy as np
import pytest

from fieldsolver.fem.hp import (
    HIGHEST_ORDER,
    MOST_LAYERS,
    choose_order,
    deepened_layers,
    dorfler_marking,
    layers_to_gain,
    starting_layers,
)
from fieldsolver.mesh.grading import CORNER_RATIO

NO_LAYERS = np.zeros(100, dtype=bool)


def test_marking_takes_the_fewest_elements_that_leave_the_remainder():
    loads = np.random.default_rng(0).exponential(0.1, (1, 50))
    marked = dorfler_marking(loads, 0.5)
    left, least_marked = loads[0, ~marked], loads[0, marked].min()
    assert left.sum() <= 0.5 < left.sum() + least_marked
    assert left.max() < least_marked


def test_marking_serves_every_quantity():
    loads = np.array([[5, 0.1, 0.1], [0.1, 0.1, 5]])
    assert dorfler_marking(loads, 0.5).tolist() == [True, False, True]


@pytest.mark.parametrize("exponent", [0.5, 2 / 3])
def test_layers_just_reach_the_gain(exponent):
    layers = layers_to_gain(np.array(1e5), np.array(exponent))
    assert CORNER_RATIO ** (2 * exponent * layers) <= 1e-5 < CORNER_RATIO ** (2 * exponent * (layers - 1))


def test_stronger_singularities_start_with_more_layers():
    smooth, corner, edge, extreme = starting_layers(np.array([1, 2 / 3, 1 / 2, 0.01]), 1e-6, 1.0)
    assert 0 == smooth < corner < edge < extreme == MOST_LAYERS


def test_only_the_corner_that_errs_is_deepened():
    layers, tips, loads = np.array([2, 2, 2]), np.array([0, 0, 2]), np.array([[30, 30, 0.01]])
    deeper = deepened_layers(layers, tips, loads, np.full(3, 0.5))
    assert deeper[0] > 2
    assert deeper[1:].tolist() == [2, 2]


def test_an_error_spread_everywhere_raises_the_order():
    order, marked = choose_order(np.full((1, 100), 0.2), np.full(100, 0.1), 5, NO_LAYERS)
    assert order == 7
    assert not marked.any()


def test_an_error_in_one_element_bisects_it_unless_it_is_a_layer():
    loads, decay = np.zeros((1, 100)), np.full(100, 0.1)
    loads[0, 7] = 20
    order, marked = choose_order(loads, decay, 5, NO_LAYERS)
    assert (order, np.flatnonzero(marked).tolist()) == (5, [7])
    order, marked = choose_order(loads, decay, 5, ~NO_LAYERS)
    assert (order, marked.any()) == (7, False)


def test_at_the_highest_order_only_bisection_remains():
    order, marked = choose_order(np.ones((1, 100)), np.full(100, 0.1), HIGHEST_ORDER, NO_LAYERS)
    assert order == HIGHEST_ORDER
    assert marked.all()
