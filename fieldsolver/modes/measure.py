"""What follows from a mode's field: its group index, power and sizes, and the field itself in SI.

In scaled lengths, with w = e + grad p and Z0 the impedance of free space,

    E = (e, j beta p),    H = (beta z x w, j curl e) / (k Z0 mu).
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from functools import partial
from types import MappingProxyType
from typing import Any

import numpy as np
from scipy import sparse

from fieldsolver.constants import FREE_SPACE_IMPEDANCE
from fieldsolver.fem.field import Field, Part, constant_part
from fieldsolver.mesh.mesh import NONE, Mesh
from fieldsolver.modes.eigenpairs import is_below_cutoff
from fieldsolver.modes.fields import ModeFields, Values
from fieldsolver.modes.media import permittivity, varies_with_frequency
from fieldsolver.modes.pencil import Pencil
from fieldsolver.modes.tensor import off_diagonal, tensor_forms
from fieldsolver.modes.walls import wall_matrices
from fieldsolver.section.layout import Layout

_STEP = 1e-5  # of the frequency, in central differences: near eps^(1/3), where rounding equals truncation
_LEAST_METAL_SHARE = 1e-6  # of the power: earth may carry more, and good metal carries next to none

# A mode's sign is that of one component of E, averaged near one point. Both avoid every usual mirror line,
# on which the average could vanish.
_PROBE_POINT = 0.23 + 0.11j  # half sizes from the middle
_PROBE_RADIUS_SQUARED = 0.05
_PROBE_TILT = 0.61  # the component is E_x + 0.61 E_y


def group_indices(
    pencil: Pencil,
    beta: np.ndarray,
    right: np.ndarray,
    left: np.ndarray,
    shapes: Iterable[ModeFields] | None = None,
) -> np.ndarray:
    """n_g = d(beta)/dk by the Hellmann-Feynman theorem (Feynman, Phys. Rev. 56, 340, 1939).

    The pencil T = A + j beta C + beta^2 B has right and left vectors with T x = 0 and y' T = 0, so

        d(beta)/dk = -(y' dT/dk x) / (y' dT/dbeta x).

    `shapes` are the fields of the right vectors, one by one, if those are at hand.
    """
    material_slope = _material_slope(pencil)
    wall_slopes = _wall_slopes(pencil) if pencil.walls[0].nnz else None
    indices = []
    if shapes is None:
        shapes = (ModeFields.of(pencil, beta[[row]] ** 2, right[:, [row]]) for row in range(len(beta)))
    for row, shape in enumerate(shapes):
        x, y = right[:, [row]], left[:, [row]]
        trial = shape.quadrature_values
        test = trial if left is right else ModeFields.of(pencil, beta[[row]] ** 2, y).values()
        by_k, by_beta = _volume_derivatives(pencil, material_slope, beta[row], trial, test)
        if pencil.off_diagonal is not None:
            tensor_by_k, tensor_by_beta = _tensor_derivatives(pencil, beta[row], trial, test)
            by_k, by_beta = by_k + tensor_by_k, by_beta + tensor_by_beta
        if wall_slopes:
            walls_by_k, walls_by_beta = _wall_derivatives(pencil, wall_slopes, beta[row], x[:, 0], y[:, 0])
            by_k, by_beta = by_k + walls_by_k, by_beta + walls_by_beta
        indices.append((-by_k / by_beta).real)
    return np.array(indices)


def _neighbouring_frequencies(pencil: Pencil) -> tuple[float, float]:
    return pencil.frequency * (1 + _STEP), pencil.frequency * (1 - _STEP)


def _material_slope(pencil: Pencil) -> np.ndarray:
    """d(k^2 eps)/dk by a central difference, times the quadrature weights."""
    weights = pencil.k * pencil.space.arc * pencil.space.weights
    mesh = pencil.space.mesh
    if not any(varies_with_frequency(mesh.regions[number]) for number in np.unique(mesh.region)):
        return 2 * pencil.permittivity * weights
    above, below = (
        pencil.space.material(partial(permittivity, frequency=f)) * (f / pencil.frequency) ** 2
        for f in _neighbouring_frequencies(pencil)
    )
    return (above - below) / (2 * _STEP) * weights


def _wall_slopes(pencil: Pencil) -> tuple[sparse.csr_matrix, sparse.csr_matrix]:
    """dA/dk and dB/dk of the walls, by central differences. C does not vary with k."""
    (a_above, _, b_above), (a_below, _, b_below) = (
        wall_matrices(pencil.vectors, f) for f in _neighbouring_frequencies(pencil)
    )
    span = 2 * _STEP * pencil.k
    return (a_above - a_below) / span, (b_above - b_below) / span


def _volume_derivatives(
    pencil: Pencil, slope: np.ndarray, beta: complex, trial: Values, test: Values
) -> tuple[complex, complex]:
    """y' dT/dk x and y' dT/dbeta x = 2 beta y' B x, without the walls. `slope` is `_material_slope`."""
    by_k = -(slope[:2, None] * trial.e * test.e).sum() - beta**2 * (slope[2] * trial.p * test.p).sum()
    magnetic = pencil.inverse_mu * (trial.w * test.w).sum(axis=0)
    axial = pencil.k**2 * pencil.permittivity[2] * trial.p * test.p
    return by_k, 2 * beta * ((magnetic - axial) * pencil.space.arc * pencil.space.weights).sum()


