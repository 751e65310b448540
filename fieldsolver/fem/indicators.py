"""Error indicators: how much of a field's energy its two highest polynomial degrees carry in each element.

With P_k the L2 projection, on the reference triangle, onto the orthonormal polynomials of degree k,

    E_k = | int c P_k u . P_k u |

over the element, where c is the material's coefficient. `estimate` extrapolates the error from them.
Shapes are given in n elements, q quadrature points and f functions; each column is one field.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from fieldsolver.fem.reference import orthonormal_modes, triangle_rule
from fieldsolver.fem.space import Space, multiples_of_rule, scalar_products

Form = Callable[[np.ndarray], np.ndarray]  # element coefficients (n, f, columns) -> (2 degrees, columns, n)

_TINY = 1e-300  # keeps 0 / 0 away where there is no field


class TopDegreeEnergy:
    """The `Form` that gives E_degree and E_(degree - 1).

    For a scalar, `table` has the functions' values as (1, q, f), and `weights` is (n, q). For a vector,
    `table` is (2, q, f), and `weights` is a `Space.metric`. `degree` is the highest in the table.
    """

    def __init__(self, space: Space, table: np.ndarray, weights: np.ndarray, degree: int) -> None:
        terms, rule = weights.reshape(-1, *weights.shape[-2:]), triangle_rule(space.rule_size)[1]
        # Where the weights are a multiple of the rule's, the modes stay orthogonal and need no matrix.
        self._multiples, is_varying = multiples_of_rule(terms, rule)
        self._varying = np.flatnonzero(is_varying)
        varying = weights[..., self._varying, :]
        self._degrees = [
            (
                _projection(modes, table, space.rule_size),
                _energy_matrices(modes, varying, len(table)) if varying.size else None,
            )
            for modes in orthonormal_modes(degree, space.rule_size)
        ]

    def __call__(self, coefficients: np.ndarray) -> np.ndarray:
        if np.iscomplexobj(coefficients):
            real, imaginary = _real_and_imaginary(coefficients)
            return self(real) + self(imaginary)
        energies = []
        for projection, matrices in self._degrees:
            amplitudes = projection @ coefficients
            energy = self._in_uniform_elements(amplitudes)
            if matrices is not None:
                varying = amplitudes[self._varying]
                energy[self._varying] = _dot(varying, matrices @ varying)
            energies.append(energy.T)
        return np.abs(energies)

    def _in_uniform_elements(self, amplitudes: np.ndarray) -> np.ndarray:
        if len(self._multiples) == 1:
            return self._multiples.T * _dot(amplitudes, amplitudes)
        half = amplitudes.shape[1] // 2
        (xx, xy, yy), x, y = self._multiples[..., None], amplitudes[:, :half], amplitudes[:, half:]
        return xx * _dot(x, x) + 2 * xy * _dot(x, y) + yy * _dot(y, y)


def _dot(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    return np.einsum("nic,nic->nc", first, second)


def _projection(modes: np.ndarray, table: np.ndarray, rule_size: int) -> np.ndarray:
    """P_k, from an element's coefficients to the amplitudes of the modes, one component after another."""
    weights = triangle_rule(rule_size)[1]
    return np.vstack([(modes.T * weights) @ component for component in table])


def _energy_matrices(modes: np.ndarray, weights: np.ndarray, components: int) -> np.ndarray:
    """Each element's energy, as a quadratic form of those amplitudes."""
    if components == 1:
        return scalar_products(modes, weights)
    points, size = modes.shape
    pairs = (modes[:, :, None] * modes[:, None]).reshape(points, size**2)
    xx, xy, yy = (weights @ pairs).reshape(3, weights.shape[1], size, size)
    return np.concatenate([np.concatenate(row, axis=2) for row in ((xx, xy), (xy, yy))], axis=1)


def _real_and_imaginary(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Contiguous copies, which BLAS multiplies far faster than strided views."""
    return np.ascontiguousarray(values.real), np.ascontiguousarray(values.imag)


def gradient_indicator(
    space: Space, along_x: np.ndarray | float, along_y: np.ndarray | float
) -> TopDegreeEnergy:
    """For the energy int along_x (du/dx)^2 + along_y (du/dy)^2."""
    metric = space.metric(along_x, along_y)
    return TopDegreeEnergy(space, table=space.scalars[1:], weights=metric, degree=space.order - 1)


def value_indicator(space: Space, coefficient: np.ndarray | float) -> TopDegreeEnergy:
    """For the energy int coefficient u^2."""
    weights = coefficient * space.weights
    return TopDegreeEnergy(space, table=space.scalars[:1], weights=weights, degree=space.order)


def complex_indicators(stored: Form, lost: Form, field: np.ndarray, ratio: float = 1.0) -> np.ndarray:
    """Indicators (2 parts, 2 degrees, columns, n) of the real and imaginary parts of S(u, u) + j L(u, u).

    S is `stored`, and L is `ratio` times `lost`. The error of such a form is its value on the field's
    error x + j y, with no conjugate. By the Cauchy-Schwarz inequality,

        |real part|      <= S(x, x) + S(y, y) + 2 sqrt(L(x, x) L(y, y))
        |imaginary part| <= L(x, x) + L(y, y) + 2 sqrt(S(x, x) S(y, y))
    """
    x, y = _real_and_imaginary(field)
    stored_x, stored_y = stored(x), stored(y)
    lost_x, lost_y = ratio * lost(x), ratio * lost(y)
    real_part = stored_x + stored_y + 2 * np.sqrt(lost_x * lost_y)
    imaginary_part = lost_x + lost_y + 2 * np.sqrt(stored_x * stored_y)
    return np.array([real_part, imaginary_part])


def merge_quantities(indicators: np.ndarray) -> np.ndarray:
    """Many quantities (2, columns, n) as one (2, 1, n), to keep memory in bounds.

    It is spread over the elements like their sum, and is in all as large as the worst of them.
    """
    top_totals = indicators[0].sum(axis=1)
    worst_share = top_totals.max() / max(top_totals.sum(), _TINY)
    return (indicators.sum(axis=1) * worst_share)[:, None]
