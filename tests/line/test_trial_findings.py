"""Small sections on which the long trial found a fault. Lengths are in millimetres."""

import numpy as np
import pytest
from sections import MU0, disc, gap, section, tube

import fieldsolver as fs


def coax_inductance_at_dc(wire, bore, wall, mu_r):
    """From the energy of Ampere's field, integrated across the wall."""
    nodes, weights = np.polynomial.legendre.leggauss(20)
    depth = wall * (1 + nodes) / 2  # from the outside
    enclosed = depth * (2 * (bore + wall) - depth) / (wall * (2 * bore + wall))
    in_wall = wall / 2 * weights @ (enclosed**2 / (bore + wall - depth))
    return MU0 / (2 * np.pi) * (np.log(bore / wire) + mu_r * (1 / 4 + in_wall))


@pytest.mark.parametrize("mu_tan_delta", [0, 0.1])
@pytest.mark.parametrize("wall", [1e-4, 0.05, 0.5])
def test_the_multipoles_keep_the_inductance_of_magnetic_foil_beside_its_resistance(wall, mu_tan_delta):
    iron = {"iron": {"sigma": 1e7, "mu_r": 100, "mu_tan_delta": mu_tan_delta}}
    coax = section(tube(2, 2 + wall, "g", "iron"), disc(0, 1, "a", "iron"), materials=iron, ground="g")
    line = fs.solve_line(coax, [0, 1e-12], method="multipole")
    assert gap(line.L, coax_inductance_at_dc(1, 2, wall, 100)) <= line.error.min() < 1e-8