def _tensor_derivatives(
    pencil: Pencil, beta: complex, trial: Values, test: Values
) -> tuple[complex, complex]:
    """The same of the entries off the permittivity's diagonal."""

    def integrals(frequency: float) -> np.ndarray:
        """y' A x and y' C x."""
        entries = off_diagonal(pencil.space.mesh, frequency)
        if entries is None:
            return np.zeros(2)
        forms = np.array(tensor_forms(entries, (trial.e, trial.p), (test.e, test.p)))
        forms = forms * pencil.space.arc * pencil.space.weights
        return -((pencil.k * frequency / pencil.frequency) ** 2) * forms.sum(axis=(1, 2, 3))

    above, below = map(integrals, _neighbouring_frequencies(pencil))
    a_slope, c_slope = (above - below) / (2 * _STEP * pencil.k)
    return a_slope + 1j * beta * c_slope, 1j * integrals(pencil.frequency)[1]


def _wall_derivatives(
    pencil: Pencil, slopes: tuple[sparse.csr_matrix, ...], beta: complex, x: np.ndarray, y: np.ndarray
) -> tuple[complex, complex]:
    """The walls' y' (dA/dk + beta^2 dB/dk) x and y' (j C + 2 beta B) x. They touch only outer unknowns."""
    a_slope, b_slope = slopes
    _, c, b = pencil.walls
    x, y = x[: pencil.vectors.outer_size], y[: pencil.vectors.outer_size]
    return y @ (a_slope @ x + beta**2 * (b_slope @ x)), y @ (1j * (c @ x) + 2 * beta * (b @ x))


def measure(shape: ModeFields, pencil: Pencil, beta: complex) -> tuple[ModeFields, dict[str, Any]]:
    """One mode scaled to 1 W and to a fixed phase, and the values of `Mode` that are integrals of it.

    The effective area is (int |e|^2)^2 / int |e|^4. The wave impedance is int |e|^2 / conj(int E x conj(H)).
    Below cutoff the power is reactive, and 1 var.
    """
    mesh, values = shape.space.mesh, shape.quadrature_values
    e, weights = values.e[:, 0], np.abs(shape.space.weights)
    intensity = (np.abs(e) ** 2).sum(axis=0)
    total = (intensity * weights).sum()
    flux = _poynting_flux(values, pencil, beta) * weights
    power = flux.imag if is_below_cutoff(beta) else flux.real
    is_fibre = mesh.ring.any() and (mesh.edge_region == NONE).all() and not mesh.is_metal.any()
    diameter = _petermann_diameter(values, weights, beta, total) * mesh.scale if is_fibre else None
    integrals = {
        "power_share": _power_shares(mesh, power),
        "te_fraction": float((np.abs(e[0]) ** 2 * weights).sum() / total),
        "effective_area": float(total**2 / (intensity**2 * weights).sum() * mesh.scale**2),
        "mode_field_diameter": diameter,
        "wave_impedance": complex(total / flux.sum().conjugate()),
    }
    scaled_power = abs(power.sum()) / 2
    factor = standard_phase(shape.space.points, weights, e) / np.sqrt(scaled_power) / mesh.scale
    return shape.mixed(np.array([[factor if np.iscomplexobj(shape.a) else factor.real]])), integrals


