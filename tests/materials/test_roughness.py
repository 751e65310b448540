import numpy as np
import pytest
from scipy.integrate import quad

from fieldsolver.constants import MU0
from fieldsolver.materials.medium import Medium
from fieldsolver.materials.roughness import Hammerstad, Huray

METALS = [
    Medium("foil", sigma=5.8e7, roughness=Hammerstad(rms=2e-6)),
    Medium("nickel", sigma=1.4e7, mu_r=20, roughness=Huray(radius=0.5e-6, surface_ratio=2.2)),
]


def loss_factor(metal, frequency):
    """Hammerstad and Jensen's, or Huray's, as published."""
    model, depth = metal.roughness, (np.pi * frequency * MU0 * metal.mu_r * metal.sigma) ** -0.5
    if isinstance(model, Hammerstad):
        return 1 + 2 / np.pi * np.arctan(1.4 * (model.rms / depth) ** 2)
    return 1 + 1.5 * model.surface_ratio / (1 + depth / model.radius + depth**2 / (2 * model.radius**2))


@pytest.mark.parametrize("metal", METALS)
def test_the_complex_factor_has_the_models_loss(metal):
    frequency = np.geomspace(1, 1e14, 57)
    s = 2j * np.pi * frequency
    smooth = np.sqrt(s * MU0 * metal.mu_r / metal.sigma)
    added = s * MU0 * metal.roughness_depth(s)
    assert added.real / smooth.real == pytest.approx(loss_factor(metal, frequency) - 1, rel=1e-6)


@pytest.mark.parametrize("metal", METALS)
@pytest.mark.parametrize("rate", [0, 1e8, 1e10, 3e11 + 2e11j])
def test_the_loss_alone_gives_the_depth_by_kramers_kronig(metal, rate):
    """d(s) = (2/pi) integral of R(omega) / (mu0 (omega^2 + s^2)), with R the added surface resistance."""

    def integrand(logarithm):
        omega = np.exp(logarithm)
        smooth = np.sqrt(omega * MU0 * metal.mu_r / (2 * metal.sigma))
        added = smooth * (loss_factor(metal, omega / (2 * np.pi)) - 1)
        return 2 / np.pi * omega * added / (MU0 * (omega**2 + rate**2))

    depth = quad(integrand, -5, 60, complex_func=True, epsabs=1e-12, limit=200)[0]
    assert metal.roughness_depth(rate) == pytest.approx(depth, rel=1e-4)


def test_smooth_and_perfect_metal_have_no_depth():
    assert Medium("copper", sigma=5.8e7).roughness_depth([0, 1e9j]).tolist() == [0, 0]
    assert Medium("pec", sigma=np.inf, roughness=Hammerstad(rms=1e-6)).roughness_depth(1e9j) == 0
