"""The integrals of a radial mode's field. They are those of `modes.measure`, with the angle done exactly."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from types import MappingProxyType
from typing import Any

import numpy as np

from fieldsolver.constants import FREE_SPACE_IMPEDANCE
from fieldsolver.modes.media import varies_with_frequency
from fieldsolver.modes.radial.scan import Found
from fieldsolver.modes.radial.space import Profiles, RadialSpace, Series

_STEP = 1e-5  # of the frequency, in a central difference: near eps^(1/3), where rounding equals truncation
_LEAST_CURRENT = 1e-5  # Z_free |I|^2 / 2P: below it, a net current counts as none


@dataclass(frozen=True, eq=False, kw_only=True)
class Shape:
    """One eigenvector, of any size and phase."""

    space: RadialSpace
    series: Series
    local: np.ndarray  # (elements, functions)

    @classmethod
    def of(cls, found: Found, row: int) -> Shape:
        return cls(space=found.space, series=found.series, local=found.spectrum.coefficients(row))

    @cached_property
    def square(self) -> complex:
        """n_eff^2."""
        return self.space.rayleigh_quotient(self.values)

    @property
    def beta(self) -> complex:
        return np.sqrt(self.square) * self.space.stack.k

    @cached_property
    def values(self) -> Profiles:
        """(elements, points)."""
        return self.space.values_of_one(self.series, self.local)

    @cached_property
    def areas(self) -> np.ndarray:
        """r dr, times the integral of cos^2 or sin^2 over the angle."""
        return np.abs(self.space.weights) * (np.pi if self.series.order else 2 * np.pi)

    @cached_property
    def flux(self) -> np.ndarray:
        """z . E x conj(H) dA = conj(beta) e . conj(w) / (k Z0 mu) dA, by element."""
        values, space = self.values, self.space
        products = values.e_r * values.w_r.conj() + values.e_phi * values.w_phi.conj()
        admittance = np.conj(self.beta * space.inverse_mu) / (space.stack.k * FREE_SPACE_IMPEDANCE)
        return (admittance * products * self.areas).sum(axis=1)


def material_slope(space: RadialSpace) -> np.ndarray:
    """d(k^2 eps)/dk / k, by a central difference."""
    stack = space.stack
    assert stack.frequency is not None
    if not any(varies_with_frequency(layer.region) for layer in stack.layers):
        return 2 * space.permittivity
    above, below = (
        space.permittivity_in(replace(stack, frequency=stack.frequency * ratio)) * ratio**2
        for ratio in (1 + _STEP, 1 - _STEP)
    )
    return (above - below) / (2 * _STEP)


def group_index(shape: Shape, slope: np.ndarray) -> float:
    """d(beta)/dk = -(x' dT/dk x) / (x' dT/dbeta x), by the Hellmann-Feynman theorem."""
    space, values, beta, k = shape.space, shape.values, shape.beta, shape.space.stack.k
    by_k = k * (slope[0] * (values.e_r**2 + values.e_phi**2) + slope[1] * (beta * values.p) ** 2)
    magnetic = space.inverse_mu * (values.w_r**2 + values.w_phi**2)
    by_beta = 2 * beta * (magnetic - k**2 * space.permittivity[1] * values.p**2)
    return float(((by_k * space.weights).sum() / (by_beta * space.weights).sum()).real)


def integrals(shape: Shape) -> dict[str, Any]:
    """The values of `Mode` that are integrals of the field."""
    guide, values, areas = shape.space.stack.guide, shape.values, shape.areas
    radial, azimuthal = np.abs(values.e_r) ** 2, np.abs(values.e_phi) ** 2
    total = ((radial + azimuthal) * areas).sum()
    fourth_powers = (radial + azimuthal) ** 2
    if shape.series.order:  # the means of cos^4 and cos^2 sin^2 are 3/8 and 1/8, and `areas` holds 1/2
        fourth_powers = (3 * radial**2 + 2 * radial * azimuthal + 3 * azimuthal**2) / 4
    diameter = None
    if guide.is_open and not guide.has_metal:  # Petermann II
        gradient = ((np.abs(values.curl) ** 2 + np.abs(shape.beta**2 * values.p) ** 2) * areas).sum()
        diameter = float(2 * np.sqrt(2 * total / gradient) * guide.scale)
    return {
        "power_share": MappingProxyType(_power_shares(shape)),
        "effective_area": float(total**2 / (fourth_powers * areas).sum() * guide.scale**2),
        "mode_field_diameter": diameter,
        "wave_impedance": complex(total / shape.flux.sum().conjugate()),
    }


def te_fraction(shape: Shape, *, is_odd: bool) -> float:
    """E_x = e_r cos(n phi) cos(phi) - e_phi sin(n phi) sin(phi) has half of |E_t|^2, unless n = 1."""
    if shape.series.order != 1:
        return 0.5
    e_r, e_phi = shape.values.e_r, shape.values.e_phi
    along_x = (np.abs(e_r - e_phi) ** 2 * shape.areas).sum()
    excess = along_x / (4 * ((np.abs(e_r) ** 2 + np.abs(e_phi) ** 2) * shape.areas).sum())
    return float(0.5 - excess if is_odd else 0.5 + excess)


def share_in_absorber(shape: Shape) -> float:
    """Of |E_t|^2. Open space absorbs only for a leaky mode."""
    if not shape.series.is_leaky:
        return 0.0
    values = shape.values
    intensities = ((np.abs(values.e_r) ** 2 + np.abs(values.e_phi) ** 2) * shape.areas).sum(axis=1)
    return float(intensities[shape.space.is_outside].sum() / intensities.sum())


def _power_shares(shape: Shape) -> dict[str, float]:
    """Of the dielectrics. Hardly any power runs along the inside of metal."""
    powers: dict[str, float] = {}
    by_layer = np.bincount(shape.space.grid.layer, shape.flux.real).tolist()
    for layer, power in zip(shape.space.stack.layers, by_layer, strict=True):
        if not layer.is_metal:
            name = layer.region.medium.name
            powers[name] = powers.get(name, 0.0) + power
    return {name: power / sum(powers.values()) for name, power in powers.items()}


def line_impedance(shape: Shape) -> complex | None:
    """2 P / |I|^2, or None if the wire carries no net current. Only TM modes of order 0 give it one.

    Ampere's law is taken in its weak form (see `modes.currents`), on the element that touches the wire.
    """
    space, stack = shape.space, shape.space.stack
    if shape.series.kind != "TM" or not stack.guide.has_signal:
        return None
    nodes = space.grid.nodes
    element = int(np.searchsorted(nodes, stack.guide.cavity[0].inner))
    chi = (nodes[element + 1] - space.distances[element]) / (nodes[element + 1] - nodes[element])
    magnetic = -space.inverse_mu[element] * shape.values.w_r[element] / space.lengths[element]
    displacement = stack.k**2 * space.permittivity[1, element] * shape.values.p[element] * chi
    circulation = 2 * np.pi * ((magnetic - displacement) * space.weights[element]).sum()
    current = abs(shape.beta / (stack.k * FREE_SPACE_IMPEDANCE) * circulation)
    twice_power = shape.flux.sum()
    if FREE_SPACE_IMPEDANCE * current**2 < _LEAST_CURRENT * abs(twice_power):
        return None
    return complex(twice_power / current**2)
