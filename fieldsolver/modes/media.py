"""What a mode solve takes from the materials at one frequency."""

from __future__ import annotations

import numpy as np

from fieldsolver.constants import C0
from fieldsolver.mesh.mesh import Mesh, Region
from fieldsolver.modes.skin import conduction

INDEX_ROUNDING = 1e-9  # squared indices that differ by a smaller share are equal


def permittivity(region: Region, points: np.ndarray, frequency: float) -> np.ndarray:
    """The diagonal of the relative permittivity, with that of the free charges."""
    medium = region.medium
    return medium.permittivity(frequency, points, region.center) + conduction(medium, frequency)


def varies_with_frequency(region: Region) -> bool:
    """Whether its `permittivity` may."""
    medium = region.medium
    return bool(medium.is_dispersive or medium.index_change or medium.sigma or medium.london_depth)


def without_loss(eps: np.ndarray) -> np.ndarray:
    """The real part; but a metal keeps its size, which sets how deep the field goes into it."""
    return np.where(eps.real < 0, -np.abs(eps), eps.real)


def wavenumber(mesh: Mesh, frequency: float) -> float:
    """In vacuum, scaled."""
    return 2 * np.pi * frequency / C0 * mesh.scale
