"""The material coefficients of the line's equations, and the corner singularities that they cause."""

from __future__ import annotations

import numpy as np

from fieldsolver.constants import EPS0, MU0
from fieldsolver.fem.space import at_points
from fieldsolver.materials.medium import Medium
from fieldsolver.mesh.corners import corner_exponents
from fieldsolver.mesh.mesh import Mesh, Region

_CENTROID = np.full((2, 1), 1 / 3)  # of the reference triangle
_WIDEST_CONTRAST = 1e9  # of sigma / (omega eps0): a corner's exponent has long reached that of 0 Hz


def media_of(mesh: Mesh) -> list[Medium]:
    """The media that fill its elements, each once."""
    return list(dict.fromkeys(mesh.regions[number].medium for number in np.unique(mesh.region)))


def elements_of(mesh: Mesh, medium: Medium) -> np.ndarray:
    """Whether each element is filled with this medium."""
    return mesh.per_region([region.medium == medium for region in mesh.regions])


def nominal_permittivity(region: Region, points: np.ndarray) -> np.ndarray:
    """The real eps_r along x and y, as the material states it."""
    return region.medium.permittivity(None, points, region.center).real[:2]


def complex_permittivity(region: Region, points: np.ndarray, frequency: float) -> np.ndarray:
    """eps_r(omega) - j sigma / (omega eps0), along x and y."""
    medium = region.medium
    return medium.permittivity(frequency, points, region.center)[:2] + conduction_term(medium, frequency)


def conduction_term(medium: Medium, frequency: float) -> complex:
    return -1j * medium.sigma / (2 * np.pi * frequency * EPS0)


def reluctivity(mesh: Mesh) -> np.ndarray:
    """1 / mu_r in each element."""
    return mesh.per_region([1 / region.medium.mu_r for region in mesh.regions])


def complex_reluctivity(mesh: Mesh) -> np.ndarray:
    """The same at a frequency: complex if a medium has magnetic loss, which is its imaginary part."""
    return mesh.per_region([1 / region.medium.permeability for region in mesh.regions])


def has_magnetic_loss(mesh: Mesh) -> bool:
    return any(region.medium.mu_tan_delta for region in mesh.regions)


def london_term(medium: Medium) -> float:
    """1 / lambda^2 of a superconductor, in 1/m^2; zero in any other medium."""
    return medium.london_depth**-2 if medium.london_depth else 0.0


def skin_depth(medium: Medium, frequency: float) -> float:
    """sqrt(2 / |k^2|) in metres, with k^2 = mu_r (j omega mu0 sigma + 1 / lambda^2).

    It is infinite where no eddy current flows.
    """
    if medium.is_perfect:
        return np.inf
    k_squared = (2j * np.pi * frequency * MU0 * medium.sigma + london_term(medium)) * medium.permeability
    return np.sqrt(2 / abs(k_squared)) if k_squared else np.inf


def sampled_permittivity(mesh: Mesh, reference: np.ndarray) -> np.ndarray:
    """The nominal one (2 axes, elements, q) at reference points; or at just one, if nothing is graded."""
    is_graded = any(region.medium.is_graded for region in mesh.regions)
    points = mesh.map(reference)[0] if is_graded else np.zeros((len(mesh), 1))
    return at_points(mesh, mesh.region, points, nominal_permittivity)


def electric_exponents(mesh: Mesh, frequencies: np.ndarray | None = None) -> np.ndarray:
    """At each vertex, the s of a potential that goes as r^s. Below 1 the field is unbounded there.

    With frequencies, conduction counts too, and s is the lesser of those at the two ends of their band.
    """
    along_x, along_y = sampled_permittivity(mesh, _CENTROID)
    permittivity = np.sqrt(along_x * along_y)[:, 0]
    sigma = mesh.per_region([region.medium.sigma for region in mesh.regions])
    if frequencies is None or not sigma.any():
        return corner_exponents(mesh, permittivity)
    least_omega = sigma.max() / (_WIDEST_CONTRAST * EPS0)
    ends = {max(2 * np.pi * frequency, least_omega) for frequency in (frequencies.min(), frequencies.max())}
    return np.min([corner_exponents(mesh, np.hypot(permittivity, sigma / (w * EPS0))) for w in ends], axis=0)


def magnetic_exponents(mesh: Mesh) -> np.ndarray:
    """The same for the vector potential."""
    return corner_exponents(mesh, reluctivity(mesh))