def _poynting_flux(values: Values, pencil: Pencil, beta: complex) -> np.ndarray:
    """z . E x conj(H) = conj(beta) e . conj(w) / (k Z0 mu) of one mode, at the quadrature points."""
    e, w = values.e[:, 0], values.w[:, 0]
    return np.conj(beta * pencil.inverse_mu) / (pencil.k * FREE_SPACE_IMPEDANCE) * (e * w.conj()).sum(axis=0)


def _power_shares(mesh: Mesh, power: np.ndarray) -> Mapping[str, float]:
    """Each material's share of the power, which is given as (elements, points)."""
    by_region = np.bincount(mesh.region, power.sum(axis=1)) / power.sum()
    shares: dict[str, float] = {}
    for number in np.unique(mesh.region):
        if mesh.regions[number].conductor and abs(by_region[number]) < _LEAST_METAL_SHARE:
            continue
        name = mesh.regions[number].medium.name
        shares[name] = shares.get(name, 0.0) + float(by_region[number])
    return MappingProxyType(shares)


def _petermann_diameter(values: Values, weights: np.ndarray, beta: complex, total: float) -> float:
    """Petermann II: 2 sqrt(2 int |e|^2 / int |grad e|^2) (Petermann, Electron. Lett. 19, 712, 1983).

    `total` is the first integral. In the second, |grad e|^2 is |curl e|^2 + |div e|^2, and Gauss's law
    gives div e = -beta^2 p.
    """
    gradient = ((np.abs(values.curl) ** 2 + np.abs(beta**2 * values.p) ** 2) * weights).sum()
    return float(2 * np.sqrt(2 * total / gradient))


def standard_phase(points: np.ndarray, weights: np.ndarray, e: np.ndarray) -> complex:
    """The unit factor that makes e as nearly real as it can be, and positive at the probe."""
    phase = np.exp(-0.5j * np.angle((e**2 * weights).sum()))
    nearness = weights / (np.abs(points - _PROBE_POINT) ** 2 + _PROBE_RADIUS_SQUARED) ** 2
    probed = ((e[0] + _PROBE_TILT * e[1]) * phase * nearness).sum()
    return -phase if probed.real < 0 else phase


def mode_field(
    layout: Layout, title: str, shape: ModeFields, pencil: Pencil, beta: complex, quiet: Mesh | None
) -> Field:
    """E and H of one mode in SI. They are zero on `quiet`: the metal, and the space that it screens."""
    admittance = pencil.inverse_mu / (pencil.k * FREE_SPACE_IMPEDANCE)

    def values(elements: np.ndarray, reference: np.ndarray) -> dict[str, np.ndarray]:
        found = shape.values(elements, reference)
        (ex, ey), (wx, wy) = found.e[:, 0], found.w[:, 0]
        return {
            "E": np.array([ex, ey, 1j * beta * found.p[0]]),
            "H": np.array([-beta * wy, beta * wx, 1j * found.curl[0]]) * admittance[elements],
        }

    mesh, order = shape.space.mesh, shape.space.order
    is_damped = mesh.may_absorb if shape.space.mapping.absorption else None
    parts = [Part(mesh=mesh, quantities=("E", "H"), values=values, order=order, is_damped=is_damped)]
    if quiet:
        parts.append(constant_part(quiet, ("E", "H")))
    return Field(layout=layout, title=title, frequency=pencil.frequency, parts=parts)
